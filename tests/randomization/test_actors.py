import itertools

import numpy as np
import pytest
from panel_worlds import panel_world
from scipy import stats
from support import dataset

import netkit as nk
from netkit.randomization import power_study, simulate
from netkit.randomization.simulation.actors import Behaviour, TieRules, evolve


def test_one_persons_ties_follow_the_exact_stationary_distribution():
    """Only person 0 may name anyone, so the chain has eight states, which can be solved."""
    rules, values = TieRules(1, -0.4, 0, 0, -0.15), np.array([[0, 0, 1, 2]])
    behaviour = Behaviour(np.zeros(3), rate=0, selection=1.2)
    opportunity = np.zeros((4, 4))
    opportunity[0, 1:] = 1
    liking = np.exp(1.2 * np.array([1, 0.5, 0]))
    states = np.array(list(itertools.product([0, 1], repeat=3)))
    worth = states @ (np.log(liking / liking.mean()) - 0.4) - 0.15 * states.sum(axis=1) ** 2
    turn = (np.abs(states[:, None] - states).sum(axis=2) <= 1) * np.exp(worth)
    expected = np.linalg.matrix_power(turn / turn.sum(axis=1, keepdims=True), 200)[0]
    rng, empty = np.random.default_rng(0), np.zeros((4, 4), bool)
    ends = [
        evolve(empty, values, rules, [behaviour], opportunity=opportunity, duration=30, rng=rng)[0][
            0, 1:
        ]
        @ [4, 2, 1]
        for _ in range(3000)
    ]
    assert stats.chisquare(np.bincount(ends, minlength=8), 3000 * expected).pvalue > 0.001


def structure(panel):
    earlier, later = (wave.adjacency for wave in panel.waves[:2])
    closed = ((later @ later).multiply(later) > 0).sum()
    return np.array([later.nnz, (earlier != later).nnz, later.multiply(later.T).sum(), closed])


def test_fitted_actors_change_return_and_close_ties_as_the_real_pupils_did():
    panel = dataset("s50")
    drawn = [simulate(panel, "alcohol", generator="actors", rng=seed) for seed in range(12)]
    np.testing.assert_allclose(
        np.mean([*map(structure, drawn)], axis=0), structure(panel), rtol=0.2
    )

    def n_changed(each):
        return (each.waves[0].nodes["alcohol"] != each.waves[1].nodes["alcohol"]).sum()

    assert np.mean([*map(n_changed, drawn)]) == pytest.approx(n_changed(panel), rel=0.2)


@pytest.mark.parametrize("generator", ["actors", "choices"])
@pytest.mark.parametrize("directed", [True, False])
def test_simulated_steps_obey_the_design(generator, directed):
    panel = panel_world("classes", 0, n=60, kinds=["binary", "categorical"], directed=directed)
    ever = 0
    for wave in panel.waves:
        ever = np.maximum(ever, wave.nodes["binary"])
        wave.nodes = wave.nodes.assign(binary=ever, room=np.arange(60) // 15)
    most = max(wave.adjacency.sum(axis=1).max() for wave in panel.waves)
    design = {"groups": "room", "max_nominations": int(most), "never_decreases": "binary"}
    panel = panel.with_design(**design)
    drawn = simulate(panel, planted="influence", changes=4, generator=generator, rng=0)
    assert drawn.with_design(**design).design == drawn.design == panel.design
    assert drawn.waves[1].nodes["binary"].sum() > drawn.waves[0].nodes["binary"].sum()


def test_a_power_study_includes_closure_and_the_controls():
    panel = panel_world("closure", 0)
    options = {"strengths": 100, "n_datasets": 25, "n_resamples": 79, "rng": 0}
    study = power_study(panel, "ordinal", controls=["sex", np.eye(80)[::-1]], **options)
    table = study.to_frame()
    own = table["planted"] == table["effect"]
    assert study.settings["generator"] == "actors"
    assert table.loc[own, "rejection_rate"].min() > 0.6
    assert table.loc[~own, "rejection_rate"].mean() <= 0.12
    with pytest.raises(nk.DataError, match="generator='choices'"):
        power_study(panel, "sex", generator="actors", choosers="people")
