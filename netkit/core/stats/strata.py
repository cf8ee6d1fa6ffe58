"""The sets of people within which a test shuffles."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Ints
from netkit.core.base.text import series
from netkit.core.data.attributes import as_numbers, attribute_kind, select_attributes

_MOST_FRACTIONS = 8


def strata_codes(
    nodes: pd.DataFrame, names: Iterable[Hashable], degrees: Ints
) -> tuple[Ints, list[str]]:
    """Number each combination of the named attributes from 0; a missing value is a level too.

    Whole numbers are labels. Measurements and "degree" are cut into thirds, with a note.
    """
    codes: Ints = np.zeros(len(nodes), np.int64)
    notes = []
    for name in names:
        is_degree = name == "degree" and name not in nodes
        values = pd.Series(degrees) if is_degree else select_attributes(nodes, [name])[name]
        if is_degree or is_measurement(values):
            values = pd.qcut(as_numbers(values), 3, labels=False, duplicates="drop")
            sizes = np.unique(values[~np.isnan(values)], return_counts=True)[1]
            notes.append(_band_note(name, sizes))
        codes = crossed(codes, pd.factorize(values)[0])
    return codes, notes


def crossed(first: Ints, second: Ints) -> Ints:
    """Number the combinations of two codes, each from -1 up, in order of appearance."""
    return pd.factorize(first.astype(np.int64) * (second.max(initial=0) + 2) + second + 1)[0]


def indicators(codes: Ints) -> sparse.csr_array:
    """Return a matrix with a row per code, and a 1 in the column that it names."""
    shape = (len(codes), int(codes.max(initial=0)) + 1)
    return sparse.csr_array((np.ones(len(codes)), codes, np.arange(len(codes) + 1)), shape)


def _band_note(name: Hashable, sizes: Ints) -> str:
    """Say what the cut gave: equal values share a band, so there may be fewer than three."""
    if len(sizes) < 2:
        return (
            f"As strata, {str(name)!r} made only one band, as so many nodes share a value; it "
            "does not limit the shuffles."
        )
    bands, each = "two" if len(sizes) == 2 else "three", series(f"{size:,}" for size in sizes)
    return f"As strata, {str(name)!r} was cut into {bands} bands, of {each} nodes."


def is_measurement(values: pd.Series) -> bool:
    """Say whether a column has many values, not all of them whole numbers."""
    if attribute_kind(values) != "numeric" or values.nunique() <= _MOST_FRACTIONS:
        return False
    return bool((np.nan_to_num(as_numbers(values)) % 1).any())
