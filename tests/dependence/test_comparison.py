"""Stopping early, and several tests side by side."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control
from support import noted, random_network

import netkit as nk
from netkit.core.stats.resampling import early_looks


def test_the_stopping_rule_holds_every_level():
    # With exchangeable replicates, each exceeds the data with one uniform chance.
    rng, n = np.random.default_rng(0), 400_000
    chance, pvalues = rng.random(n), np.full(n, np.nan)
    exceeding, done = np.zeros(n), 0
    for drawn, limit in [*early_looks(999), (999, 0)]:
        exceeding += rng.binomial(drawn - done, chance)
        now, done = (1 + exceeding) / (1 + drawn), drawn
        pvalues = np.where(np.isnan(pvalues) & (now > limit), now, pvalues)
    levels = np.array([0.001, 0.01, 0.05, 0.1, 0.11, 0.2, 0.3, 0.31, 0.5, 0.9])
    rates = (pvalues[:, None] <= levels).mean(axis=0)
    assert (rates <= levels + 3 * np.sqrt(levels * (1 - levels) / n)).all()
    assert rates[2] > 0.049  # and it costs next to no power


@pytest.mark.parametrize("seed", range(6))
def test_a_stopped_test_is_the_test_with_fewer_shuffles(seed):
    net = random_network(25, seed=seed)
    stopped = nk.dependence_test(net, "x", t=[1, 3], stop_early=True, rng=seed)
    drawn = len(stopped.null_distribution)
    assert stopped.pvalue > dict(early_looks(999)).get(drawn, 0)
    assert noted(stopped, "stopped early") == (drawn < 999)
    for options in ({"n_resamples": drawn}, {"stop_early": True, "n_jobs": 2}):
        same = nk.dependence_test(net, "x", t=[1, 3], rng=seed, **options)
        pd.testing.assert_frame_equal(stopped.parts, same.parts)
        pd.testing.assert_frame_equal(stopped.to_frame(), same.to_frame())


def test_a_small_pvalue_gets_every_shuffle(karate):
    early, whole = (nk.dependence_test(karate, "club", stop_early=s, rng=0) for s in (True, False))
    pd.testing.assert_frame_equal(early.null_distribution, whole.null_distribution)
    assert early.pvalue == whole.pvalue == 0.001


def test_many_attributes_make_a_short_sentence_in_the_order_of_their_chart(karate):
    rng, club = np.random.default_rng(0), (karate.nodes["club"] == "Officer").to_numpy(float)
    names = [f"a{number}" for number in range(12)]
    for name, noise in zip(names, rng.permutation([0.1, 0.3, 0.4, 0.5, *[50] * 8]), strict=True):
        karate.nodes[name] = club + noise * rng.normal(size=34)
    results = [nk.dependence_test(karate, name, t=2, n_resamples=199, rng=0) for name in names]
    comparison = nk.dependence.compare(results)
    qvalues = false_discovery_control([result.pvalue for result in results])
    np.testing.assert_allclose(comparison.to_frame()["qvalue"], qvalues)
    related, headline = comparison.related(), comparison.headline()
    assert set(related) == set(np.array(names)[qvalues <= 0.05]) and len(related) >= 4
    rows = [label.get_text() for label in comparison.plot().get_yticklabels()]
    assert rows == comparison.table()["Attribute"].tolist() and rows[: len(related)] == related
    assert len(headline) < 200 and 0 < headline.index(repr(rows[0])) < headline.index(repr(rows[1]))
    assert comparison.tests()["test"].tolist() == names
    with pytest.raises(nk.DataError, match="'a0' is among the results twice"):
        nk.dependence.compare([*results, results[0]])
