"""Read a network together with a log of who did what when."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError, as_list, check_choice, check_flag
from netkit.core.base.notes import Note
from netkit.core.base.text import count, listing
from netkit.core.data.activity import Activity
from netkit.core.data.design import DESIGN_OPTIONS
from netkit.core.data.event_log import EventLog
from netkit.core.data.ids import as_text
from netkit.core.data.network import Network
from netkit.core.data.states import is_member, states_of, with_states
from netkit.io.formats.detect import read_table
from netkit.io.network import read_network
from netkit.io.options import ReadOptions
from netkit.io.raw.table import Source
from netkit.io.raw.values import lookalikes
from netkit.io.shapes.events.log import ROLES, read_log


def read_activity(
    ties: Any,
    events: Source | Sequence[Source],
    *,
    split: Any = None,
    columns: Mapping[str, str | int] | None = None,
    dayfirst: bool | None = None,
    **options: Any,
) -> Activity:
    """Read ties and events. A person is influenced by those whom they name or follow.

    Parameters
    ----------
    ties : path, DataFrame, NetworkX graph or Network
    events : path or DataFrame, or a list of two or three
        One log with the columns person, item, time and optionally count; or a table without times
        for each period.
    split : date or number, or a pair of them, optional
        When the later period starts: a date, a value of the time column, or a quantile between 0
        and 1 (by default 0.5). A second one starts a third period, for checking predictions.
    columns : mapping, optional
        The log's columns, by name or number, for "person", "item", "time" and "count". By default
        they are told by their contents and names, or else come in that order.
    dayfirst : bool, optional
        Needed only if every date, like 03/04/2024, could be read either way.
    **options
        As for `read_network`, such as `nodes` and `directed`.

    Returns
    -------
    Activity
        From one log, it keeps each event's time, which `timing_test` needs.

    Examples
    --------
    >>> import pandas as pd, netkit as nk
    >>> ties = pd.DataFrame({"from": ["Ann"], "to": ["Bo"]})
    >>> dates = ["2023-05-01", "2024-02-01"]
    >>> log = pd.DataFrame({"user": ["Bo", "Ann"], "item": "jazz", "date": dates})
    >>> nk.read_activity(ties, log, split="2024-01-01", directed=True).after.toarray().tolist()
    [[1], [0]]
    """
    settings = ReadOptions.checked(
        **{name: value for name, value in options.items() if name not in ("nodes", "memberships")}
    )
    if isinstance(ties, Network) and options.keys() <= set(DESIGN_OPTIONS):
        network = ties.with_design(**options) if options else ties
    else:
        network = read_network(ties, **options)
    dayfirst = None if dayfirst is None else check_flag("dayfirst", dayfirst)
    named = {
        check_choice("kind of column", role, ROLES): name for role, name in (columns or {}).items()
    }
    sources = list(events) if isinstance(events, list | tuple) else [events]
    if not 1 <= len(sources) <= 3 or (len(sources) > 1 and split is not None):
        raise DataError("Give one log and a split, or two or three tables of events and no split.")
    notes: list[Note] = []
    is_timed = len(sources) == 1
    logs = [
        read_log(
            read_table(source, "events", settings, ("events", "log")),
            named,
            as_text(network.ids),
            is_timed,
            dayfirst,
            split,
            notes,
        )
        for source in sources
    ]
    log = pd.concat([rows.assign(table=n) for n, (rows, _) in enumerate(logs)], ignore_index=True)
    periods = (log["period"] + log["table"]).to_numpy()

    people = as_text(network.ids).get_indexer(log["person"])
    if (people < 0).all():
        raise DataError(
            f"Nobody in the events, such as {listing(log['person'].unique()[:2])}, is in the "
            "network, "
            f"which has {listing(network.ids[:2])}; spell the ids alike in both."
        )
    if len(strangers := log["person"][people < 0].unique()):
        network = _with_isolates(network, strangers)
        people = as_text(network.ids).get_indexer(log["person"])
        notes.append(
            Note(
                f"Kept {count(len(strangers), 'person', 'people')} found only in the events, "
                f"without ties: {listing(strangers)}.",
                "members",
            )
        )
    codes, items = pd.factorize(log["item"], sort=True)
    notes += lookalikes(items.tolist(), "items", "events")
    read = EventLog(people, codes, log["time"].to_numpy(), log["count"].to_numpy(), logs[0][1])
    matrices = [
        read.counted(periods == period, (network.n_nodes, len(items)))
        for period in range(max(len(sources), 1 + len(as_list(split))))
    ]
    if repeats := len(log) - sum(matrix.nnz for matrix in matrices):
        notes.append(
            Note(
                f"Added {count(repeats, 'repeated event')} to the counts of the same person, item "
                "and period.",
                "events",
                quotes_data=False,
            )
        )
    if lone := int(((matrices[0].sum(axis=0) > 0) != (matrices[1].sum(axis=0) > 0)).sum()):
        notes.append(
            Note(
                f"Kept {count(lone, 'item')} seen in only one of the two periods.",
                "events",
                quotes_data=False,
            )
        )
    held_out = matrices[2] if len(matrices) > 2 else None
    activity = Activity(network, *matrices[:2], held_out=held_out, items=items, notes=notes)
    activity._log = read if is_timed else None
    return activity


def _with_isolates(network: Network, ids: Any) -> Network:
    larger = network._reindexed(network.ids.append(pd.Index(ids)).rename("id"))
    outside = np.append(~is_member(network), np.zeros(len(ids), bool))
    return with_states(larger, replace(states_of(larger), nonmembers=outside))
