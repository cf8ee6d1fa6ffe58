"""The live view of data."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from netkit.core.data.containers import networks_of
from netkit.drawing.live.charts import Chart
from netkit.drawing.live.columns import ATTRIBUTE, MEASURE, key_of
from netkit.drawing.live.controls import wave_slider
from netkit.drawing.live.view import View, degree_name, measures
from netkit.drawing.style import new_figure
from netkit.overview.result import Description

_DEGREES = {"degree": "Ties", "indegree": "Ties received"}


class DescriptionView(View):
    """The network at each wave, beside the nodes' degrees."""

    result: Description

    def __init__(self, result: Description) -> None:
        self.result, self.data = result, result._data
        n_waves = len(networks_of(self.data))
        self.controls = {"wave": wave_slider(n_waves, 1)} if n_waves > 1 else {}
        self._degree = degree_name(self.networks[0])

    def sentence(self, wave: int = 1) -> str:
        if "wave" not in self.controls:
            return self.result.summary()
        shown = f" Shown: wave {wave}, with {self.networks[wave - 1].n_ties:,} ties."
        return self.result.summary() + shown

    def picture(self, wave: int = 1) -> Figure:
        figure, (ax,) = new_figure(height=4.4, width=7.2)
        self.result.plot(ax, wave=wave)
        return figure

    def wave_index(self, wave: int = 1) -> int:
        return wave - 1

    def look(self) -> dict[str, Any]:
        degree = key_of(MEASURE, self._degree)
        return {"colour": key_of(ATTRIBUTE, self.result.colour), "size": degree, "order": degree}

    def charts(self) -> dict[str, Callable[..., Chart]]:
        return {"degrees": self._degrees, "against": self._against}

    def _degrees(self, wave: int = 1) -> Chart:
        degrees = measures(self.networks[wave - 1])[self._degree]
        heights = degrees.groupby(degrees).cumcount() + 1
        chart = Chart("How many ties the nodes have", _DEGREES[self._degree], "Nodes")
        return chart.nodes(degrees, heights)

    def _against(self, wave: int = 1) -> Chart:
        table = measures(self.networks[wave - 1])
        if "outdegree" in table:
            chart = Chart("Sending against receiving", "Ties received", "Ties sent")
            return chart.nodes(table["indegree"], table["outdegree"])
        chart = Chart("How often a node's contacts are tied", "Ties", "Clustering")
        return chart.nodes(table["degree"], table["clustering"])
