"""Decide whether ties are directed, and write out what an undirected list leaves implied."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.notes import Note
from netkit.core.text import count
from netkit.core.ties import inferred_direction_note
from netkit.io.codes import apply_threshold, decode_ties
from netkit.io.options import ReadOptions
from netkit.io.raw import RawTies


def settle_ties(waves: list[RawTies], options: ReadOptions) -> tuple[list[RawTies], bool]:
    """Decode, merge and threshold the ties, and give all waves one kind: directed if any is."""
    waves = [_merge_repeats(decode_ties(raw, options)) for raw in waves]
    mutual = [_reverse_rows(raw) for raw in waves]
    directed = options.directed
    if directed is None:
        directed, reason = max(map(_evidence, waves, mutual), key=lambda evidence: evidence[0])
        if reason:
            note = inferred_direction_note("directed" if directed else "undirected", reason)
            waves = [raw.noting(note) for raw in waves]
    settled = []
    for raw, reverse in zip(waves, mutual, strict=True):
        raw = apply_threshold(raw, options.threshold)
        if directed and raw.directed is False:
            both_ways = "The source is undirected, so each tie counts in both directions."
            raw = raw.noting(Note(both_ways, "ties", quotes_data=False))
        is_mirrored = raw.is_list and (not directed or raw.directed is False)
        settled.append(_mirror(raw, reverse) if is_mirrored else raw)
    return settled, directed


def _merge_repeats(raw: RawTies) -> RawTies:
    if not raw.is_list:
        return raw
    keys = raw.keys()
    is_plain = bool((raw.values == 1).all())
    if is_plain:  # sorting numbers is far quicker than ordering rows
        keys.sort()
    else:
        order = np.argsort(keys)
        keys, values = keys[order], raw.values[order]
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
    repeats = len(raw.values) - len(keys)
    raw = replace(raw, senders=ends[0], receivers=ends[1], values=merged)
    note = Note(f"Merged {count(repeats, 'repeated tie')}{summed}.", "ties", quotes_data=False)
    return raw.noting(note) if repeats else raw


def _reverse_rows(raw: RawTies) -> np.ndarray:
    """Find the row that lists each pair the other way round, or -1."""
    keys, reverse = raw.keys(), np.full(len(raw.values), -1, np.int32)
    if not raw.is_list:
        return pd.Index(keys).get_indexer(raw.keys(reverse=True))
    # A list's keys are sorted by now, and two sorted runs merge in one pass.
    both = np.concatenate([keys, raw.keys(reverse=True)])
    both[len(keys) :].sort()
    both.sort(kind="stable")
    mutual = both[1:][both[1:] == both[:-1]]
    rows = np.searchsorted(keys, mutual)
    reverse[rows] = rows[np.argsort(raw.rows(rows).keys(reverse=True))]
    return reverse


def _evidence(raw: RawTies, reverse: np.ndarray) -> tuple[bool, str]:
    if raw.directed is not None:
        return raw.directed, ""
    is_mutual = (reverse >= 0) & (raw.senders != raw.receivers)
    has_one_way = bool(((reverse < 0) & (raw.values != 0)).any())
    agree = np.array_equal(raw.values[is_mutual], raw.values[reverse[is_mutual]], equal_nan=True)
    if not raw.is_list:
        is_directed = has_one_way or not agree
        return is_directed, f"the matrix is {'not ' if is_directed else ''}symmetric"
    if not is_mutual.any():
        return False, "no pair is listed in both directions"
    if has_one_way:
        return True, "some ties are listed in both directions and others in one"
    if agree:
        return False, "every tie is listed in both directions"
    return True, "the two directions of a pair can differ"


def _mirror(raw: RawTies, reverse: np.ndarray) -> RawTies:
    implied = reverse < 0
    one_way = int((implied & (raw.values != 0)).sum())
    if one_way and (raw.directed or (~implied & (raw.senders != raw.receivers)).any()):
        raw = raw.noting(
            Note(
                f"Symmetrised {count(one_way, 'tie')} listed in one direction only: a tie in "
                "either direction counts.",
                "ties",
                quotes_data=False,
            )
        )
    return raw.with_reverse_of(implied)
