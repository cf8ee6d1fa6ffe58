"""Decide which parts of a workbook or other container hold the ties, and which the people."""

import re
from collections import Counter

import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import listing
from netkit.io.formats.detect import Contents, open_source, whole_of
from netkit.io.formats.r.arrays import UNNAMED
from netkit.io.options import ReadOptions
from netkit.io.raw.column import header_key
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.table import Source, Table
from netkit.io.remedies import Remedy, attach_remedies
from netkit.io.shapes.common import column_names
from netkit.io.shapes.common.repeated_ids import SeveralWaves
from netkit.io.shapes.common.wave_names import has_time_order, in_time_order
from netkit.io.shapes.detect import holds_ties
from netkit.io.shapes.node_tables.read import NodeTable

_NODE_TITLES = (
    "nodes", "nodelist", "people", "persons", "attributes", "vertices", "actors", "participants",
    "students", "pupils", "roster", "demographics", "covariates",
)  # fmt: skip
_TIE_TITLES = ("ties", "edges", "edgelist", "arcs", "links")
_OTHER_TITLES = ("readme", "notes", "codebook", "about", "events", "memberships")


def node_table_of(source: Source, options: ReadOptions) -> NodeTable:
    """Read the source given as `nodes`."""
    contents = open_source(source, "node table", options)
    titles, values = list(contents.parts), list(contents.node_values)
    if len({*titles, *values}) > 1 and (chosen := _chosen_values(contents, options)):
        return _joined(contents, chosen)
    found = (
        titles
        if len(titles) == 1 and set(values) <= set(titles)
        else _node_titles(contents, options)
    )
    if not found and len(tables := [title for title in titles if title not in values]) == 1:
        found = [title for title in tables if not values or _is_frame(contents, title)]
    if not found and values and not any(_is_frame(contents, title) for title in titles):
        sizes = {title: len(read()) for title, read in contents.node_values.items()}
        usual = Counter(sizes.values()).most_common(1)[0][0]
        return _joined(contents, [title for title in values if sizes[title] == usual])
    if len(found) != 1:
        choices = list(dict.fromkeys([*titles, *values]))
        stop = DataError(contents.undecided(choices, "choose the node table with node_part="))
        raise attach_remedies(
            stop, (Remedy(f"The people are in {each!r}", {"node_part": each}) for each in choices)
        )
    return NodeTable.of(contents.get(found[0]), contents.name)


def _is_frame(contents: Contents, title: str) -> bool:
    """Tell an R data frame from a matrix."""
    part = contents.get(title)
    return isinstance(part, pd.DataFrame) and UNNAMED not in part.attrs


def own_node_tables(contents: Contents, options: ReadOptions) -> list[NodeTable]:
    """Read the node tables that lie beside the ties: none, one, or one per wave."""
    if chosen := _chosen_values(contents, options):
        return [_joined(contents, chosen)]
    if len(contents.parts) == 1 and not options.node_part:
        return []
    used = [title for wanted in options.part for title in contents.titles(wanted)]
    return [
        NodeTable.of(contents.get(title), contents.name).noting(
            Note(f"Took {title!r} in {contents.name} as a node table.", "file")
        )
        for title in _node_titles(contents, options)
        if title not in used
    ]


def own_node_values(contents: Contents, stated: StatedTies) -> list[NodeTable]:
    """Gather the vectors and arrays of an R file that have a value for each node of its matrix."""
    if stated.is_list or stated.attributes is not None:
        return []
    frames = {t: read() for t, read in contents.node_values.items() if t not in contents.parts}
    fitting = [
        title
        for title, frame in frames.items()
        if len(frame) == len(stated.ids)
        and (isinstance(frame.index, pd.RangeIndex) or stated.ids.isin(frame.index).all())
    ]
    return [_joined(contents, fitting)] if fitting else []


def _chosen_values(contents: Contents, options: ReadOptions) -> list[str]:
    """Return the vectors and arrays that `node_part` names, unless it names one table."""
    spelt = {title.casefold(): title for title in contents.node_values}
    spelt |= {title: title for title in contents.node_values}
    found = [spelt.get(wanted) or spelt.get(wanted.casefold(), "") for wanted in options.node_part]
    return found if all(found) and not (len(found) == 1 and found[0] in contents.parts) else []


def _joined(contents: Contents, titles: list[str]) -> NodeTable:
    frames = [contents.node_values[title]() for title in titles]
    if len({len(frame) for frame in frames}) > 1:
        raise DataError(
            f"{listing(titles)} in {contents.name} differ in length; list only those with a value "
            "for each node in node_part=."
        )
    named = [frame.index for frame in frames if not isinstance(frame.index, pd.RangeIndex)]
    index = named[0] if named else frames[0].index
    if not all(each.is_unique and set(each) == set(index) for each in named[1:]):
        raise DataError(
            f"{listing(titles)} in {contents.name} name different nodes; choose among them with "
            "node_part=."
        )
    aligned = [
        frame.set_axis(index)
        if isinstance(frame.index, pd.RangeIndex) or frame.index is index
        else frame.loc[index]
        for frame in frames
    ]
    joined = pd.concat([frame.reset_index(drop=True) for frame in aligned], axis=1).set_axis(index)
    joined.attrs[UNNAMED] = tuple(stem for frame in frames for stem in frame.attrs.get(UNNAMED, ()))
    unused = [title for title in contents.node_values if title not in titles]
    rest = f", and not {listing(unused)}" if unused else ""
    note = Note(f"Took {listing(titles, most=12)} in {contents.name} as attributes{rest}.", "file")
    return NodeTable.of(joined, contents.name).noting(note)


def tie_titles(
    contents: Contents, options: ReadOptions, *, as_waves: bool
) -> tuple[list[str], list[Note]]:
    """Return the titles of the parts with ties, in order of time, and notes on the choice."""
    everything = list(contents.parts)
    if not everything:
        raise DataError(f"{contents.name} holds only vectors, and no ties; give it as nodes=.")
    titles = [title for wanted in options.part for title in contents.titles(wanted)]
    if len(everything) == 1:
        return titles or everything, []
    people = _node_titles(contents, options, strict=False)
    if not titles:
        titles = _unchosen(contents, people, as_waves=as_waves)
    elif len(titles) > 1 and not as_waves:
        raise SeveralWaves(
            f"part names {listing(titles)}, but a network has one; choose one, or use read_panel."
        )
    unused = [title for title in everything if title not in (*titles, *people)]
    rest = f", and not {listing(unused)}" if unused else ""
    return titles, [
        Note(f"Read the ties from {listing(titles, most=12)} in {contents.name}{rest}.", "file")
    ]


def _unchosen(contents: Contents, people: list[str], *, as_waves: bool) -> list[str]:
    everything = list(contents.parts)
    titles = [t for t in everything if t not in people and header_key(t) not in _OTHER_TITLES]
    titles = [t for t in titles if _stem(t) in _TIE_TITLES] or titles or everything
    # Beside an array of waves, a matrix with more rows than columns holds attributes.
    if any(whole_of(title) != title for title in titles):
        titles = [title for title in titles if title not in contents.node_values]
    if len(titles) == 1:
        return titles
    are_slices = len({whole_of(title) for title in titles}) == 1
    are_waves = are_slices or (
        all(whole_of(title) == title for title in titles) and has_time_order(wave_labels(titles))
    )
    is_workbook = isinstance(contents.parts[titles[0]], Table)
    if as_waves and (are_waves or is_workbook):
        order = in_time_order(wave_labels(titles)) if are_waves and not are_slices else None
        return titles if order is None else [titles[wave_labels(titles).index(w)] for w in order]
    if are_slices:
        raise SeveralWaves(
            f"{contents.name} holds {len(titles)} waves, {listing(titles)}, which one network "
            f"would merge; use read_panel, or choose one, as in part={titles[0]!r}. For ties with "
            "time marks, merge=True ignores the marks."
        )
    remedy = "choose one with part=, or list several there as the waves of a panel"
    is_named = are_waves and re.search(r"wave|time|round|year|^[wt]?\W?\d+$", titles[0], re.I)
    error = SeveralWaves if is_named and is_workbook else DataError
    choices = list(dict.fromkeys(map(whole_of, titles)))
    raise attach_remedies(
        error(contents.undecided(choices, remedy)),
        (Remedy(f"The ties are in {each!r}", {"part": [each]}) for each in choices),
    )


def wave_labels(titles: list[str]) -> list[str]:
    """Call the parts of one list or array by what tells them apart."""
    cut = [re.fullmatch(r"(.*)\[([^\[]*)\]|(.*)\$([^$]*)", title) for title in titles]
    if all(cut) and len({match[1] or match[3] for match in cut if match}) == 1:
        return [match[2] or match[4] for match in cut if match]
    return titles


def _stem(title: str) -> str:
    return re.sub(r"\d+", "", header_key(title))


def _node_titles(contents: Contents, options: ReadOptions, *, strict: bool = True) -> list[str]:
    if options.node_part:
        try:
            return [title for wanted in options.node_part for title in contents.titles(wanted)]
        except DataError:
            if strict:
                raise
    named = [title for title in contents.parts if _stem(title) in _NODE_TITLES]
    found = named or [title for title, part in contents.parts.items() if _lists_people(part)]
    return in_time_order(found) if len(found) < len(contents.parts) else []


def _lists_people(part: object) -> bool:
    if not isinstance(part, Table):
        return False
    first = part.columns()[0]
    is_keyed = first.key in column_names.ID_NAMES or (
        column_names.is_id_name(first) and first.is_unique
    )
    return is_keyed and not holds_ties(part)
