"""Graphs given as a list of nodes and a list of edges, each with named attributes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError, unknown_name
from netkit.core.base.notes import WEIGHTS, Note, as_note
from netkit.core.base.text import count, listing
from netkit.core.data.ids import as_text, checked_ids, id_text
from netkit.core.data.network import Network
from netkit.core.data.states import network_from_states, states_of
from netkit.core.data.two_mode import marked_second_mode
from netkit.io.raw.column import Column
from netkit.io.raw.stated_ties import StatedTies


class Edge(NamedTuple):
    """One edge, between two nodes' keys."""

    source: Any
    target: Any
    is_arc: bool
    data: Mapping[str, Any]


def from_nodes_and_edges(
    nodes: pd.DataFrame,
    edges: Sequence[Edge],
    *,
    name: str,
    directed: bool | None,
    weight: str | None,
    labels: str | None = None,
) -> StatedTies:
    """Read nodes, indexed by the keys that the edges use; the column `labels` may hold the ids."""
    keys, notes = as_text(checked_ids(nodes.index)), []
    ends = as_text(end for edge in edges for end in edge[:2])
    places = keys.get_indexer(ends)
    if (places < 0).any():
        raise DataError(
            f"{name} has ties of {listing(ends[places < 0].unique())}, missing from its list of "
            "nodes; add them there."
        )
    if labels in nodes:
        if nodes[labels].notna().all() and as_text(nodes[labels]).is_unique:
            keys, nodes = as_text(nodes[labels]), nodes.drop(columns=labels)
        else:
            notes.append(
                Note(
                    f"Not every node of {name} has a {labels} of its own, so ids are numbers.",
                    "ids",
                    quotes_data=False,
                )
            )
    names = list(dict.fromkeys(key for edge in edges for key in edge.data))
    if weight is None:
        weight = next((key for key in names if str(key).casefold() == "weight"), "")
    elif weight and weight not in names and edges:
        raise unknown_name("edge attribute", weight, names, f" in {name}")
    if unused := [key for key in names if key != weight]:
        notes.append(
            Note(f"Edge attributes not kept: {listing(unused)}; weight= can name one.", "columns")
        )
    values = _weights(edges, weight, name, notes) if weight else np.ones(len(edges))
    stated = StatedTies(keys, places[0::2], places[1::2], values, True, notes=tuple(notes))
    stated = replace(
        stated,
        attributes=text_as_categories(nodes).set_axis(keys),
        details=tuple(_detail(edges, key, place) for place, key in enumerate(unused)),
        second_mode=marked_second_mode(nodes, stated.senders, stated.receivers),
    )
    return stated.stating(np.array([edge.is_arc for edge in edges], bool), default=directed)


def text_as_categories(nodes: pd.DataFrame) -> pd.DataFrame:
    """Make text columns categories, in which empty text is missing."""
    nodes = nodes.infer_objects().rename(columns=str)
    for name, values in nodes.items():
        if pd.api.types.infer_dtype(values, skipna=True) in ("string", "mixed", "mixed-integer"):
            text = values.map(str, na_action="ignore").astype(object)
            nodes[name] = text.mask(text == "").astype("category")
    return nodes


def _detail(edges: Sequence[Edge], key: str, place: int) -> Column:
    cells = ["", *(id_text(edge.data.get(key, "")).strip() for edge in edges)]
    codes, words = pd.factorize(
        np.array(["" if c in ("nan", "None") else c for c in cells], object)
    )
    return Column(str(key), place, codes[1:], words)


def _weights(edges: Sequence[Edge], weight: str, name: str, notes: list[Note]) -> np.ndarray:
    try:
        values = np.array([edge.data.get(weight, 1) for edge in edges], float)
    except (TypeError, ValueError):
        raise DataError(f"Not every {weight!r} in {name} is a number; correct them.") from None
    if bare := sum(weight not in edge.data for edge in edges):
        notes.append(
            Note(f"Gave weight 1 to {count(bare, 'edge')} without one.", "ties", quotes_data=False)
        )
    if zeros := int((values == 0).sum()):
        notes.append(
            Note(f"Took {count(zeros, 'edge')} of weight 0 as absent.", "ties", quotes_data=False)
        )
    if gaps := int(np.isnan(values).sum()):
        notes.append(
            Note(
                f"Took {count(gaps, 'edge')} with a missing weight as unobserved.",
                "ties",
                quotes_data=False,
            )
        )
    return values


def from_igraph(graph: Any, weight: str | None) -> StatedTies:
    """Read a graph of the Python package igraph."""
    directed = graph.is_directed()
    columns = {name: graph.vs[name] for name in graph.vs.attributes()}
    nodes = pd.DataFrame(columns, index=range(graph.vcount()))
    edges = [Edge(edge.source, edge.target, directed, edge.attributes()) for edge in graph.es]
    return from_nodes_and_edges(
        nodes, edges, name="the graph", directed=directed, weight=weight, labels="name"
    )


def from_networkx(graph: Any, weight: str | None) -> StatedTies:
    """Read a NetworkX graph, with whatever `Network.to_networkx` stored in it."""
    from netkit.core.data.networkx_conversion import one_mode_wave

    described = {key for *_, data in graph.edges(data=True) for key in data} - {"weight", weight}
    is_ours = any(str(key).startswith("netkit_") for key in graph.graph)
    if is_ours or not described - {"imputed"}:
        wave, notes = one_mode_wave(graph, "weight" if weight is None else weight or None)
        stated = from_network(
            network_from_states(wave.states, wave.nodes, graph.name or None, notes)
        )
        modes = marked_second_mode(stated.attributes, stated.senders, stated.receivers)
        return stated if stated.impossible.size else replace(stated, second_mode=modes)
    # Such attributes may tell waves or relations apart, so every edge must be kept as it is.
    directed = graph.is_directed()
    nodes = pd.DataFrame([data for _, data in graph.nodes(data=True)], checked_ids(graph))
    edges = [Edge(u, v, directed, data) for u, v, data in graph.edges(data=True)]
    stated = from_nodes_and_edges(nodes, edges, name="the graph", directed=directed, weight=weight)
    return replace(stated, attributes=nodes.set_axis(stated.ids))


def from_network(network: Network) -> StatedTies:
    """Take a Network apart, so that reading options apply to it."""
    ties, ids = states_of(network), as_text(network.ids)
    stated = StatedTies.of_matrix(ties.values + np.nan * ties.unobserved_pairs.astype(float), ids)
    return replace(
        stated,
        directed=network.directed,
        attributes=network.nodes.set_axis(ids),
        impossible=np.array(ties.impossible_pairs.nonzero()),
        nonrespondents=tuple(ids[ties.nonrespondents]),
        nonmembers=tuple(ids[ties.nonmembers]),
        design=network.design,
        notes=tuple(note for note in map(as_note, network._notes) if note.kind != WEIGHTS),
    )
