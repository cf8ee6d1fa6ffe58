"""The explorer for the homophily and influence tests."""

from typing import Any

import ipywidgets as widgets
from matplotlib.axes import Axes

from netkit.randomization import HomophilyInfluenceResult
from netkit.randomization.tables import EFFECTS
from netkit.widgets.explorer import Explorer, alpha_slider, dropdown


class RandomizationExplorer(Explorer):
    """α and the q-value switch reclassify the attributes; nothing is tested again."""

    def __init__(self, result: HomophilyInfluenceResult) -> None:
        self._result = result
        steps = {f"{wave} to {wave + 1}": wave for wave in range(1, len(result._steps) + 1)}
        controls = {
            "alpha": alpha_slider(),
            "adjusted": widgets.Checkbox(
                True, description="Use q-values", indent=False, layout={"width": "auto"}
            ),
            "wave": dropdown("Waves", {"all": None, **steps}),
            "attribute": dropdown(
                "Attribute", {str(name): name for name in result._variables.order}
            ),
        }
        super().__init__(controls, rows=2, columns=2)

    def _draw(self, axes: list[Axes], **values: Any) -> str:
        attribute = values.pop("attribute")
        if self._result._is_adjusted:
            for ax, effect in zip(axes[:2], EFFECTS, strict=True):
                self._result.plot(ax, kind="forest", effect=effect, **values)
        else:
            self._result.plot(axes[0], **values)
            self._result.plot(axes[1], kind="counts", **values)
        for ax, effect in zip(axes[2:], EFFECTS, strict=True):
            self._result.plot(ax, kind="null", attribute=attribute, effect=effect, **values)
        return f"At α = {values['alpha']:g}: {self._result.summary(**values)}"
