"""Statistics built on a few features per node, so that no n × n matrix is needed."""

import numpy as np
from scipy.spatial.distance import cdist

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError
from netkit.dependence.coding import Labels, Points
from netkit.dependence.statistics.protocol import Breakdown

_LANDMARKS = 256
_MOST_FEATURES = 64
_SHARE_KEPT = 0.9999


class _FeatureStatistic:
    """A function of the products between the nodes' features and their points' features."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self.x, self.y = x, y
        self.batch_size = max(1, 4_000_000 // (len(x) * y.shape[1]))

    def _cross_products(self, labellings: Labels) -> Floats:
        """Return one matrix of x features by y features for each labelling."""
        side_by_side = self.y.take(labellings.T, axis=0).reshape(len(self.x), -1)
        products = self.x.T @ side_by_side
        return products.reshape(len(products), len(labellings), -1).transpose(1, 0, 2)


class LowRankDcor(_FeatureStatistic):
    """Squared distance correlation between low-rank fits to the two centred distance matrices.

    The fit is fixed before permuting, so its error costs power and never validity.
    """

    def __init__(self, positions: Floats, other: Points) -> None:
        super().__init__(distance_features(Points.one_each(positions)), distance_features(other))

    def __call__(self, labellings: Labels) -> Floats:
        return (self._cross_products(labellings) ** 2).sum(axis=(1, 2))

    def breakdown(self, labels: Labels) -> Breakdown:
        """Sum each node's row of products."""
        y = self.y[labels]
        return Breakdown(((self.x @ (self.x.T @ y)) * y).sum(axis=1))


class FosdickHoff(_FeatureStatistic):
    """The likelihood ratio −n log Λ (Wilks) for latent factors unrelated to the attributes."""

    def __init__(self, positions: Floats, other: Points) -> None:
        super().__init__(_whitened(Points.one_each(positions)), _whitened(other))
        if (width := self.x.shape[1] + self.y.shape[1]) >= len(positions):
            raise DataError(
                f"The Fosdick–Hoff test needs more nodes than its {width} factors and attribute "
                "columns; lower n_components, or use statistic='mgc'."
            )

    def _ratios(self, correlations: Floats) -> Floats:
        return -len(self.x) * np.log1p(-np.minimum(correlations**2, 1 - 1e-12))

    def __call__(self, labellings: Labels) -> Floats:
        correlations = np.linalg.svd(self._cross_products(labellings), compute_uv=False)
        return self._ratios(correlations).sum(axis=1)

    def breakdown(self, labels: Labels) -> Breakdown:
        """Share each canonical correlation's term by the nodes' products of scores."""
        y = self.y[labels]
        left, correlations, right = np.linalg.svd(self.x.T @ y, full_matrices=False)
        per_unit = self._ratios(correlations) / np.maximum(correlations, 1e-300)
        return Breakdown(((self.x @ left) * (y @ right.T)) @ per_unit)


def _principal_axes(features: Floats, counts: np.ndarray) -> tuple[Floats, Floats]:
    """Centre over the nodes, in place; return the sums of squares and their axes, largest first."""
    magnitude = np.einsum("ij,ij,i->", features, features, counts)
    features -= counts @ features / counts.sum()
    weighted = features if (counts == 1).all() else features * counts[:, None]
    squares, axes = np.linalg.eigh(weighted.T @ features)
    real = squares > max(1e-12 * squares.max(initial=0), 1e-20 * magnitude)
    return squares[real][::-1], axes[:, real][:, ::-1]


def _whitened(points: Points) -> Floats:
    features = points.coordinates - 0.0
    # Wilks' Λ ignores units, so no column may be lost for being on a small scale.
    spreads, sizes = np.ptp(features, axis=0), np.abs(features).max(axis=0)
    varies = (spreads > 1e-9 * sizes) & (sizes > 1e-13 * sizes.max(initial=0))
    features = features[:, varies] / spreads[varies]
    squares, axes = _principal_axes(features, points.counts)
    return features @ (axes / np.sqrt(squares)) if len(squares) else np.zeros((len(features), 1))


def distance_features(points: Points) -> Floats:
    """Find F with F Fᵀ ∝ −(centred distances) and unit norm, by Nyström's method."""
    coordinates, counts = points.coordinates, points.counts
    landmarks = coordinates
    if len(coordinates) > _LANDMARKS:
        choose = np.random.default_rng(0).choice
        landmarks = coordinates[choose(len(counts), _LANDMARKS, False, counts / counts.sum())]
    among = cdist(landmarks, landmarks)
    if among.max() <= 1e-10 * np.abs(coordinates).max(initial=0):
        return np.zeros((len(coordinates), 1))
    means = among.mean(axis=0)
    values, vectors = np.linalg.eigh(means + means[:, None] - among - means.mean())
    real = values > 1e-10 * values.max()
    # These vectors are orthogonal to the constant, and the rest of the centring follows.
    features = cdist(coordinates, landmarks) @ (vectors[:, real] / np.sqrt(values[real]))
    squares, axes = _principal_axes(features, counts)
    needed = np.searchsorted(np.cumsum(squares**2), _SHARE_KEPT * (squares**2).sum()) + 1
    kept = min(int(needed), _MOST_FEATURES)
    return features @ axes[:, :kept] / (squares[:kept] ** 2).sum() ** 0.25
