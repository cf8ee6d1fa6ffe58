"""Test whether people take an item soon after someone they follow did."""

from typing import Any

import numpy as np

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, Unsuited
from netkit.core.base.text import count
from netkit.core.compute.parallel import check_jobs, parallel_map, progress_bar
from netkit.core.data.activity import Activity
from netkit.core.data.conversion import wrong_data
from netkit.core.data.two_mode import refuse_two_modes
from netkit.core.stats.resampling import Rng, resolve_seed
from netkit.pif.tie_notes import tie_notes
from netkit.pif.timing.layout import MOST_AT_ONCE, Events, arrange
from netkit.pif.timing.result import TimingResult
from netkit.pif.timing.tails import largest_score_pvalue
from netkit.pif.timing.windows import candidate_windows, check_window, window_name

# Two or three times are periods, in which no delay is short beside the whole log.
_FEWEST_TIMES = 4
# The reported window has at least this part of the best window's score, or else a clear score.
_NEARLY_BEST, _CLEAR = 2 / 3, 4
# In logs of marks, false alarms rose only where more of the marks renewed the one just before.
_MANY_RENEWALS = 0.1


def timing_test(
    activity: Activity,
    *,
    window: Any = "auto",
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> TimingResult:
    """Test whether people take an item soon after someone they follow did.

    The test takes it as given who took what, so shared taste cannot pass for influence. It asks
    only about the times, and allows for when each person was active and for when each item was
    popular. News that reaches friends at the same moment gives the same pattern as influence.

    Parameters
    ----------
    activity : Activity
        With times, as `read_activity` keeps them from a log. All periods are used.
    window : "auto", number, str or timedelta
        The longest delay that counts as soon after: a number in the units of the log's times, or
        for dates a length such as "3 days" or "2 months". 0 counts only events with the same
        time. "auto" tries a range of windows, allows for that in the p-value, and reports the one
        at which the excess levels off.
    rng : int or numpy.random.Generator, optional
        Recorded as the result's seed. The test draws nothing, so every seed gives the same result.
    n_jobs : int
        Workers for the windows; the result does not depend on their number.
    progress : bool

    Returns
    -------
    TimingResult

    See Also
    --------
    estimate_influence : Estimates influence from counts in two periods, and includes this test.

    Notes
    -----
    Without influence, the time of person i's event on item k has a density in proportion to
    aᵢ(t) bₖ(t). Each event is therefore compared with the other times at which i was active,
    weighted by k's part in what those whom i does not follow did at those times. The statistic is
    the weighted excess of events that come within the window after that of someone whom i follows.
    Its variance is clustered by follower and by item, and the p-value of the largest score over
    the windows is Hunter's bound [2]_.

    Comparing times and not choices is the idea of the shuffle test [1]_. That test moves an event
    to any time of its item, so friends who are active in the same seasons mislead it.

    References
    ----------
    .. [1] Anagnostopoulos, A., Kumar, R. & Mahdian, M. (2008). Influence and correlation in social
       networks. KDD 2008.
    .. [2] Hunter, D. (1976). An upper bound for the probability of a union. Journal of Applied
       Probability, 13, 597–603.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.timing_test(nk.datasets.load("demo_log"))
    >>> result.pvalue < 0.001, 0.1 < result.share < 0.3
    (True, True)
    """
    from netkit.pif.timing.comparison import compare_at  # it loads numba

    events = _checked_events(activity)
    assert activity._log is not None
    are_dates, seed, n_jobs = activity._log.are_dates, resolve_seed(rng), check_jobs(n_jobs)
    given = check_window(window, are_dates=are_dates)
    windows = candidate_windows(
        events.distinct_times, events.shortest_window(), are_dates=are_dates
    )
    if given is not None:
        windows = np.union1d(windows, [given])
    with progress_bar(len(windows), "Comparing times", progress) as bar:
        found = parallel_map(compare_at, [(events, w) for w in windows], n_jobs=n_jobs, bar=bar)

    is_usable = np.isfinite([each.score for each in found])
    if not is_usable.any():
        raise Unsuited(
            "No event can be compared with other times, because the log is too thin or nearly "
            "everyone follows everyone. The test needs people who took several items at different "
            "times, and items that were taken around those times both by people whom they follow "
            "and by people whom they do not."
        )
    if given is not None and not is_usable[windows == given].all():
        raise DataError(
            f"With a window of {window_name(given, are_dates=are_dates)}, no event can be compared "
            "with other times; give a longer window, or 'auto'."
        )
    windows, found = windows[is_usable], [found[k] for k in np.flatnonzero(is_usable)]
    scores, shares, errors = np.transpose([(c.score, c.share, c.share_se) for c in found])
    searched = np.arange(len(windows)) if given is None else np.flatnonzero(windows == given)
    parts = np.array([found[k].by_follower for k in searched])
    if given is not None:  # in a form that JSON holds and that repeats the run
        window = window_name(given, are_dates=True) if are_dates else given
    return TimingResult(
        pvalue=largest_score_pvalue(scores[searched], parts),
        seed=seed,
        settings={"window": window},
        notes=tuple(_notes(activity, events)),
        _activity=activity,
        _windows=windows,
        _chosen=_levelling_off(scores, shares, errors) if given is None else int(searched[0]),
        _scores=scores,
        _shares=shares,
        _share_errors=errors,
        _people=np.array([(c.credited, c.leader_scores, c.leader_pvalues) for c in found]),
        _n_searched=len(searched),
        _exposed_shares=np.array([c.exposed_share for c in found]),
        _once_only=events.is_once_only,
    )


def _checked_events(activity: Any) -> Events:
    if not isinstance(activity, Activity):
        raise wrong_data(activity, "timing_test", "an Activity", "use read_activity")
    refuse_two_modes(activity.network._notes, "The timing test")
    if activity._log is None:
        raise Unsuited(
            "These data have counts by period, but no times. The timing test needs the time of "
            "each event; give read_activity one log with the columns person, item and time."
        )
    if (n_times := len(np.unique(activity._log.times))) < _FEWEST_TIMES:
        raise Unsuited(
            f"The log has only {count(n_times, 'distinct time')}, and the timing test needs at "
            f"least {_FEWEST_TIMES}."
        )
    return arrange(activity._log, activity.network.adjacency)


def _levelling_off(scores: Floats, shares: Floats, errors: Floats) -> int:
    """Pick the shortest window with good evidence whose share is about as large as any.

    The window with the best score would be too short, for it leaves the slower copies out.
    """
    is_good = scores >= min(scores.max(), _NEARLY_BEST * scores.max(), _CLEAR)
    return int(np.argmax(is_good & (shares >= (shares - errors / 2)[is_good].max())))


def _notes(activity: Activity, events: Events) -> list[str]:
    assert activity._log is not None
    notes = tie_notes(activity.network)
    if repeats := int(activity._log.counts.sum()) - len(events.people):
        most = "one event" if events.is_once_only else f"{MOST_AT_ONCE} events"
        notes.append(
            f"The timing test kept at most {most} of the same person, item and time. It left out "
            f"{repeats:,}, so its share is of the other {len(events.people):,}."
        )
    if events.renewals > _MANY_RENEWALS:
        notes.append(
            "The log seems to mark whether a person took an item at each time, and not how often. "
            "With so many repeats, that can make the timing test's p-values somewhat too small; "
            "give counts or finer times if you have them."
        )
    if activity.design.has_groups:
        notes.append(
            "The timing test does not use the stated groups, so an item that spreads through one "
            "group at its own time passes for influence."
        )
    if activity.design.max_nominations:
        notes.append("The timing test misses influence on those who had no room to name someone.")
    return notes
