"""Recognise a source's format, and choose among the sheets, relations or objects in it."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError, unknown_name
from netkit.core.base.text import listing
from netkit.core.compute.memory import require_memory
from netkit.core.data.foreign import comes_from
from netkit.core.data.network import Network
from netkit.core.data.pair_states import square_matrix
from netkit.io.formats import (
    excel,
    gml,
    konect,
    matrix_market,
    node_link,
    pajek,
    stata_spss,
    ucinet,
    xml,
)
from netkit.io.formats.common import node_edge_lists
from netkit.io.formats.common.decoding import decode
from netkit.io.formats.common.files import is_saved, plain_name, read_bytes
from netkit.io.formats.delimited import read_delimited
from netkit.io.formats.foreign import refuse_foreign
from netkit.io.formats.r import objects
from netkit.io.options import ReadOptions
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.table import Table, from_frame

Part: TypeAlias = Table | pd.DataFrame | StatedTies

_R_MARKS = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0")
_PAJEK = re.compile(r"^[ \t]*\*[ \t]*vertices[ \t]+\d", re.I | re.M)
_DL = re.compile(r"\s*dl\b[\s,]*(n|nr|nm|format)\s*[=\s]\s*\w", re.I)
_GML = re.compile(r"^\s*graph\s*\[", re.M)
_JSON = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')
_XML = re.compile(rb"\s*<(\?xml|graphml|gexf|!DOCTYPE|!--)")


@dataclass(frozen=True)
class Contents:
    """The named parts of a source; most have one. A callable part is converted when chosen.

    `node_values` are an R file's vectors and arrays, which have a row for each node.
    """

    name: str
    parts: Mapping[str, Part | Callable[[], Part]]
    node_values: Mapping[str, Callable[[], pd.DataFrame]] = field(default_factory=dict)

    def get(self, title: str) -> Part:
        """Return a part by its title."""
        part = self.parts[title]
        return part() if callable(part) else part

    def titles(self, wanted: str) -> list[str]:
        """Find a part by its title, in any letter case, or by its number from 1.

        The name of a list or an array stands for all that it holds.
        """
        key, everything = wanted.casefold(), list(self.parts)
        searches = (
            [title for title in everything if title == wanted],
            [title for title in everything if title.strip().casefold() == key][-1:],
            [title for title in everything if title.casefold().startswith((f"{key}[", f"{key}$"))],
            [title for title in everything if whole_of(title).casefold().endswith(f"${key}")],
            [title for number, title in enumerate(everything, 1) if str(number) == wanted],
        )
        if found := next(filter(None, searches), None):
            return found
        raise unknown_name("part", wanted, [*everything, *self.node_values], f" in {self.name}")

    def undecided(self, titles: list[str], remedy: str) -> str:
        """Ask the user to choose among parts."""
        return f"{self.name} holds {listing(titles, most=20)}; {remedy}."


def whole_of(title: str) -> str:
    """Return the title of the array or changing network of which a part is one wave."""
    return re.sub(r"\[[^\[]*\]$", "", title)


def open_source(source: Any, role: str, options: ReadOptions) -> Contents:
    """Open a file or an object in memory; `role` names the latter in messages."""
    if not isinstance(source, str | os.PathLike):
        return Contents(f"the {role}", {"1": _in_memory(source, role, options)})
    name, content = os.path.basename(source), read_bytes(source)  # noqa: PTH119
    suffix = plain_name(source).suffix.lower()
    require_memory(15 * len(content), f"Reading {name}", "read a part of it")
    if content.startswith(_R_MARKS) or suffix in (".rda", ".rds", ".rdata"):
        return Contents(name, *objects.read_r(content, name, options))
    found = _parse(content, name, suffix, options)
    return Contents(name, found if isinstance(found, dict) else {"1": found})


def as_table(part: Part, name: str) -> Table:
    """Return a part that must be tabular."""
    if isinstance(part, StatedTies):
        raise DataError(f"{name} is a network, where a table is needed.")
    return part if isinstance(part, Table) else from_frame(part, name)


def read_table(source: Any, role: str, options: ReadOptions, titles: tuple[str, ...]) -> Table:
    """Read a table of events or memberships; in a workbook, its sheet has one of the `titles`."""
    contents = open_source(source, role, options)
    fitting = [t for t in contents.parts if len(contents.parts) == 1 or t.casefold() in titles]
    if len(fitting) != 1:
        remedy = f"name the one with the {role} {titles[0]!r}"
        raise DataError(contents.undecided(list(contents.parts), remedy))
    return as_table(contents.get(fitting[0]), contents.name)


def _in_memory(source: Any, role: str, options: ReadOptions) -> Part:
    if isinstance(source, pd.DataFrame):
        return source
    if comes_from(source, "networkx"):
        return node_edge_lists.from_networkx(source, options.weight)
    if isinstance(source, Network):
        return node_edge_lists.from_network(source)
    if comes_from(source, "igraph"):
        return node_edge_lists.from_igraph(source, options.weight)
    if role == "ties" and (isinstance(source, np.ndarray) or sparse.issparse(source)):
        if source.ndim == 2 and source.shape[0] == source.shape[1]:
            return StatedTies.of_matrix(square_matrix(source, "ties"))
        if source.ndim == 2 and options.two_mode:
            return StatedTies.of_two_modes(source)
        raise DataError(
            "An array of ties must be square; give an edge list as a DataFrame, and for two-mode "
            "data set two_mode=."
        )
    raise DataError(f"The {role} must be a path or a DataFrame, not {type(source).__name__}.")


def _parse(content: bytes, name: str, suffix: str, options: ReadOptions) -> Any:
    """Tell the format by the content where that marks it, since suffixes often mislead."""
    refuse_foreign(content, name, suffix)
    if is_saved(content):
        raise DataError(f"{name} was written by netkit.save; open it with netkit.load.")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        if suffix == ".zip":
            raise DataError(f"{name} is an archive; unpack it, and read a file from it.")
        return excel.read_workbook(content, name)
    if content.startswith(b"<stata_dta>") or suffix == ".dta":
        return stata_spss.read_stata(content, name)
    if content.startswith((b"$FL2", b"$FL3")):
        return stata_spss.read_spss(content, name)
    if suffix in (".graphml", ".gexf") or _XML.match(
        content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    ):
        return xml.read_xml(content, name, options)
    text, notes = decode(content, name, options.encoding)
    parts = _parse_text(text, name, suffix, options)

    def noted(part: Any) -> Any:
        if callable(part):
            return lambda: noted(part())
        return replace(part, notes=(*notes, *part.notes))

    return {title: noted(part) for title, part in parts.items()}


def _parse_text(text: str, name: str, suffix: str, options: ReadOptions) -> Mapping[str, Any]:
    start = text[:4000]
    if suffix == ".paj" or _PAJEK.search(start) or (suffix == ".net" and "*" in start):
        return pajek.read_pajek(text, name, merge=options.merge)
    if suffix == ".dl" or _DL.match(start):
        return ucinet.read_dl(text, name)
    if suffix == ".gml" or _GML.search(start):
        return {"1": gml.read_gml(text, name, options.weight)}
    if suffix == ".mtx" or start.lstrip().lstrip("%").startswith("MatrixMarket"):
        return {"1": matrix_market.read_matrix_market(text, name)}
    if _JSON.match(start) or suffix in (".json", ".jsonl"):
        return {"1": node_link.read_node_link(text, name, options.weight)}
    if first_line := konect.FIRST_LINE.match(start):
        return {"1": konect.read_konect(text, name, first_line[1])}
    return {"1": read_delimited(text, name)}
