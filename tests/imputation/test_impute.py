import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import dataset, noted, random_network, sentence_of

import netkit as nk
from netkit.imputation import evaluate, forecast, pool, simulate
from netkit.imputation.evaluation import MECHANISMS, area_under_curve, hidden_people
from netkit.imputation.imputers import METHODS, Imputer
from netkit.imputation.pooling import pooled_pvalues, rubins_rules
from netkit.imputation.survey import survey_of
from netkit.io.storage.export import node_table, tie_table


def gappy_panel(seed=0, directed=True, n_waves=3, n=14):
    """Non-respondents, single missing items, a leaver, and every kind of attribute."""
    rng, waves = np.random.default_rng(seed), []
    base = random_network(n, 0.25, directed=directed, seed=seed)
    for wave in range(n_waves):
        flips = random_network(n, 0.08, directed=directed, seed=seed + wave + 1).adjacency
        ties, nodes = (base.adjacency != flips).toarray().astype(float), base.nodes.copy()
        nodes["x"] += rng.normal(0, 0.3, n)
        nodes["level"] = pd.Categorical(
            rng.choice(["low", "high"], n), ["low", "high"], ordered=True
        )
        nodes["yes"] = (rng.random(n) < 0.5).astype(object)
        nodes = nodes.mask(rng.random(nodes.shape) < 0.1)
        silent = wave + 1
        ties[silent], ties[5, 6], nodes.iloc[silent] = np.nan, np.nan, np.nan
        if not directed:
            ties[:, silent] = ties[6, 5] = np.nan
        gone = ["n0"] * (wave == 2)
        if gone:
            ties[0] = ties[:, 0] = 0
            nodes.iloc[0] = np.nan
        waves.append(nk.Network(ties, nodes=nodes, directed=directed, nonmembers=gone))
    return nk.Panel(waves)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=5)
@given(st.integers(0, 999), st.booleans(), st.integers(1, 3))
def test_observed_cells_stay_and_only_missing_ones_are_filled_and_marked(
    method, seed, directed, n_waves
):
    panel = gappy_panel(seed, directed, max(n_waves, 2 * (method == "itergm")))
    result = nk.impute(panel, method=method, n_samples=10, rng=0)
    for completed in (result.complete(), result.complete(threshold=0.01), *result.draws(2)):
        for number, (old, new) in enumerate(zip(panel.waves, completed.waves, strict=True)):
            unknown, chances = old.unobserved.toarray(), result.tie_probabilities[number].to_numpy()
            assert ((chances >= 0) & (chances <= 1)).all() and (
                directed or (chances == chances.T).all()
            )
            for filled in (chances, new.adjacency.toarray()):
                assert (filled[~unknown] == old.adjacency.toarray()[~unknown]).all()
            assert directed or (new.adjacency != new.adjacency.T).nnz == 0
            assert new.n_unobserved == 0 and new.n_impossible == old.n_impossible
            assert (new.imputed_ties.toarray() == unknown).all()
            for table in (new.nodes, result.attributes[number]):
                assert ((table.astype(object) == old.nodes.astype(object)) | old.nodes.isna()).all(
                    axis=None
                )
                assert (
                    table.isna().all(axis=1).tolist()
                    == table.isna().any(axis=1).tolist()
                    == list(old.ids.isin(old.nonmembers))
                )
            assert new.imputed_values.equals(old.nodes.isna() & new.nodes.notna())
            assert (
                set(new.nodes["score"].dropna()) <= {1, 2, 3, 4} and new.nodes["level"].cat.ordered
            )


@pytest.mark.parametrize("method", METHODS)
def test_a_hidden_true_value_changes_no_imputation(method):
    def imputed(tamper):
        survey = survey_of(simulate(n_nodes=20, n_waves=3, density=0.15, rng=0))[0]
        hidden = hidden_people(survey, None, "random", 0.3, np.random.default_rng(0))
        if tamper:
            survey.ties[hidden] = (1 - survey.ties[hidden]) * survey.possible[hidden]
            survey.variables[0].values[hidden] += 100
        imputer = Imputer(survey.hiding(hidden), method, 0)
        return [
            imputer.filled.ties,
            *imputer.filled.values,
            imputer.draw(0)[0],
            *imputer.draw(0)[1],
        ]

    for honest, tampered in zip(imputed(False), imputed(True), strict=True):
        np.testing.assert_array_equal(honest, tampered)


def test_simple_baselines_by_hand():
    nan = np.nan
    matrices = [[0, 1, 0], [0, 0, 1], [1, 0, 0]], [[0, nan, nan], [0, 0, 0], [1, 1, 0]]
    values = [1, 2, 3], [nan, 4, 6]
    panel = nk.Panel(
        nk.Network(m, nodes=pd.DataFrame({"x": v})) for m, v in zip(matrices, values, strict=True)
    )
    expected = {
        "reconstruction": [0, 1, 5],
        "locf": [1, 0, 1],
        "dyad-mean": [1 / 3, 2 / 3, 1],
        "random": [0.5, 0.5, 5],
    }
    for method, numbers in expected.items():
        result = nk.impute(panel, method=method)
        found = [*result.tie_probabilities[1].loc[0, [1, 2]], result.attributes[1].loc[0, "x"]]
        assert found == pytest.approx(numbers), method


def test_marks_reach_exports_and_graphs():
    wave = (completed := nk.impute(gappy_panel(), rng=0).complete()).waves[0]
    ties, nodes = tie_table(completed).query("wave == 1"), node_table(completed).query("wave == 1")
    assert set(ties.loc[ties["imputed"], "source"]) <= {"n1", "n5"} and ties["imputed"].any()
    assert nodes["x_imputed"].tolist() == wave.imputed_values["x"].tolist()
    back = nk.Network.from_networkx(wave.to_networkx())
    assert (back.imputed_ties != wave.imputed_ties).nnz == 0 and back.imputed_values[
        wave.nodes.columns
    ].equals(wave.imputed_values)


def test_the_default_beats_the_baselines_on_s50_and_is_calibrated():
    table = (
        evaluate(dataset("s50"), methods="all", rates=0.4, n_masks=4, rng=0)
        .to_frame()
        .droplevel([0, 1])
    )
    assert (
        table["auc"].idxmax() == table["mse"].idxmin() == "auto" and table.loc["auto", "auc"] > 0.91
    )
    assert (
        0.85 <= table.loc["auto", "calibration"] <= 1.15
        and abs(table.loc["auto", "outdegree"]) < 0.25
    )
    assert (
        table["auc"].drop(["random", "average", "dynammo", "preferential-attachment"]) > 0.6
    ).all()


def test_a_question_nobody_was_asked_stays_missing():
    result = nk.impute(dataset("knecht"), rng=0)
    assert result.attributes[0]["alcohol"].isna().all() and noted(result, "stays missing")
    assert result.tie_probabilities[3].loc["21"].sum() == 0


def test_the_mechanisms_hide_whom_they_say():
    survey, rng = (
        survey_of(simulate(n_nodes=200, n_waves=2, density=0.02, rng=0))[0],
        np.random.default_rng(0),
    )
    hidden = {
        name: hidden_people(survey, survey.variables[0], name, 0.3, rng) for name in MECHANISMS
    }
    assert all((mask.sum(axis=1) == 60).all() for mask in hidden.values())
    assert (hidden["absent"][0] == hidden["absent"][1]).all() and (
        hidden["random"][0] != hidden["random"][1]
    ).any()
    traits = {
        "score": survey.variables[0].values,
        "indegree": -survey.ties.sum(axis=1),
        "outdegree": -survey.ties.sum(axis=2),
    }
    for name, trait in traits.items():
        assert stats.ttest_ind(trait[hidden[name]], trait[~hidden[name]]).statistic > 4


def test_auc_is_mann_whitney():
    rng = np.random.default_rng(0)
    outcomes, scores = rng.integers(2, size=200), rng.integers(5, size=200)
    u = stats.mannwhitneyu(scores[outcomes == 1], scores[outcomes == 0]).statistic
    assert area_under_curve(outcomes, scores) == pytest.approx(
        u / outcomes.sum() / (1 - outcomes).sum()
    )


def test_itergm_forecasts_and_reports_its_convergence():
    truth = dataset("s50")
    predicted = forecast(nk.Panel(truth.waves[:2]), rng=0)
    assert (
        area_under_curve(
            truth.waves[2].adjacency.toarray().ravel(),
            predicted.tie_probabilities[2].to_numpy().ravel(),
        )
        > 0.85
    )
    assert predicted.attributes[2]["alcohol"].corr(truth.waves[2].nodes["alcohol"]) > 0.5
    assert predicted.weights["ties", "stability"] > 0 and predicted.weights["alcohol", "sim"] > 0
    ratios = predicted.t_ratios(truth=truth)
    assert (
        set(ratios.index.get_level_values("wave")) == {2}
        and (ratios["difference"].abs() < 1e-9).all()
    )
    assert nk.impute(gappy_panel(), method="itergm", rng=0).t_ratios()["t_ratio"].notna().any()


def test_rubins_rules_by_hand():
    row = rubins_rules(np.array([[1.0], [2], [3]]), np.full((3, 1), 2.0)).iloc[0]
    assert row.tolist() == pytest.approx([2, np.sqrt(2 + 4 / 3), 2 * (1 + 2 / (4 / 3)) ** 2, 0.4])
    same = np.full((5, 1), 0.03)
    for signs in (None, -np.ones((5, 1))):
        assert pooled_pvalues(same, signs)["pvalue"].item() == pytest.approx(0.03)
    assert pooled_pvalues(same, np.array([[1], [-1], [1], [-1], [1]]))["pvalue"].item() > 0.5


@pytest.mark.end_to_end
def test_pooled_intervals_cover_the_complete_data_value():
    def totals(panel):
        values = pd.Series([x for w in panel.waves for x in (w.n_ties, w.nodes["x"].mean())])
        return values, 0 * values

    covered = []
    for seed in range(75):
        rng = np.random.default_rng(seed)
        truth, waves = simulate(n_nodes=30, n_waves=2, density=0.12, rng=rng), []
        for wave in truth.waves:
            silent = rng.random(30) < 0.3
            ties = np.where(silent[:, None], np.nan, wave.adjacency.toarray())
            waves.append(nk.Network(ties, nodes=wave.nodes.mask(silent[:, None]), directed=True))
        table = pool(nk.impute(nk.Panel(waves), rng=seed), totals, m=8).to_frame()
        covered.append(totals(truth)[0].between(table["low"], table["high"]))
    # 91.7% to 98%: intervals that are too wide fail as well.
    low, high = stats.binom.interval(0.99, np.size(covered), 0.95)
    assert low <= np.sum(covered) <= high


def test_pool_takes_results_and_ignores_n_jobs():
    imputed = nk.impute(gappy_panel(), rng=0)

    def test(panel):
        return nk.homophily_influence_test(panel, "score", n_resamples=19, rng=0)

    serial, parallel = (pool(imputed, test, m=3, n_jobs=jobs) for jobs in (1, 2))
    assert serial.to_frame().equals(parallel.to_frame()) and len(serial.to_frame()) == 4
    fitted = pool(imputed, lambda panel: nk.fit_ergm(panel.waves[0], "edges"), m=3)
    assert (
        fitted.to_frame().index.tolist() == ["edges"]
        and fitted.plot().has_data()
        and serial.plot().has_data()
    )
    with pytest.raises(nk.DataError, match="no p-value"):
        pool(imputed, lambda panel: panel.waves[0].n_ties, m=2)


def test_plots_and_the_explorer():
    result = nk.impute(gappy_panel(), rng=0)
    assert all(
        result.plot(kind=kind).has_data() for kind in ("network", "probabilities", "missing")
    )
    assert (
        evaluate(gappy_panel(), rates=[0.2, 0.4], n_masks=2, rng=0)
        .plot(kind="outdegree")
        .has_data()
    )
    explorer = nk.explore(result)
    for name, value in (("wave", 2), ("threshold", 0.1), ("method", "locf")):
        explorer.controls[name].value = value
    added = (
        nk.impute(gappy_panel(), method="locf").complete(threshold=0.1).waves[1].n_ties
        - gappy_panel().waves[1].n_ties
    )
    assert f"fills in {added} ties" in sentence_of(explorer)
