"""A model bound to a network: all that estimation needs, as plain arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.ergm.model.constraints import Constraints
from netkit.ergm.terms.statistic import Statistic, edge_count

_PAIRS_PER_CHUNK = 200_000
# Stands for an infinite parameter, whose product with a change of 0 must be 0.
HUGE = 1e200


@dataclass(frozen=True, eq=False)
class Model:
    """Statistics, and lists of pairs as rows of (i, j), with i < j if ties are undirected.

    Only nodes with the same code in `groups` can be tied, and `impossible` lists the pairs among
    them that cannot. `offsets` are further statistics, each with a parameter that is held.
    """

    statistics: tuple[Statistic, ...]
    directed: bool
    groups: Ints
    ties: Ints
    unobserved: Ints
    impossible: Ints
    constraints: Constraints
    offsets: tuple[tuple[Statistic, float], ...] = ()

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.groups)

    @property
    def names(self) -> list[str]:
        """The statistics' names."""
        return [statistic.name for statistic in self.statistics]

    @property
    def columns(self) -> tuple[Statistic, ...]:
        """The statistics, and then those of the offsets."""
        return (*self.statistics, *(statistic for statistic, _ in self.offsets))

    @cached_property
    def dyadic(self) -> Mask:
        """Which statistics leave the ties independent."""
        return np.array([statistic.is_dyadic for statistic in self.statistics])

    @cached_property
    def is_independent(self) -> bool:
        """Whether the model is a logistic regression, for which everything is exact."""
        return all(statistic.is_dyadic for statistic in self.columns) and not self.constraints

    @cached_property
    def n_peers(self) -> Ints:
        """For each node, the others in its group."""
        return np.bincount(self.groups)[self.groups] - 1

    @cached_property
    def n_pairs(self) -> int:
        """The number of pairs within groups."""
        return int(self.n_peers.sum()) // (1 if self.directed else 2)

    @property
    def n_observed(self) -> int:
        """The number of pairs whose tie was observed to be present or absent."""
        return self.n_pairs - len(self.unobserved) - len(self.impossible)

    @cached_property
    def profiles(self) -> Ints:
        """Number the nodes, alike if no statistic tells them apart."""
        if any(each.covariate is not None for each in self.columns):
            return np.arange(self.n)
        return row_codes([np.zeros(self.n), *(s.table for s in self.columns if s.is_by_node)])

    def keys(self, pairs: Ints) -> Ints:
        """Number each pair."""
        return pairs[:, 0].astype(np.int64) * self.n + pairs[:, 1]

    def degrees(self, pairs: Ints) -> tuple[Ints, Ints]:
        """Count the listed pairs that each node sends and receives, the same if undirected."""
        sent, received = (np.bincount(end, minlength=self.n) for end in pairs.T)
        return (sent, received) if self.directed else (sent + received,) * 2

    def possible_pairs(self) -> Ints:
        """List every pair that could be tied."""
        order = np.argsort(self.groups, kind="stable")
        pairs = order[np.vstack(list(pairs_within(self.groups[order], self.directed)))]
        return self.without_impossible(pairs[pairs[:, 0] != pairs[:, 1]])

    def pairs_of(self, node: int) -> Ints:
        """List the possible pairs that include `node`."""
        others = np.flatnonzero(self.groups == self.groups[node])
        sent = np.column_stack([np.full(len(others), node), others])[others != node]
        pairs = np.vstack([sent, sent[:, ::-1]]) if self.directed else np.sort(sent, axis=1)
        return self.without_impossible(pairs)

    def without_impossible(self, pairs: Ints) -> Ints:
        """Leave out the pairs that are listed as impossible."""
        if len(self.impossible):
            pairs = pairs[~np.isin(self.keys(pairs), self.keys(self.impossible))]
        return np.ascontiguousarray(pairs, np.int64)

    def holding(self, values: Floats) -> "Model":
        """Turn into offsets the statistics whose value is not NaN."""
        pairs = list(zip(self.statistics, values, strict=True))
        return replace(
            self,
            statistics=tuple(statistic for statistic, value in pairs if np.isnan(value)),
            offsets=self.offsets + tuple((s, float(v)) for s, v in pairs if not np.isnan(v)),
        )

    def with_edge_count(self) -> "Model":
        """Add the number of ties as a last statistic."""
        return replace(self, statistics=(*self.statistics, edge_count(self.n)))

    def hiding(self, node: int) -> "Model":
        """Make a node's ties unobserved: the missing-data kind of case deletion."""
        hidden = np.vstack([_avoiding(self.unobserved, node), self.pairs_of(node)])
        # A chain takes the fixed numbers of ties from the graph that it starts with.
        ties = self.ties if self.constraints.fixed else _avoiding(self.ties, node)
        return replace(self, ties=ties, unobserved=hidden)

    def without(self, node: int) -> "Model":
        """Remove a node with its attributes and covariates: the available-case kind."""
        kept = np.delete(np.arange(self.n), node)
        lists = (_avoiding(pairs, node) for pairs in (self.ties, self.unobserved, self.impossible))
        ties, unobserved, impossible = (pairs - (pairs > node) for pairs in lists)
        return replace(
            self,
            statistics=tuple(statistic.among(kept) for statistic in self.statistics),
            offsets=tuple((statistic.among(kept), value) for statistic, value in self.offsets),
            groups=self.groups[kept],
            ties=ties,
            unobserved=unobserved,
            impossible=impossible,
        )


def row_codes(columns: list[np.ndarray]) -> Ints:
    """Number the distinct rows of some columns from 0, in order of first appearance."""
    codes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        own, distinct = pd.factorize(column)
        codes = pd.factorize(codes * len(distinct) + own)[0]
    return codes


def pairs_within(groups: Ints, directed: bool) -> Iterator[Ints]:
    """Yield in order and in chunks the pairs (a, b) of places with equal, sorted `groups`.

    They include (a, a), and have a ≤ b unless `directed`.
    """
    places = np.arange(len(groups))
    starts = np.searchsorted(groups, groups) if directed else places
    lengths = np.searchsorted(groups, groups, "right") - starts
    chunk_of = (lengths.cumsum() - lengths) // _PAIRS_PER_CHUNK
    for rows in np.split(places, np.flatnonzero(np.diff(chunk_of)) + 1):
        sizes = lengths[rows]
        seconds = np.arange(sizes.sum()) + np.repeat(starts[rows] - sizes.cumsum() + sizes, sizes)
        yield np.column_stack([np.repeat(rows, sizes), seconds])


def _avoiding(pairs: Ints, node: int) -> Ints:
    return pairs[(pairs != node).all(axis=1)]
