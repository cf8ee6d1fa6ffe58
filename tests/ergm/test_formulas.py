"""statnet's spellings, offsets, empty categories, and exact fits from counts of like pairs."""

import ergm_reference as reference
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.special import expit, logit
from support import noted, random_network

import netkit as nk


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
