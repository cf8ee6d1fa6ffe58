"""Edge lists: one tie per row."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.arrays import Floats, Ints, Mask
from netkit.core.errors import DataError
from netkit.core.notes import Note
from netkit.core.text import count, listing
from netkit.io.formats.stated_ties import StatedTies
from netkit.io.formats.table import Cells, Table
from netkit.io.formats.values import parse_numbers, without_float_suffix
from netkit.io.options import ReadOptions

_END_NAMES = [
    ("source", "target"), ("from", "to"), ("ego", "alter"), ("sender", "receiver"),
    ("sender", "recipient"), ("src", "dst"), ("tail", "head"), ("node1", "node2"),
    ("id1", "id2"), ("fromid", "toid"), ("sourceid", "targetid"), ("egoid", "alterid"),
    ("fromnodeid", "tonodeid"), ("userid", "friendid"), ("nominator", "nominee"),
]  # fmt: skip
_WEIGHT_NAMES = ("weight", "value", "strength", "count", "tie")
# Columns that describe a tie: Gephi's, and the one in which an export keeps gaps.
_STATED = {"type": {"directed", "undirected"}, "state": {"present", "unobserved", "impossible", ""}}


class SeveralWaves(DataError):
    """The ties are a panel's."""


def named_ends(table: Table) -> tuple[int, int] | None:
    """Find the two ends' columns by their customary names."""
    keys = table.header_keys()
    for first, second in _END_NAMES:
        if first in keys and second in keys:
            return keys.index(first), keys.index(second)
    return None


def read_edges(table: Table, options: ReadOptions, known_ids: set[str]) -> StatedTies:
    """Read an edge list."""
    source, target, weight, header = options.source, options.target, options.weight, options.header
    if table.codes.shape[1] < 2:
        raise DataError(
            f"{table.name} has one column, but an edge list needs two; separate the cells with "
            "commas, semicolons or tabs."
        )
    if (source is None) != (target is None):
        raise DataError("Name both the source and the target column, or neither.")
    notes = []
    ends = named_ends(table) if source is None else (table.column(source), table.column(target))
    if ends is not None and ends[0] == ends[1]:
        raise DataError(f"source and target both name the column {source!r}; name two columns.")
    if header is None:
        header = bool(table.has_header or ends or weight)
        if not header:
            header = _starts_with_header(table, known_ids)
            role = "column names" if header else "a tie"
            notes.append(
                Note(
                    f"Took the first row of {table.name} ({listing(table.header)}) as {role}; "
                    f"set header={not header} to overrule this.",
                    "columns",
                )
            )
    first = 1 if header or table.has_header else 0
    names = list(table.header) if first else [f"column {i + 1}" for i in range(len(table.header))]
    if ends is None:
        # R and pandas write row numbers under a blank header.
        ends = (1, 2) if first and names[0] == "" and len(names) > 2 else (0, 1)
        if first and len(names) > 2:
            notes.append(
                Note(f"Read ties from {names[ends[0]]!r} to {names[ends[1]]!r}.", "columns")
            )
    if first:
        _refuse_overflow(table)
        refuse_waves(table)

    weights = _weight_column(table, weight, ends, has_header=bool(first))
    described = {key: _stated_column(table, key) if first else None for key in _STATED}
    used = (*ends, weights, *described.values())
    body = table.codes[first:]
    if unused := [
        name for i, name in enumerate(names) if name and i not in used and body[:, i].any()
    ]:
        notes.append(Note(f"Columns of {table.name} not used: {listing(unused)}.", "columns"))
    senders, receivers, ids = _endpoints(table, first, ends, known_ids, options.missing, notes)
    stated = StatedTies(
        ids, senders, receivers, _tie_values(table, first, weights), True, has_roster=False
    )
    is_pair = (senders >= 0) & (receivers >= 0)
    if lone := int((~is_pair).sum()):
        notes.append(
            Note(
                f"Took {count(lone, 'row')} with an empty end as naming no tie.",
                "ties",
                quotes_data=False,
            )
        )
        stated, body = stated.rows(is_pair), body[is_pair]

    def says(key: str, word: str) -> Mask:
        return _lower(table.words[body[:, described[key]]]) == word

    if described["state"] is not None:
        is_barred = says("state", "impossible")
        stated = replace(
            stated, values=np.where(says("state", "unobserved"), np.nan, stated.values)
        )
        stated, body = stated.barring(is_barred), body[~is_barred]
    if zeros := int((stated.values == 0).sum()):
        notes.append(
            Note(
                f"Took {count(zeros, 'row')} with weight 0 as absent ties.",
                "ties",
                quotes_data=False,
            )
        )
    if gaps := int(np.isnan(stated.values).sum()):
        notes.append(
            Note(
                f"Took {count(gaps, 'row')} with a missing weight as unobserved ties.",
                "ties",
                quotes_data=False,
            )
        )
    if described["type"] is not None:
        kind = _lower(table.words[table.codes[1:2, described["type"]]])[0]
        stated = stated.stating(says("type", "directed"), default=kind == "directed")
    return stated.noting(*notes)


def _lower(cells: Cells) -> Cells:
    codes, distinct = pd.factorize(cells)
    return np.array([word.lower() for word in distinct], object)[codes]


def _stated_column(table: Table, key: str) -> int | None:
    keys = table.header_keys()
    if key not in keys or len(table.codes) < 2:
        return None
    words = table.words[pd.unique(table.codes[1:, keys.index(key)])]
    return keys.index(key) if set(_lower(words)) <= _STATED[key] else None


def _starts_with_header(table: Table, known_ids: set[str]) -> bool:
    sample = table.rows(slice(1000)).cells
    top, rest = sample[0], sample[1:]
    if len(rest) == 0:
        return False
    if not parse_numbers(top[:2])[1].any():
        return top[0] == "" and len(top) > 2
    is_text = parse_numbers(sample, decimal_comma=table.decimal_comma)[1]
    if (is_text[0] & ~is_text[1:].any(axis=0) & (rest != "").any(axis=0)).any():
        return True
    if len(top) > 2 and not is_text[:, 2].any():
        return False
    return not any(
        table.words[code] in known_ids or (table.codes[1:, :2] == code).any()
        for code in table.codes[0, :2]
        if code
    )


def _refuse_overflow(table: Table) -> None:
    if table.header[-1] == "" and not table.has_header:
        row = int(np.argmax(table.codes[:, -1] > 0))
        raise DataError(
            f"{table.place(row)} has more cells than the header; name every column, and put "
            "quotes around any text that contains the separator."
        )


def refuse_waves(table: Table) -> None:
    """Raise if a column says that the rows belong to several waves."""
    if "wave" in table.header_keys():
        waves = pd.unique(table.codes[1:, table.header_keys().index("wave")])
        if len(waves) > 1:
            raise SeveralWaves(
                f"{table.name} holds {len(waves)} waves, which one network would merge; "
                "use read_panel."
            )


def _weight_column(
    table: Table, weight: str | None, ends: tuple[int, int], *, has_header: bool
) -> int | None:
    if weight is not None:
        return table.column(weight)
    keys = table.header_keys()
    if has_header:
        candidates = [keys.index(name) for name in _WEIGHT_NAMES if name in keys]
    else:
        candidates = [2] if len(keys) == 3 else []
    for column in candidates:
        numbers, is_text = _numbers(table, int(has_header), column)
        if column not in ends and np.isfinite(numbers).sum() > is_text.sum():
            return column
    return None


def _endpoints(
    table: Table,
    first: int,
    ends: tuple[int, int],
    known_ids: set[str],
    missing: tuple[str, ...],
    notes: list[Note],
) -> tuple[Ints, Ints, pd.Index]:
    """Return both ends' positions, or -1, among the ids in order of appearance."""
    pairs, words = table.codes[first:, ends], table.words
    for side, end in enumerate(ends):
        if len(pairs) == 0 or not words[pairs[np.argmax(pairs[:, side] > 0), side]].endswith(".0"):
            continue
        used = pd.unique(pairs[:, side])
        spelt, changed = without_float_suffix(words[used])
        if changed:
            notes.append(
                Note(
                    f"Read ids such as '1.0' as '1' in column {end + 1} of {table.name}.",
                    "ids",
                    quotes_data=False,
                )
            )
            merged, words = pd.factorize(np.append(words, spelt))
            respelt = np.zeros(len(merged), np.int32)
            respelt[used] = merged[-len(used) :]
            pairs[:, side] = respelt[pairs[:, side]]
    for code in np.flatnonzero(words == "NA") if "NA" not in known_ids else ():
        is_na = pairs == code
        if is_na[:, 1].any() and not is_na[:, 0].any():
            if known_ids:
                pairs[is_na] = 0
                notes.append(
                    Note(
                        "Took the target 'NA', which the node table lacks, as an empty cell.", "ids"
                    )
                )
            else:
                notes.append(
                    Note(
                        "Took 'NA' as a node's id; if it means nobody, leave those cells empty.",
                        "ids",
                    )
                )
    # A code such as 9 may also be someone's id, unless the node table says otherwise.
    for word in (w for w in missing if w.startswith("-") or (known_ids and w not in known_ids)):
        if (is_code := np.isin(pairs, np.flatnonzero(words == word))).any():
            pairs[is_code] = 0
            notes.append(
                Note(f"Took the code {word} in place of a node as an empty cell.", "codes")
            )
    unseen = 2 * len(pairs)
    first_seen = np.full(len(words), unseen, np.int32)
    for side in (0, 1):
        np.minimum.at(first_seen, pairs[:, side], np.arange(side, unseen, 2, dtype=np.int32))
    first_seen[0] = unseen
    order = np.argsort(first_seen)[: (first_seen < unseen).sum()]
    position = np.full(len(words), -1, np.int32)
    position[order] = np.arange(len(order))
    return position[pairs[:, 0]], position[pairs[:, 1]], pd.Index(words[order], dtype=object)


def _numbers(table: Table, first: int, column: int) -> tuple[Floats, Mask]:
    rows, used = pd.factorize(table.codes[first:, column])
    parsed = parse_numbers(table.words[used], decimal_comma=table.decimal_comma, logical=True)
    return parsed[0][rows], parsed[1][rows]


def _tie_values(table: Table, first: int, column: int | None) -> Floats:
    if column is None:
        return np.ones(len(table.codes) - first)
    values, is_text = _numbers(table, first, column)
    if is_text.any():
        row = int(np.argmax(is_text)) + first
        raise DataError(
            f"{table.place(row)}: the weight {table.words[table.codes[row, column]]!r} is not a "
            "number; correct it, or list it in missing= if the tie is unobserved."
        )
    return values
