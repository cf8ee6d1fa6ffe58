"""Distances and their ranks, computed so that rounding error decides nothing."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import pdist, squareform

from netkit.core.base.arrays import Floats

TIE_TOLERANCE = 1e-10


def unit_distances(coordinates: Floats) -> Floats:
    """Return Euclidean distances over the largest, or zeros if the points coincide.

    They come from direct differences: the shortcut through inner products is too coarse for
    ties to be recognised.
    """
    distances = pdist(coordinates)
    if distances.max() <= TIE_TOLERANCE * np.abs(coordinates).max(initial=0):
        return np.zeros((len(coordinates),) * 2)
    return squareform(distances / distances.max())


def dense_ranks(distances: Floats) -> NDArray[np.uint16]:
    """Rank each row of unit distances from 0; near-ties share a rank, and no rank is skipped."""
    order = np.argsort(distances, axis=1)
    steps = np.diff(np.take_along_axis(distances, order, axis=1), axis=1) > TIE_TOLERANCE
    ranks = np.zeros(distances.shape, np.uint16)
    np.put_along_axis(ranks, order[:, 1:], np.cumsum(steps, axis=1, dtype=np.uint16), axis=1)
    return ranks
