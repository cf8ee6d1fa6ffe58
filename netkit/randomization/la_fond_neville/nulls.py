"""Observed gains and their replicates for one transition, a column per attribute."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.core.stats.resampling import block_sizes, stream
from netkit.randomization.autocorrelation import Snapshot, TieGain, autocorrelation
from netkit.randomization.exposure import Exposure, exposure_test, permuted_within_start
from netkit.randomization.la_fond_neville.choice import Shuffle, changed_flags, changed_sums
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables

# Replicates per random stream. It is fixed so that results do not depend on the number of workers.
BLOCK = 50

Map = Callable[[Callable[..., Any], list[tuple[Any, ...]]], list[Any]]


@dataclass(frozen=True)
class Gains:
    """A gain is NaN if nothing was observed. `tallies` counts picks, moved ones and fallbacks."""

    observed: Floats
    null: Floats
    n_changes: Ints
    tallies: Ints | None


def _snapshots(variables: Variables, step: Transition, match: bool) -> tuple[Snapshot, Snapshot]:
    """Return the earlier and later values of those who gave both."""
    first, second = (Snapshot.of(variables, step.wave + i, step.nodes, match=match) for i in (0, 1))
    return first.known_also_in(second), second.known_also_in(first)


def _between(snapshot: Snapshot, step: Transition, pairs: Ints) -> Floats:
    return autocorrelation(snapshot.sums(pairs), snapshot.totals(step))[0]


def _gathered(
    observed: Floats, blocks: list[tuple[Floats, Ints]], known: Floats, n_changes: Floats
) -> Gains:
    unknown = np.where(known > 0, 0, np.nan)
    null = np.vstack([gains for gains, _ in blocks])
    tallies = np.sum([counted for _, counted in blocks], axis=0)
    return Gains(observed + unknown, null + unknown, n_changes.astype(int), tallies)


def homophily_gains(
    variables: Variables,
    step: Transition,
    *,
    match: bool,
    sampler: str,
    n_resamples: int,
    seed: int,
    run: Map,
) -> Gains:
    """C(Xₜ, Gₜ₊₁) − C(Xₜ, Gₜ), against ties that change by choice at random."""
    gain = TieGain(variables, step, match)
    shuffle = Shuffle.of_ties(step, sampler, stream(seed, step.wave, 0))
    tasks = [
        (gain.snapshot, gain.totals, gain.earlier, shuffle, stream(seed, step.wave, 0, block), size)
        for block, size in enumerate(block_sizes(n_resamples, BLOCK))
    ]
    blocks = [(values - gain.before, tallies) for values, tallies in run(_tie_block, tasks)]
    return _gathered(gain.observed, blocks, gain.totals[0], gain.n_changes)


def _tie_block(
    snapshot: Snapshot,
    totals: Floats,
    base: Floats,
    shuffle: Shuffle,
    rng: np.random.Generator,
    size: int,
) -> tuple[Floats, Ints]:
    values, tallies = [], np.zeros(3, np.int64)
    for batch in shuffle.batches(rng, size):
        values.append(autocorrelation(changed_sums(snapshot, base, batch), totals))
        tallies += batch[2].sum(axis=0)
    return np.vstack(values), tallies


def choice_gains(
    variables: Variables,
    step: Transition,
    *,
    match: bool,
    sampler: str,
    n_resamples: int,
    seed: int,
    run: Map,
) -> Gains:
    """C(Xₜ₊₁, Gₜ) − C(Xₜ, Gₜ), against flags that change by choice at random."""
    earlier, later = _snapshots(variables, step, match)
    pairs, shuffle = (
        step.pairs(step.earlier),
        Shuffle.of_flags(earlier, later, sampler, stream(seed, step.wave, 1)),
    )
    before = _between(earlier, step, pairs)
    tasks = [
        (earlier, later, shuffle, step, pairs, stream(seed, step.wave, 1, block), size)
        for block, size in enumerate(block_sizes(n_resamples, BLOCK))
    ]
    blocks = [(values - before, tallies) for values, tallies in run(_flag_block, tasks)]
    n_changes = (earlier.flags != later.flags).sum(axis=0)
    return _gathered(
        _between(later, step, pairs) - before, blocks, earlier.totals(step)[0], n_changes
    )


def _flag_block(
    earlier: Snapshot,
    later: Snapshot,
    shuffle: Shuffle,
    step: Transition,
    pairs: Ints,
    rng: np.random.Generator,
    size: int,
) -> tuple[Floats, Ints]:
    values, tallies = [], np.zeros(3, np.int64)
    for replicate in shuffle.replicates(rng, size):
        values.append(_between(changed_flags(earlier, later, replicate), step, pairs))
        tallies += replicate[2][0]
    return np.array(values), tallies


def exposure_gains(
    variables: Variables, step: Transition, *, strata: Ints, n_resamples: int, seed: int, run: Map
) -> Gains:
    """The exposure statistic's gain, against later values permuted among those who began alike."""
    first, second = (Snapshot.of(variables, step.wave + i, step.nodes, match=False) for i in (0, 1))
    named = step.earlier.astype(float)
    tester = _ExposureTester(
        first, second, named, named.tocsc(), named @ first.known.T, strata, n_resamples
    )
    # A stream per name, so that a result does not depend on what else is tested.
    tasks = [
        (column, stream(seed, step.wave, 2, zlib.crc32(str(name).encode())))
        for column, name in enumerate(variables.names)
    ]
    tests = run(tester.test, tasks)
    return Gains(
        np.array([test.gain for test in tests]),
        np.column_stack([test.null for test in tests]),
        np.array([test.n_changes for test in tests]),
        None,
    )


@dataclass(frozen=True)
class _ExposureTester:
    first: Snapshot
    second: Snapshot
    named: sparse.csr_array
    named_by: sparse.csc_array
    n_known_friends: Floats
    strata: Ints
    n_resamples: int

    def test(self, column: int, rng: np.random.Generator) -> Exposure:
        n_flags, nominal = len(self.first.pattern), False
        if column < n_flags:
            earlier, later = self.first.flag(column), self.second.flag(column)
            sums = self.named_by[:, np.flatnonzero(earlier == 1)].sum(axis=1)[:, None]
            n_friends = self.n_known_friends[:, self.first.pattern[column]]
        else:
            earlier, later = (
                each.scores[:, column - n_flags] for each in (self.first, self.second)
            )
            nominal = bool(self.first.nominal[column - n_flags])
            codes = (
                np.arange(np.nan_to_num([earlier, later]).max(initial=0) + 1) if nominal else None
            )
            sums = self.named @ (
                earlier[:, None] == codes if nominal else np.nan_to_num(earlier)[:, None]
            )
            n_friends = self.named @ ~np.isnan(earlier)
        return exposure_test(
            sums, n_friends, earlier, later, self.strata, nominal=nominal,
            n_resamples=self.n_resamples, rng=rng,
        )  # fmt: skip


def decompose(
    variables: Variables,
    step: Transition,
    *,
    match: bool,
    sampler: str,
    by_choice: bool,
    n_resamples: int,
    seed: int,
) -> dict[str, Floats]:
    """Split C(Xₜ₊₁, Gₜ₊₁) − C(Xₜ, Gₜ) by its mean with ties, attributes or both randomized."""
    earlier, later = _snapshots(variables, step, match)
    rng, other = stream(seed, step.wave, 3), stream(seed, step.wave, 4)
    if by_choice:
        choices = Shuffle.of_flags(earlier, later, sampler, other).replicates(other, n_resamples)
        attributes = (changed_flags(earlier, later, replicate) for replicate in choices)
    else:
        attributes = (_permuted(earlier, later, step, other) for _ in range(n_resamples))
    old, new = step.pairs(step.earlier), step.pairs(step.later)
    later_base, later_totals = later.sums(old), later.totals(step)
    means = np.zeros((3, len(variables.names)))
    ties = Shuffle.of_ties(step, sampler, rng).replicates(rng, n_resamples)
    for changes, drawn in zip(ties, attributes, strict=True):
        totals = drawn.totals(step)
        means[0] += autocorrelation(changed_sums(later, later_base, changes), later_totals)[0]
        means[1] += autocorrelation(drawn.sums(new), totals)[0]
        means[2] += autocorrelation(changed_sums(drawn, drawn.sums(old), changes), totals)[0]
    before = _between(earlier, step, old) + np.where(later_totals[0] > 0, 0, np.nan)
    random_ties, random_attributes, both = means / n_resamples - before
    return {
        "gain": _between(later, step, new) - before,
        "homophily": random_attributes - both,
        "influence": random_ties - both,
        "rest": both,
    }


def _permuted(
    earlier: Snapshot, later: Snapshot, step: Transition, rng: np.random.Generator
) -> Snapshot:
    scores = later.scores.copy()
    for column, nominal in enumerate(later.nominal):
        scores[:, column] = permuted_within_start(
            earlier.scores[:, column], scores[:, column], step.groups, nominal, rng
        )
    second, holders = later.flags.tocsc(), [np.empty(0, int)]
    for flag in range(len(later.pattern)):
        before, after = earlier.flag(flag), later.flag(flag)
        if step.is_grouped:
            shuffled = permuted_within_start(before, after, step.groups, False, rng)
            holders.append(np.flatnonzero(shuffled == 1))
            continue
        starts = (np.flatnonzero(before == value) for value in (0, 1))
        holders.append(
            np.concatenate([rng.choice(s, int(after[s].sum()), replace=False) for s in starts])
        )
    entries = (np.ones(second.nnz, bool), np.concatenate(holders), second.indptr)
    return replace(later, flags=sparse.csc_array(entries, second.shape).tocsr(), scores=scores)
