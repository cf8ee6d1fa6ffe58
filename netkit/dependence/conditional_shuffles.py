"""Shuffles that keep an attribute's relation with the controls (Berrett et al. 2020).

Node i has the value x with a probability proportional to h(x) exp(leaning[i] · score(x)). Given
the values that occur, h cancels, so nothing is assumed about the attribute's overall distribution.
For categories, whose scores are indicators, this is multinomial logistic regression.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import sparse
from scipy.special import expit, log_expit

from netkit.core.base.arrays import Floats, Ints
from netkit.core.stats.resampling import stream
from netkit.dependence.coding import Labels
from netkit.dependence.shuffles import Strata

# Swaps proposed for each node. Any number gives a valid test, and too few only lose power.
_SWAPS_PER_NODE = 10
# The model is fitted to random pairs of nodes: this many for each node, up to a limit.
_PAIRS_PER_NODE, _MOST_PAIRS = 20, 40_000
# The prior SD of a straight line's coefficient, in log odds per SD; a curve's falls with its order.
_PRIOR_SD = 4.0
# The key of the stream that leads from the data to the common start; a block's key has one number.
_START = (0, 0)


@dataclass(frozen=True)
class ConditionalShuffles:
    """Each node's `leanings`, and the `scores` of each point of the attributes."""

    leanings: Floats
    scores: Floats

    @classmethod
    def fit(
        cls, terms: Floats, orders: Floats, scores: Floats, labels: Labels, strata: Strata
    ) -> "ConditionalShuffles":
        """Fit the leanings as a regression on the `terms`.

        Of two nodes in a stratum and their two values, which has which is a logistic regression
        in which h and the stratum's own level cancel (Liang & Qin 2000).
        """
        differences = _pair_differences(strata)
        by_term, by_score = differences @ terms, differences @ scores[labels]
        weight = len(labels) / len(by_term)  # together the pairs say about as much as the nodes
        prior_sds = _PRIOR_SD / orders[:, None] ** 2

        def loss(flat: Floats) -> tuple[float, Floats]:
            coefficients = flat.reshape(len(orders), -1) * prior_sds
            log_odds = np.einsum("ij,ij->i", by_term @ coefficients, by_score)
            slope = by_term.T @ (by_score * expit(-log_odds)[:, None]) * prior_sds
            value = flat @ flat / 2 - weight * log_expit(log_odds).sum()
            return value, flat - weight * slope.ravel()

        start = np.zeros(len(orders) * scores.shape[1])
        best = scipy.optimize.minimize(loss, start, jac=True, method="L-BFGS-B", tol=1e-7).x
        return cls(terms @ (best.reshape(len(orders), -1) * prior_sds), scores)

    def shuffle(self, strata: Strata, labels: Labels, seed: int, block: int, size: int) -> Labels:
        """Return one block of labellings, each a run of swaps from one common start.

        That start is itself such a run from the data. As a run is as likely backwards as forwards,
        the data and the shuffles are then exchangeable, however short the runs are.
        """
        from netkit.dependence.statistics.swaps import swap_at_random

        sizes = np.bincount(strata.codes)
        by_stratum = np.concatenate(strata.members)
        reach = by_stratum, (sizes.cumsum() - sizes)[strata.codes], sizes[strata.codes]

        def run(start: Labels, rng: np.random.Generator) -> Labels:
            state, n_swaps = (
                rng.integers(2**64, size=1, dtype=np.uint64),
                _SWAPS_PER_NODE * len(start),
            )
            return swap_at_random(start, self.leanings, self.scores, *reach, n_swaps, state)

        start, rng = run(labels, stream(seed, *_START)), stream(seed, block)
        return np.array([run(start, rng) for _ in range(size)])


def _pair_differences(strata: Strata) -> sparse.csr_array:
    """Draw pairs within strata; each row has 1 for one node and −1 for the other."""
    n, rng = len(strata.codes), np.random.default_rng(0)
    first: list[Ints] = []
    second: list[Ints] = []
    for _ in range(max(1, min(_PAIRS_PER_NODE, _MOST_PAIRS // n))):
        order = np.lexsort((rng.random(n), strata.codes))
        is_within = strata.codes[order[1:]] == strata.codes[order[:-1]]
        first.append(order[1:][is_within])
        second.append(order[:-1][is_within])
    nodes = sparse.eye_array(n, format="csr")
    return sparse.csr_array(nodes[np.concatenate(first)] - nodes[np.concatenate(second)])
