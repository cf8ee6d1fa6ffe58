import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from support import noted, tie_set

import netkit as nk
from netkit.cli import main

CODED = "0 1 9 10\n11 0 0 10\n0 0 0 10\n10 10 10 0"
SHEET = "Student ID,sex,Friend 1,Friend 2\n1,f,2,3\n2,m,1,0\n3,f,,\n4,m,-99,-99\n5,m,7,"


def test_codes_apply_only_when_named(write):
    path = write("w.dat", CODED)
    plain = nk.read_network(path, shape="matrix")
    assert plain.n_ties == 9 and noted(plain, "9, 10 and 11 look like codes")
    net = nk.read_network(path, codes="RSiena")
    assert tie_set(net) == {("1", "2"), ("2", "1")} and net.weights is None
    assert (net.n_unobserved, net.n_impossible, list(net.nonmembers)) == (1, 6, ["4"])
    assert noted(net, "empty row as naming nobody: '3'")


def test_ordinary_weights_are_not_called_codes():
    ties = pd.DataFrame({"from": range(11), "to": range(1, 12), "weight": range(1, 12)})
    assert not noted(nk.read_network(ties), "codes")


def test_codes_are_read_before_repeats_are_summed_and_the_threshold_after(write):
    path = write("t.csv", "from,to,weight\na,b,2\na,b,2\na,b,-99\nb,c,3\nc,a,?\nb,a,5")
    net = nk.read_network(path, missing=[-99, "?"], threshold=4)
    assert net.weights.toarray().tolist() == [[0, 4, 0], [5, 0, 0], [0, 0, 0]]
    assert net.n_unobserved == 1 and noted(net, "1 listed tie below the threshold 4")


def test_tie_codes_leave_attributes_alone_and_node_codes_are_by_column(write):
    people = write("p.csv", "id,age,mood,pay\na,9,9,-99\nb,8,1,refused\nc,9,2,30")
    ties = write("t.csv", "from,to\na,b\nb,c")
    assert noted(
        nk.read_network(ties, nodes=people, codes="rsiena"), "In 'mood', 9 looks like a code"
    )
    net = nk.read_network(ties, nodes=people, node_missing={"mood": 9, "pay": [-99, "refused"]})
    expected = [[9, np.nan, np.nan], [8, 1, np.nan], [9, 2, 30]]
    np.testing.assert_array_equal(net.nodes.to_numpy(float), expected)


@pytest.mark.parametrize("who", [["c"], "c", "absent", "answered=no"])
def test_a_nonrespondent_has_not_said_no(write, who):
    people = write("p.csv", "id,absent,answered\na,0,yes\nb,0,yes\nc,1,No")
    ties = write("t.csv", "from,to\na,b\nb,a\nb,c")
    net = nk.read_network(ties, nodes=people, nonrespondents=who)
    assert (list(net.nonrespondents), net.n_unobserved, net.n_ties) == (["c"], 2, 3)


def test_nonrespondents_by_wave(write):
    ties = write("t.csv", "from,to,wave\na,b,1\nb,c,1\na,b,2")
    panel = nk.read_panel(ties, directed=True, nonrespondents={2: ["b"]})
    assert [list(wave.nonrespondents) for wave in panel.waves] == [[], ["b"]]


def test_ids_that_look_alike_are_kept_apart_and_reported(write):
    net = nk.read_network(write("t.csv", "from,to\nAnn Lee,007\nann  lee,7\nBo,100000"))
    assert net.n_nodes == 6 and noted(net, "'007', '7', 'Ann Lee' and 'ann  lee'")


@pytest.mark.parametrize("odd", ["007", "+7", "7.0", "1e5", "-0", "NA", str(2**70)])
def test_an_odd_id_far_down_a_list_of_numbers_keeps_its_spelling(write, odd):
    rows = [f"{i},{i + 1}" for i in range(500)]
    net = nk.read_network(write("t.csv", "\n".join(["from,to", *rows, f"{odd},1"])), directed=True)
    assert list(net.ids) == [*map(str, range(501)), odd] and net.n_ties == 501


def test_a_nomination_sheet(write):
    net = nk.read_network(write("s.csv", SHEET), missing=-99)
    assert tie_set(net) == {("1", "2"), ("1", "3"), ("2", "1"), ("5", "7")} and net.directed
    assert list(net.nonrespondents) == ["4", "7"] and list(net.nodes) == ["sex"]
    assert noted(net, "naming nobody: '3'")


def test_a_sheet_with_unusual_names_is_not_taken_for_an_edge_list(write):
    path = write("s.csv", "who,q1,q2\na,b,c\nb,a,\nc,b,\nd,a,b")
    assert nk.read_network(path).n_ties == nk.read_network(path, nominations="q").n_ties == 6


def test_two_questions_on_one_sheet_need_a_choice(write):
    path = write("s.csv", "id,friend1,friend2,advice1,advice2\na,b,,c,\nb,a,,,\nc,,,,")
    with pytest.raises(nk.DataError, match="nominations="):
        nk.read_network(path)
    assert tie_set(nk.read_network(path, nominations="advice")) == {("a", "c")}


def test_a_long_nomination_sheet_is_a_panel(write):
    text = "id,wave,mood,friend1,friend2\na,1,3,b,c\nb,1,2,a,\nc,1,1,a,\nb,2,5,c,\nc,2,4,,"
    later = nk.read_panel(write("s.csv", text)).waves[1]
    assert tie_set(later) == {("b", "c")} and list(later.nonmembers) == ["a"]
    assert later.nodes["mood"].dropna().to_dict() == {"b": 5, "c": 4}


def test_rsiena_style_files_without_any_labels(write):
    waves = [write(f"w{i}.dat", "0 1 0\n0 0 1\n9 9 0") for i in (1, 2)]
    panel = nk.read_panel(waves, nodes=write("alcohol.dat", "1 2\n3 4\n5 5"), codes="rsiena")
    assert panel.waves[1].nodes["alcohol"].tolist() == [2, 4, 5]
    assert list(panel.waves[0].nonrespondents) == ["3"]


def test_the_command_takes_the_same_options(write):
    arguments = ["--missing", "-99", "--nonrespondents", "3", "--node-missing", "sex=m", "--json"]
    shown = CliRunner().invoke(main, ["inspect", str(write("s.csv", SHEET)), *arguments])
    found = json.loads(shown.output)
    assert found["n_ties"] == 4 and found["attributes"]["sex"]["missing"] == pytest.approx(4 / 6)
    assert "Took 1 node as non-respondents: '3'." in found["notes"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"missing": 10, "codes": "rsiena"}, "two meanings"),
        ({"missing": 0}, "cannot be a code"),
        ({"threshold": -1}, "above 0"),
        ({"nonrespondents": ["x"]}, "neither ids nor a column"),
        ({"node_missing": {"sx": 9}}, "no attribute 'sx'"),
        ({"part": "friends"}, "no part 'friends'"),
    ],
)
def test_bad_options(write, options, message):
    with pytest.raises(nk.DataError, match=message):
        nk.read_network(write("s.csv", SHEET), **options)


@pytest.mark.parametrize(
    "odd", ["李雷", "user499 ", "a" * 15, "a" * 16, "a" * 17, "é" * 8, "a" * 99]
)
def test_long_text_far_down_a_list_is_not_cut(write, odd):
    rows = [f"user{i},user{i + 1}" for i in range(500)]
    net = nk.read_network(
        write("t.csv", "\n".join(["from,to", *rows, f"{odd},user0"])), directed=True
    )
    assert tie_set(net) == {*(tuple(row.split(",")) for row in rows), (odd.strip(), "user0")}
