"""Which column of a list says how strong a tie is, or whether there is one."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note, warning
from netkit.core.base.text import listing
from netkit.io.raw.column import Column
from netkit.io.remedies import Remedy, attach_remedies
from netkit.io.shapes.common import column_names
from netkit.io.shapes.common.candidates import TieTable
from netkit.io.shapes.common.layers import siena_wave_column
from netkit.io.shapes.common.tie_cells import tie_numbers
from netkit.io.shapes.common.wave_names import split_wave_mark
from netkit.io.shapes.edge_lists.pick_columns import Ends

_MOST_ANSWERS, _SAMPLE_ROWS = 12, 100_000


def tie_column(
    ties: TieTable, ends: Ends, spare: Sequence[Column]
) -> tuple[Column | None, list[Note]]:
    """Choose among the `spare` columns, which are neither an end nor Gephi's."""
    options = ties.options
    if options.weight is not None:
        return (ties.column(options.weight) if options.weight else None), []
    if ties.has_header:
        customary = [
            column for name in column_names.WEIGHT_NAMES for column in spare if column.key == name
        ]
    else:
        is_last = len(spare) == 1 and spare[0].place == 2
        customary = [*spare[:1]] if is_last or siena_wave_column(ties.columns) else []
    for column in customary:
        numbers, is_text = tie_numbers(column.top(1000), ties)
        if np.isfinite(numbers).sum() > is_text.sum() or (not is_text.any() and column.sample):
            return column, []
    if options.tie_values:
        return _holding_codes(ties, spare), []
    answers = [
        column
        for column in spare
        if 0 < len(column.sample) <= _MOST_ANSWERS
        and len(np.unique(column.codes[:_SAMPLE_ROWS])) > 1
        and not column.holds_dates
        and (column.sampled_numbers == column.sampled_numbers.round()).all()
        and not column_names.is_just(
            column, column_names.WAVE | column_names.TIME | column_names.RELATION
        )
    ]
    if answers and (n_pairs := _all_pairs(ends)):
        return _among_all_pairs(answers, n_pairs, ties.name)
    doubted = [
        column.option
        for column in answers
        if (
            ties.has_header and column.key in column_names.WEIGHT_NAMES
        )  # in words, such as "never"
        or (
            column.is_yes_no
            and (column_names.asks_about_tie(column.key) or split_wave_mark(f"x {column.name}")[1])
        )
    ]
    return None, [_unused_answers(doubted)] if doubted else []


def _holding_codes(ties: TieTable, spare: Sequence[Column]) -> Column:
    wanted = {code.casefold() for code in ties.options.tie_values}
    found = [
        c for c in spare if wanted & {word.casefold().removesuffix(".0") for word in c.distinct}
    ]
    if len(found) != 1:
        stop = DataError(
            f"{'Several columns' if found else 'No column'} of {ties.name} could hold the "
            "tie_values; name one with weight=."
        )
        raise attach_remedies(stop, _as_weights([column.option for column in found]))
    return found[0]


def _as_weights(choices: Sequence[str | int]) -> list[Remedy]:
    return [Remedy(f"Column {each!r} says who is tied", {"weight": each}) for each in choices]


def _among_all_pairs(
    answers: list[Column], n_pairs: int, name: str
) -> tuple[Column | None, list[Note]]:
    yes_no = [column for column in answers if column.is_yes_no]
    named = [column for column in yes_no or answers if column_names.asks_about_tie(column.key)]
    chosen = named or (yes_no if n_pairs > 3 else [])
    if len(chosen) == 1 and chosen[0].is_yes_no and (named or len(answers) == 1 or n_pairs > 10):
        sentence = f"{name} lists all pairs, so {chosen[0]} was taken to say which are tied."
        return chosen[0], [Note(sentence, "columns")]
    choices = [column.option for column in chosen or answers]
    has_zeros = any("0" in column.sample for column in answers)
    if not (chosen or n_pairs > 6 or (has_zeros and n_pairs > 3)):  # few enough to be all tied
        return None, [_unused_answers(choices)] if yes_no else []
    stop = DataError(
        f"{name} lists all pairs, which would make a complete network; name the column that says "
        f"which are tied ({listing(choices)}), as in weight={choices[0]!r}, and any codes for a "
        "tie in tie_values=. If every row is a tie, set weight=False."
    )
    raise attach_remedies(
        stop, [*_as_weights(choices), Remedy("Every row is a tie", {"weight": False})]
    )


def _unused_answers(choices: list[str | int]) -> Note:
    return warning(
        f"Every row was taken as a tie, whatever {listing(choices)} says; if that tells which "
        f"pairs are tied, set weight={choices[0]!r}.",
        "columns",
    )


def _all_pairs(ends: Ends) -> int:
    """Count the pairs if they are nearly all that each class has, or else return 0."""
    source, target = ends.source.codes[:_SAMPLE_ROWS], ends.target.codes[:_SAMPLE_ROWS]
    is_pair = (source > 0) & (target > 0) & (source != target)
    used, places = np.unique([source[is_pair], target[is_pair]], return_inverse=True)
    if len(used) < 3:
        return 0
    rows, columns = places.reshape(2, -1)
    listed = sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), (len(used),) * 2)
    classes = connected_components(listed, directed=False)[1]
    others, is_sender = np.bincount(classes)[classes] - 1, np.diff(listed.indptr) > 0
    share = 0.9 if listed.nnz > 20 else 1
    by_sender = listed.nnz >= share * others[is_sender].sum() and ends.n_shared > 2
    n_either_way = (listed + listed.T).nnz
    once_each = n_either_way == 2 * listed.nnz and n_either_way >= share * others.sum()
    return listed.nnz if (by_sender or once_each) and others.mean() >= 2 else 0
