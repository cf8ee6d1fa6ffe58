"""One folder, one template and one entry make a method that every part of netkit knows."""

import os
from pathlib import Path

import pytest
from scipy.stats import binomtest
from support import own_template

import netkit as nk
from netkit.registry import METHODS, Method

FINDING = "12 of 34 nodes have an odd degree."


@pytest.fixture(autouse=True)
def toy(tmp_path, monkeypatch):
    template = own_template(
        tmp_path / "toy.ipynb",
        "import netkit as nk\nfrom toy_method import oddness\nsection = nk.reports.Section(data)",
        "result = oddness(section.network())\nsection.finding(result.headline())",
        "section.figure(result.plot_overview(), caption='')\nsection.record('oddness', result)",
    )
    for name in METHODS.keys() - {"overview"}:  # they would only take time
        monkeypatch.setitem(METHODS, name, Method(METHODS[name].package, suits=lambda data: False))
    monkeypatch.setitem(METHODS, "toy", Method("toy_method", "Odd or even?", template=template))
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)


def test_it_reaches_the_report_and_the_batch_index(tmp_path):
    written = nk.reports.batch(["karate"], out=tmp_path / "out", progress=False)
    assert FINDING in (written.folder / "karate/report.html").read_text("utf-8")
    (row,) = written.tests.to_dict("records")
    assert (row["analysis"], row["test"], row["pvalue"]) == ("toy", "odd", binomtest(12, 34).pvalue)
    assert f"{row['low']:.3f} to {row['high']:.3f}" in written.html.read_text("utf-8")


def test_it_reaches_the_workbench():
    bench = nk.explore("karate")
    assert bench.controls["question"].options == (("Odd or even?", "toy"),)
    bench.controls["run"].click()
    bench._work.wait()
    assert bench.result.odd == 12 and "oddness(data)" in bench._code.value
    assert FINDING in bench._view_panel.explorer._renderer.sentence.value
