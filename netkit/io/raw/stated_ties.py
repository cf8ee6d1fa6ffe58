"""Ties as a source states them, before their direction is settled or they meet the node table."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.base.notes import Note
from netkit.core.data.design import Design
from netkit.io.raw.column import Column


@dataclass(frozen=True)
class StatedTies:
    """Listed pairs; `senders` and `receivers` index `ids`, and a NaN value is unobserved.

    A list may leave out isolates and the second direction of an undirected tie; a matrix may not.
    `labelled` is False where the ids only number the rows, and `has_roster` is True where they
    include the isolates. `respondents` are those with a row in a survey's sheet. `details` say
    more of each listed pair, such as its wave. `second_mode` marks the columns of two-mode data.
    The remaining fields hold what some formats state beside the ties;
    `impossible` has a row of senders and a row of receivers.
    """

    ids: pd.Index
    senders: Ints
    receivers: Ints
    values: Floats
    is_list: bool
    labelled: bool = True
    notes: tuple[Note, ...] = ()
    has_roster: bool = True
    respondents: pd.Index | None = None
    directed: bool | None = None
    attributes: pd.DataFrame | None = None
    impossible: Ints = field(default_factory=lambda: np.empty((2, 0), np.int64))
    nonrespondents: tuple[str, ...] = ()
    nonmembers: tuple[str, ...] = ()
    design: Design = field(default_factory=Design)
    details: tuple[Column, ...] = ()
    second_mode: Mask | None = None

    @classmethod
    def of_matrix(cls, matrix: Any, labels: Any = None) -> "StatedTies":
        """Take the entries of a dense or sparse square matrix."""
        entries = sparse.csr_array(matrix, dtype=float).tocoo()
        ids = numbered(entries.shape[0]) if labels is None else pd.Index(labels, dtype=object)
        return cls(ids, entries.row, entries.col, entries.data, False, labels is not None)

    @classmethod
    def of_two_modes(cls, matrix: Any, rows: Any = None, columns: Any = None) -> "StatedTies":
        """Take a matrix whose rows and columns are different kinds of node."""
        entries = sparse.csr_array(matrix, dtype=float).tocoo()
        height, width = entries.shape
        labels = [
            numbered(height) if rows is None else rows,
            numbered(width) if columns is None else columns,
        ]
        ids = pd.Index([*labels[0], *labels[1]], dtype=object)
        return cls(
            ids, entries.row, entries.col + height, entries.data, True, rows is not None,
            directed=False, second_mode=np.arange(height + width) >= height,
        )  # fmt: skip

    def keys(self, *, reverse: bool = False) -> Ints:
        """Number each listed pair, or its reverse."""
        first, second = (
            (self.receivers, self.senders) if reverse else (self.senders, self.receivers)
        )
        keys = first.astype(np.int64)
        keys <<= 32
        keys |= second
        return keys

    def rows(self, kept: Mask | Ints | slice) -> "StatedTies":
        """Keep some of the listed pairs."""
        return replace(
            self,
            senders=self.senders[kept],
            receivers=self.receivers[kept],
            values=self.values[kept],
            details=tuple(column.rows(kept) for column in self.details),
        )

    def with_reverse_of(self, rows: Mask) -> "StatedTies":
        """List some of the pairs in the other direction too."""
        return replace(
            self,
            senders=np.concatenate([self.senders, self.receivers[rows]]),
            receivers=np.concatenate([self.receivers, self.senders[rows]]),
            values=np.concatenate([self.values, self.values[rows]]),
            details=tuple(c.rows(np.r_[: len(rows), np.flatnonzero(rows)]) for c in self.details),
        )

    def stating(self, is_arc: Mask, *, default: bool | None = None) -> "StatedTies":
        """Record which rows the source calls directed; `default` is for a source without ties."""
        if len(is_arc) == 0:
            return replace(self, directed=default)
        if not is_arc.any():
            ends = np.sort([self.senders, self.receivers], axis=0)
            return replace(self, senders=ends[0], receivers=ends[1], directed=False)
        stated = replace(self, directed=True)
        if is_arc.all():
            return stated
        return stated.with_reverse_of(~is_arc & (self.senders != self.receivers)).noting(
            Note(
                f"The source mixes directed ties ({is_arc.sum():,}) with undirected ones "
                f"({(~is_arc).sum():,}), each of which counts in both directions.",
                "ties",
                quotes_data=False,
            )
        )

    def without_members(self, is_absent: Any) -> "StatedTies":
        """Mark some nodes as not there at the time."""
        return replace(self, nonmembers=tuple(self.ids[np.asarray(is_absent, bool)]))

    def barring(self, rows: Mask) -> "StatedTies":
        """Turn some of the listed pairs into impossible ones."""
        pairs = np.hstack([self.impossible, [self.senders[rows], self.receivers[rows]]])
        return replace(self.rows(~rows), impossible=pairs)

    def moved(self, ids: pd.Index, positions: Ints) -> "StatedTies":
        """Put the nodes at `positions` of other ids."""
        return replace(
            self,
            ids=ids,
            senders=positions[self.senders],
            receivers=positions[self.receivers],
            impossible=positions[self.impossible],
        )

    def noting(self, *notes: Note) -> "StatedTies":
        """Add notes."""
        return replace(self, notes=(*self.notes, *notes))


def numbered(n: int) -> pd.Index:
    """Return the ids of nodes without labels."""
    return pd.Index([str(i + 1) for i in range(n)], dtype=object)
