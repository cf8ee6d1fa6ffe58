import numpy as np
import pandas as pd
import pytest
import randomization_reference as reference
from hypothesis import given
from hypothesis import strategies as st
from panel_worlds import panel_world
from scipy import sparse, stats
from scipy.special import expit
from support import dataset, noted, random_network

import netkit as nk
from netkit.randomization import kernels
from netkit.randomization.neighbour_lists import as_lists


def run(panel, attributes="ordinal", **options):
    options = {"n_resamples": 199, "rng": 0, **options}
    return nk.homophily_influence_test(panel, attributes, **options)


def overall(panel, effect, attribute="ordinal", **options):
    return run(panel, attribute, **options).combined().set_index("effect").loc[effect]


def logistic_panel(n, log_odds, seed, *, lure=0.0, directed=True):
    """Pairs change independently, by `log_odds` per point closer and `lure` per unit of near."""
    rng = np.random.default_rng(seed)
    x = rng.integers(5, size=n)
    gaps = np.abs(x[:, None] - x)
    near = np.triu(rng.normal(size=(n, n)) - gaps, 1)
    near, first = near + near.T, random_network(n, 8 / n, directed=directed, seed=seed).adjacency
    first = first.toarray() > 0
    odds = np.where(first, 1, np.log(8 / n) + 1.0 * first.T) - log_odds * gaps + lure * near
    later = rng.random((n, n)) < expit(odds)
    later = later & ~np.eye(n, dtype=bool) if directed else np.triu(later, 1)
    nodes = pd.DataFrame({"x": x}, [f"p{i}" for i in range(n)])
    return nk.Panel(nk.Network(t, nodes=nodes, directed=directed) for t in (first, later)), near


@given(st.integers(0, 999))
def test_path_counts_equal_matrix_powers(seed):
    ties = random_network(9, 0.3, directed=True, seed=seed).adjacency
    egos, alters = np.nonzero(~np.eye(9, dtype=bool))
    lists = [as_lists(sparse.csr_array(each)) for each in (ties, ties.T, ties + ties.T)]
    expected = [reference.path_counts(ties.toarray(), *p) for p in zip(egos, alters, strict=True)]
    assert kernels.path_counts(*lists, egos, alters, True).tolist() == expected


@pytest.mark.parametrize("directed", [True, False])
def test_a_planted_odds_ratio_is_recovered_from_all_pairs_and_from_a_sample(directed):
    panel = logistic_panel(500, 0.4, 1, directed=directed)[0]
    whole = overall(panel, "homophily", "x", n_resamples=20_000)
    sampled = [overall(panel, "homophily", "x", rng=seed) for seed in (0, 1)]
    assert whole["low"] < 0.4 < whole["high"] < whole["low"] + 0.25
    assert whole["odds_ratio"] == pytest.approx(np.exp(whole["estimate"]))
    assert sampled[0]["estimate"] != sampled[1]["estimate"]
    for each in sampled:
        assert each["estimate"] == pytest.approx(whole["estimate"], abs=0.025)


def test_a_covariate_of_pairs_explains_homophily_away_in_any_form():
    panel, near = logistic_panel(120, 0, 0, lure=0.5)
    assert overall(panel, "homophily", "x")["pvalue"] < 1e-6
    shuffled = pd.DataFrame(near, panel.ids, panel.ids).sample(frac=1, random_state=0)
    network = nk.Network(shuffled, directed=False)
    forms = [near, ["auto", {"near": shuffled}], [sparse.csr_array(near)], network]
    pvalues = [overall(panel, "homophily", "x", controls=form)["pvalue"] for form in forms]
    # With "auto" the fits start elsewhere, so they agree only as far as they converge.
    assert pvalues == pytest.approx([pvalues[0]] * 4, rel=1e-5) and pvalues[0] > 0.05
    assert run(panel, "x", controls=forms[1]).settings["controls"] == ("x", "near")


def test_a_control_that_is_the_similarity_leaves_nothing_but_a_recoding_is_no_control():
    panel = logistic_panel(60, 0.8, 0)[0]
    x, alone = panel.waves[0].nodes["x"].to_numpy(), overall(panel, "homophily", "x")
    blocked = run(panel, "x", controls=np.abs(x[:, None] - x))
    assert blocked.combined()["pvalue"].isna().all()
    assert noted(blocked, "too little differs to test homophily")
    for wave in panel.waves:
        wave.nodes["reversed"] = 10 - 2 * wave.nodes["x"]
    assert overall(panel, "homophily", "x")["z"] == pytest.approx(alone["z"], abs=0.02)


@pytest.mark.parametrize("kind", ["ordinal", "binary", "categorical"])
def test_the_influence_null_matches_the_plain_version(kind):
    panel = panel_world("influence", 0, n=50, kinds=[kind], n_waves=2)
    ties, sex = panel.waves[0].adjacency.toarray(), panel.waves[0].nodes["sex"]
    earlier, later = (wave.nodes[[kind]].to_numpy(float) for wave in panel.waves)
    if kind == "categorical":
        earlier, later = (1.0 * (each == np.arange(3)) for each in (earlier, later))
    covariates = np.column_stack([np.log1p(ties.sum(axis=0)), np.log1p(ties.sum(axis=1)), sex])
    plain = reference.influence_null(
        ties, earlier, later, covariates, 3000, np.random.default_rng(0)
    )
    result = run(panel, kind, n_resamples=3000)
    null = result.null_distribution[kind, 1, "influence"] - result.to_frame()["gain"].iloc[1]
    assert stats.ks_2samp(null, plain).pvalue > 0.001


@given(st.integers(0, 999), st.sampled_from(["influence", "stars"]), st.booleans())
def test_signs_intervals_and_pvalues_agree(seed, world, directed):
    result = run(panel_world(world, seed, n=30, directed=directed), n_resamples=79)
    for table in (
        result.to_frame().dropna(subset="pvalue"),
        result.combined().dropna(subset="pvalue"),
    ):
        assert (np.sign(table["excess"]) == np.sign(table["estimate"])).all()
        assert ((table["low"] > 0) | (table["high"] < 0)).equals(table["pvalue"] <= 0.05)
    centres = result.null_distribution.mean().to_numpy()
    np.testing.assert_allclose(result.to_frame().eval("gain - excess"), centres, atol=1e-8)


def test_units_and_the_order_of_people_change_nothing():
    panel = panel_world("selection", 0)
    expected = overall(panel, "homophily")
    turned = panel.subgraph(panel.ids[::-1])
    for wave in turned.waves:
        wave.nodes["ordinal"] = 7e6 - 1000 * wave.nodes["ordinal"]
    found = overall(turned, "homophily")
    assert (found["z"], 1000 * found["estimate"]) == pytest.approx(
        (expected["z"], expected["estimate"]), rel=1e-3
    )
    assert "per 1000 points closer" in run(turned).summary(adjusted=False)


def test_workers_change_nothing():
    panel, kinds = panel_world("sex", 0, n=200, kinds=["ordinal", "binary"]), ["ordinal", "binary"]
    pd.testing.assert_frame_equal(
        run(panel, kinds).combined(), run(panel, kinds, n_jobs=2).combined()
    )


def rates(world, n_panels=40, **shape):
    tables = pd.concat(
        run(panel_world(world, s, **shape), rng=s).combined() for s in range(n_panels)
    )
    return (
        (tables.set_index("effect")[["pvalue", "pvalue_robust"]] <= 0.05).groupby("effect").mean()
    )


# Of 40 true nulls, more than 6 are rejected three times in a thousand.
@pytest.mark.parametrize("world", ["closure", "sex", "classes"])
def test_size_in_brief(world):
    assert rates(world, n=60)["pvalue"].max() <= 0.15


def test_power_in_brief():
    selection, influence = rates("selection")["pvalue"], rates("influence")["pvalue"]
    assert selection["homophily"] >= 0.75 and influence["influence"] >= 0.45
    assert max(selection["influence"], influence["homophily"]) <= 0.15


def test_measurement_error_passes_for_influence_but_not_in_the_robust_test():
    found = rates("trait").loc["influence"]
    assert found["pvalue"] > 0.7 and found["pvalue_robust"] <= 0.15


def test_the_summary_tells_influence_from_measurement_error():
    noisy = panel_world("trait", 0, n=600)
    first, second = (wave.nodes["ordinal"] for wave in noisy.waves[:2])
    two_waves = run(nk.Panel(noisy.waves[:2]))
    row = two_waves.combined().iloc[1]
    # For a stable trait, the reliability is the correlation between two measurements.
    assert row["reliability"] == pytest.approx(first.corr(second), abs=0.08)
    limit = f"away if the reliability of its answers were {row['reliability']:.2f} or lower"
    assert np.isnan(row["pvalue_robust"]) and limit in two_waves.summary()
    assert run(noisy).classify().loc["ordinal", "could_be_error"]
    real = run(panel_world("influence", 0, n=1200))
    assert "also shows in a test that allows for measurement error" in real.summary()
    assert not real.classify().loc["ordinal", "could_be_error"]


def test_classes_are_groups_whether_stated_or_found():
    panel = panel_world("classes", 0, n=100)
    found = run(panel)
    assert noted(found, "4 separate classes") and noted(
        run(panel, method="randomization"), "groups="
    )
    assert overall(panel, "homophily", method="randomization")["pvalue"] <= 0.01
    for wave in panel.waves:
        wave.nodes["room"] = np.arange(100) // 25
    stated = run(panel.with_design(groups="room"), controls="sex")
    pd.testing.assert_frame_equal(stated.combined(), found.combined())
    assert stated.decomposition().notna().all(axis=None)


def test_a_threshold_does_not_turn_the_hidden_level_into_influence():
    scores = [
        overall(panel_world("selection", seed, n=300), "influence", thresholds={"ordinal": 3})["z"]
        for seed in range(12)
    ]
    assert abs(np.mean(scores)) < 0.6


def test_a_test_that_cannot_run_is_in_no_qvalue_count_or_figure():
    result = run(panel_world("sex", 0), ["ordinal", "sex"])
    table = result.combined().set_index(["attribute", "effect"])
    assert table.loc[("sex", "influence"), ["pvalue", "qvalue", "estimate"]].isna().all()
    ran = table.dropna(subset="pvalue")
    np.testing.assert_allclose(ran["qvalue"], stats.false_discovery_control(ran["pvalue"]))
    assert sum(int(text.get_text()) for text in result.plot(kind="counts").texts) == 1
    labels = result.plot(kind="forest", effect="influence").get_yticklabels()
    assert [label.get_text() for label in labels] == ["ordinal"]
    assert result._repr_html_().count("<td>influence</td>") == 1


@pytest.mark.parametrize("later", ["same", "empty", "silent", "lost"])
def test_steps_with_nothing_to_learn_say_so(later):
    first = random_network(12, 0.3, directed=True)
    ties = first.adjacency * (later != "empty")
    silent = {"silent": first.ids[2:], "lost": first.ids}.get(later, ())
    second = nk.Network(ties, nodes=first.nodes, directed=True, nonrespondents=silent)
    result = run(nk.Panel([first, first, second]), None)
    assert result.combined()["pvalue"].isna().all() and "says nothing" in result.summary()
    assert "could not be tested" in result.plot(kind="forest", effect="homophily").get_title("left")


def test_knecht_chooses_by_sex_and_not_by_religion():
    result = run(dataset("knecht"), None)
    table = result.combined().query("effect == 'homophily'").set_index("attribute")
    assert table.loc["sex", "low"] > 0 and table.loc["religion", "pvalue"] > 0.2
    assert "homophily in 'sex'" in result.summary() and "religion" not in result.summary()


def test_s50_alcohol_agrees_with_rsiena():
    # RSiena gives selection 1.32 (SE 0.59), and no clear influence.
    selection, influence = run(dataset("s50"), "alcohol", n_resamples=999).combined().itertuples()
    assert 1.5 < selection.z < 3 and influence.pvalue > 0.05
