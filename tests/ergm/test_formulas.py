"""statnet's spellings, offsets, empty categories, and exact fits from counts of like pairs."""

import ergm_reference as reference
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.special import expit, logit
from support import noted, random_network

import netkit as nk
from netkit.ergm.model.specification import Specification


@pytest.fixture
def school():
    net = random_network(24, 0.3)
    net.nodes["grade"] = np.resize(["10", "7", "9", "8"], 24)
    return net


@pytest.mark.parametrize(
    ("term", "levels"),
    [
        ("nodefactor('grade')", [8, 9, 10]),
        ("nodefactor('grade', base=2)", [7, 9, 10]),
        ("nodefactor('grade', base=0)", [7, 8, 9, 10]),
        ("nodefactor('grade', base=c(1, 4))", [8, 9]),
        ("nodefactor('grade', base=-1)", [7]),
        ("nodefactor('grade', base=-c(3, 1))", [9, 7]),
        ("nodefactor('grade', levels=-(1:2))", [9, 10]),
        ("nodefactor('grade', levels=I(8:9))", [8, 9]),
        ("nodefactor('grade', 3)", [9]),
        ("nodematch('grade', diff=T, keep=3:4)", [9, 10]),
    ],
)
def test_levels_are_spelt_as_in_r_and_whole_numbers_sort_as_numbers(school, term, levels):
    names = nk.ergm.statistics(school, term).index
    assert [int(name.rpartition(".")[2]) for name in names] == levels


def test_other_names_mean_the_same():
    net = random_network(10, 0.4, directed=True)
    first, second = (
        nk.ergm.statistics(net, formula)
        for formula in ("dgwesp(0.5, fix=T, type='ISP')", "gwesp(0.5, fixed=TRUE, type='ISP')")
    )
    assert first.equals(second) and first.index.tolist() == ["gwesp.ISP.fixed.0.5"]


def test_text_that_means_something_else_in_r_is_warned_of(school):
    def warnings(formula):
        notes = nk.fit_ergm(school, f"edges + {formula}", method="mple").notes
        return " ".join(note for note in notes if note.startswith("Warning"))

    assert "base=" in warnings("nodefactor('grade', 3)")
    assert "fixed=TRUE" in warnings("gwesp(0.5)")
    assert not warnings("nodefactor('grade', levels=3) + gwesp(0.5, fix=T) + alttriangle(2)")


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("nodefactor('grade', levels=9)", {}, r"write I\(9\)"),
        ("nodefactor('grade', levels=2, base=1)", {}, "both base"),
        ("nodefactor('grade', base=c(1, -2))", {}, "give one kind"),
        ("nodecov('x'):triangle", {}, "depends on other ties"),
        ("offset(edges):nodecov('x')", {}, "cannot be part of an interaction"),
        ("sociality(nodes=1, ids='n1')", {}, "both ids and places"),
        ("sociality(ids='nobody')", {}, "nobody"),
        ("diff('x')", {}, "use absdiff"),
        ("absdiffcat('x')", {}, "too many ways"),
        ("edges + offset(absdiff('x'))", {}, "offset_coef must have one number"),
        ("edges", {"offset_coef": 1}, "there are none"),
        ("edges + offset(triangle)", {"offset_coef": -np.inf}, "must be finite"),
        ("edges + offset(nodematch('grade'))", {"offset_coef": -np.inf}, "is impossible"),
        ("offset(edges)", {"offset_coef": 1}, "Every term is an offset"),
    ],
)
def test_a_bad_spelling_or_offset_says_why(school, formula, options, message):
    with pytest.raises(nk.DataError, match=message):
        nk.fit_ergm(school, formula, **options)


@pytest.mark.parametrize("directed", [False, True])
def test_an_interaction_with_edges_changes_nothing(directed):
    net = reference.network(
        random_network(12, 0.4, directed=directed).adjacency.toarray(), directed
    )
    options = {"edge_covariates": {"w": reference.covariate(12, directed)}}
    terms = reference.counts(np.zeros((1, 12, 12), int), directed)
    by_term = Specification.of(
        net, "+".join(terms), options["edge_covariates"]
    ).statistics_by_term()
    dyadic = [text for text, statistics in by_term if statistics[0].is_dyadic]
    plain, multiplied = (
        nk.ergm.statistics(net, formula, **options)
        for formula in ("+".join(dyadic), f"({'+'.join(dyadic)}):edges")
    )
    np.testing.assert_allclose(multiplied, plain, atol=1e-9)
    assert len(plain) > 15 and multiplied.index.tolist() == [f"{n}:edges" for n in plain.index]


def test_a_star_gives_both_terms_and_their_interaction(school):
    fit = nk.fit_ergm(school, "edges + nodematch('group') * nodematch('grade')")
    assert fit.params.index[1:].tolist() == [
        "nodematch.group", "nodematch.grade", "nodematch.group:nodematch.grade",
    ]  # fmt: skip
    # The model has a parameter for each of the four kinds of pair, so it gives their densities.
    i, j = np.triu_indices(24, 1)
    alike = [(v := school.nodes[name].to_numpy())[i] == v[j] for name in ("group", "grade")]
    odds = logit(pd.Series(school.adjacency.toarray()[i, j]).groupby(alike).mean().to_numpy())
    assert fit.params.iloc[3] == pytest.approx(odds @ [1, -1, -1, 1])


def test_edgecov_takes_the_edge_attribute_that_it_names(tmp_path):
    net, graph = nk.Network.from_networkx(nx.path_graph(6)), nx.cycle_graph(6)
    graph.add_edge(0, 3)
    nx.set_edge_attributes(graph, {edge: 2 + sum(edge) for edge in graph.edges}, "calls")
    nx.set_edge_attributes(graph, 3, "weight")

    def fit(term, covariate):
        return nk.fit_ergm(net, f"edges + {term}", edge_covariates={"x": covariate})

    counted = nk.ergm.statistics(
        net, "edgecov(x, attrname='calls') + edgecov('x')", edge_covariates={"x": graph}
    )
    assert counted.to_dict() == {"edgecov.calls": 3 + 5 + 7 + 9 + 11, "edgecov.x": 15}
    calls = fit("edgecov(x, 'calls')", graph)
    nk.save(calls, tmp_path / "fit.netkit")
    assert nk.load(tmp_path / "fit.netkit").summary() == calls.summary()
    weighted = nk.Network.from_networkx(graph, weight="calls")
    assert noted(fit("edgecov(x)", weighted), "R would use 0 and 1") and not calls.notes
    assert noted(fit("edgecov(x, 'calls')", weighted), "one set of weights")
    assert not fit("edgecov(x, 'weight')", weighted).notes
    with pytest.raises(nk.DataError, match="no weights to take for 'calls'"):
        fit("edgecov(x, 'calls')", nk.Network.from_networkx(graph, weight=None))
    with pytest.raises(nk.DataError, match="No edge has the attribute 'cals'"):
        fit("edgecov(x, 'cals')", graph)


def test_readers_see_a_nodes_id_where_statnet_has_its_place(karate):
    by_place = nk.fit_ergm(karate, "edges + sociality(nodes=33)")
    assert by_place.to_frame().loc["sociality33", "node"] == "32"
    by_id = nk.fit_ergm(karate, "edges + sociality(ids=32)")
    assert by_id.params["sociality.32"] == by_place.params["sociality33"]
    for result in (by_place, nk.compare(by_place)):
        assert result.table().iloc[1, 0] == result.plot().get_yticklabels()[1].get_text()
        assert result.table().iloc[1, 0] == "sociality.32"


def without_ties_among(net, nodes, value=0):
    matrix = net.adjacency.toarray()
    matrix[np.ix_(nodes, nodes)] = value * (1 - np.eye(len(nodes)))
    return nk.Network(matrix, nodes=net.nodes)


@pytest.mark.parametrize("value", [0, 1])
def test_a_category_at_its_bound_is_infinite_and_its_pairs_are_fixed(school, value):
    sevens = np.flatnonzero(school.nodes["grade"] == "7")
    net = without_ties_among(school, sevens, value)
    fit = nk.fit_ergm(net, "edges + nodematch('grade', diff=TRUE, levels=1)")
    rest = (net.n_ties - 15 * value) / (276 - 15)
    assert fit.params.tolist() == [pytest.approx(logit(rest)), [-np.inf, np.inf][value]]
    assert fit.aic == pytest.approx(2 - 522 * (rest * np.log(rest) + (1 - rest) * np.log(1 - rest)))
    assert noted(fit, "∞") and fit.to_frame().iloc[1, 1:].isna().all()
    assert fit.plot_overview().axes and "∞" not in fit.summary()
    for drawn in nk.ergm.simulate(net, fit.formula, fit.params, n_graphs=3, rng=0):
        assert drawn.adjacency[sevens][:, sevens].sum() == 30 * value


def test_a_category_of_one_is_empty_and_not_collinear(school):
    school.nodes["grade"] = ["12", *school.nodes["grade"][1:]]
    assert nk.fit_ergm(school, "edges + nodematch('grade', diff=T)").params.iloc[-1] == -np.inf


def test_an_empty_category_is_as_if_its_pairs_were_impossible(school):
    sevens = np.flatnonzero(school.nodes["grade"] == "7")
    net = without_ties_among(school, sevens)
    barred = np.zeros((24, 24))
    barred[np.ix_(sevens, sevens)] = 1
    fits = [
        nk.fit_ergm(net, "edges + gwesp(0.3) + nodematch('grade', diff=T, levels=1)", rng=0),
        nk.fit_ergm(nk.Network(net.adjacency, impossible=barred), "edges + gwesp(0.3)", rng=0),
    ]
    assert (abs(fits[0].params[:2] - fits[1].params) < 0.25 * fits[1].bse).all()
    assert fits[0].aic == pytest.approx(fits[1].aic, abs=0.5)
    first, second = (nk.find_outliers(fit, effective_size=300, rng=0).to_frame() for fit in fits)
    assert (first.reset_index(drop=True).corrwith(second) > 0.9).all()


def test_offsets_agree_with_exact_enumeration():
    matrix = np.array([[0, 1, 1, 0], [1, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0]], float)
    exact = reference.Exact(4, True, ["edges", "mutual", "absdiff('x')"])
    grid = np.linspace(-2, 2, 401)
    values = [exact.log_likelihood(np.array([each, 0.7, -0.5]), matrix) for each in grid]
    formula, net = "edges + offset(mutual) + offset(absdiff('x'))", reference.network(matrix, True)
    fit = nk.fit_ergm(net, formula, offset_coef=[0.7, -0.5], effective_size=5000, rng=0)
    np.testing.assert_allclose(fit.params, [grid[np.argmax(values)], 0.7, -0.5], atol=0.04)
    assert fit.aic == pytest.approx(2 - 2 * max(values), abs=0.1)
    assert fit.params.index[1] == "offset(mutual)"


@given(st.booleans(), st.booleans(), st.integers(0, 999))
def test_counts_of_like_pairs_solve_the_equations_of_all_pairs(directed, grouped, seed):
    rng, base = np.random.default_rng(seed), random_network(36, 0.45, directed=directed, seed=seed)
    matrix, rooms = base.adjacency.toarray().astype(float), rng.integers(1 + grouped, size=36)
    lost, barred = (np.triu(rng.random((36, 36)) < 0.05, 1) for _ in range(2))
    lost, barred = (each if directed else each | each.T for each in (lost & ~barred, barred))
    possible = (rooms[:, None] == rooms) & ~barred & ~np.eye(36, dtype=bool)
    net = nk.Network(
        np.where(lost & possible, np.nan, matrix * possible),
        nodes=base.nodes.assign(room=rooms), impossible=barred, directed=directed,
    ).with_design(groups="room")  # fmt: skip
    fit = nk.fit_ergm(net, "edges + nodematch('group') + absdiff('score')")
    i, j = np.nonzero(possible & ~lost if directed else np.triu(possible & ~lost))
    group, score = net.nodes["group"].to_numpy(), net.nodes["score"].to_numpy()
    rows = np.column_stack([np.ones(len(i)), group[i] == group[j], abs(score[i] - score[j])])
    chance = expit(rows @ fit.params.to_numpy())
    np.testing.assert_allclose((matrix[i, j] - chance) @ rows, 0, atol=1e-6)
    information = (rows.T * chance * (1 - chance)) @ rows
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(information), rtol=1e-5, atol=1e-9)


def test_sixty_thousand_nodes_are_fitted_exactly():
    n = 60_000
    ring = sparse.eye_array(n, k=1) + sparse.eye_array(n, k=2)
    net = nk.Network(ring, nodes=pd.DataFrame({"side": np.arange(n) % 2}), directed=False)
    across, within = logit((n - 1) / (n / 2) ** 2), logit((n - 2) / (n / 2 * (n / 2 - 1)))
    fit = nk.fit_ergm(net, "edges + nodematch('side')")
    np.testing.assert_allclose(fit.params, [across, within - across], atol=1e-8)
