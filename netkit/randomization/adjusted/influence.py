"""Among people who began alike, did change follow their friends' values over the step?

The statistic is Σ residual change × friends' mean of (earlier + later) / 2. Changes are permuted,
the friends' along with everyone's, and each replicate is regressed on the covariates afresh.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.compute.kernel_rng import new_state
from netkit.core.stats.resampling import block_sizes
from netkit.core.stats.strata import crossed
from netkit.randomization import kernels
from netkit.randomization.adjusted.between_groups import GroupScores, Membership
from netkit.randomization.adjusted.step_exposure import (
    Residualiser,
    StepExposure,
    always_known,
    as_columns,
)
from netkit.randomization.exposure import is_continuous, starting_groups

# The usual rule of thumb for a regression, ten cases for each predictor; it was not tuned.
_PEOPLE_PER_COLUMN = 10
# About 0.1 s of a kernel's work, after which Interrupt can act.
_WORK_PER_BATCH = 30_000_000
# A small group's own variance of change is drawn towards the common one, as if by this many more
# people. It was not tuned; `benchmarks/panels.py classes` checks the test of equal effects.
_PRIOR_PEOPLE = 10


@dataclass(frozen=True)
class Influence:
    """One step's test. The replicates are `null` less the statistic; None if it cannot be run.

    The slope of change on the friends' mean is the statistic's excess over `information`.
    `unevenness` is the estimate's variance with each person's own residual, over that with a common
    one.
    """

    gain: float
    n_changes: int
    null: Floats | None = None
    information: float = 0
    groups: GroupScores | None = None
    unevenness: float = 1


def influence_test(
    step_exposure: StepExposure,
    values: Floats,
    start: Floats,
    chosen: tuple[int, ...],
    *,
    nominal: bool,
    n_resamples: int,
    rng: np.random.Generator,
) -> Influence:
    """Test the earlier and later `values`; people began alike if they share a value of `start`."""
    known = always_known(values)
    shares = step_exposure.shares(values[0], known)
    if not shares.any():
        return Influence(np.nan, 0)
    earlier, later = as_columns(values, nominal)
    change = (later - earlier) * known[:, None]

    def friends(columns: Floats) -> Floats:
        return shares[:, None] * (step_exposure.named @ columns)

    gain, n_changes = np.vdot(change, friends(earlier)), change[shares > 0].any(axis=1).sum()
    if not n_changes:
        return Influence(gain, 0)
    adjust = _residualiser(step_exposure, np.where(known, start, np.nan), nominal, shares, chosen)
    residuals, exposure = adjust(change), adjust(friends(earlier + change / 2))
    information, noise = np.vdot(exposure, exposure), np.vdot(residuals, residuals)
    if adjust.df < 2 or noise <= 1e-18 * np.vdot(change, change):
        return Influence(gain, n_changes)
    fixed = adjust(friends(earlier + (change - residuals) / 2))
    linear, quadratic, noises = _replicates(
        step_exposure, adjust, change, fixed, shares, n_resamples, rng
    )
    # A shuffle turns what the covariates explained into noise, so replicates are scaled back.
    ratios = np.where(noises > 1e-12 * noise, noise / np.maximum(noises, 1e-12 * noise), 0)
    null = linear * np.sqrt(ratios) + quadratic * ratios / 2 - np.vdot(residuals, exposure)
    rounding = 1e-9 * np.sqrt(noise) * max(np.sqrt(information), np.sqrt(noise))
    null[np.abs(null) <= rounding] = 0
    if not null.any() or information <= 1e-18 * noise:
        return Influence(gain, n_changes)
    groups = _by_group(step_exposure.membership, residuals, exposure, shares > 0, null)
    left = (residuals - exposure * np.vdot(residuals, exposure) / information)[shares > 0]
    own = (left * exposure[shares > 0]).sum(axis=1)
    even = np.vdot(left.T @ left, exposure.T @ exposure) / len(left)
    unevenness = own @ own / even if even > 0 else 1
    return Influence(gain, n_changes, null, float(information), groups, unevenness)


def _by_group(
    membership: Membership, residuals: Floats, exposure: Floats, tested: Mask, null: Floats
) -> GroupScores:
    """Split the statistic's excess, and its variance over the replicates, among the groups."""
    statistics, information, squares, people = (
        membership.sums(tested * each.sum(axis=1))
        for each in (residuals * exposure, exposure**2, residuals**2, tested[:, None])
    )
    common = np.vdot(residuals, residuals) / people.sum()
    noise = (squares + _PRIOR_PEOPLE * common) / (people + _PRIOR_PEOPLE)
    noise *= information > 1e-9 * information.sum()
    # Taking out the cells' means lowers each group's statistic in proportion to its noise.
    expected = (null.mean() + statistics.sum()) * noise / noise.sum()
    variances = null.var() * noise * information / (noise @ information)
    return GroupScores(statistics - expected, information, variances, people)


def _residualiser(
    step_exposure: StepExposure,
    start: Floats,
    nominal: bool,
    shares: Floats,
    chosen: tuple[int, ...],
) -> Residualiser:
    known, levels = ~np.isnan(start), np.full(len(start), -1)
    levels[known] = starting_groups(start[known], nominal)
    cells = crossed(crossed(step_exposure.strata, levels), 1 * (shares > 0))
    covariates = step_exposure.covariates(chosen)
    if not nominal:
        own = np.nan_to_num((start - np.nanmean(start)) / (np.nanstd(start) or 1))[:, None]
        # A trend has more room at one end of a scale than at the other.
        if known.sum() - cells.max() >= 2 * _PEOPLE_PER_COLUMN * covariates.shape[1]:
            covariates = np.hstack([covariates, own * covariates])
        if is_continuous(start):  # within a band, one's own value still predicts both sides
            covariates = np.hstack([covariates, own])
    return Residualiser(cells, covariates, known)


def _replicates(
    step_exposure: StepExposure,
    adjust: Residualiser,
    change: Floats,
    fixed: Floats,
    shares: Floats,
    n_resamples: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats, Floats]:
    """Return e·fixed, e·Be and e·e for each replicate's residuals e; Be is their friends' mean.

    Only people who differ from their cell's usual change cost time. With D those differences, m
    their cells' means and Z the covariates' basis, e = D − m − Z ZᵀD.
    """
    cells, basis, named, shares_by_row = (
        adjust.cells,
        adjust.basis,
        step_exposure.named,
        shares[:, None],
    )
    differences = change - change[_most_usual(change, cells)]
    movers = np.flatnonzero(differences.any(axis=1))
    movers = movers[np.argsort(cells[movers], kind="stable")]
    means = adjust.means(differences)
    stack = np.hstack([means, basis])
    onward = shares_by_row * (named @ stack)
    (onward_means, onward_basis), (both_means, both_basis) = (
        np.split(each, [means.shape[1]], axis=1)
        for each in (onward, onward + named.T @ (shares_by_row * stack))
    )
    bounds, mover_bounds = (
        np.append(0, np.bincount(each, minlength=len(adjust.sizes)).cumsum())
        for each in (cells, cells[movers])
    )
    arguments = (
        differences[movers], mover_bounds, np.argsort(cells, kind="stable"), bounds,
        step_exposure.lists, shares, np.stack([fixed, both_means], axis=2),
        np.hstack([basis, both_basis]), new_state(rng),
    )  # fmt: skip
    work = len(movers) * change.shape[1] * (named.nnz // len(cells) + 2 * basis.shape[1] + 5)
    batches = [
        kernels.place_differences(*arguments, size)
        for size in block_sizes(n_resamples, max(1, _WORK_PER_BATCH // work))
    ]
    linear, with_means, between = np.vstack([own for own, _ in batches]).T
    slopes, with_basis = np.split(np.vstack([shared for _, shared in batches]), 2, axis=2)
    through_basis = means.T @ both_basis - with_basis + slopes @ (basis.T @ onward_basis)
    quadratic = between - with_means + np.vdot(means, onward_means)
    quadratic += (through_basis * slopes).sum(axis=(1, 2))
    return linear, quadratic, ((differences - means) ** 2).sum() - (slopes**2).sum(axis=(1, 2))


def _most_usual(change: Floats, cells: Ints) -> Ints:
    """For each person, find someone whose change is the commonest in their cell."""
    kinds = change[:, 0] if change.shape[1] == 1 else change @ np.arange(change.shape[1])
    alike = crossed(cells, pd.factorize(kinds)[0])
    order = np.lexsort((np.bincount(alike)[alike], cells))
    return order[np.bincount(cells).cumsum() - 1][cells]
