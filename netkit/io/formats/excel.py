"""Excel and OpenDocument workbooks, through calamine."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.data.ids import id_text
from netkit.io.formats.common import files
from netkit.io.formats.common.decoding import usual_spelling
from netkit.io.formats.delimited import table_start, titles_note
from netkit.io.raw.table import Table, index_words


def read_workbook(content: bytes, name: str) -> dict[str, Table]:
    """Read every sheet that has anything on it."""
    from python_calamine import CalamineWorkbook

    with files.unreadable_as("a workbook", name):
        if content.startswith(b"PK"):
            _refuse_vast_sheets(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in book.sheet_names
        }
    tables = {
        title: _table(rows, f"sheet {title!r} of {name}" if len(sheets) > 1 else name)
        for title, rows in sheets.items()
        if any(str(cell).strip() for row in rows for cell in row)
    }
    if not tables:
        raise DataError(f"{name} is empty.")
    return tables


def _refuse_vast_sheets(content: bytes, name: str) -> None:
    # calamine holds a sheet as a full rectangle, so one stray cell can exhaust the memory.
    archive = files.open_archive(content, name)
    for member in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
            used = re.findall(rb'c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>', archive.read(member))
            height = max((int(row) for _, row in used), default=0)
            last = max({column for column, _ in used}, key=lambda c: (len(c), c), default=b"")
            width = sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(last[::-1]))
            if height * width > files.MAX_SHEET_CELLS:
                raise DataError(
                    f"A sheet of {name} reaches to {last.decode()}{height}, past the limit of "
                    f"{files.MAX_SHEET_CELLS:,} cells; delete any stray cells, or save it as CSV."
                )


def _table(rows: list[list[Any]], name: str) -> Table:
    # As text at once, since a dictionary would take True for 1.
    cells = [[usual_spelling(id_text(cell)).strip() for cell in row] for row in rows]
    filled = [list(filter(None, row)) for row in cells[:200]]
    widths = [len(row) for row in filled]
    start = table_start([" ".join(row) for row in filled], widths)
    codes, words = index_words(
        [pd.Series(c, dtype=object) for c in zip(*cells[start:], strict=True)]
    )
    lines, notes = np.arange(len(codes)) + start + 1, titles_note(widths[:start], name)
    return Table(codes, words, lines, name, None, True, notes).without_blanks()
