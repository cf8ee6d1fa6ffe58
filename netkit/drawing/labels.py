"""Put users' names on plots."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import patheffects, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.text import Annotation, Text

from netkit.core.base.arrays import Floats, Ints
from netkit.drawing.style import DARK, font_size, plain

_DIRECTIONS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
# In points from the marker's edge. Beyond the first, a line leads from the name to its marker.
_DISTANCES = (0.5, 9, 18, 30)


def label_rows(ax: Axes, names: Iterable[object]) -> Ints:
    """Name the rows of a plot from the top down, and return their heights."""
    labels = [plain(name, most=26) for name in names]
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    return np.arange(len(labels))


def label_points(ax: Axes, names: Iterable[object], points: Floats) -> None:
    """Name points, the most important first, so that no name covers another or is in doubt."""
    page = rcParams["figure.facecolor"]
    labels = [
        ax.annotate(
            plain(name, most=16), tuple(point), (4, 3), textcoords="offset points",
            fontsize=font_size(8), ha="center", va="center", zorder=5, in_layout=False,
            path_effects=[patheffects.withStroke(linewidth=2.5, foreground=page)],
            arrowprops={"arrowstyle": "-", "lw": 0.5, "color": DARK, "shrinkA": 0, "shrinkB": 2},
        )
        for name, point in zip(names, np.asarray(points, float), strict=True)
        if np.isfinite(point).all()
    ]  # fmt: skip
    placer = next((each for each in ax.artists if isinstance(each, _Placer)), None)
    (placer or ax.add_artist(_Placer())).labels.extend(labels)


class _Placer(Artist):
    """Moves the labels just before they are drawn, when the size of the axes is known."""

    zorder = 0

    def __init__(self) -> None:
        super().__init__()
        self.labels: list[Annotation] = []
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        per_point = self.figure.dpi / 72
        centres, radii = _markers(self.axes, per_point)
        taken = np.empty((0, 2, 2))
        for label in self.labels:
            point = self.axes.transData.transform(label.xy)
            label.set_visible(True)
            half = Text.get_window_extent(label, renderer).size / 2 + 0.25 * per_point
            is_own = np.linalg.norm(centres - point, axis=1) < 1e-6
            reach = radii[is_own].max(initial=2 * per_point) + per_point * np.array(_DISTANCES)
            steps = _DIRECTIONS / np.linalg.norm(_DIRECTIONS, axis=1, keepdims=True)
            places = (point + reach[:, None, None] * steps + half * _DIRECTIONS).reshape(-1, 2)

            gaps = (
                np.linalg.norm((np.abs(centres - places[:, None]) - half).clip(0), axis=2) - radii
            )
            nearest_other = gaps[:, ~is_own].min(axis=1, initial=np.inf)
            rings = np.arange(len(places)) // len(_DIRECTIONS)
            is_in_doubt = (rings == 0) & (nearest_other < 4 * per_point)
            is_taken = (np.abs(taken[:, 0] - places[:, None]) < taken[:, 1] + half).all(2).any(1)
            corners = self.axes.bbox.padded(3 * per_point).get_points()
            is_outside = ((places - half < corners[0]) | (places + half > corners[1])).any(axis=1)
            costs = rings + 4 * (gaps < 0).sum(axis=1) + 20 * is_outside
            best = np.argmin(np.where(is_taken | is_in_doubt, np.inf, costs))

            label.set_visible(not (is_taken | is_in_doubt)[best])
            label.xyann = tuple((places[best] - point) / per_point)
            label.arrow_patch.set_visible(rings[best] > 0)
            if label.get_visible():
                taken = np.append(taken, [[places[best], half]], axis=0)


def _markers(ax: Axes, per_point: float) -> tuple[Floats, Floats]:
    """Return the centre and radius, in pixels, of each dot of the scatter plots."""
    centres, areas = [np.empty((0, 2))], [np.empty(0)]
    for dots in ax.collections:
        if isinstance(dots, PathCollection):
            centres.append(ax.transData.transform(np.ma.filled(dots.get_offsets(), np.nan)))
            areas.append(np.resize(dots.get_sizes(), len(centres[-1])))
    is_drawn = np.isfinite(np.vstack(centres)).all(axis=1)
    return np.vstack(centres)[is_drawn], np.sqrt(np.concatenate(areas)[is_drawn]) / 2 * per_point
