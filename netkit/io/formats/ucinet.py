"""UCINET's DL text format."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import count
from netkit.io.formats.common.files import declared_nodes
from netkit.io.formats.common.tokens import add_named, number, split_tokens
from netkit.io.raw.stated_ties import StatedTies, numbered

_DATA = re.compile(r"\bdata\s*:|^[ \t]*data[ \t]*$", re.I | re.M)
_LABELS = re.compile(r"\b(?:(row|col|column|level|matrix)\s+)?labels\s*:(?!\s*embedded)", re.I)
_EMBEDDED = re.compile(r"\b(?:(row|col|column)\s+)?labels\s*[:=]?\s*embedded\b:?", re.I)
_SETTING = re.compile(r"\b(n|nr|nc|nm|format|diagonal)\s*(?:=\s*|\s)([^\s,]+)", re.I)
_FORMATS = {
    "fullmatrix": "full", "fm": "full", "upperhalf": "upper", "uh": "upper",
    "lowerhalf": "lower", "lh": "lower", "edgelist1": "edges", "el1": "edges",
    "nodelist1": "nodes", "nl1": "nodes",
    "edgelist2": "edges", "el2": "edges", "nodelist2": "nodes", "nl2": "nodes",
}  # fmt: skip


@dataclass(frozen=True)
class _Header:
    name: str
    n: int
    n_columns: int
    is_two_mode: bool
    n_matrices: int
    layout: str
    has_diagonal: bool
    labels: dict[str, list[str]]
    embedded: set[str]


def read_dl(text: str, name: str) -> dict[str, StatedTies]:
    """Read every matrix of a DL file."""
    start = _DATA.search(text)
    if start is None:
        raise DataError(f"{name} has no DATA: line, so it is not a complete DL file.")
    header, body = _header(text[: start.start()], name, len(text)), text[start.end() :]
    networks = (_lists if header.layout in ("edges", "nodes") else _matrices)(header, body)
    titles = header.labels.get("level", [])
    parts: dict[str, StatedTies] = {}
    for position, stated in enumerate(networks):
        add_named(
            parts, titles[position] if len(titles) == len(networks) else str(position + 1), stated
        )
    return parts


def _header(text: str, name: str, size: int) -> _Header:
    embedded: set[str] = set()
    for match in _EMBEDDED.finditer(text):
        embedded |= {match[1].lower()[:3]} if match[1] else {"row", "col"}
    settings_text, *blocks = _LABELS.split(_EMBEDDED.sub("", text))
    labels = {}
    for kind, block in zip(blocks[::2], blocks[1::2], strict=True):
        late = re.search(r"\b(format|diagonal|nm|n)\s*=", block, re.I)
        end = late.start() if late else len(block)
        settings_text += f" {block[end:]}"
        key = {"column": "col", "matrix": "level"}.get(kind := (kind or "row").lower(), kind)
        labels[key] = split_tokens(block[:end], commas=True)
    settings = {key.lower(): value.lower() for key, value in _SETTING.findall(settings_text)}
    n, n_columns = (
        declared_nodes(settings.get("n", settings.get(key, "")), name, size) for key in ("nr", "nc")
    )
    is_two_mode = (
        n != n_columns
        or settings.get("format", "").endswith("2")
        or (
            bool(labels.get("row") and labels.get("col"))
            and set(labels["row"]).isdisjoint(labels["col"])
        )
    )
    layout = _FORMATS.get(settings.get("format", "fm"))
    if layout is None:
        raise DataError(
            f"{name} has the format {settings['format']!r}; export it as fullmatrix, upperhalf, "
            "lowerhalf, an edgelist or a nodelist."
        )
    if not re.fullmatch(r"[1-9][0-9]{0,3}", settings.get("nm", "1")) or not (n and n_columns):
        raise DataError(f"N and NM in {name} must be positive whole numbers; correct them.")
    for kind in labels.keys() - {"level"}:
        if len(labels[kind]) != (expected := n_columns if kind == "col" else n):
            raise DataError(
                f"{name} has {count(len(labels[kind]), 'label')} for {count(expected, 'node')}; "
                "put quotes around labels that contain spaces."
            )
    has_diagonal = not settings.get("diagonal", "").startswith("a")
    if is_two_mode and (layout in ("upper", "lower") or not has_diagonal):
        raise DataError(f"{name} is two-mode, so its matrix must be given in full; correct it.")
    n_matrices = int(settings.get("nm", 1))
    return _Header(
        name, n, n_columns, is_two_mode, n_matrices, layout, has_diagonal, labels, embedded
    )


def _matrices(header: _Header, body: str) -> list[StatedTies]:
    # Rows wrap over lines, so only the count of tokens says where one ends.
    n, width, name = header.n, header.n_columns, header.name
    tokens = [token for token in split_tokens(body, commas=True) if token != "!"]
    cells = (n * width if header.layout == "full" else n * (n + 1) // 2) - n * (
        not header.has_diagonal
    )
    each = cells + n * ("row" in header.embedded) + width * ("col" in header.embedded)
    if len(tokens) != each * header.n_matrices:
        raise DataError(
            f"{name} has {len(tokens):,} values and labels after DATA:, but its header announces "
            f"{each * header.n_matrices:,}; correct N, NM or the data."
        )
    everything = np.ones((n, width), bool)
    is_given = {"upper": np.triu(everything), "lower": np.tril(everything)}.get(
        header.layout, everything
    )
    np.fill_diagonal(is_given, header.has_diagonal)
    stream, networks = iter(tokens), []
    for _ in range(header.n_matrices):
        rows, columns = header.labels.get("row"), header.labels.get("col")
        if "col" in header.embedded:
            columns = [next(stream) for _ in range(width)]
        matrix, embedded = np.zeros((n, width)), []
        for i in range(n):
            if "row" in header.embedded:
                embedded.append(next(stream))
            place = f"{name}, matrix row {i + 1}"
            matrix[i, is_given[i]] = [number(next(stream), place) for _ in range(is_given[i].sum())]
        rows = embedded or rows
        if header.is_two_mode or (rows and columns and set(rows).isdisjoint(columns)):
            networks.append(StatedTies.of_two_modes(matrix, rows, columns))
            continue
        if header.layout != "full":
            matrix = np.where(is_given, matrix, matrix.T)
        elif rows and columns:
            if sorted(rows) != sorted(columns) or len(set(rows)) < n:
                raise DataError(f"The rows and columns of {name} must have the same labels.")
            matrix = matrix[:, pd.Index(columns).get_indexer(rows)]
        networks.append(StatedTies.of_matrix(matrix, rows or columns))
    return networks


class _Nodes:
    """The nodes of one mode, which a list gives by number or by embedded label."""

    def __init__(self, n: int, labels: list[str], *, is_embedded: bool) -> None:
        self.n, self.labels, self.is_embedded = n, list(labels), is_embedded
        self.position = {label: i for i, label in enumerate(labels)}

    def find(self, token: str, place: str) -> int:
        """Return a node's position."""
        if self.is_embedded:
            if token not in self.position:
                self.position[token] = len(self.labels)
                self.labels.append(token)
            if len(self.labels) > self.n:
                raise DataError(f"{place} names {token!r}, one node more than N={self.n}.")
            return self.position[token]
        if not (re.fullmatch(r"[0-9]{1,9}", token) and 1 <= int(token) <= self.n):
            raise DataError(f"{place} has {token!r} where a node from 1 to {self.n:,} belongs.")
        return int(token) - 1

    def ids(self) -> list[str] | None:
        """Return a label for every node, if any has one."""
        unnamed = (f"unnamed {i + 1}" for i in range(self.n - len(self.labels)))
        return [*self.labels, *unnamed] if self.labels else None


def _lists(header: _Header, body: str) -> list[StatedTies]:
    labels, embedded = header.labels, header.embedded
    if header.is_two_mode:
        rows = _Nodes(header.n, labels.get("row", []), is_embedded="row" in embedded)
        columns = _Nodes(header.n_columns, labels.get("col", []), is_embedded="col" in embedded)
    else:
        named = labels.get("row") or labels.get("col", [])
        rows = columns = _Nodes(header.n, named, is_embedded=bool(embedded))
    relations: list[list[tuple[int, int, float]]] = [[]]
    for row, line in enumerate(body.strip().split("\n"), 1):
        tokens, place = split_tokens(line, commas=True), f"{header.name}, data line {row}"
        if tokens == ["!"]:
            relations.append([])
        elif tokens:
            sender, is_edge = rows.find(tokens[0], place), header.layout == "edges"
            if is_edge and len(tokens) > 3:
                raise DataError(f"{place} has more than two nodes and a value; quote its labels.")
            value = number(tokens[2], place) if is_edge and len(tokens) == 3 else 1.0
            others = tokens[1:2] if is_edge else tokens[1:]
            relations[-1] += [(sender, columns.find(token, place), value) for token in others]
    if len(relations) == header.n_matrices + 1 and not relations[-1]:
        relations.pop()
    if len(relations) != header.n_matrices:
        raise DataError(f"{header.name} has NM={header.n_matrices}; put ! between its lists.")
    unnamed = header.n - len(rows.labels) if rows.labels else 0
    note = f"Kept {count(unnamed, 'isolate')} that N counts but no line names."
    notes = [Note(note, "members", quotes_data=False)] if unnamed else []
    networks = []
    for ties in relations:
        table = np.array(ties, float).reshape(-1, 3)
        senders, receivers = table[:, :2].T.astype(np.int64)
        if header.is_two_mode:
            matrix = sparse.coo_array((table[:, 2], (senders, receivers)), (rows.n, columns.n))
            stated = StatedTies.of_two_modes(matrix, rows.ids(), columns.ids())
        else:
            ids = pd.Index(rows.ids(), dtype=object) if rows.labels else numbered(header.n)
            stated = StatedTies(ids, senders, receivers, table[:, 2], True, bool(rows.labels))
        networks.append(stated.noting(*notes))
    return networks
