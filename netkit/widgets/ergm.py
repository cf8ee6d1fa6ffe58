"""The explorer for a fitted ERGM and its influential nodes."""

from typing import Any

from matplotlib.axes import Axes

from netkit.ergm import ErgmFit, OutlierResult, find_outliers
from netkit.ergm.fitting import refitted
from netkit.ergm.profile import LAMBDAS
from netkit.widgets.explorer import Explorer, alpha_slider, slider

# Enough for a first look, and quick enough for a slider.
_QUICK: dict[str, Any] = {
    "measures": "mdmvp",
    "n_resamples": 99,
    "effective_size": 300,
    "progress": False,
}


class ErgmExplorer(Explorer):
    """The λ slider refits from the nearest λ already fitted; α marks the extreme nodes."""

    def __init__(self, result: ErgmFit | OutlierResult) -> None:
        fit = result.fit if isinstance(result, OutlierResult) else result
        if not isinstance(result, OutlierResult) or result.pvalue is None:
            result = find_outliers(fit, rng=result.seed, **_QUICK)
        own = [each.lam for each in fit._specification.model.statistics if each.lam is not None]
        self._results = {round(own[0], 3) if own else 1.0: result}
        controls = {"alpha": alpha_slider()}
        if own:
            lams = sorted({*LAMBDAS, *self._results})
            controls = {"lam": slider("λ", lams, round(own[0], 3), live=False), **controls}
        super().__init__(controls, rows=2, columns=2)

    def _draw(self, axes: list[Axes], **values: Any) -> str:
        lam, alpha = values.get("lam", 1.0), values["alpha"]
        if lam not in self._results:
            self._say(f"Refitting at λ = {lam:g} …")
            nearest = self._results[min(self._results, key=lambda known: abs(known - lam))]
            refit = refitted(nearest.fit, lam)
            self._results[lam] = find_outliers(refit, rng=nearest.seed, **_QUICK)
        result = self._results[lam]
        result.fit.plot(axes[0], alpha=alpha)
        for ax, kind in zip(axes[1:], ("network", "ranking", "null"), strict=True):
            result.plot(ax, kind=kind, alpha=alpha)
        at = f"λ = {lam:g} and α = {alpha:g}" if "lam" in values else f"α = {alpha:g}"
        simulations = f"The p-value is from {result.settings['n_resamples']:,} simulations."
        return f"At {at}: {result.summary(alpha=alpha)} {simulations}"
