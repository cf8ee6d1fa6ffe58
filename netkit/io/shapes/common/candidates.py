"""The ways in which a table could be read, and the choice among them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import count
from netkit.core.methods.interface import spelt_out
from netkit.io.options import ReadOptions
from netkit.io.raw.column import Column, find_column
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.table import Table
from netkit.io.remedies import Remedy, attach_remedies

# Ties by the label of their wave. A table that holds one network has the label "".
Waves = dict[str, StatedTies]


@dataclass(frozen=True)
class TieTable:
    """A table of ties, with all that helps to judge it. `known_ids` are the node table's.

    `has_header` is for the shapes that may lack one, and `header_notes` say if it was a guess.
    """

    table: Table
    options: ReadOptions
    known_ids: set[str]
    has_header: bool
    header_notes: Sequence[Note] = ()

    @property
    def name(self) -> str:
        """The source's name, for messages."""
        return self.table.name

    @cached_property
    def columns(self) -> list[Column]:
        """The columns below the header, if there is one."""
        return self.table.columns(has_header=self.has_header)

    @cached_property
    def headed(self) -> list[Column]:
        """The columns below the first row, for shapes that always have a header."""
        return self.columns if self.has_header else self.table.columns()

    def column(self, wanted: object) -> Column:
        """Find a column that the user named."""
        return find_column(self.columns, wanted, self.name)


class Fit(IntEnum):
    """How well a table's contents fit a shape."""

    POSSIBLE = 1
    LIKELY = 2
    CERTAIN = 3


@dataclass(frozen=True)
class Reading:
    """One way to read a table, and the `options` that ask for it.

    `is_named` says that the column names agree. A reading that `needs_option` is never taken
    unasked, though it keeps worse ones from being taken.
    """

    shape: str
    options: Mapping[str, Any]
    fit: Fit
    read: Callable[[TieTable], Waves]
    is_named: bool = False
    needs_option: bool = False

    @property
    def rank(self) -> tuple[Fit, bool]:
        """Contents come first, and names break ties."""
        return self.fit, self.is_named


def clear_winner(readings: Sequence[Reading], ties: TieTable) -> Reading:
    """Return the reading that fits best, or else stop and show the candidates."""
    ranked = sorted(readings, key=lambda reading: reading.rank, reverse=True)
    best = [reading for reading in ranked if reading.rank == ranked[0].rank]
    if len(best) == 1 and not best[0].needs_option:
        return best[0]
    outcomes = [_outcome(reading, ties) for reading in ranked[:6]]
    agree = len(best) > 1 and len({pairs for _, pairs in outcomes[: len(best)]}) == 1
    if agree and outcomes[0][1] and not all(reading.needs_option for reading in best):
        return best[0]
    shapes = " or ".join(dict.fromkeys(reading.shape for reading in ranked[:6]))
    remedies = [
        Remedy(f"{spelt_out(reading.options)}: {reading.shape}, {size}", reading.options)
        for reading, (size, _) in zip(ranked, outcomes, strict=False)
    ]
    lines = "".join(f"\n  {remedy.label}" for remedy in remedies)
    stop = DataError(
        f"{ties.name} could be {shapes}, and its contents do not settle how to read it; set one "
        f"of these, or name its columns in source= and target= or in nominations=.{lines}"
    )
    raise attach_remedies(stop, remedies)


def _outcome(reading: Reading, ties: TieTable) -> tuple[str, frozenset[tuple[str, str, float]]]:
    """Try a reading, and return its size in words and its first ties."""
    try:
        stated = next(iter(reading.read(ties).values()))
    except DataError as error:
        return f"but {error}", frozenset()
    stated = stated.rows(np.nan_to_num(stated.values) != 0)
    size = f"{count(len(stated.ids), 'node')} and {count(len(np.unique(stated.keys())), 'tie')}"
    ends = (stated.ids[end[:10_000]] for end in (stated.senders, stated.receivers))
    return size, frozenset(zip(*ends, stated.values, strict=False))
