"""The drawing behind a container's `plot`."""

import re
from collections.abc import Hashable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like, to_hex

from netkit.core.base.errors import DataError, unknown_name
from netkit.core.data.attribute_arguments import split_by_wave
from netkit.core.data.attributes import as_numbers, attribute_kind
from netkit.core.data.centrality import MEASURES
from netkit.core.data.container import pick_wave
from netkit.core.data.containers import Data, networks_of, waves_of
from netkit.core.data.ids import id_text, require_positions
from netkit.core.data.network import Network
from netkit.core.data.node_table import values_by_id
from netkit.core.data.panel import Panel
from netkit.core.data.states import is_member
from netkit.core.data.waves import stacked
from netkit.drawing import style
from netkit.drawing.labels import label_points
from netkit.drawing.layout import Layout, layout_of
from netkit.drawing.network import draw_network, usual_area
from netkit.overview.plots import MOST_LABELLED, drop_repeated_legends, grid_of

_COLOUR = re.compile(r"[#a-z][\w:]{2,}")


def draw_data(
    data: Data, ax: Any, *, color: Any, size: Any, labels: Any, wave: Any, figsize: Any
) -> Any:
    """Draw the waves asked for; return their axes, or the one."""
    if isinstance(ax, str):
        raise DataError(f"plot takes matplotlib Axes first; write plot(color={ax!r}).")
    networks = networks_of(data)
    is_one = wave is not None or isinstance(ax, Axes)
    waves = [pick_wave(data, wave)] if is_one else list(range(1, len(networks) + 1))
    shown = [networks[number - 1] for number in waves]
    tints = _tints(color, shown[0])
    colours = None if color is None or tints is not None else _colours(data, waves, color)
    names = _names(shown, labels)
    layout = layout_of(data)
    areas, captions = _areas(data, waves, size, usual_area(len(layout.nodes)) / len(waves) ** 0.5)
    if len(layout.nodes) < shown[0].n_nodes:
        captions.append(f"A sample of {len(layout.nodes):,} of the {shown[0].n_nodes:,} nodes")

    axes = _axes(ax, len(waves), figsize)
    with style.styled():
        for place, (number, network, own) in enumerate(zip(waves, shown, axes, strict=True)):
            rows = slice(place * network.n_nodes, (place + 1) * network.n_nodes)
            present = is_member(network)[layout.nodes]
            drawn = Layout(layout.nodes[present], layout.points[present])
            own.update_datalim(layout.points)  # the same frame, whoever is absent
            draw_network(
                own,
                network,
                colour=None if colours is None else colours.iloc[rows],
                colour_scale=colours,
                areas=areas[rows],
                tints=tints,
                layout=drawn,
            )
            written = names[place].iloc[drawn.nodes]
            order = np.argsort(-areas[rows][drawn.nodes], kind="stable")
            order = order[written.notna().to_numpy()[order]]
            label_points(own, written.iloc[order], drawn.points[order])
            own.set_xlabel("\n".join(captions) if own is axes[0] else "", loc="left")
            if isinstance(data, Panel):
                own.set_title(f"Wave {number}")
        drop_repeated_legends(axes)
        for own in axes[:-1]:
            for colour_bar in list(own.child_axes):
                colour_bar.remove()
    return axes[0] if len(axes) == 1 else np.array(axes)


def _axes(ax: Any, n_waves: int, figsize: Any) -> list[Axes]:
    if n_waves > 1 and ax is None:
        rows, columns, height = grid_of(n_waves)
        figure = style.pyplot_figure(figsize, (9.6, rows * height))
        with style.styled():
            return [figure.add_subplot(rows, columns, place + 1) for place in range(n_waves)]
    given = list(np.ravel(np.array(ax, object)))
    if len(given) != n_waves:
        raise DataError(f"ax must hold one Axes for each wave drawn: {n_waves}, not {len(given)}.")
    return [style.axes_for(each, figsize) for each in given]


def _tints(color: Any, network: Network) -> np.ndarray | None:
    """Return each node's colour, if `color` is itself one colour or a list of them."""
    n = network.n_nodes
    is_name = isinstance(color, str) and color not in network.nodes
    if (is_name or (isinstance(color, tuple) and len(color) != n)) and is_color_like(color):
        return np.full(n, to_hex(color))
    # matplotlib also takes "b", "g" and "0.5" for colours, but in a list they are likelier labels.
    is_list = isinstance(color, list | np.ndarray) and len(color) == n
    if is_list and all(_COLOUR.fullmatch(str(each)) and is_color_like(each) for each in color):
        return np.array([to_hex(each) for each in color])
    return None


def _values(data: Data, waves: list[int], given: Any, role: str) -> pd.Series:
    """Return a value for each node, one wave after another. An attribute wins over a centrality."""
    networks = [networks_of(data)[number - 1] for number in waves]
    if isinstance(given, Hashable) and given in networks[0].nodes:
        return stacked([waves_of(data)[number - 1] for number in waves], given)
    if not isinstance(given, str):
        parts = split_by_wave(given, len(networks_of(data)), role)
        values = pd.concat(values_by_id(parts[n - 1], networks[0].ids, role) for n in waves)
        return values.rename(given.columns.name or role) if hasattr(given, "columns") else values
    if given not in MEASURES:
        known = [*networks[0].nodes, *MEASURES]
        raise unknown_name("attribute or centrality", given, known, f" for {role}")
    return pd.concat([network.centrality(given)[given] for network in networks])


def _colours(data: Data, waves: list[int], color: Any) -> pd.Series:
    """Return the values that colour the nodes; 0 and 1 are two categories, not a scale."""
    values = _values(data, waves, color, "color")
    if attribute_kind(values) == "numeric" and values.dropna().isin([0, 1]).all():
        return values.map(id_text, na_action="ignore").astype("category")
    return values


def _areas(data: Data, waves: list[int], size: Any, usual: float) -> tuple[np.ndarray, list[str]]:
    """Return each node's area in square points, and a caption that says what it shows."""
    networks = [networks_of(data)[number - 1] for number in waves]
    n = len(networks) * networks[0].n_nodes
    if size is None or (isinstance(size, Real) and size not in networks[0].nodes):
        if size is not None and not 0 < float(size) < np.inf:
            raise DataError(f"One size for all nodes must be a positive area, not {size!r}.")
        return np.full(n, size or usual, float), []
    values = _values(data, waves, size, "size")
    if (attribute_kind(values) == "categorical" and values.dtype != bool) or values.isna().all():
        raise DataError(f"size needs numbers, and {str(values.name)!r} has none; try it as color.")
    numbers = as_numbers(values)
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    shares = (numbers - min(low, 0)) / ((high - min(low, 0)) or 1)
    is_present = np.concatenate([is_member(network) for network in networks])
    gaps = "; smallest if missing" if np.isnan(numbers[is_present]).any() else ""
    ends = values.iloc[[np.nanargmin(numbers), np.nanargmax(numbers)]]
    is_ordinal = attribute_kind(values) == "ordinal"
    first, last = map(style.plain, ends) if is_ordinal else (f"{low:.4g}", f"{high:.4g}")
    caption = f"Size: {style.plain(values.name)}, from {first} to {last}{gaps}"
    return usual * (0.15 + 2.5 * np.nan_to_num(shares)), [caption]


def _names(networks: list[Network], labels: Any) -> list[pd.Series]:
    """Return each wave's labels by node, missing where there is none."""
    ids = networks[0].ids
    if labels is None:
        labels = len(networks) == 1 and len(ids) <= MOST_LABELLED
    if isinstance(labels, str):
        if labels not in networks[0].nodes:
            raise unknown_name("attribute", labels, networks[0].nodes, " for labels")
        return [network.nodes[labels] for network in networks]
    if isinstance(labels, dict | pd.Series):
        return [values_by_id(labels, ids, "labels")] * len(networks)
    if isinstance(labels, bool | np.bool_):
        is_named = np.full(len(ids), labels)
    else:
        is_named = np.isin(np.arange(len(ids)), require_positions(labels, ids, "labels"))
    return [ids.to_series().astype(object).where(is_named)] * len(networks)
