import re

import pytest

import netkit as nk
from netkit.dependence import runner


def test_sliders_redraw_from_the_cached_result(karate, monkeypatch):
    explorer = nk.explore(nk.dependence_test(karate, "club", n_resamples=99, rng=0))
    monkeypatch.setattr(runner, "_prepare", None)
    pictures = {bytes(explorer._image.value)}
    for name, value in (("t", 2), ("alpha", 0.2)):
        explorer.controls[name].value = value
        pictures.add(bytes(explorer._image.value))
    assert len(pictures) == 3
    assert explorer._axes[0].get_title("left") == "club in the network"
    explorer.controls["view"].label = "position in detail"
    assert sum("t = 2" in ax.get_title("left") for ax in explorer._axes) == 3
    assert sum(len(ax.child_axes) for ax in explorer._axes) == 3  # colour bars do not pile up


def test_an_error_in_a_callback_is_shown(karate):
    explorer = nk.explore(nk.dependence_test(karate, "club", statistic="hhg", t=2, rng=0))
    explorer._draw = lambda *_, **__: 1 / 0
    explorer.controls["alpha"].value = 0.01
    assert "division by zero" in explorer._sentence.value


def test_only_data_and_results_can_be_explored():
    with pytest.raises(nk.DataError, match="result of an analysis"):
        nk.explore(3)


def test_alpha_and_the_switch_reclassify_attributes():
    result = nk.homophily_influence_test(nk.datasets.load("demo_panel"), rng=0)
    explorer = nk.explore(result)
    explorer.controls["alpha"].value = 0.005
    assert "(homophily) in &#x27;music&#x27;" in explorer._sentence.value
    assert "more like their friends" not in explorer._sentence.value
    explorer.controls["adjusted"].value = False
    found = r"more like their friends \([^)]*\) in &#x27;smoking&#x27; \([^)]*p = 0.002\)"
    assert re.search(found, explorer._sentence.value)
