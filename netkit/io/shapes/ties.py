"""Read one part's ties, whatever their shape."""

import os
from dataclasses import replace
from typing import Any

import pandas as pd

from netkit.core.errors import DataError
from netkit.core.ids import as_text, checked_ids
from netkit.core.network import Network
from netkit.core.notes import Note
from netkit.core.text import count
from netkit.io.assembly.join import under_known_ids
from netkit.io.formats.files import plain_name
from netkit.io.formats.graphs import comes_from
from netkit.io.formats.sources import Part
from netkit.io.formats.stated_ties import StatedTies
from netkit.io.formats.table import Table, from_frame
from netkit.io.formats.values import NUMBER
from netkit.io.options import ReadOptions
from netkit.io.shapes.edges import named_ends, read_edges
from netkit.io.shapes.matrix import find_matrix, read_matrix
from netkit.io.shapes.nominations import holds_nominations, read_nominations, refuse_if_nominations


def laid_out(part: Part, name: str, options: ReadOptions) -> Table | StatedTies:
    """Lay a DataFrame out as a file would be: a square one with its row labels."""
    if not isinstance(part, pd.DataFrame):
        return part
    table = from_frame(part, name)
    shape = _stated_shape(table, options)
    is_indexed = shape == "nominations" and (
        part.index.name or not pd.api.types.is_integer_dtype(part.index)
    )
    if is_indexed or (shape in (None, "matrix") and _has_row_labels(part)):
        labelled = part.copy()
        title = (part.index.name or "id") if is_indexed else ""
        if is_indexed and title in part:
            return table
        labelled.insert(0, title, part.index.to_flat_index(), allow_duplicates=True)
        with_labels = from_frame(labelled, name)
        if is_indexed or find_matrix(with_labels, required=shape == "matrix"):
            return with_labels
    return table


def read_ties(table: Table | StatedTies, options: ReadOptions, known_ids: set[str]) -> StatedTies:
    """Interpret the cells. `known_ids`, from the node table, help to tell a header from a tie."""
    if isinstance(table, StatedTies):
        if options.source or options.target or options.nominations:
            raise DataError("source, target and nominations name columns, but this is no table.")
        if not table.ids.is_unique:
            checked_ids(table.ids)
        return under_known_ids(table, known_ids)
    below_titles = (table.rows(slice(row, None)) for row in range(min(6, len(table.codes))))
    headed = next(filter(named_ends, below_titles), table)
    if skipped := len(table.codes) - len(headed.codes):
        note = Note(
            f"Skipped {count(skipped, 'row')} above the column names in {table.name}.",
            "file",
            quotes_data=False,
        )
        table = replace(headed.without_blanks(), notes=(*table.notes, note))
    shape = _stated_shape(table, options)
    if shape == "nominations":
        stated = read_nominations(table, options, known_ids)
        return replace(stated, notes=(*table.notes, *stated.notes))
    if words := {code for code in options.missing if not NUMBER.fullmatch(code)}:
        table = table.respelt(["NA" if word in words else word for word in table.words])
    layout = None if shape == "edges" else find_matrix(table, required=shape == "matrix")
    if layout is None and shape is None:
        refuse_if_nominations(table)
    stated = read_edges(table, options, known_ids) if layout is None else read_matrix(table, layout)
    return replace(stated, notes=(*table.notes, *stated.notes))


def name_of(source: Any) -> str | None:
    """Name data after their file, or as the graph was named."""
    if isinstance(source, str | os.PathLike):
        return plain_name(source).stem
    name = source.name if isinstance(source, Network) or comes_from(source, "networkx") else None
    return name if isinstance(name, str) and name else None


def _stated_shape(table: Table, options: ReadOptions) -> str | None:
    if options.shape is not None:
        return options.shape
    if options.nominations or (options.target is None and holds_nominations(table)):
        return "nominations"
    return "edges" if options.source is not None or named_ends(table) is not None else None


def _has_row_labels(frame: pd.DataFrame) -> bool:
    if frame.shape[0] != frame.shape[1]:
        return False
    is_numbered = frame.index.equals(pd.RangeIndex(len(frame)))
    return not is_numbered or set(as_text(frame.columns)) == set(as_text(frame.index))
