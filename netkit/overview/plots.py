"""Drawings of the data, and of their degrees."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from netkit.core.data.containers import Data, networks_of
from netkit.core.data.states import is_member
from netkit.drawing import style
from netkit.drawing.layout import layout_of
from netkit.drawing.network import draw_network

MOST_LABELLED, _MOST_BARS = 40, 60


def draw_wave(ax: Axes, data: Data, wave: int, colour: Hashable | None) -> None:
    """Draw one wave, counted from 1, on the layout that all share."""
    networks = networks_of(data)
    network, is_alone = networks[wave - 1], len(networks) == 1
    named = range(network.n_nodes if is_alone and network.n_nodes <= MOST_LABELLED else 0)
    values = None if colour is None else network.nodes[colour].mask(~is_member(network))
    draw_network(ax, network, colour=values, labelled=named, layout=layout_of(data))
    ax.set_title("" if is_alone else f"Wave {wave}")


def grid_of(n_waves: int) -> tuple[int, int, float]:
    """Return the rows and columns in which waves are set, and the height of a row."""
    columns = n_waves if n_waves <= 3 else 2 if n_waves == 4 else 3
    return -(-n_waves // columns), columns, (4.8, 3.8, 2.9)[columns - 1]


def drop_repeated_legends(axes: list[Axes]) -> None:
    """Leave the room to the drawings where the last one's legend holds for them too."""

    def keys(ax: Axes) -> set[tuple[str, bytes]]:
        legend = ax.get_legend()
        entries = zip(legend.texts, legend.legend_handles, strict=True) if legend else ()
        return {(text.get_text(), dot.get_facecolor().tobytes()) for text, dot in entries}

    for ax in axes[:-1]:
        if keys(ax) and keys(ax) <= keys(axes[-1]):
            ax.get_legend().remove()


def draw_degrees(ax: Axes, degrees: pd.DataFrame, kind: str) -> None:
    """Draw how many nodes have each degree; `degrees` has a column per wave."""
    for wave, column in enumerate(degrees, 1):
        counts = np.bincount(degrees[column].dropna().to_numpy(int), minlength=1)
        is_short = len(counts) <= _MOST_BARS
        if is_short and degrees.shape[1] == 1:
            ax.bar(np.arange(len(counts)), counts, color=style.BLUE)
        else:
            ax.plot(counts, "o-" if is_short else ".", ms=3, label=f"wave {wave}")
    ax.set(xlabel=f"Number of {kind}", ylabel="Number of nodes")
    for side in (ax.xaxis, ax.yaxis):
        side.set_major_locator(MaxNLocator(integer=True))
    if ax.get_xlim()[1] > _MOST_BARS + 5:
        ax.set_xscale("symlog", linthresh=1)
        ax.set(yscale="log", xlim=(-0.2, None), ylim=(0.7, None))
    if degrees.shape[1] > 1:
        ax.set_ylim(top=ax.get_ylim()[1] * (1.2 if ax.get_yscale() == "linear" else 3))
        ax.legend(ncols=4, loc="upper center", columnspacing=1, borderaxespad=0)
