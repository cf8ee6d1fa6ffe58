"""Choice-based randomization: everyone keeps their numbers of changes, and targets are swapped."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.kernel_rng import new_state
from netkit.core.compute.memory import require_memory
from netkit.core.data.pair_states import pattern, without
from netkit.randomization.autocorrelation import Snapshot
from netkit.randomization.la_fond_neville.greedy import Greedy
from netkit.randomization.la_fond_neville.swaps import Swaps
from netkit.randomization.transition import Transition

# This bounds a batch's memory, and the time until Interrupt can act.
_PICKS_PER_BATCH = 200_000

# Per replicate: the additions and the deletions as (chooser, target) rows, padded with -1, and
# the numbers of changes, of those that moved, and of fallbacks.
Batch = tuple[Ints, Ints, Ints]


class Shuffle:
    """The additions and deletions between two boolean matrices.

    What is `barred` can never be added; nor, if it is given, what is not `allowed`.
    """

    def __init__(
        self,
        earlier: sparse.csr_array,
        later: sparse.csr_array,
        barred: sparse.csr_array,
        *,
        sampler: str,
        symmetric: bool,
        among_people: bool,
        rng: np.random.Generator,
        allowed: sparse.csr_array | None = None,
    ) -> None:
        taken = pattern(earlier + barred)
        options = (taken, False) if allowed is None else (without(allowed, taken), True)
        kinds = (
            (without(later, earlier), *options),
            (without(earlier, later), earlier, True),
        )
        self._parts: list[Greedy | Swaps] = [
            Greedy(changes, listed, closed=closed, symmetric=symmetric)
            if sampler == "greedy"
            else Swaps(
                changes,
                listed,
                closed=closed,
                symmetric=symmetric,
                among_people=among_people,
                state=new_state(rng),
            )
            for changes, listed, closed in kinds
        ]

    @classmethod
    def of_ties(cls, step: Transition, sampler: str, rng: np.random.Generator) -> "Shuffle":
        """People swap whom they befriend and whom they drop (Table 3)."""
        barred = step.excluded + sparse.eye_array(len(step.nodes), dtype=bool)
        classmates = None
        if step.is_grouped:
            n_pairs = (np.bincount(step.groups).astype(float) ** 2).sum()
            require_memory(30 * n_pairs, "Swapping ties within groups", "test each group alone")
            classmates = pattern(step.members @ step.members.T)
        return cls(
            step.earlier,
            step.later,
            barred,
            sampler=sampler,
            symmetric=not step.directed,
            among_people=True,
            rng=rng,
            allowed=classmates,
        )

    @classmethod
    def of_flags(
        cls, earlier: Snapshot, later: Snapshot, sampler: str, rng: np.random.Generator
    ) -> "Shuffle":
        """People swap what they take up and what they give up (Table 4)."""
        unknown = sparse.csr_array(~earlier.known.T)[:, earlier.pattern]
        return cls(
            earlier.flags,
            later.flags,
            unknown,
            sampler=sampler,
            symmetric=False,
            among_people=False,
            rng=rng,
        )

    def batches(self, rng: np.random.Generator, n_replicates: int) -> Iterator[Batch]:
        """Draw replicates, a few at a time; how many has no bearing on the draws."""
        states = [new_state(rng) for _ in self._parts]
        step = max(1, _PICKS_PER_BATCH // max(1, sum(part.size for part in self._parts)))
        for first in range(0, n_replicates, step):
            size = min(step, n_replicates - first)
            added, dropped = (np.empty((size, part.size, 2), np.int32) for part in self._parts)
            tallies = np.empty((2, size, 3), np.int64)
            for part, *arguments in zip(
                self._parts, states, (added, dropped), tallies, strict=True
            ):
                part.fill(*arguments)
            yield added, dropped, tallies.sum(axis=0)

    def replicates(self, rng: np.random.Generator, n_replicates: int) -> Iterator[Batch]:
        """Draw replicates, each as a batch of one."""
        for added, dropped, tallies in self.batches(rng, n_replicates):
            yield from zip(added[:, None], dropped[:, None], tallies[:, None], strict=True)


def changed_sums(snapshot: Snapshot, base: Floats, batch: Batch) -> Floats:
    """Add a batch of changed ties to the sums over the earlier ones."""
    return base + snapshot.sums(batch[0]) - snapshot.sums(batch[1])


def changed_flags(earlier: Snapshot, later: Snapshot, replicate: Batch) -> Snapshot:
    """Replace the later flags by one replicate's."""
    people, flags = np.vstack([replicate[0][0], replicate[1][0]]).T
    toggled = sparse.csr_array((np.ones(len(people), bool), (people, flags)), earlier.flags.shape)
    return replace(later, flags=earlier.flags != toggled)
