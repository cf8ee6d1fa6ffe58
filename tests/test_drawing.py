import itertools

import numpy as np
import pytest
from matplotlib.text import Text
from support import random_network

import netkit as nk
from netkit.drawing.labels import label_points
from netkit.drawing.style import new_figure


@pytest.mark.parametrize("seed", range(4))
def test_no_name_covers_another_and_each_is_by_its_marker_or_has_a_line_to_it(seed):
    figure, (ax,) = new_figure(width=5)
    points = np.random.default_rng(seed).normal(size=(40, 2)) ** 3
    ax.scatter(*points.T)
    label_points(ax, [f"name {number}" for number in range(10)], points[:10])
    figure.draw_without_rendering()
    shown = [label for label in ax.texts if label.get_visible()]
    boxes = [Text.get_window_extent(label) for label in shown]
    assert len(shown) >= 8
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))
    pixels = ax.transData.transform(points)
    for label, box in zip(shown, boxes, strict=True):
        gaps = np.linalg.norm(pixels - pixels.clip(box.min, box.max), axis=1)
        assert label.arrow_patch.get_visible() or tuple(points[gaps.argmin()]) == label.xy


def test_a_description_counts_and_draws_every_wave():
    panel = nk.Panel([random_network(n, directed=True, seed=n) for n in (9, 8, 9, 9, 9)])
    description = nk.describe(panel, colour="group")
    sent = description.degrees["ties sent, wave 2"]
    assert sent.sum() == panel.waves[1].n_ties and sent.isna().tolist() == [False] * 8 + [True]
    figure = description.plot_overview()
    assert [ax.get_title("left") for ax in figure.axes] == [f"Wave {n}" for n in range(1, 6)]
    assert figure._repr_png_().startswith(b"\x89PNG")
