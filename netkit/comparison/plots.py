"""Several results' estimates on one scale."""

from itertools import cycle
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from netkit.drawing import style
from netkit.drawing.labels import label_rows

_MARKERS = "osD^vPX"


def draw_comparison(ax: Axes, table: pd.DataFrame, unit: str) -> None:
    """Draw a row for each test, and in it a mark for each result that has the test."""
    names, rows = table.columns.unique(0), label_rows(ax, table.index)
    ax.set_yticks(rows, [fill(style.plain(test, most=80), 40) for test in table.index])
    has_estimates = table.xs("estimate", axis=1, level=1).notna().any(axis=None)
    offsets = (np.arange(len(names)) - (len(names) - 1) / 2) * min(0.2, 0.7 / len(names))
    marks = []
    for name, offset, colour, marker in zip(
        names, offsets, cycle(style.palette()), cycle(_MARKERS)
    ):
        own = table[name].replace([np.inf, -np.inf], np.nan)
        ax.hlines(rows + offset, own["low"], own["high"], color=colour)
        # Without a line, an estimate whose interval has no end would look exact.
        for height in (rows + offset)[np.isinf(table[name][["low", "high"]]).any(axis=1)]:
            ax.axhline(height, color=colour, linestyle=":")
        values = own["estimate" if has_estimates else "pvalue"]
        marks.append(ax.scatter(values, rows + offset, 24, colour, marker=marker, zorder=3))
    ax.axvline(0 if has_estimates else 0.05, color=style.GREY, linewidth=0.8)
    if has_estimates:
        has_intervals = table.xs("low", axis=1, level=1).notna().any(axis=None)
        ax.set_xlabel(f"{unit}, with 95% intervals" if has_intervals else unit)
    else:
        ax.set(xscale="log", xlabel="p-value (the line is at 0.05)")
    labels = [style.plain(name, most=20) for name in names]
    ax.legend(marks, labels, loc="upper left", bbox_to_anchor=(1, 1), handletextpad=0)
