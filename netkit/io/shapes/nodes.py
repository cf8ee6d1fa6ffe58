"""Node tables: one row of attributes per node."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netkit.core.errors import DataError
from netkit.core.notes import Note
from netkit.core.text import count, listing
from netkit.io.formats.stated_ties import StatedTies
from netkit.io.formats.table import Cells, Table, frame_cells, from_frame, header_key
from netkit.io.formats.values import parse_attribute, parse_numbers, without_float_suffix
from netkit.io.options import ReadOptions

ID_NAMES = ("id", "nodeid", "node", "vertex", "name", "label")
_ID_LIKE = re.compile(
    r"(student|pupil|person|respondent|actor|subject|participant|user|ego|case)(id|no|nr|number)?"
    r"|[a-z]id|idno|idnr"
)


@dataclass(frozen=True)
class NodeTable:
    """A node table whose id column is not yet chosen. A DataFrame's columns keep their types."""

    table: Table
    frame: pd.DataFrame | None

    @classmethod
    def of(cls, source: Table | pd.DataFrame | StatedTies, name: str) -> "NodeTable":
        """Take a table or DataFrame; an index that is not just row numbers becomes a column."""
        if isinstance(source, Table):
            return cls(source, None)
        if isinstance(source, StatedTies):
            raise DataError(f"{name} is a network, where a node table is needed.")
        frame = source
        if frame.index.name is not None or frame.shape[1] == 0 or not _numbers_rows(frame.index):
            title = frame.index.name
            frame = frame.copy()
            frame.insert(
                0, "" if title is None or title in frame else title, frame.index.to_flat_index()
            )
        return cls(from_frame(frame, name), frame)

    def noting(self, note: Note) -> "NodeTable":
        """Add a note."""
        return replace(self, table=replace(self.table, notes=(*self.table.notes, note)))

    def with_header(self, *, by_position: bool) -> "NodeTable":
        """Name the columns of a bare block of numbers, as RSiena users keep attributes."""
        table = self.table
        if self.frame is not None or table.has_header or parse_numbers(table.header)[1].any():
            return self
        width = len(table.header)
        if table.header[0] == "" and (table.header[1:] != "").all():
            return self  # row labels under a blank corner, and years as names
        stem = table.name.split(".")[0]
        if by_position:
            names = [stem] if width == 1 else [f"{stem}_{i + 1}" for i in range(width)]
        else:
            names = ["id", *(f"{stem} ({i + 1})" for i in range(1, width))]
        note = Note(
            f"{table.name} has no header, so its columns were called {listing(names)}.", "columns"
        )
        return NodeTable(table.under(names), None).noting(note)

    def possible_ids(self) -> set[str]:
        """Return the cells of the columns most likely to hold the ids."""
        columns = self._named_columns() or self.likely_columns()
        return {cell for column in columns for cell in self.table.cells[1:, column]}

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
        table, an attribute's name also stands for its numbered columns.
        """
        table, notes = self.table, list(self.table.notes)
        if len(table.cells) < 2:
            raise DataError(f"There are no rows under the header of {table.name}.")
        waves = None if wave_column is None else table.cells[1:, wave_column]
        if options.id_column:
            column: int | None = table.column(options.id_column)
        elif waves is None:
            column = self._id_column(tie_ids, notes)
        else:  # choose it from one wave's rows, where ids do not repeat
            rows = np.append(True, waves == waves[0])
            one_wave = table.rows(rows)
            column = NodeTable(one_wave, None)._id_column(tie_ids, notes)
        ids = self._ids(column, first=1 if tie_ids is None else 0)
        if column is not None:
            _refuse_gaps_and_repeats(table, ids, waves)
        as_labels = {i for name in options.categorical for i in self._columns_of(name, wide)}
        columns: dict[object, pd.Series] = {}
        for i, name in enumerate(table.cells[0] if self.frame is None else self.frame.columns):
            if i in (column, wave_column) or (name == "" and i == 0):
                continue
            if name == "":
                row = int(np.argmax(table.cells[:, i] != ""))
                raise DataError(
                    f"{table.place(row)} has a value in column {i + 1}, which has no name; name "
                    "it, or put quotes around any text that contains the separator."
                )
            if name in columns:
                raise DataError(f"There are two columns {name!r} in {table.name}; rename one.")
            if self.frame is None:
                columns[name], remarks = parse_attribute(
                    table.cells[1:, i],
                    name,
                    decimal_comma=table.decimal_comma,
                    categorical=i in as_labels,
                )
                notes += remarks
            else:
                values = self.frame.iloc[:, i].reset_index(drop=True)
                columns[name] = values.astype("category") if i in as_labels else values
        attributes = pd.DataFrame(columns, index=range(len(ids)))
        return attributes.set_axis(pd.Index(ids, dtype=object, name="id")), notes

    def _columns_of(self, name: str, wide: bool) -> list[int]:
        stem = re.compile(rf"{re.escape(header_key(name))}(wave|w|t)?\d+")
        numbered = [i for i, key in enumerate(self.table.header_keys()) if stem.fullmatch(key)]
        return numbered if wide and numbered else [self.table.column(name)]

    def _ids(self, column: int | None, *, first: int = 0) -> Cells:
        if column is None:
            return frame_cells(pd.RangeIndex(first, first + len(self.table.cells) - 1))
        return without_float_suffix(self.table.cells[1:, column])[0]

    def _named_columns(self) -> list[int]:
        keys = self.table.header_keys()
        body = self.table.codes[1:]
        alike = [
            i
            for i, key in enumerate(keys)
            if key not in ID_NAMES and is_id_like(key) and len(set(body[:, i])) == len(body)
        ]
        return [*(keys.index(name) for name in ID_NAMES if name in keys), *alike]

    def likely_columns(self) -> list[int]:
        """List the columns that may hold the ids, the likeliest first."""
        named = self._named_columns()
        if self.table.cells[0, 0] == "" and not self._numbers_first_column():
            return list(dict.fromkeys([0, *named]))
        # R and pandas write row numbers under a blank header; the ids then come next.
        numbered = self.table.cells[0, 0] == "" and self.table.cells.shape[1] > 1
        return list(dict.fromkeys([*named, *([1, 0] if numbered else [0])]))

    def _numbers_first_column(self) -> bool:
        ids = self._ids(0)
        return any((ids == self._ids(None, first=first)).all() for first in (0, 1))

    def _id_column(self, tie_ids: pd.Index | None, notes: list[Note]) -> int | None:
        table, likely = self.table, self.likely_columns()
        if tie_ids is None:
            is_unique = len(set(ids := self._ids(0))) == len(ids)
            holds_labels = table.cells[0, 0] == "" or not any(map(_is_number, ids))
            return next(iter(self._named_columns()), 0 if is_unique and holds_labels else None)
        if tie_ids.empty:
            return likely[0]
        candidates: list[int | None] = [*likely]
        if self.frame is not None and table.header[0] != "":
            candidates.insert(len(self._named_columns()), None)
        candidates += [i for i in range(table.cells.shape[1]) if i not in likely]

        def matched(column: int | None) -> float:
            ids = self._ids(column)
            if column not in self._named_columns() and len(set(ids)) < 0.9 * len(ids):
                return 0.0
            return tie_ids.isin(ids).sum() / min(len(tie_ids), len(ids))

        shares = {column: matched(column) for column in candidates}
        named = [column for column in self._named_columns() if shares[column] >= 0.5]
        best = max(named or candidates, key=shares.__getitem__)
        if shares[best] == 0 or (best not in likely and shares[best] < 0.5):
            raise DataError(
                f"No column of {table.name} holds the ids that the ties use, such as "
                f"{listing(tie_ids[:2])}; spell them alike in both, under a header such as 'id'."
            )
        if best is None:
            notes.append(
                Note(f"Took the index of {table.name} as the ids.", "ids", quotes_data=False)
            )
        elif table.header_keys()[best] != "id":
            column = repr(table.cells[0, best]) if table.cells[0, best] else "the row labels"
            notes.append(Note(f"Took the ids in {table.name} from {column}.", "columns"))
        return best


def is_id_like(key: str) -> bool:
    """Recognise further names of id columns; unlike "id", they count only if values are unique."""
    return bool(_ID_LIKE.fullmatch(key))


def _is_number(cell: str) -> bool:
    return cell.lstrip("+-").replace(".", "", 1).replace(",", "", 1).isdigit()


def _numbers_rows(index: pd.Index) -> bool:
    return index.equals(pd.RangeIndex(len(index)))


def _refuse_gaps_and_repeats(table: Table, ids: Cells, waves: Cells | None) -> None:
    if (ids == "").any():
        raise DataError(f"There is no id in {table.place(int(np.argmax(ids == '')) + 1)}; add one.")
    repeated = pd.DataFrame({"id": ids, "wave": waves}).duplicated().to_numpy()
    if repeated.any():
        row = int(np.argmax(repeated))
        raise DataError(
            f"The id {ids[row]!r} appears again in {table.place(row + 1)} "
            f"({count(int(repeated.sum()), 'repeat')} in all); give each node one row."
        )
