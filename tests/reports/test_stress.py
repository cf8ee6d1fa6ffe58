"""Reports when things go wrong around them: other runs, full disks, odd data and Ctrl-C."""

import errno
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import psutil
import pytest
from support import command, files_in, own_template, random_network, results_of

import netkit as nk
from netkit.reports import runner
from netkit.reports.draft import Draft
from netkit.reports.folder import is_untouched

pytestmark = pytest.mark.end_to_end

DONE = "import netkit as nk; nk.reports.Section(data).finding('It has finished.')"
HANG = "import sys, time; print('started', file=sys.stderr, flush=True); time.sleep(600)"
posix_only = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals or limits")


@pytest.fixture
def together(tell_all, monkeypatch):
    """Write two reports that are drafted one after the other, and then finish at one moment."""
    drafting, both_ready = threading.Lock(), threading.Barrier(2, timeout=60)
    run, finished, replace = runner.run_templates, Draft.finished, Path.replace

    def run_alone(*arguments, **options):
        with drafting:
            return run(*arguments, **options)

    def finish_together(*arguments):
        with drafting:
            found = finished(*arguments)
        both_ready.wait()
        return found

    def replace_slowly(draft, target):
        # The two take turns to be the slower, so that each would write some of the files last.
        is_first = threading.current_thread().name.endswith("0")
        time.sleep(0.1 if is_first == (Path(target).suffix in (".json", ".ipynb")) else 0.01)
        return replace(draft, target)

    monkeypatch.setattr(runner, "run_templates", run_alone)
    monkeypatch.setattr(Draft, "finished", finish_together)
    monkeypatch.setattr(Path, "replace", replace_slowly)

    def write(**options):
        with ThreadPoolExecutor(2) as pool:
            report = partial(nk.report, **tell_all, **options)
            return list(pool.map(report, [random_network(6), random_network(9)]))

    return write


def test_two_reports_in_one_folder_leave_one_of_them_whole(together):
    folder = together(out="out")[0].folder
    assert is_untouched(folder) and sorted(files_in(folder)) == results_of(folder)["files"]


def test_two_studies_that_finish_together_get_a_default_folder_each(together):
    written = together()
    assert {each.folder.name for each in written} == {"Network", "Network_2"}
    for each in written:
        assert tuple(results_of(each.folder)["analyses"]["all"]["findings"]) == each.findings


def test_a_drive_without_locks_is_written_all_the_same(tell_all, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock.acquire", refuse)
    assert is_untouched(nk.report("karate", **tell_all).folder)


@pytest.mark.parametrize("full_at", ["mkdtemp", "TemporaryFile", "write_bytes"])
def test_a_full_temporary_folder_is_named(tmp_path, monkeypatch, full_at):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path if full_at == "write_bytes" else tempfile, full_at, full)
    run = command("report", "karate", "-t", "overview", "-o", tmp_path / "out")
    assert run.exit_code == 2 and "TMPDIR" in run.stderr and not (tmp_path / "out").exists()


@pytest.mark.parametrize("words", ["report -o shut/out", "batch -o shut/out", "report"])
def test_a_folder_that_cannot_be_entered_is_named(tell_all, monkeypatch, words):
    def stat(path, *arguments, usual=os.stat, **options):
        if {"shut", "reports"} & set(Path(os.path.relpath(str(path))).parts[:1]):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return usual(path, *arguments, **options)

    for name in ("shut", "reports"):
        Path(name).write_text("nothing can be made in here")
    monkeypatch.setattr(os, "stat", stat)  # the tests may run as root, who enters any folder
    run = command(*words.split(), "karate", "-t", tell_all["templates"])
    assert run.exit_code == 2 and "Cannot write" in run.stderr


def test_a_crash_does_not_exit_as_a_written_report_does(monkeypatch):
    monkeypatch.setattr(runner, "open_data", lambda *_: 1 / 0)
    run = command("report", "karate")
    assert run.exit_code == 3 and "ZeroDivisionError" in run.stderr


def with_scores(graph, seed=0):
    net = nk.Network.from_networkx(graph)
    net.nodes["x"] = np.random.default_rng(seed).normal(size=net.n_nodes)
    return net


@pytest.mark.parametrize(
    ("make", "reasons"),
    [
        (lambda: with_scores(nx.complete_graph(9)), {"dependence": "Every", "ergm": "every"}),
        (
            lambda: nk.Panel([with_scores(nx.empty_graph(9), seed) for seed in (0, 1)]),
            {"randomization": "no ties"},
        ),
        (
            lambda: nk.Activity(nx.complete_graph(9), np.eye(9, 3), np.eye(9, 3)[::-1]),
            {"pif": "too few non-followers"},
        ),
    ],
    ids=["complete", "no ties", "all follow all"],
)
def test_data_that_do_not_suit_an_analysis_are_no_failure(tmp_path, make, reasons):
    nk.save(make(), tmp_path / "odd.netkit")
    run = command("report", tmp_path / "odd.netkit", "-o", tmp_path / "out", "-p", "live", "false")
    results = results_of(tmp_path / "out")
    assert run.exit_code == 0 and list(results["analyses"]) == ["overview"]
    assert all(words in results["skipped"][name] for name, words in reasons.items())


def test_netkits_errors_are_shown_without_their_class(tmp_path):
    opening = "import netkit as nk; net = nk.reports.Section(data).network()"
    templates = [
        own_template(tmp_path / "name.ipynb", opening, "net.nodes['clubs']"),
        own_template(tmp_path / "wave.ipynb", opening, "nk.Panel([net]).waves[3]"),
        own_template(tmp_path / "memory.ipynb", "raise MemoryError"),
    ]
    failures = nk.report("karate", out=tmp_path / "out", templates=templates).failures
    assert failures["name"].startswith("There is no attribute 'clubs'")
    assert failures["wave"].startswith("There is no place 3")
    assert failures["memory"].startswith("There was not enough memory")


def interrupted(*words):
    # A suite started in the background ignores SIGINT, and its children would inherit that.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    words = [sys.executable, "-m", "netkit", *words]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, preexec_fn=listen) as run:
        assert any("started" in line for line in run.stderr)
        run.send_signal(signal.SIGINT)
        said = run.stderr.read()
    assert run.returncode == 130 and "Traceback" not in said and "died" not in said
    return said


@posix_only
def test_ctrl_c_keeps_the_finished_analyses_and_any_earlier_report(tmp_path):
    cells = {"done": DONE, "slow": HANG, "last": DONE}
    paths = [own_template(tmp_path / f"{name}.ipynb", code) for name, code in cells.items()]
    words = ["report", "karate", "-o", out := tmp_path / "out", *(f"-t{path}" for path in paths)]
    assert str(out / "report.html") in interrupted(*words)
    results, before = results_of(out), files_in(out)
    assert results["analyses"]["done"]["findings"] == ["It has finished."]
    assert results["analyses"]["slow"]["error"] == "It was interrupted."
    assert "interrupted" in results["skipped"]["last"]
    assert "out-interrupted" in interrupted(*words) and files_in(out) == before
    assert "It has finished." in (tmp_path / "out-interrupted/report.html").read_text("utf-8")


def test_a_template_that_hangs_is_stopped_with_what_it_started(tmp_path):
    child = "[sys.executable, '-c', 'import time; time.sleep(600)']"
    starts = f"import subprocess, sys; pid = subprocess.Popen({child}).pid"
    slow = own_template(
        tmp_path / "slow.ipynb",
        f"{starts}; open({str(tmp_path / 'pid')!r}, 'w').write(str(pid))",
        HANG,
    )
    done = own_template(tmp_path / "done.ipynb", DONE)
    words = ["report", "karate", "-t", slow, "-t", done, "-o", tmp_path / "out", "--timeout"]
    assert command(*words, 20).exit_code == 1
    analyses = results_of(tmp_path / "out")["analyses"]
    assert "time limit of 20 s" in analyses["slow"]["error"] and analyses["done"]["findings"]
    pid = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    assert (run := command(*words, 0)).exit_code == 2 and "seconds above 0" in run.stderr


def test_a_batch_has_a_time_limit_that_covers_a_kernels_start(tmp_path):
    templates = [
        "-t",
        "overview",
        "-t",
        "dependence",
        "-t",
        own_template(tmp_path / "a.ipynb", HANG),
    ]
    run = command("batch", "karate", *templates, "-o", tmp_path / "out", "--timeout", 0.01)
    assert run.exit_code == 1 and " ".join(run.stdout.split()).count("time limit of 0.01 s") == 3


def test_a_matplotlibrc_in_the_working_folder_does_not_restyle_a_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("matplotlibrc").write_text("lines.linewidth: 9")
    mine = own_template(
        tmp_path / "mine.ipynb",
        "import os, matplotlib, netkit as nk\nsection = nk.reports.Section(data)",
        "section.finding(f\"{matplotlib.rcParams['lines.linewidth']} {os.getcwd()}\")",
    )
    assert nk.report("karate", templates=mine).findings == (f"1.5 {Path.cwd()}",)
