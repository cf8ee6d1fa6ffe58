"""R data files: igraph graphs and statnet networks."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata
from scipy import sparse

from netkit.core.network import Network


def read_r_objects(path: Path) -> dict[str, Any]:
    """Read every object of an .rda file as plain lists, arrays and frames."""
    with warnings.catch_warnings():
        # rdata warns about each R class that it returns as a plain list, which is wanted here.
        warnings.simplefilter("ignore", UserWarning)
        return rdata.read_rda(path)


def from_igraph(graph: list[Any], *, id_attribute: str = "name") -> Network:
    """Convert the list in which R stores an igraph graph."""
    n, directed = int(graph[0][0]), bool(graph[1][0])
    _, _, node_attributes, edge_attributes = graph[8]
    nodes = pd.DataFrame({str(name): values for name, values in dict(node_attributes).items()})
    weights = dict(edge_attributes).get("weight", np.ones(len(graph[2])))
    nodes = nodes.set_index(id_attribute)
    return _network(graph[2], graph[3], weights, nodes, n, directed)


def from_statnet(network: dict[str, Any]) -> Network:
    """Convert the list in which R stores a statnet network."""
    edges = [edge for edge in network["mel"] if edge is not None]  # None marks a deleted edge
    nodes = pd.DataFrame(
        [{str(name): value[0] for name, value in node.items()} for node in network["val"]]
    )
    return _network(
        [edge["outl"][0] - 1 for edge in edges],
        [edge["inl"][0] - 1 for edge in edges],
        [np.nan if edge["atl"]["na"][0] else 1.0 for edge in edges],
        nodes.drop(columns="na").set_index("vertex.names"),
        int(network["gal"]["n"][0]),
        bool(network["gal"]["directed"][0]),
    )


def _network(
    senders: Any, receivers: Any, values: Any, nodes: pd.DataFrame, n: int, directed: bool
) -> Network:
    places = (np.asarray(senders, int), np.asarray(receivers, int))
    ties = sparse.csr_array((np.asarray(values, float), places), shape=(n, n))
    nodes.index = [str(label) for label in nodes.index]
    return Network(ties if directed else ties + ties.T, nodes=nodes, directed=directed)
