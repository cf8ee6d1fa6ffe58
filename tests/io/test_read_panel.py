import pandas as pd
import pytest
from support import noted, tie_set

import netkit as nk
from netkit.reports.data_source import open_data

EXPECTED = [{("a", "b"), ("b", "a"), ("b", "c")}, {("c", "a")}]
WIDE = "id,sex,mood_1,mood_2,item3,item7\nc,f,3,6,0,0\nb,m,2,5,0,0\na,f,1,4,0,0\n"
LONG = "wave,id,mood\n2,a,4\n2,b,5\n2,c,6\n1,c,3\n1,a,1\n1,b,2\n"


@pytest.fixture
def files(write):
    return [write("w1.csv", "from,to\na,b\nb,a\nb,c\n"), write("w2.csv", "from,to\nc,a\n")]


@pytest.mark.parametrize("people", [WIDE, WIDE.replace("_", ".w"), LONG])
@pytest.mark.parametrize("one_file", [False, True])
def test_every_layout_gives_the_same_panel(write, files, people, one_file):
    long = write("ties.csv", "from,to,wave\nc,a,10\na,b,9\nb,a,9\nb,c,9\n")
    panel = open_data(long if one_file else files, write("people.csv", people))
    assert [tie_set(wave) for wave in panel.waves] == EXPECTED and panel.directed
    assert [wave.nodes["mood"][list("abc")].tolist() for wave in panel.waves] == [
        [1, 2, 3],
        [4, 5, 6],
    ]
    assert panel.waves[1].nonmembers.empty and ("item7" in panel.waves[0].nodes) == (people != LONG)


def test_matrices_in_another_order_with_other_people(write):
    first = write("w1.csv", ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,0,0\n")
    second = write("w2.csv", ",d,c,a\nd,0,0,0\nc,0,0,1\na,0,0,0\n")
    panel = nk.read_panel([first, second])
    assert [tie_set(wave) for wave in panel.waves] == EXPECTED
    assert [list(wave.nonmembers) for wave in panel.waves] == [["d"], ["b"]]


def test_a_long_node_table_says_who_was_there(write, files):
    panel = nk.read_panel(files, nodes=write("people.csv", LONG.replace("2,b,5\n", "")))
    assert list(panel.waves[1].nonmembers) == ["b"] and noted(panel, "not there at the time")


def test_memberships(files):
    groups = pd.DataFrame({"wave": [1, 2, 2], "group": ["chess"] * 3, "person": ["a", "a", "c"]})
    rows = nk.read_panel(files, memberships=groups).memberships.to_numpy().tolist()
    assert rows == [["a", "chess", 1], ["a", "chess", 2], ["c", "chess", 2]]


def test_errors(write, files):
    with pytest.raises(nk.DataError, match="no column of waves"):
        nk.read_panel(files[0])
    with pytest.raises(nk.DataError, match="appears again"):
        nk.read_panel(files, nodes=write("people.csv", LONG + "1,b,9\n"))
    with pytest.raises(nk.DataError, match="wave '3'"):
        nk.read_panel(files, nodes=write("people.csv", LONG + "3,b,9\n"))
    with pytest.raises(nk.DataError, match="did you mean 'directed'"):
        nk.read_panel(files, direct=True)
