"""The signed χ² autocorrelation, from sums over ties; pairs are never enumerated.

For a binary similarity, χ² is N r² with r the correlation, over all N pairs, between being tied
and being similar. The same formula serves categories and, with −|difference|, ordered values.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.stats.strata import crossed
from netkit.randomization import kernels
from netkit.randomization.neighbour_lists import as_lists
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables, flag_values


@dataclass(frozen=True)
class Snapshot:
    """The attributes of a transition's nodes at one time; an unknown flag is never set."""

    flags: sparse.csr_array
    known: Mask
    pattern: Ints
    match: bool
    scores: Floats
    nominal: Mask

    @classmethod
    def of(cls, variables: Variables, wave: int, nodes: Ints, *, match: bool) -> "Snapshot":
        """Take one wave's values."""
        known = np.ascontiguousarray(variables.known[wave][:, nodes])
        flags, scores = variables.flags[wave][nodes], variables.scores[wave][nodes]
        return cls(flags, known, variables.pattern, match, scores, variables.nominal)

    def flag(self, column: int) -> Floats:
        """Return one flag as 0, 1 or NaN for each person."""
        return flag_values(self.known, self.pattern, self._holders, column)

    @cached_property
    def _holders(self) -> sparse.csc_array:
        return self.flags.tocsc()

    def known_also_in(self, other: "Snapshot") -> "Snapshot":
        """Forget the values that `other` lacks."""
        known, (people, flags) = self.known & other.known, self.flags.nonzero()
        kept = known[self.pattern[flags], people]
        return replace(
            self,
            flags=sparse.csr_array((kept[kept], (people[kept], flags[kept])), self.flags.shape),
            known=known,
            scores=np.where(np.isnan(other.scores), np.nan, self.scores),
        )

    def sums(self, pairs: Ints) -> Floats:
        """For each list of pairs and attribute: the known pairs, their similarity, its square."""
        parts = []
        if len(self.pattern):
            flags = as_lists(self.flags)
            parts.append(kernels.flag_sums(pairs, flags, self.known, self.pattern, self.match))
        if len(self.nominal):
            parts.append(kernels.score_sums(pairs, np.ascontiguousarray(self.scores), self.nominal))
        return np.concatenate(parts, axis=2)

    def totals(self, transition: Transition) -> Floats:
        """Return the same three sums over all the observed pairs."""
        members, groups = transition.members, transition.groups
        answered = self.known @ members
        holders = sparse.coo_array(self.flags.T @ members)
        people, n_flags = answered[self.pattern[holders.row], holders.col], len(self.pattern)
        known = (answered * (answered - 1)).sum(axis=1)[self.pattern]
        if self.match:
            agree = known - np.bincount(
                holders.row, 2 * holders.data * (people - holders.data), n_flags
            )
        else:
            agree = np.bincount(holders.row, holders.data * (holders.data - 1), n_flags)
        scored = [
            _score_totals(values, groups, nominal)
            for values, nominal in zip(self.scores.T, self.nominal, strict=True)
        ]
        ordered = np.column_stack([np.array([known, agree, agree]), *scored])
        totals = ordered if transition.directed else ordered / 2
        if transition.excluded.nnz:
            totals = totals - self.sums(transition.pairs(transition.excluded))[0]
        return totals


class TieGain:
    """C(Xₜ, Gₜ₊₁) − C(Xₜ, Gₜ) for each attribute; NaN if it was not observed."""

    def __init__(self, variables: Variables, step: Transition, match: bool) -> None:
        self.snapshot = snapshot = Snapshot.of(variables, step.wave, step.nodes, match=match)
        self.totals = snapshot.totals(step)
        self.earlier, added, dropped = (
            snapshot.sums(step.pairs(ties)) for ties in (step.earlier, step.added, step.dropped)
        )
        self.later, self.n_changes = self.earlier + added - dropped, (added + dropped)[0, 0]
        self.before = autocorrelation(self.earlier, self.totals)[0]
        unknown = np.where(self.totals[0] > 0, 0, np.nan)
        self.observed = autocorrelation(self.later, self.totals)[0] - self.before + unknown

    def spread(self, column: int, similarity: float) -> float:
        """Say how far the gain moves if the later ties hold this much more or less similarity."""
        if column < len(self.snapshot.pattern) and not self.snapshot.match:
            similarity /= 2  # a pair more that both have it goes with two more that match
        shifts = np.outer([-1, 1], [0, similarity, 0])[:, :, None]
        ends = autocorrelation(self.later[:, :, [column]] + shifts, self.totals[:, [column]])
        return float(np.ptp(ends) / 2)


def _score_totals(values: Floats, groups: Ints, nominal: bool) -> tuple[float, float, float]:
    known = ~np.isnan(values)
    values, groups = values[known], groups[known]
    sizes = np.bincount(groups)[groups].astype(float)
    total = similarity_sums(values, groups, nominal).sum()
    if nominal:
        return (sizes - 1).sum(), total, total
    centred = values - np.bincount(groups, values)[groups] / sizes
    return (sizes - 1).sum(), total, 2 * sizes @ centred**2


def similarity_sums(values: Floats, groups: Ints, nominal: bool) -> Floats:
    """For each person, sum their similarity to the others in their group."""
    if nominal:
        cells = crossed(groups, values.astype(np.int64))
        return np.bincount(cells)[cells] - 1.0
    order, sizes = np.lexsort((values, groups)), np.bincount(groups)
    group = groups[order]
    ranked = values[order] - np.bincount(groups, values)[group] / sizes[group]
    rank = np.arange(len(values)) - (sizes.cumsum() - sizes)[group]
    # Each group's values sum to zero, so the running sum starts afresh with every group.
    below = ranked.cumsum() - ranked
    sums = np.empty(len(values))
    sums[order] = 2 * below + ranked * (sizes[group] - 2 * rank)
    return sums


def autocorrelation(tie_sums: Floats, totals: Floats) -> Floats:
    """Return the signed χ² for each list of ties and attribute; 0 where a margin is empty."""
    ties, similar = tie_sums[:, 0], tie_sums[:, 1]
    pairs, total, squares = totals
    association = pairs * similar - ties * total
    spread = pairs * squares - total**2
    margins = ties * (pairs - ties) * np.where(spread > 1e-12 * pairs * squares, spread, 0)
    chi2 = pairs * association * np.abs(association) / np.where(margins > 0, margins, 1)
    return np.where(margins > 0, chi2, 0.0)
