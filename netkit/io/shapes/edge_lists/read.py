"""Read the rows of an edge list whose ends are chosen."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Mask
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count, listing
from netkit.io.raw.column import Column
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.remedies import Remedy, attach_remedies, text_remedies
from netkit.io.shapes.common.candidates import TieTable, Waves
from netkit.io.shapes.common.tie_cells import tie_numbers
from netkit.io.shapes.edge_lists.parse_ids import read_endpoints, two_modes
from netkit.io.shapes.edge_lists.pick_columns import Ends, other_people
from netkit.io.shapes.edge_lists.weight_column import tie_column

# Columns that describe a tie: Gephi's, and the one in which an export keeps gaps.
_DESCRIBING = {
    "type": {"directed", "undirected"},
    "state": {"present", "unobserved", "impossible", ""},
}


def read_edges(ties: TieTable, *, ends: Ends, judged: TieTable, is_guess: bool) -> Waves:
    """Read `ties`, which are `judged` or another of its waves, with the columns chosen there."""
    options = ties.options
    if options.target is None and options.source is not None:
        raise DataError("Name both the source and the target column, or neither.")
    _refuse_overflow(ties)
    described = {key: column for key in _DESCRIBING if (column := _describing(judged, key))}
    scope = [judged.column(name) for name in options.id_column[:-1]]
    used = (ends.source, ends.target, *described.values(), *scope)
    spare = [column for column in judged.columns if column not in used]
    weights, notes = tie_column(judged, ends, spare)
    spare = [column for column in spare if column is not weights and column.name != ""]
    is_two_mode, remarks = two_modes(ends, judged)
    if options.target is None and not is_two_mode:
        _refuse_counted_alters(ends, ties.name)

    def own(column: Column) -> Column:
        return ties.columns[column.place]

    own_ends = Ends(own(ends.source), own(ends.target))
    stated, rows = read_endpoints(own_ends, [*map(own, scope)], ties, is_two_mode)
    stated = replace(stated, details=tuple(own(column).rows(rows) for column in spare))
    if weights is not None:
        stated = replace(stated, values=_values(own(weights), ties)[rows])
        if weights.name is None and options.weight is None and not (spare or options.merge):
            notes += _summed_notes(stated, own(weights).rows(rows), ties.name)
    stated = _as_described(stated, {k: own(c).rows(rows) for k, c in described.items()}, judged)
    if weights is not None or "state" in described:
        notes += _value_notes(stated.values)
    notes = [*ties.header_notes, *_column_notes(ends, spare, judged, is_guess), *notes, *remarks]
    return {"": stated.noting(*notes)}


def _as_described(stated: StatedTies, described: dict[str, Column], ties: TieTable) -> StatedTies:
    """Give each tie the state and the direction that its row, or the format, says."""

    def says(column: Column, word: str) -> Mask:
        codes = np.flatnonzero(column.holds)
        return np.isin(column.codes, codes[[each.lower() == word for each in column.distinct]])

    kept: Mask | slice = slice(None)
    if state := described.get("state"):
        values, kept = (
            np.where(says(state, "unobserved"), np.nan, stated.values),
            ~says(state, "impossible"),
        )
        stated = replace(stated, values=values).barring(says(state, "impossible"))
    if kind := described.get("type"):
        default = ties.columns[kind.place].sample[0].lower() == "directed"
        return stated.stating(says(kind, "directed")[kept], default=default)
    if ties.table.kind in ("directed", "undirected"):
        return stated.stating(np.full(len(stated.values), ties.table.kind == "directed"))
    return stated


def _column_notes(ends: Ends, spare: list[Column], ties: TieTable, is_guess: bool) -> list[Note]:
    notes = []
    if is_guess and len(ties.columns) > 2 and (ties.has_header or ends.target.place > 1):
        notes.append(Note(f"Read ties from {ends.source} to {ends.target}.", "columns"))
    if unused := [column.name or str(column) for column in spare if column.codes.any()]:
        notes.append(Note(f"Columns of {ties.name} not used: {listing(unused)}.", "columns"))
    if ties.options.target is None and (others := other_people(ends, spare)):
        choices = [column.option for column in (ends.target, *others)]
        option = f"nominations={choices}" if ties.has_header else "shape='adjacency'"
        unused_too = f"{others[0]} in {ties.name} names people too, but was not used"
        notes.append(warning(f"{unused_too}; to read it as well, set {option}.", "columns"))
    return notes


def _summed_notes(stated: StatedTies, unnamed: Column, name: str) -> list[Note]:
    """Doubt a third column of 1, 2 and 3 if it is all that tells repeated pairs apart."""
    if not 1 < len(unnamed.sample) <= 6:
        return []
    top = slice(100_000)
    rows = pd.DataFrame({"pair": stated.rows(top).keys(), "value": unnamed.codes[top]})
    if rows.duplicated().any() or not rows["pair"].duplicated().any():
        return []
    sentence = (
        f"Pairs that are repeated in {name} differ in {unnamed}, which was summed as a weight; if "
        f"it holds waves, use read_panel with wave={unnamed.option}."
    )
    return [warning(sentence, "waves", quotes_data=False)]


def _value_notes(values: Floats) -> list[Note]:
    found = {
        "with weight 0 as absent ties": int((values == 0).sum()),
        "with a missing weight as unobserved ties": int(np.isnan(values).sum()),
    }
    return [
        Note(f"Took {count(number, 'row')} {taken}.", "ties", quotes_data=False)
        for taken, number in found.items()
        if number
    ]


def _describing(ties: TieTable, key: str) -> Column | None:
    column = next((column for column in ties.columns if column.key == key), None)
    if column is None or not column.sample:
        return None
    words = {word.lower() for word in column.words[pd.unique(column.codes)]}
    return column if words <= _DESCRIBING[key] else None


def _refuse_counted_alters(ends: Ends, name: str) -> None:
    """Raise if each ego's alters are simply numbered 1, 2, 3."""
    if not ends.target.is_numeric or list(ends.target.top(1)) != ["1"]:
        return
    egos = pd.Series(ends.source.codes[:1000])
    counts, sizes = egos.groupby(egos).cumcount() + 1, egos.value_counts()
    whole = sizes.iloc[:-1] if len(ends.source.codes) > len(egos) else sizes
    is_square = (whole == len(ends.source.distinct)).all()  # all pairs, each with itself too
    is_counted = (counts.astype(str).to_numpy(object) == ends.target.top(1000)).all()
    if is_counted and (sizes > 1).sum() > 2 and not is_square:
        stop = DataError(
            f"In {name}, {ends.target} only counts the alters of each {ends.source}, so one "
            "network would merge different egos’ alters; give every alter an id of their own. If "
            f"those are ids, set source={ends.source.option!r}, target={ends.target.option!r}."
        )
        options = {"source": ends.source.option, "target": ends.target.option}
        raise attach_remedies(stop, [Remedy(f"{ends.target} holds ids", options)])


def _refuse_overflow(ties: TieTable) -> None:
    table = ties.table
    if ties.has_header and table.header[-1] == "" and table.separator and table.codes[:, -1].any():
        row = int(np.argmax(table.codes[:, -1] > 0))
        raise DataError(
            f"{table.place(row)} has more cells than the header; name every column, and put "
            "quotes around any text that contains the separator."
        )


def _values(column: Column, ties: TieTable) -> Floats:
    rows, used = pd.factorize(column.codes)
    words = column.words[used]
    values, is_text = tie_numbers(words, ties)
    if is_text.any():
        row = int(np.argmax(is_text[rows]))
        stop = DataError(
            f"{ties.table.place(row + ties.has_header)}: the weight {column.cells[row]!r} is not a "
            "number; correct it, list it in missing= if the tie is unobserved, or list the "
            "answers that are ties in tie_values=."
        )
        unweighted = Remedy("Every row is a tie", {"weight": False})
        raise attach_remedies(stop, [*text_remedies(words[is_text]), unweighted])
    is_ticked = not (values == 0).any() and all(
        word.casefold() in ("", "x", "✓", "✔") for word in words
    )
    return (np.nan_to_num(values) if is_ticked and words.any() else values)[rows]
