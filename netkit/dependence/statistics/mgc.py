"""Sample multiscale generalized correlation, as SciPy defines it (Shen, Priebe & Vogelstein)."""

import numpy as np
import scipy

from netkit.core.base.arrays import Floats, Ints
from netkit.dependence.coding import Labels, Points
from netkit.dependence.distances import unit_distances
from netkit.dependence.statistics import kernels
from netkit.dependence.statistics.protocol import Breakdown, batch_size_for


class Side:
    """One variable's centred distances, their ranks, and its moments up to each rank."""

    def __init__(self, points: Points) -> None:
        self.counts, n = points.counts, len(points.labels)
        self.centred = unit_distances(points.coordinates)
        self.ranks = kernels.dense_ranks(self.centred)
        self.row_means = self.centred @ self.counts / (n - 1)
        self.centred -= self.row_means[:, None]
        self.n_ranks = int(self.ranks.max()) + 1
        by_rank = kernels.moments_by_rank(self.centred, self.ranks, self.counts, self.n_ranks)
        sums, squares, products = by_rank.cumsum(axis=1)
        self.scaled_sums = sums / n
        variances = products - self.scaled_sums**2
        # A variance that is zero but for rounding would turn noise into a correlation of 1.
        rounding = 1e-12 * squares + 1e-24 * n**2
        self.inverse_sds = np.where(variances > rounding, variances, np.inf) ** -0.5

    @classmethod
    def mirrored(cls, points: Points) -> "Side":
        """Make the second side: MGC pairs the distance from i to j with that from j to i."""
        side = cls(points)
        side.centred, side.ranks = side.centred.T.copy(), side.ranks.T.copy()
        return side


class Mgc:
    """The largest local correlation in a large significant region, or else the global one.

    `other` may be a mirrored `Side`, which several diffusion times can share.
    """

    def __init__(self, positions: Floats, other: Points | Side) -> None:
        n = len(positions)
        self.x = Side(Points.one_each(positions))
        self.y = other if isinstance(other, Side) else Side.mirrored(other)
        np.fill_diagonal(self.x.centred, 0)
        shape = (n - 1) * (n - 4) / 4 - 0.5
        self.threshold = 2 * scipy.stats.beta.ppf(1 - 0.02 / (n - 1), shape, shape) - 1
        self.moments = (
            self.x.scaled_sums, self.y.scaled_sums, self.x.inverse_sds, self.y.inverse_sds
        )  # fmt: skip
        self.is_nominal = self.y.n_ranks == 2 and np.array_equal(
            self.y.ranks, 1 - np.eye(len(self.y.ranks))
        )
        self.batch_size = max(32, batch_size_for(n**2)) if self.is_nominal else batch_size_for(n**2)

    def __call__(self, labellings: Labels) -> Floats:
        x, y = self.x, self.y
        if self.is_nominal:
            by_node = np.ascontiguousarray(labellings.T)
            return kernels.nominal_mgc(
                x.centred, x.ranks, by_node, y.row_means[by_node], self.moments, self.threshold
            )
        return kernels.mgc(
            x.centred, x.ranks, y.centred, y.ranks, labellings, self.moments, self.threshold
        )

    def breakdown(self, labels: Labels) -> Breakdown:
        """Apply Eq. 22 with MGC's own centring and scale, so that the parts sum to MGC."""
        x, y = self.x, self.y
        tables, local = (x.centred, x.ranks, y.centred, y.ranks), np.empty((x.n_ranks, y.n_ranks))
        kernels.sum_products(*tables, labels, local)
        local.cumsum(axis=0, out=local).cumsum(axis=1, out=local)
        kernels.to_correlations(local, self.moments)
        statistic, row, column = kernels.smoothed_maximum(local, self.threshold)

        means = x.scaled_sums[row] / len(labels), y.scaled_sums[column] / len(labels)
        parts = kernels.products_by_node(*tables, labels, (row, column), means)
        parts *= x.inverse_sds[row] * y.inverse_sds[column]
        if statistic == 1:  # a local correlation is capped there
            parts /= parts.sum()
        return Breakdown(parts, local, (row + 1, column + 1))


class LocalProducts:
    """The sums behind the local correlations at some scales, which they order as those do."""

    def __init__(self, positions: Floats, other: Points, rows: Ints, columns: Ints) -> None:
        whole = Mgc(positions, other)
        x_cells, y_cells = (
            np.searchsorted(kept, side.ranks).astype(np.uint16)
            for kept, side in ((rows, whole.x), (columns, whole.y))
        )
        self.tables = whole.x.centred, x_cells, whole.y.centred, y_cells
        # Where either side does not vary, the correlation is 0 for every labelling.
        self.varies = np.outer(whole.x.inverse_sds[rows], whole.y.inverse_sds[columns]) > 0
        self.batch_size = batch_size_for(len(positions) ** 2)

    def __call__(self, labellings: Labels) -> Floats:
        """Return a map for each labelling."""
        sums = np.empty((len(labellings), *self.varies.shape))
        for labels, own in zip(labellings, sums, strict=True):
            kernels.sum_products(*self.tables, labels, own)
        return sums.cumsum(axis=1).cumsum(axis=2) * self.varies
