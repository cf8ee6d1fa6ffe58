"""Whose ties does the model not expect? Each node's counts, against simulated networks.

Three steps lead to a p-value that allows for having looked at every node and every count:

1. Each count of each node gets a score, roughly a z-score, in the data and in each simulation.
2. A score is ranked among the highest (or lowest) scores of that count in the simulations.
3. The node's best rank is compared with the best ranks of the simulations (Westfall & Young 1993).

The data and the simulations are treated alike throughout, so the scores need not be exact for the
p-value to be valid. They only have to put the right nodes first.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import rel_entr

from netkit.core.base.arrays import Floats
from netkit.core.stats.resampling import monte_carlo_pvalue
from netkit.ergm.outliers.node_counts import COVARIATE, DEGREE, RETURNED, UNLIKE, Count

# How the error rate is shared among the kinds of count, for too high a count and too low a one.
# Most goes to what people look for: hubs, and nodes with the ties of another group. These and the
# next constants were tuned on worlds like those of benchmarks/outliers.py, with other seeds.
_SHARES = {DEGREE: (0.55, 0.05), UNLIKE: (0.3, 0.02), RETURNED: (0.03, 0.07), COVARIATE: (0.1, 0.1)}
# The spread of a count leaves out this share of the nodes, the most extreme, and at least this
# many. So a few outliers do not pass for differences among everyone.
_TRIMMED_SHARE, _FEWEST_TRIMMED = 0.1, 2
# Scores are shrunk where their spread is wide for the model: not at all up to the first of these
# quantiles of the simulated spreads, and fully from the second. A sharp limit would let the seed
# decide for a network close to it.
_SHRINK_FROM, _SHRINK_FULLY = 0.75, 0.95
# Full shrinking goes this much beyond the usual spread, because unequal degrees are skewed.
_ALLOWANCE_FOR_SKEW = 1.2
# One step of scaling is exact if all nodes have the same odds, and a few are close enough if not.
_SCALING_STEPS = 3
# A share is kept this far from 0 and 1, so that the deviance is finite.
_TINY = 1e-6
# Single-precision tallies that are equal can give scores that differ by this much.
_DECIMALS = 4


@dataclass(frozen=True, eq=False)
class UnexpectedTies:
    """The outcome, from `n_graphs` simulated networks.

    `table` has, by id and count, what was `observed` and `expected`, the chances that it is
    `out_of`, the `score` and the `pvalue`. `spreads` has, by count, its `kind` and the `pvalue` for
    its varying too much among all the nodes.
    """

    table: pd.DataFrame
    spreads: pd.DataFrame
    n_graphs: int

    @property
    def pvalues(self) -> Floats:
        """Each node's smallest p-value, which already allows for its being the smallest."""
        return self.table["pvalue"].to_numpy().reshape(-1, len(self.spreads)).min(axis=1)

    def of_node(self, place: int) -> pd.DataFrame:
        """Return one node's counts, the least expected first."""
        n_counts = len(self.spreads)
        return least_expected(self.table.iloc[place * n_counts :][:n_counts].droplevel(0))

    @property
    def degree_pvalue(self) -> float:
        """The p-value for degrees that vary too much, allowing for their two directions."""
        pvalues = self.spreads.loc[self.spreads["kind"] == DEGREE, "pvalue"]
        return min(1.0, float(pvalues.min() * len(pvalues)))


def least_expected(rows: pd.DataFrame) -> pd.DataFrame:
    """Sort rows of the table by p-value, and equal ones by the size of the score."""
    return rows.iloc[np.lexsort((-rows["score"].abs(), rows["pvalue"]))]


def unexpected_ties(counts: list[Count], tallies: Floats, ids: pd.Index) -> UnexpectedTies:
    """Test every node. The first of the tallies is that of the data."""
    n_of_kind = Counter(count.kind for count in counts)
    best_of_graph, ranks, columns, spreads = np.full(len(tallies), np.inf), [], [], []
    for place, count in enumerate(counts):
        numbers, chances = (tallies[:, place, part].astype(float) for part in range(2))
        rates = numbers.sum(axis=0) / chances.sum(axis=0).clip(_TINY)
        scores, spread = _shrunk(_scores(numbers, chances, rates))
        rank = np.full(len(ids), np.inf)
        for sign, share in zip((1, -1), _SHARES[count.kind], strict=True):
            maxima, weight = (sign * scores).max(axis=1), share / n_of_kind[count.kind]
            best_of_graph = np.minimum(best_of_graph, _share_as_large(maxima, maxima) / weight)
            own = _share_as_large(sign * scores[0], maxima) / weight
            rank = np.minimum(rank, np.where(sign * scores[0] > 0, own, np.inf))
        ranks.append(rank)
        columns.append(_described(count, numbers[0], chances[0], rates, scores[0]))
        spreads.append((count.kind, float(monte_carlo_pvalue(spread[0], spread[1:]))))
    names = pd.Index([count.name for count in counts], name="count")
    table = pd.DataFrame(
        np.stack(columns, axis=1).reshape(-1, 4),
        pd.MultiIndex.from_product([ids, names]),
        ["observed", "expected", "out_of", "score"],
    )
    # The data's own best rank is among the graphs', which gives the usual (1 + r) / (1 + n).
    table["pvalue"] = _share_as_large(-np.column_stack(ranks).ravel(), -best_of_graph)
    return UnexpectedTies(table, pd.DataFrame(spreads, names, ["kind", "pvalue"]), len(tallies) - 1)


def _scores(numbers: Floats, chances: Floats, rates: Floats) -> Floats:
    """Return the signed root of the binomial deviance, by graph and node.

    In each graph all the nodes' odds are scaled until they give that graph's total. This stands in
    for refitting the model to it, without which the simulations would vary more than the data can.
    """
    totals = chances.sum(axis=1, keepdims=True).clip(_TINY)

    def overall_odds(by_node: Floats) -> Floats:
        return _odds(by_node.sum(axis=1, keepdims=True) / totals)

    odds, wanted = _odds(rates), overall_odds(numbers)
    for _ in range(_SCALING_STEPS):
        odds = odds * wanted / overall_odds(chances * odds / (1 + odds))
    expected = chances * odds / (1 + odds)
    misses = (chances - numbers).clip(0)
    deviances = 2 * (rel_entr(numbers, expected) + rel_entr(misses, chances - expected))
    return np.sign(numbers - expected) * np.sqrt(deviances.clip(0))


def _odds(shares: Floats) -> Floats:
    shares = shares.clip(_TINY, 1 - _TINY)
    return shares / (1 - shares)


def _shrunk(scores: Floats) -> tuple[Floats, Floats]:
    """Shrink the scores of each graph in which all nodes differ much, and return each spread."""
    n = scores.shape[1]
    n_kept = n - max(_FEWEST_TRIMMED, int(_TRIMMED_SHARE * n))
    squares = np.sort((scores - np.median(scores, axis=1, keepdims=True)) ** 2, axis=1)
    spreads = np.sqrt(squares[:, :n_kept].mean(axis=1)).round(_DECIMALS)
    usual, start, full = np.quantile(spreads, [0.5, _SHRINK_FROM, _SHRINK_FULLY])
    if usual > 0 and full > start:
        progress = ((spreads - start) / (full - start)).clip(0, 1)
        scores = scores / (1 + progress * (_ALLOWANCE_FOR_SKEW * spreads / usual - 1))[:, None]
    return scores.round(_DECIMALS), spreads


def _share_as_large(values: Floats, among: Floats) -> Floats:
    """Return for each value the share of `among` that is at least as large."""
    return (len(among) - np.searchsorted(np.sort(among), values)) / len(among)


def _described(
    count: Count, numbers: Floats, chances: Floats, rates: Floats, scores: Floats
) -> Floats:
    """Return a row per node for the table; an amount is shown as its mean in its own units."""
    observed, expected = numbers, chances * rates
    if count.scale is not None:
        least, most = count.scale
        shares = np.divide(numbers, chances, out=np.full(len(rates), np.nan), where=chances > 0)
        observed, expected = (least + (most - least) * each for each in (shares, rates))
    return np.column_stack([observed, expected, chances, scores])
