"""Adjacency matrices, with or without labels."""

import re
from dataclasses import dataclass, replace

import numpy as np

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import listing
from netkit.io.raw.stated_ties import StatedTies, numbered
from netkit.io.raw.values import NUMBER, Cells, parse_numbers
from netkit.io.shapes.common.candidates import Fit, Reading, TieTable, Waves
from netkit.io.shapes.common.column_names import is_id_name, named_ends
from netkit.io.shapes.common.tie_cells import DIAGONAL_FILLERS, are_ticks, grid_values, tie_numbers

MATRIX = "a matrix"

# A wider block of numbers is never an edge list.
_WIDEST_EDGE_LIST = 6


@dataclass(frozen=True)
class _Layout:
    """Where a table keeps a matrix's labels and its body, and how well that fits."""

    body: Cells
    row_labels: Cells | None
    column_labels: Cells | None
    fit: Fit = Fit.CERTAIN


def judge_matrix(ties: TieTable) -> list[Reading]:
    """Ask whether the row and column labels agree, or a square of numbers looks like ties."""
    layout = _find_layout(ties, required=ties.options.shape == "matrix")
    if layout is not None:
        is_open = layout.fit < Fit.CERTAIN
        return [Reading(MATRIX, {"shape": "matrix"}, layout.fit, _read, needs_option=is_open)]
    if ties.options.shape == "matrix" or _is_misshapen(ties):
        return [Reading(MATRIX, {"shape": "matrix"}, Fit.LIKELY, _read)]
    return []


def _find_layout(ties: TieTable, *, required: bool) -> _Layout | None:
    height, width = ties.table.codes.shape
    is_wave_of_list = ties.table.dropped is not None and not ties.has_header
    if abs(height - width) > 1 or (is_wave_of_list and not required):
        return None
    labelled = _with_both_labels(ties, required) if height == width > 2 else None
    if labelled or (named_ends(ties.columns) and not required):
        return labelled
    return _with_fewer_labels(ties, required)


def _mostly_numbers(block: Cells, ties: TieTable) -> bool:
    return bool(block.size and tie_numbers(block[:50], ties)[1].mean() < 0.5)


def _with_both_labels(ties: TieTable, required: bool) -> _Layout | None:
    cells = ties.table.cells
    top, rows, body = cells[0], cells[1:, 0], cells[1:, 1:]
    words = set(body[:50][tie_numbers(body[:50], ties)[1]]) - set(DIAGONAL_FILLERS)
    if not required and words.intersection(cells[:, 0]):
        return None  # the cells name people
    if NUMBER.fullmatch(top[0]) and not _stand_out(top[1:], body):
        return None  # the first row and column of any symmetric matrix agree
    # R leaves out the corner cell, so its header is one short.
    for labels in (top[1:], top[:-1]) if top[-1] == "" else (top[1:],):
        if _match_labels(rows, labels) is not None:
            return _Layout(body, rows, labels)
    is_headed = top[0] == "" or (top[1][:1] in "VX" and ties.has_header)
    if is_headed and _count_places(top[1:]) and len(set(rows) - {""}) == len(rows):
        is_plain = required or _count_places(rows) or _has_empty_diagonal(body)
        return _Layout(body, rows, top[1:], Fit.CERTAIN if is_plain else Fit.LIKELY)
    has_labels = parse_numbers(np.append(top[1:], rows), logical=True)[1].mean() > 0.5
    is_meant = has_labels or (top[0] == "" and len(set(top)) == len(top))
    return _Layout(body, rows, top[1:]) if required and is_meant else None


def _stand_out(labels: Cells, body: Cells) -> bool:
    """Say whether numbers are labels: they count the nodes, or are unlike the ties."""
    is_counted = len(labels) > 3 and _count_places(labels)
    return is_counted or bool(
        len(labels) > 2 and not are_ticks(labels) and np.isin(body, ("0", "1")).all()
    )


def _with_fewer_labels(ties: TieTable, required: bool) -> _Layout | None:
    cells, is_bare = ties.table.cells, not ties.table.has_header
    (height, width), top, left = cells.shape, cells[0], cells[:, 0]

    def fit(body: Cells) -> Fit:
        is_plain = width > _WIDEST_EDGE_LIST or _looks_like_ties(body)
        is_certain = required or (is_plain and not _lists_others(body, left))
        return Fit.CERTAIN if is_certain else Fit.LIKELY

    if height == width > 1 and is_bare and _mostly_numbers(cells, ties):
        is_text = tie_numbers(cells, ties)[1]
        is_headed = is_text[0].mean() > 0.5 or (is_text[1:].mean(axis=0) > 0.5).any()
        is_open = not is_text.any() and (width > 2 or _has_empty_diagonal(cells))
        if required or is_open or (not is_headed and fit(cells) == Fit.CERTAIN):
            return _Layout(cells, None, None, fit(cells))
    if height == width + 1 and len(set(top)) == width and _mostly_numbers(cells[1:], ties):
        is_keyed = len(set(left[1:])) == width > 3 and are_ticks(cells[1:, 1:])
        is_text = tie_numbers(cells[1:50], ties)[1]
        is_sheet = any(map(is_id_name, ties.headed)) or (cells[1:, -2:] == "").mean() > 0.3
        has_ids = (
            is_keyed
            or (is_text.mean(axis=0) > 0.5).any()
            or (is_sheet and not are_ticks(cells[1:]) and not _has_empty_diagonal(cells[1:]))
        )
        if required or (not has_ids and (fit(cells[1:]) == Fit.CERTAIN or width > 3)):
            return _Layout(cells[1:], None, top, fit(cells[1:]))
    if height == width - 1 and len(set(left) - {""}) == height and is_bare:
        body, is_unheaded = cells[:, 1:], required or not ties.has_header
        if _mostly_numbers(body, ties) and is_unheaded and fit(body) == Fit.CERTAIN:
            return _Layout(body, left, None)
    return None


def _is_misshapen(ties: TieTable) -> bool:
    """Recognise a block of ties that lacks some rows or columns."""
    height, width = ties.table.codes.shape
    cells = ties.table.rows(slice(width + 50)).cells
    shared = set(cells[0]) & set(cells[1:, 0]) - {""}
    if ties.has_header or cells[0, 0] == "":
        if len(shared) > max(1, (height - 1) / 2) and not named_ends(ties.columns):
            return True
    else:
        is_binary = np.isin(parse_numbers(cells[1:50, 1:])[0], (0, 1))
        if width > _WIDEST_EDGE_LIST and is_binary.size and is_binary.mean() > 0.8:
            return True
        if len(shared) > max(2, (height - 1) / 2) and is_binary.mean() > 0.5:
            return True
    return width > 2 and height > max(1, 6 - width) and bool(np.isin(cells[1:], ("0", "1")).all())


def _read(ties: TieTable) -> Waves:
    layout = _find_layout(ties, required=ties.options.shape == "matrix")
    layout = layout or _find_layout(ties, required=True)
    if layout is None:
        height, width = ties.table.codes.shape
        raise DataError(
            f"{ties.name} has {height:,} rows and {width:,} columns, labels included, but a "
            "matrix needs a row and a column for every node; add what is missing, or set "
            "two_mode= if it is two-mode data, or shape='edges' if it is an edge list."
        )
    layout, notes = _in_row_order(layout, ties.name)
    n, first_row = len(layout.body), len(ties.table.codes) - len(layout.body)
    values, remarks = grid_values(
        layout.body, np.eye(n, dtype=bool), ties, first_row=first_row,
        has_gaps=bool(ties.table.has_header),
    )  # fmt: skip
    labels = layout.column_labels if layout.row_labels is None else layout.row_labels
    return {"": StatedTies.of_matrix(values, labels).noting(*notes, *remarks)}


def _in_row_order(layout: _Layout, name: str) -> tuple[_Layout, list[Note]]:
    rows, columns = layout.row_labels, layout.column_labels
    if rows is None or columns is None:
        return layout, []
    order, notes = _match_labels(rows, columns), []
    if order is None and _count_places(columns):
        is_numbered = set(rows) == set(numbered(len(rows))) and columns[0] != "0"
        order = [int(label) - 1 for label in rows] if is_numbered else list(range(len(rows)))
        sentence = f"The columns of {name} are only numbered, so each was taken as that row's node."
        notes.append(Note(sentence, "ids", quotes_data=False))
    if order is None:
        raise mismatch(name, set(rows) ^ set(columns))
    return replace(layout, body=layout.body[:, order]), notes


def mismatch(name: str, strangers: set[str]) -> DataError:
    """Build the error for labels that only the rows or only the columns have."""
    return DataError(
        f"The rows and columns of {name} must have the same labels, once each, but they differ in "
        f"{listing(sorted(strangers)) or 'repeats'}; make them agree."
    )


def _count_places(labels: Cells) -> bool:
    """Recognise the labels that programs give to rows and columns without names."""
    return any(
        list(labels) == [f"{stem}{i + first}" for i in range(len(labels))]
        for stem, first in (("V", 1), ("X", 1), ("", 1), ("", 0), ("X", 0), ("v", 1))
    )


def _has_empty_diagonal(square: Cells) -> bool:
    return not np.nan_to_num(parse_numbers(square.diagonal(), logical=True)[0]).any()


def _looks_like_ties(square: Cells) -> bool:
    values = np.nan_to_num(parse_numbers(square, logical=True)[0])
    return len(square) > 2 and (_has_empty_diagonal(square) or bool(np.isin(values, (0, 1)).all()))


def _lists_others(body: Cells, left: Cells) -> bool:
    """Say whether rows of unequal length under ids of their own list others, and no zeros."""
    is_filled = body != ""
    is_ragged = not is_filled.all() and (is_filled[:, :-1] >= is_filled[:, 1:]).all()
    is_half = np.array_equal(is_filled.sum(axis=1), np.arange(1, len(body) + 1))
    return bool(is_ragged and not is_half and len(set(left)) == len(left))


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
