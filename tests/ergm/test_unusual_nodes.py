"""The test of each node's own counts, the overall verdict, and what is said about it."""

import re

import networkx as nx
import numpy as np
import outlier_worlds
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import dataset, noted, random_network

import netkit as nk
from netkit.ergm.model.specification import Specification
from netkit.ergm.outliers import null_networks
from netkit.ergm.outliers.node_counts import DEGREE, UNLIKE, Count, counts_for, tallies
from netkit.ergm.outliers.unexpected_ties import unexpected_ties
from netkit.ergm.outliers.verdict import Evidence, in_doubt, overall

# JN needs no simulation of its own, which keeps these tests quick.
QUICK = {"measures": "jn", "n_resamples": 99, "effective_size": 100, "rng": 0}
GROUPS = "edges + nodematch('g')"


def searched(net, formula=None, **options):
    fit = nk.fit_ergm(net, formula, effective_size=100, rng=0, **options)
    return nk.find_outliers(fit, **QUICK)


@pytest.fixture(scope="module")
def club():
    fit = nk.fit_ergm(nk.datasets.load("karate"), rng=0)
    return nk.find_outliers(fit, measures="mdmvp", n_resamples=199, effective_size=200, rng=0)


@given(st.booleans(), st.integers(0, 999))
def test_tallies_equal_direct_counts_of_the_observed_pairs(directed, seed):
    rng, base = np.random.default_rng(seed), random_network(12, 0.4, directed=directed, seed=seed)
    ties, lost = base.adjacency.toarray(), np.triu(rng.random((12, 12)) < 0.2, 1)
    lost = lost if directed else lost | lost.T
    net = nk.Network(np.where(lost, np.nan, ties), nodes=base.nodes, directed=directed)
    specification = Specification.of(net, "edges + nodemix('group') + absdiff('x')", None)
    every_tie = np.argwhere(ties if directed else np.triu(ties))
    counted = tallies(specification.model, counts_for(specification), [every_tie[:1], every_tie])[1]

    seen, is_open = ties * ~lost, ~lost & ~np.eye(12, dtype=bool)
    either = seen + seen.T if directed else seen
    group, x = net.nodes["group"].to_numpy(), net.nodes["x"].to_numpy()
    expected = [(seen, is_open)]
    if directed:
        expected += [(seen.T, is_open.T), (seen * seen.T, seen * is_open.T)]
    expected += [(either * (group[:, None] != group), either)]
    expected += [(either * abs(x[:, None] - x) / np.ptp(x), either)]
    np.testing.assert_allclose(counted, np.sum(expected, axis=-1), atol=1e-5)


def test_the_test_of_counts_is_exact_among_exchangeable_networks():
    # Each of 100 networks takes a turn as the data, so at most k of them can have p ≤ k / 100.
    rng, counts = np.random.default_rng(0), [Count("ties", DEGREE), Count("across", UNLIKE)]
    degrees = rng.binomial(19, rng.beta(8, 20, (100, 20)))
    drawn = np.stack([degrees, np.full_like(degrees, 19), rng.binomial(degrees, 0.2), degrees], 1)
    drawn = drawn.reshape(100, 2, 2, 20)
    pvalues = [
        unexpected_ties(counts, np.roll(drawn, -turn, axis=0), pd.RangeIndex(20)).pvalues.min()
        for turn in range(100)
    ]
    assert (np.sort(pvalues) >= np.arange(1, 101) / 100 - 1e-12).all()
    assert np.mean(np.array(pvalues) <= 0.2) >= 0.15  # and it does not waste its error rate


@pytest.mark.parametrize(
    ("world", "kind", "words"),
    [
        (outlier_worlds.undirected, "hub", "18 ties"),
        (outlier_worlds.undirected, "colour", "ties to another g"),
        (outlier_worlds.directed, "popular", "16 incoming ties"),
        (outlier_worlds.directed, "eager", "16 outgoing ties"),
        (outlier_worlds.other, "wrong age", "mean difference in age"),
    ],
)
def test_a_planted_node_is_flagged_and_described(world, kind, words):
    stated = outlier_worlds.FRIENDSHIP if world is outlier_worlds.directed else None
    found = [(searched(net, stated), node) for net, node in (world(kind, s) for s in range(3))]
    hits = [result for result, node in found if result.flagged().tolist() == [node]]
    assert len(hits) >= 2 and all(words in result.headline() for result in hits)


def test_a_count_that_cannot_vary_has_no_score():
    net, node = outlier_worlds.undirected("hub", 0)
    net.nodes["g"] = net.nodes["g"].where(net.ids != node, "alone")
    row = searched(net, GROUPS).tie_counts().loc[(node, "ties to another g")]
    assert row["observed"] == row["expected"] == 18 and abs(row["score"]) < 0.1


def test_false_alarms_are_rare():
    nets = (outlier_worlds.other("sparse", seed)[0] for seed in range(25))
    assert sum(len(searched(net, GROUPS).flagged()) > 0 for net in nets) <= 3


def test_unequal_sociability_is_said_to_be_that_and_no_node_is_blamed():
    found = [searched(outlier_worlds.undirected("uneven", s, n=60)[0], GROUPS) for s in range(6)]
    assert all("degrees vary more than the model allows" in r.summary() for r in found)
    assert sum(len(result.flagged()) > 0 for result in found) <= 1
    assert "overstated" not in found[0].summary()
    closure = searched(found[0].fit._specification.network, f"{GROUPS} + gwesp(0.25)")
    assert "closure may be overstated" in closure.headline()


def test_a_hub_still_stands_out_among_unequal_nodes():
    net = outlier_worlds.undirected("uneven", 0, n=60)[0]
    ties = net.adjacency.toarray()
    ties[0, 1:] = ties[1:, 0] = np.arange(59) < 55
    assert searched(nk.Network(ties, nodes=net.nodes), GROUPS).flagged().tolist() == [0]


def test_the_karate_clubs_story(club):
    assert club.flagged().tolist() == ["33", "0"] == club.table().iloc[:2, 0].tolist()
    assert "Node '33' has 17 ties" in club.headline() and "degrees vary" not in club.summary()
    change = re.search(r"nodes '33' and '0', .* closure .* from (\S+) to (\S+) ", club.headline())
    assert float(change[1]) == pytest.approx(2.4, abs=0.15)
    assert float(change[2]) == pytest.approx(1.7, abs=0.15)
    assert "same club changes little" in club.summary()


def test_without_is_the_fit_with_those_ties_unobserved(club, karate):
    ties = karate.adjacency.toarray().astype(float)
    ties[[0, 33]] = ties[:, [0, 33]] = np.nan
    direct = nk.fit_ergm(nk.Network(ties, nodes=karate.nodes), club.fit.formula, rng=1)
    assert (abs(club.refit().params - direct.params) < 0.25 * direct.bse).all()
    assert nk.compare(club.fit, club.refit()).criteria is None
    assert "Without nodes '33', '0' and '32'" in club.summary(
        alpha=club.to_frame()["pvalue_overall"]["32"]
    )


def test_own_terms_are_named_by_id_and_have_no_p_values(club):
    own = club.refit("own terms")
    assert own.to_frame()["pvalue"].isna().tolist() == [False] * 3 + [True] * 2
    assert own.params.index[3:].tolist() == ["sociality.33", "sociality.0"]
    assert nk.ergm.refit(own, lam=1.5).to_frame()["pvalue"].isna().sum() == 2
    assert not {"0", "33"} & set(nk.find_outliers(own, **QUICK).flagged())


def test_a_node_of_the_wrong_group_gets_a_term_for_its_ties_within_that_group():
    graph = nx.planted_partition_graph(2, 18, 0.4, 0.03, seed=0)
    net = nk.Network(nx.to_numpy_array(graph), nodes=pd.DataFrame({"g": [1] + [0] * 17 + [1] * 18}))
    own = searched(net, GROUPS).refit("own terms").params
    assert own.index[2:].tolist() == ["sociality.0", "sociality.0:nodematch.g"]
    assert own.iloc[2] > 0 > own.iloc[3]


@pytest.mark.parametrize("alpha", [0.0005, 0.05])
def test_each_sentence_carries_its_own_nodes_p_value(club, alpha):
    table, checked = club.to_frame(), 0
    for node, rest in re.findall(
        r"[Nn]ode '(\d+)'([^']*?p = [\d.]+\d[^.]*)", club.summary(alpha=alpha)
    ):
        column = "pvalue_max" if "influence alone" in rest else "pvalue_overall"
        assert f"p = {table.loc[node, column]:.3f}" in rest
        checked += 1
    assert checked >= 2


def test_the_overall_p_value_shares_the_error_rate_and_knows_its_noise():
    tests = {
        "ties": Evidence(np.array([0.001, 0.04, 0.9, 0.9]), 999),
        "influence": Evidence(np.array([0.005, 1, 0.005, 0.5]), 199),
    }
    table = overall(tests, ids := pd.RangeIndex(4))
    np.testing.assert_allclose(table["pvalue"], [0.00125, 0.05, 0.025, 1])
    limits = stats.binomtest(39, 999).proportion_ci(0.98)
    np.testing.assert_allclose(table.loc[1, ["low", "high"]].astype(float), np.divide(limits, 0.8))
    assert in_doubt(tests, ids, 0.05) == ["ties", "influence"] and not in_doubt(tests, ids, 0.5)


def test_more_networks_are_simulated_near_alpha_and_the_papers_p_values_stay(karate, monkeypatch):
    fit = nk.fit_ergm(karate, "edges + nodematch('club')")
    first = nk.find_outliers(fit, **QUICK)
    near = first.to_frame()["pvalue_overall"].loc[lambda p: p > 0.1].min()
    further = nk.find_outliers(fit, alpha=near, n_jobs=2, **QUICK)
    assert further._verdicts.ties.n_graphs > first._verdicts.ties.n_graphs
    papers = ["jn", "pvalue", "qvalue", "pvalue_max"]
    assert further.to_frame()[papers].equals(first.to_frame()[papers])
    assert further.null_distribution.equals(first.null_distribution)
    assert "remains uncertain" in first.summary(alpha=near)
    monkeypatch.setattr(null_networks, "_MOST_CELLS", 1)
    monkeypatch.setattr(null_networks, "_MOST_PAIRS", 1)
    assert noted(nk.find_outliers(fit, alpha=near, **QUICK), "499 simulated networks")


@pytest.mark.parametrize("constraints", ["bd(maxout=6)", "odegrees", "edges"])
def test_a_popular_pupil_is_found_under_constraints(constraints):
    ties = np.zeros((24, 24))
    for pupil, row in enumerate(ties):
        others = np.setdiff1d(range(1, 24), [pupil])
        row[np.random.default_rng(pupil).choice(others, 3, replace=False)] = 1
    ties[1:18, 0] = 1
    result = searched(nk.Network(ties, directed=True), "edges + mutual", constraints=constraints)
    assert result.flagged().tolist() == [0] and "17 incoming ties" in result.summary()
    assert result.refit("own terms").params.index[2:].tolist() == ["receiver.0"]


def test_ids_that_are_pairs_and_covariates_are_handled():
    graph = nx.grid_2d_graph(6, 6)
    graph.add_edges_from(((0, 0), (5, column)) for column in range(6))
    places = np.array(list(graph))
    distance = np.abs(places[:, None] - places).sum(axis=2)
    net = nk.Network.from_networkx(graph)
    result = searched(net, "edges + edgecov('far')", edge_covariates={"far": distance})
    assert result.flagged().tolist() == [net.ids[0]] and "mean far" in result.summary()
    assert all(ax.has_data() for ax in result.plot_overview().axes)
    assert nk.explore(result, view="unexpected ties").settings["view"] == "unexpected ties"


def test_a_saved_search_needs_no_new_fit(club, tmp_path, monkeypatch):
    nk.save(club, tmp_path / "club.netkit")
    monkeypatch.delattr("netkit.ergm.outliers.result.without_nodes")
    loaded = nk.load(tmp_path / "club.netkit")
    assert loaded.summary() == club.summary() and loaded.tie_counts().equals(club.tie_counts())
    assert loaded.refit().to_frame().equals(club.refit().to_frame())


def test_what_needs_simulations_or_a_flagged_node_says_so():
    fit = nk.fit_ergm(dataset("florentine"), "edges")
    for use in ("flagged", "tie_counts", "refit"):
        with pytest.raises(nk.DataError, match="n_resamples=199"):
            getattr(nk.find_outliers(fit, rng=0), use)()
    with pytest.raises(nk.DataError, match="No node is flagged"):
        nk.find_outliers(fit, **QUICK).refit()
