"""A number for each pair of people, given as a matrix, a table or another network."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError
from netkit.core.base.text import capitalised, listing
from netkit.core.data.conversion import as_data
from netkit.core.data.ids import positions_of
from netkit.core.data.matrix_input import by_label
from netkit.core.data.network import Network
from netkit.core.data.pair_states import square_matrix
from netkit.core.data.states import states_of


def pair_matrix(given: Any, ids: pd.Index, what: str) -> sparse.csr_array:
    """Return the values in the order of `ids`, with NaN for unknown; errors speak of `what`."""
    label, n = capitalised(what), len(ids)
    if isinstance(given := as_data(given), Network):
        places = positions_of(ids, given.ids)
        if (places < 0).any():
            raise DataError(f"{label} lacks {listing(ids[places < 0])}; add them to it.")
        ties = states_of(given).take(places)
        return sparse.csr_array(ties.values + np.nan * ties.unobserved().astype(float))
    if isinstance(given, pd.DataFrame):
        given = by_label(given, ids, what)
    matrix = square_matrix(given, label)
    if matrix.shape != (n, n):
        raise DataError(f"{label} must be {n} × {n}, a row per person, not {matrix.shape}.")
    return matrix
