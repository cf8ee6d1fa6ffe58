"""GraphML and GEXF. NetworkX's readers refuse mixed graphs and leave defaults unapplied."""

import json
import re
from dataclasses import replace
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
from defusedxml import ElementTree, EntitiesForbidden

from netkit.core.base.errors import DataError
from netkit.core.data.ids import checked_ids, id_text
from netkit.io.formats.common.decoding import decode
from netkit.io.formats.common.files import unreadable_as
from netkit.io.formats.common.node_edge_lists import Edge, from_nodes_and_edges
from netkit.io.formats.common.spells import (
    ACTIVE,
    Changing,
    Spell,
    by_wave,
    spells_in,
    turning_points,
)
from netkit.io.formats.common.tokens import add_named
from netkit.io.options import ReadOptions
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.values import MISSING, NUMBER

# The graph attribute in which an export lists what GraphML has no place for.
STATES = "netkit_states"

_NUMERIC = ("int", "integer", "long", "short", "float", "double")


def read_xml(content: bytes, name: str, options: ReadOptions) -> dict[str, StatedTies]:
    """Read each graph of a GraphML or GEXF file, and each wave of one that changes."""
    encoding = options.encoding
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
            title = graph.get("id", "graph")
            if root.tag == "graphml":
                found = {title: _graphml(root, graph, name, options.weight)}
            else:
                found = _gexf(graph, title, name, options)
            for wave, stated in found.items():
                add_named(parts, wave, stated.noting(*notes))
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
        stated = self.defaults | given
        return dict(self.named(key, text) for key, text in stated.items() if key in self.declared)

    def named(self, key: str, text: str | None) -> tuple[str, Any]:
        """Name and convert one value."""
        title, kind = self.declared[key]
        return title, _converted(text or "", kind)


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
        details=(),
        second_mode=None if states["impossible"] else stated.second_mode,
        nonrespondents=tuple(stated.ids.intersection(states["nonrespondents"])),
        nonmembers=tuple(stated.ids.intersection(states["nonmembers"])),
    )


def _gexf(graph: Element, title: str, name: str, options: ReadOptions) -> dict[str, StatedTies]:
    kinds = {
        owner: _Attributes(
            graph.findall(f"attributes[@class='{owner}']/attribute"), "title", "type"
        )
        for owner in ("node", "edge")
    }
    labels: dict[float, str] = {}

    def data(element: Element, own: str, kind: str) -> dict[str, Any]:
        declared, found = kinds[element.tag], kinds[element.tag].read({})
        timed: dict[str, list[tuple[Spell, Any]]] = {}
        for each in element.findall("attvalues/attvalue"):
            if (key := each.get("for", each.get("id", ""))) in declared.declared:
                called, value = declared.named(key, each.get("value"))
                called = own if called.casefold() == own == "weight" else called
                found[called] = value
                for spell in _spells(each, labels):
                    timed.setdefault(called, []).append((spell, value))
        found |= {own: _converted(element.attrib[own], kind)} if own in element.attrib else {}
        found |= {called: Changing(values) for called, values in timed.items()}
        marked = [element, *element.findall("spells/spell"), *element.findall("slices/slice")]
        spells = [spell for each in marked for spell in _spells(each, labels)]
        return found | ({ACTIVE: Changing.during(spells)} if spells else {})

    default, listed = graph.get("defaultedgetype", "undirected"), list(graph.iter("node"))
    keys = checked_ids(node.attrib["id"] for node in listed)
    nodes = {key: data(node, "label", "string") for key, node in zip(keys, listed, strict=True)}
    if all(fields.get("label") == key for key, fields in nodes.items()):
        for fields in nodes.values():
            del fields["label"]
    edges = [
        Edge(
            edge.attrib["source"],
            edge.attrib["target"],
            edge.get("type", default) == "directed",
            data(edge, "weight", "float")
            | ({"kind": edge.get("kind")} if "kind" in edge.attrib else {}),
        )
        for edge in graph.iter("edge")
    ]
    times = [] if options.merge else turning_points(spells_in(nodes, edges))
    build = partial(
        from_nodes_and_edges, name=name, directed=default == "directed", weight=options.weight
    )
    waves = by_wave(nodes, edges, {time: labels[time] for time in times}, build, title, name)
    return {wave: read() for wave, read in waves.items()}


def _spells(element: Element, labels: dict[float, str]) -> list[Spell]:
    """Read when an element holds, and keep each time's spelling in `labels`."""

    def time(text: str) -> float:
        is_number = NUMBER.fullmatch(text) or "infinity" in text.lower()
        value = float(text) if is_number else pd.Timestamp(text).timestamp()
        labels[value] = id_text(value) if is_number else text
        return value

    stamps = re.findall(r"[^\s<>\[\],]+", element.get("timestamps", element.get("timestamp", "")))
    spells = [Spell(time(stamp), time(stamp)) for stamp in stamps]
    intervals = re.findall(r"\[\s*([^,\s]+),\s*([^\]\s]+)", element.get("intervals", ""))
    spells += [Spell(time(start), time(end)) for start, end in intervals]
    start, end = (element.get(key, element.get(f"{key}open")) for key in ("start", "end"))
    if start or end:
        bounds = time(start or "-infinity"), time(end or "infinity")
        spells.append(Spell(*bounds, is_closed="endopen" not in element.attrib))
    return spells
