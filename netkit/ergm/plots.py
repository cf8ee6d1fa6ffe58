"""Plots of a fit, of its goodness and of the profile of λ."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.stats import chi2, norm

from netkit.core.text import format_number
from netkit.drawing import style
from netkit.drawing.labels import label_rows
from netkit.ergm.fit import ErgmFit


def _estimates(fit: ErgmFit, ax: Axes, alpha: float) -> None:
    rows, half_widths = label_rows(ax, fit.params.index), norm.isf(alpha / 2) * fit.bse
    is_clear = (fit.params.abs() > half_widths).to_numpy()
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    ax.hlines(rows, fit.params - half_widths, fit.params + half_widths, color=style.BLUE)
    faces = np.where(is_clear, style.BLUE, "white")
    ax.scatter(fit.params, rows, 28, faces, edgecolors=style.BLUE, zorder=3)
    ax.set_xlabel("Log odds per unit (hollow: the interval includes 0)")
    ax.set_title(f"Estimates with {100 * (1 - alpha):g}% intervals")


def _trace(fit: ErgmFit, ax: Axes, alpha: float) -> None:
    observed = fit.diagnostics()["observed"].to_numpy()
    assert fit._estimate.last is not None
    draws = fit._estimate.last.free.draws
    scores = (draws - observed) / draws.std(axis=0)
    step = max(1, len(draws) // 600)
    for row, series in zip(label_rows(ax, fit.params.index), scores.T, strict=True):
        ax.plot(np.arange(0, len(series), step), row - series[::step] / 8, color=style.BLUE, lw=0.4)
        ax.axhline(row, color=style.RED, linewidth=0.8)
    ax.set_xlabel("Draw (red: observed; rows are 8 SDs apart)")
    ax.set_title("The last chain")


FIT_VIEWS: dict[str, Callable[[ErgmFit, Axes, float], None]] = {
    "estimates": _estimates,
    "trace": _trace,
}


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
    cut = -chi2.ppf(0.95, 1) / 2
    ax.axhline(cut, color=style.DARK, linestyle="--", linewidth=1, label="95% interval")
    ax.axvline(best, color=style.RED, linewidth=1, label=f"λ = {best:.2f}")
    ax.set(xlabel="λ", ylabel="Log likelihood, relative to the best")
    ax.set_title("Profile likelihood")
    ax.legend()
