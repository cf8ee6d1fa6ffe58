"""The windows that are tried, and their names in the log's own units.

A window is a number here: seconds if the log has dates, and otherwise the log's own units.
"""

import re
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError

_DAY = 86_400
_SECONDS = {"week": 7 * _DAY, "day": _DAY, "hour": 3600, "minute": 60, "second": 1}
# The most days that one to twelve months in a row can have. In a log of months, a window of that
# length reaches exactly so many months back.
_DAYS_IN_MONTHS = (31, 62, 92, 123, 153, 184, 215, 245, 276, 306, 337, 366)
_DATE_WINDOWS = {
    "second": (1, 5, 15),
    "minute": (1, 5, 15),
    "hour": (1, 3, 8),
    "day": (1, 3),
    "week": (1, 2),
    "month": (1, 2, 3, 6),
    "year": (1, 2, 5, 10, 20, 50, 100),
}
# Nearly every delay fits in a window much over half of the log, so it would tell nothing.
_LONGEST = 0.6
_FEWEST, _MOST = 4, 14


def _seconds(number: float, unit: str) -> float:
    if unit in _SECONDS:
        return float(number * _SECONDS[unit])
    years, months = divmod(round(number * (12 if unit == "year" else 1)), 12)
    return float(_DAY * (np.ceil(365.25 * years) + (0, *_DAYS_IN_MONTHS)[months]))


def candidate_windows(distinct_times: Floats, shortest: float, *, are_dates: bool) -> Floats:
    """List round windows from about `shortest` up, each two to five times the one before.

    Where times are coarse, the first is 0, which stands for events with the same time.
    """
    span, tick = np.ptp(distinct_times), np.diff(distinct_times).min()
    if are_dates:
        ladder = [_seconds(n, unit) for unit, numbers in _DATE_WINDOWS.items() for n in numbers]
    else:
        top = int(np.log10(span)) + 1
        ladder = [float(f"{n}e{power}") for power in range(top - 8, top) for n in (1, 2, 5)]
    windows = np.array([w for w in ladder if 0.999 * tick <= w <= _LONGEST * span])
    n_kept = np.clip((windows >= shortest).sum(), _FEWEST, _MOST)
    is_coarse = tick > shortest or len(windows) < _FEWEST
    return np.append([0.0] * int(is_coarse), windows[-n_kept:])


def check_window(window: Any, *, are_dates: bool) -> float | None:
    """Return a user's window as a number, or None for "auto"."""
    if isinstance(window, str) and window == "auto":
        return None
    length = np.nan
    if isinstance(window, timedelta | np.timedelta64):  # the latter also counts as a number
        length = pd.Timedelta(window).total_seconds() if are_dates else np.nan
    elif isinstance(window, Real) and not isinstance(window, bool):
        length = float(window)
    elif isinstance(window, str) and are_dates:
        length = _spelt_length(window)
    if not 0 <= length < (pd.Timedelta.max.total_seconds() if are_dates else np.inf):
        wanted = (
            "a length of time such as '3 days' or '2 months', since the log has dates"
            if are_dates
            else "a number from 0 up, in the units of the log's times"
        )
        raise DataError(f"window must be 'auto' or {wanted}; it cannot be {window!r}.")
    return length


def _spelt_length(text: str) -> float:
    if text.strip() == "0":
        return 0.0
    if match := re.fullmatch(r"\s*(\d+) *(month|year)s?\s*", text):
        return _seconds(int(match[1]), match[2])
    if match := re.fullmatch(rf"\s*(\d*\.?\d+) *({'|'.join(_SECONDS)})s?\s*", text):
        return _seconds(float(match[1]), match[2])
    if match := re.fullmatch(r"\s*(\d*\.?\d+) *(s|min|h|d|D|w|W)\s*", text):
        unit = next(unit for unit in _SECONDS if unit.startswith(match[2].lower()))
        return _seconds(float(match[1]), unit)
    return np.nan


def window_name(window: float, *, are_dates: bool) -> str:
    """Write "3 days" for a log with dates, and "0.2" for one with numbers."""
    if not are_dates or window == 0:
        return f"{window:g}"
    months = round(window / (_DAY * 365.25 / 12))
    number: float
    if months and _seconds(months, "month") == window:
        number, unit = (months, "month") if months % 12 else (months // 12, "year")
    else:
        unit = next((unit for unit, size in _SECONDS.items() if window % size == 0), "second")
        number = window / _SECONDS[unit]
    return f"{number:.10g} {unit}{'' if number == 1 else 's'}"
