"""What kind of variable each node attribute is."""

from collections.abc import Container, Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from netkit.core.base.errors import DataError, as_list, unknown_name


def attribute_kind(values: pd.Series) -> str:
    """Classify a column as "numeric", "ordinal" (an ordered category) or "categorical"."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return "ordinal" if values.cat.ordered else "categorical"
    numeric = {"integer", "floating", "mixed-integer-float", "decimal"}
    return "numeric" if types.infer_dtype(values, skipna=True) in numeric else "categorical"


def as_numbers(values: pd.Series) -> np.ndarray:
    """Return a numeric column's values, or an ordinal column's levels from 1; NaN if missing."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return np.where(values.isna(), np.nan, values.cat.codes.to_numpy(float) + 1)
    numbers = pd.to_numeric(values).to_numpy(float, na_value=np.nan)
    if np.isinf(numbers).any():
        node = str(values.index[np.isinf(numbers)][0])
        raise DataError(
            f"Attribute {values.name!r} is infinite for node {node!r}; use NaN for a missing value."
        )
    return numbers


def check_names(names: Any) -> list[Any]:
    """Accept one attribute's name or several, and refuse its values in their place."""
    listed = as_list(names)
    are_values = isinstance(names, pd.Series) and names.index.name == "id"
    if are_values or not all(isinstance(name, Hashable) for name in listed):
        raise DataError(
            "Here an attribute is given by its name; add the values first, as in "
            "net.nodes['x'] = values."
        )
    return listed


def select_attributes(nodes: pd.DataFrame, names: Hashable | Iterable[Hashable]) -> pd.DataFrame:
    """Pick columns by name, with a helpful error for one that is not there."""
    wanted = list(dict.fromkeys(check_names(names)))
    if not wanted:
        raise DataError("No attribute was named; give at least one column of the node table.")
    for name in wanted:
        if name not in nodes.columns:
            raise unknown_name("attribute", name, nodes.columns)
    return nodes[wanted]


def unused_name(name: str, taken: Container[Hashable]) -> str:
    """Name a column of netkit's own so that it replaces no attribute."""
    return unused_name(f"{name}_", taken) if name in taken else name


def why_uninformative(values: pd.Series) -> str | None:
    """Say why no analysis can use a column, or return None if one can."""
    observed = values.dropna()
    if observed.empty:
        return "has no observed value"
    distinct = observed.astype(str).nunique() if observed.dtype == object else observed.nunique()
    if distinct == 1:
        return f"is constant (always {str(observed.iloc[0])!r})"
    if attribute_kind(values) == "categorical" and distinct == len(observed):
        return "is a different label for every node"
    return None


def describe_attributes(nodes: pd.DataFrame) -> pd.DataFrame:
    """Tabulate each column's kind, missing share and values."""
    rows = [
        (str(name), attribute_kind(values), float(values.isna().mean()), _describe_values(values))
        for name, values in nodes.items()
    ]
    frame = pd.DataFrame(rows, columns=["attribute", "type", "missing share", "values"])
    return frame.set_index("attribute")


def _describe_values(values: pd.Series) -> str:
    observed = values.dropna()
    if observed.empty:
        return "none"
    if attribute_kind(values) == "numeric":
        numbers = pd.to_numeric(observed)
        return f"{numbers.min():.4g} to {numbers.max():.4g}, mean {numbers.mean():.4g}"
    counts = observed.astype(str).value_counts()
    shown = ", ".join(f"{label} ({number:,})" for label, number in counts.head(4).items())
    return shown + (f" and {len(counts) - 4:,} more" if len(counts) > 4 else "")
