"""Could measurement error pass for influence?

A noisy answer regresses towards the true value, which friends' answers also reveal if friends
are alike. People then seem to move towards their friends. The functions here allow for that with a
third wave, correct for it with a known reliability, or find the reliability that would explain it.
All take `values` as wave × person.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netkit.core.base.arrays import Floats, Mask
from netkit.randomization.adjusted.between_groups import Estimate, GroupScores
from netkit.randomization.adjusted.step_exposure import (
    Residualiser,
    StepExposure,
    always_known,
    as_columns,
)

# A regression on two columns needs a few people to spare before it has a variance to speak of.
_LEAST_DF = 4


@dataclass(frozen=True)
class StepScores:
    """One step's score for each person of the panel, and what their sum's variance has besides."""

    scores: Floats
    further_variance: float
    df: int
    groups: GroupScores


def combine_scores(steps: Sequence[StepScores]) -> tuple[Estimate, GroupScores] | None:
    """Estimate the slope over some steps, with the variance clustered by person."""
    if not steps:
        return None
    scores = np.sum([step.scores for step in steps], axis=0)
    variance = scores @ scores + sum(step.further_variance for step in steps)
    groups = GroupScores.total(step.groups for step in steps)
    information = groups.information.sum()
    if not variance > 0:
        return None
    value, error = groups.scores.sum() / information, np.sqrt(variance) / information
    return Estimate(value, error, max(step.df for step in steps)), groups


def robust_test(
    step_exposures: Sequence[StepExposure],
    values: Floats,
    chosen: tuple[int, ...],
    varies: Mask,
    *,
    nominal: bool,
) -> tuple[float, float]:
    """Return the sign and p-value of the friends' earlier mean, allowing for errors in one's own.

    From the second step on, the value before last is an instrument for the last. `varies` marks the
    groups in which the attribute does.
    """
    steps = []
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
        if adjust.df < _LEAST_DF or abs(strength) <= 1e-9 * np.vdot(earlier, earlier):
            continue
        exposure = adjust(shares[:, None] * (step_exposure.named @ columns[1]))
        residuals = later - earlier * np.vdot(instrument, later) / strength
        if np.vdot(residuals, residuals) <= 1e-18 * np.vdot(later, later):
            continue
        exposure -= instrument * np.vdot(earlier, exposure) / strength
        own = (residuals * exposure).sum(axis=1)
        # Only the test is wanted, so each person counts alike and the slope has no unit.
        steps.append(
            _step_scores(step_exposure, adjust, shares, own, 1.0 * used, residuals.T @ earlier)
        )
    if (found := combine_scores(steps)) is None:
        return np.nan, np.nan
    estimate, clustered = found[0], found[1].among(varies).clustered()
    return np.sign(estimate.value), max(estimate.pvalue, clustered.pvalue if clustered else 0)


def _step_scores(
    step_exposure: StepExposure,
    adjust: Residualiser,
    shares: Floats,
    own: Floats,
    information: Floats,
    passed_on: Floats,
) -> StepScores:
    """Complete people's `own` scores; `passed_on` is Σ residual × what others are exposed to.

    A person's error enters twice: in their own residual, and in the exposure of everyone who names
    them. So the scores of mutual friends are correlated, and taking out the strata's means shifts
    the total. Both follow from the covariance between those two entries.
    """
    used, covariance = shares > 0, passed_on / adjust.df
    averaging = step_exposure.named.multiply(shares[:, None]).multiply(used).tocsr()
    mutual = np.vdot(covariance, covariance.T) * averaging.multiply(averaging.T).sum()
    within = (adjust.members.T @ averaging @ adjust.members).diagonal() / adjust.sizes
    shift = -np.trace(covariance) * (within.sum() + np.vdot(adjust.basis, averaging @ adjust.basis))
    scores, sums = np.zeros(step_exposure.step.context.shape[0]), step_exposure.membership.sums
    scores[step_exposure.step.nodes] = own
    by_group = sums(own - shift * information / information.sum()), sums(information)
    return StepScores(
        scores,
        mutual + own @ own * (used.sum() / (adjust.df - 1) - 1),
        adjust.df - 1,
        GroupScores(*by_group, by_group[1], sums(used)),
    )


class _Regression:
    """One step's later value on the earlier one and the friends' mean, net of the covariates."""

    def __init__(
        self, step_exposure: StepExposure, two: Floats, chosen: tuple[int, ...], nominal: bool
    ) -> None:
        known = always_known(two)
        self.shares = step_exposure.shares(two[0], known)
        used = self.shares > 0
        self.adjust = Residualiser(step_exposure.strata, step_exposure.covariates(chosen), used)
        earlier, later = as_columns(two, nominal)
        midway = np.where(known[:, None], (earlier + later) / 2, earlier)
        exposure = self.shares[:, None] * (step_exposure.named @ midway)
        self.earlier, self.later, self.exposure = map(self.adjust, (earlier, later, exposure))
        adjusted = np.array([each.ravel() for each in (self.earlier, self.later, self.exposure)])
        self.moments = adjusted @ adjusted.T
        # Each person's part in the sum of squares of the earlier answers, had nothing been taken
        # out but degrees of freedom. Reliability is the share of it that is not error.
        centred = earlier - earlier[used].sum(axis=0) / max(1, used.sum())
        self.squares = used * (centred**2).sum(axis=1) * self.adjust.df / max(1, used.sum())


def corrected_scores(
    step_exposure: StepExposure,
    two: Floats,
    chosen: tuple[int, ...],
    reliability: float,
    *,
    nominal: bool,
) -> StepScores | None:
    """Test a step's earlier and later values, of which 1 − `reliability` of the variance is error.

    This is the errors-in-variables correction (Fuller 1987): the errors' sum of squares is taken
    from those of the earlier value and of the friends' mean. None if nothing is left of either.
    """
    fit = _Regression(step_exposure, two, chosen, nominal)
    if fit.adjust.df < _LEAST_DF:
        return None
    errors = (1 - reliability) * fit.squares
    own, lasting, alike = fit.moments[0]
    if own > 1e-12 * fit.moments[1, 1]:
        if own <= errors.sum():
            return None
        on_earlier, of_exposure = lasting / (own - errors.sum()), alike / (own - errors.sum())
    else:  # everyone began alike, as those at risk of adopting do
        on_earlier = of_exposure = 0
    # A friend's midway value averages two errors, and each friend counts for `shares`.
    in_exposure = errors.sum() / (fit.shares > 0).sum() * fit.shares.sum() / 2
    information = fit.moments[2, 2] - of_exposure * alike - in_exposure
    residuals = fit.later - on_earlier * fit.earlier
    exposure = fit.exposure - of_exposure * fit.earlier
    if information <= 1e-9 * fit.moments[2, 2] or np.vdot(residuals, residuals) <= 1e-18 * own:
        return None
    scores = (residuals * exposure).sum(axis=1) - on_earlier * of_exposure * errors
    squares = (exposure**2).sum(axis=1)
    passed_on = residuals.T @ (fit.earlier + fit.later) / 2
    return _step_scores(
        step_exposure, fit.adjust, fit.shares, scores, information * squares / squares.sum(),
        passed_on,
    )  # fmt: skip


def explaining_reliabilities(
    step_exposures: Sequence[StepExposure],
    steps: Sequence[Floats],
    chosen: tuple[int, ...],
    *,
    nominal: bool,
) -> list[float]:
    """Return the reliability at which influence would be zero, in each step and then in all.

    `steps` holds each one's earlier and later values. It is 0 if no amount of error would do.
    """
    fits = [
        _Regression(step_exposure, two, chosen, nominal)
        for step_exposure, two in zip(step_exposures, steps, strict=True)
    ]
    return [_explaining(some) for some in (*([fit] for fit in fits), fits)]


def _explaining(fits: Sequence[_Regression]) -> float:
    moments = np.sum([fit.moments for fit in fits], axis=0)
    variance = sum(fit.squares.sum() for fit in fits)
    (own, lasting, alike), follows = moments[0], moments[1, 2]
    if min(lasting, alike, follows, variance) <= 0:
        return 0.0
    errors = own - lasting * alike / follows
    # The errors cannot exceed what the later value leaves unexplained of the earlier one.
    if errors > own - lasting**2 / moments[1, 1]:
        return 0.0
    return float(np.clip(1 - errors / variance, 0, 1))
