"""A panel cut into the parts that are simulated separately: one group in one period."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Ints, Mask
from netkit.core.data.pair_states import pattern
from netkit.core.data.panel import Panel
from netkit.core.data.states import states_of


@dataclass(frozen=True)
class Part:
    """Those who were in a group at the start of a period; `period` counts from 0.

    `people` are their places in the panel. The matrices are among them alone, and ties are listed
    as rows of sender and receiver.
    """

    period: int
    group: int
    people: Ints
    possible: Mask  # at the start
    compared: Mask  # observed and possible at both ends, and so counted in the statistics
    earlier: Ints
    later: Ints
    start: Ints  # the earlier ties, and those that were there when they were last observed

    @property
    def n(self) -> int:
        """The number of people."""
        return len(self.people)

    def turnover(self) -> Ints:
        """Count the compared pairs whose tie was kept, formed and dropped."""
        earlier, later = (ties[self.compared[*ties.T]] for ties in (self.earlier, self.later))
        kept = len(np.intersect1d(earlier @ [self.n, 1], later @ [self.n, 1]))
        return np.array([kept, len(later) - kept, len(earlier) - kept])


def group_codes(panel: Panel, groups: Ints | None) -> Ints:
    """Return each person's group as wave × person, with -1 for someone who was not there."""
    absent = np.array([states_of(wave).nonmembers for wave in panel.waves])
    return np.where(absent, -1, 0 if groups is None else groups)


def parts_of(panel: Panel, groups: Ints) -> Iterator[Part]:
    """Yield the parts, period by period; `groups` is from `group_codes`."""
    states = [states_of(wave) for wave in panel.waves]
    ties = [pattern(each.values) for each in states]
    unobserved = [each.unobserved() for each in states]
    start = ties[0]
    for period, (now, then) in enumerate(pairwise(groups)):
        start = pattern(ties[period] + start.multiply(unobserved[period]))
        unseen = unobserved[period] + unobserved[period + 1] + states[period + 1].impossible_pairs
        for group in np.unique(now[now >= 0]):
            people = np.flatnonzero(now == group)
            possible = ~_among(states[period].impossible_pairs, people)
            np.fill_diagonal(possible, False)
            together = (then[people, None] == then[people]) & (then[people] >= 0)
            yield Part(
                period,
                int(group),
                people,
                possible,
                compared=possible & together & ~_among(unseen, people),
                earlier=_listed(_among(ties[period], people)),
                later=_listed(_among(ties[period + 1], people)),
                start=_listed(_among(start, people) & possible),
            )


def _among(matrix: sparse.csr_array, people: Ints) -> Mask:
    return matrix[people][:, people].toarray() != 0


def _listed(ties: Mask) -> Ints:
    return np.ascontiguousarray(np.argwhere(ties))
