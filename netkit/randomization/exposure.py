"""The exposure test: among people who began alike, did change follow their friends' values?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.kernel_rng import new_state
from netkit.core.stats.resampling import block_sizes
from netkit.randomization import kernels
from netkit.randomization.neighbour_lists import Lists

# Rating scales have at most 11 points. With more values, people begin alike within bands, which
# should be narrow and yet leave enough people to permute. These are rules of thumb; their false
# alarms are in `benchmarks/panels.py other_surveys`.
_MOST_LEVELS, _PEOPLE_PER_BAND, _MOST_BANDS = 12, 10, 50
# About 0.1 s of a kernel's work, after which Interrupt can act.
_MOVES_PER_BATCH = 10_000_000


@dataclass(frozen=True)
class Exposure:
    """The observed gain, its replicates, and how many people's values changed."""

    gain: float
    null: Floats
    n_changes: int


def is_continuous(earlier: Floats) -> bool:
    """Say whether too few people share a value for the values themselves to be strata."""
    return len(np.unique(earlier[~np.isnan(earlier)])) > _MOST_LEVELS


def starting_groups(earlier: Floats, nominal: bool) -> Ints:
    """Group people by earlier value, or by bands of it."""
    levels, groups = np.unique(earlier, return_inverse=True)
    if nominal or len(levels) <= _MOST_LEVELS:
        return groups
    n_bands = int(np.clip(len(earlier) // _PEOPLE_PER_BAND, 1, _MOST_BANDS))
    return np.searchsorted(np.quantile(earlier, np.arange(1, n_bands) / n_bands), earlier)


def exposure_test(
    friend_sums: Floats,
    n_friends: Floats,
    earlier: Floats,
    later: Floats,
    strata: Ints,
    *,
    nominal: bool,
    n_resamples: int,
    rng: np.random.Generator,
) -> Exposure:
    """Permute later values within earlier value and stratum.

    The statistic is Σ later value × friends' mean earlier value; for categories, where
    `friend_sums` has a column each, it is Σ friends' share in the later category. People with no
    friend whose value is known have no exposure, and are left out.
    """
    payoffs: Floats
    tested = np.flatnonzero(~np.isnan(earlier + later) & (n_friends > 0))
    if len(tested) == 0:
        return Exposure(np.nan, np.full(n_resamples, np.nan), 0)
    earlier, later, payoffs = (
        earlier[tested],
        later[tested],
        friend_sums[tested] / n_friends[tested, None],
    )
    n_changes = int((earlier != later).sum())
    starts = starting_groups(earlier, nominal)
    groups = np.unique(starts * (strata.max() + 1) + strata[tested], return_inverse=True)[1]
    if nominal:
        rows = np.arange(len(tested))
        gain = (payoffs[rows, later.astype(int)] - payoffs[rows, earlier.astype(int)]).sum()
    else:
        gain = (later - earlier) @ payoffs[:, 0]
        if is_continuous(earlier):  # within a band, one's own value still predicts both sides
            later = _residuals(later - earlier, earlier, groups)
            payoffs = _residuals(payoffs[:, 0], earlier, groups)[:, None]

    levels, level = np.unique(later, return_inverse=True)
    frequencies = sparse.csr_array((np.ones(len(level)), (groups, level)))
    usual = frequencies.argmax(axis=1).astype(np.int64)
    movers = np.flatnonzero(level != usual[groups])
    movers = movers[np.argsort(groups[movers], kind="stable")]
    baseline = levels[usual][groups[movers]]
    weights: Floats
    if nominal:
        columns, weights, usual = (
            later[movers].astype(np.int32),
            np.ones(len(movers)),
            levels[usual].astype(np.int64),
        )
        observed = (payoffs[movers, columns] - payoffs[movers, baseline.astype(int)]).sum()
    else:
        columns, weights, usual = (
            np.zeros(len(movers), np.int32),
            later[movers] - baseline,
            np.full(len(usual), -1),
        )
        observed = weights @ payoffs[movers, 0]
    bounds, mover_bounds = (
        np.append(0, np.bincount(g, minlength=len(usual)).cumsum())
        for g in (groups, groups[movers])
    )
    people, state, lists = (
        np.argsort(groups, kind="stable"),
        new_state(rng),
        Lists(mover_bounds, columns),
    )
    drawn = np.concatenate([
        kernels.place_changes(payoffs, bounds, usual, lists, weights, people, state, size)
        for size in block_sizes(n_resamples, max(1, _MOVES_PER_BATCH // max(1, len(movers))))
    ])  # fmt: skip
    differences = drawn - observed
    differences[np.abs(differences) <= 1e-11 * np.abs(weights).sum() * np.abs(payoffs).max()] = 0
    return Exposure(float(gain), gain + differences, n_changes)


def permuted_within_start(
    earlier: Floats, later: Floats, strata: Ints, nominal: bool, rng: np.random.Generator
) -> Floats:
    """Return later values with the changes shuffled among people who began alike."""
    known = np.flatnonzero(~np.isnan(earlier + later))
    shuffled = later.copy()
    if len(known):
        groups = starting_groups(earlier[known], nominal) * (strata.max() + 1) + strata[known]
        to, source = (known[np.lexsort((key, groups))] for key in (known, rng.random(len(known))))
        shuffled[to] = later[source] + (earlier[to] - earlier[source])
    return shuffled


def _residuals(values: Floats, earlier: Floats, groups: Ints) -> Floats:
    frame = pd.DataFrame({"value": values, "earlier": earlier})
    value, slope = (frame - frame.groupby(groups).transform("mean")).to_numpy().T
    residuals = value - slope * (slope @ value) / (slope @ slope or 1)
    return np.where(np.abs(residuals) > 1e-12 * np.abs(earlier).max(), residuals, 0)
