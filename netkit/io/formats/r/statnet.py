"""statnet's network and networkDynamic objects."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netkit.io.formats.common.node_edge_lists import Edge, from_nodes_and_edges
from netkit.io.formats.common.spells import (
    ACTIVE,
    MAX_WAVES,
    Changing,
    Spell,
    by_wave,
    spells_in,
    turning_points,
)
from netkit.io.options import ReadOptions
from netkit.io.raw.stated_ties import StatedTies

_IS_MISSING = "na"


def is_statnet(thing: Any) -> bool:
    """Recognise a network object."""
    return isinstance(thing, dict) and {"mel", "gal", "val"} <= set(thing)


def read_statnet(
    network: dict[str, Any], title: str, name: str, options: ReadOptions
) -> dict[str, Callable[[], StatedTies]]:
    """Return the network, or each wave of one that changes."""
    settings = network["gal"]
    directed = bool(settings["directed"][0])
    listed = [edge for edge in network["mel"] if edge is not None]  # None marks a deleted edge
    edges = [Edge(e["outl"][0], e["inl"][0], directed, _fields(e["atl"])) for e in listed]
    nodes = dict(enumerate(map(_fields, network["val"]), 1))
    n_first_mode = 0 if settings.get("bipartite") is None else int(settings["bipartite"][0])

    def build(table: pd.DataFrame, ties: list[Edge]) -> StatedTies:
        is_missing = [bool(edge.data.get(_IS_MISSING)) for edge in ties]
        stated = from_nodes_and_edges(
            table.drop(columns=_IS_MISSING, errors="ignore"),
            [e._replace(data={k: v for k, v in e.data.items() if k != _IS_MISSING}) for e in ties],
            name=name, directed=directed, weight=options.weight, labels="vertex.names",
        )  # fmt: skip
        if 0 < n_first_mode < len(table):
            stated = replace(stated, second_mode=np.arange(len(table)) >= n_first_mode)
        return replace(stated, values=np.where(is_missing, np.nan, stated.values))

    spells = [] if options.merge else spells_in(nodes, edges)
    times = (_observed(settings.get("net.obs.period")) or turning_points(spells)) if spells else []
    return by_wave(nodes, edges, {time: f"{time:.12g}" for time in times}, build, title, name)


def _fields(attributes: dict[str, Any]) -> dict[str, Any]:
    """Unwrap R's vectors of length one, and networkDynamic's spells."""
    fields: dict[str, Any] = {}
    for key, value in attributes.items():
        if key == "active" and getattr(value, "ndim", 0) == 2:
            fields[ACTIVE] = Changing.during(_spells(value))
        elif key.endswith(".active") and isinstance(value, list) and len(value) == 2:
            timed = zip(_spells(value[1]), value[0], strict=True)
            changes = [(spell, _scalar(each)) for spell, each in timed if np.size(each) == 1]
            fields[key.removesuffix(".active")] = Changing(changes)
        elif np.size(value) == 1 and value is not None:
            fields.setdefault(str(key), _scalar(value))
    return fields


def _scalar(vector: Any) -> Any:
    return np.nan if np.ma.is_masked(vector[0]) else vector[0]


def _spells(matrix: Any) -> list[Spell]:
    return [Spell(start, end, False) for start, end in np.asarray(matrix, float).reshape(-1, 2)]


def _observed(period: dict[str, Any] | None) -> list[float]:
    """List the steps at which a network in discrete time was observed."""
    if not period or period["mode"][0] != "discrete":
        return []
    step, times = float(_scalar(period["time.increment"])), list[float]()
    for start, end in period["observations"]:
        if not (step > 0 and math.isfinite(end - start) and end - start <= MAX_WAVES * step):
            return []
        times += np.arange(start, end, step).tolist() or [float(start)]
    return times
