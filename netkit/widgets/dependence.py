"""The explorer for a dependence test."""

from typing import Any

from matplotlib.axes import Axes

from netkit.core.text import format_number
from netkit.dependence import DependenceResult
from netkit.dependence.plots import overview_kinds, position_kinds
from netkit.widgets.explorer import Explorer, alpha_slider, dropdown, slider


class DependenceExplorer(Explorer):
    """Sliders for t and α. Only the map of p-values repeats any shuffles, once for each t."""

    def __init__(self, result: DependenceResult) -> None:
        self._result, self._view = result, None
        times = result.settings["t"]
        controls = {"t": slider("Diffusion time t", times, result.t)} if len(times) > 1 else {}
        views = dropdown("Show", {"overview": overview_kinds, "position in detail": position_kinds})
        super().__init__({**controls, "alpha": alpha_slider(), "view": views}, rows=2, columns=2)

    def _draw(self, axes: list[Axes], **values: Any) -> str:
        result, alpha = self._result, values["alpha"]
        t = values.get("t", result.t)
        if values["view"] is not self._view:  # other panels need other margins
            self._view = values["view"]
            self._figure.set_layout_engine("constrained", h_pad=0.08)
        for ax, kind in zip(axes, values["view"](result), strict=True):
            result.plot(ax, kind=kind, t=t, alpha=alpha)
        sentence = f"At α = {alpha:g}: {result.summary(alpha=alpha)}"
        if "t" in values:
            row = result.to_frame().loc[t].map(format_number)
            sentence += (
                f" Shown: position at t = {t}, where the statistic is {row['statistic']} and its "
                f"adjusted p is {row['pvalue_adjusted']}."
            )
        return sentence
