"""Tables and values as strict JSON that keeps their types."""

import datetime as dt
import math
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError

_ZONED_DATES = re.compile(r"datetime64\[(?P<unit>\w+), (?P<zone>.+)\]")

# A value that JSON lacks is stored as {tag: content}. Subclasses come before their bases.
_TAGS: dict[str, tuple[type, Callable[[Any], Any], Callable[[Any], Any]]] = {
    "na": (type(pd.NA), lambda _: None, lambda _: pd.NA),
    "nat": (type(pd.NaT), lambda _: None, lambda _: pd.NaT),
    "float": (float, str, float),
    "decimal": (Decimal, str, Decimal),
    "timestamp": (dt.datetime, lambda v: v.isoformat(), pd.Timestamp),
    "date": (dt.date, lambda v: v.isoformat(), dt.date.fromisoformat),
    "time": (dt.time, lambda v: v.isoformat(), dt.time.fromisoformat),
    "timedelta": (dt.timedelta, lambda v: pd.Timedelta(v).value, pd.Timedelta),
    "period": (
        pd.Period,
        lambda v: [v.ordinal, v.freqstr],
        lambda v: pd.Period(ordinal=v[0], freq=v[1]),
    ),
    "interval": (
        pd.Interval,
        lambda v: dump_value([v.left, v.right, v.closed]),
        lambda v: pd.Interval(*load_value(v)),
    ),
    "tuple": (tuple, lambda v: dump_value(list(v)), lambda v: tuple(load_value(v))),
    "set": (set, lambda v: dump_value(list(v)), lambda v: set(load_value(v))),
    "dict": (dict, lambda v: dump_value(list(v.items())), lambda v: dict(load_value(v))),
    "array": (np.ndarray, lambda v: dump_value(v.tolist()), lambda v: np.array(load_value(v))),
}


def dump_value(value: Any) -> Any:
    """Convert one value."""
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, list):
        return [dump_value(item) for item in value]
    for tag, (kind, dump, _) in _TAGS.items():
        if isinstance(value, kind):
            return {tag: dump(value)}
    raise DataError(f"a value of type {type(value).__name__} cannot be stored")


def load_value(stored: Any) -> Any:
    """Undo `dump_value`."""
    if isinstance(stored, dict):
        ((tag, content),) = stored.items()
        return _TAGS[tag][2](content)
    return [load_value(item) for item in stored] if isinstance(stored, list) else stored


def dump_column(values: pd.Series | pd.Index) -> dict[str, Any]:
    """Convert a column with its dtype."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        labels = pd.Categorical(values)
        return {
            "categories": dump_column(labels.categories.rename(values.name)),
            "codes": labels.codes.tolist(),
            "ordered": bool(labels.ordered),
        }
    try:
        stored = {"dtype": str(values.dtype), "values": dump_value(values.tolist())}
        if not isinstance(values.dtype, np.dtype | pd.StringDtype):
            _check_loads(stored)
        return stored
    except DataError as error:
        raise DataError(f"In {values.name!r}, {error}; turn it into text or numbers.") from None


def _check_loads(stored: dict[str, Any]) -> None:
    """Refuse one of pandas' own types that it cannot make again from the name that it gave it."""
    try:
        load_column(stored)
    except (TypeError, ValueError):
        raise DataError(f"values of type {stored['dtype']} cannot be stored") from None


def load_column(stored: dict[str, Any]) -> pd.Series:
    """Undo `dump_column`."""
    if "categories" in stored:
        levels = load_column(stored["categories"])
        categories = pd.Index(levels, dtype=levels.dtype, tupleize_cols=False)
        return pd.Series(pd.Categorical.from_codes(stored["codes"], categories, stored["ordered"]))
    values = pd.Series(load_value(stored["values"]), dtype=object)
    if dates := _ZONED_DATES.fullmatch(stored["dtype"]):
        return _in_zone(values, dates["unit"], dates["zone"])
    # Before pandas 3, "str" would turn a missing value into the text "nan".
    return (
        values.astype(stored["dtype"]).where(values.notna())
        if stored["dtype"] == "str"
        else values.astype(stored["dtype"])
    )


def _in_zone(values: pd.Series, unit: str, zone_name: str) -> pd.Series:
    """Give dates their time zone again. Each was stored with its offset from UTC.

    Where this computer does not know the zone by its name, the dates keep those offsets.
    """
    instants = values.astype(pd.DatetimeTZDtype(unit, "UTC"))
    offsets = [date.utcoffset() for date in values.dropna()]
    for zone in _spellings_of(zone_name):
        # pandas 2 raises the last of these for the zones of dateutil 4.
        with suppress(TypeError, ValueError, LookupError, OSError, AttributeError):
            dates = instants.dt.tz_convert(zone)
            if [date.utcoffset() for date in dates.dropna()] == offsets:
                return dates
    if len(set(offsets)) > 1:
        return values
    return instants.dt.tz_convert(dt.timezone(offsets[0])) if offsets else instants


def _spellings_of(zone_name: str) -> list[str]:
    """List the names by which pandas may know a zone. It stores one of dateutil's by its repr."""
    file = re.fullmatch(r"tzfile\('(?:.*zoneinfo/)?([A-Za-z][\w+/-]*)'\)", zone_name)
    return [f"dateutil/{file[1]}", file[1]] if file else [zone_name]


def dump_frame(frame: pd.DataFrame) -> dict[str, Any]:
    """Convert a table, without its index."""
    columns = [[dump_value(name), dump_column(values)] for name, values in frame.items()]
    return {"n_rows": len(frame), "columns": columns}


def load_frame(stored: dict[str, Any]) -> pd.DataFrame:
    """Undo `dump_frame`."""
    columns = {load_value(name): load_column(column) for name, column in stored["columns"]}
    return pd.DataFrame(columns, index=range(stored["n_rows"]))
