"""R data files: statnet networks, igraph graphs, matrices and data frames."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.errors import DataError
from netkit.io.formats.files import unreadable_as
from netkit.io.formats.graphs import Edge, from_nodes_and_edges
from netkit.io.formats.stated_ties import StatedTies

_Reader = Callable[[], StatedTies | pd.DataFrame]


def r_objects(content: bytes, name: str) -> Any:
    """Return what an .rda or .rds file holds, as plain lists, arrays and frames."""
    import rdata

    # rdata warns about each R class that it returns as a plain list, which is wanted here.
    with unreadable_as("R data", name), warnings.catch_warnings(action="ignore"):
        return rdata.conversion.convert(rdata.parser.parse_data(content))


def read_r(content: bytes, name: str, weight: str | None) -> dict[str, _Reader]:
    """Find the networks and tables, also inside lists. Each is converted only when chosen."""

    def guarded(read: _Reader) -> StatedTies | pd.DataFrame:
        with unreadable_as("R data", name):
            return read()

    with unreadable_as("R data", name):
        found = dict(_walk(r_objects(content, name), "", name, weight))
    if not found:
        raise DataError(f"{name} holds no network, graph, matrix or data frame.")
    return {title or "1": partial(guarded, read) for title, read in found.items()}


def _walk(thing: Any, path: str, name: str, weight: str | None) -> Iterator[tuple[str, _Reader]]:
    if isinstance(thing, dict) and {"mel", "gal", "val"} <= set(thing):
        yield path, partial(_statnet, thing, name, weight)
    elif _is_igraph(thing):
        yield path, partial(_igraph, thing, name, weight)
    elif isinstance(thing, pd.DataFrame):
        yield path, partial(_frame, thing)
    elif all(hasattr(thing, slot) for slot in ("Dim", "i", "p")):
        yield path, partial(_sparse, thing)
    elif getattr(thing, "ndim", 0) == 2:
        yield path, partial(_matrix, thing, path)
    elif getattr(thing, "ndim", 0) == 3 and thing.shape[0] == thing.shape[1]:
        for wave in range(thing.shape[2]):
            yield f"{path}[{wave + 1}]", partial(_matrix, thing[:, :, wave], path)
    elif isinstance(thing, dict | list):
        for key, item in thing.items() if isinstance(thing, dict) else enumerate(thing, 1):
            yield from _walk(item, f"{path}${key}" if path else str(key), name, weight)


def _is_igraph(thing: Any) -> bool:
    return (
        isinstance(thing, list)
        and len(thing) in (9, 10)
        and getattr(thing[1], "dtype", None) == np.dtype(bool)
        and isinstance(thing[8], list)
    )


def _igraph(graph: list[Any], name: str, weight: str | None) -> StatedTies:
    n, directed = int(graph[0][0]), bool(graph[1][0])
    of_nodes, of_edges = ({str(k): v for k, v in dict(each or {}).items()} for each in graph[8][2:])
    edges = [
        Edge(int(u), int(v), directed, {key: values[i] for key, values in of_edges.items()})
        for i, (u, v) in enumerate(zip(graph[2] + 1, graph[3] + 1, strict=True))
    ]
    nodes = pd.DataFrame(of_nodes, index=range(1, n + 1))
    return from_nodes_and_edges(
        nodes, edges, name=name, directed=directed, weight=weight, labels="name"
    )


def _scalars(attributes: dict[str, Any]) -> dict[str, Any]:
    """Unwrap R's vectors of length one, and leave out statnet's flag for missing."""
    return {
        str(key): np.nan if np.ma.is_masked(value[0]) else value[0]
        for key, value in attributes.items()
        if key != "na" and np.size(value) == 1
    }


def _statnet(network: dict[str, Any], name: str, weight: str | None) -> StatedTies:
    directed = bool(network["gal"]["directed"][0])
    listed = [edge for edge in network["mel"] if edge is not None]  # None marks a deleted edge
    edges = [Edge(e["outl"][0], e["inl"][0], directed, _scalars(e["atl"])) for e in listed]
    nodes = pd.DataFrame(map(_scalars, network["val"]), range(1, len(network["val"]) + 1))
    stated = from_nodes_and_edges(
        nodes, edges, name=name, directed=directed, weight=weight, labels="vertex.names"
    )
    is_missing = [bool(edge["atl"].get("na", [False])[0]) for edge in listed]
    return replace(stated, values=np.where(is_missing, np.nan, stated.values))


def _frame(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.rename(columns=str)


def _matrix(matrix: Any, title: str) -> StatedTies | pd.DataFrame:
    rows, columns = (
        [str(label) for label in matrix[axis].values] if axis in matrix.coords else None
        for axis in matrix.dims
    ) if hasattr(matrix, "coords") else (None, None)  # fmt: skip
    values = getattr(matrix, "values", matrix)
    if values.dtype.kind in "biuf":
        values = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
        if values.shape[0] == values.shape[1] and (rows is None or columns is None):
            return StatedTies.of_matrix(values, rows or columns)
    columns = columns or [f"{title or 'column'}_{i + 1}" for i in range(values.shape[1])]
    return pd.DataFrame(values, rows or range(1, len(values) + 1), columns)


def _sparse(matrix: Any) -> StatedTies:
    values = getattr(matrix, "x", np.ones(len(matrix.i)))
    entries = sparse.csc_array((values, matrix.i, matrix.p), shape=tuple(matrix.Dim), dtype=float)
    entries.check_format()
    names = matrix.Dimnames.values() if isinstance(matrix.Dimnames, dict) else matrix.Dimnames
    labels = [[str(label) for label in axis] for axis in names if axis is not None]
    if entries.shape[0] != entries.shape[1] or (labels and labels[0] != labels[-1]):
        raise DataError("A sparse matrix must have the same nodes, in order, as rows and columns.")
    if hasattr(matrix, "uplo") and not hasattr(matrix, "diag"):  # symmetric, and stored as half
        entries = entries + entries.T
    return StatedTies.of_matrix(entries, labels[0] if labels else None)
