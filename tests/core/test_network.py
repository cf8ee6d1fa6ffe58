import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from support import noted, random_network, tie_set

import netkit as nk
from netkit.core.data.describe import assortativity, describe_structure

ABSENT, PRESENT, UNOBSERVED, IMPOSSIBLE = range(4)


@st.composite
def networks_with_every_state(draw):
    n, directed = draw(st.integers(2, 7)), draw(st.booleans())
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    states = rng.choice(4, (n, n), p=[0.4, 0.3, 0.2, 0.1])
    if not directed:
        states = np.triu(states) + np.triu(states, 1).T
    silent, outside = rng.random(n) < 0.25, rng.random(n) < 0.2
    states[outside, :] = states[:, outside] = IMPOSSIBLE
    net = nk.Network(
        np.where(states == UNOBSERVED, np.nan, states == PRESENT),
        impossible=states == IMPOSSIBLE,
        nonrespondents=np.flatnonzero(silent),
        nonmembers=np.flatnonzero(outside),
        directed=directed,
    )
    unanswered = silent[:, None] | (silent[None, :] & (not directed))
    states[unanswered & (states == ABSENT)] = UNOBSERVED
    np.fill_diagonal(states, ABSENT)
    return net, states


def states_of(net):
    return (net.adjacency + 2 * net.unobserved + 3 * net.impossible).toarray()


@given(networks_with_every_state())
def test_the_four_states_stay_distinct_and_are_counted(case):
    net, states = case
    np.testing.assert_array_equal(states_of(net), states)
    counts = np.bincount(states.ravel(), minlength=4) // (1 if net.directed else 2)
    assert [net.n_ties, net.n_unobserved, net.n_impossible] == list(counts[1:])


@given(networks_with_every_state())
def test_states_survive_networkx_subgraphs_and_files(tmp_path, case):
    net, states = case
    np.testing.assert_array_equal(states_of(nk.Network.from_networkx(net.to_networkx())), states)
    kept = list(net.ids[::-1][:-1])
    np.testing.assert_array_equal(states_of(net.subgraph(kept)), states[np.ix_(kept, kept)])
    nk.save(net, tmp_path / "net")
    np.testing.assert_array_equal(states_of(nk.load(tmp_path / "net")), states)


def test_non_respondents_cost_no_memory_per_pair():
    n = 50_000
    tracemalloc.start()
    net = nk.Network(sparse.eye_array(n, k=1), directed=True, nonrespondents=range(n // 2, n))
    assert net.n_unobserved == 25_000 * (n - 1) - 24_999
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6


def test_changes_are_noted_and_the_input_is_left_alone():
    given_matrix = sparse.csr_array([[1.0, -2, 0], [0, 0, 3], [0, 5, 0]])
    net = nk.Network(given_matrix, directed=False)
    assert net.weights.toarray().tolist() == [[0, -2, 0], [-2, 0, 5], [0, 5, 0]]
    assert set(net.adjacency.data) == {1}
    assert noted(net, "1 self-tie") and noted(net, "Symmetrised 2 pairs") and noted(net, "weights")
    assert given_matrix.nnz == 4


def test_inferred_direction_is_stated():
    assert noted(nk.Network([[0, 1], [0, 0]]), "Taken as directed")
    assert noted(nk.Network([[0, 1], [1, 0]]), "Taken as undirected")


def test_a_labelled_matrix_is_matched_by_label():
    matrix = pd.DataFrame([[1, 0, 0], [0, 0, 0], [0, 0, 0]], list("abc"), list("cab"))
    assert tie_set(nk.Network(matrix, nodes=pd.DataFrame(index=list("bca")))) == {("a", "c")}


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_attributes_stay_with_their_nodes():
    net = random_network(8)
    before = net.nodes["x"].copy()
    net.nodes.sort_values("x", inplace=True)
    pd.testing.assert_series_equal(net.nodes["x"], before)
    with pytest.raises(nk.DataError, match="one row for each id"):
        net.nodes = net.nodes.iloc[1:]


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (np.zeros((2, 3)), {}, "square"),
        (np.zeros((0, 0)), {}, "no nodes"),
        ([["a", "b"], ["c", "d"]], {}, "matrix of numbers"),
        ([[0, np.inf], [0, 0]], {}, "infinite"),
        (np.zeros((2, 2)), {"nodes": pd.DataFrame(index=[1, "1"])}, "repeat"),
        (np.zeros((2, 2)), {"nodes": pd.DataFrame(index=[1, 2, 3])}, "one row per node"),
        (np.zeros((2, 2)), {"directed": "no"}, "True or False"),
        (np.zeros((2, 2)), {"nonmembers": ["z"]}, "not in the network"),
        ([[0, 1], [0, 0]], {"nonmembers": [1]}, "non-member"),
        ([[0, 1], [0, 0]], {"impossible": [[0, 1], [0, 0]]}, "impossible"),
    ],
)
def test_bad_input_names_its_cause(matrix, options, message):
    with pytest.raises(nk.DataError, match=message):
        nk.Network(matrix, **options)


def test_networkx_weights_and_parallel_edges():
    karate = nk.Network.from_networkx(nx.karate_club_graph())
    assert (karate.adjacency.sum(), karate.weights.sum()) == (156, 462)
    multi = nk.Network.from_networkx(nx.MultiDiGraph([((0, 1), "b"), ((0, 1), "b")]))
    assert tie_set(multi) == {((0, 1), "b")} and noted(multi, "1 parallel edge")


def test_reprs_show_users_text_as_text():
    nodes = pd.DataFrame({"<i>": ["<script>", "x"]})
    net = nk.Network(np.zeros((2, 2)), nodes=nodes, name="<b>", notes=["<u>"])
    for data in (net, nk.Panel([net], name="<b>"), nk.Activity(net, np.eye(2), np.eye(2))):
        assert not any(tag in data._repr_html_() for tag in ("<i>", "<script>", "<b>", "<u>"))
        assert "<u>" in repr(data)


@pytest.mark.parametrize("directed", [False, True])
def test_descriptions_agree_with_networkx(directed):
    net = random_network(30, directed=directed)
    graph = net.to_networkx()
    assert assortativity(net, net.nodes["group"]) == pytest.approx(
        nx.attribute_assortativity_coefficient(graph, "group")
    )
    assert assortativity(net, net.nodes["score"]) == pytest.approx(
        nx.numeric_assortativity_coefficient(graph, "score")
    )
    assert describe_structure(net)["density"] == pytest.approx(nx.density(graph))
