import ergm_reference as reference
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import dataset, noted, random_network

import netkit as nk
from netkit.ergm.mcmc.sampling import effective_sizes, new_chain
from netkit.ergm.model.specification import Specification

DIRECTED = np.array([[0, 1, 1, 0], [1, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0]], float)
UNDIRECTED = np.zeros((6, 6))
UNDIRECTED[[0, 1, 0, 2, 3, 1, 4], [1, 2, 2, 3, 4, 3, 5]] = 1
UNDIRECTED += UNDIRECTED.T
RULES = {
    "bd(maxout=2)": lambda g: (g.sum(axis=2) <= 2).all(axis=1),
    "bd(maxout=2, maxin=2)": lambda g: (np.maximum(g.sum(axis=1), g.sum(axis=2)) <= 2).all(axis=1),
    "edges": lambda g: g.sum(axis=(1, 2)) == (6 if g.shape[1] == 4 else 14),
    "odegrees": lambda g: (g.sum(axis=2) == DIRECTED.sum(axis=1)).all(axis=1),
    "idegrees": lambda g: (g.sum(axis=1) == DIRECTED.sum(axis=0)).all(axis=1),
    "~bd(maxout=3)": lambda g: (g.sum(axis=2) <= 3).all(axis=1),
    "edges + bd(maxout=3)": lambda g: RULES["edges"](g) & RULES["~bd(maxout=3)"](g),
}


def assert_moments(draws, exact, theta):
    mean, covariance = exact.moments(theta)
    for series, expected in ((draws, mean), ((draws - mean) ** 2, covariance.diagonal())):
        errors = np.sqrt(series.var(axis=0) / effective_sizes(series))
        assert (np.abs(series.mean(axis=0) - expected) <= 4 * errors + 1e-9).all()


@pytest.mark.parametrize("rule", RULES)
def test_constrained_samplers_draw_from_the_exact_distribution(rule):
    directed = "3" not in rule
    matrix = DIRECTED if directed else UNDIRECTED
    terms = ["edges", "gwesp(0.4)", "absdiff('x')", "mutual" if directed else "twopath"]
    theta = np.array([0.3, 0.5, -0.4, 0.6 if directed else -0.1])
    exact = reference.Exact(len(matrix), directed, terms, RULES[rule])
    model = Specification.of(reference.network(matrix, directed), "+".join(terms), None, rule).model
    chain = new_chain(model, np.random.default_rng(0))
    assert_moments(chain.run(theta, 60_000, 10), exact, theta)
    if not model.constraints.fixed:
        assert_moments(chain.sweep_all(theta, 30_000).levels, exact, theta)


@pytest.mark.parametrize("directed", [False, True])
def test_samplers_keep_to_unequal_groups_and_their_shortcuts_stay_exact(directed):
    # Starting from no ties, Metropolis favours like pairs and Gibbs seldom looks at far ones.
    groups = np.array([0, 1, 0, 0] if directed else [0, 1, 0, 0, 1, 0])
    n, terms = len(groups), ["edges", "gwesp(0.4)", "absdiff('x')"]
    theta, nodes = np.array([-0.2, 0.5, -1]), reference.attributes(n).assign(room=groups)
    net = nk.Network(np.zeros((n, n)), nodes=nodes, directed=directed)
    model = Specification.of(net.with_design(groups="room"), "+".join(terms), None).model
    across = groups[:, None] != groups
    exact = reference.Exact(n, directed, terms, lambda g: ~(g * across).any(axis=(1, 2)))
    chain = new_chain(model, np.random.default_rng(0))
    assert_moments(chain.run(theta, 60_000, 10), exact, theta)
    levels, drifts = chain.sweep_all(theta, 200_000)
    assert_moments(levels, exact, theta)
    assert (np.abs(drifts.mean(0)) < 4 * drifts.std(0) / np.sqrt(effective_sizes(drifts))).all()


@pytest.mark.parametrize(
    ("rule", "hide"), [("~bd(maxout=3)", False), ("~bd(maxout=3)", True), ("edges", False)]
)
def test_constrained_fits_and_outliers_agree_with_exact_enumeration(rule, hide):
    matrix, node = UNDIRECTED.copy(), 4
    if hide:
        matrix[[0, 5, 1, 5], [5, 0, 5, 1]] = np.nan
    is_fixed = rule == "edges"
    terms = ["gwesp(0.4)", "nodecov('x')" if is_fixed else "edges"]
    exact = reference.Exact(6, False, terms, RULES[rule])
    theta, information = exact.fit(matrix)
    net = reference.network(matrix, False)
    fit = nk.fit_ergm(net, "+".join(terms), constraints=rule, effective_size=8000, rng=0)
    errors = np.sqrt(np.linalg.inv(information).diagonal())
    assert (np.abs(fit.params - theta) < 0.06 * errors).all()
    np.testing.assert_allclose(fit.bse, errors, rtol=0.06)
    expected = exact.log_likelihood(theta, matrix) + is_fixed * np.log(len(exact.z))
    assert fit.log_likelihood == pytest.approx(expected, abs=0.08)

    def mean(z):
        return exact.moments(theta, z)[0]

    hidden, isolated = matrix.copy(), matrix.copy()
    hidden[node] = hidden[:, node] = np.nan
    isolated[node] = isolated[:, node] = 0
    n_left = isolated.sum()
    rest = (lambda g: g.sum(axis=(1, 2)) == n_left) if is_fixed else RULES[rule]
    smaller = reference.Exact(6, False, terms, lambda g: rest(g) & ~g[:, node].any(axis=1))
    shifts = {
        "mdmvp": mean(exact.consistent(hidden)) - mean(exact.consistent(matrix)),
        "acmvp": mean(smaller.consistent(isolated)) - mean(smaller.z),
    }
    result = nk.find_outliers(fit, effective_size=4000, n_resamples=3, rng=0)
    for name, shift in shifts.items():
        value, error = shift @ np.linalg.solve(information, shift), result.errors.loc[node, name]
        assert abs(result.to_frame().loc[node, name] - value) < 4 * error < 0.1 + 0.3 * value, name


def test_refits_keep_a_fixed_number_of_ties():
    net = random_network(9, 0.4)
    fit = nk.fit_ergm(net, "edges + nodecov('x')", constraints="edges", rng=0)
    assert fit.params["edges"] == 0 and np.isnan(fit.bse["edges"]) and noted(fit, "set to 0")
    assert {drawn.n_ties for drawn in fit.simulate(n_graphs=5, rng=0)} == {net.n_ties}
    table = nk.find_outliers(fit, measures=["mdmvp", "mdmle"], effective_size=200, rng=0).to_frame()
    assert table.corr().iloc[0, 1] > 0.8


def test_the_designs_limit_applies_unless_it_is_set_aside():
    wave = dataset("glasgow").waves[0]
    net = wave.subgraph(wave.ids.difference(wave.nonmembers).difference(wave.nonrespondents))
    formula = "edges + mutual + nodematch('sex') + gwesp(0.25, fixed=TRUE)"
    fit = nk.fit_ergm(net, formula, effective_size=100, rng=0)
    errors = np.array([0.105, 0.170, 0.091, 0.084])  # ergmx's fit, with bd(maxout=6)
    assert (abs(fit.params - [-5.504, 2.924, 0.789, 1.689]) < errors / 4).all()
    assert fit.constraints == "bd(maxout=6)" and fit.second_mode is None
    degrees = fit.goodness_of_fit(n_graphs=19, rng=0).to_frame().loc["out-degree"]
    assert degrees.index.max() == 6
    free = nk.fit_ergm(net, "edges", constraints="none")
    assert free.params.item() == pytest.approx(np.log(580 / (150 * 149 - 580)))
    assert noted(free, "does not honour the limit of 6")


def test_many_classes_cost_no_pairs_across_them():
    n = 30_000
    chain = sparse.diags_array(1.0 * (np.arange(n - 1) % 5 < 4), offsets=1)
    net = nk.Network(chain, nodes=pd.DataFrame({"room": np.arange(n) // 5}), directed=False)
    fit = nk.fit_ergm(net.with_design(groups="room"), "edges")
    assert fit.params.item() == pytest.approx(np.log(4 / 6))


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ("bd(maxout=6)", "maxout is 6, but '0'"),
        ("bd(6)", "by name"),
        ("bd(minout=1)", "no argument 'minout'"),
        ("bd(maxout=20) + bd(maxout=30)", "twice"),
        ("odegrees", "needs a directed network"),
        ("blocks", "no constraint 'blocks'"),
        (6, "must be text"),
    ],
)
def test_a_bad_constraint_says_why(karate, constraints, message):
    with pytest.raises(nk.DataError, match=message):
        nk.fit_ergm(karate, "edges", constraints=constraints)


def test_numbers_of_ties_cannot_be_fixed_if_some_are_unobserved():
    net = nk.Network(DIRECTED * [[1], [1], [1], [0]], nonrespondents=[3])
    with pytest.raises(nk.DataError, match="not known"):
        nk.fit_ergm(net, "mutual", constraints="edges")


@pytest.mark.parametrize("reward", [0.75, 1.1])
def test_a_simulation_far_from_the_data_has_arrived_by_its_first_draw(karate, reward):
    # Dropping a tie from the complete graph costs 32 triangles, so its odds are below e⁻²¹.
    drawn = nk.ergm.simulate(karate, "edges + triangle", [-2.5, reward], n_graphs=3, rng=0)
    assert [graph.n_ties for graph in drawn] == [34 * 33 // 2] * 3
