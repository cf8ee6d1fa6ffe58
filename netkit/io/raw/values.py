"""Give text cells their meaning: numbers, missing values, attribute columns and ids."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netkit.core.base.arrays import Floats, Mask
from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count, listing

Cells = NDArray[np.object_]

MISSING = ("", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "NULL", "null", ".")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
LOGICAL = {
    **dict.fromkeys(("true", "yes", "checked", "selected"), 1.0),
    **dict.fromkeys(("false", "no", "unchecked", "not selected"), 0.0),
}
# These may also be ids, so they are answers only in a column that holds nothing else.
YES_NO = {
    **LOGICAL,
    **dict.fromkeys(("1", "1.0", "y", "x", "✓", "✔"), 1.0),
    **dict.fromkeys(("0", "0.0", "n"), 0.0),
}

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"((19|20)\d\d([./-])[01]?\d\3[0-3]?\d|[0-3]?\d([./-])[0-3]?\d\4(19|20)?\d\d"
    rf"|\d\d?[ -]{_MONTH}[ -]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})([ T].*)?|\d\d?:\d\d:\d\d\b.*",
    re.I,
)
# Marks of thousands, each with the decimal mark that goes with it.
_GROUPED = {
    (mark, point): re.compile(
        rf"[+-]?([1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+|\d+)({re.escape(point)}\d+)?", re.ASCII
    )
    for mark, point in (",.", ".,", " .", " ,", "'.", "’.", "\u202f,")
}
_WITH_UNIT = re.compile(r"[$€£¥(]? ?[+-]?\d[\d,]*(\.\d+)? ?[$€£%)]?")


def is_date(cell: str) -> bool:
    """Recognise a date or a time of day."""
    return bool(_DATE.fullmatch(cell))


def parse_numbers(
    cells: Cells, *, decimal_comma: bool = False, logical: bool = False
) -> tuple[Floats, Mask]:
    """Return the numbers, NaN where there is none, and a mask of the cells that hold other text."""
    codes, distinct = pd.factorize(cells.ravel())
    numbers = np.full(len(distinct), np.nan)
    is_text = np.zeros(len(distinct), bool)
    mark, point = _marks(distinct, decimal_comma)
    for i, cell in enumerate(distinct):
        spelt = cell.replace("−", "-").replace(mark, "").replace(point, ".")
        if NUMBER.fullmatch(spelt):
            numbers[i] = float(spelt)
        elif logical and cell.lower() in LOGICAL:
            numbers[i] = LOGICAL[cell.lower()]
        else:
            is_text[i] = cell not in MISSING
    return numbers[codes].reshape(cells.shape), is_text[codes].reshape(cells.shape)


def _marks(distinct: Cells, decimal_comma: bool) -> tuple[str, str]:
    """Return the mark of thousands, or "", and the decimal mark that fit all of the numbers."""
    if not re.search(r"\d[, '’\u202f]\d|\.\d{3}\.|,\d", "\0".join(distinct)):
        return "", "."
    numbers = [cell.replace("−", "-") for cell in distinct if cell.lstrip("+-−.,")[:1].isdigit()]
    may_be_decimal = decimal_comma and all("." not in n and n.count(",") < 2 for n in numbers)
    for (mark, point), pattern in _GROUPED.items():
        is_shown = any("," in n or n.count(".") > 1 for n in numbers) or mark != "."
        if is_shown and any(mark in n for n in numbers) and all(map(pattern.fullmatch, numbers)):
            # Beside 980, "2,500" is more likely thousands than two and a half.
            has_hundreds = any(re.fullmatch(r"[1-9]\d\d", n) for n in numbers)
            if mark != "," or not may_be_decimal or has_hundreds:
                return mark, point
    return "", "," if may_be_decimal else "."


def number_notes(cells: Cells, name: str, decimal_comma: bool) -> list[Note]:
    """Say how a mark inside numbers was read, and warn where it could mean the other thing."""
    distinct = pd.unique(cells)
    mark, _ = _marks(distinct, decimal_comma)
    marked = [cell for cell in distinct if re.search(r"\d\D\d", cell)]
    if not marked:
        return []
    value = parse_numbers(distinct, decimal_comma=decimal_comma)[0][distinct == marked[0]][0]
    taken = f"In {name!r}, read {marked[0]!r} as {value:.10g}"
    is_unclear = all(re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", cell) for cell in marked)
    has_hundreds = any(re.fullmatch(r"[1-9]\d\d", cell) for cell in distinct)
    if decimal_comma and is_unclear and ("," in marked[0] or has_hundreds):
        remedy = "if that is wrong, save the numbers with decimal points and no other marks"
        return [warning(f"{taken}; {remedy}.", "columns")]
    return [Note(f"{taken}.", "columns")] if mark else []


def parse_attribute(
    cells: Cells, name: str, *, decimal_comma: bool, categorical: bool
) -> tuple[pd.Series, list[Note]]:
    """Read one attribute column as numbers if every value is one, and otherwise as labels."""
    numbers, is_text = parse_numbers(cells, decimal_comma=decimal_comma)
    missing = pd.Series(cells).isin(MISSING).to_numpy()
    is_code = any(re.match(r"0\d", cell) for cell in pd.unique(cells))
    if not (categorical or is_code or is_text.any()):
        whole = (
            not missing.any()
            and (numbers == numbers.round()).all()
            and (abs(numbers) < 2**53).all()
        )
        values = pd.Series(numbers.astype(np.int64) if whole else numbers)
        return values, number_notes(cells, name, decimal_comma)
    notes = lookalikes(list(pd.unique(cells[~missing])), f"labels of {name!r}", "columns")
    if words := sorted(set(cells[missing]) - {""}):
        blanked = count(int((missing & (cells != "")).sum()), "cell")
        notes.append(Note(f"In {name!r}, took {listing(words)} as missing ({blanked}).", "codes"))
    texts = pd.unique(cells[is_text])
    if (
        len(texts)
        and not categorical
        and (is_text.sum() <= (~missing).sum() / 2 or all(map(_WITH_UNIT.fullmatch, texts)))
    ):
        notes.append(
            warning(
                f"{name!r} was read as categories, because among its numbers it holds "
                f"{listing(texts, most=3)}.",
                "columns",
            )
        )
    return pd.Series(cells).mask(missing).astype("category"), notes


def lookalikes(labels: Sequence[str], what: str, kind: str) -> list[Note]:
    """Warn of labels that are spelt nearly alike; `what` says which labels they are."""
    # One pass over the joined text is much quicker than one for each of a million ids.
    spelt = "\0".join(["", *labels, ""])
    plain = "".join(unicodedata.normalize("NFKC", spelt).casefold().split())
    if "." in plain or re.search(r"\x000\d", plain):
        plain = re.sub(r"(?<=\0)0+(?=\d)|\.0?(?=\0)", "", plain)
    keys = pd.Index([] if plain == spelt else plain.split("\0")[1:-1], dtype=object)
    if len(keys) != len(labels) or keys.is_unique:
        return []
    alike = keys.duplicated(keep=False)
    found = np.array(labels, object)[alike][keys[alike].argsort()]
    sentence = f"These {what} differ only in case, spacing, zeros or a stop, and were kept apart"
    return [warning(f"{sentence}: {listing(found, most=8)}.", kind)]


def without_float_suffix(ids: Cells) -> tuple[Cells, bool]:
    """Undo "1.0" for "1", which pandas writes throughout any id column that has a gap."""
    filled = ids != ""
    whole = re.compile(r"-?\d+\.0")
    if not filled.any() or not all(whole.fullmatch(cell) for cell in ids[filled]):
        return ids, False
    return np.array([cell[:-2] for cell in ids], object), True
