"""Words and numbers in the free-form text formats."""

import math
import re
from typing import TypeVar

from netkit.core.base.errors import DataError
from netkit.io.raw.values import MISSING, NUMBER

_Item = TypeVar("_Item")


def split_tokens(line: str, *, commas: bool) -> list[str]:
    """Split at spaces, and perhaps commas, except inside double quotes."""
    pattern = r'"([^"]*)"|([^\s,]+)' if commas else r'"([^"]*)"|(\S+)'
    return [quoted or bare for quoted, bare in re.findall(pattern, line)]


def number(token: str, place: str) -> float:
    """Read a finite number, or NaN for a missing one."""
    if token in MISSING:
        return math.nan
    spelt = token.replace(",", ".")
    if not NUMBER.fullmatch(spelt) or not math.isfinite(float(spelt)):
        raise DataError(f"{place} has {token[:40]!r} where a number belongs; correct it.")
    return float(spelt)


def add_named(items: dict[str, _Item], name: str, item: _Item) -> None:
    """Add an item, numbering its name if that is taken."""
    key, copy = name, 1
    while key in items:
        copy += 1
        key = f"{name} ({copy})"
    items[key] = item
