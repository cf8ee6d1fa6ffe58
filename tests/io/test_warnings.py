import json

from click.testing import CliRunner

import netkit as nk
from netkit.cli import main
from netkit.core.notes import warnings_in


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
