"""The live view of a fitted ERGM and its influential nodes."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from netkit.core.base.text import format_number
from netkit.core.stats.resampling import critical_value
from netkit.drawing import style
from netkit.drawing.live.charts import Chart, interval_chart, null_chart
from netkit.drawing.live.columns import RESULT, Column, flag_column, key_of, result_column
from netkit.drawing.live.controls import alpha_slider, menu, slider
from netkit.drawing.live.view import View
from netkit.ergm.outliers.result import OutlierResult
from netkit.ergm.outliers.runner import find_outliers
from netkit.ergm.outliers.unexpected_ties import least_expected
from netkit.ergm.profile import LAMBDAS
from netkit.ergm.result import ErgmFit
from netkit.ergm.runner import refit
from netkit.ergm.terms.registry import check_lambda

_TIES = "unexpected ties"
_CHARTS = {
    "overview": ["degree", "estimates"],
    _TIES: ["counts", "degree"],
    "the test": ["ranking", "null"],
}
# Enough for a first look, and quick enough for a slider.
_QUICK_SIMULATIONS, _QUICK_SIZE = 99, 300
_MOST_ROWS = 10


class ErgmView(View):
    """Each λ is fitted, from the given estimates, when it is first chosen; α marks the nodes."""

    result: ErgmFit | OutlierResult

    def __init__(self, result: ErgmFit | OutlierResult) -> None:
        self.result = result
        self._fit = result.fit if isinstance(result, OutlierResult) else result
        self.data = self._fit._specification.network
        statistics = self._fit._specification.model.statistics
        own = next((round(each.lam, 3) for each in statistics if each.lam is not None), None)
        self._own_lam = own
        is_tested = isinstance(result, OutlierResult) and result.pvalue is not None
        self._outliers: dict[float | None, Any] = {
            own: result if is_tested else self._tested(self._fit)
        }
        # A result that was saved without the test of the counts has nothing to show of them.
        self._has_counts = self._outliers[own]._verdicts is not None
        views = [name for name in _CHARTS if self._has_counts or name != _TIES]
        self.controls = {"alpha": alpha_slider(), "view": menu("Show", views)}
        if own is not None:
            lams = slider("λ", LAMBDAS, own, check=check_lambda).on_demand()
            self.controls = {"lam": lams, **self.controls}

    def _tested(self, fit: ErgmFit) -> OutlierResult:
        """Measure the nodes as the given result did, as far as that is quick."""
        given = self.result.settings if isinstance(self.result, OutlierResult) else {}
        return find_outliers(
            fit,
            measures=given.get("tested") or "mdmvp",
            n_resamples=_QUICK_SIMULATIONS,
            maximum=given.get("maximum", "auto"),
            effective_size=given.get("effective_size", _QUICK_SIZE),
            rng=self.result.seed,
            progress=False,
        )

    def _outliers_at(self, lam: float | None) -> OutlierResult:
        if lam not in self._outliers:
            assert lam is not None
            self._outliers[lam] = self._tested(refit(self._fit, lam=lam))
        return self._outliers[lam]

    def result_at(self, lam: float | None = None) -> ErgmFit | OutlierResult:
        if lam == self._own_lam:
            return self.result
        outliers = self._outliers_at(lam)
        return outliers if isinstance(self.result, OutlierResult) else outliers.fit

    def sentence(self, alpha: float, lam: float | None = None) -> str:
        outliers = self._outliers_at(lam)
        at = f"α = {alpha:g}" if lam is None else f"λ = {lam:g} and α = {alpha:g}"
        # A refit for each position of the α slider would take far longer than the analysis did.
        return f"At {at}: {outliers._findings(alpha, may_refit=False).summary()}"

    def picture(self, alpha: float, lam: float | None = None) -> Figure:
        outliers = self._outliers_at(lam)
        figure, axes = style.new_figure(2, 2, height=3.2)
        outliers.fit.plot(axes[0], alpha=alpha)
        kinds = ("network", "ranking", "counts" if self._has_counts else "null")
        for ax, kind in zip(axes[1:], kinds, strict=True):
            outliers.plot(ax, kind=kind, alpha=alpha)
        return figure

    def look(self, lam: float | None = None) -> dict[str, Any]:
        lead = key_of(RESULT, self._outliers_at(lam)._lead)
        flagged = self.networks[0].ids.get_indexer(self._outliers_at(lam).flagged())
        named = pd.unique(np.append(flagged, self._influence(lam).nlargest(4).index))[:4]
        return {"colour": key_of(RESULT, "verdict"), "size": lead, "order": lead, "named": named}

    def numbers(self) -> list[Callable[..., list[Column]]]:
        return [self._verdicts, self._measures]

    def shown_charts(self, view: str) -> list[str]:
        return _CHARTS[view]

    def charts(self) -> dict[str, Callable[..., Chart]]:
        charts: dict[str, Callable[..., Chart]] = {
            "degree": self._against_degree,
            "estimates": self._estimates,
            "ranking": self._ranking,
            "null": self._null,
        }
        return charts | {"counts": self._counts} if self._has_counts else charts

    def _table(self, lam: float | None) -> pd.DataFrame:
        table = self._outliers_at(lam)._table
        if lam == self._own_lam and isinstance(self.result, OutlierResult):
            table = table.join(self.result._table.drop(columns=table.columns, errors="ignore"))
        return table.reindex(self.networks[0].ids)

    def _influence(self, lam: float | None) -> pd.Series:
        """Return the tested measure, by position in the network."""
        return self._table(lam)[self._outliers_at(lam)._lead].reset_index(drop=True)

    def _verdicts(self, alpha: float, lam: float | None = None) -> list[Column]:
        unusual = f"unusual at α = {alpha:g}"
        pvalues = self._outliers_at(lam)._judged().pvalues.reindex(self.networks[0].ids)
        labels = np.select([pvalues <= alpha, pvalues > alpha], [unusual, "not unusual"], "")
        return [flag_column("verdict", labels, {unusual: style.RED, "not unusual": style.BLUE})]

    def _measures(self, lam: float | None = None) -> list[Column]:
        return [result_column(name, values) for name, values in self._table(lam).items()]

    def _against_degree(self, lam: float | None = None) -> Chart:
        network, influence = self.networks[0], self._influence(lam)
        degrees = network.adjacency.sum(axis=1) + network.directed * network.adjacency.sum(axis=0)
        name = str(influence.name).upper()
        return Chart("Influence on the fit against degree", "Ties", name).nodes(degrees, influence)

    def _estimates(self, alpha: float, lam: float | None = None) -> Chart:
        fit = self._outliers_at(lam).fit
        table = fit._intervals(alpha).dropna(subset="low").rename(index=fit._labels)
        title = f"Estimates with {100 * (1 - alpha):g}% intervals"
        if len(table) > _MOST_ROWS:
            title += f", {_MOST_ROWS} of {len(table)}"
            table = table[table["pvalue"].fillna(2).rank(method="first") <= _MOST_ROWS]
        is_clear = (table["low"] > 0) | (table["high"] < 0)
        return interval_chart(title, table, is_clear, "Log odds per unit")

    def _ranking(self, lam: float | None = None) -> Chart:
        top = self._influence(lam).dropna().nlargest(_MOST_ROWS)
        rows = np.arange(len(top))
        chart = Chart("Most influential", str(top.name).upper()).rows(
            self.networks[0].ids[top.index]
        )
        return chart.segments(0, rows, top, rows, style.GREY).nodes(top, rows, top.index)

    def _counts(self, lam: float | None = None) -> Chart:
        table = least_expected(self._outliers_at(lam).tie_counts())
        table = table[~table.index.get_level_values(0).duplicated()].head(_MOST_ROWS)
        rows, scores = np.arange(len(table)), table["score"].to_numpy()
        places = self.networks[0].ids.get_indexer(table.index.get_level_values(0))
        chart = Chart("The least expected ties", "Observed less expected, in SDs")
        chart.rows([f"{node}: {name}" for node, name in table.index])
        return chart.segments(0, rows, scores, rows, style.GREY).nodes(scores, rows, places)

    def _null(self, alpha: float, lam: float | None = None) -> Chart:
        outliers = self._outliers_at(lam)
        assert outliers._maxima is not None and outliers.pvalue is not None
        observed, null = outliers._maxima[0], outliers._maxima[1:]
        title = f"The test of influence alone: p = {format_number(outliers.pvalue)}"
        needed = f"needed for α = {alpha:g}"
        return null_chart(
            title, null, observed, [critical_value(null, alpha)], needed, outliers._maxima_label
        )
