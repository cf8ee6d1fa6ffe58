"""Ties as a source states them, before they meet the node table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True)
class RawTies:
    """Listed pairs; `senders` and `receivers` index `ids`, and a NaN value is unobserved.

    `labelled` is False for a matrix without labels, whose ids only number its rows.
    """

    ids: pd.Index
    senders: NDArray[np.intp]
    receivers: NDArray[np.intp]
    values: NDArray[np.float64]
    directed: bool | None
    labelled: bool
    notes: tuple[str, ...]
