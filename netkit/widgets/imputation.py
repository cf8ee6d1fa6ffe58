"""The explorer for an imputation."""

from typing import Any

from matplotlib.axes import Axes

from netkit.imputation import ImputationResult, impute
from netkit.imputation.imputers import METHODS
from netkit.widgets.explorer import Explorer, dropdown, slider


class ImputationExplorer(Explorer):
    """Controls for the wave, the threshold and the method; each method is run once."""

    def __init__(self, result: ImputationResult) -> None:
        self._first, own = result, result.settings["method"]
        self._results = {own: result}
        gaps = result.to_frame()["unobserved_pairs"]
        controls = {
            "wave": slider("Wave", gaps.index.tolist(), int(gaps.idxmax())),
            "threshold": slider("Threshold", [step / 20 for step in range(1, 20)], 0.5),
            "method": dropdown("Method", {name: name for name in (own, *METHODS)}),
        }
        super().__init__(controls, rows=1, columns=2, height=4.4)

    def _draw(self, axes: list[Axes], **values: Any) -> str:
        method = values.pop("method")
        if method not in self._results:
            self._say(f"Imputing by {method!r} …")
            self._results[method] = impute(self._first._panel, method=method, rng=self._first.seed)
        result = self._results[method]
        result.plot(axes[0], **values)
        result.plot(axes[1], kind="probabilities", **values)
        completed = result.complete(threshold=values["threshold"]).waves[values["wave"] - 1]
        row = result.to_frame().loc[values["wave"]]
        return (
            f"In wave {values['wave']}, {method!r} fills in "
            f"{completed.n_ties - row['observed_ties']:,.0f} "
            f"ties with a probability of {values['threshold']:g} or more. It expects about "
            f"{row['expected_ties']:,.0f} in all, counting the many unlikely ones."
        )
