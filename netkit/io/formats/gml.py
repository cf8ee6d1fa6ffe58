"""GML, through NetworkX."""

import re

import pandas as pd

from netkit.io.formats.common.files import unreadable_as
from netkit.io.formats.common.node_edge_lists import Edge, from_nodes_and_edges
from netkit.io.raw.stated_ties import StatedTies


def read_gml(text: str, name: str, weight: str | None) -> StatedTies:
    """Read a graph; its nodes' labels become the ids where they can."""
    import networkx as nx

    # NetworkX refuses a repeated edge unless the file calls itself a multigraph.
    text = re.sub(r"^\s*multigraph\s+\d", "", text, flags=re.M)
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    with unreadable_as("GML", name):
        graph = nx.parse_gml(text, label=None)
    directed = graph.is_directed()
    nodes = pd.DataFrame([_plain(data) for _, data in graph.nodes(data=True)], list(graph))
    edges = [Edge(u, v, directed, _plain(data)) for u, v, data in graph.edges(data=True)]
    labels = "name" if "name" in nodes and "label" not in nodes else "label"
    return from_nodes_and_edges(
        nodes, edges, name=name, directed=directed, weight=weight, labels=labels
    )


def _plain(data: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in data.items() if key not in ("graphics", "LabelGraphics")}
