"""Ids that repeat: across schools, across waves, or by mistake."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.text import count
from netkit.io.raw.column import Column
from netkit.io.raw.table import Table
from netkit.io.raw.values import Cells, without_float_suffix
from netkit.io.remedies import Remedy, attach_remedies
from netkit.io.shapes.common import column_names

JOINT = ":"


class SeveralWaves(DataError):
    """The data are a panel's."""


def prefixes(scope: Sequence[Column], table: Table) -> Cells:
    """Return what goes before each row's ids, such as "North:" for a pupil of that school."""
    joined = np.full(len(table.codes) - 1 if not scope else len(scope[0].codes), "", object)
    for column in scope:
        if not column.codes.all():
            row = int(np.argmin(column.codes)) - len(column.codes)
            raise DataError(f"{table.place(row)} has no {column}, which is part of the id; add it.")
        joined = joined + without_float_suffix(column.cells)[0] + JOINT
    return joined


def group_name(scope: Sequence[Column]) -> str:
    """Name the attribute that holds each node's school, or its school and class."""
    return JOINT.join(column.name or str(column) for column in scope)


def group_labels(before_ids: Cells) -> pd.Series:
    """Turn `prefixes` into that attribute."""
    return pd.Series([prefix.removesuffix(JOINT) for prefix in before_ids], dtype=object).astype(
        "category"
    )


def separate(ids: Column, others: Sequence[Column]) -> bool:
    """Say whether some further columns tell apart all rows with the same id."""
    rows = pd.DataFrame({column.place: column.codes for column in (ids, *others)})
    return bool(others) and not rows.duplicated().any()


def separating_columns(ids: Column, columns: Sequence[Column]) -> list[Column]:
    """List the columns of few values that tell apart the rows of one id, customary names first."""
    found = [
        column
        for column in columns
        if column is not ids
        and column.codes.all()
        and len(column.distinct) <= max(2, len(ids.codes) / 2)
        and separate(ids, [column])
    ]
    return sorted(
        found,
        key=lambda c: (
            not column_names.is_just(
                c, column_names.WAVE | column_names.TIME | column_names.SETTING
            )
        ),
    )


def evident_scope(ids: Column, columns: Sequence[Column]) -> list[Column]:
    """Find the school or class in which numbered ids start again, where that is plain."""
    if not ids.is_numeric or len(ids.distinct) > 0.7 * len(ids.codes):
        return []
    settings = [
        c for c in columns if c is not ids and column_names.is_just(c, column_names.SETTING)
    ]
    return next((s for s in (*([c] for c in settings), settings) if separate(ids, s)), [])


def refuse_gaps_and_repeats(table: Table, column: Column, ids: Cells, waves: Cells | None) -> None:
    """Raise unless each row has an id of its own, and say what would tell equal ones apart."""
    if not column.codes.all():
        raise DataError(
            f"There is no id in {table.place(int(np.argmin(column.codes)) + 1)}; add one."
        )
    repeated = pd.DataFrame({"id": ids, "wave": waves}).duplicated().to_numpy()
    if not repeated.any():
        return
    row, error, remedy = int(np.argmax(repeated)), DataError, "give each node one row"
    others = [other for other in table.columns() if other.place != column.place]
    scope = evident_scope(column, others) or separating_columns(column, others)[:1]
    remedies = []
    if scope and waves is None and (repeated.mean() > 0.2):
        whole_id = [each.option for each in (*scope, column)]
        remedies = [
            Remedy(f"Ids start again in each {scope[0]}", {"id_column": whole_id}),
            Remedy(f"{scope[0]} holds the waves", {"wave": scope[0].option}),
        ]
        as_wave = f"if {scope[0]} holds the wave, use read_panel with wave={scope[0].option!r}"
        as_scope = f"set id_column={whole_id}"
        if column_names.is_just(scope[0], column_names.WAVE | column_names.TIME):
            error, remedy = SeveralWaves, as_wave
        elif column_names.is_just(scope[0], column_names.SETTING):
            remedy = f"if ids start again in each {scope[0]}, {as_scope}"
        else:
            remedy += f". Or {as_wave}; if ids start again in each, {as_scope}"
    stop = error(
        f"The id {ids[row]!r} appears again in {table.place(row + 1)} "
        f"({count(int(repeated.sum()), 'repeat')} in all); {remedy}."
    )
    raise attach_remedies(stop, remedies)
