import numpy as np
import pif_reference as reference
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats
from support import dataset, noted, random_network, sentence_of

import netkit as nk
from netkit.pif import counts, models, sensitivity, simulate
from netkit.pif.counts import Peers, draw_counts, symmetric_pairs
from netkit.pif.inference import Gamma, Stopping
from netkit.pif.matched_controls import matched_control_ties


def small_activity(seed, directed=True):
    rng = np.random.default_rng(seed)
    before, after = rng.poisson(rng.gamma(0.5, 1, (2, 15, 11)))
    return nk.Activity(random_network(15, 0.25, directed=directed, seed=seed), before, after)


@pytest.fixture(scope="module")
def demo():
    return nk.estimate_influence(nk.datasets.load("demo_activity"), rng=0)


@given(st.integers(0, 999), st.sampled_from(models.METHODS), st.integers(1, 5), st.booleans())
def test_the_elbo_never_falls(seed, method, k, directed):
    options = {
        "method": method,
        "n_factors": k,
        "person_factors": ["group", "x"],
        "n_resamples": 0,
        "placebo": False,
    }
    result = nk.estimate_influence(small_activity(seed, directed), rng=seed, **options)
    for values in result.elbo.values():
        assert (np.diff(values) >= -1e-9 * np.abs(values[1:])).all()


@given(st.integers(0, 999))
def test_the_sparse_updates_equal_the_dense_ones(monkeypatch, seed):
    monkeypatch.setattr(counts, "_CELLS_PER_CALL", 20)  # several slices, as in a large problem
    activity, rng = small_activity(seed), np.random.default_rng(seed)
    ties, before = activity.network.adjacency, activity.before
    a, x, y = ties, before.toarray(), activity.after.toarray()
    c, w = rng.random((15, 2)), rng.random((11, 3))
    cases = [
        (models.factorization(before, 3, rng), lambda *p: reference.factorization_step(x, *p)),
        (
            models.community(symmetric_pairs(ties), 3, rng, earlier=before),
            lambda *p: reference.joint_step(((a + a.T) > 0) * 1.0, x, *p),
        ),
        (
            models.Adjustment(c, w, 0).outcome(activity.after, Peers(ties, before), rng),
            lambda *p: reference.outcome_step(a, x, y, c, w, *p),
        ),
    ]
    for model, step in cases:
        learnt = [f for f in (*sum(model.pairs, ()), model.influence) if isinstance(f, Gamma)]
        plain = [(factor.shape, factor.rate) for factor in learnt]
        model.fit(Stopping(6))
        for _ in range(6):
            plain = step(*plain)
        for factor, posterior in zip(learnt, plain, strict=True):
            np.testing.assert_allclose(factor.mean, reference.mean(posterior), rtol=1e-8)


def test_the_elbo_is_the_exact_evidence_where_the_posterior_is_exact():
    net = nk.Network([[0, 1], [0, 0]], directed=True)
    result = nk.estimate_influence(nk.Activity(net, [[0], [3]], [[4], [0]]), method="unadjusted")
    assert result.elbo["outcome"][-1] == pytest.approx(stats.nbinom.logpmf(4, 0.1, 0.1 / 3.1))
    assert np.isnan(result.influence[0]) and result.influence[1] == pytest.approx(4.1 / 3.1)
    assert result.share == pytest.approx(1) and noted(result, "not estimable for 1 person")


def test_drawn_counts_are_poisson():
    rng = np.random.default_rng(0)
    people, items = rng.gamma(2, 1, (60, 3)), rng.gamma(2, 1, (50, 3))
    scores = (draw_counts(people, items, rng).toarray() - people @ items.T) / np.sqrt(
        people @ items.T
    )
    assert abs(scores.mean()) < 0.06 and scores.var() == pytest.approx(1, abs=0.08)


def test_matched_controls_are_never_real_followers():
    ties, rng = random_network(60, 0.1, directed=True).adjacency, np.random.default_rng(0)
    moved = matched_control_ties(ties, rng.integers(60, size=(60, 8)), rng)
    assert moved.multiply(ties + sparse.eye_array(60)).nnz == 0 and moved.max() == 1
    assert (moved.sum(axis=0) == ties.sum(axis=0)).mean() > 0.95


def test_the_planted_influencers_are_found(demo):
    planted = demo.influence.iloc[:10]
    assert set(demo.to_frame()["credited"].nlargest(10).index) == set(planted.index)
    assert (
        planted.mean() == pytest.approx(1.5, rel=0.08)
        and (demo.to_frame()["qvalue"].iloc[:10] < 0.001).all()
    )
    assert "10 people have clear influence" in demo.headline() and demo.timing is None
    assert "may not be influence" not in demo.summary()
    assert demo.held_out().idxmax().tolist() == ["model", "model"]
    assert demo.predictive_checks.mean().between(0.3, 0.7).all()
    assert demo.by_factors([1, demo.n_factors])["share"].diff().iloc[-1] < 0


@pytest.mark.parametrize(
    "n_factors", [5, "auto"]
)  # there are eight, three of which the ties follow
def test_without_influence_few_are_flagged_even_with_too_few_factors(n_factors):
    network = nk.datasets.load("demo_activity").network
    truth = simulate(network, n_items=500, regions="town", influence=0, rng=1)
    result = nk.estimate_influence(truth.activity, n_factors=n_factors, rng=0, n_jobs=2)
    assert (result.to_frame()["pvalue"] <= 0.05).mean() <= 0.085  # three standard errors


def test_adjusting_beats_not_adjusting_on_pokec():
    options = {"n_people": 800, "n_items": 1200, "rng": 0}
    table = sensitivity(dataset("pokec"), private_taste=0, methods=models.METHODS, **options).loc[0]
    assert table["mse"].idxmax() == "unadjusted"
    assert table.loc["pif-joint", "mse"] < table.loc["unadjusted", "mse"] / 5
    assert table.loc["pif-joint", "share"] == pytest.approx(
        table.loc["pif-joint", "true_share"], abs=0.05
    )


def test_private_tastes_pass_for_influence_though_less_by_default():
    options = {"private_taste": [0, 8], "methods": "pif-joint", "n_items": 300, "influence": 0}
    original, robust = (
        sensitivity(random_network(150, 0.03), variant=variant, rng=0, **options)["share"]
        for variant in ("original", "robust")
    )
    assert original.iloc[1] > original.iloc[0] + 0.03
    assert robust.iloc[0] < robust.iloc[1] < original.iloc[1] / 2


def test_on_lastfm_the_model_beats_popularity():
    scores = nk.estimate_influence(
        dataset("lastfm"), n_resamples=0, placebo=False, rng=0
    ).held_out()
    assert scores["log_likelihood"].idxmax() == "model"


def test_plots_and_the_explorer(demo):
    for kind in ("ranking", "placebo", "adjustment", "factors", "network", "elbo", "checks"):
        assert demo.plot(kind=kind).has_data()
    explorer = nk.explore(demo)
    explorer.controls["n_factors"].value = 2
    assert f"with 2 factors: {demo._with_factors(2, tested=True).share:.1%}" in sentence_of(
        explorer
    )


def test_bad_input():
    activity = small_activity(0)
    for options, message in [
        ({"method": "oracle"}, "needs known confounders"),
        ({"person_factors": -np.ones((15, 1))}, "none negative"),
        ({"n_factors": 0}, "at least 1"),
        ({"variant": "paper"}, "no variant 'paper'"),
        ({"placebo": "yes"}, "placebo must be"),
        ({"max_count": 0}, "max_count must be"),
    ]:
        with pytest.raises(nk.DataError, match=message):
            nk.estimate_influence(activity, **options)
    with pytest.raises(nk.DataError, match="later period has no events"):
        nk.estimate_influence(nk.Activity(activity.network, activity.before, 0 * activity.after))
