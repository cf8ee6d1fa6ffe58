"""The saved format, and the three containers in it: a zip of JSON and NumPy arrays."""

import io
import json
import os
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError
from netkit.core.base.notes import INFERRED_DIRECTION, WEIGHTS, Note, as_note
from netkit.core.data.activity import Activity
from netkit.core.data.containers import Data, networks_of
from netkit.core.data.design import Design
from netkit.core.data.event_log import EventLog
from netkit.core.data.network import Network
from netkit.core.data.pair_states import PairStates
from netkit.core.data.panel import Panel
from netkit.core.data.states import network_from_states, states_of
from netkit.io.formats.common.files import (
    SAVED_HEADER,
    is_saved,
    open_archive,
    read_bytes,
    unreadable_as,
)
from netkit.io.storage import exact_json

FORMAT_VERSION = 3
RESULT = "Result"  # the kind of a file that holds no container, but a tree

_TIE_MATRICES = ("values", "unobserved_pairs", "impossible_pairs", "imputed_pairs")
_PERIODS = ("before", "after", "held_out")
_EVENT_COLUMNS = {"people": np.int64, "items": np.int64, "times": np.float64, "counts": np.int64}
# Version 1 stored a note as its sentence alone; this is how that release began these two.
_VERSION_1_KINDS = {
    "Taken as (un)?directed because ": INFERRED_DIRECTION,
    "Ties carry weights from ": WEIGHTS,
}
_PIECES = ("data", "indices", "indptr")


def to_bytes(data: Data) -> bytes:
    """Return what `save` writes; the same data always give the same bytes."""
    matrices: dict[str, sparse.csr_array] = {}
    header: dict[str, Any] = {
        "name": data.name,
        "notes": _dump_notes(data),
        "networks": [_describe(network) for network in networks_of(data)],
    }
    for number, network in enumerate(networks_of(data)):
        matrices |= {
            f"{number}.{name}": getattr(states_of(network), name) for name in _TIE_MATRICES
        }
    if isinstance(data, Panel) and data.memberships is not None:
        header["memberships"] = exact_json.dump_frame(data.memberships)
    if isinstance(data, Activity):
        header["items"] = exact_json.dump_column(data.items)
        matrices |= {p: getattr(data, p) for p in _PERIODS if getattr(data, p) is not None}
    members = {
        f"{key}.{piece}.npy": array_bytes(getattr(matrix, piece))
        for key, matrix in matrices.items()
        for piece in _PIECES
    }
    if isinstance(data, Activity) and (log := data._log):
        header["events"] = {"are_dates": log.are_dates}
        members |= {f"events.{c}.npy": array_bytes(getattr(log, c)) for c in _EVENT_COLUMNS}
    kind = next(kind.__name__ for kind in (Network, Panel, Activity) if isinstance(data, kind))
    return archive_bytes(kind, header, members)


def array_bytes(array: np.ndarray) -> bytes:
    """Write an array in NumPy's own format."""
    np.save(buffer := io.BytesIO(), array, allow_pickle=False)
    return buffer.getvalue()


def archive_bytes(kind: str, header: dict[str, Any], members: dict[str, bytes]) -> bytes:
    """Pack the header, with the format's name and version, and then the other members."""
    header = {"format": "netkit-data", "format_version": FORMAT_VERSION, "kind": kind, **header}
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        _add(archive, SAVED_HEADER, json.dumps(header, allow_nan=False).encode())
        for name, member in members.items():
            _add(archive, name, member)
    return content.getvalue()


def load(path: str | os.PathLike[str]) -> Data:
    """Open a saved container, where a saved result will not do."""
    return from_bytes(read_bytes(path), Path(path).name)


def from_bytes(content: bytes, name: str) -> Data:
    """Undo `to_bytes`; `name` is for errors."""
    return container(*opened(content, name), name)


def opened(content: bytes, name: str) -> tuple[dict[str, Any], zipfile.ZipFile]:
    """Return the header and the archive of a saved file that this release can read."""
    if not is_saved(content):
        raise DataError(f"{name} was not written by netkit.save; for other files use read_network.")
    with unreadable_as("saved netkit data", name):
        archive = open_archive(content, name)
        header = json.loads(archive.read(SAVED_HEADER))
        if header["format_version"] > FORMAT_VERSION:
            raise DataError(
                f"{name} has format version {header['format_version']}, and this netkit reads up "
                f"to {FORMAT_VERSION}; upgrade netkit."
            )
        if header["kind"] not in ("Network", "Panel", "Activity", RESULT):
            raise DataError(f"{name} holds something that this netkit does not know; upgrade it.")
    return header, archive


def container(header: dict[str, Any], archive: zipfile.ZipFile, name: str) -> Data:
    """Build the data that an opened file holds."""
    if header["kind"] == RESULT:
        raise DataError(f"{name} holds a result, not data to analyse; open it with netkit.load.")
    with unreadable_as("saved netkit data", name):
        return _container(header, archive)


def _add(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    # With ZipInfo's fixed date, the same data always give the same bytes.
    archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)


def _describe(network: Network) -> dict[str, Any]:
    ties = states_of(network)
    return {
        "name": network.name,
        "notes": _dump_notes(network),
        "directed": network.directed,
        "ids": exact_json.dump_column(network.ids),
        "nodes": exact_json.dump_frame(network.nodes),
        "nonrespondents": np.flatnonzero(ties.nonrespondents).tolist(),
        "nonmembers": np.flatnonzero(ties.nonmembers).tolist(),
        "imputed_values": [
            [exact_json.dump_value(name), np.flatnonzero(mask).tolist()]
            for name, mask in ties.imputed_values.items()
        ],
        "design": {
            "groups": exact_json.dump_value(ties.design.groups),
            "codes": None if ties.groups is None else ties.groups.tolist(),
            "max_nominations": ties.design.max_nominations,
            "never_decreases": [exact_json.dump_value(n) for n in ties.design.never_decreases],
        },
    }


def _dump_notes(data: Data) -> list[dict[str, Any]]:
    return [dump_note(as_note(note)) for note in data._notes]


def dump_note(note: Note) -> dict[str, Any]:
    """Convert a note, with its kind and flags."""
    stored = {"sentence": note, "kind": note.kind, "quotes_data": note.quotes_data}
    return stored | ({"is_warning": True} if note.is_warning else {})


def load_note(stored: dict[str, Any] | str) -> Note:
    """Undo `dump_note`."""
    if isinstance(stored, dict):
        return Note(
            stored["sentence"],
            stored["kind"],
            quotes_data=stored["quotes_data"],
            is_warning=stored.get("is_warning", False),
        )
    for start, kind in _VERSION_1_KINDS.items():
        if re.match(rf"(Wave \d+: )?{start}", stored):
            return Note(stored, kind, quotes_data=False)
    return Note(stored)


def _design(stored: dict[str, Any] | None, n_nodes: int) -> dict[str, Any]:
    if stored is None:  # version 1
        return {}
    design = Design(
        exact_json.load_value(stored["groups"]),
        stored["max_nominations"],
        tuple(map(exact_json.load_value, stored["never_decreases"])),
    )
    codes = np.array(stored["codes"], np.int64).reshape(n_nodes) if design.has_groups else None
    return {"design": design, "groups": codes}


def _matrix(archive: zipfile.ZipFile, key: str, shape: tuple[int, int]) -> sparse.csr_array:
    return checked_matrix(shape, *(_array(archive, f"{key}.{piece}") for piece in _PIECES))


def _array(archive: zipfile.ZipFile, key: str) -> np.ndarray:
    return np.load(io.BytesIO(archive.read(f"{key}.npy")), allow_pickle=False)


def _event_log(archive: zipfile.ZipFile, are_dates: bool, shape: tuple[int, int]) -> EventLog:
    columns: dict[str, Any] = {
        c: _array(archive, f"events.{c}").astype(kind) for c, kind in _EVENT_COLUMNS.items()
    }
    log = EventLog(**columns, are_dates=are_dates)
    # The compiled kernels trust the positions, and counting raises for any that is out of range.
    log.counted(np.ones(len(log.times), bool), shape)
    if not np.isfinite(log.times).all():
        raise ValueError("an event has no time")
    return log


def checked_matrix(shape: tuple[int, int], *pieces: np.ndarray) -> sparse.csr_array:
    """Make a matrix of its stored values, indices and row starts."""
    matrix = sparse.csr_array(pieces, shape=shape)
    matrix.check_format()  # the compiled kernels trust the indices
    return matrix


def _network(stored: dict[str, Any], archive: zipfile.ZipFile, number: int) -> Network:
    values = exact_json.load_column(stored["ids"])
    ids = pd.Index(values, dtype=values.dtype, name="id", tupleize_cols=False)
    rows, shape = np.arange(len(ids)), (len(ids), len(ids))
    ties = PairStates(
        directed=stored["directed"],
        nonrespondents=np.isin(rows, stored["nonrespondents"]),
        nonmembers=np.isin(rows, stored["nonmembers"]),
        imputed_values={
            exact_json.load_value(name): np.isin(rows, marked)
            for name, marked in stored["imputed_values"]
        },
        **{name: _matrix(archive, f"{number}.{name}", shape) for name in _TIE_MATRICES},
        **_design(stored.get("design"), len(ids)),
    )
    nodes = exact_json.load_frame(stored["nodes"]).set_axis(ids)
    return network_from_states(ties, nodes, stored["name"], map(load_note, stored["notes"]))


def _container(header: dict[str, Any], archive: zipfile.ZipFile) -> Data:
    networks = [_network(stored, archive, n) for n, stored in enumerate(header["networks"])]
    if header["kind"] == "Network":
        return networks[0]
    data: Panel | Activity
    if header["kind"] == "Panel":
        groups = exact_json.load_frame(header["memberships"]) if "memberships" in header else None
        data = Panel(networks, memberships=groups)
    else:
        items = exact_json.load_column(header["items"])
        shape = (networks[0].n_nodes, len(items))
        stored = [period for period in _PERIODS if f"{period}.data.npy" in archive.namelist()]
        data = Activity(networks[0], **{p: _matrix(archive, p, shape) for p in stored}, items=items)
        if "events" in header:
            data._log = _event_log(archive, header["events"]["are_dates"], shape)
    data.name, data.notes = header["name"], map(load_note, header["notes"])
    return data
