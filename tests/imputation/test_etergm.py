import itertools

import imputation_reference as reference
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax
from support import random_network

from netkit.imputation.itergm.link_model import LinkStep, fit_links
from netkit.imputation.itergm.node_model import NodeStep, fit_nodes

GRID = np.arange(4) * 1.5


def case(k, seed, directed=True, density=0.35):
    previous, ties = (
        random_network(k, density, directed=directed, seed=seed + i).adjacency.toarray() > 0
        for i in (0, 1)
    )
    values = np.random.default_rng(seed).choice(GRID, k)
    return LinkStep(previous, values[None], ~np.eye(k, dtype=bool), directed), ties, values


def filled(ties, cells, states, directed):
    ties = ties.copy()
    ties[tuple(cells.T)] = states
    if not directed:
        ties[tuple(cells.T[::-1])] = states
    return ties


@given(st.integers(0, 999), st.booleans())
def test_statistics_and_changes_equal_the_printed_formulas(seed, directed):
    step, ties, values = case(9, seed, directed)
    np.testing.assert_allclose(step.statistics(ties), reference.psi(ties, step.previous, values))
    cells = step.cells(step.possible)[::5]
    for cell, change in zip(cells, step.changes(ties, cells), strict=True):
        on, off = (
            reference.psi(filled(ties, cell[None], s, directed), step.previous, values)
            for s in (1, 0)
        )
        np.testing.assert_allclose(change, on - off, atol=1e-9)
    before = values[::-1]
    node = NodeStep(before, ties, GRID, np.zeros((9, 4)))
    np.testing.assert_allclose(node.statistics(values), reference.phi(values, before, ties))
    options = [reference.phi(np.append(level, values[1:]), before, ties) for level in GRID]
    np.testing.assert_allclose(
        np.diff(node.features(values)[0], axis=0), np.diff(options, axis=0), atol=1e-9
    )


@pytest.mark.parametrize("directed", [True, False])
def test_the_tie_sampler_and_bestcut_agree_with_enumeration(directed):
    (step, ties, values), theta = case(6, 3, directed), np.array([-2, 3, 1, 1, 1.5])
    cells = step.cells(np.isin(np.arange(6), [0, 1])[:, None] & step.possible)

    def log_weight(states):
        return theta @ reference.psi(filled(ties, cells, states, directed), step.previous, values)

    states = np.array(list(itertools.product([0, 1], repeat=len(cells))))
    exact = softmax([log_weight(each) for each in states]) @ states
    *_, scores = step.sample(ties.copy(), cells, theta, 20_000, np.random.default_rng(0))
    np.testing.assert_allclose(scores, exact, atol=0.015)
    best = max(log_weight(scores.round(2) >= cut) for cut in [*scores.round(2), 2])
    assert log_weight(step.bestcut(ties, cells, scores, theta)[tuple(cells.T)]) == pytest.approx(
        best
    )


def test_the_value_sampler_agrees_with_enumeration():
    (_, ties, values), gamma, rng = case(7, 1), np.array([0.5, 1, 1.5]), np.random.default_rng(0)
    before, prior = values[::-1], rng.normal(size=(7, 4))
    states = np.array(list(itertools.product(range(4), repeat=3)))
    weights = softmax(
        [
            gamma @ reference.phi(np.append(GRID[s], values[3:]), before, ties)
            + prior[range(3), s].sum()
            for s in states
        ]
    )
    *_, chances = NodeStep(before, ties, GRID, prior).sample(
        values.copy(), np.arange(3), gamma, 20_000, rng
    )
    np.testing.assert_allclose(chances, np.tensordot(weights, np.eye(4)[states], 1), atol=0.02)


def test_known_weights_are_recovered_from_simulated_panels():
    k, rng = 60, np.random.default_rng(0)
    theta, gamma = np.array([-1.6 * 59, 1.4 * 59, 5, 10, 1.0]), np.array([0.4, 1.5, 1.2])
    links, outcomes, nodes, later = [], [], [], []
    for seed in range(60):
        step, ties, values = case(k, seed, density=0.06)
        list(step.sample(ties, step.cells(step.possible), theta, 1, rng))
        node, drawn = NodeStep(values, ties, GRID, np.zeros((k, 4))), values.copy()
        list(node.sample(drawn, np.arange(k), gamma, 10, rng))
        for collected, item in zip(
            (links, outcomes, nodes, later), (step, ties, node, drawn), strict=True
        ):
            collected.append(item)
    np.testing.assert_allclose(fit_links(links, outcomes, rng), theta, rtol=0.15)
    np.testing.assert_allclose(fit_nodes(nodes, later), gamma, rtol=0.25)
