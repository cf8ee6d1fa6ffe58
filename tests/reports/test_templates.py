"""The built-in templates as users copy them, and the copies that they made of the first ones."""

import ast
import json
import runpy
import zipfile
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_markdown_cell
from panel_worlds import panel_world
from support import command, own_template, random_network, results_of, tie_set

import netkit as nk
from netkit.core.methods import report_cache
from netkit.registry import METHODS, Method
from netkit.reports import section
from netkit.reports.shipped import built_in_template
from netkit.reports.templates import choose_templates, find_template

QUICK = {
    "t": 2, "n_resamples": 39, "n_imputations": 2, "n_masks": 2, "n_simulations": 9,
    "formula": "edges + mutual", "measures": "mdmvp", "n_factors": 2,
    "saom_formula": "recip + simX('drinking')", "saom_simulations": 500,
}  # fmt: skip
# The tables and results by which a user's script may know each template.
STORED = {
    "overview": ({"structure", "attributes", "degrees"}, {"data"}),
    "dependence": ({"tests", "times", "contributions"}, {"ordinal"}),
    "randomization": ({"tests", "combined", "decomposition"}, {"tests"}),
    "saom": (
        {"estimates", "odds_ratios", "selection_1", "influence_1", "similarity_1", "goodness"},
        {"fit", "similarity_1", "goodness_of_fit", "time_test"},
    ),
    "pif": ({"influence", "factors"}, {"influence", "reversed"}),
    "ergm": ({"estimates", "goodness", "influence"}, {"fit", "goodness_of_fit", "outliers"}),
    "imputation": (
        {"missing", "completed_ties", "completed_nodes", "accuracy", "pooled"},
        {"imputation", "accuracy", "pooled"},
    ),
}


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """By template, the command's words for small data that suit it."""
    folder = tmp_path_factory.mktemp("studies")
    nk.save(panel_world("selection", 0, n=20, silent=0.15), folder / "panel.netkit")
    activity = nk.pif.simulate(random_network(30), n_items=60, rng=0).activity
    ids, periods = (
        activity.network.ids,
        {"2020-01-01": activity.before, "2021-01-01": activity.after},
    )
    ties = pd.DataFrame(tie_set(activity.network), columns=["from", "to"])
    ties.to_csv(folder / "ties.csv", index=False)
    pd.concat(
        pd.DataFrame({"user": ids[m.row], "item": m.col, "date": date, "count": m.data})
        for date, m in ((date, counts.tocoo()) for date, counts in periods.items())
    ).to_csv(folder / "log.csv", index=False)
    log = [folder / "ties.csv", "--events", folder / "log.csv"]
    return dict.fromkeys(METHODS, (folder / "panel.netkit",)) | {
        "pif": log,
        "saom": ["demo_school"],
    }


def code_of(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.end_to_end] * (name == "saom")) for name in METHODS],
)
def test_a_copy_of_a_template_runs_with_its_edits(name, studies, tmp_path):
    assert command("template", name, "-o", tmp_path).exit_code == 0
    notebook = nbformat.read(copy := tmp_path / f"{name}.ipynb", as_version=4)
    code_of(notebook)[-1].source += "\nsection.finding('My own finding.')"
    notebook.cells.append(new_markdown_cell("My own *words*."))
    nbformat.write(notebook, copy)
    quick = [word for pair in find_template(copy).own(QUICK).items() for word in ("-p", *pair)]
    run = command("report", *studies[name], "-t", copy, "-o", tmp_path / "out", *quick)
    assert run.exit_code == 0, run.output
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "My own finding." in page and "My own <em>words</em>" in page and "<img" in page
    analysis, (tables, records) = results_of(tmp_path / "out")["analyses"][name], STORED[name]
    assert {f"{name}_{table}" for table in tables} <= {
        path.stem for path in (tmp_path / "out/tables").iterdir()
    }
    assert records <= set(analysis["results"]) and bool(analysis["tests"]) == (name != "overview")


def test_a_template_is_never_copied_over_a_file(tmp_path):
    (mine := tmp_path / "mine.ipynb").write_text("my work")
    assert "exists already" in command("template", "ergm", "-o", mine).stderr
    assert mine.read_text() == "my work"
    assert "did you mean 'ergm'?" in command("template", "erg", "-o", tmp_path).stderr


@pytest.mark.parametrize("name", METHODS)
def test_a_template_uses_public_names_only(name):
    cells = code_of(nbformat.read(built_in_template(name), as_version=4))
    for part in ast.walk(ast.parse("\n".join(cell.source for cell in cells))):
        if isinstance(part, ast.Attribute):
            assert not part.attr.startswith("_")
            if (owner := ast.unparse(part.value).split("."))[0] == "nk" and len(owner) < 3:
                module = nk if len(owner) == 1 else getattr(nk, owner[1], nk)
                assert part.attr in module.__all__ or "(" in owner[-1]
        elif isinstance(part, ast.Import | ast.ImportFrom):
            assert "netkit" not in ast.unparse(part) or ast.unparse(part) == "import netkit as nk"


@pytest.mark.parametrize("name", [name for name in METHODS if name != "saom"])
def test_a_template_of_the_first_release_still_runs(name, studies, tmp_path, monkeypatch):
    with zipfile.ZipFile(Path(__file__).parent / "first_templates.zip") as archive:
        notebook = nbformat.reads(archive.read(f"{name}.ipynb").decode(), as_version=4)
    defaults, *steps = (cell.source for cell in code_of(notebook))
    data, *events = map(str, studies[name])
    given = QUICK | {"data": data, "read_options": {"events": events[1]} if events else None}
    script = tmp_path / "template.py"
    script.write_text("\n".join([defaults, *(f"{k} = {v!r}" for k, v in given.items()), *steps]))
    sent = []
    monkeypatch.setattr(section, "display", lambda shown, raw: sent.append(shown))
    runpy.run_path(str(script))
    payloads = [shown.get(section.MIME_TYPE, {}) for shown in sent]
    for kind, expected in zip(("table", "record"), STORED[name], strict=True):
        assert expected <= {payload.get(kind) for payload in payloads}
    assert any("finding" in payload for payload in payloads) and json.dumps(payloads)


def test_a_few_missing_values_bring_no_imputation_unless_it_is_asked_for():
    net = random_network(20)
    net.nodes.loc["n0", "x"] = np.nan
    panel = nk.Panel([net, net, net])

    def chosen(data, wanted=None, **parameters):
        return [template.name for template in choose_templates(data, wanted, parameters)[0]]

    for data in (net, panel):
        assert "Little is missing" in choose_templates(data, None, {})[1]["imputation"]
    assert chosen(net, ["imputation"]) == ["imputation"]
    assert "imputation" in chosen(net, n_masks=3) and "imputation" not in chosen(net, alpha=0.1)
    net.nodes.loc[["n1", "n2"], "x"] = np.nan
    assert "imputation" in chosen(net)


def test_the_templates_of_one_report_share_their_tests(studies, monkeypatch):
    monkeypatch.setattr(report_cache, "active", cache := report_cache.ReportCache())
    first, second = (nk.reports.Section(str(studies["dependence"][0])) for _ in range(2))
    assert first.data is second.data
    options = {"n_resamples": 19, "rng": 0}
    result = nk.dependence_test(first.network(), "ordinal", t=list(range(1, 11)), **options)
    nk.homophily_influence_test(
        first.data, ["ordinal"], controls=["auto"], progress=True, **options
    )
    n_kept = len(cache.results)
    assert n_kept == 2
    retested = nk.retest(nk.impute(second.data, rng=0), "ordinal", m=2, **options).to_frame()
    # Neither the observed tests were run again, nor the imputations' results kept.
    assert len(cache.results) == n_kept
    assert retested.loc[("ordinal", "dependence"), "observed_pvalue"] == result.pvalue
    for other in ({"rng": 1}, {"t": 2}, {"n_resamples": 20}):
        assert nk.dependence_test(first.network(), "ordinal", **options | other) is not result
    assert nk.dependence_test(first.network(1), "ordinal", **options) is not result


def test_nothing_is_reused_for_data_that_have_changed(monkeypatch):
    monkeypatch.setattr(report_cache, "active", report_cache.ReportCache())
    net, options = nk.reports.Section("karate").network(), {"t": 2, "n_resamples": 19, "rng": 0}
    before = nk.dependence_test(net, "club", **options)
    assert nk.dependence_test(net, "club", **options) is before
    net.nodes["club"] = np.resize(["a", "b"], net.n_nodes)
    assert nk.dependence_test(net, "club", **options).statistic < before.statistic / 2
    reopened = nk.reports.Section("karate").network()
    assert "Officer" in set(reopened["club"])
    assert nk.dependence_test(reopened, "club", **options) is before


def test_templates_that_share_a_kernel_share_no_variable_and_outlive_its_death(
    tmp_path, monkeypatch
):
    cells = {
        "first": "import netkit as nk; s = nk.reports.Section(data); s.data.seen = 'kept'",
        "second": "import netkit as nk; print(nk.reports.Section(data).data.seen, 's' in dir())",
        "third": "import os; os._exit(1)",
        "fourth": "print('restarted')",
    }
    for name, code in cells.items():
        template = own_template(tmp_path / f"{name}.ipynb", code)
        monkeypatch.setitem(METHODS, name, Method("toy_method", template=template))
    written = nk.report("karate", out=tmp_path / "out", templates=list(cells), progress=False)
    page = written.html.read_text("utf-8")
    assert list(written.failures) == ["third"] and "kept False" in page and "restarted" in page


def test_a_recorded_dict_with_a_pvalue_is_a_test(monkeypatch):
    sent = []
    monkeypatch.setattr(
        section, "display", lambda shown, raw: sent.append(shown[section.MIME_TYPE])
    )
    part = nk.reports.Section("karate")
    part.record("mine", {"pvalue": 0.2, "statistic": 3, "low": "any words"})
    part.record("other", {"pvalue": "unknown"})
    test = {"test": "mine", "estimate": 3, "low": None, "high": None, "pvalue": 0.2}
    assert [payload["tests"] for payload in sent] == [[test], []]
