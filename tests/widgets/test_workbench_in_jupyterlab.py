"""The workbench, used in JupyterLab in Chromium."""

import json

import pytest
from live_views import Live
from playwright.sync_api import expect
from workbenches import untidy_survey

pytestmark = pytest.mark.end_to_end


def sentence(page, words):
    return page.locator(".widget-html p[role]", has_text=words)


def press(page, text):
    # By the keyboard: just after a scroll, Chromium may send a click to the live view's frame.
    button = page.locator("button.jupyter-button", has_text=text)
    expect(button).to_be_enabled(timeout=60_000)
    button.filter(visible=True).press("Enter")


def upload(page, role, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_label(f"Upload {role}").click()
    chooser.value.set_files(path)


def test_from_an_untidy_survey_to_a_saved_report(in_lab, lab_server, tmp_path):
    root, _ = lab_server
    page = in_lab("nk.explore()")
    page.set_viewport_size({"width": 1280, "height": 720})
    Live.in_cell(page).says("34 nodes")
    large = tmp_path / "large.csv"
    large.write_text("from,to,remark\n" + f"a,b,{'x' * 10**5}\n" * 120 + "b,c,last\n", "utf-8")
    upload(page, "ties", large)
    page.locator("summary", has_text="3 nodes, 2").wait_for()
    assert (root / "uploads/large.csv").read_bytes() == large.read_bytes()
    press(page, "uploads/large.csv")
    sentence(page, "Upload the ties").wait_for()

    upload(page, "ties", untidy_survey(tmp_path / "survey.xlsx"))
    for label in ("The ties are in 'Spring'", "The question 'friend'", "Take '99' for no answer"):
        page.get_by_label("Suggested").select_option(label=label)
    page.locator("summary", has_text="24 nodes, 68").wait_for()
    page.get_by_label("Attributes", exact=True).select_option("Sport")
    press(page, "Run")
    code = page.locator(".widget-textarea textarea")
    page.locator("button.jupyter-button", has_text="Save report").wait_for()
    view = Live.in_cell(page)
    view.says("'Sport' is related")
    view.move("Level α", -2)
    page.wait_for_function("box => box.value.includes('alpha=0.01')", arg=code.element_handle())
    assert "read_network('uploads/survey.xlsx', part=['Spring']" in code.input_value()
    shown = view.root.locator(".nk-sentence").text_content()
    expect(page.locator(".netkit-stand-in p")).to_have_text(shown)
    expect(page.locator(".netkit-stand-in img")).to_be_hidden()

    press(page, "Save report")
    expect(page.locator("button.jupyter-button", has_text="Stop")).to_be_in_viewport()
    press(page, "Stop")
    sentence(page, "Stopped.").wait_for()
    assert not (root / "reports/survey").exists()
    press(page, "Save report")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="reports/survey/report.html").click()
    Live.in_report(opened.value, "dependence").says(shown)
    results = json.loads((root / "reports/survey/results.json").read_bytes())
    assert results["read_options"]["missing"] == ["99"]
    assert results["inputs"][0]["file"] == "survey.xlsx"
    (record,) = results["analyses"]["dependence"]["results"].values()
    assert len(record["table"]) == 10  # every t, and not just the one on show
