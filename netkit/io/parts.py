"""Decide which parts of a workbook or other container hold the ties, and which the people."""

import re

from netkit.core.errors import DataError
from netkit.core.text import listing
from netkit.io.edges import SeveralWaves, named_ends
from netkit.io.nodes import ID_NAMES, NodeTable
from netkit.io.nominations import holds_nominations
from netkit.io.options import ReadOptions
from netkit.io.sources import Contents, open_source
from netkit.io.table import Source, Table, header_key
from netkit.io.waves import in_time_order

_NODE_TITLES = (
    "nodes", "nodelist", "people", "persons", "attributes", "vertices", "actors", "participants",
    "students", "pupils", "roster",
)  # fmt: skip
_TIE_TITLES = ("ties", "edges", "edgelist", "arcs", "links")
_OTHER_TITLES = ("readme", "notes", "codebook", "about", "events", "memberships")


def node_table_of(source: Source, options: ReadOptions) -> NodeTable:
    """Read the source given as `nodes`."""
    contents = open_source(source, "node table", options)
    titles = list(contents.parts)
    title = titles[0] if len(titles) == 1 else _node_title(contents, options)
    if title is None:
        raise DataError(contents.undecided(titles, "choose the node table with node_part="))
    return NodeTable.of(contents.get(title), contents.name)


def own_node_table(contents: Contents, options: ReadOptions) -> NodeTable | None:
    """Read the node table that lies beside the ties, if there is one."""
    if len(contents.parts) == 1 and options.node_part is None:
        return None
    title = _node_title(contents, options)
    if title is None or title in map(contents.title, options.part):
        return None
    table = NodeTable.of(contents.get(title), contents.name)
    return table.noting(f"Took {title!r} in {contents.name} as the node table.")


def tie_titles(
    contents: Contents, options: ReadOptions, *, as_waves: bool
) -> tuple[list[str], list[str]]:
    """Return the titles of the parts with ties, in order of time, and notes on the choice."""
    everything = list(contents.parts)
    if len(everything) == 1:
        return [contents.title(title) for title in options.part] or everything, []
    people = _node_title(contents, options, strict=False)
    titles = [contents.title(title) for title in options.part]
    if not titles:
        titles = [t for t in everything if t != people and header_key(t) not in _OTHER_TITLES]
        titles = [t for t in titles if header_key(t) in _TIE_TITLES] or titles or everything
        are_waves = len({re.sub(r"\d+", "", header_key(title)) for title in titles}) == 1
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
    unused = [title for title in everything if title not in (*titles, people)]
    rest = f", and not {listing(unused)}" if unused else ""
    return titles, [f"Read the ties from {listing(titles, most=12)} in {contents.name}{rest}."]


def _node_title(contents: Contents, options: ReadOptions, *, strict: bool = True) -> str | None:
    if options.node_part is not None:
        try:
            return contents.title(options.node_part)
        except DataError:
            if strict:
                raise
    named = [title for title in contents.parts if header_key(title) in _NODE_TITLES]
    found = named or [title for title, part in contents.parts.items() if _lists_people(part)]
    return found[0] if len(found) == 1 else None


def _lists_people(part: object) -> bool:
    if not isinstance(part, Table) or named_ends(part) is not None or holds_nominations(part):
        return False
    is_matrix = len(set(part.codes[0]) & set(part.codes[1:, 0])) > 1
    return part.header_keys()[0] in ID_NAMES and not is_matrix
