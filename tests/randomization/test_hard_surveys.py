"""Many classes, noisy ties, unreliable answers and irreversible changes."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import survey_worlds as worlds
from hypothesis import given
from hypothesis import strategies as st
from panel_worlds import panel_world
from scipy import stats
from support import dataset, noted, random_network

import netkit as nk
from netkit.randomization.adjusted import all_waves
from netkit.randomization.adjusted.between_groups import GroupScores
from netkit.randomization.adjusted.opportunities import Opportunities
from netkit.randomization.transition import Transition


def run(panel, attributes="y", **options):
    return nk.homophily_influence_test(
        panel, attributes, **{"n_resamples": 199, "rng": 0, **options}
    )


def study(world, effect, n_panels, **options):
    tables = pd.concat(run(world(seed), rng=seed, **options).combined() for seed in range(n_panels))
    return tables[tables["effect"] == effect]


def scores_of(values, information):
    return GroupScores(values * information, information, information, np.full(len(values), 20))


def test_equal_groups_give_students_t_test():
    values = np.random.default_rng(0).normal(0.5, 1, 9)
    found, expected = scores_of(values, np.full(9, 4.0)).clustered(), stats.ttest_1samp(values, 0)
    assert (found.pvalue, found.df) == pytest.approx((expected.pvalue, 8))
    assert found.interval == pytest.approx(expected.confidence_interval())


@given(st.integers(0, 999))
def test_unequal_groups_match_bell_and_mccaffreys_matrices(seed):
    rng = np.random.default_rng(seed)
    values, information = rng.normal(size=10), rng.uniform(1, 9, 10)
    x, y = np.sqrt(information), np.sqrt(information) * values
    residual_maker = np.eye(10) - np.outer(x, x) / (x @ x)
    adjusted = residual_maker * x / np.sqrt(residual_maker.diagonal()) / (x @ x)
    roots = np.linalg.eigvalsh(adjusted.T @ adjusted)
    found = scores_of(values, information).clustered()
    assert found.error == pytest.approx(np.linalg.norm(y @ adjusted))
    assert found.df == pytest.approx(roots.sum() ** 2 / (roots @ roots))


def test_heterogeneity_matches_a_case_worked_by_hand():
    # Weights 1, 1 and 2 give a mean of 2.5, so Q = 6.25 + 0.25 + 4.5 on two degrees of freedom.
    found = scores_of(np.array([0.0, 2, 4]), np.array([1.0, 1, 2])).heterogeneity()
    expected = {"tau": np.sqrt(9 / 2.5), "i_squared": 9 / 11, "pvalue_heterogeneity": np.exp(-5.5)}
    assert found == pytest.approx(expected)


def test_one_large_group_among_tiny_ones_is_too_few():
    sizes = np.array([300.0, *[2] * 20])
    assert GroupScores(sizes, sizes, sizes, sizes).clustered() is None


def test_classes_that_differ_about_zero_raise_few_alarms():
    found = study(partial(worlds.classes, size=16, spread=2), "homophily", 40)
    assert (found["pvalue"] <= 0.05).sum() <= 5 < (found["pvalue_these_groups"] <= 0.05).sum()
    assert (found["pvalue_heterogeneity"] <= 0.05).mean() > 0.5
    assert ((found["low"] > 0) | (found["high"] < 0)).equals(found["pvalue"] <= 0.05)


def test_each_class_has_about_the_estimate_that_it_would_have_alone():
    panel = worlds.classes(0, selection=2, influence=3, size=30)
    result = run(panel)
    rooms = panel.waves[0].nodes["room"]
    for effect, table in result.by_group().groupby("effect"):
        alone = [
            run(panel.subgraph(panel.ids[rooms == room])).combined().set_index("effect")["estimate"]
            for room in table["group"]
        ]
        assert np.corrcoef(table["estimate"], [each[effect] for each in alone])[0, 1] > 0.85
        overall = result.combined().set_index("effect").loc[effect, "estimate"]
        assert table["estimate"] @ table["weight"] == pytest.approx(overall)
    assert "(homophily) in 'y'" in result.summary() and "groups like the 12" in result.summary()
    labels = [label.get_text() for label in result.plot(kind="groups").get_yticklabels()]
    assert set(labels) == {*rooms, "All"}


def test_few_classes_give_a_verdict_on_themselves_and_unstated_ones_are_numbered():
    result = run(panel_world("classes", 0, n=100), "ordinal")
    table = result.combined()
    assert table["pvalue"].equals(table["pvalue_these_groups"])
    assert "about the 4 groups studied" in result.summary()
    assert set(result.by_group()["group"]) == {f"group {number}" for number in range(1, 5)}


def test_an_attribute_of_two_classes_is_tested_in_those():
    panel = worlds.classes(0, selection=3, spread=0)
    for wave in panel.waves:
        wave.nodes["local"] = wave.nodes["y"].where(np.arange(panel.n_nodes) < 44, 0)
    result = run(panel, ["y", "local"])
    row = result.combined().set_index(["attribute", "effect"]).loc["local", "homophily"]
    assert row["groups"] == 2 and row["pvalue"] == row["pvalue_these_groups"] < 0.05
    assert "Too few groups could test 'local'" in result.summary()


def test_groups_survive_saving_and_a_panel_without_them_says_how_to_state_them(tmp_path):
    result = run(worlds.classes(1))
    nk.save(result, tmp_path / "result.netkit")
    loaded = nk.load(tmp_path / "result.netkit")
    pd.testing.assert_frame_equal(loaded.by_group(), result.by_group())
    assert loaded.summary() == result.summary()
    with pytest.raises(nk.DataError, match=r"with_design\(groups="):
        run(worlds.office(0)).by_group()


@given(st.integers(0, 999), st.booleans())
def test_a_pairs_own_tie_in_the_step_is_in_none_of_its_columns(seed, directed):
    ties = [random_network(8, 0.4, directed=directed, seed=seed + w).adjacency for w in range(3)]
    ties = np.array([each.toarray() > 0 for each in ties])
    pair = Opportunities(np.array([0]), np.array([1]), np.ones(1), np.zeros(1), np.ones((1, 1)))

    def columns():
        panel = worlds.as_panel(ties, np.zeros((3, 8)), directed=directed)
        waves = all_waves.AllWaves(panel, directed=directed)
        step = Transition.of(panel, 0, symmetrize=False)
        return waves.with_closeness(step, waves.with_degrees(step, pair)).structure

    before = columns()
    ties[1, 0, 1] ^= True
    ties[1, 1, 0] ^= not directed
    np.testing.assert_allclose(columns(), before)


def test_the_overlap_of_partners_is_the_same_in_batches(monkeypatch):
    panel = worlds.sensors(0, n=40)
    egos, alters = np.triu_indices(40, 1)
    linked = sum(wave.adjacency.toarray() * 1.0 for wave in panel.waves)
    rest = (linked**2).sum(axis=1)[:, None] - linked**2 + 1
    monkeypatch.setattr(all_waves, "_PARTNERS_AT_ONCE", 500)
    found = all_waves.AllWaves(panel, directed=False)._overlap(egos, alters)
    np.testing.assert_allclose(found, (linked @ linked / np.sqrt(rest * rest.T))[egos, alters])


@pytest.mark.parametrize("world", [worlds.sensors, worlds.forgetful])
def test_noisy_ties_are_noticed_and_less_influence_passes_for_homophily(world):
    assert noted(run(world(0)), "Ties that lapsed often came back")
    plain, allowing = (study(world, "homophily", 6, noisy_ties=each) for each in (False, "auto"))
    assert allowing["z"].mean() < plain["z"].mean() - 0.15


def test_allowing_for_noisy_ties_keeps_real_selection():
    found = run(worlds.forgetful(0, selection=1.5))
    assert found.combined()["z"][0] > 3.5 and "often missed here" in found.summary()
    panel = worlds.sensors(0, selection=0.8)
    plain, allowing = (run(panel, noisy_ties=each).combined()["z"][0] for each in (False, True))
    assert allowing > max(plain, 0)


def test_ordinary_ties_are_not_taken_for_noisy_ones():
    assert not run(panel_world("selection", 0, n=400), "ordinal").settings["noisy_ties"]


@pytest.mark.parametrize("noisy_ties", [False, True])
def test_a_fixed_number_of_nominations_does_not_give_the_later_ties_away(noisy_ties):
    found = run(nk.datasets.load("demo_panel"), "music", noisy_ties=noisy_ties).combined().iloc[0]
    assert found["z"] > 4 and found["odds_ratio"] > 1.9


def test_past_selection_among_unequal_people_is_rarely_heterophily():
    assert (study(worlds.office, "homophily", 40)["pvalue"] <= 0.05).sum() <= 6


def test_a_known_reliability_removes_false_influence_and_keeps_the_real():
    assert (study(worlds.measured, "influence", 10)["pvalue"] <= 0.05).mean() > 0.5
    corrected = study(worlds.measured, "influence", 40, reliability=0.7)
    assert (corrected["pvalue"] <= 0.05).sum() <= 5 and abs(corrected["estimate"].mean()) < 0.1
    real = partial(worlds.measured, n=600, influence=0.3)
    exact = study(partial(real, reliability=1), "influence", 8)["estimate"].mean()
    found = study(real, "influence", 8, reliability={"y": 0.7})["estimate"].mean()
    assert found == pytest.approx(exact, abs=0.1)


def test_the_reliability_that_explains_an_influence_corrects_it_to_nothing():
    panel = worlds.measured(0, n=600)
    limit = run(panel).combined()["reliability"].iloc[1]
    result = run(panel, reliability=limit)
    assert abs(result.combined()["z"].iloc[1]) < 0.2 and noted(result, "is corrected for")
    hopeless = run(panel, reliability=0.01)
    assert hopeless.combined()["pvalue"].isna().all() and noted(hopeless, "not too low")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reliability": 85}, "at most 1"),
        ({"reliability": "high"}, "at most 1"),
        ({"reliability": {"z": 0.8}}, "no tested attribute 'z'"),
        ({"reliability": 0.8, "thresholds": {"y": 2}}, "cut at a threshold"),
        ({"reliability": 0.8, "method": "randomization"}, "cannot allow for noisy"),
        ({"noisy_ties": "yes"}, "True, False or 'auto'"),
    ],
)
def test_bad_options_for_noise_name_their_cause(options, words):
    with pytest.raises(nk.DataError, match=words):
        run(worlds.office(0), **options)


def test_table_charts_and_sentences_agree_on_what_could_be_error():
    panel = worlds.measured(0, n=600, influence=0.3)
    for result, doubtful in ((run(panel), True), (run(panel, reliability=0.7), False)):
        assert result.classify().loc["y"].tolist() == [0, 1, "influence", doubtful]
        assert "(influence) in 'y'" in result.summary()
        for text in (result.summary(), result.headline(), result.summary(wave=1)):
            assert ("away if the reliability" in text) == doubtful
        label = result.plot(kind="forest", effect="influence").get_yticklabels()[0]
        assert label.get_text() == ("y †" if doubtful else "y")


def test_glasgows_alcohol_is_stated_as_influence_before_its_limit():
    result = run(dataset("glasgow"), "alcohol", n_resamples=999)
    finding, limit, _ = result.summary().split(". ")
    assert "(influence) in 'alcohol'" in finding and "0.54 or lower" in limit
    assert result.classify().loc["alcohol", "verdict"] == "both"


def test_adoption_is_estimated_among_those_at_risk_and_fixed_ties_cannot_show_homophily():
    world = partial(worlds.adoption, n=400, n_waves=6, slope=0.3)
    assert study(world, "influence", 6)["estimate"].mean() == pytest.approx(0.3, abs=0.04)
    unstated, stated = run(world(0)), run(world(0).with_design(never_decreases="y"))
    pd.testing.assert_frame_equal(unstated.combined(), stated.combined())
    assert noted(stated, "had not yet reached the highest value")
    for text in (stated.headline(), stated.summary(), run(worlds.adoption(0)).summary()):
        assert "Homophily could not be tested, because no tie formed or ended." in text
        assert "homophily" not in text
