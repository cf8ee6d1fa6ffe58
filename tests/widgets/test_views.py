"""Views of data and results unlike the usual ones, drawn in Chromium at every setting."""

import base64
import json
import re
import zlib
from html import escape

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from live_views import PAINTED, Live, watch
from playwright.sync_api import expect
from scipy.spatial import KDTree
from small_saoms import unusual_fits
from support import dataset, random_network

import netkit as nk
from netkit.drawing.layout import whole_layout_of
from netkit.drawing.live import assets
from netkit.drawing.live.columns import rounded
from netkit.drawing.live.scene import Scene, pack
from netkit.registry import view_of

# Show every option, and gather what a reader would take for a fault.
TOUR = """async (root) => {
    const view = root.liveView, texts = [];
    const look = async () => {
        await (PAINTED)(root);
        texts.push(root.innerText, view.describe(0).innerText);
    };
    for (const { name, ready } of view.scene.controls) {
        const first = view.positions[name];
        for (const place of ready.length > 4 ? [0, ready.length - 1] : ready.keys()) {
            if (ready[place]) view.move(name, place), await look();
        }
        view.move(name, first);
    }
    view.select([0]);
    for (const { key } of view.frame.columns) view.restyle("colour", key);
    await look();
    const { size, colour } = view.network.dots.source.data;
    return [...texts, ...size, ...colour].join(" ");
}""".replace("PAINTED", PAINTED)


def odd_attributes():
    net = random_network(12, directed=True)
    odd = {
        "degree": [-1e9, 0.1, 1e-30, 1e30, *range(8)],
        "empty": np.nan,
        "same": 1,
        "flag": pd.array([True, None, False] * 4),
        "day": pd.date_range("2020-01-01", periods=12),
        "level": pd.Categorical(["low", "high", None] * 4, ["low", "high"], ordered=True),
        "mixed": [1, "a", 2.5, None] * 3,
    }
    nodes = net.nodes.assign(**odd).rename(columns={"x": 7}).set_axis(range(12))
    return nk.Network(net.adjacency, nodes=nodes, directed=True)


def with_gaps():
    net = random_network(16, 0.3)
    ties, nodes = net.adjacency.toarray().astype(float), net.nodes.copy()
    ties[:2] = ties[:, :2] = nodes.loc["n3", "x"] = np.nan
    return nk.Network(ties, nodes=nodes, directed=False)


def unusual_subjects():
    net, quick = random_network(16, 0.3), {"n_resamples": 19, "rng": 0}
    waves = [random_network(16, directed=True, seed=seed) for seed in (1, 2)]
    panel = nk.Panel([waves[0], waves[1].subgraph(waves[1].ids[2:])])
    activity = nk.datasets.load("demo_activity")
    activity = activity.subgraph(activity.network.ids[:80])
    return {
        "one node": nk.Network(np.zeros((1, 1))),
        "odd attributes": odd_attributes(),
        "leavers": panel,
        "no time": nk.dependence_test(with_gaps(), ["x", "group"], metric="adjacency", **quick),
        "two networks": nk.dependence_test(net, random_network(16, seed=1), t=[1, 900], **quick),
        "values": nk.dependence_test(net, np.arange(16), t=2, statistic="dcor", **quick),
        "paper's tests": nk.homophily_influence_test(
            panel, thresholds={"score": 3}, method="randomization", **quick
        ),
        "unadjusted": nk.estimate_influence(activity, method="unadjusted", rng=0),
        "exact fit": nk.find_outliers(nk.fit_ergm(with_gaps(), "edges"), rng=0),
        "one wave": nk.impute(with_gaps(), rng=0),
        "nothing missing": nk.impute(net, method="dyad-mean"),
    }


def show(page, folder, subjects):
    scenes = (escape(json.dumps(Scene(view_of(each, {})).packed())) for each in subjects)
    views = (
        f'<section><div class="nk-live" data-scene="{each}"></div></section>' for each in scenes
    )
    scripts = (f"<script>{each}</script>" for each in assets.scripts("in_report"))
    head = f'<!DOCTYPE html><meta charset="utf-8"><style>{assets.own_file("view.css")}</style>'
    (folder / "views.html").write_text("".join([head, *views, *scripts]), "utf-8")
    page.goto((folder / "views.html").as_uri())
    return [Live(root) for root in page.locator(".nk-live").all()]


def test_unusual_data_and_results_can_be_shown(page, tmp_path):
    faults, subjects = watch(page), unusual_subjects()
    for name, view in zip(subjects, show(page, tmp_path, subjects.values()), strict=True):
        assert not re.search(r"\b(NaN|nan|undefined|null|None)\b", view.root.evaluate(TOUR)), name
    assert faults == []


@pytest.mark.end_to_end
def test_actor_oriented_models_can_be_shown_and_read_in_words(page, tmp_path):
    faults, fits = watch(page), unusual_fits()
    views = dict(zip(fits, show(page, tmp_path, fits.values()), strict=True))
    view = views["held"]
    view.canvas(0).hover(position=view.place("", 0, "label"))
    expect(page.get_by_role("tooltip").filter(visible=True)).to_contain_text("names them")
    view.control("Show").select_option(label="preferences")
    assert [title.split(":")[0] for title in view.titles()] == ["Selection", "Influence"]
    for name, view in views.items():
        assert not re.search(r"\b(NaN|nan|undefined|null|None)\b", view.root.evaluate(TOUR)), name
    assert faults == []


def test_a_large_network_can_be_zoomed_panned_and_hovered(page, tmp_path):
    net = dataset("lastfm_asia")
    (view,) = show(page, tmp_path, [net])
    assert view.n_drawn(0) == net.n_ties and len(view.drawn("x")) == net.n_nodes
    view.control("Find an id").fill("4000")
    view.control("Find an id").press("Enter")
    before = view.place("4000")
    view.drag_over(None, (0.5, 0.5), (0.55, 0.5))
    shift = view.place("4000")["x"] - before["x"]
    assert shift == pytest.approx(0.05 * view.canvas().bounding_box()["width"], abs=1.5)
    assert f"country: {net.nodes.loc['4000', 'country']}" in view.hover("4000")


def test_the_layout_of_many_nodes_keeps_groups_together():
    graph = nx.planted_partition_graph(6, 120, 0.06, 0.001, seed=0)
    points = whole_layout_of(nk.Network.from_networkx(nx.Graph(graph.edges))).points
    groups = np.array(list(nx.Graph(graph.edges))) // 120
    distances, nearest = KDTree(points).query(points, 2)
    assert (groups[nearest[:, 1]] == groups).mean() > 0.9 and distances[:, 1].min() > 0


@given(st.lists(st.text()), st.lists(st.floats()))
def test_packing_keeps_texts_in_the_open_and_numbers_whole(texts, numbers):
    packed = pack({"ids": texts, "values": np.array(numbers)})
    body = json.loads(zlib.decompress(base64.b64decode(packed["body"])))
    assert [packed["texts"][int(place)] for place in body["ids"]] == texts
    assert body["values"] == [each if np.isfinite(each) else None for each in numbers]


@given(st.floats(-1e200, 1e200))
def test_rounding_keeps_six_digits(number):
    assert rounded(number) == pytest.approx(number, rel=6e-6, abs=0)
