"""Where a report's data come from: a dataset's name, files, or objects in memory."""

import hashlib
import os
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pooch

from netkit import datasets
from netkit.core.base.errors import DataError, as_list, unknown_name
from netkit.core.data.activity import Activity
from netkit.core.data.attributes import attribute_kind
from netkit.core.data.containers import Data
from netkit.core.data.conversion import as_data
from netkit.core.data.design import DESIGN_OPTIONS
from netkit.core.data.ids import as_text
from netkit.core.data.network import Network
from netkit.core.data.states import network_from_states, states_of
from netkit.datasets.entries import ENTRIES
from netkit.io.activity import read_activity
from netkit.io.formats.common.files import is_saved
from netkit.io.network import read_network
from netkit.io.options import ReadOptions
from netkit.io.panel import read_panel
from netkit.io.shapes.common.repeated_ids import SeveralWaves
from netkit.io.shapes.detect import OneWave
from netkit.io.storage.archive import load, to_bytes

# The reading options that pick one network from a file that holds several.
_SELECTING = ("part", "node_part", "source", "target", "weight", "nominations", "where", "two_mode")
_FURTHER_FILES = ("memberships", "events")


def open_data(data: Any, nodes: Any = None, read_options: dict[str, Any] | None = None) -> Data:
    """Load what a command line or a template's parameters name."""
    options = {name: value for name, value in (read_options or {}).items() if value is not None}
    if nodes is not None:
        options["nodes"] = nodes
    data = data if options.keys() - set(DESIGN_OPTIONS) else as_data(data)
    if isinstance(data, Sequence) and not isinstance(data, str):
        if len(data) != 1:
            return read_panel(data, **options)
        data = data[0]
    data = load(data) if _is_saved_file(data) else data
    if isinstance(data, Data) or is_dataset(data):
        design = {name: options.pop(name) for name in DESIGN_OPTIONS if name in options}
        if options:
            raise DataError(
                f"The option {next(iter(options))!r} is for reading files, and these data are "
                "already read; leave it out."
            )
        data = _in_text(data) if isinstance(data, Data) else datasets.load(data)
        return data.with_design(**design) if design else data
    if isinstance(data, str) and data.isidentifier() and not Path(data).exists():
        raise unknown_name("file or dataset", data, ENTRIES)
    if "events" in options:
        return read_activity(data, **options)
    if "wave" in options:
        return read_panel(data, **options)
    if "memberships" in options:
        try:
            return read_panel(data, **options)
        except OneWave:
            return read_network(data, **options)
    ReadOptions.checked(**{name: value for name, value in options.items() if name != "nodes"})
    try:
        return read_network(data, **options)
    except SeveralWaves:
        return read_panel(data, **options)


def input_checksums(data: Any, nodes: Any, options: dict[str, Any]) -> list[dict[str, str]] | None:
    """Identify every file behind a report, or return None if some data are in memory."""
    sources = list(_sources(data, nodes, options).values())
    return checksums(*sources) if _is_on_disk(sources) else None


def study_marks(
    data: Any, nodes: Any, options: dict[str, Any], loaded: Data, start: Path
) -> list[str]:
    """Tell one study from another: files by their paths from `start`, other data by content."""
    sources = _sources(data, nodes, options)
    if not _is_on_disk(list(sources.values())):
        return [hashlib.sha256(to_bytes(loaded)).hexdigest()]

    def place(source: Any) -> str:
        if is_dataset(source):
            return source
        path = Path(source).expanduser().resolve()
        is_same_drive = path.anchor == start.resolve().anchor
        return Path(os.path.relpath(path, start.resolve()) if is_same_drive else path).as_posix()

    marks = [[role, *map(place, as_list(files))] for role, files in sources.items() if files]
    marks.append([f"{name}={as_list(options[name])}" for name in _SELECTING if options.get(name)])
    return [hashlib.sha256(repr(mark).encode()).hexdigest() for mark in marks]


def with_full_paths(source: dict[str, Any]) -> dict[str, Any]:
    """Rewrite the parameters data, nodes and read_options so that they hold in any folder."""

    def full(place: Any) -> Any:
        if isinstance(place, list):
            return list(map(full, place))
        return (
            place if place is None or is_dataset(place) else str(Path(place).expanduser().resolve())
        )

    options = source["read_options"] or {}
    options = options | {
        role: full(options[role]) for role in ("nodes", *_FURTHER_FILES) if role in options
    }
    return {
        "data": full(source["data"]),
        "nodes": full(source["nodes"]),
        "read_options": options or None,
    }


def _sources(data: Any, nodes: Any, options: dict[str, Any]) -> dict[str, Any]:
    further = {role: options.get(role) for role in _FURTHER_FILES}
    return {"data": data, "nodes": options.get("nodes") if nodes is None else nodes, **further}


def _is_on_disk(source: Any) -> bool:
    """Say whether a kernel can open `source` by name."""
    if isinstance(source, list | tuple):
        return all(map(_is_on_disk, source))
    return source is None or isinstance(source, str | os.PathLike)


def checksums(*sources: Any) -> list[dict[str, str]]:
    """Identify each input file by its name and SHA-256."""
    found = []
    for source in sources:
        if isinstance(source, list | tuple):
            found += checksums(*source)
        elif is_dataset(source):
            files = ENTRIES[source].files.items()
            found += [{"file": f"{source}/{name}", "sha256": digest} for name, digest in files]
        elif source is not None:
            path = Path(source).expanduser()
            found.append({"file": path.name, "sha256": pooch.file_hash(str(path))})
    return found


def is_dataset(data: Any) -> bool:
    """Say whether `data` names a dataset, and no file."""
    return isinstance(data, str) and data in ENTRIES and not Path(data).is_file()


def _is_saved_file(data: Any) -> bool:
    try:
        with Path(data).expanduser().open("rb") as file:
            return is_saved(file.read(64))
    except (TypeError, OSError):
        return False


def _in_text(data: Data) -> Data:
    """Spell ids, names and labels as text, as parameters name them and pages show them."""
    if isinstance(data, Network):
        columns = {str(name): _labels_in_text(values) for name, values in data.nodes.items()}
        nodes = pd.DataFrame(columns, index=data.ids).set_axis(as_text(data.ids))
        marks = {str(name): mask for name, mask in states_of(data).imputed_values.items()}
        ties = replace(states_of(data), imputed_values=marks, design=data.design._in_text())
        return network_from_states(ties, nodes, data.name, data._notes)
    spelt: Any = copy(data)
    if isinstance(data, Activity):
        spelt.network, spelt.items = _in_text(data.network), as_text(data.items).rename("item")
    else:
        spelt.waves = tuple(map(_in_text, data.waves))
        if data.memberships is not None:
            spelt.memberships = data.memberships.assign(id=as_text(data.memberships["id"]))
    return spelt


def _labels_in_text(values: pd.Series) -> pd.Series:
    kind = attribute_kind(values)
    if kind == "numeric":
        numbers = pd.to_numeric(values)
        return numbers.astype(int if numbers.dtype.kind in "iu" and not numbers.hasnans else float)
    if kind == "ordinal":
        return values.cat.rename_categories(str)
    return values.astype(object).map(str, na_action="ignore").astype("category")
