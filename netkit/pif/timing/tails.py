"""Tail probabilities for the timing test, which reach as low as the evidence does."""

import numpy as np
from scipy import special

from netkit.core.base.arrays import Floats

# With steps this small beside the standard deviation, the tail is the normal one.
_FINEST = 1e-3


def skewed_tail(excess: Floats, variance: Floats, jump: Floats) -> Floats:
    """Return the chance of such an excess in a sum of rare steps of about the size `jump`.

    The sum is taken as a shifted and scaled Poisson count with its variance. Unlike the normal
    distribution, that does not make one lucky coincidence look like strong evidence.
    """
    jump = np.maximum(jump, _FINEST * np.sqrt(variance))
    mean = variance / jump**2
    count = mean + excess / jump
    return np.where(count <= 0, 1.0, special.gammainc(count.clip(1e-300), mean))


def largest_score_pvalue(scores: Floats, parts: Floats) -> float:
    """Bound the chance that the largest of some standard normal scores is as large as it is.

    Each row of `parts` holds the independent terms of one score, and gives their correlations. The
    largest is above a level only if the first is, or if some score is while the one before it is
    not. Neighbouring windows are the most alike, so the sum of those chances is a close bound.
    """
    largest = max(scores.max(), 0) if len(scores) > 1 else scores[0]
    units = parts / np.linalg.norm(parts, axis=1, keepdims=True).clip(1e-300)
    correlations = (units[1:] * units[:-1]).sum(axis=1).clip(0, 1)
    crossings = 2 * special.owens_t(largest, np.sqrt((1 - correlations) / (1 + correlations)))
    return float(min(1, special.ndtr(-largest) + crossings.sum()))
