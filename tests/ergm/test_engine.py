import ergm_reference as reference
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from support import dataset, random_network

import netkit as nk
from netkit.core.stats.formula import parse_formula
from netkit.ergm.estimation import logistic
from netkit.ergm.mcmc import chain as chains
from netkit.ergm.mcmc.sampling import effective_sizes, new_chain
from netkit.ergm.model.specification import Specification
from netkit.ergm.terms.registry import TERMS

UNDIRECTED = nx.to_numpy_array(nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (1, 3), (4, 5)]))
DIRECTED = np.array([[0, 1, 1, 0], [1, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0]], float)
SMALL_MODELS = [
    (UNDIRECTED, False, ["edges", "gwesp(0.4)", "nodecov('x')"]),
    (DIRECTED, True, ["edges", "mutual", "ttriple"]),
]


def model_of(matrix, directed, terms, **options):
    covariates = {"w": reference.covariate(len(matrix), directed)}
    net = reference.network(matrix, directed, **options)
    return Specification.of(net, " + ".join(terms), covariates).model


def all_terms(directed):
    return list(reference.counts(np.zeros((1, 5, 5), int), directed))


def test_the_reference_covers_every_term():
    assert {term.partition("(")[0] for term in all_terms(True) + all_terms(False)} == set(TERMS)


@given(st.integers(5, 30), st.floats(0.05, 0.9), st.booleans(), st.integers(0, 999))
def test_statistics_and_their_changes_equal_direct_counts(n, density, directed, seed):
    matrix = random_network(n, density, directed=directed, seed=seed).adjacency.toarray()
    model, rng = model_of(matrix, directed, all_terms(directed)), np.random.default_rng(seed)
    chain = new_chain(model, rng)
    np.testing.assert_allclose(
        chain.current, reference.statistics(matrix[None], directed)[0], atol=1e-7
    )

    chain.run(np.zeros(len(model.statistics)), 1, 3000)
    walked = np.zeros((n, n), int)
    walked[tuple(chain.ties().T)] = 1
    pair = rng.choice(n, 2, replace=False)
    graphs = np.array([walked if directed else walked + walked.T] * 3)
    for graph, value in zip(graphs[1:], (1, 0), strict=True):
        graph[tuple(pair)] = value
        if not directed:
            graph[tuple(pair[::-1])] = value
    now, tied, untied = reference.statistics(graphs, directed)
    np.testing.assert_allclose(chain.current, now, atol=1e-6)
    np.testing.assert_allclose(chain.changes(pair[None])[0][0], tied - untied, atol=1e-6)


@pytest.mark.parametrize(
    ("n", "directed", "terms", "theta"),
    [
        (6, False, ["edges", "gwesp(0.4)", "gwdsp(0.7, fixed=TRUE)"], [-1, 0.6, -0.3]),
        (5, False, ["edges", "triangle", "isolates"], [-1.2, 0.8, 0.3]),
        (4, True, ["edges", "mutual", "gwesp(0.4)", "gwidegree(0.3)"], [-2, 1.5, 0.5, -0.5]),
    ],
)
@pytest.mark.parametrize("forbid", [False, True])
def test_the_sampler_draws_from_the_exact_distribution(n, directed, terms, theta, forbid):
    exact, theta = reference.Exact(n, directed, terms), np.array(theta, float)
    impossible = np.zeros((n, n))
    impossible[2, 1] = forbid
    model = model_of(np.zeros((n, n)), directed, terms, impossible=impossible)
    draws = new_chain(model, np.random.default_rng(0)).run(theta, 200_000, 10)
    mean, covariance = exact.moments(theta, exact.z[exact.graphs[:, 2, 1] * forbid == 0])
    for series, expected in ((draws, mean), ((draws - mean) ** 2, covariance.diagonal())):
        errors = np.sqrt(series.var(axis=0) / effective_sizes(series))
        assert (np.abs(series.mean(axis=0) - expected) < 4 * errors).all()


@pytest.mark.parametrize(("matrix", "directed", "terms"), SMALL_MODELS)
@pytest.mark.parametrize("hide", [False, True])
def test_the_fit_agrees_with_exact_enumeration(matrix, directed, terms, hide):
    matrix = matrix.copy()
    if hide:
        matrix[(2, 3) if directed else ([1, 3], [3, 1])] = np.nan
    exact = reference.Exact(len(matrix), directed, terms)
    theta, information = exact.fit(matrix)
    errors = np.sqrt(np.linalg.inv(information).diagonal())
    net = reference.network(matrix, directed)
    fit = nk.fit_ergm(net, " + ".join(terms), effective_size=20_000, rng=0)
    assert (np.abs(fit.params - theta) < 0.04 * errors).all()
    np.testing.assert_allclose(fit.bse, errors, rtol=0.05)
    assert fit.log_likelihood == pytest.approx(exact.log_likelihood(theta, matrix), abs=0.03)


def test_slicing_a_run_changes_no_draw(monkeypatch):
    model, theta = model_of(*SMALL_MODELS[0]), np.array([-1, 0.5, 0])
    whole = new_chain(model, np.random.default_rng(0)).run(theta, 20, 50)
    for size in (30, 200):
        monkeypatch.setattr(chains, "_WORK_PER_SLICE", size)
        assert (new_chain(model, np.random.default_rng(0)).run(theta, 20, 50) == whole).all()


def test_effective_size_of_an_autoregression():
    from scipy.signal import lfilter

    series = lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=50_000))
    assert effective_sizes(series[:, None])[0] == pytest.approx(50_000 * 0.2 / 1.8, rel=0.15)


def test_statnets_published_values(monkeypatch):
    monkeypatch.setattr(logistic, "_MOST_CACHED_CELLS", 0)  # the path that large networks take
    families, monks = dataset("florentine"), dataset("sampson")
    counted = nk.ergm.statistics(families, 'flomarriage ~ edges + triangle + nodecov("wealth")')
    assert counted.to_dict() == {"edges": 20, "triangle": 3, "nodecov.wealth": 2168}
    formula = "mutual + ttriple + gwidegree(0.3, fixed=TRUE) + gwodegree(0.3, fixed=T)"
    np.testing.assert_allclose(
        nk.ergm.statistics(monks, formula), [28, 154, 23.89614, 24.2304], atol=5e-6
    )
    for formula, params, errors, tolerance in [
        ("edges", [-1.6094], [0.2449], 5e-5),
        ("edges + nodecov(~wealth)", [-2.594929, 0.010546], [0.536056, 0.004674], 2e-5),
        ("edges + triangle", [-1.65, 0.17], [0.35, 0.58], 0.06),
    ]:
        fit = nk.fit_ergm(families, formula, rng=0)
        np.testing.assert_allclose([fit.params, fit.bse], [params, errors], atol=tolerance)


def test_pseudo_likelihood_and_likelihood_of_reciprocity_have_a_closed_form():
    net = random_network(30, 0.2, directed=True)
    ties = net.adjacency.toarray()
    mutual, one_way = (ties * ties.T).sum() / 2, (ties > ties.T).sum()
    empty = 435 - mutual - one_way
    expected = np.log([one_way / (2 * empty), 4 * mutual * empty / one_way**2])
    pseudo = nk.fit_ergm(net, "edges + mutual", method="mple")
    np.testing.assert_allclose(pseudo.params, expected, atol=1e-8)
    fit = nk.fit_ergm(net, "edges + mutual", rng=0)
    assert (np.abs(fit.params - expected) < 4 * fit.to_frame()["mc_error"]).all()
    assert "unreliable" in pseudo.summary()
    with pytest.raises(nk.DataError, match="needs a maximum likelihood fit"):
        _ = pseudo.aic


def test_unobserved_and_impossible_ties_are_not_absent_ones():
    matrix = random_network(12, 0.3, directed=True).adjacency.toarray()
    matrix[0] = matrix[1] = matrix[:, 1] = 0
    fit = nk.fit_ergm(nk.Network(matrix, nonrespondents=[0], nonmembers=[1]), "edges")
    assert fit.params.item() == pytest.approx(np.log(matrix.sum() / (100 - matrix.sum())))
    assert all(net.adjacency[[1]].nnz == 0 for net in fit.simulate(n_graphs=5, rng=0))


def test_memory_follows_the_ties():
    n = 200_000
    ring = nk.Network(sparse.eye_array(n, k=1) + sparse.eye_array(n, k=2), directed=False)
    assert nk.ergm.statistics(ring, "edges + triangle").tolist() == [2 * n - 3, n - 2]


def test_goodness_of_fit_tells_a_wrong_model_from_the_right_one():
    start, formula = random_network(120, 0.03), "edges + gwesp(0.3)"
    (net,) = nk.ergm.simulate(start, formula, [-4.4, 1.3], rng=0)
    wrong, right = (nk.fit_ergm(net, f, rng=0).goodness_of_fit(rng=0) for f in ("edges", formula))
    assert wrong.pvalues["shared partners"] < 0.01 < 0.05 < right.pvalues.min()
    lengths = [d for _, row in nx.shortest_path_length(net.to_networkx()) for d in row.values()]
    assert right.to_frame().loc[("geodesic", 3), "observed"] == lengths.count(3) / 2
    for kind in right.pvalues.index:
        assert right.plot(kind=kind).has_data()


@pytest.mark.parametrize(
    ("formula", "cause", "message"),
    [
        ("edges + triangle", "degenerate", "use gwesp"),
        ("edges + kstar(2:3) + triangle", "degenerate", "gwdegree"),
        ("edges + degree(7)", "infinite", "'degree7' is infinite"),
        ("edges + gwdegree(0)", "infinite", "all of it that it can have"),
        ("nodematch('pair', diff=TRUE, levels='1')", "infinite", "nodematch.pair.1"),
        ("edges + kstar(1)", "collinear", "'edges' and 'kstar1'"),
        ("edges + gwesp(log(2)) + alttriangle(2)", "collinear", "alttriangle"),
        ("edges + nodefactor('club', levels=TRUE)", "collinear", "nodefactor.club.Officer"),
        ("edges + edges", "collinear", "twice"),
    ],
)
def test_a_model_without_an_estimate_says_why(karate, formula, cause, message):
    karate.nodes["pair"] = karate.ids.isin(["0", "33"]) * 1
    with pytest.raises(nk.ergm.FitError, match=message) as error:
        nk.fit_ergm(karate, formula, rng=0)
    assert error.value.cause == cause


def test_a_network_of_mutual_ties_has_infinite_reciprocity():
    net = nk.Network(random_network(12, 0.3).adjacency, directed=True)
    with pytest.raises(nk.ergm.FitError, match="'mutual' is infinite"):
        nk.fit_ergm(net, "edges + mutual", effective_size=100, rng=0)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("edges + gwsep(0.5)", "did you mean 'gwesp'"),
        ("edges + mutual", "does not apply to undirected"),
        ("edges + nodecov('gap')", "'gap' is missing for 1 node"),
        ("edges + nodecov('club')", "is categorical"),
        ("edges + kstar", "missing a required argument: 'k'"),
        ("edges + gwesp(decy=1)", "did you mean 'decay'"),
        ("edges + gwesp(fixed=TRUE)", "needs a decay to hold fixed"),
        ("edges + edgecov('near')", "no edge covariate 'near'"),
        ("edges +", "expected a term"),
        ("edges + kstar(__import__('os'))", "may call only"),
    ],
)
def test_a_bad_formula_says_why(karate, formula, message):
    karate.nodes["gap"] = [np.nan, *range(33)]
    with pytest.raises(nk.DataError, match=message):
        nk.fit_ergm(karate, formula)


PIECES = [
    *TERMS,
    *"()[]+-*,=:~'\"",
    "c",
    "log",
    "exp",
    "'x'",
    "'group'",
    "2",
    "1e999",
    "TRUE",
    "NULL",
]


@given(
    st.lists(st.sampled_from(PIECES), max_size=8),
    st.sampled_from(list(TERMS)),
    st.text(max_size=12),
)
def test_mangled_formulas_raise_only_data_errors(pieces, name, text):
    net = random_network(6, 0.5)
    for formula in (text, "".join(pieces), f"{name}({','.join(pieces[:2])})", f"{name}({text})"):
        try:
            assert len(nk.ergm.statistics(net, formula)) >= len(parse_formula(formula))
        except nk.DataError as error:
            assert str(error)
