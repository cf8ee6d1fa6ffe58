"""Small charts, described as marks for the browser to draw."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from netkit.core.base.arrays import Floats
from netkit.core.base.text import format_number
from netkit.drawing import style
from netkit.drawing.live.columns import ramp, rounded
from netkit.drawing.null_distribution import null_histogram

_LONGEST_LABEL = 26
_MOST_ODDS_TICKS = 6  # more would run together on a small chart


class Chart:
    """A title, two axes and marks. Each method adds a mark and returns the chart."""

    def __init__(self, title: str, x: str = "", y: str = "") -> None:
        self.content: dict[str, Any] = {
            "title": title,
            "x": {"label": x},
            "y": {"label": y},
            "marks": [],
            "key": [],
        }

    def _add(self, kind: str, numbers: Mapping[str, ArrayLike], **looks: Any) -> Self:
        arrays = np.broadcast_arrays(*(np.atleast_1d(values) for values in numbers.values()))
        columns = {name: rounded(values) for name, values in zip(numbers, arrays, strict=True)}
        self.content["marks"].append({"kind": kind, **columns, **looks})
        return self

    def key(self, label: str, colour: str, shape: str = "dot") -> Self:
        """Explain a colour; `shape` is "dot", "line" or "dashes"."""
        self.content["key"].append({"label": label, "colour": colour, "shape": shape})
        return self

    def span(self, axis: str, low: float, high: float) -> Self:
        """Fix an axis, which otherwise fits the marks."""
        self.content[axis]["span"] = [float(low), float(high)]
        return self

    def ticks(self, axis: str, labels: Mapping[float, object]) -> Self:
        """Put words at chosen places along an axis."""
        self.content[axis]["ticks"] = [
            [float(place), style.shortened(label, most=_LONGEST_LABEL)]
            for place, label in labels.items()
        ]
        return self

    def odds_ticks(self, axis: str, logs: ArrayLike) -> Self:
        """Mark round odds along an axis that holds `logs`, their natural logarithms, and 0."""
        decades = np.append(logs, 0) / np.log(10)
        low, high = decades.min(), decades.max()
        if high == low:
            places = [1.0]
        elif high - low < 1:  # within a power of ten, evenly spaced odds stay well apart
            places = MaxNLocator(_MOST_ODDS_TICKS - 2).tick_values(10**low, 10**high)
        else:
            stride = int(np.ceil((high - low) / _MOST_ODDS_TICKS))
            powers = range(int(low) // stride * stride - stride, int(high) + 1, stride)
            digits = (1, 2, 5) if 3 * (high - low) <= _MOST_ODDS_TICKS else (1,)
            places = [float(f"{digit}e{power}") for power in powers for digit in digits]
        return self.ticks(axis, {np.log(odds): f"{odds:g}" for odds in places if odds > 0})

    def rows(self, labels: Iterable[object]) -> Self:
        """Name the rows 0, 1, … from the top down."""
        named = dict(enumerate(labels))
        return self.ticks("y", named).span("y", max(len(named), 1) - 0.4, -0.6)  # type: ignore[arg-type]

    def nodes(self, x: ArrayLike, y: ArrayLike, which: ArrayLike | None = None) -> Self:
        """Add a linked dot for every node, or for those at the positions `which`."""
        nodes = np.arange(np.size(x)) if which is None else np.asarray(which)
        return self._add("nodes", {"x": x, "y": y}, node=nodes)

    def dots(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colours: Iterable[str],
        *,
        labels: Iterable[object] | None = None,
        chooses: str | None = None,
        tips: list[str] | None = None,
    ) -> Self:
        """Add dots. A click on one sets the control `chooses` to the option of its label.

        Pointing at a dot shows its text in `tips`, or else its label and its place.
        """
        names = None if labels is None else [str(label) for label in labels]
        looks = {"colour": list(map(str, colours)), "label": names, "tip": tips}
        return self._add("dots", {"x": x, "y": y}, **looks, chooses=chooses)

    def segments(
        self, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, colour: str
    ) -> Self:
        """Add straight lines."""
        return self._add("segments", {"x0": x0, "y0": y0, "x1": x1, "y1": y1}, colour=colour)

    def curve(self, x: ArrayLike, y: ArrayLike, colour: str) -> Self:
        """Join points in order."""
        x, y = np.asarray(x), np.asarray(y)
        return self.segments(x[:-1], y[:-1], x[1:], y[1:], colour)

    def bars(
        self, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, colour: str | list[str]
    ) -> Self:
        """Add rectangles, each by two opposite corners."""
        return self._add("bars", {"x0": x0, "y0": y0, "x1": x1, "y1": y1}, colour=colour)

    def rule(self, axis: str, place: float, colour: str, *, dashed: bool = False) -> Self:
        """Mark a place on an axis by a line across the chart."""
        if not np.isfinite(place):
            return self
        return self._add("rule", {axis: place}, colour=colour, dashed=dashed)

    def heat(self, shares: Floats, colours: str, width: float, height: float) -> Self:
        """Fill the chart with a grid of values from 0 to 1, its first row at the bottom.

        The grid spans cells 1 to `width` and 1 to `height`, however thinned it is.
        """
        levels = np.round(31 * np.nan_to_num(shares).clip(0, 1)).astype(int)
        self.content["marks"].append(
            {"kind": "heat", "levels": levels, "palette": ramp(colours, 32)}
        )
        return self.span("x", 0.5, width + 0.5).span("y", 0.5, height + 0.5)


def null_chart(
    title: str, null: Floats, observed: float, critical: Iterable[float], needed: str, x: str
) -> Chart:
    """Chart an observed value among its replicates, and the `critical` values that it `needed`."""
    counts, edges = null_histogram(null, observed)
    chart = Chart(title, x, "Replicates").bars(edges[:-1], 0, edges[1:], counts, style.GREY)
    chart.rule("x", observed, style.RED).key(
        f"observed, {format_number(observed)}", style.RED, "line"
    )
    for place in (places := [place for place in critical if np.isfinite(place)]):
        chart.rule("x", place, style.DARK, dashed=True)
    return chart.key(needed, style.DARK, "dashes") if places else chart


def interval_chart(title: str, table: pd.DataFrame, is_clear: ArrayLike, x: str) -> Chart:
    """Chart each row's `estimate`, filled if it `is_clear`, with its `low` and `high`."""
    rows = np.arange(len(table))
    chart = Chart(title, x).rows(table.index).rule("x", 0, style.GREY)
    chart.segments(table["low"], rows, table["high"], rows, style.BLUE)
    return chart.dots(table["estimate"], rows, np.where(is_clear, style.BLUE, "white"))


def parted(values: Floats) -> Floats:
    """Shift the values of a short scale a little, so that equal ones can each be pointed at."""
    levels = np.unique(values[~np.isnan(values)])
    if not 1 < len(levels) <= 12:
        return values
    shifts = np.arange(len(values)) * 0.618 % 1 - 0.5  # evenly spread, in any stretch of people
    return values + 0.4 * np.diff(levels).min() * shifts
