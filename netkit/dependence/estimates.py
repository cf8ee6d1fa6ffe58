"""The numbers that a dependence test gives."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.data.network import Network
from netkit.core.results.result import Result
from netkit.dependence.pairing import Pairing
from netkit.dependence.settings import STATISTICS
from netkit.dependence.shuffles import pvalues_by_block
from netkit.dependence.statistics.protocol import Breakdown

_METHOD_NAMES = {**STATISTICS, "low-rank-dcor": "low-rank dCor", "partial-mgc": "partial MGC"}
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
class DependenceEstimates(Result):
    """The part of `DependenceResult` that its plots and wording read."""

    statistic: float
    pvalue: float
    pvalue_across_groups: float = np.nan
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
    _parts_across: pd.DataFrame | None = None  # of the test that ignores inferred groups
    _pvalue_maps: dict[int | None, Floats] = field(default_factory=dict)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the test of position at each diffusion time.

        Returns
        -------
        DataFrame
            By t: `statistic`; `z`, its distance from the shuffles' mean in their SDs;
            `pvalue_unadjusted`, which is exploratory unless that t was fixed in advance; and
            `pvalue_adjusted`, which allows for all the times tried. Where the shuffles judged
            a quicker form of MGC, its value is in `coarse`, and `z` and the p-values are its own.
        """
        return self._table.copy()

    def _contributions_at(self, t: int | None) -> pd.Series:
        contributions = self.contributions.copy()
        contributions.iloc[self._pairing.positions.nodes] = self._slices[t].contributions
        return contributions

    def _pvalue_map(self, t: int | None) -> Floats:
        """Return the p-value of each local correlation in the thinned map."""
        from netkit.dependence.statistics.mgc import LocalProducts

        if t not in self._pvalue_maps:
            pairing, shape = self._pairing, self._slices[t].map_shape
            assert shape is not None
            rows, columns = (evenly_spaced(size, _MAP_PIXELS) for size in shape)
            products = LocalProducts(
                pairing.positions.coordinates(t), pairing.other_at(t), rows, columns
            )
            n_resamples = len(self.null_distribution)
            self._pvalue_maps[t] = pvalues_by_block(
                products, partial(pairing.shuffle, self.seed), pairing.labels, n_resamples
            )
        return self._pvalue_maps[t]

    @property
    def _name(self) -> str:
        return " + ".join(map(str, self.attributes)) or "the second network"

    @property
    def _method_name(self) -> str:
        return _METHOD_NAMES[self.method]

    @property
    def _shuffled(self) -> tuple[str, pd.Series]:
        """The name of what `null_distribution` holds, and its value in the data at each time."""
        if "coarse" in self._table:
            return "coarse MGC", self._table["coarse"]
        return self._method_name, self._table["statistic"]
