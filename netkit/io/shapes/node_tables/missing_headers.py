"""Node tables that lack a header, or ids, or both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count, listing
from netkit.io.raw.column import Column
from netkit.io.raw.stated_ties import StatedTies, numbered
from netkit.io.raw.table import Table, index_words
from netkit.io.raw.values import parse_numbers
from netkit.io.shapes.common import column_names
from netkit.io.shapes.common.headers import has_customary_header, looks_like_data, names_numbers


@dataclass(frozen=True)
class Members:
    """The nodes that the ties mention. A matrix has them all, in an order that rows can follow."""

    ids: pd.Index
    are_labelled: bool
    are_in_order: bool

    @classmethod
    def of(cls, waves: Sequence[StatedTies]) -> "Members":
        """Gather the nodes of all waves."""
        first = waves[0]
        is_same = all(wave.ids.equals(first.ids) for wave in waves[1:])
        ids = first.ids if is_same else first.ids.append([wave.ids for wave in waves[1:]]).unique()
        return cls(ids, first.labelled, is_same and first.has_roster)

    def of_rows(self, n_rows: int, name: str) -> tuple[pd.Index, Note]:
        """Give ids to the rows of a table without any."""
        if self.ids.isin(numbered(n_rows)).all():
            ids, taken = numbered(n_rows), "row k was taken as node k"
        elif self.are_in_order and len(self.ids) == n_rows:
            ids, taken = self.ids, "its rows were taken in the order of the network's nodes"
        else:
            raise DataError(
                f"No column of {name} holds the ids that the ties use, such as "
                f"{listing(self.ids[:2])}, and its {count(n_rows, 'row')} cannot be matched to "
                "them by position; add a column 'id'."
            )
        return ids, Note(f"{name} has no ids, so {taken}.", "ids", quotes_data=False)


def with_header(table: Table, members: Members) -> tuple[Table, tuple[str, ...]]:
    """Name the columns if the first row is data, and return the stem of any that may be waves."""
    table = _with_whole_names(table, members)
    if table.has_header:
        return table, ()
    if not _starts_with_data(table, members):
        return table.noting(*_doubts(table)), ()
    columns, stem = table.columns(has_header=False), table.name.split(".")[0]
    ids = _id_column(columns, members)
    if ids is not None:
        titles = ["id" if c is ids else f"{stem} ({c.place + 1})" for c in columns]
    else:
        titles = [stem] if len(columns) == 1 else [f"{stem}_{c.place + 1}" for c in columns]
    note = Note(
        f"{table.name} has no header, so its columns were called {listing(titles)}.", "columns"
    )
    if ids is None and members.are_labelled:
        labels, remark = members.of_rows(len(table.codes), table.name)
        codes, words = index_words([pd.Series(c, dtype=object) for c in (labels, *table.cells.T)])
        table, titles = replace(table, codes=codes, words=words).noting(remark), ["id", *titles]
    return table.under(titles).noting(note), (stem,) if ids is None else ()


def _doubts(table: Table) -> list[Note]:
    """Doubt a header that is spelt just like the rows, as someone without ties would be."""
    columns = table.columns()
    if any(
        column_names.is_id_name(c) or column_names.is_called(c, column_names.EVERYDAY)
        for c in columns
    ):
        return []
    sentence = (
        f"Took the first row of {table.name} ({listing(table.header)}) as column names; if it is "
        "a person, add a header."
    )
    return [warning(sentence, "columns")] if all(map(looks_like_data, columns)) else []


def _with_whole_names(table: Table, members: Members) -> Table:
    """Undo the splitting of a single column of names, such as "Ann Lee", at its spaces."""
    if table.separator != " " or table.codes.shape[1] < 2:
        return table
    columns = table.columns(has_header=False)
    joined = [" ".join(filter(None, row)) for row in table.cells]
    if members.are_labelled:
        is_whole = members.ids.isin(joined).any()
    else:
        has_numbers = any(column.is_numeric for column in table.columns())
        is_headed = table.codes[0, 1] and has_customary_header(table)
        is_varied = len(columns[1].distinct) > 0.8 * (columns[1].codes > 0).sum()
        is_whole = is_varied and not (has_numbers or is_headed)
    if not is_whole:
        return table
    codes, words = index_words([pd.Series(joined, dtype=object)])
    return replace(table, codes=codes, words=words)


def _starts_with_data(table: Table, members: Members) -> bool:
    top, columns = table.header, table.columns()
    if top[0] == "" and (top[1:] != "").all():
        return False  # row labels under a blank corner, and perhaps years as names
    if not parse_numbers(top, decimal_comma=table.decimal_comma)[1].any():
        return True
    if any(column_names.is_id_name(c) and c.name not in members.ids for c in columns) or any(
        map(names_numbers, columns)
    ):
        return False
    if not members.are_labelled:
        return len(table.codes) == len(members.ids)
    ids = _id_column(columns, members)
    if ids is None or ids.name in members.ids:
        return ids is not None or top[0] in members.ids
    # The first person may have no ties; then only the likeness to the other rows tells.
    recurring = [c.name in c.distinct or c.is_numeric for c in columns if c is not ids]
    return looks_like_data(ids) and (
        any(map(str.isdigit, ids.name or "")) or (bool(recurring) and all(recurring))
    )


def _id_column(columns: Sequence[Column], members: Members) -> Column | None:
    if not members.are_labelled:
        first = columns[0]
        return first if first.is_unique and not first.is_numeric else None
    for column in columns:
        found = members.ids.isin(column.distinct).sum()
        is_distinct = len(column.distinct) >= 0.9 * len(column.codes) or not column.is_numeric
        share = 0.9 if column.is_numeric and column.place else 0.5  # grades are numbers too
        if is_distinct and found >= max(1, share * min(len(members.ids), len(column.codes))):
            return column
    return None
