"""Ties as a source states them, before their direction is settled or they meet the node table."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netkit.core.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class RawTies:
    """Listed pairs; `senders` and `receivers` index `ids`, and a NaN value is unobserved.

    A list may leave out isolates and the second direction of an undirected tie; a matrix may not.
    `labelled` is False for a matrix whose ids only number its rows.
    """

    ids: pd.Index
    senders: Ints
    receivers: Ints
    values: Floats
    is_list: bool
    labelled: bool = True
    notes: tuple[str, ...] = ()

    def keys(self, *, reverse: bool = False) -> pd.Index:
        """Number each listed pair, or its reverse."""
        first, second = (
            (self.receivers, self.senders) if reverse else (self.senders, self.receivers)
        )
        return pd.Index(first.astype(np.int64) << 32 | second)

    def rows(self, kept: Mask | Ints) -> "RawTies":
        """Keep some of the listed pairs."""
        return replace(
            self,
            senders=self.senders[kept],
            receivers=self.receivers[kept],
            values=self.values[kept],
        )

    def noting(self, *notes: str) -> "RawTies":
        """Add notes."""
        return replace(self, notes=(*self.notes, *notes))
