"""Read one network from its ties and its node table."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from netkit.core.errors import DataError, unknown_name
from netkit.core.network import Network
from netkit.io.assembly.codes import check_coded_columns
from netkit.io.assembly.direction import settle_ties
from netkit.io.assembly.join import assemble
from netkit.io.formats.sources import open_source
from netkit.io.formats.stated_ties import StatedTies
from netkit.io.formats.table import Source
from netkit.io.options import ReadOptions
from netkit.io.shapes.sheets import node_table_of, own_node_tables, tie_titles
from netkit.io.shapes.ties import laid_out, name_of, read_ties


def read_network(
    ties: Any,
    *,
    nodes: Source | None = None,
    directed: bool | None = None,
    shape: str | None = None,
    source: str | None = None,
    target: str | None = None,
    weight: str | None = None,
    header: bool | None = None,
    nominations: str | Iterable[str] = (),
    part: str | int | None = None,
    node_part: str | None = None,
    missing: Any = (),
    structural_zero: Any = (),
    structural_one: Any = (),
    codes: str | None = None,
    threshold: float | None = None,
    nonrespondents: Any = None,
    id_column: str | None = None,
    categorical: str | Iterable[str] = (),
    node_missing: Any | Mapping[str, Any] = None,
    encoding: str | None = None,
    groups: str | bool | None = None,
    max_nominations: int | None = None,
    never_decreases: str | Iterable[str] | None = None,
) -> Network:
    """Read a network from a file or an object, with an optional table of attributes.

    Ids are read as text. Every guess, and every change to the data, is in the result's `notes`.

    Parameters
    ----------
    ties : path, DataFrame, square array, or NetworkX or igraph graph
        An edge list, matrix or nomination sheet as text (also gzipped) or Excel; or GraphML, GML,
        GEXF, Pajek, UCINET DL, Matrix Market or R data.
    nodes : path or DataFrame, optional
        One row per node, as text, Excel, R, Stata or SPSS data.
        A node without ties is kept as an isolate.
    directed : bool, optional
        As the format states it; otherwise directed if some pairs are tied both ways and
        others one way.
    shape : {"edges", "matrix", "nominations"}, optional
        Needed only where a table could be more than one of them.
    source, target, weight : str, optional
        The edge list's columns. By default customary names, or else the first two columns.
    header : bool, optional
        Whether the edge list's first row holds column names.
    nominations : str or iterable of str, optional
        A nomination sheet's columns, or their stem: "friend" for friend1, friend2, …
    part, node_part : str, optional
        The sheet, relation or R object with the ties, and the one with the node table.
    missing, structural_zero, structural_one : value or iterable of values, optional
        Tie values that mean unobserved, impossible, and present by design.
    codes : {"rsiena"}, optional
        Short for ``missing=9, structural_zero=10, structural_one=11``.
    threshold : float, optional
        The least weight that counts as a tie.
    nonrespondents : iterable of ids, or str, optional
        Who did not answer: ids, an attribute that is true for them, or "attribute=value".
    id_column : str, optional
        The node table's column of ids. By default the one that matches the ties.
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
        max_nominations=max_nominations, never_decreases=never_decreases,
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
    node_table = tables[0] if tables else None
    table = laid_out(contents.get(title), contents.name, options)
    stated = read_ties(table, options, set() if node_table is None else node_table.possible_ids())
    del table, contents  # a long list's cells need not outlive it
    (stated,), is_directed = settle_ties([stated.noting(*notes)], options)
    rest = for_node_table(options, [stated], has_node_table=node_table is not None)
    attributes, notes = None, []
    if node_table is not None:
        node_table = node_table.with_header(by_position=not stated.labelled)
        attributes, notes = node_table.attributes(stated.ids if stated.labelled else None, rest)
    elif stated.ids.empty:
        where = "the ties" if name_of(ties) is None else name_of(ties)
        raise DataError(f"There are no ties in {where}, so the network is empty.")
    network = assemble(
        stated, attributes, options, directed=is_directed, name=name_of(ties), notes=notes
    )
    check_coded_columns(network.nodes, options)
    return options.designed(network, stated.design)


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
    rest = tuple(name for name in options.categorical if name not in own)
    if not has_node_table and rest and own:
        raise unknown_name("attribute", rest[0], own)
    if not has_node_table and (
        rest or (options.id_column and not stated_waves[0].lists_respondents)
    ):
        raise DataError("categorical and id_column describe a node table; give one with nodes=.")
    return replace(options, categorical=rest)
