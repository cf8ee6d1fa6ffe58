"""Attributes that an analysis is given as values, in place of their names."""

from collections.abc import Hashable
from copy import copy
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from netkit.core.base.errors import DataError, as_list
from netkit.core.base.text import count
from netkit.core.data.attributes import unused_name
from netkit.core.data.network import Network
from netkit.core.data.node_table import values_by_id
from netkit.core.data.panel import Panel

D = TypeVar("D", Network, Panel)


def with_values(data: D, given: Any, role: str = "attribute") -> tuple[D, Any]:
    """Return data that hold any values in `given` as attributes, and the names to ask for.

    Names come back as they are, with the same data; otherwise the data are a copy.
    """
    if not is_list_like(given):
        return data, given
    given = given if hasattr(given, "__len__") else list(given)
    if _are_names(given, data):
        return data, given
    waves = [network._reindexed(network.ids) for network in data._networks()]
    names = [
        _added(waves, item, role) if is_list_like(item) else item for item in _items(given, data)
    ]
    if isinstance(data, Network):
        return waves[0], names
    extended = copy(data)
    extended.waves = tuple(waves)
    return extended, names


def _are_names(given: Any, data: Network | Panel) -> bool:
    if isinstance(given, pd.DataFrame) and isinstance(data, Network):
        return False
    items = as_list(given)
    if not all(isinstance(item, Hashable) for item in items):
        return False
    known = {*data._networks()[0].nodes, *(data._groups() if isinstance(data, Panel) else ())}
    if len(items) == data.n_nodes:
        return len(known.intersection(items)) == len(items)
    is_text = isinstance(given, list | tuple | set) and any(isinstance(i, str) for i in items)
    return is_text or not items or (len(set(items)) == len(items) and not known.isdisjoint(items))


def _items(given: Any, data: Network | Panel) -> list[Any]:
    """Split `given` into attributes. In a panel, a table or like-named columns are one's waves."""
    if isinstance(given, list | tuple) and any(map(is_list_like, given)):
        if len(given) == data.n_nodes and all(map(is_list_like, given)):  # a row per node
            return _items(pd.DataFrame(given).to_numpy(), data)
        is_one = all(map(is_list_like, given)) and len({_name(each) for each in given}) == 1
        return [given] if isinstance(data, Panel) and is_one and len(given) > 1 else list(given)
    return _columns(given) if isinstance(data, Network) and _is_table(given) else [given]


def _name(values: Any) -> Hashable:
    if isinstance(values, pd.DataFrame):
        return values.columns.name
    if isinstance(values, list | tuple) and values and is_list_like(values[0]):
        return _name(values[0])
    return getattr(values, "name", None)


def _is_table(given: Any) -> bool:
    return getattr(given, "ndim", 1) == 2


def _columns(table: Any) -> list[Any]:
    if isinstance(table, pd.DataFrame):
        return [column for _, column in table.items()]
    return list(np.asarray(table).T)


def split_by_wave(values: Any, n_waves: int, role: str) -> list[Any]:
    """Return the values for each wave; those that are not by wave hold for all."""
    if isinstance(values, pd.Series) and values.index.names == ["wave", "id"]:
        parts = [part.droplevel("wave") for _, part in values.groupby(level="wave")]
    elif _is_table(values):
        parts = _columns(values)
    elif isinstance(values, list | tuple) and all(map(is_list_like, values)):
        parts = list(values)
    else:
        return [values] * n_waves
    if len(parts) != n_waves:
        raise DataError(
            f"The {role} has {count(len(parts), 'column')} but the data have "
            f"{count(n_waves, 'wave')}; give a row for each node and a column for each wave."
        )
    return parts


def _added(waves: list[Network], values: Any, role: str) -> Hashable:
    """Add one attribute to every wave, under a name that replaces no other."""
    parts = split_by_wave(values, len(waves), role)
    columns = [values_by_id(part, waves[0].ids, f"The {role}") for part in parts]
    name = role if _name(values) is None else _name(values)
    pairs = list(zip(waves, columns, strict=True))
    if not all(name in wave.nodes and wave.nodes[name].equals(column) for wave, column in pairs):
        name = unused_name(str(name), waves[0].nodes)
        for wave, column in pairs:
            wave.nodes[name] = column
    return name
