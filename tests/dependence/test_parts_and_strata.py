"""The default test's ties and degree, and shuffles within classes."""

import itertools
from functools import partial

import dependence_worlds as worlds
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import dataset, noted, random_network

import netkit as nk
from netkit.dependence.combined_pvalue import Part, tabulate
from netkit.dependence.effects import Effect
from netkit.dependence.statistics.mgc import Mgc
from netkit.dependence.ties_and_degree import Structure


def quick(net, attributes="x", **options):
    return nk.dependence_test(
        net, attributes, **{"n_resamples": 99, "t": [1, 4], "rng": 0, **options}
    )


def rate(draw, n_graphs, **options):
    draws = (draw(np.random.default_rng(seed)) for seed in range(n_graphs))
    return np.mean([quick(net, rng=s, **options).pvalue <= 0.05 for s, net in enumerate(draws)])


@pytest.mark.parametrize(
    ("draw", "options"),
    [
        (partial(worlds.homophily, n=40, odds=1), {}),
        (partial(worlds.classes, n_classes=4, size=12), {"strata": "room"}),
    ],
)
def test_size(draw, options):
    assert rate(draw, 120, t=2, n_resamples=39, **options) <= 0.11  # three standard errors


@pytest.mark.parametrize("draw", [worlds.homophily, worlds.popularity])
def test_power_where_position_alone_has_little(draw):
    assert rate(draw, 30, n_resamples=199) >= 0.65


def test_drinking_in_s50_is_found_in_every_wave():
    results = [nk.dependence_test(wave, "alcohol", rng=0) for wave in dataset("s50").waves]
    assert max(result.pvalue for result in results) <= 0.02
    assert "tied nodes are alike (r = 0.3" in results[-1].summary()
    assert noted(results[-1], "circles of friends")


@pytest.mark.parametrize(
    ("in_classes", "options", "released"),
    [
        (False, {"statistic": "mgc"}, (-0.008506278367, 0.68, -0.000715047465)),
        (False, {"statistic": "hhg"}, (1774.274458, 0.98, 4316.053712)),
        (True, {"statistic": "mgc"}, (0.149890613767, 0.05, 0.002078329421)),
        (True, {"statistic": "mgc", "algorithm": "low-rank"}, (0.10760072, 0.06, 0.06228345)),
    ],
)
def test_named_statistics_give_the_first_releases_numbers(in_classes, options, released):
    rng = np.random.default_rng(0)
    result = quick(
        worlds.classes(rng, 4, 12, 0) if in_classes else worlds.homophily(rng), **options
    )
    found = result.statistic, result.pvalue, result.null_distribution.to_numpy().mean()
    assert found == pytest.approx(released) and list(result.parts.index) == ["position"]


@given(st.integers(0, 999), st.sampled_from(["x", "group", "score"]), st.booleans())
def test_the_scores_follow_their_definitions(seed, name, directed):
    net = random_network(14, 0.3, directed=directed, seed=seed)
    net.nodes["half"] = np.arange(14) % 2
    pairing = quick(net, name, t=1, strata="half", n_resamples=1)._pairing
    nodes, labellings = pairing.positions.nodes, pairing.strata.shuffle(pairing.labels, seed, 0, 6)
    a, same = net.adjacency.toarray()[np.ix_(nodes, nodes)], nodes[:, None] % 2 == nodes % 2
    degrees = stats.rankdata([a.sum(axis=0), a.sum(axis=1)][: 1 + directed], axis=1)
    expected = []
    for labels in labellings:  # which number the values in order
        normal_scores = stats.norm.ppf(stats.rankdata(labels) / 15)
        values = np.eye(3)[labels] if name == "group" else normal_scores[:, None]
        by_degree = ((degrees @ (values - same @ values / 7)) ** 2).sum(axis=1)
        ends = same * (a + a.T).sum(axis=0)
        values = values - ends @ values / ends.sum(axis=1, keepdims=True)
        expected.append([(a * (values @ values.T)).sum() / 2, *by_degree])
    scores = Structure(net, pairing, weighted=False)(labellings)
    np.testing.assert_allclose(
        scores / np.abs(scores).max(axis=0), expected / np.abs(expected).max(axis=0), atol=1e-9
    )


@given(st.integers(0, 999))
def test_effects_are_assortativity_and_spearmans_correlation(seed):
    net = random_network(16, 0.3, seed=seed)
    net.nodes["rank"] = net.nodes["x"].rank()
    graph, options = net.to_networkx(), {"t": 1, "n_resamples": 9}
    numeric, nominal = (quick(net, name, **options).parts for name in ("x", "group"))
    assert numeric.loc["ties", "effect"] == pytest.approx(
        nx.numeric_assortativity_coefficient(graph, "rank")
    )
    assert nominal.loc["ties", "effect"] == pytest.approx(
        nx.attribute_assortativity_coefficient(graph, "group")
    )
    spearman = stats.spearmanr(net.nodes["x"], net.adjacency.sum(axis=0)).statistic
    assert numeric.loc["degree", "effect"] == pytest.approx(spearman)


def test_the_interval_for_ties_covers_the_planted_assortativity():
    draws = (worlds.homophily(np.random.default_rng(seed), 60, 6) for seed in range(100))
    rows = pd.DataFrame([quick(net, t=1, n_resamples=1).parts.loc["ties"] for net in draws])
    assert 0.88 <= ((rows["low"] < 1 / 3) & (rows["high"] > 1 / 3)).mean() < 1


@given(st.integers(0, 999), st.sampled_from([2, 5, 1000]))
def test_the_combined_pvalue_is_exact_whichever_row_is_the_data(seed, n_values):
    rng, effect = np.random.default_rng(seed), Effect(0, 0, 0, "")
    scores = rng.integers(n_values, size=(12, 3)) + rng.integers(n_values, size=(12, 1)) * 1.0
    pvalues = []
    for first in range(12):
        columns = np.roll(scores, -first, axis=0).T
        parts = zip(("position", "ties", "degree"), columns, strict=True)
        pvalues.append(tabulate({n: Part(s, effect) for n, s in parts})["pvalue_adjusted"].min())
    assert (np.sort(pvalues) >= np.arange(1, 13) / 12 - 1e-12).all()


def test_the_summary_names_the_part_and_the_direction():
    rng = np.random.default_rng(0)
    assert "tied nodes are unlike (r = -0." in quick(worlds.homophily(rng, odds=0.1)).summary()
    shunned = quick(worlds.popularity(rng, pull=-0.6))
    assert "nodes with a higher 'x' receive fewer ties (r = -0." in shunned.summary()
    assert shunned.pvalue == 0.01 == shunned.parts.loc["degree", "pvalue"]


def test_a_relation_with_degree_does_not_pass_for_likeness():
    parts = quick(nk.dependence.simulate("additive", n_nodes=150, rng=0)).parts
    assert parts.loc["degree", "pvalue"] == 0.01 and parts.loc["ties", "pvalue"] > 0.05


def test_small_strata_do_not_bias_the_assortativity():
    net = worlds.classes(np.random.default_rng(0), n_classes=150, size=6, across=0)
    result = quick(net, t=1, strata="room", algorithm="low-rank", n_resamples=9)
    assert result.parts.loc["ties", "effect"] == pytest.approx(0, abs=0.1)


def test_non_respondents_do_not_count_as_naming_nobody():
    net = random_network(80, 0.2, directed=True)
    silent = (net.nodes["x"] > 0.5).to_numpy()[:, None]
    gappy = nk.Network(np.where(silent, np.nan, net.adjacency.toarray()), nodes=net.nodes)
    assert quick(gappy).parts.loc["degree", "pvalue"] > 0.05


def test_a_question_that_shuffles_cannot_change_is_left_out():
    ring = nk.Network.from_networkx(nx.cycle_graph(20))
    ring.nodes["x"] = np.arange(20) // 10
    result = quick(ring)
    assert list(result.parts.index) == ["position", "ties"] and noted(result, "Degree was not")


def test_small_components_count_as_isolates_for_position_only(karate):
    graph = nx.Graph(karate.to_networkx())
    graph.add_nodes_from((f"new{number}", {"club": "Officer"}) for number in range(8))
    isolated = nk.Network.from_networkx(graph, weight=None)
    graph.add_edges_from((f"new{number}", f"new{number + 4}") for number in range(4))
    paired = quick(nk.Network.from_networkx(graph, weight=None), "club")
    assert paired.statistic == pytest.approx(quick(isolated, "club", statistic="mgc").statistic)
    assert paired.parts.loc["ties", "effect"] > quick(isolated, "club").parts.loc["ties", "effect"]
    assert noted(paired, "4 small components (8 nodes)")


def test_a_verdict_survives_the_switch_to_low_rank():
    net = worlds.homophily(np.random.default_rng(0), n=300, degree=3)
    for algorithm in ("exact", "low-rank"):
        assert quick(net, algorithm=algorithm).pvalue == 0.01


def test_a_stratified_pvalue_agrees_with_exact_enumeration():
    net = nk.Network.from_networkx(nx.lollipop_graph(4, 4))
    net.nodes["half"] = np.arange(8) % 2

    def statistic(holders):
        net.nodes["x"] = net.ids.isin(holders)
        return quick(net, t=2, statistic="dcor", n_resamples=1).statistic

    evens, odds = itertools.combinations(range(0, 8, 2), 2), range(1, 8, 2)
    every = np.array([statistic([*pair, odd]) for pair, odd in itertools.product(evens, odds)])
    exact = (every >= statistic([4, 6, 1]) - 1e-9).mean()
    result = quick(net, t=2, statistic="dcor", strata="half", n_resamples=20_000)
    assert 0.05 < exact < 0.9 and result.pvalue == pytest.approx(exact, abs=0.012)


def test_groups_are_strata_whether_stated_or_plain_to_see():
    net = worlds.classes(np.random.default_rng(3), 4, 20, across=0)
    net.nodes["x"] += net.nodes["room"]
    stated, free = net.with_design(groups="room"), net.with_design(groups=False)
    given = quick(free, strata="room")
    assert given.pvalue > 0.05 and quick(free).pvalue == 0.01 and "within 'room'" in given.summary()
    assert quick(stated).pvalue == quick(net).pvalue == given.pvalue
    assert quick(stated, statistic="dcor").pvalue > 0.05
    named = quick(net, statistic="dcor")
    assert named.pvalue == 0.01 and noted(named, "the shuffles crossed them")
    assert quick(net, "room").pvalue == 0.01 and noted(
        quick(net, "room"), "does not vary within them"
    )
    with pytest.raises(nk.DataError, match="'room' does not vary within 'room'"):
        quick(stated, "room")


def test_likeness_within_classes_is_found_and_sized_within_them():
    net = worlds.classes(np.random.default_rng(0), odds=4)
    net.nodes["x"] += 5 * net.nodes["room"]
    within = quick(net, strata="room")
    assert within.pvalue == 0.01 and 0.15 < within.parts.loc["ties", "effect"] < 0.6


@pytest.mark.parametrize("name", ["x", "group"])
def test_the_map_of_pvalues_counts_each_local_correlation(name):
    result = quick(random_network(12, 0.4), name, t=2, n_resamples=70, strata="score")
    pairing = result._pairing
    mgc = Mgc(pairing.positions.coordinates(2), pairing.other)
    shuffles = [pairing.strata.shuffle(pairing.labels, 0, *block) for block in ((0, 64), (1, 6))]
    null = np.array([mgc.breakdown(row).local_correlations for row in np.vstack(shuffles)])
    expected = (1 + (null >= result.local_correlations - 1e-9).sum(axis=0)) / 71
    below_cap = result.local_correlations < 1
    np.testing.assert_allclose(result._pvalue_map(2)[below_cap], expected[below_cap])
