"""Judge whether the first row of a table holds names or data."""

import re

import numpy as np

from netkit.core.base.notes import Note
from netkit.core.base.text import listing
from netkit.io.raw.column import Column
from netkit.io.raw.table import Table
from netkit.io.raw.values import is_date, parse_numbers
from netkit.io.shapes.common import column_names

SAMPLE_ROWS = 1000


def has_customary_header(table: Table) -> bool:
    """Say whether the first row holds names such as "source" or "id"."""
    columns = table.rows(slice(SAMPLE_ROWS)).columns()
    found = column_names.named_ends(columns) or [
        c for c in columns if c.key in ("id", "nodeid", "name")
    ]
    # "node1" and "i" are as likely to be ids as names.
    doubtful = [column for column in found if column.key[-1].isdigit() or len(column.key) == 1]
    return bool(found) and not any(map(looks_like_data, doubtful))


def is_plainly_headed(table: Table) -> bool:
    """Say whether the first row is a header beyond doubt, of any shape."""
    columns = table.rows(slice(SAMPLE_ROWS)).columns()
    is_worded = any(map(names_numbers, columns)) and not _starts_with_ids(table)
    return has_customary_header(table) or is_worded or columns[0].name == ""


def _starts_with_ids(table: Table) -> bool:
    """Say whether both of the first two cells come again further down."""
    top, sample = table.codes[0], table.codes[:SAMPLE_ROWS]
    return bool(top[:2].all() and np.isin(top[:2], sample[(sample != top).any(axis=1)]).all())


def names_numbers(column: Column) -> bool:
    """Say whether words stand above a column of numbers or dates."""
    name = column.name or ""
    is_text = parse_numbers(np.array([name], object), decimal_comma=column.decimal_comma)[1][0]
    return bool(is_text and not is_date(name) and (column.is_numeric or column.holds_dates))


def starts_with_header(table: Table, known_ids: set[str]) -> tuple[bool, list[Note]]:
    """Judge whether a list's first row holds names; the notes say so where it was a guess."""
    columns = table.rows(slice(SAMPLE_ROWS)).columns()
    is_customary = has_customary_header(table)
    if table.has_header or (is_customary and not _starts_with_ids(table)):
        return True, []
    is_header, is_sure = (
        (column_names.named_ends(columns[:2]) is not None, False)
        if is_customary
        else _guess(table, columns, known_ids)
    )
    sentence = (
        f"Took the first row of {table.name} ({listing(table.header)}) as "
        f"{'column names' if is_header else 'a tie'}; set header={not is_header} to overrule this."
    )
    return is_header, [Note(sentence, "columns", is_warning=not is_sure)]


def _guess(table: Table, columns: list[Column], known_ids: set[str]) -> tuple[bool, bool]:
    top = table.header
    if len(table.codes) == 1:
        return all(
            column_names.is_called(c, column_names.EVERYDAY) and c.key.isalpha()
            for c in columns[:2]
        ), True
    is_text = parse_numbers(top, decimal_comma=table.decimal_comma)[1]
    if not is_text[:2].any():
        return top[0] == "" and len(top) > 2, True
    if _starts_with_ids(table):
        return False, True
    if any(map(names_numbers, columns)):
        return True, True
    if any(map(is_date, top)) or (len(top) > 2 and not is_text[2] and columns[2].is_numeric):
        return False, True
    if any(
        4 * len(c.sample) <= len(c.codes) and c.name not in ("", *c.distinct) for c in columns[2:]
    ):
        return True, True  # above a few answers that all recur, it is none of them
    lengths = [len(cell) for column in columns[:2] for cell in column.sample]
    if (
        all(re.fullmatch("[a-zA-Z]", cell) for cell in top[:2])
        and lengths.count(1) < len(lengths) / 5
        and len(lengths) > 5
    ):
        return True, False  # letters such as a and b, above longer ids
    codes = [code for code in table.codes[0, :2] if code]
    if any(table.words[c] in known_ids or (table.codes[1:, :2] == c).any() for c in codes):
        return False, True
    if any(
        column_names.is_called(column, column_names.EVERYDAY)
        and (column.key.isalpha() or not looks_like_data(column))
        for column in columns
    ):
        return True, True
    if all(map(looks_like_data, columns[:2])) and any(map(str.isdigit, "".join(top[:2]))):
        return False, True
    return True, len(top) > 2 or not all(map(looks_like_data, columns[:2]))


def spelling_pattern(text: str) -> str:
    """Reduce "p012" to "p0", and "Ann Lee" to "Aa Aa"."""
    if any(map(str.isdigit, text)):
        return re.sub(r"\d+", "0", text)
    cased = "".join("A" if c.isupper() else "a" if c.isalpha() else c for c in text)
    return re.sub(r"(.)\1+", r"\1", cased)


def looks_like_data(column: Column) -> bool:
    """Say whether a column's first cell is spelt like most of those below it."""
    own = spelling_pattern(column.name or "")
    return sum(spelling_pattern(cell) == own for cell in column.sample) > len(column.sample) / 2
