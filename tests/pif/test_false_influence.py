"""Influence is found where it was planted, and not invented where it was not."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pif_worlds import BROAD_TASTE, LOCAL_TASTE, world
from scipy import optimize, sparse, stats
from support import noted, random_network
from timing_worlds import world as timed_world

import netkit as nk
from netkit.pif.counts import Counts, Peers
from netkit.pif.far_tail import beyond_all
from netkit.pif.matched_controls import circles
from netkit.pif.placebo import Placebo

WARNING = "This cannot be told from shared taste"
BARE = {"n_factors": 5, "n_resamples": 0, "placebo": False, "rng": 0}
RELEASED = {"variant": "original", "placebo": False, "max_count": None}


def estimate(activity, **options):
    return nk.estimate_influence(activity, n_factors=5, n_resamples=2, rng=0, **options)


def flagged(result):
    return result.to_frame()["pvalue"].to_numpy() <= 0.05


@pytest.mark.parametrize("kind", BROAD_TASTE + LOCAL_TASTE)
def test_no_influence_is_invented(kind):
    result = estimate(world(kind, 0).activity)
    assert flagged(result).mean() <= 0.08 and result.confounded
    assert result.share <= 0.05 or kind in LOCAL_TASTE


# The benchmark's power, less three standard errors of one dataset's 40 influencers.
@pytest.mark.parametrize(("kind", "power"), [("plain", 0.95), ("heavy", 0.43)])
def test_planted_influence_is_found(kind, power):
    truth = world(kind, 0, influence=0.15)
    result = estimate(truth.activity)
    assert result.share == pytest.approx(truth.share, abs=0.03)
    assert flagged(result)[truth.is_influencer].mean() >= power
    assert "shared taste" not in result.summary() and "most credited" in result.summary()
    assert result.reversed_periods.share < result.share / 2


def test_people_who_join_late_do_not_make_influencers():
    log = timed_world(0, growth=True, local=True).activity
    result = estimate(nk.Activity(log.network, log.before, log.after))
    assert result.share > 0.1 and result.confounded and "clear influence" not in result.headline()
    assert flagged(result).mean() <= 0.05


@pytest.mark.parametrize("options", [RELEASED, {"method": "mspf"}, {}])
def test_there_is_no_pvalue_without_non_followers(options):
    counts = np.random.default_rng(0).poisson(1, (2, 12, 30))
    activity = nk.Activity(nk.Network(1 - np.eye(12), directed=False), *counts)
    with pytest.raises(nk.DataError, match="too few non-followers"):
        estimate(activity, **options)
    assert "pvalue" not in nk.estimate_influence(activity, **(BARE | options)).to_frame()


@pytest.mark.parametrize("draw", ["standard_normal", "standard_exponential"])
def test_pvalues_beyond_the_largest_null_score_are_valid(draw):
    rng, law = np.random.default_rng(0), stats.norm if "normal" in draw else stats.expon
    grid = law.isf(np.geomspace(1e-9, 1e-2, 300))
    rates = []
    for null in getattr(rng, draw)((300, 200)):
        pvalues = (1 + (null[:, None] >= grid).sum(axis=0)) / 201 * beyond_all(grid, null)
        rates.append(law.sf(grid[pvalues <= 1e-4].min(initial=np.inf)))
    assert 0 < np.mean(rates) <= 1e-4


def test_under_local_taste_nobody_is_ranked():
    activity = world("continuous", 1, n_people=200, n_items=150).activity
    result = estimate(activity)
    assert result.summary().startswith(WARNING) and "most credited" not in result.summary()
    assert "earlier period (placebo)" in result._repr_html_()
    assert "placebo" in result.plot().get_title("left")
    assert result.reversed_periods.share > result.share / 2
    assert result.share < 0.8 * nk.estimate_influence(activity, variant="original", **BARE).share


@pytest.mark.parametrize(
    ("method", "share", "null_share", "sum_of_pvalues"),
    [
        ("pif-joint", 0.9250788600056367, 0.28827948626578137, 17.667774086378735),
        ("mspf", 0.9308634326135592, 0.01986610685662317, 13.335548172757473),
    ],
)
def test_options_give_the_first_releases_numbers(method, share, null_share, sum_of_pvalues):
    activity = world("plain", 0, n_people=60, n_items=50).activity
    result = nk.estimate_influence(activity, method=method, rng=0, **RELEASED)
    assert (result.share, result.null_share) == pytest.approx((share, null_share), rel=1e-6)
    assert result.to_frame()["pvalue"].sum() == pytest.approx(sum_of_pvalues)
    assert result.confounded is None and "Without the placebo" in result.summary()


def test_the_checks_are_of_the_models_that_were_fitted():
    activity = world("plain", 0, n_people=60, n_items=50).activity
    means = {
        method: nk.estimate_influence(
            activity, method=method, variant="original", **BARE
        ).predictive_checks.mean()
        for method in ("pif-joint", "pif-net", "network-only", "mspf")
    }
    assert means["pif-net"].iloc[:2].tolist() == pytest.approx(
        [0.410833333, 0.574444444]
    )  # as released
    assert means["pif-joint"]["network"] != means["pif-net"]["network"]
    assert list(means["network-only"].dropna().index) == ["network", "outcome"]
    assert list(means["mspf"].dropna().index) == ["outcome"]


def test_a_failed_check_reaches_the_summary():
    for kind, fails in (("plain", False), ("bursty", True)):
        activity = world(kind, 0, n_people=100, n_items=100, events=200).activity
        assert (
            "fails its predictive check" in nk.estimate_influence(activity, **BARE).summary()
        ) == fails


def test_the_units_of_known_factors_do_not_matter():
    activity = world("plain", 0, n_people=80, n_items=60).activity
    known = np.random.default_rng(0).random((80, 3)) * [1, 1, 0]
    small, large = (
        nk.estimate_influence(activity, method="oracle", person_factors=known * unit, **BARE)
        for unit in (1e-4, 1e4)
    )
    np.testing.assert_allclose(small.influence, large.influence, rtol=1e-6)


def test_one_huge_count_does_not_decide_the_fit():
    data = world("plain", 0, n_people=200, n_items=200).activity
    follower, peer = (ends[0] for ends in data.network.adjacency.nonzero())
    before, after = data.before.toarray(), data.after.toarray()
    before[peer, 7], after[follower, 7] = 100_000, 100_000
    spoilt = nk.Activity(data.network, before, after)
    clean, lowered = (nk.estimate_influence(each, **BARE) for each in (data, spoilt))
    assert lowered.share == pytest.approx(clean.share, abs=0.01) and not noted(clean, "Lowered")
    assert noted(lowered, f"100,000, by '{follower}' for '7'") and spoilt.after.max() == 100_000
    assert noted(nk.estimate_influence(spoilt, max_count=None, **BARE), "Kept 1 count")
    binary = nk.Activity(data.network, data.before > 0, data.after > 0)
    assert (
        nk.estimate_influence(data, max_count=1, **BARE).share
        == nk.estimate_influence(binary, **BARE).share
    )


def test_the_design_is_used_or_noted():
    rng, room = np.random.default_rng(0), np.arange(60) % 3
    ties = (rng.random((60, 60)) < 0.2) & (room[:, None] == room) & ~np.eye(60, dtype=bool)
    network = nk.Network(ties, directed=True)
    network.nodes["room"] = room
    activity = nk.Activity(network, *rng.poisson(rng.gamma(0.5, 1, (3, 40))[room], (2, 60, 40)))
    stated = nk.estimate_influence(activity.with_design(groups="room", max_nominations=19), **BARE)
    by_hand = nk.estimate_influence(activity, person_factors=np.eye(3)[room], **BARE)
    assert stated.share == by_hand.share
    assert noted(stated, "each group of 'room'") and noted(stated, "19 nominations")


@given(st.integers(0, 999))
def test_evidence_is_the_likelihood_ratio(seed):
    rng, ties = np.random.default_rng(seed), random_network(8, 0.4, seed=seed).adjacency
    x, beta = rng.poisson(1, (8, 9)), rng.random(8) / 4
    base = 0.5 + rng.random((8, 1)), 0.5 + rng.random((9, 1))
    rates = base[0] @ base[1].T + ties @ (beta[:, None] * x)
    y, peers = rng.poisson(2 * rates), Peers(ties, sparse.csr_array(x))
    counts = Counts(sparse.csr_array(y), peers)
    found = counts.evidence(counts.allocate(*base, beta).rates, beta, peers.exposure)
    for j in np.flatnonzero(peers.exposure):
        exposed = np.outer(ties.toarray()[:, j], x[j])

        def loss(value, exposed=exposed, j=j):
            return -stats.poisson.logpmf(y, rates + (value - beta[j]) * exposed).sum()

        best = optimize.minimize_scalar(loss, bounds=(0, 50), method="bounded").fun
        assert found[j] ** 2 == pytest.approx(2 * (loss(0) - best), abs=0.1)


@given(st.integers(0, 999))
def test_placebo_pvalues_count_the_others_mirrored_leads(seed):
    earlier, later = np.random.default_rng(seed).integers(4, size=(2, 12)).astype(float)
    leads, estimable = (later - earlier) / np.sqrt(later + earlier + 1), np.arange(12) > 0
    expected = [
        (1 + sum(-leads[o] >= leads[j] for o in range(1, 12) if o != j)) / 11 for j in range(1, 12)
    ]
    np.testing.assert_allclose(Placebo(earlier, later, 1).pvalues(estimable), [np.nan, *expected])


@given(st.integers(0, 999), st.booleans())
def test_a_circle_holds_all_followers_and_some_others_or_is_empty(seed, directed):
    ties = random_network(15, 0.15, directed=directed, seed=seed).adjacency
    circle, follows = circles(ties, np.random.default_rng(seed)).toarray(), ties.toarray()
    used = circle.any(axis=0)
    assert (circle >= follows)[:, used].all() and (circle > follows).any(axis=0)[used].all()
    assert circle.max() <= 1 and not circle.diagonal().any()
