"""La Fond and Neville's greedy reassignment of targets (Tables 3 and 4)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Ints
from netkit.core.compute.jit import inner, kernel
from netkit.core.compute.kernel_rng import State, below, uniform
from netkit.core.data.pair_states import pattern
from netkit.randomization.neighbour_lists import Lists, as_lists, has

# After this many invalid picks the whole pool is searched. It affects the speed, not the chances.
_TRIES = 12


class Choices(NamedTuple):
    """One kind of change, as choosers who pick targets.

    `listed` holds each chooser's only allowed targets if `closed`, and else its forbidden ones.
    If `symmetric`, a pick is a change for both ends, and `own` lists it under both.
    """

    own: Lists
    listed: Lists
    closed: bool
    symmetric: bool
    order: Ints
    n_targets: int


class Greedy:
    """Choosers pick in turn, the most constrained first; one with no valid option keeps its own."""

    def __init__(
        self, changes: sparse.csr_array, listed: sparse.csr_array, *, closed: bool, symmetric: bool
    ) -> None:
        offered = np.bincount(changes.indices, minlength=changes.shape[1])
        needed, reached = np.diff(changes.indptr), listed @ offered
        options = (reached if closed else offered.sum() - reached) - needed
        order = np.flatnonzero(needed)
        order = order[np.argsort(options[order], kind="stable")]
        if closed:
            listed = pattern(listed.multiply(offered[None] > 0))
        self.size = changes.nnz
        self._choices = Choices(
            as_lists(changes), as_lists(listed), closed, symmetric, order, changes.shape[1]
        )

    def fill(self, state: State, picks: Ints, tallies: Ints) -> None:
        """Draw a replicate into each row of `picks`."""
        _reassign(self._choices, state, picks, tallies)


@inner
def _from_list(choices: Choices, chooser: int, left: Ints, taken: Ints, state: State) -> int:
    """Pick an allowed target, in proportion to how many picks it has left; -1 if there is none."""
    listed, total = choices.listed, 0
    for entry in range(listed.starts[chooser], listed.starts[chooser + 1]):
        target = listed.items[entry]
        total += left[target] * (taken[target] != chooser)
    wanted = below(state, total)
    for entry in range(listed.starts[chooser], listed.starts[chooser + 1]):
        target = listed.items[entry]
        wanted -= left[target] * (taken[target] != chooser)
        if wanted < 0:
            return target
    return -1


@inner
def _from_pool(
    choices: Choices, chooser: int, pool: Ints, size: int, spent: Ints, taken: Ints, state: State
) -> tuple[int, int]:
    """Pick any target that is not forbidden; return it (or -1) and the pool's new size.

    `spent` counts a target's entries that were used up elsewhere and are still in the pool.
    """
    tries = 0
    while size and tries < _TRIES:
        place = below(state, size)
        target = pool[place]
        is_spent = spent[target] > 0
        if is_spent or not (taken[target] == chooser or has(choices.listed, chooser, target)):
            size -= 1
            pool[place] = pool[size]
            if not is_spent:
                return target, size
            spent[target] -= 1
        else:
            tries += 1
    place, chosen, seen = 0, -1, 0
    while place < size:  # few targets are valid, so look at them all
        target = pool[place]
        if spent[target] > 0:
            size -= 1
            pool[place] = pool[size]
            spent[target] -= 1
            continue
        if not (taken[target] == chooser or has(choices.listed, chooser, target)):
            seen += 1
            chosen = place if uniform(state) * seen < 1 else chosen
        place += 1
    if chosen < 0:
        return -1, size
    target, pool[chosen] = pool[chosen], pool[size - 1]
    return target, size - 1


@kernel
def _reassign(choices: Choices, state: State, picks: Ints, tallies: Ints) -> None:
    own = choices.own
    counts = np.bincount(own.items, minlength=choices.n_targets)
    left, spent, taken, latest = np.empty((4, choices.n_targets), np.int64)
    pool, earlier = np.empty_like(own.items), np.empty(picks.shape[1], np.int64)
    for replicate in range(len(picks)):
        rows, size, made, moved, fallbacks = picks[replicate], len(pool), 0, 0, 0
        for entry in range(size):
            pool[entry] = own.items[entry]
        for target in range(choices.n_targets):
            left[target], spent[target], taken[target], latest[target] = counts[target], 0, -1, -1
        for chooser in choices.order:
            needed = own.starts[chooser + 1] - own.starts[chooser]
            if choices.symmetric:  # others may have picked it already; now it leaves the pool
                needed, left[chooser] = left[chooser], 0
                spent[chooser] += needed
                row = latest[chooser]
                while row >= 0:
                    taken[rows[row, 0]], row = chooser, earlier[row]
            for _ in range(needed):
                if choices.closed:
                    target = _from_list(choices, chooser, left, taken, state)
                else:
                    target, size = _from_pool(choices, chooser, pool, size, spent, taken, state)
                if target < 0:
                    seen = 0
                    for entry in range(own.starts[chooser], own.starts[chooser + 1]):
                        if taken[own.items[entry]] != chooser:
                            seen += 1
                            target = own.items[entry] if uniform(state) * seen < 1 else target
                    fallbacks += 1
                    spent[target] += left[target] > 0
                else:
                    moved += not has(own, chooser, target)
                left[target], taken[target] = max(0, left[target] - 1), chooser
                rows[made, 0], rows[made, 1] = chooser, target
                earlier[made], latest[target] = latest[target], made
                made += 1
        # A fallback can leave an undirected replicate a change too many. For a rare attribute that
        # alone would set the data apart from every replicate.
        while choices.symmetric and 2 * made > len(pool):
            row, made = below(state, made), made - 1
            rows[row, 0], rows[row, 1] = rows[made, 0], rows[made, 1]
        for row in range(made, len(rows)):
            rows[row, 0] = rows[row, 1] = -1
        tallies[replicate, 0], tallies[replicate, 1], tallies[replicate, 2] = made, moved, fallbacks
