"""Node ids: their text form, and matching one list of them to another."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Ints
from netkit.core.base.errors import DataError, as_list
from netkit.core.base.text import listing


def id_text(value: Any) -> str:
    """Spell an id as text; pandas turns 1 into 1.0 in any column with a gap."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def as_text(ids: Iterable[Any]) -> pd.Index:
    """Spell every id as text."""
    if isinstance(ids, pd.Index) and ids.inferred_type == "string" and not ids.hasnans:
        return ids.astype(object, copy=False).rename("id")
    return pd.Index([id_text(value) for value in ids], dtype=object, name="id")


def checked_ids(ids: Iterable[Any]) -> pd.Index:
    """Return the ids as a flat index, refusing gaps and repeats."""
    if (
        isinstance(ids, pd.Index)
        and ids.dtype == object
        and ids.inferred_type == "string"
        and ids.is_unique
    ):
        return pd.Index(ids.to_numpy(), name="id")  # what the readers pass, so worth a short cut
    index = pd.Index(
        ids.tolist() if isinstance(ids, pd.Index) else list(ids), name="id", tupleize_cols=False
    )
    if index.hasnans:
        row = int(np.flatnonzero(index.isna())[0]) + 1
        raise DataError(f"Node {row} has no id; give every node one.")
    text = as_text(index)
    if text.has_duplicates:
        repeated = listing(text[text.duplicated()].unique())
        raise DataError(
            f"Ids must be unique, but these repeat: {repeated}; give each node one row."
        )
    return index


def positions_of(wanted: Iterable[Any], ids: pd.Index) -> Ints:
    """Find each wanted id in `ids` by its text form, or -1."""
    return as_text(ids).get_indexer(as_text(wanted))


def require_positions(wanted: Iterable[Any], ids: pd.Index, role: str) -> Ints:
    """Find each wanted id in `ids`; `role` names the list in the error."""
    wanted = as_list(wanted)
    if wanted and all(isinstance(value, bool | np.bool_) for value in wanted):
        raise DataError(f"{role} takes ids, not True and False; pass net.ids[mask].")
    positions = positions_of(wanted, ids) if wanted else np.empty(0, np.int64)
    if (positions < 0).any():
        strangers = listing(wanted[i] for i in np.flatnonzero(positions < 0))
        raise DataError(f"{role} lists ids that are not in the network: {strangers}.")
    return positions
