"""The outcome of an imputation."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from netkit.core.errors import DataError, check_choice, check_count
from netkit.core.text import count
from netkit.imputation.estimates import ImputationEstimates

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ImputationResult(ImputationEstimates):
    """The outcome of `impute`. Its tuples have an entry per wave, like ``panel.waves``.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.impute(nk.datasets.load("demo_panel"), method="dyad-mean")
    >>> result.tie_probabilities[0].shape, len(result.draws(3))
    ((120, 120), 3)
    """

    def summary(self) -> str:
        """Say how much was filled in, and what the estimates assume."""
        total = self.to_frame().sum()
        if not total["unobserved_pairs"] + total["imputed_values"]:
            return "Nothing was missing, so nothing was imputed."
        return (
            f"Imputed {count(int(total['imputed_values']), 'attribute value')} and "
            f"{count(int(total['unobserved_pairs']), 'unobserved pair')}, of which about "
            f"{total['expected_ties']:,.0f} are expected to be ties beside the "
            f"{total['observed_ties']:,.0f} observed. These are estimates, which assume that those "
            "who did not answer are like those who did in all that was not observed."
        )

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "network",
        wave: int | None = None,
        threshold: float | None = None,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"network", "probabilities", "missing"}
            The completed network with imputed ties dashed; the matrix of tie probabilities; or who
            is missing when.
        wave : int, optional
            From 1; by default the wave with the most unobserved ties.
        threshold : float, optional
            As for `complete`.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.imputation.plots import VIEWS

        draw = VIEWS[check_choice("kind of plot", kind, VIEWS)]
        wave = int(self.to_frame()["unobserved_pairs"].idxmax()) if wave is None else wave
        if check_count("wave", wave) > self._panel.n_waves:
            raise DataError(f"There is no wave {wave}: the panel has {self._panel.n_waves}.")
        with drawing_on(ax) as axes:
            draw(self, axes, wave - 1, threshold)
        return axes

    def _title(self) -> str:
        return f"Imputation by {self._imputer.method!r}"

    def _numbers(self) -> dict[str, Any]:
        return {}
