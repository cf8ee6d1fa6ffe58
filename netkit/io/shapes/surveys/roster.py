"""Rosters: a row for each respondent, and a column to tick or rate for each person."""

from dataclasses import replace
from functools import partial

import numpy as np

from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count, listing
from netkit.io.raw.column import Column
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.values import MISSING, NUMBER, YES_NO, without_float_suffix
from netkit.io.shapes.common import column_names
from netkit.io.shapes.common.candidates import Fit, Reading, TieTable, Waves
from netkit.io.shapes.common.column_groups import by_wave, chosen_columns, one_question
from netkit.io.shapes.common.repeated_ids import separate
from netkit.io.shapes.common.tie_cells import DIAGONAL_FILLERS, are_ticks, grid_values
from netkit.io.shapes.matrices.matrix import mismatch
from netkit.io.shapes.surveys.respondents import (
    Respondents,
    are_telling,
    ids_in,
    is_nearly_unique,
    respondent_columns,
)
from netkit.io.shapes.surveys.roster_columns import Grid, grids_among

_MOST_CLASSES = 2000


def judge_roster(ties: TieTable) -> list[Reading]:
    """Ask whether a block of columns is headed by the ids that another column holds."""
    height, width = ties.table.codes.shape
    if width < 3 or not 2 < height <= _MOST_CLASSES * width or ties.options.header is False:
        return []
    chosen, is_asked = chosen_columns(ties), ties.options.shape == "roster"
    found = []
    for ids in respondent_columns(ties, [c for c in ties.headed if c not in chosen]):
        if (
            not NUMBER.fullmatch(ids.name or "")
            and len(ids.distinct) <= 2 * width
            and _may_be_rows(ids, ties)
        ):
            columns = [column for column in chosen or ties.headed if column is not ids]
            grids = [g for g in grids_among(columns, ids, ties) if _holds_answers(g, ids, ties)]
            sure = [grid for grid in grids if _is_sure(grid, ids, ties)]
            by_label = sum(len(grid.people) for grid in sure if not grid.is_in_row_order)
            is_labelled = not any(grid.is_in_row_order for grid in grids)
            found += [((by_label, is_labelled, bool(sure)), ids, sure or grids)] if grids else []
    if not found:
        return []
    (*_, is_sure), ids, grids = max(found, key=lambda each: each[0])
    is_sure = is_sure or is_asked or (bool(chosen) and are_ticks(grids[0].cells(ties)))
    read = partial(_read, id_place=ids.place, grids=grids)
    fit = Fit.CERTAIN if is_sure else Fit.LIKELY
    return [Reading("a roster", {"shape": "roster"}, fit, read, is_sure, needs_option=not is_sure)]


def _may_be_rows(ids: Column, ties: TieTable) -> bool:
    """Let ids repeat only where a class or a wave tells them apart."""
    if is_nearly_unique(ids) or ties.options.id_column:
        return True
    settings = [
        c
        for c in ties.headed
        if column_names.is_just(c, column_names.SETTING | column_names.WAVE | column_names.TIME)
    ]
    return bool(ids.codes.all()) and separate(
        ids, [column for column in settings if column is not ids]
    )


def _holds_answers(grid: Grid, ids: Column, ties: TieTable) -> bool:
    """Set aside columns that hold names, and columns for clubs or events."""
    words = {word for word in grid.cells(ties).ravel() if word not in MISSING}
    if ties.options.shape == "roster" or ties.options.tie_words:
        return True
    if (
        column_names.AFFILIATION.intersection(column_names.words_of(grid.prefix)[-1:])
        and not ties.options.nominations
    ):
        return False
    texts = {word for word in words if not NUMBER.fullmatch(word) and word.casefold() not in YES_NO}
    everyone = ties.known_ids.union(
        *(c.distinct for c in ties.headed if c.place not in grid.people and c.is_unique)
    )
    return (
        everyone.isdisjoint(words if ids.is_numeric and are_telling(ids) else texts)
        and len(texts) <= 10
    )


def _is_sure(grid: Grid, ids: Column, ties: TieTable) -> bool:
    """Numbers may head the columns by chance; then nobody must have chosen themselves."""
    if not grid.is_in_row_order and (not grid.prefix or are_telling(ids)):
        return True
    body = grid.cells(ties)
    diagonal = body[grid.is_self(ids)]
    is_clean = all(
        cell in (*MISSING, *DIAGONAL_FILLERS[:3]) or YES_NO.get(cell.casefold()) == 0
        for cell in diagonal
    ) or (len(set(diagonal)) == 1 and len(diagonal) > 4)
    is_full, is_named = (
        set(grid.people.values()) == ids_in(ids),
        column_names.asks_about_tie(grid.prefix),
    )
    if are_ticks(body) and is_named and is_full and not grid.is_in_row_order:
        return True
    return is_clean and (is_full or len(diagonal) >= 8 or (is_named and are_ticks(body)))


def _read(ties: TieTable, *, id_place: int, grids: list[Grid]) -> Waves:
    questions: dict[str, list[Column]] = {}
    for grid in grids:
        stem = "" if ties.options.nominations else grid.stem
        questions.setdefault(stem, []).extend(ties.headed[place] for place in grid.people)
    columns = one_question(questions, ties.name)
    of_column = {place: grid for grid in grids for place in grid.people}
    people = Respondents.of(ties, id_place, of_column)
    waves = by_wave({column: of_column[column.place].prefix for column in columns}, ties)

    def joined(own: list[Column]) -> Grid:
        asked = {column.place: of_column[column.place].people[column.place] for column in own}
        return replace(of_column[own[0].place], people=asked)

    ids = ties.headed[id_place]
    return {wave: _wave(joined(own), ids, people, ties) for wave, own in waves.items()}


def _wave(grid: Grid, ids: Column, people: Respondents, ties: TieTable) -> StatedTies:
    own, listed = ids_in(ids), list(grid.people.values())
    unlisted, absent = own.difference(listed), {*listed, *grid.doubts} - own - ties.known_ids
    if not grid.prefix and ((unlisted and absent) or (grid.doubts and not ids.name)):
        raise mismatch(ties.name, unlisted | absent)
    order = {person: row for row, person in enumerate(without_float_suffix(ids.cells)[0])}
    grid = replace(
        grid, people=dict(sorted(grid.people.items(), key=lambda p: order.get(p[1], len(order))))
    )
    is_self = grid.is_self(ids)
    values, notes = grid_values(grid.cells(ties), is_self, ties)
    rows, places = np.nonzero(np.where(is_self, np.nan_to_num(values), values))
    named, values = np.array([*grid.people.values()], object)[places], values[rows, places]
    if people.groups:  # a small class leaves the last columns empty
        is_real = ~np.isnan(values) | np.isin(
            people.prefixes[rows] + named, people.attributes.index
        )
        rows, named, values = rows[is_real], named[is_real], values[is_real]
    stated = people.naming(rows, named, values, others=() if people.groups else listed)
    notes += _remarks(grid, ids, sorted(unlisted), ties.name)
    has_repeats = len(set(listed)) < len(listed)
    return replace(stated, is_list=has_repeats, directed=has_repeats or None).noting(*notes)


def _remarks(grid: Grid, ids: Column, unlisted: list[str], name: str) -> list[Note]:
    size = count(len(grid.people), "column")
    notes = [Note(f"Read {name} as a roster, in which {ids} ticks or rates {size}.", "columns")]
    doubts = {
        f"The columns of {name} are numbered but its ids are not, so column 1 was taken as the "
        "person in row 1, and so on; if the rows are in another order, head the columns with "
        "the ids.": grid.is_in_row_order,
        f"Took {listing(grid.doubts)} in {name} as an attribute; if it is a person without a "
        "row, list that person in nodes=.": grid.doubts,
        f"{name} has no column for {listing(unlisted)}, whom nobody could name.": unlisted,
    }
    return notes + [warning(sentence, "columns") for sentence, holds in doubts.items() if holds]
