"""A result's table as it is read: in a notebook, in LaTeX and in Word."""

import os
import re
from html import escape
from textwrap import wrap
from typing import Any

import pandas as pd

from netkit.core.base.errors import DataError, as_list, check_choice, check_path
from netkit.core.display.latex import escape_latex
from netkit.core.display.reprs import as_text_cells, html_table, with_index_as_column

_WIDEST_HEADER = 11
_RULE = "1px solid black"


class Verbatim(str):
    """Text to copy, which a notebook shows without quotes or escapes."""

    __repr__ = str.__str__


class ReadableTable(pd.DataFrame):
    """A DataFrame that keeps its numbers whole, and shows them as a paper would."""

    @property
    def _constructor(self) -> type:
        return ReadableTable

    def _repr_html_(self) -> str:
        return html_table(self, max_rows=max(60, pd.get_option("display.max_rows") or len(self)))

    def to_string(self, *arguments: Any, **options: Any) -> Any:
        return self._rounded(options).to_string(*arguments, **options)

    def to_html(self, *arguments: Any, **options: Any) -> Any:
        return self._rounded(options).to_html(*arguments, **options)

    def to_latex(self, *arguments: Any, **options: Any) -> Any:
        return self._rounded(options).to_latex(*arguments, **options)

    def _rounded(self, options: dict[str, Any]) -> pd.DataFrame:
        has_own_format = options.get("float_format") or options.get("formatters")
        return pd.DataFrame(self) if has_own_format else as_text_cells(self)


def chosen_columns(table: pd.DataFrame, headers: Any) -> pd.DataFrame:
    """Keep the first column, which names the rows, and those asked for."""
    if headers is None:
        return table
    chosen = [check_choice("column", header, table.columns) for header in as_list(headers)]
    return table[list(dict.fromkeys([table.columns[0], *chosen]))]


def latex_table(table: pd.DataFrame, caption: str | None, label: str | None, note: str) -> str:
    """Write a tabular with booktabs' rules, in a floating table if it has a caption or label."""
    if label is not None and not re.fullmatch(r"[A-Za-z\d:._-]+", str(label)):
        raise DataError(f"label may hold only letters, digits and : . _ -, unlike {label!r}.")
    headers, rows, is_number = _laid_out(table)
    lines = [
        rf"\begin{{tabular}}{{{''.join('lr'[each] for each in is_number)}}}",
        r"\toprule",
        " & ".join(map(_latex_header, headers, is_number)) + r" \\",
        r"\midrule",
        *(" & ".join(map(escape_latex, row)) + r" \\" for row in rows),
        r"\bottomrule",
        *(
            rf"\multicolumn{{{len(headers)}}}{{l}}{{\footnotesize {escape_latex(line)}}} \\"
            for line in wrap(note, 70)
        ),
        r"\end{tabular}",
    ]
    if caption is not None or label is not None:
        # Without a caption, a label would take the section's number.
        heading = [rf"\caption{{{escape_latex(str(caption or ''))}}}"]
        heading += [] if label is None else [rf"\label{{{label}}}"]
        lines = [r"\begin{table}", r"\centering", *heading, *lines, r"\end{table}"]
    return "\n".join(lines) + "\n"


def word_table(table: pd.DataFrame, caption: str | None, note: str) -> str:
    """Write a page of one table. Its styles are on the cells, where pasting keeps them."""
    headers, rows, is_number = _laid_out(table)

    def line(tag: str, cells: list[str], rules: str) -> str:
        texts = (
            f'<{tag} style="{rules}padding: 2pt 6pt; text-align: {"right" if right else "left"}">'
            f"{escape(cell)}</{tag}>"
            for cell, right in zip(cells, is_number, strict=True)
        )
        return f"<tr>{''.join(texts)}</tr>"

    below = f"border-bottom: {_RULE}; "
    lines = [
        '<!DOCTYPE html>\n<html><head><meta charset="utf-8"><title>Table</title></head><body>',
        *([] if caption is None else [f"<p>{escape(str(caption))}</p>"]),
        '<table style="border-collapse: collapse">',
        f"<thead>{line('th', headers, f'border-top: {_RULE}; {below}')}</thead>",
        *(line("td", row, below if row is rows[-1] else "") for row in rows),
        "</table>",
        *([f"<p><small>{escape(note)}</small></p>"] if note else []),
        "</body></html>",
    ]
    return "\n".join(lines) + "\n"


def written(text: str, path: str | os.PathLike[str] | None) -> str:
    """Return the text, after writing it to `path` if there is one."""
    if path is not None:
        try:
            check_path(path).write_text(text, "utf-8")
        except OSError as error:
            raise DataError(f"Cannot write {str(path)!r}: {error.strerror}.") from None
    return Verbatim(text)


def _laid_out(table: pd.DataFrame) -> tuple[list[str], list[list[str]], list[bool]]:
    """Return the headers, the rows in text, and which columns hold numbers."""
    cells = as_text_cells(with_index_as_column(table))
    columns = [column.tolist() for _, column in cells.items()]
    # The first column names the rows, even where its ids look like numbers.
    is_number = [
        place > 0 and all(_is_number(cell) for cell in column)
        for place, column in enumerate(columns)
    ]
    columns = [
        [re.sub(r"(?<!\de)-", "−", cell).replace("inf", "∞") for cell in column]
        if right
        else column
        for column, right in zip(columns, is_number, strict=True)
    ]
    return [*map(str, cells.columns)], [list(row) for row in zip(*columns, strict=True)], is_number


def _is_number(cell: str) -> bool:
    return re.fullmatch(r"[-–\d\s.,()<=±*+]*", re.sub(r"inf|\bto\b|(?<=\d)e", "", cell)) is not None


def _latex_header(header: str, is_number: bool) -> str:
    """Break a long header, so that a table of short numbers fits the page."""
    lines = wrap(header, _WIDEST_HEADER, break_long_words=False, break_on_hyphens=False)
    if len(lines) < 2:
        return escape_latex(header)
    stacked = r" \\ ".join(map(escape_latex, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{'lr'[is_number]}@{{}}}}{stacked}\end{{tabular}}"
