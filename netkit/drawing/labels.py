"""Put users' names on plots."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from netkit.core.arrays import Floats, Ints
from netkit.drawing.style import plain


def label_rows(ax: Axes, names: Iterable[object]) -> Ints:
    """Name the rows of a plot from the top down, and return their heights."""
    labels = [plain(name, most=26) for name in names]
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    return np.arange(len(labels))


def label_points(ax: Axes, names: Iterable[object], points: Floats) -> None:
    """Name points in order, passing over any whose name would cover an earlier one."""
    spans = np.array([np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())])
    placed: list[Floats] = []
    for name, point in zip(names, np.asarray(points, float), strict=True):
        is_crowded = any((np.abs(point - other) < spans * [0.12, 0.05]).all() for other in placed)
        if np.isfinite(point).all() and not is_crowded:
            ax.annotate(plain(name, most=16), point, (4, 3), textcoords="offset points", fontsize=8)
            placed.append(point)
