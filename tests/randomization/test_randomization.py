import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import randomization_reference as reference
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats
from support import dataset, noted, random_network

import netkit as nk
from netkit.randomization import power_study, simulate
from netkit.randomization.la_fond_neville.choice import Shuffle
from netkit.randomization.transition import Transition

FLAGS = [f"f{number}" for number in range(6)]


def random_panel(n=25, directed=True, seed=0, density=0.2, churn=0.08):
    rng = np.random.default_rng(seed)
    first = random_network(n, density, directed=directed, seed=seed)
    flips = random_network(n, churn, directed=directed, seed=seed + 1).adjacency
    first.nodes[FLAGS] = (rng.random((n, 6)) < 0.4).astype(int)
    nodes = first.nodes.copy()
    for name in nodes:
        movers = rng.random(n) < 0.5
        nodes.loc[movers, name] = rng.permutation(nodes[name].to_numpy())[movers]
    return nk.Panel([first, nk.Network(first.adjacency != flips, nodes=nodes, directed=directed)])


def dense(panel):
    return [wave.adjacency.toarray().astype(bool) for wave in panel.waves]


def quick(panel, attributes=None, **options):
    return nk.homophily_influence_test(
        panel, attributes, **{"method": "randomization", "n_resamples": 99, "rng": 0, **options}
    )


def column(result, name, effect):
    return result.to_frame().query("effect == @effect").set_index("attribute")[name]


@given(st.integers(0, 999), st.booleans(), st.sampled_from(["both", "match"]))
def test_gains_equal_the_tables_of_all_observed_pairs(seed, directed, agreement):
    panel, rng = random_panel(14, directed, seed), np.random.default_rng(seed)
    hidden = random_network(14, 0.1, directed=directed, seed=seed + 2).adjacency.toarray() > 0
    old, new = dense(panel)
    new[0] = new[:, 0] = False
    nodes = [wave.nodes.copy() for wave in panel.waves]
    for frame, name in itertools.product(nodes, ["f0", "f1", "group", "x"]):
        frame[name] = frame[name].mask(rng.random(14) < 0.15)
    first = nk.Network(np.where(hidden, np.nan, old), nodes=nodes[0], directed=directed)
    panel = nk.Panel([first, nk.Network(new, nodes=nodes[1], directed=directed, nonmembers=["n0"])])
    valid, share = ~hidden & ~np.eye(14, dtype=bool), 1 if directed else 0.5
    valid[0] = valid[:, 0] = False

    def autocorrelation(ties, name, wave, known):
        x, pairs = nodes[wave][name].to_numpy(), valid & np.outer(known, known)
        if name == "x":
            r = np.corrcoef(ties[pairs], -abs(x[:, None] - x)[pairs])[0, 1]
            return share * pairs.sum() * r * abs(r)
        both = name in FLAGS and agreement == "both"
        return share * reference.chi2(
            ties, np.outer(x == 1, x == 1) if both else x[:, None] == x, pairs
        )

    found = column(quick(panel, agreement=agreement, n_resamples=1), "gain", "homophily")
    for name in ("f0", "f2", "group", "x"):
        known = nodes[0][name].notna()
        expected = autocorrelation(new, name, 0, known) - autocorrelation(old, name, 0, known)
        assert found[name] == pytest.approx(expected, abs=1e-9)
    result = quick(panel, FLAGS, agreement=agreement, influence_null="choice", n_resamples=1)
    for name in ("f0", "f1", "f2"):
        known = nodes[0][name].notna() & nodes[1][name].notna()
        before = autocorrelation(old, name, 0, known)
        expected = autocorrelation(old, name, 1, known) - before
        assert column(result, "gain", "influence")[name] == pytest.approx(expected, abs=1e-9)
        total = result.decomposition().loc[(name, 1), "gain"]
        assert total == pytest.approx(autocorrelation(new, name, 1, known) - before, abs=1e-9)


def test_chi2_is_scipys_and_does_not_overflow():
    panel = random_panel(700, density=0.3)
    x, off = panel.waves[0].nodes["f0"].to_numpy(), ~np.eye(700, dtype=bool)
    tables = [stats.contingency.crosstab(t[off], np.outer(x, x)[off]).count for t in dense(panel)]
    old, new = (
        np.sign(np.linalg.det(t)) * stats.chi2_contingency(t, correction=False).statistic
        for t in tables
    )
    assert column(quick(panel, "f0", n_resamples=1), "gain", "homophily").item() == pytest.approx(
        new - old
    )


def assert_same_distribution(first, second):
    assert stats.ks_2samp(first.round(8), second.round(8), method="asymp").pvalue > 0.001


def test_greedy_nulls_match_the_plain_version():
    panel, rng = random_panel(), np.random.default_rng(0)
    (old, new), (x, y) = dense(panel), (wave.nodes[FLAGS].to_numpy() > 0 for wave in panel.waves)
    options = {"influence_null": "choice", "sampler": "greedy", "n_resamples": 4000}
    null, before = quick(panel, FLAGS, **options).null_distribution, reference.flags_chi2(old, x)
    plain = {
        "homophily": [
            reference.flags_chi2(reference.randomized(old, new, rng, ties=True), x)
            for _ in range(600)
        ],
        "influence": [
            reference.flags_chi2(old, reference.randomized(x, y, rng, ties=False))
            for _ in range(600)
        ],
    }
    for (effect, values), (number, name) in itertools.product(plain.items(), enumerate(FLAGS)):
        assert_same_distribution(null[name, 1, effect], (np.array(values) - before)[:, number])


@pytest.mark.parametrize("name", ["f0", "score"])
def test_the_exposure_null_matches_the_plain_version(name):
    panel = random_panel(40, density=0.08)
    x, y = (wave.nodes[name].to_numpy(float) for wave in panel.waves)
    gain, null = reference.exposure_null(dense(panel)[0], x, y, 3000, np.random.default_rng(0))
    result = quick(panel, name, n_resamples=3000)
    assert column(result, "gain", "influence").item() == pytest.approx(gain)
    assert_same_distribution(result.null_distribution[name, 1, "influence"], null)


def test_two_categories_give_the_binary_exposure_test():
    panel = random_panel(40)
    for wave in panel.waves:
        wave.nodes["label"] = wave.nodes["f0"].map({0: "no", 1: "yes"})
    z = column(quick(panel, ["f0", "label"], n_resamples=20_000), "z", "influence")
    assert z["label"] == pytest.approx(z["f0"], abs=0.04)


@given(st.integers(0, 999), st.booleans(), st.sampled_from(["swap", "greedy"]), st.floats(0.1, 0.8))
def test_replicates_keep_each_nodes_changes_except_in_fallbacks(seed, directed, sampler, density):
    step = Transition.of(random_panel(12, directed, seed, density, churn=0.3), 0, symmetrize=False)
    rng, earlier = np.random.default_rng(seed), step.earlier.toarray()
    for *picks, tallies in Shuffle.of_ties(step, sampler, rng).replicates(rng, 5):
        misplaced = 0
        for (rows,), real, tied in zip(
            picks, (step.added, step.dropped), (False, True), strict=True
        ):
            drawn = np.zeros((12, 12), int)
            np.add.at(drawn, tuple(rows[rows[:, 0] >= 0].T), 1)
            drawn = drawn if directed else drawn + drawn.T
            assert (
                drawn.max() <= 1
                and not drawn.diagonal().any()
                and (earlier[drawn > 0] == tied).all()
            )
            assert drawn.sum() == real.sum()
            assert not directed or (drawn.sum(axis=1) == real.sum(axis=1)).all()
            misplaced += (drawn.sum(axis=0) - real.sum(axis=0)).clip(0).sum()
            if sampler == "swap":
                assert (drawn * drawn.T).sum() == real.multiply(real.T).sum()
        assert misplaced <= tallies[0, 2] and (sampler == "greedy" or tallies[0, 2] == 0)


@pytest.mark.parametrize("closed", [False, True])
def test_swaps_visit_every_valid_reassignment_equally_often(closed):
    changes = np.array([[1, 1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [1, 0, 0, 1]], bool)
    allowed = np.array([[1, 1, 1, 0], [1, 1, 1, 1], [1, 0, 1, 1], [1, 1, 0, 1]], bool)
    earlier = allowed if closed else ~allowed
    matrices = [sparse.csr_array(m) for m in (earlier, earlier ^ changes, earlier & False)]
    seen, rng = Counter(), np.random.default_rng(0)
    for _ in range(1200):
        shuffle = Shuffle(*matrices, sampler="swap", symmetric=False, among_people=False, rng=rng)
        picks = next(shuffle.batches(rng, 1))[closed][0]
        seen[frozenset(map(tuple, picks.tolist()))] += 1
        later = earlier.copy()
        later[tuple(picks.T)] ^= True
        matrices[1] = sparse.csr_array(later)
    valid = [
        cells
        for cells in itertools.combinations(
            map(tuple, np.argwhere(allowed).tolist()), changes.sum()
        )
        if all(sorted(np.array(cells)[:, a]) == sorted(np.argwhere(changes)[:, a]) for a in (0, 1))
    ]
    assert set(seen) == set(map(frozenset, valid))
    assert stats.chisquare(list(seen.values())).pvalue > 0.001


def test_size_and_power_in_brief():
    planted = ["random", "homophily", "influence", "popularity"]
    options = {"planted": planted, "strengths": 100, "n_datasets": 60, "n_resamples": 39, "rng": 0}
    options |= {"generator": "choices", "method": "randomization"}
    study = power_study(random_panel(50, density=0.05, churn=0.04), "f0", **options)
    table = study.to_frame()
    own = table["planted"] == table["effect"]
    assert (
        table.loc[own, "rejection_rate"].min() > 0.7
        and table.loc[~own, "rejection_rate"].mean() < 0.085
    )
    assert study.plot().has_data() and "absent effect" in study.summary()


@pytest.mark.end_to_end
def test_continuous_values_that_regress_to_the_mean_are_not_influence():
    pvalues = []
    for seed in range(600):
        rng = np.random.default_rng(seed)
        x = rng.normal(size=60)
        ties = rng.random((60, 60)) < np.exp(-abs(x[:, None] - x) * 6) * 0.6
        values = (x, 0.5 * x + 0.2 * rng.normal(size=60))
        panel = nk.Panel(
            nk.Network(ties, nodes=pd.DataFrame({"x": v}), directed=True) for v in values
        )
        result = quick(panel, n_resamples=39, rng=seed)
        pvalues.append(column(result, "pvalue", "influence").item())
    for level in (0.05, 0.2):  # at most 7.2% and 23.8%, which a valid test exceeds one time in 100
        assert (np.array(pvalues) <= level).sum() <= stats.binom.ppf(0.99, 600, level)


def test_growing_heterophily_is_negative():
    first = random_network(40, 0.1, directed=True)
    unlike = first.nodes["group"].to_numpy()[:, None] != first.nodes["group"].to_numpy()
    added = random_network(40, 0.08, directed=True, seed=1).adjacency.toarray() * unlike
    later = nk.Network(first.adjacency + added > 0, nodes=first.nodes, directed=True)
    result = quick(nk.Panel([first, later]), "group")
    assert result.classify().loc["group", "homophily"] == -1 and "heterophily" in result.summary()
    assert noted(result, "Too little changed to test influence")


def test_strata_remove_a_common_cause():
    rng, school = np.random.default_rng(0), np.repeat([0, 1], 60)
    ties = (rng.random((120, 120)) < 0.08) & (school[:, None] == school)
    waves = (
        nk.Network(
            ties, nodes=pd.DataFrame({"x": rng.random(120) < 0.15 + 0.6 * school, "school": school})
        )
        for _ in range(2)
    )
    panel = nk.Panel(waves)
    assert column(quick(panel, "x"), "pvalue", "influence").item() == 0.02
    assert (
        column(quick(panel, "x", strata=["school", "degree"]), "pvalue", "influence").item() > 0.05
    )


def test_memberships_are_the_same_as_binary_columns():
    panel = random_panel()
    rows = [
        (person, name, number)
        for number, wave in enumerate(panel.waves, 1)
        for name in FLAGS
        for person in wave.ids[wave.nodes[name] == 1]
    ]
    bare = [nk.Network(w.adjacency, nodes=w.nodes[[]], directed=True) for w in panel.waves]
    grouped = nk.Panel(bare, memberships=pd.DataFrame(rows))
    for null in ("exposure", "choice"):
        expected = quick(panel, FLAGS, influence_null=null).to_frame()
        pd.testing.assert_frame_equal(
            quick(grouped, influence_null=null, n_jobs=2).to_frame(), expected
        )


def test_the_papers_null_says_when_it_is_uninformative():
    result = quick(random_panel(), "f0", influence_null="choice")
    assert column(result, "pvalue", "influence").item() == 1 and noted(result, "uninformative")


def test_the_papers_generator_keeps_each_persons_numbers_of_changes():
    panel = random_panel()
    drawn = simulate(panel, FLAGS, planted="influence", choosers="people", rng=0)
    for part in (dense, lambda p: [wave.nodes[FLAGS].to_numpy() > 0 for wave in p.waves]):
        (old, real), (_, new) = part(panel), part(drawn)
        assert ((new & ~old).sum(axis=1) == (real & ~old).sum(axis=1)).all()
        assert ((old & ~new).sum(axis=1) == (old & ~real).sum(axis=1)).all() and (new != real).any()


def test_the_demo_panels_planted_effects_and_their_parts():
    result = nk.homophily_influence_test(nk.datasets.load("demo_panel"), rng=0)
    assert result.classify()["verdict"].tolist() == ["homophily", "influence", "neither"]
    parts = result.decomposition().groupby("attribute").sum()
    assert parts["homophily"].idxmax() == "music" and parts["influence"].idxmax() == "smoking"
    total = result.to_frame().groupby(["attribute", "effect"], sort=False)["gain"].sum()
    np.testing.assert_allclose(result.combined()["gain"], total)
    for kind in ("effects", "null", "decomposition", "counts"):
        assert result.plot(kind=kind, wave=2).has_data()
    assert all(panel.has_data() for panel in result.plot(kind="forest").child_axes)


def test_s50_selects_on_smoking_and_shows_no_clear_influence():
    options = {"thresholds": {"smoking": 2, "alcohol": 3}, "symmetrize": True, "n_resamples": 4999}
    table = quick(dataset("s50"), ["smoking", "alcohol"], **options).to_frame().query("wave == 1")
    selection, influence, *alcohol = table["pvalue"]
    assert selection < 0.005 and influence == pytest.approx(0.08, abs=0.02) and min(alcohol) > 0.05


def test_glasgows_music_spreads_in_the_second_year():
    waves = dataset("glasgow").waves
    panel = nk.Panel(wave.subgraph(wave.ids[wave.nodes["selection129"]]) for wave in waves)
    options = {
        "influence_null": "choice",
        "sampler": "greedy",
        "symmetrize": True,
        "n_resamples": 999,
    }
    result = quick(panel, list(waves[0].nodes.loc[:, "rock":"hiphop"]), **options)
    first, second = (result.classify(wave=w, adjusted=False)["influence"].sum() for w in (1, 2))
    assert first <= 1 and 5 <= second <= 7


@pytest.mark.parametrize(
    ("attributes", "options", "message"),
    [
        ("scor", {}, "did you mean 'score'"),
        ("score", {"influence_null": "choice"}, "coded 0 and 1"),
        ("score", {"thresholds": {"score": 9}}, "is constant"),
        ("group", {"thresholds": {"group": 1}}, "numeric attribute"),
        ("score", {"strata": "class"}, "no attribute 'class'"),
        ("score", {"controls": "group"}, "cannot allow for controls"),
        ("score", {"method": "adjusted", "sampler": "greedy"}, "belong to method='randomization'"),
        ("score", {"method": "auto", "controls": "grup"}, "did you mean 'group'"),
        ("score", {"method": "auto", "controls": np.eye(3)}, "must be 25 × 25"),
    ],
)
def test_bad_input(attributes, options, message):
    with pytest.raises(nk.DataError, match=message):
        quick(random_panel(), attributes, **options)


def test_the_first_releases_numbers_stay_available():
    panel = nk.datasets.load("demo_panel")
    result = quick(panel, n_resamples=199)
    excess = [63.50239, -0.644472, -0.5048, 5.822446, 1.159575, -1.247906]
    np.testing.assert_allclose(result.combined()["excess"], excess, atol=1e-6)
    np.testing.assert_allclose(result.combined()["qvalue"], [0.03, 0.93, 0.94, 0.03, 0.6, 0.94])
    default = nk.homophily_influence_test(panel, n_resamples=199, rng=0)
    np.testing.assert_allclose(default.to_frame()["gain"], result.to_frame()["gain"])
    parts = [-99.117392, 9.737303, -7.092499, -103.037652]
    np.testing.assert_allclose(default.decomposition().iloc[0], parts, atol=1e-6)
    options = {"strengths": 3, "n_datasets": 10, "n_resamples": 39, "rng": 0}
    study = power_study(panel, "sport", generator="choices", method="randomization", **options)
    assert study.to_frame()["rejection_rate"].tolist() == [0, 0.1, 1, 0.1, 0.1, 0]


@pytest.mark.parametrize("sampler", ["swap", "greedy"])
@pytest.mark.parametrize("directed", [True, False])
def test_stated_groups_act_like_impossible_pairs(sampler, directed):
    waves, room = random_panel(30, directed, churn=0.2).waves, np.arange(30) % 3
    inside, stated, listed = room[:, None] == room, [], []
    for wave in waves:
        options = {"nodes": wave.nodes.assign(room=room), "directed": directed}
        stated.append(nk.Network(wave.adjacency * inside, **options))
        listed.append(nk.Network(wave.adjacency * inside, impossible=~inside, **options))
    panel, names = nk.Panel(stated).with_design(groups="room"), ["f0", "x", "group"]
    for agreement in ("both", "match"):
        gains = [
            quick(each, names, sampler=sampler, agreement=agreement).to_frame()["gain"]
            for each in (panel, nk.Panel(listed))
        ]
        np.testing.assert_allclose(*gains)
    step = Transition.of(panel, 0, symmetrize=False, groups=np.array([room, room]))
    rng = np.random.default_rng(0)
    added, _, tallies = next(Shuffle.of_ties(step, sampler, rng).batches(rng, 20))
    assert inside[tuple(added[added[..., 0] >= 0].T)].all() and tallies[:, 1].mean() > 10
