"""KONECT's edge lists, whose first line says what kind of network follows."""

import re
from dataclasses import replace

from netkit.io.formats.delimited import read_delimited
from netkit.io.raw.table import Table

FIRST_LINE = re.compile(r"\s*% ?(sym|asym|bip)[ \t]+[a-z]+\s*\n")

_KINDS = {"sym": "undirected", "asym": "directed", "bip": "two-mode"}
_COLUMNS = ("source", "target", "weight", "timestamp")


def read_konect(text: str, name: str, kind: str) -> Table:
    """Read the list under the names that the format gives its columns."""
    comments = re.match(r"\s*(?:%.*\n)*", text)
    assert comments is not None
    table = read_delimited("\n" * comments[0].count("\n") + text[comments.end() :], name)
    names = [*_COLUMNS, *(f"column {i + 1}" for i in range(len(_COLUMNS), len(table.header)))]
    return replace(table.under(names[: len(table.header)]), kind=_KINDS[kind])
