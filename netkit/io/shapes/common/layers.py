"""Waves, relations and egos in the rows of one list: choosing them, and never merging unasked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Ints, Mask
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count, listing
from netkit.io.options import ReadOptions
from netkit.io.raw.column import Column, find_column, header_key, lookup
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.values import MISSING
from netkit.io.remedies import Remedy, attach_remedies
from netkit.io.shapes.common import column_names
from netkit.io.shapes.common.repeated_ids import SeveralWaves
from netkit.io.shapes.common.wave_names import PANEL_WAVE, in_time_order

_MOST_LAYERS, _SAMPLE_ROWS = 20, 100_000
_SCOPES = column_names.SETTING - column_names.RELATION | {
    "case",
    "interview",
    "participant",
    "subject",
}
_TIME_NAMES = ("time", "period", "round", "year")


def _spelling(word: str) -> str:
    return word.casefold().removesuffix(".0")


def rows_where(
    columns: Sequence[Column], where: Mapping[str, Sequence[str]], name: str
) -> tuple[Mask, Note]:
    """Mark the rows that have one of the wanted values in each of the columns."""
    masks = []
    for wanted, values in where.items():
        column = find_column(columns, wanted, name)
        codes = np.flatnonzero(column.holds)
        spelt = np.array([_spelling(word) for word in column.distinct], object)
        for value in values:
            if _spelling(value) not in spelt:
                held = listing(column.distinct, most=12)
                raise DataError(f"{column} in {name} is never {value!r}; it holds {held}.")
        masks.append(np.isin(column.codes, codes[np.isin(spelt, [*map(_spelling, values)])]))
    kept = np.logical_and.reduce(masks)
    sentence = f"Kept the {kept.sum():,} of {count(len(kept), 'row')} that where= asks for."
    return kept, Note(sentence, "ties", quotes_data=False)


def wave_column(columns: Sequence[Column], *, guess: bool = True) -> Column | None:
    """Find the column that numbers the waves; without `guess`, "time" and the like do not count."""
    found = [c for c in columns if c.key == header_key(PANEL_WAVE)]
    found += [c for c in columns if column_names.is_just(c, frozenset({"wave"}))]
    if guess:
        found += [c for key in _TIME_NAMES for c in columns if c.key == key]
        found += [
            c
            for c in columns
            if column_names.is_just(c, column_names.WAVE | {"time", "year", "month"})
        ]
    return found[0] if found else siena_wave_column(columns) if guess else None


def siena_wave_column(columns: Sequence[Column]) -> Column | None:
    """Recognise Siena's list of sender, receiver, value and wave, which has no header."""
    if len(columns) != 4 or columns[0].name is not None or not all(c.is_numeric for c in columns):
        return None
    values, waves = (np.sort(column.sampled_numbers) for column in columns[2:])
    is_counted = len(waves) <= _MOST_LAYERS and np.array_equal(waves, np.arange(len(waves)) + 1)
    if not (is_counted and np.isin(values, range(12)).all() and 1 in values):
        return None
    # Unlike a rating, a wave comes in blocks, or tells apart the rows of one pair.
    senders, receivers, _, codes = (column.codes[:_SAMPLE_ROWS] for column in columns)
    is_in_blocks = np.count_nonzero(np.diff(codes)) < len(waves) <= len(codes) / 2
    n_pairs, n_rows = _n_distinct(senders, receivers), _n_distinct(senders, receivers, codes)
    return columns[3] if is_in_blocks or n_pairs < n_rows == len(codes) else None


def rows_by_wave(column: Column, options: ReadOptions, name: str) -> dict[str, Ints]:
    """Return each wave's rows, in order of time or as `where` lists the waves."""
    is_gap = pd.Index(column.words).isin(MISSING)[column.codes]
    if is_gap.any():
        raise DataError(
            f"There is no wave in row {np.argmax(is_gap) + 1:,} of the data in {name}; add one."
        )
    codes = {column.words[code]: code for code in pd.unique(column.codes)}
    listed = [*map(_spelling, listed_values(column, options))]
    labels = (
        sorted(codes, key=lambda w: listed.index(_spelling(w)))
        if listed
        else in_time_order(list(codes))
    )
    return {label: np.flatnonzero(column.codes == codes[label]) for label in labels}


def listed_values(column: Column, options: ReadOptions) -> Sequence[str]:
    """Return what `where` asks for in a column."""
    return next((values for name, values in options.where.items() if lookup([column], name)), ())


def refuse_waves(columns: Sequence[Column], options: ReadOptions, name: str) -> None:
    """Raise if a column is called "wave" and holds several."""
    column = wave_column(columns, guess=False)
    if column is not None and len(column.distinct) > 1 and not options.merge:
        raise _several_waves(column, name)


def _several_waves(column: Column, name: str) -> SeveralWaves:
    return SeveralWaves(
        f"{name} holds {len(column.distinct)} waves in {column}, which one network would merge; "
        f"use read_panel with wave={column.option!r}, or {_remedies(column)}."
    )


def _remedies(column: Column) -> str:
    return f"choose one with where={{{column.option!r}: {column.sample[0]!r}}}, or set merge=True"


def _one_or_all(column: Column) -> list[Remedy]:
    some = [
        Remedy(f"Only where {column} is {value!r}", {"where": {column.option: [value]}})
        for value in column.sample[:_MOST_LAYERS]
    ]
    return [*some, Remedy("All rows, as one network", {"merge": True})]


def as_one_layer(stated: StatedTies, options: ReadOptions, name: str) -> StatedTies:
    """Drop the details of the ties, unless they show that the ties are of several networks."""
    notes: list[Note] = []
    if stated.details and not options.merge:
        # Everyone's first rows would miss the repeats, so take all the rows of some senders.
        share = _SAMPLE_ROWS / max(1, len(stated.senders))
        some = stated.rows(stated.senders <= share * len(stated.ids)) if share < 1 else stated
        for column in some.details:
            if len(column.sample) > 1 and not listed_values(column, options):
                _refuse_shared_ids(some, column, name)
                notes += _judge_layer(some, column, options, name)
    return replace(stated, details=()).noting(*notes)


def _n_distinct(*keys: Ints) -> int:
    return len(keys[0]) - int(pd.DataFrame(dict(enumerate(keys))).duplicated().sum())


def _refuse_shared_ids(stated: StatedTies, column: Column, name: str) -> None:
    """Raise if the same id stands for different people under each ego, or in each school."""
    words = column_names.words_of(column.name)
    is_ego = column_names.is_just(column, column_names.EGO) or (
        "ego" in words and words[-1].endswith("id")
    )
    is_numbered = all(label.isdecimal() for label in stated.ids[:100])
    if stated.has_roster or (
        not is_ego and not (is_numbered and column_names.is_just(column, _SCOPES))
    ):
        return
    ends = np.append(stated.senders, stated.receivers) if is_ego else stated.senders
    n_ids, n_within = _n_distinct(ends), _n_distinct(ends, np.resize(column.codes, len(ends)))
    # A column may only repeat the sender under another name.
    n_senders = _n_distinct(stated.senders)
    is_restated = n_senders == _n_distinct(stated.senders, column.codes) == len(column.distinct)
    is_restated &= n_senders < len(stated.senders)
    if n_within > (1 if is_ego else 1.3) * n_ids and not is_restated:
        stop = DataError(
            f"In {name}, the same ids recur under different values of {column}, so one network "
            f"would merge different {'egos’ alters' if is_ego else 'people'}; keep them apart with "
            f"id_column=[{column.option!r}, 'id'], {_remedies(column)} if an id always means the "
            "same person."
        )
        apart = Remedy(f"Ids start again in each {column}", {"id_column": [column.option, "id"]})
        raise attach_remedies(stop, [apart, *_one_or_all(column)])


def _judge_layer(stated: StatedTies, column: Column, options: ReadOptions, name: str) -> list[Note]:
    n_levels = len(column.sample)
    is_layer = column_names.is_just(column, column_names.WAVE | column_names.RELATION)
    if (n_levels > _MOST_LAYERS or column.is_clock) and not is_layer:
        return []
    ends = np.array([stated.senders, stated.receivers])
    if options.directed is False:
        ends.sort(axis=0)
    n_rows, n_pairs = len(column.codes), _n_distinct(*ends)
    n_within = _n_distinct(*ends, column.codes)
    held = f"{column} ({listing(column.sample)})"
    if n_within == n_pairs:
        merged = f"Ties of every {held} in {name} were read as one network; {_remedies(column)}."
        return [warning(merged, "waves")] if is_layer else []
    # A log has many times, and repeats a pair within each; a survey does neither.
    is_survey = (
        n_within >= 0.9 * n_rows and n_levels <= max(2, n_rows / 2) and not column.holds_dates
    )
    is_named = column_names.is_just(
        column, column_names.TIME | column_names.KIND
    ) or column is wave_column([column])
    differ = f"Pairs that are repeated in {name} differ in {held}"
    is_common = n_within >= 1.1 * n_pairs and not column_names.is_just(column, column_names.MEASURE)
    if not (is_layer or (is_survey and (is_named or is_common))):
        merged = f"{differ}, and were merged; {_remedies(column)}."
        return [warning(merged, "waves")] if n_levels <= n_rows / 2 else []
    if column is wave_column([column]):
        raise _several_waves(column, name)
    as_waves = f"for waves, use read_panel with wave={column.option!r}; for relations"
    stop = DataError(f"{differ}, which one network would merge; {as_waves}, {_remedies(column)}.")
    waves = Remedy(f"{column} holds the waves", {"wave": column.option})
    raise attach_remedies(stop, [*_one_or_all(column), waves])
