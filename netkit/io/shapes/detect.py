"""Read one part's ties: judge its shape, and keep its waves apart."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import listing
from netkit.core.data.foreign import comes_from
from netkit.core.data.ids import as_text, checked_ids
from netkit.core.data.network import Network
from netkit.io.formats.common.files import plain_name
from netkit.io.formats.detect import Part
from netkit.io.options import ReadOptions
from netkit.io.raw.column import Column, find_column, lookup
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.table import Table, from_frame
from netkit.io.shapes.common import layers
from netkit.io.shapes.common.candidates import Fit, Reading, TieTable, Waves, clear_winner
from netkit.io.shapes.common.column_names import named_ends
from netkit.io.shapes.common.headers import starts_with_header
from netkit.io.shapes.common.non_data_rows import strip_non_data_rows
from netkit.io.shapes.common.repeated_ids import SeveralWaves
from netkit.io.shapes.common.wave_names import has_time_order
from netkit.io.shapes.edge_lists.adjacency_list import judge_adjacency
from netkit.io.shapes.edge_lists.detect import EDGE_LIST, judge_edges
from netkit.io.shapes.matrices.incidence import judge_incidence
from netkit.io.shapes.matrices.matrix import MATRIX, judge_matrix
from netkit.io.shapes.surveys.nominations import judge_nominations
from netkit.io.shapes.surveys.roster import judge_roster

_JUDGES = {
    "roster": judge_roster,
    "nominations": judge_nominations,
    "adjacency": judge_adjacency,
    "two-mode": judge_incidence,
    "edges": judge_edges,
}


class OneWave(DataError):
    """The data are one network's."""


def read_ties(part: Part, name: str, options: ReadOptions, known_ids: set[str]) -> StatedTies:
    """Read one network. `known_ids`, from the node table, help to judge the cells."""
    found = _opened(part, name, options, known_ids)
    if isinstance(found, StatedTies):
        layers.refuse_waves(found.details, options, name)
        return layers.as_one_layer(found, options, name)
    if len(waves := _read_table(found)) > 1:
        raise SeveralWaves(
            f"{found.name} holds the waves {listing(waves)} side by side, which one network would "
            "merge; use read_panel, list one wave's columns in nominations=, or set merge=True."
        )
    return next(iter(waves.values()))


def read_waves(
    part: Part,
    name: str,
    options: ReadOptions,
    known_ids: set[str],
    wave: str | None,
    *,
    may_lack_wave: bool = False,
) -> tuple[Waves, list[Note]]:
    """Read the waves that one part holds: in a column, which `wave` may name, or side by side.

    With `may_lack_wave`, that name may be meant for the node table alone.
    """
    found = _opened(part, name, options, known_ids)
    columns = found.details if isinstance(found, StatedTies) else found.columns
    wave = None if may_lack_wave and not lookup(columns, wave) else wave
    column = layers.wave_column(columns) if wave is None else find_column(columns, wave, name)
    # In a sheet with waves side by side, "year" is an attribute.
    is_guess = wave is None and layers.wave_column(columns, guess=False) is None
    if isinstance(found, TieTable) and is_guess and (waves := _side_by_side(found, column)):
        return waves, []
    if column is None:
        raise OneWave(
            f"There is no column of waves in {name}; name it with wave=, or give one file per wave."
        )
    rows = layers.rows_by_wave(column, options, name)
    if not rows:
        raise DataError(f"There are no ties in {name}, so the panel is empty.")
    if isinstance(found, StatedTies):
        rest = replace(found, details=tuple(each for each in columns if each is not column))
        waves = {k: layers.as_one_layer(rest.rows(own), options, name) for k, own in rows.items()}
    else:
        rest_of_table = replace(found, table=found.table.without_column(column.place))
        tables = {label: _rows(rest_of_table, own) for label, own in rows.items()}
        reading = _judge(max(tables.values(), key=lambda each: len(each.table.codes)))
        waves = {label: next(iter(_apply(reading, own).values())) for label, own in tables.items()}
    return waves, _order_notes(list(waves), column, options)


def _side_by_side(ties: TieTable, column: Column | None) -> Waves:
    """Return a survey sheet's waves, or nothing if it has one or is long after all."""
    has_row_per_id = any(each.is_unique and not each.holds_dates for each in ties.columns[:4])
    is_sheet = has_row_per_id and any(reading.fit == Fit.CERTAIN for reading in _readings(ties))
    waves = _read_table(ties) if column is None or is_sheet else {}
    return waves if len(waves) > 1 else {}


def _order_notes(labels: list[str], column: Column, options: ReadOptions) -> list[Note]:
    if labels == [str(number + 1) for number in range(len(labels))]:
        return []
    sentence = f"The waves, in order, are {listing(labels, most=12)}."
    if has_time_order(labels) or layers.listed_values(column, options):
        return [Note(sentence, "waves")]
    remedy = f"list them in order of time in where={{{column.option!r}: [...]}}"
    return [Note(f"{sentence} That is a guess; {remedy}.", "waves", is_warning=True)]


def _opened(
    part: Part, name: str, options: ReadOptions, known_ids: set[str]
) -> TieTable | StatedTies:
    """Find a table's header, and keep the rows that the user asks for."""
    if isinstance(part, StatedTies):
        if options.source or options.target or options.nominations:
            raise DataError("source, target and nominations name columns, but this is no table.")
        if not part.ids.is_unique and part.second_mode is None:
            checked_ids(part.ids)
        if options.where:
            kept, note = layers.rows_where(part.details, options.where, name)
            part = part.rows(kept).noting(note)
        return part
    table = _laid_out(part, name, options, known_ids) if isinstance(part, pd.DataFrame) else part
    ties = _with_header(table, options, known_ids)
    if options.where:
        kept, note = layers.rows_where(ties.columns, options.where, name)
        ties = _rows(replace(ties, table=ties.table.noting(note)), np.flatnonzero(kept))
    return ties


def _with_header(table: Table, options: ReadOptions, known_ids: set[str]) -> TieTable:
    table = strip_non_data_rows(table, header=options.header)
    if options.header is not None:
        return TieTable(table, options, known_ids, options.header or bool(table.has_header))
    chosen = [name for name in (options.source, options.target, options.weight) if name]
    # pandas heads unnamed columns 0, 1, 2; other numbers count the columns of a bare list.
    is_counted = list(table.header) == [str(place) for place in range(len(table.header))]
    if not all(name.isdecimal() for name in chosen) or (chosen and is_counted):
        return TieTable(table, options, known_ids, True)
    return TieTable(table, options, known_ids, *starts_with_header(table, known_ids))


def _rows(ties: TieTable, rows: np.ndarray) -> TieTable:
    kept = np.append(0, rows + 1) if ties.has_header else rows
    return replace(ties, table=ties.table.rows(kept))


def _read_table(ties: TieTable) -> Waves:
    # A node of a matrix may be called "wave".
    is_long = layers.wave_column(ties.columns, guess=False) is not None
    if is_long and not any(reading.fit == Fit.CERTAIN for reading in judge_matrix(ties)):
        layers.refuse_waves(ties.columns, ties.options, ties.name)
    return _apply(_judge(ties), ties)


def _apply(reading: Reading, ties: TieTable) -> Waves:
    return {
        label: layers.as_one_layer(
            replace(stated, notes=(*ties.table.notes, *stated.notes)), ties.options, ties.name
        )
        for label, stated in reading.read(ties).items()
    }


def _judge(ties: TieTable) -> Reading:
    readings = _readings(ties)
    if not readings:
        raise DataError(
            f"{ties.name} is no roster: no block of its columns is headed by the ids in another "
            "column; head them so, or set another shape=."
        )
    return clear_winner(readings, ties)


def _readings(ties: TieTable) -> list[Reading]:
    """Hear each shape that the user's options leave open."""
    options = ties.options
    if len(ties.table.codes) == ties.has_header:
        return judge_edges(ties)  # only an edge list can do without rows
    if options.shape in _JUDGES:
        return _JUDGES[options.shape](ties)
    if options.nominations:
        rosters = [reading for reading in judge_roster(ties) if reading.fit == Fit.CERTAIN]
        return rosters or judge_nominations(ties)
    if options.target is not None:
        if options.source is None:
            raise DataError("Name both the source and the target column, or neither.")
        return judge_edges(ties)
    if options.two_mode:
        incidence = judge_incidence(ties)
        return incidence if incidence and options.shape else [*incidence, *judge_edges(ties)]
    matrices = judge_matrix(ties)
    if options.shape == "matrix" or any(reading.fit == Fit.CERTAIN for reading in matrices):
        return matrices
    return [*matrices, *(reading for judge in _JUDGES.values() for reading in judge(ties))]


def _laid_out(frame: pd.DataFrame, name: str, options: ReadOptions, known_ids: set[str]) -> Table:
    """Lay a DataFrame out as a file would be: with its index if that labels the rows."""
    table, index = from_frame(frame, name), frame.index
    is_square = frame.shape[0] == frame.shape[1] and (
        not index.equals(pd.RangeIndex(len(frame)))
        or set(as_text(frame.columns)) == set(as_text(index))
    )
    has_labels = index.name is not None or not pd.api.types.is_integer_dtype(index)
    if not (is_square or has_labels) or options.target is not None or options.shape == "edges":
        return table
    title = index.name if has_labels and index.name is not None and index.name not in frame else ""
    labelled = frame.copy()
    labelled.insert(0, title, index.to_flat_index(), allow_duplicates=True)
    with_labels = from_frame(labelled, name)
    readings = _readings(TieTable(with_labels, options, known_ids, True))
    best = max(readings, key=lambda reading: reading.rank, default=None)
    if best is None or best.shape.startswith(EDGE_LIST):
        return table
    return with_labels if has_labels or (best.shape, best.fit) == (MATRIX, Fit.CERTAIN) else table


def name_of(source: Any) -> str | None:
    """Name data after their file, or as the graph was named."""
    if isinstance(source, str | os.PathLike):
        return plain_name(source).stem
    name = source.name if isinstance(source, Network) or comes_from(source, "networkx") else None
    return name if isinstance(name, str) and name else None


def holds_ties(table: Table) -> bool:
    """Say whether a table is plainly one of ties, and so not a node table."""
    if table.codes.shape[1] < 2:
        return False
    ties = _with_header(table, ReadOptions(), set())
    is_listed = named_ends(ties.columns) is not None
    return is_listed or any(reading.fit == Fit.CERTAIN for reading in _readings(ties))
