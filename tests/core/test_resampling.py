import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from netkit.core.stats.resampling import critical_value, monte_carlo_pvalue, qvalues
from netkit.dependence.node_order import canonical_order


def test_a_tie_within_rounding_counts_against_the_observed_value():
    assert monte_carlo_pvalue(0.1 + 0.2, np.array([0.3, 0.1, 0.2])) == 2 / 4
    assert monte_carlo_pvalue(3e-20, np.array([1e-20, 2e-20, 4e-20])) == 2 / 4


def test_qvalues_skip_missing_tests():
    np.testing.assert_allclose(qvalues([0.01, np.nan, 0.04]), [0.02, np.nan, 0.04])


@given(st.integers(1, 200), st.sampled_from([0.01, 0.05, 0.1]), st.floats(-1, 201))
def test_the_drawn_critical_value_agrees_with_the_pvalue(size, alpha, observed):
    null, observed = np.arange(size, dtype=float), round(observed, 1)
    assert (observed > critical_value(null, alpha)) == (monte_carlo_pvalue(observed, null) <= alpha)


@pytest.mark.parametrize(
    "graph",
    [
        nx.karate_club_graph(),
        nx.cycle_graph(12),
        nx.petersen_graph(),
        nx.balanced_tree(2, 4),
        nx.gnp_random_graph(60, 0.02, seed=1),
    ],
)
def test_the_canonical_order_ignores_the_given_one(graph):
    ties = sparse.csr_array(nx.to_scipy_sparse_array(graph, weight=None))
    forms = []
    for seed in range(5):
        shuffle = np.random.default_rng(seed).permutation(len(graph))
        shuffled = ties[shuffle][:, shuffle]
        order = canonical_order(shuffled, np.zeros(len(graph), bool))
        forms.append(shuffled[order][:, order].toarray())
    assert all((form == forms[0]).all() for form in forms)
