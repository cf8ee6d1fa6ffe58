"""Pick a file on the kernel's disk."""

import os
from collections.abc import Callable
from pathlib import Path

import ipywidgets as widgets

from netkit.widgets.background import paragraph
from netkit.widgets.workbench.elements import button, in_natural_order, row, show

_MOST_LISTED = 2000


class FileBrowser(widgets.VBox):
    """A folder's contents; choosing a folder opens it. A path can also be typed."""

    def __init__(self) -> None:
        self.place = widgets.Text(
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": "38em"},
        )
        self.entries = widgets.Select(options=(), rows=7, layout={"width": "38em"})
        self.use = button(
            "Use this file", lambda: self._pick(self.entries.value), button_style="primary"
        )
        self._remark = widgets.HTML()
        self._folder = Path.cwd()
        self._take: Callable[[Path], None] = lambda path: None
        self._is_listing = False
        buttons = row(self.use, button("Cancel", lambda: show(self, False)), self._remark)
        super().__init__([self.place, self.entries, buttons], layout={"display": "none"})
        self.place.observe(self._on_typed, "value")
        self.entries.observe(self._on_chosen, "value")

    def ask(self, subject: str, take: Callable[[Path], None]) -> None:
        """Open where it last was, and pass the file that is picked to `take`."""
        self._take, self.place.description = take, f"{subject}, from"
        self._list(self._folder)
        show(self, True)

    def _on_typed(self, _change: object) -> None:
        if not self._is_listing:
            typed = Path(os.path.expanduser(self.place.value.strip(' "')))  # noqa: PTH111
            path = Path(os.path.normpath(self._folder / typed))
            self._pick(path) if os.path.isfile(path) else self._list(path)  # noqa: PTH113

    def _on_chosen(self, _change: object) -> None:
        if not self._is_listing and (path := self.entries.value) is not None:
            self.use.disabled = path.is_dir()
            if path.is_dir():
                self._list(path)

    def _pick(self, path: Path | None) -> None:
        if path is not None:
            show(self, False)
            self._take(path)

    def _list(self, folder: Path) -> None:
        try:
            found = in_natural_order(p for p in folder.iterdir() if not p.name.startswith("."))
            listed = [(f"{path.name}/", path) for path in found if path.is_dir()]
            listed += [(path.name, path) for path in found if path.is_file()]
        except OSError as error:
            self._remark.value = paragraph(f"Cannot open {folder}: {error.strerror}.", "alert")
            return
        above = [("../ (the folder above)", folder.parent)] if folder.parent != folder else []
        self._is_listing = True
        try:
            self._folder, self.place.value = folder, str(folder)
            self.entries.index = None
            self.entries.options = [*above, *listed[:_MOST_LISTED]]
            self.entries.index, self.use.disabled = None, True
        finally:
            self._is_listing = False
        rest = f"The first {_MOST_LISTED:,} are listed; type the path of any other."
        self._remark.value = paragraph(rest) if len(listed) > _MOST_LISTED else ""
