"""The signed χ² autocorrelation, from sums over ties; pairs are never enumerated.

For a binary similarity, χ² is N r² with r the correlation, over all N pairs, between being tied
and being similar. The same formula serves categories and, with −|difference|, ordered values.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from netkit.core.arrays import Floats, Ints, Mask
from netkit.randomization import kernels
from netkit.randomization.lists import as_lists
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables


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
        people = self.known.sum(axis=1)[self.pattern].astype(float)
        holders = np.bincount(self.flags.indices, minlength=len(self.pattern)).astype(float)
        agree = holders * (holders - 1) + self.match * (people - holders) * (people - holders - 1)
        scored = [
            _score_totals(*column) for column in zip(self.scores.T, self.nominal, strict=True)
        ]
        ordered = np.column_stack([np.array([people * (people - 1), agree, agree]), *scored])
        totals = ordered if transition.directed else ordered / 2
        if transition.excluded.nnz:
            totals = totals - self.sums(transition.pairs(transition.excluded))[0]
        return totals


def _score_totals(values: Floats, nominal: bool) -> tuple[float, float, float]:
    values = np.sort(values[~np.isnan(values)])
    n = len(values)
    if nominal or n == 0:
        sizes = np.unique(values, return_counts=True)[1].astype(float)
        return n * (n - 1), sizes @ (sizes - 1), sizes @ (sizes - 1)
    values = values - values.mean()
    return n * (n - 1), -2 * values @ (2 * np.arange(n) - n + 1), 2 * n * values @ values


def autocorrelation(tie_sums: Floats, totals: Floats) -> Floats:
    """Return the signed χ² for each list of ties and attribute; 0 where a margin is empty."""
    ties, similar = tie_sums[:, 0], tie_sums[:, 1]
    pairs, total, squares = totals
    association = pairs * similar - ties * total
    spread = pairs * squares - total**2
    margins = ties * (pairs - ties) * np.where(spread > 1e-12 * pairs * squares, spread, 0)
    chi2 = pairs * association * np.abs(association) / np.where(margins > 0, margins, 1)
    return np.where(margins > 0, chi2, 0.0)
