"""The views of a dependence test."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.ticker import MaxNLocator
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from netkit.core.resampling import standardize_columns
from netkit.core.text import format_number
from netkit.dependence.distances import unit_distances
from netkit.dependence.result import DependenceResult, evenly_spaced
from netkit.drawing import style
from netkit.drawing.network import draw_network
from netkit.drawing.null import critical_value, draw_null

_MOST_MATRIX_ROWS = 250


def _at(t: int | None) -> str:
    return "" if t is None else f" at t = {t}"


def _draws_and_critical_score(result: DependenceResult, alpha: float) -> tuple[np.ndarray, float]:
    draws = np.vstack([result._table["statistic"], result.null_distribution])
    return draws, critical_value(standardize_columns(draws)[1:].max(axis=1), alpha)


def _null(result: DependenceResult, ax: Axes, t: int | None, alpha: float) -> None:
    column = list(result._slices).index(t)
    all_draws, score = _draws_and_critical_score(result, alpha)
    draws = all_draws[:, column]
    allowing = ", allowing for all t" if len(result._slices) > 1 else ""
    draw_null(
        ax,
        draws[1:],
        draws[0],
        critical=(draws.mean() + score * draws.std(),) if np.isfinite(score) else (),
        critical_label=f"Needed for α = {alpha:g}{allowing}",
        xlabel=result._method_name,
        replicates="shuffles",
    )
    pvalue = format_number(result._table["pvalue_adjusted"].iloc[column])
    ax.set_title(f"Observed against chance{_at(t)}: p = {pvalue}")


def _times(result: DependenceResult, ax: Axes, t: int | None, alpha: float) -> None:
    scores = result._table["z"].to_numpy()
    times = [time or 0 for time in result._slices]
    ax.plot(times, scores, "o-", color=style.BLUE, markersize=4)
    ax.plot(t or 0, scores[times.index(t or 0)], "o", color=style.RED, markersize=8)
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    if np.isfinite(score := _draws_and_critical_score(result, alpha)[1]):
        ax.axhline(score, color=style.DARK, ls="--", lw=1, label=f"Needed for α = {alpha:g}")
        ax.legend()
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Diffusion time t", ylabel="SDs above the shuffles' mean")
    ax.set_title("Evidence at each time")


def _network(result: DependenceResult, ax: Axes, t: int | None, alpha: float) -> None:
    contributions = result.contributions.copy()
    contributions.iloc[result._positions.nodes] = result._slices[t].contributions
    top = np.argsort(-contributions.fillna(-np.inf).to_numpy())[:3]
    draw_network(ax, result._network, colour=contributions, centred=True, labelled=top)
    ax.set_title(f"Each node's contribution{_at(t)}")


def _distances(result: DependenceResult, ax: Axes, t: int | None, alpha: float) -> None:
    positions = result._positions
    rows = evenly_spaced(result.n_tested, _MOST_MATRIX_ROWS)
    # One order for every t, so that moving the slider changes only the colours.
    reference = unit_distances(positions.coordinates(result.t)[rows])
    rows = rows[leaves_list(linkage(squareform(reference), "ward"))]
    distances = unit_distances(positions.coordinates(t)[rows])
    # A few remote nodes would otherwise take the whole colour scale.
    typical = np.quantile(distances, 0.95) or 1
    image = ax.imshow(
        distances / typical, cmap=f"{style.SEQUENTIAL}_r", vmin=0, vmax=1, aspect="auto"
    )
    style.add_colourbar(ax, image, "distance (1 = 95th percentile)")
    which = "Nodes" if len(rows) == result.n_tested else f"{len(rows)} of the nodes"
    ax.set(xticks=[], yticks=[], xlabel=f"{which}, similar ones together", ylabel=which)
    ax.set_title(f"Distances in the network{_at(t)}")


def _map(result: DependenceResult, ax: Axes, t: int | None, alpha: float) -> None:
    view = result._slices[t]
    assert view.map_image is not None and view.map_shape and view.optimal_scale
    height, width = view.map_shape
    image = ax.imshow(
        view.map_image.T, cmap=style.DIVERGING, norm=CenteredNorm(), origin="lower", aspect="auto",
        extent=(0.5, height + 0.5, 0.5, width + 0.5), interpolation="nearest",
    )  # fmt: skip
    ax.plot(*view.optimal_scale, "*", color="white", mec="black", markersize=13, clip_on=False)
    style.add_colourbar(ax, image, "local correlation")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    other = "the attribute" if result.attributes else "the second network"
    ax.set(xlabel="k nearest in the network", ylabel=f"l nearest in {other}")
    ax.set_title(f"Local correlations{_at(t)} (★ optimal scale)")


VIEWS: dict[str, Callable[[DependenceResult, Axes, int | None, float], None]] = {
    "null": _null,
    "times": _times,
    "network": _network,
    "distances": _distances,
    "map": _map,
}


def draw_dashboard(result: DependenceResult, axes: list[Axes], t: int | None, alpha: float) -> None:
    """Fill four axes; a statistic without a local map shows its evidence by time instead."""
    third = "times" if result.local_correlations is None else "map"
    for ax, kind in zip(axes, ("network", "distances", third, "null"), strict=True):
        result.plot(ax, kind=kind, t=t, alpha=alpha)
