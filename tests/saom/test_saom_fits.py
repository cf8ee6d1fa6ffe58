"""What a fit honours, what it says, and its checks, on panels with a known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag
from support import noted
from survey_worlds import as_panel, classes, school

import netkit as nk
from netkit.core.compute.parallel import watcher

FORMULA = "recip + gwespFF + outAct + sameX('sex') + simX('y')"
SELECTION, INFLUENCE = "ties: simX('y')", "y: avSim"


@pytest.fixture(scope="module")
def panel():
    return school(0, selection=2.5, influence=6)


@pytest.fixture(scope="module")
def fit(panel):
    return nk.fit_saom(panel, FORMULA, behavior={"y": "avSim"}, rng=0)


def arrays(panel):
    return np.array([wave.adjacency.toarray() for wave in panel.waves]), panel["y"].to_numpy().T


def test_planted_selection_and_influence_are_found_and_worded(fit):
    table, odds = fit.to_frame(), fit.odds_ratios()["odds_ratio"]
    for name, truth in ((SELECTION, 2.5), (INFLUENCE, 6)):
        assert table.loc[name, "pvalue"] < 0.05
        assert abs(table.loc[name, "estimate"] - truth) < 2 * table.loc[name, "se"]
    assert table.loc[table["effect"] == "rate", "period"].tolist() == [1, 2, 1, 2]
    assert table.loc[SELECTION, ["variable", "effect", "covariate"]].tolist() == [
        "ties",
        "simX",
        "y",
    ]
    # The odds in words are those that the tables give for one point of the scale.
    chosen = fit.selection_table()
    assert odds[SELECTION] == pytest.approx(np.exp(chosen.loc[2, 2] - chosen.loc[2, 3]))
    appeal = fit.influence_table()
    step_up = appeal[3] - appeal[2]
    assert odds[INFLUENCE] ** 4 == pytest.approx(np.exp(step_up[4] - step_up[0]))
    assert "friends who were like them" in fit.headline() and "moved towards" in fit.headline()
    assert f"{odds[SELECTION]:.2f} times as high" in fit.summary()
    assert "no clear sign" in fit.headline(alpha=1e-30)


def test_the_standard_model_says_what_it_is_and_allows_for_sex():
    fit = nk.fit_saom(school(1, n=40), behavior="y", rng=0)
    for effect in ("recip", "gwespFF", "inPopSqrt", "outAct", "sameX('sex')", "simX('y')"):
        assert effect in fit.formula
    assert fit.behavior == {"y": "avSim + effFrom('sex')"} and noted(fit, fit.formula)
    assert fit.summary().count("no clear sign") == 2


def test_an_effect_without_a_bound_still_gets_an_answer_from_the_standard_model():
    """Half of these pupils do exactly as most of their friends do."""
    panel = nk.datasets.load("demo_panel")
    fit = nk.fit_saom(panel, "", behavior="smoking", rng=0)
    row = fit.to_frame().loc["smoking: avSim"]
    assert row["estimate"] > 0 and np.isnan(row["se"]) and row["pvalue"] < 0.01
    assert "moved towards" in fit.headline() and noted(fit, "score test")
    with pytest.raises(nk.saom.FitError, match="no bound"):
        nk.fit_saom(panel, "", behavior={"smoking": "avSim"}, rng=0)


def test_results_depend_on_the_seed_alone(panel, fit):
    again = nk.fit_saom(panel, FORMULA, behavior={"y": "avSim"}, rng=0, n_jobs=2)
    pd.testing.assert_frame_equal(again.to_frame(), fit.to_frame(), check_exact=True)
    one, two = (fit.goodness_of_fit(n_simulations=200, n_jobs=n).to_frame() for n in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)


def test_a_fit_reports_progress_and_can_be_stopped(panel):
    def stop(label, done, total):
        if done == 3:
            raise KeyboardInterrupt

    token = watcher.set(stop)
    try:
        with pytest.raises(KeyboardInterrupt):
            nk.fit_saom(panel, FORMULA, rng=0)
    finally:
        watcher.reset(token)


def test_a_saved_fit_can_still_be_checked_and_ignores_later_edits(tmp_path):
    panel = school(0, n=30)
    near = [np.add.outer(range(30), range(30)) % size for size in (2, 3)]
    fit = nk.fit_saom(
        panel, "recip + X('near')", behavior="y", edge_covariates={"near": near}, rng=0
    )
    later = arrays(panel)[0][1:]
    centred = np.array(near) - np.mean([each[~np.eye(30, dtype=bool)] for each in near])
    assert fit.to_frame().loc["ties: X('near')", "target"] == pytest.approx((later * centred).sum())
    panel.waves[0].nodes["y"] = 0
    nk.save(fit, tmp_path / "fit.netkit")
    loaded = nk.load(tmp_path / "fit.netkit")
    assert loaded.summary() == fit.summary() and loaded.to_latex() == fit.to_latex()
    assert loaded.simulate(rng=1)[0]["y"].equals(fit.simulate(rng=1)[0]["y"])
    assert loaded.time_test().pvalue == fit.time_test().pvalue
    assert "snijders2007" in loaded.references


def test_copies_of_a_class_share_its_estimates_and_halve_its_errors():
    one = school(2, n=30)
    ties, y = arrays(one)
    room = np.arange(120) // 30
    four = as_panel([block_diag(*[x] * 4) for x in ties], np.tile(y, 4), room=room)
    model = {"formula": "recip + gwespFF + simX('y')", "n_simulations": 2000, "rng": 0}
    alone, shared = (nk.fit_saom(p, **model) for p in (one, four.with_design(groups="room")))
    np.testing.assert_allclose(shared.to_frame()["target"], 4 * alone.to_frame()["target"])
    assert ((shared.params - alone.params).abs() < 0.2 * alone.bse).all()
    np.testing.assert_allclose(2 * shared.bse[2:], alone.bse[2:], rtol=0.15)
    assert [task.part.n for task in shared._model.tasks] == [30] * 8 and noted(
        shared, "these groups"
    )


def test_classes_that_disagree_widen_the_errors():
    fit = nk.fit_saom(classes(0, n_classes=16, spread=3), "recip + gwespFF + simX('y')", rng=0)
    within = pd.Series(fit._errors.within, fit.params.index)
    assert fit.bse[SELECTION] > 1.3 * within[SELECTION] and (fit.bse >= within).all()
    np.testing.assert_allclose(np.diag(fit.covariance), fit.bse**2)
    pvalue = fit.to_frame().loc[SELECTION, "pvalue"]
    ends = fit.odds_ratios(alpha=pvalue).loc[SELECTION, ["low", "high"]].astype(float)
    assert np.abs(ends - 1).min() < 1e-6  # intervals and p-values agree


def test_the_own_trends_of_classes_do_not_pass_for_influence():
    panel = classes(0, n_classes=20, spread=0, trends=0.5)
    plain, standard = (
        nk.fit_saom(panel, "recip", behavior=y, rng=0) for y in ({"y": "avSim"}, "y")
    )
    assert plain.to_frame().loc[INFLUENCE, "pvalue"] < 0.01 and noted(plain, "add groupMean")
    assert standard.behavior == {"y": "avSim + groupMean"}
    assert standard.to_frame().loc[INFLUENCE, "pvalue"] > 0.05


def test_simulated_panels_keep_the_design_the_members_and_the_gaps():
    ties, y = arrays(classes(1, n_classes=3, spread=0))
    ties, y = np.concatenate([ties, ties[:1]]), np.maximum.accumulate([*y, y[0] + (y[0] == 1)])
    away, silent, waves = [[0], [], [1]], [[], [2], [3]], []
    for x, own, gone, quiet in zip(ties, y * 1.0, away, silent, strict=True):
        x[gone], x[:, gone], x[quiet], own[quiet] = 0, 0, 0, np.nan
        x[x.cumsum(axis=1) > 5] = 0
        level = pd.Categorical.from_codes(np.nan_to_num(own, nan=-1).astype(int), [*"abcde"], True)
        nodes = pd.DataFrame({"y": level, "room": np.arange(66) // 22})
        waves.append(
            nk.Network(x, nodes=nodes, directed=True, nonmembers=gone, nonrespondents=quiet)
        )
    design = {"groups": "room", "max_nominations": 5, "never_decreases": "y"}
    panel = nk.Panel(waves).with_design(**design)
    fit = nk.fit_saom(panel, "recip", behavior={"y": ""}, rng=0)
    assert "y: linear" not in fit.params and noted(fit, "never falls")
    for drawn in fit.simulate(n_panels=5, rng=0):
        assert drawn.with_design(**design).design == drawn.design  # which checks that it is obeyed
        assert (drawn.waves[0].adjacency != panel.waves[0].adjacency).nnz == 0
        assert not drawn["y"][3].equals(drawn["y"][1])
        for wave, real in zip(drawn.waves, panel.waves, strict=True):
            assert (wave.unobserved != real.unobserved).nnz == 0
            assert wave.adjacency.multiply(real.impossible).nnz == 0
            assert wave.nodes["y"].dtype == real.nodes["y"].dtype


def test_simulated_first_periods_average_the_observed_statistics(fit):
    def counted(panel):
        (earlier, later, _), y = arrays(panel)
        return [(earlier != later).sum(), np.abs(y[1] - y[0]).sum()]

    drawn = np.array([counted(each) for each in fit.simulate(n_panels=60, rng=0)])
    targets = fit.to_frame().loc[["ties: rate 1", "y: rate 1"], "target"]
    assert (np.abs(drawn.mean(axis=0) - targets) < 0.5 * drawn.std(axis=0)).all()


def test_ties_that_never_change_or_only_grow_are_modelled_as_such(panel):
    ties, y = arrays(panel)
    still = nk.fit_saom(as_panel([ties[1]] * 3, y), behavior="y", rng=0)
    assert still.params.filter(like="ties").tolist() == [0, 0] and still.params[INFLUENCE] > 0
    growing = nk.fit_saom(as_panel(np.maximum.accumulate(ties), y), "recip", rng=0)
    assert "ties: density" not in growing.params and noted(growing, "ever dropped")
    drawn = arrays(growing.simulate(rng=0)[0])[0]
    assert np.diff(drawn, axis=0).min() == 0 and np.diff(drawn, axis=0).max() == 1


def test_checks_find_what_a_model_lacks(panel):
    bare = nk.fit_saom(panel, "outAct", rng=0)
    test = bare.score_test("recip + sameX('sex')", n_simulations=500)
    assert (
        test.df == 2 and (test.to_frame()["pvalue"] < 0.001).all() and "call for" in test.summary()
    )
    goodness = bare.goodness_of_fit(n_simulations=100)
    assert goodness.pvalues["triads"] == 1 / 101 and "three people" in goodness.summary()


def test_checks_pass_data_that_came_from_the_model():
    model = {"formula": FORMULA, "behavior": {"y": "avSim"}, "rng": 0}
    own = nk.fit_saom(nk.fit_saom(school(0), **model).simulate(rng=0)[0], **model)
    assert own.goodness_of_fit(n_simulations=200).pvalues.min() > 0.05
    assert own.score_test("cycle3", behavior={"y": "indeg"}, n_simulations=500).pvalue > 0.05
    assert own.time_test().pvalue > 0.05 and own.time_test().df == 9


def test_a_score_test_agrees_with_the_fit_that_it_spares():
    panel = school(3)
    small, large = (nk.fit_saom(panel, f"recip + outAct{more}", rng=0) for more in ("", " + inPop"))
    row, fitted = small.score_test("inPop").to_frame().iloc[0], large.to_frame().iloc[-1]
    assert row["statistic"] ** 0.5 == pytest.approx(abs(fitted.estimate / fitted.se), abs=0.4)
    assert row["estimate"] == pytest.approx(fitted.estimate, rel=0.5)  # one step of several


def test_the_time_test_names_an_effect_that_changed(panel):
    ties, y = arrays(panel)
    one_way = nk.fit_saom(as_panel(ties[1:], y[1:]), "recip", fixed={"ties: recip": 0}, rng=0)
    ties[2] = arrays(one_way.simulate(rng=0)[0])[0][1]
    test = nk.fit_saom(as_panel(ties, y), "recip", rng=0).time_test()
    row = test.to_frame().loc["ties: recip"]
    assert test.pvalue < 0.001 and row["period 1"] > row["period 2"] + 1
    assert "ties: recip" in test.headline()
    assert one_way.score_test("recip", n_simulations=300).pvalue < 0.001  # it was held


@pytest.mark.end_to_end
@pytest.mark.parametrize(
    ("planted", "other"), [("selection", "influence"), ("influence", "selection")]
)
def test_similarity_is_credited_to_the_planted_mechanism(planted, other):
    panel = school(4, n=70, **{planted: {"selection": 3, "influence": 8}[planted]})
    fit = nk.fit_saom(panel, "recip + gwespFF + outAct + simX('y')", behavior={"y": "avSim"}, rng=0)
    parts = fit.explain_similarity()["correlation"]
    ties, y = arrays(panel)
    wave, sender, receiver = np.nonzero(ties[1:])
    observed = np.corrcoef(y[1:][wave, sender], y[1:][wave, receiver])[0, 1]
    assert parts.sum() == pytest.approx(observed)
    assert fit.explain_similarity()["share"].sum() == pytest.approx(1)
    assert parts[planted] > max(0.1, 2 * parts[other])


def test_every_plot_is_drawn_from_the_numbers(fit):
    assert len(fit.plot_overview().axes) == 3
    labels = [label.get_text() for label in fit.plot().get_yticklabels()]
    assert labels == fit.odds_ratios().index.tolist()
    lowest, row = fit.plot(kind="selection").lines[1].get_ydata(), fit.selection_table().iloc[0]
    np.testing.assert_allclose(lowest, np.exp(row - row.iloc[0]))
    assert len(fit.goodness_of_fit(n_simulations=50).plot_overview().axes) == 5
    assert len(fit.time_test().plot().get_yticks()) == 9
