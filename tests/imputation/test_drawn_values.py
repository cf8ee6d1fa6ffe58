"""Drawn answers have the shape of the observed ones, and agree with each other."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import dataset, noted
from survey_worlds import SHAPES, answers, gappy

import netkit as nk
from netkit.core.compute.kernel_rng import new_state
from netkit.imputation.derived import find_derivations
from netkit.imputation.survey import survey_of
from netkit.imputation.two_way.kernels import sweep_scores
from netkit.imputation.two_way.normal_scores import _CORRELATIONS, _coarsened_correlations
from netkit.imputation.two_way.value_model import _as_indicators


def test_the_sampler_agrees_with_rejection_sampling():
    rng, covariance = np.random.default_rng(0), np.array([[1, 0.9], [0.9, 1]])
    low, high = np.array([-np.inf, -0.5]), np.array([0.0, 1.0])
    free = rng.multivariate_normal([0, 0], covariance, 20_000)
    expected = free[((low < free) & (free < high)).all(axis=1)]
    scores, state, drawn = np.array([-1.0, 0.5]), new_state(rng), []
    moves = np.array([0, 1, 2, 4]), np.array([0, 1, 0, 1])
    for _ in range(10_000):
        sweep_scores(scores, np.linalg.inv(covariance), low, high, *moves, state)
        drawn.append(scores.copy())
    assert (stats.ks_2samp(drawn[::5], expected).pvalue > 0.01).all()


def test_a_median_split_keeps_sheppards_share_of_a_correlation():
    found = _coarsened_correlations(np.array([0.0, 1.0]))
    np.testing.assert_allclose(found, 2 / np.pi * np.arcsin(_CORRELATIONS), atol=0.02)


def with_whole_ties(panel, **columns):
    """Keep the gaps in the answers only, which spares the tests the model of ties."""
    ties = gappy(0, "normal", n=panel.n_nodes, silent=0)[0].waves
    return nk.Panel(
        nk.Network(
            whole.adjacency,
            nodes=wave.nodes.assign(**{name: f(wave.nodes["y"]) for name, f in columns.items()}),
            directed=True,
        )
        for whole, wave in zip(ties, panel.waves, strict=True)
    )


@pytest.mark.parametrize("shape", ["half zeros", "lognormal", "rare", "two peaks"])
def test_draws_match_the_hidden_answers_in_shape_and_in_persistence(shape):
    shares = []
    for seed in range(5):
        panel, truth = gappy(seed, shape)
        hidden = np.isnan(answers(panel))
        draws = [answers(each) for each in nk.impute(with_whole_ties(panel), rng=seed).draws(2)]
        assert np.isin(draws, truth[~hidden]).all()
        low = np.array([truth, *draws]) <= SHAPES[shape](np.zeros(1))
        changes = (low[:, 1:] != low[:, :-1])[:, hidden[1:] | hidden[:-1]]
        shares.append([low[:, hidden].mean(axis=1), changes.mean(axis=1)])
    true, *drawn = np.mean(shares, axis=0).T
    np.testing.assert_allclose(np.mean(drawn, axis=0), true, atol=0.06)


def test_a_rare_category_is_drawn_as_often_as_it_was_seen():
    rng, panel = np.random.default_rng(0), gappy(0, "normal", n=120)[0]

    def labels(y):
        return pd.Series(rng.choice(list("abc"), len(y), p=[0.9, 0.05, 0.05]), y.index)[y.notna()]

    panel = with_whole_ties(panel, kind=labels)
    seen = panel._stacked("kind")
    drawn = pd.concat(d._stacked("kind")[seen.isna()] for d in nk.impute(panel, rng=0).draws(10))
    assert (drawn != "a").mean() == pytest.approx((seen.dropna() != "a").mean(), abs=0.03)


@given(st.integers(0, 999))
def test_a_single_missing_category_is_the_one_drawn_highest(seed):
    drawn = np.random.default_rng(seed).normal(size=(1, 3))
    assert _as_indicators(drawn).tolist() == (drawn == drawn.max()).tolist()


RECODINGS = {
    "any": lambda y: np.sign(y),
    "band": lambda y: pd.cut(y, [-1, 0, 5, np.inf], labels=["none", "some", "much"]),
    "kind": lambda y: y.map(lambda v: "moderate" if 0 < v < 6 else "other", na_action="ignore"),
    "monthly": lambda y: 4 * y,
}


@pytest.mark.parametrize("method", ["auto", "locf"])
def test_recodings_agree_in_every_completion_whichever_is_missing(method):
    panel = with_whole_ties(gappy(0, "half zeros")[0], **RECODINGS)
    for wave in panel.waves:
        wave.nodes.loc[panel.ids[:10], ["y", "monthly"]] = np.nan
        wave.nodes.loc[panel.ids[10:20], ["any", "band"]] = np.nan
    result = nk.impute(panel, method=method, rng=0)
    assert noted(result, "'any' follows from 'y'")
    for completed in (result.complete(), *result.draws(3)):
        for wave in completed.waves:
            for name, recoded in RECODINGS.items():
                assert wave.nodes[name].tolist() == recoded(wave.nodes["y"]).tolist(), name
    known = result.attributes[0][panel.waves[0].nodes["y"].notna()]
    assert known["any"].equals(np.sign(known["y"]))


def test_a_cut_through_a_measurement_is_found():
    panel = with_whole_ties(gappy(0, "lognormal")[0], high=lambda y: (y > 2).where(y.notna()) * 1.0)
    for wave in nk.impute(panel, rng=0).draws(1)[0].waves:
        assert (wave.nodes["high"] == (wave.nodes["y"] > 2)).all()


@given(st.integers(0, 999))
def test_unrelated_fixed_attributes_are_not_taken_for_recodings(seed):
    rng, panel = np.random.default_rng(seed), gappy(0, "normal", n=20)[0]
    weight, sex = rng.normal(size=20), rng.integers(2, size=20)
    panel = with_whole_ties(panel, weight=lambda y: weight + 0 * y, sex=lambda y: sex + 0 * y)
    assert not find_derivations(survey_of(panel)[0])


def test_knecht_has_no_recodings():
    assert not find_derivations(survey_of(dataset("knecht"))[0])
