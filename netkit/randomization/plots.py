"""The views of the homophily and influence tests."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from netkit.core.text import format_number
from netkit.drawing import style
from netkit.drawing.labels import label_points, label_rows
from netkit.drawing.null import critical_value, draw_null
from netkit.randomization.result import HomophilyInfluenceResult

_LOOKS = {
    "neither": (style.GREY, "o"),
    "homophily": (style.BLUE, "s"),
    "influence": (style.ORANGE, "^"),
    "both": (style.GREEN, "D"),
}
_MOST_NAMED = 8


@dataclass(frozen=True)
class View:
    """A result, its classification and the choices made for one plot of it."""

    result: HomophilyInfluenceResult
    signs: pd.DataFrame
    attribute: Any
    effect: str
    wave: int | None
    alpha: float
    adjusted: bool

    @property
    def rule(self) -> str:
        """How an effect counts as found."""
        return f"{'q' if self.adjusted else 'p'} ≤ {self.alpha:g}"


def _effects(view: View, ax: Axes) -> None:
    scores = view.result._rows(view.wave)[0]["z"].fillna(0).to_numpy().reshape(-1, 2)
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    for verdict, (colour, marker) in _LOOKS.items():
        if (shown := (view.signs["verdict"] == verdict).to_numpy()).any():
            ax.scatter(*scores[shown].T, 36, colour, marker=marker, label=verdict, zorder=3)
    ax.margins(0.2)
    furthest = np.argsort(-np.abs(scores).max(axis=1))[:_MOST_NAMED]
    label_points(ax, view.signs.index[furthest], scores[furthest])
    ax.set(xlabel="Homophily, in SDs above chance", ylabel="Influence, in SDs above chance")
    ax.set_title(f"Effects found at {view.rule}")
    ax.legend(handletextpad=0.1, loc="upper left", bbox_to_anchor=(1, 1), borderaxespad=0)


def _null(view: View, ax: Axes) -> None:
    rows, replicates = view.result._rows(view.wave)
    column = int(np.argmax((rows["attribute"] == view.attribute) & (rows["effect"] == view.effect)))
    row, null = rows.iloc[column], replicates[:, column]
    title = f"{view.effect.capitalize()} in {style.plain(view.attribute, most=20)}"
    if np.isnan(row["gain"]) or row["changes"] == 0:
        ax.set_title(f"{title}: {'not observed' if np.isnan(row['gain']) else 'nothing changed'}")
        ax.set(xticks=[], yticks=[])
        return
    is_exposure = (
        view.effect == "influence" and view.result.settings["influence_null"] == "exposure"
    )
    draw_null(
        ax,
        null,
        row["gain"],
        critical=(-critical_value(-null, view.alpha / 2), critical_value(null, view.alpha / 2)),
        critical_label=f"Needed for p ≤ {view.alpha:g}",
        xlabel="Gain in agreement with friends" if is_exposure else "Gain in χ² autocorrelation",
        replicates="replicates",
    )
    ax.set_title(f"{title}: p = {format_number(row['pvalue'])}")


def _decomposition(view: View, ax: Axes) -> None:
    parts = view.result.decomposition()
    if view.wave is not None:
        parts = parts.xs(view.wave, level="wave", drop_level=False)
    parts = parts.groupby(level="attribute", sort=False).sum()
    parts = parts.loc[
        parts[["homophily", "influence"]].abs().sum(axis=1).nlargest(_MOST_NAMED).index
    ]
    rows = label_rows(ax, parts.index)
    colours = {"homophily": style.BLUE, "influence": style.ORANGE, "rest": style.GREY}
    for offset, (part, colour) in zip((-0.25, 0, 0.25), colours.items(), strict=True):
        ax.barh(rows + offset, parts[part], 0.25, color=colour, label=part)
    ax.plot(parts["gain"], rows, "|", color="black", markersize=14, label="observed")
    ax.axvline(0, color=style.DARK, linewidth=0.6)
    ax.set_xlabel("Gain in χ² autocorrelation")
    ax.set_title("Where the gain came from")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), borderaxespad=0, handlelength=1)


def _counts(view: View, ax: Axes) -> None:
    grid = [["both", "influence"], ["homophily", "neither"]]
    for y, row in enumerate(grid):
        for x, verdict in enumerate(row):
            ax.bar(x, 0.94, 0.96, y - 0.47, color=_LOOKS[verdict][0], alpha=0.35)
            number = (view.signs["verdict"] == verdict).sum()
            ax.text(x, y, f"{number:,}", ha="center", va="center", fontsize=18)
    ax.set_xticks([0, 1], ["Homophily", "No homophily"])
    ax.set_yticks([0, 1], ["Influence", "No influence"])
    ax.set(ylim=(1.5, -0.5), frame_on=False)
    ax.tick_params(length=0)
    ax.set_title(f"Number of attributes, at {view.rule}")


VIEWS: dict[str, Callable[[View, Axes], None]] = {
    "effects": _effects,
    "null": _null,
    "decomposition": _decomposition,
    "counts": _counts,
}


def draw_power(ax: Axes, table: pd.DataFrame, against: str, alpha: float) -> None:
    """Draw each test's power to find its own effect, and its rate of false alarms."""
    for effect in ("homophily", "influence"):
        colour, marker = _LOOKS[effect]
        for is_own, rows in table[table["effect"] == effect].groupby(table["planted"] == effect):
            rates = rows.groupby(against)["rejection_rate"].mean()
            label = f"{effect}: {'power' if is_own else 'false alarms'}"
            line = "-" if is_own else ":"
            ax.plot(rates, line, color=colour, marker=marker, markersize=4, label=label)
    ax.axhline(alpha, color=style.GREY, linewidth=0.8)
    ticks = np.unique(table[against])
    ax.set_xscale("symlog", linthresh=ticks[ticks > 0].min(initial=1))
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.minorticks_off()
    xlabel = (
        "Strength γ of the planted effect"
        if against == "strength"
        else "Changes, times the observed"
    )
    ax.set(xlabel=xlabel, ylabel="Share of tests that reject", ylim=(0, 1.03))
    ax.set_title(f"What could be detected at α = {alpha:g}")
    ax.legend()
