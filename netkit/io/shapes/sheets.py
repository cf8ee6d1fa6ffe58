"""Decide which parts of a workbook or other container hold the ties, and which the people."""

import re

from netkit.core.errors import DataError
from netkit.core.notes import Note
from netkit.core.text import listing
from netkit.io.formats.sources import Contents, open_source
from netkit.io.formats.table import Source, Table, header_key
from netkit.io.options import ReadOptions
from netkit.io.shapes.edges import SeveralWaves, named_ends
from netkit.io.shapes.nodes import ID_NAMES, NodeTable, is_id_like
from netkit.io.shapes.nominations import holds_nominations
from netkit.io.shapes.waves import in_time_order

_NODE_TITLES = (
    "nodes", "nodelist", "people", "persons", "attributes", "vertices", "actors", "participants",
    "students", "pupils", "roster", "demographics", "covariates",
)  # fmt: skip
_TIE_TITLES = ("ties", "edges", "edgelist", "arcs", "links")
_OTHER_TITLES = ("readme", "notes", "codebook", "about", "events", "memberships")


def node_table_of(source: Source, options: ReadOptions) -> NodeTable:
    """Read the source given as `nodes`."""
    contents = open_source(source, "node table", options)
    titles = list(contents.parts)
    found = titles if len(titles) == 1 else _node_titles(contents, options)
    if len(found) != 1:
        raise DataError(contents.undecided(titles, "choose the node table with node_part="))
    return NodeTable.of(contents.get(found[0]), contents.name)


def own_node_tables(contents: Contents, options: ReadOptions) -> list[NodeTable]:
    """Read the node tables that lie beside the ties: none, one, or one per wave."""
    if len(contents.parts) == 1 and options.node_part is None:
        return []
    chosen = [contents.title(title) for title in options.part]
    return [
        NodeTable.of(contents.get(title), contents.name).noting(
            Note(f"Took {title!r} in {contents.name} as a node table.", "file")
        )
        for title in _node_titles(contents, options)
        if title not in chosen
    ]


def tie_titles(
    contents: Contents, options: ReadOptions, *, as_waves: bool
) -> tuple[list[str], list[Note]]:
    """Return the titles of the parts with ties, in order of time, and notes on the choice."""
    everything = list(contents.parts)
    if len(everything) == 1:
        return [contents.title(title) for title in options.part] or everything, []
    people = _node_titles(contents, options, strict=False)
    titles = [contents.title(title) for title in options.part]
    if not titles:
        titles = [t for t in everything if t not in people and header_key(t) not in _OTHER_TITLES]
        titles = [t for t in titles if _stem(t) in _TIE_TITLES] or titles or everything
        are_waves = len({_stem(title) for title in titles}) == 1
        is_workbook = isinstance(contents.parts[titles[0]], Table)
        if len(titles) > 1 and not (as_waves and (are_waves or is_workbook)):
            remedy = "choose one with part=, or list several there as the waves of a panel"
            is_named = are_waves and re.search(
                r"wave|time|round|year|^[wt]?\W?\d+$", titles[0], re.I
            )
            error = SeveralWaves if is_named and is_workbook else DataError
            raise error(contents.undecided(titles, remedy))
        titles = in_time_order(titles) if are_waves and len(titles) > 1 else titles
    elif len(titles) > 1 and not as_waves:
        raise SeveralWaves("part names several parts, but a network has one; use read_panel.")
    unused = [title for title in everything if title not in (*titles, *people)]
    rest = f", and not {listing(unused)}" if unused else ""
    return titles, [
        Note(f"Read the ties from {listing(titles, most=12)} in {contents.name}{rest}.", "file")
    ]


def _stem(title: str) -> str:
    return re.sub(r"\d+", "", header_key(title))


def _node_titles(contents: Contents, options: ReadOptions, *, strict: bool = True) -> list[str]:
    if options.node_part is not None:
        try:
            return [contents.title(options.node_part)]
        except DataError:
            if strict:
                raise
    named = [title for title in contents.parts if _stem(title) in _NODE_TITLES]
    found = named or [title for title, part in contents.parts.items() if _lists_people(part)]
    return in_time_order(found) if len(found) < len(contents.parts) else []


def _lists_people(part: object) -> bool:
    if not isinstance(part, Table) or named_ends(part) is not None or holds_nominations(part):
        return False
    ids, key = set(part.codes[1:, 0]), part.header_keys()[0]
    is_matrix = len(ids & set(part.codes[0])) > 1
    if key in ID_NAMES or is_matrix:
        return not is_matrix
    names_others = part.codes.shape[1] > 1 and not ids.isdisjoint(part.codes[1:, 1])
    return is_id_like(key) and len(ids) == len(part.codes) - 1 and not names_others
