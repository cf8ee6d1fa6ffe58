import itertools
from dataclasses import replace

import ergm_reference as reference
import networkx as nx
import numpy as np
import pytest
from scipy.special import logit
from scipy.stats import spearmanr
from support import dataset, noted, random_network

import netkit as nk
from netkit.ergm.mcmc import simulation
from netkit.ergm.outliers import removed_node, schedule
from netkit.ergm.outliers.missing_node import Conditional
from netkit.ergm.outliers.refit_measures import squared_lengths

LAZEGA = (
    "edges + nodecov('seniority') + nodecov('practice') + nodematch('practice') + "
    "nodematch('sex') + nodematch('office') + alttriangle(lam=exp(0.7781))"
)
NOVEMBER = "edges + altkstar(lam=2) + alttriangle(lam=2)"
# Koskinen, Wang, Robins & Pattison (2018), Table 2: partners 1 to 36.
TABLE_2 = {
    "mdmle": [
        0.065, 0.156, 0.098, 0.118, 0.371, 0.139, 0.346, 0.192, 0.374, 0.909, 0.112, 0.331, 0.206,
        0.056, 3.138, 0.357, 0.309, 0.259, 0.048, 0.027, 0.171, 0.385, 0.283, 0.255, 0.274, 0.542,
        0.319, 0.977, 0.957, 0.137, 1.456, 0.659, 0.303, 0.387, 0.576, 0.63,
    ],
    "acmle": [
        0.179, 0.221, 0.1, 0.176, 0.475, 0.157, 0.457, 0.482, 0.807, 1.284, 0.369, 0.654, 0.402,
        0.103, 3.009, 0.551, 0.169, 0.314, 0.354, 0.378, 0.66, 0.572, 1.106, 0.374, 0.723, 0.605,
        0.169, 1.961, 0.681, 0.441, 1.924, 0.71, 0.815, 1.216, 1.547, 2.691,
    ],
    "dmd": [
        0.038, 0.073, 0.065, 0.059, 0.161, 0.06, 0.169, 0.091, 0.216, 0.51, 0.066, 0.171, 0.073,
        0.042, 1.366, 0.184, 0.159, 0.131, 0.018, 0.003, 0.067, 0.184, 0.112, 0.116, 0.14, 0.264,
        0.15, 0.456, 0.435, 0.047, 0.65, 0.318, 0.138, 0.226, 0.332, 0.303,
    ],
    "dac": [
        0.059, 0.074, 0.052, 0.087, 0.2, 0.066, 0.185, 0.194, 0.34, 0.512, 0.148, 0.31, 0.165,
        0.043, 1.136, 0.297, 0.086, 0.135, 0.185, 0.145, 0.31, 0.267, 0.468, 0.148, 0.343, 0.276,
        0.089, 1.179, 0.264, 0.19, 0.686, 0.314, 0.347, 0.432, 0.666, 0.983,
    ],
    "acmvp": [
        0.128, 0.193, 0.079, 0.165, 0.327, 0.18, 0.377, 0.338, 0.432, 0.949, 0.281, 0.705, 0.264,
        0.155, 1.754, 0.616, 0.199, 0.295, 0.545, 0.279, 0.601, 0.444, 1.061, 0.34, 0.777, 0.6,
        0.149, 2.172, 0.464, 0.233, 1.295, 0.609, 0.82, 0.532, 1.536, 2.044,
    ],
    "mdmvp": [
        0.054, 0.128, 0.094, 0.124, 0.29, 0.103, 0.236, 0.178, 0.252, 0.674, 0.079, 0.251, 0.153,
        0.051, 2.089, 0.257, 0.31, 0.236, 0.043, 0.017, 0.148, 0.308, 0.245, 0.206, 0.219, 0.459,
        0.208, 0.711, 0.637, 0.096, 0.831, 0.42, 0.244, 0.282, 0.295, 0.444,
    ],
    "jn": [
        2.435, 5.437, 2.004, 5.504, 6.173, 3.001, 3.039, 5.811, 1.714, 5.6, 2.39, 8.97, 3.145,
        3.211, 27.681, 5.936, 10.555, 4.98, 3.798, 0.826, 2.276, 4.942, 5.811, 5.523, 5.155,
        13.28, 6.095, 17.65, 19.178, 1.689, 13.006, 7.975, 5.328, 8.749, 14.015, 2.116,
    ],
}  # fmt: skip


@pytest.fixture(scope="module")
def lazega():
    return nk.fit_ergm(dataset("lazega"), LAZEGA, rng=0)


def test_lazega_table_1(lazega):
    counted = nk.ergm.statistics(dataset("lazega"), LAZEGA)
    assert counted.round(3).tolist() == [115, 130.194, 129, 72, 99, 85, 190.306]
    errors = np.array([0.571, 0.237, 0.115, 0.198, 0.251, 0.19, 0.148])
    assert (abs(lazega.params - [-6.51, 0.852, 0.41, 0.76, 0.703, 1.145, 0.898]) < errors / 4).all()
    np.testing.assert_allclose(lazega.bse, errors, rtol=0.12)
    assert (lazega.diagnostics()["t_ratio"].abs() < 0.25).all()


@pytest.mark.end_to_end
def test_lazega_table_2(lazega):
    table = nk.find_outliers(lazega, measures="all", effective_size=150, rng=0).to_frame()
    np.testing.assert_allclose(table["jn"], TABLE_2["jn"], atol=0.002)
    for measure, published in TABLE_2.items():
        least = 0.95 if measure == "mdmvp" else 0.85
        assert spearmanr(table[measure], published).statistic >= least, measure
    assert table["mdmvp"].idxmax() == "V15"


@pytest.mark.end_to_end
def test_lazegas_partner_15_is_borderline():
    # With the default fit and 999 graphs, seeds give anything from 0.04 to 0.12.
    fit = nk.fit_ergm(dataset("lazega"), LAZEGA, effective_size=3000, rng=0)
    result = nk.find_outliers(fit, measures="mdmvp", n_resamples=2999, effective_size=500, rng=0)
    assert result.settings["maximum"] == "standardized" and 0.02 <= result.pvalue <= 0.09
    assert result.to_frame().loc["V15", "pvalue_max"] == result.pvalue
    assert result.to_frame().loc["V15", "pvalue"] <= 0.01


def test_the_profile_finds_hunter_and_handcocks_lambda():
    profile = nk.ergm.profile_lambda(dataset("lazega"), LAZEGA, lams=[1.5, 2, 2.5, 3.2], rng=0)
    assert np.log(profile.lam) == pytest.approx(0.7781, abs=0.05)
    assert profile.interval[0] < profile.lam < profile.interval[1] and profile.plot().has_data()


@pytest.mark.parametrize("seed", range(10))
def test_november_17_converges_to_table_3(seed):
    fit = nk.fit_ergm(dataset("november17"), NOVEMBER, rng=seed)
    errors = np.array([1.258, 0.423, 0.462])
    assert (abs(fit.params - [-1.407, -1.1974, 2.189]) < 0.3 * errors).all()


def test_november_17s_leader_comes_first_but_is_not_extreme():
    net = dataset("november17")
    assert nk.ergm.statistics(net, NOVEMBER).round(2).tolist() == [46, 120.91, 75.33]
    fit = nk.fit_ergm(net, NOVEMBER, rng=0)
    result = nk.find_outliers(fit, measures="mdmvp", n_resamples=999, rng=0)
    assert result.to_frame()["mdmvp"].idxmax() == "1" and 0.05 < result.pvalue < 0.16


def test_the_bernoulli_closed_form(karate):
    table = nk.find_outliers(nk.fit_ergm(karate, "edges"), measures="all").to_frame()
    degrees, pairs = karate.adjacency.sum(axis=1), 561
    p, p_without = 78 / pairs, (78 - degrees) / (pairs - 33)
    cooks = (logit(p_without) - logit(p)) ** 2 * pairs * p * (1 - p)
    np.testing.assert_allclose(table[["mdmle", "acmle"]].T, [cooks, cooks], atol=1e-9)
    np.testing.assert_allclose(table["mdmvp"], (33 * p - degrees) ** 2 / (pairs * p * (1 - p)))
    divergence = p * np.log(p / p_without) + (1 - p) * np.log((1 - p) / (1 - p_without))
    np.testing.assert_allclose(table["dmd"], pairs * divergence, atol=1e-9)


@pytest.mark.parametrize("hide", [False, True])
def test_every_measure_agrees_with_exact_enumeration(hide):
    matrix = nx.to_numpy_array(nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (1, 3), (4, 5)]))
    if hide:
        matrix[0, 5] = matrix[5, 0] = np.nan
    terms, node = ["edges", "gwesp(0.4)"], 4
    whole, smaller = reference.Exact(6, False, terms), reference.Exact(5, False, terms)
    hidden, removed = matrix.copy(), np.delete(np.delete(matrix, node, 0), node, 1)
    hidden[node] = hidden[:, node] = np.nan
    (theta, information), md, ac = whole.fit(matrix), whole.fit(hidden)[0], smaller.fit(removed)[0]

    def given(exact, data):
        return exact.moments(theta, exact.consistent(data))[0]

    md_shift = given(whole, hidden) - given(whole, matrix)
    ac_shift = given(smaller, removed) - smaller.moments(theta)[0]
    expected = {
        "mdmvp": md_shift @ np.linalg.solve(information, md_shift),
        "acmvp": ac_shift @ np.linalg.solve(information, ac_shift),
        "mdmle": (md - theta) @ information @ (md - theta),
        "acmle": (ac - theta) @ information @ (ac - theta),
        "dmd": whole.log_likelihood(theta, matrix) - whole.log_likelihood(md, matrix),
        "dac": smaller.log_likelihood(ac, removed) - smaller.log_likelihood(theta, removed),
    }
    fit = nk.fit_ergm(
        reference.network(matrix, False), "+".join(terms), effective_size=20_000, rng=0
    )
    result = nk.find_outliers(fit, measures=list(expected), effective_size=20_000, rng=0)
    for name, value in expected.items():
        error = result.errors.loc[node, name]
        assert abs(result.to_frame().loc[node, name] - value) < 4 * error < 0.15 + 0.25 * value, (
            name
        )
    assert result.to_frame()["acmle"].isna().any() and noted(result, "cannot be fitted")


def test_deleting_a_node_deletes_its_covariates():
    net = random_network(12, 0.4, directed=True)
    near, formula = reference.covariate(12, True), "edges + edgecov('near') + absdiff('x')"
    fit = nk.fit_ergm(net, formula, edge_covariates={"near": near})
    smaller = np.delete(np.delete(near, 3, 0), 3, 1)
    direct = nk.fit_ergm(
        net.subgraph(net.ids.drop("n3")), formula, edge_covariates={"near": smaller}
    )
    estimates = nk.find_outliers(fit, measures="acmle").deletion_estimates["acmle"]
    np.testing.assert_allclose(estimates.loc["n3"], direct.params)


@pytest.mark.parametrize("measure", ["mdmvp", "acmvp", "jn"])
def test_the_maximum_test_holds_its_size_and_finds_a_planted_hub(measure):
    def pvalue(net, n_resamples=19):
        fit = nk.fit_ergm(net, "edges + nodematch('group')")
        return nk.find_outliers(fit, measures=measure, n_resamples=n_resamples, rng=0).pvalue

    assert np.mean([pvalue(random_network(16, 0.3, seed=s)) <= 0.1 for s in range(50)]) <= 0.2
    net = random_network(30, 0.1)
    matrix = net.adjacency.toarray()
    matrix[0, 1:] = matrix[1:, 0] = 1
    # Standardised among 20 graphs, no score can pass 4.3, which the null's maximum nears by chance.
    assert pvalue(nk.Network(matrix, nodes=net.nodes), n_resamples=199) <= 0.025


def test_results_ignore_n_jobs_and_every_plot_draws():
    fit = nk.fit_ergm(random_network(10, 0.4, directed=True), "edges + mutual", rng=0)
    options = {"measures": "all", "n_resamples": 25, "effective_size": 100, "rng": 3}
    serial, parallel = (nk.find_outliers(fit, n_jobs=jobs, **options) for jobs in (1, 2))
    assert serial.to_frame().equals(parallel.to_frame())
    for kind in ("network", "ranking", "scatter", "unusual", "shifts", "null"):
        assert serial.plot(kind=kind).has_data()
    assert fit.plot().has_data() and fit.plot(kind="trace").has_data()


def test_november_17s_expected_statistics_are_table_4s():
    result = nk.find_outliers(nk.fit_ergm(dataset("november17"), NOVEMBER, rng=0), rng=0)
    for node, published in (("1", [33.20, 78.05, 50.37]), ("2", [49.85, 133.72, 84.45])):
        np.testing.assert_allclose(result.unusual(node)["network_expected"], published, rtol=0.025)
    assert result.unusual().loc["edges", "observed"] == 17


@pytest.mark.parametrize("cost", [0, 1e6])
def test_both_ways_to_remove_a_node_agree_with_exact_enumeration(monkeypatch, cost):
    monkeypatch.setattr(
        removed_node, "_COST_OF_OWN_CHAIN", cost
    )  # own chains, or one shared sample
    matrix = nx.to_numpy_array(nx.disjoint_union(nx.lollipop_graph(3, 1), nx.path_graph(2)))
    terms = ["edges", "gwesp(0.4)", "nodematch('g')"]
    exact = reference.Exact(6, False, terms)
    theta, information = exact.fit(matrix)
    net = reference.network(matrix, False)
    fit = nk.fit_ergm(net, "+".join(terms), effective_size=10_000, rng=0)
    result = nk.find_outliers(fit, measures="acmvp", effective_size=6000, rng=0)
    for node in range(6):
        isolated = matrix.copy()
        isolated[node] = isolated[:, node] = 0
        smaller = exact.z[~exact.graphs[:, node].any(axis=1)]
        shift = exact.consistent(isolated)[0] - exact.moments(theta, smaller)[0]
        value, error = shift @ np.linalg.solve(information, shift), result.errors.iloc[node, 0]
        assert abs(result.to_frame().iloc[node, 0] - value) < 4 * error < 0.1 + 0.3 * value


def test_the_nulls_short_runs_err_on_the_safe_side(lazega):
    model, found = lazega._model, lazega._estimate
    short = Conditional.tuned(model, found, 500, seed=0)
    long = replace(short, null_burn_in=20, null_sweeps=100)
    chains = simulation.graphs(model, found.theta, np.random.default_rng(0), 40, lazega._spacing)
    shifts = np.array([[run.of_simulation(c, hide=True) for run in (short, long)] for c in chains])
    rough, precise = squared_lengths(shifts, found.covariance).mean(axis=(0, 2))
    assert precise < rough < 1.15 * precise


def test_stopping_early_keeps_the_first_simulations_and_spares_small_p_values(karate):
    fit = nk.fit_ergm(random_network(20, 0.3), "edges")
    options = {"measures": "mdmvp", "rng": 0}
    early = nk.find_outliers(fit, n_resamples=499, stop_early=True, n_jobs=2, **options)
    few, columns = nk.find_outliers(fit, n_resamples=64, **options), slice("mdmvp", "pvalue_max")
    assert early.to_frame().loc[:, columns].equals(few.to_frame().loc[:, columns])
    assert noted(early, "Stopped after 64")
    hubs = nk.find_outliers(
        nk.fit_ergm(karate, "edges"), n_resamples=299, stop_early=True, **options
    )
    assert hubs.pvalue == 1 / 300


def test_a_long_run_first_says_how_long(karate, monkeypatch, capsys):
    fit = nk.fit_ergm(karate, "edges")
    monkeypatch.setattr(schedule, "perf_counter", itertools.count(step=300).__next__)
    nk.find_outliers(fit, progress=False)
    assert "will take" not in capsys.readouterr().err
    nk.find_outliers(fit)
    assert "will take about 5 minutes" in capsys.readouterr().err


def test_what_is_drawn_from_an_exact_fit_depends_on_its_own_seed_alone(karate):
    first, second = (nk.fit_ergm(karate, "edges + nodematch('club')", rng=seed) for seed in (1, 2))
    for drawn in (
        lambda fit: nk.find_outliers(fit, n_resamples=19, rng=0).null_distribution,
        lambda fit: fit.goodness_of_fit(n_graphs=19, rng=0).to_frame(),
    ):
        assert drawn(first).equals(drawn(second))
