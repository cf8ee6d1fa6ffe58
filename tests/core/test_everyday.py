import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from matplotlib.collections import PathCollection

import netkit as nk
from netkit.core.data import centrality


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def dots(ax):
    return [each for each in ax.collections if isinstance(each, PathCollection)]


@settings(max_examples=15)
@given(st.integers(1, 70), st.floats(0, 0.2), st.booleans(), st.integers(0, 99))
def test_centralities_are_those_of_networkx(n, density, directed, seed):
    graph = nx.gnp_random_graph(n, density, seed=seed, directed=directed)
    table = nk.Network.from_networkx(graph).centrality()
    expected = {
        "degree": dict(graph.degree),
        "betweenness": nx.betweenness_centrality(graph),
        "closeness": nx.closeness_centrality(graph),
        "pagerank": nx.pagerank(graph, tol=1e-12, max_iter=999),
        "clustering": nx.clustering(graph),
    }
    if directed:
        expected |= {"indegree": dict(graph.in_degree), "outdegree": dict(graph.out_degree)}
    assert set(table) == {*expected, "eigenvector"}
    for name, values in expected.items():
        assert table[name].to_dict() == pytest.approx(values, abs=1e-8), name
    core = table["eigenvector"].dropna()
    largest = max(map(len, nx.strongly_connected_components(graph.to_directed())))
    assert len(core) == (largest if largest > 1 else 0)
    if len(core):
        peer = nx.eigenvector_centrality(graph.subgraph(core.index), tol=1e-11, max_iter=10**5)
        assert core.to_dict() == pytest.approx(peer, abs=1e-6)


def test_the_sparse_eigenvector_is_that_of_networkx():
    graph = nx.barabasi_albert_graph(300, 2, seed=0)
    found = nk.Network.from_networkx(graph).centrality("eigenvector")["eigenvector"]
    assert found.to_dict() == pytest.approx(nx.eigenvector_centrality_numpy(graph), abs=1e-8)


def test_what_is_not_known_of_a_node_is_missing():
    ties = np.array([[0, 1, 1, 0], [1, 0, 1, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
    table = nk.Network(ties, directed=True, nonrespondents=[2], nonmembers=[3]).centrality()
    assert table.loc[3].isna().all() and table.loc[[0, 1]].notna().all(axis=None)
    assert list(table.loc[2].dropna().index) == ["indegree", "closeness", "pagerank"]
    assert table.loc[2, "closeness"] == 1  # the non-member is not counted as out of reach


def test_a_slow_measure_is_left_out_aloud_unless_named(monkeypatch, capsys):
    monkeypatch.setitem(centrality._SECONDS_PER_VISIT, "betweenness", 1)
    net = nk.datasets.load("karate")
    assert "betweenness" not in net.centrality()
    assert "Left out betweenness" in capsys.readouterr().err
    assert list(net.centrality(["betweenness", "degree"])) == ["betweenness", "degree"]
    with pytest.raises(nk.DataError, match="did you mean 'betweenness'"):
        net.centrality("betweeness")


def test_a_panel_has_centralities_by_wave():
    panel = nk.datasets.load("demo_panel")
    table = panel.centrality("indegree")
    assert table.index.names == ["wave", "id"]
    assert table.loc[2].equals(panel.centrality("indegree", wave=2))
    assert table.loc[2, "indegree"].sum() == panel.waves[1].n_ties


def test_the_largest_component_keeps_all_that_is_known():
    ties = np.zeros((6, 6))
    ties[0, 1], ties[2, 3], ties[3, 2], ties[3, 4], ties[2, 4] = 1, 2, 3, 4, np.nan
    net = nk.Network(ties, notes=["On paper."]).with_design(max_nominations=2)
    part = net.largest_component()
    assert list(part.ids) == [2, 3, 4] and part.design == net.design
    assert part.weights.sum() == 9 and part.n_unobserved == 1
    assert part.notes[0] == "On paper." and part.notes[-1] == "Kept 3 of 6 nodes."
    assert list(net.largest_component(strong=True).ids) == [2, 3]

    later = nk.Network(np.eye(6, k=1) * (np.arange(6) == 2), directed=True)
    assert list(nk.Panel([net, later]).largest_component().ids) == [0, 1, 2, 3, 4]
    counts = np.arange(12).reshape(6, 2)
    activity = nk.Activity(net, counts, 2 * counts, held_out=3 * counts).subgraph([4, 2])
    for times, period in enumerate([activity.before, activity.after, activity.held_out], 1):
        assert period.toarray().tolist() == (times * counts[[4, 2]]).tolist()
    assert "Kept 2 of 6 nodes." in activity.notes


def test_a_plot_takes_names_arrays_and_series_alike():
    net = nk.datasets.load("karate")
    degrees = net.centrality("degree")["degree"]
    for values in ("degree", degrees.to_numpy(), degrees[::-1], degrees.to_dict()):
        (drawn,) = dots(net.plot(color=values, size=values))
        assert drawn.get_array().tolist() == degrees.tolist()
        assert np.corrcoef(drawn.get_sizes(), degrees)[0, 1] == pytest.approx(1)
    ax = net.plot(color="club", labels=["0", "33"], figsize=(3, 2))
    assert [len(each.get_offsets()) for each in dots(ax)] == [17, 17]
    assert [text.get_text() for text in ax.texts] == ["0", "33"]
    assert ax.figure.get_size_inches().tolist() == [3, 2]
    (drawn,) = dots(net.plot(color="red", size=20, labels=False))
    assert (drawn.get_facecolor() == [1, 0, 0, 1]).all() and set(drawn.get_sizes()) == {20}
    (drawn,) = dots(net.plot(color=["red", "#0000ff"] * 17, labels=False))
    assert drawn.get_facecolor()[:2].tolist() == [[1, 0, 0, 1], [0, 0, 1, 1]]


def test_waves_share_their_layout_and_scales():
    def wave(n, score):
        nodes = pd.DataFrame({"score": score * np.arange(n)})
        return nk.Network(nx.to_numpy_array(nx.path_graph(n)), nodes=nodes)

    panel = nk.Panel([wave(5, 1), wave(4, 10)])
    first, second = panel.plot(color=panel["score"], size="score")
    (early,), (late,) = dots(first), dots(second)
    assert late.get_offsets().tolist() == early.get_offsets()[:4].tolist()
    assert early.get_clim() == late.get_clim() == (0, 30)
    assert first.get_xlim() == second.get_xlim()
    assert early.get_sizes().max() < late.get_sizes()[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"color": "clb"}, "did you mean 'club'"),
        ({"size": "club"}, "size needs numbers"),
        ({"size": [1, 2]}, "2 values but the network has 34"),
        ({"color": pd.Series([1], ["Ann"])}, "index them by id"),
        ({"labels": ["Ann"]}, "not in the network"),
        ({"wave": 2}, "no wave 2"),
        ({"figsize": 5}, "width and a height"),
        ({"ax": "club"}, "color='club'"),
    ],
)
def test_a_plot_explains_a_mistake(options, message):
    with pytest.raises(nk.DataError, match=message):
        nk.datasets.load("karate").plot(**options)
