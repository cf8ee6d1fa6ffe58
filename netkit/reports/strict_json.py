"""The form in which a report stores results: strict JSON."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.display.reprs import with_index_as_column

FORMAT_VERSION = 1


def jsonable(value: Any) -> Any:
    """Convert to JSON's own types; a table becomes its rows, and NaN or infinity becomes null."""
    if isinstance(value, pd.Series):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        return jsonable(with_index_as_column(value).astype(object).to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray | pd.Index):
        return [jsonable(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    return value if isinstance(value, bool | int | str) else str(value)
