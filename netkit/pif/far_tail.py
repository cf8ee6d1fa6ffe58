"""P-values below what a small sample of null scores can resolve."""

import numpy as np

from netkit.core.base.arrays import Floats

_TOP = 10
# The scores are on about the scale of a standard normal variable, but the sparse prior rounds most
# of them to zero. So the tail starts no lower, and falls no faster, than that of such a variable.
_LOWEST_START, _SMALLEST_SCALE = 2.0, 0.5
# A sample with a low maximum also has a small scale, which would count the same luck twice. With
# this margin, the p-values are valid even if the tail is exponential.
_MARGIN = 1.5


def beyond_all(scores: Floats, null: Floats) -> Floats:
    """Return the chance that a null score which exceeds all of `null` also reaches each score.

    A counted p-value stops at one over the number of null scores, which is too large to survive a
    correction for testing everyone. Multiplying by this lets it go on falling. The tail is taken
    as exponential, with the scale of the top few null scores and allowing for that scale's error.
    """
    top = np.sort(null)[-_TOP - 1 :]
    if len(top) <= _TOP:
        return np.ones_like(scores)
    scale = max(_SMALLEST_SCALE, _MARGIN * (top[1:] - top[0]).mean())
    gaps = np.maximum(0, scores - max(top[-1], _LOWEST_START))
    return (1 + gaps / (_TOP * scale)) ** -_TOP
