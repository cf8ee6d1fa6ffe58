"""The outcome of a dependence test."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netkit.core.arrays import Floats
from netkit.core.errors import DataError, check_choice, check_level
from netkit.core.network import Network
from netkit.core.result import Result
from netkit.core.text import series
from netkit.dependence.pairing import Pairing
from netkit.dependence.positions import METRICS
from netkit.dependence.settings import STATISTICS
from netkit.dependence.shuffles import pvalues_by_block
from netkit.dependence.statistic import Breakdown
from netkit.dependence.wording import summarize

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
        The statistic of position at `t`.
    pvalue : float
        For the whole test, allowing for the choice of `t` and for all the `parts`.
    parts : DataFrame
        By question (position, ties, degree): the `effect`, which is `statistic`, assortativity,
        or the rank correlation with degree; its approximate 95% interval from `low` to `high`; the
        `pvalue` of that question alone; `pvalue_adjusted`, which allows for the others; and the
        `finding` in words, which holds only if the p-value is small.
    t : int or None
        The time at which the statistic stands out most; None for a metric without time.
    method : str
        The statistic of position that was used, or "low-rank-dcor".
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
    parts: pd.DataFrame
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
    _pairing: Pairing
    _network: Network
    _pvalue_maps: dict[int | None, Floats] = field(default_factory=dict)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the test of position at each diffusion time.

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
        return summarize(self, check_level("alpha", alpha))

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str | None = None,
        t: int | None = None,
        alpha: float = 0.05,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : str, optional
            "parts" is the evidence for each question, and "attribute" the network coloured by the
            (first) attribute. The others show position: "null", the statistic among its shuffles;
            "times", its score at each time; "network", each node's contribution; "distances";
            "map", MGC's local correlations; and "pvalues", theirs, which repeats the shuffles.
            By default "parts" if there are several, and else "null".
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

        kind = kind or ("parts" if len(self.parts) > 1 else "null")
        view = VIEWS[check_choice("kind of plot", kind, VIEWS)]
        t = self.t if t is None else t
        if t not in self._slices:
            raise DataError(f"t = {t} was not tested; choose from {list(self._slices)}.")
        if kind in ("map", "pvalues") and self.local_correlations is None:
            raise DataError(f"Only MGC has a local map, and this test used {self._method_name}.")
        if kind == "attribute" and not self.attributes:
            raise DataError("This test is against a second network, so it has no attribute.")
        alpha = check_level("alpha", alpha)
        with drawing_on(ax) as axes:
            view(self, axes, t, alpha)
        return axes

    def _pvalue_map(self, t: int | None) -> Floats:
        """Return the p-value of each local correlation in the thinned map."""
        from netkit.dependence.mgc import LocalProducts

        if t not in self._pvalue_maps:
            pairing, shape = self._pairing, self._slices[t].map_shape
            assert shape is not None
            rows, columns = (evenly_spaced(size, _MAP_PIXELS) for size in shape)
            products = LocalProducts(
                pairing.positions.coordinates(t), pairing.other_at(t), rows, columns
            )
            n_resamples = len(self.null_distribution)
            self._pvalue_maps[t] = pvalues_by_block(
                products, pairing.strata, pairing.labels, self.seed, n_resamples
            )
        return self._pvalue_maps[t]

    @property
    def _method_name(self) -> str:
        return _METHOD_NAMES[self.method]

    def _title(self) -> str:
        position = f"{self._method_name} on {METRICS[self.settings['metric']]}"
        return f"Dependence test: {series([*self.parts.index[1:], position])}"

    def _shown(self) -> pd.DataFrame:
        return self.parts.drop(columns="finding") if len(self.parts) > 1 else self.to_frame()

    def _numbers(self) -> dict[str, Any]:
        names = ("attributes", "statistic", "pvalue", "t", "method", "n_tested", "optimal_scale")
        return {name: getattr(self, name) for name in (*names, "parts")}
