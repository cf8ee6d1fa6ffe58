"""Edge lists, with one tie per row: how well a table fits."""

from dataclasses import replace
from functools import partial

from netkit.core.base.errors import DataError
from netkit.io.raw.column import Column
from netkit.io.shapes.common import column_names
from netkit.io.shapes.common.candidates import Fit, Reading, TieTable
from netkit.io.shapes.edge_lists.parse_ids import two_modes
from netkit.io.shapes.edge_lists.pick_columns import Ends, likely_ends, other_people
from netkit.io.shapes.edge_lists.read import read_edges

EDGE_LIST = "an edge list"

_WIDEST_BY_POSITION = 8


def judge_edges(ties: TieTable) -> list[Reading]:
    """Ask whether two columns draw on one set of ids."""
    options, columns = ties.options, ties.columns
    if len(columns) < 2:
        raise DataError(
            f"{ties.name} has one column, but an edge list needs two; separate the cells with "
            "commas, semicolons or tabs."
        )
    if options.source is not None and options.target is not None:
        ends = Ends(ties.column(options.source), ties.column(options.target))
        if ends.source is ends.target:
            raise DataError(f"source and target both name {ends.source}; name two columns.")
        return [_reading(ends, ties, Fit.CERTAIN, is_named=True)]
    scope = [ties.column(name) for name in options.id_column[:-1]]
    columns = [column for column in columns if column not in scope]
    if named := column_names.named_ends(
        column for column in columns if not _holds_times(column, columns)
    ):
        return [_reading(Ends(*named), ties, Fit.LIKELY, is_named=True, is_guess=False)]
    found = likely_ends(columns, ties.known_ids)
    if options.shape == "edges" and len(found) != 1:
        found = [Ends(*columns[:2])]
    if not found:
        dated = _reading(Ends(*ties.columns[:2]), ties, Fit.POSSIBLE)
        return [replace(dated, shape=f"{EDGE_LIST} of dates", needs_option=True)]
    return [_judged(ends, ties, has_rivals=len(found) > 1) for ends in found]


def _holds_times(column: Column, columns: list[Column]) -> bool:
    """Recognise dates, and the years in a "from" or "to" that bounds a spell of time."""
    if column.key in ("from", "to") and len(columns) > 3 and not columns[0].is_numeric:
        years = column.sampled_numbers
        if len(years) and ((years >= 1900) & (years <= 2100)).all():
            return True
    return column.holds_dates


def _judged(ends: Ends, ties: TieTable, *, has_rivals: bool) -> Reading:
    is_named = ends.name_rank > 0
    is_ticked = ends.target.is_yes_no and len(ends.target.sample) > 1 and not is_named
    is_unrelated = not ends.n_shared and (
        (ends.is_mixed and len(ends.source.codes) > 2)
        or (is_ticked and len(ends.source.distinct) > 3)
        or _lists_people(ends)
        or (len(ties.columns) > _WIDEST_BY_POSITION and not is_named)
    )
    is_open = ties.options.shape is None and (
        has_rivals
        or (is_unrelated and not two_modes(ends, ties)[0])
        or len(other_people(ends, ties.columns)) > 1
    )
    fit = Fit.LIKELY if ends.n_shared and not is_ticked else Fit.POSSIBLE
    reading = _reading(ends, ties, fit, is_named=is_named and not is_open, is_guess=True)
    return replace(reading, needs_option=is_open)


def _lists_people(ends: Ends) -> bool:
    """Recognise a node table, such as id and age, that was given in place of the ties."""
    source = ends.source
    return (
        column_names.is_id_name(source)
        and source.is_unique
        and column_names.is_just(ends.target, column_names.MEASURE)
    )


def _reading(
    ends: Ends, ties: TieTable, fit: Fit, *, is_named: bool = False, is_guess: bool = False
) -> Reading:
    options = {"source": ends.source.option, "target": ends.target.option}
    read = partial(read_edges, ends=ends, judged=ties, is_guess=is_guess)
    return Reading(EDGE_LIST, options, fit, read, is_named)
