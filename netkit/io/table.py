"""Turn a delimited file or a DataFrame into a grid of text cells."""

import codecs
import csv
import io
import os
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from charset_normalizer import from_bytes
from numpy.typing import NDArray

from netkit.core.arrays import Ints
from netkit.core.errors import DataError, unknown_name
from netkit.core.ids import id_text
from netkit.core.text import count

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Cells = NDArray[np.object_]

_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = ("\t", ";", ",", "|", " ")
_SAMPLE_LINES = 200


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text, header included; an empty cell is "".

    `lines` gives each row's number in the source, for error messages.
    """

    cells: Cells
    lines: Ints
    name: str
    has_header: bool | None = None
    decimal_comma: bool = False
    notes: tuple[str, ...] = field(default=())

    def place(self, row: int) -> str:
        """Say where a row is."""
        return f"{self.name}, row {self.lines[row]}"

    def header_keys(self) -> list[str]:
        """Return the first row in the form used to recognise column names."""
        return [header_key(cell) for cell in self.cells[0]]

    def column(self, name: object) -> int:
        """Find a column by its header, preferring the exact spelling."""
        header, keys = list(self.cells[0]), self.header_keys()
        if str(name) in header:
            return header.index(str(name))
        if header_key(str(name)) in keys:
            return keys.index(header_key(str(name)))
        raise unknown_name("column", name, header, f" in {self.name}")


def header_key(name: str) -> str:
    """Ignore case, spaces and punctuation in a column name."""
    return "".join(filter(str.isalnum, name.casefold()))


def read_table(source: Source, role: str, *, encoding: str | None = None) -> Table:
    """Read `source`; `role` names a DataFrame in messages."""
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, f"the {role}")
    if not isinstance(source, str | os.PathLike):
        raise DataError(f"The {role} must be a path or a DataFrame, not {type(source).__name__}.")
    path = Path(source).expanduser()
    try:
        raw = path.read_bytes()
    except FileNotFoundError:
        raise DataError(f"There is no file {str(source)!r}; check the name and folder.") from None
    except OSError as error:
        raise DataError(f"Cannot read {str(source)!r}: {error.strerror}.") from None
    text, notes = _decode(raw, path.name, encoding)
    table = _from_text(text, path.name)
    return replace(table, notes=(*notes, *table.notes))


def frame_cells(values: pd.Series | pd.Index) -> Cells:
    """Spell a column as text cells."""
    codes, distinct = pd.factorize(values)
    return np.array([*(id_text(value).strip() for value in distinct), ""], object)[codes]


def _from_frame(frame: pd.DataFrame, name: str) -> Table:
    if frame.shape[1] == 0:
        raise DataError(f"There are no columns in {name}.")
    body = np.column_stack([frame_cells(values) for _, values in frame.items()])
    cells = np.vstack([frame_cells(frame.columns), body])
    return Table(cells, np.arange(len(cells)), name, has_header=True)


def _decode(raw: bytes, name: str, encoding: str | None) -> tuple[str, list[str]]:
    marked = next((code for mark, code in _MARKED_ENCODINGS.items() if raw.startswith(mark)), None)
    if marked is None and encoding is None and b"\0" in raw[:4096]:
        sample = raw[:4096]
        for zeros, code in ((sample[1::2], "utf-16-le"), (sample[0::2], "utf-16-be")):
            if zeros.count(0) > 0.7 * len(zeros):
                marked = code
        if marked is None:
            raise DataError(f"{name} is not a text table; save it as CSV and read that.")
    try:
        return raw.decode(marked or encoding or "utf-8"), []
    except LookupError:
        raise DataError(f"There is no encoding {encoding!r}; try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        if marked or encoding:
            raise DataError(
                f"{name} is not {marked or encoding} at byte {error.start}; set encoding=."
            ) from None
    guess = _guess_code_page(raw)
    if guess is None:
        raise DataError(f"Cannot tell how {name} is encoded; set encoding= or save it as UTF-8.")
    note = f"{name} is not UTF-8 and was read as {guess}; if names look wrong, set encoding=."
    return raw.decode(guess), [note]


def _guess_code_page(raw: bytes) -> str | None:
    # A few accents amid ASCII are too little for statistical detection, and mostly Western.
    is_high = np.frombuffer(raw, np.uint8) > 127
    if (is_high[1:] & is_high[:-1]).sum() < 0.25 * is_high.sum():
        try:
            raw.decode("cp1252")
        except UnicodeDecodeError:
            pass
        else:
            return "cp1252"
    best = from_bytes(raw).best()
    return None if best is None else best.encoding


def _from_text(text: str, name: str) -> Table:
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    head = text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    declared = head[0].strip('"')[4:] if head[0].strip('"').lower().startswith("sep=") else ""
    separator = declared if len(declared) == 1 else _find_separator(head)
    widths = [len(_filled(line, separator)) for line in head]
    if not any(widths):
        raise DataError(f"{name} is empty.")
    skipped = 1 if len(declared) == 1 else 0
    start = skipped + _table_start(head[skipped:], widths[skipped:])
    notes = []
    if titles := sum(width > 0 for width in widths[skipped:start]):
        notes.append(f"Skipped {count(titles, 'line')} above the table in {name}.")

    body = text.split("\n", start)[-1]
    width = max(len(_split(line, separator)) for line in head[start:])
    cells = _parse(body, separator, width, name, start)
    filled = cells != ""
    rows = np.flatnonzero(filled.any(axis=1))
    cells = cells[np.ix_(rows, filled.any(axis=0))]
    return Table(cells, rows + start + 1, name, None, separator != ",", tuple(notes))


def _parse(body: str, separator: str, width: int, name: str, start: int) -> Cells:
    try:
        frame = pd.read_csv(
            io.StringIO(body),
            sep=r"\s+" if separator == " " else separator,
            header=None,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        for number, line in enumerate(body.split("\n"), start + 1):
            if len(_split(line, separator)) > width:
                raise DataError(
                    f"{name}, row {number} has more cells than the rows above it; put quotes "
                    "around any text that contains the separator."
                ) from error
        raise DataError(f"{name} has a quotation mark that is never closed; remove it.") from error
    return np.column_stack([frame_cells(values) for _, values in frame.items()])


def _split(line: str, separator: str) -> list[str]:
    line = line.replace("\t", " ").strip() if separator == " " else line
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def _filled(line: str, separator: str) -> list[str]:
    return [cell for cell in _split(line, separator) if cell.strip()]


def _find_separator(head: list[str]) -> str:
    lines = [line for line in head if line.strip()]
    lines = [line for line in lines if not _is_comment(line)] or lines

    def agreement(separator: str) -> float:
        widths = Counter(len(_split(line, separator)) for line in lines)
        return max((seen for width, seen in widths.items() if width > 1), default=0) / len(lines)

    if not lines:
        return ","
    best = max(_SEPARATORS[:-1], key=agreement)
    # Spaces also occur inside names, so they separate cells only where nothing else does.
    return best if agreement(best) >= 0.3 or agreement(" ") < 0.5 else " "


def _is_comment(line: str) -> bool:
    return line.rstrip() in ("#", "%") or line.startswith(("# ", "% ", "#\t", "%%"))


def _table_start(head: list[str], widths: list[int]) -> int:
    """Pass over comments, and over titles: lone cells above a table of several columns."""
    start = 0
    while start < len(head) - 1 and (widths[start] == 0 or _is_comment(head[start])):
        start += 1
    wide = next((i for i in range(start, min(len(head), start + 6)) if widths[i] > 1), start)
    lone = [line for line in head[start:wide] if line.strip()]
    # A lone word with no gap below it may be an isolate in an edge list without a header.
    is_title = 0 in widths[start:wide] or all(len(line.split()) > 2 for line in lone)
    return wide if is_title else start
