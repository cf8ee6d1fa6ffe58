"""A log's events, arranged for the compiled loops.

Times are rounded to *bins*. A *moment* is a bin in which a given person did something, and a
*cell* is all of one person's events on one item. A person's *leaders* are those whom they follow,
and everyone else is a *stranger* to them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.data.event_log import EventLog

# Bins are short beside the window, so that rounding changes few delays, and beside the whole log,
# so that neither a person's nor an item's calendar changes much within one.
_BINS_PER_WINDOW, _FEWEST_BINS = 8, 64
# With fewer repeats than this share of the events, an item is taken to be something had only once.
_STRAY_REPEATS = 0.01
# So that one runaway count cannot decide the test, more events at one time are left out.
MOST_AT_ONCE = 25
# A stage's width on the log scale, times the item's saturation. Tuned on the worlds in which nobody
# takes an item twice (benchmarks/timing.py): wider gives false alarms, and narrower costs power.
_STAGE_WIDTH, _TUNED_AT_EVENTS, _MOST_UPTAKE = 0.2, 10_000, 0.75


class Ties(NamedTuple):
    """Each person's leaders as the rows of a sparse matrix, and each tie's reverse or else −1."""

    starts: Ints
    leaders: Ints
    reverse: Ints


class Cells(NamedTuple):
    """The cells in order of item and person."""

    item_starts: Ints  # where each item's cells start
    starts: Ints  # where each cell's events start
    people: Ints
    weights: Floats
    stages: Ints  # by event
    totals: Ints  # each person's events


class Moments(NamedTuple):
    """Each person's moments in order of time, at the bins of one window."""

    person_starts: Ints
    bins: Ints
    counts: Ints  # of the person's events
    strangers: Ints  # the events of the person's strangers in the same bin; a kernel fills it
    of_event: Ints
    reach: Ints  # for each bin, the last that is within the window after it


@dataclass(frozen=True)
class Events:
    """The events in order of item, person and time, and the ties among their people."""

    people: Ints
    items: Ints
    ticks: Ints  # positions in `distinct_times`
    distinct_times: Floats
    by_person: Ints  # the order by person and time
    ties: Ties
    cells: Cells
    is_once_only: bool
    # If no event is ever doubled, the share that repeat one at the time just before.
    renewals: float

    @property
    def n_people(self) -> int:
        """The number of people in the network."""
        return len(self.ties.starts) - 1

    @property
    def followers(self) -> Ints:
        """Each tie's follower."""
        return np.repeat(np.arange(self.n_people), np.diff(self.ties.starts))

    def shortest_window(self) -> float:
        """Find the window below which a person and an item seldom have a second bin in common."""
        chances = np.bincount(self.people)[self.people] * np.bincount(self.items)[self.items]
        return np.ptp(self.distinct_times) / np.quantile(chances, 0.75)

    def moments(self, window: float) -> tuple[Moments, Floats]:
        """Round the times for a window; also return each bin's time."""
        times = self.distinct_times - self.distinct_times[0]
        width = min(window / _BINS_PER_WINDOW, times[-1] / _FEWEST_BINS)
        bin_of_tick = _is_first(np.floor(times / width) if width else times).cumsum() - 1
        bin_times = np.bincount(bin_of_tick, times) / np.bincount(bin_of_tick)
        rounding = 1e-9 * window  # so that 0.3 is within 0.1 of 0.2
        reach = np.searchsorted(bin_times, bin_times + window + rounding, "right") - 1

        people, bins = self.people[self.by_person], bin_of_tick[self.ticks[self.by_person]]
        is_first, of_event = _is_first(people, bins), np.empty(len(people), np.int64)
        of_event[self.by_person] = is_first.cumsum() - 1
        moments = Moments(
            np.searchsorted(people[is_first], np.arange(self.n_people + 1)),
            bins[is_first],
            np.bincount(of_event),
            np.zeros(is_first.sum(), np.int64),
            of_event,
            reach,
        )
        return moments, bin_times


def arrange(log: EventLog, adjacency: sparse.csr_array) -> Events:
    """Sort a log, with a row for each event that a count stands for."""
    distinct_times, ticks = np.unique(log.times, return_inverse=True)
    order = np.lexsort((ticks, log.people, log.items))
    people, items, ticks = (each[order].astype(np.int64) for each in (log.people, log.items, ticks))
    rows = np.flatnonzero(_is_first(items, people, ticks))
    people, items, ticks = people[rows], _is_first(items[rows]).cumsum() - 1, ticks[rows]
    counts, is_new = np.add.reduceat(log.counts[order], rows), _is_first(items, people)
    starts, ties = np.flatnonzero(is_new), _ties(adjacency)

    is_once_only = bool(is_new.mean() >= 1 - _STRAY_REPEATS)
    stages = _stages(people, items, ticks, ties) if is_once_only else np.zeros_like(ticks)
    if is_once_only:  # a count then says how much was taken, and not how often
        counts = np.ones_like(counts)
    # Heavily repeated cells are weighted down, so that they do not drown the rest. But some logs
    # only mark, say, the months in which an item was taken. There a cell has fewer events if they
    # crowd into the item's peak, so a weight by their number would favour the exposed ones.
    renewals = 0.0 if counts.max() > 1 else (~is_new[1:] & (np.diff(ticks) == 1)).mean()
    weights = np.add.reduceat(counts, starts) ** (0.0 if renewals > _STRAY_REPEATS else -0.5)

    kept = np.minimum(counts, MOST_AT_ONCE)
    cells = Cells(
        np.searchsorted(items[starts], np.arange(items[-1] + 2)),
        np.append(0, np.add.reduceat(kept, starts).cumsum()),
        people[starts],
        weights,
        np.repeat(stages, kept),
        np.bincount(people, kept).astype(np.int64),
    )
    people, items, ticks = (np.repeat(each, kept) for each in (people, items, ticks))
    by_person = np.lexsort((ticks, people))
    return Events(
        people, items, ticks, distinct_times, by_person, ties, cells, is_once_only, renewals
    )


def _is_first(*columns: np.ndarray) -> Mask:
    """Mark the rows that differ from the one before."""
    return np.append(True, np.any([column[1:] != column[:-1] for column in columns], axis=0))


def _ties(adjacency: sparse.csr_array) -> Ties:
    n, (followers, leaders) = adjacency.shape[0], np.array(adjacency.nonzero(), np.int64)
    reverse = pd.Index(followers * n + leaders).get_indexer(leaders * n + followers)
    return Ties(np.searchsorted(followers, np.arange(n + 1)), leaders, reverse.astype(np.int64))


def _stages(people: Ints, items: Ints, ticks: Ints, ties: Ties) -> Ints:
    """Cut each item's life into stages, by how many have taken it so far.

    Where an item is taken only once, its keenest fans take it first, and friends are fans of the
    same items. So friends are close in time without any influence. Within one stage, takers are
    about equally keen. The effect grows with the chance that a taker's follower takes the item
    too, so the stages narrow with that chance, and an item that few followers take has one stage.
    """
    n = len(ties.starts) - 1
    follows = sparse.csr_array((np.ones(len(ties.leaders)), ties.leaders, ties.starts), (n, n))
    took = sparse.csr_array((np.ones(len(people)), (people, items)), (n, items[-1] + 1))
    uptake = (follows @ took).multiply(took).sum(axis=0) / (follows.sum(axis=0) @ took).clip(1)
    saturation = -np.log1p(-uptake.clip(0, _MOST_UPTAKE))
    rank = pd.Series(ticks).groupby(items).rank(method="min").to_numpy()
    # The bias that is left goes with the width squared, and must shrink as the standard error does.
    width = _STAGE_WIDTH * min(1, _TUNED_AT_EVENTS / len(people)) ** 0.25
    return (np.log(rank) * saturation[items] / width).astype(np.int64)
