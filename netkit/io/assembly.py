"""The one path from ties and a node table into a Network."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.arrays import Ints
from netkit.core.errors import DataError
from netkit.core.ids import checked_ids
from netkit.core.network import Network
from netkit.core.notes import Note
from netkit.core.text import count, listing
from netkit.io.codes import decode_attributes, named_nonrespondents
from netkit.io.options import ReadOptions
from netkit.io.raw import RawTies


def assemble(
    raw: RawTies,
    attributes: pd.DataFrame | None,
    options: ReadOptions,
    *,
    directed: bool,
    name: str | None = None,
    notes: Iterable[Note] = (),
    wave: str | None = None,
) -> Network:
    """Join ties and attributes by id, keeping everyone whom either one lists."""
    if not raw.ids.is_unique:
        checked_ids(raw.ids)
    notes = [*raw.notes, *notes]
    if attributes is None:
        attributes = pd.DataFrame(index=raw.ids)
    elif raw.labelled:
        attributes = with_everyone(attributes, raw.ids, notes)
        unheard = attributes.index.difference(raw.ids, sort=False) if raw.lists_respondents else []
        if len(unheard):
            notes.append(
                Note(
                    "Took those without a row of nominations as non-respondents: "
                    f"{listing(unheard)}.",
                    "members",
                )
            )
            raw = replace(raw, nonrespondents=(*raw.nonrespondents, *unheard))
        raw = raw.moved(attributes.index, attributes.index.get_indexer(raw.ids))
    else:
        raw = raw.moved(attributes.index, _match_unlabelled(raw.ids, attributes.index, notes))
    attributes = _with_own(attributes, raw, options)
    named = [*options.nonrespondents.get(None, ()), *options.nonrespondents.get(wave or "", ())]
    silent = named_nonrespondents(attributes, tuple(named))
    attributes, remarks = decode_attributes(attributes, options)
    notes += [*remarks, *_lookalike_ids(raw.ids), *_joined_ids(raw.ids)]
    if named:
        notes.append(
            Note(
                f"Took {count(len(silent), 'node')} as non-respondents: "
                f"{listing(silent) or 'none'}.",
                "members",
            )
        )
    shape = (len(attributes),) * 2
    impossible = sparse.csr_array((np.ones(raw.impossible.shape[1], bool), raw.impossible), shape)
    network = Network(
        sparse.csr_array((raw.values, (raw.senders, raw.receivers)), shape),
        nodes=attributes,
        directed=directed,
        impossible=impossible,
        nonrespondents=[*raw.nonrespondents, *silent],
        nonmembers=[*raw.nonmembers, *_barred_from_all(impossible, raw.ids, directed, notes)],
        name=name,
        notes=notes,
    )
    if (
        directed
        and len(silent)
        and (spoke := network.adjacency[network._pair_states.nonrespondents].nnz)
    ):
        network._notes += (
            Note(
                f"Kept {count(spoke, 'tie')} listed for non-respondents; the rest of theirs are "
                "unobserved.",
                "ties",
                quotes_data=False,
            ),
        )
    if directed and not named and (raw.lists_respondents or not raw.is_list):
        network._notes += _empty_rows(network)
    return network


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
            )
        )
    return attributes.reindex(attributes.index.append(undescribed))


def under_known_ids(raw: RawTies, known_ids: set[str]) -> RawTies:
    """Go by a graph's labels where the node table uses those, and not the file's own ids."""
    if raw.is_list and not raw.labelled and "0" not in known_ids:
        # A list names its nodes by number, and a node table may well use those numbers.
        return replace(raw, labelled=bool(raw.ids.isin(known_ids).mean() > 0.5))
    if raw.attributes is None or not known_ids or not known_ids.isdisjoint(raw.ids):
        return raw
    for column in raw.attributes.columns.intersection(["label", "name"]):
        labels = pd.Index(raw.attributes[column].astype(object), dtype=object, name="id")
        if labels.is_unique and not labels.hasnans and not known_ids.isdisjoint(labels):
            attributes = raw.attributes.drop(columns=column).set_axis(labels)
            return replace(raw, ids=labels, attributes=attributes).noting(
                Note(
                    f"Took each node's {column} as its id, as the node table does.",
                    "ids",
                    quotes_data=False,
                )
            )
    return raw


def _with_own(attributes: pd.DataFrame, raw: RawTies, options: ReadOptions) -> pd.DataFrame:
    """Add the attributes that came with the ties."""
    if raw.attributes is None:
        return attributes
    own = raw.attributes.reindex(attributes.index)
    for name in own.columns.intersection(options.categorical):
        own[name] = own[name].astype("category")
    shared = own.columns.intersection(attributes.columns)
    for name in shared:
        first, second = (frame[name].dropna().astype(object) for frame in (own, attributes))
        if not first.equals(second.reindex(first.index)):
            raise DataError(f"Both the graph and the node table have {name!r}; drop one.")
    return pd.concat([own.drop(columns=shared), attributes], axis=1)


def _lookalike_ids(ids: pd.Index) -> list[Note]:
    spelt = "\0".join(ids.tolist())
    plain = (
        re.sub(r"(?<![^\0])0+(?=\d)|\.0(?![^\0])", "", spelt)
        if "\x000" in f"\0{spelt}" or ".0" in spelt
        else spelt
    )
    plain = "".join(plain.casefold().split())
    if plain == spelt or len(keys := pd.Index(plain.split("\0"), dtype=object)) != len(ids):
        return []
    if keys.is_unique:
        return []
    alike = keys.duplicated(keep=False)
    return [
        Note(
            "These ids differ only in case, spacing or zeros, and were kept as different nodes: "
            f"{listing(ids[alike][keys[alike].argsort()], most=8)}.",
            "ids",
        )
    ]


def _joined_ids(ids: pd.Index) -> list[Note]:
    spelt = "".join(ids.tolist())
    if "," not in spelt and ";" not in spelt:
        return []
    known = set(ids)
    joined = [
        label for label in ids
        if len(parts := re.split(r"\s*[,;]\s*", label)) > 1 and known.issuperset(parts)
    ]  # fmt: skip
    note = Note(
        f"{listing(joined)} may be several people each, but was read as one; split such cells.",
        "ids",
    )
    return [note] if joined else []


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
    ties = network._pair_states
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
