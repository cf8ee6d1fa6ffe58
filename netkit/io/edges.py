"""Edge lists: one tie per row."""

import numpy as np
import pandas as pd

from netkit.core.arrays import Floats, Ints
from netkit.core.errors import DataError
from netkit.core.text import count, listing
from netkit.io.options import ReadOptions
from netkit.io.raw import RawTies
from netkit.io.table import Cells, Table
from netkit.io.values import parse_numbers, without_float_suffix

_END_NAMES = [
    ("source", "target"), ("from", "to"), ("ego", "alter"), ("sender", "receiver"),
    ("sender", "recipient"), ("src", "dst"), ("tail", "head"), ("node1", "node2"),
    ("id1", "id2"), ("fromid", "toid"), ("sourceid", "targetid"), ("egoid", "alterid"),
    ("fromnodeid", "tonodeid"), ("userid", "friendid"), ("nominator", "nominee"),
]  # fmt: skip
_WEIGHT_NAMES = ("weight", "value", "strength", "count", "tie")


class SeveralWaves(DataError):
    """The edge list is a panel's."""


def named_ends(table: Table) -> tuple[int, int] | None:
    """Find the two ends' columns by their customary names."""
    keys = table.header_keys()
    for first, second in _END_NAMES:
        if first in keys and second in keys:
            return keys.index(first), keys.index(second)
    return None


def read_edges(table: Table, options: ReadOptions, known_ids: set[str]) -> RawTies:
    """Read an edge list."""
    source, target, weight, header = options.source, options.target, options.weight, options.header
    if table.cells.shape[1] < 2:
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
                f"Took the first row of {table.name} ({listing(table.cells[0])}) as {role}; "
                f"set header={not header} to overrule this."
            )
    first = 1 if header or table.has_header else 0
    names = (
        list(table.cells[0]) if first else [f"column {i + 1}" for i in range(len(table.cells.T))]
    )
    if ends is None:
        # R and pandas write row numbers under a blank header.
        ends = (1, 2) if first and names[0] == "" and len(names) > 2 else (0, 1)
        if first and len(names) > 2:
            notes.append(f"Read ties from {names[ends[0]]!r} to {names[ends[1]]!r}.")
    if first:
        _refuse_overflow_and_waves(table)

    weights = _weight_column(table, weight, ends, has_header=bool(first))
    if unused := [name for i, name in enumerate(names) if name and i not in (*ends, weights)]:
        notes.append(f"Columns of {table.name} not used: {listing(unused)}.")
    senders, receivers, ids = _endpoints(table, first, ends, known_ids, notes)
    values = _tie_values(table, first, weights)
    is_pair = (senders >= 0) & (receivers >= 0)
    if lone := int((~is_pair).sum()):
        notes.append(f"Took {count(lone, 'row')} with an empty end as naming no tie.")
    senders, receivers, values = senders[is_pair], receivers[is_pair], values[is_pair]
    if zeros := int((values == 0).sum()):
        notes.append(f"Took {count(zeros, 'row')} with weight 0 as absent ties.")
    if gaps := int(np.isnan(values).sum()):
        notes.append(f"Took {count(gaps, 'row')} with a missing weight as unobserved ties.")
    return RawTies(ids, senders, receivers, values, is_list=True, notes=tuple(notes))


def _starts_with_header(table: Table, known_ids: set[str]) -> bool:
    top, rest = table.cells[0], table.cells[1:]
    if len(rest) == 0:
        return False
    if not parse_numbers(top[:2])[1].any():
        return top[0] == "" and len(top) > 2
    is_text = parse_numbers(table.cells[:1000], decimal_comma=table.decimal_comma)[1]
    if (is_text[0] & ~is_text[1:].any(axis=0) & (rest[:999] != "").any(axis=0)).any():
        return True
    if len(top) > 2 and not is_text[:, 2].any():
        return False
    return not any(cell in known_ids or (rest[:, :2] == cell).any() for cell in top[:2] if cell)


def _refuse_overflow_and_waves(table: Table) -> None:
    if table.cells[0, -1] == "" and not table.has_header:
        row = int(np.argmax(table.cells[:, -1] != ""))
        raise DataError(
            f"{table.place(row)} has more cells than the header; name every column, and put "
            "quotes around any text that contains the separator."
        )
    if "wave" in table.header_keys():
        waves = pd.unique(table.cells[1:, table.header_keys().index("wave")])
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
        cells = table.cells[int(has_header) :, column]
        numbers, is_text = parse_numbers(cells, decimal_comma=table.decimal_comma, logical=True)
        if column not in ends and np.isfinite(numbers).sum() > is_text.sum():
            return column
    return None


def _endpoints(
    table: Table, first: int, ends: tuple[int, int], known_ids: set[str], notes: list[str]
) -> tuple[Ints, Ints, pd.Index]:
    columns: list[Cells] = []
    for end in ends:
        ids, changed = without_float_suffix(table.cells[first:, end])
        if changed:
            notes.append(f"Read ids such as '1.0' as '1' in column {end + 1} of {table.name}.")
        columns.append(ids)
    if "NA" not in known_ids and (columns[1] == "NA").any() and not (columns[0] == "NA").any():
        if known_ids:
            columns[1] = np.where(columns[1] == "NA", "", columns[1])
            notes.append("Took the target 'NA', which the node table lacks, as an empty cell.")
        else:
            notes.append("Took 'NA' as a node's id; if it means nobody, leave those cells empty.")
    pairs = np.column_stack(columns).ravel()
    pairs[pairs == ""] = None
    codes, ids = pd.factorize(pairs)
    return codes[0::2], codes[1::2], pd.Index(ids, dtype=object)


def _tie_values(table: Table, first: int, column: int | None) -> Floats:
    if column is None:
        return np.ones(len(table.cells) - first)
    cells = table.cells[first:, column]
    values, is_text = parse_numbers(cells, decimal_comma=table.decimal_comma, logical=True)
    if is_text.any():
        row = int(np.argmax(is_text))
        raise DataError(
            f"{table.place(row + first)}: the weight {cells[row]!r} is not a number; correct it, "
            "or leave it empty if the tie is unobserved."
        )
    return values
