import copy
import json
from pathlib import Path

import pytest

import netkit as nk
from netkit.core.base.notes import INFERRED_DIRECTION, WEIGHTS, has_kind


def described(data):
    return [(note.sentence, note.kind, note.quotes_data) for note in data.notes]


@pytest.fixture
def panel(write):
    first, second = "from,to\nAnn,Bo\nBo,Cy\nCy,Cy\nCy,cy\n", "from,to,weight\nAnn,Bo,2\n"
    return nk.read_panel([write("a.csv", first), write("b.csv", second)])


def test_a_note_is_its_sentence():
    note = nk.Note("On paper.", "file", quotes_data=False)
    assert note == "On paper." and json.dumps(note) == '"On paper."' and type(note.sentence) is str
    assert (copy.deepcopy(note).kind, copy.deepcopy(note).quotes_data) == ("file", False)


def test_a_plain_string_is_taken_to_quote_the_data():
    net = nk.Network([[0]], directed=True, notes=["Taken as read."])
    assert described(net) == [("Taken as read.", "other", True)]


def test_kinds_survive_waves_and_saving(panel, tmp_path):
    assert ("Wave 1: Left out 1 self-tie.", "ties", False) in described(panel)
    assert has_kind(panel.notes, INFERRED_DIRECTION) and has_kind(panel.notes, WEIGHTS)
    assert [note.quotes_data for note in panel.notes if "Cy" in note] == [True]
    nk.save(panel, tmp_path / "panel.netkit")
    loaded = nk.load(tmp_path / "panel.netkit")
    assert described(loaded) == described(panel)
    assert described(loaded.waves[1]) == described(panel.waves[1])


def test_notes_saved_as_sentences_get_the_kinds_that_matter():
    earlier = nk.load(Path(__file__).parents[1] / "io" / "format_1_notes.netkit")
    assert [(note.kind, note.quotes_data) for note in earlier.notes] == [
        ("other", True), (INFERRED_DIRECTION, False), (WEIGHTS, False),
    ]  # fmt: skip
