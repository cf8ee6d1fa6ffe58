"""UCINET's DL text format."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netkit.core.errors import DataError
from netkit.core.notes import Note
from netkit.core.text import count
from netkit.io.formats.files import declared_nodes
from netkit.io.formats.stated_ties import StatedTies, numbered
from netkit.io.formats.tokens import add_named, number, split_tokens

_DATA = re.compile(r"\bdata\s*:|^[ \t]*data[ \t]*$", re.I | re.M)
_LABELS = re.compile(r"\b(?:(row|col|column|level|matrix)\s+)?labels\s*:(?!\s*embedded)", re.I)
_EMBEDDED = re.compile(r"\b(?:(row|col|column)\s+)?labels\s*[:=]?\s*embedded\b:?", re.I)
_SETTING = re.compile(r"\b(n|nr|nc|nm|format|diagonal)\s*(?:=\s*|\s)([^\s,]+)", re.I)
_FORMATS = {
    "fullmatrix": "full", "fm": "full", "upperhalf": "upper", "uh": "upper",
    "lowerhalf": "lower", "lh": "lower", "edgelist1": "edges", "el1": "edges",
    "nodelist1": "nodes", "nl1": "nodes",
}  # fmt: skip


@dataclass(frozen=True)
class _Header:
    name: str
    n: int
    n_matrices: int
    layout: str
    has_diagonal: bool
    labels: dict[str, list[str]]
    embedded: set[str]


def read_dl(text: str, name: str) -> dict[str, StatedTies]:
    """Read every matrix of a one-mode DL file."""
    start = _DATA.search(text)
    if start is None:
        raise DataError(f"{name} has no DATA: line, so it is not a complete DL file.")
    header, body = _header(text[: start.start()], name), text[start.end() :]
    networks = (_lists if header.layout in ("edges", "nodes") else _matrices)(header, body)
    titles = header.labels.get("level", [])
    parts: dict[str, StatedTies] = {}
    for position, stated in enumerate(networks):
        add_named(
            parts, titles[position] if len(titles) == len(networks) else str(position + 1), stated
        )
    return parts


def _header(text: str, name: str) -> _Header:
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
    if "n" not in settings and settings.get("nr") != settings.get("nc"):
        raise DataError(f"{name} is a two-mode matrix; netkit needs ties among one set of nodes.")
    n = declared_nodes(settings.get("n", settings.get("nr", "")), name)
    layout = _FORMATS.get(settings.get("format", "fm"))
    if layout is None:
        raise DataError(
            f"{name} has the format {settings['format']!r}; export it as fullmatrix, upperhalf, "
            "lowerhalf, edgelist1 or nodelist1."
        )
    if not re.fullmatch(r"[1-9][0-9]{0,3}", settings.get("nm", "1")) or n == 0:
        raise DataError(f"N and NM in {name} must be positive whole numbers; correct them.")
    for kind in labels.keys() - {"level"}:
        if len(labels[kind]) != n:
            raise DataError(
                f"{name} has {count(len(labels[kind]), 'label')} for {count(n, 'node')}; put "
                "quotes around labels that contain spaces."
            )
    has_diagonal = not settings.get("diagonal", "").startswith("a")
    return _Header(name, n, int(settings.get("nm", 1)), layout, has_diagonal, labels, embedded)


def _matrices(header: _Header, body: str) -> list[StatedTies]:
    # Rows wrap over lines, so only the count of tokens says where one ends.
    n, name = header.n, header.name
    tokens = [token for token in split_tokens(body, commas=True) if token != "!"]
    cells = (n * n if header.layout == "full" else n * (n + 1) // 2) - n * (not header.has_diagonal)
    each = cells + n * len(header.embedded)
    if len(tokens) != each * header.n_matrices:
        raise DataError(
            f"{name} has {len(tokens):,} values and labels after DATA:, but its header announces "
            f"{each * header.n_matrices:,}; correct N, NM or the data."
        )
    everything = np.ones((n, n), bool)
    is_given = {"upper": np.triu(everything), "lower": np.tril(everything)}.get(
        header.layout, everything
    )
    np.fill_diagonal(is_given, header.has_diagonal)
    stream, networks = iter(tokens), []
    for _ in range(header.n_matrices):
        rows, columns = header.labels.get("row"), header.labels.get("col")
        if "col" in header.embedded:
            columns = [next(stream) for _ in range(n)]
        matrix, embedded = np.zeros((n, n)), []
        for i in range(n):
            if "row" in header.embedded:
                embedded.append(next(stream))
            place = f"{name}, matrix row {i + 1}"
            matrix[i, is_given[i]] = [number(next(stream), place) for _ in range(is_given[i].sum())]
        rows = embedded or rows
        if header.layout != "full":
            matrix = np.where(is_given, matrix, matrix.T)
        elif rows and columns:
            if sorted(rows) != sorted(columns) or len(set(rows)) < n:
                raise DataError(f"The rows and columns of {name} must have the same labels.")
            matrix = matrix[:, pd.Index(columns).get_indexer(rows)]
        networks.append(StatedTies.of_matrix(matrix, rows or columns))
    return networks


def _lists(header: _Header, body: str) -> list[StatedTies]:
    labels = list(header.labels.get("row") or header.labels.get("col") or [])
    position = {label: i for i, label in enumerate(labels)}

    def node(token: str, place: str) -> int:
        if header.embedded:
            if token not in position:
                position[token] = len(labels)
                labels.append(token)
            if len(labels) > header.n:
                raise DataError(f"{place} names {token!r}, one node more than N={header.n}.")
            return position[token]
        if not (re.fullmatch(r"[0-9]{1,9}", token) and 1 <= int(token) <= header.n):
            raise DataError(f"{place} has {token!r} where a node from 1 to {header.n:,} belongs.")
        return int(token) - 1

    relations: list[list[tuple[int, int, float]]] = [[]]
    for row, line in enumerate(body.strip().split("\n"), 1):
        tokens, place = split_tokens(line, commas=True), f"{header.name}, data line {row}"
        if tokens == ["!"]:
            relations.append([])
        elif tokens:
            sender, is_edge = node(tokens[0], place), header.layout == "edges"
            if is_edge and len(tokens) > 3:
                raise DataError(f"{place} has more than two nodes and a value; quote its labels.")
            value = number(tokens[2], place) if is_edge and len(tokens) == 3 else 1.0
            others = tokens[1:2] if is_edge else tokens[1:]
            relations[-1] += [(sender, node(token, place), value) for token in others]
    if len(relations) == header.n_matrices + 1 and not relations[-1]:
        relations.pop()
    if len(relations) != header.n_matrices:
        raise DataError(f"{header.name} has NM={header.n_matrices}; put ! between its lists.")
    unnamed = [f"unnamed {i + 1}" for i in range(header.n - len(labels))] if labels else []
    ids = pd.Index(labels + unnamed, dtype=object) if labels else numbered(header.n)
    notes = [
        Note(
            f"Kept {count(len(unnamed), 'isolate')} that N counts but no line names.",
            "members",
            quotes_data=False,
        )
    ]
    networks = []
    for ties in relations:
        table = np.array(ties, float).reshape(-1, 3)
        senders, receivers = table[:, :2].T.astype(np.int64)
        stated = StatedTies(ids, senders, receivers, table[:, 2], True, bool(labels))
        networks.append(replace(stated, notes=tuple(notes if unnamed else ())))
    return networks
