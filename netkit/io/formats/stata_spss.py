"""Stata and SPSS tables."""

import io
import tempfile
import warnings
from pathlib import Path

import pandas as pd

from netkit.core.base.errors import DataError
from netkit.io.formats.common.files import unreadable_as
from netkit.io.formats.common.node_edge_lists import text_as_categories


def read_stata(content: bytes, name: str) -> pd.DataFrame:
    """Read a .dta file. Labelled values become categories, in no order."""
    with unreadable_as("Stata data", name), warnings.catch_warnings(action="ignore"):
        return _table(pd.read_stata(io.BytesIO(content), order_categoricals=False))


def read_spss(content: bytes, name: str) -> pd.DataFrame:
    """Read a .sav file. Labelled values become categories, and declared missing values NaN."""
    try:
        import pyreadstat
    except ImportError:
        raise DataError(
            f"Reading {name} needs the package pyreadstat; install it, or save the table as CSV."
        ) from None
    with tempfile.TemporaryDirectory() as folder, unreadable_as("SPSS data", name):
        path = Path(folder, "table.sav")
        path.write_bytes(content)
        return _table(pyreadstat.read_sav(str(path), apply_value_formats=True)[0])


def _table(frame: pd.DataFrame) -> pd.DataFrame:
    # Both programs number their rows from 1, and ties may refer to those numbers.
    return text_as_categories(frame).set_axis(range(1, len(frame) + 1))
