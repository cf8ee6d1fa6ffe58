"""Hand data in memory to a notebook kernel through a file, without pickle."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.activity import Activity
from netkit.core.attributes import attribute_kind
from netkit.core.data import Data, networks_of
from netkit.core.ids import as_text
from netkit.core.network import Network
from netkit.core.panel import Panel
from netkit.core.ties import Ties

SUFFIX = ".netkit-snapshot"

_TIE_MATRICES = ("values", "unobserved_pairs", "impossible_pairs", "imputed_pairs")
_PERIODS = ("before", "after", "held_out")


def write_snapshot(data: Data, path: Path) -> None:
    """Write `data`; ids and labels become text, as a report shows them."""
    arrays: dict[str, Any] = {}

    def store(key: str, matrix: sparse.csr_array) -> None:
        entries = matrix.tocoo()
        arrays[f"{key}.places"], arrays[f"{key}.data"] = np.array(entries.coords), entries.data

    header: dict[str, Any] = {"kind": type(data).__name__, "name": data.name, "notes": data.notes}
    header["networks"] = []
    for number, network in enumerate(networks_of(data)):
        ties = network._ties
        for name in _TIE_MATRICES:
            store(f"{number}.{name}", getattr(ties, name))
        arrays[f"{number}.silent"], arrays[f"{number}.outside"] = ties.silent, ties.outside
        header["networks"].append(
            {
                "ids": as_text(network.ids).tolist(),
                "directed": network.directed,
                "imputed": {str(name): mask.tolist() for name, mask in ties.imputed_values.items()},
                "notes": network.notes,
                "columns": {str(name): _encode(values) for name, values in network.nodes.items()},
            }
        )
    if isinstance(data, Panel) and data.memberships is not None:
        header["memberships"] = data.memberships.assign(id=as_text(data.memberships["id"])).to_dict(
            "list"
        )
    if isinstance(data, Activity):
        header["items"] = as_text(data.items).tolist()
        for period in _PERIODS:
            if getattr(data, period) is not None:
                store(period, getattr(data, period))
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    with path.open("wb") as file:
        np.savez(file, **arrays)


def read_snapshot(path: Path) -> Data:
    """Read what `write_snapshot` wrote."""
    with np.load(path, allow_pickle=False) as file:
        arrays = dict(file)
    header = json.loads(arrays["header"].tobytes())

    def matrix(key: str, shape: tuple[int, int]) -> sparse.csr_array:
        return sparse.csr_array((arrays[f"{key}.data"], tuple(arrays[f"{key}.places"])), shape)

    networks = []
    for number, stored in enumerate(header["networks"]):
        ids = pd.Index(stored["ids"], name="id")
        ties = Ties(
            directed=stored["directed"],
            imputed_values={name: np.array(mask) for name, mask in stored["imputed"].items()},
            silent=arrays[f"{number}.silent"],
            outside=arrays[f"{number}.outside"],
            **{name: matrix(f"{number}.{name}", (len(ids), len(ids))) for name in _TIE_MATRICES},
        )
        columns = {name: _decode(column) for name, column in stored["columns"].items()}
        nodes = pd.DataFrame(columns, index=ids)
        networks.append(Network._from_ties(ties, nodes, header["name"], stored["notes"]))
    if header["kind"] == "Network":
        return networks[0]
    if header["kind"] == "Panel":
        groups = pd.DataFrame(header["memberships"]) if "memberships" in header else None
        return Panel(networks, memberships=groups, name=header["name"], notes=header["notes"])
    shape = (networks[0].n_nodes, len(header["items"]))
    periods = {period: matrix(period, shape) for period in _PERIODS if f"{period}.data" in arrays}
    return Activity(networks[0], **periods, items=header["items"], notes=header["notes"])


def _encode(values: pd.Series) -> dict[str, Any]:
    kind = attribute_kind(values)
    if kind == "numeric":
        numbers = pd.to_numeric(values)
        whole = pd.api.types.is_integer_dtype(numbers) and not numbers.hasnans
        return {"numbers": numbers.tolist() if whole else numbers.astype(float).tolist()}
    labels = values if kind == "ordinal" else values.map(str, na_action="ignore").astype("category")
    return {
        "levels": [str(level) for level in labels.cat.categories],
        "codes": labels.cat.codes.tolist(),
        "ordered": kind == "ordinal",
    }


def _decode(column: dict[str, Any]) -> Any:
    if "numbers" in column:
        return np.array(column["numbers"])
    return pd.Categorical.from_codes(column["codes"], column["levels"], ordered=column["ordered"])
