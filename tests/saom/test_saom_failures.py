"""A model that cannot be fitted, or bad input, gets an error that names the cause."""

import numpy as np
import pytest
from support import noted
from survey_worlds import as_panel, school

import netkit as nk

PANEL, RNG = school(0, n=40), np.random.default_rng(0)
TIES = np.array([wave.adjacency.toarray() for wave in PANEL.waves])
Y, SEX = PANEL["y"].to_numpy().T, np.arange(40) % 2
APART = as_panel(TIES * (SEX[:, None] == SEX), Y, sex=SEX)


@pytest.mark.parametrize(
    ("panel", "formula", "behavior", "cause", "named"),
    [
        (PANEL, "sameX(sex) + simX(sex)", None, "collinear", "ties: simX('sex')"),
        (APART.with_design(groups="sex"), "sameX(sex)", None, "collinear", "ties: sameX('sex')"),
        (APART.with_design(groups=False), "sameX(sex)", None, "infinite", "ties: sameX('sex')"),
        (as_panel(np.triu(TIES), Y), "recip", None, "infinite", "ties: recip"),
        (as_panel(RNG.random(TIES.shape) < 0.1, Y), "recip", None, "turnover", "Jaccard"),
        (as_panel(TIES, [Y[0], Y[1], 4 - Y[1]]), "recip", {"y": ""}, "rate", "y: rate 2"),
    ],
)
def test_a_model_without_an_estimate_names_the_cause(panel, formula, behavior, cause, named):
    with pytest.raises(nk.saom.FitError) as caught:
        nk.fit_saom(panel, formula, behavior=behavior, rng=0)
    assert caught.value.cause == cause
    assert named in str(caught.value)


def test_the_remedy_for_a_rate_that_runs_away_works():
    panel = as_panel(TIES, [Y[0], Y[1], 4 - Y[1]])
    fit = nk.fit_saom(panel, "recip", behavior={"y": ""}, fixed={"y: rate 2": 20}, rng=0)
    assert fit.params["y: rate 2"] == 20 and np.isnan(fit.bse["y: rate 2"])


def test_a_survey_that_asked_for_exactly_four_names_gets_an_answer():
    panel = nk.Panel(nk.datasets.load("demo_panel").waves[:2])
    panel = panel.with_design(max_nominations=4)
    with pytest.raises(nk.saom.FitError, match="exactly 4 ties"):
        nk.fit_saom(panel, "recip", rng=0)
    fit = nk.fit_saom(panel, attributes="music", rng=0)
    assert noted(fit, "does not use the limit") and "outAct" not in fit.formula
    assert fit.to_frame().loc["ties: sameX('music')", "pvalue"] < 0.001


def test_the_standard_model_keeps_a_complete_separation_as_a_control():
    fit = nk.fit_saom(APART.with_design(groups=False), rng=0)
    row = fit.to_frame().loc["ties: sameX('sex')"]
    assert row["estimate"] > 3 and row["pvalue"] < 0.05


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (Y + 0.5, "values such as 0.5"),
        (Y * 10, "spans 40 steps"),
        (Y * 2, "no two values closer than 2"),
        (np.array([*"abcde"])[Y], "categories in no order"),
        (Y[[0, 0, 0]], "cannot be a behaviour"),
        (Y * 0, "is constant"),
    ],
)
def test_a_behaviour_must_be_ordinal_and_change(values, words):
    with pytest.raises(nk.DataError, match=words):
        nk.fit_saom(as_panel(TIES, values), behavior="y")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"formula": "recp"}, "did you mean 'recip'"),
        ({"formula": "recip + recip"}, "twice"),
        ({"formula": "recip +"}, "a term such as recip"),
        ({"formula": "sameX"}, "write it as in"),
        ({"formula": "sameX('sx')"}, "did you mean 'sex'"),
        ({"formula": "recip:transTrip"}, "not possible"),
        ({"formula": "gwesp"}, "use gwespFF"),
        ({"formula": "gwespFF(69)"}, "write 0.69"),
        ({"formula": "avAlt"}, "effect on a behaviour"),
        ({"formula": "X('near')"}, "edge covariate"),
        ({"formula": "egoX('room')"}, "3 categories"),
        ({"formula": "X(near)", "edge_covariates": {"near": np.eye(3)}}, "must be 40 × 40"),
        ({"formula": "X(near)", "edge_covariates": {"near": [TIES[0]] * 5}}, "5 matrices"),
        ({"behavior": {"y": "recip"}}, "effect on ties"),
        ({"behavior": {"y": "effFrom('y')"}}, "which is quad"),
        ({"behavior": "z"}, "no attribute 'z'"),
        ({"fixed": {"recip": 1}}, "no parameter 'recip'"),
        ({"fixed": {"ties: rate 1": -1}}, "cannot be negative"),
        ({"fixed": [1]}, "must map"),
        ({"formula": "recip", "attributes": "sex"}, "standard model"),
        ({"n_simulations": 10}, "at least 500"),
    ],
)
def test_bad_input_is_refused_in_words(options, words):
    panel = as_panel(TIES, Y, sex=SEX, room=np.resize([*"abc"], 40))
    with pytest.raises(nk.DataError, match=words):
        nk.fit_saom(panel, **options)


def test_the_wrong_data_are_refused():
    for data, words in [
        (PANEL.waves[0], "needs a Panel"),
        (nk.Panel(PANEL.waves[:1]), "at least 2 waves"),
        (nk.Panel([PANEL.waves[0]] * 2), "nothing to model"),
        (as_panel(TIES | TIES.swapaxes(1, 2), Y, directed=False), "undirected; use gwesp"),
    ]:
        with pytest.raises(nk.DataError, match=words):
            nk.fit_saom(data, "gwespFF")
