"""What was read, in a few lines: warnings in the open, and the rest a click away."""

from html import escape

from netkit.core.base.notes import routine_in, warnings_in
from netkit.core.base.text import count
from netkit.core.data.containers import Data
from netkit.core.data.network import Network, attributes_line
from netkit.core.display.reprs import html_notes

_STYLE = (
    "<style>.netkit-card { line-height: 1.4; margin: 2px 0 } .netkit-card ul { margin: 2px 0 }"
    ".netkit-card summary { cursor: pointer; display: list-item }"
    ".netkit-card .warning strong { color: #d55e00 }</style>"
)


def data_card(data: Data, remark: str = "") -> str:
    """Write the card, with a remark after its heading."""
    notes = routine_in(data.notes)
    lines = data._lines() if not isinstance(data, Network) else _lines(data)
    heading = f"<b>{escape(data._title())}</b>"
    if notes:
        heading += f"; {count(len(notes), 'note')}"
    return (
        f'<div class="netkit-card tex2jax_ignore mathjax_ignore">{_STYLE}'
        f"<details><summary>{heading}. {escape(remark)}</summary>"
        f"{html_notes([*lines, *notes])}</details>"
        f"{html_notes(warnings_in(data.notes))}</div>"
    )


def _lines(network: Network) -> list[str]:
    return [attributes_line(network.nodes.columns), *network.design._lines()]
