"""The views of unusual and influential nodes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from netkit.core.base.arrays import Floats
from netkit.core.base.text import format_number
from netkit.core.data.network import Network
from netkit.core.stats.resampling import critical_value
from netkit.drawing import style
from netkit.drawing.intervals import label_rows_in_words
from netkit.drawing.labels import label_points, label_rows
from netkit.drawing.network import draw_network
from netkit.drawing.null_distribution import draw_null
from netkit.ergm.outliers.unexpected_ties import least_expected
from netkit.ergm.outliers.verdict import SHARES
from netkit.ergm.wording import significant

_MOST_NAMED, _MOST_RANKED, _MOST_COUNTS = 4, 12, 7


@dataclass(frozen=True)
class PlotInputs:
    """What the plots draw: `table` has the measures, and `flagged` the ids to mark."""

    network: Network
    table: pd.DataFrame
    errors: pd.DataFrame
    measure: str
    against: str
    flagged: pd.Index
    counts: pd.DataFrame | None
    alpha: float
    shifts: pd.DataFrame | None
    unusual: pd.DataFrame
    maxima: Floats | None
    maxima_label: str

    @property
    def values(self) -> pd.Series:
        """The chosen measure."""
        return self.table[self.measure]

    def colours(self, ids: pd.Index) -> np.ndarray:
        """Red for unusual nodes, and blue for the rest."""
        return np.where(ids.isin(self.flagged), style.RED, style.BLUE)

    def key(self) -> str:
        """Explain the colours, if there are two."""
        return f" (red: unusual at α = {self.alpha:g})" if len(self.flagged) else ""


def _network(view: PlotInputs, ax: Axes) -> None:
    network = view.network
    values = view.values.reindex(network.ids)
    order = np.lexsort((-values.fillna(-1).to_numpy(), ~network.ids.isin(view.flagged)))
    named = order[: max(_MOST_NAMED, min(len(view.flagged), _MOST_RANKED))]
    draw_network(ax, network, size=values, tints=view.colours(network.ids), labelled=named)
    ax.set_title(f"Size: {view.measure.upper()}{view.key()}")


def _counts(view: PlotInputs, ax: Axes) -> None:
    assert view.counts is not None
    table = least_expected(view.counts).head(_MOST_COUNTS)
    phrases = pd.Series([f"{style.plain(node, most=16)}: {name}" for node, name in table.index])
    rows, sizes = label_rows_in_words(ax, phrases), table["score"].abs()
    is_unusual = table["pvalue"] / SHARES["ties"] <= view.alpha
    bars = ax.barh(rows, sizes, 0.7, color=np.where(is_unusual, style.RED, style.BLUE))
    labels = [
        f"{significant(seen)}, expected {significant(usual)}"
        for seen, usual in zip(table["observed"], table["expected"], strict=True)
    ]
    ax.bar_label(bars, labels, padding=3, fontsize=style.font_size(8))
    ax.set(xlabel="Distance from the expected, in SDs", xlim=(0, 1.7 * max(1, sizes.max())))
    ax.set_title("The least expected ties")


def _ranking(view: PlotInputs, ax: Axes) -> None:
    top = view.values.nlargest(_MOST_RANKED)
    errors = 2 * view.errors[view.measure][top.index]
    ax.barh(label_rows(ax, top.index), top, 0.7, xerr=errors, color=view.colours(top.index))
    noise = " ± 2 Monte Carlo errors" if errors.any() else ""
    ax.set(xlabel=view.measure.upper() + noise, ylabel="Node")
    ax.set_title(f"Most influential{view.key()}")


def _scatter(view: PlotInputs, ax: Axes) -> None:
    values, network = view.values, view.network
    if view.against == "degree":
        degrees = network.adjacency.sum(axis=1) + network.directed * network.adjacency.sum(axis=0)
        other = pd.Series(degrees, network.ids)[values.index]
    else:
        other = view.table[view.against]
    ax.scatter(other, values, 18, view.colours(values.index))
    name = "Degree" if view.against == "degree" else view.against.upper()
    ax.set(xlabel=name, ylabel=view.measure.upper())
    ax.margins(0.12)
    named = values.nlargest(3).index.union(other.nlargest(1).index, sort=False)
    label_points(ax, named, np.column_stack([other[named], values[named]]))
    ax.set_title(f"{view.measure.upper()} against {name.replace('Degree', 'degree')}")


def _unusual(view: PlotInputs, ax: Axes) -> None:
    table = view.unusual
    table = table[table.index.isin(table["sds"].abs().nlargest(_MOST_RANKED).index)]
    ax.barh(label_rows_in_words(ax, table["counts"]), table["sds"], 0.7, color=style.BLUE)
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    ax.set_xlabel("Observed less expected, in the network's SDs")
    ax.set_title(f"What is unusual about node {style.plain(table.columns.name, most=20)}")


def _shifts(view: PlotInputs, ax: Axes) -> None:
    shifts = view.shifts
    assert shifts is not None
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    for row, (_, column) in zip(label_rows(ax, shifts.columns), shifts.items(), strict=True):
        ax.scatter(column, np.full(len(column), row), 14, view.colours(column.index), alpha=0.6)
        furthest = column.index[np.nanargmax(column.abs())]
        label_points(ax, [furthest], np.array([[column[furthest], row]]))
    ax.margins(x=0.12)
    ax.set_xlabel("Change in the estimate, in standard errors")
    ax.set_title(f"Estimates without each node ({view.measure.upper()})")


def _null(view: PlotInputs, ax: Axes) -> None:
    assert view.maxima is not None
    draw_null(
        ax,
        view.maxima[1:],
        view.maxima[0],
        critical=(critical_value(view.maxima[1:], view.alpha),),
        critical_label=f"Needed for α = {view.alpha:g}",
        xlabel=view.maxima_label,
        replicates="simulations",
    )
    ax.set_title(
        f"The test of influence alone: p = {format_number(view.table['pvalue_max'].min())}"
    )


VIEWS: dict[str, Callable[[PlotInputs, Axes], None]] = {
    "network": _network,
    "counts": _counts,
    "ranking": _ranking,
    "scatter": _scatter,
    "unusual": _unusual,
    "shifts": _shifts,
    "null": _null,
}
