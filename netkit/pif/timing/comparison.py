"""The timing test at one window.

An event is *exposed* if one of the person's leaders took the same item within the window before.
Without influence, the time of person i's event on item k has a density in proportion to
aᵢ(t) bₖ(t): the person's calendar times the item's. Given how many events each had in each bin,
the event could then have come at any of the person's moments, with the weight

    (i's events on other items) × (strangers' events on k) / (strangers' other events + 1),

which is the hypergeometric rule for the bin's 2 × 2 table. Leaders are left out of the table,
because their times decide the exposure.

The test adds up weight × (the event's exposure − the exposure at that moment). It does not divide
by the total of an event's weights. That total is noisy where people have narrow tastes and items
short lives, and dividing by it flattens the calendars, which passes for influence.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Ints
from netkit.pif.timing import kernels
from netkit.pif.timing.layout import Events, Moments
from netkit.pif.timing.tails import skewed_tail

# Those whose p-value is below this at the first look have the first claim on an exposed event.
_CLAIM = 0.01
# The share is not extrapolated by more than ten times from the unexposed part of the calendars.
_LEAST_ROOM = 0.1
# One follower's exposures to one leader within this part of a window may be a single sitting.
_SITTING = 0.25
# An excess is about normal once it rests on so many even chances' worth of information.
_WELL_MEASURED = 3
# With nearly all of the evidence in one item, the others cannot say how much items differ.
_LEAST_REST = 0.2
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Comparison:
    """The outcome at one window. `score` is NaN if no event could have been exposed otherwise."""

    score: float
    by_follower: Floats  # each one's part in the score
    share: float
    share_se: float
    exposed_share: float
    credited: Floats
    leader_scores: Floats
    leader_pvalues: Floats


def compare_at(events: Events, window: float) -> Comparison:
    """Look twice: the first look finds the likely leaders and prompted events for the second."""
    moments, bin_times = events.moments(window)
    n, totals = events.n_people, np.bincount(moments.bins, moments.counts).astype(np.int64)
    for run in kernels.slices(moments.person_starts):
        kernels.count_strangers(events.ties, moments, totals, *run)
    sums, (ties, exposed, sizes) = _add_up(
        events, moments, np.ones(len(events.people)), np.full(n, n)
    )
    by_leader = _by_leader(events, sums.by_source)
    scores, pvalues = _judge_leaders(by_leader, np.ones(n), np.zeros(n))
    # Two followers of one influential person take an item at nearly the same time. If one of them
    # also follows the other, only the influential person's prior claim clears the other.
    if (has_claim := pvalues < _CLAIM).any():
        ranks = np.where(has_claim, np.argsort(np.argsort(-scores, kind="stable")), n)
        unprompted = _unprompted(events, ties, exposed, by_leader[3] * has_claim)
        sums, (ties, exposed, sizes) = _add_up(events, moments, unprompted, ranks)
        by_leader = _by_leader(events, sums.by_source)

    sittings = np.floor(bin_times / (_SITTING * window)) if window else bin_times
    clumping = _clumping(
        events, ties, pd.factorize(sittings)[0][moments.bins[moments.of_event[exposed]]], sizes
    )
    by_follower = np.bincount(events.followers, sums.by_tie, n).astype(float)
    excess = _excess_events(sums)
    return Comparison(
        _score(events, sums, by_follower),
        by_follower,
        float(excess.mean()),
        max(_clustered_se(excess, events.people), _clustered_se(excess, events.items)),
        float(sums.by_event[2].mean()),
        by_leader[3],
        *_judge_leaders(by_leader, *clumping),
    )


def _add_up(
    events: Events, moments: Moments, unprompted: Floats, ranks: Ints
) -> tuple[kernels.Sums, list[np.ndarray]]:
    ties, cells, n_events = events.ties, events.cells, len(events.people)
    most, degree = kernels.MOST_MOMENTS, np.diff(ties.starts).max()
    choices = kernels.Choices(
        bins=np.zeros(most, np.int64),
        weights=np.zeros(most),
        share_weights=np.zeros(most),
        exposure=np.zeros((degree, most)),
        ties=np.zeros(degree, np.int64),
        sources=np.zeros(degree, np.int64),
        n_leaders=np.zeros(most),
        strongest=np.zeros(most),
        best_rank=np.zeros(most, np.int64),
    )
    sums = kernels.Sums(
        by_tie=np.zeros(len(ties.leaders)),
        by_item=np.zeros((2, len(cells.item_starts) - 1)),
        by_source=np.zeros((len(cells.people), 5)),
        by_event=np.zeros((3, n_events)),
        leader_events=np.zeros(n_events, np.int64),
    )
    known = ties, cells, moments, moments.bins[moments.of_event], unprompted, ranks, choices, sums
    hits = [
        kernels.compare(*known, *run) for run in kernels.slices(cells.starts[cells.item_starts])
    ]
    return sums, [np.concatenate(column) for column in zip(*hits, strict=True)]


def _score(events: Events, sums: kernels.Sums, by_follower: Floats) -> float:
    """Divide the total excess by the largest of three estimates of its standard deviation.

    The model's own takes events as independent. Clustering by follower allows for items that are
    taken in one sitting, and clustering by item for whatever moves an item's takers together.
    """
    by_item, variances = sums.by_item
    if variances.sum() < _ROUNDING:
        return np.nan
    total, reverse = by_item.sum(), events.ties.reverse
    # A mutual pair of events enters twice, once with each as the follower's.
    mutual = max(0, float(sums.by_tie[reverse >= 0] @ sums.by_tie[reverse[reverse >= 0]]))
    # The items' excesses are centred, or else a log with few items could never show influence. A
    # large item draws the centre towards itself, which the jackknife's divisor makes up for.
    parts = variances / variances.sum()
    across_items = (((by_item - total * parts) / (1 - parts).clip(_LEAST_REST)) ** 2).sum()
    variance = max(np.maximum(variances.sum(), by_follower @ by_follower) + mutual, across_items)
    return float(total / np.sqrt(variance))


def _excess_events(sums: kernels.Sums) -> Floats:
    """Return each event's part in the number of prompted events.

    If a share π of some events is prompted, and the rest are exposed with chance p, their exposure
    is p + π (1 − p). So π is the excess divided by the room for it.
    """
    # π is greater where leaders took the item more often: once, 2–3 times, 4–7 times, and so on.
    strata, (excess, room, _) = np.frexp(sums.leader_events)[1], sums.by_event
    mean_room = np.bincount(strata, room) / np.bincount(strata).clip(1)
    return excess / mean_room.clip(_LEAST_ROOM)[strata]


def _unprompted(events: Events, ties: Ints, exposed: Ints, credited: Floats) -> Floats:
    """Return the chance that each event was not prompted by one of those who are `credited`.

    Prompted events are part of an item's rise and fall. Left in its calendar, they would explain
    away about a third of the share. The test keeps them in, and so errs on the safe side.
    """
    leaders, unprompted = events.ties.leaders[ties], np.ones(len(events.people))
    prompted = credited / np.bincount(leaders, minlength=events.n_people).clip(1)
    np.multiply.at(unprompted, exposed, 1 - prompted.clip(0, 1)[leaders])
    return unprompted


def _clustered_se(values: Floats, clusters: Ints) -> float:
    """Return the standard error of a mean whose terms are independent only across clusters."""
    totals, n = np.bincount(clusters, values - values.mean()), (np.bincount(clusters) > 0).sum()
    return float(np.sqrt(totals @ totals * n / max(1, n - 1)) / len(values))


def _clumping(events: Events, ties: Ints, sittings: Ints, sizes: Floats) -> tuple[Floats, Floats]:
    """Return, by leader, how much sittings inflate the variance, and a typical sitting's excess."""
    n, n_sittings = events.n_people, sittings.max(initial=0) + 1
    clumps, keys = pd.factorize(ties * n_sittings + sittings)
    totals, leaders = np.bincount(clumps, sizes), events.ties.leaders[keys // n_sittings]
    apart = np.bincount(events.ties.leaders[ties], sizes**2, n).clip(_ROUNDING)
    squares, cubes = (np.bincount(leaders, totals**power, n).clip(0) for power in (2, 3))
    return (squares / apart).clip(1), cubes / squares.clip(_ROUNDING)


def _by_leader(events: Events, by_source: Floats) -> Floats:
    """Add up each leader's items: the excess, its variance, its skew and the events credited.

    Where tastes are narrow and items few, the calendars are off in the same way for all who follow
    a leader in an item. That is a random effect on the log odds of exposure. Its variance is
    estimated from the negative excesses alone, since influence cannot have caused those.
    """
    excess, variance, skew, credited, slope = by_source.T
    information = slope**2 / variance.clip(_ROUNDING)
    is_used = (excess < 0) & (information > _WELL_MEASURED)
    surplus = (excess[is_used] ** 2 / variance[is_used] - 1).sum()
    shared = max(0, surplus) / max(1, information[is_used].sum()) * slope**2
    columns = excess, variance + shared, skew, credited
    return np.array([np.bincount(events.cells.people, c, events.n_people) for c in columns])


def _judge_leaders(by_leader: Floats, inflation: Floats, jump: Floats) -> tuple[Floats, Floats]:
    """Return each leader's excess in standard deviations, and its p-value."""
    excess, variance, skew = np.where(by_leader[1] > _ROUNDING, by_leader[:3], np.nan)
    jump, variance = np.maximum(jump, inflation * skew / variance), inflation * variance
    return excess / np.sqrt(variance), skewed_tail(excess, variance, jump)
