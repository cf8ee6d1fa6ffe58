"""The few shapes that every model statistic takes.

A term only fills in a table for one of these shapes, so the sampler needs no code for it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netkit.core.arrays import Floats, Ints

# Sums over ties; the table has a value per node.
BOTH_ENDS, SENDER, RECEIVER, MATCH, DISTANCE, COVARIATE = range(6)
# Sums of table[count]: over nodes by degree, and over ties or pairs by shared partners.
DEGREE, OUT_DEGREE, IN_DEGREE, TIE_PARTNERS, PAIR_PARTNERS, MUTUAL = range(6, 12)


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

    For MATCH the table holds codes, and a negative one matches nothing. `power` belongs to
    DISTANCE and `covariate` to COVARIATE; `lam` is set if the table depends on λ.
    """

    name: str
    shape: int
    table: Floats
    power: float = 1.0
    covariate: sparse.csr_array | None = None
    lam: float | None = None

    @property
    def words(self) -> Words:
        """The statistic in words."""
        stem, _, attribute = self.name.partition(".")
        return {
            "edges": Words("ties", "all pairs"),
            "mutual": Words("mutual pairs", "pairs whose tie would be returned"),
            "nodematch": Words(
                f"ties within the same {attribute}", f"pairs of the same {attribute}"
            ),
            "absdiff": Words(
                f"units of difference in {attribute}",
                f"pairs one unit further apart in {attribute}",
            ),
            "gwesp": Words("weighted shared partners", "pairs with a shared partner", True),
        }.get(stem, Words(f"units of {self.name}", f"pairs whose tie adds one to {self.name}"))

    @property
    def is_dyadic(self) -> bool:
        """Whether a tie adds the same amount whatever the other ties are."""
        return self.shape < DEGREE

    @property
    def of_isolate(self) -> float:
        """What a node without ties adds."""
        return float(self.table[0]) if self.shape in (DEGREE, OUT_DEGREE, IN_DEGREE) else 0.0

    def among(self, nodes: Ints) -> "Statistic":
        """Keep the given nodes' attributes and covariates."""
        if not self.is_dyadic:
            return self
        covariate = None if self.covariate is None else self.covariate[nodes][:, nodes]
        return replace(self, table=self.table[nodes], covariate=covariate)

    def of_complete_graph(self, n: int, directed: bool) -> float:
        """Return the value when every pair is tied, for a statistic that is not dyadic."""
        ties = n * (n - 1) / (1 if directed else 2)
        if self.shape == MUTUAL:
            return ties / 2
        if self.shape in (TIE_PARTNERS, PAIR_PARTNERS):
            return float(ties * self.table[n - 2])
        return float(n * self.table[(n - 1) * (2 if directed and self.shape == DEGREE else 1)])


def counts_up_to(n_nodes: int) -> Floats:
    """Return every degree or number of partners that a table must cover."""
    return np.arange(2.0 * n_nodes)
