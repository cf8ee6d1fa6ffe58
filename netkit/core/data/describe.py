"""Descriptive numbers for a network."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from netkit.core.base.notes import warnings_in
from netkit.core.data.attributes import as_numbers, attribute_kind, describe_attributes
from netkit.core.data.containers import Data, networks_of
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel


def describe_data(data: Data) -> dict[str, Any]:
    """Say what was read; for a panel, `n_ties` has one number per wave."""
    networks = networks_of(data)
    ties = [network.n_ties for network in networks]
    table = describe_attributes(pd.concat([net.nodes.drop(net.nonmembers) for net in networks]))
    return {
        "kind": type(data).__name__,
        "name": data.name,
        "n_nodes": networks[0].n_nodes,
        "n_ties": ties if isinstance(data, Panel) else ties[0],
        "directed": networks[0].directed,
        "attributes": {
            name: {"type": row["type"], "missing": row["missing share"], "values": row["values"]}
            for name, row in table.iterrows()
        },
        "design": asdict(data.design._in_text()),
        "warnings": warnings_in(data.notes),
        "notes": list(data.notes),
    }


def describe_structure(network: Network) -> dict[str, float]:
    """Count members, ties and components; density is over the ties that were observed."""
    inside = ~network._pair_states.nonmembers
    ties, n = network.adjacency[inside][:, inside], network.n_nodes
    pairs = n * (n - 1) // (1 if network.directed else 2)
    observed = pairs - network.n_unobserved - network.n_impossible
    sizes = np.bincount(connected_components(ties, directed=False)[1], minlength=1)
    numbers = {
        "nodes": int(inside.sum()),
        "ties": network.n_ties,
        "density": network.n_ties / observed if observed else np.nan,
        "ties per node": ties.nnz / max(1, inside.sum()),
        "isolates": int((sizes == 1).sum()),
        "nodes in the largest component": int(sizes.max()),
        "unobserved ties": network.n_unobserved,
        "non-respondents": len(network.nonrespondents),
    }
    if network.directed:
        answerable = ties[:, ~network._pair_states.nonrespondents[inside]].nnz
        mutual = ties.multiply(ties.T).nnz
        numbers["share of ties returned"] = mutual / answerable if answerable else np.nan
    return numbers


def assortativity(network: Network, values: pd.Series) -> float:
    """Return Newman's coefficient over the ties with both values observed; NaN if undefined."""
    is_nominal = attribute_kind(values) == "categorical"
    known = values.notna().to_numpy()
    coded = pd.factorize(values.astype(str))[0] if is_nominal else as_numbers(values)
    senders, receivers = network.adjacency.nonzero()
    kept = known[senders] & known[receivers]
    start, end = coded[senders[kept]], coded[receivers[kept]]
    if not kept.any():
        return np.nan
    if not is_nominal:
        return float(np.corrcoef(start, end)[0, 1]) if np.ptp(start) and np.ptp(end) else np.nan
    start_shares, end_shares = (np.bincount(e, minlength=len(coded)) / len(e) for e in (start, end))
    chance = start_shares @ end_shares
    return float(((start == end).mean() - chance) / (1 - chance)) if chance < 1 else np.nan
