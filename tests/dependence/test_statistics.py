"""Each statistic and embedding against SciPy, or against its definition written plainly."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import cdist
from support import random_network

import netkit as nk
from netkit.dependence import spectra
from netkit.dependence.coding import Points
from netkit.dependence.statistics.lowrank import FosdickHoff, LowRankDcor
from netkit.dependence.statistics.mgc import Mgc
from netkit.dependence.statistics.pairwise import Dcor, Hhg

pytestmark = pytest.mark.filterwarnings("ignore:The number of replications is low")


@st.composite
def samples(draw, largest=60):
    n = draw(st.integers(8, largest))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    x = rng.normal(size=(n, draw(st.integers(1, 3))))
    if draw(st.booleans()):
        x = np.round(2 * x)
    signal = draw(st.sampled_from([np.sin, np.square, np.abs, np.positive]))(2 * x[:, 0])
    signal = signal + draw(st.sampled_from([0.1, 1, 10])) * rng.normal(size=n)
    thirds = stats.rankdata(signal).astype(int) * 3 // (n + 1)
    y = draw(st.sampled_from([signal[:, None], thirds[:, None] * 1.0, np.eye(3)[thirds]]))
    distinct, labels = np.unique(y, axis=0, return_inverse=True)
    labellings = np.array([labels, *(rng.permutation(labels) for _ in range(3))], np.uint32)
    return x, Points(distinct, labellings[0]), labellings


def scipy_mgc(x, y):
    return stats.multiscale_graphcorr(cdist(x, x), cdist(y, y), compute_distance=None, reps=0)


@given(samples())
def test_mgc_equals_scipys(sample):
    x, points, labellings = sample
    mgc = Mgc(x, points)
    for labels, value in zip(labellings, mgc(labellings), strict=True):
        expected, found = scipy_mgc(x, points.coordinates[labels]), mgc.breakdown(labels)
        assert value == pytest.approx(expected.statistic, abs=1e-10)
        np.testing.assert_allclose(
            found.local_correlations, expected.mgc_dict["mgc_map"], atol=1e-10
        )
        assert list(found.optimal_scale) == list(expected.mgc_dict["opt_scale"])


def test_the_whole_test_equals_scipy_on_distances_from_matrix_powers():
    net = nk.dependence.simulate("three-block", rng=1)
    ties = net.adjacency.toarray()
    walks = np.linalg.matrix_power(ties / ties.sum(axis=1, keepdims=True), 3)
    expected = scipy_mgc(walks / np.sqrt(ties.sum(axis=0)), net.nodes[["x"]].to_numpy())
    result = nk.dependence_test(net, "x", t=3, n_resamples=9, rng=0)
    assert result.statistic == pytest.approx(expected.statistic, abs=1e-10)


def plain_dcov(a, b, unbiased):
    n = len(a)
    whole, rows, grand = (a * b).sum(), a.sum(axis=1) @ b.sum(axis=1), a.sum() * b.sum()
    if unbiased:
        return whole - 2 * rows / (n - 2) + grand / ((n - 1) * (n - 2))
    return whole - 2 * rows / n + grand / n**2


def plain_dcor(x, y, unbiased=False):
    a, b = cdist(x, x), cdist(y, y)
    variances = plain_dcov(a, a, unbiased) * plain_dcov(b, b, unbiased)
    return plain_dcov(a, b, unbiased) / np.sqrt(variances)


@given(samples(), st.booleans())
def test_dcor_equals_its_expanded_formula(sample, unbiased):
    x, points, labellings = sample
    expected = [plain_dcor(x, points.coordinates[labels], unbiased) for labels in labellings]
    np.testing.assert_allclose(Dcor(x, points, unbiased=unbiased)(labellings), expected, atol=1e-10)


@given(samples(largest=14))
def test_hhg_equals_a_sum_of_chi_squared_tables(sample):
    x, points, labellings = sample
    a, b = cdist(x, x), cdist(*[points.coordinates[labellings[1]]] * 2)
    expected = 0
    for i, j in itertools.permutations(range(len(x)), 2):
        rest = np.delete(np.arange(len(x)), [i, j])
        table = stats.contingency.crosstab(a[i, rest] <= a[i, j], b[i, rest] <= b[i, j]).count
        if table.shape == (2, 2):
            expected += stats.chi2_contingency(table, correction=False).statistic
    assert Hhg(x, points)(labellings)[1] == pytest.approx(expected)


@given(samples())
def test_fosdick_hoff_equals_wilks_lambda_from_a_regression(sample):
    x, points, labellings = sample
    design = np.column_stack([np.ones(len(x)), points.coordinates[labellings[1]]])
    residuals, centred = x - design @ np.linalg.lstsq(design, x)[0], x - x.mean(axis=0)
    wilks = np.linalg.det(residuals.T @ residuals) / np.linalg.det(centred.T @ centred)
    assert FosdickHoff(x, points)(labellings)[1] == pytest.approx(-len(x) * np.log(wilks), abs=1e-8)


def test_low_rank_dcor_follows_the_exact_one_across_permutations():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(1200, 5))
    points = Points.one_each(x[:, :1] ** 2 + rng.normal(size=(1200, 1)))
    labellings = np.array([points.labels, *(rng.permutation(points.labels) for _ in range(30))])
    low_rank = LowRankDcor(x, points)(labellings)
    exact = Dcor(x, points, unbiased=False)(labellings)
    # What the fit omits adds nearly the same amount to every permutation.
    assert low_rank[0] - low_rank[1:].mean() == pytest.approx(exact[0] - exact[1:].mean(), rel=0.05)
    assert np.corrcoef(low_rank[1:], exact[1:])[0, 1] > 0.98


def test_nodes_with_missing_values_still_carry_the_walk(karate):
    karate.nodes["x"] = np.where(karate.ids.isin(["0", "33"]), np.nan, np.arange(34))
    x = karate.nodes[["x"]].dropna()
    expected = plain_dcor(nk.dependence.diffusion_map(karate, t=2).loc[x.index], x)
    result = nk.dependence_test(karate, "x", t=2, statistic="dcor", n_resamples=9, rng=0)
    assert result.statistic == pytest.approx(expected)


@pytest.mark.parametrize("t", [1, 2, 7])
@pytest.mark.parametrize("weighted", [False, True])
def test_diffusion_distances_equal_equation_10(karate, t, weighted):
    ties = (karate.weights if weighted else karate.adjacency).toarray()
    walks = np.linalg.matrix_power(ties / ties.sum(axis=1, keepdims=True), t)
    scaled = walks / np.sqrt(ties.sum(axis=0) / ties.sum())
    distances = nk.dependence.diffusion_distances(karate, t=t, weighted=weighted)
    np.testing.assert_allclose(distances, cdist(scaled, scaled), atol=1e-10)


def test_distances_across_components_and_an_isolate():
    graph = nx.disjoint_union_all([nx.lollipop_graph(3, 2), nx.path_graph(3), nx.empty_graph(1)])
    ties = nx.to_numpy_array(graph)[:-1, :-1]
    stationary = ties.sum(axis=0) / ties.sum()
    walks = np.linalg.matrix_power(ties / ties.sum(axis=1, keepdims=True), 2)
    scaled = np.vstack([walks, stationary]) / np.sqrt(stationary)
    distances = nk.dependence.diffusion_distances(nk.Network.from_networkx(graph), t=2)
    np.testing.assert_allclose(distances, cdist(scaled, scaled), atol=1e-10)


def test_a_truncated_spectrum_is_the_top_of_the_full_one():
    parts = [nx.connected_watts_strogatz_graph(n, 6, 0.1, seed=n) for n in (150, 120)]
    ties = nk.Network.from_networkx(nx.disjoint_union_all([*parts, nx.empty_graph(2)])).adjacency
    full = spectra.diffusion_spectrum(ties, None).leading(11).coordinates(3)
    truncated = spectra.diffusion_spectrum(ties, 10).coordinates(3)
    np.testing.assert_allclose(cdist(truncated, truncated), cdist(full, full), atol=1e-5)


def test_the_adjacency_and_latent_metrics():
    net = random_network(40)
    rows, x = net.adjacency.toarray(), net.nodes[["x"]].to_numpy()
    options = {"statistic": "dcor", "n_resamples": 9, "rng": 0}
    result = nk.dependence_test(net, "x", metric="adjacency", **options)
    assert result.t is None and result.statistic == pytest.approx(plain_dcor(rows, x))
    # With every factor kept, the fitted rows are the observed ones.
    latent = nk.dependence_test(net, "x", metric="latent", n_components=40, **options)
    assert latent.statistic == pytest.approx(result.statistic)


def test_the_second_elbow_is_the_second_drop():
    assert spectra.second_elbow(np.array([9, 8.8, 3, 2.9, 2.8, 0.2, 0.1, 0.1, 0.1])) == 5


def test_attribute_coding_equals_one_hot_and_z_scores():
    net = random_network(30)
    x = stats.zscore(net.nodes[["x"]].to_numpy())
    groups = pd.get_dummies(net.nodes["group"]).to_numpy(float)
    coded = np.hstack([x, groups / np.sqrt(groups.var(axis=0).sum())])
    expected = plain_dcor(nk.dependence.diffusion_map(net, t=2).to_numpy(), coded)
    result = nk.dependence_test(net, ["x", "group"], t=2, statistic="dcor", n_resamples=9, rng=0)
    assert result.statistic == pytest.approx(expected)
