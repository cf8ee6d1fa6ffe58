import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from support import command, own_template, random_network, results_of, tie_set

import netkit as nk
from netkit.reports.execution.notebook import ExecutedTemplate

AWKWARD = ["<script>window.hacked=1</script>", "$a_b_c$", "=1+1", "{x}", "李雷", "007"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A report, by the command, on files full of text that could be taken for code."""
    folder = tmp_path_factory.mktemp("study{0}")
    net = random_network(20, 0.3)
    names = dict(zip(net.ids, AWKWARD, strict=False))
    ties = pd.DataFrame(sorted(tie_set(net)), columns=["from", "to"]).replace(names)
    ties.to_csv(folder / "ties.csv", index=False)
    people = net.nodes.rename(index=names).set_axis(AWKWARD[:3], axis=1).assign(same=1)
    people.to_csv(folder / "people.csv")
    run = command(
        "report", folder / "ties.csv", "--nodes", folder / "people.csv", "-o", folder / "{out}",
        "-t", "overview", "-t", "dependence", "-p", "n_resamples", 199, "-p", "t", "1-3",
        "--seed", 7,
    )  # fmt: skip
    assert run.exit_code == 0, run.output
    return folder


def test_the_report_has_the_librarys_numbers(study):
    results = results_of(study / "{out}")
    net = nk.read_network(study / "ties.csv", nodes=study / "people.csv")
    expected = nk.dependence_test(net, "=1+1", t=[1, 2, 3], n_resamples=199, rng=7)
    stored = results["analyses"]["dependence"]["results"]["=1+1"]
    assert (stored["pvalue"], stored["t"]) == (expected.pvalue, expected.t)
    assert stored["statistic"] == pytest.approx(expected.statistic)
    assert (results["format_version"], results["seed"]) == (1, 7)
    assert [entry["file"] for entry in results["inputs"]] == ["ties.csv", "people.csv"]
    written = {p.relative_to(study / "{out}").as_posix() for p in (study / "{out}").rglob("*.*")}
    assert written == set(results["files"])


def test_tables_hold_no_formula(study):
    table = pd.read_csv(study / "{out}/tables/dependence_contributions.csv", dtype={"id": str})
    assert {"'=1+1", "007"} <= set(table["id"]) and "'=1+1" in table.columns


def test_the_page_is_offline_and_shows_text_as_text(study, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((study / "{out}" / "report.html").as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.locator("main script").count() == 0 and not page.evaluate("window.hacked")
    text = page.inner_text("body")
    assert all(label in text for label in AWKWARD[:3]) and "'same' is constant" in text
    assert "import " not in text and page.locator("h2").first.inner_text() == "Findings"
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_data_in_memory_use_the_callers_interpreter(tmp_path, monkeypatch):
    spec = tmp_path / "jupyter" / "kernels" / "python3"
    spec.mkdir(parents=True)
    (spec / "kernel.json").write_text(
        '{"argv": ["false"], "display_name": "", "language": "python"}'
    )
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    template = own_template(
        tmp_path / "mine.ipynb",
        "import sys, netkit as nk\nsection = nk.reports.Section(data)",
        "section.finding(f'{section.network().n_ties * size[1]} {sys.prefix}')",
    )
    net = random_network(9)
    written = nk.report(net, out=tmp_path / "out", templates=template, parameters={"size": (1, 2)})
    assert written.findings == (f"{2 * net.n_ties} {sys.prefix}",)


@pytest.mark.parametrize(
    ("code", "reason"), [("1 / 0", "ZeroDivisionError"), ("import os; os._exit(1)", "died")]
)
def test_a_failure_is_named_while_the_others_finish(tmp_path, code, reason):
    broken = own_template(tmp_path / "broken.ipynb", code)
    sound = own_template(tmp_path / "sound.ipynb", "print('finished')")
    run = command("report", "karate", "-t", broken, "-t", sound, "-o", tmp_path / "out")
    assert run.exit_code == 1 and "broken failed" in run.stderr
    html = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert reason in html and "finished" in html
    assert results_of(tmp_path / "out")["analyses"]["broken"]["status"] == "failed"


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
@pytest.mark.parametrize("interruption", ["SIGINT", "SIGKILL"])
def test_an_interrupted_run_leaves_the_earlier_report(study, tmp_path, interruption):
    out = study / "{out}"
    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    code = "import sys, time; print('started', file=sys.stderr, flush=True); time.sleep(60)"
    slow = own_template(tmp_path / "slow.ipynb", code)
    words = [sys.executable, "-m", "netkit", "report", "karate", "-t", slow, "-o", out]
    # A suite started in the background ignores SIGINT, and its children would inherit that.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, preexec_fn=listen) as run:
        assert any("started" in line for line in run.stderr)
        run.send_signal(getattr(signal, interruption))
        assert run.wait(40) != 0
    assert {path: path.read_bytes() for path in out.rglob("*.*")} == before


def test_a_new_report_replaces_only_the_old_reports_files(tmp_path):
    out = tmp_path / "out"
    nk.report("karate", out=out, templates=own_template(tmp_path / "old.ipynb"))
    (out / "notebooks" / "mine.ipynb").write_text("my work")
    nk.report("karate", out=out, templates=own_template(tmp_path / "new.ipynb"))
    assert {path.name for path in (out / "notebooks").iterdir()} == {"mine.ipynb", "new.ipynb"}
    with pytest.raises(nk.DataError, match="would be overwritten"):
        nk.report("karate", out=out, templates=own_template(tmp_path / "mine.ipynb"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("karate -p n_resample 9", "no parameter 'n_resample'; did you mean 'n_resamples'?"),
        ("karate -p attributes clubs", "no attribute 'clubs'; did you mean 'club'?"),
        ("karate -p t soon", "t must look like"),
        ("karate -t dependance", "did you mean 'dependence'?"),
        ("karat", "did you mean 'karate'?"),
        ("lost.csv", "no file 'lost.csv'"),
        ("ties.csv --nodes people.csv -p attributes same", "'same' is constant"),
        ("pair.csv -t dependence", "Too few nodes"),
        ("none.csv", "no ties"),
        ("none.csv --nodes people.csv -t dependence", "no ties"),
    ],
)
def test_bad_input_is_one_line_and_exit_status_2(write, tmp_path, monkeypatch, words, message):
    write("ties.csv", "from,to\na,b\nb,c\nc,d\nd,e\n")
    write("people.csv", "id,same\na,1\nb,1\nc,1\nd,1\ne,1\n")
    write("pair.csv", "from,to\na,b\n")
    write("none.csv", "from,to\n")
    monkeypatch.chdir(tmp_path)
    run = command("report", *words.split())
    assert run.exit_code == 2 and message in run.stderr and run.stderr.count("\n") == 1
    assert not (tmp_path / "reports").exists()


def test_an_analysis_that_does_not_suit_is_explained(tmp_path):
    written = nk.report(random_network(8, density=0), out=tmp_path)
    assert not written.failures and "no ties" in written.skipped["dependence"]
    assert written.skipped["dependence"] in written.html.read_text("utf-8")


def test_the_notebooks_run_again_from_a_moved_folder(study, tmp_path):
    moved = shutil.copytree(study / "{out}", tmp_path / "moved") / "notebooks"
    stored = nbformat.read(moved / "dependence.ipynb", as_version=4)
    words = re.sub(r"[A-Za-z0-9+/]{200,}", "", str(stored))  # base64 can spell /tmp by chance
    assert str(study) not in words and tempfile.gettempdir() not in words
    rerun = [sys.executable, "-m", "papermill", "dependence.ipynb", "again.ipynb"]
    subprocess.run(rerun, cwd=moved, check=True, capture_output=True)
    again = nbformat.read(moved / "again.ipynb", as_version=4)
    records = [ExecutedTemplate("", each, None).payloads("finding") for each in (stored, again)]
    assert records[0] and records[0] == records[1]
    assert "data.netkit" in (moved.parent / "report.html").read_text("utf-8")


def test_the_findings_fit_a_screen_and_the_contents_lead_to_headings(study, page):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto((study / "{out}" / "report.html").as_uri())
    box = page.locator("#findings").bounding_box()
    assert box["y"] + box["height"] < 720
    links = page.locator("nav a").all()
    assert "Attributes" in [link.inner_text() for link in links]
    for link in links:
        assert page.locator(link.get_attribute("href")).inner_text().startswith(link.inner_text())
    assert not [
        header for header in page.locator(".scroll thead th").all_inner_texts() if "_" in header
    ]


def test_a_template_that_reads_the_files_itself_gets_them(write, tmp_path, monkeypatch):
    write("ties.csv", "from,to\na,b\nb,c\n")
    monkeypatch.chdir(tmp_path)
    template = own_template(tmp_path / "mine.ipynb", "print(len(open(data).readlines()), 'lines')")
    written = nk.report("ties.csv", out="out", templates=template)
    assert "3 lines" in written.html.read_text("utf-8")
    stored = nbformat.read("out/notebooks/mine.ipynb", as_version=4)
    assert stored.metadata.papermill.parameters["data"] == str(tmp_path.resolve() / "ties.csv")
    assert not Path("out/notebooks/data.netkit").exists()


def test_inspect_and_datasets():
    described = json.loads(command("inspect", "karate", "--json").stdout)
    assert (described["n_nodes"], described["n_ties"], described["directed"]) == (34, 78, False)
    assert "Non-commercial" in command("datasets").stdout
