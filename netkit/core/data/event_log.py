"""The single events behind an Activity's counts, with their times."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class EventLog:
    """A row for each event: the positions of its person and item, its time, and its count.

    Times that `are_dates` are seconds since 1970 in UTC. Others are in the log's own units.
    """

    people: Ints
    items: Ints
    times: Floats
    counts: Ints
    are_dates: bool

    def counted(self, rows: Mask, shape: tuple[int, int]) -> sparse.csr_array:
        """Add some rows up by person and item."""
        return sparse.csr_array((self.counts[rows], (self.people[rows], self.items[rows])), shape)

    def reindexed(self, people: Ints, items: Ints) -> "EventLog":
        """Keep the people and items at these positions, and number them in this order.

        The rows are sorted anew, so that their order says nothing of the old numbering.
        """
        who, what = (
            pd.Index(people).get_indexer(self.people),
            pd.Index(items).get_indexer(self.items),
        )
        rows = np.lexsort((self.counts, what, who, self.times))
        rows = rows[(who[rows] >= 0) & (what[rows] >= 0)]
        return replace(
            self,
            people=who[rows],
            items=what[rows],
            times=self.times[rows],
            counts=self.counts[rows],
        )

    def to_frame(self, ids: pd.Index, items: pd.Index) -> pd.DataFrame:
        """Label the rows."""
        times = self.times
        if self.are_dates:  # a float holds today's dates to the microsecond, and no finer
            times = pd.to_datetime(np.round(times * 1e6).astype("datetime64[us]"), utc=True)
        return pd.DataFrame(
            {
                "person": ids[self.people],
                "item": items[self.items],
                "time": times,
                "count": self.counts,
            }
        )


def show_time(time: float, are_dates: bool) -> str:
    """Spell a time for a note."""
    return (
        str(pd.Timestamp(time, unit="s").round("s")).removesuffix(" 00:00:00")
        if are_dates
        else f"{time:g}"
    )
