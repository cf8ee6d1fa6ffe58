import gzip

import networkx as nx
import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
from published_files import find
from scipy import sparse
from scipy.io import mmwrite
from support import noted, tie_set, unavailable, workbook

import netkit as nk

TRIANGLE = {("a", "b"), ("b", "a"), ("b", "c")}
EDGES = pd.DataFrame(sorted(TRIANGLE), columns=["from", "to"])
PEOPLE = pd.DataFrame({"id": ["c", "b", "a", "d"], "age": [3, 2, 1, 4]})


def published(name):
    return find(name) or unavailable(f"{name} is not at hand; make datasets downloads it")


@pytest.mark.parametrize(
    ("name", "options", "size", "remark"),
    [
        ("s50_d1.net", {}, (50, 117, True), "9, 10 and 11 look like codes"),
        ("s50_d1.net", {"codes": "rsiena"}, (50, 113, True), "2 ties as impossible"),
        ("Campnet.paj", {}, (18, 16 + 2 * 28 - 9, True), "Merged 9 repeated ties"),
        ("Freeman_EIES_networks_32actors.dl", {"part": "TIME_1"}, (32, 650, True), "TIME_2"),
        ("Freeman_EIES_networks_32actors.dl", {"part": "time_2"}, (32, 759, True), "TIME_1"),
        ("Freeman_EIES_networks_32actors.dl", {"part": 3}, (32, 440, True), "20 self-ties"),
        ("Les Miserables.gexf", {}, (77, 254, False), "weights from 1 to 31"),
        ("airlines.graphml", {}, (235, 1297, False), "Merged 804 repeated ties"),
        ("football.gml", {}, (115, 613, False), None),
        ("student-reported-friends.xlsx", {}, (27, 203, True), None),
    ],
)
def test_published_files_give_their_counts(name, options, size, remark):
    net = nk.read_network(published(f"formats/{name}"), **options)
    assert (net.n_nodes, net.n_ties, net.directed) == size
    assert remark is None or noted(net, remark)


def test_several_relations_are_listed_for_the_user_to_choose():
    path = published("formats/Freeman_EIES_networks_32actors.dl")
    for read in (nk.read_network, nk.read_panel):
        with pytest.raises(nk.DataError, match=r"TIME_1.*TIME_2.*NUMBER_OF_MESSAGES.*part="):
            read(path)
    panel = nk.read_panel(path, part=["TIME_1", "TIME_2"])
    assert [wave.n_ties for wave in panel.waves] == [650, 759]


def test_r_graphs_and_matrices():
    families = nk.read_network(published("florentine/florentine.RData"), part="flomarriage")
    assert (families.n_nodes, families.n_ties, families.nodes.loc["Medici", "wealth"]) == (
        16,
        20,
        103,
    )
    monks = nk.read_network(published("sampson/sampson.RData"), part="samplike")
    assert (monks.n_nodes, monks.n_ties, monks.directed) == (18, 88, True)
    cell = nk.read_network(published("november17/covert_1.rda"), part="covert_1$3")
    assert (cell.n_nodes, cell.n_ties, cell.directed) == (18, 46, False)
    waves = [f"friendship.{wave}" for wave in (1, 2, 3)]
    pupils = nk.read_panel(
        published("glasgow/Glasgow-friendship.RData"), part=waves, codes="rsiena"
    )
    assert pupils.n_nodes == 160 and len(pupils.waves[0].nonmembers) > 0


def test_r_data_frames_and_bare_matrices(tmp_path):
    rdata.write_rda(tmp_path / "study.rda", {"ties": EDGES, "people": PEOPLE})
    net = nk.read_network(tmp_path / "study.rda")
    assert tie_set(net) == TRIANGLE and net.nodes.loc["d", "age"] == 4
    rdata.write_rds(tmp_path / "m.rds", np.array([[0, 1, np.nan], [0, 0, 1], [0, 0, 0.0]]))
    net = nk.read_network(tmp_path / "m.rds")
    assert tie_set(net) == {("1", "2"), ("2", "3")} and net.unobserved[0, 2]


@pytest.mark.parametrize(
    "text",
    [
        '*Vertices 4\n1 "a"\n2 "b" 0.1 0.2\n3 c\n4 d\n\n*Arcs\n1 2\n*Arcs\n2 1 1 c Red\n2 3 c Blue',
        "% made by hand\n*vertices 4\n1 a\n2 b\n3 c\n4 d\n*arcs\n2 3\n*edges\n1 2",
        "*Vertices 4\n1 a\n2 b\n3 c\n4 d\n*Arcslist\n1 2\n2 1 3\n4",
        "*Vertices 4\n1 a\n2 b\n3 c\n4 d\n*Matrix\n0 1 0 0\n1 0 1 0\n0 0 0 0\n0 0 0 0",
        "DL N=4\nlabels:\na,b,c,d\ndata:\n0 1 0\n0 1 0 1\n0 0 0 0 0 0\n0 0 0",
        "dl n 4 format = fullmatrix diagonal absent\n"
        "labels:\na b c d\ndata:\n1 0 0 1 1 0 0 0 0 0 "
        "0 0",
        "dl n=4 labels embedded\ndata:\nb a c d\na 1 0 0 0\nb 0 1 1 0\nc 0 0 0 0\nd 0 0 0 0",
        "dl n=4 format=edgelist1\nlabels embedded:\ndata:\na b\nb a 1\nb c\nd",
        'dl n=4\nlabels:\n"a" "b" "c" "d"\nformat = nodelist1\ndata:\n1 2\n2 1 3',
        'graph [ directed 1\n'
        + "".join(f'node [ id {i} label "{c}" ]\n' for i, c in enumerate("abcd"))
        + "".join(f"edge [ source {u} target {v} ]\n" for u, v in ("01", "10", "12", "12")) + "]",
        '<graphml><graph edgedefault="directed">' + "".join(f'<node id="{c}"/>' for c in "abcd")
        + '<edge source="a" target="b" directed="false"/><edge source="b" target="c"/>'
        "</graph></graphml>",
        '<gexf><graph defaultedgetype="directed"><nodes>'
        + "".join(f'<node id="{c}"/>' for c in "abcd")
        + '</nodes><edges><edge source="a" target="b" type="mutual"/><edge source="b" target="c"/>'
        "</edges></graph></gexf>",
        "Source,Target,Type,Id,Label,Weight\na,b,Undirected,0,,1\nb,c,Directed,1,,1\nd,,Directed,,,",
        "id,friend1,friend2\na,b,\nb,a,c\nc,,\nd,NA,NA",
    ],
)  # fmt: skip
@pytest.mark.parametrize("saved", ["plain", "utf-16", "crlf", "gzip"])
def test_every_text_format_gives_the_same_network(write, text, saved):
    raw = {
        "plain": text.encode(),
        "utf-16": text.encode("utf-16"),
        "crlf": text.replace("\n", "\r\n").encode("utf-8-sig"),
        "gzip": gzip.compress(text.encode()),
    }[saved]
    net = nk.read_network(write("ties.txt", raw))
    assert (tie_set(net), list(net.ids), net.weights) == (TRIANGLE, list("abcd"), None)


def test_a_pajek_partition_is_an_attribute_and_relations_stay_apart(write):
    text = (
        '*Network n\n*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "avoids"\n2 3\n3 1\n'
        "*Partition sex.clu\n*Vertices 3\n1\n2\n2\n*Vector age\n*Vertices 3\n11.5\n12\n13"
    )
    net = nk.read_network(write("p.paj", text), part="avoids")
    assert tie_set(net) == {("2", "3"), ("3", "1")}
    assert net.nodes.to_dict("list") == {"sex": ["1", "2", "2"], "age": [11.5, 12, 13]}


def test_a_dl_half_matrix_is_mirrored(write):
    net = nk.read_network(write("h.dl", "dl n=3 format=lowerhalf diagonal=absent data: 2 0 3"))
    assert net.weights.toarray().tolist() == [[0, 2, 0], [2, 0, 3], [0, 3, 0]]


@pytest.mark.parametrize("suffix", ["graphml", "gexf", "gml", "pajek"])
def test_files_that_networkx_writes(tmp_path, suffix):
    graph = nx.les_miserables_graph()
    getattr(nx, f"write_{suffix}")(graph, tmp_path / "graph")
    net = nk.read_network(tmp_path / "graph")
    np.testing.assert_array_equal(net.weights.toarray(), nx.to_numpy_array(graph, list(net.ids)))
    assert net.adjacency.sum() == 2 * 254 and not net.directed


def test_graphml_defaults_apply_and_labels_match_a_node_table(write):
    text = (
        '<graphml><key id="k" for="node" attr.name="year" attr.type="int"><default>7</default>'
        '</key><key id="l" for="node" attr.name="label"/><graph edgedefault="undirected">'
        '<node id="1"><data key="l">a</data></node>'
        '<node id="2"><data key="l">b</data><data key="k">8</data></node>'
        '<edge source="1" target="2"/></graph></graphml>'
    )
    net = nk.read_network(write("g.graphml", text), nodes=PEOPLE)
    assert net.nodes.loc[["a", "b"]].to_numpy().tolist() == [[7, 1], [8, 2]]


def test_matrix_market(tmp_path):
    matrix = np.array([[0, 2, 0], [2, 0, 0], [0, 0, 0]])
    mmwrite(tmp_path / "m.mtx", sparse.coo_array(matrix))
    net = nk.read_network(tmp_path / "m.mtx")
    assert (net.weights.toarray() == matrix).all() and not net.directed


@pytest.mark.parametrize("titles", [("Ties", "People"), ("Sheet1", "Sheet2")])
def test_a_workbook_of_ties_and_people(tmp_path, titles):
    sheets = dict(zip(titles, (EDGES, PEOPLE), strict=True))
    net = nk.read_network(workbook(tmp_path / "b.xlsx", sheets, startrow=2, startcol=1))
    assert tie_set(net) == TRIANGLE and net.nodes["age"].to_dict() == {
        "a": 1,
        "b": 2,
        "c": 3,
        "d": 4,
    }


def test_sheets_as_waves_come_in_order_of_time(tmp_path):
    path = workbook(tmp_path / "b.xlsx", {"wave 10": EDGES[:1], "wave 9": EDGES, "people": PEOPLE})
    assert [wave.n_ties for wave in nk.read_panel(path).waves] == [3, 1]
    with pytest.raises(nk.DataError, match="part="):
        nk.read_network(path)


@pytest.mark.parametrize("suffix", ["dta", "sav"])
def test_labelled_survey_tables(tmp_path, suffix):
    frame = pd.DataFrame({"id": [2.0, 1.0], "sex": [1, 2], "age": [np.nan, 12.0]})
    write = pyreadstat.write_dta if suffix == "dta" else pyreadstat.write_sav
    write(
        frame, str(tmp_path / f"p.{suffix}"), variable_value_labels={"sex": {1: "girl", 2: "boy"}}
    )
    net = nk.read_network(pd.DataFrame({"from": [1], "to": [2]}), nodes=tmp_path / f"p.{suffix}")
    assert net.nodes["sex"].to_dict() == {"1": "boy", "2": "girl"}
    assert not net.nodes["sex"].cat.ordered and net.nodes["age"].isna().tolist() == [True, False]


def test_igraph_graphs():
    import igraph

    graph = igraph.Graph([(0, 1), (1, 0), (1, 2)], directed=True, edge_attrs={"weight": [1, 2, 3]})
    graph.vs["name"], graph.vs["age"] = list("abc"), [1, 2, 3]
    net = nk.read_network(graph)
    assert tie_set(net) == TRIANGLE and net.weights.sum() == 6 and net.nodes.loc["c", "age"] == 3


def test_waves_of_graphs_are_aligned_by_id():
    first, second = nx.Graph([("a", "b"), ("b", "c")]), nx.Graph([("d", "b"), ("b", "a")])
    nx.set_node_attributes(second, {"a": 1, "b": 2, "d": 4}, "age")
    later = nk.read_panel([first, second]).waves[1]
    assert list(later.nonmembers) == ["c"] and later.nodes.loc["d", "age"] == 4


def test_invisible_differences_do_not_split_a_person(write):
    net = nk.read_network(write("t.csv", "from,to\nZo\xeb Li,b\nZoe\u0308\xa0Li,c"))
    assert list(net.ids) == ["Zo\xeb Li", "b", "c"] and noted(net, "usual form")


@pytest.mark.parametrize(
    "text",
    [
        "Pupils,,Answer\nfrom,to,weight\na,b,1\nb,a,1\nb,c,1",
        ",a,b,c,remarks\na,0,1,0,x\nb,1,0,1,y\nc,0,0,0,z",
        ",A,B,C\na,0,1,0\nb,1,0,1\nc,0,0,0",
        "friend2,friend1,id\n,b,a\nc,a,b\n,,c",
    ],
)
def test_untidy_headers(write, text):
    assert tie_set(nk.read_network(write("t.csv", text))) == TRIANGLE


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0 0 0 0 1\n1 0 1 0 0 0 0\n0 0 0 1 0 0 0",
        "0,1,0,0\n1,0,1,0\n0,0,0,1\n0,0,0,0\n1,0,0,1\n0,0,0,1",
    ],
)
def test_a_misshapen_matrix_is_not_taken_for_an_edge_list(write, text):
    with pytest.raises(nk.DataError, match="a row and a column for every node"):
        nk.read_network(write("t.csv", text))


def test_a_row_of_totals_is_pointed_out(write):
    assert noted(nk.read_network(write("t.csv", "from,to,weight\na,b,2\nTotal,,2")), "'Total'")


def test_repeats_in_formats_that_should_have_none(write):
    banner = "%%MatrixMarket matrix coordinate real general\n2 2 2\n"
    assert nk.read_network(write("m.mtx", banner + "1 2 1\n1 2 2")).weights[0, 1] == 3
    twins = write("t.dl", "dl n=2 labels: a a data: 0 1 0 0")
    with pytest.raises(nk.DataError, match="must be unique"):
        nk.read_panel([twins, twins])
