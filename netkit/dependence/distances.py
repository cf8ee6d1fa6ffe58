"""Distances between points, computed so that rounding error decides nothing."""

import numpy as np
from scipy.spatial.distance import cdist, pdist, squareform

from netkit.core.base.arrays import Floats

TIE_TOLERANCE = 1e-10
# Up to this many dimensions, direct differences are as quick as inner products.
_MOST_DIRECT_DIMENSIONS = 32
# A squared distance under this share of the points' squared lengths loses four digits or more if
# it is taken from inner products. Above it, the error is far below `TIE_TOLERANCE`.
_CLOSE = 1e-4


def unit_distances(coordinates: Floats) -> Floats:
    """Return Euclidean distances over the largest, or zeros if the points coincide."""
    is_wide = coordinates.shape[1] > _MOST_DIRECT_DIMENSIONS
    distances = _from_inner_products(coordinates) if is_wide else squareform(pdist(coordinates))
    largest = distances.max()
    if largest <= TIE_TOLERANCE * np.abs(coordinates).max(initial=0):
        return np.zeros_like(distances)
    return np.divide(distances, largest, out=distances)


def _from_inner_products(coordinates: Floats) -> Floats:
    """Use a matrix product, but direct differences for close points, whose ties it would miss."""
    centred = coordinates - coordinates.mean(axis=0)
    squares = centred @ centred.T
    lengths = np.add.outer(squares.diagonal(), squares.diagonal())
    squares *= -2
    squares += lengths
    np.fill_diagonal(squares, 0)
    lengths *= _CLOSE
    is_close = np.triu(squares < lengths, 1)
    for row in np.flatnonzero(is_close.any(axis=1)):
        close = np.flatnonzero(is_close[row])
        direct = cdist(coordinates[[row]], coordinates[close], "sqeuclidean")[0]
        squares[row, close] = squares[close, row] = direct
    return np.sqrt(squares, out=squares)
