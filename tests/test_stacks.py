"""netkit where people run it: Colab, Binder, Windows and logs."""

import io
import re
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from packaging.requirements import Requirement
from packaging.version import Version

import netkit as nk
from netkit import reports
from netkit.cli import main
from netkit.core.compute import progress
from netkit.core.compute.parallel import progress_bar

ROOT = Path(__file__).parents[1]
# From the lock file for Python 3.11 in repo2docker 2026.4.0.
REPO2DOCKER = {
    "charset-normalizer": "3.4.4", "defusedxml": "0.7.1", "ipykernel": "7.0.1",
    "ipywidgets": "8.1.7", "jinja2": "3.1.6", "jupyterlab": "4.4.9", "nbclient": "0.10.2",
    "nbconvert": "7.16.6", "nbformat": "5.10.4", "psutil": "7.1.0",
}  # fmt: skip


def pins(name):
    lines = (ROOT / name).read_text("utf-8").splitlines()
    return dict(line.split("==") for line in lines if not line.startswith("#"))


def declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return {need.name: need.specifier for need in map(Requirement, project["dependencies"])}


def test_the_version_is_above_every_one_that_users_can_upgrade_from():
    headings = re.findall(
        r"(?m)^## From .*?([\d.]+)$", (ROOT / "docs/upgrading.md").read_text("utf-8")
    )
    assert Version(nk.__version__) > max(map(Version, headings))


def test_libraries_whose_insides_are_used_have_an_upper_bound():
    assert all("99" not in declared()[name] for name in ("bokeh", "numba"))


def test_installing_on_colab_upgrades_nothing():
    colab, needs = pins(".ci/colab.txt"), declared()
    assert {"ipykernel", "ipywidgets"} <= colab.keys() & needs.keys()
    assert [name for name in colab.keys() & needs.keys() if colab[name] not in needs[name]] == []
    assert "7.16.4" not in needs["nbconvert"]  # it fails with a current mistune


def test_binder_adds_what_repo2docker_lacks_and_replaces_nothing():
    added = pins("binder/requirements.txt")
    assert not added.keys() & REPO2DOCKER.keys()
    for name, versions in declared().items():
        assert (added | REPO2DOCKER)[name] in versions, name


@pytest.mark.parametrize("dtype", [int, bool, "Int64", "boolean", "Float64", object])
@pytest.mark.parametrize("labels", [None, list("abc")])
def test_a_data_frame_of_any_numbers_is_a_network(dtype, labels):
    frame = pd.DataFrame(np.eye(3, k=1), labels, labels).astype(dtype)
    assert nk.Network(frame, nodes=pd.DataFrame(index=list("abc"))).n_ties == 2
    if dtype not in (int, bool):
        frame.iloc[2, 0] = pd.NA
        assert nk.Network(frame).n_unobserved == 1


def test_output_in_cp1252_spells_out_what_that_lacks(write, monkeypatch):
    ties = write("ties.csv", "from,to\na,b\n")
    people = write("people.csv", "id,town\na,Łódź\nb,Köln\n")
    windows = CliRunner(charset="cp1252")
    run = windows.invoke(main, ["inspect", str(ties), "--nodes", str(people)])
    assert run.exit_code == 0 and "\\u0141ód\\u017a" in run.stdout and "Köln" in run.stdout
    written = reports.Report(Path("李"), ("q ≤ 0.05 at α = 0.1",), {}, {})
    monkeypatch.setattr(reports, "report", lambda *_, **__: written)
    run = windows.invoke(main, ["report", "karate"])
    assert run.exit_code == 0 and "q <= 0.05 at alpha = 0.1" in run.stdout


class Terminal(io.StringIO):
    def isatty(self):
        return True


def ten_minutes_of_progress(stream, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "monotonic", lambda: 0)
    with progress_bar(600, "Counting", show=True) as bar:
        for second in range(1, 601):
            monkeypatch.setattr(progress, "monotonic", lambda second=second: second)
            bar.update()
            bar.refresh()
    return stream.getvalue()


def test_progress_in_a_file_is_a_few_plain_lines(monkeypatch):
    text = ten_minutes_of_progress(io.StringIO(), monkeypatch)
    assert text.isascii() and "\r" not in text and "|" not in text
    assert [line.split()[1] for line in text.splitlines()] == [
        "1%", "2%", "3%", "7%", "13%", "27%", "53%",
    ]  # fmt: skip


def test_progress_in_a_terminal_is_redrawn(monkeypatch):
    assert ten_minutes_of_progress(Terminal(), monkeypatch).count("\rCounting") >= 600


@pytest.mark.parametrize(
    ("chunks", "kept"),
    [
        (["\rBar 1%\rBar 2%", "\r      \r", "Compiling.\n"], "Compiling.\n"),
        (["half", " a line", "\n"], "half a line\n"),
        (["\n", "\rInner 5%\x1b[A", "\rOuter 100%\n"], "Outer 100%\n"),
    ],
)
def test_a_kernels_other_messages_reach_the_file(chunks, kept, monkeypatch, capsys):
    monkeypatch.setattr(progress, "monotonic", lambda: 0)
    stream = progress.progress_stream()
    for chunk in chunks:
        stream.write(chunk)
    assert capsys.readouterr().err == kept
