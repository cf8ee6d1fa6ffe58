"""The live view of a timing test."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from netkit.drawing import style
from netkit.drawing.live.charts import Chart
from netkit.drawing.live.columns import RESULT, Column, flag_column, key_of, result_column
from netkit.drawing.live.controls import Control, alpha_slider
from netkit.drawing.live.view import View
from netkit.pif.timing.plots import delay_label
from netkit.pif.timing.result import TimingResult

_MOST_RANKED, _MOST_TICKS = 10, 5
_CREDITED, _VERDICT = "credited by times", "clear by times"


class TimingView(View):
    """The window moves the share and the people. The overall p-value stays as it was."""

    result: TimingResult

    def __init__(self, result: TimingResult) -> None:
        self.result, self.data = result, result._activity
        names = result._names()
        self._values: list[Any] = names if result._are_dates else result._windows.tolist()
        options = dict(zip(names, self._values, strict=True))
        window = Control("Window", "slider", options, self._values[result._chosen])
        self.controls = {"window": window, "alpha": alpha_slider()}

    def at_window(self, window: Any) -> TimingResult:
        """Return the result with the share and the people of one of the slider's values."""
        return self.result._at(self._values.index(window))

    def sentence(self, alpha: float, window: Any) -> str:  # type: ignore[override]
        return self.at_window(window).summary(alpha=alpha)

    def picture(self, alpha: float, window: Any) -> Figure:  # type: ignore[override]
        return self.at_window(window).plot_overview(alpha=alpha)

    def look(self, alpha: float, window: Any) -> dict[str, Any]:  # type: ignore[override]
        credited, flagged = key_of(RESULT, _CREDITED), self.at_window(window)._flagged(alpha)
        named = self.networks[0].ids.get_indexer(flagged[:4])
        colour = key_of(RESULT, _VERDICT)
        return {"colour": colour, "size": credited, "order": credited, "named": named}

    def numbers(self) -> list[Callable[..., list[Column]]]:
        return [self._verdicts, self._estimates]

    def charts(self) -> dict[str, Callable[..., Chart]]:
        return {"delay": self._delay, "credited": self._credited}

    def _verdicts(self, alpha: float, window: Any) -> list[Column]:
        flagged = self.at_window(window)._flagged(alpha)
        clear, unclear = f"q ≤ {alpha:g}", "not clear"
        labels = np.where(self.networks[0].ids.isin(flagged), clear, unclear)
        return [flag_column(_VERDICT, labels, {clear: style.RED, unclear: style.BLUE})]

    def _estimates(self, window: Any) -> list[Column]:
        table = self.at_window(window).to_frame()
        return [
            result_column(_CREDITED, table["credited"].clip(lower=0)),
            result_column("qvalue by times", table["qvalue"]),
        ]

    def _delay(self, window: Any) -> Chart:
        result, names = self.at_window(window), self.result._names()
        percent, steps = 100 * result.curve(), np.arange(len(names))
        chart = Chart(
            "How soon followers come after a peer", delay_label(result), "Excess, % of events"
        )
        chart.rule("y", 0, style.GREY).segments(
            steps, percent["low"], steps, percent["high"], style.GREY
        )
        chart.curve(steps, percent["share"], style.BLUE).key("95% interval", style.GREY, "line")
        colours = np.where(steps == result._chosen, style.RED, style.BLUE)
        chart.dots(steps, percent["share"], colours)
        every = -(-len(names) // _MOST_TICKS)
        return chart.ticks("x", {step: names[step] for step in steps[::every]})

    def _credited(self, window: Any) -> Chart:
        top = self.at_window(window).to_frame()["credited"].nlargest(_MOST_RANKED)
        places, rows = self.networks[0].ids.get_indexer(top.index), np.arange(len(top))
        chart = Chart("Most credited people", "Followers' events credited by their times")
        return (
            chart.segments(0, rows, top, rows, style.GREY).rows(top.index).nodes(top, rows, places)
        )
