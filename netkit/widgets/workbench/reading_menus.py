"""The reading options as menus: what each is called, and what it offers for given files."""

from collections.abc import Callable, Iterable, Mapping
from textwrap import shorten
from typing import Any, NamedTuple

from netkit.core.base.errors import as_list
from netkit.io.raw.values import NUMBER
from netkit.io.shapes.events.log import ROLES
from netkit.io.shapes.surveys.nomination_columns import CODE
from netkit.widgets.workbench.file_preview import FilePreview, Heading

Entries = list[tuple[str, Any]]
_MOST_ENTRIES = 500


class Menu(NamedTuple):
    """One option. What is picked replaces its value, or if it `adds`, joins a list or mapping."""

    label: str
    entries: Callable[[FilePreview], Entries]
    adds: bool = False
    unset: str = "automatic"


def joined(old: Any, new: Any) -> Any:
    """Add to a list or to a mapping of lists; any other value replaces the old one."""
    if isinstance(new, Mapping):
        old = old or {}
        return {**old, **{key: joined(old.get(key), value) for key, value in new.items()}}
    if isinstance(new, list) and old is not None:
        return list(dict.fromkeys([*as_list(old), *new]))
    return new


def in_words(value: Any) -> str:
    """Spell an option's value for someone who does not program."""
    if isinstance(value, Mapping):
        return "; ".join(f"{key} = {in_words(each)}" for key, each in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(map(str, as_list(value)))


def _fixed(entries: Mapping[str, Any]) -> Callable[[FilePreview], Entries]:
    return lambda preview: list(entries.items())


def _plain(values: Iterable[Any]) -> Entries:
    return [(str(value), value) for value in values]


def _listed(entries: Entries) -> Entries:
    return [(label, [value]) for label, value in entries]


def _named(heading: Heading) -> str:
    return heading.option if isinstance(heading.option, str) else f"column {heading.option}"


def _columns(headings: Iterable[Heading]) -> Entries:
    return [
        (f"{_named(each)} ({shorten(', '.join(each.examples), 30, placeholder='')}…)", each.option)
        for each in headings
    ]


def _values(pairs: Iterable[tuple[Heading, str]]) -> Entries:
    entries = [(f"{_named(each)} = {value}", {each.option: [value]}) for each, value in pairs]
    return entries[:_MOST_ENTRIES]


def _levels(headings: Iterable[Heading]) -> list[tuple[Heading, str]]:
    return [(each, value) for each in headings if each.has_few for value in sorted(each.counts)]


def _codes(preview: FilePreview) -> Entries:
    return _listed(_plain(preview.tie_values))


def _node_codes(preview: FilePreview) -> Entries:
    pairs = [(each, value) for each in preview.people for value in each.suspects]
    pairs.sort(
        key=lambda pair: (pair[0].option not in preview.attributes, not CODE.fullmatch(pair[1]))
    )
    return _values(pairs)


def _numbers(preview: FilePreview) -> list[str]:
    return [value for value in preview.tie_values if NUMBER.fullmatch(value)]


def _numeric_codes(preview: FilePreview) -> Entries:
    return _listed(_plain(_numbers(preview)))


def _thresholds(preview: FilePreview) -> Entries:
    found = {float(value) for value in _numbers(preview) if value.replace(".", "", 1).isdecimal()}
    return [(f"{number:g}", number) for number in sorted(found - {0})]


def _attributes(preview: FilePreview) -> Entries:
    return _listed(_plain(preview.attributes))


def _groups(preview: FilePreview) -> Entries:
    return [*_plain(preview.attributes), ("no groups", False)]


_DIRECTIONS = {"directed": True, "undirected": False}
_LIMITS = {str(number): number for number in range(1, 31)}
_SHAPES = {
    "a row per tie": "edges",
    "a matrix": "matrix",
    "a row per respondent, who names people": "nominations",
    "a row per respondent, a column per person": "roster",
    "a node and its neighbours on each line": "adjacency",
}
_TWO_MODE = {
    "tie the rows": "rows", "tie the columns": "columns", "keep both kinds": "keep",
    "all are of one kind": False,
}  # fmt: skip
_ENCODINGS = {
    "Unicode (UTF-8)": "utf-8", "Western European": "cp1252", "Central European": "cp1250",
    "Cyrillic": "cp1251", "Greek": "cp1253", "Turkish": "cp1254", "Hebrew": "cp1255",
    "Arabic": "cp1256", "Japanese": "cp932", "Simplified Chinese": "gb18030",
    "Traditional Chinese": "big5", "Korean": "cp949", "Old Macintosh": "mac_roman",
}  # fmt: skip
_SPLITS = {f"{share:.0%} of the events": share for share in (0.25, 0.4, 0.6, 0.75, 0.9)}

# By tab, and then by option.
MENUS = {
    "Shape": {
        "part": Menu("Sheets of ties", lambda o: _listed(_plain(o.parts)), adds=True),
        "node_part": Menu("Sheet of people", lambda o: _plain(o.node_parts)),
        "shape": Menu("The table is", _fixed(_SHAPES)),
        "header": Menu("The first row holds", _fixed({"column names": True, "data": False})),
        "directed": Menu("Ties are", _fixed(_DIRECTIONS), unset="as the file suggests"),
        "two_mode": Menu("Two kinds of node", _fixed(_TWO_MODE)),
        "merge": Menu("Waves or relations", _fixed({"make one network": True}), unset="stay apart"),
        "encoding": Menu("Letters", _fixed(_ENCODINGS)),
    },
    "Columns": {
        "id_column": Menu("Ids", lambda o: _listed(_columns(o.columns)), adds=True),
        "nominations": Menu("People named", lambda o: _listed(_columns(o.ties)), adds=True),
        "source": Menu("Ties go from", lambda o: _columns(o.ties)),
        "target": Menu("Ties go to", lambda o: _columns(o.ties)),
        "weight": Menu("Strength or answer", lambda o: [*_columns(o.ties), ("none", False)]),
        "wave": Menu("Waves", lambda o: _columns(each for each in o.columns if each.has_few)),
        "where": Menu("Only rows with", lambda o: _values(_levels(o.ties)), True, "all rows"),
        "categorical": Menu("Numbers as labels", _attributes, adds=True),
    },
    "Codes": {
        "missing": Menu("No answer on ties", _codes, True, "none"),
        "node_missing": Menu("No answer on people", _node_codes, True, "none"),
        "tie_values": Menu("Answers that are ties", _codes, adds=True),
        "threshold": Menu("Weakest tie", _thresholds, unset="any"),
        "nonrespondents": Menu(
            "Did not take part",
            lambda o: [(f"{e.option} = {v}", f"{e.option}={v}") for e, v in _levels(o.people)],
        ),
        "codes": Menu("Set of codes", _fixed({"RSiena's 9, 10 and 11": "rsiena"}), unset="none"),
        "structural_zero": Menu("Impossible tie", _numeric_codes, True, "none"),
        "structural_one": Menu("Tie by design", _numeric_codes, True, "none"),
    },
    "Design": {
        "groups": Menu("Ties only within", _groups, unset="as read"),
        "max_nominations": Menu("Most names allowed", _fixed(_LIMITS), unset="as read"),
        "never_decreases": Menu("Can only rise", _attributes, True, "as read"),
    },
    "Events": {
        "columns": Menu(
            "Columns",
            lambda o: [(f"{r} = {_named(e)}", {r: e.option}) for r in ROLES for e in o.events],
            adds=True,
        ),
        "dayfirst": Menu("Dates start with", _fixed({"the day": True, "the month": False})),
        "split": Menu("Later period, after", _fixed(_SPLITS), unset="half of the events"),
    },
}  # fmt: skip
