"""When a report has an actor-oriented model, and what its section and its live view show."""

import json
import runpy
from dataclasses import dataclass

import numpy as np
import pytest
from small_saoms import LEVELS, changed_school, is_heavy, school, unusual_fits
from support import command, results_of

import netkit as nk
from netkit.drawing.live.scene import Scene, unpack
from netkit.registry import view_of
from netkit.reports import Section, section
from netkit.reports.templates import choose_templates, find_template

SMALL = {"saom_formula": "recip + simX('drinking')", "saom_simulations": 500}


def chosen(wanted=None, data=None, **parameters):
    """Give each template that would run the parameters that it would get."""
    templates, skipped = choose_templates(data or school(), wanted, parameters)
    assert "saom" not in skipped
    return {template.name: template.own(parameters) for template in templates}


def test_the_model_runs_only_on_request():
    for shared in ({}, {"formula": "edges"}, {"attributes": "drinking", "controls": "sex"}):
        assert "saom" not in chosen(**shared, alpha=0.1, n_jobs=2, n_simulations=9)
    assert list(chosen(["saom"])) == ["saom"]
    assert chosen(behavior="drinking").keys() == chosen().keys() | {"saom"}
    assert "saom" in chosen(saom_formula="recip")


def test_formula_means_the_ergm_wherever_there_may_be_one():
    assert chosen(["saom"], formula="recip") == {"saom": {"saom_formula": "recip"}}
    both = chosen(behavior="drinking", formula="edges")
    assert both["ergm"] == {"formula": "edges"} and both["saom"] == {"behavior": "drinking"}
    with pytest.raises(nk.DataError, match=r"'recip'.*for 'saom', set 'saom_formula'"):
        chosen(behavior="drinking", formula="recip")
    with pytest.raises(nk.DataError) as error:
        chosen(formula="recip")
    assert "saom" not in str(error.value)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"behavior": "drinkng"}, "did you mean 'drinking'"),
        ({"behaviour": "drinking"}, "did you mean 'behavior'"),
        ({"behavior": "sex"}, "cannot be a behaviour"),
        ({"formula": "edges"}, "no effect 'edges'"),
        ({"formula": "recip", "saom_formula": "recip"}, "set only one"),
        ({"behavior": None, "behavior_formula": "avAlt"}, "needs a behaviour"),
        ({"behavior": None, "formula": "recip", "controls": "sex"}, "only to its standard"),
        ({"fixed": "ties: rate 9=5"}, "no parameter 'ties: rate 9'"),
        ({"n_simulations": 9}, "at least 500"),
        ({"similarity": "no"}, "True or False"),
    ],
)
def test_a_mistake_is_refused_before_any_fit(parameters, message):
    with pytest.raises(nk.DataError, match=message):
        chosen(["saom"], **parameters)


def test_one_network_is_refused_only_if_the_model_was_asked_for(karate):
    assert "saom" not in chosen(data=karate)
    with pytest.raises(nk.DataError, match="two waves or more"):
        chosen(data=karate, behavior="club")


def test_an_unnamed_behaviour_is_taken_only_if_no_other_could_be_meant():
    ages = iter([12, 13])
    one = Section(changed_school(age=lambda nodes: next(ages) + np.arange(len(nodes)) % 2))
    assert one.behaviors("auto") == {"drinking": None}
    two = Section(changed_school(heavy=is_heavy))
    assert two.possible_behaviors() == ["drinking", "heavy"]
    assert two.behaviors("auto") == two.behaviors(None) == two.behaviors("none") == {}
    assert two.behaviors("heavy, drinking", "avAlt") == {"heavy": "avAlt", "drinking": "avAlt"}
    assert two.behaviors({"heavy": "indeg"}) == {"heavy": "indeg"}


@dataclass
class Shown:
    text: str
    findings: str
    records: dict
    tables: set


@pytest.fixture
def run_template(tmp_path, monkeypatch):
    """Run the template here and without drawing its figures, since both would take seconds."""
    sent = []
    monkeypatch.setattr(section, "display", lambda shown, raw: sent.append(shown))
    monkeypatch.setattr(Section, "figure", lambda self, figure, caption: self.text(caption))
    cells = json.loads(find_template("saom").path.read_bytes())["cells"]
    first, *rest = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    script = tmp_path / "template.py"
    script.write_text("\n".join([first, "globals().update(given)", *rest]), "utf-8")

    def run(data, **parameters):
        find_template("saom").check(data, parameters)
        runpy.run_path(str(script), {"given": {**parameters, "data": data, "live": False}})
        payloads = [shown.get(section.MIME_TYPE, {}) for shown in sent]
        return Shown(
            " ".join(shown["text/plain"] for shown in sent),
            " ".join(each["finding"] for each in payloads if "finding" in each),
            {each["record"]: each["values"] for each in payloads if "record" in each},
            {each["table"] for each in payloads if "table" in each},
        )

    return run


def test_a_failed_split_of_the_similarity_costs_only_its_figure(run_template, monkeypatch):
    def fail(*_, **__):
        raise nk.saom.FitError("The similarity cannot be split.")

    monkeypatch.setattr(nk.saom.SaomFit, "explain_similarity", fail)
    shown = run_template(changed_school(), **SMALL, fixed="ties: recip=2")
    assert "so the model takes 'drinking'" in shown.text and "cannot be split" in shown.text
    assert set(shown.records) == {"fit", "goodness_of_fit"}  # two waves allow no time test
    assert {"odds_ratios", "selection_1", "influence_1"} <= shown.tables
    assert shown.records["fit"]["settings"]["fixed"] == {"ties: recip": 2}


def test_with_several_possible_behaviours_the_finding_lists_them(run_template):
    panel = changed_school(n_waves=3, heavy=is_heavy)
    shown = run_template(panel, saom_formula="", saom_simulations=500)
    assert "of the ties alone" in shown.findings and "'drinking', 'heavy'" in shown.findings
    assert shown.records["fit"]["behavior"] == {} and "time_test" in shown.records
    assert not {"odds_ratios", "selection_1"} & shown.tables


def test_a_mechanism_that_the_model_lacks_is_named_and_not_drawn(run_template):
    panel = changed_school(lambda _: school().waves[0].adjacency)
    shown = run_template(panel, behavior_formula="outdeg", saom_simulations=500, similarity=False)
    assert "there is no selection" in shown.text and "there is no influence" in shown.text
    assert "peaks at its dot" not in shown.text and "similarity_1" not in shown.records


@pytest.mark.end_to_end
def test_a_model_without_an_estimate_fails_with_one_message(tmp_path):
    nk.save(changed_school(), data := tmp_path / "school.netkit")
    formula = "sameX('sex') + simX('sex')"
    run = command("report", data, "-t", "saom", "-p", "formula", formula, "-o", tmp_path / "out")
    analysis = results_of(tmp_path / "out")["analyses"]["saom"]
    assert run.exit_code == 1 and analysis["parameters"] == {"saom_formula": formula}
    assert analysis["error"].startswith("The effects") and "collinear" in analysis["error"]
    assert analysis["error"] in run.stderr and "Traceback" not in run.output


def marks(view, chart, kind):
    content = view.at(view.charts()[chart]).content
    return [mark for mark in content["marks"] if mark["kind"] == kind]


def test_the_view_draws_the_fits_own_numbers_and_alpha_changes_no_estimate():
    fit = unusual_fits()["held"]
    for alpha in (0.001, 0.2):
        view = view_of(fit, {"alpha": alpha})
        ratios = fit.odds_ratios(alpha=alpha).drop("ties: gwespFF")
        (dots,), (lines,) = (marks(view, "odds ratios", kind) for kind in ("dots", "segments"))
        np.testing.assert_allclose(np.exp(dots["x"]), ratios["odds_ratio"], rtol=1e-4)
        np.testing.assert_allclose(np.exp(lines["x0"]), ratios["low"], rtol=1e-4)
        assert [colour != "white" for colour in dots["colour"]] == list(ratios["pvalue"] <= alpha)
        assert view.at(view.result_at) is fit
    assert [1, "(held) gwespFF"] in view.at(view.charts()["odds ratios"]).content["y"]["ticks"]
    for chart, table in (("selection", fit.selection_table), ("influence", fit.influence_table)):
        drawn, logs = [mark["y"] for mark in marks(view, chart, "dots")], table().to_numpy()
        np.testing.assert_allclose(drawn, logs - np.diag(logs)[:, None], atol=1e-4)


def test_the_view_has_only_the_controls_and_charts_that_the_model_allows():
    views = {name: view_of(fit, {}) for name, fit in unusual_fits().items()}
    assert list(views["groups"].controls) == ["alpha", "wave"]
    assert list(views["held"].controls) == ["alpha", "wave", "view"]
    (two := views["two behaviours"]).choose(behavior="heavy", view="preferences")
    assert two.at(two.look)["colour"] == "Attributes: heavy"
    assert two.at(two.shown_charts) == ["influence"]
    labelled = views["undirected"].at(views["undirected"].charts()["selection"])
    assert [label for _, label in labelled.content["x"]["ticks"]] == LEVELS
    for view in views.values():
        scene = unpack(Scene(view).packed())
        shown = {name for names in scene["shownCharts"]["table"].values() for name in names}
        assert shown <= scene["charts"].keys()
