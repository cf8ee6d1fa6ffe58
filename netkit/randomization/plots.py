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
from netkit.randomization.tables import EFFECTS, SIZES

LOOKS = {
    "neither": (style.GREY, "o"),
    "homophily": (style.BLUE, "s"),
    "influence": (style.ORANGE, "^"),
    "both": (style.GREEN, "D"),
}
# As many names as fit in a figure of the usual size.
_MOST_NAMED, MOST_ROWS, MOST_NAMED_GROUPS = 8, 10, 40
# How a chart marks what `classify` calls `could_be_error`.
COULD_BE_ERROR = "† influence, unless the answers are unreliable"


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


def marked(signs: pd.DataFrame, effect: str = "influence") -> pd.Series:
    """Name each attribute, with a dagger if errors in the answers could produce its `effect`."""
    doubts = signs["could_be_error"] & (effect == "influence")
    return pd.Series(
        [f"{style.shortened(name, most=24)}{' †' * doubt}" for name, doubt in doubts.items()],
        signs.index,
    )


def footnote(signs: pd.DataFrame) -> str:
    """Explain the daggers in a line of its own, if there are any."""
    return f"\n{COULD_BE_ERROR}" if signs["could_be_error"].any() else ""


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
    label_points(ax, marked(signs).iloc[furthest], scores[furthest])
    ax.set_xlabel(f"Homophily, in SDs above chance{footnote(signs.iloc[furthest])}")
    ax.set_ylabel("Influence, in SDs above chance")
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
    signs = view.signs.loc[table.index]
    units = [view.result._units[name] or 1 if effect == "homophily" else 1 for name in table.index]
    labels = [
        name if unit == 1 else f"{name} (per {unit:g})"
        for name, unit in zip(marked(signs, effect), units, strict=True)
    ]
    sizes = _on_scale(ax, table[SIZES[:3]].mul(units, axis=0), effect)
    if effect == "influence":
        ax.set_xlabel(ax.get_xlabel() + footnote(signs))
    rows, colour = label_rows(ax, labels), LOOKS[effect][0]
    fills = np.where(signs[effect] != 0, colour, "white")
    ax.hlines(rows, sizes["low"], sizes["high"], color=colour)
    ax.scatter(sizes["estimate"], rows, 36, fills, edgecolors=colour, zorder=3)
    ax.set_title(f"{title}\n95% intervals, filled if {view.rule}")


def _on_scale(ax: Axes, sizes: pd.DataFrame, effect: str) -> pd.DataFrame:
    """Set up the axis for an effect's sizes, and return them in its units."""
    ax.axvline(1 if effect == "homophily" else 0, color=style.GREY, linewidth=0.8)
    if effect == "influence":
        ax.set_xlabel("Change per point in the friends' mean")
        return sizes
    odds = np.exp(sizes.clip(-7, 7))
    ax.set_xscale("log")
    decades = np.ptp(np.log10(np.append(odds, 1)))
    marks = (1, 1.2, 1.5, 2, 3, 5, 8) if decades < 1 else (1, 2, 5) if decades < 3 else (1,)
    ax.xaxis.set_major_locator(LogLocator(subs=marks))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.minorticks_off()
    ax.set_xlabel("Odds of a tie, if the same or per point closer")
    return odds


def _groups(view: PlotInputs, ax: Axes) -> None:
    effect, groups = view.effect or "homophily", view.result.by_group()
    if view.wave is not None:
        raise DataError("The groups' estimates are over all waves; leave out wave.")
    title = f"{effect.capitalize()} in {style.plain(view.attribute, most=20)}"
    groups, overall = (
        table[(table["attribute"] == view.attribute) & (table["effect"] == effect)]
        for table in (groups.sort_values("estimate", ascending=False), view.result.combined())
    )
    if groups.empty:
        ax.set(xticks=[], yticks=[])
        ax.set_title(f"{title} could not be tested")
        return
    unit = (view.result._units[view.attribute] or 1) if effect == "homophily" else 1
    sizes = _on_scale(ax, unit * pd.concat([groups[SIZES[:3]], overall[SIZES[:3]]]), effect)
    if unit != 1:
        ax.set_xlabel(f"Odds of a tie, per {unit:g} points closer")
    # The last row, set a little apart, is the overall estimate.
    n = len(groups)
    gap = max(1, n / MOST_NAMED_GROUPS)
    rows, colour = np.append(np.arange(n), n - 1 + 1.5 * gap), LOOKS[effect][0]
    labels = [style.plain(name, most=20) for name in groups["group"]] if gap == 1 else []
    ax.set_yticks([*rows[: len(labels)], rows[-1]], [*labels, "All"])
    ax.set_ylim(rows[-1] + gap, -gap)
    ax.hlines(rows, sizes["low"], sizes["high"], [colour] * n + [style.DARK], linewidth=1)
    areas = 40 / gap * groups["weight"] / groups["weight"].max()
    ax.scatter(sizes["estimate"][:-1], rows[:-1], areas, colour, marker="s", zorder=3)
    ax.scatter(sizes["estimate"][-1:], rows[-1:], 36, style.DARK, marker="D", zorder=3)
    spread = f", I² = {overall['i_squared'].iloc[0]:.0%}" if n > 1 else ""
    ax.set_title(f"{title}, by group\n95% intervals{spread}")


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
    if doubtful := view.signs["could_be_error"][is_whole].sum():
        ax.set_xlabel(f"Unreliable answers could explain the influence in {doubtful:,}")
    ax.tick_params(length=0)
    ax.set_title(f"Number of attributes, at {view.rule}{_left_out(is_whole)}")


VIEWS: dict[str, Callable[[PlotInputs, Axes], None]] = {
    "effects": _effects,
    "forest": _forest,
    "groups": _groups,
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
