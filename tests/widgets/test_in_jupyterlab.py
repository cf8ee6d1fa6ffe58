"""Live views, used with the mouse and the keyboard in JupyterLab in Chromium."""

import nbformat
import pytest
from live_views import HOSTILE, Live, watch
from nbconvert import HTMLExporter
from playwright.sync_api import expect

import netkit as nk

pytestmark = pytest.mark.end_to_end

RED = "#D55E00"
DEPENDENCE = f"""
import ipywidgets, networkx
club = networkx.relabel_nodes(networkx.karate_club_graph(), dict(enumerate({HOSTILE!r})))
club = nk.Network.from_networkx(networkx.relabel_nodes(club, str))
explorer = nk.explore(nk.dependence_test(club, "club", n_resamples=39, rng=0))
explorer
"""
# A second cell shows what Python knows, and sets it at a click.
MIRROR = """
known, button = ipywidgets.Textarea(), ipywidgets.Button(description="From Python")
def tell(_): known.value = repr((explorer.settings, explorer.selected))
def steer(_): explorer.controls["t"].value, explorer.selected = 2, [33]
explorer.observe(tell, "selected")
for control in explorer.controls.values(): control.observe(tell, "value")
button.on_click(steer)
ipywidgets.HBox([known, button])
"""


def fits(view):
    """Say whether the sliders and the plots can be in the notebook's window together."""
    top, plots = (view.root.locator(part).bounding_box() for part in (".nk-controls", ".nk-plots"))
    window = view.page.locator(".jp-NotebookPanel-notebook, #site").bounding_box()
    return plots["y"] + plots["height"] - top["y"] < window["height"]


def test_a_dependence_test_is_live_and_python_follows(in_lab, page, karate):
    faults = watch(page)
    page.set_viewport_size({"width": 1280, "height": 720})
    view = Live.in_cell(in_lab(DEPENDENCE, MIRROR))
    result = nk.dependence_test(karate, "club", n_resamples=39, rng=0)
    view.says("'club' is related")
    expect(page.locator(".netkit-stand-in")).to_be_hidden()
    assert fits(view)

    for name in HOSTILE[:2]:
        assert "club: Mr. Hi" in view.hover(name)
    assert f"contribution: {result.contributions['16']:.3f}" in view.hover("16")
    assert not view.root.locator("img, script").count()

    first = view.picture()
    view.move("Diffusion time t", -3)
    row = result.to_frame().loc[result.t - 3]
    view.says(
        f"t = {result.t - 3}, where the statistic is {row.statistic:.3f}, and p = 0.025 allowing"
    )
    assert view.picture() != first
    view.move("Level α", -1)
    view.says("At α = 0.02: There is no clear evidence")
    view.click(HOSTILE[0])
    view.has_selected({HOSTILE[0]})
    assert view.marked(chart=0) == {HOSTILE[0]}

    known = page.locator(".widget-textarea textarea")
    settings = {"t": result.t - 3, "alpha": 0.02, "view": "overview"}
    expect(known).to_have_value(repr((settings, [HOSTILE[0]])), timeout=60_000)
    page.get_by_role("button", name="From Python").press("Enter")
    view.says("position at t = 2,")
    view.has_selected({"33"})
    assert faults == []


def test_a_saved_notebook_shows_the_picture_at_the_last_settings(in_lab, lab_server, request):
    page = in_lab("nk.explore(nk.dependence_test(nk.datasets.load('karate'), 'club', rng=0))")
    Live.in_cell(page).move("Level α", 1)
    fallback = page.locator(".netkit-stand-in")
    expect(fallback).to_contain_text("At α = 0.1: 'club' is related", timeout=60_000)
    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    page.reload()
    page.get_by_text("model not found").wait_for(state="attached")
    expect(fallback.locator("img")).to_be_visible()
    expect(fallback).to_contain_text("At α = 0.1")
    expect(page.get_by_text("model not found")).to_be_hidden()

    saved = lab_server[0] / f"{request.node.name}.ipynb"
    assert saved.stat().st_size < 400_000
    exported = HTMLExporter(template_name="basic").from_notebook_node(nbformat.read(saved, 4))[0]
    assert "At α = 0.1" in exported and "data:image/png" in exported


def test_the_other_results_refit_and_redraw(in_lab, page, karate):
    faults, formula = watch(page), "edges + nodematch('club') + alttriangle(lam=1.5)"
    page.set_viewport_size({"width": 1280, "height": 720})
    in_lab(
        f"nk.explore(nk.fit_ergm(nk.datasets.load('karate'), {formula!r}, rng=0))",
        "panel = nk.datasets.load('demo_panel')\n"
        "nk.explore(nk.homophily_influence_test(panel, rng=0))",
        "nk.explore(nk.impute(panel, rng=0))",
        "activity = nk.datasets.load('demo_activity')\n"
        "activity = activity.subgraph(activity.network.ids[:150])\n"
        "nk.explore(nk.estimate_influence(activity, n_factors=2, rng=0))",
    )
    outliers = nk.find_outliers(
        nk.fit_ergm(karate, formula, rng=0),
        measures="mdmvp",
        n_resamples=99,
        effective_size=300,
        rng=0,
    )
    refit = nk.explore(outliers, lam=1.75).result
    assert refit.fit.params.index[-1] == "alttriangle.1.75"
    view = Live.in_cell(page, 0)
    view.says(outliers.summary())
    view.move("λ", 1)
    view.move("Level α", 3)  # while Python is still refitting
    view.says(f"At λ = 1.75 and α = 0.2: {refit.summary(alpha=0.2).partition(' Without')[0]}")
    assert f"mdmvp: {refit.to_frame().loc['0', 'mdmvp']:.3f}" in view.hover("0", chart=0)
    red = {name for name, colour in view.drawn("colour").items() if colour == RED}
    assert red == set(refit.flagged(0.2)) >= {"0", "33"}

    panel, view = nk.datasets.load("demo_panel"), Live.in_cell(page, 1)
    view.says("more like their friends")
    view.move("Level α", -3)
    expect(view.root.locator(".nk-sentence")).not_to_contain_text("more like their friends")
    view.root.get_by_label("Use q-values").press("Space")
    view.says("more like their friends")
    places = view.drawn("x")
    view.move("Network at wave", 2)
    assert view.n_drawn(0) == view.n_drawn(0, "heads") == panel.waves[2].n_ties
    assert view.drawn("x").items() <= places.items()
    view.click("smoking", chart=1, key="label")
    expect(view.control("Colour")).to_have_value("Attributes: smoking")

    imputed, view = nk.impute(panel, rng=0), Live.in_cell(page, 2)
    view.move("Threshold", 4)
    view.move("Wave", 1)
    filled = imputed.complete(threshold=0.7).waves[1].n_ties - panel.waves[1].n_ties
    view.says(f"In wave 2, 'auto' fills in {filled} ties with a probability of 0.7")
    assert view.n_drawn(1) == filled
    view.control("Method").select_option(label="dyad-mean")
    view.says("'dyad-mean' fills in")

    activity, view = nk.datasets.load("demo_activity"), Live.in_cell(page, 3)
    influence = nk.estimate_influence(
        activity.subgraph(activity.network.ids[:150]), n_factors=2, rng=0
    )
    view.says("with 2 factors")
    sizes = view.drawn("size")
    view.move("Factors", 1)
    view.says("with 3 factors")
    assert view.drawn("size") != pytest.approx(sizes)
    view.move("Level α", 1)
    view.says(nk.explore(influence, n_factors=3).result.summary(alpha=0.1))
    assert all(fits(Live.in_cell(page, number)) for number in range(4))
    assert faults == []


def test_a_view_that_cannot_start_says_so_above_its_picture(in_lab):
    page = in_lab(
        "from netkit.drawing.live import assets\n"
        "own_script = assets.scripts('in_frame')[-1]\n"
        "assets.scripts = lambda host: (own_script,)  # without Bokeh\n"
        "nk.explore(nk.datasets.load('karate').describe())"
    )
    expect(page.get_by_text("The live view could not start")).to_be_visible(timeout=60_000)
    expect(page.locator(".netkit-stand-in img")).to_be_visible()
