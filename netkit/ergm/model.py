"""A model bound to a network: all that estimation needs, as plain arrays."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from netkit.core.arrays import Ints, Mask
from netkit.core.errors import DataError
from netkit.core.network import Network
from netkit.core.text import listing
from netkit.ergm.errors import FitError
from netkit.ergm.formula import parse_formula
from netkit.ergm.statistic import Statistic
from netkit.ergm.terms import build_term
from netkit.ergm.variables import Variables

_PAIRS_PER_CHUNK = 200_000


@dataclass(frozen=True, eq=False)
class Model:
    """Statistics, and lists of pairs as rows of (i, j), with i < j if ties are undirected."""

    statistics: tuple[Statistic, ...]
    n: int
    directed: bool
    ties: Ints
    unobserved: Ints
    impossible: Ints

    @property
    def names(self) -> list[str]:
        """The statistics' names."""
        return [statistic.name for statistic in self.statistics]

    @cached_property
    def dyadic(self) -> Mask:
        """Which statistics leave the ties independent."""
        return np.array([statistic.is_dyadic for statistic in self.statistics])

    @property
    def is_independent(self) -> bool:
        """Whether the model is a logistic regression, for which everything is exact."""
        return bool(self.dyadic.all())

    @property
    def n_pairs(self) -> int:
        """The number of pairs, possible or not."""
        return self.n * (self.n - 1) // (1 if self.directed else 2)

    @property
    def n_observed(self) -> int:
        """The number of pairs whose tie was observed to be present or absent."""
        return self.n_pairs - len(self.unobserved) - len(self.impossible)

    def keys(self, pairs: Ints) -> Ints:
        """Number each pair."""
        return pairs[:, 0].astype(np.int64) * self.n + pairs[:, 1]

    def pairs(self, *, observed_only: bool) -> Iterator[Ints]:
        """Yield the possible pairs in chunks, so that n² of them are never held at once."""
        left_out = (
            np.vstack([self.impossible, self.unobserved]) if observed_only else self.impossible
        )
        step, everyone = max(1, _PAIRS_PER_CHUNK // self.n), np.arange(self.n)
        for first in range(0, self.n, step):
            rows = everyone[first : first + step, None]
            chunk = np.argwhere(rows != everyone if self.directed else rows < everyone)
            chunk[:, 0] += first
            yield self._except(chunk, left_out)

    def pairs_of(self, node: int) -> Ints:
        """List the possible pairs that include `node`."""
        others = np.delete(np.arange(self.n), node)
        sent = np.column_stack([np.full(self.n - 1, node), others])
        pairs = np.vstack([sent, sent[:, ::-1]]) if self.directed else np.sort(sent, axis=1)
        return self._except(pairs, self.impossible)

    def hiding(self, node: int) -> "Model":
        """Make a node's ties unobserved: the missing-data kind of case deletion."""
        hidden = np.vstack([_avoiding(self.unobserved, node), self.pairs_of(node)])
        return replace(self, ties=_avoiding(self.ties, node), unobserved=hidden)

    def without(self, node: int) -> "Model":
        """Remove a node with its attributes and covariates: the available-case kind."""
        kept = np.delete(np.arange(self.n), node)
        lists = (_avoiding(pairs, node) for pairs in (self.ties, self.unobserved, self.impossible))
        return Model(
            tuple(statistic.among(kept) for statistic in self.statistics),
            self.n - 1,
            self.directed,
            *(pairs - (pairs > node) for pairs in lists),
        )

    def _except(self, pairs: Ints, left_out: Ints) -> Ints:
        if len(left_out):
            pairs = pairs[~np.isin(self.keys(pairs), self.keys(left_out))]
        return np.ascontiguousarray(pairs, np.int64)


@dataclass(frozen=True, eq=False)
class Specification:
    """A network and a formula as the user gave them, from which models are built."""

    network: Network
    formula: str
    covariates: Mapping[str, Any]
    lam: float | None = None

    @classmethod
    def of(cls, network: Network, formula: str, covariates: Any) -> "Specification":
        """Take a copy of the attributes, so that later edits do not change a fitted model."""
        if covariates is not None and not isinstance(covariates, Mapping):
            raise DataError(
                "edge_covariates must map names to matrices, as in {'distance': matrix}."
            )
        return cls(network._reindexed(network.ids), formula, dict(covariates or {}))

    @property
    def members(self) -> Ints:
        """The modelled nodes' positions in the network."""
        return np.flatnonzero(~self.network._pair_states.nonmembers)

    def statistics_by_term(self) -> list[tuple[str, list[Statistic]]]:
        """Pair each term's text with its statistics."""
        if len(self.members) < 3:
            raise DataError(f"Too few nodes: a model needs at least 3, not {len(self.members)}.")
        data = Variables(self.network, self.covariates, self.lam)
        return [(call.text, build_term(call, data)) for call in parse_formula(self.formula)]

    @cached_property
    def model(self) -> Model:
        """The model, on the network's members."""
        statistics = tuple(each for _, group in self.statistics_by_term() for each in group)
        names = [statistic.name for statistic in statistics]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            message = f"The formula has {listing(repeated)} twice; keep one."
            raise FitError(message, "collinear", repeated)
        ties = self.network._pair_states.take(self.members)

        def listed(matrix: sparse.csr_array) -> Ints:
            pairs = np.column_stack(matrix.nonzero()).astype(np.int64)
            return pairs if ties.directed else pairs[pairs[:, 0] < pairs[:, 1]]

        lists = map(listed, (ties.values, ties.unobserved(), ties.impossible()))
        return Model(statistics, len(self.members), ties.directed, *lists)

    def network_with(self, ties: Ints, note: str) -> Network:
        """Make a network of the same nodes from a model's list of ties."""
        network = self.network
        matrix = sparse.csr_array(
            (np.ones(len(ties)), tuple(self.members[ties].T)), shape=(network.n_nodes,) * 2
        )
        drawn = Network(
            matrix if network.directed else matrix + matrix.T,
            nodes=network.nodes,
            directed=network.directed,
            impossible=network._pair_states.impossible_pairs,
            nonmembers=network.nonmembers,
            name="simulated",
            notes=[note],
        )
        design = replace(network.design, max_nominations=None)  # the model knows no limit
        return drawn._with_pair_states(
            drawn._pair_states.under(design, network._pair_states.groups)
        )


def _avoiding(pairs: Ints, node: int) -> Ints:
    return pairs[(pairs != node).all(axis=1)]
