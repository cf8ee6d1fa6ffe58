"""Keep a few huge counts from deciding a fit, in which every event weighs the same."""

from typing import Any

import numpy as np
from scipy import sparse

from netkit.core.base.errors import check_choice, check_count
from netkit.core.base.text import count
from netkit.core.data.activity import Activity

# A count is huge if it is so many times the tenth largest, and such a share of the other events.
_RANK, _TIMES, _SHARE = 10, 10, 0.01


def check_max_count(max_count: Any) -> int | str | None:
    """Accept None, "auto" or a count."""
    if isinstance(max_count, str):
        return check_choice("max_count rule", max_count, ["auto"])
    return None if max_count is None else check_count("max_count", max_count)


def capped(activity: Activity, max_count: int | str | None) -> tuple[Activity, list[str]]:
    """Lower the counts above a limit; say so, or say that a huge count was kept."""
    periods, notes = {}, []
    for name, counts in (("earlier", activity.before), ("later", activity.after)):
        limit = max_count if isinstance(max_count, int) else _largest_ordinary(counts.data)
        n_above, periods[name] = int((counts.data > limit).sum()), counts
        if n_above == 0:
            continue
        which = f"{count(n_above, 'count')} of the {name} period"
        largest = _largest_cell(activity, counts)
        if max_count is None:
            notes.append(
                f"Kept {which} far above the rest, which can decide the estimate (the largest is "
                f"{largest}); max_count='auto' lowers such counts."
            )
        else:
            periods[name] = sparse.csr_array(counts.minimum(limit))
            notes.append(
                f"Lowered {which} to {limit:,} (the largest was {largest}), so shares are of the "
                "events that remain; max_count=None keeps every count."
            )
    if max_count is not None and notes:
        activity = Activity(
            activity.network, *periods.values(), held_out=activity.held_out, items=activity.items
        )
    return activity, notes


def _largest_ordinary(values: np.ndarray) -> int:
    ordinary = np.sort(values)[: len(values) - min(_RANK - 1, len(values) // 2)]
    limit = max(_TIMES * ordinary[-1], _SHARE * ordinary.sum())
    return int(values[values <= limit].max())


def _largest_cell(activity: Activity, counts: sparse.csr_array) -> str:
    person, item = np.unravel_index(counts.argmax(), counts.shape)
    return (
        f"{counts.max():,}, by {str(activity.network.ids[person])!r} "
        f"for {str(activity.items[item])!r}"
    )
