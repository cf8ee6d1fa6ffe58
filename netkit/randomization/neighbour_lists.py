"""Rows of a boolean matrix, in the form that kernels take."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Ints
from netkit.core.compute.jit import inner


class Lists(NamedTuple):
    """A sorted list per row, as in a CSR matrix."""

    starts: Ints
    items: Ints


def as_lists(matrix: sparse.csr_array) -> Lists:
    """Convert a matrix."""
    matrix = matrix if matrix.has_sorted_indices else matrix.sorted_indices()
    return Lists(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))


@inner
def has(lists: Lists, row: int, item: int) -> bool:
    """Say whether a row lists an item."""
    low, high = lists.starts[row], lists.starts[row + 1]
    while low < high:
        middle = (low + high) >> 1
        if lists.items[middle] < item:
            low = middle + 1
        else:
            high = middle
    return low < lists.starts[row + 1] and lists.items[low] == item
