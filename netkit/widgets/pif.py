"""The explorer for peer influence."""

from typing import Any

from matplotlib.axes import Axes

from netkit.pif import InfluenceResult
from netkit.pif.models import CANDIDATES
from netkit.widgets.explorer import Explorer, alpha_slider, slider


class InfluenceExplorer(Explorer):
    """α marks people at once; each number of factors is fitted when it is first chosen."""

    def __init__(self, result: InfluenceResult) -> None:
        self._result, controls = result, {"alpha": alpha_slider()}
        if result.n_factors:
            numbers = sorted({1, 2, 3, *CANDIDATES, result.n_factors})
            controls = {
                "n_factors": slider("Factors", numbers, result.n_factors, live=False),
                **controls,
            }
        super().__init__(controls, rows=1, columns=2, height=4)

    def _draw(self, axes: list[Axes], **values: Any) -> str:
        result, alpha = self._result, values["alpha"]
        if values.get("n_factors", result.n_factors) != result.n_factors:
            self._say(f"Fitting {values['n_factors']} factors …")
            result = result._with_factors(values["n_factors"], tested=True)
        for ax, kind in zip(axes, (None, "adjustment"), strict=True):
            result.plot(ax, kind=kind, alpha=alpha)
        return f"{result._title()}: {result.summary(alpha=alpha)}"
