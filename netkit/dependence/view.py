"""The live view of a dependence test."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from netkit.core.base.arrays import Floats
from netkit.core.base.text import format_number
from netkit.dependence import plots
from netkit.dependence.estimates import evenly_spaced
from netkit.dependence.result import DependenceResult
from netkit.dependence.scores import normal_scores, score_columns
from netkit.drawing import style
from netkit.drawing.live.charts import Chart, null_chart
from netkit.drawing.live.columns import ATTRIBUTE, RESULT, Column, key_of, result_column
from netkit.drawing.live.controls import alpha_slider, menu, slider
from netkit.drawing.live.view import View

_OVERVIEW, _DETAIL, _EVIDENCE = "overview", "position in detail", "evidence"
_MOST_PIXELS, _MOST_DIMENSIONS = 80, 30


class DependenceView(View):
    """t and α pick among what the test has already worked out; no shuffle is repeated."""

    result: DependenceResult

    def __init__(self, result: DependenceResult) -> None:
        self.result, self.data = result, result._network
        self._times = list(result._slices)
        self.controls = {
            "alpha": alpha_slider(),
            "view": menu("Show", [_OVERVIEW, _DETAIL, _EVIDENCE]),
        }
        if len(self._times) > 1:
            self.controls = {
                "t": slider("Diffusion time t", self._times, result.t),
                **self.controls,
            }

    def sentence(self, alpha: float, t: int | None = None) -> str:
        sentence = f"At α = {alpha:g}: {self.result.summary(alpha=alpha)}"
        if t is None:
            return sentence
        row = self.result._table.loc[t]
        return (
            f"{sentence} Shown: position at t = {t}, where the statistic is "
            f"{format_number(row['statistic'])}, and p = {format_number(row['pvalue_adjusted'])} "
            f"allowing for the choice among {len(self._times)} times."
        )

    def picture(self, alpha: float, view: str, t: int | None = None) -> Figure:
        kinds = plots.position_kinds if view == _DETAIL else plots.overview_kinds
        figure, axes = style.new_figure(2, 2, height=3.2)
        for ax, kind in zip(axes, kinds(self.result), strict=True):
            self.result.plot(ax, kind=kind, t=t, alpha=alpha)
        return figure

    def look(self) -> dict[str, Any]:
        contribution = key_of(RESULT, "contribution")
        attribute = next((key_of(ATTRIBUTE, name) for name in self.result.attributes), None)
        is_listed = any(column["key"] == attribute for column in self.waves[0]["columns"])
        colour = attribute if is_listed else contribution
        return {"colour": colour, "size": contribution, "order": contribution}

    def numbers(self) -> list[Callable[..., list[Column]]]:
        return [self._contributions, *([self._residuals] if self.result._pairing.controls else [])]

    def shown_charts(self, view: str) -> list[str]:
        has_map = self.result.local_correlations is not None
        return {
            _OVERVIEW: ["positions", "null"],
            _DETAIL: ["distances", "map" if has_map else "times"],
            _EVIDENCE: ["parts", "times"],
        }[view]

    def charts(self) -> dict[str, Callable[..., Chart]]:
        charts: dict[str, Callable[..., Chart]] = {
            "positions": self._positions,
            "null": self._null,
            "distances": self._distances,
            "parts": self._parts,
            "times": self._scores,
        }
        return charts | ({} if self.result.local_correlations is None else {"map": self._map})

    def _time(self, t: int | None) -> int | None:
        return self.result.t if t is None else t

    def _contributions(self, t: int | None = None) -> list[Column]:
        values = self.result._contributions_at(self._time(t))
        return [result_column("contribution", values, centred=True)]

    def _residuals(self) -> list[Column]:
        """Offer what the controls leave of each attribute that has one score, or two categories."""
        pairing, offered = self.result._pairing, []
        for name in pairing.values:
            columns, scores = score_columns(pairing.values[[name]], normal_scores)
            if len(columns) <= 2:
                which = "" if columns[-1].category is None else f" = {columns[-1].category}"
                left = pd.Series(pairing.residuals(scores)[:, -1], pairing.values.index)
                label = f"{name}{which}, beyond the controls"
                offered.append(
                    result_column(label, left.reindex(self.result._network.ids), centred=True)
                )
        return offered

    def _positions(self, t: int | None = None) -> Chart:
        t, positions = self._time(t), self.result._pairing.positions
        points = self._centred(t)
        spread = np.sqrt((points**2).sum(axis=1).mean()) or 1
        x, y = (_leading(points) @ self._plane / spread).T
        reach = 1.1 * max(np.abs(x).max(), np.abs(y).max()) or 1
        share = np.mean(x**2 + y**2)
        title = f"Positions{plots.at_time(t)}: {share:.0%} of their spread is in view"
        chart = Chart(title, "First direction", "Second direction").nodes(x, y, positions.nodes)
        return chart.span("x", -reach, reach).span("y", -reach, reach)

    def _centred(self, t: int | None) -> Floats:
        points = self.result._pairing.positions.coordinates(t)
        return points - points.mean(axis=0)

    @cached_property
    def _plane(self) -> Floats:
        """The two main directions at the result's own t; one plane for all t shows what fades."""
        points = _leading(self._centred(self.result.t))
        return np.linalg.eigh(points.T @ points)[1][:, [-1, -2]]

    def _null(self, alpha: float, t: int | None = None) -> Chart:
        result, t = self.result, self._time(t)
        draws, critical = plots.draws_and_critical_value(result, t, alpha)
        needed = f"needed for α = {alpha:g}"
        if len(self._times) > 1:
            needed += ", allowing for all t"
        return null_chart(
            plots.null_title(result, t),
            draws[1:],
            draws[0],
            [critical],
            needed,
            result._shuffled[0],
        )

    def _scores(self, alpha: float, t: int | None = None) -> Chart:
        scores, times = self.result._table["z"].to_numpy(), [time or 0 for time in self._times]
        colours = [style.RED if time == self._time(t) else style.BLUE for time in self._times]
        chart = Chart("Evidence for position at each time", "Diffusion time t", "SDs from chance")
        chart.rule("y", 0, style.GREY).curve(times, scores, style.BLUE).dots(times, scores, colours)
        chart.rule("y", plots.critical_score(self.result, alpha), style.DARK, dashed=True)
        return chart.key(f"needed for α = {alpha:g}", style.DARK, "dashes")

    def _parts(self, alpha: float) -> Chart:
        pvalues = self.result.parts["pvalue_adjusted"]
        rows, colours = np.arange(len(pvalues)), np.where(pvalues <= alpha, style.RED, style.GREY)
        title = f"Evidence by question: p = {format_number(self.result.pvalue)} in all"
        chart = Chart(title, "Adjusted p-value").rows(pvalues.index)
        chart.bars(0, rows - 0.25, -np.log10(pvalues), rows + 0.25, list(colours))
        chart.rule("x", -np.log10(alpha), style.DARK, dashed=True)
        chart.ticks("x", {power: f"{10.0**-power:g}" for power in range(7)})
        return chart.key(f"α = {alpha:g}", style.DARK, "dashes")

    def _distances(self, t: int | None = None) -> Chart:
        distances = plots.ordered_distances(self.result, self._time(t), _MOST_PIXELS)
        title = f"Distances{plots.at_time(self._time(t))}: yellow is near, purple far"
        chart = Chart(title, "Nodes, similar ones together").ticks("x", {}).ticks("y", {})
        return chart.heat(distances[::-1], f"{style.SEQUENTIAL}_r", 1, 1)

    def _map(self, t: int | None = None) -> Chart:
        own = self.result._slices[self._time(t)]
        assert own.map_image is not None and own.map_shape and own.optimal_scale
        local = own.map_image[
            np.ix_(*(evenly_spaced(n, _MOST_PIXELS) for n in own.map_image.shape))
        ]
        largest = np.abs(local).max() or 1
        title = f"Local correlations{plots.at_time(self._time(t))}: darkest is ±{largest:.2f}"
        chart = Chart(
            title,
            "k nearest in the network",
            "l nearest in attribute" if self.result.attributes else "l nearest in second",
        )
        chart.heat(0.5 + local.T / (2 * largest), style.DIVERGING, *own.map_shape)
        return chart.dots(*own.optimal_scale, [style.YELLOW]).key("optimal scale", style.YELLOW)


def _leading(points: Floats) -> Floats:
    """Keep the same first coordinates at every t, though those that have faded are left out."""
    kept = points[:, :_MOST_DIMENSIONS]
    return np.pad(kept, ((0, 0), (0, _MOST_DIMENSIONS - kept.shape[1])))
