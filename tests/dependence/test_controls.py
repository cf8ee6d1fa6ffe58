"""Tests that allow for other attributes."""

import itertools
from functools import partial

import dependence_worlds as worlds
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit
from support import noted, random_network

import netkit as nk
from netkit.dependence.conditional_shuffles import ConditionalShuffles
from netkit.dependence.plots import VIEWS
from netkit.dependence.shuffles import Strata


def quick(net, attributes="x", **options):
    defaults = {"controls": ["sex", "age"], "n_resamples": 39, "t": 3, "rng": 0}
    return nk.dependence_test(net, attributes, **defaults | options)


def results(draw, n_graphs, **options):
    return [quick(draw(np.random.default_rng(s)), rng=s, **options) for s in range(n_graphs)]


def rate(found):
    return np.mean([result.pvalue <= 0.05 for result in found])


@pytest.fixture
def adults():
    return worlds.adults(np.random.default_rng(0), n=80, homophily=1)


def test_what_the_controls_explain_is_no_relation_and_no_effect():
    found = [
        quick(worlds.adults(np.random.default_rng(seed), 80, shape), rng=seed)
        for seed, shape in zip(range(60), itertools.cycle(worlds.SHAPES))
    ]
    assert rate(found) <= 0.135  # three standard errors
    effects = [result.parts.loc["ties", "effect"] for result in found]
    assert np.mean(effects) == pytest.approx(0, abs=0.025)
    assert rate(results(partial(worlds.adults, n=80), 5, controls=None)) == 1


@pytest.mark.parametrize("shape", ["numeric", "binary"])
def test_homophily_beyond_the_controls_is_found(shape):
    assert rate(results(partial(worlds.adults, shape=shape, homophily=0.6), 12)) >= 0.75


def test_unequal_sampling_is_no_relation_given_the_sightings():
    draw = partial(worlds.herd, n=40, days=60, seen=(0.5, 0.85))
    assert rate(results(draw, 5, controls=None, weighted=True)) >= 0.8
    assert rate(results(draw, 15, controls="sightings", weighted=True)) <= 0.2


def test_the_shuffles_have_the_models_exact_distribution():
    rng, labels = np.random.default_rng(0), np.arange(5, dtype=np.uint32)
    model = ConditionalShuffles(rng.normal(0, 0.7, (5, 2)), rng.normal(0, 0.7, (5, 2)))
    strata = Strata(np.array([0, 1, 0, 1, 0]), "")
    every = [each for each in itertools.permutations(range(5)) if {each[1], each[3]} == {1, 3}]
    weights = np.exp([(model.leanings * model.scores[list(each)]).sum() for each in every])
    drawn = pd.Series(map(tuple, model.shuffle(strata, labels, 0, 0, 6000).tolist()))
    shares = drawn.value_counts(normalize=True)
    assert set(shares.index) == set(every)
    np.testing.assert_allclose(shares[every], weights / weights.sum(), atol=0.02)


def test_the_model_recovers_a_planted_log_odds_ratio_whatever_the_strata():
    rng, codes = np.random.default_rng(0), np.arange(3000) % 300
    control = rng.normal(size=3000)
    has = rng.random(3000) < expit(1.2 * control + rng.normal(size=300)[codes])
    model = ConditionalShuffles.fit(
        control[:, None],
        np.ones(1),
        np.array([[0.0], [1]]),
        has.astype(np.uint32),
        Strata(codes, ""),
    )
    assert model.leanings[0, 0] / control[0] == pytest.approx(1.2, abs=0.15)


def test_a_categorical_control_gives_the_shuffles_of_strata():
    net = worlds.classes(np.random.default_rng(0), 4, 15, odds=2)
    net.nodes["room"], net.nodes["x"] = net.nodes["room"].astype(str), net.nodes["x"] > 0
    controlled, stratified = quick(net, controls="room"), quick(net, controls=None, strata="room")
    columns = ["effect", "low", "high", "pvalue"]
    pd.testing.assert_frame_equal(controlled.parts[columns][1:], stratified.parts[columns][1:])


def test_a_control_that_names_the_separate_classes_needs_no_second_answer():
    net = worlds.classes(np.random.default_rng(0), 10, 16, across=0)
    result = quick(net, controls="room")
    assert np.isnan(result.pvalue_across_groups) and len(result._pairing.strata.members) == 10


@settings(max_examples=8)
@given(st.integers(0, 999), st.sampled_from(["x", "group", "score", ["x", "group"]]))
def test_order_units_and_workers_do_not_matter(seed, attributes):
    net = random_network(30, seed=seed)
    net.nodes["age"] = np.random.default_rng(seed + 1).uniform(18, 80, 30)
    other = net.subgraph(net.ids[::-1])
    other.nodes["age"] = other.nodes["age"] * 12 + 1000
    first = quick(net, attributes, controls="age", n_resamples=70)
    second = quick(
        other, attributes, controls=other.nodes["age"].to_numpy(), n_resamples=70, n_jobs=2
    )
    pd.testing.assert_frame_equal(first.parts, second.parts, atol=1e-5)
    assert first.contributions.sum() == pytest.approx(first.statistic)


def test_degree_can_be_a_control():
    net = nk.dependence.simulate("additive", n_nodes=150, rng=0)
    assert (
        quick(net, controls=None).pvalue <= 0.05 < (result := quick(net, controls="degree")).pvalue
    )
    assert "degree" not in result.parts.index


@pytest.mark.parametrize("options", [{"statistic": "mgc"}, {"algorithm": "low-rank"}])
def test_position_is_partial_too(options):
    assert rate(results(partial(worlds.adults, homophily=1.5), 2, **options)) == 1
    result = quick(worlds.adults(np.random.default_rng(0)), **options)
    assert result.method == "partial-mgc" and result.statistic < 0.05


def test_a_statistic_without_a_partial_form_says_so(adults):
    result = quick(adults, statistic="dcor")
    excess = result.statistic - result.null_distribution[3].mean()
    assert result.parts.loc["position", "effect"] == pytest.approx(excess)
    assert noted(result, "no partial form") and "above what the controls give" in result.summary()


def test_a_relation_with_the_controls_that_is_too_intricate_is_owned_up_to():
    net = worlds.places(np.random.default_rng(0))
    east, north = net.nodes["east"], net.nodes["north"]
    net.nodes["x"] = np.sin(6 * np.pi * east) * np.sin(6 * np.pi * north)
    result = quick(net, controls=["east", "north"])
    assert result.pvalue <= 0.05
    for text in (result.headline(), result.summary()):
        assert "controls alone could give this result" in text


def test_a_result_names_its_controls_draws_and_is_saved(adults, tmp_path):
    adults.nodes.loc[adults.ids[:3], "age"] = np.nan
    result = quick(adults)
    assert "the network after allowing for 'sex' and 'age'" in result.headline()
    assert result.n_tested == 77 and noted(result, "3 nodes with a missing value or control")
    assert noted(result, "'sex' as categories and 'age' as a quantity")
    assert "berrett2020" in result.references
    nk.save(result, tmp_path / "test.netkit")
    loaded = nk.load(tmp_path / "test.netkit")
    assert loaded.summary() == result.summary()
    assert all(loaded.plot(kind=kind).has_data() for kind in VIEWS.keys() - {"map", "pvalues"})


@pytest.mark.parametrize(
    ("attributes", "controls", "message"),
    [
        ("x", "agee", "no attribute 'agee'; did you mean 'age'"),
        ("x", ["x", "age"], "'x' is among the controls"),
        ("born", "age", "'born' is all but determined by 'age'"),
        ("is_male", "sex", "'is_male' is all but determined by 'sex'"),
        ("x", "name", "different label for every node"),
        ("x", "unknown", "no observed value"),
        ("x", ["couple", "street"], "uses up nearly all"),
        ("x", "endless", "infinite for node"),
    ],
)
def test_bad_controls_get_one_sentence(adults, attributes, controls, message):
    nodes, numbers = adults.nodes, np.arange(80)
    adults.nodes = nodes.assign(
        born=2020 - nodes["age"], is_male=nodes["sex"] == "male", name=numbers.astype(str),
        unknown=np.nan,
        couple=(numbers // 2).astype(str), street=((numbers + 1) // 2).astype(str),
        endless=[*range(79), np.inf],
    )  # fmt: skip
    with pytest.raises(nk.DataError, match=message):
        quick(adults, attributes, controls=controls)


def test_a_second_network_takes_no_controls_and_controls_are_not_testable(adults):
    with pytest.raises(nk.DataError, match="cannot take controls"):
        quick(adults, adults)
    names, reasons = nk.dependence.testable(adults, controls="age")
    assert names == ["x", "sex"] and "'age' is among the controls" in reasons[0]
