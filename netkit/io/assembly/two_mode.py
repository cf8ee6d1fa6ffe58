"""Make a network of two-mode data, in the way that the user asks for."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Mask
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import count, listing
from netkit.core.compute.memory import require_memory
from netkit.core.data.attributes import unused_name
from netkit.core.data.ids import checked_ids
from netkit.core.data.two_mode import pairs_within_modes, two_mode_warning
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.remedies import Remedy, attach_remedies

_ONE_KIND = Remedy("All nodes are of one kind", {"two_mode": False})


def resolve_modes(stated: StatedTies, two_mode: str | bool | None, name: str) -> StatedTies:
    """Project two-mode ties or keep both kinds of node; never take them as one kind unasked."""
    is_second = stated.second_mode
    if is_second is None:
        if two_mode:
            raise DataError(
                f"{name} does not say which nodes are of which mode; leave two_mode out."
            )
        return stated
    stated = replace(stated, second_mode=None)
    if two_mode is False:
        return _with_both(stated, is_second)
    if (is_second[stated.senders] == is_second[stated.receivers]).any():
        stop = DataError(
            f"{name} is said to be two-mode but has ties within a mode; set two_mode=False."
        )
        raise attach_remedies(stop, [_ONE_KIND])
    if two_mode is None:
        rows, columns = stated.ids[~is_second], stated.ids[is_second]
        size = count(_incidence(stated, is_second).nnz, "membership")
        stop = DataError(
            f"{name} is two-mode: {size} of {count(len(rows), 'row')} ({listing(rows, most=2)}) in "
            f"{count(len(columns), 'column')} ({listing(columns, most=2)}). Set two_mode='rows' to "
            "tie the rows that share a column, two_mode='columns' for the reverse, or "
            "two_mode='keep' for both kinds of node; or give it as memberships= beside a network. "
            "If the nodes are of one kind, set two_mode=False."
        )
        remedies = [
            Remedy(f"Tie the rows: {listing(rows, most=2)}", {"two_mode": "rows"}),
            Remedy(f"Tie the columns: {listing(columns, most=2)}", {"two_mode": "columns"}),
            Remedy("Keep both kinds of node", {"two_mode": "keep"}),
        ]
        raise attach_remedies(stop, [*remedies, _ONE_KIND])
    if two_mode != "keep":
        return _projected(stated, ~is_second if two_mode == "columns" else is_second, str(two_mode))
    barred = np.hstack([stated.impossible, pairs_within_modes(is_second).nonzero()])
    both = replace(_with_both(stated, is_second), impossible=barred)
    return (both if both.directed else replace(both, directed=False)).noting(two_mode_warning())


def _incidence(stated: StatedTies, is_dropped: Mask) -> sparse.csr_array:
    ends = np.array([stated.senders, stated.receivers])[:, np.nan_to_num(stated.values) != 0]
    ends = np.where(is_dropped[ends[0]], ends[::-1], ends)
    matrix = sparse.csr_array((np.ones(ends.shape[1], bool), tuple(ends)), (len(stated.ids),) * 2)
    return matrix[~is_dropped].astype(np.int64)


def _projected(stated: StatedTies, is_dropped: Mask, kept: str) -> StatedTies:
    members, ids = _incidence(stated, is_dropped), stated.ids[~is_dropped]
    sizes = members.sum(axis=0)
    require_memory(
        40 * min(sizes @ sizes, len(ids) ** 2), "Projecting", "leave out the largest groups"
    )
    shared = sparse.triu(members @ members.T, 1).tocoo()
    sentence = (
        f"Projected two-mode data on its {len(ids):,} {kept}: two are tied if they share any of "
        f"the {is_dropped.sum():,} others, and the weight is how many."
    )
    if gaps := int(np.isnan(stated.values).sum()):
        sentence += f" Took {count(gaps, 'unobserved membership')} as absent."
    note = Note(sentence, "ties", quotes_data=False)
    attributes = stated.attributes
    if attributes is not None:
        attributes = attributes[~is_dropped].dropna(axis=1, how="all")
    return StatedTies(
        checked_ids(ids).astype(object), shared.row, shared.col, shared.data.astype(float), True,
        stated.labelled, (*stated.notes, note), stated.has_roster, directed=False,
        attributes=attributes, nonmembers=tuple(ids.intersection(stated.nonmembers)),
    )  # fmt: skip


def _with_both(stated: StatedTies, is_second: Mask) -> StatedTies:
    ids = stated.ids
    if not ids.is_unique:  # person 1 and club 1
        ids = pd.Index(np.where(is_second, "column " + ids, ids), dtype=object)
        checked_ids(ids)
    attributes = (
        pd.DataFrame(index=ids) if stated.attributes is None else stated.attributes.set_axis(ids)
    )
    modes = pd.Categorical(np.where(is_second, "2", "1").astype(object))
    attributes = attributes.assign(**{unused_name("mode", set(attributes)): modes})
    return replace(stated, ids=ids, labelled=True, attributes=attributes)
