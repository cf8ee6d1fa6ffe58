"""Conversion between Network and NetworkX graphs."""

import json
from dataclasses import asdict, replace
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count, listing
from netkit.core.data.design import Design
from netkit.core.data.design_checks import check_obeyed
from netkit.core.data.ids import as_text, checked_ids
from netkit.core.data.matrix_input import wave_from_matrix
from netkit.core.data.pair_states import pattern
from netkit.core.data.two_mode import marked_second_mode, pairs_within_modes, two_mode_warning
from netkit.core.data.waves import Wave

# NetworkX has no place for these states, so they travel as graph attributes.
_PAIR_STATES = ("unobserved", "impossible")
_NODE_STATES = ("nonrespondents", "nonmembers")
_LAYER_NAMES = ("wave", "relation", "layer")


def wave_from_graph(graph: nx.Graph, weight: str | None) -> tuple[Wave, list[Note]]:
    """Convert a NetworkX graph, with notes; one that is marked as bipartite stays two-mode."""
    (nodes, states), notes = one_mode_wave(graph, weight)
    is_second = marked_second_mode(nodes, *states.adjacency().nonzero())
    if is_second is not None and not states.n_impossible():
        barred = pairs_within_modes(is_second)
        barred.setdiag(False)
        states = replace(states, impossible_pairs=pattern(barred))
        notes.append(two_mode_warning())
    return Wave(nodes, states), notes


def networkx_from_igraph(graph: Any) -> nx.Graph:
    """Copy an igraph graph; its vertices' names are the ids, if they tell all of them apart."""
    copy = nx.MultiDiGraph() if graph.is_directed() else nx.MultiGraph()
    copy.graph.update({name: graph[name] for name in graph.attributes()})
    ids, records = list(range(graph.vcount())), [vertex.attributes() for vertex in graph.vs]
    for label in ("name", "_nx_name"):
        if len({str(each[label]) for each in records if each.get(label) is not None}) == len(ids):
            ids = [each.pop(label) for each in records]
            break
    copy.add_nodes_from(zip(ids, records, strict=True))
    for edge in graph.es:
        stated = {name: value for name, value in edge.attributes().items() if value is not None}
        ends = ids[edge.source], ids[edge.target]
        copy.edges[*ends, copy.add_edge(*ends)].update(stated)
    return copy


def one_mode_wave(graph: nx.Graph, weight: str | None) -> tuple[Wave, list[Note]]:
    """Convert a NetworkX graph, taking its nodes to be of one kind."""
    if not isinstance(graph, nx.Graph):
        raise DataError(f"from_networkx needs a NetworkX graph, not {type(graph).__name__}.")
    position = {node: i for i, node in enumerate(graph)}
    records = [attributes for _, attributes in graph.nodes(data=True)]
    nodes = pd.DataFrame(records, index=checked_ids(graph))
    for name, dtype in graph.graph.get("netkit_categories", {}).items():
        if name in nodes and nodes[name].dropna().isin(dtype["categories"]).all():
            nodes[name] = nodes[name].astype(pd.CategoricalDtype(**dtype))

    def matrix(values: dict[tuple[Any, Any], float]) -> sparse.csr_array:
        if not graph.is_directed():
            values = values | {(v, u): value for (u, v), value in values.items()}
        places = np.array([(position[u], position[v]) for u, v in values], int).reshape(-1, 2)
        return sparse.csr_array((list(values.values()), places.T), shape=(len(nodes),) * 2)

    values, notes = _tie_values(graph, weight)
    states: dict[str, Any] = {}
    for state in _NODE_STATES:
        states[state] = [node for node in graph.graph.get(f"netkit_{state}", ()) if node in graph]
    for state in _PAIR_STATES:
        pairs = graph.graph.get(f"netkit_{state}", ())
        states[state] = matrix(
            {(u, v): 1 for u, v in pairs if u in graph and v in graph and not graph.has_edge(u, v)}
        )
    (nodes, ties), changes = wave_from_matrix(
        matrix(values), nodes=nodes, directed=graph.is_directed(), **states
    )
    imputed = {
        (u, v): 1.0
        for u, v in graph.graph.get("netkit_imputed_ties", ())
        if u in graph and v in graph
    }
    cells = {
        name: nodes.index.isin(ids)
        for name, ids in graph.graph.get("netkit_imputed_values", {}).items()
    }
    ties = replace(ties, imputed_pairs=matrix(imputed).astype(bool), imputed_values=cells)
    wave = Wave(nodes, ties)
    if "netkit_design" in graph.graph:
        wave = _with_design(wave, json.loads(graph.graph["netkit_design"]))
    return wave, [*notes, *changes]


def _with_design(wave: Wave, stored: dict[str, Any]) -> Wave:
    codes, names = stored.pop("codes"), {str(name): name for name in wave.nodes}
    design = Design(
        names.get(stored["groups"], stored["groups"]),
        stored["max_nominations"],
        tuple(names.get(name, name) for name in stored["never_decreases"]),
    )
    ids = as_text(wave.nodes.index)
    groups = None if codes is None else np.array([codes.get(each, -1) for each in ids])
    stated = Wave(wave.nodes, wave.states.under(design, groups))
    check_obeyed([stated])
    return stated


def _tie_values(
    graph: nx.Graph, weight: str | None
) -> tuple[dict[tuple[Any, Any], float], list[Note]]:
    edges = list(graph.edges(data=True))
    names = {name for *_, data in edges for name in data}
    if weight not in names and weight not in (None, "weight"):
        raise DataError(f"No edge has the attribute {weight!r}; name another, or weight=None.")
    values: dict[tuple[Any, Any], float] = {}
    for u, v, data in edges:
        value = data.get(weight, 1)
        if not isinstance(value, Real):
            raise DataError(
                f"The edge from {u!r} to {v!r} has {weight} {value!r}, which is not a number; "
                "pass weight=None to ignore weights."
            )
        values[u, v] = values.get((u, v), 0) + float(value) if weight in names else 1
    notes = []
    if repeats := len(edges) - len(values):
        summed = " and summed their weights" if weight in names else ""
        notes.append(
            Note(f"Merged {count(repeats, 'parallel edge')}{summed}.", "ties", quotes_data=False)
        )
    if weight in names and (bare := sum(weight not in data for *_, data in edges)):
        notes.append(
            Note(f"Gave weight 1 to {count(bare, 'edge')} without one.", "ties", quotes_data=False)
        )
    if zeros := sum(value == 0 for value in values.values()):
        notes.append(
            Note(f"Took {count(zeros, 'edge')} of weight 0 as absent.", "ties", quotes_data=False)
        )
    if unused := sorted(map(str, names - {weight, "imputed"})):
        notes.append(Note(f"Edge attributes not kept: {listing(unused)}.", "columns"))
    layers = [name for name in unused if name.casefold() in _LAYER_NAMES]
    if layers := [name for name in layers if len({str(d.get(name)) for *_, d in edges}) > 1]:
        remedy = "read_panel, or read_network with where=, keeps them apart"
        notes.append(warning(f"Merged edges that differ in {listing(layers)}; {remedy}.", "waves"))
    return values, notes


def graph_from_wave(wave: Wave, title: str | None) -> nx.Graph:
    """Convert to a NetworkX graph."""
    nodes, ties = wave
    graph = nx.DiGraph() if ties.directed else nx.Graph()
    if title:
        graph.name = title
    ids = nodes.index.tolist()
    graph.add_nodes_from(ids)
    for name, values in nodes.items():
        nx.set_node_attributes(graph, values.dropna().to_dict(), name)
        if isinstance(values.dtype, pd.CategoricalDtype):
            dtype = {"categories": values.cat.categories.tolist(), "ordered": values.cat.ordered}
            if not all(isinstance(level, str) for level in dtype["categories"]) or dtype["ordered"]:
                graph.graph.setdefault("netkit_categories", {})[name] = dtype

    def pairs(matrix: sparse.csr_array) -> list[tuple[Any, Any]]:
        return [(ids[i], ids[j]) for i, j in zip(*matrix.nonzero(), strict=True)]

    if (ties.values.data == 1).all():
        graph.add_edges_from(pairs(ties.values))
    else:
        weights = ties.values.data.tolist()
        graph.add_weighted_edges_from(
            (u, v, value) for (u, v), value in zip(pairs(ties.values), weights, strict=True)
        )
    imputed = pairs(ties.imputed_pairs)
    nx.set_edge_attributes(
        graph, {pair: True for pair in imputed if graph.has_edge(*pair)}, "imputed"
    )
    states = {
        "imputed_ties": imputed,
        "imputed_values": {
            name: nodes.index[mask].tolist() for name, mask in ties.imputed_values.items()
        },
        "unobserved": pairs(ties.unobserved_pairs),
        "impossible": pairs(ties.impossible_pairs),
        "nonrespondents": nodes.index[ties.nonrespondents].tolist(),
        "nonmembers": nodes.index[ties.nonmembers].tolist(),
    }
    graph.graph.update({f"netkit_{state}": listed for state, listed in states.items() if listed})
    if ties.design != Design():
        codes = (
            None
            if ties.groups is None
            else dict(zip(as_text(ids), ties.groups.tolist(), strict=True))
        )
        # As text, which NetworkX can write to any format.
        graph.graph["netkit_design"] = json.dumps(
            {**asdict(ties.design._in_text()), "codes": codes}
        )
    return graph
