"""GraphML and GEXF. NetworkX's readers refuse mixed graphs and leave defaults unapplied."""

import json
import re
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
from defusedxml import ElementTree, EntitiesForbidden

from netkit.core.errors import DataError
from netkit.core.notes import Note
from netkit.io.formats.decoding import decode
from netkit.io.formats.files import unreadable_as
from netkit.io.formats.graphs import Edge, from_nodes_and_edges
from netkit.io.formats.stated_ties import StatedTies
from netkit.io.formats.tokens import add_named
from netkit.io.formats.values import MISSING

# The graph attribute in which an export lists what GraphML has no place for.
STATES = "netkit_states"

_NUMERIC = ("int", "integer", "long", "short", "float", "double")


def read_xml(
    content: bytes, name: str, weight: str | None, encoding: str | None
) -> dict[str, StatedTies]:
    """Read each graph of a GraphML or GEXF file."""
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", content, re.I)
    text, notes = decode(content, name, encoding or (declared[1].decode() if declared else None))
    parts: dict[str, StatedTies] = {}
    with unreadable_as("GraphML or GEXF", name):
        try:
            root = ElementTree.fromstring(text.lstrip())
        except EntitiesForbidden:
            raise DataError(
                f"{name} defines XML entities, which are refused; remove them."
            ) from None
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        if root.tag not in ("graphml", "gexf") or root.find("graph") is None:
            raise DataError(f"{name} is XML but holds no GraphML or GEXF graph.")
        for graph in root.findall("graph"):
            read = _graphml if root.tag == "graphml" else _gexf
            add_named(
                parts, graph.get("id", "graph"), read(root, graph, name, weight).noting(*notes)
            )
    return parts


class _Attributes:
    """The declared attributes of nodes or of edges."""

    def __init__(self, declarations: list[Element], title: str, kind: str) -> None:
        self.declared = {
            each.attrib["id"]: (each.get(title, each.attrib["id"]), each.get(kind, "string"))
            for each in declarations
            if title in each.attrib or "yfiles.type" not in each.attrib
        }
        defaults = {each.attrib["id"]: each.findtext("default") for each in declarations}
        self.defaults = {key: text for key, text in defaults.items() if text is not None}

    def read(self, given: dict[Any, Any]) -> dict[str, Any]:
        """Name and convert the values of one node or edge."""
        found = {}
        for key, text in (self.defaults | given).items():
            if key in self.declared:
                title, kind = self.declared[key]
                found[title] = _converted(text or "", kind)
        return found


def _converted(text: str, kind: str) -> Any:
    if kind not in (*_NUMERIC, "boolean"):
        return text
    if text.strip() in MISSING:
        return np.nan
    if kind == "boolean":
        return text.strip().lower() in ("true", "1")
    return int(text) if re.fullmatch(r"-?\d+", text) and kind in _NUMERIC[:4] else float(text)


def _graphml(root: Element, graph: Element, name: str, weight: str | None) -> StatedTies:
    if graph.find(".//hyperedge") is not None:
        raise DataError(f"{name} has hyperedges; netkit needs ties between two nodes.")
    kinds = {}
    for owner in ("graph", "node", "edge"):
        keys = [key for key in root.findall("key") if key.get("for", "all") in (owner, "all")]
        kinds[owner] = _Attributes(keys, "attr.name", "attr.type")

    def data(element: Element) -> dict[str, Any]:
        return kinds[element.tag].read({d.get("key"): d.text for d in element.findall("data")})

    directed, listed = graph.get("edgedefault") != "undirected", list(graph.iter("node"))
    nodes = pd.DataFrame([data(node) for node in listed], [node.attrib["id"] for node in listed])
    edges = [
        Edge(
            edge.attrib["source"],
            edge.attrib["target"],
            edge.get("directed", str(directed)).lower() in ("true", "1"),
            data(edge),
        )
        for edge in graph.iter("edge")
    ]
    # igraph numbers the nodes n0, n1, … and keeps their ids under "name".
    is_numbered = list(nodes.index) == [f"n{i}" for i in range(len(nodes))]
    states = data(graph).get(STATES)
    labels = "name" if is_numbered and states is None else None
    stated = from_nodes_and_edges(
        nodes, edges, name=name, directed=directed, weight=weight, labels=labels
    )
    return stated if states is None else _with_states(stated, json.loads(states))


def _with_states(stated: StatedTies, states: dict[str, Any]) -> StatedTies:
    def pairs(state: str) -> np.ndarray:
        ends = stated.ids.get_indexer([end for pair in states[state] for end in pair]).reshape(
            -1, 2
        )
        return ends[(ends >= 0).all(axis=1)].T

    senders, receivers = pairs("unobserved")
    return replace(
        stated,
        senders=np.append(stated.senders, senders),
        receivers=np.append(stated.receivers, receivers),
        values=np.append(stated.values, np.full(len(senders), np.nan)),
        impossible=pairs("impossible"),
        nonrespondents=tuple(stated.ids.intersection(states["nonrespondents"])),
        nonmembers=tuple(stated.ids.intersection(states["nonmembers"])),
    )


def _gexf(_: Element, graph: Element, name: str, weight: str | None) -> StatedTies:
    kinds = {
        owner: _Attributes(
            graph.findall(f"attributes[@class='{owner}']/attribute"), "title", "type"
        )
        for owner in ("node", "edge")
    }

    def data(element: Element, own: str, kind: str) -> dict[str, Any]:
        values = element.findall("attvalues/attvalue")
        found = kinds[element.tag].read({v.get("for", v.get("id")): v.get("value") for v in values})
        return found | (
            {own: _converted(element.attrib[own], kind)} if own in element.attrib else {}
        )

    default, listed = graph.get("defaultedgetype", "undirected"), list(graph.iter("node"))
    nodes = pd.DataFrame(
        [data(node, "label", "string") for node in listed], [node.attrib["id"] for node in listed]
    )
    if "label" in nodes and (nodes["label"] == nodes.index).all():
        nodes = nodes.drop(columns="label")
    edges = [
        Edge(
            edge.attrib["source"],
            edge.attrib["target"],
            edge.get("type", default) == "directed",
            data(edge, "weight", "float"),
        )
        for edge in graph.iter("edge")
    ]
    stated = from_nodes_and_edges(
        nodes, edges, name=name, directed=default == "directed", weight=weight
    )
    if graph.get("mode") == "dynamic":
        return stated.noting(
            Note(
                f"{name} changes over time; all its ties were read as one network.",
                "waves",
                quotes_data=False,
            )
        )
    return stated
