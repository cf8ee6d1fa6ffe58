"""Waves, relations and two-mode data inside graph formats and other programs' objects."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rdata
from support import command, noted, tie_set

import netkit as nk
from netkit.core.base.notes import warnings_in

WAVES = [{("a", "b"), ("b", "a")}, {("a", "b"), ("b", "c")}]
TIMED = [(*pair, wave) for wave, ties in enumerate(WAVES, 1) for pair in sorted(ties)]
MATRICES = np.array([[[0, 1, 0], [1, 0, 0], [0, 0, 0]], [[0, 1, 0], [0, 0, 1], [0, 0, 0.0]]])
MEMBERSHIPS = {("p", "go"), ("q", "go"), ("q", "art"), ("r", "art")}


def timed_graph(attribute="wave"):
    return nx.MultiDiGraph([(u, v, {attribute: wave}) for u, v, wave in TIMED])


def statnet(edges, nodes, **settings):
    def vectors(fields):
        return {
            k: v if isinstance(v, list | np.ndarray) else np.array([v]) for k, v in fields.items()
        }

    mel = [
        {"outl": np.array([u]), "inl": np.array([v]), "atl": vectors({"na": False, **data})}
        for u, v, data in edges
    ]
    val = [vectors({"vertex.names": name, **data}) for name, data in nodes.items()]
    return {"mel": mel, "val": val, "gal": vectors({"directed": True, **settings})}


@pytest.fixture
def rda(tmp_path):
    def rda(**objects):
        rdata.write_rda(tmp_path / "study.rda", objects)
        return tmp_path / "study.rda"

    return rda


GEXF = """<gexf><graph mode="dynamic" defaultedgetype="directed">
<attributes class="node" mode="dynamic"><attribute id="0" title="mood" type="integer"/></attributes>
<nodes><node id="a"><attvalues><attvalue for="0" value="3" start="{0}" end="{0}"/>
<attvalue for="0" value="4" start="{1}"/></attvalues></node><node id="b"/>
<node id="c" start="{1}"/></nodes><edges><edge source="a" target="b"/>
<edge source="b" target="a"><spells><spell start="{0}" endopen="{1}"/></spells></edge>
<edge source="b" target="c" timestamp="{1}"/></edges></graph></gexf>"""


@pytest.mark.parametrize(
    "kind", ["networkx", "igraph", "gml", "json", "gexf", "gexf dates", "networkDynamic"]
)
def test_waves_are_a_panel_and_are_merged_only_on_request(kind, write, rda):
    if kind == "networkx":
        source = timed_graph()
    elif kind == "igraph":
        import igraph

        source = igraph.Graph.TupleList(TIMED, directed=True, edge_attrs=["time"])
    elif kind == "gml":
        source = write("g.gml", "\n".join(nx.generate_gml(timed_graph("Year"))))
    elif kind == "json":
        source = write("g.json", json.dumps(nx.node_link_data(timed_graph(), edges="links")))
    elif kind == "networkDynamic":
        spells = [np.array([each], float) for each in ([0, 2], [0, 1], [1, 2])]
        mood = [[np.array([3.0]), np.array([4.0])], np.vstack(spells[1:])]
        edges = [(*e, {"active": s}) for e, s in zip([(1, 2), (2, 1), (2, 3)], spells, strict=True)]
        nodes = {"a": {"mood.active": mood}, "b": {}, "c": {"active": spells[2]}}
        source = rda(net=statnet(edges, nodes))
    else:
        times = ("2023-09-01", "2024-03-01") if "dates" in kind else (9, 10)
        source = write("g.gexf", GEXF.format(*times))
    with pytest.raises(nk.DataError, match=r"2 waves.*read_panel"):
        nk.read_network(source)
    waves = nk.read_panel(source).waves
    assert [*map(tie_set, waves)] == WAVES
    assert tie_set(nk.read_network(source, merge=True)) == WAVES[0] | WAVES[1]
    if "mood" in waves[0].nodes or kind in ("gexf", "networkDynamic"):
        assert [wave.nodes.loc["a", "mood"] for wave in waves] == [3, 4]
        assert [list(wave.nonmembers) for wave in waves] == [["c"], []]


def test_relations_in_a_graph_are_chosen_with_where(tmp_path):
    nx.write_graphml(timed_graph("layer"), path := tmp_path / "g.graphml")
    with pytest.raises(nk.DataError, match=r"where=\{'layer': '1'\}"):
        nk.read_network(path)
    assert tie_set(nk.read_network(path, where={"layer": 2})) == WAVES[1]
    assert (
        json.loads(command("inspect", path, "--where", "layer=1", "--json").output)["n_ties"] == 2
    )
    assert json.loads(command("inspect", path, "--merge", "--json").output)["n_ties"] == 3
    with pytest.raises(nk.DataError, match="never '7'; it holds '1' and '2'"):
        nk.read_network(path, where={"layer": 7})
    assert (
        "differ in 'layer'" in warnings_in(nk.Network.from_networkx(timed_graph("layer")).notes)[0]
    )


def test_too_many_times_are_no_waves(write):
    path = write("t.net", "*Vertices 2\n*Arcs\n" + "".join(f"1 2 1 [{t}]\n" for t in range(200)))
    with pytest.raises(nk.DataError, match=r"200 times.*merge=True"):
        nk.read_panel(path)
    assert nk.read_network(path, merge=True).n_ties == 1


@pytest.mark.parametrize("part", [None, "friends"])
@pytest.mark.parametrize(
    "waves",
    [list(MATRICES), {"pre": MATRICES[0], "post": MATRICES[1]}, MATRICES, np.dstack(MATRICES)],
)
def test_r_lists_and_arrays_are_waves(rda, waves, part):
    panel = nk.read_panel(rda(friends=waves, name=np.array(list("abc"))), part=part)
    assert [*map(tie_set, panel.waves)] == WAVES


def test_several_r_objects_make_the_node_table(rda):
    drink, sex = np.array([[1, 2], [3, 4], [5, 5.0]]), pd.Categorical(list("ffm"))
    path = rda(Y=np.dstack(MATRICES), drink=drink, sex=sex, other=np.arange(7.0))
    later = nk.read_panel(path, node_part=["drink", "sex"]).waves[1]
    assert later.nodes.to_dict("list") == {"drink": [2, 4, 5], "sex": list("ffm")}
    with pytest.raises(nk.DataError, match="differ in length"):
        nk.read_panel(path, node_part=["drink", "other"])


def test_a_siena_object_is_read_whole(tmp_path):
    ties = np.dstack([*MATRICES, MATRICES[1]])
    ties[0, 2, 0], ties[2, 0, 1], ties[2, 1, 1] = 10, 11, np.nan
    study = {
        "depvars": {"friends": ties, "drink": np.arange(9.0).reshape(3, 1, 3)},
        "cCovars": {"age": np.array([-1.0, 0, 1])},
        "vCovars": {"money": np.arange(6.0).reshape(3, 2)},
        "dycCovars": {"distance": np.ones((3, 3))},
        "compositionChange": {"c": [np.array(each) for each in ([1, 3.0], [1, 3.0], [1, 2.5])]},
    }
    converter = rdata.conversion.ConverterFromPythonToR()
    saved = converter.convert_to_r_data(study, file_type="rds")
    age = saved.object.value[1].value[0]
    settings = {"class": "coCovar", "centered": True, "mean": 12.0}
    age.attributes = converter.convert_to_r_attributes(settings)
    age.info.object = age.info.attributes = True
    rdata.unparser.unparse_file(tmp_path / "s.rds", saved, file_type="rds")
    first, second, third = nk.read_panel(tmp_path / "s.rds").waves
    assert (first.n_ties, first.n_impossible, second.n_ties, second.n_unobserved) == (2, 1, 3, 1)
    assert second.nodes.to_dict("list") == {
        "drink": [1, 4, 7],
        "age": [11, 12, 13],
        "money": [1, 3, 5],
    }
    assert list(third.nonmembers) == ["3"] and third.nodes["money"].isna().all()
    assert noted(first, "not used: 'distance'")


TWO_MODE = {
    "list.csv": "person,club\np,go\nq,go\nq,art\nr,art",
    "matrix.csv": ",go,art\np,1,0\nq,1,1\nr,0,1",
    "a.net": "*Vertices 5 3\n1 p\n2 q\n3 r\n4 go\n5 art\n*Edges\n1 4\n2 4\n2 5\n3 5",
    "b.net": "*Vertices 5 3\n1 p\n2 q\n3 r\n4 go\n5 art\n*Matrix\n1 0\n1 1\n0 1",
    "a.dl": "dl nr=3 nc=2\nrow labels:\np q r\ncol labels:\ngo art\ndata:\n1 0 1 1 0 1",
    "b.dl": "dl nr=3 nc=2 format=edgelist2\nlabels embedded\ndata:\np go\nq go\nq art\nr art",
    "c.dl": "dl nr=3 nc=2 format=nodelist2\nlabels embedded\ndata:\np go\nq go art\nr art",
}


@pytest.fixture(params=[*TWO_MODE, "statnet", "igraph", "networkx", "frame"])
def two_mode(request, write, rda):
    labels, pairs = ["p", "q", "r", "go", "art"], [(0, 3), (1, 3), (1, 4), (2, 4)]
    if request.param == "statnet":
        edges = [(u + 1, v + 1, {}) for u, v in pairs]
        return rda(net=statnet(edges, {k: {} for k in labels}, directed=False, bipartite=3))
    if request.param == "igraph":
        import igraph

        return igraph.Graph(
            pairs, vertex_attrs={"name": labels, "type": [len(k) > 1 for k in labels]}
        )
    if request.param == "networkx":
        graph = nx.Graph()
        graph.add_nodes_from((k, {"bipartite": int(len(k) > 1)}) for k in labels)
        graph.add_edges_from(MEMBERSHIPS)
        return graph
    if request.param == "frame":
        return pd.DataFrame({"go": [1, 1, 0], "art": [0, 1, 1]}, list("pqr"))
    return write(request.param, TWO_MODE[request.param])


def test_two_mode_data_are_projected_kept_or_memberships_but_never_one_mode(two_mode):
    with pytest.raises(nk.DataError, match="two-mode: 4 memberships of 3 rows"):
        nk.read_network(two_mode)
    people = nk.read_network(two_mode, two_mode="rows")
    assert tie_set(people) == {("p", "q"), ("q", "p"), ("q", "r"), ("r", "q")}
    assert list(nk.read_network(two_mode, two_mode="columns").ids) == ["go", "art"]
    both = nk.read_network(two_mode, two_mode="keep")
    assert (both.n_nodes, both.n_ties, both.n_impossible) == (5, 4, 4) and warnings_in(both.notes)
    friends = pd.DataFrame({"from": ["p", "q"], "to": ["q", "r"]})
    nodes = nk.read_network(friends, memberships=two_mode).nodes
    assert nodes.to_dict("list") == {"art": [0, 1, 1], "go": [1, 1, 0]}
    rows = nk.read_panel([friends, friends], memberships=two_mode).memberships
    assert set(rows.itertuples(index=False)) == {(*m, w) for m in MEMBERSHIPS for w in (1, 2)}


def test_the_southern_women_have_their_two_mode_density():
    graph = nx.davis_southern_women_graph()
    for net in (nk.Network.from_networkx(graph), nk.read_network(graph, two_mode="keep")):
        possible = net.n_nodes * (net.n_nodes - 1) // 2 - net.n_impossible
        assert np.log(net.n_ties / (possible - net.n_ties)) == pytest.approx(-0.605, abs=5e-4)
    assert nk.read_network(graph, two_mode=False).n_impossible == 0


def test_the_command_projects_and_takes_memberships(write):
    clubs, friends = write("m.csv", TWO_MODE["matrix.csv"]), write("t.csv", "from,to\np,q\nq,r")
    assert command("inspect", clubs).exit_code == 2
    assert "3 nodes, 2 undirected" in command("inspect", clubs, "--two-mode", "rows").output
    assert "'art' and 'go'" in command("inspect", friends, "--memberships", clubs).output


@pytest.mark.parametrize(
    ("graph", "directed"),
    [
        ({"nodes": [{"name": c} for c in "abc"], "links": [{"source": 0, "target": 1}]}, False),
        ({"directed": True, "elements": {"nodes": [{"data": {"id": c}} for c in "abc"],
          "edges": [{"data": {"source": "a", "target": "b"}}]}}, True),
    ],
)  # fmt: skip
def test_json_as_d3_and_cytoscape_write_it(write, graph, directed):
    net = nk.read_network(write("g.json", json.dumps(graph)))
    assert (list(net.ids), net.n_ties, net.directed) == (list("abc"), 1, directed)
    assert ("a", "b") in tie_set(net)


def test_konect_says_that_a_list_is_undirected(write):
    net = nk.read_network(write("out.x", "% sym unweighted\n1 2\n2 1\n2 3"))
    assert (net.directed, net.n_ties) == (False, 2)


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("g.txt", "// made by hand\nstrict graph {\n a -- b\n}", "DOT"),
        ("g.txt", "*Node data\nid\na\n*Tie data\nfrom to\na a", "VNA"),
        ("g.lgl", "# a\nb\nc", "LGL"),
        ("g.csv", "<!DOCTYPE html>\n<html>", "HTML"),
        ("g.dat", b"PAR1\x15\x04", "Parquet"),
        ("g.json", '[{"from": "a", "to": "b"}]', "JSON"),
    ],
)
def test_a_format_that_is_not_read_is_named(write, name, content, kind):
    with pytest.raises(nk.DataError, match=kind):
        nk.read_network(write(name, content))


def test_the_one_mode_tests_refuse_both_modes(tmp_path):
    net = nk.Network.from_networkx(nx.davis_southern_women_graph())
    nk.save(net.subgraph(net.ids[1:]), tmp_path / "davis.netkit")
    for analysis in (
        lambda: nk.dependence_test(nk.load(tmp_path / "davis.netkit"), "bipartite"),
        lambda: nk.homophily_influence_test(nk.Panel([net, net])),
        lambda: nk.estimate_influence(nk.Activity(net, *[np.ones((32, 2))] * 2)),
    ):
        with pytest.raises(nk.DataError, match="these data are two-mode"):
            analysis()


def test_a_table_of_people_is_not_read_as_ties(write):
    with pytest.raises(nk.DataError, match="do not settle"):
        nk.read_network(write("people.csv", "id,age,sex\n1,12,1\n2,13,2\n3,12,1\n4,14,2\n"))
    assert nk.read_network(write("bosses.csv", "id,boss\n1,12\n2,13\n3,12\n")).n_ties == 3
