"""The views of a dependence test."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, CenteredNorm
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator, NullLocator
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from netkit.core.base.arrays import Floats
from netkit.core.base.text import format_number
from netkit.core.stats.resampling import critical_value, standardize_columns
from netkit.dependence.distances import unit_distances
from netkit.dependence.estimates import DependenceEstimates, evenly_spaced
from netkit.dependence.wording import size_of
from netkit.drawing import style
from netkit.drawing.labels import label_rows
from netkit.drawing.network import draw_network
from netkit.drawing.null_distribution import draw_null

MOST_EFFECTS = 30
_MOST_MATRIX_ROWS = 250
_PVALUE_STEPS = (0.001, 0.01, 0.05, 0.2, 1.0)


def at_time(t: int | None) -> str:
    """Write " at t = 3", or nothing for a metric without time."""
    return "" if t is None else f" at t = {t}"


def _all_draws(result: DependenceEstimates) -> Floats:
    return np.vstack([result._shuffled[1], result.null_distribution])


def critical_score(result: DependenceEstimates, alpha: float) -> float:
    """Return how many SDs above the shuffles' mean a statistic must lie, allowing for all t."""
    return critical_value(standardize_columns(_all_draws(result))[1:].max(axis=1), alpha)


def draws_and_critical_value(
    result: DependenceEstimates, t: int | None, alpha: float
) -> tuple[Floats, float]:
    """Return the statistic at `t` followed by its shuffles, and the value that it must pass."""
    draws, score = (
        _all_draws(result)[:, list(result._slices).index(t)],
        critical_score(result, alpha),
    )
    return draws, draws.mean() + score * draws.std() if np.isfinite(score) else np.inf


def null_title(result: DependenceEstimates, t: int | None) -> str:
    """Give the p-value at `t` that allows for all the times tried."""
    pvalue = result._table["pvalue_adjusted"].iloc[list(result._slices).index(t)]
    subject = "Position alone" if len(result.parts) > 1 else "Observed against chance"
    return f"{subject}{at_time(t)}: p = {format_number(pvalue)}"


def _null(result: DependenceEstimates, ax: Axes, t: int | None, alpha: float) -> None:
    draws, critical = draws_and_critical_value(result, t, alpha)
    allowing = ", allowing for all t" if len(result._slices) > 1 else ""
    draw_null(
        ax,
        draws[1:],
        draws[0],
        critical=(critical,),
        critical_label=f"Needed for α = {alpha:g}{allowing}",
        xlabel=result._shuffled[0],
        replicates="shuffles",
    )
    ax.set_title(null_title(result, t))


def _times(result: DependenceEstimates, ax: Axes, t: int | None, alpha: float) -> None:
    scores = result._table["z"].to_numpy()
    times = [time or 0 for time in result._slices]
    ax.plot(times, scores, "o-", color=style.BLUE, markersize=4)
    ax.plot(t or 0, scores[times.index(t or 0)], "o", color=style.RED, markersize=8)
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    if np.isfinite(score := critical_score(result, alpha)):
        ax.axhline(score, color=style.DARK, ls="--", lw=1, label=f"Needed for α = {alpha:g}")
        ax.legend()
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Diffusion time t", ylabel="SDs above the shuffles' mean")
    ax.set_title("Evidence for position at each time")


def _network(result: DependenceEstimates, ax: Axes, t: int | None, alpha: float) -> None:
    contributions = result._contributions_at(t)
    top = np.argsort(-contributions.fillna(-np.inf).to_numpy())[:3]
    draw_network(ax, result._network, colour=contributions, centred=True, labelled=top)
    ax.set_title(f"Each node's contribution to position{at_time(t)}")


def ordered_distances(result: DependenceEstimates, t: int | None, most: int) -> Floats:
    """Return distances among at most `most` nodes, similar ones together; 1 is far."""
    positions = result._pairing.positions
    rows = evenly_spaced(result.n_tested, most)
    # One order for every t, so that moving the slider changes only the colours.
    reference = unit_distances(positions.coordinates(result.t)[rows])
    rows = rows[leaves_list(linkage(squareform(reference), "ward"))]
    distances = unit_distances(positions.coordinates(t)[rows])
    # A few remote nodes would otherwise take the whole colour scale.
    return distances / (np.quantile(distances, 0.95) or 1)


def _distances(result: DependenceEstimates, ax: Axes, t: int | None, alpha: float) -> None:
    distances = ordered_distances(result, t, _MOST_MATRIX_ROWS)
    image = ax.imshow(distances, cmap=f"{style.SEQUENTIAL}_r", vmin=0, vmax=1, aspect="auto")
    style.add_colourbar(ax, image, "distance (1 = 95th percentile)")
    which = "Nodes" if len(distances) == result.n_tested else f"{len(distances)} of the nodes"
    ax.set(xticks=[], yticks=[], xlabel=f"{which}, similar ones together", ylabel=which)
    ax.set_title(f"Distances in the network{at_time(t)}")


def _map(result: DependenceEstimates, ax: Axes, t: int | None, alpha: float) -> None:
    local = result._slices[t].map_image
    image = _draw_scales(result, ax, t, local, cmap=style.DIVERGING, norm=CenteredNorm())
    style.add_colourbar(ax, image, "local correlation")
    ax.set_title(f"Local correlations{at_time(t)} (★ optimal scale)")


def _pvalues(result: DependenceEstimates, ax: Axes, t: int | None, alpha: float) -> None:
    steps = BoundaryNorm([0, *np.nextafter(_PVALUE_STEPS, 2)], 256)
    image = _draw_scales(result, ax, t, result._pvalue_map(t), cmap="YlGnBu_r", norm=steps)
    style.add_colourbar(ax, image, "p-value, not adjusted")
    image.colorbar.set_ticks(steps.boundaries[1:], labels=[f"{p:g}" for p in _PVALUE_STEPS])
    image.colorbar.minorticks_off()
    ax.set_title(f"Each scale's own p-value{at_time(t)}")


def _draw_scales(
    result: DependenceEstimates, ax: Axes, t: int | None, values: Floats | None, **colours: Any
) -> AxesImage:
    view = result._slices[t]
    assert values is not None and view.map_shape and view.optimal_scale
    height, width = view.map_shape
    image = ax.imshow(
        values.T, origin="lower", aspect="auto", extent=(0.5, height + 0.5, 0.5, width + 0.5),
        interpolation="nearest", **colours,
    )  # fmt: skip
    ax.plot(*view.optimal_scale, "*", color="white", mec="black", markersize=13, clip_on=False)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    other = "the attribute" if result.attributes else "the second network"
    ax.set(xlabel="k nearest in the network", ylabel=f"l nearest in {other}")
    return image


def _attribute(result: DependenceEstimates, ax: Axes, t: int | None, alpha: float) -> None:
    values = result._pairing.values.iloc[:, 0]
    draw_network(ax, result._network, colour=values.reindex(result._network.ids))
    ax.set_title(f"{style.plain(values.name)} in the network")


def _parts(result: DependenceEstimates, ax: Axes, t: int | None, alpha: float) -> None:
    pvalues = result.parts["pvalue_adjusted"]
    rows = label_rows(ax, result.parts.index)
    ax.barh(rows, pvalues - 1, 0.3, left=1, color=np.where(pvalues <= alpha, style.RED, style.GREY))
    for row, (name, part) in enumerate(result.parts.iterrows()):
        size = f"{result._method_name if name == 'position' else 'r'} = {size_of(part)}"
        words = f": {part.finding}" if part.pvalue_adjusted <= alpha and name != "position" else ""
        ax.annotate(
            style.plain(size + words, most=64), (1, row - 0.2), (4, 3), textcoords="offset points",
            fontsize=style.font_size(8), bbox={"color": "white", "pad": 0.5}, zorder=4,
        )  # fmt: skip
    ax.axvline(alpha, color=style.DARK, ls="--", lw=1)
    smallest = min(alpha, 1 / (1 + len(result.null_distribution)))
    ax.set(
        xscale="log", xlim=(1, 0.7 * smallest), xlabel=f"Adjusted p-value (dashed: α = {alpha:g})"
    )
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_title(f"Evidence by question: p = {format_number(result.pvalue)} in all")


VIEWS: dict[str, Callable[[DependenceEstimates, Axes, int | None, float], None]] = {
    "parts": _parts,
    "attribute": _attribute,
    "null": _null,
    "times": _times,
    "network": _network,
    "distances": _distances,
    "map": _map,
    "pvalues": _pvalues,
}


def draw_effects(ax: Axes, effects: pd.DataFrame, is_found: pd.Series) -> None:
    """Draw a row for each of the first attributes, with its interval if it has one."""
    shown = effects.head(MOST_EFFECTS)
    rows = label_rows(ax, shown.index)
    fill = np.where(is_found.head(MOST_EFFECTS), style.BLUE, "white")
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    ax.hlines(rows, shown["low"], shown["high"], color=style.BLUE)
    ax.scatter(shown["effect"], rows, 30, fill, edgecolors=style.BLUE, zorder=3)
    ax.grid(axis="y", color="#EEF0F2")
    ax.set_axisbelow(True)
    ax.margins(x=0.1)
    if len(shown) < len(effects):
        ax.set_xlabel(f"The clearest {len(shown)} of {len(effects):,}")


def overview_kinds(result: DependenceEstimates) -> list[str]:
    """Name four views of what was found."""
    first = "attribute" if result.attributes else "distances"
    return [first, "parts" if len(result.parts) > 1 else "times", "network", "null"]


def position_kinds(result: DependenceEstimates) -> list[str]:
    """Name four views of how position enters; a statistic without a local map repeats two."""
    has_map = result.local_correlations is not None
    return ["distances", "times", *(("map", "pvalues") if has_map else ("network", "null"))]
