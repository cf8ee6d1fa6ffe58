"""The live views of a report, opened from disk in Chromium with no kernel behind them."""

import base64
import hashlib
import io
import re

import pandas as pd
import pytest
from live_views import HOSTILE, Live, watch
from playwright.sync_api import expect
from support import random_network, results_of

import netkit as nk

pytestmark = pytest.mark.end_to_end

NAMES = [*HOSTILE, *(f"n{i}" for i in range(5, 20))]
QUICK = {
    "attributes": "x", "t": "1-4", "n_resamples": 99, "n_imputations": 2, "n_masks": 2,
    "n_simulations": 19, "formula": "edges + gwesp(0.25)", "measures": "mdmvp", "lams": "2",
    "likelihood": False, "wave": 1,
}  # fmt: skip


@pytest.fixture(scope="module")
def panel():
    waves = []
    for seed in (0, 1):
        net = random_network(20, 0.15, directed=True, seed=seed)
        ties = net.adjacency.toarray().astype(float)
        ties[20 - 3 * seed :] = float("nan")
        nodes = net.nodes.set_axis(NAMES).rename(columns={"group": HOSTILE[1]})
        nodes[HOSTILE[1]] = nodes[HOSTILE[1]].replace({"a": HOSTILE[0], "b": HOSTILE[3]})
        waves.append(nk.Network(ties, nodes=nodes, directed=True))
    return nk.Panel(waves)


@pytest.fixture(scope="module")
def written(panel, tmp_path_factory):
    out = tmp_path_factory.mktemp("live") / "report"
    report = nk.report(panel, out=out, parameters=QUICK, progress=False)
    assert not report.failures
    return report


@pytest.fixture
def opened(written, page):
    faults = watch(page)
    page.set_default_timeout(30_000)
    page.goto(written.html.as_uri())
    yield page
    assert faults == []


def test_nodes_can_be_pointed_at_found_selected_and_downloaded(opened, panel):
    view, first = Live.in_report(opened, "overview"), panel.waves[0]
    for name in HOSTILE:
        assert f"{HOSTILE[1]}: {first.nodes.loc[name, HOSTILE[1]]}" in view.hover(name)
    assert not view.root.locator("img, script").count()
    assert not opened.locator("b").filter(has_text=re.compile("^&$")).count()  # the last id as HTML

    view.control("Find an id").fill("N1")
    view.has_selected({name for name in NAMES if name.startswith("n1")})
    view.row(HOSTILE[3]).click()
    view.has_selected({HOSTILE[3]})
    assert view.marked(chart=0) == view.marked(chart=1) == {HOSTILE[3]}
    degrees = first.centrality(["indegree", "outdegree"])
    assert view.n_drawn(2) == degrees.loc[HOSTILE[3]].sum()

    view.control("Colour").select_option(label=HOSTILE[1])
    view.root.get_by_role("button", name=HOSTILE[0]).click()
    chosen = first.nodes[first.nodes[HOSTILE[1]] == HOSTILE[0]]
    view.has_selected(set(chosen.index))
    view.root.get_by_role("button", name="Clear").click()
    with opened.expect_download() as download:
        view.root.get_by_role("button", name="Download CSV").click()
    table = pd.read_csv(io.BytesIO(download.value.path().read_bytes()), index_col="id")
    assert table.loc["'=1+1", "x"] == pytest.approx(first.nodes.loc["=1+1", "x"], rel=1e-14)
    assert len(table) == 20 and "'=1+1" in set(table[HOSTILE[1]])

    view.drag_over(1, (0.6, 0.05), (0.95, 0.8))
    expect(view.root.locator("tr.nk-selected").first).to_be_attached()
    inside = degrees.index.isin(view.marked())
    assert degrees["indegree"][inside].min() > degrees["indegree"][~inside].median()

    view.control("Size").select_option(label="x")
    sizes = pd.Series(view.drawn("size"))[~inside]
    assert sizes.corr(first.nodes["x"], method="spearman") > 0.99
    places = view.drawn("x")
    view.move("Wave", 1)
    assert view.n_drawn(0) == view.n_drawn(0, "heads") == panel.waves[1].n_ties
    assert view.drawn("x") == places and list(view.drawn("shape").values()).count("square") == 3


def test_each_slider_shows_what_python_gives(opened, written, panel):
    view = Live.in_report(opened, "dependence")
    times = pd.read_csv(written.folder / "tables/dependence_times.csv", index_col="t")
    assert (times["pvalue_adjusted"] > times["pvalue_unadjusted"]).any()
    view.move("Diffusion time t", -3)
    for t, row in times.iterrows():
        view.says(f"t = {t}, where the statistic is")
        view.says(f"p = {row.pvalue_adjusted:.3f} allowing for the choice among 4 times")
        assert f"Position alone at t = {t}: p = {row.pvalue_adjusted:.3f}" in view.titles()
        view.move("Diffusion time t", 1)
    before = view.picture()
    view.move("Level α", 2)
    view.says("At α = 0.15")
    assert view.picture() != before

    view = Live.in_report(opened, "ergm")
    fit = nk.fit_ergm(panel.waves[0], QUICK["formula"], rng=0)
    options = {"measures": "mdmvp", "n_resamples": 19, "effective_size": 500, "rng": 0}
    refit = nk.explore(nk.find_outliers(fit, **options), lam=2).result
    assert view.control("λ").get_attribute("max") == "1"  # only what was stored
    view.move("λ", 1)
    view.says(f"At λ = 2 and α = 0.05: {refit.summary()}")

    view = Live.in_report(opened, "randomization")
    view.move("Level α", 3)
    view.says("At α = 0.2")
    assert "Effects found at q ≤ 0.2; click on one" in view.titles()

    view = Live.in_report(opened, "imputation")
    view.move("Threshold", -7)
    completed = nk.impute(panel, rng=0).complete(threshold=0.15)
    view.says("a probability of 0.15")
    assert view.n_drawn(1) == completed.waves[1].n_ties - panel.waves[1].n_ties > 0
    assert not view.control("Method").count()


def test_figures_show_in_print_and_without_scripts(opened, written):
    Live.in_report(opened, "imputation")
    figure, view = (
        opened.locator(f"#analysis-overview {it}").first for it in ("figure", ".nk-live")
    )
    assert view.is_visible() and not figure.is_visible()
    opened.emulate_media(media="print")
    assert figure.is_visible() and not view.is_visible()

    plain = opened.context.browser.new_page(java_script_enabled=False)
    plain.goto(written.html.as_uri())
    assert all(each.is_visible() for each in plain.locator("figure").all())
    assert not any(each.is_visible() for each in plain.locator(".nk-live").all())


def test_the_policy_allows_the_pages_own_scripts_and_no_other(written):
    page = written.html.read_text("utf-8")
    (allowed,) = re.findall(r"default-src 'none';[^\"]*script-src ([^;]+)", page)
    digests = (
        hashlib.sha256(s.encode()).digest() for s in re.findall(r"(?s)<script>(.*?)</script>", page)
    )
    assert allowed.split() == [f"'sha256-{base64.b64encode(each).decode()}'" for each in digests]
    assert page.count("</script>") == 3 and len(page) < 4_000_000


def test_a_parameter_turns_the_views_off(tmp_path):
    options = {"templates": "overview", "parameters": {"live": False}, "progress": False}
    page = nk.report("karate", out=tmp_path, **options).html.read_text("utf-8")
    assert "script" not in re.findall(r"<(\w+)", page) and "script-src" not in page
    assert "nk-live" not in page and results_of(tmp_path)["parameters"] == {"live": False}


def test_a_view_that_cannot_start_says_so_and_leaves_its_figure(written, page):
    # As if a later Bokeh had changed the way in which its models are made.
    page.add_init_script("Object.defineProperty(window, 'Bokeh', { get: () => ({}), set() {} })")
    page.goto(written.html.as_uri())
    overview = page.locator("#analysis-overview")
    expect(overview.get_by_role("alert")).to_contain_text("The live view could not start")
    expect(overview.locator("figure").first).to_be_visible()
