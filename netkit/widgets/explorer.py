"""What every explorer shares: controls above a sentence and one reused figure."""

from typing import Any

import ipywidgets as widgets
from matplotlib.axes import Axes

from netkit.core.result import Result
from netkit.drawing.style import as_png, new_figure, styled
from netkit.widgets.background import paragraph

_LEVELS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2)
_DPI = 100


def slider(description: str, options: Any, value: Any, *, live: bool = True) -> widgets.Widget:
    """Make a slider over fixed values; one that is not `live` acts on release only."""
    return widgets.SelectionSlider(
        description=description,
        options=list(options),
        value=value,
        continuous_update=live,
        style={"description_width": "initial"},
    )


def dropdown(description: str, options: dict[str, Any]) -> widgets.Widget:
    """Make a menu, with its first option chosen."""
    return widgets.Dropdown(
        description=description,
        options=list(options.items()),
        index=0,
        style={"description_width": "initial"},
        layout={"width": "auto"},
    )


def alpha_slider() -> widgets.Widget:
    """Make the slider for the significance level."""
    return slider("Level α", _LEVELS, 0.05)


def _clear(ax: Axes) -> None:
    # Making ticks is the dearest part of a redraw, and a panel's ticks always look the same.
    ticks = [(axis, axis.majorTicks, axis.minorTicks) for axis in (ax.xaxis, ax.yaxis)]
    ax.clear()
    for axis, major, minor in ticks:
        axis.majorTicks, axis.minorTicks = major, minor


class Explorer(widgets.VBox):
    """Calls `_draw` with the controls' values whenever one changes."""

    def __init__(
        self, controls: dict[str, widgets.Widget], *, rows: int, columns: int, height: float = 3.2
    ) -> None:
        self.controls = controls
        self._figure, self._axes = new_figure(rows, columns, height=height)
        width, height = self._figure.get_size_inches() * _DPI
        self._sentence = widgets.HTML(layout={"max_width": f"{width:.0f}px", "min_height": "4.5em"})
        # A fixed size keeps the page from jumping while a new picture loads.
        size = {"width": f"{width:.0f}px", "max_width": "100%", "object_fit": "contain"}
        self._image = widgets.Image(format="png", width=int(width), height=int(height), layout=size)
        row = widgets.HBox(list(controls.values()), layout={"flex_flow": "row wrap"})
        super().__init__([row, self._sentence, self._image])
        self._render()
        for control in controls.values():
            control.observe(self._on_change, "value")

    def _draw(self, axes: list[Axes], **values: Any) -> str:
        """Draw on cleared axes, and return the sentence to show above them."""
        raise NotImplementedError

    def _render(self) -> None:
        with styled():
            for ax in self._axes:
                _clear(ax)
            values = {name: control.value for name, control in self.controls.items()}
            sentence = self._draw(self._axes, **values)
        self._image.value = as_png(self._figure, dpi=_DPI, quick=True)
        self._figure.set_layout_engine("none")  # laid out once: quicker, and panels stay put
        self._image.layout.visibility = "visible"
        self._say(sentence)

    def _on_change(self, _change: object) -> None:
        try:
            self._render()
        except Exception as error:  # Jupyter would send it to a log that nobody sees
            self._image.layout.visibility = "hidden"
            self._say(f"Cannot show these settings: {error}", role="alert")

    def _say(self, sentence: str, role: str = "status") -> None:
        self._sentence.value = paragraph(sentence, role)


class PlainExplorer(Explorer):
    """For a result without an explorer of its own: its plot, and its headline at each α."""

    def __init__(self, result: Result) -> None:
        self._result = result
        super().__init__({"alpha": alpha_slider()}, rows=1, columns=1)

    def _draw(self, axes: list[Axes], **values: Any) -> str:
        self._result.plot(axes[0])
        return self._result.headline(alpha=values["alpha"])
