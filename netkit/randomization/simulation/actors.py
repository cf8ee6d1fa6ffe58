"""An actor-oriented model (Snijders 2001): people take turns to change one tie or one value."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.compute.jit import inner, kernel
from netkit.core.compute.kernel_rng import State, below, new_state, uniform
from netkit.core.stats.resampling import block_sizes

# About 0.1 s of a kernel's work, after which Interrupt can act.
_WORK_PER_CALL = 20_000_000
# Each further two-path counts half as much, so those beyond this add a millionth.
_MOST_PATHS = 20


class TieRules(NamedTuple):
    """Turns per person and unit of time, then what a tie adds to the log odds of a choice.

    `closure` counts in full for one shared partner, and each further one adds half as much as the
    last. `activity` multiplies the rise in the squared number of people named.
    """

    rate: float = 6.0
    density: float = -1.8
    reciprocity: float = 2.1
    closure: float = 1.45
    activity: float = -0.2


@dataclass(frozen=True)
class Behaviour:
    """An attribute with levels from 0; an ordered one moves by one level at a time.

    `appeal` is each level's log odds, for all or by person. `selection` and `influence` multiply
    similarity, which is 1 for equals and 0 for other categories or across the whole scale.
    """

    appeal: Floats
    nominal: bool = False
    rate: float = 1.5
    selection: float = 0.0
    influence: float = 0.0
    never_decreases: bool = False

    def similarity(self, size: int) -> Floats:
        """Return level × level, padded to `size`; the last stands for an unknown value."""
        levels = np.arange(self.appeal.shape[-1])
        gaps = np.abs(levels[:, None] - levels)
        table = 1.0 * (gaps == 0) if self.nominal else 1 - gaps / max(1, levels[-1])
        return np.pad(table, (0, size - len(levels)), constant_values=table.mean())

    def moves(self, size: int) -> Mask:
        """Mark the levels that one turn can lead to from each; an unknown value has none."""
        levels = np.arange(self.appeal.shape[-1])
        steps = levels - levels[:, None]
        allowed = (self.nominal | (np.abs(steps) <= 1)) & (
            (steps >= 0) | (not self.never_decreases)
        )
        return np.pad(allowed, (0, size - len(levels)))


class _Behaviours(NamedTuple):
    """The behaviours as arrays, with a first axis for each."""

    rates: Floats
    appeal: Floats
    moves: Mask
    liking: Floats
    pull: Floats


def evolve(
    ties: Mask,
    values: Ints,
    rules: TieRules,
    behaviours: Sequence[Behaviour],
    *,
    opportunity: Floats,
    directed: bool = True,
    max_nominations: int | None = None,
    duration: float = 1.0,
    rng: np.random.Generator,
) -> tuple[Mask, Ints]:
    """Return the ties and the behaviour × person values, where -1 is unknown, after some time.

    `opportunity` multiplies each tie's odds, and is 0 for a pair that cannot be tied. Selection is
    scaled to leave the mean of those odds as it was at the start.
    """
    n, size = len(ties), 1 + max((each.appeal.shape[-1] for each in behaviours), default=0)
    shape = (len(behaviours), size, size)
    appeal = np.zeros((len(behaviours), n, size))
    for row, each in zip(appeal, behaviours, strict=True):
        row[:, : each.appeal.shape[-1]] = each.appeal
    arrays = _Behaviours(
        np.cumsum([rules.rate, *(each.rate for each in behaviours)], dtype=float),
        appeal,
        np.array([each.moves(size) for each in behaviours], bool).reshape(shape),
        np.exp([each.selection * each.similarity(size) for each in behaviours]).reshape(shape),
        np.array([each.influence * each.similarity(size) for each in behaviours]).reshape(shape),
    )
    values, odds = np.array(values, np.int64).reshape(-1, n) % size, opportunity.astype(float)
    np.fill_diagonal(odds, 0)
    total = odds.sum()
    for own, liking, each in zip(values, arrays.liking, behaviours, strict=True):
        if each.selection:
            odds *= liking[own][:, own]
            odds *= total / odds.sum()
    named = np.array(ties, np.uint8, order="C")
    named_by, state = named.T.copy(), new_state(rng)
    n_turns = int(rng.poisson(n * duration * arrays.rates[-1]))
    for turns in block_sizes(n_turns, 1 + _WORK_PER_CALL // (n + int(named.sum()))):
        _take_turns(
            named, named_by, values, odds, TieRules(*map(float, rules)), arrays, directed,
            max_nominations or n, state, turns,
        )  # fmt: skip
    return named > 0, np.where(values == size - 1, -1, values)


@inner
def _pick(totals: Floats, size: int, state: State) -> int:
    """Draw a place by the running totals of the first `size` weights."""
    wanted, low, high = uniform(state) * totals[size - 1], 0, size - 1
    while low < high:
        middle = (low + high) >> 1
        if totals[middle] > wanted:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def _take_turns(
    named: Ints,
    named_by: Ints,
    values: Ints,
    odds: Floats,
    rules: TieRules,
    behaviours: _Behaviours,
    directed: bool,
    most: int,
    state: State,
    n_turns: int,
) -> None:
    n, size = len(named), behaviours.moves.shape[1]
    totals, paths, friends = np.empty(max(n, size)), np.empty(n, np.int16), np.empty(n, np.int64)
    bonus = np.empty((2, _MOST_PATHS + 1))
    for number in range(_MOST_PATHS + 1):
        bonus[0, number] = np.exp(rules.density + 2 * rules.closure * (1 - 0.5**number))
        bonus[1, number] = bonus[0, number] * np.exp(rules.reciprocity * directed)
    for _ in range(n_turns):
        ego, which = below(state, n), _pick(behaviours.rates, len(behaviours.rates), state) - 1
        n_friends, total = 0, 0.0
        for other in range(n):
            friends[n_friends] = other
            n_friends += named[ego, other]
        if which >= 0:
            own = values[which]
            old = own[ego]
            for level in range(size):
                if behaviours.moves[which, old, level]:
                    pull = 0.0
                    for friend in friends[:n_friends]:
                        pull += behaviours.pull[which, level, own[friend]] / n_friends
                    total += np.exp(behaviours.appeal[which, ego, level] + pull)
                totals[level] = total
            new = _pick(totals, size, state) if total > 0 else old
            if new != old:
                own[ego], liking = new, behaviours.liking[which]
                for other in range(n):
                    ratio = liking[new, own[other]] / liking[old, own[other]]
                    odds[ego, other] *= ratio
                    odds[other, ego] *= ratio
            continue

        paths[:] = 0
        for friend in friends[:n_friends]:
            onward, back = named[friend], named_by[friend]
            for other in range(n):
                paths[other] += onward[other] + (back[other] & directed)
        adding = np.exp(rules.activity * (2 * n_friends + 1)) * (n_friends < most)
        keeping = np.exp(rules.activity * (2 * n_friends - 1))
        for other in range(n):
            worth = odds[ego, other] * bonus[named_by[ego, other], min(paths[other], _MOST_PATHS)]
            total += 1 / (worth * keeping) if named[ego, other] else worth * adding
            total += other == ego  # which stands for changing nothing
            totals[other] = total
        other = _pick(totals, n, state)
        if other != ego:
            named[ego, other] = named_by[other, ego] = 1 - named[ego, other]
            if not directed:
                named[other, ego] = named_by[ego, other] = named[ego, other]
