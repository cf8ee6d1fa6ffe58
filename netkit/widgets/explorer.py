"""A result or data to point at, with its settings and selection open to Python."""

from typing import Any

import ipywidgets as widgets
import traitlets

from netkit.core.base.errors import DataError, as_list, explain
from netkit.core.data.ids import require_positions
from netkit.drawing.live.controls import Control
from netkit.drawing.live.view import View
from netkit.widgets.renderers import LiveRenderer, StaticRenderer, picture_of
from netkit.widgets.static_fallback import StaticFallback


class Explorer(widgets.VBox):
    """What `explore` makes of a result.

    Attributes
    ----------
    result
        The result shown: the given one, or its refit at the chosen λ, factors or method.
    settings : dict
        Each control's value. ``nk.explore(result, **settings)`` opens the same view again.
    controls : dict
        Each control as an ipywidget. Set or observe its `value`.
    selected : list
        The ids of the selected nodes. It can be set, and observed as a trait.

    Examples
    --------
    >>> import netkit as nk
    >>> explorer = nk.explore(nk.dependence_test(nk.datasets.load("karate"), "club", rng=0))
    >>> explorer.controls["t"].value = 3
    >>> explorer.settings
    {'t': 3, 'alpha': 0.05, 'view': 'overview'}
    """

    selected = traitlets.Any()

    def __init__(
        self, view: View, *, live: bool = True, fallback: StaticFallback | None = None
    ) -> None:
        super().__init__()
        self._view, self._fallback = view, fallback or StaticFallback()
        self._is_in_browser = False
        self.controls = {name: _widget(control) for name, control in view.controls.items()}
        note, rule = view.why_not_live() if live else "", self._fallback.hiding_rule
        self._renderer: LiveRenderer | StaticRenderer = (
            LiveRenderer(view, rule, self._hear)
            if live and view.data is not None and not note
            else StaticRenderer(view, rule, self.controls.values(), note)
        )
        self.children, self.selected = [self._renderer], []
        for name, control in self.controls.items():
            control.observe(lambda change, name=name: self._choose(name, change.new), "value")

    @property
    def result(self) -> Any:
        """The result at the present settings."""
        return self._view.at(self._view.result_at)

    @property
    def settings(self) -> dict[str, Any]:
        """Each control's value."""
        return self._view.settings

    @traitlets.validate("selected")
    def _as_own_ids(self, proposal: Any) -> list[Any]:
        wanted = as_list(proposal.value)
        if wanted and self._view.data is None:
            raise DataError("This result has no nodes to select.")
        return self._view.networks[0].ids[self._positions(wanted)].tolist() if wanted else []

    def _positions(self, ids: list[Any]) -> list[int]:
        if not ids:
            return []
        return require_positions(
            dict.fromkeys(ids), self._view.networks[0].ids, "selected"
        ).tolist()

    @traitlets.observe("selected")
    def _show(self, _change: object = None, alert: str = "") -> None:
        self._renderer.show(self._positions(self.selected), alert)

    def _choose(self, name: str, value: Any) -> None:
        control = self._view.controls[name]
        if value == (before := control.value):
            return
        try:
            self._view.choose(**{name: value})
            self._show()
        except Exception as error:  # Jupyter would send it to a log that nobody sees
            control.value = before
            if value in control.values:
                control.pending.add(value)
            self.controls[name].value = before
            self._show(alert=f"Cannot show {control.label} = {value}. {explain(error)}")
        else:
            if not self._is_in_browser:
                self._update_fallback()

    def _hear(self, message: dict[str, Any]) -> None:
        """Follow what the reader did in the browser."""
        self._is_in_browser = True
        try:
            for name, place in message.get("positions", {}).items():
                self.controls[name].value = self._view.controls[name].values[place]
            if "selected" in message:
                self.selected = self._view.networks[0].ids[message["selected"]].tolist()
        finally:
            self._is_in_browser = False
        if message.get("hasSettled"):  # drawing at every step of a slider would hold the kernel up
            self._update_fallback()

    def _sentence_and_picture(self) -> tuple[str, bytes]:
        """Return the sentence and the picture at the present settings."""
        renderer, view = self._renderer, self._view
        picture = (
            bytes(renderer.image.value)
            if isinstance(renderer, StaticRenderer)
            else picture_of(view)
        )
        return view.at(view.sentence), picture

    def _update_fallback(self) -> None:
        if self._fallback.is_shown:
            self._fallback.update(*self._sentence_and_picture())

    def _ipython_display_(self) -> None:
        self._fallback.show_after(self, *self._sentence_and_picture())


def _widget(control: Control) -> widgets.Widget:
    common = {"description": control.label, "style": {"description_width": "initial"}}
    if control.kind == "switch":
        return widgets.Checkbox(control.value, indent=False, layout={"width": "auto"}, **common)
    place = control.values.index(control.value)
    if control.kind == "menu":
        options = list(control.options.items())
        return widgets.Dropdown(options=options, index=place, layout={"width": "auto"}, **common)
    return widgets.SelectionSlider(
        options=control.values, index=place, continuous_update=False, **common
    )
