import json
import runpy
import sys
from datetime import UTC, datetime
from types import ModuleType

import pandas as pd
import pytest
from support import random_network

import netkit as nk
from netkit.core.parallel import progress_bar, watcher


def press(bench, button):
    bench.controls[button].click()
    bench._work.wait()
    return bench._work.message.value


def choose(bench, **values):
    for name, value in values.items():
        bench.controls[name].value = value
        bench._work.wait()


def upload(bench, *files):
    """Set what the browser sets, which differs between ipywidgets 7 and 8."""
    button = bench.controls["ties"]
    if isinstance(button.value, dict):
        button.metadata = [{"name": name} for name, _ in files]
        button.data = [text.encode() for _, text in files]
        button._counter += len(files)
    else:
        stamp = {"type": "text/csv", "last_modified": datetime.now(UTC)}
        button.value = [
            {"name": name, "size": len(text), "content": memoryview(text.encode()), **stamp}
            for name, text in files
        ]
    bench._work.wait()


@pytest.mark.parametrize(
    ("dataset", "question"),
    [
        ("karate", "ergm"),
        ("demo_panel", "dependence"),
        ("demo_panel", "randomization"),
        ("demo_activity", "pif"),
    ],
)
def test_the_python_shown_repeats_the_result(dataset, question, tmp_path):
    bench = nk.explore()
    choose(bench, dataset=dataset, question=question, seed=3)
    assert "alert" not in press(bench, "run")
    (tmp_path / "call.py").write_text(bench._code.value, "utf-8")
    again = runpy.run_path(str(tmp_path / "call.py"))["result"]
    pd.testing.assert_frame_equal(again.to_frame(), bench.result.to_frame())


def test_the_saved_report_has_the_numbers_shown(tmp_path):
    bench = nk.explore(random_network(20))
    choose(bench, attributes=("x", "group"), folder=str(tmp_path), seed=5)
    press(bench, "run")
    assert "Wrote" in press(bench, "save")
    results = json.loads((tmp_path / "results.json").read_text("utf-8"))
    (record,) = results["analyses"]["dependence"]["results"].values()
    assert record["pvalue"] == bench.result.pvalue


def test_uploaded_waves_come_in_order_and_gaps_can_be_imputed():
    bench = nk.explore()
    choose(bench, dataset="Uploaded files")
    assert "no data yet" in press(bench, "run")
    first, second = ",a,b,c\na,0,1,1\nb,1,0,0\nc,0,1,0", ",a,b,c\na,0,1,0\nb,1,0,0\nc,NA,NA,0"
    upload(bench, ("w10.csv", second), ("w9.csv", first))
    assert [wave.n_ties for wave in bench.data.waves] == [4, 2]
    assert "at least one attribute" in press(bench, "run")
    choose(bench, question="imputation")
    press(bench, "run")
    assert "read_panel(['w9.csv', 'w10.csv'])" in bench._code.value
    assert 0 < bench.result.tie_probabilities[1].loc["c", "b"] < 1


def test_a_bad_upload_is_explained_and_leaves_no_stale_result():
    bench = nk.explore("karate")
    press(bench, "run")
    choose(bench, dataset="Uploaded files")
    upload(bench, ("<b>.csv", ""))
    assert "&lt;b&gt;.csv is empty" in bench._work.message.value
    assert bench.data is None and bench.result is None


def test_on_colab_work_is_done_before_the_click_returns(monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", ModuleType("google.colab"))
    bench = nk.explore("karate")
    bench.controls["run"].click()
    assert bench.result.pvalue < 0.05 and not bench.controls["run"].disabled
    assert bench._work.stop not in bench._work._row.children and watcher.get() is None


def test_work_stops_at_its_next_step():
    bench, steps = nk.explore("karate"), []

    def work():
        with progress_bar(10, "Counting", show=False) as bar:
            for step in range(10):
                steps.append(step)
                if step == 3:
                    bench._work.stop.click()
                bar.update()

    bench._work.start("Counting", work)
    bench._work.wait()
    assert steps == [0, 1, 2, 3] and "Stopped" in bench._work.message.value
    assert bench._work.bar.value > 0 and not bench.controls["run"].disabled
