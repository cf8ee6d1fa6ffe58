"""One column of a table, and what its contents look like."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.base.errors import DataError, unknown_name
from netkit.io.raw.values import MISSING, YES_NO, Cells, is_date, parse_numbers

_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Column:
    """The cells below a header, as `codes` into `words`. Without a header, `name` is None.

    `skipped` counts the columns before it that were dropped, so that it keeps the user's number.
    """

    name: str | None
    place: int
    codes: Ints
    words: Cells
    decimal_comma: bool = False
    skipped: int = 0

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"column {self.number}"

    @property
    def number(self) -> int:
        """Its number in the source, from 1."""
        return self.place + self.skipped + 1

    @property
    def option(self) -> str | int:
        """What a user writes to choose it."""
        return self.name or self.number

    @cached_property
    def key(self) -> str:
        """Its name in the form used to recognise customary ones."""
        return header_key(self.name or "")

    @cached_property
    def cells(self) -> Cells:
        """Every cell's text."""
        return self.words[self.codes]

    @cached_property
    def holds(self) -> Mask:
        """Which of the words occur, not counting the empty one."""
        holds = np.zeros(len(self.words), bool)
        holds[self.codes] = True
        holds[0] = False
        return holds

    @cached_property
    def distinct(self) -> Cells:
        """Each text that occurs."""
        return self.words[self.holds]

    @cached_property
    def sample(self) -> list[str]:
        """Distinct texts from all over the column, in order and without those that mean missing."""
        codes = pd.unique(self.codes[:: 1 + len(self.codes) // (5 * _SAMPLE)])
        codes = codes[:: 1 + len(codes) // _SAMPLE]
        return [word for word in self.words[codes] if word not in MISSING]

    @cached_property
    def is_unique(self) -> bool:
        """Whether every row has a text of its own."""
        return int(self.holds.sum()) == len(self.codes)

    @cached_property
    def sampled_numbers(self) -> Floats:
        """The sample as numbers, or nothing if it holds other text."""
        numbers, is_text = parse_numbers(
            np.array(self.sample, object), decimal_comma=self.decimal_comma
        )
        return numbers[:0] if is_text.any() else numbers

    @property
    def is_numeric(self) -> bool:
        """Whether it holds numbers only."""
        return len(self.sampled_numbers) > 0

    @cached_property
    def holds_dates(self) -> bool:
        """Whether it holds dates or times of day."""
        return sum(map(is_date, self.sample)) > len(self.sample) / 2

    @cached_property
    def is_clock(self) -> bool:
        """Whether it holds seconds that only rise: since 1970, or in a sensor's steps."""
        times = self.sampled_numbers
        if len(times) < 3 or not np.isfinite(times).all() or 1900 <= times[0] <= times[-1] <= 2100:
            return False
        return bool((times[0] > 1e8 or not (times % 10).any()) and (np.diff(times) > 0).all())

    @cached_property
    def is_yes_no(self) -> bool:
        """Whether it holds answers such as 0 and 1."""
        return bool(self.sample) and all(word.casefold() in YES_NO for word in self.sample)

    @cached_property
    def numbers_rows(self) -> bool:
        """Whether it counts the rows, from 0 or 1."""
        top = list(self.top(_SAMPLE))
        return any(top == list(map(str, range(first, first + len(top)))) for first in (0, 1))

    def top(self, n_rows: int) -> Cells:
        """Return the first cells' text."""
        return self.words[self.codes[:n_rows]]

    def rows(self, kept: Mask | Ints | slice) -> "Column":
        """Keep some rows."""
        return replace(self, codes=self.codes[kept])


def header_key(name: str) -> str:
    """Ignore case, spaces and punctuation in a column name."""
    return "".join(filter(str.isalnum, name.casefold()))


def lookup(columns: Sequence[Column], wanted: object) -> Column | None:
    """Find a column by its name, preferring the exact spelling, or else by its number from 1."""
    text = str(wanted)
    found = [column for column in columns if column.name == text]
    found += [column for column in columns if column.name and column.key == header_key(text)]
    if re.fullmatch("[0-9]{1,9}", text):
        found += [column for column in columns if column.number == int(text)]
    return found[0] if found else None


def find_column(columns: Sequence[Column], wanted: object, source: str) -> Column:
    """Find a column that the user named."""
    if (column := lookup(columns, wanted)) is not None:
        return column
    if columns and columns[0].name is None:
        raise DataError(
            f"There is no column {wanted!r} in {source}, which has no header; choose by number, "
            f"from 1 to {len(columns)}."
        )
    raise unknown_name("column", wanted, [column.name for column in columns], f" in {source}")
