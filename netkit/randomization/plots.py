"""The views of the homophily and influence tests."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from netkit.core.base.arrays import Floats, Mask
from netkit.core.base.errors import DataError
from netkit.core.base.text import count, stated_pvalue
from netkit.core.stats.resampling import critical_value
from netkit.drawing import style
from netkit.drawing.labels import label_points, label_rows
from netkit.drawing.null_distribution import draw_null
from netkit.randomization.estimates import HomophilyInfluenceEstimates
from netkit.randomization.tables import EFFECTS

LOOKS = {
    "neither": (style.GREY, "o"),
    "homophily": (style.BLUE, "s"),
    "influence": (style.ORANGE, "^"),
    "both": (style.GREEN, "D"),
}
_MOST_NAMED, MOST_ROWS = 8, 10


@dataclass(frozen=True)
class PlotInputs:
    """A result, its classification and the choices made for one plot of it."""

    result: HomophilyInfluenceEstimates
    signs: pd.DataFrame
    attribute: Any
    effect: str | None
    wave: int | None
    alpha: float
    adjusted: bool

    @property
    def rule(self) -> str:
        """How an effect counts as found."""
        return rule(self.alpha, self.adjusted)


def rule(alpha: float, adjusted: bool) -> str:
    """Say how an effect counts as found."""
    return f"{'q' if adjusted else 'p'} ≤ {alpha:g}"


def clearest(table: pd.DataFrame, effect: str) -> pd.DataFrame:
    """Return one effect's tests that could be run, by attribute, the clearest first."""
    tested = table[(table["effect"] == effect) & table["pvalue"].notna()]
    return tested.set_index("attribute").sort_values("pvalue", kind="stable")


@dataclass(frozen=True)
class NullOfTest:
    """A test's gain among its replicates; without a `null`, `outcome` says why there is none."""

    outcome: str
    gain: float
    null: Floats | None
    statistic: str

    def critical(self, alpha: float) -> tuple[float, float]:
        """Return the gains beyond which p is at most `alpha`."""
        assert self.null is not None
        return -critical_value(-self.null, alpha / 2), critical_value(self.null, alpha / 2)


def null_of(
    result: HomophilyInfluenceEstimates, attribute: Any, effect: str, wave: int | None
) -> NullOfTest:
    """Pick one test."""
    rows, replicates = result._rows(wave)
    column = 2 * result._variables.order.index(attribute) + EFFECTS.index(effect)
    pvalue, gain, changes = (rows[name].iat[column] for name in ("pvalue", "gain", "changes"))
    is_exposure = effect == "influence" and result.settings["influence_null"] == "exposure"
    statistic = "Gain in agreement with friends" if is_exposure else "Gain in χ² autocorrelation"
    if np.isnan(pvalue) or changes == 0:
        why = "too little to compare" if changes else "nothing changed"
        return NullOfTest("not observed" if np.isnan(gain) else why, gain, None, statistic)
    return NullOfTest(stated_pvalue(pvalue), gain, replicates[:, column], statistic)


def _effects(view: PlotInputs, ax: Axes) -> None:
    scores = view.result._rows(view.wave).table["z"].to_numpy().reshape(-1, 2)
    is_whole = ~np.isnan(scores).any(axis=1)
    scores, signs = scores[is_whole], view.signs[is_whole]
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    for verdict, (colour, marker) in LOOKS.items():
        if (shown := (signs["verdict"] == verdict).to_numpy()).any():
            ax.scatter(*scores[shown].T, 36, colour, marker=marker, label=verdict, zorder=3)
    ax.margins(0.2)
    furthest = np.argsort(-np.abs(scores).max(axis=1))[:_MOST_NAMED]
    label_points(ax, signs.index[furthest], scores[furthest])
    ax.set(xlabel="Homophily, in SDs above chance", ylabel="Influence, in SDs above chance")
    ax.set_title(f"Effects found at {view.rule}{_left_out(is_whole)}")
    if is_whole.any():
        ax.legend(handletextpad=0.1, loc="upper left", bbox_to_anchor=(1, 1), borderaxespad=0)


def _left_out(is_whole: Mask) -> str:
    number = int((~is_whole).sum())
    return f"\n(without {count(number, 'attribute')} that lacked a test)" if number else ""


def _forest(view: PlotInputs, ax: Axes) -> None:
    if not view.result._is_adjusted:
        raise DataError(
            "The paper's tests estimate no sizes; use the default method for this plot."
        )
    if view.effect is not None:
        _intervals(view, ax, view.effect)
        return
    # The two effects have different units, so each gets a panel inside the axes.
    ax.set_axis_off()
    heights = (
        view.result._rows(view.wave).table.groupby("effect")["pvalue"].count().clip(1, MOST_ROWS)
    )
    upper, lower = 0.68 * (heights + 1) / (heights + 1).sum()
    _intervals(view, ax.inset_axes((0, 1 - upper, 1, upper)), "homophily")
    _intervals(view, ax.inset_axes((0, 0, 1, lower)), "influence")


def _intervals(view: PlotInputs, ax: Axes, effect: str) -> None:
    table = clearest(view.result._rows(view.wave).table, effect)
    title = effect.capitalize()
    if table.empty:
        ax.set(xticks=[], yticks=[])
        ax.set_title(f"{title} could not be tested")
        return
    if len(table) > MOST_ROWS:
        title += f", the clearest {MOST_ROWS} of {len(table):,}"
    table = table.head(MOST_ROWS)
    sizes, labels = table[["estimate", "low", "high"]], list(table.index)
    if effect == "homophily":
        units = [view.result._units[name] or 1 for name in table.index]
        labels = [
            name if unit == 1 else f"{name} (per {unit:g})"
            for name, unit in zip(labels, units, strict=True)
        ]
        sizes = np.exp(sizes.mul(units, axis=0).clip(-7, 7))
        ax.set_xscale("log")
        decades = np.ptp(np.log10(np.append(sizes, 1)))
        marks = (1, 1.2, 1.5, 2, 3, 5, 8) if decades < 1 else (1, 2, 5) if decades < 3 else (1,)
        ax.xaxis.set_major_locator(LogLocator(subs=marks))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
        ax.set_xlabel("Odds of a tie, if the same or per point closer")
    else:
        ax.set_xlabel("Change per point in the friends' mean")
    rows, colour = label_rows(ax, labels), LOOKS[effect][0]
    ax.axvline(1 if effect == "homophily" else 0, color=style.GREY, linewidth=0.8)
    is_found = view.signs[effect].loc[table.index].to_numpy() != 0
    ax.hlines(rows, sizes["low"], sizes["high"], color=colour)
    ax.scatter(
        sizes["estimate"],
        rows,
        36,
        np.where(is_found, colour, "white"),
        edgecolors=colour,
        zorder=3,
    )
    ax.set_title(f"{title}\n95% intervals, filled if {view.rule}")


def _null(view: PlotInputs, ax: Axes) -> None:
    effect = view.effect or "homophily"
    test = null_of(view.result, view.attribute, effect, view.wave)
    ax.set_title(f"{effect.capitalize()} in {style.plain(view.attribute, most=20)}: {test.outcome}")
    if test.null is None:
        ax.set(xticks=[], yticks=[])
        return
    draw_null(
        ax,
        test.null,
        test.gain,
        critical=test.critical(view.alpha),
        critical_label=f"Needed for p ≤ {view.alpha:g}",
        xlabel=test.statistic,
        replicates="null quantiles"
        if view.result._is_adjusted and effect == "homophily"
        else "replicates",
    )


def _decomposition(view: PlotInputs, ax: Axes) -> None:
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


def _counts(view: PlotInputs, ax: Axes) -> None:
    pvalues = view.result._rows(view.wave).table["pvalue"].to_numpy().reshape(-1, 2)
    is_whole = ~np.isnan(pvalues).any(axis=1)
    grid = [["both", "influence"], ["homophily", "neither"]]
    for y, row in enumerate(grid):
        for x, verdict in enumerate(row):
            ax.bar(x, 0.94, 0.96, y - 0.47, color=LOOKS[verdict][0], alpha=0.35)
            number = (view.signs["verdict"][is_whole] == verdict).sum()
            ax.text(x, y, f"{number:,}", ha="center", va="center", fontsize=style.font_size(18))
    ax.set_xticks([0, 1], ["Homophily", "No homophily"])
    ax.set_yticks([0, 1], ["Influence", "No influence"])
    ax.set(ylim=(1.5, -0.5), frame_on=False)
    ax.tick_params(length=0)
    ax.set_title(f"Number of attributes, at {view.rule}{_left_out(is_whole)}")


VIEWS: dict[str, Callable[[PlotInputs, Axes], None]] = {
    "effects": _effects,
    "forest": _forest,
    "null": _null,
    "decomposition": _decomposition,
    "counts": _counts,
}


def draw_power(ax: Axes, table: pd.DataFrame, against: str, alpha: float) -> None:
    """Draw each test's power to find its own effect, and its rate of false alarms."""
    for effect in ("homophily", "influence"):
        colour, marker = LOOKS[effect]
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
