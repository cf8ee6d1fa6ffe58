"""A layout for thousands of nodes; those of NetworkX visit every pair at every step."""

import numpy as np
from scipy import fft, sparse
from scipy.sparse.csgraph import shortest_path

from netkit.core.base.arrays import Floats

_PIVOTS, _STEPS = 30, 150


def by_forces(ties: sparse.csr_array) -> Floats:
    """Place a connected network so that ties pull, and nodes push by their degree over distance.

    The pushes are summed on a grid by a Fourier transform, so a step costs little more than one
    pass over the ties.
    """
    n, generator = ties.shape[0], np.random.default_rng(0)
    degrees = ties.sum(axis=1)
    masses = degrees + 1
    points = _from_pivots(ties, generator)
    points += generator.normal(0, 0.02 * points.std(), points.shape)
    points *= np.sqrt(masses.sum()) / points.std()
    cells = int(np.clip(2 * np.sqrt(n), 32, 128))
    kernel = _kernel(cells)
    for heat in np.geomspace(0.2, 0.002, _STEPS):
        pull = ties @ points - degrees[:, None] * points
        points -= points.mean(axis=0)
        radius = np.linalg.norm(points, axis=1, keepdims=True)
        # Without a pull to the centre, chains would be pushed far out and leave the rest small.
        inward = 0.4 * masses.sum() * points / np.quantile(radius, 0.9) ** 2
        steps = pull / masses[:, None] + _pushes(points, masses, cells, kernel) - inward
        lengths = np.linalg.norm(steps, axis=1, keepdims=True)
        points += steps * np.minimum(0.7, heat * radius.mean() / np.maximum(lengths, 1e-12))
    # The grid cannot part nodes that have the same neighbours.
    return points + generator.normal(0, 0.2 * np.ptp(points) / cells, points.shape)


def _from_pivots(ties: sparse.csr_array, generator: np.random.Generator) -> Floats:
    """Scale the distances to a few nodes classically, for a start that has the right shape."""
    pivots = generator.choice(ties.shape[0], min(_PIVOTS, ties.shape[0]), replace=False)
    squares = shortest_path(ties, unweighted=True, indices=pivots).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    return np.linalg.svd(squares, full_matrices=False)[0][:, :2]


def _kernel(cells: int) -> np.ndarray:
    """Transform the push of one unit of mass, on a grid twice as wide so that it does not wrap."""
    offsets = np.array(np.meshgrid(*[fft.fftfreq(2 * cells, 1 / (2 * cells))] * 2, indexing="ij"))
    return fft.rfft2(offsets / np.maximum((offsets**2).sum(axis=0), 1))


def _pushes(points: Floats, masses: Floats, cells: int, kernel: np.ndarray) -> Floats:
    width = np.ptp(points, axis=0).max() / (cells - 1.001)
    share, corner = np.modf((points - points.min(axis=0)) / width)
    first = corner.astype(int) @ [2 * cells, 1]
    places = first[:, None] + [0, 1, 2 * cells, 2 * cells + 1]
    across, up = (np.column_stack([1 - each, each]) for each in share.T)
    weights = (across[:, :, None] * up[:, None, :]).reshape(-1, 4)
    density = np.bincount(places.ravel(), (masses[:, None] * weights).ravel(), 4 * cells**2)
    field = fft.irfft2(kernel * fft.rfft2(density.reshape(2 * cells, -1))).reshape(2, -1)
    return (field[:, places] * weights).sum(axis=2).T / width
