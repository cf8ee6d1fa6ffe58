"""Adjacency matrices, with or without labels."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netkit.core.errors import DataError
from netkit.core.notes import Note
from netkit.core.text import listing
from netkit.io.formats.stated_ties import StatedTies
from netkit.io.formats.table import Cells, Table
from netkit.io.formats.values import parse_numbers

# A wider block of numbers is never an edge list.
_WIDEST_EDGE_LIST = 6
_DIAGONAL_FILLERS = ("-", "–", "—", "x", "X")


@dataclass(frozen=True)
class MatrixLayout:
    """Where a table keeps a matrix's labels and its body, which starts at `first_row`."""

    body: Cells
    first_row: int
    row_labels: Cells | None
    column_labels: Cells | None


def find_matrix(table: Table, *, required: bool) -> MatrixLayout | None:
    """Recognise a matrix. Return None for what must be an edge list, unless one is `required`."""
    height, width = table.codes.shape
    cells = table.rows(slice(width + 50)).cells  # all of anything that can be a matrix
    top, left = cells[0], cells[:, 0]
    is_wide = width > _WIDEST_EDGE_LIST

    def mostly_numbers(block: Cells) -> bool:
        return bool(block.size and parse_numbers(block[:50], logical=True)[1].mean() < 0.5)

    if height == width and width > 2:
        # R leaves out the corner cell, so its header is one short.
        for labels in (top[1:], top[:-1]) if top[-1] == "" else (top[1:],):
            if _match_labels(left[1:], labels) is not None and len(set(labels)) == width - 1:
                return MatrixLayout(cells[1:, 1:], 1, left[1:], labels)
        has_labels = parse_numbers(np.append(top[1:], left[1:]), logical=True)[1].mean() > 0.5
        if (has_labels or (top[0] == "" and len(set(top)) == width)) and (
            mostly_numbers(cells[1:, 1:]) and (is_wide or required or width > 3)
        ):
            return MatrixLayout(cells[1:, 1:], 1, left[1:], top[1:])
    if height == width and mostly_numbers(cells) and not table.has_header:
        if required or is_wide or _looks_like_ties(cells):
            return MatrixLayout(cells, 0, None, None)
        if not parse_numbers(cells, decimal_comma=table.decimal_comma)[1].any():
            raise _ambiguous(table)
    if height == width + 1 and len(set(top)) == width and mostly_numbers(cells[1:]):
        if required or is_wide or _looks_like_ties(cells[1:]):
            return MatrixLayout(cells[1:], 1, None, top)
        if width > 3:
            raise _ambiguous(table)
    if height == width - 1 and len(set(left) - {""}) == height and mostly_numbers(cells[:, 1:]):
        body = cells[:, 1:]
        if not table.has_header and (required or is_wide or _looks_like_ties(body)):
            return MatrixLayout(body, 0, left, None)
    block = parse_numbers(cells[1:50, 1:])[0]
    is_binary = block.size > 0 and np.isin(block, (0, 1)).mean() > 0.8
    repeats_labels = len(set(top) & set(left[1:]) - {""}) > max(2, (height - 1) / 2)
    has_no_ids = width > 3 and np.isin(cells[1:], ("0", "1")).all()
    if required or (is_wide and is_binary) or repeats_labels or has_no_ids:
        raise DataError(
            f"{table.name} has {height:,} rows and {width:,} columns, labels included, but a "
            "matrix needs a row and a column for every node; add what is missing, or set "
            "shape='edges' if it is an edge list."
        )
    return None


def read_matrix(table: Table, layout: MatrixLayout) -> StatedTies:
    """Read the matrix that `find_matrix` found."""
    body, notes = layout.body.copy(), []
    labels = layout.column_labels if layout.row_labels is None else layout.row_labels
    if layout.row_labels is not None and layout.column_labels is not None:
        order = _match_labels(layout.row_labels, layout.column_labels)
        if order is None:
            strangers = set(layout.row_labels) ^ set(layout.column_labels)
            raise DataError(
                f"The rows and columns of {table.name} must have the same labels, once each, but "
                f"they differ in {listing(sorted(strangers)) or 'repeats'}; make them agree."
            )
        body = body[:, order]
    for i in np.flatnonzero(np.isin(body.diagonal(), _DIAGONAL_FILLERS)):
        body[i, i] = "0"
    values, is_text = parse_numbers(body, decimal_comma=table.decimal_comma, logical=True)
    if is_text.any():
        row, column = np.argwhere(is_text)[0]
        raise DataError(
            f"{table.place(row + layout.first_row)} holds {body[row, column]!r}, which is not a "
            "number; write 0 for no tie and NA for an unobserved one."
        )
    off_diagonal = ~np.eye(len(body), dtype=bool)
    is_blank = (body == "") & off_diagonal
    if is_blank.any():
        upper = np.triu(off_diagonal)
        if any(is_blank[half].all() and not is_blank[half.T].any() for half in (upper, upper.T)):
            values = np.where(is_blank, values.T, values)
            notes.append(
                Note(
                    f"Half of the matrix in {table.name} is empty; it mirrors the other half.",
                    "ties",
                    quotes_data=False,
                )
            )
        elif table.has_header or (values[off_diagonal] == 0).any():
            notes.append(
                Note(
                    f"Took the empty cells of {table.name} as unobserved ties.",
                    "ties",
                    quotes_data=False,
                )
            )
        else:
            values[is_blank] = 0
            notes.append(
                Note(
                    f"{table.name} holds no zeros, so its empty cells are absent ties.",
                    "ties",
                    quotes_data=False,
                )
            )
    senders, receivers = np.nonzero(values)
    ids = pd.Index(
        [str(i + 1) for i in range(len(body))] if labels is None else labels, dtype=object
    )
    values = values[senders, receivers]
    return StatedTies(ids, senders, receivers, values, False, labels is not None, tuple(notes))


def _ambiguous(table: Table) -> DataError:
    return DataError(
        f"{table.name} could be a matrix or an edge list; set shape='matrix' or shape='edges' (or "
        "'nominations')."
    )


def _looks_like_ties(square: Cells) -> bool:
    values = parse_numbers(square, logical=True)[0]
    diagonal = np.nan_to_num(values.diagonal())
    is_binary = np.isin(np.nan_to_num(values), (0, 1)).all()
    return len(square) > 2 and bool(not diagonal.any() or is_binary)


def _match_labels(rows: Cells, columns: Cells) -> list[int] | None:
    """Find each row label's column, also where R has rewritten "Ann Lee" as "Ann.Lee"."""
    position = {label: i for i, label in enumerate(columns)}
    order = [position.get(label, position.get(_r_name(label), -1)) for label in rows]
    if -1 in order:
        folded = {label.casefold(): i for i, label in enumerate(columns)}
        order = [folded.get(label.casefold(), -1) for label in rows]
    return order if sorted(order) == list(range(len(columns))) else None


def _r_name(label: str) -> str:
    name = re.sub(r"[^\w.]", ".", label)
    return name if re.match(r"[^\W\d_]|\.(?!\d)", label) else f"X{name}"
