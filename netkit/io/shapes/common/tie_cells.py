"""What a cell says about a tie: a number, a tick, a word that the user listed, or nothing."""

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Mask
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.io.raw.values import MISSING, NUMBER, YES_NO, Cells, parse_numbers
from netkit.io.remedies import attach_remedies, text_remedies
from netkit.io.shapes.common.candidates import TieTable

DIAGONAL_FILLERS = ("-", "–", "—", "x", "X")


def tie_numbers(cells: Cells, ties: TieTable) -> tuple[Floats, Mask]:
    """Return the ties' values, NaN where there is none, and a mask of the cells not understood."""
    codes, distinct = pd.factorize(cells.ravel())
    codes, options = codes.reshape(cells.shape), ties.options
    gaps = {*MISSING, *(code for code in options.missing if not NUMBER.fullmatch(code))}
    words = np.array(["NA" if word and word in gaps else word for word in distinct], object)
    answers = [word.casefold() for word in words if word not in gaps]
    if listed := options.tie_words:
        values = np.array([np.nan if w == "NA" else w.casefold() in listed for w in words], float)
    elif all(answer in YES_NO for answer in answers):
        values = np.array([YES_NO.get(word.casefold(), np.nan) for word in words])
    else:
        values, is_text = parse_numbers(words, decimal_comma=ties.table.decimal_comma, logical=True)
        return values[codes], is_text[codes]
    return values[codes], np.zeros(cells.shape, bool)


def are_ticks(cells: Cells) -> bool:
    """Say whether a grid holds only yes and no, or a single mark among blanks."""
    words = {word.casefold() for word in pd.unique(cells.ravel()) if word not in MISSING}
    return words <= {*YES_NO, "-"} or (len(words) == 1 and (cells == "").any())


def grid_values(
    body: Cells, is_self: Mask, ties: TieTable, *, first_row: int = 1, has_gaps: bool = False
) -> tuple[Floats, list[Note]]:
    """Read a block with a cell for every pair. With `has_gaps`, a blank is always unobserved."""
    body, name = body.copy(), ties.name
    body[is_self] = ["0" if cell in DIAGONAL_FILLERS else cell for cell in body[is_self]]
    values, is_text = tie_numbers(body, ties)
    is_blank = (body == "") & ~is_self
    if is_text.any() and is_blank.any() and len(set(body[~is_blank & ~is_self])) == 1:
        values[is_text] = 1  # the only mark that is used is a tick
    elif is_text.any():
        row, column = np.argwhere(is_text)[0]
        stop = DataError(
            f"{ties.table.place(row + first_row)} holds {body[row, column]!r}, which is not a "
            "number; write 0 for no tie and NA for an unobserved one, or list the answers that "
            "are ties in tie_values=."
        )
        raise attach_remedies(stop, text_remedies(body[is_text]))
    if not is_blank.any() or ties.options.tie_words:
        return values, []
    if _is_half(is_blank, is_self):
        values = np.where(is_blank, values.T, values)
        sentence = f"Half of the matrix in {name} is empty; it mirrors the other half."
    elif has_gaps or (values[~is_self] == 0).any():
        sentence = f"Took the empty cells of {name} as unobserved ties."
    else:
        values[is_blank] = 0
        sentence = f"{name} holds no zeros, so its empty cells are absent ties."
    return values, [Note(sentence, "ties", quotes_data=False)]


def _is_half(is_blank: Mask, is_self: Mask) -> bool:
    if not np.array_equal(is_self, np.eye(len(is_self), dtype=bool)):
        return False
    upper = np.triu(~is_self)
    return any(is_blank[half].all() and not is_blank[half.T].any() for half in (upper, upper.T))
