"""Estimates with intervals, a row for each."""

from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from netkit.core.base.arrays import Ints
from netkit.drawing import style
from netkit.drawing.labels import label_rows


def label_rows_in_words(ax: Axes, phrases: pd.Series) -> Ints:
    """Name the rows from the top down, on up to two lines each."""
    rows = label_rows(ax, phrases.index)
    ax.set_yticks(rows, [fill(style.plain(phrase, most=70), 40) for phrase in phrases])
    return rows


def draw_intervals(ax: Axes, rows: Ints, values: pd.Series, table: pd.DataFrame, null: int) -> None:
    """Draw `values` from `low` to `high`, hollow where that includes `null`."""
    ax.axvline(null, color=style.GREY, linewidth=0.8)
    has_interval = table["low"].notna().to_numpy()
    for row in rows[~has_interval]:
        ax.annotate(
            f"fixed at {values.iloc[row]:.3g}".replace("inf", "∞"), (0.02, row), color=style.DARK,
            xycoords=("axes fraction", "data"), va="center", fontsize=style.font_size(8),
        )  # fmt: skip
    rows, values, table = rows[has_interval], values[has_interval], table[has_interval]
    ax.hlines(rows, table["low"], table["high"], color=style.BLUE)
    faces = np.where((table["low"] > null) | (table["high"] < null), style.BLUE, "white")
    ax.scatter(values, rows, 28, faces, edgecolors=style.BLUE, zorder=3)


def mark_odds(axis: Axis) -> None:
    """Put plain numbers on a log axis."""
    decades = np.ptp(np.log10(axis.get_view_interval()))
    steps = LogLocator(subs=(1, 2, 5) if decades < 2.5 else (1,), numticks=7)
    axis.set_major_locator(steps if decades > 0.8 else MaxNLocator(5))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())
