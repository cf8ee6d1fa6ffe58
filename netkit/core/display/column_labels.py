"""A table's headers in words, for people; `to_frame` keeps the short names, for programs."""

from collections.abc import Mapping

import pandas as pd

from netkit.core.base.text import format_number
from netkit.core.display.reprs import with_index_as_column

_WORDS = {
    "pvalue": "p-value",
    "qvalue": "q-value",
    "pvalue_unadjusted": "p-value, alone",
    "pvalue_adjusted": "p-value, adjusted",
    "pvalue_max": "p-value, as the most extreme",
    "mc_error": "Monte Carlo error",
    "se": "Standard error",
    "z": "SDs from chance",
    "df": "Degrees of freedom",
    "t": "Diffusion time",
}


def in_words(frame: pd.DataFrame, own: Mapping[str, str]) -> pd.DataFrame:
    """Rename the columns, by `own` first, and join `low` and `high` as one interval."""
    table = with_index_as_column(frame).copy()
    if {"low", "high"} <= set(table):
        table["low"] = [
            None if pd.isna(low) else f"{format_number(low)} to {format_number(high)}"
            for low, high in zip(table["low"], table.pop("high"), strict=True)
        ]
        own = {"low": "95% interval", **own}
    words = {**_WORDS, **own}
    return table.rename(columns=lambda name: words.get(name) or _spelt_out(str(name)))


def _spelt_out(name: str) -> str:
    return name.replace("_", " ").capitalize() if name.islower() and "-" not in name else name
