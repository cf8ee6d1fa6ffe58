"""Could measurement error pass for influence?

A noisy answer regresses towards the true value, which friends' answers also reveal if friends
are alike. People then seem to move towards their friends.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from netkit.core.base.arrays import Floats
from netkit.randomization.adjusted.step_exposure import (
    Residualiser,
    StepExposure,
    always_known,
    as_columns,
)


def robust_test(
    step_exposures: Sequence[StepExposure],
    values: Floats,
    chosen: tuple[int, ...],
    *,
    nominal: bool,
) -> tuple[float, float]:
    """Return z and p for the friends' earlier mean, with errors in one's own value allowed for.

    From the second step on, the value before last is an instrument for the last. The variance is
    clustered by person. `values` is wave × person.
    """
    scores, extra, bias, df = np.zeros(values.shape[1]), 0.0, 0.0, 0
    for step_exposure in step_exposures[1:]:
        step = step_exposure.step
        three = values[step.wave - 1 : step.wave + 2, step.nodes]
        shares = step_exposure.shares(three[1], always_known(three))
        if not (used := shares > 0).any():
            continue
        adjust = Residualiser(step_exposure.strata, step_exposure.covariates(chosen), used)
        columns = as_columns(three, nominal)
        instrument, earlier, later = map(adjust, columns)
        strength = np.vdot(instrument, earlier)
        if adjust.df < 4 or abs(strength) <= 1e-9 * np.vdot(earlier, earlier):
            continue
        exposure = adjust(shares[:, None] * (step_exposure.named @ columns[1]))
        residuals = later - earlier * np.vdot(instrument, later) / strength
        if np.vdot(residuals, residuals) <= 1e-18 * np.vdot(later, later):
            continue
        exposure -= instrument * np.vdot(earlier, exposure) / strength
        own = (residuals * exposure).sum(axis=1)
        scores[step.nodes] += own
        extra += own @ own * (used.sum() / (adjust.df - 1) - 1)
        df = max(df, adjust.df - 1)

        # One's error is in one's residual and in one's friends' exposure. That joins the scores of
        # mutual friends, and shifts the total once the strata's means are taken out.
        error = residuals.T @ earlier / adjust.df
        averaging = step_exposure.named.multiply(shares[:, None]).multiply(used).tocsr()
        extra += np.vdot(error, error.T) * averaging.multiply(averaging.T).sum()
        within = (adjust.members.T @ averaging @ adjust.members).diagonal() / adjust.sizes
        bias -= np.trace(error) * (within.sum() + np.vdot(adjust.basis, averaging @ adjust.basis))
    if not (variance := scores @ scores + extra) > 0:
        return np.nan, np.nan
    z = (scores.sum() - bias) / np.sqrt(variance)
    return z, 2 * scipy.stats.t.sf(abs(z), df)


def explaining_reliability(
    step_exposures: Sequence[StepExposure],
    values: Floats,
    chosen: tuple[int, ...],
    *,
    nominal: bool,
) -> float:
    """Return the share of true variance in the answers at which the influence would be zero.

    It follows from the errors-in-variables correction to the regression of the later value on the
    earlier one and the friends' mean. It is 0 if no amount of error would do.
    """
    moments, variance = np.zeros((3, 3)), 0.0
    for step_exposure in step_exposures:
        two = values[
            step_exposure.step.wave : step_exposure.step.wave + 2, step_exposure.step.nodes
        ]
        known = always_known(two)
        shares = step_exposure.shares(two[0], known)
        if not (used := shares > 0).any():
            continue
        adjust = Residualiser(step_exposure.strata, step_exposure.covariates(chosen), used)
        earlier, later = as_columns(two, nominal)
        midway = np.where(known[:, None], (earlier + later) / 2, earlier)
        exposure = shares[:, None] * (step_exposure.named @ midway)
        adjusted = np.array([adjust(each).ravel() for each in (earlier, later, exposure)])
        moments += adjusted @ adjusted.T
        variance += adjust.df * earlier[used].var(axis=0).sum()
    (own, lasting, alike), follows = moments[0], moments[1, 2]
    if min(lasting, alike, follows, variance) <= 0:
        return 0.0
    errors = own - lasting * alike / follows
    # The errors cannot exceed what the later value leaves unexplained of the earlier one.
    if errors > own - lasting**2 / moments[1, 1]:
        return 0.0
    return float(np.clip(1 - errors / variance, 0, 1))
