"""Read one network from its ties and its node table."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.attributes import select_attributes
from netkit.core.errors import DataError, check_choice, check_flag
from netkit.core.ids import as_text, checked_ids
from netkit.core.network import Network
from netkit.core.text import count, listing
from netkit.io.edges import named_ends, read_edges
from netkit.io.matrix import find_matrix, read_matrix
from netkit.io.nodes import NodeTable
from netkit.io.raw import RawTies
from netkit.io.table import Source, read_table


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
    directed = None if directed is None else check_flag("directed", directed)
    header = None if header is None else check_flag("header", header)
    shape = None if shape is None else check_choice("shape", shape, ("edges", "matrix"))
    categorical = [categorical] if isinstance(categorical, str) else list(categorical)
    if isinstance(ties, nx.Graph):
        graph = Network.from_networkx(ties, weight=weight or "weight")
        return _from_graph(graph, nodes, directed, id_column, categorical, encoding)
    if nodes is None and (categorical or id_column):
        raise DataError("categorical and id_column describe a node table; give one with nodes=.")
    node_table = None if nodes is None else NodeTable.read(nodes, encoding=encoding)

    is_frame = isinstance(ties, pd.DataFrame)
    table = read_table(_with_row_labels(ties) if is_frame else ties, "ties", encoding=encoding)
    is_list = shape == "edges" or (shape is None and (source or named_ends(table)))
    layout = None if is_list else find_matrix(table, required=shape == "matrix")
    if layout is not None:
        raw = read_matrix(table, layout, directed=directed)
    else:
        raw = read_edges(
            read_table(ties, "ties") if is_frame and table.cells[0, 0] == "" else table,
            directed=directed,
            source=source,
            target=target,
            weight=weight,
            header=header,
            known_ids=set() if node_table is None else node_table.possible_ids(),
        )
    if raw.ids.empty and node_table is None:
        raise DataError(f"There are no ties in {table.name}, so the network is empty.")
    notes = [*table.notes, *raw.notes]
    attributes = None
    if node_table is not None:
        tie_ids = raw.ids if raw.labelled else None
        attributes, remarks = node_table.attributes(tie_ids, id_column, categorical)
        notes += remarks
    name = Path(ties).stem if isinstance(ties, str | os.PathLike) else None
    return assemble(raw, attributes, name=name, notes=notes)


def assemble(
    raw: RawTies, attributes: pd.DataFrame | None, *, name: str | None, notes: list[str]
) -> Network:
    """Join ties and attributes by id, keeping everyone whom either one lists."""
    checked_ids(raw.ids)
    notes = list(notes)
    if attributes is None:
        attributes = pd.DataFrame(index=raw.ids)
        positions = np.arange(len(raw.ids))
    elif raw.labelled:
        attributes = _with_everyone(attributes, raw.ids, notes)
        positions = attributes.index.get_indexer(raw.ids)
    else:
        positions = _match_unlabelled(raw.ids, attributes.index, notes)
    places = (positions[raw.senders], positions[raw.receivers])
    adjacency = sparse.csr_array((raw.values, places), shape=(len(attributes),) * 2)
    return Network(adjacency, nodes=attributes, directed=raw.directed, name=name, notes=notes)


def _with_everyone(attributes: pd.DataFrame, tie_ids: pd.Index, notes: list[str]) -> pd.DataFrame:
    untied = attributes.index[~attributes.index.isin(tie_ids)]
    undescribed = tie_ids[~tie_ids.isin(attributes.index)]
    if len(untied):
        notes.append(
            f"Kept {count(len(untied), 'node')} found only in the node table, without ties: "
            f"{listing(untied)}."
        )
    if len(undescribed):
        notes.append(
            f"Kept {count(len(undescribed), 'node')} missing from the node table, with "
            f"unobserved attributes: {listing(undescribed)}."
        )
    return attributes.reindex(attributes.index.append(undescribed))


def _match_unlabelled(row_numbers: pd.Index, ids: pd.Index, notes: list[str]) -> np.ndarray:
    if len(ids) != len(row_numbers):
        raise DataError(
            f"The matrix has {count(len(row_numbers), 'row')} and no labels, but the node table "
            f"has {len(ids):,}; give both the same nodes in the same order."
        )
    if set(ids) == set(row_numbers) and not ids.equals(row_numbers):
        notes.append("The matrix has no labels; took the node table's ids as its row numbers.")
        return ids.get_indexer(row_numbers)
    notes.append("The matrix has no labels; matched its rows to the node table's in order.")
    return np.arange(len(ids))


def _with_row_labels(frame: Any) -> pd.DataFrame:
    """Lay out a square DataFrame as a file would, with its index as the first column."""
    if frame.shape[0] != frame.shape[1] or frame.empty:
        return frame
    is_numbered = frame.index.equals(pd.RangeIndex(len(frame)))
    if is_numbered and set(as_text(frame.columns)) != set(as_text(frame.index)):
        return frame
    labelled = frame.copy()
    labelled.insert(0, "", frame.index.to_flat_index(), allow_duplicates=True)
    return labelled


def _from_graph(
    graph: Network,
    nodes: Source | None,
    directed: bool | None,
    id_column: str | None,
    categorical: list[str],
    encoding: str | None,
) -> Network:
    attributes, notes = graph.nodes.set_axis(as_text(graph.ids)), list(graph.notes)
    if nodes is not None:
        table = NodeTable.read(nodes, encoding=encoding)
        own = [name for name in categorical if name not in attributes]
        added, remarks = table.attributes(attributes.index, id_column, own)
        if clashes := [name for name in added if name in attributes]:
            raise DataError(f"Both the graph and the node table have {listing(clashes)}; drop one.")
        notes += remarks
        added = _with_everyone(added, attributes.index, notes)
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
