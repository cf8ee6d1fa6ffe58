"""The view that the workbench has on show, and what a saved notebook keeps of it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import ipywidgets as widgets
import traitlets

from netkit.core.base.errors import DataError
from netkit.core.data.containers import Data
from netkit.core.results.result import Result
from netkit.registry import view_of
from netkit.widgets.explorer import Explorer
from netkit.widgets.static_fallback import StaticFallback
from netkit.widgets.workbench.elements import refill

_EMPTY = "The workbench has no data yet."


class ViewPanel(widgets.VBox):
    """One explorer at a time; `moved` hears of each change to its settings."""

    selected = traitlets.Any()

    def __init__(self, moved: Callable[[], None], *, live: bool) -> None:
        super().__init__()
        self.explorer: Explorer | None = None
        self._moved, self._live, self._fallback = moved, live, StaticFallback()
        self._link: Any = None
        self.selected = []
        self.clear()

    def clear(self) -> None:
        """Show nothing."""
        self._replace(None, widgets.HTML(f"<style>{self._fallback.hiding_rule}</style>"))
        self.selected = []

    def present(self, subject: Data | Result, settings: Mapping[str, Any]) -> None:
        """Show data or a result, with the same nodes selected if it has them."""
        explorer = Explorer(view_of(subject, settings), live=self._live, fallback=self._fallback)
        with suppress(DataError):
            explorer.selected = self.selected
        self._replace(explorer, explorer)
        self._link = traitlets.link((explorer, "selected"), (self, "selected"))
        for control in explorer.controls.values():
            control.observe(lambda _: self._moved(), "value")

    def display_with(self, widget: widgets.Widget) -> None:
        """Display the widget that holds this panel, and then the static fallback."""
        self._fallback.show_after(widget, *self._sentence_and_picture())

    def _replace(self, explorer: Explorer | None, child: widgets.Widget) -> None:
        if self._link is not None:
            self._link.unlink()
        self.explorer, self._link = explorer, None
        refill(self, [child])
        if self._fallback.is_shown:
            self._fallback.update(*self._sentence_and_picture())

    def _sentence_and_picture(self) -> tuple[str, bytes | None]:
        return (_EMPTY, None) if self.explorer is None else self.explorer._sentence_and_picture()

    @traitlets.validate("selected")
    def _as_own_ids(self, proposal: Any) -> list[Any]:
        if self.explorer is not None:
            return self.explorer._as_own_ids(proposal)
        if proposal.value:
            raise DataError("There are no data yet, and so no nodes to select.")
        return []
