"""What is in the chosen files, however they are read: their sheets, columns and values."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from netkit.core.base.errors import DataError, as_list
from netkit.io.formats.detect import Part, as_table, open_source
from netkit.io.options import ReadOptions
from netkit.io.raw.column import Column
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.values import NUMBER
from netkit.io.shapes.common.headers import starts_with_header
from netkit.io.shapes.common.non_data_rows import strip_non_data_rows
from netkit.io.shapes.surveys.nomination_columns import CODE
from netkit.widgets.workbench.data_origin import Files, stamp_of

_MOST_PARTS, _FEW, _MOST_VALUES = 50, 12, 200


class Heading(NamedTuple):
    """A column: what chooses it, its first values, and its commonest with their counts."""

    option: str | int
    examples: list[str]
    counts: dict[str, int]

    @property
    def has_few(self) -> bool:
        """Whether its values are few enough to list."""
        return len(self.counts) <= _FEW

    @property
    def suspects(self) -> list[str]:
        """What may be codes: all of a few values, or else odd numbers and words among numbers."""
        words = [value for value in self.counts if not NUMBER.fullmatch(value)]
        odd = [value for value in self.counts if CODE.fullmatch(value) or value == "0"]
        if self.has_few:
            return sorted(self.counts)
        return odd + words if len(words) <= 3 else odd


Sheets = Mapping[str, Sequence[Heading]]


@dataclass(frozen=True)
class FilePreview:
    """The parts and columns that reading options can name. It is empty for data already read."""

    parts: Sequence[str] = ()
    node_parts: Sequence[str] = ()
    ties: Sequence[Heading] = ()
    people: Sequence[Heading] = ()
    events: Sequence[Heading] = ()
    attributes: Sequence[Any] = ()

    @classmethod
    def of(cls, files: Files) -> "FilePreview":
        """Look into the files, within the sheets that the options choose."""
        options = files.options

        def sheets(path: Path | None, header: bool | None = None) -> Sheets:
            if path is None:
                return {}
            return _sheets(path, stamp_of(path), options.get("encoding"), header)

        ties = sheets(files.ties[0], options.get("header"))
        nodes = sheets(files.others.get("nodes")) or ties
        own = _headings(ties, options.get("part"))
        people = _headings(nodes, options.get("node_part"))
        if nodes is ties:  # a nomination sheet has attributes too
            people = _distinct([*own, *people])
        return cls(
            parts=list(ties) if len(ties) > 1 else [],
            node_parts=list(nodes) if len(nodes) > 1 else [],
            ties=own,
            people=people,
            events=_headings(sheets(files.others.get("events")), None),
            attributes=[each.option for each in people if isinstance(each.option, str)],
        )

    @property
    def columns(self) -> list[Heading]:
        """The columns of the ties, and then the others of the people."""
        return _distinct([*self.ties, *self.people])

    @property
    def tie_values(self) -> list[str]:
        """The values among the ties: likely codes first, and then the commonest."""
        counts: Counter[str] = sum((Counter(each.counts) for each in self.ties), Counter())
        own = [each for each in self.ties if each.option not in self.attributes] or self.ties
        likely = {value for each in own for value in each.suspects}
        order = sorted(counts, key=lambda v: (v not in likely, not CODE.fullmatch(v), -counts[v]))
        return order[:_MOST_VALUES]


def _headings(sheets: Sheets, chosen: Any) -> list[Heading]:
    titles = [title for title in as_list(chosen) if title in sheets] or list(sheets)
    return _distinct(heading for title in titles for heading in sheets[title])


def _distinct(headings: Iterable[Heading]) -> list[Heading]:
    first: dict[str | int, Heading] = {}
    for heading in headings:
        first.setdefault(heading.option, heading)
    return list(first.values())


@lru_cache(8)
def _sheets(path: Path, _stamp: object, encoding: str | None, header: bool | None) -> Sheets:
    """Preview each part. Why one cannot be opened is for the reader to say."""
    sheets: dict[str, list[Heading]] = {}
    with suppress(DataError):
        contents = open_source(path, "ties", ReadOptions(encoding=encoding))
        sheets = {title: [] for title in (*contents.parts, *contents.node_values)}
        for title in list(contents.parts)[:_MOST_PARTS]:
            with suppress(DataError):
                sheets[title] = _of_part(contents.get(title), header)
    return sheets


def _of_part(part: Part, header: bool | None) -> list[Heading]:
    if isinstance(part, StatedTies):
        values = np.unique(part.values[np.isfinite(part.values)])[:_MOST_VALUES]
        spelt = [f"{value:.15g}" for value in values]
        weights = Heading("weight", spelt[:3], dict.fromkeys(spelt, 1))
        return [weights, *(_heading(column, column.option) for column in part.details)]
    table = strip_non_data_rows(as_table(part, "the file"), header=header)
    if header is None:
        header = len(table.codes) < 2 or starts_with_header(table, set())[0]
    columns = table.columns(has_header=header)
    names = Counter(column.name for column in columns)
    return [_heading(c, c.option if names[c.name] == 1 else c.number) for c in columns]


def _heading(column: Column, option: str | int) -> Heading:
    used, counts = np.unique(column.codes[column.codes > 0], return_counts=True)
    top = np.argsort(-counts, kind="stable")[:_MOST_VALUES]
    commonest = dict(zip(map(str, column.words[used[top]]), counts[top].tolist(), strict=True))
    return Heading(option, column.sample[:3], commonest)
