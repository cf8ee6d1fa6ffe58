import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.stats import false_discovery_control
from support import random_network, texts_in

import netkit as nk
from netkit.cli import main
from netkit.reports.privacy.pseudonymise import pseudonymised

QUICK = ["-t", "dependence", "-p", "attributes", "x", "-p", "t", "1", "-p", "n_resamples", "99"]


def classroom(folder, name, seed):
    net = random_network(14, 0.3, seed=seed)
    net = nk.Network(net.adjacency, nodes=net.nodes.rename(index=lambda i: f"Secret-{i}"))
    net.nodes["nickname"] = [f"Hidden{i}" for i in range(14)]
    net.nodes["mentor"] = "Secret-n3"
    nk.export(net, folder / f"{name}.csv")
    with (folder / f"{name}.csv").open("a") as file:
        file.write("Secret-guest,Secret-n1,1,Undirected\n")
    return f"{name},{name}.csv,{name}_nodes.csv"


@pytest.mark.end_to_end
def test_a_killed_batch_resumes_and_redoes_only_what_changed(tmp_path, page):
    rows = [classroom(tmp_path, name, seed) for seed, name in enumerate("abc")]
    (tmp_path / "bad.csv").write_text("from,to,weight\nx,y,1\nx,z,1\ny,z,Secret-n1")
    (tmp_path / "list.csv").write_text("\n".join(["name,data,nodes", "<i>,bad.csv,", *rows]))
    out = tmp_path / "out"
    words = ["batch", "--list", str(tmp_path / "list.csv"), "-o", str(out), "--pseudonyms", *QUICK]
    run = subprocess.Popen([sys.executable, "-m", "netkit", *words], start_new_session=True)
    while run.poll() is None and not (
        (out / "batch.json").exists() and '"a"' in (out / "batch.json").read_text()
    ):
        time.sleep(0.05)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()

    def rerun():
        before = {file: file.stat().st_mtime_ns for file in out.glob("*/report.html")}
        shown = CliRunner().invoke(main, [*words, "-j", "2"])
        assert shown.exit_code == 1 and "is not a number" in shown.output, shown.output
        return {
            f.parent.name
            for f in out.glob("*/report.html")
            if f.stat().st_mtime_ns != before.get(f)
        }

    assert rerun() == {"b", "c"}
    classroom(tmp_path, "b", seed=9)
    assert rerun() == {"b"}
    assert rerun() == set()

    tests = pd.read_csv(out / "index.csv")
    np.testing.assert_allclose(tests["qvalue"], false_discovery_control(tests["pvalue"]))
    stored = [json.loads((out / name / "results.json").read_text("utf-8")) for name in "abc"]
    assert tests["pvalue"].tolist() == [
        each["analyses"]["dependence"]["results"]["x"]["pvalue"] for each in stored
    ]
    assert len({each["seed"] for each in stored}) == 3 and stored[0]["inputs"][0]["file"] == "a.csv"
    for file, text in texts_in(out).items():
        assert "Secret" not in text and "Hidden" not in text, file
    page.goto((out / "index.html").as_uri())
    assert "3 of 4 reports" in page.inner_text("header") and "_i_ failed" in page.inner_text("main")
    page.get_by_role("link", name="c").first.click()
    assert page.inner_text("h1") == "c"
    mixed = CliRunner().invoke(main, [word for word in words if word != "--pseudonyms"])
    assert mixed.exit_code == 2 and "with and without pseudonyms" in mixed.output


def test_a_grid_runs_every_value_on_the_same_seed(tmp_path, karate):
    written = nk.reports.batch(
        {"club": karate},
        out=tmp_path,
        templates="dependence",
        parameters={"t": 2, "n_resamples": 19},
        grid={"statistic": ["dcor", "nonsense"]},
        progress=False,
    )
    assert list(written.failures) == ["club_statistic-nonsense"]
    seed = json.loads((tmp_path / "club_statistic-dcor/results.json").read_text("utf-8"))["seed"]
    direct = nk.dependence_test(karate, "club", t=2, statistic="dcor", n_resamples=19, rng=seed)
    assert written.tests["estimate"].tolist() == [pytest.approx(direct.statistic)]


@pytest.mark.parametrize(
    ("datasets", "options", "message"),
    [
        ([], {}, "no datasets"),
        (["a/ties.csv", "b/ties.csv"], {}, "called 'ties'"),
        ({"A": "karate", "a": "karate"}, {}, "name the datasets apart"),
        (["karate"], {"grid": {"alfa": [1]}}, "no parameter 'alfa'"),
    ],
)
def test_mistakes_are_refused_before_any_work(tmp_path, datasets, options, message):
    with pytest.raises(nk.DataError, match=message):
        nk.reports.batch(datasets, out=tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_pseudonyms_keep_everyone_with_their_own_data():
    activity = nk.datasets.load("demo_activity")
    hidden, key = pseudonymised(activity), nk.reports.pseudonyms(activity)
    rows = hidden.network.ids.get_indexer(key)
    assert (rows != np.arange(len(rows))).mean() > 0.9
    assert (hidden.after[rows] != activity.after).nnz == 0
    assert (hidden.network.adjacency[rows][:, rows] != activity.network.adjacency).nnz == 0
    assert (
        hidden.network.nodes["town"].iloc[rows].tolist() == activity.network.nodes["town"].tolist()
    )
    groups = pd.DataFrame({"id": ["n2"], "group": "choir", "wave": 1})
    panel = nk.Panel([random_network(9), random_network(8)], memberships=groups)
    hidden, key = pseudonymised(panel), nk.reports.pseudonyms(panel)
    assert hidden.memberships["id"].tolist() == [key["n2"]]
    assert list(hidden.waves[1].nonmembers) == [key["n8"]] and "n8" not in repr(hidden)


def test_a_single_report_with_pseudonyms(tmp_path):
    classroom(tmp_path, "a", 0)
    options = {"read_options": {"nonrespondents": ["Secret-n2"]}, "templates": "overview"}
    written = nk.report(
        tmp_path / "a.csv",
        nodes=tmp_path / "a_nodes.csv",
        out=tmp_path / "out",
        pseudonyms=True,
        **options,
    )
    texts = texts_in(written.folder).values()
    assert len(texts) > 3 and not any("Secret" in text or "Hidden" in text for text in texts)
    copy = nk.load(written.folder / "notebooks/data.netkit")
    assert list(copy.ids[:2]) == ["P01", "P02"] and "nickname" not in copy.nodes
