"""Links from a notebook to a report on disk."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from html import escape
from pathlib import Path
from urllib.parse import quote

import psutil
from jupyter_core.paths import jupyter_runtime_dir

from netkit.core.display.reprs import html_card

# Inside a widget, JupyterLab makes a link look like text.
_STYLE = "color: var(--jp-content-link-color, #0061a0); text-decoration: underline"


def link_to(page: Path) -> str:
    """Write a page's path as a link that opens it, or as text if Jupyter cannot serve it."""
    text, address = escape(str(page)), _address(page)
    if address is not None:
        text = f'<a href="{escape(address)}" target="_blank" style="{_STYLE}">{text}</a>'
    return f'<span class="tex2jax_ignore mathjax_ignore">{text}</span>'


def linked_card(kind: str, page: Path, lines: Iterable[str], notes: Iterable[str]) -> str:
    """Lay out a card whose heading links to `page`."""
    return html_card(f"{kind}: {page}", lines, notes).replace(escape(str(page)), link_to(page), 1)


def _address(page: Path) -> str | None:
    """Prefer /files/, which runs a page's scripts; a relative link opens a viewer that does not."""
    if (server := _own_server()) is None:
        return page.as_uri() if page.is_absolute() else quote(page.as_posix())
    root, base_url = server
    # Jupyter follows a symbolic link that lies under its root.
    for path, top in (
        (Path(os.path.normpath(page.absolute())), root),
        (page.resolve(), root.resolve()),
    ):
        if path.is_relative_to(top):
            inner = path.relative_to(top)
            is_hidden = any(part.startswith(".") for part in inner.parts)
            return None if is_hidden else f"{base_url}files/{quote(inner.as_posix())}"
    return None


def _own_server() -> tuple[Path, str] | None:
    """Return the folder that this kernel's Jupyter serves, and the start of its addresses."""
    for parent in psutil.Process().parents():
        for kind, key in (("jpserver", "root_dir"), ("nbserver", "notebook_dir")):
            with suppress(OSError, ValueError, KeyError):
                listed = Path(jupyter_runtime_dir(), f"{kind}-{parent.pid}.json")
                server = json.loads(listed.read_bytes())
                return Path(server[key]), server["base_url"]
    return None
