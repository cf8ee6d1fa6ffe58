"""Two-mode matrices: a row for each person, and a column for each club, event or the like."""

from dataclasses import replace

import numpy as np

from netkit.io.raw.column import Column
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.values import Cells
from netkit.io.shapes.common.candidates import Fit, Reading, TieTable, Waves
from netkit.io.shapes.common.column_names import named_ends
from netkit.io.shapes.common.tie_cells import are_ticks, grid_values
from netkit.io.shapes.node_tables.read import NodeTable


def judge_incidence(ties: TieTable) -> list[Reading]:
    """Ask whether rows with labels of their own hold ticks or counts under other labels."""
    columns, is_asked = ties.columns, bool(ties.options.two_mode)
    if len(columns) < 3 or named_ends(columns) or ties.options.two_mode is False:
        return []
    labels = _labels(ties)
    if (labels is None and not is_asked) or len(grid := _grid(ties)) < 2:
        return []
    is_whole = len(grid) == len(columns) - (labels is not None)
    cells = _cells([column.rows(slice(200)) for column in grid])
    has_gaps = np.isin(cells, ("", "0", "0.0"))
    is_sparse = are_ticks(cells) or (has_gaps.mean() >= 0.25 and has_gaps.any(axis=0).mean() > 0.7)
    has_names = labels is not None and not labels.is_numeric
    if not (is_asked or (is_sparse and (is_whole or len(grid) > 2)) or (is_whole and has_names)):
        return []
    fit = Fit.LIKELY if is_whole and is_sparse else Fit.POSSIBLE
    fit = Fit(fit + is_asked)
    return [Reading("a two-mode matrix", {"two_mode": "rows"}, fit, _read)]


def _labels(ties: TieTable) -> Column | None:
    first = ties.columns[0]
    return first if first.is_unique and not first.is_yes_no else None


def _grid(ties: TieTable) -> list[Column]:
    """Return the ticked columns if those are most, or else every column of numbers."""
    rest = ties.columns[_labels(ties) is not None :]
    ticked = [column for column in rest if column.is_yes_no or not column.sample]
    counted = [c for c in rest if c in ticked or (c.is_numeric and (c.sampled_numbers >= 0).all())]
    has_gaps = all(column in ticked or {"", "0"} & set(column.top(200)) for column in counted)
    return counted if has_gaps or len(ticked) < len(rest) / 2 else ticked


def _cells(grid: list[Column]) -> Cells:
    return grid[0].words[np.column_stack([column.codes for column in grid])]


def _read(ties: TieTable) -> Waves:
    labels, grid = _labels(ties), _grid(ties)
    body = _cells(grid)
    values, notes = grid_values(body, np.zeros(body.shape, bool), ties, first_row=ties.has_header)
    titles = [column.name for column in grid] if ties.has_header else None
    stated = StatedTies.of_two_modes(values, labels and labels.cells, titles)
    others = [column.place for column in ties.columns if column not in grid]
    if labels and ties.has_header and len(others) > 1:
        people = NodeTable(replace(ties.table, codes=ties.table.codes[:, others], notes=()), None)
        attributes, remarks = people.indexed([0], ())
        attributes = attributes.reset_index(drop=True).reindex(range(len(stated.ids)))
        stated = replace(stated, attributes=attributes.set_axis(stated.ids)).noting(*remarks)
    return {"": stated.noting(*notes)}
