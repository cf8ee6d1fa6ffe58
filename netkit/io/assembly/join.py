"""The one path from ties and a node table into a Network."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Ints
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count, listing
from netkit.core.data.ids import checked_ids
from netkit.core.data.network import Network
from netkit.core.data.states import is_nonrespondent, states_of
from netkit.io.assembly.codes import decode_attributes, named_nonrespondents
from netkit.io.assembly.plausibility import plausibility_warnings
from netkit.io.options import ReadOptions
from netkit.io.raw.stated_ties import StatedTies, numbered


def assemble(
    stated: StatedTies,
    attributes: pd.DataFrame | None,
    options: ReadOptions,
    *,
    directed: bool,
    name: str | None = None,
    notes: Iterable[Note] = (),
    wave: str | None = None,
) -> Network:
    """Join ties and attributes by id, keeping everyone whom either one lists."""
    if not stated.ids.is_unique:
        checked_ids(stated.ids)
    notes = [*stated.notes, *notes]
    if attributes is None:
        attributes = pd.DataFrame(index=stated.ids)
    elif stated.labelled:
        attributes = with_everyone(attributes, stated.ids, notes)
        stated = stated.moved(attributes.index, attributes.index.get_indexer(stated.ids))
    else:
        stated = stated.moved(
            attributes.index, _match_unlabelled(stated.ids, attributes.index, notes)
        )
    attributes = _with_own(attributes, stated, options)
    named = [*options.nonrespondents.get(None, ()), *options.nonrespondents.get(wave or "", ())]
    silent = named_nonrespondents(attributes, tuple(named))
    attributes, remarks = decode_attributes(attributes, options)
    notes += remarks
    unheard = _without_a_row(stated, notes)
    if named:
        notes.append(
            Note(
                f"Took {count(len(silent), 'node')} as non-respondents: "
                f"{listing(silent) or 'none'}.",
                "members",
            )
        )
    shape = (len(attributes),) * 2
    impossible = sparse.csr_array(
        (np.ones(stated.impossible.shape[1], bool), stated.impossible), shape
    )
    network = Network(
        sparse.csr_array((stated.values, (stated.senders, stated.receivers)), shape),
        nodes=attributes,
        directed=directed,
        impossible=impossible,
        nonrespondents=[*stated.nonrespondents, *unheard, *silent],
        nonmembers=[*stated.nonmembers, *_barred_from_all(impossible, stated.ids, directed, notes)],
        name=name,
        notes=notes,
    )
    if directed and len(silent) and (spoke := network.adjacency[is_nonrespondent(network)].nnz):
        network._notes += (
            Note(
                f"Kept {count(spoke, 'tie')} listed for non-respondents; the rest of theirs are "
                "unobserved.",
                "ties",
                quotes_data=False,
            ),
        )
    if directed and not named and (stated.respondents is not None or not stated.is_list):
        network._notes += _empty_rows(network)
    network._notes += (*_mostly_loops(stated), *plausibility_warnings(network, stated.ids))
    return network


def _without_a_row(stated: StatedTies, notes: list[Note]) -> pd.Index:
    """In a survey's sheet, every member without a row of their own is a non-respondent."""
    if stated.respondents is None:
        return stated.ids[:0]
    unheard = stated.ids[~stated.ids.isin([*stated.respondents, *stated.nonmembers])]
    if len(unheard):
        sentence = (
            f"Took {count(len(unheard), 'person', 'people')} without a row of their own as "
            f"non-respondents: {listing(unheard)}."
        )
        notes.append(Note(sentence, "members", is_warning=len(unheard) > len(stated.respondents)))
    return unheard


def _mostly_loops(stated: StatedTies) -> list[Note]:
    n_loops = int((stated.senders == stated.receivers).sum()) if stated.is_list else 0
    is_most = n_loops > len(stated.senders) / 2
    sentence = "Most rows tie a node to itself and were left out; check which columns are the ends."
    return [warning(sentence, "ties", quotes_data=False)] if is_most else []


def with_everyone(attributes: pd.DataFrame, tie_ids: pd.Index, notes: list[Note]) -> pd.DataFrame:
    """Add rows for the nodes that only the ties mention, and note who is in one table only."""
    untied = attributes.index[~attributes.index.isin(tie_ids)]
    undescribed = tie_ids[~tie_ids.isin(attributes.index)]
    if len(untied):
        notes.append(
            Note(
                f"Kept {count(len(untied), 'node')} found only in the node table, without ties: "
                f"{listing(untied)}.",
                "members",
            )
        )
    if len(undescribed):
        notes.append(
            Note(
                f"Kept {count(len(undescribed), 'node')} missing from the node table, with "
                f"unobserved attributes: {listing(undescribed)}.",
                "members",
                is_warning=len(undescribed) > len(tie_ids) / 2,
            )
        )
    return attributes.reindex(attributes.index.append(undescribed))


def under_known_ids(stated: StatedTies, known_ids: set[str]) -> StatedTies:
    """Go by a graph's labels where the node table uses those, and not the file's own ids."""
    if stated.is_list and not stated.labelled and "0" not in known_ids:
        # A list names its nodes by number, and a node table may well use those numbers.
        return replace(stated, labelled=bool(stated.ids.isin(known_ids).mean() > 0.5))
    if (
        not stated.is_list
        and known_ids
        and known_ids.isdisjoint(stated.ids)
        and list(stated.ids) == [f"V{i + 1}" for i in range(len(stated.ids))]
    ):
        return replace(
            stated, ids=numbered(len(stated.ids)), labelled=False
        )  # R's names for columns
    if stated.attributes is None or not known_ids or not known_ids.isdisjoint(stated.ids):
        return stated
    for column in stated.attributes.columns.intersection(["label", "name"]):
        labels = pd.Index(stated.attributes[column].astype(object), dtype=object, name="id")
        if labels.is_unique and not labels.hasnans and not known_ids.isdisjoint(labels):
            attributes = stated.attributes.drop(columns=column).set_axis(labels)
            return replace(stated, ids=labels, attributes=attributes).noting(
                Note(
                    f"Took each node's {column} as its id, as the node table does.",
                    "ids",
                    quotes_data=False,
                )
            )
    return stated


def _with_own(attributes: pd.DataFrame, stated: StatedTies, options: ReadOptions) -> pd.DataFrame:
    """Add the attributes that came with the ties."""
    if stated.attributes is None:
        return attributes
    own, attributes = stated.attributes.reindex(attributes.index), attributes.copy()
    for name in own.columns.intersection(options.categorical):
        own[name] = own[name].astype("category")
    shared = own.columns.intersection(attributes.columns)
    for name in shared:
        first, second = (frame[name].dropna().astype(object) for frame in (own, attributes))
        both = first.index.intersection(second.index)
        if not first[both].equals(second[both]):
            raise DataError(
                f"Both the ties and the node table have {name!r}, and differ; drop one."
            )
        if len(both) < len(first):
            merged = pd.concat([second, first.drop(both)]).reindex(attributes.index).infer_objects()
            attributes[name] = (
                merged.astype("category") if own[name].dtype == "category" else merged
            )
    return pd.concat([own.drop(columns=shared), attributes], axis=1)


def _barred_from_all(
    impossible: sparse.csr_array, ids: pd.Index, directed: bool, notes: list[Note]
) -> pd.Index:
    if impossible.nnz == 0:
        return ids[:0]
    barred = (impossible.multiply(impossible.T) if directed else impossible + impossible.T).tocsr()
    outsiders = ids[barred.sum(axis=1) - barred.diagonal() == len(ids) - 1]
    if len(outsiders):
        notes.append(
            Note(
                f"Took {count(len(outsiders), 'node')} with no possible tie as not there: "
                f"{listing(outsiders)}.",
                "members",
            )
        )
    return outsiders


def _empty_rows(network: Network) -> tuple[Note, ...]:
    ties = states_of(network)
    empty = network.ids[
        (np.diff(ties.values.indptr) == 0) & ~ties.nonrespondents & ~ties.nonmembers
    ]
    note = Note(
        f"Took {count(len(empty), 'node')} with an empty row as naming nobody: {listing(empty)}. "
        "List any that did not respond in nonrespondents=.",
        "members",
    )
    return (note,) if len(empty) else ()


def _match_unlabelled(row_numbers: pd.Index, ids: pd.Index, notes: list[Note]) -> Ints:
    if len(ids) != len(row_numbers):
        raise DataError(
            f"The matrix has {count(len(row_numbers), 'row')} and no labels, but the node table "
            f"has {len(ids):,}; give both the same nodes in the same order."
        )
    if set(ids) == set(row_numbers) and not ids.equals(row_numbers):
        notes.append(
            Note(
                "The matrix has no labels; took the node table's ids as its row numbers.",
                "ids",
                quotes_data=False,
            )
        )
        return ids.get_indexer(row_numbers)
    notes.append(
        Note("The matrix has no labels, so its rows were taken in order.", "ids", quotes_data=False)
    )
    return np.arange(len(ids))
