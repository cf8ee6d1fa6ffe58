"""Intervals for correlations that agree with the test of the same question."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

LEVEL = 0.05


class Estimate(NamedTuple):
    """A correlation before its test is known. The standard errors are on Fisher's scale.

    `centre` is `effect` without any bias that is customary in it, and `direction` is the sign that
    the `finding` claims. `null_se` holds if there is no relation, and `se` at the estimate.
    `n_candidates` counts the correlations of which this was the strongest, and `is_pooled` says
    that the test was of their sum, and so does not vouch for this one.
    """

    effect: float
    centre: float
    null_se: float
    se: float
    direction: int
    finding: str
    n_candidates: int = 1
    is_pooled: bool = False

    def interval(self, pvalue: float, n_shuffles: int) -> tuple[float, float]:
        """Give the interval, which excludes zero just if the question's own p-value is small.

        Like Wilson's interval for a proportion, it judges each true value by the standard error
        at that value, taken to run linearly from `null_se` to `se`. It holds for all candidates at
        once (Bonferroni), and so for the strongest too. It is NaN where none would agree.
        """
        if not np.isfinite(self.se) or abs(self.centre) > 1 - 1e-9:
            return np.nan, np.nan
        sign, size = np.copysign(1, self.centre), np.arctanh(abs(self.centre))
        quantile = -ndtri(LEVEL / 2 / self.n_candidates)
        null_reach, reach = quantile * self.null_se, quantile * self.se
        near, far = size - null_reach, size + max(null_reach, reach)
        if near > 0:
            near *= size / (near + reach)
            # Beyond the estimate, the line is followed no further than to twice the reach.
            far = max(far, size + reach / max(0.5, 1 - (reach - null_reach) / size))
        if pvalue > LEVEL >= 1 / (1 + n_shuffles):
            near = min(near, 0)
        elif pvalue <= LEVEL:
            if self.direction * self.effect <= 0 or (near <= 0 and self.is_pooled):
                return np.nan, np.nan
            if near <= 0:  # the shuffles know better than the normal curve (Miettinen's limit)
                mid_pvalue = pvalue - 0.5 / (1 + n_shuffles)
                near = size * (1 - ndtri(LEVEL / 2) / ndtri(mid_pvalue / 2))
        ends = *(sign * np.tanh([near, far]) + 0.0), self.effect
        return float(min(ends)), float(max(ends))
