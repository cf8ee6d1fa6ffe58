"""Give text cells their meaning: numbers, missing values, attribute columns and ids."""

import re

import numpy as np
import pandas as pd

from netkit.core.arrays import Floats, Mask
from netkit.core.notes import Note
from netkit.core.text import count, listing
from netkit.io.formats.table import Cells

MISSING = ("", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "NULL", "null", ".")

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LOGICAL = {"true": 1.0, "false": 0.0}


def parse_numbers(
    cells: Cells, *, decimal_comma: bool = False, logical: bool = False
) -> tuple[Floats, Mask]:
    """Return the numbers, NaN where there is none, and a mask of the cells that hold other text."""
    codes, distinct = pd.factorize(cells.ravel())
    numbers = np.full(len(distinct), np.nan)
    is_text = np.zeros(len(distinct), bool)
    # Beside decimal points, a comma is something else, such as a thousands mark.
    decimal_comma = decimal_comma and not any("." in cell for cell in distinct if cell != ".")
    for i, cell in enumerate(distinct):
        spelt = (cell.replace(",", ".") if decimal_comma else cell).replace("−", "-")
        if NUMBER.fullmatch(spelt):
            numbers[i] = float(spelt)
        elif logical and cell.lower() in _LOGICAL:
            numbers[i] = _LOGICAL[cell.lower()]
        else:
            is_text[i] = cell not in MISSING
    return numbers[codes].reshape(cells.shape), is_text[codes].reshape(cells.shape)


def parse_attribute(
    cells: Cells, name: str, *, decimal_comma: bool, categorical: bool
) -> tuple[pd.Series, list[Note]]:
    """Read one attribute column as numbers if every value is one, and otherwise as labels."""
    numbers, is_text = parse_numbers(cells, decimal_comma=decimal_comma)
    missing = pd.Series(cells).isin(MISSING).to_numpy()
    notes: list[Note] = []
    is_code = any(re.match(r"0\d", cell) for cell in pd.unique(cells))
    if not (categorical or is_code or is_text.any()):
        whole = not missing.any() and (numbers % 1 == 0).all() and (abs(numbers) < 2**53).all()
        return pd.Series(numbers.astype(np.int64) if whole else numbers), notes
    if words := sorted(set(cells[missing]) - {""}):
        blanked = count(int((missing & (cells != "")).sum()), "cell")
        notes.append(Note(f"In {name!r}, took {listing(words)} as missing ({blanked}).", "codes"))
    if not categorical and 0 < is_text.sum() <= (~missing).sum() / 2:
        notes.append(
            Note(
                f"{name!r} was read as categories, because among its numbers it holds "
                f"{listing(pd.unique(cells[is_text]), most=3)}.",
                "columns",
            )
        )
    return pd.Series(cells).mask(missing).astype("category"), notes


def without_float_suffix(ids: Cells) -> tuple[Cells, bool]:
    """Undo "1.0" for "1", which pandas writes throughout any id column that has a gap."""
    filled = ids != ""
    whole = re.compile(r"-?\d+\.0")
    if not filled.any() or not all(whole.fullmatch(cell) for cell in ids[filled]):
        return ids, False
    return np.array([cell[:-2] for cell in ids], object), True
