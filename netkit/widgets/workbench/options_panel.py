"""Menus for the reading options, and the list of what a stop or a warning suggests."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import ipywidgets as widgets

from netkit.io.remedies import Remedy
from netkit.widgets.workbench.elements import chip, refill, row, show
from netkit.widgets.workbench.file_preview import FilePreview
from netkit.widgets.workbench.reading_menus import MENUS, Entries, in_words, joined

_ALL = {name: menu for menus in MENUS.values() for name, menu in menus.items()}
# A remedy adds to these options, and replaces any other.
_GROWING = ("missing", "node_missing", "where", "columns")


class OptionsPanel(widgets.VBox):
    """`options` holds what was chosen in `menus` or among the `remedies`; `changed` hears of it."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._chosen: dict[str, Any] = {}
        self._changed, self._is_filling = changed, False
        self._preview, self._titles = FilePreview(), ["Design"]
        self.toggle = widgets.ToggleButton(
            description="Options", tooltip="Say how to read the data", layout={"width": "auto"}
        )
        self.menus = {
            name: widgets.Dropdown(
                description=menu.label,
                options=[(menu.unset, None), *menu.entries(self._preview)],
                style={"description_width": "11.5em"},
                layout={"width": "auto", "min_width": "0"},
            )
            for name, menu in _ALL.items()
        }
        self.remedies = widgets.Select(
            description="Suggested", options=(), layout={"width": "98%", "display": "none"}
        )
        self._hints = {name: _hint(name) for name in _ALL}
        self._cells = {
            name: widgets.GridBox(
                [menu, self._hints[name]], layout={"grid_template_columns": "minmax(0, 1fr) 8.5em"}
            )
            for name, menu in self.menus.items()
        }
        grid = {"grid_template_columns": "repeat(auto-fill, minmax(30em, 1fr))"}
        self._pages = {
            title: widgets.GridBox([self._cells[name] for name in menus], layout=grid)
            for title, menus in MENUS.items()
        }
        self._tabs, self.chips = widgets.Tab(layout={"display": "none"}), row()
        super().__init__([self._tabs])
        self.toggle.observe(lambda change: show(self._tabs, change.new), "value")
        self.remedies.observe(self._on_remedy, "value")
        for name, menu in self.menus.items():
            menu.observe(partial(self._on_menu, name), "value")

    @property
    def options(self) -> dict[str, Any]:
        """What was chosen, as far as it applies to the present kind of data."""
        names = {name for title in self._titles for name in MENUS[title]}
        return {name: value for name, value in self._chosen.items() if name in names}

    def apply_to(self, *, has_files: bool, has_events: bool) -> None:
        """Say which options there are."""
        titles = [title for title in MENUS if has_events or title != "Events"]
        self._titles = titles if has_files else ["Design"]

    def reset(self) -> None:
        """Forget what was chosen for other data. A direction holds for any file."""
        self._chosen = {name: self._chosen[name] for name in self._chosen.keys() & {"directed"}}

    def fill(self, preview: FilePreview, remedies: Sequence[Remedy] = ()) -> None:
        """Offer what the files hold, and first what a stop suggests."""
        self._preview = preview
        with self._filling():
            if self._tabs.children != (pages := tuple(map(self._pages.get, self._titles))):
                self._tabs.children, self._tabs.selected_index = pages, 0
                for place, title in enumerate(self._titles):
                    self._tabs.set_title(place, title)
            for name in _ALL:
                self._fill_menu(name, [r.options[name] for r in remedies if name in r.options])
            self.remedies.index = None
            self.remedies.options, self.remedies.rows = remedies, min(len(remedies) + 1, 7)
            self.remedies.index = None
        show(self.remedies, remedies)
        refill(
            self.chips,
            (
                chip(
                    f"{_ALL[name].label}: {self._spelt(name)}", partial(self._choose, {name: None})
                )
                for name in self.options
            ),
        )

    def _fill_menu(self, name: str, suggested: list[Any]) -> None:
        menu, chosen = _ALL[name], self._chosen.get(name)
        entries = menu.entries(self._preview)
        entries = [e for value in suggested for e in entries if e[1] == value] + [
            entry for entry in entries if entry[1] not in suggested
        ]
        entries = [(menu.unset, None), *dict(entries).items()]
        if chosen is not None and chosen not in (value for _, value in entries):
            entries.insert(1, (in_words(chosen), chosen))
        _offer(self.menus[name], entries, chosen)
        show(self._cells[name], len(entries) > 1)

    def _spelt(self, name: str) -> str:
        value = self._chosen[name]
        is_worded = isinstance(value, bool) or name in ("shape", "two_mode", "encoding", "split")
        return self.menus[name].label if is_worded else in_words(value)

    def _on_menu(self, name: str, change: Any) -> None:
        if not self._is_filling:
            adds = _ALL[name].adds and change.new is not None
            self._choose({name: joined(self._chosen.get(name), change.new) if adds else change.new})

    def _on_remedy(self, change: Any) -> None:
        if not self._is_filling and change.new is not None:
            self._choose(
                {
                    name: joined(self._chosen.get(name), value) if name in _GROWING else value
                    for name, value in change.new.items()
                }
            )

    def _choose(self, options: Mapping[str, Any]) -> None:
        merged = self._chosen | dict(options)
        self._chosen = {name: value for name, value in merged.items() if value is not None}
        self._changed()

    @contextmanager
    def _filling(self) -> Iterator[None]:
        self._is_filling = True
        try:
            yield
        finally:
            self._is_filling = False


def _hint(name: str) -> widgets.HTML:
    """Give the option's own name, by which stops and warnings call it."""
    return widgets.HTML(f'<small style="opacity: 0.65">{name}=</small>')


def _offer(menu: widgets.Dropdown, entries: Entries, chosen: Any) -> None:
    if list(menu.options) != entries:
        menu.index = 0
        menu.options = entries
    menu.index = [value for _, value in entries].index(chosen)
