import json
import re
import runpy
import tomllib
from pathlib import Path

import nbformat
import pytest
from click.testing import CliRunner
from jupyterlab.labapp import LabApp
from nbformat.v4 import new_output

import netkit as nk
from netkit.cli import main

ROOT = Path(__file__).parents[1]
LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))
METHOD_LESSONS = [*LESSONS[1:6], LESSONS[7]]
CASE_STUDIES = sorted(ROOT.glob("notebooks/case_studies/*.ipynb"))


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def cells(path, kind=None):
    return [cell for cell in nbformat.read(path, 4).cells if kind in (None, cell.cell_type)]


def outputs(path):
    return [output for cell in cells(path, "code") for output in cell.outputs]


@pytest.fixture(scope="module")
def stored():
    return runpy.run_path(str(ROOT / "scripts" / "refresh_lessons.py"))["stored"]


@each(METHOD_LESSONS)
def test_a_method_lesson_explains_and_shows(path):
    text = "\n".join(cell.source for cell in cells(path, "markdown"))
    prose = re.sub(r"<details>.*?</details>|\$\$.*?\$\$|## References.*", "", text, flags=re.S)
    assert len(re.findall(r"[A-Za-z']{2,}", prose)) >= 1000
    assert sum("image/png" in output.get("data", ()) for output in outputs(path)) >= 5
    for heading in ("Trap 1", "Writing it up", "Exercises", "References"):
        assert f"\n## {heading}" in f"\n{text}"


@each(LESSONS[1:])
def test_each_exercise_has_a_cell_to_work_in_and_an_answer_with_code(path):
    sources = [cell.source for cell in cells(path)]
    answers = [n for n, source in enumerate(sources) if "<details>" in source]
    assert answers
    assert [n + 1 for n, source in enumerate(sources) if source.startswith("# Your")] == answers
    for n in answers:  # in the form that conftest.py runs
        assert sources[n].startswith("<details><summary>") and "\n```python\n" in sources[n]


@each(LESSONS)
def test_a_lesson_is_stored_as_run_from_top_to_bottom_and_is_small(path):
    counts = [cell.execution_count for cell in cells(path, "code")]
    assert counts == list(range(1, len(counts) + 1)), "run make lessons"
    assert set(nbformat.read(path, 4).metadata) == {"kernelspec", "language_info"}
    assert not any(cell.metadata for cell in cells(path))
    assert path.stat().st_size < 500_000


@each(LESSONS)
def test_outputs_hold_no_complaint_widget_path_time_or_dataset(path):
    assert outputs(path)
    for output in outputs(path):
        assert output.output_type != "error" and output.get("name") != "stderr"
        shown = output.get("data") or {"text/plain": output.text}
        assert set(shown) <= {"text/plain", "text/html", "image/png"}
        text = shown.get("text/plain", "") + shown.get("text/html", "")
        assert not re.search(r"(?<![\w<])/\w+/|[A-Z]:\\|\d:\d\d|it/s|seconds| at 0x|<script", text)
        assert len(text) < 8000 and text.count("<tr") <= 12


@each(LESSONS)
def test_a_lesson_downloads_nothing_and_uses_no_private_name(path):
    text = "\n".join(cell.source for cell in cells(path))
    loaded = set(re.findall(r'datasets\.load\("(\w+)"', text))
    assert loaded <= {"karate", "demo_panel", "demo_school", "demo_activity", "demo_log"}
    assert not re.search(r"\w\._\w|from netkit|import netkit\.", text)


@each(CASE_STUDIES)
def test_a_case_study_stores_nothing_of_its_data(path):
    assert not outputs(path)


@each(LESSONS + CASE_STUDIES)
def test_links_between_notebooks_lead_somewhere(path):
    for cell in cells(path, "markdown"):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", cell.source):
            assert (path.parent / target).exists(), target


def test_a_live_view_is_stored_as_one_picture_and_its_sentence(stored, monkeypatch):
    shown = []
    monkeypatch.setattr(
        "netkit.widgets.static_fallback.display",
        lambda bundle, **_: shown.append(new_output("display_data", bundle)),
    )
    result = nk.dependence_test(nk.datasets.load("karate"), "club", t=1, rng=0)
    nk.explore(result)._ipython_display_()
    picture, sentence = (kept for output in shown for kept in stored(output))
    assert set(picture.data) == {"image/png"}
    assert re.fullmatch(r"<p>[^<]*is related to the network[^<]*</p>", sentence.data["text/html"])


def test_progress_is_not_stored_and_a_warning_stops_the_refresh(stored):
    assert stored(new_output("stream", name="stderr", text="Compiling netkit's ergm code")) == []
    with pytest.raises(SystemExit, match="divide by zero"):
        stored(new_output("stream", name="stderr", text="RuntimeWarning: divide by zero"))


@pytest.mark.parametrize("own", [[], ["--LabApp.default_url=/lab"]])
def test_lab_opens_on_the_tour_unless_told_otherwise(own, tmp_path, monkeypatch):
    given = []
    monkeypatch.setattr(LabApp, "launch_instance", given.extend)
    CliRunner().invoke(main, ["lab", "-o", str(tmp_path), *own])
    tour = [f"--LabApp.default_url=/lab/tree/{LESSONS[0].name}"]
    assert [option for option in given if "default_url" in option] == (own or tour)


def test_binder_opens_on_the_tour():
    workspace = json.loads((ROOT / "binder" / "workspace.json").read_text())["data"]
    opened = workspace[workspace["layout-restorer:data"]["main"]["current"]]
    assert ROOT / opened["data"]["path"] == LESSONS[0]


def test_binder_pins_every_dependency_that_jupyter_does_not_bring():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = {requirement.split(">=")[0] for requirement in project["dependencies"]}
    pinned = re.findall(r"^(\S+)==", (ROOT / "binder" / "requirements.txt").read_text(), re.M)
    assert needed - set(pinned) == {
        "charset-normalizer", "defusedxml", "ipykernel", "ipywidgets", "jinja2", "jupyterlab",
        "nbclient", "nbconvert", "nbformat", "psutil",
    }  # fmt: skip


def test_lab_restores_missing_lessons_and_keeps_edited_ones(tmp_path):
    words = ["lab", "--copy-only", "-o", str(tmp_path)]
    CliRunner().invoke(main, words)
    assert len(list(tmp_path.rglob("*.ipynb"))) == 12
    (tmp_path / "01_tour.ipynb").write_text("mine")
    (tmp_path / "02_dependence.ipynb").unlink()
    shown = CliRunner().invoke(main, words).output
    assert "Copied 1 notebook " in shown and "Kept your 01_tour.ipynb" in shown
    assert (tmp_path / "01_tour.ipynb").read_text() == "mine"


def test_a_failed_fetch_does_not_fail_the_binder_build(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("NETKIT_DATA", str(tmp_path))
    runpy.run_path(str(ROOT / "binder" / "prepare.py"))["fetch_datasets"]()
    assert "Left out lazega" in capsys.readouterr().out
