"""Sample multiscale generalized correlation, as SciPy defines it (Shen, Priebe & Vogelstein)."""

import numpy as np
import scipy

from netkit.core.base.arrays import Floats, Ints
from netkit.dependence.coding import Labels, Points
from netkit.dependence.distances import dense_ranks, unit_distances
from netkit.dependence.statistics import kernels
from netkit.dependence.statistics.protocol import Breakdown, batch_size_for


class _Side:
    """One variable's centred distances, their ranks, and its moments up to each rank."""

    def __init__(self, points: Points) -> None:
        counts, n = points.counts, len(points.labels)
        distances = unit_distances(points.coordinates)
        self.ranks = dense_ranks(distances)
        self.row_means = distances @ counts / (n - 1)
        self.centred = distances - self.row_means[:, None]
        self.n_ranks = int(self.ranks.max()) + 1

        def cumulated(ranks: np.ndarray, values: Floats) -> Floats:
            return np.bincount(ranks.ravel(), values.ravel(), self.n_ranks).cumsum()

        over_pairs = self.centred * (np.outer(counts, counts) - np.diag(counts))
        self.scaled_sums = cumulated(self.ranks, over_pairs) / n
        products = cumulated(np.maximum(self.ranks, self.ranks.T), over_pairs * self.centred.T)
        variances = products - self.scaled_sums**2
        # A variance that is zero but for rounding would turn noise into a correlation of 1.
        rounding = 1e-12 * cumulated(self.ranks, over_pairs * self.centred) + 1e-24 * n**2
        self.inverse_sds = np.where(variances > rounding, variances, np.inf) ** -0.5


class Mgc:
    """The largest local correlation in a large significant region, or else the global one."""

    def __init__(self, positions: Floats, other: Points) -> None:
        n = len(positions)
        self.x, self.y = _Side(Points.one_each(positions)), _Side(other)
        np.fill_diagonal(self.x.centred, 0)
        # MGC pairs the distance from i to j on one side with that from j to i on the other.
        self.y.centred, self.y.ranks = self.y.centred.T.copy(), self.y.ranks.T.copy()
        shape = (n - 1) * (n - 4) / 4 - 0.5
        self.threshold = 2 * scipy.stats.beta.ppf(1 - 0.02 / (n - 1), shape, shape) - 1
        self.moments = (
            self.x.scaled_sums, self.y.scaled_sums, self.x.inverse_sds, self.y.inverse_sds
        )  # fmt: skip
        n_points = len(other.coordinates)
        self.is_nominal = np.array_equal(self.y.ranks, 1 - np.eye(n_points))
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
        pairs = np.ix_(labels, labels)
        y_centred, y_ranks = y.centred[pairs], y.ranks[pairs]
        np.fill_diagonal(y_centred, 0)
        cells = x.ranks.astype(np.intp) * y.n_ranks + y_ranks
        sums = np.bincount(cells.ravel(), (x.centred * y_centred).ravel(), x.n_ranks * y.n_ranks)
        local = sums.astype(float).reshape(x.n_ranks, y.n_ranks).cumsum(axis=0).cumsum(axis=1)
        kernels.to_correlations(local, self.moments)
        statistic, row, column = kernels.smoothed_maximum(local, self.threshold)

        near_x = np.where(x.ranks <= row, x.centred, 0)
        near_y = np.where(y_ranks <= column, y_centred, 0)
        products = (near_x - near_x.mean()) * (near_y - near_y.mean())
        parts = (products.sum(axis=0) + products.sum(axis=1)) / 2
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
