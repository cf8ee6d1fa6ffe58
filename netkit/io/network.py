"""Read one network from its ties and its node table."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from netkit.core.base.errors import DataError, unknown_name
from netkit.core.base.notes import Note
from netkit.core.base.text import count, listing
from netkit.core.data.network import Network
from netkit.io.assembly.codes import check_coded_columns
from netkit.io.assembly.direction import settle_ties
from netkit.io.assembly.join import assemble, under_known_ids
from netkit.io.formats.detect import open_source
from netkit.io.options import ReadOptions
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.table import Source
from netkit.io.shapes.choose_parts import (
    node_table_of,
    own_node_tables,
    own_node_values,
    tie_titles,
)
from netkit.io.shapes.common.repeated_ids import SeveralWaves
from netkit.io.shapes.detect import name_of, read_ties
from netkit.io.shapes.memberships import read_memberships
from netkit.io.shapes.node_tables.missing_headers import Members
from netkit.io.shapes.node_tables.wide_columns import stem_and_wave


def read_network(
    ties: Any,
    *,
    nodes: Source | None = None,
    directed: bool | None = None,
    shape: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    header: bool | None = None,
    nominations: str | Iterable[str] = (),
    part: str | int | None = None,
    node_part: str | Iterable[str] | None = None,
    where: Mapping[str | int, Any] | None = None,
    merge: bool = False,
    two_mode: str | bool | None = None,
    memberships: Any = None,
    tie_values: Any = (),
    missing: Any = (),
    structural_zero: Any = (),
    structural_one: Any = (),
    codes: str | None = None,
    threshold: float | None = None,
    nonrespondents: Any = None,
    id_column: str | int | Iterable[str | int] | None = None,
    categorical: str | Iterable[str] = (),
    node_missing: Any | Mapping[str, Any] = None,
    encoding: str | None = None,
    groups: str | bool | None = None,
    max_nominations: int | None = None,
    never_decreases: str | Iterable[str] | None = None,
) -> Network:
    """Read a network from a file or an object, with an optional table of attributes.

    Ids are read as text. A table's shape is judged by its contents; where they leave it open, a
    DataError lists the readings. Every guess, and every change to the data, is in the result's
    `notes`, and doubts about the outcome are warnings there.

    Parameters
    ----------
    ties : path, DataFrame, square array, or NetworkX or igraph graph
        An edge list, adjacency list, matrix, nomination sheet or roster as text (also gzipped) or
        Excel; or GraphML, GML, GEXF, node-link JSON, Pajek, UCINET DL, Matrix Market or R data.
    nodes : path or DataFrame, optional
        One row per node, as text, Excel, R, Stata or SPSS data.
        A node without ties is kept as an isolate.
    directed : bool, optional
        As the format states it; otherwise directed if some pairs are tied both ways and
        others one way.
    shape : {"edges", "matrix", "nominations", "roster", "adjacency"}, optional
        Needed only where a table could be more than one of them.
    source, target, weight : str or int, optional
        The edge list's columns, by name or by number from 1. ``weight=False`` uses none.
    header : bool, optional
        Whether the edge list's first row holds column names.
    nominations : str or iterable of str, optional
        The columns of a nomination sheet or roster, or their stem: "friend" for friend1, friend2, …
    part, node_part : str, optional
        The sheet, relation or R object with the ties, and the one with the node table. Several R
        vectors or arrays may make the node table together.
    where : mapping, optional
        Keep only the rows or edges with these values, as in ``{"relation": "advice"}``.
    merge : bool
        Read ties of several waves or relations, or with time marks, as one network.
    two_mode : {"rows", "columns", "keep", False}, optional
        For data such as people × clubs: tie the rows that share a column, or the reverse; keep
        both kinds of node, with pairs of one kind impossible; or take them as one kind.
    memberships : path or DataFrame, optional
        Two-mode data on the network's nodes. Each group becomes an attribute of 0 and 1.
    tie_values : value or iterable of values, optional
        The codes or answers that count as ties; all others are absent.
    missing, structural_zero, structural_one : value or iterable of values, optional
        Tie values that mean unobserved, impossible, and present by design.
    codes : {"rsiena"}, optional
        Short for ``missing=9, structural_zero=10, structural_one=11``.
    threshold : float, optional
        The least weight that counts as a tie.
    nonrespondents : iterable of ids, or str, optional
        Who did not answer: ids, an attribute that is true for them, or "attribute=value".
    id_column : str, int or a list of them, optional
        The column of ids. By default the one that matches the ties. With ``["school", "id"]``,
        ids start again in each school: they become "North:1", and the schools the `groups`.
    categorical : str or iterable of str, optional
        Attributes whose numbers are only labels, such as an office code.
    node_missing : value, iterable or mapping, optional
        Attribute values that mean missing: in every column, or by column name.
    encoding : str, optional
        For files that are neither UTF-8 nor UTF-16, such as "cp1251".
    groups, max_nominations, never_decreases : optional
        The survey's design, as for `Network.with_design`.

    Returns
    -------
    Network

    Examples
    --------
    >>> import pandas as pd, netkit as nk
    >>> ties = pd.DataFrame({"from": ["007", "Bo"], "to": ["Bo", "Cy"]})
    >>> people = pd.DataFrame({"id": ["007", "Bo", "Cy", "Di"], "age": [37, 21, 30, 44]})
    >>> net = nk.read_network(ties, nodes=people, directed=False)
    >>> list(net.ids), net.n_ties
    (['007', 'Bo', 'Cy', 'Di'], 2)
    """
    options = ReadOptions.checked(
        directed=directed, shape=shape, source=source, target=target, weight=weight, header=header,
        nominations=nominations, part=part, node_part=node_part, missing=missing,
        structural_zero=structural_zero, structural_one=structural_one, codes=codes,
        threshold=threshold, nonrespondents=nonrespondents, id_column=id_column,
        categorical=categorical, node_missing=node_missing, encoding=encoding, groups=groups,
        max_nominations=max_nominations, never_decreases=never_decreases, where=where,
        merge=merge, two_mode=two_mode, tie_values=tie_values,
    )  # fmt: skip
    if options.nonrespondents.keys() - {None}:
        raise DataError("nonrespondents lists waves, which one network lacks; use read_panel.")
    contents = open_source(ties, "ties", options)
    (title,), notes = tie_titles(contents, options, as_waves=False)
    tables = (
        own_node_tables(contents, options) if nodes is None else [node_table_of(nodes, options)]
    )
    if len(tables) > 1:
        raise DataError(f"{contents.name} holds several node tables; choose one with node_part=.")
    known = tables[0].possible_ids(options) if tables else set()
    name = contents.name
    stated = read_ties(contents.get(title), name, options, known)
    tables = tables or own_node_values(contents, stated)
    del contents  # a long list's cells need not outlive it
    (stated,), is_directed = settle_ties([stated.noting(*notes)], options, name)
    stated = under_known_ids(stated, known)
    rest = for_node_table(options, [stated], has_node_table=bool(tables))
    attributes, notes = None, []
    if tables:
        node_table = tables[0].fitted_to(Members.of([stated]), options)
        attributes, notes = node_table.attributes(stated.ids if stated.labelled else None, rest)
    elif stated.ids.empty:
        raise DataError(f"There are no ties in {name}, so the network is empty.")
    network = assemble(
        stated, attributes, options, directed=is_directed, name=name_of(ties), notes=notes
    )
    check_coded_columns(network.nodes, options)
    if memberships is not None:
        _add_memberships(network, memberships, options)
    return options.designed(network, stated.design)


def _add_memberships(network: Network, source: Any, options: ReadOptions) -> None:
    rows, *later = read_memberships(source, network.ids, None, options).values()
    if later:
        raise SeveralWaves("The memberships have waves, which one network lacks; use read_panel.")
    groups = pd.crosstab(rows["id"], rows["group"]).clip(upper=1).reindex(network.ids, fill_value=0)
    if len(clashes := groups.columns.intersection(network.nodes.columns)):
        raise DataError(f"Both a group and an attribute are called {listing(clashes)}; rename one.")
    network.nodes = pd.concat([network.nodes, groups.rename_axis(columns=None)], axis=1)
    sentence = f"Each of {count(groups.shape[1], 'group')} is an attribute: 1 for a member, else 0."
    network._notes += (Note(sentence, "columns", quotes_data=False),)


def for_node_table(
    options: ReadOptions, stated_waves: list[StatedTies], *, has_node_table: bool
) -> ReadOptions:
    """Keep the options that the attributes stored with the ties have not used up."""
    own = [
        name
        for stated in stated_waves
        if stated.attributes is not None
        for name in stated.attributes
    ]
    stems = {stem_and_wave(str(name))[0] for name in own}
    rest = tuple(name for name in options.categorical if name not in (*own, *stems))
    if not has_node_table and rest and own:
        raise unknown_name("attribute", rest[0], own)
    is_used = stated_waves[0].respondents is not None or stated_waves[0].design.has_groups
    if not has_node_table and (rest or (options.id_column and not is_used)):
        raise DataError("categorical and id_column describe a node table; give one with nodes=.")
    return replace(options, categorical=rest)
