"""A grid of text cells, which every tabular format becomes."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netkit.core.base.arrays import Ints, Mask
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.data.ids import id_text
from netkit.io.raw.column import Column, find_column, header_key
from netkit.io.raw.values import Cells

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text, header included.

    Each distinct text is held once in `words`, whose first is "", and `codes` index it: a long
    edge list is then read without touching a string per cell. `lines` gives each row's number
    in the source, for error messages. `comment` is the last comment above the table, split like
    a row, and `questions` a survey tool's second header. `kind` is "directed", "undirected" or
    "two-mode" where the format says so. `dropped` is the place of a column that was taken out.
    """

    codes: Ints
    words: Cells
    lines: Ints
    name: str
    has_header: bool | None = None
    decimal_comma: bool = False
    notes: tuple[Note, ...] = ()
    separator: str = ""
    comment: tuple[str, ...] = ()
    questions: tuple[str, ...] = ()
    kind: str | None = None
    dropped: int | None = None

    @cached_property
    def cells(self) -> Cells:
        """Every cell's text."""
        return self.words[self.codes]

    @property
    def header(self) -> Cells:
        """The first row's text."""
        return self.words[self.codes[0]]

    def columns(self, *, has_header: bool = True) -> list[Column]:
        """Take the table apart."""
        names = self.header if has_header else [None] * self.codes.shape[1]
        return [
            Column(
                name,
                i,
                self.codes[int(has_header) :, i],
                self.words,
                self.decimal_comma,
                int(self.dropped is not None and i >= self.dropped),
            )
            for i, name in enumerate(names)
        ]

    def noting(self, *notes: Note) -> "Table":
        """Add notes."""
        return replace(self, notes=(*self.notes, *notes))

    def without_column(self, place: int) -> "Table":
        """Drop one column."""
        questions = self.questions[:place] + self.questions[place + 1 :]
        return replace(
            self, codes=np.delete(self.codes, place, axis=1), questions=questions, dropped=place
        )

    def rows(self, kept: Mask | Ints | slice) -> "Table":
        """Keep some rows."""
        return replace(self, codes=self.codes[kept], lines=self.lines[kept])

    def under(self, header: Sequence[str]) -> "Table":
        """Put column names above a table that has none."""
        words, top = self.words, []
        for name in header:
            if len(found := np.flatnonzero(words == name)) == 0:
                words = np.append(words, np.array([name], object))
            top.append(found[0] if len(found) else len(words) - 1)
        codes = np.empty((len(self.codes) + 1, len(header)), self.codes.dtype, order="F")
        codes[0], codes[1:] = top, self.codes
        lines = np.append(0, self.lines)
        return replace(self, codes=codes, words=words, lines=lines, has_header=True)

    def respelt(self, words: Sequence[str]) -> "Table":
        """Replace each word by its counterpart in `words`."""
        merged, distinct = pd.factorize(np.array(words, object))
        return replace(self, codes=merged[self.codes], words=distinct)

    def without_blanks(self) -> "Table":
        """Drop empty rows and columns."""
        if self.codes.size and self.codes.all():
            return self
        rows, columns = (np.asarray(self.codes.any(axis=axis)) for axis in (1, 0))
        if not rows.any():
            raise DataError(f"{self.name} is empty.")
        inner_rows, inner_columns = (
            np.maximum.accumulate(a) & np.maximum.accumulate(a[::-1])[::-1] for a in (rows, columns)
        )
        top = self.codes[np.argmax(rows), columns]
        # In a matrix without labels, a blank row with its blank column is a person.
        if np.array_equal(rows[inner_rows], columns[inner_columns]) and len(set(top)) < len(top):
            rows, columns = inner_rows, inner_columns
        return replace(self, codes=self.codes[np.ix_(rows, columns)], lines=self.lines[rows])

    def place(self, row: int) -> str:
        """Say where a row is."""
        return f"{self.name}, row {self.lines[row]}"

    def header_keys(self) -> list[str]:
        """Return the first row in the form used to recognise column names."""
        return [header_key(cell) for cell in self.header]

    def column(self, name: object) -> int:
        """Find a column by its header or number."""
        return find_column(self.columns(), name, self.name).place


def frame_cells(values: pd.Series | pd.Index) -> Cells:
    """Spell a column as text cells."""
    codes, distinct = pd.factorize(values)
    return np.array([*(id_text(value).strip() for value in distinct), ""], object)[codes]


def index_words(columns: Sequence[pd.Series], *, top: Cells | None = None) -> tuple[Ints, Cells]:
    """Return the `codes` and `words` of a table with these columns, under the rows `top`."""
    top = np.empty((0, len(columns)), object) if top is None else top
    spellings = ["", *(cell.strip() for cell in top.ravel())]
    groups = []
    # Columns of one type share their words, as the two ends of an edge list do.
    for dtype in dict.fromkeys(str(values.dtype) for values in columns):
        places = [i for i, values in enumerate(columns) if str(values.dtype) == dtype]
        keys, key_words, distinct = _distinct([columns[i] for i in places])
        groups.append((places, keys, np.where(key_words < 0, 0, key_words + len(spellings))))
        spellings += distinct
    merged, words = pd.factorize(np.array(spellings, object))
    codes = np.empty((len(top) + len(columns[0]), len(columns)), np.int32, order="F")
    codes[: len(top)] = merged[1 : 1 + top.size].reshape(top.shape)
    for places, keys, key_words in groups:
        lookup = merged[key_words].astype(np.int32)
        for place, own in zip(places, keys, strict=True):
            codes[len(top) :, place] = lookup[own]
    return codes, words


def _distinct(columns: list[pd.Series]) -> tuple[list[Ints], Ints, list[str]]:
    """Return a key per cell, each key's place among the spellings (or -1), and the spellings."""
    if columns[0].dtype == np.int64 and len(columns[0]):
        numbers = [values.to_numpy() for values in columns]
        largest = max(each.max() for each in numbers)
        # Small whole numbers are their own keys, which spares a hash table.
        if min(each.min() for each in numbers) >= 0 and largest < 4 * len(columns[0]):
            is_used = np.zeros(largest + 1, bool)
            for each in numbers:
                is_used[each] = True
            return numbers, is_used.cumsum() - 1, list(map(str, np.flatnonzero(is_used).tolist()))
    if columns[0].dtype.kind == "S":
        keys, texts = _factorize_bytes(np.concatenate([values.to_numpy() for values in columns]))
        spellings = [text.decode().strip() for text in texts.tolist()]
        return np.split(keys, len(columns)), np.arange(len(spellings)), spellings
    keys, distinct = pd.factorize(pd.concat(columns, ignore_index=True))
    spellings = [(v if type(v) is str else id_text(v)).strip() for v in distinct.tolist()]
    return np.split(keys, len(columns)), np.append(np.arange(len(distinct)), -1), spellings


def _factorize_bytes(cells: NDArray[np.bytes_]) -> tuple[Ints, NDArray[np.bytes_]]:
    """Number fixed-width cells by a hash of their bytes, and check that none collided.

    Given the later chunks, the hash determines the first, so only those need comparing.
    """
    chunks = cells.view(np.uint64).reshape(len(cells), -1)
    hashes = chunks[:, 0].copy()
    for chunk in chunks.T[1:]:
        hashes ^= hashes >> np.uint64(29)
        hashes *= np.uint64(0x9E3779B97F4A7C15)
        hashes += chunk
    keys, distinct = pd.factorize(hashes, size_hint=1024)
    examples = np.empty(len(distinct), np.int64)
    examples[keys] = np.arange(len(keys))
    if all((chunk[examples][keys] == chunk).all() for chunk in chunks.T[1:]):
        return keys, cells[examples]
    texts, keys = np.unique(cells, return_inverse=True)
    return keys, texts


def from_frame(frame: pd.DataFrame, name: str) -> Table:
    """Spell a DataFrame, without its index, as a table."""
    if frame.shape[1] == 0:
        raise DataError(f"There are no columns in {name}.")
    columns = [values for _, values in frame.items()]
    codes, words = index_words(columns, top=frame_cells(frame.columns)[None])
    return Table(codes, words, np.arange(len(codes)), name, has_header=True)
