"""The live view of an estimate of influence."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from netkit.core.base.errors import check_count
from netkit.drawing import style
from netkit.drawing.live.charts import Chart
from netkit.drawing.live.columns import RESULT, Column, flag_column, key_of, result_column
from netkit.drawing.live.controls import alpha_slider, slider
from netkit.drawing.live.view import View
from netkit.pif import wording
from netkit.pif.models import CANDIDATES
from netkit.pif.result import InfluenceResult
from netkit.pif.timing.view import TimingView

_MOST_RANKED = 10


class InfluenceView(View):
    """α marks people at once; each number of factors is fitted when it is first chosen.

    With times, it also has the parts and the slider of the timing test's view.
    """

    result: InfluenceResult

    def __init__(self, result: InfluenceResult) -> None:
        self.result, self.data = result, result._activity
        self.controls = {"alpha": alpha_slider()}
        self._timing = TimingView(result.timing) if result.timing else None
        if self._timing:
            self.controls = self._timing.controls
        if result.n_factors:
            factors = slider(
                "Factors",
                [1, 2, 3, *CANDIDATES],
                result.n_factors,
                check=lambda value: check_count("n_factors", value),
            )
            self.controls = {"n_factors": factors.on_demand(), **self.controls}

    def result_at(self, n_factors: int | None = None) -> InfluenceResult:
        return self.result._with_factors(n_factors, tested=True) if n_factors else self.result

    def sentence(self, alpha: float, n_factors: int | None = None, window: Any = None) -> str:
        result = self.result_at(n_factors)
        timing = self._timing.at_window(window) if self._timing else None
        return f"{result._title()}: {wording.summarize(result, timing, alpha)}"

    def picture(self, alpha: float, n_factors: int | None = None, window: Any = None) -> Figure:
        result = self.result_at(n_factors)
        if self._timing:
            result = replace(result, timing=self._timing.at_window(window))
        return result.plot_overview(alpha=alpha)

    def look(
        self, alpha: float = 0.05, n_factors: int | None = None, window: Any = None
    ) -> dict[str, Any]:
        result, credited = self.result_at(n_factors), key_of(RESULT, "credited")
        if self._timing and result.confounded:
            return self._timing.look(alpha, window)
        look = {"colour": key_of(RESULT, "stands out"), "size": credited}
        if result.confounded:  # nobody is ranked
            return look
        return look | {"order": credited, "named": self._most_credited(result)[:4]}

    def numbers(self) -> list[Callable[..., list[Column]]]:
        return [*(self._timing.numbers() if self._timing else ()), self._verdicts, self._estimates]

    def charts(self) -> dict[str, Callable[..., Chart]]:
        if self._timing:
            return {**self._timing.charts(), "evidence": self._evidence}
        return {"evidence": self._evidence, "adjustment": self._adjustment}

    def shown_charts(self, n_factors: int | None = None) -> list[str]:
        if not self._timing:
            return super().shown_charts()
        return ["delay", "credited" if self.result_at(n_factors).confounded else "evidence"]

    def _verdicts(self, alpha: float, n_factors: int | None = None) -> list[Column]:
        result = self.result_at(n_factors)
        if result.confounded or result.null_share is None:
            return []
        above, below = f"q > {alpha:g}", f"q ≤ {alpha:g}"
        labels = np.where(result.influence.index.isin(result._flagged(alpha)), below, above)
        labels = np.where(result.influence.isna(), "", labels)
        return [flag_column("stands out", labels, {below: style.RED, above: style.BLUE})]

    def _estimates(self, n_factors: int | None = None) -> list[Column]:
        table = self.result_at(n_factors)._table
        return [result_column(name, values) for name, values in table.items()]

    @staticmethod
    def _most_credited(result: InfluenceResult) -> np.ndarray:
        credited = result._table["credited"].reset_index(drop=True)
        return credited.dropna().nlargest(_MOST_RANKED).index.to_numpy()

    def _evidence(self, n_factors: int | None = None) -> Chart:
        result = self.result_at(n_factors)
        if result.confounded and (placebo := result._placebo) is not None:
            earlier, later = placebo.n_events * placebo.earlier, placebo.n_events * placebo.later
            title = "Each person against the placebo"
            chart = Chart(title, "Events credited in the earlier period", "In the later")
            return _with_diagonal(chart, earlier, later, "shared taste alone")
        places = self._most_credited(result)
        top, rows = result._table.iloc[places], np.arange(len(places))
        chart = Chart("Most credited people", "Followers' later events credited")
        if "reference" in top:
            usual = result._in_events("reference").iloc[places]
            chart.bars(0, rows - 0.35, usual, rows + 0.35, style.GREY)
            chart.key("95% of lookalikes", style.GREY)
        return chart.rows(top.index).nodes(top["credited"], rows, places)

    def _adjustment(self, n_factors: int | None = None) -> Chart:
        naive = self.result.unadjusted._table["credited"].to_numpy()
        adjusted = self.result_at(n_factors)._table["credited"].to_numpy()
        chart = Chart("What shared taste explains", "Events credited without adjustment", "With it")
        return _with_diagonal(chart, naive, adjusted, "nothing explained")


def _with_diagonal(chart: Chart, x: np.ndarray, y: np.ndarray, meaning: str) -> Chart:
    most = np.nanmax([x, y])
    return chart.segments(0, 0, most, most, style.GREY).key(meaning, style.GREY, "line").nodes(x, y)
