"""Read a network together with a log of who did what when."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.activity import Activity
from netkit.core.design import DESIGN_OPTIONS
from netkit.core.errors import DataError, as_list, check_choice, check_flag
from netkit.core.ids import as_text
from netkit.core.network import Network
from netkit.core.notes import Note
from netkit.core.text import count, listing, series
from netkit.io.formats.sources import read_table
from netkit.io.formats.table import Source, Table
from netkit.io.formats.values import parse_numbers, without_float_suffix
from netkit.io.network import read_network
from netkit.io.options import ReadOptions
from netkit.io.shapes.times import cut_point, parse_times, show_time

_NAMES = {
    "person": (
        "person", "personid", "user", "userid", "actor", "who", "node", "member", "customer", "id",
    ),
    "item": (
        "item", "itemid", "product", "productid", "artist", "artistid", "object", "what", "tag",
    ),
    "time": ("time", "timestamp", "date", "datetime", "when", "period", "wave"),
    "count": ("count", "n", "weight", "quantity", "times", "plays"),
}  # fmt: skip


def read_activity(
    ties: Any,
    events: Source | Sequence[Source],
    *,
    split: Any = None,
    columns: Mapping[str, str] | None = None,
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
        The log's names for "person", "item", "time" and "count". By default customary names, or
        else that order.
    dayfirst : bool, optional
        Needed only if every date, like 03/04/2024, could be read either way.
    **options
        As for `read_network`, such as `nodes` and `directed`.

    Returns
    -------
    Activity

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
        **{name: value for name, value in options.items() if name != "nodes"}
    )
    if isinstance(ties, Network) and options.keys() <= set(DESIGN_OPTIONS):
        network = ties.with_design(**options) if options else ties
    else:
        network = read_network(ties, **options)
    dayfirst = None if dayfirst is None else check_flag("dayfirst", dayfirst)
    named = {
        check_choice("kind of column", role, _NAMES): name for role, name in (columns or {}).items()
    }
    sources = list(events) if isinstance(events, list | tuple) else [events]
    if not 1 <= len(sources) <= 3 or (len(sources) > 1 and split is not None):
        raise DataError("Give one log and a split, or two or three tables of events and no split.")
    notes: list[Note] = []
    logs = [
        _read_log(
            read_table(source, "events", settings, ("events", "log")),
            named,
            len(sources) == 1,
            dayfirst,
            split,
            notes,
        ).assign(table=number)
        for number, source in enumerate(sources)
    ]
    log = pd.concat(logs, ignore_index=True)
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
    matrices = []
    for period in range(max(len(sources), 1 + len(as_list(split)))):
        rows = periods == period
        matrices.append(
            sparse.csr_array(
                (log["count"].to_numpy()[rows], (people[rows], codes[rows])),
                (network.n_nodes, len(items)),
            )
        )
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
    return Activity(network, matrices[0], matrices[1], held_out=held_out, items=items, notes=notes)


def _find_columns(
    table: Table, named: Mapping[str, str], timed: bool, notes: list[Note]
) -> dict[str, int]:
    keys, found = table.header_keys(), {role: table.column(name) for role, name in named.items()}
    needed = ["person", "item", *(["time"] if timed else [])]
    for role in [*needed, "count"]:
        options = [
            keys.index(name)
            for name in _NAMES[role]
            if name in keys and keys.index(name) not in found.values()
        ]
        if role not in found and options:
            found[role] = options[0]
    spare = [i for i, key in enumerate(keys) if key and i not in found.values()]
    if guessed := [role for role in needed if role not in found]:
        if len(spare) < len(guessed):
            raise DataError(
                f"There is no column for the {guessed[-1]} in {table.name}; it needs "
                f"{series(needed)}."
            )
        people = table.codes[1:, found.get("person", spare[0])]
        others = table.cells[1:50, [i for i in spare if i != found.get("person", spare[0])]]
        if (
            not timed
            and "item" in guessed
            and others.shape[1] > 1
            and len(set(people)) == len(people)
            and not parse_numbers(others)[1].any()
        ):
            raise DataError(
                f"{table.name} seems to have a column per item; give a row per person and item, "
                "or name the item's column in columns=."
            )
        found |= dict(zip(guessed, spare, strict=False))
        notes.append(
            Note(
                f"In {table.name}, took "
                f"{series(f'{table.cells[0, found[role]]!r} as the {role}' for role in guessed)}.",
                "columns",
            )
        )
    if unused := [
        name for i, name in enumerate(table.cells[0]) if name and i not in found.values()
    ]:
        notes.append(Note(f"Columns of {table.name} not used: {listing(unused)}.", "columns"))
    return found


def _read_log(
    table: Table,
    named: Mapping[str, str],
    timed: bool,
    dayfirst: bool | None,
    split: Any,
    notes: list[Note],
) -> pd.DataFrame:
    notes += table.notes
    if not table.has_header and any(cell[:1].isdigit() for cell in table.cells[0]):
        width = len(table.header)
        table = table.under(
            ([role for role in _NAMES if timed or role != "time"] + [""] * width)[:width]
        )
        notes.append(
            Note(
                f"There is no header in {table.name}; took its columns as "
                f"{series(filter(None, table.header))}.",
                "columns",
                quotes_data=False,
            )
        )
    found, body = _find_columns(table, named, timed, notes), table.cells[1:]
    log = pd.DataFrame(
        {role: without_float_suffix(body[:, found[role]])[0] for role in ("person", "item")},
        dtype=object,
    )
    counts = (
        parse_numbers(body[:, found["count"]], decimal_comma=table.decimal_comma)[0]
        if "count" in found
        else np.ones(len(body))
    )
    if (wrong := ~(counts >= 0) | (counts % 1 != 0)).any():
        row = int(np.argmax(wrong))
        raise DataError(
            f"The count {body[row, found['count']]!r} in {table.place(row + 1)} is not a whole "
            "number from 0 up."
        )
    times, are_dates, remarks = (
        parse_times(table, found["time"], dayfirst) if timed else (np.zeros(len(body)), False, [])
    )
    kept = (log != "").all(axis=1).to_numpy() & ~np.isnan(times)
    if not kept.any():
        raise DataError(f"There are no events in {table.name}.")
    if not kept.all():
        remarks.append(
            Note(
                f"Left out {count(int((~kept).sum()), 'event')} without a person, item or time, "
                f"first in {table.place(int(np.argmin(kept)) + 1)}.",
                "events",
                quotes_data=False,
            )
        )
    notes += remarks
    periods = _periods(times[kept], are_dates, split, notes) if timed else 0
    return log[kept].assign(count=counts[kept].astype(np.int64), period=periods).query("count > 0")


def _periods(times: np.ndarray, are_dates: bool, split: Any, notes: list[Note]) -> np.ndarray:
    cuts = [cut_point(each, times, are_dates) for each in as_list(0.5 if split is None else split)]
    if not 1 <= len(cuts) <= 2 or cuts != sorted(cuts):
        raise DataError("split must be one time, or two in order.")
    periods, shown = (
        np.searchsorted(cuts, times, side="right"),
        [show_time(cut, are_dates) for cut in cuts],
    )
    if len(np.unique(periods)) <= len(cuts):
        raise DataError(
            f"Splitting at {series(shown)} leaves a period without events; they run from "
            f"{show_time(times.min(), are_dates)} to {show_time(times.max(), are_dates)}."
        )
    notes.append(
        Note(
            "The later period starts at "
            f"{shown[0]}{''.join(f', and the held-out one at {each}' for each in shown[1:])}.",
            "events",
            quotes_data=False,
        )
    )
    return periods


def _with_isolates(network: Network, ids: Any) -> Network:
    larger = network._reindexed(network.ids.append(pd.Index(ids)).rename("id"))
    outside = np.append(network._pair_states.nonmembers, np.zeros(len(ids), bool))
    larger._pair_states = replace(larger._pair_states, nonmembers=outside)
    return larger
