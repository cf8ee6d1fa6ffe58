"""Node tables: one row of attributes per node."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import listing
from netkit.io.formats.r.arrays import UNNAMED
from netkit.io.options import ReadOptions
from netkit.io.raw.column import Column, header_key, lookup
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.table import Table, frame_cells, from_frame
from netkit.io.raw.values import Cells, parse_attribute, without_float_suffix
from netkit.io.shapes.common import column_names, repeated_ids
from netkit.io.shapes.common.non_data_rows import strip_non_data_rows
from netkit.io.shapes.node_tables.missing_headers import Members, with_header
from netkit.io.shapes.node_tables.wide_columns import stem_and_wave


@dataclass(frozen=True)
class NodeTable:
    """A node table whose id column is not yet chosen. A DataFrame's columns keep their types.

    `unnamed` are the stems that netkit made up for columns without names.
    """

    table: Table
    frame: pd.DataFrame | None
    unnamed: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: Table | pd.DataFrame | StatedTies, name: str) -> "NodeTable":
        """Take a table or DataFrame; an index that is not just row numbers becomes a column."""
        if isinstance(source, Table):
            return cls(strip_non_data_rows(source, lists_nodes=True), None)
        if isinstance(source, StatedTies):
            raise DataError(f"{name} is a network, where a node table is needed.")
        frame, index = source, source.index
        if (
            index.name is not None
            or frame.shape[1] == 0
            or not index.equals(pd.RangeIndex(len(index)))
        ):
            frame = frame.copy()
            title = "" if index.name is None or index.name in frame else index.name
            frame.insert(0, title, index.to_flat_index())
        return cls(from_frame(frame, name), frame, tuple(source.attrs.get(UNNAMED, ())))

    @cached_property
    def columns(self) -> list[Column]:
        """The columns below the first row."""
        return self.table.columns()

    def noting(self, note: Note) -> "NodeTable":
        """Add a note."""
        return replace(self, table=self.table.noting(note))

    def fitted_to(self, members: Members, options: ReadOptions) -> "NodeTable":
        """Supply the header or the ids that the table lacks, from what the ties say."""
        if self.frame is None:
            is_headed = not all(name.isdecimal() for name in options.id_column)
            table, unnamed = (self.table, ()) if is_headed else with_header(self.table, members)
            return NodeTable(table, None, unnamed)
        is_bare = UNNAMED in self.frame.attrs and self.columns[0].numbers_rows
        if (
            not (is_bare and members.are_labelled)
            or options.id_column
            or any(
                members.ids.isin(column.distinct).all()
                for column in self.columns[1:]
                if column_names.is_id_name(column) or not column.is_numeric
            )
        ):
            return self
        ids, note = members.of_rows(len(self.frame), self.table.name)
        frame = self.frame.iloc[:, 1:].set_axis(ids.rename("id"))
        fitted = NodeTable.of(frame, self.table.name)
        return replace(fitted, table=fitted.table.noting(*self.table.notes, note))

    def possible_ids(self, options: ReadOptions) -> set[str]:
        """Return the cells of the columns most likely to hold the ids."""
        chosen = [lookup(self.columns, name) for name in options.id_column[-1:]]
        columns = (
            [*filter(None, chosen)]
            or column_names.id_columns(self.columns)
            or self.likely_columns()
        )
        ids = {cell for column in columns for cell in self._ids(column)}
        # Without a header, the first row is someone's too.
        return ids | {
            c.name for c in columns if c.name and c.name.isdecimal() and self.frame is None
        }

    def attributes(
        self,
        tie_ids: pd.Index | None,
        options: ReadOptions,
        *,
        wave_column: int | None = None,
        wide: bool = False,
    ) -> tuple[pd.DataFrame, list[Note]]:
        """Index the attributes by id.

        With `tie_ids` None, the ties have no labels to match, and a table without an id
        column has its rows numbered. Ids may repeat across the waves in `wave_column`. In a `wide`
        table, an attribute's name also stands for its columns by wave.
        """
        if len(self.table.codes) < 2:
            raise DataError(f"There are no rows under the header of {self.table.name}.")
        notes: list[Note] = []
        if options.id_column:
            places = [self.table.column(name) for name in options.id_column]
        else:
            waves = None if wave_column is None else self.table.codes[1:, wave_column]
            # In one wave's rows, ids do not repeat.
            rows = (
                self
                if waves is None
                else NodeTable(self.table.rows(np.append(True, waves == waves[0])), None)
            )
            column = rows.id_column(tie_ids, notes)
            places = [] if column is None else [column.place]
        attributes, remarks = self.indexed(
            places,
            options.categorical,
            wave_column=wave_column,
            wide=wide,
            first=int(tie_ids is None),
        )
        return attributes, [*self.table.notes, *notes, *remarks]

    def indexed(
        self, id_places: Sequence[int], categorical: Sequence[str], *,
        wave_column: int | None = None, wide: bool = False, first: int = 0,
    ) -> tuple[pd.DataFrame, list[Note]]:  # fmt: skip
        """Index the attributes by the columns that make the id, or else by row from `first`."""
        table, notes = self.table, []
        scope = [self.columns[place] for place in id_places[:-1]]
        column = self.columns[id_places[-1]] if id_places else None
        prefixes = repeated_ids.prefixes(scope, table)
        ids = prefixes + self._ids(column, first=first)
        if column is not None:
            waves = None if wave_column is None else self.columns[wave_column].cells
            repeated_ids.refuse_gaps_and_repeats(table, column, ids, waves)
        as_labels = {
            i for name in categorical for i in (wide and self.by_wave(name)) or [table.column(name)]
        }
        as_labels |= set(id_places[:-1])
        columns: dict[object, pd.Series] = {}
        for i, name in enumerate(table.header if self.frame is None else self.frame.columns):
            if i in (*id_places[-1:], wave_column) or (name == "" and i == 0):
                continue
            if name == "":
                row = int(np.argmax(table.codes[:, i] > 0))
                raise DataError(
                    f"{table.place(row)} has a value in column {i + 1}, which has no name; name "
                    "it, or put quotes around any text that contains the separator."
                )
            if name in columns:
                raise DataError(f"There are two columns {name!r} in {table.name}; rename one.")
            if self.frame is None or i in id_places:
                columns[name], remarks = parse_attribute(
                    self.columns[i].cells, name, decimal_comma=table.decimal_comma,
                    categorical=i in as_labels,
                )  # fmt: skip
                notes += remarks
            else:
                values = self.frame.iloc[:, i].reset_index(drop=True)
                columns[name] = values.astype("category") if i in as_labels else values
        if scope:
            columns[repeated_ids.group_name(scope)] = repeated_ids.group_labels(prefixes)
        attributes = pd.DataFrame(columns, index=range(len(ids)))
        return attributes.set_axis(pd.Index(ids, dtype=object, name="id")), notes

    def by_wave(self, name: str) -> list[int]:
        """Find the columns that hold one attribute in its several waves."""
        cut = {column.place: stem_and_wave(column.name or "") for column in self.columns}
        return [
            i for i, (stem, mark) in cut.items() if mark and header_key(stem) == header_key(name)
        ]

    def _ids(self, column: Column | None, *, first: int = 0) -> Cells:
        if column is None:
            return frame_cells(pd.RangeIndex(first, first + len(self.table.codes) - 1))
        return without_float_suffix(column.cells)[0]

    def likely_columns(self) -> list[Column]:
        """List the columns that may hold the ids, the likeliest first."""
        named, first = column_names.id_columns(self.columns), self.columns[0]
        if first.name == "" and not first.numbers_rows:
            return list(dict.fromkeys([first, *named]))
        # R and pandas write row numbers under a blank header; the ids then come next.
        return list(
            dict.fromkeys([*named, *(self.columns[1:2] if first.name == "" else ()), first])
        )

    def id_column(self, tie_ids: pd.Index | None, notes: list[Note]) -> Column | None:
        """Find the column that holds the ties' ids; None stands for the rows' numbers."""
        table, likely, named = (
            self.table,
            self.likely_columns(),
            column_names.id_columns(self.columns),
        )
        if tie_ids is None:
            first = self.columns[0]
            holds_labels = first.name == "" or not any(map(_is_number, first.cells))
            return next(iter(named), first if first.is_unique and holds_labels else None)
        if tie_ids.empty:
            return likely[0]
        candidates: list[Column | None] = [*likely]
        if self.frame is not None and table.header[0] != "":
            candidates.insert(len(named), None)
        candidates += [column for column in self.columns if column not in likely]

        def matched(column: Column | None, *, may_repeat: bool = False) -> float:
            ids = self._ids(column)
            if not (may_repeat or column in named) and len(set(ids)) < 0.9 * len(ids):
                return 0.0
            return tie_ids.isin(ids).sum() / min(len(tie_ids), len(ids))

        shares = {column: matched(column) for column in candidates}
        best = max([c for c in named if shares[c] >= 0.5] or candidates, key=shares.__getitem__)
        if shares[best] == 0 or (best not in likely and shares[best] < 0.5):
            # If the ids are there but repeat, a later error says so.
            repeating = {c: matched(c, may_repeat=True) for c in self.columns}
            best = max(repeating, key=repeating.__getitem__)
            if repeating[best] < 0.8:
                raise DataError(
                    f"No column of {table.name} holds the ids that the ties use, such as "
                    f"{listing(tie_ids[:2])}; spell them alike in both, under a header such as "
                    "'id'."
                )
        if best is None:
            notes.append(
                Note(f"Took the index of {table.name} as the ids.", "ids", quotes_data=False)
            )
        elif best.key != "id":
            where = repr(best.name) if best.name else "the row labels"
            notes.append(Note(f"Took the ids in {table.name} from {where}.", "columns"))
        return best


def _is_number(cell: str) -> bool:
    return cell.lstrip("+-").replace(".", "", 1).replace(",", "", 1).isdigit()
