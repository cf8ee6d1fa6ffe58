"""Check the matrix and the node table from which a Network is made, and line them up by id."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Mask
from netkit.core.base.errors import DataError, check_flag
from netkit.core.base.notes import Note
from netkit.core.base.text import count
from netkit.core.data.ids import checked_ids, positions_of, require_positions
from netkit.core.data.pair_states import build_ties, pattern, square_matrix
from netkit.core.data.waves import Wave


def wave_from_matrix(
    adjacency: Any,
    *,
    nodes: pd.DataFrame | None,
    directed: bool | None,
    unobserved: Any,
    impossible: Any,
    nonrespondents: Iterable[Any],
    nonmembers: Iterable[Any],
) -> tuple[Wave, list[Note]]:
    """Take the arguments of `Network`, and say what had to be changed."""
    if nodes is not None and not isinstance(nodes, pd.DataFrame):
        raise DataError("nodes must be a DataFrame with one row per node, indexed by id.")
    if isinstance(adjacency, pd.DataFrame) and adjacency.shape[0] == adjacency.shape[1]:
        nodes = pd.DataFrame(index=adjacency.index) if nodes is None else nodes
        adjacency = by_label(adjacency, nodes.index, "adjacency")
    values = square_matrix(adjacency, "adjacency")
    n = values.shape[0]
    if n == 0:
        raise DataError("The network has no nodes; check that the right data were given.")
    nodes = pd.DataFrame(index=range(n)) if nodes is None else nodes
    if len(nodes) != n:
        raise DataError(
            f"The matrix has {count(n, 'row')} but the node table has {len(nodes):,}; "
            "give one row per node, isolates included."
        )
    ids = checked_ids(nodes.index)
    ties, changes = build_ties(
        values,
        directed=None if directed is None else check_flag("directed", directed),
        unobserved=_pair_marks(unobserved, ids, "unobserved"),
        impossible=_pair_marks(impossible, ids, "impossible"),
        nonrespondents=_node_marks(nonrespondents, ids, "nonrespondents"),
        nonmembers=_node_marks(nonmembers, ids, "nonmembers"),
    )
    return Wave(nodes.set_axis(ids), ties), changes


def by_label(matrix: pd.DataFrame, ids: pd.Index, name: str) -> Any:
    """Put a labelled matrix in the order of `ids`."""
    if all(isinstance(axis, pd.RangeIndex) for axis in matrix.axes) and (
        (positions_of(ids, matrix.index) < 0).any()
    ):
        return _as_array(matrix)
    rows = positions_of(ids, checked_ids(matrix.index))
    columns = positions_of(ids, checked_ids(matrix.columns))
    if matrix.shape != (len(ids), len(ids)) or (rows < 0).any() or (columns < 0).any():
        raise DataError(
            f"The row and column labels of {name} must both be the node ids; "
            "to match by position pass frame.to_numpy()."
        )
    return _as_array(matrix.iloc[rows, columns])


def _as_array(matrix: pd.DataFrame) -> np.ndarray:
    # pandas 2.2 tries to put na_value into integers even where none is missing.
    return matrix.to_numpy(na_value=np.nan) if matrix.isna().any(axis=None) else matrix.to_numpy()


def _pair_marks(marks: Any, ids: pd.Index, name: str) -> sparse.csr_array:
    n = len(ids)
    if marks is None:
        return sparse.csr_array((n, n), dtype=bool)
    if isinstance(marks, pd.DataFrame):
        marks = by_label(marks, ids, name)
    matrix = square_matrix(marks, name)
    if matrix.shape != (n, n):
        raise DataError(f"{name} must be {n} × {n} like the adjacency, not {matrix.shape}.")
    return pattern(matrix)


def _node_marks(marked: Iterable[Any], ids: pd.Index, name: str) -> Mask:
    mask = np.zeros(len(ids), bool)
    mask[require_positions(marked, ids, name)] = True
    return mask
