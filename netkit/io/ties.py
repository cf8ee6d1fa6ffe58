"""Read one source of ties, whatever its shape."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from netkit.core.ids import as_text
from netkit.io.edges import named_ends, read_edges
from netkit.io.matrix import find_matrix, read_matrix
from netkit.io.options import ReadOptions
from netkit.io.raw import RawTies
from netkit.io.table import Source, Table, read_table


def ties_table(source: Source, options: ReadOptions) -> Table:
    """Read the cells. A square DataFrame is laid out as a file would be, with its row labels."""
    table = read_table(source, "ties", encoding=options.encoding)
    if (
        isinstance(source, pd.DataFrame)
        and not _is_list(table, options)
        and _has_row_labels(source)
    ):
        labelled = source.copy()
        labelled.insert(0, "", source.index.to_flat_index(), allow_duplicates=True)
        with_labels = read_table(labelled, "ties")
        if find_matrix(with_labels, required=options.shape == "matrix"):
            return with_labels
    return table


def read_ties(table: Table, options: ReadOptions, known_ids: set[str]) -> RawTies:
    """Interpret the cells. `known_ids`, from the node table, help to tell a header from a tie."""
    is_list = _is_list(table, options)
    layout = None if is_list else find_matrix(table, required=options.shape == "matrix")
    raw = read_edges(table, options, known_ids) if layout is None else read_matrix(table, layout)
    return replace(raw, notes=(*table.notes, *raw.notes))


def name_of(source: Any) -> str | None:
    """Name data after their file."""
    return Path(source).stem if isinstance(source, str | os.PathLike) else None


def _is_list(table: Table, options: ReadOptions) -> bool:
    if options.shape is not None:
        return options.shape == "edges"
    return options.source is not None or named_ends(table) is not None


def _has_row_labels(frame: pd.DataFrame) -> bool:
    if frame.shape[0] != frame.shape[1]:
        return False
    is_numbered = frame.index.equals(pd.RangeIndex(len(frame)))
    return not is_numbered or set(as_text(frame.columns)) == set(as_text(frame.index))
