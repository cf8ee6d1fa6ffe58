"""Sparse counts, and sums over their non-zero cells."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from netkit.core.base.arrays import Floats, Ints

_CELLS_PER_CALL = 1_000_000  # so that a run can be interrupted
_EM_STEPS = 25
_NO_PEERS = np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0)


def _rows(matrix: sparse.csr_array) -> tuple[Ints, Ints, Floats]:
    return (
        matrix.indptr.astype(np.int64),
        matrix.indices.astype(np.int32),
        matrix.data.astype(float),
    )


@dataclass(frozen=True)
class Peers:
    """Ties (the row names, and is influenced by, the column) and the earlier period's counts."""

    ties: sparse.csr_array
    earlier: sparse.csr_array

    @classmethod
    def layered(cls, ties: sparse.csr_array, earlier: sparse.csr_array) -> "Peers":
        """Take several kinds of tie side by side, so that a person is one source per kind."""
        return cls(ties, sparse.vstack([earlier] * (ties.shape[1] // ties.shape[0]), "csr"))

    @property
    def exposure(self) -> Floats:
        """For each person, their earlier events times the number of people who name them."""
        return self.ties.sum(axis=0) * self.earlier.sum(axis=1).astype(float)


@dataclass(frozen=True)
class Allocation:
    """Each cell's total rate, and the counts that fall to each source."""

    rates: Floats
    people: Floats
    items: Floats
    peers: Floats


class Counts:
    """A matrix of counts and, given `peers`, who was exposed to each non-zero cell by whom."""

    def __init__(self, matrix: sparse.csr_array, peers: Peers | None = None) -> None:
        from netkit.pif import kernels

        self.shape, self.cells, self.peers = matrix.shape, _rows(matrix), peers
        self.values = self.cells[2]
        self.log_factorials = gammaln(self.values + 1).sum()
        cuts = np.searchsorted(matrix.indptr, np.arange(0, matrix.nnz, _CELLS_PER_CALL)[1:])
        edges = [0, *cuts.tolist(), self.shape[0]]
        self._slices = list(pairwise(edges))
        self._exposed: tuple[Ints, Ints, Floats] = _NO_PEERS
        if peers is not None:
            known = self.cells, _rows(peers.ties), _rows(peers.earlier), self.shape[1]
            parts = [kernels.exposures(*known, *rows) for rows in self._slices]
            sizes, sources, amounts = (np.concatenate(each) for each in zip(*parts, strict=True))
            self._exposed = np.append(0, sizes.cumsum()), sources, amounts

    def allocate(
        self, people: Floats, items: Floats, influence: Floats | None = None
    ) -> Allocation:
        """Share the counts in proportion to people · items and to the peers' influence."""
        from netkit.pif import kernels

        people, items = np.ascontiguousarray(people), np.ascontiguousarray(items)
        influence = np.zeros(0) if influence is None else influence
        sums = np.zeros(people.shape), np.zeros(items.shape), np.zeros(len(influence))
        rates = np.empty(len(self.values))
        for rows in self._slices:
            kernels.allocate(
                self.cells, people, items, self._exposed, influence, *sums, rates, *rows
            )
        return Allocation(rates, sums[0] * people, sums[1] * items, sums[2] * influence)

    def evidence(self, rates: Floats, influence: Floats, exposure: Floats) -> Floats:
        """Return, for each source with an `exposure`, the root of its likelihood ratio statistic.

        Its influence is set free while the rest of the `rates` stay. Unlike the credit, which the
        sparse prior rounds to nothing when it is a few events, this tells weak from none.
        """
        from netkit.pif import kernels

        exposure, starts = exposure.clip(1), self.cells[0]
        credited = np.full(len(exposure), self.values.sum())
        for is_last in [False] * _EM_STEPS + [True]:
            trial, credited = credited / exposure, np.zeros(len(exposure))
            gains = np.zeros(len(exposure) * is_last)
            for first, last in self._slices:
                kernels.try_influence(
                    self.values, self._exposed, influence, rates, trial, credited, gains,
                    starts[first], starts[last],
                )  # fmt: skip
        return np.sqrt(2 * (gains - trial * exposure).clip(0))

    def log_terms(self, rates: Floats) -> float:
        """Return Σ count × log rate − log count!, over the cells that the model can produce."""
        return float(self.values @ np.log(np.where(rates > 0, rates, 1)) - self.log_factorials)


def thin(
    matrix: sparse.csr_array, share: float | Floats, rng: np.random.Generator
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Hold each event out with chance `share`, which may differ by non-zero cell.

    Poisson counts split into independent ones.
    """
    held = matrix.copy()
    held.data = rng.binomial(matrix.data.astype(np.int64), share)
    held.eliminate_zeros()
    return sparse.csr_array(matrix - held), held


def draw_counts(people: Floats, items: Floats, rng: np.random.Generator) -> sparse.csr_array:
    """Draw Poisson(people · items), in time that follows the events and not the cells."""
    rows, columns = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    for own, item in zip(people.T, items.T, strict=True):
        if total := rng.poisson(own.sum() * item.sum()):
            rows.append(
                np.repeat(
                    np.arange(len(own), dtype=np.int32), rng.multinomial(total, own / own.sum())
                )
            )
            picked = np.repeat(
                np.arange(len(item), dtype=np.int32), rng.multinomial(total, item / item.sum())
            )
            columns.append(rng.permutation(picked))
    return from_events(np.concatenate(rows), np.concatenate(columns), (len(people), len(items)))


def draw_prompted(peers: Peers, influence: Floats, rng: np.random.Generator) -> sparse.csr_array:
    """Draw the events that the peers' earlier ones bring about in their followers."""
    followers, events = peers.ties.tocsc(), peers.earlier.tocoo()
    sizes = np.diff(followers.indptr)
    numbers = rng.poisson(influence[events.row] * events.data * sizes[events.row])
    sources, items = np.repeat(events.row, numbers), np.repeat(events.col, numbers)
    return from_events(
        followers.indices[followers.indptr[sources] + rng.integers(sizes[sources])],
        items,
        (peers.ties.shape[0], peers.earlier.shape[1]),
    )


def from_events(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """Count events."""
    return sparse.csr_array((np.ones(len(rows), np.int64), (rows, columns)), shape)


def symmetric_pairs(ties: sparse.csr_array) -> sparse.csr_array:
    """Mark each pair with a tie in either direction, once."""
    return sparse.csr_array(sparse.triu((ties + ties.T) > 0, 1), dtype=np.int64)
