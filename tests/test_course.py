import runpy
from pathlib import Path

from click.testing import CliRunner

from netkit.cli import main

ROOT = Path(__file__).parents[1]


def test_lab_restores_missing_lessons_and_keeps_edited_ones(tmp_path):
    words = ["lab", "--copy-only", "-o", str(tmp_path)]
    CliRunner().invoke(main, words)
    assert len(list(tmp_path.rglob("*.ipynb"))) == 11
    (tmp_path / "01_tour.ipynb").write_text("mine")
    (tmp_path / "02_dependence.ipynb").unlink()
    shown = CliRunner().invoke(main, words).output
    assert "Copied 1 notebook " in shown and "Kept your 01_tour.ipynb" in shown
    assert (tmp_path / "01_tour.ipynb").read_text() == "mine"


def test_a_failed_fetch_does_not_fail_the_binder_build(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("NETKIT_DATA", str(tmp_path))
    runpy.run_path(str(ROOT / "binder" / "prepare.py"))["fetch_datasets"]()
    assert "Left out lazega" in capsys.readouterr().out
