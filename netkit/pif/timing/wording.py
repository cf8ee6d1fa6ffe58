"""The summary of a timing test."""

import numpy as np
import pandas as pd

from netkit.core.base.text import count, listing, stated_pvalue
from netkit.pif.timing.estimates import TimingEstimates

_NEWS = "News that reaches friends at the same moment would give the same pattern."
_OVERCORRECTED = (
    "A negative excess means that too much was allowed for, as when friends share both narrow "
    "tastes and seasons."
)
# With a window of more than this part of the log, the calendars take up much of any influence.
_SLOW = 1 / 6
# With more of the events than this exposed by chance, the excess was under half of the truth.
_CROWDED = 0.4


def _within(result: TimingEstimates, position: int | None = None) -> str:
    """Write "within 3 days after", to be followed by someone else's event."""
    position = result._chosen if position is None else position
    if result._windows[position] == 0:
        return "at the same recorded time as"
    name = result._names()[position]
    units = "" if result._are_dates else " time unit" if name == "1" else " time units"
    return f"within {name}{units} after"


def _excess(result: TimingEstimates) -> str:
    share, low, high = (f"{x:z.1%}".replace("-", "−") for x in (result.share, *result.interval))
    return (
        f"The excess of events {_within(result)} a peer's is {share} of all events (95% interval "
        f"{low} to {high})."
    )


def _finding(result: TimingEstimates, alpha: float) -> str:
    """Say whether followers come soon after those whom they follow."""
    evidence = stated_pvalue(result.pvalue)
    if result.pvalue > alpha:
        return (
            "The times show no clear sign of influence: people did not take an item soon after "
            f"someone they follow clearly more often than chance would give ({evidence})."
        )
    return (
        "The times point to influence: people took an item soon after someone they follow more "
        f"often than chance would give ({evidence})."
    )


def _who(result: TimingEstimates, alpha: float) -> str:
    """Name the most credited of those whose q-value is at most `alpha`."""
    tested = int(result.to_frame()["pvalue"].notna().sum())
    if not tested:
        return "Friends with the same recorded time could have led or followed, so nobody is named."
    return named(result._flagged(alpha), tested, alpha)


def named(flagged: pd.Index, tested: int, alpha: float) -> str:
    """Say how many people have clear influence, and name the first few."""
    allowing, level = f"After allowing for {count(tested, 'test')}", f"(q ≤ {alpha:g})"
    if not len(flagged):
        return f"{allowing}, no single person has clear influence {level}."
    if len(flagged) == 1:
        return f"{allowing}, only {listing(flagged)} has clear influence {level}."
    return (
        f"{allowing}, {len(flagged):,} people have clear influence {level}; the most credited are "
        f"{listing(flagged[:3])}."
    )


def headline(result: TimingEstimates, alpha: float) -> str:
    """Give the finding and, if it is of influence, the people and the other explanation."""
    if result.pvalue > alpha:
        return f"{_finding(result, alpha)} {_excess(result)}"
    return f"{_finding(result, alpha)} {_excess(result)} {_who(result, alpha)} {_NEWS}"


def summarize(result: TimingEstimates, alpha: float) -> str:
    """Add to the headline what was allowed for, and what the times cannot show."""
    allowed = "Chance here allows for when each person was active and when each item was popular"
    if result.settings["window"] == "auto" and len(result._windows) > 1:
        allowed += f", and for having tried {len(result._windows)} windows"
    if result.pvalue > alpha:
        rest = [
            f"{allowed}.",
            _keen_fans(result) if result.interval[0] > 0 else "",
            _OVERCORRECTED if result.interval[1] < 0 else "",
            "Influence that is weak, or that takes about as long as the log lasts, would not show.",
        ]
    else:
        rest = [_delays(result), _who(result, alpha), f"{allowed}.", _keen_fans(result), _NEWS]
    return " ".join(filter(None, [_finding(result, alpha), _excess(result), *rest]))


def _delays(result: TimingEstimates) -> str:
    assert result._activity._log is not None
    if result._windows[result._chosen] > _SLOW * np.ptp(result._activity._log.times):
        return (
            "That window is long beside the log, and much of so slow an influence looks like the "
            "items' own rise and fall, so the true share may be several times as large."
        )
    if (by_chance := result._exposed_shares[result._chosen] - result.share) > _CROWDED:
        return (
            f"Another {by_chance:.0%} of the events come that soon after a peer's by chance, which "
            "hides much of any influence, so the true share may be several times as large."
        )
    cautious = "The excess tends to understate the share of events that peers prompted."
    half = int(np.argmax(result._shares >= result.share / 2))
    if half >= result._chosen or result.interval[0] <= 0:
        return cautious
    return f"At least half of it comes {_within(result, half)} the peer's. {cautious}"


def _keen_fans(result: TimingEstimates) -> str:
    if not result._once_only:
        return ""
    return (
        "Where people take an item only once, its keenest fans take it first, which brings friends "
        "together in time; the p-values allow for that, but the share does not."
    )
