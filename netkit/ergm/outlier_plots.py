"""The views of influential nodes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from netkit.core.resampling import critical_value
from netkit.core.text import format_number
from netkit.drawing import style
from netkit.drawing.labels import label_points, label_rows
from netkit.drawing.network import draw_network
from netkit.drawing.null import draw_null
from netkit.ergm.outlier_result import OutlierResult

_MOST_NAMED, _MOST_RANKED = 4, 12


@dataclass(frozen=True)
class View:
    """A result and the choices made for one plot of it."""

    result: OutlierResult
    measure: str
    against: str
    alpha: float

    @property
    def values(self) -> pd.Series:
        """The chosen measure."""
        return self.result._table[self.measure]

    def colours(self, ids: pd.Index) -> np.ndarray:
        """Red for extreme nodes, and blue for the rest."""
        return np.where(ids.isin(self.result._extreme(self.alpha)), style.RED, style.BLUE)

    def key(self) -> str:
        """Explain the colours, if there was a test."""
        return "" if self.result.pvalue is None else f" (red: extreme at α = {self.alpha:g})"


def _network(view: View, ax: Axes) -> None:
    network = view.result.fit._specification.network
    values = view.values.reindex(network.ids)
    named = np.argsort(-values.fillna(-1).to_numpy(), kind="stable")[:_MOST_NAMED]
    draw_network(ax, network, size=values, tints=view.colours(network.ids), labelled=named)
    ax.set_title(f"Size: {view.measure.upper()}{view.key()}")


def _ranking(view: View, ax: Axes) -> None:
    top = view.values.nlargest(_MOST_RANKED)
    errors = 2 * view.result.errors[view.measure][top.index]
    ax.barh(label_rows(ax, top.index), top, 0.7, xerr=errors, color=view.colours(top.index))
    ax.set(xlabel=f"{view.measure.upper()} ± 2 Monte Carlo errors", ylabel="Node")
    ax.set_title(f"Most influential{view.key()}")


def _scatter(view: View, ax: Axes) -> None:
    model, values = view.result.fit._specification.model, view.values
    if view.against == "degree":
        other = pd.Series(np.bincount(model.ties.ravel(), minlength=model.n), values.index)
    else:
        other = view.result._table[view.against]
    ax.scatter(other, values, 18, view.colours(values.index))
    name = "Degree" if view.against == "degree" else view.against.upper()
    ax.set(xlabel=name, ylabel=view.measure.upper())
    ax.margins(0.12)
    named = values.nlargest(3).index.union(other.nlargest(1).index, sort=False)
    label_points(ax, named, np.column_stack([other[named], values[named]]))
    ax.set_title(f"{view.measure.upper()} against {name.replace('Degree', 'degree')}")


def _shifts(view: View, ax: Axes) -> None:
    fit = view.result.fit
    shifts = (view.result.deletion_estimates[view.measure] - fit.params) / fit.bse
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    for row, (_, column) in zip(label_rows(ax, shifts.columns), shifts.items(), strict=True):
        ax.scatter(column, np.full(len(column), row), 14, view.colours(column.index), alpha=0.6)
        furthest = column.index[np.nanargmax(column.abs())]
        label_points(ax, [furthest], np.array([[column[furthest], row]]))
    ax.margins(x=0.12)
    ax.set_xlabel("Change in the estimate, in standard errors")
    ax.set_title(f"Estimates without each node ({view.measure.upper()})")


def _null(view: View, ax: Axes) -> None:
    result, maxima = view.result, view.result._maxima
    assert maxima is not None and result.pvalue is not None
    scaled = ", standardised by node" if result.settings["maximum"] == "standardized" else ""
    draw_null(
        ax,
        maxima[1:],
        maxima[0],
        critical=(critical_value(maxima[1:], view.alpha),),
        critical_label=f"Needed for α = {view.alpha:g}",
        xlabel=f"Largest {result._lead.upper()}{scaled}",
        replicates="simulations",
    )
    ax.set_title(f"The most extreme node: p = {format_number(result.pvalue)}")


VIEWS: dict[str, Callable[[View, Axes], None]] = {
    "network": _network,
    "ranking": _ranking,
    "scatter": _scatter,
    "shifts": _shifts,
    "null": _null,
}
