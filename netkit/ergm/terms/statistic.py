"""The few shapes that every model statistic takes.

A term only fills in a table for one of these shapes, so the sampler needs no code for it.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints

# Sums over ties; the table has a value per node.
BOTH_ENDS, SENDER, RECEIVER, MATCH, MIX, DIFFERENCE, COVARIATE = range(7)
# Sums of table[count]: over nodes by degree, and over ties or pairs by shared partners.
DEGREE, OUT_DEGREE, IN_DEGREE, TIE_PARTNERS, PAIR_PARTNERS = range(7, 12)
# Sums over ties that count only mutual pairs, or only ties that are not returned.
MUTUAL, ONE_WAY = range(12, 14)

# The kinds of DIFFERENCE.
ABSOLUTE, SIGNED, POSITIVE, NEGATIVE, EQUAL_TO = range(5)
# The kinds of partner k that i and j share: i → k → j, j → k → i, i → k ← j, i ← k → j, i ↔ k ↔ j.
OTP, ITP, OSP, ISP, RTP = range(5)


class Words(NamedTuple):
    """What a statistic counts, and the pairs whose odds of a tie its parameter multiplies.

    `at_least` says that such pairs add one unit to the statistic or more, and not exactly one.
    """

    counts: str
    pairs: str
    at_least: bool = False


@dataclass(frozen=True)
class Statistic:
    """One column of the model.

    For MATCH the table holds codes, and a negative one matches nothing; for MIX it is 1 for a
    sender, 2 for a receiver and 3 for both. A DIFFERENCE is raised to `power`, or compared with
    it. `plus` is a second sum to add, and `lam` is set if the tables depend on λ, which is to be
    estimated if it `has_free_decay`. A statistic of one node has that node's id in `node`, and a
    `label` with the id for readers, since statnet's name gives the node's place. One of
    how alike two nodes are has the attribute or covariate that it `compares`.
    """

    name: str
    words: Words
    shape: int
    table: Floats
    kind: int = 0
    power: float = 1.0
    covariate: sparse.csr_array | None = None
    reciprocity: int | None = None
    plus: "Statistic | None" = None
    lam: float | None = None
    has_free_decay: bool = False
    is_category: bool = False
    is_offset: bool = False
    compares: Any = None
    node: str | None = None
    label: str | None = None

    @property
    def is_by_node(self) -> bool:
        """Whether the table has a value per node."""
        return self.shape < DEGREE

    @property
    def is_dyadic(self) -> bool:
        """Whether a tie adds the same amount whatever the other ties are."""
        return self.is_by_node and self.reciprocity is None

    @property
    def is_edges(self) -> bool:
        """Whether it is the number of ties."""
        return self.name in ("edges", "offset(edges)")

    @property
    def parts(self) -> list["Statistic"]:
        """The sums that make it up."""
        return [self] if self.plus is None else [self, self.plus]

    def of_pairs(self, i: Ints, j: Ints, directed: bool) -> Floats:
        """Return what a tie from each i to its j adds, for a statistic that is dyadic."""
        of_i, of_j = self.table[i], self.table[j]
        if self.covariate is not None:
            return np.asarray(self.covariate[i, j]) if len(i) else np.empty(0)
        if self.shape == MATCH:
            return 1.0 * ((of_i == of_j) & (of_i >= 0))
        if self.shape == MIX:
            forwards, backwards = (of_i % 2) * (of_j >= 2), (of_j % 2) * (of_i >= 2)
            return forwards if directed else np.maximum(forwards, backwards)
        if self.shape == DIFFERENCE:
            return self._of_gaps(of_i - of_j)
        return {BOTH_ENDS: of_i + of_j, SENDER: of_i, RECEIVER: of_j}[self.shape]

    def _of_gaps(self, gaps: Floats) -> Floats:
        if self.kind == EQUAL_TO:
            return 1.0 * (np.abs(np.abs(gaps) - self.power) < 1e-9)
        kept = {ABSOLUTE: np.abs(gaps), POSITIVE: gaps.clip(min=0), NEGATIVE: gaps.clip(max=0)}
        gaps = kept.get(self.kind, gaps)
        return gaps**self.power if self.power else np.sign(gaps)

    def among(self, nodes: Ints) -> "Statistic":
        """Keep the given nodes' attributes and covariates."""
        if not self.is_by_node:
            return self
        covariate = None if self.covariate is None else self.covariate[nodes][:, nodes]
        return replace(self, table=self.table[nodes], covariate=covariate)

    def slope_towards(self, other: "Statistic", step: float) -> "Statistic":
        """Return the difference to a statistic of the same shape, divided by `step`."""
        plus = self.plus and other.plus and self.plus.slope_towards(other.plus, step)
        return replace(self, table=(other.table - self.table) / step, plus=plus)

    def of_empty_graph(self, n: int, directed: bool) -> float:
        """Return the value without any tie."""
        if self.is_by_node or self.shape == TIE_PARTNERS:
            return 0.0
        return float(self.table[0] * (_n_pairs(n, directed) if self.shape == PAIR_PARTNERS else n))

    def of_complete_graph(self, n: int, directed: bool) -> float:
        """Return the value when every pair is tied, for a statistic that is not dyadic."""
        if self.reciprocity == ONE_WAY:
            return 0.0
        if self.shape == BOTH_ENDS:
            return float((n - 1) * self.table.sum())
        if self.shape == MATCH:
            return float(
                _n_pairs(np.bincount(self.table[self.table >= 0].astype(int)), False).sum()
            )
        if self.shape in (TIE_PARTNERS, PAIR_PARTNERS):
            return float(_n_pairs(n, directed) * sum(part.table[n - 2] for part in self.parts))
        return float(n * self.table[(n - 1) * (2 if directed and self.shape == DEGREE else 1)])


def edge_count(n: int) -> Statistic:
    """Return the number of ties among `n` nodes, as a statistic."""
    return Statistic("edges", Words("ties", "all pairs"), BOTH_ENDS, np.full(n, 0.5))


def _n_pairs(n: int | Ints, directed: bool) -> Floats:
    return np.asarray(n * (n - 1) / (1 if directed else 2))
