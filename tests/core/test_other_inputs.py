"""Graphs in place of containers, values in place of names, and the usual slips."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netkit as nk
from netkit.core.data.conversion import as_data
from netkit.reports.data_source import open_data

KARATE = nk.datasets.load("karate")
PANEL = nk.datasets.load("demo_panel")
PANEL = PANEL.subgraph(PANEL.ids[:50])


def dependence(network, attributes, **options):
    return nk.dependence_test(network, attributes, t=2, n_resamples=19, rng=0, **options)


def influence(panel, attributes):
    found = nk.homophily_influence_test(panel, attributes, controls=(), n_resamples=19, rng=0)
    return found.to_frame().drop(columns="attribute")


@pytest.mark.parametrize("convert", [lambda graph: graph, igraph.Graph.from_networkx])
def test_a_graph_serves_as_a_network(convert):
    graph = convert(KARATE.to_networkx())
    assert dependence(graph, "club").parts.equals(dependence(KARATE, "club").parts)
    assert dependence(graph, graph).statistic == dependence(KARATE, KARATE).statistic
    assert nk.ergm.statistics(graph, "edges + triangle").tolist() == [78, 45]
    covariate = nk.ergm.statistics(graph, "edgecov('old')", edge_covariates={"old": graph})
    assert covariate.tolist() == [nx.karate_club_graph().size("weight")]
    assert nk.fit_ergm(graph, "edges").params.iloc[0] == pytest.approx(np.log(78 / (561 - 78)))
    assert nk.describe(graph).degrees["ties"]["33"] == 17
    assert nk.impute(graph, method="random").to_frame()["observed_ties"].tolist() == [78]
    assert nk.Activity(graph, np.eye(34), np.eye(34)).network.ids.equals(KARATE.ids)
    assert nk.Panel([graph, KARATE]).n_nodes == open_data([graph, graph]).n_nodes == 34


def test_a_list_of_graphs_serves_as_a_panel():
    graphs = [wave.to_networkx() for wave in PANEL.waves]
    assert influence(graphs, "music").equals(influence(PANEL, "music"))
    assert nk.impute(graphs, method="locf").to_frame()["observed_ties"].size == 3


def test_an_igraph_graph_keeps_names_weights_direction_and_isolates():
    graph = igraph.Graph(3, [(1, 0), (1, 0)], directed=True, edge_attrs={"weight": [2, 3]})
    graph.vs["name"], graph.vs["age"] = ["Ann", "Bo", "Cy"], [12, None, 13]
    net = as_data(graph)
    assert net.directed and list(net.ids) == ["Ann", "Bo", "Cy"] and net.weights[1, 0] == 5
    assert net["age"].dropna().to_dict() == {"Ann": 12, "Cy": 13}
    assert "Merged 1 parallel edge and summed their weights." in net.notes
    graph.vs["name"] = ["Ann", "Bo", "Ann"]
    assert as_data(graph)["name"].to_dict() == {0: "Ann", 1: "Bo", 2: "Ann"}


def test_values_serve_as_an_attribute_and_change_no_data():
    club, expected = KARATE["club"], dependence(KARATE, "club").parts.drop(columns="finding")
    shuffled = club.sample(frac=1, random_state=0).rename("side")
    for given in (
        shuffled,
        club.to_numpy(),
        club.tolist(),
        shuffled.to_dict(),
        shuffled.to_frame(),
    ):
        assert dependence(KARATE, given).parts.drop(columns="finding").equals(expected)
    assert dependence(KARATE, club).attributes == ("club",)
    other = pd.Series(np.arange(34.0), KARATE.ids, name="club")
    assert dependence(KARATE, ["club", other]).attributes == ("club", "club_")
    assert dependence(KARATE, np.array(["club"])).attributes == ("club",)
    within = dependence(KARATE, other, strata=club.to_numpy())
    assert within.pvalue == dependence(KARATE, other, strata="club").pvalue
    assert list(KARATE.nodes) == ["club"]


def test_a_panel_takes_values_by_wave():
    table, expected = PANEL["smoking"], influence(PANEL, "smoking")
    listed = [wave["smoking"][::-1] for wave in PANEL.waves]
    stacked = pd.concat(dict(enumerate(listed, 1)), names=["wave"])
    for given in (table[::-1], listed, stacked):
        assert influence(PANEL, given).equals(expected)
    # The shuffles follow the attribute's name, which an array lacks.
    for given in (table.to_numpy(), table.to_numpy().tolist()):
        assert influence(PANEL, given)[["gain", "changes"]].equals(expected[["gain", "changes"]])


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: dependence(KARATE, np.arange(30)), "30 values but the network has 34"),
        (lambda: dependence(KARATE, pd.Series({"Ann": 1})), "index them by id"),
        (lambda: dependence(KARATE, ["club", "clbu"]), "no attribute 'clbu'"),
        (lambda: dependence(PANEL, "music"), "pick a wave"),
        (lambda: dependence("ties.csv", "club"), "given a name; make one with read_network"),
        (lambda: dependence(KARATE.nodes, "club"), "given a table"),
        (lambda: influence(nx.path_graph(9), "x"), "a network for each wave"),
        (lambda: influence(PANEL, np.ones((50, 2))), "2 columns but the data have 3 waves"),
        (lambda: nk.describe(KARATE, color=KARATE["club"]), "by its name"),
        (lambda: nk.homophily_influence_test(PANEL, thresholds=3), "thresholds must"),
        (lambda: nk.save("club.netkit", KARATE), "first"),
        (lambda: nk.fit_ergm(KARATE, attributes=KARATE["club"]), "by its name"),
        (lambda: nk.load(KARATE), "A file's name"),
        (lambda: PANEL[0], r"panel.waves\[0\]"),
    ],
)
def test_a_slip_is_explained(mistake, message):
    with pytest.raises(nk.DataError, match=message):
        mistake()


def test_a_failed_look_up_is_still_the_error_that_python_expects():
    for table in (KARATE, KARATE.nodes, PANEL):
        with pytest.raises(KeyError, match=r"^There is no attribute 'clb'") as caught:
            table["clb"]
        assert isinstance(caught.value, nk.DataError)
    assert KARATE.nodes.get("clb") is None
    with pytest.raises(IndexError, match=r"the last is \[2\]"):
        PANEL.waves[3]


def test_one_note_is_not_a_list_of_letters():
    assert nk.Network([[0]], directed=True, notes="On paper.").notes == ("On paper.",)
