"""Cases in which attributes, waves or people could silently land in the wrong place."""

import pandas as pd
import pytest
from support import noted, tie_set, workbook

import netkit as nk

FIRST = pd.DataFrame({"from": list("abb"), "to": list("bac")})
SECOND = pd.DataFrame({"from": list("ac"), "to": list("ba")})


def long_table(waves, name="wave"):
    return pd.DataFrame([{"id": i, name: wave, "m": m} for wave, m in waves.items() for i in "abc"])


def moods(panel):
    return [wave.nodes["m"].max() for wave in panel.waves]


def test_waves_called_by_words_are_matched_by_name_and_never_by_row_order(tmp_path):
    people = long_table({"post": 2, "pre": 1})
    book = workbook(tmp_path / "b.xlsx", {"Pre": FIRST, "Post": SECOND})
    assert moods(nk.read_panel(book, nodes=people)) == [1, 2]
    with pytest.raises(nk.DataError, match="call the waves the same"):
        nk.read_panel([FIRST, SECOND], nodes=people)


def test_later_sheets_keep_their_own_columns(tmp_path):
    book = workbook(tmp_path / "b.xlsx", {"wave1": FIRST, "wave2": SECOND, "wave3": FIRST})
    people = pd.DataFrame({"id": list("abc"), "m_2": 2, "m_3": 3, "k_1": 1, "k_2": 2})
    panel = nk.read_panel(book, nodes=people, part=["wave2", "wave3"])
    assert moods(panel) == [2, 3] and "k" not in panel.waves[0].nodes


def test_a_node_table_with_other_waves_than_the_ties():
    ties = pd.concat([FIRST.assign(wave=2), SECOND.assign(wave=3)])
    with pytest.raises(nk.DataError, match="a wave '1'"):
        nk.read_panel(ties, nodes=long_table({1: 1, 2: 2, 3: 3}))
    by_year = ties.rename(columns={"wave": "year"})
    assert moods(nk.read_panel(by_year, nodes=long_table({3: 3, 2: 2}, "year"))) == [2, 3]


def test_quarters_follow_their_years():
    ties = pd.concat([SECOND.assign(wave="Q1 2021"), FIRST.assign(wave="Q4 2020")])
    assert [wave.n_ties for wave in nk.read_panel(ties).waves] == [3, 2]


def test_sheets_of_people_are_not_waves(tmp_path):
    people = [pd.DataFrame({"student": list("abc"), "m": m}) for m in (1, 2)]
    sheets = {"ties1": FIRST, "people1": people[0], "ties2": SECOND, "people2": people[1]}
    assert moods(nk.read_panel(workbook(tmp_path / "a.xlsx", sheets))) == [1, 2]
    sheets = {"w1": FIRST, "w2": SECOND, "background": people[1]}
    assert moods(nk.read_panel(workbook(tmp_path / "b.xlsx", sheets))) == [2, 2]


@pytest.mark.parametrize("ids", [[3, 1, 2], [2, 3, 4, 5]])
@pytest.mark.parametrize("ties", ["from,to\n1,2\n2,3", "*Vertices 3\n*Arcs\n1 2\n2 3"])
def test_an_id_column_beats_row_numbers(tmp_path, write, ids, ties):
    pd.DataFrame({"pid": ids, "x": [10 * i for i in ids]}).to_stata(tmp_path / "p.dta")
    net = nk.read_network(write("t", ties), nodes=tmp_path / "p.dta", directed=True)
    assert tie_set(net) == {("1", "2"), ("2", "3")}
    assert net.nodes["x"].dropna().to_dict() == {str(i): 10 * i for i in ids}


def test_a_blank_row_and_column_of_a_bare_matrix_are_a_person(write):
    net = nk.read_network(write("m.csv", "0,1,,1\n1,0,,0\n,,,\n0,1,,0"))
    assert ("4", "2") in tie_set(net) and list(net.nonrespondents) == ["3"]


def test_codes_however_they_are_spelt_or_placed(write):
    people = write("p.csv", "id,x\n1,1.0\n2,-99.0\n3,")
    ties = write("t.csv", "School:,North\nDate:,2020\nego,alter\n1,2\n3,-99")
    net = nk.read_network(
        ties, nodes=people, missing=-99, node_missing=-99, categorical="x", nonrespondents="x=1.0"
    )
    assert (net.n_nodes, net.n_ties, net.nodes["x"].count()) == (3, 1, 1)
    assert noted(nk.read_network(ties, nodes=people, node_missing=7), "No value is one of")
    with pytest.raises(nk.DataError, match="never 'no'"):
        nk.read_network(ties, nodes=people, nonrespondents="x=no")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,friend1_1,friend2_1,friend1_2\na,b,,c\nb,a,,\nc,,,a", "several waves"),
        ("id,friend1,friend2\na,0,1\nb,1,0\nc,0,0", "all 0 or 1"),
    ],
)
def test_tables_that_only_resemble_nomination_sheets(write, text, message):
    with pytest.raises(nk.DataError, match=message):
        nk.read_network(write("s.csv", text))


def test_several_names_in_a_cell_are_split_or_else_pointed_out(write):
    path = write("t.csv", 'from,to\nAnn,"Bo, Cy"\nBo,Ann\nCy,Bo')
    assert tie_set(nk.read_network(path)) >= {("Ann", "Bo"), ("Ann", "Cy")}
    assert noted(nk.read_network(path, shape="edges"), "several people")


def test_a_column_per_item_is_not_taken_for_a_log():
    wide = pd.DataFrame({"person": ["a", "b"], "jazz": [1, 0], "rock": [0, 2]})
    with pytest.raises(nk.DataError, match="a column per item"):
        nk.read_activity(FIRST, [wide, wide])


def test_someone_on_the_roster_without_a_row_did_not_respond(write):
    sheets = [
        write("1.csv", "id,m,friend1,friend2\na,9,b,\nb,1,a,\nc,1,,"),
        write("2.csv", "id,friend1,friend2\na,b,\nb,,"),
    ]
    panel = nk.read_panel(
        sheets, nodes=write("p.csv", "id,sex\na,f\nb,m\nc,f"), node_missing={"m": 9}
    )
    assert list(panel.waves[1].nonrespondents) == ["c"] and moods(panel)[0] == 1


def test_an_empty_wave_survives_export(tmp_path):
    ties, nodes = nk.export(nk.read_panel([FIRST, FIRST[:0], SECOND]), tmp_path / "p.csv")
    assert [wave.n_ties for wave in nk.read_panel(ties, nodes=nodes).waves] == [3, 0, 2]


def test_wide_columns_may_count_from_zero():
    people = pd.DataFrame({"id": list("abc"), "m_t0": 5, "m_t1": 6})
    assert moods(nk.read_panel([FIRST, SECOND], nodes=people)) == [5, 6]


def test_a_code_that_is_also_a_respondent(write):
    with pytest.raises(nk.DataError, match="both an id and a code"):
        nk.read_network(write("s.csv", "id,friend1,friend2\n8,9,\n9,8,"), codes="rsiena")
