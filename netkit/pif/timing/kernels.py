"""The loops of the timing test. Nothing here lists the pairs of an item's events.

`layout.py` explains bins, moments, cells and strangers, and `comparison.py` what is computed.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.jit import inner, kernel
from netkit.pif.timing.layout import Cells, Moments, Ties

# An event is compared with at most so many of its person's moments, spread evenly over all of
# them. That keeps the work linear in the number of events, however busy one person is.
MOST_MOMENTS = 128
_EVENTS_PER_CALL = 100_000  # so that a run can be interrupted
# An event in the same bin as that of a mutual friend may have led or followed.
_UNORDERED = 0.5
# The chance of not being exposed divides a person's credit, so it is kept away from zero.
_LEAST_ROOM = 0.1


class Sums(NamedTuple):
    """What `compare` adds up. An excess is exposure observed, less exposure expected."""

    by_tie: Floats  # the weighted excess
    by_item: Floats  # rows: the weighted excess, and its variance
    # By the leader's cell: the weighted excess, its variance, its skew, the events credited, and
    # how much the excess would rise with the log odds of exposure.
    by_source: Floats
    by_event: Floats  # rows: the excess, the most that it could be, and the exposure
    leader_events: Ints  # for each event, how often leaders took its item, if any stranger did too


class Choices(NamedTuple):
    """The moments at which one event could have come, and who would have exposed it at each."""

    bins: Ints
    weights: Floats  # in the test
    share_weights: Floats
    exposure: Floats  # a row for each leader who exposes any of them
    ties: Ints  # each row's tie
    sources: Ints  # and the leader's cell
    n_leaders: Floats
    strongest: Floats  # the largest exposure in the column
    best_rank: Ints  # among the leaders who expose it


def slices(starts: Ints) -> Iterator[tuple[int, int]]:
    """Cut rows that start at these events into runs of work."""
    cuts = np.searchsorted(starts, np.arange(0, starts[-1], _EVENTS_PER_CALL))
    return pairwise(np.unique([0, *cuts, len(starts) - 1]).tolist())


@kernel
def count_strangers(ties: Ties, moments: Moments, totals: Ints, first: int, last: int) -> None:
    """Fill in `moments.strangers` for some people, from the `totals` of all events by bin."""
    starts = moments.person_starts
    for person in range(first, last):
        for sign in (-1, 1):  # the second round restores the totals
            for tie in range(ties.starts[person], ties.starts[person + 1] + 1):
                other = ties.leaders[tie] if tie < ties.starts[person + 1] else person
                for moment in range(starts[other], starts[other + 1]):
                    totals[moments.bins[moment]] += sign * moments.counts[moment]
            if sign < 0:
                for moment in range(starts[person], starts[person + 1]):
                    moments.strangers[moment] = totals[moments.bins[moment]]


@inner
def _tally(
    cell: int, sign: int, cells: Cells, event_bins: Ints, unprompted: Floats, calendar: Floats
) -> None:
    """Add a cell's events to the item's calendar, or take them out."""
    for event in range(cells.starts[cell], cells.starts[cell + 1]):
        calendar[event_bins[event], 0] += sign
        calendar[event_bins[event], 1] += sign * unprompted[event]


@inner
def _weigh(
    choices: Choices, moments: Moments, person: int, own_moment: int, calendar: Floats,
    own_events: Ints, stages: Ints,
) -> tuple[int, int, int]:  # fmt: skip
    """List an event's choices; return their number, its own, and the person's events considered."""
    start, stop = moments.person_starts[person], moments.person_starts[person + 1]
    step, stage = 1 + (stop - start - 1) // MOST_MOMENTS, stages[moments.bins[own_moment]]
    n = own = busy = 0
    for moment in range(start + (own_moment - start) % step, stop, step):
        at, is_own = moments.bins[moment], int(moment == own_moment)
        busy += moments.counts[moment]
        if is_own or calendar[at, 0]:
            mine = moments.counts[moment] - own_events[at]
            others = moments.strangers[moment] - calendar[at, 0] + 1
            weight = (mine + is_own) * (calendar[at, 0] + is_own) / (others - is_own)
            choices.bins[n], choices.weights[n] = at, weight * (stages[at] == stage)
            choices.share_weights[n] = mine * max(calendar[at, 1], 0) / others
            own, n = n if is_own else own, n + 1
    return n, own, busy


@inner
def _expose(
    choices: Choices, n: int, near: Ints, n_near: int, ties: Ties, cells: Cells, event_bins: Ints,
    reach: Ints, ranks: Ints,
) -> int:  # fmt: skip
    """Mark the choices that each of the `near` cells exposes; return how many cells expose any."""
    for u in range(n):
        choices.n_leaders[u], choices.strongest[u], choices.best_rank[u] = 0, 0, len(ranks)
    row = 0
    for k in range(n_near):
        cell, tie, is_used, u = near[k, 0], near[k, 1], False, 0
        for event in range(cells.starts[cell], cells.starts[cell + 1]):
            source = event_bins[event]
            while u < n and choices.bins[u] < source:
                u += 1
            while u < n and choices.bins[u] <= reach[source]:
                if not is_used:
                    is_used, choices.ties[row], choices.sources[row] = True, tie, cell
                    for v in range(n):
                        choices.exposure[row, v] = 0
                is_unordered = choices.bins[u] == source and ties.reverse[tie] >= 0
                choices.exposure[row, u] = _UNORDERED if is_unordered else 1.0
                choices.n_leaders[u] += 1
                choices.strongest[u] = max(choices.strongest[u], choices.exposure[row, u])
                choices.best_rank[u] = min(choices.best_rank[u], ranks[ties.leaders[tie]])
                u += 1
        row += is_used
    return row


@inner
def _add_to_share(
    choices: Choices, n: int, own: int, scale: float, by_event: Floats, event: int
) -> None:
    total = exposed = expected = 0.0
    for u in range(n):
        total += choices.share_weights[u]
        exposed += choices.share_weights[u] * (choices.strongest[u] > 0)
        expected += choices.share_weights[u] * choices.strongest[u]
    by_event[0, event] = scale * (total * choices.strongest[own] - expected)
    by_event[1, event] = scale * (total - exposed)
    by_event[2, event] = choices.strongest[own]


@inner
def _add_to_test(
    choices: Choices,
    n: int,
    n_rows: int,
    own: int,
    scale: float,
    spread: float,
    sums: Sums,
    item: int,
) -> None:
    # Sums of differences from the event's own exposure are exactly zero where all choices agree.
    total = excess = squares = 0.0
    for u in range(n):
        difference = choices.n_leaders[own] - choices.n_leaders[u]
        total += choices.weights[u]
        excess += choices.weights[u] * difference
        squares += choices.weights[u] * difference**2
    sums.by_item[0, item] += scale * excess
    sums.by_item[1, item] += spread * scale**2 * (total * squares - excess**2)
    for row in range(n_rows):
        seen, excess = int(choices.exposure[row, own] > 0), 0.0
        for u in range(n):
            excess += choices.weights[u] * (seen - int(choices.exposure[row, u] > 0))
        sums.by_tie[choices.ties[row]] += scale * excess


@inner
def _add_to_leader(
    choices: Choices, n: int, row: int, own: int, scale: float, spread: float, rank: int,
    by_source: Floats,
) -> float:  # fmt: skip
    """Compare only the choices that no better-ranked leader exposes; return the event's excess."""
    if choices.best_rank[own] < rank:
        return 0.0
    source = choices.sources[row]
    exposed = clear = total = expected = unexposed = 0.0
    for u in range(n):
        if choices.best_rank[u] >= rank:
            value = choices.exposure[row, u]
            exposed += choices.weights[u] * (value == 1)
            clear += choices.weights[u] * (value == 0)
            weight = choices.weights[u] if u == own else choices.share_weights[u]
            total += weight
            expected += weight * value
            unexposed += weight * (value == 0)
    value = choices.exposure[row, own]
    by_source[source, 3] += (total * value - expected) / max(unexposed, _LEAST_ROOM * total)
    if value == _UNORDERED:  # it cannot show which of the two led
        return 0.0
    excess = scale * (clear if value == 1 else -exposed)
    by_source[source, 0] += excess
    by_source[source, 1] += spread * scale**2 * exposed * clear
    by_source[source, 2] += spread**2 * scale**3 * exposed * clear * (clear - exposed)
    by_source[source, 4] += scale * exposed * clear / (exposed + clear)
    return excess


@kernel
def compare(
    ties: Ties, cells: Cells, moments: Moments, event_bins: Ints, unprompted: Floats, ranks: Ints,
    choices: Choices, sums: Sums, first: int, last: int,
) -> tuple[Ints, Ints, Floats]:  # fmt: skip
    """Compare each event of some items with the other moments at which it could have come.

    Returns the tie, the event and the excess of every exposure that counted for its leader.
    """
    n_bins, n_events = len(moments.reach), len(event_bins)
    # By bin, the item's events, and how many of them were not prompted.
    calendar, stages = np.zeros((n_bins, 2)), np.zeros(n_bins, np.int64)
    own_events, cell_of = np.zeros(n_bins, np.int64), np.full(len(ranks), -1)
    near = np.empty((len(choices.ties), 2), np.int64)  # the leaders' cells of the item, and ties
    hit_ties, hit_events, hit_sizes = [], [], []
    for item in range(first, last):
        item_cells = range(cells.item_starts[item], cells.item_starts[item + 1])
        item_events = range(cells.starts[item_cells.start], cells.starts[item_cells.stop])
        for cell in item_cells:
            cell_of[cells.people[cell]] = cell
            _tally(cell, 1, cells, event_bins, unprompted, calendar)
        for event in item_events:  # a bin is in the stage of its first event
            stages[event_bins[event]] = cells.stages[event]
        for event in item_events:
            stages[event_bins[event]] = min(stages[event_bins[event]], cells.stages[event])

        for cell in item_cells:
            person, n_near, leader_events = cells.people[cell], 0, 0
            for tie in range(ties.starts[person], ties.starts[person + 1]):
                other = cell_of[ties.leaders[tie]]
                if other >= 0:
                    near[n_near, 0], near[n_near, 1], n_near = other, tie, n_near + 1
                    leader_events += cells.starts[other + 1] - cells.starts[other]
                    _tally(other, -1, cells, event_bins, unprompted, calendar)
            if n_near == 0:
                continue
            events = range(cells.starts[cell], cells.starts[cell + 1])
            _tally(cell, -1, cells, event_bins, unprompted, calendar)
            for event in events:
                own_events[event_bins[event]] += 1
            stranger_events = len(item_events) - len(events) - leader_events
            other_events = max(1, cells.totals[person] - len(events))

            for event in events:
                moment = moments.of_event[event]
                sums.leader_events[event] = leader_events * (stranger_events > 0)
                if moments.strangers[moment] == calendar[event_bins[event], 0]:
                    continue  # no stranger did anything else in this bin, so it has no rate
                n, own, busy = _weigh(
                    choices, moments, person, moment, calendar, own_events, stages
                )
                n_rows = _expose(
                    choices, n, near, n_near, ties, cells, event_bins, moments.reach, ranks
                )
                # One over the total that the weights would have if every calendar were flat.
                scale = n_events / (busy * stranger_events + n_bins)
                _add_to_share(choices, n, own, scale, sums.by_event, event)
                if n_rows == 0:
                    continue
                # A cell with many leaders is exposed more often by chance, too.
                damped = scale * cells.weights[cell] / np.sqrt(n_near)
                # A cell's events share the error in both calendars, as do the cases of any
                # two-sample comparison, so their variances do not simply add.
                spread = 1 + (len(events) - 1) * (1 / max(1, stranger_events) + 1 / other_events)
                _add_to_test(choices, n, n_rows, own, damped, spread, sums, item)
                for row in range(n_rows):
                    leader = ties.leaders[choices.ties[row]]
                    excess = _add_to_leader(
                        choices, n, row, own, damped, spread, ranks[leader], sums.by_source
                    )
                    if excess > 0:
                        hit_ties.append(choices.ties[row])
                        hit_events.append(event)
                        hit_sizes.append(excess)

            for event in events:
                own_events[event_bins[event]] = 0
            _tally(cell, 1, cells, event_bins, unprompted, calendar)
            for k in range(n_near):
                _tally(near[k, 0], 1, cells, event_bins, unprompted, calendar)

        for cell in item_cells:
            cell_of[cells.people[cell]] = -1
        for event in item_events:
            calendar[event_bins[event]] = 0
    return np.array(hit_ties), np.array(hit_events), np.array(hit_sizes)
