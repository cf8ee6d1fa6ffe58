import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import noted, random_network, tie_set

import netkit as nk

TIES = "from,to\nAnn,Bo\nBo,Ann\nBo,Zoë\n"
EXPECTED = {("Ann", "Bo"), ("Bo", "Ann"), ("Bo", "Zoë")}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TIES, "utf-8"),
        (TIES, "utf-8-sig"),
        (TIES, "cp1252"),
        (TIES.replace(",", "\t"), "utf-16"),
        (TIES.replace(",", ";").replace("\n", "\r\n"), "utf-8"),
        (TIES.replace(",", "  ").replace("\n", "\r"), "utf-8"),
        (TIES.replace(",", " , "), "utf-8"),
        ("Friends in class 3\n\n" + TIES + ",\n\n", "utf-8"),
        ("# a comment, with a comma\n" + TIES, "utf-8"),
        ("sep=;\n" + TIES.replace(",", ";"), "utf-8"),
        (TIES.removeprefix("from,to\n"), "utf-8"),
        (TIES.replace("from,to", "pupil,friend"), "utf-8"),
        ("Target ,note, SOURCE\nBo,x,Ann\nAnn,y,Bo\nZoë,z,Bo\n", "utf-8"),
        ('"","a","b"\n"1","Ann","Bo"\n"2","Bo","Ann"\n"3","Bo","Zoë"\n', "utf-8"),
        (",Ann,Bo,Zoë\nAnn,0,1,0\nBo,1,0,1\nZoë,0,0,0\n", "utf-8"),
        ("id,Zoë,Ann,Bo\nAnn,0,-,1\nBo,1,1,-\nZoë,-,0,0\n", "utf-8"),
        ("Ann Bo Zoë\nAnn 0 1 0\nBo 1 0 1\nZoë 0 0 0\n", "utf-8"),
        ("Ann,Bo,Zoë\n0,1,0\n1,0,1\n0,0,0\n", "utf-8"),
        (",Ann,Bo,Zoë\nAnn,,1,\nBo,1,,1\nZoë,,,\n", "utf-8"),
    ],
)
def test_many_spellings_of_one_network(write, text, encoding):
    net = nk.read_network(write("ties.csv", text, encoding))
    assert tie_set(net) == EXPECTED
    assert (net.n_nodes, net.directed, net.n_unobserved) == (3, True, 0)


def test_ids_stay_text_and_isolates_survive(write):
    ties = write("ties.csv", "from,to\n007,7\nNA,nan\n1e5,100000\nalone,\n")
    people = write("people.csv", "age,id\n1,7\n2,007\n3,NA\n4,extra\n")
    net = nk.read_network(ties, nodes=people)
    assert list(net.ids) == ["7", "007", "NA", "extra", "nan", "1e5", "100000", "alone"]
    assert net.nodes["age"].tolist()[:4] == [1, 2, 3, 4] and net.n_ties == 3
    assert noted(net, "only in the node table") and noted(net, "missing from the node table")


def test_float_ids_match_whole_ones(write):
    ties = pd.DataFrame({"from": [1, 2, 3], "to": [2, np.nan, 1]})
    people = pd.DataFrame({"age": [30, 20, 10]}, index=[3, 2, 1])
    for source in (ties, write("ties.csv", ties.to_csv(index=False))):
        net = nk.read_network(source, nodes=people, directed=True)
        assert tie_set(net) == {("1", "2"), ("3", "1")}
        assert net.nodes["age"].to_dict() == {"3": 30, "2": 20, "1": 10}


def test_a_frames_row_numbers_can_be_the_ids():
    ties = pd.DataFrame({"from": [0, 1], "to": [1, 2]})
    net = nk.read_network(ties, nodes=pd.DataFrame({"rank": [2, 0, 1]}))
    assert net.nodes["rank"].to_dict() == {"0": 2, "1": 0, "2": 1}


@pytest.mark.parametrize(
    ("rows", "directed", "n_ties"),
    [("a,b\nb,c", False, 2), ("a,b\nb,a", False, 1), ("a,b\nb,a\nb,c", True, 3)],
)
def test_inferred_direction_is_stated(write, rows, directed, n_ties):
    net = nk.read_network(write("ties.csv", f"from,to\n{rows}"))
    assert (net.directed, net.n_ties) == (directed, n_ties)
    assert noted(net, f"Taken as {'' if directed else 'un'}directed")


def test_weights_repeats_and_gaps(write):
    text = "from;to;weight\na;b;1,5\na;b;2\nb;c;0\nc;a;NA\nc;c;1\n"
    net = nk.read_network(write("ties.csv", text), directed=True)
    assert net.weights.toarray().tolist() == [[0, 3.5, 0], [0, 0, 0], [0, 0, 0]]
    assert net.unobserved[2, 0] and net.n_unobserved == 1
    assert all(noted(net, words) for words in ("1 repeated tie", "weight 0", "1 self-tie"))


def test_matrix_labels_that_r_rewrote(write):
    text = ",X1,Ann.Lee,Bo\n1,0,1,0\nAnn Lee,0,0,0\nBo,NA,NA,NA\n"
    net = nk.read_network(write("ties.csv", text))
    assert tie_set(net) == {("1", "Ann Lee")} and list(net.nonrespondents) == ["Bo"]


def test_a_bare_matrix_meets_its_node_table_by_position(write):
    ties = write("ties.dat", " 0 1 0\n 0 0 0\n 0 0 0\n")
    net = nk.read_network(ties, nodes=write("people.csv", "name,age\nx,1\ny,2\nz,3\n"))
    assert tie_set(net) == {("x", "y")} and noted(net, "in order")
    unnamed = nk.read_network(ties, nodes=write("people.csv", "age\n13\n11\n12\n"))
    assert unnamed.nodes["age"].to_dict() == {"1": 13, "2": 11, "3": 12}


def test_attribute_types(write):
    people = (
        "id,age,zip,faith,office,height\na,1,01234,None,1,1.5\nb,NA,99999,NA,2,tall\nc,3,,x,1,2\n"
    )
    net = nk.read_network(
        write("t.csv", "from,to\na,b"), nodes=write("p.csv", people), categorical="office"
    )
    assert net.nodes["age"].isna().tolist() == [False, True, False]
    assert net.nodes.loc["a", ["zip", "faith", "office"]].tolist() == ["01234", "None", "1"]
    assert noted(net, "holds 'tall'") and noted(net, "took 'NA' as missing")


def test_a_graph_with_a_node_table():
    people = pd.DataFrame({"id": [3, 1, 0], "age": [30, 10, 0]})
    net = nk.read_network(nx.path_graph(3), nodes=people)
    assert net.n_ties == 2 and net.nodes["age"].dropna().to_dict() == {"0": 0, "1": 10, "3": 30}


@given(st.integers(4, 12), st.booleans(), st.integers(0, 999), st.sampled_from(",;\t"))
def test_round_trips(tmp_path, n, directed, seed, separator):
    net = random_network(n, 0.4, directed=directed, seed=seed)
    net.nodes.to_csv(tmp_path / "people.csv", sep=separator)
    edges = pd.DataFrame(sorted(tie_set(net)), columns=["source", "target"])
    matrix = pd.DataFrame(net.adjacency.toarray(), net.ids, net.ids)
    edges.to_csv(tmp_path / "edges.csv", sep=separator, index=False)
    matrix.iloc[::-1].to_csv(tmp_path / "matrix.csv", sep=separator)
    for ties in (edges, matrix, tmp_path / "edges.csv", tmp_path / "matrix.csv"):
        back = nk.read_network(ties, nodes=tmp_path / "people.csv", directed=directed)
        assert tie_set(back) == tie_set(net) and back.n_ties == net.n_ties
        assert back.nodes.astype(object).equals(net.nodes.astype(object))


@pytest.mark.parametrize(
    ("ties", "people", "message"),
    [
        ("", None, "is empty"),
        ("from,to\n", None, "no ties"),
        ("a\nb\n", None, "one column"),
        ("from,to,weight\na,b,1\nb,c,2\nc,d,lots\n", None, "row 4: the weight 'lots'"),
        ("from,to\na,b\nLee, Ann,c\n", None, "row 3 has more cells"),
        ('from,to\n"a,b\nc,d\n', None, "never closed"),
        ("1,2,1\n2,3,1\n3,1,2\n", None, "matrix or an edge list"),
        (",a,b,c\na,0,1,0\nb,0,0,?\nc,0,0,0\n", None, "row 3 holds '\\?'"),
        (",a,b,d\na,0,1,0\nb,0,0,1\nc,0,0,0\n", None, "differ in 'c' and 'd'"),
        ("0 1 0 0 0 0 0 1\n" * 5, None, "a row and a column for every node"),
        ("from,to,wave\na,b,1\na,b,2\n", None, "2 waves"),
        ("from,to\na,b\n", "id,x\na,1\nb,2\na,3\n", "'a' appears again in people.csv, row 4"),
        ("from,to\na,b\n", "id,x\nc,1\nd,2\n", "No column of people.csv"),
        ("from,to\na,b\n", "id,x,x\na,1,2\nb,1,2\n", "two columns 'x'"),
    ],
)
def test_bad_files_name_the_place_and_cause(write, ties, people, message):
    with pytest.raises(nk.DataError, match=message):
        nk.read_network(write("ties.csv", ties), nodes=people and write("people.csv", people))
