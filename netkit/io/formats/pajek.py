"""Pajek networks (.net) and projects (.paj)."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import listing
from netkit.io.formats.common.files import declared_nodes
from netkit.io.formats.common.spells import MAX_WAVES, Spell, turning_points, wave_titles
from netkit.io.formats.common.tokens import add_named, number, split_tokens
from netkit.io.raw.stated_ties import StatedTies, numbered

_TIE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_ATTRIBUTE_SECTIONS = ("partition", "vector")
_RELATION = re.compile(r":\s*(\d+)\s*(.*)")
_RELATION_OF_ROW = re.compile(r"(\d+):")

_TIMES = re.compile(r"\s\[([\d\s,*-]+)\]\s*$")

_Spells = tuple[Spell, ...]
_Tie = tuple[int, int, float, bool, _Spells]


@dataclass
class _Section:
    keyword: str
    argument: str
    rows: list[tuple[str, list[str]]] = field(default_factory=list)  # each one's place and tokens
    spells: dict[str, _Spells] = field(default_factory=dict)  # by place


@dataclass
class _Graph:
    title: str
    n: int
    n_first_mode: int
    labels: dict[int, str]
    spells: dict[int, _Spells] = field(default_factory=dict)
    relations: dict[str, list[_Tie]] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    columns: dict[str, pd.Series] = field(default_factory=dict)


def read_pajek(text: str, name: str, *, merge: bool) -> dict[str, Callable[[], StatedTies]]:
    """Read every relation of every network, with the partitions and vectors that follow it.

    A network with time marks has a part for each time, unless they are to `merge`.
    """
    graphs: list[_Graph] = []
    title, unused, is_network = "", [], True
    vectors: list[_Section] = []
    for section in _sections(text, name):
        if section.keyword == "network":
            title, is_network = section.argument, True
        elif section.keyword == "vertices" and is_network:
            graphs.append(_vertices(section, title, name, len(text)))
        elif section.keyword == "vertices":
            vectors[-1].rows += section.rows
        elif section.keyword in _TIE_SECTIONS:
            if not graphs:
                raise DataError(f"{name} lists ties before its *Vertices line; add that line.")
            _add_ties(graphs[-1], section, name)
        else:
            vectors.append(section)
            is_network = is_network and not graphs and section.keyword not in _ATTRIBUTE_SECTIONS
    if not graphs:
        raise DataError(f"{name} has no *Vertices line, so it is not a Pajek network.")
    for section in vectors:
        # A project does not say which network a vector belongs to; only its length does.
        fitting = [graph for graph in graphs if graph.n == len(section.rows) > 0]
        if section.keyword not in _ATTRIBUTE_SECTIONS or not fitting:
            unused.append(f"*{section.keyword} {section.argument}".strip())
            continue
        for graph in fitting:
            label = re.sub(r"\.(clu|vec)$", "", section.argument) or section.keyword
            add_named(graph.columns, label, _attribute(section))
    notes = [Note(f"Sections of {name} not used: {listing(unused)}.", "file")] if unused else []
    parts: dict[str, Callable[[], StatedTies]] = {}
    for graph in graphs:
        times = {} if merge else _times(graph)
        for relation, ties in (graph.relations or {"": []}).items():
            own = graph.titles.get(relation) or relation
            label = " ".join(filter(None, [graph.title if len(graphs) > 1 or not own else "", own]))
            waves: dict[Any, str] = {None: label or "network"}
            for time, wave in (wave_titles(waves[None], times, name) or waves).items():
                read: Callable[[], StatedTies] = partial(_stated, graph, ties, time, name, notes)
                add_named(parts, wave, read)
    return parts


def _sections(text: str, name: str) -> Iterator[_Section]:
    section = None
    for row, line in enumerate(map(str.strip, text.split("\n")), 1):
        if header := re.match(r"\*\s*([A-Za-z]*)(.*)", line):
            if section is not None:
                yield section
            section = _Section(header[1].lower(), header[2].strip().strip('"'))
        elif line and not line.startswith(("%", "/*", "#")) and section is not None:
            place = f"{name}, line {row}"
            if times := "[" in line and _TIMES.search(line):
                line, section.spells[place] = line[: times.start()], _spells(times[1], place)
            section.rows.append((place, split_tokens(line, commas=False)))
    if section is not None:
        yield section


def _spells(marks: str, place: str) -> _Spells:
    """Read times such as "1-3,5,7-*"."""
    found = [
        re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}|\*))?", m) for m in "".join(marks.split()).split(",")
    ]
    if not all(found):
        raise DataError(f"{place} has the times [{marks}]; write them as in [1-3,5,7-*].")
    return tuple(Spell(int(m[1]), float((m[2] or m[1]).replace("*", "inf"))) for m in found if m)


def _times(graph: _Graph) -> dict[float, str]:
    marked = {*graph.spells.values(), *(t[4] for ties in graph.relations.values() for t in ties)}
    times = turning_points(spell for spells in marked for spell in spells)
    if times and times[-1] - times[0] < MAX_WAVES:  # Pajek counts every step in between
        times = list(range(int(times[0]), int(times[-1]) + 1))
    return {time: f"{time:.0f}" for time in times} if len(times) > 1 else {}


def _is_on(spells: _Spells, time: float | None) -> bool:
    return time is None or not spells or any(spell.covers(time) for spell in spells)


def _vertices(section: _Section, title: str, name: str, size: int) -> _Graph:
    sizes = [declared_nodes(each, name, size) for each in section.argument.split()[:2] or [""]]
    graph = _Graph(title, sizes[0], sizes[1] if len(sizes) > 1 else 0, {})
    for place, tokens in section.rows:
        vertex = _vertex(tokens[0], graph, place)
        if vertex in graph.labels:
            raise DataError(f"{place} lists vertex {vertex + 1} again; is an *Arcs line missing?")
        graph.labels[vertex] = tokens[1].strip() if len(tokens) > 1 else ""
        graph.spells[vertex] = section.spells.get(place, ())
    return graph


def _vertex(token: str, graph: _Graph, place: str) -> int:
    if not (re.fullmatch(r"[0-9]{1,9}", token) and 1 <= int(token) <= graph.n):
        raise DataError(f"{place} has {token!r} where a vertex from 1 to {graph.n:,} belongs.")
    return int(token) - 1


def _add_ties(graph: _Graph, section: _Section, name: str) -> None:
    header = _RELATION.match(section.argument)
    relation = header[1] if header else ""
    if header and header[2]:
        graph.titles[relation] = header[2].strip('"')
    if header:
        graph.relations.setdefault(relation, [])
    if section.keyword == "matrix":
        graph.relations.setdefault(relation, []).extend(_matrix(graph, section, name))
        return
    is_arc = section.keyword.startswith("arcs")
    for place, tokens in section.rows:
        if own := _RELATION_OF_ROW.fullmatch(tokens[0]):
            tokens = tokens[1:]
        ties = graph.relations.setdefault(own[1] if own else relation, [])
        is_list = section.keyword.endswith("list")
        if len(tokens) < (1 if is_list else 2):
            raise DataError(f"{place} needs two vertices for a tie.")
        sender, spells = _vertex(tokens[0], graph, place), section.spells.get(place, ())
        if is_list:
            ties += [
                (sender, _vertex(token, graph, place), 1.0, is_arc, spells) for token in tokens[1:]
            ]
            continue
        # Drawing options, such as "c Blue", may stand where the value would.
        has_value = len(tokens) > 2 and (
            tokens[2] == "NA" or not re.match(r"[A-Za-z\[]", tokens[2])
        )
        value = number(tokens[2], place) if has_value else 1.0
        ties.append((sender, _vertex(tokens[1], graph, place), value, is_arc, spells))


def _matrix(graph: _Graph, section: _Section, name: str) -> list[_Tie]:
    values = np.array([number(token, place) for place, row in section.rows for token in row])
    first = graph.n_first_mode
    shape = (first or graph.n, graph.n - first)
    if shape[1] < 0 or len(values) != shape[0] * shape[1]:
        raise DataError(f"The *Matrix of {name} has {len(values):,} values, not one per pair.")
    matrix = values.reshape(shape)
    is_arc = not first and not np.array_equal(matrix, matrix.T, equal_nan=True)
    pairs = np.argwhere(matrix if is_arc or first else np.triu(matrix))
    return [(i, j + first, matrix[i, j], is_arc, ()) for i, j in pairs]


def _attribute(section: _Section) -> pd.Series:
    values = pd.Series([number(tokens[0], place) for place, tokens in section.rows])
    if section.keyword == "vector":
        return values
    return values.map("{:.0f}".format, na_action="ignore").astype("category")


def _stated(
    graph: _Graph, ties: list[_Tie], time: float | None, name: str, remarks: list[Note]
) -> StatedTies:
    ids, columns, notes = numbered(graph.n), dict(graph.columns), list(remarks)
    has_labels = any(label not in ("", str(i + 1)) for i, label in graph.labels.items())
    if has_labels:
        labels = pd.Index([graph.labels.get(i) or ids[i] for i in range(graph.n)], dtype=object)
        if labels.is_unique:
            ids = labels
        else:
            add_named(columns, "label", pd.Series(labels, dtype="category"))
            notes.append(
                Note(
                    f"Labels repeat in {name}, so the vertex numbers are the ids.",
                    "ids",
                    quotes_data=False,
                )
            )
    table = np.array([tie[:4] for tie in ties if _is_on(tie[4], time)], float).reshape(-1, 4)
    senders, receivers = table[:, :2].T.astype(np.int64)
    stated = StatedTies(ids, senders, receivers, table[:, 2], True, has_labels or bool(columns))
    attributes = pd.DataFrame(columns).set_axis(ids) if columns else None
    is_absent = np.zeros(graph.n, bool)
    is_absent[list(graph.spells)] = [not _is_on(spells, time) for spells in graph.spells.values()]
    is_absent[senders] = is_absent[receivers] = False
    modes = np.arange(graph.n) >= graph.n_first_mode if 0 < graph.n_first_mode < graph.n else None
    stated = replace(stated, attributes=attributes, second_mode=modes).without_members(is_absent)
    return stated.stating(table[:, 3] == 1).noting(*notes)
