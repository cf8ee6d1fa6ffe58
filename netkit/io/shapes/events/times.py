"""Times in an event log: dates in any common spelling, or numbers."""

import re
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.io.raw.table import Table
from netkit.io.raw.values import MISSING, parse_numbers
from netkit.io.remedies import Remedy, attach_remedies

_NUMERIC_DATE = re.compile(r"(\d{1,2})[./-](\d{1,2})[./-](\d{4}|\d{2})(?!\d)")
_EPOCH = pd.Timestamp(0, tz="UTC")


def parse_times(
    table: Table, column: int, dayfirst: bool | None
) -> tuple[Floats, bool, list[Note]]:
    """Return each row's time, whether those are seconds since 1970, and notes. NaN is missing."""
    cells = table.cells[1:, column]
    numbers, is_text = parse_numbers(cells, decimal_comma=table.decimal_comma)
    known = numbers[np.isfinite(numbers)]
    is_packed = bool(
        (
            (known >= 19000101)
            & (known <= 21001231)
            & (known % 100 <= 31)
            & (known // 100 % 100 <= 12)
        ).all()
    )
    if not is_text.any() and not (len(known) and is_packed):
        typical = np.median(known) if len(known) else 0
        if typical > 1e11:
            unit = 1000 ** int(np.log10(typical / 1e8) // 3)
            return (
                numbers / unit,
                True,
                [
                    Note(
                        f"Took the times in {table.name} as 1/{unit:,} seconds since 1970.",
                        "events",
                        quotes_data=False,
                    )
                ],
            )
        return numbers, bool(typical > 1e7), []
    codes, distinct = pd.factorize(cells)
    if dayfirst is None:
        dayfirst = _is_day_first(list(distinct), table.name)
    spelt = pd.Series(distinct).mask(pd.Series(distinct).isin(MISSING))
    dates = pd.to_datetime(spelt, format="ISO8601", errors="coerce", utc=True)
    rest = dates.isna() & spelt.notna()
    if rest.any():
        # dayfirst would also turn 2024/03/04 round, so only dates that start with the day get it.
        for is_short, some in spelt[rest].groupby(spelt[rest].str.match(_NUMERIC_DATE)):
            parsed = pd.to_datetime(
                some,
                format="mixed",
                dayfirst=bool(is_short and dayfirst),
                errors="coerce",
                utc=True,
            )
            dates = dates.astype(parsed.dtype).fillna(parsed)
    unread = (dates.isna() & spelt.notna()).to_numpy()[codes]
    if unread.any():
        row = int(np.argmax(unread))
        raise DataError(
            f"The time {cells[row]!r} in {table.place(row + 1)} is not a date; write it as "
            "2024-03-31."
        )
    return ((dates - _EPOCH) / pd.Timedelta(seconds=1)).to_numpy(float)[codes], True, []


def _is_day_first(dates: list[str], name: str) -> bool:
    matches = [match for match in map(_NUMERIC_DATE.match, dates) if match]
    day_first, month_first = (any(int(match[place]) > 12 for match in matches) for place in (1, 2))
    if day_first and month_first:
        raise DataError(
            f"Some dates in {name} start with the day and others with the month; write all as "
            "2024-03-31."
        )
    unclear = next((match[0] for match in matches if int(match[1]) != int(match[2])), None)
    if unclear and not day_first and not month_first:
        stop = DataError(
            f"In {name}, {unclear!r} could start with the day or the month; set dayfirst=True or "
            "False."
        )
        raise attach_remedies(
            stop,
            [
                Remedy("The day comes first", {"dayfirst": True}),
                Remedy("The month comes first", {"dayfirst": False}),
            ],
        )
    return day_first


def cut_point(split: Any, times: Floats, are_dates: bool) -> float:
    """Turn a date, a quantile between 0 and 1, or a value of the time column into a time."""
    if isinstance(split, str) and re.fullmatch(r"\d*\.?\d+", split):
        split = float(split)
    if isinstance(split, Real):
        value = float(split)
        if 0 < value < 1:
            # Events at one time stay together, so take the cut that comes closest.
            distinct, counts = np.unique(times, return_counts=True)
            return (
                float(distinct[1:][np.abs(counts.cumsum()[:-1] / len(times) - value).argmin()])
                if len(distinct) > 1
                else float(distinct[0])
            )
        if not are_dates or value > 3e7:
            return value
        split = f"{value:.0f}"
    if not are_dates:
        raise DataError(
            "The times are plain numbers, so split must be one of them or a quantile, not "
            f"{split!r}."
        )
    try:
        if isinstance(split, str) and _NUMERIC_DATE.match(split):
            raise ValueError
        return (pd.to_datetime(split, utc=True) - _EPOCH) / pd.Timedelta(seconds=1)
    except (TypeError, ValueError):
        raise DataError(
            f"split must be a date such as 2024-03-31 or a quantile such as 0.5, not {split!r}."
        ) from None
