import json
import runpy
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd
import pytest
from dependence_worlds import herd
from workbenches import choose, move, press, rerun, said, upload

import netkit as nk
from netkit.core.compute.parallel import progress_bar, watcher
from netkit.registry import view_of
from netkit.reports import Section
from netkit.reports.templates import find_template


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sentence(view):
    return view.at(view.sentence)


class Reached(Exception):
    pass


def view_in_report(bench, monkeypatch):
    """Run the template here as far as its live view, since a kernel would take longer."""
    analysis = bench._on_show()
    template, parameters = find_template(analysis.question), analysis._call.parameters
    assert parameters.keys() <= template.defaults.keys()
    template.check(bench.data, parameters)
    cells = json.loads(template.path.read_bytes())["cells"]
    first, *rest = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    Path("template.py").write_text("\n".join([first, "globals().update(given)", *rest]), "utf-8")

    def live(section, subject, stored=None, **settings):
        raise Reached(view_of(subject, settings))

    monkeypatch.setattr(Section, "live", live)
    monkeypatch.setattr(Section, "figure", lambda *figure, caption: None)
    given = {**parameters, "data": bench.data, "seed": analysis.choice.seed}
    with pytest.raises(Reached) as reached:
        runpy.run_path("template.py", {"given": given})
    return reached.value.args[0]


def small(dataset, n):
    data = nk.datasets.load(dataset)
    return data.subgraph(getattr(data, "network", data).ids[:n])


LAMBDA = {"formula": "edges + alttriangle(lam=2)"}
TIES_ALONE = {"formula": "recip", "attributes": ()}
DRINKING = {"formula": "recip + simX('drinking')", "controls": ("sex",)}


@pytest.mark.parametrize(
    ("dataset", "n", "question", "chosen", "settings"),
    [
        ("karate", 20, "ergm", {"attributes": ("club",)}, {"alpha": 0.1}),
        ("karate", 20, "ergm", LAMBDA, {"lam": 1.5, "view": "the test"}),
        ("demo_panel", 40, "dependence", {"wave": 2}, {"t": 3, "alpha": 0.01}),
        ("demo_panel", 40, "randomization", {}, {"adjusted": False, "wave": 2, "shown_wave": 3}),
        ("demo_panel", 40, "imputation", {}, {"method": "dyad-mean", "threshold": 0.3, "wave": 2}),
        ("demo_school", 40, "saom", TIES_ALONE, {"wave": 3}),
        ("demo_school", 80, "saom", DRINKING, {"alpha": 0.01, "view": "preferences"}),
        ("demo_activity", 120, "pif", {}, {"n_factors": 3, "alpha": 0.2}),
        ("demo_log", 120, "pif", {}, {"window": "3 months", "alpha": 0.2}),
    ],
)
def test_the_python_and_the_report_repeat_what_is_shown(
    dataset, n, question, chosen, settings, monkeypatch
):
    bench = nk.explore(data := small(dataset, n))
    choose(bench, question=question, seed=3, **chosen)
    assert press(bench, "run") == ""
    first = bench.result
    move(bench, **settings)
    assert settings.items() <= bench.settings.items()
    assert (bench.result is not first) == bool(settings.keys() & {"lam", "method", "n_factors"})
    for view in (rerun(bench, data=data)["view"]._view, view_in_report(bench, monkeypatch)):
        tables = view.result.to_frame(), bench.result.to_frame()
        pd.testing.assert_frame_equal(*tables, check_index_type=False, check_exact=True)
        assert view.settings == bench.settings
        assert sentence(view) == sentence(bench._view_panel.explorer._view)


def test_a_dense_network_is_tested_with_its_weights_and_any_controls(monkeypatch):
    bench = nk.explore(data := herd(np.random.default_rng(0), n=20, days=20))
    choose(bench, controls=("sightings",))
    assert press(bench, "run") == "" and bench.result.settings["weighted"]
    assert "controls=['sightings'], weighted='auto'" in bench._code.value
    for view in (rerun(bench, data=data)["view"]._view, view_in_report(bench, monkeypatch)):
        assert view.result.parts.equals(bench.result.parts)
        assert "after allowing for 'sightings'" in sentence(view)
        assert len(view.numbers()) == 2  # the contributions, and what the controls leave
    choose(bench, controls=("x",))
    assert "'x' is among the controls" in press(bench, "run")


def test_an_actor_oriented_model_gets_a_behaviour_and_a_formula_of_its_own():
    assert "saom" not in dict(nk.explore("karate").controls["question"].options).values()
    waves = nk.datasets.load("demo_school").waves
    sex_first = (nk.Network(w.adjacency, nodes=w.nodes[["sex", "drinking"]]) for w in waves)
    bench = nk.explore(nk.Panel(sex_first))
    attributes, formula = bench.controls["attributes"], bench.controls["formula"]
    assert attributes.value == ("sex",)
    choose(bench, question="ergm", formula="edges")
    choose(bench, question="saom")
    assert (attributes.description, attributes.value) == ("Behaviours", ("drinking",))
    assert formula.value == "" and bench.controls["controls"].label == ("(the standard ones)",)
    choose(bench, attributes=("sex",))
    assert "cannot be a behaviour" in press(bench, "run")
    choose(bench, attributes=(), controls=("sex",), formula="recip")
    assert "only to its standard effects" in press(bench, "run")
    choose(bench, question="ergm")
    assert (attributes.description, formula.value) == ("Attributes", "edges")
    assert bench.controls["controls"].value == ("sex",)


def test_the_fit_of_an_actor_oriented_model_shows_progress_and_can_be_stopped():
    bench, shown = nk.explore("demo_school"), []

    def stop_once_fitting(change):
        if "Fitting" in change.new:
            shown.append(bench._work.bar.value)
            bench._work.stop.click()

    choose(bench, question="saom")
    bench._work.message.observe(stop_once_fitting, "value")
    assert "Stopped" in press(bench, "run")
    assert shown[0] > 0 and bench.result is None and not bench.controls["run"].disabled


def test_data_are_shown_at_once_and_a_selection_outlasts_the_run():
    bench = nk.explore("demo_panel", wave=2)
    assert bench.result is None and bench.settings == {"wave": 2}
    assert bench._code.value.endswith("load('demo_panel')\nnk.explore(data, wave=2)")
    bench, heard = nk.explore("karate"), []
    bench.observe(lambda change: heard.append(change.new), "selected")
    first = bench._view_panel.explorer
    first._hear({"selected": [0, 33]})
    assert heard == [bench.selected] == [list(bench.data.ids[[0, 33]])]
    press(bench, "run")
    assert bench._view_panel.explorer.selected == bench.selected == heard[0]
    assert first.comm is first._renderer.comm is first.layout.comm is None
    with pytest.raises(nk.DataError, match="nobody"):
        bench.selected = ["nobody"]
    assert bench.selected == heard[0]


def test_without_live_views_it_shows_pictures():
    bench = nk.explore("karate", live=False)
    assert "34 nodes" in bench._view_panel.explorer._renderer.sentence.value
    press(bench, "run")
    assert "is related" in bench._view_panel.explorer._renderer.sentence.value


def test_a_failed_run_leaves_no_result_to_save():
    bench = nk.explore("karate")
    press(bench, "run")
    choose(bench, question="ergm", formula="edges + nonsense")
    assert "nonsense" in press(bench, "run")
    assert bench.result is None and "result" not in bench._code.value
    assert "no result to save" in press(bench, "save")


@pytest.mark.parametrize("view", ["t=3", {"alpha": 0.1}])
def test_a_report_refuses_a_malformed_view(view):
    with pytest.raises(nk.DataError, match="dependence_view must map"):
        nk.report("karate", parameters={"dependence_view": view})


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
    assert "read_panel(['uploads/w9.csv', 'uploads/w10.csv'])" in bench._code.value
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
    assert steps == [0, 1, 2, 3] and "Stopped" in said(bench)
    assert bench._work.bar.value > 0 and not bench.controls["run"].disabled
