"""Data as tables, with imputed cells marked."""

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.data import Data, networks_of
from netkit.core.network import Network
from netkit.core.panel import Panel


def tie_table(data: Data) -> pd.DataFrame:
    """List each present or unobserved tie; `weight` is missing for an unobserved one."""
    return _by_wave(data, [_ties(network) for network in networks_of(data)])


def node_table(data: Data) -> pd.DataFrame:
    """List each member's attributes, with a column ``<name>_imputed`` for any that has been."""
    marked = dict.fromkeys(name for net in networks_of(data) for name in net._ties.imputed_values)
    tables = []
    for network in networks_of(data):
        marks = network.imputed_values[list(marked)].add_suffix("_imputed")
        table = pd.concat([network.nodes, marks], axis=1)
        table = table.drop(network.nonmembers) if isinstance(data, Panel) else table
        tables.append(table.reset_index(allow_duplicates=True))
    return _by_wave(data, tables)


def _ties(network: Network) -> pd.DataFrame:
    values = network._ties.values + np.nan * network.unobserved.astype(float)
    entries = sparse.csr_array(values if network.directed else sparse.triu(values)).tocoo()
    ids = network.ids
    table = pd.DataFrame(
        {"source": ids[entries.row], "target": ids[entries.col], "weight": entries.data}
    )
    if network.imputed_ties.nnz and len(table):
        table["imputed"] = network.imputed_ties[entries.row, entries.col]
    return table


def _by_wave(data: Data, tables: list[pd.DataFrame]) -> pd.DataFrame:
    if not isinstance(data, Panel):
        return tables[0]
    table = pd.concat(
        [each.assign(wave=number) for number, each in enumerate(tables, 1)], ignore_index=True
    )
    return (
        table.assign(imputed=table["imputed"].eq(True))
        if "imputed" in table and "source" in table
        else table
    )
