"""Template parameters, which may arrive as text from a command line."""

import json
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from netkit.core.base.errors import DataError


def from_command_line(text: str) -> Any:
    """Read a number, true, false, none, or a JSON list; anything else stays text."""
    words = {"true": True, "false": False, "none": None}
    if text.lower() in words:
        return words[text.lower()]
    if re.fullmatch(r"-?(0|[1-9]\d*)", text):
        return int(text)
    if re.fullmatch(r"-?(\d*\.\d+(e-?\d+)?|\d+e-\d+)", text):
        return float(text)
    try:
        return json.loads(text) if text.startswith("[") else text
    except ValueError:
        return text


def several_from_command_line(text: str) -> list[Any]:
    """Read "a,b,c", or a JSON list for values that hold commas."""
    whole = from_command_line(text)
    return (
        whole
        if isinstance(whole, list)
        else [from_command_line(part.strip()) for part in text.split(",")]
    )


def numbers(name: str, value: Any) -> list[Any]:
    """Read 3, "1-10", "1,2.5,5" or a list."""
    if not isinstance(value, str):
        return list(value) if isinstance(value, Iterable) else [value]
    found: list[float] = []
    for part in value.strip("[]").split(","):
        if match := re.fullmatch(r"\s*(\d{1,4})\s*(?:-\s*(\d{1,4})\s*)?", part):
            found += range(int(match[1]), int(match[2] or match[1]) + 1)
        elif re.fullmatch(r"\s*\d*\.\d+\s*", part):
            found.append(float(part))
        else:
            raise DataError(f"{name} must look like 3, 1-10 or 1,2,5, not {value!r}.")
    return found


def names(value: Any, columns: pd.Index, separator: str = ",") -> list[Any]:
    """Read a list of columns; a column's own name wins over splitting at `separator`."""
    if isinstance(value, list):
        return [item if isinstance(item, list) else str(item) for item in value]
    text = str(value)
    return [text] if text in columns else [part.strip() for part in text.split(separator)]


def name_sets(value: Any, columns: pd.Index) -> list[list[Any]]:
    """Read "age,x+y" as the sets [age] and [x, y], each once."""
    sets = (tuple(names(joined, columns, "+")) for joined in names(value, columns))
    return [list(each) for each in dict.fromkeys(sets)]


def attribute_names(value: Any, columns: pd.Index) -> list[Any] | None:
    """Read a list of attributes where each stands alone, also those joined by "+"."""
    return None if value is None else [name for each in name_sets(value, columns) for name in each]


def named_numbers(name: str, value: Any) -> dict[str, Any]:
    """Read "alcohol=3,smoking=2" or a mapping."""
    if value is None or isinstance(value, dict):
        return value or {}
    try:
        pairs = (part.rsplit("=", 1) for part in str(value).split(","))
        return {key.strip(): float(number) for key, number in pairs}
    except ValueError:
        raise DataError(f"{name} must look like alcohol=3,smoking=2, not {value!r}.") from None
