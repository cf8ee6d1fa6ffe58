"""One p-value from several questions that were asked on the same shuffles."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.stats.resampling import monte_carlo_pvalue
from netkit.dependence.effects import Effect

# Each part's share of the level. Position is the one that can find any kind of relation.
WEIGHTS = {"position": 4 / 9, "ties": 3 / 9, "degree": 2 / 9}
# Of the ties' share, this much goes to likeness, which is far more common than its opposite.
_ALIKE = 0.8


class Part(NamedTuple):
    """One question's score for the data and then each shuffle, and its answer."""

    scores: Floats
    effect: Effect


def tabulate(parts: dict[str, Part]) -> pd.DataFrame:
    """Give each part its own p-value, and one that allows for the others.

    Every row, the data's and the shuffles', is scored by its smallest weighted p-value. All rows
    are treated alike, so the test is exact however the parts depend on each other.
    """
    table = pd.DataFrame([part.effect for part in parts.values()], pd.Index(parts, name="part"))
    scores = np.column_stack([part.scores for part in parts.values()])
    surprise = np.apply_along_axis(_surprise, 0, scores) + np.log([WEIGHTS[name] for name in parts])
    own = monte_carlo_pvalue(scores[0], scores[1:])
    adjusted = monte_carlo_pvalue(surprise[0], surprise[1:].max(axis=1, keepdims=True))
    findings = table.pop("finding")
    return table.assign(pvalue=own, pvalue_adjusted=adjusted, finding=findings)


def either_way(likeness: Floats) -> Floats:
    """Score both tails of the tied nodes' likeness."""
    return np.maximum(
        _surprise(likeness) + np.log(_ALIKE), _surprise(-likeness) + np.log(1 - _ALIKE)
    )


def _surprise(scores: Floats) -> Floats:
    """Return minus the log of each row's p-value.

    The top row gets more by its lead, as in an exponential tail. Ranks alone would let the top
    shuffle of every other part tie with it, however far out it is.
    """
    order = np.argsort(-scores)
    falling = scores[order]
    is_last_of_tie = np.append(-np.diff(falling) > 1e-9, True)
    as_large = np.flatnonzero(is_last_of_tie)[np.cumsum(is_last_of_tie) - is_last_of_tie] + 1
    surprise = np.empty(len(scores))
    surprise[order] = np.log(len(scores) / as_large)
    tail = falling[1 : 2 + max(5, len(scores) // 10)]
    if as_large[0] == 1:
        surprise[order[0]] += (falling[0] - falling[1]) / max((tail - tail[-1]).mean(), 1e-3)
    return surprise
