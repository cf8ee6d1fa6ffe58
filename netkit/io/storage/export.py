"""Data as tables or GraphML, for other programs; imputed cells are marked."""

import json
import os
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError, check_flag, check_path
from netkit.core.base.text import listing
from netkit.core.data.activity import Activity
from netkit.core.data.attributes import attribute_kind, unused_name
from netkit.core.data.containers import Data, networks_of
from netkit.core.data.conversion import as_data
from netkit.core.data.ids import as_text, id_text
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.data.states import is_member, states_of
from netkit.core.display.reprs import with_index_as_column
from netkit.io.formats.xml import STATES
from netkit.io.raw.column import header_key
from netkit.io.shapes.common.wave_names import PANEL_WAVE
from netkit.io.storage.replacing import current_content, locked, replacing, write_keeping

_FORMULA = re.compile(r"'*\s*[=+@-]")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def export(data: Data, path: str | os.PathLike[str], *, overwrite: bool = False) -> list[Path]:
    """Write data for other programs. To keep everything, for netkit itself, use `save`.

    Parameters
    ----------
    data : Network, Panel or Activity
    path : path
        Ending in ``.graphml`` for one network, or in ``.csv`` for the ties. Beside ``study.csv``
        go ``study_nodes.csv`` and any tables of memberships or of each period's counts. For the
        times of single events, write ``activity.events.to_csv(path, index=False)``.
    overwrite : bool
        Whether those further files simply replace any of the same name. By default a file that
        differs is moved to a subfolder ``kept``, with a message. The file at `path` is replaced.

    Returns
    -------
    list of Path
        The files written.

    Examples
    --------
    >>> import tempfile, netkit as nk
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [file.name for file in nk.export(nk.datasets.load("karate"), f"{folder}/club.csv")]
    ['club.csv', 'club_nodes.csv']
    """
    if not isinstance(data := as_data(data), Data):
        raise DataError(
            f"export takes a Network, Panel or Activity first, not {type(data).__name__}."
        )
    path, overwrite = check_path(path), check_flag("overwrite", overwrite)
    if path.suffix.lower() == ".graphml":
        if not isinstance(data, Network):
            raise DataError(
                "GraphML holds one network; export panel.waves[0] or activity.network, or use CSV."
            )
        import networkx as nx

        graph = _plain_graph(data)
        with replacing(path) as draft:
            nx.write_graphml_xml(graph, draft, named_key_ids=False)
        return [path]
    if path.suffix.lower() != ".csv":
        raise DataError(f"Cannot export to {path.name!r}; end the name in .csv or .graphml.")
    tables = {
        "": _ties_by_wave(data, [_all_states(net, data) for net in networks_of(data)]),
        "_nodes": node_table(data),
    }
    if isinstance(data, Panel) and data.memberships is not None:
        tables["_memberships"] = data.memberships
    if isinstance(data, Activity):
        tables |= _event_tables(data)
    # The byte-order mark tells Excel that the text is UTF-8.
    files = {
        path.with_stem(path.stem + ending): as_csv(table.reset_index(drop=True)).encode("utf-8-sig")
        for ending, table in tables.items()
    }
    _write_tables(files, path, overwrite=overwrite)
    return list(files)


def _write_tables(files: dict[Path, bytes], named: Path, *, overwrite: bool) -> None:
    """Write the `named` file and those beside it, which the user may not know will be replaced."""
    with locked(named.parent):
        earlier = {file: current_content(file) for file in files if file != named and not overwrite}
        in_the_way = {
            file.name: content
            for file, content in earlier.items()
            if content is not None and content != files[file]
        }
        kept_folder = write_keeping(files, named.parent, in_the_way)
    if in_the_way:
        print(
            f"Moved the earlier {listing(in_the_way)} to {kept_folder}; overwrite=True would "
            "keep no copy.",
            file=sys.stderr,
        )


def as_csv(frame: pd.DataFrame) -> str:
    """Write a table in which no text is run as a formula by a spreadsheet."""
    table = with_index_as_column(frame).astype(object)
    return table.map(_defused).rename(columns=_defused).to_csv(index=False, lineterminator="\n")


def _defused(cell: Any) -> Any:
    is_formula = (
        isinstance(cell, str) and _FORMULA.match(cell) and not _PLAIN_NUMBER.fullmatch(cell)
    )
    return f"'{cell}" if is_formula else cell


def tie_table(data: Data) -> pd.DataFrame:
    """List each present or unobserved tie; `weight` is missing for an unobserved one."""
    return _ties_by_wave(data, [_ties(network) for network in networks_of(data)])


def node_table(data: Data) -> pd.DataFrame:
    """List each member's attributes, with a column ``<name>_imputed`` for any that has been."""
    marked = dict.fromkeys(
        name for net in networks_of(data) for name in states_of(net).imputed_values
    )
    taken = set(map(str, networks_of(data)[0].nodes))
    labels = [unused_name(f"{name}_imputed", taken) for name in marked]
    tables = []
    for network in networks_of(data):
        marks = network.imputed_values[list(marked)].set_axis(labels, axis=1)
        table = pd.concat([network.nodes, marks], axis=1)
        table = table.drop(network.nonmembers) if isinstance(data, Panel) else table
        tables.append(table.reset_index(allow_duplicates=True))
    has_wave = "wave" in map(header_key, taken)
    return _by_wave(data, tables, unused_name(PANEL_WAVE, taken) if has_wave else "wave")


def _ties(network: Network) -> pd.DataFrame:
    values = states_of(network).values + np.nan * network.unobserved.astype(float)
    entries = sparse.csr_array(values if network.directed else sparse.triu(values)).tocoo()
    ids = network.ids
    table = pd.DataFrame(
        {"source": ids[entries.row], "target": ids[entries.col], "weight": entries.data}
    )
    if network.imputed_ties.nnz and len(table):
        table["imputed"] = network.imputed_ties[entries.row, entries.col]
    return table


def _by_wave(data: Data, tables: list[pd.DataFrame], column: str) -> pd.DataFrame:
    if not isinstance(data, Panel):
        return tables[0]
    numbered = [each.assign(**{column: number}) for number, each in enumerate(tables, 1)]
    return pd.concat(numbered, ignore_index=True)


def _ties_by_wave(data: Data, tables: list[pd.DataFrame]) -> pd.DataFrame:
    table = _by_wave(data, tables, "wave")
    return table.assign(imputed=table["imputed"].eq(True)) if "imputed" in table else table


def _all_states(network: Network, data: Data) -> pd.DataFrame:
    """List ties as Gephi does, with the state of each if some are not simply present."""
    table = _ties(network)
    # In a panel, the node table already says who was not there.
    # Pairs across groups are too many to list, and follow from the groups' column.
    ties = replace(states_of(network), groups=None)
    barred = ties.impossible_pairs if isinstance(data, Panel) else ties.impossible()
    if any(net.n_unobserved or net.n_impossible for net in networks_of(data)):
        table["state"] = np.where(table["weight"].isna(), "unobserved", "present")
    if barred.nnz:
        ends = [
            network.ids[end]
            for end in (barred if network.directed else sparse.triu(barred)).nonzero()
        ]
        pairs = pd.DataFrame({"source": ends[0], "target": ends[1], "state": "impossible"})
        table = pd.concat([table, pairs], ignore_index=True)
    if table.empty:  # a row that names nobody keeps the wave, and the kind of tie
        table = table.reindex([0]).assign(source=network.ids[[np.argmax(is_member(network))]])
    return table.assign(type="Directed" if network.directed else "Undirected")


def _event_tables(activity: Activity) -> dict[str, pd.DataFrame]:
    tables = {}
    for period in ("before", "after", "held_out"):
        if getattr(activity, period) is not None:
            events = getattr(activity, period).tocoo()
            people, items = activity.network.ids[events.row], activity.items[events.col]
            tables[f"_{period}"] = pd.DataFrame(
                {"person": people, "item": items, "count": events.data}
            )
    return tables


def _plain_graph(network: Network) -> Any:
    """Convert to a graph that holds only the types GraphML has."""
    import networkx as nx

    graph, ids, ties = (
        nx.DiGraph() if network.directed else nx.Graph(),
        as_text(network.ids),
        states_of(network),
    )
    graph.add_nodes_from(ids)
    texts = list(ids)
    for name, values in node_table(network).iloc[:, 1:].set_axis(ids).items():
        values = values.dropna()
        if pd.api.types.infer_dtype(values) != "boolean":
            is_number = attribute_kind(values) == "numeric"
            values = pd.to_numeric(values) if is_number else values.astype(object).map(id_text)
            texts += [str(name), *([] if is_number else values)]
        nx.set_node_attributes(graph, values.to_dict(), str(name))
    if unfit := [text for text in texts if _NOT_XML.search(text)]:
        raise DataError(f"GraphML cannot hold the control character in {unfit[0]!r}; use CSV.")

    def pairs(matrix: sparse.csr_array) -> list[tuple[str, str]]:
        rows, columns = (matrix if network.directed else sparse.triu(matrix)).nonzero()
        return list(zip(ids[rows], ids[columns], strict=True))

    graph.add_edges_from(pairs(ties.values))
    if network.weights is not None:
        weights = (ties.values if network.directed else sparse.triu(ties.values)).tocoo().data
        nx.set_edge_attributes(
            graph, dict(zip(pairs(ties.values), weights.tolist(), strict=True)), "weight"
        )
    nx.set_edge_attributes(graph, dict.fromkeys(pairs(ties.imputed_pairs), True), "imputed")
    states = {
        "unobserved": pairs(ties.unobserved_pairs),
        "impossible": pairs(ties.impossible_pairs),
        "nonrespondents": list(ids[ties.nonrespondents]),
        "nonmembers": list(ids[ties.nonmembers]),
    }
    graph.graph[STATES] = json.dumps(states)
    return graph
