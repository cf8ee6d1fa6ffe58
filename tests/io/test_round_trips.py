import datetime
import json
import zipfile
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import random_network

import netkit as nk
from netkit.io.storage import archive

AWKWARD = [
    "007",
    "7",
    "NA",
    "1e5",
    "=1+1",
    "'=x",
    "-a",
    "@b",
    "李雷",
    "a,b",
    'say "hi"',
    "<i>",
    "a\nb",
]


@st.composite
def networks(draw):
    ids = draw(st.lists(st.sampled_from(AWKWARD), min_size=3, max_size=6, unique=True))
    rng, directed, n = (
        np.random.default_rng(draw(st.integers(0, 999))),
        draw(st.booleans()),
        len(ids),
    )
    values = rng.choice([0, 0, 1, 2.5, np.nan, -1], (n, n))
    values[0, 1] = 1
    values = values if directed else np.triu(values) + np.triu(values).T
    np.fill_diagonal(values, 0)
    nodes = pd.DataFrame(
        {"=x": rng.choice([0.1, -2, np.nan], n), "team": rng.choice(["+a", "b"], n)}, ids
    )
    barred = values == -1
    return nk.Network(
        np.where(barred, 0, values), nodes=nodes, directed=directed, impossible=barred
    )


def assert_same_network(first, second):
    assert list(first.ids) == list(second.ids) and first.directed == second.directed
    for name in ("unobserved", "impossible", "adjacency"):
        assert (getattr(first, name) != getattr(second, name)).nnz == 0, name
    assert (first._pair_states.values != second._pair_states.values).nnz == 0
    for name, values in first.nodes.dropna(axis=1, how="all").items():
        assert values.dropna().to_dict() == second.nodes[name].dropna().to_dict()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(networks())
def test_every_way_out_and_back_keeps_a_network(tmp_path_factory, net):
    folder = tmp_path_factory.mktemp("trip")
    nk.save(net, folder / "n.netkit")
    assert_same_network(net, nk.load(folder / "n.netkit"))
    assert_same_network(net, nk.read_network(*nk.export(net, folder / "n.graphml")))
    ties, nodes = nk.export(net, folder / "n.csv")
    assert_same_network(net, nk.read_network(ties, nodes=nodes))
    assert nx.read_graphml(folder / "n.graphml").number_of_edges() == net.n_ties
    for file in (ties, nodes):
        cells = pd.read_csv(file, header=None, dtype=str, keep_default_na=False).stack()
        assert not cells.str.match(r"[=+@]|-\D").any()


@pytest.mark.parametrize("ids", [[3, 1, 2], ["b", 1, 2.5], [(0, 1), (1, 0), (1, 1)], list("abc")])
def test_saving_keeps_types(tmp_path, ids):
    columns = {
        "whole": pd.array([2**60, None, 3], "Int64"),
        "flag": [True, False, True],
        "text": ["a", None, "nan"],
        "level": pd.Categorical([2, 1, None], [3, 2, 1], ordered=True),
        "band": pd.cut([1, 5, 9], 2),
        "when": pd.to_datetime(["2024-01-01", None, "2024-07-01"]).tz_localize("Europe/Oslo"),
        "mixed": [datetime.date(2020, 1, 2), [1, "a"], np.inf],
        7: np.array([0.1, np.nan, 1], np.float32),
    }
    nodes = pd.DataFrame(columns, pd.Index(ids, tupleize_cols=False))
    net = nk.Network(np.ones((3, 3)), nodes=nodes, name="é", nonrespondents=ids[:1])
    nk.save(net, tmp_path / "n")
    again = nk.load(tmp_path / "n")
    pd.testing.assert_frame_equal(again.nodes, net.nodes)
    assert (again.name, again.notes, list(again.nonrespondents)) == ("é", net.notes, ids[:1])


def test_a_panel_keeps_memberships_and_imputation_marks(tmp_path):
    first, second = random_network(6), random_network(5, seed=1)
    marks = {"x": np.arange(6) < 2}
    first._pair_states = replace(
        first._pair_states, imputed_pairs=first.adjacency > 0, imputed_values=marks
    )
    groups = pd.DataFrame({"id": ["n0", "n1"], "group": "choir", "wave": [1, 2]})
    panel = nk.Panel([first, second], memberships=groups, name="p", notes=["mine"])
    nk.save(panel, tmp_path / "p")
    again = nk.load(tmp_path / "p")
    assert (repr(again), again.notes) == (repr(panel), panel.notes)
    pd.testing.assert_frame_equal(again.memberships, panel.memberships)
    pd.testing.assert_frame_equal(again.waves[0].imputed_values, panel.waves[0].imputed_values)
    assert again.waves[0].imputed_ties.nnz == first.adjacency.nnz > 0
    ties, nodes, memberships = nk.export(panel, tmp_path / "p.csv")
    from_text = nk.read_panel(ties, nodes=nodes, memberships=memberships)
    for waves in zip(panel.waves, again.waves, from_text.waves, strict=True):
        assert_same_network(waves[0], waves[1])
        assert_same_network(waves[0], waves[2])


def test_activity_comes_back(tmp_path):
    activity = nk.datasets.load("demo_activity")
    nk.save(activity, tmp_path / "a")
    ties, nodes, *events = nk.export(activity, tmp_path / "a.csv")
    again, from_text = nk.load(tmp_path / "a"), nk.read_activity(ties, events, nodes=nodes)
    assert repr(again) == repr(activity) and again.items.equals(activity.items)
    for period in ("before", "after", "held_out"):
        assert (getattr(again, period) != getattr(activity, period)).nnz == 0
        assert (getattr(from_text, period).sum(1) == getattr(activity, period).sum(1)).all()


def test_a_failed_save_leaves_the_old_file(tmp_path, karate, monkeypatch):
    nk.save(karate, tmp_path / "k")

    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(archive, "_add", fail)
    with pytest.raises(nk.DataError, match="No space left"):
        nk.save(random_network(4), tmp_path / "k")
    assert nk.load(tmp_path / "k").n_ties == 78 and len(list(tmp_path.iterdir())) == 1


def test_newer_damaged_and_foreign_files_are_refused(tmp_path, karate, write):
    with zipfile.ZipFile(tmp_path / "new", "w") as later:
        later.writestr("netkit.json", json.dumps({"format_version": 4}))
    nk.save(karate, tmp_path / "k")
    cut = write("cut", (tmp_path / "k").read_bytes()[:500])
    cases = {tmp_path / "new": "upgrade", cut: "Cannot read", write("t", "a,b"): "not written by"}
    for path, message in cases.items():
        with pytest.raises(nk.DataError, match=message):
            nk.load(path)


def test_a_file_of_format_1_opens(request):
    panel = nk.load(request.path.with_name("format_1.netkit"))
    assert [wave.n_ties for wave in panel.waves] == [3, 1] and list(panel.ids) == ["a", "b", "c"]
    assert panel.waves[1].nodes["mood"].tolist() == [3, 2, 1] and len(panel.memberships) == 1
    assert list(panel.waves[1].nonrespondents) == ["c"]
