"""Standard errors and score tests, from a sample drawn at the estimate."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from netkit.core.base.arrays import Floats, Ints
from netkit.core.data.groups import FEWEST_GROUPS
from netkit.saom.estimation.sampling import Moments, inverse


@dataclass(frozen=True)
class Errors:
    """The estimates' covariance under the model, and their errors by the groups' disagreement.

    The model takes every group to have the same parameters. If they do not, its errors are too
    small for a claim about such groups in general. So each test must pass under both errors.
    """

    covariance: Floats
    between_groups: Floats  # 0 if there are too few groups
    n_groups: int

    @classmethod
    def of(cls, moments: Moments, scale: Floats) -> "Errors":
        """Compute D⁻¹ Σ D⁻ᵀ; `scale` is 1, or a rate's value to undo its log scale."""
        solving = scale[:, None] * _solving(moments)
        between = _between_groups(moments.by_group @ solving.T).diagonal()
        covariance = solving @ moments.covariance @ solving.T
        return cls(covariance, np.sqrt(between), len(moments.by_group))

    @property
    def within(self) -> Floats:
        """The standard errors under the model."""
        return np.sqrt(self.covariance.diagonal())

    @property
    def larger(self) -> Floats:
        """The larger of the two errors."""
        return np.maximum(self.within, self.between_groups)

    def pvalues(self, estimates: Floats) -> Floats:
        """Test each estimate against 0."""
        pvalues = 2 * special.ndtr(-np.abs(estimates) / self.within)
        if self.n_groups < FEWEST_GROUPS:
            return pvalues
        ratios = np.abs(estimates) / self.between_groups.clip(1e-300)
        return np.maximum(pvalues, 2 * special.stdtr(self.n_groups - 1, -ratios))

    def margins(self, alpha: float) -> Floats:
        """Give half the width of the intervals that agree with `pvalues`."""
        t = special.stdtrit(max(1, self.n_groups - 1), alpha / 2)
        return np.maximum(-special.ndtri(alpha / 2) * self.within, -t * self.between_groups)


def _solving(moments: Moments) -> Floats:
    """Invert the derivatives, after scaling them so that no attribute's unit matters."""
    rows, columns = (
        np.sqrt(each.diagonal()).clip(1e-300) for each in (moments.covariance, moments.information)
    )
    return np.linalg.pinv(moments.derivatives / np.outer(rows, columns)) / np.outer(columns, rows)


def _between_groups(shares: Floats) -> Floats:
    """Estimate the covariance of a sum from the groups' shares of it."""
    n_groups, centred = len(shares), shares - shares.mean(axis=0)
    if n_groups < FEWEST_GROUPS:
        return np.zeros((shares.shape[1],) * 2)
    return centred.T @ centred * n_groups / (n_groups - 1)


def restricted(moments: Moments, kept: Ints) -> Moments:
    """Keep some of the parameters, with their statistics."""
    block = np.ix_(kept, kept)
    return Moments(
        moments.deviations[kept],
        moments.covariance[block],
        moments.derivatives[block],
        moments.information[block],
        moments.by_group[:, kept],
    )


def newton_step(moments: Moments) -> Floats:
    """Return the change of parameters that would remove the deviations, to first order."""
    return -_solving(moments) @ moments.deviations


def score_test(moments: Moments, estimated: Ints, tested: Ints) -> dict[str, Any]:
    """Test whether the `tested` statistics are further from their targets than chance allows.

    Part of their deviation only echoes that of the `estimated` statistics, which the fit removed.
    The test takes that part out first (Schweinberger 2012).
    """
    contrasts = np.eye(len(moments.deviations))[tested]
    slopes = moments.derivatives[np.ix_(tested, estimated)]
    contrasts[:, estimated] = -slopes @ _solving(restricted(moments, estimated))
    left, covariance = contrasts @ moments.deviations, contrasts @ moments.covariance @ contrasts.T
    precision = inverse(covariance)
    df = round(float(np.trace(precision @ covariance)))
    statistic = float(left @ precision @ left)
    pvalue = special.chdtrc(df, statistic)
    # Rao and Scott's correction: divide by how much more the groups vary than the model expects.
    excess = np.trace(precision @ _between_groups(moments.by_group @ contrasts.T)) / df
    if excess > 0:
        df_between = df * (len(moments.by_group) - 1)
        pvalue = max(pvalue, special.fdtrc(df, df_between, statistic / df / excess))
    return {"statistic": statistic / max(1, excess), "df": df, "pvalue": float(pvalue)}
