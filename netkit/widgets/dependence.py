"""The explorer for a dependence test."""

from typing import Any

from matplotlib.axes import Axes

from netkit.core.text import format_number
from netkit.dependence import DependenceResult
from netkit.dependence.plots import draw_dashboard
from netkit.widgets.explorer import Explorer, alpha_slider, slider


class DependenceExplorer(Explorer):
    """Sliders for t and α. Every view comes from the result; nothing is tested again."""

    def __init__(self, result: DependenceResult) -> None:
        self._result = result
        times = result.settings["t"]
        controls = {"t": slider("Diffusion time t", times, result.t)} if len(times) > 1 else {}
        super().__init__({**controls, "alpha": alpha_slider()}, rows=2, columns=2)

    def _draw(self, axes: list[Axes], **values: Any) -> str:
        result, alpha = self._result, values["alpha"]
        t = values.get("t", result.t)
        draw_dashboard(result, axes, t, alpha)
        sentence = f"At α = {alpha:g}: {result.summary(alpha=alpha)}"
        if "t" in values:
            row = result.to_frame().loc[t].map(format_number)
            sentence += (
                f" Shown: t = {t}, where the statistic is {row['statistic']} and the adjusted "
                f"p is {row['pvalue_adjusted']}."
            )
        return sentence
