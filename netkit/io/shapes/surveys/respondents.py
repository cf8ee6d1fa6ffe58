"""What nomination sheets and rosters share: a row for each respondent, with attributes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.data.design import Design
from netkit.io.raw.column import Column, lookup
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.values import Cells, without_float_suffix
from netkit.io.shapes.common import column_names, repeated_ids
from netkit.io.shapes.common.candidates import TieTable
from netkit.io.shapes.node_tables.read import NodeTable

_MOST_CANDIDATES = 25


def respondent_columns(ties: TieTable, columns: Sequence[Column]) -> list[Column]:
    """List the columns that may say whose row it is, the likeliest first."""
    options = ties.options
    for chosen in (options.source, *options.id_column[-1:]):
        if chosen is not None and (
            lookup(ties.headed, chosen) or not (ties.known_ids or options.id_column[1:])
        ):
            return [ties.headed[ties.table.column(chosen)]]
    able = [
        column
        for column in columns
        if column.sample
        and not column.holds_dates
        and (column.codes > 0).mean() >= 0.8
        and (column.place < 4 or column_names.is_id_name(column) or is_nearly_unique(column))
    ]
    able = [c for c in able if not ties.known_ids.isdisjoint(ids_in(c))] or able
    named = column_names.id_columns(able)
    # R and pandas write row numbers under a blank header; the ids then come next.
    able.sort(
        key=lambda c: (
            not column_names.is_id_name(c),
            not is_nearly_unique(c),
            not c.name and c.numbers_rows,
        )
    )
    return list(dict.fromkeys([*named, *able]))[:_MOST_CANDIDATES]


def is_nearly_unique(column: Column) -> bool:
    """Allow for a few people who answered twice, so that the error can name them."""
    return len(column.distinct) >= 0.8 * len(column.codes)


def are_telling(ids: Column) -> bool:
    """Say whether these ids would not turn up by chance, as small numbers do among ratings."""
    return not ids.is_numeric or bool(ids.sampled_numbers.min() >= 100)


def ids_in(column: Column) -> set[str]:
    """Return a column's ids as they will be spelt."""
    return set(without_float_suffix(column.distinct)[0])


@dataclass(frozen=True)
class Respondents:
    """Those with a row. `prefixes` go before the ids that each of them names."""

    attributes: pd.DataFrame
    prefixes: Cells
    groups: str | None
    notes: list[Note]

    @classmethod
    def of(cls, ties: TieTable, id_place: int, answers: Collection[int]) -> "Respondents":
        """Read every column but the `answers` about ties as an attribute."""
        kept = [place for place in range(len(ties.headed)) if place not in answers]
        people = replace(ties.table, codes=ties.table.codes[:, kept], notes=(), dropped=None)
        columns, options = people.columns(), ties.options
        ids, notes = columns[kept.index(id_place)], []
        if options.id_column[1:]:
            places = [ties.table.column(name) for name in options.id_column[:-1]]
            if not set(places) <= set(kept) - {id_place}:
                raise DataError("id_column must list different columns, none with nominations.")
            scope = [columns[kept.index(place)] for place in places]
        elif scope := repeated_ids.evident_scope(ids, columns):
            again = f"Ids start again in each {repeated_ids.group_name(scope)!r}, which"
            notes.append(Note(f"{again} was taken as part of the id and as the groups.", "ids"))
        own = [name for name in options.categorical if lookup(columns, name)]
        attributes, remarks = NodeTable(people, None).indexed([c.place for c in (*scope, ids)], own)
        groups = repeated_ids.group_name(scope) if scope else None
        return cls(attributes, repeated_ids.prefixes(scope, people), groups, notes + remarks)

    def naming(
        self, rows: Ints, named: Cells, values: Floats, *, others: Sequence[str] = ()
    ) -> StatedTies:
        """State the ties from the respondents in `rows`; `others` are members named or not."""
        respondents, named = self.attributes.index, self.prefixes[rows] + named
        everyone = pd.Index(
            pd.unique(np.array([*respondents, *others, *named], object)), dtype=object
        )
        receivers, attributes = everyone.get_indexer(named), self.attributes.reindex(everyone)
        if self.groups is not None:
            attributes.iloc[receivers, attributes.columns.get_loc(self.groups)] = self.attributes[
                self.groups
            ].to_numpy()[rows]
        return StatedTies(
            everyone, rows, receivers, values, True, notes=tuple(self.notes),
            respondents=respondents, attributes=attributes, design=Design(groups=self.groups),
        )  # fmt: skip
