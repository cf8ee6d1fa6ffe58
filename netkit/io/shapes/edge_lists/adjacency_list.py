"""Adjacency lists: on each line a node, and then the nodes that it is tied to."""

import numpy as np
import pandas as pd

from netkit.core.base.notes import Note
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.shapes.common.candidates import Fit, Reading, TieTable, Waves
from netkit.io.shapes.common.column_names import named_ends

_SAMPLE_ROWS = 2000


def judge_adjacency(ties: TieTable) -> list[Reading]:
    """Ask whether the unnamed cells beyond the second are ids too."""
    fit = Fit.CERTAIN if ties.options.shape == "adjacency" else _fit(ties)
    if fit is None:
        return []
    # Three columns of numbers are more often an edge list with weights.
    is_open = fit < Fit.CERTAIN
    return [Reading("an adjacency list", {"shape": "adjacency"}, fit, _read, needs_option=is_open)]


def _fit(ties: TieTable) -> Fit | None:
    columns = ties.columns
    if len(columns) < 3 or any(column.name for column in columns[2:]) or named_ends(columns):
        return None
    rows = np.column_stack([column.codes[:_SAMPLE_ROWS] for column in columns])
    is_filled, further = rows > 0, rows[:, 2:][rows[:, 2:] > 0]
    if not (len(further) and (is_filled[:, :-1] >= is_filled[:, 1:]).all()):
        return None
    n_lengths = len(set(is_filled.sum(axis=1)))
    is_id = (columns[0].holds | columns[1].holds)[further]
    ordered = np.sort(rows, axis=1)
    repeats = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)).any(axis=1).mean()
    is_long = n_lengths > 3 and len({column.is_numeric for column in columns}) == 1
    if not columns[0].is_unique or repeats > 0.2 or not (is_id.mean() >= 0.6 or is_long):
        return None
    if columns[0].is_numeric and n_lengths == 1 and (repeats > 0.02 or is_id.mean() < 0.95):
        return None  # rows of one length, in which counts and ratings happen to be ids too
    has_everyone = n_lengths > 1 and columns[0].holds[rows[is_filled]].all()
    if (
        not columns[0].is_numeric
        or n_lengths > 2
        or has_everyone
        or (len(columns) > 3 and len(rows) > 4)
    ):
        return Fit.CERTAIN
    is_spread = len(rows) >= 8 and len(set(further)) > len(rows) / 3
    return Fit.LIKELY if is_id.all() and (n_lengths > 1 or is_spread or len(columns) > 3) else None


def _read(ties: TieTable) -> Waves:
    rows = ties.table.codes[int(ties.has_header) :]
    rows = rows[rows[:, 0] > 0]
    senders, places = np.nonzero(rows[:, 1:])
    found, used = pd.factorize(np.append(rows[:, 0], rows[senders, places + 1]))
    note = Note(f"Read {ties.name} as an adjacency list.", "columns", quotes_data=False)
    stated = StatedTies(
        pd.Index(ties.table.words[used], dtype=object), found[senders], found[len(rows) :],
        np.ones(len(senders)), True, has_roster=False,
    )  # fmt: skip
    return {"": stated.noting(note, *ties.header_notes)}
