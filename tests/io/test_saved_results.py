import dataclasses
import inspect
import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from every_result import ARCHIVE, numbers, results
from matplotlib import pyplot, rc_context
from toy_method import oddness

import netkit as nk
from netkit import saving
from netkit.core.results.result import Result
from netkit.drawing.style import new_figure
from netkit.ergm.fitting import refitted

with zipfile.ZipFile(ARCHIVE) as _archive:
    NAMES = [name.removesuffix(".csv") for name in _archive.namelist() if name.endswith(".csv")]

KINDS = {
    "dependence": ["attribute", "network", "distances", "map", "pvalues"],
    "homophily": ["forest", "decomposition", "counts"],
    "imputation": ["probabilities", "missing"],
    "influence": ["ranking", "adjustment", "elbo", "checks"],
    "fit": ["odds ratios", "trace"],
    "outliers": ["ranking", "unusual", "shifts", "null"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    for name, result in results().items():
        nk.save(result, folder / name)
    return folder


def pixels(result, **options):
    with rc_context({"figure.dpi": 40}):
        figure, (ax,) = new_figure(width=6)
        figure.set_layout_engine("none")
        result.plot(ax, **options)
        figure.savefig(buffer := io.BytesIO(), format="rgba")
    return buffer.getvalue()


@pytest.mark.parametrize("name", [name for name in NAMES if name != "simulation"])
def test_a_loaded_result_is_the_same_result(folder, name):
    original, loaded = results()[name], nk.load(folder / name)
    assert type(loaded) is type(original)
    for table in ("to_frame", "table", "tests"):
        expected = getattr(original, table)()
        pd.testing.assert_frame_equal(getattr(loaded, table)(), expected, check_exact=True)
    assert loaded._repr_html_() == original._repr_html_() and repr(loaded) == repr(original)
    assert (loaded.seed, loaded.settings) == (original.seed, original.settings)
    assert [getattr(n, "__dict__", n) for n in loaded.notes] == [
        getattr(n, "__dict__", n) for n in original.notes
    ]
    for options in [{}, *({"kind": kind} for kind in KINDS.get(name, ()))]:
        assert pixels(loaded, **options) == pixels(original, **options), options
    nk.save(loaded, folder / "again")  # by now with whatever the plots have cached
    assert (folder / "again").read_bytes() == (folder / name).read_bytes()


def test_a_loaded_result_can_do_all_that_the_original_could(folder):
    def both(name):
        return results()[name], nk.load(folder / name)

    for name in ("imputation", "itergm"):
        original, loaded = ([*each.draws(2), each.complete()] for each in both(name))
        assert list(map(saving.archive.to_bytes, original)) == list(
            map(saving.archive.to_bytes, loaded)
        )
    further = [
        ("itergm", lambda r: r.t_ratios()),
        ("itergm", lambda r: r.weights),
        ("exact fit", lambda r: nk.find_outliers(r, rng=0).to_frame()),
        ("fit", lambda r: refitted(r, 1.3).to_frame()),
        ("fit", lambda r: r.goodness_of_fit(n_graphs=19, rng=0).to_frame()),
        ("influence", lambda r: r.by_factors([3])),
        ("influence", lambda r: r.held_out()),
        ("influence", lambda r: r.reversed_periods.to_frame()),
        ("simulation", lambda r: r.influence),
    ]
    for name, use in further:
        original, loaded = map(use, both(name))
        assert loaded.equals(original), name
    assert nk.explore(nk.load(folder / "dependence")) is not None


def test_a_fresh_process_opens_every_result(folder):
    program = (
        "import json, sys, netkit as nk; names = sys.argv[1:];"
        "print(json.dumps([nk.load(name).summary() for name in names]));"
        "print(nk.load('imputation').draws(1)[0]['sport'].to_json())"
    )
    names = [name for name in NAMES if name != "simulation"]
    run = subprocess.run(
        [sys.executable, "-c", program, *names], cwd=folder, capture_output=True, text=True
    )
    assert run.stdout.splitlines() == [
        json.dumps([results()[name].summary() for name in names]),
        results()["imputation"].draws(1)[0]["sport"].to_json(),
    ], run.stderr


@pytest.mark.parametrize("name", NAMES)
def test_results_saved_by_an_earlier_release_still_open(name, tmp_path):
    """Never write the archive again to make this pass: users' files cannot be rewritten."""
    with zipfile.ZipFile(ARCHIVE) as archive:
        loaded = nk.load(archive.extract(f"{name}.netkit", tmp_path))
        assert numbers(loaded) == archive.read(f"{name}.csv").decode()
    if name != "simulation":
        assert loaded.summary() and loaded.plot(figsize=(4, 3)).figure.get_figwidth() == 4
        pyplot.close("all")


def test_no_kind_of_result_and_no_field_is_forgotten():
    forms = {form.kind: form for each in saving.PACKAGES.values() for form in saving._forms(each)}
    kinds = [Result]
    for kind in kinds:
        kinds += kind.__subclasses__()
    concrete = {
        k for k in kinds if not inspect.isabstract(k) and k.__module__.startswith("netkit.")
    }
    assert concrete <= set(map(type, results().values())) <= set(forms)
    assert set(results()) == set(NAMES)
    rebuilt = {"_model", "_imputer", "_pvalue_maps", "_refits"}
    renamed = {"_picked_nodes": "hubs"}
    for result in results().values():
        stored = forms[type(result)].parts(result)
        for field in dataclasses.fields(result):
            key = renamed.get(field.name, field.name.lstrip("_"))
            assert field.name in rebuilt or key in stored, field.name


def test_a_later_edit_of_a_covariate_does_not_reach_the_saved_fit(tmp_path):
    net, near = nk.datasets.load("karate"), np.add.outer(np.arange(34), np.arange(34)) % 2
    fit = nk.fit_ergm(net, "edges + edgecov('near')", edge_covariates={"near": near})
    near[:] = 0
    nk.save(fit, tmp_path / "fit")
    assert nk.load(tmp_path / "fit").aic == fit.aic


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 3', '"format_version": 4', "upgrade netkit"),
        ('"ergm.fit"', '"ergm.newer"', "does not know"),
        ('"ergm.fit"', '"os.system"', "does not know"),
        ('"Result"', '"Newer"', "does not know"),
        ('"params"', '"other"', "Cannot read"),
        ('"array": "', '"array": "gone', "Cannot read"),
        ("+ offset(absdiff('age')) ", "", "other statistics"),
    ],
)
def test_a_changed_or_newer_file_is_refused(folder, tmp_path, old, new, message):
    with zipfile.ZipFile(folder / "exact fit") as good, zipfile.ZipFile(tmp_path / "x", "w") as bad:
        for member in good.namelist():
            content = good.read(member)
            is_header = member == "netkit.json"
            bad.writestr(member, content.decode().replace(old, new) if is_header else content)
    with pytest.raises(nk.DataError, match=message):
        nk.load(tmp_path / "x")


def test_a_damaged_file_is_refused(folder, tmp_path):
    content = (folder / "dependence").read_bytes()
    for damaged in (content[:-50], content[:200] + b"\0" * 4000 + content[4200:]):
        (tmp_path / "x").write_bytes(damaged)
        with pytest.raises(nk.DataError, match="Cannot read x"):
            nk.load(tmp_path / "x")


def test_only_our_results_are_saved_and_none_is_taken_for_data(folder, tmp_path):
    with pytest.raises(nk.DataError, match="not Oddness"):
        nk.save(oddness(nk.datasets.load("karate")), tmp_path / "x")
    with pytest.raises(nk.DataError, match="holds a result, not data"):
        nk.report(folder / "fit", out=tmp_path / "report")
