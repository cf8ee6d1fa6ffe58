"""Split delimited text into a table."""

import csv
import io
import re
import warnings
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import count
from netkit.io.raw.table import Table, index_words

_SEPARATORS = ("\t", ";", ",", "|", " ")
_SAMPLE_LINES = 200
_WIDEST_FIXED_CELL = 64
_GUARDED = re.compile(r"'+\s*[=+@-]")


def read_delimited(text: str, name: str) -> Table:
    """Find the separator and the start of the table, and read it."""
    if text.startswith("```"):  # a code fence that was copied with the table
        text = re.sub(r"\A```.*|```\s*\Z", "", text)
    head = _first_lines(text)
    if _is_keyed(head):  # an adjacency list such as "Ann: Bo, Cy"
        mark = "," if any("," in line for line in head) else " "
        text = re.sub(r"(?m)^([^:\n]*):", rf"\1{mark}", text)
        head = _first_lines(text)
    declared = head[0].strip('"')[4:] if head[0].strip('"').lower().startswith("sep=") else ""
    separator = declared if len(declared) == 1 else _find_separator(head)
    widths = [len(_filled(line, separator)) for line in head]
    if not any(widths):
        raise DataError(f"{name} is empty.")
    skipped = 1 if len(declared) == 1 else 0
    start = skipped + table_start(head[skipped:], widths[skipped:])
    notes = titles_note(widths[skipped:start], name)

    rows = [_split(line, separator) for line in head[start:]] or [[]]
    body = text.split("\n", start)[-1].rstrip().encode("utf-8", "replace")
    width = max(1, *map(len, rows))
    if len(head) == _SAMPLE_LINES and _is_ragged(rows):
        width = max(len(_split(line, separator)) for line in body.decode().split("\n"))
    if len(head) == _SAMPLE_LINES and (whole := _without_strings(body, separator, rows, width)):
        top = np.array([(rows[0] + [""] * width)[:width]], object)
        codes, words = index_words(whole, top=top)
    else:
        codes, words = index_words(_as_text(body, separator, width, name, start))
    lines = np.arange(len(codes)) + start + 1
    comments = [line for line in head[:start] if _is_comment(line)]
    comment = tuple(
        cell.strip() for cell in _split("".join(comments[-1:]).lstrip("#% \t"), separator)
    )
    table = Table(codes, words, lines, name, None, separator != ",", notes, separator, comment)
    table = table.without_blanks()
    return _unguarded(table) if b"'" in body else table


def _is_keyed(head: list[str]) -> bool:
    lines = [line for line in head if line.strip() and not _is_comment(line)]
    return len(lines) > 1 and all(re.fullmatch(r"[^:,;\t]+:(\s[^:]*)?", line) for line in lines)


def _is_ragged(rows: list[list[str]]) -> bool:
    return len({len(row) for row in rows} - {0}) > 2


def titles_note(widths: list[int], name: str) -> tuple[Note, ...]:
    """Say how many lines with text were passed over."""
    titles = sum(width > 0 for width in widths)
    return (
        (
            Note(
                f"Skipped {count(titles, 'line')} above the table in {name}.",
                "file",
                quotes_data=False,
            ),
        )
        if titles
        else ()
    )


def _first_lines(text: str) -> list[str]:
    end = -1
    for _ in range(_SAMPLE_LINES):
        if (end := text.find("\n", end + 1)) < 0:
            return text.split("\n")
    return text[:end].split("\n")


def _columns(body: bytes, separator: str, width: int, **options: Any) -> list[pd.Series]:
    frame = pd.read_csv(
        io.BytesIO(body),
        sep=r"\s+" if separator == " " else separator,
        header=None,
        names=range(width),
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        **options,
    )
    if not isinstance(frame.index, pd.RangeIndex):
        raise pd.errors.ParserError("a row is wider than the sample")
    return [values for _, values in frame.items()]


def _as_text(body: bytes, separator: str, width: int, name: str, start: int) -> list[pd.Series]:
    try:
        return _columns(body, separator, width, dtype=object)
    except ValueError as error:
        for number, line in enumerate(body.decode().split("\n"), start + 1):
            if len(_split(line, separator)) > width:
                raise DataError(
                    f"{name}, row {number} has more cells than the rows above it; put quotes "
                    "around any text that contains the separator."
                ) from error
        raise DataError(f"{name} has a quotation mark that is never closed; remove it.") from error


def _without_strings(
    body: bytes, separator: str, rows: list[list[str]], width: int
) -> list[pd.Series] | None:
    """Parse all below the first row into integers and fixed-width bytes, several times faster.

    Return None wherever that could change a cell, as with 007 or text longer than the sample's.
    """
    if any(len(row) != width for row in rows[1:]) or body[: body.find(b"\n")].count(b'"') % 2:
        return None
    is_whole = [all(row[i].isdecimal() for row in rows[1:]) for i in range(width)]
    if any(is_whole) and (b"+" in body or _has_padded_number(body)):
        is_whole = [False] * width
    longest = max(len(cell.encode()) for row in rows[1:] for cell in row)
    size = 8 * (3 * longest // 16 + 1)
    if size > _WIDEST_FIXED_CELL:
        return None
    as_bytes = {i: f"S{size}" for i in range(width) if not is_whole[i]}
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            columns = _columns(body, separator, width, dtype=as_bytes, skiprows=1)
    except ValueError:
        return None
    for values, whole in zip(columns, is_whole, strict=True):
        if values.dtype != (np.int64 if whole else f"S{size}"):
            return None
        if not whole and values.to_numpy().view(np.uint8)[size - 1 :: size].any():
            return None
    return columns


def _has_padded_number(body: bytes) -> bool:
    step = 2**18  # small enough to stay in the processor's cache
    for start in range(0, len(body), step):
        chars = np.frombuffer(body[start : start + step + 2], np.uint8)
        is_digit, before = chars - ord("0") < 10, chars[:-2]
        leading_zero = (chars[1:-1] == ord("0")) & ~is_digit[:-2] & (before != ord("."))
        if (leading_zero & (is_digit[2:] | (before == ord("-")))).any():
            return True
    return body.endswith(b"-0")


def _unguarded(table: Table) -> Table:
    words = [word[1:] if _GUARDED.match(word) else word for word in table.words]
    if words == list(table.words):
        return table
    note = Note(
        f"In {table.name}, removed the apostrophe that guards text such as '=1 in spreadsheets.",
        "file",
        quotes_data=False,
    )
    return replace(table.respelt(words), notes=(*table.notes, note))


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

    def lists_neighbours(separator: str) -> bool:
        rows = [_filled(line, separator) for line in lines]
        seen = Counter(cell for row in rows for cell in row)
        others = [cell for row in rows for cell in row[1:]]
        recurring = sum(seen[cell] > 1 or cell.isdecimal() for cell in others)
        return _is_ragged(rows) and recurring > 0.7 * len(others) > len(rows) / 3

    if not lines:
        return ","
    if lists_neighbours("\t"):  # however many commas its names have
        return "\t"
    best = max(_SEPARATORS[:-1], key=agreement)
    # Spaces also occur inside names, so they separate cells only where nothing else does.
    if agreement(best) >= 0.3 or lists_neighbours(best):
        return best
    return " " if agreement(" ") >= 0.5 or lists_neighbours(" ") else best


def _is_comment(line: str) -> bool:
    return line.rstrip() in ("#", "%") or line.startswith(("# ", "% ", "#\t", "%%"))


def table_start(head: list[str], widths: list[int]) -> int:
    """Pass over comments, and over titles: lone cells above a table of several columns."""
    start = 0
    while start < len(head) - 1 and (widths[start] == 0 or _is_comment(head[start])):
        start += 1
    wide = next((i for i in range(start, min(len(head), start + 6)) if widths[i] > 1), start)
    lone = [line for line in head[start:wide] if line.strip()]
    # A lone word with no gap below it may be an isolate in an edge list without a header.
    is_title = 0 in widths[start:wide] or all(len(line.split()) > 2 for line in lone)
    return wide if is_title else start
