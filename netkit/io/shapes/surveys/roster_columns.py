"""Blocks of columns that are headed by people, as in advice_7 or "Who helps you? [Ann]"."""

import re
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, replace

import numpy as np

from netkit.core.base.arrays import Mask
from netkit.io.raw.column import Column, header_key
from netkit.io.raw.values import MISSING, Cells, without_float_suffix
from netkit.io.shapes.common.candidates import TieTable
from netkit.io.shapes.common.headers import spelling_pattern
from netkit.io.shapes.common.wave_names import split_wave_mark
from netkit.io.shapes.surveys.respondents import ids_in

_NOBODY = ("other", "none", "nobody", "noone", "total", "sum", "count", "n", "text", "othertext")


@dataclass(frozen=True)
class Grid:
    """The person that each column asks about, by its place, and what the columns start with.

    `doubts` are neighbouring columns that could be people without a row.
    """

    prefix: str
    people: dict[int, str]
    is_in_row_order: bool = False
    doubts: tuple[str, ...] = ()

    @property
    def stem(self) -> str:
        """The question, without its wave."""
        return re.sub(r"[\W_]+(choice=)?$", "", split_wave_mark(self.prefix)[0])

    def cells(self, ties: TieTable) -> Cells:
        """Return the answers."""
        return ties.table.words[ties.table.codes[1:, list(self.people)]]

    def is_self(self, ids: Column) -> Mask:
        """Mark the cells in which respondents are asked about themselves."""
        people = np.array([*self.people.values()], object)
        return without_float_suffix(ids.cells)[0][:, None] == people


def _splits(name: str) -> Iterator[tuple[str, str]]:
    """Yield each way to cut a header into a question and a person, longest person first."""
    yield "", name
    if enclosed := re.fullmatch(r"(.*?\[)(.+)\]|(.*\(choice=)(.+)\)", name, re.S):
        yield enclosed[1] or enclosed[3], enclosed[2] or enclosed[4]
    for gap in re.finditer(r"[\W_]+", name):
        yield name[: gap.end()], name[gap.end() :]
    if numbered := re.fullmatch(r"(.*\D)(\d+)", name, re.S):
        yield numbered[1], numbered[2]


def grids_among(columns: list[Column], ids: Column, ties: TieTable) -> list[Grid]:
    """Find the blocks that have a column for most of `ids`."""
    own = ids_in(ids)
    known = own | ties.known_ids
    spellings = {header_key(person): person for person in sorted(known)} | {p: p for p in known}
    spellings.pop("", None)

    def person_called(label: str) -> str | None:
        forms = (label, header_key(label), label.lstrip("0") if label.isdecimal() else "")
        return next((spellings[form] for form in forms if form in spellings), None)

    headers = {c.place: c.name or "" for c in columns}
    if wording := ties.table.questions:  # a survey tool may name the person only there
        asked = {place: wording[place].rpartition(" - ")[2] for place in headers}
        stems = {place: re.sub(r"\d+$", "", name) for place, name in headers.items()}
        named = {stems[p] for p in headers if person_called(asked[p]) and not asked[p].isdecimal()}
        headers |= {p: f"{stems[p]}[{asked[p]}]" for p in headers if stems[p] in named}
    matched: dict[str, dict[int, str]] = {}
    for place, header in headers.items():
        cuts = [*_splits(header)]
        # An id such as "-4" starts with what is otherwise part of the separator.
        exact = [
            (p[:-1], p[-1] + rest)
            for p, rest in cuts
            if p and p[-1] + rest in known and not p[-1].isalnum()
        ]
        for prefix, label in (*cuts[:1], *exact, *cuts[1:]):
            is_wave = label.isdecimal() and re.search(r".[\W_\d](w|t|wave)$", prefix, re.I)
            if (person := person_called(label)) is not None and not is_wave:
                matched.setdefault(prefix, {})[place] = person
                break
    grids = [
        _with_absentees(Grid(prefix, people), headers, own, ties)
        for prefix, people in matched.items()
        if len(own.intersection(people.values())) >= max(2 if not prefix else 3, 0.6 * len(own))
    ]
    return grids or _in_row_order(headers, ids)


def _with_absentees(grid: Grid, headers: Mapping[int, str], own: Set[str], ties: TieTable) -> Grid:
    """Add the columns for people who have no row."""
    first, last, people, doubts = min(grid.people), max(grid.people), dict(grid.people), []
    patterns = {spelling_pattern(person) for person in people.values()}
    answers = {*grid.cells(ties).ravel(), *MISSING, "0", "1"}
    for place, header in headers.items():
        label = next((rest for start, rest in _splits(header) if start == grid.prefix), "")
        if (
            place in people
            or not label
            or header_key(label) in _NOBODY
            or label in ties.options.missing
        ):
            continue
        is_alike = spelling_pattern(label) in patterns
        is_answered = answers.issuperset(ties.headed[place].distinct)
        is_among = first < place < last or (grid.prefix != "" and "0" not in patterns)
        if (is_alike and any(map(str.isdigit, label))) or (is_among and is_answered):
            people[place] = label
        elif (
            is_answered
            and place in (first - 1, last + 1)
            and (is_alike or own - {*people.values()})
        ):
            doubts.append(label)
    return replace(grid, people=dict(sorted(people.items())), doubts=tuple(doubts))


def _in_row_order(headers: Mapping[int, str], ids: Column) -> list[Grid]:
    """Find columns that are numbered as the rows are, though the ids are something else."""
    numbered: dict[str, dict[int, int]] = {}
    for place, header in headers.items():
        if match := re.fullmatch(r"(.*\D)(\d{1,9})", header, re.S):
            numbered.setdefault(match[1], {})[place] = int(match[2])
    rows = without_float_suffix(ids.cells)[0]
    return [
        Grid(prefix, {place: rows[k - 1] for place, k in numbers.items()}, True)
        for prefix, numbers in numbered.items()
        if ids.is_unique
        and len(rows) > 2
        and sorted(numbers.values()) == list(range(1, len(rows) + 1))
    ]
