"""Event logs: who did what, and when."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError, as_list
from netkit.core.base.notes import Note
from netkit.core.base.text import count, listing, series
from netkit.core.data.event_log import show_time
from netkit.io.raw.column import Column, find_column
from netkit.io.raw.table import Table
from netkit.io.raw.values import is_date, parse_numbers, without_float_suffix
from netkit.io.remedies import Remedy, attach_remedies
from netkit.io.shapes.common.headers import names_numbers
from netkit.io.shapes.common.non_data_rows import strip_non_data_rows
from netkit.io.shapes.events.times import cut_point, parse_times

ROLES = {
    "person": (
        "person", "personid", "user", "userid", "actor", "who", "node", "member", "customer", "id",
    ),
    "item": (
        "item", "itemid", "product", "productid", "artist", "artistid", "object", "what", "tag",
    ),
    "time": ("time", "timestamp", "date", "datetime", "when", "period", "wave"),
    "count": ("count", "n", "weight", "quantity", "times", "plays"),
}  # fmt: skip


def _holds_times(column: Column) -> bool:
    """Recognise dates, and seconds or milliseconds since 1970."""
    numbers = column.sampled_numbers
    spans = ((19000101, 21001231), (3e8, 4e9), (3e11, 4e12))
    return column.holds_dates or (
        len(numbers) > 0
        and any(((low <= numbers) & (numbers <= high)).all() for low, high in spans)
    )


def _columns_of(table: Table, people: pd.Index, named: Mapping[str, Any]) -> list[Column]:
    """Take the first row as data if it has a person or a time, or numbers where no name would."""
    columns = table.columns()
    is_data = any(cell[:1].isdigit() or is_date(cell) or cell in people for cell in table.header)
    is_named = (
        any(map(names_numbers, columns))
        or not all(str(name).isdecimal() for name in named.values())
        or any(
            column.key in ROLES[role] and column.name not in people
            for column in columns
            for role in ("person", "time")
        )
    )
    return (
        columns if table.has_header or is_named or not is_data else table.columns(has_header=False)
    )


def _find_columns(
    columns: list[Column],
    name: str,
    named: Mapping[str, Any],
    people: pd.Index,
    timed: bool,
    notes: list[Note],
) -> dict[str, Column]:
    found = {role: find_column(columns, wanted, name) for role, wanted in named.items()}
    needed = ["person", "item", *(["time"] if timed else [])]

    def spare() -> list[Column]:
        return [c for c in columns if c.name != "" and c not in found.values()]

    def share_of_people(column: Column) -> float:
        sample = without_float_suffix(np.array(column.sample, object))[0]
        return float((people.get_indexer(sample) >= 0).mean()) if len(sample) else 0.0

    best = max(spare(), key=share_of_people, default=None)
    for role in (*needed, "count"):
        fitting = [column for key in ROLES[role] for column in spare() if column.key == key]
        if (
            role == "person" and best is not None and not best.is_numeric
        ):  # "id" may number the rows
            fitting = [c for c in fitting if share_of_people(c) >= share_of_people(best) / 2]
        if role not in found and fitting:
            found[role] = fitting[0]
    guessed = [role for role in needed if role not in found]
    if len(spare()) < len(guessed):
        raise DataError(
            f"There is no column for the {guessed[-1]} in {name}; it needs {series(needed)}."
        )
    if "person" in guessed:
        most = max(map(share_of_people, spare()))
        found["person"] = next(c for c in spare() if share_of_people(c) >= most / 2)
    if "item" in guessed and not timed:
        _refuse_column_per_item(found["person"], spare(), name)
    if "time" in guessed:
        found["time"] = _time_column(spare(), "item" in guessed, name)
    if "item" in guessed:
        found["item"] = next((c for c in spare() if not c.numbers_rows), spare()[0])
    if columns[0].name is None and "count" not in found:
        # A number between the item and the time is more often a rating than a count.
        last = max(column.place for column in found.values())
        if after := [
            column for column in spare() if column.place == last + 1 and column.is_numeric
        ]:
            found["count"], guessed = after[0], [*guessed, "count"]
    if guessed:
        taken = series(f"{found[role]} as the {role}" for role in guessed)
        notes.append(Note(f"In {name}, took {taken}; columns= can overrule this.", "columns"))
    if unused := [column.name or str(column) for column in spare()]:
        notes.append(Note(f"Columns of {name} not used: {listing(unused)}.", "columns"))
    return found


def _time_column(spare: list[Column], needs_item: bool, name: str) -> Column:
    times = [column for column in spare if column.holds_dates] or [*filter(_holds_times, spare)]
    usual, *later = spare[needs_item:]
    if times:
        return usual if usual in times else times[-1]
    rivals = [c for c in later if c.is_numeric and len(c.distinct) > len(usual.distinct) <= 10]
    if rivals and usual.is_numeric:
        stop = DataError(
            f"In {name}, the time could be in {usual} or in {rivals[0]}; say which, as in "
            f"columns={{'time': {rivals[0].option!r}}}."
        )
        raise attach_remedies(
            stop,
            (
                Remedy(f"The time is in {c}", {"columns": {"time": c.option}})
                for c in (usual, *rivals)
            ),
        )
    return usual


def _refuse_column_per_item(person: Column, others: list[Column], name: str) -> None:
    if len(others) > 1 and person.is_unique and all(column.is_numeric for column in others):
        raise DataError(
            f"{name} seems to have a column per item; give a row per person and item, or name the "
            "item's column in columns=."
        )


def read_log(
    table: Table,
    named: Mapping[str, Any],
    people: pd.Index,
    timed: bool,
    dayfirst: bool | None,
    split: Any,
    notes: list[Note],
) -> tuple[pd.DataFrame, bool]:
    """Return rows of person, item, time, count and period, and whether the times are dates.

    `people` are the network's ids.
    """
    table = strip_non_data_rows(table)
    notes += table.notes
    columns = _columns_of(table, people, named)
    chosen = _find_columns(columns, table.name, named, people, timed, notes)
    found = {role: column.place for role, column in chosen.items()}
    if columns[0].name is None:
        table = table.under([""] * len(columns))
        notes.append(Note(f"There is no header in {table.name}.", "columns", quotes_data=False))
    body = table.cells[1:]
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
    kept = (log != "").all(axis=1).to_numpy() & np.isfinite(times)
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
    log = log[kept].assign(time=times[kept], count=counts[kept].astype(np.int64), period=periods)
    return log.query("count > 0"), are_dates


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
