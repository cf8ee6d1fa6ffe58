"""One p-value per node from the two tests, and whether more simulation could change its verdict."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from netkit.core.base.arrays import Floats
from netkit.ergm.outliers.unexpected_ties import UnexpectedTies

# Each test's share of the error rate. The test of the counts gets most, because it finds a planted
# outlier far more often than that of influence does (benchmarks/outliers.py).
SHARES = {"ties": 0.8, "influence": 0.2}
# The chance, on each side, that a p-value from endless simulation lies outside its interval.
_RISK = 0.01


class Evidence(NamedTuple):
    """One test's p-values by node, which allow for looking at every node, and its simulations."""

    pvalues: Floats
    n_graphs: int


@dataclass(frozen=True, eq=False)
class Verdicts:
    """The `table` that `overall` makes, and the test of the nodes' counts behind it."""

    table: pd.DataFrame
    ties: UnexpectedTies | None

    @classmethod
    def by_influence(cls, pvalues: pd.Series) -> "Verdicts":
        """Go by the test of influence alone, for a saved result that has no other."""
        columns = dict.fromkeys(["pvalue", "low", "high"], pvalues)
        return cls(pd.DataFrame(columns).assign(test="influence"), None)

    @cached_property
    def pvalues(self) -> pd.Series:
        """The nodes' p-values, smallest first; equal ones go by the node's largest score."""
        pvalues, scores = self.table["pvalue"], np.zeros(len(self.table))
        if self.ties is not None:
            scores = self.ties.table["score"].abs().to_numpy().reshape(len(scores), -1).max(axis=1)
        return pvalues.iloc[np.lexsort((-scores, pvalues))]

    def flagged(self, alpha: float) -> pd.Index:
        """Give the ids of the unusual nodes."""
        return self.pvalues.index[self.pvalues <= alpha]

    def unusual_counts(self, node: Any, alpha: float) -> list[str]:
        """Name the counts that would each be enough to flag a node, the least expected first."""
        if self.ties is None:
            return []
        pvalues = self.ties.of_node(self.table.index.get_loc(node))["pvalue"]
        return pvalues.index[pvalues / SHARES["ties"] <= alpha].tolist()


def overall(tests: dict[str, Evidence], ids: pd.Index) -> pd.DataFrame:
    """Combine the tests by a weighted Bonferroni rule.

    By node: the `pvalue`, its Monte Carlo interval from `low` to `high`, and the `test` behind it.
    """
    each = np.array([_weighted(name, evidence) for name, evidence in tests.items()])
    table = pd.DataFrame(each.min(axis=0).clip(max=1).T, ids, ["pvalue", "low", "high"])
    return table.assign(test=np.array(list(tests))[each[:, 0].argmin(axis=0)])


def is_open(verdicts: pd.DataFrame, alpha: float) -> pd.Series:
    """Mark the nodes that more simulation could move to the other side of `alpha`."""
    return (verdicts["low"] <= alpha) & (alpha < verdicts["high"])


def in_doubt(tests: dict[str, Evidence], ids: pd.Index, alpha: float) -> list[str]:
    """Name the tests that leave some node's verdict open."""
    nodes = is_open(overall(tests, ids), alpha).to_numpy()
    return [name for name in tests if (_weighted(name, tests[name])[1, nodes] <= alpha).any()]


def _weighted(name: str, evidence: Evidence) -> Floats:
    """Return rows of p-values and of their Clopper–Pearson limits, over the test's share."""
    n = evidence.n_graphs
    hits = np.round(evidence.pvalues * (n + 1)) - 1
    low = np.where(hits > 0, betaincinv(hits.clip(1), n - hits + 1, _RISK), 0)
    high = np.where(hits < n, betaincinv(hits + 1, (n - hits).clip(1), 1 - _RISK), 1)
    return np.array([evidence.pvalues, low, high]) / SHARES[name]
