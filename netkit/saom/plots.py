"""Plots of an actor-oriented model and of its checks."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netkit.core.base.text import stated_pvalue
from netkit.core.results.result import FigSize
from netkit.drawing import style
from netkit.drawing.intervals import draw_intervals, label_rows_in_words, mark_odds

_MOST_LINES, _MOST_TICKS = 7, 16


def overview_axes(
    n_effects: int, n_behaviours: int, figsize: FigSize
) -> tuple[Figure, Axes, list[Any]]:
    """Make a wide plot for the effects, above a pair of plots for each behaviour."""
    heights = [0.9 + 0.22 * n_effects] + [2.7] * n_behaviours
    figure, (unused,) = style.new_figure(height=sum(heights), figsize=figsize)
    unused.remove()
    with style.styled():
        rows = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        return figure, rows[0].subplots(), [row.subplots(1, 2) for row in rows[1:]]


def draw_odds_ratios(ax: Axes, table: pd.DataFrame, alpha: float) -> None:
    """Draw each `odds_ratio` with its interval."""
    rows = label_rows_in_words(ax, table.index.to_series())
    ax.set_xscale("log")
    draw_intervals(ax, rows, table["odds_ratio"], table, 1)
    mark_odds(ax.xaxis)
    ax.set_xlabel("Times the odds of the choice (hollow: may be 1)")
    ax.set_title(f"Odds ratios with {100 * (1 - alpha):g}% intervals")


def draw_estimates(ax: Axes, table: pd.DataFrame, alpha: float) -> None:
    """Draw each `estimate` with its interval."""
    rows = label_rows_in_words(ax, table.index.to_series())
    draw_intervals(ax, rows, table["estimate"], table, 0)
    ax.set_xlabel("Log odds per unit (hollow: the interval includes 0)")
    ax.set_title(f"Estimates with {100 * (1 - alpha):g}% intervals")


def draw_selection(ax: Axes, table: pd.DataFrame, name: str) -> None:
    """Draw whom people of each value prefer, against someone like themselves."""
    _draw_odds_by_row(ax, table, "Own value")
    ax.set(xlabel=f"The other person's {style.plain(name)}", title="Selection: whom people name")
    ax.set_ylabel("Odds, against someone like oneself")


def draw_influence(ax: Axes, table: pd.DataFrame, name: str) -> None:
    """Draw which value people prefer for themselves, against that of their friends."""
    _draw_odds_by_row(ax, table, "Friends' value")
    ax.set(xlabel=f"One's own {style.plain(name)}", title="Influence: which value appeals")
    ax.set_ylabel("Odds, against the friends' value")


def _draw_odds_by_row(ax: Axes, table: pd.DataFrame, legend: str) -> None:
    """Draw a line for each row of log odds, through 1 at its own value, which is marked."""
    size, values = len(table), table.to_numpy()
    ax.axhline(1, color=style.GREY, linewidth=0.8)
    for row in spread_places(size, _MOST_LINES):
        colour = colormaps[style.SEQUENTIAL](0.85 * row / (size - 1))
        label = style.plain(table.index[row], most=12)
        ax.plot(np.exp(values[row] - values[row, row]), color=colour, label=label)
        ax.plot(row, 1, "o", color=colour, ms=5)
    ax.set_yscale("log")
    mark_odds(ax.yaxis)
    _label_columns(ax, table.columns)
    ax.legend(title=legend, loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.2)


def spread_places(size: int, most: int) -> list[int]:
    """Pick up to `most` evenly spread places, with the first and the last."""
    return np.unique(np.linspace(0, size - 1, most).round().astype(int)).tolist()


def _label_columns(ax: Axes, labels: pd.Index, **look: object) -> None:
    places = range(0, len(labels), -(-len(labels) // _MOST_TICKS))
    ax.set_xticks(places, [style.plain(labels[place], most=10) for place in places], **look)


def draw_similarity(ax: Axes, table: pd.DataFrame, name: str) -> None:
    """Draw what each source adds to the correlation between friends."""
    rows = label_rows_in_words(ax, table.index.to_series().str.capitalize())
    colours = [style.GREY, style.BLUE, style.ORANGE, style.GREY]
    bars = ax.barh(rows, table["correlation"], 0.6, color=colours)
    ax.bar_label(bars, [f"{value:z.2f}" for value in table["correlation"]], padding=3)
    ax.axvline(0, color=style.DARK, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(x=0.15)
    ax.set_xlabel(
        f"Part of the correlation between friends, which is {table['correlation'].sum():.2f}"
    )
    ax.set_title(f"Why friends are alike in {style.plain(name)}")


def draw_goodness(ax: Axes, feature: str, table: pd.DataFrame, pvalue: float) -> None:
    """Draw observed counts over the simulations' range."""
    places = np.arange(len(table))
    label = "95% of simulations"
    ax.vlines(places, table["low"], table["high"], style.GREY, linewidth=7, label=label)
    ax.plot(places, table["observed"], "o", color=style.RED, ms=3.5, label="Observed")
    unit = {"triads": "Triples", "geodesic": "Pairs"}.get(feature, "People")
    if unit != "People":  # these counts differ by orders of magnitude
        ax.set_yscale("symlog", linthresh=1)
    _label_columns(ax, table.index, rotation=90 * (feature == "triads"))
    lowest, highest = table.to_numpy().min(), table.to_numpy().max()
    ax.set_ylim((0, 1.35 * highest + 1) if unit == "People" else (lowest / 2, 8 * highest + 1))
    ax.set(ylabel=unit, title=f"{style.plain(feature)} ({stated_pvalue(pvalue)})")
    ax.legend(ncols=2, loc="upper right")


def draw_pvalues(ax: Axes, table: pd.DataFrame, title: str) -> None:
    """Draw each `pvalue`, filled if its `qvalue` is at most 0.05."""
    rows = label_rows_in_words(ax, table.index.to_series())
    faces = np.where(table["qvalue"] <= 0.05, style.BLUE, "white")
    ax.axvline(0.05, color=style.GREY, linewidth=0.8)
    ax.scatter(table["pvalue"].clip(1e-6), rows, 28, faces, edgecolors=style.BLUE, zorder=3)
    ax.set(xscale="log", xlim=(5e-7, 1.5), title=title)
    ax.set_xlabel("p-value (filled: clear after allowing for the other tests)")
