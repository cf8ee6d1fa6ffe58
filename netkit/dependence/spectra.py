"""Coordinates for nodes from the spectrum of a symmetric tie matrix."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, eigsh

from netkit.core.base.arrays import Floats

TRUNCATED_COMPONENTS = 50
LATENT_FACTORS = 3
# In a truncated spectrum, a smaller component is a single point.
SMALLEST_RESOLVED_COMPONENT = 100
_COMPONENT_AXES = 32
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Spectrum:
    """Eigenvalues by falling magnitude, and a column of node coordinates for each."""

    values: Floats
    vectors: Floats

    def coordinates(self, t: int | None) -> Floats:
        """Return the map at time `t`, up to a factor that keeps a late one from underflowing."""
        sizes = np.abs(self.values)
        if t is None or not sizes.any():
            return self.vectors * sizes
        scales = (sizes / sizes.max()) ** t
        kept = scales > 1e-17
        return self.vectors[:, kept] * scales[kept]

    def leading(self, n_components: int | str | None) -> "Spectrum":
        """Keep that many dimensions, and any that tie with the last: a cut there is arbitrary."""
        sizes = np.abs(self.values)
        if n_components is None or len(sizes) == 0:
            return self
        wanted = second_elbow(sizes) if isinstance(n_components, str) else n_components
        kept = sizes >= sizes[min(wanted, len(sizes)) - 1] - 1e-9 * sizes[0]
        return Spectrum(self.values[kept], self.vectors[:, kept])


def second_elbow(sizes: Floats) -> int:
    """Find the second elbow of a falling sequence (Zhu & Ghodsi 2006)."""

    def elbow(values: Floats) -> int:
        # With one variance for both groups, the likeliest split has the least squared error.
        errors = [
            cut * values[:cut].var() + (len(values) - cut) * values[cut:].var()
            for cut in range(1, len(values))
        ]
        return int(np.argmin(errors)) + 1 if errors else len(values)

    first = elbow(sizes)
    return first + elbow(sizes[first:])


def diffusion_spectrum(ties: sparse.csr_array, rank: int | None) -> Spectrum:
    """Decompose the random walk (Algorithm 1), wholly or to `rank` dimensions.

    The constant eigenvector is left out, and an isolate sits at the origin.
    """
    strength = ties.sum(axis=1)
    root = np.sqrt(strength / strength.sum())
    inverse_root = np.divide(1, root, out=np.zeros_like(root), where=root > 0)
    scaling = sparse.diags_array(inverse_root / np.sqrt(strength.sum()))
    walk = sparse.csr_array(scaling @ ties @ scaling)
    if rank is None:
        spectrum = _dense_spectrum(walk.toarray() - np.outer(root, root))
    else:
        spectrum = _truncated_walk_spectrum(walk, root, rank)
    return replace(spectrum, vectors=spectrum.vectors * inverse_root[:, None])


def adjacency_spectrum(ties: sparse.csr_array, rank: int | None) -> Spectrum:
    """Give coordinates whose distances are those between the rows of the matrix."""
    if rank is None:
        return _dense_spectrum(ties.toarray())
    return _deflated_spectrum(ties, sparse.csr_array((ties.shape[0], 1)), rank)


def latent_spectrum(ties: sparse.csr_array, n_factors: int | str, *, dense: bool) -> Spectrum:
    """Fit tie = mean + aᵢ + aⱼ + uᵢᵀΛuⱼ by least squares; the additive effect comes first."""
    n = ties.shape[0]
    constant = np.full((n, 1), n**-0.5)
    if dense:
        centring = np.eye(n) - constant @ constant.T
        factors = _dense_spectrum(centring @ (ties @ centring))
    else:
        rank = TRUNCATED_COMPONENTS if isinstance(n_factors, str) else n_factors
        factors = _deflated_spectrum(ties, sparse.csr_array(constant), rank)
    factors = factors.leading(n_factors)
    row_means = ties.sum(axis=1) / n
    additive = (row_means - row_means.mean()) * np.sqrt(n)
    return Spectrum(np.append(1.0, factors.values), np.column_stack([additive, factors.vectors]))


def _sorted_spectrum(values: Floats, vectors: Floats) -> Spectrum:
    order = np.argsort(-np.abs(values), kind="stable")
    order = order[np.abs(values[order]) > _NEGLIGIBLE * np.abs(values).max(initial=0)]
    return Spectrum(values[order], vectors[:, order])


def _dense_spectrum(matrix: Floats) -> Spectrum:
    return _sorted_spectrum(*np.linalg.eigh(matrix))


def _deflated_spectrum(matrix: sparse.csr_array, known: sparse.csr_array, rank: int) -> Spectrum:
    """Find the leading eigenpairs orthogonal to the orthonormal columns of `known`."""
    n = matrix.shape[0]
    known_rows = sparse.csr_array(known.T)

    def multiply(vector: Floats) -> Floats:
        product = matrix @ (vector - known @ (known_rows @ vector))
        return product - known @ (known_rows @ product)

    if n <= 4 * rank:
        return _dense_spectrum(multiply(np.eye(n))).leading(rank)
    start = np.random.default_rng(0).normal(size=n)  # ARPACK's own start differs between calls
    operator = LinearOperator((n, n), matvec=multiply, dtype=float)
    return _sorted_spectrum(*eigsh(operator, k=rank, v0=start, tol=1e-8))


def _truncated_walk_spectrum(walk: sparse.csr_array, root: Floats, rank: int) -> Spectrum:
    """Write down the eigenvectors that mark components, and search only for the others.

    Every component has eigenvalue 1, so a search would otherwise find nothing but them.
    """
    tied = np.flatnonzero(root > 0)
    n_parts, part = connected_components(walk[tied][:, tied], directed=False)
    mass = np.sqrt(np.bincount(part, root[tied] ** 2))
    marks = sparse.csr_array((root[tied] / mass[part], (tied, part)), shape=(len(root), n_parts))

    sizes = np.bincount(part)
    resolved = tied[(sizes >= min(SMALLEST_RESOLVED_COMPONENT, len(tied) / 2))[part]]
    within = _deflated_spectrum(walk[resolved][:, resolved], marks[resolved], rank)
    vectors = np.zeros((len(root), len(within.values)))
    vectors[resolved] = within.vectors
    if n_parts == 1:
        return Spectrum(within.values, vectors)

    if n_parts <= _COMPONENT_AXES:
        axes = np.eye(n_parts)
    else:  # a random projection keeps the distances between components, approximately
        axes = np.random.default_rng(0).normal(size=(n_parts, _COMPONENT_AXES))
        axes /= np.sqrt(_COMPONENT_AXES)
    between = marks @ (axes - np.outer(mass, mass @ axes))
    values = np.append(np.ones(between.shape[1]), within.values)
    return Spectrum(values, np.column_stack([between, vectors]))
