"""Local correlations at a few scales, in a form whose shuffles take time linear in the nodes.

MGC looks at n × n scales, and each shuffle visits every pair of nodes. Here each side has three
scales, and its distances within a scale are replaced by their leading eigenvectors. All of that is
fixed before shuffling, so what it leaves out costs power and never validity.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from netkit.core.base.arrays import Floats
from netkit.dependence.coding import Labels, Points
from netkit.dependence.statistics.lowrank import distance_features
from netkit.dependence.statistics.mgc import Side
from netkit.dependence.statistics.protocol import Breakdown, batch_size_for

# The shares of the nearest distances that make the scales: a circle, a community, and everyone.
_SCALES = (0.1, 0.35, 1.0)
# Each scale keeps the fewest eigenvectors that hold this share of its sum of squares, up to a
# limit. `python benchmarks/dependence.py coarse_power` compares the power with exact MGC's.
_SHARE_KEPT, _MOST_PER_SCALE = 0.95, 20
# Random probes, and passes over the matrix, that find those eigenvectors (Halko, Martinsson &
# Tropp 2011). A smaller matrix than `_MOST_DECOMPOSED` is decomposed whole.
_PROBES, _PASSES, _MOST_DECOMPOSED = 24, 2, 100


class Scales(NamedTuple):
    """One side's centred distances: at scale k they are about F diag(weights[:, k]) Fᵀ."""

    features: Floats
    weights: Floats

    @classmethod
    def local(cls, side: Side) -> "Scales":
        """Approximate the distances within each of the scales."""
        limits = {int(np.ceil(share * side.n_ranks)) - 1 for share in _SCALES}
        # At the lowest rank, a point that only one node has is near nothing but itself.
        limits = {limit for limit in limits if limit or side.counts.max() > 1} or {0}
        if side.n_ranks == 2:  # "same or different" looks alike at every scale
            limits = {1}
        values, vectors = zip(*(_leading(side, limit) for limit in sorted(limits)), strict=True)
        return cls(np.hstack(vectors), block_diag(*(each[:, None] for each in values)))

    @classmethod
    def overall(cls, points: Points) -> "Scales":
        """Approximate the largest scale alone, which needs no n × n matrix."""
        features = distance_features(points)
        return cls(features, -np.ones((features.shape[1], 1)))


def _leading(side: Side, limit: int) -> tuple[Floats, Floats]:
    """Find the leading eigenpairs, over the nodes, of the distances up to a rank."""
    is_small = len(side.counts) <= _MOST_DECOMPOSED
    # Single precision halves the time, and its error is far below that of the random probes.
    near = side.centred.astype(float if is_small else np.float32)
    near *= side.ranks <= limit
    root = np.sqrt(side.counts)[:, None]
    constant = root / np.linalg.norm(root)

    def multiply(vectors: Floats) -> Floats:
        """Apply the matrix as if it were made symmetric and centred on both sides."""
        vectors = (root * (vectors - constant @ (constant.T @ vectors))).astype(near.dtype)
        product = root * (near @ vectors + near.T @ vectors) / 2
        return product - constant @ (constant.T @ product)

    basis = np.eye(len(near)) if is_small else _leading_space(multiply, len(near))
    values, vectors = np.linalg.eigh(basis.T @ multiply(basis))
    sizes = np.sort(np.abs(values))[::-1]
    needed = np.searchsorted(np.cumsum(sizes**2), _SHARE_KEPT * (sizes**2).sum())
    # A cut among equal eigenvalues would be arbitrary, so they stay or go together.
    kept = np.abs(values) >= sizes[min(needed, _MOST_PER_SCALE - 1)] * (1 - 1e-9)
    return values[kept], basis @ vectors[:, kept] / root


def _leading_space(multiply: Callable[[Floats], Floats], n: int) -> Floats:
    basis = np.random.default_rng(0).normal(size=(n, _PROBES))
    for _ in range(_PASSES):
        basis = np.linalg.qr(multiply(basis))[0]
    return basis


class CoarseMgc:
    """The largest correlation between the two sides' distances, over their pairs of scales.

    With `residuals`, a function that takes the controls' part out of columns of values by node,
    these are partial correlations.
    """

    def __init__(
        self, x: Scales, y: Scales, residuals: Callable[[Floats], Floats] | None = None
    ) -> None:
        self._residuals, self.y = residuals, y
        self.x = x if residuals is None else Scales(residuals(x.features), x.weights)
        self._x_own = self.x.features**2 @ x.weights
        self._x_sizes = _sizes(self.x.features[None], x.weights, self._x_own[None])[0]
        self._y_own = y.features**2 @ y.weights
        # A matrix product does about ten multiplications in the time of one simple step.
        self.batch_size = batch_size_for(len(x.features) * y.features.shape[1] * 25)

    def _second_side(self, labellings: Labels) -> tuple[Floats, Floats, Floats]:
        """Return by labelling: the nodes' features, their distances from themselves, and sizes."""
        features, weights = self.y.features.take(labellings, axis=0), self.y.weights
        if self._residuals is None:
            # No shuffle changes the sizes. Sorting makes even their rounding error the same.
            usual = np.sort(labellings[:1], axis=1)
            sizes = _sizes(self.y.features[usual], weights, self._y_own[usual])
            return features, self._y_own.take(labellings, axis=0), sizes
        by_node = features.transpose(1, 0, 2)
        residuals = self._residuals(by_node.reshape(len(by_node), -1)).reshape(by_node.shape)
        features = residuals.transpose(1, 0, 2)
        own = features**2 @ weights
        return features, own, _sizes(features, weights, own)

    def _correlations(self, features: Floats, own: Floats, sizes: Floats) -> Floats:
        """Return labelling × first side's scale × second side's; a node is no pair with itself."""
        products = self.x.weights.T @ (self.x.features.T @ features) ** 2 @ self.y.weights
        return (products - self._x_own.T @ own) / (self._x_sizes[:, None] * sizes[:, None, :])

    def __call__(self, labellings: Labels) -> Floats:
        return self._correlations(*self._second_side(labellings)).max(axis=(1, 2))

    def breakdown(self, labels: Labels) -> Breakdown:
        """Sum each node's row of products, at the best pair of scales."""
        features, own, sizes = self._second_side(labels[None])
        correlations = self._correlations(features, own, sizes)[0]
        row, column = np.unravel_index(correlations.argmax(), correlations.shape)
        x, y = self.x.features, features[0]
        weighted = (x.T @ y) * np.outer(self.x.weights[:, row], self.y.weights[:, column])
        products = ((x @ weighted) * y).sum(axis=1) - self._x_own[:, row] * own[0, :, column]
        return Breakdown(products / (self._x_sizes[row] * sizes[0, column]))


def _sizes(features: Floats, weights: Floats, own: Floats) -> Floats:
    """Return each scale's root sum of squares over pairs; infinity if it is rounding error."""
    whole = ((features.transpose(0, 2, 1) @ features) ** 2 @ weights * weights).sum(axis=1)
    over_pairs = whole - (own**2).sum(axis=1)
    return np.sqrt(np.where(over_pairs > 1e-10 * whole + 1e-20, over_pairs, np.inf))
