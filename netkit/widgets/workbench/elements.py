"""Small pieces that the workbench's panels share."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import ipywidgets as widgets


def row(*children: widgets.Widget) -> widgets.HBox:
    """Lay widgets side by side, and on further lines in a narrow window."""
    return widgets.HBox(children, layout={"flex_flow": "row wrap", "align_items": "center"})


def button(text: str, act: Callable[[], object], **traits: Any) -> widgets.Button:
    """Make a button as wide as its text."""
    made = widgets.Button(description=text, layout={"width": "auto", "max_width": "24em"}, **traits)
    made.on_click(lambda _: act())
    return made


def chip(text: str, remove: Callable[[], object]) -> widgets.Button:
    """Show something chosen, which a click takes away."""
    made = button(f"✕ {text}", remove, tooltip=f"Remove {text}")
    made.style.button_color = "rgba(0, 114, 178, 0.18)"
    return made


def show(widget: widgets.Widget, is_shown: object) -> None:
    """Show or hide a widget."""
    widget.layout.display = None if is_shown else "none"


def refill(box: widgets.Box, children: Iterable[widgets.Widget]) -> None:
    """Give a box new children, and close the old ones, which would stay in memory."""
    old, box.children = box.children, tuple(children)
    for child in old:
        close(child)


def close(widget: widgets.Widget) -> None:
    """Close a widget with all its parts."""
    parts = [*getattr(widget, "children", ()), *getattr(widget, "controls", {}).values()]
    parts += [getattr(widget, name) for name in ("layout", "style") if hasattr(widget, name)]
    widget.close()
    for part in parts:
        close(part)


def near(path: Path) -> str:
    """Spell a path from the working folder, if it lies under that."""
    here = Path.cwd()
    return (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()


def in_natural_order(paths: Iterable[Path]) -> list[Path]:
    """Sort files by name, so that wave10 follows wave9."""
    return sorted(paths, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(9), path.name))
