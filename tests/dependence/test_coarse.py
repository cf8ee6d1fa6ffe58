"""The quicker form of MGC that the default shuffles in networks of middling size."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.stats import rankdata
from support import noted

import netkit as nk
from netkit.dependence.coding import Points
from netkit.dependence.distances import unit_distances
from netkit.dependence.statistics import coarse
from netkit.dependence.statistics.mgc import Side


def plain_scales(values, projection):
    """Return the matrix of each scale over all nodes, with a zero diagonal and unit norm."""
    distances, n = cdist(values, values), len(values)
    centred = distances - distances.sum(axis=1, keepdims=True) / (n - 1)
    ranks = rankdata(distances.round(9), "dense", axis=1)
    for share in (0.1, 0.35, 1):
        near = centred * (ranks <= np.ceil(share * ranks.max()))
        matrix = projection @ (near + near.T) @ projection * (1 - np.eye(n))
        yield matrix / np.linalg.norm(matrix)


@given(st.integers(0, 999), st.booleans(), st.booleans())
def test_with_every_eigenvector_it_equals_its_definition(seed, has_ties, is_partial):
    rng, n = np.random.default_rng(seed), 18
    x, y = rng.normal(size=(n, 2)), rng.normal(size=(n, 1))
    y = np.arange(n)[:, None] % 5 * 1.0 if has_ties else y + x[:, :1]
    distinct, labels = np.unique(y, axis=0, return_inverse=True)
    points = Points(distinct, labels.ravel().astype(np.uint32))
    design = np.column_stack([np.ones(n), rng.normal(size=(n, 2 * is_partial))])
    projection = np.eye(n) - design @ np.linalg.pinv(design)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(coarse, "_SHARE_KEPT", 1 - 1e-13)
        sides = coarse.Scales.local(Side(Points.one_each(x))), coarse.Scales.local(Side(points))
    statistic = coarse.CoarseMgc(*sides, projection.__matmul__ if is_partial else None)
    for labels in (points.labels, rng.permutation(points.labels)):
        seconds = list(plain_scales(distinct[labels], projection))
        expected = max((a * b).sum() for a in plain_scales(x, projection) for b in seconds)
        assert statistic(labels[None])[0] == pytest.approx(expected, abs=1e-5)
        assert statistic.breakdown(labels).contributions.sum() == pytest.approx(expected, abs=1e-5)


@given(st.integers(0, 999), st.sampled_from([0, 1e-9, 1e-3]))
def test_distances_in_many_dimensions_keep_their_precision_between_close_points(seed, gap):
    rng = np.random.default_rng(seed)
    points = np.repeat(rng.normal(5, size=(10, 40)), 2, axis=0) + gap * rng.normal(size=(20, 40))
    direct = cdist(points, points)
    np.testing.assert_allclose(unit_distances(points), direct / direct.max(), rtol=0, atol=1e-13)


def test_the_default_reports_the_exact_mgc_and_shuffles_the_coarse_one(tmp_path):
    net = nk.dependence.simulate("three-block", n_nodes=230, rng=0)
    net.nodes["x"] = net.nodes["x"] + np.random.default_rng(0).normal(0, 0.1, 230)
    options = {"t": [1, 3], "n_resamples": 99, "rng": 0}
    result = nk.dependence_test(net, "x", **options)
    for exact in ({"statistic": "mgc"}, {"algorithm": "exact"}):
        table = nk.dependence_test(net, "x", **options, **exact).to_frame()
        assert "coarse" not in table
        np.testing.assert_allclose(result.to_frame()["statistic"], table["statistic"], atol=1e-12)
    assert result.statistic == pytest.approx(result.contributions.sum())
    assert result.statistic == pytest.approx(table.loc[result.t, "statistic"])
    assert result.parts.loc["position", "pvalue"] <= 0.05 and noted(result, "quicker form")
    assert result.plot(kind="null").get_xlabel() == "coarse MGC"
    threaded = nk.dependence_test(net, "x", **options, n_jobs=2)
    assert threaded.null_distribution.equals(result.null_distribution)
    nk.save(result, tmp_path / "test.netkit")
    assert nk.load(tmp_path / "test.netkit").to_frame().equals(result.to_frame())


def test_two_networks_of_middling_size_can_be_compared():
    first, second = (nk.dependence.simulate(n_nodes=210, rng=seed) for seed in (0, 1))
    options = {"t": 2, "n_resamples": 99, "rng": 0}
    assert nk.dependence_test(first, first, **options).pvalue == 0.01
    assert nk.dependence_test(first, second, **options).pvalue > 0.05
