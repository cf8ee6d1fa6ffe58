"""The one path from ties and a node table into a Network."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.arrays import Ints
from netkit.core.errors import DataError
from netkit.core.ids import checked_ids
from netkit.core.network import Network
from netkit.core.text import count, listing
from netkit.io.raw import RawTies


def assemble(
    raw: RawTies,
    attributes: pd.DataFrame | None,
    *,
    directed: bool,
    name: str | None,
    notes: Iterable[str] = (),
    nonmembers: Iterable[str] = (),
) -> Network:
    """Join ties and attributes by id, keeping everyone whom either one lists."""
    checked_ids(raw.ids)
    notes = [*raw.notes, *notes]
    if attributes is None:
        attributes = pd.DataFrame(index=raw.ids)
    elif raw.labelled:
        attributes = with_everyone(attributes, raw.ids, notes)
    if raw.labelled:
        positions = attributes.index.get_indexer(raw.ids)
    else:
        positions = _match_unlabelled(raw.ids, attributes.index, notes)
    places = (positions[raw.senders], positions[raw.receivers])
    adjacency = sparse.csr_array((raw.values, places), shape=(len(attributes),) * 2)
    return Network(
        adjacency,
        nodes=attributes,
        directed=directed,
        nonmembers=nonmembers,
        name=name,
        notes=notes,
    )


def with_everyone(attributes: pd.DataFrame, tie_ids: pd.Index, notes: list[str]) -> pd.DataFrame:
    """Add rows for the nodes that only the ties mention, and note who is in one table only."""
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


def _match_unlabelled(row_numbers: pd.Index, ids: pd.Index, notes: list[str]) -> Ints:
    if len(ids) != len(row_numbers):
        raise DataError(
            f"The matrix has {count(len(row_numbers), 'row')} and no labels, but the node table "
            f"has {len(ids):,}; give both the same nodes in the same order."
        )
    if set(ids) == set(row_numbers) and not ids.equals(row_numbers):
        notes.append("The matrix has no labels; took the node table's ids as its row numbers.")
        return ids.get_indexer(row_numbers)
    notes.append("The matrix has no labels, so its rows were taken in order.")
    return np.arange(len(ids))
