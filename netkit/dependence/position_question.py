"""The question of position: which statistic answers it, and its values at each diffusion time."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from netkit.core.base.arrays import Floats
from netkit.core.compute.memory import require_memory
from netkit.dependence.coding import Points
from netkit.dependence.estimates import TimeSlice
from netkit.dependence.pairing import Pairing
from netkit.dependence.settings import LARGEST_EXACT, LARGEST_FULL_MGC, STATISTICS, Settings
from netkit.dependence.statistics.protocol import Batched, Breakdown, Statistic

if TYPE_CHECKING:
    from netkit.dependence.statistics.coarse import Scales
    from netkit.dependence.statistics.mgc import Side

# Evaluates a statistic, which the first argument names, on the data and then on every shuffle.
Draw = Callable[[Hashable, Batched], Floats]
# Up to this many pairs over all times, each time's matrices are kept and not made again.
_MOST_KEPT_PAIRS = 1_000_000


class PositionQuestion:
    """Prepares a statistic for each time, and keeps what the result shows of it.

    `is_coarse` says that the shuffles judge a quicker form of the statistic than the one reported.
    The statistics are imported inside the methods, so that numba loads only when a test runs.
    """

    def __init__(self, pairing: Pairing, settings: Settings) -> None:
        self._pairing, self._times = pairing, settings.t
        n = len(pairing.labels)
        self.method, self.notes = _choose_method(settings, n)
        may_be_coarse = settings.is_auto and settings.algorithm == "auto" and self.method == "mgc"
        self.is_coarse = may_be_coarse and n > LARGEST_FULL_MGC
        if self.is_coarse:
            self.notes.append(
                f"As there are over {LARGEST_FULL_MGC} nodes, the shuffles judged a quicker form "
                "of MGC, with fewer scales. Its p-value is as valid, and the MGC that is reported "
                "is exact; algorithm='exact' shuffles that too."
            )
        self.slices: dict[int | None, TimeSlice] = {}
        self.statistics: dict[int | None, float] = {}
        self._is_large = settings.approximates(n)
        self._is_small = len(settings.t) * n**2 <= _MOST_KEPT_PAIRS
        self._tested: dict[int | None, Batched] = {}
        self._breakdowns: dict[int | None, Breakdown] = {}

    def draws(self, draw: Draw) -> Floats:
        """Return the statistic that is tested: the data's row first, and a column per time."""
        return np.column_stack([draw(t, self._tested_at(t)) for t in self._times])

    def breakdown(self, t: int | None) -> Breakdown:
        """Split the reported statistic among the nodes, with MGC's whole map."""
        return self._breakdowns.get(t) or self._reported_at(t).breakdown(self._pairing.labels)

    def _tested_at(self, t: int | None) -> Batched:
        if t in self._tested:
            return self._tested[t]
        reported = self._reported_at(t)
        if t not in self.slices:
            breakdown = reported.breakdown(self._pairing.labels)
            self.slices[t], local = TimeSlice.of(breakdown), breakdown.local_correlations
            if local is None or len(self._times) * local.size <= _MOST_KEPT_PAIRS:
                self._breakdowns[t] = breakdown
            if local is not None and breakdown.optimal_scale:
                self.statistics[t] = local[tuple(np.subtract(breakdown.optimal_scale, 1))]
        tested = self._coarse(reported) if self.is_coarse else reported
        if (
            self._is_small
            or self.is_coarse
            or (self.method == "partial-mgc" and not self._is_large)
        ):
            self._tested[t] = tested
        return tested

    def _reported_at(self, t: int | None) -> Statistic:
        from netkit.dependence.statistics import lowrank, mgc, pairwise

        positions = self._pairing.positions.coordinates(t)
        if self.method == "partial-mgc":
            return self._partial(positions)
        if self.method == "mgc":
            return mgc.Mgc(positions, self._attribute_side or self._pairing.other_at(t))
        other = self._pairing.other_at(t)
        if self.method in ("dcor", "dcor-unbiased"):
            return pairwise.Dcor(positions, other, unbiased=self.method == "dcor-unbiased")
        kinds: dict[str, Callable[[Floats, Points], Statistic]] = {
            "hhg": pairwise.Hhg,
            "fosdick-hoff": lowrank.FosdickHoff,
            "low-rank-dcor": lowrank.LowRankDcor,
        }
        return kinds[self.method](positions, other)

    def _coarse(self, exact: Statistic) -> Statistic:
        from netkit.dependence.statistics.coarse import CoarseMgc, Scales
        from netkit.dependence.statistics.mgc import Mgc

        assert isinstance(exact, Mgc)
        return CoarseMgc(Scales.local(exact.x), self._attribute_scales or Scales.local(exact.y))

    def _partial(self, positions: Floats) -> Statistic:
        from netkit.dependence.statistics.coarse import CoarseMgc, Scales
        from netkit.dependence.statistics.mgc import Side

        nodes = Points.one_each(positions)
        x = Scales.overall(nodes) if self._is_large else Scales.local(Side(nodes))
        assert self._attribute_scales is not None and self._pairing.controls is not None
        return CoarseMgc(x, self._attribute_scales, self._pairing.controls.residuals)

    @cached_property
    def _attribute_side(self) -> "Side | None":
        """The attributes' distances, which all times share; None for a second network."""
        from netkit.dependence.statistics.mgc import Side

        other = self._pairing.other
        return Side.mirrored(other) if isinstance(other, Points) else None

    @cached_property
    def _attribute_scales(self) -> "Scales | None":
        from netkit.dependence.statistics.coarse import Scales

        if self._is_large and isinstance(self._pairing.other, Points):
            return Scales.overall(self._pairing.other)
        return None if self._attribute_side is None else Scales.local(self._attribute_side)


def _choose_method(settings: Settings, n: int) -> tuple[str, list[str]]:
    statistic = settings.position_statistic
    is_partial = statistic == "mgc" and bool(settings.controls)
    notes = []
    if settings.controls and not is_partial:
        notes.append(
            f"{STATISTICS[statistic]} has no partial form here, so only the shuffles allow for the "
            "controls. The p-value can then be much too large; the default has more power."
        )
    if statistic == "fosdick-hoff":
        return statistic, notes
    if not settings.approximates(n):
        require_memory(110 * n**2, f"An exact test of {n:,} nodes", "use algorithm='low-rank'")
        return "partial-mgc" if is_partial else statistic, notes
    why = f"there are over {LARGEST_EXACT:,} nodes" if settings.algorithm == "auto" else "asked"
    if is_partial:
        return "partial-mgc", [
            f"Position was tested at the largest scale only, as {why}. The p-value is as valid, "
            "but the test can miss purely local patterns."
        ]
    note = (
        f"A low-rank dCor was used in place of {STATISTICS[statistic]}, as {why}. Its "
        "p-value is as valid, but it sees large-scale patterns and can miss purely local ones."
    )
    return "low-rank-dcor", [*notes, note]
