import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from support import dataset, noted, random_network

import netkit as nk
from netkit.cli import main
from netkit.core.data.groups import groups_for_tests
from netkit.core.stats.strata import strata_codes
from netkit.reports.privacy.pseudonymise import pseudonymised


def school(n_classes=3, size=10, *, density=0.3, directed=True, seed=0, **options):
    rng, room = np.random.default_rng(seed), np.repeat(range(n_classes), size)
    ties = (rng.random((len(room),) * 2) < density) & (room[:, None] == room)
    ties = ties & ~np.eye(len(room), dtype=bool) if directed else np.triu(ties, 1)
    nodes = pd.DataFrame(
        {"room": room, "drank": rng.integers(2, size=len(room))},
        [f"p{i}" for i in range(len(room))],
    )
    return nk.Network(ties, nodes=nodes, directed=directed, **options)


@given(st.integers(0, 10**6), st.booleans())
def test_groups_mean_what_listing_every_pair_means(seed, directed):
    rng, n = np.random.default_rng(seed), 14
    room, away = rng.integers(3, size=n), rng.random(n) < 0.15
    across = room[:, None] != room
    ties = np.where(across | away | away[:, None], 0, rng.choice([0, 0, 0, 1, np.nan], (n, n)))
    barred = (rng.random((n, n)) < 0.1) & (ties == 0) & (ties.T == 0)
    options = {
        "nodes": pd.DataFrame({"room": room}),
        "directed": directed,
        "nonrespondents": np.flatnonzero(rng.random(n) < 0.2),
        "nonmembers": np.flatnonzero(away),
    }
    stated = nk.Network(ties, impossible=barred, **options).with_design(groups="room")
    listed = nk.Network(ties, impossible=barred | across, **options)
    order = rng.permutation(n)[:10]
    for ours, plain in ((stated, listed), (stated.subgraph(order), listed.subgraph(order))):
        assert (ours.n_impossible, ours.n_unobserved) == (plain.n_impossible, plain.n_unobserved)
        assert (ours.impossible != plain.impossible).nnz == 0
        assert (ours.unobserved != plain.unobserved).nnz == 0
        if directed:  # undirected gaps do not tell which end was silent
            assert list(ours.nonrespondents) == list(plain.nonrespondents)


def test_groups_take_memory_in_proportion_to_people():
    n = 40_000
    ties = sparse.csr_array((np.ones(n), (np.arange(n), np.arange(n) ^ 1)))
    nodes = pd.DataFrame({"room": np.arange(n) // 20})
    net = nk.Network(ties, nodes=nodes, directed=True, nonrespondents=range(0, n, 10))
    tracemalloc.start()
    stated = net.with_design(groups="room")
    counted, _ = stated.unobserved.nnz, repr(stated)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counted == stated.n_unobserved == 4000 * 18
    assert stated.n_impossible == n * (n - 20)
    assert peak < 1000 * n


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"groups": "drank"}, r"ties across groups in wave 1.*controls or strata"),
        ({"groups": "rooms"}, "did you mean 'room'"),
        ({"groups": ["room", "drank"]}, "one attribute"),
        ({"max_nominations": 2}, "named up to"),
        ({"max_nominations": 2.5}, "whole number"),
        ({"never_decreases": "drank"}, "in wave 2 it is lower than before"),
        ({"never_decreases": ["drunk"]}, "did you mean 'drank'"),
    ],
)
def test_a_design_that_the_data_contradict_is_refused(design, message):
    with pytest.raises(nk.DataError, match=message):
        nk.Panel([school(), school(seed=1)]).with_design(**design)


def test_a_decrease_is_found_across_a_gap():
    waves = [school(), school(), school()]
    for wave, value in zip(waves, (1, np.nan, 0), strict=True):
        wave.nodes["drank"] = value
    with pytest.raises(nk.DataError, match="wave 3"):
        nk.Panel(waves).with_design(never_decreases="drank")


def test_a_missing_group_comes_from_another_wave_or_is_refused():
    later = school(seed=1)
    later.nodes["room"] = later.nodes["room"].mask(later.ids == "p3")
    panel = nk.Panel([school(), later]).with_design(groups="room")
    assert panel.waves[1].n_impossible == 600
    assert noted(panel, "1 person kept")
    with pytest.raises(nk.DataError, match="missing for 'p3'"):
        later.with_design(groups="room")


def test_options_are_kept_until_withdrawn_and_the_original_is_untouched():
    net = school()
    stated = net.with_design(groups="room").with_design(max_nominations=9)
    assert (stated.design.groups, stated.design.max_nominations) == ("room", 9)
    assert stated.with_design(groups=None).n_impossible == net.n_impossible == 0
    mixed = nk.Panel([stated, net.with_design(groups="room")])
    assert (mixed.design.groups, mixed.design.max_nominations) == ("room", None)
    assert noted(mixed, "do not all state the same max_nominations")


@pytest.mark.parametrize("kind", ["network", "panel", "activity"])
def test_the_design_shows_and_survives(kind, tmp_path):
    net = school()
    data = {
        "network": net,
        "panel": nk.Panel([net, net]),
        "activity": nk.Activity(net, np.ones((30, 2)), np.ones((30, 2))),
    }[kind].with_design(groups="room", max_nominations=9, never_decreases="drank")
    nk.save(data, tmp_path / "school.netkit")
    copies = [data, nk.load(tmp_path / "school.netkit"), pseudonymised(data)]
    if kind != "activity":
        copies.append(data.subgraph(net.ids[::-1]))
    if kind == "network":
        graph = data.to_networkx()
        copies += [nk.Network.from_networkx(graph), nk.read_network(graph)]
    for each in copies:
        assert each.design == data.design
        assert "600 impossible" in " ".join(repr(each).split())
        assert "at most 9 nominations" in repr(each)
        assert "ties only within" in each._repr_html_()


def test_the_design_is_a_reading_option_and_a_flag(tmp_path):
    ties, people = nk.export(nk.Panel([school(), school()]), tmp_path / "school.csv")
    panel = nk.read_panel(ties, nodes=people, groups="room", never_decreases="drank")
    assert (panel.waves[0].n_impossible, panel.design.never_decreases) == (600, ("drank",))
    flags = ["--groups", "room", "--max-nominations", "9", "--never-decreases", "drank", "--json"]
    shown = CliRunner().invoke(main, ["inspect", str(ties), "--nodes", str(people), *flags])
    expected = {"groups": "room", "max_nominations": 9, "never_decreases": ["drank"]}
    assert json.loads(shown.output)["design"] == expected
    shown = CliRunner().invoke(
        main, ["inspect", "demo_panel", "--max-nominations", "4", "--no-groups"]
    )
    assert "Design: no separate groups; at most 4 nominations" in shown.output

    log = pd.DataFrame({"user": ["p1", "new"], "item": "jazz", "time": [1, 2]})
    activity = nk.read_activity(school(), log, split=2, groups="room")
    assert activity.network.n_impossible == 600 + 2 * 30


def test_separate_classes_get_a_note_until_the_design_is_stated(tmp_path):
    net = school(density=0.4)
    assert noted(net, "3 separate classes of people, which 'room' tells apart")
    assert groups_for_tests(net)[0].tolist() == net.nodes["room"].tolist()
    nk.save(net, tmp_path / "school.netkit")
    for groups in ("room", False):
        assert not noted(nk.load(tmp_path / "school.netkit").with_design(groups=groups), "separate")
    assert groups_for_tests(net.with_design(groups=False)) == (None, [])


def test_classes_are_found_without_their_column_and_within_schools():
    net = school(4, 15, density=0.4)
    rooms = net.nodes["room"]
    for nodes in (net.nodes[[]], (rooms // 2).to_frame("school")):
        net.nodes = nodes
        assert (pd.factorize(groups_for_tests(net)[0])[0] == rooms).all()
        assert noted(net, "4 separate classes of people, so")


def test_small_unnamed_parts_are_classes_only_if_they_stay_apart():
    waves = [school(4, density=0.4, seed=seed) for seed in (0, 1)]
    for wave in waves:
        wave.nodes = wave.nodes[[]]
    assert groups_for_tests(waves[0])[0] is None and noted(waves[0], "circles of friends")
    assert groups_for_tests(nk.Panel(waves))[0].max() == 3


@pytest.mark.parametrize("degree", [0.5, 1, 1.5, 2, 4])
def test_fragments_of_a_sparse_network_are_not_classes(degree):
    for seed in range(20):
        assert groups_for_tests(random_network(150, degree / 150, seed=seed))[0] is None


def test_a_pile_at_the_largest_number_of_nominations_gets_a_note():
    glasgow = dataset("glasgow")
    assert glasgow.design.max_nominations == 6
    assert noted(glasgow.with_design(max_nominations=None), "state it with max_nominations=6")
    for data in (glasgow, dataset("s50"), dataset("knecht")):
        assert not noted(data, "If that was the limit")


def test_whole_numbers_are_labels_as_strata():
    nodes = pd.DataFrame({"room": np.arange(60.0) % 12, "height": np.linspace(1.2, 1.9, 60)})
    codes, notes = strata_codes(nodes, ["room"], np.zeros(60))
    assert (codes.max() + 1, notes) == (12, [])
    codes, notes = strata_codes(nodes, ["height"], np.zeros(60))
    assert np.bincount(codes).tolist() == [20, 20, 20]
    assert "three bands" in notes[0]


def test_an_ergm_models_pairs_within_groups_and_keeps_the_limit():
    net = school().with_design(groups="room", max_nominations=9)
    fit = nk.fit_ergm(net, "edges")
    assert fit.params["edges"] == pytest.approx(np.log(net.n_ties / (270 - net.n_ties)))
    most = int(net.adjacency.sum(axis=1).max())
    (full,) = nk.ergm.simulate(net.with_design(max_nominations=most), "edges", [9.0], rng=0)
    assert (full.adjacency.sum(axis=1) == most).all() and full.design.max_nominations == most
    (drawn,) = nk.ergm.simulate(net, "edges", [0.0], rng=0)
    assert drawn.with_design(groups="room").n_ties > 100
