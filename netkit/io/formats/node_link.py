"""JSON with a list of nodes and a list of links, as NetworkX, D3 and Cytoscape write it."""

import json
from dataclasses import replace
from typing import Any

import pandas as pd

from netkit.core.base.errors import DataError
from netkit.io.formats.common.files import unreadable_as
from netkit.io.formats.common.node_edge_lists import Edge, from_nodes_and_edges
from netkit.io.raw.stated_ties import StatedTies


def read_node_link(text: str, name: str, weight: str | None) -> StatedTies:
    """Read one graph. Without the key "directed", the direction is left to be inferred."""
    with unreadable_as("node-link JSON", name):
        top = json.loads(text)
        lists = top.get("elements", top) if isinstance(top, dict) else {}
        key = next((key for key in ("links", "edges") if key in lists), None)
        if key is None or not isinstance(lists.get("nodes"), list):
            raise DataError(
                f"{name} is JSON, which netkit reads only in node-link form: an object with the "
                "lists 'nodes' and 'links' or 'edges'. Write that, or save a table as CSV."
            )
        directed = None if top.get("directed") is None else bool(top["directed"])
        edges = [_edge(_fields(link), directed is not False) for link in lists[key]]
        nodes = pd.DataFrame([_fields(node) for node in lists["nodes"]])
        labels = next((label for label in ("id", "key", "name") if label in nodes), None)
        # D3's links may count the nodes' places instead of naming them.
        ends = {end for edge in edges for end in edge[:2]}
        if labels and (ends <= set(nodes[labels]) or not ends <= set(nodes.index)):
            nodes, labels = nodes.set_index(labels), None
        stated = from_nodes_and_edges(
            nodes, edges, name=name, directed=directed, weight=weight, labels=labels
        )
    return stated if directed is not None else replace(stated, directed=None)


def _fields(item: Any) -> dict[str, Any]:
    if not isinstance(item, dict):
        return {"id": item}
    nested = [item[key] for key in ("data", "attributes") if isinstance(item.get(key), dict)]
    fields = {key: value for part in (item, *nested) for key, value in part.items()}
    return {
        key: str(value) if isinstance(value, list) else value
        for key, value in fields.items()
        if not isinstance(value, dict)
    }


def _edge(fields: dict[str, Any], is_arc: bool) -> Edge:
    ends = ("source", "target") if "source" in fields else ("from", "to")
    data = {key: value for key, value in fields.items() if key not in (*ends, "key", "id")}
    return Edge(fields[ends[0]], fields[ends[1]], is_arc, data)
