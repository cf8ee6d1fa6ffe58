"""Files in the workbench: uploading, keeping, picking and removing them, and the reader's menus."""

from pathlib import Path

import pytest
from workbenches import choose, labels, pick, press, rerun, said, untidy_survey, upload

import netkit as nk
from netkit.io.storage.archive import to_bytes
from netkit.widgets.workbench.uploads import kept

TIES, MORE = "from,to\na,b\nb,c\nc,a\n", "from,to\na,b\nb,c\nc,d\nd,e\n"


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return nk.explore()


def send(bench, buffers=(), **message):
    bench._file_panel.upload["ties"]._hear(None, {"from": "page", **message}, buffers)


def test_an_upload_that_breaks_off_is_never_stood_in_for(bench):
    upload(bench, ("old.csv", TIES))
    send(bench, begin=[{"name": "new.csv", "size": len(MORE)}])
    send(bench, [MORE[:16].encode()], number=0)
    assert bench.data is None and "has not finished" in press(bench, "run")
    send(bench, end=True)
    assert "Only 16 of the 24 bytes of new.csv arrived" in said(bench)
    assert "no data yet" in press(bench, "run")
    assert [path.name for path in Path("uploads").iterdir()] == ["old.csv"]


def test_uploads_are_kept_and_never_overwrite_another_file(bench):
    places = [kept("ties.csv", text.encode()) for text in (TIES, MORE, TIES, MORE)]
    assert places == [Path(f"uploads/{n}ties.csv").absolute() for n in ("", "2/", "", "2/")]
    assert [place.read_text("utf-8") for place in places[:2]] == [TIES, MORE]
    assert kept("../../up.csv", b"").parent == kept(r"C:\up.csv", b"").parent == places[0].parent
    upload(bench, ("ties.csv", MORE))
    assert "kept in the folder uploads" in bench._about.value
    assert rerun(bench)["data"].n_ties == bench.data.n_ties == 4


def test_an_upload_that_cannot_be_kept_says_why(bench):
    Path("uploads").touch()
    upload(bench, ("ties.csv", TIES))
    assert "Cannot keep ties.csv" in said(bench) and bench.data is None


def test_files_can_be_removed_and_given_again(bench):
    upload(bench, ("ties.csv", TIES))
    for _ in range(2):
        upload(bench, ("people.csv", "id,age\na,1\nb,2\nc,3"), role="nodes")
        assert list(bench.data.nodes) == ["age"]
        press(bench, bench._file_panel.chips["nodes"].children[0])
        assert list(bench.data.nodes) == [] and "people" not in bench._code.value
    assert "Upload the ties" in press(bench, bench._file_panel.chips["ties"].children[0])
    assert bench.data is None and Path("uploads/ties.csv").exists()


def test_files_are_picked_on_disk_and_read_again_if_they_change(bench):
    Path("study").mkdir()
    for name, text in (("w1", TIES), ("w2", MORE), ("people", "id,age\na,1\nb,2\nc,3\nd,4\ne,9")):
        Path(f"study/{name}.csv").write_text(text, "utf-8")
    file_panel = bench._file_panel
    press(bench, file_panel.browse["ties"])
    file_panel.browser.entries.label = "study/"
    file_panel.browser.entries.label = "w1.csv"
    press(bench, file_panel.browser.use)
    for role, typed in (("waves", "w2.csv"), ("nodes", "people.csv")):
        press(bench, file_panel.browse[role])
        file_panel.browser.place.value = typed
        bench._work.wait()
    assert "(['study/w1.csv', 'study/w2.csv'], nodes='study/people.csv')" in bench._code.value
    assert press(bench, "run") == ""
    Path("study/w2.csv").write_text(MORE + "e,a\n", "utf-8")
    assert "has changed since it was read" in press(bench, "save")
    assert press(bench, "run") == "" and bench.data.waves[1].n_ties == 5


def test_an_untidy_survey_is_settled_with_menus(bench):
    bench = nk.explore(untidy_survey("survey.xlsx"))
    assert labels(bench, "remedy") == ["The ties are in 'Pilot'", "The ties are in 'Spring'"]
    assert "several questions" in pick(bench, "remedy", "The ties are in 'Spring'")
    pick(bench, "remedy", "The question 'friend'")
    assert bench.data.n_nodes == 25 and labels(bench, "missing")[1] == "99"
    pick(bench, "remedy", "Take '99' for no answer")
    pick(bench, "node_missing", "Age = -99")
    choose(bench, groups="Class", max_nominations=3)
    data = bench.data
    assert (data.n_nodes, data.n_ties, data.nodes["Age"].isna().sum()) == (24, 68, 2)
    assert data.design.max_nominations == 3 and bench.controls["attributes"].value == ("Sport",)
    assert to_bytes(rerun(bench)["data"]) == to_bytes(data)
    press(bench, bench._options.chips.children[3])
    assert bench.data.nodes["Age"].min() == -99


def test_a_wrong_guess_is_overruled_and_other_data_start_afresh(bench):
    upload(bench, ("t.csv", "from,to,via\na,b,c\nb,c,d\nc,a,b\na,d,b\n"))
    assert labels(bench, "target")[1:] == ["from (a, b, c…)", "to (b, c, a…)", "via (c, d, b…)"]
    choose(bench, source="from", target="via", directed=True)
    assert set(bench.data.to_networkx().edges) == {("a", "c"), ("b", "d"), ("c", "b"), ("a", "b")}
    upload(bench, ("other.csv", TIES))
    assert "nk.read_network('uploads/other.csv', directed=True)" in bench._code.value


def test_the_design_of_data_already_read_can_be_stated(bench):
    assert "club" in pick(bench, "groups", "club") and bench.data is None  # ties cross the clubs
    choose(bench, groups=None, max_nominations=17)
    assert rerun(bench)["data"].design.max_nominations == 17


STOPS = {
    "Tie the rows: 'a', 'b' and 1 more": (",x,y\na,1,0\nb,1,1\nc,0,1", 2),
    "Only where 'relation' is 'help'": ("from,to,relation\na,b,help\na,b,talk\nb,c,talk", 1),
    "Only 'often' is a tie": (",a,b,c\na,,often,never\nb,often,,never\nc,never,never,", 1),
    "Column 'help' says who is tied": (
        "from,to,help,talk\na,b,1,1\nb,a,0,1\na,c,0,0\nc,a,0,1\nb,c,0,1\nc,b,0,0", 1,
    ),
    "Take '99999999' for no answer": ("id,friend1,friend2\n1,2,3\n2,1,99999999\n3,1,2", 5),
    "Ids start again in each 'site'": (
        "site,id,friend1,friend2\nN,a,b,c\nN,b,a,\nN,c,a,\nS,a,b,\nS,b,a,c\nS,c,,", 7,
    ),
}  # fmt: skip


def test_a_stop_offers_what_settles_it(bench):
    for number, (label, (text, n_ties)) in enumerate(STOPS.items()):
        upload(bench, (f"{number}.csv", text))
        assert bench.data is None and label in labels(bench, "remedy"), said(bench)
        assert pick(bench, "remedy", label) == "" and bench.data.n_ties == n_ties
