"""The outcome of a dependence test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netkit.core.arrays import Floats
from netkit.core.errors import DataError, check_choice, check_level
from netkit.core.network import Network
from netkit.core.result import Result
from netkit.core.text import format_number, listing
from netkit.dependence.positions import METRICS, Positions
from netkit.dependence.settings import STATISTICS
from netkit.dependence.statistic import Breakdown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHOD_NAMES = {**STATISTICS, "low-rank-dcor": "low-rank dCor"}
_MAP_PIXELS = 200


@dataclass(frozen=True)
class TimeSlice:
    """What the plots need of one diffusion time; the local map is thinned to screen size."""

    contributions: Floats
    optimal_scale: tuple[int, int] | None
    map_shape: tuple[int, ...] | None
    map_image: Floats | None

    @classmethod
    def of(cls, breakdown: Breakdown) -> "TimeSlice":
        """Keep a small copy of a breakdown."""
        local = breakdown.local_correlations
        if local is None:
            return cls(breakdown.contributions, None, None, None)
        image = local[np.ix_(*(evenly_spaced(size, _MAP_PIXELS) for size in local.shape))]
        return cls(breakdown.contributions, breakdown.optimal_scale, local.shape, image)


def evenly_spaced(size: int, most: int) -> np.ndarray:
    """Pick at most `most` of `size` indices, the first and last among them."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DependenceResult(Result):
    """The outcome of `dependence_test`.

    Attributes
    ----------
    statistic : float
        The statistic at `t`.
    pvalue : float
        For the whole range of times, allowing for the choice of `t`.
    t : int or None
        The time at which the statistic stands out most; None for a metric without time.
    method : str
        The statistic that was used, or "low-rank-dcor".
    attributes : tuple
        What was tested; empty if that was a second network.
    n_tested : int
        The number of nodes in the test.
    contributions : Series
        By id, each node's part of `statistic`; they sum to it. NaN for a node not tested.
    optimal_scale : (int, int) or None
        MGC's numbers of nearest distances, in the network and in the attributes.
    local_correlations : ndarray or None
        MGC's map at `t`: entry [k − 1, l − 1] is the correlation at scale (k, l).
    null_distribution : DataFrame
        The statistic for each shuffle and time.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.dependence_test(nk.datasets.load("karate"), "club", t=3, rng=0)
    >>> bool(abs(result.contributions.sum() - result.statistic) < 1e-12)
    True
    """

    statistic: float
    pvalue: float
    t: int | None
    method: str
    attributes: tuple[Any, ...]
    n_tested: int
    contributions: pd.Series
    optimal_scale: tuple[int, int] | None
    local_correlations: Floats | None
    null_distribution: pd.DataFrame
    _table: pd.DataFrame
    _slices: dict[int | None, TimeSlice]
    _positions: Positions
    _network: Network

    def to_frame(self) -> pd.DataFrame:
        """Tabulate each diffusion time.

        Returns
        -------
        DataFrame
            By t: `statistic`; `z`, its distance from the shuffles' mean in their SDs;
            `pvalue_unadjusted`, which is exploratory unless that t was fixed in advance; and
            `pvalue_adjusted`, which allows for all the times tried.
        """
        return self._table.copy()

    def summary(self, *, alpha: float = 0.05) -> str:
        """Say in plain sentences what was found at level `alpha`, and what it does not show."""
        subject = listing(self.attributes, most=8) or "Position in the second network"
        verb = "are jointly" if len(self.attributes) > 1 else "is"
        place = "the network" if self.attributes else "the first"
        evidence = f"{self._method_name} = {format_number(self.statistic)}"
        if self.t is not None:
            evidence += f" at diffusion time {self.t}"
        evidence += f", p = {format_number(self.pvalue)}"
        if len(self._slices) > 1:
            evidence += f" allowing for the {len(self._slices)} times tried"
        evidence += f", {self.n_tested:,} nodes"
        if self.pvalue <= check_level("alpha", alpha):
            return (
                f"{subject} {verb} related to position in {place} ({evidence}). This does not "
                "show which one shapes the other, or whether something else shapes both."
            )
        too_few = 1 / (1 + len(self.null_distribution)) > alpha
        caveat = (
            f"With so few shuffles no p-value can reach {alpha:g}; raise n_resamples."
            if too_few
            else "That does not show that they are unrelated: a weak relation can go undetected."
        )
        subject = subject if self.attributes else subject.lower()
        return (
            f"There is no clear evidence that {subject} {verb} related to position in {place} "
            f"({evidence}). {caveat}"
        )

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "null",
        t: int | None = None,
        alpha: float = 0.05,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"null", "times", "network", "distances", "map"}
            The statistic among its shuffles; its score at each time; the network coloured by
            contribution; the distances between nodes; or MGC's local correlations.
        t : int, optional
            One of the times tested; by default the result's `t`.
        alpha : float
            The level at which the critical value is drawn.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.dependence.plots import VIEWS
        from netkit.drawing.style import drawing_on

        view = VIEWS[check_choice("kind of plot", kind, VIEWS)]
        t = self.t if t is None else t
        if t not in self._slices:
            raise DataError(f"t = {t} was not tested; choose from {list(self._slices)}.")
        if kind == "map" and self.local_correlations is None:
            raise DataError(f"Only MGC has a local map, and this test used {self._method_name}.")
        alpha = check_level("alpha", alpha)
        with drawing_on(ax) as axes:
            view(self, axes, t, alpha)
        return axes

    @property
    def _method_name(self) -> str:
        return _METHOD_NAMES[self.method]

    def _title(self) -> str:
        return f"Dependence test: {self._method_name} on {METRICS[self.settings['metric']]}"

    def _numbers(self) -> dict[str, Any]:
        names = ("attributes", "statistic", "pvalue", "t", "method", "n_tested", "optimal_scale")
        return {name: getattr(self, name) for name in names}
