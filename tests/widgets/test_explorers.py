import re

import pytest
from support import random_network, sentence_of

import netkit as nk
from netkit.dependence import runner
from netkit.drawing.live import view as live_view


@pytest.fixture(scope="module")
def dependence():
    return nk.dependence_test(nk.datasets.load("karate"), "club", n_resamples=99, rng=0)


def test_a_picture_is_redrawn_from_the_cached_result(dependence, monkeypatch):
    explorer = nk.explore(dependence, live=False)
    monkeypatch.setattr(runner, "_prepare", None)
    pictures = {bytes(explorer._renderer.image.value)}
    for name, value in (("t", 2), ("alpha", 0.2)):
        explorer.controls[name].value = value
        pictures.add(bytes(explorer._renderer.image.value))
    explorer.controls["view"].label = "position in detail"
    assert len(pictures | {bytes(explorer._renderer.image.value)}) == 4
    assert "At α = 0.2" in explorer._renderer.sentence.value and explorer.result is dependence


def test_settings_open_the_same_view_again(dependence):
    explorer = nk.explore(dependence, t=3, alpha=0.03)
    assert explorer.controls["alpha"].value == 0.03 and "At α = 0.03" in sentence_of(explorer)
    assert sentence_of(nk.explore(dependence, **explorer.settings)) == sentence_of(explorer)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"alpah": 0.1}, "did you mean 'alpha'"),
        ({"t": 99}, "cannot be 99; choose from"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"live": "no"}, "True or False"),
    ],
)
def test_a_wrong_setting_is_named(dependence, settings, words):
    with pytest.raises(nk.DataError, match=words):
        nk.explore(dependence, **settings)


def test_a_selection_takes_ids_however_they_are_typed(dependence):
    explorer = nk.explore(dependence)
    explorer.selected = [33, "0", "0"]
    assert explorer.selected == ["33", "0"]
    with pytest.raises(nk.DataError, match="not in the network: 'Ann'"):
        explorer.selected = "Ann"


def test_a_failed_refit_is_shown_and_changes_nothing(monkeypatch):
    imputed = nk.impute(nk.datasets.load("demo_panel"), method="dyad-mean")
    explorer = nk.explore(imputed, live=False)
    monkeypatch.setattr("netkit.imputation.view.impute", lambda *_, **__: 1 / 0)
    explorer.controls["method"].value = "itergm"
    assert "division by zero" in explorer._renderer.sentence.value
    assert explorer.controls["method"].value == explorer.settings["method"] == "dyad-mean"
    assert explorer.result is imputed


def test_a_large_network_falls_back_to_a_picture_and_says_so(monkeypatch):
    monkeypatch.setattr(live_view, "MOST_NODES", 19)
    renderer = nk.explore(nk.describe(random_network(20)))._renderer
    assert (
        "With 20 nodes" in renderer.children[-1].value
        and bytes(renderer.image.value)[1:4] == b"PNG"
    )


def test_only_data_and_results_can_be_explored():
    with pytest.raises(nk.DataError, match="result of an analysis"):
        nk.explore(3)


def test_alpha_and_the_switch_reclassify_attributes():
    result = nk.homophily_influence_test(nk.datasets.load("demo_panel"), rng=0)
    explorer = nk.explore(result)
    explorer.controls["alpha"].value = 0.005
    assert "(homophily) in 'music'" in sentence_of(explorer)
    assert "more like their friends" not in sentence_of(explorer)
    explorer.controls["adjusted"].value = False
    found = r"more like their friends \([^)]*\) in 'smoking' \([^)]*p = 0.002\)"
    assert re.search(found, sentence_of(explorer))
