"""Real sliders, moved with the keyboard in JupyterLab in Chromium."""

import re

import netkit as nk


def move(page, label, key, times=1):
    slider = page.locator(".widget-slider", has_text=label)
    for _ in range(times):
        before = slider.locator(".widget-readout").inner_text()
        slider.locator(".noUi-handle, .ui-slider-handle").press(key)
        slider.locator(".widget-readout").filter(has_not_text=re.compile(f"^{before}$")).wait_for()


def wait_for_sentence(page, words):
    page.locator(".widget-html p[role=status]", has_text=words).wait_for()


def picture(page):
    return page.locator("img.widget-image").screenshot()


def test_t_and_alpha_redraw_a_dependence_test(in_lab, karate):
    result = nk.dependence_test(karate, "club", n_resamples=39, rng=0)
    page = in_lab(
        "nk.explore(nk.dependence_test(nk.datasets.load('karate'), 'club', n_resamples=39, rng=0))"
    )
    wait_for_sentence(page, "'club' is related")
    first = picture(page)
    move(page, "Diffusion time", "ArrowLeft", 3)
    statistic = result.to_frame().loc[result.t - 3, "statistic"]
    wait_for_sentence(page, f"t = {result.t - 3}, where the statistic is {statistic:.3f}")
    assert picture(page) != first
    move(page, "Level α", "ArrowLeft")
    wait_for_sentence(page, "At α = 0.02: There is no clear evidence")


def test_lambda_refits_an_ergm_and_alpha_marks_nodes(in_lab, karate):
    formula = "edges + nodematch('club') + alttriangle(lam=1.5)"
    explorer = nk.explore(nk.fit_ergm(karate, formula, rng=0))
    explorer.controls["lam"].value = 1.75
    before, after = explorer._results.values()
    assert after.fit.params.index[-1] == "alttriangle.1.75"
    assert after.fit.params.iloc[-1] < before.fit.params.iloc[-1]
    page = in_lab(f"nk.explore(nk.fit_ergm(nk.datasets.load('karate'), {formula!r}, rng=0))")
    wait_for_sentence(page, before.summary())
    first = picture(page)
    move(page, "λ", "ArrowRight")
    wait_for_sentence(page, f"At λ = 1.75 and α = 0.05: {after.summary()}")
    assert picture(page) != first
    move(page, "Level α", "ArrowLeft", 3)
    wait_for_sentence(page, after.summary(alpha=0.005))


def test_the_workbench_takes_uploads_and_can_be_stopped(in_lab, request):
    examples = request.config.rootpath / "docs" / "examples"
    page = in_lab("nk.explore()")
    page.get_by_label("Data", exact=True).select_option("Uploaded files")
    wait_for_sentence(page, "Upload the ties")
    for label, name, shown in (("Ties", "ties", "Attributes: none"), ("People", "people", "team")):
        with page.expect_file_chooser() as chooser:
            page.locator("button.widget-upload", has_text=label).click()
        chooser.value.set_files(examples / f"{name}.csv")
        page.locator(".widget-html pre", has_text=shown).wait_for()
    page.get_by_label("Attributes", exact=True).select_option("team")
    page.locator("button.jupyter-button", has_text="Run").click()
    wait_for_sentence(page, "'team' is related")
    page.locator("button.jupyter-button", has_text="Save report").click()
    page.locator("button.jupyter-button", has_text="Stop").click()
    wait_for_sentence(page, "Stopped.")
    code = page.locator(".widget-textarea textarea").input_value()
    assert "nk.read_network('ties.csv', nodes='people.csv')" in code
