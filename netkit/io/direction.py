"""Decide whether ties are directed, and write out what an undirected list leaves implied."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.text import count
from netkit.core.ties import inferred_direction_note
from netkit.io.raw import RawTies


def settle_direction(waves: list[RawTies], directed: bool | None) -> tuple[list[RawTies], bool]:
    """Give all waves one kind of tie: directed if any of them shows a direction."""
    waves = [_merge_repeats(raw) for raw in waves]
    if directed is None:
        directed, reason = max(map(_evidence, waves), key=lambda evidence: evidence[0])
        note = inferred_direction_note("directed" if directed else "undirected", reason)
        waves = [raw.noting(note) for raw in waves]
    return [raw if directed or not raw.is_list else _mirror(raw) for raw in waves], directed


def _merge_repeats(raw: RawTies) -> RawTies:
    keys = raw.keys()
    if keys.is_unique:
        return raw
    has_weights = not np.isin(raw.values[~np.isnan(raw.values)], (0, 1)).all()
    groups = pd.Series(raw.values).groupby(keys.to_numpy(), sort=False)
    merged = groups.sum(min_count=1) if has_weights else groups.max()
    summed = " and summed their weights" if has_weights else ""
    note = f"Merged {count(len(keys) - len(merged), 'repeated tie')}{summed}."
    return replace(raw.rows(~keys.duplicated()), values=merged.to_numpy()).noting(note)


def _evidence(raw: RawTies) -> tuple[bool, str]:
    raw = raw.rows(raw.senders != raw.receivers)
    reverse = raw.keys().get_indexer(raw.keys(reverse=True))
    is_mutual = reverse >= 0
    has_one_way = bool((~is_mutual & (raw.values != 0)).any())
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


def _mirror(raw: RawTies) -> RawTies:
    implied = ~raw.keys(reverse=True).isin(raw.keys())
    one_way = int((implied & (raw.values != 0)).sum())
    if one_way and (~implied & (raw.senders != raw.receivers)).any():
        raw = raw.noting(
            f"Symmetrised {count(one_way, 'tie')} listed in one direction only: a tie in either "
            "direction counts."
        )
    return replace(
        raw,
        senders=np.concatenate([raw.senders, raw.receivers[implied]]),
        receivers=np.concatenate([raw.receivers, raw.senders[implied]]),
        values=np.concatenate([raw.values, raw.values[implied]]),
    )
