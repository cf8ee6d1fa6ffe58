"""Plots of a fit, of its goodness and of the profile of λ."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.special import chdtri

from netkit.core.base.arrays import Floats
from netkit.core.base.text import format_number
from netkit.drawing import style
from netkit.drawing.intervals import draw_intervals, label_rows_in_words, mark_odds
from netkit.drawing.labels import label_rows


def draw_estimates(ax: Axes, table: pd.DataFrame, alpha: float) -> None:
    """Draw each `estimate` with its interval, on the scale of log odds."""
    draw_intervals(ax, label_rows(ax, table.index), table["estimate"], table, 0)
    ax.set_xlabel("Log odds per unit (hollow: the interval includes 0)")
    ax.set_title(f"Estimates with {100 * (1 - alpha):g}% intervals")


def draw_odds_ratios(ax: Axes, table: pd.DataFrame, alpha: float) -> None:
    """Draw each `odds_ratio` with its interval, beside its `meaning`."""
    rows = label_rows_in_words(ax, table["meaning"])
    ax.set_xscale("log")
    draw_intervals(ax, rows, table["odds_ratio"], table, 1)
    mark_odds(ax.xaxis)
    ax.set_xlabel("Times the odds of a tie (hollow: may be 1)")
    ax.set_title(f"Odds ratios with {100 * (1 - alpha):g}% intervals")


def draw_trace(ax: Axes, draws: Floats, observed: pd.Series) -> None:
    """Draw each statistic's chain around its observed value."""
    scores = (draws - observed.to_numpy()) / draws.std(axis=0)
    step = max(1, len(draws) // 300)
    for row, series in zip(label_rows(ax, observed.index), scores.T, strict=True):
        ax.plot(np.arange(0, len(series), step), row - series[::step] / 8, color=style.BLUE, lw=0.4)
        ax.axhline(row, color=style.RED, linewidth=0.8)
    ax.set_xlabel("Draw (red: observed; rows are 8 SDs apart)")
    ax.set_title("The last chain")


def draw_goodness(ax: Axes, feature: str, table: pd.DataFrame, pvalue: float) -> None:
    """Draw observed counts over the simulations' range; pairs without a path stand apart."""
    is_finite = np.isfinite(table.index)
    places = np.where(is_finite, table.index, table.index[is_finite].max() + 2)
    ax.bar(
        places, table["high"] - table["low"], 0.7, table["low"], color=style.GREY,
        label="95% of simulations",
    )  # fmt: skip
    ax.plot(
        places[is_finite],
        table["observed"][is_finite],
        "o-",
        color=style.RED,
        ms=3,
        label="Observed",
    )
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    if not is_finite.all():
        ax.plot(places[-1], table["observed"].iloc[-1], "o", color=style.RED, ms=3)
        ticks = [tick for tick in ax.get_xticks() if 0 < tick < places[-1] - 1]
        ax.set_xticks([*ticks, places[-1]], [*(f"{tick:g}" for tick in ticks), "∞"])
    unit = {"shared partners": "Ties", "geodesic": "Pairs"}.get(feature, "Nodes")
    ax.set(xlabel=feature.capitalize(), ylabel=unit, ylim=(0, 1.3 * table.to_numpy().max()))
    ax.set_title(f"{feature.capitalize()}: p = {format_number(pvalue)}")
    ax.legend(loc="upper right", labelspacing=0.25)


def draw_profile(ax: Axes, curve: pd.Series, fitted: pd.Series, best: float) -> None:
    """Draw the profile, the values at which it was fitted, and the 95% cut."""
    ax.plot(curve, color=style.BLUE)
    ax.plot(fitted, "o", color=style.BLUE, markersize=4)
    cut = -chdtri(1, 0.05) / 2
    ax.axhline(cut, color=style.DARK, linestyle="--", linewidth=1, label="95% interval")
    ax.axvline(best, color=style.RED, linewidth=1, label=f"λ = {best:.2f}")
    ax.set(xlabel="λ", ylabel="Log likelihood, relative to the best")
    ax.set_title("Profile likelihood")
    ax.legend()
