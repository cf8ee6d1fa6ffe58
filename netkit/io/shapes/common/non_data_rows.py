"""Set aside what is no data: titles, comments, further header rows and totals."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count
from netkit.io.raw.column import header_key
from netkit.io.raw.table import Table
from netkit.io.raw.values import NUMBER, is_date, parse_numbers
from netkit.io.shapes.common import column_names
from netkit.io.shapes.common.headers import (
    SAMPLE_ROWS,
    has_customary_header,
    is_plainly_headed,
    names_numbers,
)

_MOST_TITLES = 6
_SUMMARIES = ("total", "totals", "grandtotal", "sum", "mean", "average")
_SURVEY_TOOLS = {
    "Start Date", "StartDate", "Recorded Date", "Response ID", "ResponseID", "Response",
    "Open-Ended Response",
}  # fmt: skip


def strip_non_data_rows(
    table: Table, *, header: bool | None = None, lists_nodes: bool = False
) -> Table:
    """Put the header in the first row, with nothing but data below it."""
    if header is not False:
        table = _with_row_names(_from_comment(_below_titles(table)), lists_nodes)
        table = _without_repeated_header(_without_question_rows(table))
    return _without_summary(table)


def _below_titles(table: Table) -> Table:
    filled = (table.codes[: _MOST_TITLES + 1] > 0).sum(axis=1)
    for row in range(0 if table.has_header else min(_MOST_TITLES, len(table.codes) - 1)):
        below = table.rows(slice(row, SAMPLE_ROWS))
        is_widest = row > 0 and filled[:row].max() < min(filled[row], max(2, filled[row] - 1))
        ends = column_names.named_ends(below.columns()) if has_customary_header(below) else None
        if row == 0 and ends:
            break
        names_ends = (
            ends and not np.isin([below.codes[0, e.place] for e in ends], below.codes[1:]).any()
        )
        is_grouping = row == 1 and _groups_columns(table)
        if names_ends or ((is_widest or is_grouping) and is_plainly_headed(below)):
            sentence = f"Skipped {count(row, 'row')} above the column names in {table.name}."
            below = table.rows(slice(row, None)).without_blanks()
            return below.noting(Note(sentence, "file", quotes_data=False))
    return table


def _groups_columns(table: Table) -> bool:
    """Recognise a row of words, some blank or repeated, that spans the full header below it."""
    top, second = table.words[table.codes[:2]]
    is_spanning = top[0] != "" and len(set(top) - {""}) < len(top) and all(second)
    is_worded = parse_numbers(np.append(top[top != ""], second))[1].all()
    return bool(
        is_spanning and is_worded and not (has_customary_header(table) or _words_questions(table))
    )


def _from_comment(table: Table) -> Table:
    """Take a last comment such as "# source, target" as the header."""
    if len(table.comment) != len(table.header) or not all(table.comment):
        return table
    named, plain = table.under(table.comment), table.rows(slice(SAMPLE_ROWS)).columns()
    is_listed = table.separator != " " and not any(" " in name for name in table.comment)
    has_names = all(column_names.is_called(column, column_names.EVERYDAY) for column in plain)
    is_header = has_customary_header(named) or (is_listed and len(plain) > 1 and not has_names)
    if is_plainly_headed(table) or not is_header:
        return table
    sentence = f"Took the last comment in {table.name} as the column names."
    return named.noting(Note(sentence, "columns", quotes_data=False))


def _with_row_names(table: Table, lists_nodes: bool) -> Table:
    """Shift a header that is one cell short because every row starts with its name, as in R."""
    top = table.codes[0]
    if top[-1] or not top[:-1].all() or table.has_header or len(top) < 2:
        return table
    first, *rest = table.columns()
    if not (first.is_unique and rest[-1].codes.all() and parse_numbers(table.header[:-1])[1].all()):
        return table
    is_counted = first.numbers_rows or (first.is_numeric and not rest[0].is_numeric)
    # Else "who,whom" above "a,b,2" would be taken to say that b names 2.
    is_keyed = (lists_nodes and (len(top) > 2 or rest[0].is_numeric)) or (
        len(top) > 2 and all(name[-1].isdigit() for name in table.header[:-1])
    )
    if not is_counted and (not is_keyed or has_customary_header(table)):
        return table
    codes = table.codes.copy()
    codes[0] = np.roll(top, 1)
    sentence = f"The header of {table.name} is one cell short, so the rows start with their names."
    return replace(table, codes=codes).noting(Note(sentence, "columns", quotes_data=False))


def _without_question_rows(table: Table) -> Table:
    """Set aside the wording and the import ids that survey tools put under a header."""
    if len(table.codes) < 3:
        return table
    second, third = table.words[table.codes[1:3]]
    imported = [any(cell.startswith('{"ImportId"') for cell in row) for row in (second, third)]
    if not (any(imported) or _words_questions(table)):
        return table
    extra = 1 + imported[1]
    sentence = f"Skipped {count(extra, 'further header row')} in {table.name}."
    # SurveyMonkey words a question only above the first of its columns.
    stems = pd.Series(table.header).mask(table.header == "").ffill().fillna("")
    ranks = stems.groupby(stems).cumcount() + 1
    is_shared = stems.isin(stems[table.header == ""]) & (stems != "")
    header = np.where(is_shared, stems + "_" + ranks.astype(str), stems)
    below = table.rows(slice(1 + extra, None)).under(list(header))
    return replace(below, questions=tuple(second), has_header=True).noting(
        Note(sentence, "file", quotes_data=False)
    )


def _words_questions(table: Table) -> bool:
    second = table.words[table.codes[1]]
    worded = [cell for cell in second if cell]
    if len(worded) < 2 or any(NUMBER.fullmatch(cell) or is_date(cell) for cell in worded):
        return False
    if _SURVEY_TOOLS.intersection(worded) and (second[0] == "" or "Response" not in worded):
        return True
    sample = table.rows(slice(1, SAMPLE_ROWS))
    if np.isin(sample.codes[0][sample.codes[0] > 0], sample.codes[1:]).any():
        return False
    n_asking = sum("?" in cell and " " in cell for cell in worded)
    is_echo = any(map(str.__eq__, table.header_keys(), map(header_key, second)))
    is_prose = sum(" " in cell for cell in worded) >= len(worded) / 2
    if any(map(names_numbers, sample.columns())):
        return is_echo or (is_prose and n_asking > 0)
    return n_asking >= max(2, len(worded) / 2)


def _without_repeated_header(table: Table) -> Table:
    """Leave out the header where it comes again, as in files that were pasted together."""
    top = table.codes[0]
    rows = np.flatnonzero(table.codes[:, 0] == top[0])[1:]
    rows = rows[(table.codes[rows] == top).all(axis=1)]
    if len(rows) == 0:
        return table
    rest = table.rows(np.delete(np.arange(len(table.codes)), rows))
    if top[0] == 0 or not is_plainly_headed(rest):
        return table
    sentence = (
        f"{table.place(rows[0])} repeats the header; left out {count(len(rows), 'such row')}."
    )
    return rest.noting(warning(sentence, "file", quotes_data=False))


def _without_summary(table: Table) -> Table:
    """Leave out a last row of totals, or warn of one that does not add up."""
    label = table.words[table.codes[-1, 0]]
    if header_key(label) not in _SUMMARIES or len(table.codes) < 3:
        return table
    if (table.codes[1:-1] == table.codes[-1, 0]).any():
        return table
    numbers = parse_numbers(table.cells[1:, 1:], decimal_comma=table.decimal_comma)[0]
    given = ~np.isnan(numbers[-1])
    totals, sizes = np.nansum(numbers[:-1], axis=0), (~np.isnan(numbers[:-1])).sum(axis=0)
    expected = totals / np.maximum(sizes, 1) if header_key(label) in ("mean", "average") else totals
    begins = f"{table.place(-1)} begins with {label!r}"
    if given.any() and np.allclose(numbers[-1][given], expected[given], atol=0.051):
        note = Note(f"{begins} and sums up the others, so it was left out.", "file")
        return table.rows(slice(-1)).noting(note)
    return table.noting(warning(f"{begins} and was read as data; delete any summary.", "file"))
