"""Draw a network, with nodes coloured or sized by a value."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm
from scipy import sparse

from netkit.core.data.attributes import as_numbers, attribute_kind
from netkit.core.data.network import Network
from netkit.drawing import style
from netkit.drawing.labels import label_points
from netkit.drawing.layout import Layout, layout_of

_MOST_ARROWS = 600


def draw_network(
    ax: Axes,
    network: Network,
    *,
    colour: pd.Series | None = None,
    centred: bool = False,
    size: pd.Series | None = None,
    labelled: Iterable[int] = (),
    layout: Layout | None = None,
    tints: np.ndarray | None = None,
    areas: np.ndarray | None = None,
    colour_scale: pd.Series | None = None,
) -> None:
    """Draw on `ax`. The Series follow the network's order, and a missing colour is hollow.

    `centred` puts zero in the middle of the colour scale; `tints` names a colour per node
    in place of `colour`, and `areas` an area in place of `size`; `labelled` lists node positions.
    Drawings that are given the same `colour_scale`, the values of them all, colour alike.
    """
    layout = layout or layout_of(network)
    nodes, points = layout.nodes, layout.points
    area = usual_area(len(nodes))
    areas = np.full(len(nodes), area) if areas is None else areas[nodes]
    if size is not None and (sizes := np.nan_to_num(size.to_numpy(float)[nodes]).clip(0)).any():
        areas = area * (0.15 + 3 * sizes / sizes.max())
    draw_ties(ax, network.adjacency, layout, directed=network.directed)
    edge = {"edgecolors": style.DARK, "linewidths": 0.4, "zorder": 3}

    if colour is None:
        ax.scatter(*points.T, areas, style.BLUE if tints is None else tints[nodes], **edge)
    else:
        values = colour.iloc[nodes]
        missing, among = values.isna().to_numpy(), values if colour_scale is None else colour_scale
        if attribute_kind(colour) == "categorical":
            for name, shown, tint in _categories(values, among):
                ax.scatter(*points[shown].T, areas[shown], tint, label=name, **edge)
        elif not missing.all():
            ends = {"vmin": np.nanmin(as_numbers(among)), "vmax": np.nanmax(as_numbers(among))}
            scale = {"cmap": style.DIVERGING, "norm": CenteredNorm()} if centred else ends
            numbers = as_numbers(values)[~missing]
            dots = ax.scatter(*points[~missing].T, areas[~missing], numbers, **scale, **edge)
            style.add_colourbar(ax, dots, style.plain(colour.name))
        if missing.any():
            hollow = {**edge, "edgecolors": "#777777", "linestyle": ":", "linewidths": 0.9}
            ax.scatter(*points[missing].T, areas[missing], "white", label="no value", **hollow)
        _legend(ax, colour.name if attribute_kind(colour) == "categorical" else None)

    named = np.isin(nodes, list(labelled))
    label_points(ax, network.ids[nodes[named]], points[named])
    ax.margins(0.06)
    ax.set(xticks=[], yticks=[], frame_on=False)
    if len(nodes) < network.n_nodes:
        ax.set_xlabel(f"A sample of {len(nodes):,} of the {network.n_nodes:,} nodes")


def usual_area(n_nodes: int) -> float:
    """Return a node's area in square points, which shrinks as the page fills."""
    return float(np.clip(3500 / max(1, n_nodes), 12, 110))


def draw_ties(
    ax: Axes,
    adjacency: sparse.csr_array,
    layout: Layout,
    *,
    directed: bool,
    colour: str = style.GREY,
    linestyle: str = "solid",
) -> None:
    """Draw ties as lines, with arrowheads where there are few enough to read."""
    ties = adjacency[layout.nodes][:, layout.nodes]
    senders, receivers = sparse.triu(ties + ties.T).nonzero()
    lines = np.stack([layout.points[senders], layout.points[receivers]], axis=1)
    width = 0.8 if len(lines) < 500 else 0.3
    ax.add_collection(
        LineCollection(list(lines), colors=colour, linewidths=width, linestyles=linestyle, zorder=1)
    )
    if directed and 0 < ties.nnz <= _MOST_ARROWS:
        tails, heads = (layout.points[ends] for ends in ties.nonzero())
        steps = heads - tails
        size = np.clip(7 / np.sqrt(ties.nnz), 1, 1.9)  # few ties leave room for larger heads
        ax.quiver(
            *(tails + 0.72 * steps).T, *(steps / np.linalg.norm(steps, axis=1, keepdims=True)).T,
            angles="xy", units="inches", scale=15 / size, width=0.01 * size, headwidth=5,
            headlength=6.6, headaxislength=6, minshaft=0.9, pivot="mid", color=colour, zorder=2,
        )  # fmt: skip


def category_tints(among: pd.Series) -> dict[str, str]:
    """Give the largest categories a colour each, by their text."""
    palette = style.palette()
    largest = among.dropna().astype(str).value_counts().index[: len(palette)]
    is_coded = isinstance(among.dtype, pd.CategoricalDtype)
    levels = list(map(str, among.cat.categories)) if is_coded else sorted(largest)
    if len(levels) > len(palette):
        levels = [level for level in levels if level in largest]
    return dict(zip(levels, palette, strict=False))


def _categories(values: pd.Series, among: pd.Series) -> list[tuple[str, np.ndarray, str]]:
    """Sort the nodes by colour; the small categories share one grey."""
    labels, tints = values.dropna().astype(str).reindex(values.index), category_tints(among)
    groups = [
        (style.plain(level, most=20), (labels == level).to_numpy(bool, na_value=False), tint)
        for level, tint in tints.items()
    ]
    groups.append(("other", (labels.notna() & ~labels.isin(tints)).to_numpy(), style.GREY))
    return [group for group in groups if group[1].any()]


def _legend(ax: Axes, title: object) -> None:
    # Taken from the artists, because matplotlib hides labels that start with an underscore.
    dots = [dots for dots in ax.collections if not str(dots.get_label()).startswith("_child")]
    if not dots:
        return
    is_beside = title is not None
    legend = ax.legend(
        dots,
        [" " + str(artist.get_label()) for artist in dots],
        title=style.plain(title, most=20) if is_beside else None,
        loc="upper left" if is_beside else "upper right",
        bbox_to_anchor=(1, 1) if is_beside else (1, 0.02),
        handletextpad=0,
        borderaxespad=0,
    )
    for handle in legend.legend_handles:
        handle.set_sizes([40])
