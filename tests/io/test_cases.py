"""Small invented files, each in the layout of real ones that were once misread or refused."""

import json
from pathlib import Path

import pandas as pd
import pytest
from support import command, noted, tie_set

import netkit as nk
from netkit.core.base.notes import warnings_in

CASES = Path(__file__).with_name("cases")
ADD_HEALTH_CODES = [77777777, 88888888, 99999999]


def read(name, nodes=None, **options):
    return nk.read_network(CASES / name, nodes=nodes and CASES / nodes, **options)


def panel(name, nodes=None, **options):
    return nk.read_panel(CASES / name, nodes=nodes and CASES / nodes, **options)


def arcs(text):
    return {tuple(pair.split(">")) for pair in text.split()}


@pytest.mark.parametrize(
    ("name", "options", "n_nodes", "ties"),
    [
        ("matrix_id_labels.csv", {}, 4, "id1>id3 id1>id4 id2>id1 id2>id4 id3>id2 id4>id3"),
        ("all_pairs.csv", {}, 3, "a>b c>a"),
        ("nominations_infix.csv", {"missing": ADD_HEALTH_CODES}, 4,
         "101>102 101>103 102>101 102>104 103>104 104>101 104>102 104>103"),
        ("node_link.json", {}, 4, "a>b a>c b>a b>c d>a"),
        ("ragged_list.txt", {}, 6, "1>2 1>3 1>4 1>5 2>1 3>1 3>4 4>1 4>2 4>5 6>1 6>2 6>3 6>4 6>5"),
        ("roster_ticks.csv", {}, 4, "1>2 1>3 2>1 3>1 3>4 4>2"),
        ("roster_checkboxes.csv", {}, 4, "1>2 1>3 2>1 3>1 3>4 4>2"),
        ("three_header_rows.csv", {}, 3, "a>b a>c b>a c>a c>b"),
        ("form_multi_select.csv", {}, 4, "Ann>Bo Ann>Cy Bo>Ann Cy>Ann Cy>Di Di>Ann Di>Bo Di>Cy"),
        ("ids_within_school.csv", {}, 5, "N:1>N:2 N:1>N:3 N:2>N:1 N:3>N:1 S:1>S:2 S:2>S:1"),
        ("matrix_V_columns.csv", {}, 4, "1>2 1>3 2>1 3>2 3>4 4>3"),
        ("matrix_V_columns.rds", {}, 4, "1>2 1>3 2>1 3>2 3>4 4>3"),
        ("r_write_table.txt", {}, 3, "a>b b>a c>a"),
        ("ratings_1_best.dat", {"tie_values": [1, 2, 3], "missing": 6}, 4, "1>2 2>1 3>1 4>3"),
        ("out.directed", {}, 5, "1>2 1>3 2>3 4>1 5>4"),
        ("commented_header_edges.csv", {}, 4, "0>1 1>2 2>3 3>0"),
    ],
)  # fmt: skip
def test_ties(name, options, n_nodes, ties):
    net = read(name, **options)
    assert (net.n_nodes, tie_set(net), net.directed) == (n_nodes, arcs(ties), True)
    assert warnings_in(net.notes) == []


@pytest.mark.parametrize("name", ["matrix_id_labels.csv", "matrix_contact_labels.csv"])
def test_a_matrix_as_a_file_and_as_a_frame(name):
    net, frame = read(name), pd.read_csv(CASES / name, index_col=0)
    assert (net.n_nodes, net.n_ties) == (4, 6)
    assert tie_set(nk.read_network(frame)) == tie_set(net)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("contacts_t_i_j.dat", "source=2, target=3: an edge list, 3 nodes and 3 ties"),
        ("nominations_infix.csv", r"missing=\[99999999, 77777777, 88888888\]"),
        ("two_mode_matrix.csv", "two-mode: 9 memberships of 6 rows .* in 3 columns"),
        ("out.two_mode", "two-mode: 6 memberships of 3 rows .* in 3 columns"),
        ("egos.csv", r"egos’ alters.*id_column=\['egoID', 'id'\]"),
        ("toy.gdf", "GDF"),
        ("toy.dot", "DOT"),
        ("nominations_two_waves.csv", r"nominations='friend\{wave\}\{rank\}'"),
        ("edge_wave.graphml", "2 waves.*read_panel"),
        ("intervals.net", "2 waves.*read_panel"),
    ],
)
def test_stops(name, message):
    with pytest.raises(nk.DataError, match=message):
        read(name)


def test_the_options_that_the_stops_name():
    contacts = read("contacts_t_i_j.dat", source=2, target=3)
    assert (list(contacts.ids), contacts.n_ties) == (["101", "102", "103"], 3)
    alters = read("egos.csv", id_column=["egoID", "id"])
    assert (alters.n_nodes, alters.n_ties, alters.design.groups) == (6, 4, "egoID")
    assert read("egos.csv", where={"egoID": 2}).n_ties == 2
    waves = panel("nominations_two_waves.csv", nominations="friend{wave}{rank}").waves
    assert [*map(tie_set, waves)] == [arcs("a>b a>c b>a c>a d>c"), arcs("a>d b>c c>b c>d d>a")]
    assert read("edge_wave.graphml", merge=True).n_ties == 3
    assert tie_set(read("intervals.net", part="network[2]")) == arcs("a>b b>c")


def test_two_mode_data_on_request():
    both = read("two_mode_matrix.csv", two_mode="keep")
    assert (both.n_nodes, both.n_ties, both.n_impossible) == (9, 9, 15 + 3)
    clubs = read("two_mode_matrix.csv", two_mode="columns")
    assert (list(clubs.ids), clubs.n_ties) == (["chess", "choir", "rugby"], 3)
    people = read("out.two_mode", two_mode="rows")
    assert (list(people.ids), people.n_ties, people.directed) == (["1", "2", "3"], 3, False)


def test_a_surveys_attributes_and_groups():
    assert read("roster_ticks.csv").nodes.to_dict("list") == {"age": [30, 41, 29, 35]}
    assert read("roster_checkboxes.csv").nodes.to_dict("list") == {"age": [12, 13, 12, 12]}
    net = read("ids_within_school.csv", id_column=["school", "id"])
    assert (net.n_nodes, net.n_ties, net.design.groups, net.n_impossible) == (5, 6, "school", 12)


def test_r_arrays_and_vectors():
    waves = panel("array_waves.rda", part="Y", node_part="mood").waves
    assert [wave.n_ties for wave in waves] == [6, 6]
    assert [wave.nodes["mood"].tolist() for wave in waves] == [[0, 2, 4, 6], [1, 3, 5, 7]]
    assert list(panel("array_waves.rda").waves[0].nodes) == ["mood", "age"]
    for ties in ("ratings_1_best.dat", "matrix_V_columns.rds", "matrix_id_labels.csv"):
        people = read(ties, "vectors.rda").nodes
        assert people.to_dict("list") == {"age": [12, 13, 12, 14], "sex": [1, 2, 2, 1]}


def test_a_missing_rating_is_unobserved():
    net = read("ratings_1_best.dat", tie_values=[1, 2, 3], missing=6)
    assert (net.n_unobserved, net.n_impossible, net.weights) == (1, 0, None)


def test_three_columns_are_not_three_of_four_waves():
    waves = [CASES / "ratings_1_best.dat"] * 4
    last = nk.read_panel(waves, nodes=CASES / "three_covariates.dat").waves[3]
    assert last.nodes.to_numpy().tolist() == [[1, 3, 1], [1, 4, 2], [2, 2, 1], [2, 3, 2]]


@pytest.mark.parametrize("name", ["edge_wave.graphml", "intervals.net"])
def test_waves_in_one_file(name):
    assert [*map(tie_set, panel(name).waves)] == [arcs("a>b b>a"), arcs("a>b b>c")]
    shown = json.loads(command("inspect", CASES / name, "--json").output)
    assert shown["n_ties"] == [2, 2]


def test_node_tables_with_a_commented_header_or_none():
    net = read("commented_header_edges.csv", "commented_header_nodes.csv")
    assert net.nodes["name"].tolist() == ["Ann", "Bo", "Cy", "Di"] and "gender" in net.nodes
    assert sorted(net.weights.data) == [1, 2, 4, 5]
    people = read("ties_numbered.csv", "nodes_no_header.txt").nodes
    assert people.to_numpy().tolist() == [["1A", "F"], ["1A", "M"], ["2B", "F"], ["2B", "M"]]
    assert list(read("ratings_1_best.dat", "labels_only.csv").ids) == list("wxyz")


def test_a_log_with_ratings_and_no_header():
    log = nk.read_activity(CASES / "ties_numbered.csv", CASES / "log_no_header.data")
    assert (log.before.sum(), log.after.sum()) == (2, 2)
    assert list(log.items[log.before.nonzero()[1]]) == ["377", "51"]


def test_thousands_and_labels_that_differ_in_case():
    net = read("ties.csv", "nodes_thousands.csv")
    assert net.nodes["income"].tolist() == [1200.5, 2500, 980, 3100]
    assert noted(net, "'Sales' and 'sales'")


def test_waves_called_by_seasons_prefixes_and_terms():
    seasons = panel("waves_seasons.csv", directed=True).waves
    assert [*map(tie_set, seasons)] == [arcs("a>b"), arcs("a>c c>a"), arcs("b>c")]
    later = panel("panel.csv", "wide_prefix.csv").waves[1].nodes
    assert later.to_dict("list") == {"mood": [0, 0, 1], "smoke": [4, 2, 1], "drink": [1, 0, 0]}
    for options in ({}, {"wave": "term"}):
        waves = panel("panel.csv", "long_nodes.csv", **options).waves
        assert [wave.nodes["mood"].tolist() for wave in waves] == [[3, 2, 1], [4, 2, 2]]
