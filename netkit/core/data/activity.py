"""A network together with what its people did."""

from collections.abc import Iterable
from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Ints
from netkit.core.base.errors import DataError, as_list
from netkit.core.base.text import count
from netkit.core.data.container import Container
from netkit.core.data.conversion import require_network
from netkit.core.data.design import KEEP, Design
from netkit.core.data.event_log import EventLog, show_time
from netkit.core.data.ids import require_positions
from netkit.core.data.network import Network, titled
from netkit.core.data.waves import Wave
from netkit.core.display.reprs import html_card, text_card


class Activity(Container):
    """Counts of who did what in an earlier and a later period.

    One that `read_activity` makes from a log also keeps the time of each event, in `events`.

    Parameters
    ----------
    network : Network, or a NetworkX or igraph graph
    before, after : sparse or dense matrix, or DataFrame
        People × items counts. A matrix follows the network's order of nodes; a DataFrame
        is matched by its labels, and whatever it lacks counts as zero.
    held_out : sparse or dense matrix, or DataFrame, optional
        A third period, for checking predictions.
    items : iterable, optional
        A label for each column of the matrices.
    name : str, optional
        Shown in reprs and reports.
    notes : iterable of str, optional
        What was assumed or changed on the way here.

    Attributes
    ----------
    network : Network
    before, after : scipy.sparse.csr_array
    held_out : scipy.sparse.csr_array or None
    items : pandas.Index
    name : str or None
    notes : tuple of str

    Examples
    --------
    >>> import netkit as nk
    >>> net = nk.Network([[0, 1], [1, 0]], directed=False)
    >>> nk.Activity(net, [[2, 0, 1], [0, 0, 0]], [[0, 0, 0], [1, 0, 0]]).n_items
    3
    """

    _log: EventLog | None = None

    def __init__(
        self,
        network: Network,
        before: Any,
        after: Any,
        *,
        held_out: Any = None,
        items: Iterable[Any] | None = None,
        name: str | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        self.network = network = require_network(network, "Activity")
        given = {"before": before, "after": after}
        if held_out is not None:
            given["held_out"] = held_out
        frames = [table for table in given.values() if isinstance(table, pd.DataFrame)]
        if items is None and frames:
            items = dict.fromkeys(item for frame in frames for item in frame.columns)
        labels = None if items is None else pd.Index(list(items), name="item")
        if labels is not None and labels.has_duplicates:
            raise DataError(f"Item {labels[labels.duplicated()][0]!r} is listed twice in items.")
        periods = {}
        for period, table in given.items():
            periods[period] = _counts(table, period, network.ids, labels)
            if labels is None:
                labels = pd.RangeIndex(periods[period].shape[1], name="item")
        self.before, self.after = periods["before"], periods["after"]
        self.held_out = periods.get("held_out")
        self.items: pd.Index = labels
        self.name = name or network.name
        self.notes = (*as_list(notes), *network._notes)

    def with_design(
        self, *, groups: Any = KEEP, max_nominations: int | None = KEEP, never_decreases: Any = KEEP
    ) -> "Activity":
        """State how the ties were collected, so that every method can allow for it.

        Parameters
        ----------
        groups, max_nominations, never_decreases
            As for `Network.with_design`.

        Returns
        -------
        Activity
            A copy.

        Examples
        --------
        >>> import netkit as nk
        >>> nk.datasets.load("demo_activity").with_design(max_nominations=20).design.max_nominations
        20
        """
        stated = copy(self)
        stated.network = self.network.with_design(
            groups=groups, max_nominations=max_nominations, never_decreases=never_decreases
        )
        return stated

    def subgraph(self, ids: Iterable[Any]) -> "Activity":
        """Keep the given people, in the given order, with their ties and events, and every item.

        Parameters
        ----------
        ids : iterable of ids

        Returns
        -------
        Activity

        Examples
        --------
        >>> import netkit as nk
        >>> activity = nk.datasets.load("demo_activity")
        >>> activity.subgraph(activity.network.ids[:30]).before.shape[0]
        30
        """
        network = self.network.subgraph(ids)
        rows = self.network.ids.get_indexer(network.ids)
        part = self._reindexed(network, rows, np.arange(self.n_items))
        part.notes = (*self._notes, *network._notes[len(self.network._notes) :])
        return part

    def _reindexed(self, network: Network, rows: Ints, columns: Ints) -> "Activity":
        """Keep the people and items at these positions; `network` has those people."""
        part = copy(self)
        part.network, part.items = network, self.items[columns]
        for period in ("before", "after", "held_out"):
            if (counts := getattr(self, period)) is not None:
                setattr(part, period, counts[rows][:, columns].sorted_indices())
        part._log = self._log and self._log.reindexed(rows, columns)
        return part

    @property
    def events(self) -> pd.DataFrame | None:
        """The `person`, `item`, `time` and `count` of every event, or None without times.

        Dates are in UTC. The table is a copy, and `read_activity` can read it again.
        """
        return self._log and self._log.to_frame(self.network.ids, self.items)

    @property
    def design(self) -> Design:
        """What `with_design` stated: `groups`, `max_nominations` and `never_decreases`."""
        return self.network.design

    def _networks(self) -> tuple[Network, ...]:
        return (self.network,)

    def _as_waves(self) -> list[Wave]:
        return self.network._as_waves()

    @property
    def n_items(self) -> int:
        """The number of items."""
        return len(self.items)

    def _title(self) -> str:
        size = f"{self.network._size()}, {count(self.n_items, 'item')}"
        return f"{titled('Activity', self.name)}: {size}"

    def _lines(self) -> list[str]:
        periods = {"Before": self.before, "After": self.after, "Held out": self.held_out}
        lines = [
            f"{period}: {count(int(counts.sum()), 'event')} by "
            f"{count(int((np.diff(counts.indptr) > 0).sum()), 'person', 'people')}"
            for period, counts in periods.items()
            if counts is not None
        ]
        if (log := self._log) and len(log.times):
            first, last = (show_time(end, log.are_dates) for end in np.quantile(log.times, [0, 1]))
            lines.append(f"Times: from {first} to {last}")
        return lines + self.design._lines()

    def __repr__(self) -> str:
        return text_card(self._title(), self._lines(), self.notes)

    def _repr_html_(self) -> str:
        return html_card(self._title(), self._lines(), self.notes)


def _counts(table: Any, period: str, ids: pd.Index, items: pd.Index | None) -> sparse.csr_array:
    try:
        entries = sparse.coo_array(table if sparse.issparse(table) else np.asarray(table, float))
    except (TypeError, ValueError) as error:
        raise DataError(f"{period} must be a people × items matrix of counts.") from error
    if isinstance(table, pd.DataFrame) and items is not None:
        unlabelled = isinstance(table.index, pd.RangeIndex) and len(table) == len(ids)
        by_position = unlabelled and not table.index.isin(ids).all()
        rows = np.arange(len(ids)) if by_position else require_positions(table.index, ids, period)
        columns = items.get_indexer(table.columns)
        if (columns < 0).any():
            raise DataError(
                f"{period} has the column {table.columns[columns < 0][0]!r}, not in items."
            )
        places = (rows[entries.row], columns[entries.col])
        entries = sparse.coo_array((entries.data, places), shape=(len(ids), len(items)))
    expected = (len(ids), entries.shape[-1] if items is None else len(items))
    if entries.shape != expected:
        raise DataError(
            f"{period} must have one row per person and one column per item, "
            f"{expected[0]:,} × {expected[1]:,}, but its shape is {entries.shape}."
        )
    values = entries.data.astype(float)
    wrong = np.flatnonzero(~np.isfinite(values) | (values < 0) | (values != np.round(values)))
    if len(wrong):
        raise DataError(
            f"{period} holds {values[wrong[0]]:g} for person {ids[entries.row[wrong[0]]]!r}; "
            "counts must be whole numbers from 0 up."
        )
    counts = sparse.csr_array(entries, dtype=np.int64)
    counts.eliminate_zeros()
    return counts
