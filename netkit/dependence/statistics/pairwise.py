"""Distance correlation and HHG, on full distance matrices."""

import numpy as np

from netkit.core.base.arrays import Floats
from netkit.dependence.coding import Labels, Points
from netkit.dependence.distances import unit_distances
from netkit.dependence.statistics import kernels
from netkit.dependence.statistics.protocol import Breakdown, batch_size_for


class Dcor:
    """Squared distance correlation (Eq. 16), or its unbiased form (Székely & Rizzo 2014)."""

    def __init__(self, positions: Floats, other: Points, *, unbiased: bool) -> None:
        self.centre = _u_centred if unbiased else _double_centred
        self.x = self.centre(unit_distances(positions))
        self.y = unit_distances(other.coordinates)
        norms = np.linalg.norm(self.x), np.linalg.norm(self._centred_y(other.labels))
        self.x *= 0 if min(norms) < 1e-12 * len(positions) else 1 / (norms[0] * norms[1])
        self.batch_size = batch_size_for(len(positions) ** 2)

    def _centred_y(self, labels: Labels) -> Floats:
        return self.centre(self.y[np.ix_(labels, labels)])

    def __call__(self, labellings: Labels) -> Floats:
        # Centring is a projection, so centring one side is enough.
        return kernels.pair_products(self.x, self.y, labellings)

    def breakdown(self, labels: Labels) -> Breakdown:
        """Sum each node's row of products."""
        return Breakdown((self.x * self._centred_y(labels)).sum(axis=1))


class Hhg:
    """The sum of χ² over every ordered pair's 2 × 2 table (Heller, Heller & Gorfine 2013)."""

    def __init__(self, positions: Floats, other: Points) -> None:
        n = len(positions)
        x_ranks = kernels.dense_ranks(unit_distances(positions))
        order = np.argsort(x_ranks, axis=1, kind="stable")
        x_order = order[order != np.arange(n)[:, None]].reshape(n, n - 1).astype(np.uint16)
        y_ranks = kernels.dense_ranks(unit_distances(other.coordinates))
        counts, width = other.counts, int(y_ranks.max()) + 1
        within = np.array([np.bincount(row, counts, width).cumsum() for row in y_ranks], np.int64)
        self.tables = (x_order, x_ranks, y_ranks, within)
        self.batch_size = batch_size_for(20 * n**2)

    def __call__(self, labellings: Labels) -> Floats:
        return kernels.hhg_by_node(*self.tables, labellings).sum(axis=1)

    def breakdown(self, labels: Labels) -> Breakdown:
        """Give each node the tables that are centred on it."""
        return Breakdown(kernels.hhg_by_node(*self.tables, labels[None])[0])


def _double_centred(distances: Floats) -> Floats:
    means = distances.mean(axis=1)
    return distances - means - means[:, None] + means.mean()


def _u_centred(distances: Floats) -> Floats:
    n = len(distances)
    means = distances.sum(axis=1) / (n - 2)
    centred = distances - means - means[:, None] + means.sum() / (n - 1)
    np.fill_diagonal(centred, 0)
    return centred
