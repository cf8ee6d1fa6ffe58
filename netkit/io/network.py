"""Read one network from its ties and its node table."""

from collections.abc import Iterable
from dataclasses import replace

import networkx as nx
import pandas as pd

from netkit.core.attributes import select_attributes
from netkit.core.errors import DataError
from netkit.core.ids import as_text
from netkit.core.network import Network
from netkit.core.text import listing
from netkit.io.assembly import assemble, with_everyone
from netkit.io.direction import settle_direction
from netkit.io.nodes import NodeTable
from netkit.io.options import ReadOptions
from netkit.io.table import Source
from netkit.io.ties import name_of, read_ties, ties_table


def read_network(
    ties: Source | nx.Graph,
    *,
    nodes: Source | None = None,
    directed: bool | None = None,
    shape: str | None = None,
    source: str | None = None,
    target: str | None = None,
    weight: str | None = None,
    header: bool | None = None,
    id_column: str | None = None,
    categorical: str | Iterable[str] = (),
    encoding: str | None = None,
) -> Network:
    """Read a network from an edge list or a matrix, with an optional table of attributes.

    Ids are read as text. Every guess, and every change to the data, is in the result's `notes`.

    Parameters
    ----------
    ties : path, DataFrame or NetworkX graph
        An edge list or an adjacency matrix, separated by commas, semicolons, tabs or spaces.
    nodes : path or DataFrame, optional
        One row per node, under a header. A node without ties is kept as an isolate.
    directed : bool, optional
        Inferred by default: directed if some pairs are tied both ways and others one way.
    shape : {"edges", "matrix"}, optional
        Needed only where a small table could be either.
    source, target, weight : str, optional
        The edge list's columns. By default customary names, or else the first two columns.
    header : bool, optional
        Whether the edge list's first row holds column names.
    id_column : str, optional
        The node table's column of ids. By default the one that matches the ties.
    categorical : str or iterable of str, optional
        Attributes whose numbers are only labels, such as an office code.
    encoding : str, optional
        For files that are neither UTF-8 nor UTF-16, such as "cp1251".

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
        id_column=id_column, categorical=categorical, encoding=encoding,
    )  # fmt: skip
    if isinstance(ties, nx.Graph):
        return _from_graph(Network.from_networkx(ties, weight=weight or "weight"), nodes, options)
    if nodes is None and (options.categorical or id_column):
        raise DataError("categorical and id_column describe a node table; give one with nodes=.")
    node_table = None if nodes is None else NodeTable.read(nodes, encoding=encoding)
    table = ties_table(ties, options)
    raw = read_ties(table, options, set() if node_table is None else node_table.possible_ids())
    (raw,), is_directed = settle_direction([raw], options.directed)
    if node_table is None:
        if raw.ids.empty:
            raise DataError(f"There are no ties in {table.name}, so the network is empty.")
        return assemble(raw, None, directed=is_directed, name=name_of(ties))
    attributes, notes = node_table.attributes(raw.ids if raw.labelled else None, options)
    return assemble(raw, attributes, directed=is_directed, name=name_of(ties), notes=notes)


def _from_graph(graph: Network, nodes: Source | None, options: ReadOptions) -> Network:
    directed, categorical, encoding = options.directed, options.categorical, options.encoding
    attributes, notes = graph.nodes.set_axis(as_text(graph.ids)), list(graph.notes)
    if nodes is not None:
        table = NodeTable.read(nodes, encoding=encoding)
        own = tuple(name for name in categorical if name not in attributes)
        added, remarks = table.attributes(attributes.index, replace(options, categorical=own))
        if clashes := [name for name in added if name in attributes]:
            raise DataError(f"Both the graph and the node table have {listing(clashes)}; drop one.")
        notes += remarks
        added = with_everyone(added, attributes.index, notes)
        attributes = pd.concat([attributes, added], axis=1, sort=False)
    for name in categorical:
        attributes[name] = select_attributes(attributes, name)[name].astype("category")
    ties = graph._ties
    matrices = [m.copy() for m in (ties.values, ties.unobserved_pairs, ties.impossible_pairs)]
    for matrix in matrices:
        matrix.resize((len(attributes),) * 2)
    return Network(
        matrices[0],
        nodes=attributes,
        directed=graph.directed if directed is None else directed,
        unobserved=matrices[1],
        impossible=matrices[2],
        nonrespondents=graph.nonrespondents,
        nonmembers=graph.nonmembers,
        name=graph.name,
        notes=notes,
    )
