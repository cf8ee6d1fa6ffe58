"""The live view of the homophily and influence tests."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import sparse

from netkit.core.base.arrays import Floats
from netkit.drawing import style
from netkit.drawing.live.charts import Chart, interval_chart, null_chart, parted
from netkit.drawing.live.columns import ATTRIBUTE, RESULT, Column, key_of, result_column
from netkit.drawing.live.controls import alpha_slider, menu, switch, wave_slider
from netkit.drawing.live.view import View
from netkit.randomization import plots
from netkit.randomization.result import HomophilyInfluenceResult
from netkit.randomization.tables import EFFECTS

_OVERVIEW, _SIZES, _CHANCE = "overview", "sizes", "against chance"
# A saved page holds the charts of this many attributes, which keeps it to a few megabytes.
_MOST_READY = 12
# Lighter shades of the verdicts' colours, for an influence that could be error.
_PALE = {"influence": "#f3cf80", "both": "#8fd3c0"}
_TESTED = "value tested"


class RandomizationView(View):
    """α and the q-value switch reclassify the attributes; nothing is tested again."""

    result: HomophilyInfluenceResult

    def __init__(self, result: HomophilyInfluenceResult) -> None:
        self.result, self.data = result, result._panel
        self._classify = cache(result.classify)
        names, n_waves = result._variables.order, result._panel.n_waves
        steps = {f"{wave} to {wave + 1}": wave for wave in range(1, n_waves)}
        attribute = menu("Attribute", {str(name): name for name in names})
        clearest = result._overall.table.sort_values("pvalue", kind="stable")["attribute"].unique()
        attribute.value = clearest[0]
        views = [_OVERVIEW, _SIZES, _CHANCE] if result._is_adjusted else [_OVERVIEW, _CHANCE]
        self.controls = {
            "alpha": alpha_slider(),
            "adjusted": switch("Use q-values", True),
            "wave": menu("Waves", {"all": None, **steps}),
            "attribute": attribute.on_demand(*clearest[:_MOST_READY]),
            "shown_wave": wave_slider(n_waves, 1, "Network at wave"),
            "view": menu("Show", views),
        }

    def sentence(self, alpha: float, adjusted: bool, wave: int | None) -> str:
        return f"At α = {alpha:g}: {self.result.summary(alpha=alpha, adjusted=adjusted, wave=wave)}"

    def picture(self, alpha: float, adjusted: bool, wave: int | None, attribute: Any) -> Figure:
        figure, axes = style.new_figure(2, 2, height=3.2)
        plot = partial(self.result.plot, alpha=alpha, adjusted=adjusted, wave=wave)
        for place, effect in enumerate(EFFECTS):
            kind = "forest" if self.result._is_adjusted else ("effects", "counts")[place]
            plot(axes[place], kind=kind, effect=effect)
            plot(axes[2 + place], kind="null", attribute=attribute, effect=effect)
        return figure

    def wave_index(self, shown_wave: int) -> int:
        return shown_wave - 1

    def look(self, attribute: Any) -> dict[str, Any]:
        column = (ATTRIBUTE, attribute) if self._is_as_listed(attribute) else (RESULT, _TESTED)
        return {"colour": key_of(*column)}

    def _is_as_listed(self, attribute: Any) -> bool:
        """Say whether the node table has what was tested, which may be a group or a cut."""
        return attribute in self.networks[0].nodes and attribute not in self.result._variables.uncut

    def numbers(self) -> list[Callable[..., list[Column]]]:
        return [self._columns]

    def shown_charts(self, view: str) -> list[str]:
        if view == _OVERVIEW:
            return ["people", "effects"]
        return [f"{view} {effect}" for effect in EFFECTS]

    def charts(self) -> dict[str, Callable[..., Chart]]:
        kinds: dict[str, Callable[..., Chart]] = {_CHANCE: self._null}
        kinds |= {_SIZES: self._sizes} if self.result._is_adjusted else {}
        own: dict[str, Callable[..., Chart]] = {"people": self._people, "effects": self._effects}
        return own | {
            f"{view} {effect}": partial(chart, effect)
            for view, chart in kinds.items()
            for effect in EFFECTS
        }

    def _among_friends(self, attribute: Any, wave: int) -> tuple[Floats, Floats, bool]:
        """Return everyone's value, their friends' mean or share alike, and whether the latter."""
        variables = self.result._variables
        column = variables.names.index(attribute)
        own, is_nominal = variables.values(column)[wave - 1], variables.is_nominal(column)
        senders, receivers = sparse.coo_array(self.networks[wave - 1].adjacency).coords
        theirs = own[receivers]
        if is_nominal:
            theirs = np.where(np.isnan(theirs + own[senders]), np.nan, theirs == own[senders])
        friends = pd.Series(theirs).groupby(senders).mean().reindex(range(len(own)))
        return own, friends.to_numpy(), is_nominal

    def _columns(self, attribute: Any, shown_wave: int) -> list[Column]:
        own, friends, is_nominal = self._among_friends(attribute, shown_wave)
        if is_nominal:
            return [result_column("share of friends alike", friends)]
        mean = result_column("friends' mean", friends)
        return [mean] if self._is_as_listed(attribute) else [result_column(_TESTED, own), mean]

    def _people(self, attribute: Any, shown_wave: int) -> Chart:
        own, friends, is_nominal = self._among_friends(attribute, shown_wave)
        title = f"People and their friends: {style.shortened(attribute)}, wave {shown_wave}"
        if is_nominal:
            named = self.networks[shown_wave - 1].adjacency.sum(axis=1)
            return Chart(title, "Share of friends alike", "Friends").nodes(friends, parted(named))
        return Chart(title, "Friends' mean", "Own value").nodes(friends, parted(own))

    def _effects(self, alpha: float, adjusted: bool, wave: int | None) -> Chart:
        signs = self._classify(alpha=alpha, adjusted=adjusted, wave=wave)
        scores = self.result._rows(wave).table["z"].to_numpy().reshape(-1, 2)
        order = np.argsort(-np.nan_to_num(np.abs(scores)).max(axis=1), kind="stable")
        order = order[~np.isnan(scores[order]).all(axis=1)]
        signs, scores = signs.iloc[order], scores[order]
        title = f"Effects found at {plots.rule(alpha, adjusted)}; click on one"
        untested = " (0 if not tested)" if np.isnan(scores).any() else ""
        chart = Chart(title, f"Homophily, in SDs above chance{untested}", "Influence")
        chart.rule("x", 0, style.GREY).rule("y", 0, style.GREY)
        for verdict, (colour, _) in plots.LOOKS.items():
            chart.key(verdict, colour)
        looks = list(zip(signs["verdict"], signs["could_be_error"], strict=True))
        for verdict in sorted({verdict for verdict, doubtful in looks if doubtful}):
            chart.key(f"{verdict}, if answers are reliable", _PALE[verdict])
        colours = [_PALE[verdict] if pale else plots.LOOKS[verdict][0] for verdict, pale in looks]
        x, y = np.nan_to_num(scores).T
        return chart.dots(x, y, colours, labels=signs.index, chooses="attribute")

    def _sizes(self, effect: str, alpha: float, adjusted: bool, wave: int | None) -> Chart:
        signs = self._classify(alpha=alpha, adjusted=adjusted, wave=wave)
        table = plots.clearest(self.result._rows(wave).table, effect).head(plots.MOST_ROWS)
        title = f"{effect.capitalize()}: 95% intervals, filled if {plots.rule(alpha, adjusted)}"
        units = {
            "homophily": "Log odds of a tie, if the same or per point closer",
            "influence": "Change per point in the friends' mean",
        }
        signs = signs.loc[table.index]
        label = units[effect] + (plots.footnote(signs) if effect == "influence" else "")
        table = table.set_axis(plots.marked(signs, effect))
        return interval_chart(title, table, signs[effect] != 0, label)

    def _null(self, effect: str, alpha: float, wave: int | None, attribute: Any) -> Chart:
        test = plots.null_of(self.result, attribute, effect, wave)
        title = f"{effect.capitalize()} in {style.shortened(attribute, most=20)}: {test.outcome}"
        if test.null is None:
            return Chart(title)
        needed = f"needed for p ≤ {alpha:g}"
        return null_chart(title, test.null, test.gain, test.critical(alpha), needed, test.statistic)
