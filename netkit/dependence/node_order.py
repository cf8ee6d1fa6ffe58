"""An order of the nodes that follows from the ties, not from labels or file order.

Run in this order, a seeded analysis gives the same numbers for any relabelling of a network.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netkit.core.base.arrays import Ints

# Entries visited before the nodes that still look alike are left in the order given.
_WORK_LIMIT = 50_000_000

Colours = NDArray[np.uint64]


def canonical_order(ties: sparse.csr_array, marks: NDArray[np.generic]) -> Ints:
    """Order the nodes of a symmetric matrix by colour refinement, starting from `marks`.

    Nodes that refinement cannot tell apart are nearly always interchangeable. One of them is
    singled out and refinement resumes, so that symmetric parts are ordered consistently.
    """
    n = ties.shape[0]
    weights = _scramble(ties.data.astype(float).view(np.uint64)) | np.uint64(1)
    hashed = sparse.csr_array((weights, ties.indices, ties.indptr), shape=ties.shape)
    has_ties = np.diff(ties.indptr) > 0
    colours = _scramble(marks.astype(np.uint64))
    n_colours = 0
    for step in range(max(8, _WORK_LIMIT // (ties.nnz + 20 * n))):
        colours = _scramble(colours + hashed @ _scramble(colours))
        distinct, counts = np.unique(colours[has_ties], return_counts=True)
        if (counts == 1).all():
            break
        if len(distinct) == n_colours:
            colours[np.argmax(colours == distinct[counts > 1][0])] += np.uint64(step + 1)
        n_colours = len(distinct)
    return np.argsort(colours, kind="stable")


def _scramble(values: Colours) -> Colours:
    """Mix the bits (the SplitMix64 finaliser), so that sums of colours do not collide."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        values = (values ^ (values >> np.uint64(shift))) * np.uint64(factor)
    return values ^ (values >> np.uint64(31))
