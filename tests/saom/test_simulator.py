"""The simulator and the statistics, against direct counts and an exactly solved chain."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import saom_reference as direct
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import netkit as nk
from netkit.core.actors.state import levels_of, ties_of
from netkit.core.actors.turns import Simulator
from netkit.core.compute.kernel_rng import new_state
from netkit.core.compute.parallel import progress_bar
from netkit.saom import outcomes
from netkit.saom.estimation.kernels import new_graph, simulate_periods
from netkit.saom.estimation.sampling import Sampler, observed_statistics, sums_for
from netkit.saom.model.effects import EFFECTS
from netkit.saom.runner import specify

SHARED = (
    "transTies + inPop + inPopSqrt + outAct + outActSqrt + egoX(y) + altX(y) + simX(y) + sameX(y)"
    " + egoXaltX(y) + egoX(v) + altX(v) + egoXaltX(v) + sameX(v) + simX(v) + X(near)"
)
ON_TIES = {
    True: f"recip + transTrip + transRecTrip + cycle3 + gwespFF + outPop + {SHARED}",
    False: f"gwesp + {SHARED}",
}
ON_Y = {True: "avAlt + totAlt + avSim + effFrom(v) + outdeg + indeg"}
ON_Y[False] = ON_Y[True].removesuffix(" + indeg")
quick = settings(max_examples=15, deadline=None, derandomize=True)


def panel_of(ties, y, v, directed, **options):
    return nk.Panel(
        nk.Network(x, nodes=pd.DataFrame({"y": own, "v": other}), directed=directed, **options)
        for x, own, other in zip(ties, y, v, strict=True)
    )


def random_data(rng, n, n_waves, directed):
    ties, near = rng.random((n_waves, n, n)) < 0.35, rng.normal(size=(n, n))
    ties = 1.0 * (ties if directed else np.triu(ties) | np.triu(ties).swapaxes(1, 2))
    ties[:, range(n), range(n)] = 0
    y, v = (1.0 * rng.permuted(np.resize([1, 2, 3, 4], (n_waves, n)), axis=1) for _ in range(2))
    return ties, y, v, near if directed else near + near.T


def model_of(panel, near, on_ties=None, on_y=None):
    formulas = on_ties or ON_TIES[panel.directed], {"y": on_y or ON_Y[panel.directed]}
    return specify(panel, *formulas, None, {"near": near}, None)[0]


def as_matrix(actors):
    x = np.zeros((actors.states.shape[1],) * 2)
    x[*ties_of(actors).T] = 1
    return x


def off_diagonal_mean(matrix):
    return matrix[~np.eye(len(matrix), dtype=bool)].mean()


def test_every_effect_has_a_direct_count_and_is_tried():
    assert set(EFFECTS) == {*direct.ON_TIES, *direct.ON_A_BEHAVIOUR}
    tried = " + ".join(
        [*ON_TIES.values(), ON_Y[True], "density + linear + quad + groupMean"]
    ).split(" + ")
    assert set(EFFECTS) == {effect.split("(")[0] for effect in tried}


@quick
@given(st.integers(0, 10**6), st.integers(6, 12), st.booleans())
def test_targets_equal_direct_counts_with_gaps_in_ties_and_values(seed, n, directed):
    rng = np.random.default_rng(seed)
    ties, y, v, near = random_data(rng, n, 3, directed)
    gaps = rng.random(ties.shape) < 0.1
    ties[gaps | (gaps.swapaxes(1, 2) & (not directed))] = np.nan
    y[rng.random(y.shape) < 0.1] = v[rng.random(y.shape) < 0.1] = np.nan
    assume(len(set(y[y > 0])) > 2)
    model = model_of(panel_of(ties, y, v, directed), near, on_y=f"groupMean + {ON_Y[directed]}")
    code_y, code_v = direct.coding(y, is_behaviour=True), direct.coding(v, is_behaviour=False)
    for period, task in enumerate(model.tasks):
        earlier, later = ties[period : period + 2]
        known = {"v": code_v(v[period]), "near": near - off_diagonal_mean(near)}
        known["earlier mean"] = np.nanmean(code_y(y[period]).centred)
        on = {
            "ties": (np.nan_to_num(later + 0 * earlier), {"y": code_y(y[period]), **known}),
            "y": (np.nan_to_num(earlier), {"y": code_y(y[period + 1] + 0 * y[period]), **known}),
        }
        expected = [np.nansum(abs(later - earlier)), np.nansum(abs(y[period + 1] - y[period]))]
        for name, variable in ((each.parameter, each.variable) for each in model.effects):
            total = direct.by_person(name, *on[variable]).sum()
            expected.append(direct.share(name, directed) * total)
        np.testing.assert_allclose(observed_statistics(task), expected, atol=1e-9)


@quick
@given(st.integers(0, 10**6), st.integers(5, 11), st.booleans())
def test_a_turn_scores_its_change_less_the_expected_one(seed, n, directed):
    """The expected change sums over every choice, so it checks all their odds at once."""
    rng = np.random.default_rng(seed)
    ties, y, v, near = random_data(rng, n, 2, directed)
    model = model_of(panel_of(ties, y, v, directed), near)
    (task,), names = model.tasks, [effect.parameter for effect in model.effects]
    theta = rng.normal(0, 0.2, len(names))
    values = {
        "y": direct.coding(y, is_behaviour=True)(y[0]),
        "v": direct.coding(v, is_behaviour=False)(v[0]),
        "near": near - off_diagonal_mean(near),
    }
    simulator, graphs = Simulator(task.rules, theta, [1, 0]), [task.observed.rules] * 2
    statistics, scores = np.zeros((2, 1, 2 + len(names)))
    simulate_periods(
        task.rules, simulator.odds, simulator.actors, simulator.rates, task.part.start, task.levels,
        task.observed, *map(new_graph, graphs), np.array([1]), new_state(rng), statistics, scores,
    )  # fmt: skip
    changed = np.argwhere(as_matrix(simulator.actors) != ties[0]).tolist()
    errors = []
    for ego, alter in changed or [(ego, ego) for ego in range(n)]:
        changes = direct.tie_changes(names, ties[0], values, ego, directed)
        weights = np.exp(changes @ theta)
        errors.append(abs(changes[alter] - weights @ changes / weights.sum() - scores[0, 2:]).max())
    assert min(errors) < 1e-5


def three_people(directed, levels, most, on_ties=None, on_y=None):
    start = np.array([[0, 1, 0], [1 - directed, 0, 1], [0, 1, 0]], float)
    end = np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]], float)
    y = np.array([[levels[0], levels[-1], levels[0]], [levels[1], levels[0], levels[0]]], float)
    v, near = np.array([[1.0, 1, 3]] * 2), np.add.outer(range(3), range(3)) % 3 * 1.0
    panel = panel_of([start, end], y, v, directed).with_design(max_nominations=most)
    model = model_of(panel, near, on_ties, on_y)
    names, code = [e.parameter for e in model.effects], direct.coding(y, is_behaviour=True)
    others = {
        "v": direct.coding(v, is_behaviour=False)(v[0]),
        "near": near - off_diagonal_mean(near),
    }
    chain = direct.ThreePeople(names, code, levels, others, directed=directed, most=most)
    return model, chain, start, y[0], code


@pytest.mark.parametrize(
    ("directed", "levels", "most", "on_ties"),
    [
        (True, [1, 2], 2, ON_TIES[True].partition(" + inPopSqrt")[0] + " + simX(y) + X(near)"),
        (False, [1, 2, 3], 2, None),
        (True, [1, 2], 1, "recip + cycle3 + inPop + simX(y)"),
    ],
    ids=["directed", "undirected", "one nomination"],
)
def test_three_people_follow_the_exact_transition_matrix(directed, levels, most, on_ties):
    model, chain, x, z, _ = three_people(directed, levels, most, on_ties)
    rng, (task,), n_runs = np.random.default_rng(0), model.tasks, 12_000
    theta = rng.normal(0, 0.25, len(model.effects))
    simulator, seen = Simulator(task.rules, theta, [1.5, 1]), np.zeros(len(chain.states))
    for _ in range(n_runs):
        actors = simulator.run(task.part.start, task.levels, rng)
        seen[chain.places[chain.key(as_matrix(actors), levels_of(actors)[0] + 1)]] += 1

    def pvalue(theta):
        expected = n_runs * chain.distribution(x, z, [1.5, 1], theta)
        cells = np.where(expected < 5, 0, 1 + np.arange(len(seen)))  # the rare ones together
        seen_in, expected_in = np.bincount(cells, seen), np.bincount(cells, expected)
        return stats.chisquare(seen_in[expected_in > 0], expected_in[expected_in > 0]).pvalue

    assert pvalue(theta) > 0.001
    assert pvalue(theta + 0.15 * (np.arange(len(theta)) == 0)) < 1e-4  # so a small error would show


def test_means_and_derivatives_equal_those_of_the_exact_chain():
    model, chain, x, z, code = three_people(False, [1, 2, 3], 2, "gwesp + simX(y)", "avSim")
    names = [effect.parameter for effect in model.effects]
    counts = np.zeros((len(chain.states), len(model.names)))
    for row, (later, levels) in zip(counts, chain.states, strict=True):
        on = {"ties": (later, {"y": code(z)}), "y": (x, {"y": code(levels)})}
        effects = [
            direct.share(n, False) * direct.by_person(n, *on[n.split(":")[0]]).sum() for n in names
        ]
        row[model.places[0]] = [abs(later - x).sum(), abs(levels - z).sum(), *effects]

    def natural(point):
        return np.where(model.is_rate, np.exp(point), point)

    def mean(point):
        return chain.distribution(x, z, *model.split(natural(point), 0)) @ counts

    point = np.random.default_rng(1).normal(0, 0.4, len(model.names))
    sampler = Sampler(model, 0, 0, 1, progress_bar(None, "", False))
    found = sampler.draw(natural(point), 200_000).moments(sums_for(model, model.free))
    targets = sampler.targets[0][np.argsort(model.places[0])]
    np.testing.assert_allclose(found.deviations + targets, mean(point), atol=0.015)
    slopes = [(mean(point + 1e-5 * step) - mean(point)) / 1e-5 for step in np.eye(len(point))]
    np.testing.assert_allclose(found.derivatives, np.transpose(slopes), atol=0.03)


@quick
@given(st.integers(0, 10**6), st.integers(5, 25), st.floats(0.1, 1))
def test_triads_and_distances_equal_those_of_networkx(seed, n, kept):
    rng = np.random.default_rng(seed)
    ties, y, v, near = random_data(rng, n, 2, True)
    ties[1] *= rng.random((n, n)) < kept
    model = model_of(panel_of(ties, y, v, True), near, "recip", "avSim")
    counts = outcomes.observed_counts(model.tasks, outcomes.distributions)
    triads, distances = np.split(counts[2 * outcomes.LARGEST_DEGREE + 2 :][:22], [16])
    graph = nx.from_numpy_array(ties[1], create_using=nx.DiGraph)
    assert dict(zip(outcomes.TRIADS, triads, strict=True)) == nx.triadic_census(graph)
    steps = nx.floyd_warshall_numpy(graph).clip(max=6).astype(int)
    assert distances.tolist() == np.bincount(steps.ravel(), minlength=7)[1:].tolist()
