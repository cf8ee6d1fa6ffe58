"""A real Dask scheduler and two worker processes, on loopback."""

import json
import os
import re
import signal

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support import random_network, results_of, texts_in

import netkit as nk
from netkit.core.compute.parallel import watcher

# Dask warns freely as workers come and go.
pytestmark = [pytest.mark.end_to_end, pytest.mark.filterwarnings("default")]


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def tasks_done(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_replicates_equal_the_serial_ones_when_a_worker_is_killed(client):
    net, options = random_network(120), {"t": 2, "n_resamples": 2999, "rng": 0}
    serial = nk.dependence_test(net, "x", **options)
    victims = list(client.run(os.getpid).values())[:1]

    def kill_midway(_label, done, _total):
        if done == 5:
            os.kill(victims.pop(), signal.SIGKILL)

    token = watcher.set(kill_midway)
    with joblib.parallel_config(backend="dask"):
        spread = nk.dependence_test(net, "x", n_jobs=-1, **options)
    watcher.reset(token)
    client.wait_for_workers(2)
    assert not victims and tasks_done(client) > 0 and spread.pvalue == serial.pvalue
    np.testing.assert_array_equal(spread.null_distribution, serial.null_distribution)


def test_refits_and_randomizations_equal_the_serial_ones(client, karate):
    fit = nk.fit_ergm(karate, "edges + nodematch('club') + alttriangle(lam=1.5)", rng=0)
    panel = nk.datasets.load("demo_panel")
    for run in (
        lambda **jobs: nk.find_outliers(fit, measures=["mdmle"], effective_size=100, rng=0, **jobs),
        lambda **jobs: nk.homophily_influence_test(
            panel, ["sport"], n_resamples=199, rng=0, **jobs
        ),
    ):
        before = tasks_done(client)
        with joblib.parallel_config(backend="dask"):
            pd.testing.assert_frame_equal(run(n_jobs=-1).to_frame(), run().to_frame())
        assert tasks_done(client) > before


def test_reports_and_batches_take_an_address(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # where the workers are not, so relative paths would fail there
    nk.save(random_network(20), "a.netkit")
    address, before = client.scheduler.address, tasks_done(client)
    options = {
        "templates": "dependence",
        "parameters": {"attributes": "x", "t": 1},
        "progress": False,
    }
    assert not nk.reports.batch(["a.netkit"], out="batch", scheduler=address, **options).failures
    assert tasks_done(client) == before + 1
    in_batch = json.loads((tmp_path / "batch/a/results.json").read_text("utf-8"))
    assert not nk.report(
        "a.netkit", out="one", scheduler=address, rng=in_batch["seed"], **options
    ).failures
    assert tasks_done(client) > before + 1
    alone = json.loads((tmp_path / "one/results.json").read_text("utf-8"))
    serial = nk.dependence_test(
        nk.load("a.netkit"), "x", t=1, stop_early=True, rng=in_batch["seed"]
    )
    for results in (in_batch, alone):
        assert results["analyses"]["dependence"]["results"]["x"]["pvalue"] == serial.pvalue


def test_an_actor_oriented_report_with_pseudonyms_equals_the_serial_fit(client, tmp_path):
    school = nk.Panel(nk.datasets.load("demo_school").waves[:2])
    formula, before = "recip + simX('drinking')", tasks_done(client)
    written = nk.report(
        school, out=tmp_path, templates="saom", parameters={"formula": formula}, pseudonyms=True,
        scheduler=client.scheduler.address, progress=False,
    )  # fmt: skip
    assert not written.failures and tasks_done(client) > before
    texts = texts_in(tmp_path)
    assert 'class="nk-live"' in texts["report.html"] and "hidden1" not in texts["report.html"]
    shown = re.sub(r"base64,[^\"]+|[\w+/=]{200,}", "", " ".join(texts.values()))
    assert not set(re.findall(r"\bp\d\d\b", shown)) & set(school.ids)
    hidden = nk.load(tmp_path / "notebooks/data.netkit")
    serial = nk.fit_saom(hidden, formula, behavior="drinking", rng=0)
    recorded = results_of(tmp_path)["analyses"]["saom"]["results"]["fit"]["table"]
    assert [row["estimate"] for row in recorded] == serial.params.tolist()
