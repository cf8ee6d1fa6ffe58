"""The default model, and findings in words."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from support import dataset, noted, random_network

import netkit as nk
from netkit.ergm.default_model import _change_in_aic, _fault
from netkit.ergm.default_terms import similarity_terms, usable_attributes
from netkit.ergm.wording import ratio


def test_the_default_leaves_karates_leaders_to_the_search_for_outliers(karate):
    fit = nk.fit_ergm(karate, rng=0)
    assert fit.formula == "edges + nodematch('club') + gwesp(0.25, fixed=TRUE)"
    assert noted(fit.goodness_of_fit(n_graphs=19, rng=0), "chosen to suit these data")
    assert "chosen from these data" in fit.summary() and noted(fit, "gwesp(0.25) (chosen)")
    again = nk.ergm.refit(fit, lam=2)
    assert again.params.index[2] == "gwesp.fixed.0.69315" and noted(again, "λ = 2")
    assert "chosen from these" in again.summary()


@pytest.mark.parametrize("name", ["karate", "november17", "sampson"])
def test_the_seed_changes_the_digits_but_not_the_formula(name):
    fits = [nk.fit_ergm(dataset(name), effective_size=100, rng=seed) for seed in (1, 2, 3)]
    assert len({fit.formula for fit in fits}) == 1
    assert len({fit.params["edges"] for fit in fits}) == 3


def test_the_short_path_between_two_fits_gives_their_difference_in_aic(karate):
    plain, weak, strong = (
        nk.fit_ergm(karate, f"edges + nodematch('club'){more}", rng=0)
        for more in ("", " + gwesp(0.25)", " + gwesp(0.693) + degree(2)")
    )
    for old, new in ((plain, weak), (weak, strong)):
        assert _change_in_aic(old, new) == pytest.approx(new.aic - old.aic, abs=1.5)


def test_closure_is_left_out_where_it_adds_nothing():
    fit = nk.fit_ergm(dataset("florentine"), rng=0)
    assert fit.method == "exact" and noted(fit, "none (chosen)")
    assert not noted(fit, "no term for closure")  # which is for closure that could not be fitted


def test_a_tree_gets_a_term_for_its_leaves():
    tree = nk.Network.from_networkx(nx.barabasi_albert_graph(60, 1, seed=0))
    fit = nk.fit_ergm(tree, effective_size=100, rng=0)
    assert fit.formula == "edges + degree(1)" and fit.params["degree1"] > 0


def test_no_term_is_made_for_a_single_odd_node():
    net = random_network(30, 0.3)
    matrix = net.adjacency.toarray()
    matrix[0] = matrix[:, 0] = 0
    matrix[1, 2:] = matrix[2:, 1] = 1
    net = nk.Network(matrix, nodes=net.nodes.assign(role=["x", "boss", *"xy" * 14]))
    formula = nk.fit_ergm(net, attributes="role", effective_size=100, rng=0).formula
    assert "degree" not in formula and "nodefactor" not in formula


def test_a_term_that_the_data_barely_determine_is_a_fault():
    # Nobody has fewer than four ties, and gwdegree(0.25) hardly tells four from more.
    net = nk.Network.from_networkx(nx.watts_strogatz_graph(30, 6, 0.3, seed=0))
    assert net.adjacency.sum(axis=1).min() == 4
    assert "barely" in _fault(nk.fit_ergm(net, "edges + gwdegree(0.25)", rng=0))
    assert _fault(nk.fit_ergm(net, "edges + gwesp(0.25)", rng=0)) is None


@pytest.mark.parametrize(
    ("n_values", "truth", "words"),
    [(5, "nodematch", "labels"), (6, "absdiff", "amounts"), (15, "nodematch", "labels"),
     (15, "absdiff", "amounts"), (5, None, "labels"), (15, None, "amounts")],
)  # fmt: skip
def test_whole_numbers_are_labels_or_amounts_as_the_ties_suggest(n_values, truth, words):
    code = np.arange(60) % n_values
    gap = abs(code[:, None] - code)
    log_odds = {"nodematch": 2.5 * (gap == 0) - 3, "absdiff": -0.7 - 5 * gap / n_values}
    ties = np.random.default_rng(0).random((60, 60)) < expit(log_odds.get(truth, -2.5))
    net = nk.Network(np.triu(ties, 1), nodes=pd.DataFrame({"code": code}), directed=False)
    kept, notes = usable_attributes(net, None)
    assert similarity_terms(kept) == [f"{'nodematch' if words == 'labels' else 'absdiff'}('code')"]
    assert f"'code' were taken as {words}" in notes[0]


def test_the_default_honours_a_fixed_number_of_ties():
    bare = nk.Network(dataset("karate").adjacency, directed=False)
    fit = nk.fit_ergm(bare, constraints="edges", effective_size=100, rng=0)
    assert "gwesp" in fit.formula and fit.params["edges"] == 0


def test_the_default_converges_on_a_wave_with_gaps():
    fit = nk.fit_ergm(dataset("knecht").waves[2], attributes=["sex", "alcohol"], rng=0)
    assert fit.method == "mcmle" and (fit.diagnostics()["t_ratio"].abs() < 0.3).all()
    assert "nodematch('sex')" in fit.formula and "age" not in fit.formula
    assert noted(fit, "incomplete, constant or names: 'alcohol'") and noted(fit, "unobserved")


def test_activity_terms_enter_where_they_help():
    net = random_network(50, 0.1)
    assert "nodecov" not in nk.fit_ergm(net, attributes="x", rng=0).formula
    x = net.nodes["x"].to_numpy()
    ties = np.triu(np.random.default_rng(1).random((50, 50)) < expit(x[:, None] + x - 2.5), 1)
    fit = nk.fit_ergm(nk.Network(ties | ties.T, nodes=net.nodes), attributes="x", rng=0)
    assert abs(fit.params["nodecov.x"] - 1) < 3 * fit.bse["nodecov.x"]
    assert noted(fit, "Added nodecov('x')")


def test_the_default_falls_back_and_says_so():
    net = nk.Network.from_networkx(nx.grid_2d_graph(5, 5))
    net.nodes["colour"] = [(i + j) % 2 for i, j in net.ids]
    fit = nk.fit_ergm(net, rng=0)
    assert fit.formula == "edges + nodematch('colour')" and fit.params.iloc[1] == -np.inf
    assert noted(fit, "gwesp(0.25) (an infinite estimate)") and noted(fit, "no term for closure")


def test_an_attribute_that_separates_the_network_is_left_out():
    net = nk.Network.from_networkx(nx.disjoint_union(nx.path_graph(9), nx.path_graph(9)))
    net.nodes["part"] = np.repeat(["a", "b"], 9)
    fit = nk.fit_ergm(net, rng=0)
    assert "part" not in fit.formula and noted(fit, "Left nodematch('part') out")


def test_a_second_mode_is_found_where_there_is_one():
    # Were a room complete, each of its ties would be in 38 triangles and would never be dropped.
    room = nx.disjoint_union_all([nx.cycle_graph(3), nx.cycle_graph(3), nx.cycle_graph(34)])
    net = nk.Network.from_networkx(nx.disjoint_union(room, room))
    net.nodes["room"] = np.repeat(["a", "b"], 40)
    net = net.with_design(groups="room")
    free = nk.fit_ergm(net, "edges + triangle", effective_size=100, rng=0)
    assert free.second_mode == 2 * 780 and "Take care" in free.summary()
    sound = nk.fit_ergm(net, "edges + gwesp(0.25)", effective_size=100, rng=0)
    assert sound.second_mode is None and not noted(sound, "second mode")


def test_odds_ratios_are_those_of_the_two_by_two_table(karate):
    fit = nk.fit_ergm(karate, "edges + nodematch('club')")
    cells = np.array([67, 272 - 67, 11, 289 - 11])
    odds, margin = cells[0] * cells[3] / cells[1] / cells[2], 1.959964 * (1 / cells).sum() ** 0.5
    row = fit.odds_ratios().loc["nodematch.club", ["odds_ratio", "low", "high"]]
    np.testing.assert_allclose(row.astype(float), odds * np.exp([0, -margin, margin]), rtol=1e-5)
    assert fit.headline() == (
        "Pairs of the same club have 8.3 times the odds of a tie (95% interval 4.3 to 16)."
    )
    assert fit.tests()["test"].tolist() == ["edges", "nodematch.club"]


def test_an_odds_ratio_never_rounds_to_one_or_to_nothing():
    values = [0.00123, 0.456, 0.9996, 1.0106, 1.15, 4.61, 1748.2]
    assert list(map(ratio, values)) == ["0.0012", "0.46", "0.9996", "1.01", "1.15", "4.6", "1,748"]


def test_every_overview_fills_its_panels(karate):
    fit = nk.fit_ergm(karate, "edges")
    outliers = nk.find_outliers(fit, measures=["mdmvp", "mdmle"], n_resamples=19, rng=0)
    for result in (fit, fit.goodness_of_fit(n_graphs=19, rng=0), outliers):
        assert all(ax.has_data() for ax in result.plot_overview().axes)
    untested = nk.find_outliers(fit, rng=0).headline()
    assert untested.startswith("Node '33' has the most influence on the fit, with 17 ties")
    assert outliers.tests()["test"].tolist() == ["the most extreme node", "any unusual node"]
    with pytest.raises(nk.DataError, match="'nobody'"):
        outliers.unusual("nobody")
