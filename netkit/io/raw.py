"""Ties as a source states them, before they meet the node table."""

from dataclasses import dataclass

import pandas as pd

from netkit.core.arrays import Floats, Ints


@dataclass(frozen=True)
class RawTies:
    """Listed pairs; `senders` and `receivers` index `ids`, and a NaN value is unobserved.

    `labelled` is False for a matrix without labels, whose ids only number its rows.
    """

    ids: pd.Index
    senders: Ints
    receivers: Ints
    values: Floats
    directed: bool | None
    labelled: bool
    notes: tuple[str, ...]
