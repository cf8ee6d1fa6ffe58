"""R's vectors, matrices and arrays, as ties or as values for each node."""

import re
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError
from netkit.io.formats.common.node_edge_lists import text_as_categories
from netkit.io.raw.stated_ties import StatedTies

# In a frame's `attrs`: the stems of columns that netkit numbered, and that need not be waves.
UNNAMED = "unnamed"


def is_sparse(thing: Any) -> bool:
    """Recognise a matrix of the package Matrix, stored by column or as triplets."""
    return hasattr(thing, "Dim") and hasattr(thing, "i")


def axis_labels(array: Any) -> list[list[str] | None]:
    """Return the names along each axis, where there are any."""
    if not hasattr(array, "coords"):
        return [None] * array.ndim
    return [
        [str(label) for label in array[axis].values] if axis in array.coords else None
        for axis in array.dims
    ]


def plain_values(array: Any) -> Any:
    """Return an array's cells, with NaN for a missing number."""
    values = array.values if hasattr(array, "coords") else array
    if values.dtype.kind in "biuf":
        return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
    return values


def read_matrix(matrix: Any, title: str) -> StatedTies | pd.DataFrame:
    """Read a matrix; unless it is plainly square, what it holds is judged later."""
    (rows, columns), values = axis_labels(matrix), plain_values(matrix)
    is_square = values.dtype == float and values.shape[0] == values.shape[1]
    if is_square and (rows is None or columns is None):
        return StatedTies.of_matrix(values, rows or columns)
    stem = title or "column"
    names = columns or [f"{stem}_{i + 1}" for i in range(values.shape[1])]
    frame = pd.DataFrame(values, rows or range(1, len(values) + 1), names)
    frame.attrs[UNNAMED] = () if columns else (stem,)
    return frame


def read_sparse(matrix: Any) -> StatedTies:
    """Read a sparse matrix; one that is not square is two-mode."""
    values, shape = getattr(matrix, "x", np.ones(len(matrix.i))), tuple(matrix.Dim)
    stored = (matrix.i, matrix.p) if hasattr(matrix, "p") else ((matrix.i, matrix.j),)
    entries = sparse.csc_array((values, *stored), shape=shape, dtype=float)
    entries.check_format()
    names = matrix.Dimnames.values() if isinstance(matrix.Dimnames, dict) else matrix.Dimnames
    rows, columns = (None if axis is None else [str(label) for label in axis] for axis in names)
    if shape[0] != shape[1] or (rows and columns and set(rows).isdisjoint(columns)):
        return StatedTies.of_two_modes(entries, rows, columns)
    if rows and columns and rows != columns:
        raise DataError("A sparse matrix must have the same nodes, in order, as rows and columns.")
    if hasattr(matrix, "uplo") and not hasattr(matrix, "diag"):  # symmetric, and stored as half
        entries = entries + entries.T
    return StatedTies.of_matrix(entries, rows or columns)


def node_values(array: Any, title: str) -> pd.DataFrame:
    """Read a vector, a node × wave matrix or a node × variable × wave array as attributes."""
    stem = title.rpartition("$")[2] or "value"
    if isinstance(array, pd.Categorical):
        return pd.DataFrame({stem: array}, range(1, len(array) + 1))
    labels, values = axis_labels(array), plain_values(array)
    if values.ndim == 1:
        names = [stem]
    elif values.ndim == 2:
        own = [re.sub(r"^V(?=\d+$)", "", name) for name in labels[1] or ()]
        names = [f"{stem}_{name}" for name in own or range(1, values.shape[1] + 1)]
    else:
        width, n_waves = values.shape[1:]
        variables = labels[1] or [f"{stem} ({i + 1})" for i in range(width)]
        stems = [stem] if width == 1 else variables
        names = [f"{name}_{wave + 1}" for name in stems for wave in range(n_waves)]
    index = labels[0] or range(1, len(values) + 1)
    frame = text_as_categories(pd.DataFrame(values.reshape(len(values), -1), index, names))
    frame.attrs[UNNAMED] = (stem,) if values.ndim == 2 else ()
    return frame
