"""A panel's attributes: from a wide or long node table, or from several tables."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.io.options import ReadOptions
from netkit.io.raw.column import Column, lookup
from netkit.io.shapes.common import column_names
from netkit.io.shapes.common.layers import rows_by_wave, wave_column
from netkit.io.shapes.common.repeated_ids import separating_columns
from netkit.io.shapes.common.wave_names import match_waves
from netkit.io.shapes.node_tables.missing_headers import Members
from netkit.io.shapes.node_tables.read import NodeTable
from netkit.io.shapes.node_tables.wide_columns import unstack_wide


def attributes_by_wave(
    tables: Sequence[NodeTable],
    labels: list[str],
    members: Members,
    wave: str | None,
    options: ReadOptions,
    notes: list[Note],
) -> tuple[list[pd.DataFrame], bool]:
    """Return each wave's attributes, and whether their rows say who was there in that wave."""
    tables = [table.fitted_to(members, options) for table in tables]
    tie_ids = members.ids if members.are_labelled else None

    def read(table: NodeTable, settings: ReadOptions = options, **extra: Any) -> pd.DataFrame:
        frame, remarks = table.attributes(tie_ids, settings, **extra)
        notes.extend(remarks)
        return frame

    def spread(table: NodeTable) -> list[pd.DataFrame]:
        # Of several tables, each has only some of the attributes.
        own = [
            n
            for n in options.categorical
            if len(tables) == 1 or table.by_wave(n) or lookup(table.columns, n)
        ]
        wide = read(table, replace(options, categorical=tuple(own)), wide=True)
        frames, remarks = unstack_wide(wide, labels, table.unnamed)
        notes.extend(remarks)
        return frames

    if len(tables) > 1 and _hold_different_attributes(tables, len(labels)):
        return [
            pd.concat(frames, axis=1) for frames in zip(*map(spread, tables), strict=True)
        ], False
    if len(tables) == len(labels) > 1 or not tables:
        return [read(table) for table in tables], bool(tables)
    if len(tables) > 1:
        raise DataError(
            f"There are {len(labels)} waves but {len(tables)} node tables; give one or one each."
        )
    column = _wave_column(tables[0], labels, tie_ids, wave, options)
    if column is None:
        return spread(tables[0]), False
    long, name = read(tables[0], wave_column=column.place), tables[0].table.name
    if column is not wave_column([column], guess=False) and wave is None:
        notes.append(Note(f"Took {column} in {name} as the wave.", "waves"))
    own = rows_by_wave(column, ReadOptions(), name)
    if options.where:  # the waves that were not asked for
        own = {label: rows for label, rows in own.items() if label in labels} or own
    rows = dict(zip(match_waves(list(own), labels, name), own.values(), strict=True))
    return [long.iloc[rows.get(place, np.arange(0))] for place in range(len(labels))], True


def _hold_different_attributes(tables: Sequence[NodeTable], n_waves: int) -> bool:
    """Tell alcohol.dat and smoking.dat from wave1.dat and wave2.dat."""
    if len(tables) == n_waves:
        stems = {re.sub(r"\d", "", stem) for table in tables for stem in table.unnamed}
        return len(stems) == len(tables)
    keys = [
        c.key for table in tables for c in table.columns if c.key and not column_names.is_id_name(c)
    ]
    return len(set(keys)) == len(keys)


def _wave_column(
    table: NodeTable,
    labels: list[str],
    tie_ids: pd.Index | None,
    wave: str | None,
    options: ReadOptions,
) -> Column | None:
    columns = table.columns
    named = lookup(columns, wave) if wave is not None and not wave.isdecimal() else None
    if column := named or wave_column(columns, guess=False):
        return column
    if len(options.id_column) > 1 or len(table.table.codes) < 2:
        return None
    ids = (
        lookup(columns, options.id_column[0]) if options.id_column else table.id_column(tie_ids, [])
    )
    if ids is None or ids.is_unique:
        return None
    # "year" may be a school year, unless it holds exactly the waves of the ties.
    fitting = [c for c in separating_columns(ids, columns) if set(c.distinct) == set(labels)]
    fitting += [
        c for c in separating_columns(ids, columns) if column_names.is_just(c, column_names.WAVE)
    ]
    is_named = bool(fitting) and column_names.is_just(
        fitting[0], column_names.WAVE | column_names.TIME
    )
    return fitting[0] if is_named else None
