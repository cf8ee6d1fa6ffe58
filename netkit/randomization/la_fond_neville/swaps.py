"""Reassign targets by a reversible chain of swaps, which makes the test exact.

The chain runs from the data to a hub, and from the hub to each replicate. Under the null the data
are then one more replicate, however slowly it mixes (Besag & Clifford 1989).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Ints
from netkit.core.compute.jit import inner, kernel
from netkit.core.compute.kernel_rng import State, below, uniform
from netkit.core.data.pair_states import pattern, without
from netkit.randomization.neighbour_lists import Lists, as_lists, has

# Each change has two ends. Two directed ties that changed together are one change with MUTUAL
# ends: drawn apart they would vary less than the data do, and the test would reject too often.
CHOOSER, TARGET, MUTUAL = range(3)
# Proposals per change, each of which moves two; small networks reject more, and get the extra.
# The test is exact with any number. Its power with these is in `benchmarks/randomization.py
# size_and_power`.
_PROPOSALS_EACH, _EXTRA_PROPOSALS = 2, 500


class Ends(NamedTuple):
    """The ends of all changes. Those of node v and kind k start at `first[3 v + k]`.

    `listed` holds each chooser's only allowed targets if `closed`, and else its forbidden ones.
    Targets that are not people are numbered from `offset`.
    """

    owner: Ints
    kind: Ints
    first: Ints
    movable: Ints
    targets: Ints
    mutuals: Ints
    own: Lists
    listed: Lists
    closed: bool
    symmetric: bool
    offset: int


class Swaps:
    """Every replicate keeps everyone's numbers of changes exactly."""

    def __init__(
        self,
        changes: sparse.csr_array,
        listed: sparse.csr_array,
        *,
        closed: bool,
        symmetric: bool,
        among_people: bool,
        state: State,
    ) -> None:
        offset = 0 if among_people else changes.shape[0]
        together = pattern(changes.multiply(changes.T)) if among_people else changes != changes
        choosers, targets = without(changes, together).nonzero()
        left, right = sparse.triu(together).nonzero()
        owner = np.concatenate([choosers, left, targets + offset, right])
        kind = np.repeat([CHOOSER, MUTUAL, TARGET, MUTUAL], [len(choosers), len(left)] * 2)
        order = np.lexsort((kind, owner))
        self._hub = np.roll(np.argsort(order), len(order) // 2)[order].astype(np.int32)
        owner, kind = owner[order].astype(np.int32), kind[order].astype(np.int32)
        first = np.searchsorted(3 * owner + kind, np.arange(3 * (offset + changes.shape[1]) + 1))
        first = first.astype(np.int32)  # narrow indices keep large problems in the cache
        movable, chosen, mutuals = (
            np.flatnonzero(mask).astype(np.int32)
            for mask in (kind != TARGET, kind == TARGET, kind == MUTUAL)
        )
        self._ends = Ends(
            owner,
            kind,
            first,
            movable,
            chosen,
            mutuals,
            as_lists(changes),
            as_lists(listed),
            closed,
            symmetric,
            offset,
        )
        self.size = changes.nnz // (2 if symmetric else 1)
        scratch = np.empty((1, self.size, 2), np.int32), np.empty((1, 3), np.int64)
        self._hub = _replicates(self._ends, self._hub, state, *scratch)

    def fill(self, state: State, picks: Ints, tallies: Ints) -> None:
        """Draw a replicate into each row of `picks`."""
        _replicates(self._ends, self._hub, state, picks, tallies)


@inner
def _bucket(tally: Ints, first: int, second: int) -> int:
    """Hash an unordered pair. An empty bucket shows at once that the two are not joined."""
    mixed = np.uint64(min(first, second) << 32 | max(first, second)) * np.uint64(0x9E3779B97F4A7C15)
    return int((mixed >> np.uint64(32)) * np.uint64(len(tally)) >> np.uint64(32))


@inner
def _may_join(
    ends: Ends, mates: Ints, tally: Ints, chooser: int, target: int, mutual: bool
) -> bool:
    if chooser == target or has(ends.listed, chooser, target - ends.offset) != ends.closed:
        return False
    if mutual and not ends.symmetric and has(ends.listed, target, chooser) != ends.closed:
        return False
    if tally[_bucket(tally, chooser, target)] == 0:
        return True
    for end in range(ends.first[3 * chooser], ends.first[3 * chooser + 3]):
        if ends.owner[mates[end]] == target:
            return False
    return True


@inner
def _try_swap(ends: Ends, mates: Ints, tally: Ints, state: State) -> None:
    end = ends.movable[below(state, len(ends.movable))]
    old, chooser, mutual = mates[end], ends.owner[end], ends.kind[end] == MUTUAL
    if ends.closed:  # few targets are allowed, so propose from the list and correct for that
        start, stop = ends.listed.starts[chooser], ends.listed.starts[chooser + 1]
        target = ends.listed.items[start + below(state, stop - start)] + ends.offset
        there, here = 3 * target + ends.kind[old], 3 * ends.owner[old] + ends.kind[old]
        offered = ends.first[there + 1] - ends.first[there]
        if uniform(state) * (ends.first[here + 1] - ends.first[here]) >= offered:
            return
        new = ends.first[there] + below(state, offered)
    elif mutual:
        new = ends.mutuals[below(state, len(ends.mutuals))]
    else:
        new = ends.targets[below(state, len(ends.targets))]
    other = mates[new]
    rival, left, taken = ends.owner[other], ends.owner[old], ends.owner[new]
    if _may_join(ends, mates, tally, chooser, taken, mutual) and _may_join(
        ends, mates, tally, rival, left, mutual
    ):
        mates[end], mates[new], mates[other], mates[old] = new, end, old, other
        tally[_bucket(tally, chooser, left)] -= 1
        tally[_bucket(tally, rival, taken)] -= 1
        tally[_bucket(tally, chooser, taken)] += 1
        tally[_bucket(tally, rival, left)] += 1


@kernel
def _replicates(ends: Ends, hub: Ints, state: State, picks: Ints, tallies: Ints) -> Ints:
    """Run the chain from `hub` once per replicate, and return where the last run stopped."""
    mates, n_changes = hub.copy(), len(hub) // 2
    tally = np.empty(16 * n_changes, np.uint8)
    for replicate in range(len(picks)):
        tally[:] = 0
        for end in range(len(hub)):
            mates[end] = hub[end]
            if end < hub[end]:
                tally[_bucket(tally, ends.owner[end], ends.owner[hub[end]])] += 1
        for _ in range(_PROPOSALS_EACH * n_changes + _EXTRA_PROPOSALS * (n_changes > 1)):
            _try_swap(ends, mates, tally, state)
        made, moved = 0, 0
        for end in ends.movable:
            chooser, target = ends.owner[end], ends.owner[mates[end]] - ends.offset
            if not ends.symmetric or chooser < target:
                picks[replicate, made, 0], picks[replicate, made, 1] = chooser, target
                made, moved = made + 1, moved + (not has(ends.own, chooser, target))
        tallies[replicate, 0], tallies[replicate, 1], tallies[replicate, 2] = made, moved, 0
    return mates
