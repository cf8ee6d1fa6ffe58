"""Text and HTML reprs. Everything that goes in is escaped."""

import re
from collections.abc import Iterable
from html import escape
from textwrap import fill

import pandas as pd

from netkit.core.base.notes import routine_in, warnings_in
from netkit.core.base.text import format_number, format_pvalue

_PVALUES = re.compile(r"(?<![a-z])[pq]-?value", re.IGNORECASE)


def text_card(title: str, lines: Iterable[str], notes: Iterable[str] = ()) -> str:
    """Lay out a heading, any warnings, some lines and the other notes for a terminal."""
    notes = list(notes)
    body = [
        *(f"WARNING: {note}" for note in warnings_in(notes)),
        *lines,
        *(f"Note: {note}" for note in routine_in(notes)),
    ]
    wrapped = (fill(line, 96, initial_indent="  ", subsequent_indent="    ") for line in body)
    return "\n".join([title, *wrapped])


def html_card(
    title: str, lines: Iterable[str], notes: Iterable[str] = (), table: pd.DataFrame | None = None
) -> str:
    """Lay out a heading, any warnings, some lines, a table and the other notes for a notebook."""
    notes = list(notes)
    parts = [f"<p><strong>{escape(title)}</strong></p>", html_notes(warnings_in(notes))]
    parts += [f"<p>{escape(line)}</p>" for line in lines]
    if table is not None and len(table):
        parts.append(html_table(table))
    return f'<div class="netkit">{"".join(parts)}{html_notes(routine_in(notes))}</div>'


def html_notes(notes: Iterable[str]) -> str:
    """Write notes as a list, warnings first, or nothing if there are none."""
    notes = list(notes)
    items = "".join(
        f'<li class="warning"><strong>Warning:</strong> {escape(note)}</li>'
        for note in warnings_in(notes)
    )
    items += "".join(f"<li>{escape(note)}</li>" for note in routine_in(notes))
    return f'<ul class="notes">{items}</ul>' if items else ""


def html_table(frame: pd.DataFrame, *, max_rows: int = 40) -> str:
    """Write the top of a table, with a named index as its first column."""
    cells = as_text_cells(with_index_as_column(frame.head(max_rows)))
    with pd.option_context("display.max_colwidth", None):
        table = cells.to_html(index=False, escape=True, border=0)
    if len(frame) > max_rows:
        table += f"<p>First {max_rows} of {len(frame):,} rows.</p>"
    return table


def as_text_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Round and spell out every cell for a reader, to whom no p-value is zero."""
    columns = [
        [_format_cell(value, _PVALUES.search(str(name)) is not None) for value in values.tolist()]
        for name, values in frame.items()
    ]
    cells = pd.DataFrame(dict(enumerate(columns)), frame.index, dtype=object)
    return cells.set_axis(frame.columns, axis=1)


def with_index_as_column(frame: pd.DataFrame) -> pd.DataFrame:
    """Move the index into the table unless it only numbers the rows."""
    if frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index):
        return frame
    return frame.reset_index(allow_duplicates=True)


def _format_cell(value: object, is_pvalue: bool) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if isinstance(value, float):
        return (format_pvalue if is_pvalue else format_number)(value).replace(
            " ", "\N{NO-BREAK SPACE}"
        )
    is_interval = re.fullmatch(r"[-\d.,]+ to [-\d.,]+", text := str(value))
    return text.replace(" ", "\N{NO-BREAK SPACE}") if is_interval else text
