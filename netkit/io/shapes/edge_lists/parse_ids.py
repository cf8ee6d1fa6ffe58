"""Turn the cells at the two ends of an edge list into nodes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Ints
from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count
from netkit.core.data.design import Design
from netkit.io.raw.column import Column
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.values import NUMBER, Cells, without_float_suffix
from netkit.io.shapes.common import column_names, repeated_ids
from netkit.io.shapes.common.candidates import TieTable
from netkit.io.shapes.common.name_lists import may_hold_lists, name_lists
from netkit.io.shapes.edge_lists.pick_columns import Ends

_SAMPLE_ROWS = 100_000


def two_modes(ends: Ends, ties: TieTable) -> tuple[bool, list[Note]]:
    """Judge whether the two ends are different kinds of node, and warn where they may be."""
    options, source, target = ties.options, ends.source, ends.target
    if options.two_mode is not None:
        return bool(options.two_mode), []
    if ties.table.kind is not None:
        return ties.table.kind == "two-mode", []
    is_named = _are_named_as_modes(ends)
    if not (is_named and ends.is_numeric) and (_share_soon(ends) or ends.n_shared):
        return False, []
    known = [not ties.known_ids.isdisjoint(column.sample) for column in (source, target)]
    pairs = pd.DataFrame(
        {"source": source.codes[:_SAMPLE_ROWS], "target": target.codes[:_SAMPLE_ROWS]}
    )
    pairs = pairs[(pairs > 0).all(axis=1)].drop_duplicates()
    # Bosses and their reports share no id either, but each report has only one boss.
    is_many_to_many = len(pairs) >= max(8, 1.2 * pairs.nunique().max())
    is_one_kind = ends.name_rank > 0 and not column_names.named_ends([source, target])
    is_stated = options.target is not None or options.shape == "edges"
    if (
        is_named
        and len(pairs) > 1
        and not (ends.n_shared and (is_stated or (all(known) and ends.overlap > 0.8)))
    ):
        return True, []
    if not is_many_to_many or ends.n_shared:
        return False, []
    if not (is_stated or all(known) or is_one_kind) and (
        len(pairs) >= 20 or (not ends.name_rank and ties.has_header) or ends.is_mixed
    ):
        return True, []
    sentence = (
        f"No id is in both {source} and {target} of {ties.name}, so it may be two-mode data; if "
        "so, set two_mode='rows', 'columns' or 'keep', and otherwise two_mode=False."
    )
    return False, [warning(sentence, "ties")]


def _are_named_as_modes(ends: Ends) -> bool:
    """Recognise "pupil" and "club", but neither "paper" and "cites" nor "firm" and "supplier"."""
    both = (ends.source, ends.target)
    groups = [column for column in both if column_names.is_just(column, column_names.AFFILIATION)]
    if len(groups) != 1:
        return False
    other = both[groups[0] is ends.source]
    is_person = column_names.is_called(other, column_names.PERSON - column_names.NAMED)
    return is_person or (other is ends.source and not ends.n_shared)


def _share_soon(ends: Ends) -> bool:
    """Look for a shared id in the first rows, which spares reading a long list through."""
    return bool(np.intersect1d(ends.source.codes[:5000], ends.target.codes[:5000]).any())


def read_endpoints(
    ends: Ends, scope: Sequence[Column], ties: TieTable, is_two_mode: bool
) -> tuple[StatedTies, Ints | slice]:
    """Return the listed pairs, and the row that each comes from."""
    notes: list[Note] = []
    pairs, words = np.stack([ends.source.codes, ends.target.codes]), ends.source.words
    words = _without_floats(pairs, words, ends, ties.name, notes)
    _blank_codes(pairs, words, ties, notes)
    rows: Ints | slice = slice(None)
    if ties.options.shape != "edges" and not is_two_mode and may_hold_lists(ends.target.sample):
        pairs, words, rows = _split_lists(pairs, words, ties.known_ids, notes)
    if scope:
        prefixes = repeated_ids.prefixes(scope, ties.table)[rows]
        spelt = np.where(pairs > 0, prefixes + words[pairs], "")
        codes, words = pd.factorize(np.append(np.array([""], object), spelt))
        pairs = codes[1:].reshape(2, -1)
    if is_two_mode:  # person 1 and club 1 are two nodes
        pairs[1][pairs[1] > 0] += len(words)
        words = np.tile(words, 2)
    order, (senders, receivers) = _in_order_of_appearance(pairs, len(words))
    ids = pd.Index(words[order], dtype=object)
    stated = StatedTies(ids, senders, receivers, np.ones(len(senders)), True, has_roster=False)
    if is_two_mode:
        stated = replace(stated, second_mode=order >= len(words) // 2)
    if scope:
        of_node = np.empty(len(ids) + 1, object)
        of_node[senders] = of_node[receivers] = prefixes
        name = repeated_ids.group_name(scope)
        groups = repeated_ids.group_labels(of_node[:-1]).to_frame(name).set_axis(ids)
        stated = replace(stated, attributes=groups, design=Design(groups=name))
    is_pair = (senders >= 0) & (receivers >= 0)
    if lone := len(is_pair) - int(is_pair.sum()):
        sentence = f"Took {count(lone, 'row')} with an empty end as naming no tie."
        is_most = lone > max(5, 0.75 * len(is_pair))
        notes.append(Note(sentence, "ties", quotes_data=False, is_warning=is_most))
        stated, rows = stated.rows(is_pair), np.arange(len(ends.source.codes))[rows][is_pair]
    return stated.noting(*notes), rows


def _without_floats(pairs: Ints, words: Cells, ends: Ends, name: str, notes: list[Note]) -> Cells:
    for codes, column in zip(pairs, (ends.source, ends.target), strict=True):
        if not (column.sample and column.sample[0].endswith(".0")):
            continue
        used = pd.unique(codes)
        is_na = words[used] == "NA"
        spelt, changed = without_float_suffix(np.where(is_na, "", words[used]))
        if changed:
            sentence = f"Read ids such as '1.0' as '1' in column {column.number} of {name}."
            notes.append(Note(sentence, "ids", quotes_data=False))
            merged, words = pd.factorize(np.append(words, np.where(is_na, "NA", spelt)))
            respelt = np.zeros(len(merged), np.int32)
            respelt[used] = merged[-len(used) :]
            codes[:] = respelt[codes]
    return words


def _blank_codes(pairs: Ints, words: Cells, ties: TieTable, notes: list[Note]) -> None:
    known = ties.known_ids
    is_open = "NA" not in known and "NA" not in ties.options.missing
    for code in np.flatnonzero(words == "NA") if is_open else ():
        is_na = pairs == code
        if is_na[0].any() or not is_na[1].any():
            continue
        if known:
            pairs[is_na] = 0
            notes.append(
                Note("Took the target 'NA', which the node table lacks, as an empty cell.", "ids")
            )
        else:
            notes.append(
                warning("Took 'NA' as a node's id; if it means nobody, set missing='NA'.", "ids")
            )
    for word in ties.options.missing:
        # A code such as 9 may also be someone's id, unless the node table says otherwise.
        is_no_id = (
            word not in known if known else word.startswith("-") or not NUMBER.fullmatch(word)
        )
        if is_no_id and (is_code := np.isin(pairs, np.flatnonzero(words == word))).any():
            pairs[is_code] = 0
            notes.append(
                Note(f"Took the code {word} in place of a node as an empty cell.", "codes")
            )


def _split_lists(
    pairs: Ints, words: Cells, known_ids: set[str], notes: list[Note]
) -> tuple[Ints, Cells, Ints | slice]:
    """Give each of several names in a target's cell a pair of its own."""
    senders, targets = (set(words[pd.unique(codes)]) - {""} for codes in pairs)
    plain = {word for word in targets if not may_hold_lists([word])}
    lists = name_lists(targets, senders | plain | known_ids, strict=True)
    if not lists:
        return pairs, words, slice(None)
    notes.append(Note("Split the cells that hold several names.", "ids", quotes_data=False))
    named = [lists.get(word, [word]) or [""] for word in words[pairs[1]]]
    rows = np.repeat(np.arange(len(named)), [len(each) for each in named])
    codes, merged = pd.factorize(np.array([*words, *(n for each in named for n in each)], object))
    return np.stack([pairs[0][rows], codes[len(words) :]]), merged, rows


def _in_order_of_appearance(pairs: Ints, n_words: int) -> tuple[Ints, Ints]:
    """Return the words that are ids, and each end's position among them or -1."""
    unseen = 2 * pairs.shape[1]
    first_seen = np.full(n_words, unseen, np.int32)
    for side in (0, 1):
        np.minimum.at(first_seen, pairs[side], np.arange(side, unseen, 2, dtype=np.int32))
    first_seen[0] = unseen
    order = np.argsort(first_seen)[: (first_seen < unseen).sum()]
    position = np.full(n_words, -1, np.int32)
    position[order] = np.arange(len(order))
    return order, position[pairs]
