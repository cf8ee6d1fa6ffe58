"""Decide whether ties are directed, and write out what an undirected list leaves implied."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.base.notes import Note
from netkit.core.base.text import count
from netkit.core.data.pair_states import inferred_direction_note
from netkit.io.assembly.codes import apply_threshold, decode_ties
from netkit.io.assembly.two_mode import resolve_modes
from netkit.io.options import ReadOptions
from netkit.io.raw.stated_ties import StatedTies


def settle_ties(
    waves: list[StatedTies], options: ReadOptions, name: str
) -> tuple[list[StatedTies], bool]:
    """Decode, merge and threshold the ties, and give all waves one kind: directed if any is."""
    waves = [
        resolve_modes(decode_ties(stated, options), options.two_mode, name) for stated in waves
    ]
    waves = [_merge_repeats(stated, is_asked=options.merge) for stated in waves]
    mutual = [_reverse_rows(stated) for stated in waves]
    directed = options.directed
    if directed is None:
        directed, reason = max(map(_evidence, waves, mutual), key=lambda evidence: evidence[0])
        if reason:
            note = inferred_direction_note("directed" if directed else "undirected", reason)
            waves = [stated.noting(note) for stated in waves]
    settled = []
    for stated, reverse in zip(waves, mutual, strict=True):
        stated = apply_threshold(stated, options.threshold)
        if directed and stated.directed is False:
            both_ways = "The source is undirected, so each tie counts in both directions."
            stated = stated.noting(Note(both_ways, "ties", quotes_data=False))
        is_mirrored = stated.is_list and (not directed or stated.directed is False)
        settled.append(_mirror(stated, reverse) if is_mirrored else stated)
    return settled, directed


def _merge_repeats(stated: StatedTies, *, is_asked: bool) -> StatedTies:
    if not stated.is_list:
        return stated
    keys = stated.keys()
    is_plain = bool((stated.values == 1).all())
    if is_plain:  # sorting numbers is far quicker than ordering rows
        keys.sort()
    else:
        order = np.argsort(keys)
        keys, values = keys[order], stated.values[order]
    is_first = np.ones(len(keys), bool)
    is_first[1:] = keys[1:] != keys[:-1]
    keys, summed = keys[is_first], ""
    if is_plain:
        merged = np.ones(len(keys))
    else:
        starts = np.flatnonzero(is_first)
        merged = np.fmax.reduceat(values, starts)
        if not np.isin(values[~np.isnan(values)], (0, 1)).all():
            total = np.add.reduceat(np.where(np.isnan(values), 0, values), starts)
            merged, summed = np.where(np.isnan(merged), np.nan, total), " and summed their weights"
    ends = (keys >> 32).astype(np.int32), keys.astype(np.int32)
    repeats = len(stated.values) - len(keys)
    stated = replace(stated, senders=ends[0], receivers=ends[1], values=merged)
    is_most = repeats > max(len(keys), 5) and not is_asked
    doubt = " That is most of the rows; if it is meant, set merge=True." if is_most else ""
    sentence = f"Merged {count(repeats, 'repeated tie')}{summed}.{doubt}"
    note = Note(sentence, "ties", quotes_data=False, is_warning=is_most)
    return stated.noting(note) if repeats else stated


def _reverse_rows(stated: StatedTies) -> np.ndarray:
    """Find the row that lists each pair the other way round, or -1."""
    keys, reverse = stated.keys(), np.full(len(stated.values), -1, np.int32)
    if not stated.is_list:
        return pd.Index(keys).get_indexer(stated.keys(reverse=True))
    # A list's keys are sorted by now, and two sorted runs merge in one pass.
    both = np.concatenate([keys, stated.keys(reverse=True)])
    both[len(keys) :].sort()
    both.sort(kind="stable")
    mutual = both[1:][both[1:] == both[:-1]]
    rows = np.searchsorted(keys, mutual)
    reverse[rows] = rows[np.argsort(stated.rows(rows).keys(reverse=True))]
    return reverse


def _evidence(stated: StatedTies, reverse: np.ndarray) -> tuple[bool, str]:
    if stated.directed is not None:
        return stated.directed, ""
    is_mutual = (reverse >= 0) & (stated.senders != stated.receivers)
    has_one_way = bool(((reverse < 0) & (stated.values != 0)).any())
    agree = np.array_equal(
        stated.values[is_mutual], stated.values[reverse[is_mutual]], equal_nan=True
    )
    if not stated.is_list:
        is_directed = has_one_way or not agree
        return is_directed, f"the matrix is {'not ' if is_directed else ''}symmetric"
    if not is_mutual.any():
        return False, "no pair is listed in both directions"
    if has_one_way:
        return True, "some ties are listed in both directions and others in one"
    if agree:
        return False, "every tie is listed in both directions"
    return True, "the two directions of a pair can differ"


def _mirror(stated: StatedTies, reverse: np.ndarray) -> StatedTies:
    implied = reverse < 0
    one_way = int((implied & (stated.values != 0)).sum())
    if one_way and (stated.directed or (~implied & (stated.senders != stated.receivers)).any()):
        stated = stated.noting(
            Note(
                f"Symmetrised {count(one_way, 'tie')} listed in one direction only: a tie in "
                "either direction counts.",
                "ties",
                quotes_data=False,
            )
        )
    return stated.with_reverse_of(implied)
