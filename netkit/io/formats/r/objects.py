"""R data files: finding the networks, tables and attributes among their objects."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.io.formats.common.files import unreadable_as
from netkit.io.formats.common.node_edge_lists import Edge, from_nodes_and_edges
from netkit.io.formats.r import siena
from netkit.io.formats.r.arrays import is_sparse, node_values, read_matrix, read_sparse
from netkit.io.formats.r.statnet import is_statnet, read_statnet
from netkit.io.options import ReadOptions
from netkit.io.raw.stated_ties import StatedTies

_Reader = Callable[[], Any]


def r_objects(content: bytes, name: str) -> Any:
    """Return what an .rda or .rds file holds, as plain lists, arrays and frames."""
    import rdata

    classes: dict[Any, Any] = {**rdata.conversion.DEFAULT_CLASS_MAP, **siena.CLASSES}
    # rdata warns about each R class that it returns as a plain list, which is wanted here.
    with unreadable_as("R data", name), warnings.catch_warnings(action="ignore"):
        return rdata.conversion.convert(rdata.parser.parse_data(content), classes)


def read_r(
    content: bytes, name: str, options: ReadOptions
) -> tuple[dict[str, _Reader], dict[str, _Reader]]:
    """Find the networks and tables, and the arrays that have a value for each node.

    Lists are searched too, and each object is converted only when chosen.
    """

    def guarded(read: _Reader) -> Any:
        with unreadable_as("R data", name):
            return read()

    parts: dict[str, _Reader] = {}
    values: dict[str, _Reader] = {}
    with unreadable_as("R data", name):
        for path, thing in _objects(r_objects(content, name), ""):
            for title, read in _parts(thing, path, name, options):
                parts[title or "1"] = partial(guarded, read)
            if _describes_nodes(thing):
                values[path or "1"] = partial(guarded, partial(node_values, thing, path))
    if not parts and not values:
        raise DataError(f"{name} holds no network, graph, matrix, vector or data frame.")
    return parts, values


def _objects(thing: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(thing, siena.Variable):
        thing = thing.values
    is_whole = is_statnet(thing) or siena.is_siena(thing) or _is_igraph(thing)
    if is_whole or not isinstance(thing, dict | list):
        yield path, thing
        return
    for key, item in thing.items() if isinstance(thing, dict) else enumerate(thing, 1):
        if not str(key).startswith("."):  # such as .Random.seed
            yield from _objects(item, f"{path}${key}" if path else str(key))


def _parts(thing: Any, path: str, name: str, options: ReadOptions) -> Iterator[tuple[str, _Reader]]:
    if is_statnet(thing):
        yield from read_statnet(thing, path, name, options).items()
    elif siena.is_siena(thing):
        yield from siena.read_siena(thing, path)
    elif _is_igraph(thing):
        yield path, partial(_igraph, thing, name, options.weight)
    elif isinstance(thing, pd.DataFrame):
        yield path, partial(thing.rename, columns=str)
    elif is_sparse(thing):
        yield path, partial(read_sparse, thing)
    elif getattr(thing, "ndim", 0) == 2:
        yield path, partial(read_matrix, thing, path)
    else:
        for wave, matrix in enumerate(_slices(thing), 1):
            yield f"{path}[{wave}]", partial(read_matrix, matrix, path)


def _slices(thing: Any) -> list[Any]:
    """Cut an array of square matrices; RSiena stacks them along the last axis, sna the first."""
    if getattr(thing, "ndim", 0) != 3:
        return []
    first, middle, last = thing.shape
    if first == middle:
        return [thing[:, :, wave] for wave in range(last)]
    return [thing[wave] for wave in range(first)] if first < middle == last else []


def _describes_nodes(thing: Any) -> bool:
    shape = [] if isinstance(thing, pd.DataFrame | pd.Series) else [*getattr(thing, "shape", ())]
    return 1 <= len(shape) <= 3 and shape[0] > max([1, *shape[1:2]])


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
