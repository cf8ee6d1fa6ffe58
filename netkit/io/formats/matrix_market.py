"""Matrix Market files, through SciPy."""

import io
from dataclasses import replace

import numpy as np
from scipy import sparse

from netkit.core.base.errors import DataError
from netkit.io.formats.common.files import declared_nodes, unreadable_as
from netkit.io.raw.stated_ties import StatedTies


def read_matrix_market(text: str, name: str) -> StatedTies:
    """Read a matrix of real numbers; one that is not square is two-mode."""
    from scipy.io import mminfo, mmread

    # Some collections write the banner with a single percent sign.
    body = ("%%" + text.strip().lstrip("%") + "\n").encode()
    with unreadable_as("Matrix Market", name):
        height, width, entries, _, field, symmetry = mminfo(io.BytesIO(body))
        if field == "complex":
            raise DataError(f"{name} must hold a matrix of real numbers.")
        declared_nodes(max(height, width), name, len(body))
        if entries > len(body):
            raise DataError(f"{name} announces {entries:,} entries and is too short to hold them.")
        matrix = sparse.coo_array(mmread(io.BytesIO(body), spmatrix=False), dtype=np.float64)
    if height != width:
        return StatedTies.of_two_modes(matrix)
    return replace(
        StatedTies.of_matrix(matrix), directed=False if symmetry == "symmetric" else None
    )
