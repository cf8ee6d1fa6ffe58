"""Spells of time in which a tie, a node or a value holds, and the waves that they make."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from netkit.core.base.errors import DataError
from netkit.io.formats.common.node_edge_lists import Edge
from netkit.io.raw.stated_ties import StatedTies

MAX_WAVES = 100
# The key under which a node's or an edge's data say when it exists.
ACTIVE = "\0active"

Records = Mapping[Any, Mapping[str, Any]]


class Spell(NamedTuple):
    """From `start` on, up to `end`, which itself counts only if `is_closed`."""

    start: float = -math.inf
    end: float = math.inf
    is_closed: bool = True

    def covers(self, time: float) -> bool:
        """Say whether it holds at a time."""
        return self.start <= time < self.end or (
            time == self.end and (self.is_closed or self.start == self.end)
        )


@dataclass(frozen=True)
class Changing:
    """A value that depends on the time."""

    values: Sequence[tuple[Spell, Any]]

    @classmethod
    def during(cls, spells: Iterable[Spell]) -> "Changing":
        """Make the value of `ACTIVE`."""
        return cls([(spell, True) for spell in spells])

    def at(self, time: float | None) -> Any:
        """Return the latest value that holds at a time, or at any; None if there is none."""
        held = [value for spell, value in self.values if time is None or spell.covers(time)]
        return held[-1] if held else None


def spells_in(nodes: Records, edges: Sequence[Edge]) -> list[Spell]:
    """List every spell of a graph."""
    return [
        spell
        for data in (*nodes.values(), *(edge.data for edge in edges))
        for value in data.values()
        if isinstance(value, Changing)
        for spell, _ in value.values
    ]


def turning_points(spells: Iterable[Spell]) -> list[float]:
    """List the times at which a spell starts or ends; the end of all is no wave."""
    spells = list(spells)
    held = {spell.start for spell in spells} | {spell.end for spell in spells if spell.is_closed}
    held = set(filter(math.isfinite, held))
    ends = sorted(filter(math.isfinite, {spell.end for spell in spells}))
    return sorted(held.union(end for end in ends if end < max(ends[-1:] + list(held))))


def wave_titles(title: str, times: Mapping[float, str], name: str) -> dict[float, str]:
    """Name the waves of one network as R names the slices of an array."""
    if len(times) > MAX_WAVES:
        raise DataError(
            f"{name} changes at {len(times):,} times, too many for waves (the limit is "
            f"{MAX_WAVES}); set merge=True to read all its ties as one network."
        )
    return {time: f"{title}[{label}]" for time, label in times.items()}


def by_wave(
    nodes: Records,
    edges: Sequence[Edge],
    times: Mapping[float, str],
    build: Callable[[pd.DataFrame, list[Edge]], StatedTies],
    title: str,
    name: str,
) -> dict[str, Callable[[], StatedTies]]:
    """Return the network at each of the labelled times; with fewer than two, over all time."""

    def at(time: float | None) -> StatedTies:
        ties = [
            edge._replace(data=_at(edge.data, time)) for edge in edges if _is_on(edge.data, time)
        ]
        tied = {end for edge in ties for end in edge[:2]}
        table = pd.DataFrame([_at(data, time) for data in nodes.values()], list(nodes))
        absent = [not _is_on(data, time) and key not in tied for key, data in nodes.items()]
        return build(table, ties).without_members(absent)

    if len(times) < 2:
        return {title: partial(at, None)}
    return {wave: partial(at, time) for time, wave in wave_titles(title, times, name).items()}


def _is_on(data: Mapping[str, Any], time: float | None) -> bool:
    return time is None or ACTIVE not in data or bool(data[ACTIVE].at(time))


def _at(data: Mapping[str, Any], time: float | None) -> dict[str, Any]:
    now = {key: v.at(time) if isinstance(v, Changing) else v for key, v in data.items()}
    return {key: value for key, value in now.items() if key != ACTIVE and value is not None}
