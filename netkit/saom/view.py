"""The live view of a fitted actor-oriented model."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from scipy import sparse

from netkit.core.base.arrays import Floats
from netkit.core.base.text import stated_pvalue
from netkit.drawing import style
from netkit.drawing.live.charts import Chart, parted
from netkit.drawing.live.columns import ATTRIBUTE, MEASURE, Column, key_of, result_column
from netkit.drawing.live.controls import alpha_slider, menu, wave_slider
from netkit.drawing.live.view import View, degree_name
from netkit.saom.model.specification import TIES
from netkit.saom.plots import spread_places
from netkit.saom.result import SaomFit
from netkit.saom.wording import odds

_ODDS, _PREFERENCES, _FRIENDS = "odds ratios", "preferences", "friends' mean"
# More rows, lines or ticks than these could not be told apart in the view's small charts.
_MOST_ROWS, _MOST_LINES, _MOST_TICKS = 20, 5, 11


class SaomView(View):
    """α sets the intervals and the verdicts; nothing is fitted again."""

    result: SaomFit

    def __init__(self, result: SaomFit) -> None:
        self.result, self.data = result, result._model.panel
        self._only = next(iter(result.behavior), None)  # if there is no menu to choose from
        self.controls = {"alpha": alpha_slider()}
        if len(result.behavior) > 1:
            self.controls["behavior"] = menu("Behaviour", list(result.behavior))
        self.controls["wave"] = wave_slider(self.data.n_waves, 1, "Network at wave")
        if result.behavior:
            self.controls["view"] = menu("Show", [_ODDS, _PREFERENCES, _FRIENDS])

    def sentence(self, alpha: float) -> str:
        return f"At α = {alpha:g}: {self.result.summary(alpha=alpha)}"

    def picture(self, alpha: float, wave: int, behavior: str | None = None) -> Figure:
        name = self._chosen(behavior)
        figure, axes = style.new_figure(1 if name is None else 2, 2, height=3.2)
        colour = self._colouring(behavior)
        column = None if colour is None else self.result._model.variables.column(colour)
        self.result._model.panel.plot(axes[0], color=column, wave=wave)
        self.result.plot(axes[1], alpha=alpha)
        for ax, kind in zip(axes[2:], ("selection", "influence"), strict=False):
            self.result.plot(ax, kind=kind, behavior=name)
        return figure

    def wave_index(self, wave: int) -> int:
        return wave - 1

    def look(self, behavior: str | None = None) -> dict[str, Any]:
        colour = self._colouring(behavior)
        size = {"size": key_of(MEASURE, degree_name(self.networks[0]))}
        return size if colour is None else size | {"colour": key_of(ATTRIBUTE, colour)}

    def numbers(self) -> list[Callable[..., list[Column]]]:
        return [self._columns] if self.result.behavior else []

    def shown_charts(self, view: str = _ODDS, behavior: str | None = None) -> list[str]:
        if view != _PREFERENCES:
            return [view]
        # Without any effect of the behaviour on ties, every line of selection would lie at 1.
        is_selected = self.result.selection_table(self._chosen(behavior)).to_numpy().any()
        return ["selection", "influence"] if is_selected else ["influence"]

    def charts(self) -> dict[str, Callable[..., Chart]]:
        charts: dict[str, Callable[..., Chart]] = {_ODDS: self._odds_ratios}
        if self.result.behavior:
            charts["selection"], charts["influence"] = self._selection, self._influence
            charts[_FRIENDS] = self._people
        return charts

    def _chosen(self, behavior: str | None) -> Any:
        return self._only if behavior is None else behavior

    def _colouring(self, behavior: str | None) -> str | None:
        """Name the behaviour or, in a model of ties alone, the first attribute that it uses."""
        attributes = set(map(str, self.networks[0].nodes))
        used = (e.covariate for e in self.result._model.effects if e.covariate in attributes)
        return self._chosen(behavior) if self.result.behavior else next(used, None)

    def _among_friends(self, behavior: str | None, wave: int) -> tuple[Floats, Floats]:
        """Return everyone's value as the model codes it, and the mean of those whom they name."""
        own = self.result._model.behaviours[self._chosen(behavior)].values[wave - 1]
        senders, receivers = sparse.coo_array(self.networks[wave - 1].adjacency).coords
        friends = pd.Series(own[receivers]).groupby(senders).mean().reindex(range(len(own)))
        return own, friends.to_numpy()

    def _columns(self, wave: int, behavior: str | None = None) -> list[Column]:
        return [result_column("friends' mean", self._among_friends(behavior, wave)[1])]

    def _people(self, wave: int, behavior: str | None = None) -> Chart:
        own, friends = self._among_friends(behavior, wave)
        behaviour = self.result._model.behaviours[self._chosen(behavior)]
        title = f"People and their friends: {style.shortened(behaviour.name)}, wave {wave}"
        chart = Chart(title, "Friends' mean", "Own value").nodes(friends, parted(own))
        levels = behaviour.scale[spread_places(len(behaviour.scale), _MOST_TICKS)]
        labels = {level: behaviour.label(level) for level in levels}
        return chart.ticks("x", labels).ticks("y", labels)

    def _odds_ratios(self, alpha: float, behavior: str | None = None) -> Chart:
        table = self.result.odds_ratios(alpha=alpha)
        variables = self.result._model.table["variable"][table.index]
        table = table[variables.isin([TIES, self._chosen(behavior)])]
        if table.empty:
            chart = Chart("The model has only rates and tendencies, and so no odds ratios")
            return chart.ticks("x", {}).ticks("y", {})
        title = f"Odds ratios with {100 * (1 - alpha):g}% intervals"
        if len(table) > _MOST_ROWS:
            title += f", the clearest {_MOST_ROWS} of {len(table)}"
            table = table[table["pvalue"].fillna(2).rank(method="first") <= _MOST_ROWS]
        # A held effect has no interval, and its value may be so large as to squeeze the others.
        is_held = table["low"].isna().to_numpy()
        names = [name.removeprefix(f"{TIES}: ") for name in table.index]
        chart = Chart(title, "Times the odds (hollow: may be 1); point at a dot")
        chart.rows(f"(held) {n}" if held else n for n, held in zip(names, is_held, strict=True))
        rows, table = np.flatnonzero(~is_held), table[~is_held]
        ratio, low, high = (_logs(table[name]) for name in ("odds_ratio", "low", "high"))
        chart.rule("x", 0, style.GREY).odds_ticks("x", np.append(low, high))
        chart.segments(low, rows, high, rows, style.BLUE)
        tips = [
            f"{odds(row.odds_ratio)} times the odds {row.meaning} ({stated_pvalue(row.pvalue)})"
            for row in table.itertuples()
        ]
        colours = np.where(table["pvalue"] <= alpha, style.BLUE, "white")
        return chart.dots(ratio, rows, colours, tips=tips)

    def _selection(self, behavior: str | None = None) -> Chart:
        name = self._chosen(behavior)
        chart = Chart(
            "Selection: the odds, against someone like oneself",
            f"The other person's {style.shortened(name)}",
            "Times the odds",
        )
        return _with_lines(chart, self.result.selection_table(name), "own", "naming someone at")

    def _influence(self, behavior: str | None = None) -> Chart:
        name = self._chosen(behavior)
        chart = Chart(
            "Influence: the odds, against the friends' value",
            f"One's own {style.shortened(name)}",
            "Times the odds",
        )
        return _with_lines(chart, self.result.influence_table(name), "friends'", "choosing")


def _with_lines(chart: Chart, table: pd.DataFrame, whose: str, choice: str) -> Chart:
    """Add a line for each row of log odds, through odds of 1 at the row's own value."""
    size, labels = len(table), [style.shortened(label, most=12) for label in table.index]
    against = table.to_numpy() - np.diag(table)[:, None]
    places, rows = np.arange(size), spread_places(size, _MOST_LINES)
    for row in rows:
        colour = to_hex(colormaps[style.SEQUENTIAL](0.85 * row / (size - 1)))
        tips = [
            f"With {whose} value {labels[row]}: {odds(np.exp(value))} times the odds of {choice} "
            f"{label}"
            for label, value in zip(labels, against[row], strict=True)
        ]
        chart.curve(places, against[row], colour)
        chart.dots(places, against[row], [colour] * size, tips=tips)
        chart.key(f"{whose} value {labels[row]}" if row == 0 else labels[row], colour)
    chart.ticks("x", {place: labels[place] for place in spread_places(size, _MOST_TICKS)})
    return chart.rule("y", 0, style.GREY).odds_ticks("y", against[rows])


def _logs(ratios: pd.Series) -> Floats:
    """Take logs that stay finite, also of a ratio that has overflowed or become 0."""
    return np.log(ratios.to_numpy(float).clip(np.finfo(float).tiny, np.finfo(float).max))
