import json

import pytest
from click.testing import CliRunner

import netkit as nk
from netkit.cli import main
from netkit.core.base.notes import warnings_in


def doubted():
    notes = ["Routine.", nk.Note("<Odd>.", is_warning=True)]
    return nk.Network([[0, 1], [1, 0]], directed=False, notes=notes)


def test_warnings_lead_in_both_reprs():
    assert repr(doubted()).splitlines()[1] == "  WARNING: <Odd>."
    html = doubted()._repr_html_()
    assert html.index("Warning:</strong> &lt;Odd&gt;.") < html.index("Routine.")


def test_a_warning_stays_one_in_a_panel_a_saved_file_and_inspect(tmp_path):
    path = tmp_path / "study.netkit"
    nk.save(nk.Panel([doubted(), nk.Network([[0, 1], [1, 0]], directed=False)]), path)
    assert warnings_in(nk.load(path).notes) == ["Wave 1: <Odd>."]
    printed = CliRunner().invoke(main, ["inspect", str(path), "--json"]).output
    assert json.loads(printed)["warnings"] == ["Wave 1: <Odd>."]


@pytest.mark.parametrize("header", ["weight", "Strength", "tie"])
def test_strengths_in_words_are_not_passed_over_in_silence(write, header):
    path = write("ties.csv", f"from,to,{header}\na,b,often\nb,c,never\nc,a,often\na,d,never\n")
    (doubt,) = (note for note in nk.read_network(path).notes if note.is_warning)
    assert f"whatever {header!r} says" in doubt
    assert nk.read_network(path, tie_values="often").n_ties == 2
