"""Comparisons, tables for LaTeX and Word, references, and the user's own plot settings."""

import inspect
import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from every_result import results
from matplotlib import pyplot
from small_saoms import unusual_fits

import netkit as nk
from netkit.core.display.latex import escape_latex
from netkit.core.results.references import _entries
from netkit.core.results.result import Result

KARATE = nk.datasets.load("karate")
AWKWARD = r"[*50% & $a_b^c$ #1 {\x} ~<i>| -- α Ω Α λ ή é ≤"


def every_result():
    return [result for result in results().values() if isinstance(result, Result)]


@pytest.fixture(scope="module")
def fits():
    return [nk.fit_ergm(KARATE, formula) for formula in ("edges", "edges + nodematch('club')")]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_fits_make_a_regression_table(fits):
    comparison = nk.compare(*fits, names=["plain", "clubs"])
    table = comparison.table().set_index("Term")
    # By hand: 78 ties in 561 pairs; across clubs 11 in 289, and within them 67 in 272.
    aic = 2 - 2 * (78 * np.log(78 / 561) + 483 * np.log(483 / 561))
    effect, se = np.log(67 / 205 * 278 / 11), np.sqrt(1 / 67 + 1 / 205 + 1 / 11 + 1 / 278)
    assert table.loc["nodematch.club"].tolist() == ["", f"{effect:.3f} ({se:.3f})***"]
    assert table.loc["AIC", "plain"] == f"{aic:.1f}"
    assert comparison.to_frame().loc["nodematch.club", ("clubs", "se")] == pytest.approx(se)
    assert comparison.summary().startswith("AIC prefers 'clubs'")
    assert nk.compare({"plain": fits[0], "clubs": fits[1]}).to_latex() == comparison.to_latex()
    dots = comparison.plot().collections[-1].get_offsets()
    assert dots[:, 0].tolist() == fits[1].params.tolist()


def test_actor_oriented_fits_make_a_regression_table_with_rates_and_no_aic():
    fits = {name: unusual_fits()[name] for name in ("two behaviours", "held", "groups")}
    comparison, held = nk.compare(fits), fits["held"]
    table = comparison.table().set_index("Term")
    for name, stars in (("ties: rate 1", ""), ("ties: recip", "***")):
        assert table.loc[name, "held"] == f"{held.params[name]:.3f} ({held.bse[name]:.3f}){stars}"
    assert table.loc["ties: gwespFF"].tolist() == ["", "1.000", ""]
    variables = [name.split(":")[0] for name in table.index[:-4]]
    assert variables == sorted(variables, key=variables.index)
    assert table["groups"].iloc[-4:].to_dict() == {
        "People": "80", "Groups": "2", "Waves": "3",
        "Convergence ratio": f"{fits['groups'].convergence:.2f}",
    }  # fmt: skip
    assert table.index[:3].tolist() == ["ties: rate 1", "ties: rate 2", "ties: density"]
    latex = comparison.to_latex()
    assert comparison.criteria is None and "AIC" not in latex and "ties: rate 2 &" in latex
    assert "was held at its value" in repr(comparison)
    assert not any("rate" in label.get_text() for label in comparison.plot().get_yticklabels())


def test_a_held_effect_that_was_tested_keeps_its_stars(monkeypatch):
    fit = unusual_fits()["held"]
    frame = fit.to_frame()
    frame.loc["ties: gwespFF", "pvalue"] = 0.004
    monkeypatch.setattr(type(fit), "to_frame", lambda _: frame)
    comparison = nk.compare(fit)
    assert comparison.table().set_index("Term").loc["ties: gwespFF"].item() == "1.000**"
    assert "any stars are from a score test" in repr(comparison)


def test_aic_is_given_only_where_it_can_be_compared(fits):
    others = {
        "same ties": nk.fit_ergm(KARATE.subgraph(KARATE.ids[1:]), "edges"),
        "pseudo-likelihood": nk.fit_ergm(KARATE, "edges + triangle", method="mple"),
        "constraints": nk.fit_ergm(
            KARATE, "edges", constraints="bd(maxout=20)", effective_size=100, rng=0
        ),
    }
    for reason, other in others.items():
        comparison = nk.compare(fits[0], other)
        assert comparison.criteria is None and reason in comparison.notes[0]
        assert "AIC" not in comparison.to_latex()
    reordered = nk.fit_ergm(KARATE.subgraph(KARATE.ids[::-1]), "edges")
    assert "about equally well" in nk.compare([fits[0], reordered]).summary()


@pytest.mark.parametrize("name", ["dependence", "homophily", "goodness", "influence", "retest"])
def test_other_results_are_compared_by_their_tests(name):
    result = results()[name]
    comparison = nk.compare(result, result, names=["a", "b"])
    assert comparison.to_frame()["b"].reset_index().equals(result.tests())
    assert len(comparison.plot().get_yticks()) == len(comparison.table()) == len(result.tests())


def test_what_cannot_be_compared_is_refused(fits):
    mistakes = {
        "one kind": lambda: nk.compare(fits[0], results()["dependence"]),
        "no test": lambda: nk.compare(KARATE.describe(), KARATE.describe()),
        "not 'Network'": lambda: nk.compare(KARATE),
        "not nothing": nk.compare,
        "2 different names": lambda: nk.compare(*fits, names="ab"),
    }
    for message, mistake in mistakes.items():
        with pytest.raises(nk.DataError, match=message):
            mistake()


def test_no_pvalue_is_shown_as_zero(fits):
    pooled = nk.imputation.pool(results()["imputation"], lambda panel: (1000, 1), m=2)
    assert pooled.pvalue == 0 and "below 1e-300" in pooled.summary()
    for result in (fits[1], pooled):
        table = result.table()
        assert table["p-value"].dtype == float and table["p-value"].min() < 1e-3
        shown = [repr(table), table.head(1)._repr_html_(), table.to_html(), table.to_latex()]
        for text in [*shown, result._repr_html_(), result.to_html(), result.to_latex()]:
            assert re.search(r"(<|&lt;|textless\{\})[\s~]0\.001", text) and "0.000000" not in text


def test_the_table_for_word_holds_the_cells_as_text(fits, tmp_path):
    nk.compare(*fits, names=[AWKWARD, "b"]).to_html(tmp_path / "table.html", caption="<b>")
    page = (tmp_path / "table.html").read_text("utf-8")
    table = ElementTree.parse(io.StringIO(re.search("<table.*</table>", page, re.S)[0]))
    rows = [[cell.text for cell in row] for row in table.iter("tr")]
    assert rows[:2] == [["Term", AWKWARD, "b"], ["edges", "−1.823 (0.122)***", "−3.230 (0.307)***"]]
    assert "<b>" not in page


def test_a_printed_table_can_keep_a_few_columns(fits):
    lines = fits[0].to_latex(columns=["Estimate", "p-value"]).splitlines()
    assert lines[2] == r"Statistic & Estimate & p-value \\"
    assert lines[4] == r"edges & $-$1.823 & \textless{}~0.001 \\"
    with pytest.raises(nk.DataError, match="did you mean 'p-value'"):
        fits[0].to_html(columns="pvalue")


def test_latex_is_escaped():
    assert escape_latex(r"a_b & 5% \x") == r"a\_b \& 5\% \textbackslash{}x"
    assert escape_latex("λ ≤ Ω--Α") == r"$\lambda$ $\leq$ $\Omega$-{}-$\mathrm{A}$"
    with pytest.raises(nk.DataError, match="label may hold"):
        results()["fit"].to_latex(label="a}b")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_every_table_and_reference_compiles(fits, tmp_path):
    greek = "".join(chr(code) for code in range(0x391, 0x3CA) if code != 0x3A2)
    tables = [result.to_latex() + "\n" for result in every_result()]
    tables.append(nk.compare(*fits, names=[AWKWARD, "b"]).to_latex(caption=greek, label="tab:a_1"))
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    end = r"\nocite{*}\bibliographystyle{plain}\bibliography{all}\end{document}"
    (tmp_path / "paper.tex").write_text("\n".join([start, *tables, end]), "utf-8")
    (tmp_path / "all.bib").write_text("\n".join(_entries().values()), "utf-8")
    latex = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper"]
    for command in (latex, ["bibtex", "paper"], latex):
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
        assert run.returncode == 0, run.stdout[-2000:]


def test_references_name_the_method_that_was_used():
    def cited(result):
        return set(re.findall(r"@\w+\{(\w+),", result.references))

    found = {name: cited(r) for name, r in results().items() if isinstance(r, Result)}
    assert all("netkit" in keys for keys in found.values())
    assert "ouzienko2013" in found["itergm"] - found["imputation"]
    assert {"hunter2006", "snijders2006"} <= found["fit"] - found["exact fit"]
    assert "koskinen2018" in found["outliers"] - found["fit"]
    assert "coifman2006" in found["dependence"] - found["two networks"]
    dcor = cited(nk.dependence_test(KARATE, "club", t=1, statistic="dcor", n_resamples=9))
    assert "szekely2007" in dcor and not dcor & {"shen2019", "newman2003"}


def test_every_plot_takes_a_figsize():
    for result in every_result():
        for name in (name for name in dir(type(result)) if name.startswith("plot")):
            assert "figsize" in inspect.signature(getattr(result, name)).parameters
    for name in ("imputation", "pooled"):
        assert results()[name].plot_overview(figsize=(7, 5)).get_size_inches().tolist() == [7, 5]


def test_the_users_settings_win_and_stay_as_they_were(fits):
    usual = fits[1].plot()
    assert usual.xaxis.label.get_size() == 9 and not usual.spines["top"].get_visible()
    own = {
        "font.size": 18,
        "font.family": "serif",
        "figure.figsize": (3, 2),
        "axes.prop_cycle": mpl.cycler(color=["red", "blue"]),
    }
    with mpl.rc_context(own):
        before = dict(mpl.rcParams)
        ax = KARATE.plot(color="club", size="degree")
        assert dict(mpl.rcParams) == before
    assert (ax.xaxis.label.get_size(), ax.xaxis.label.get_family()) == (18, ["serif"])
    assert ax.texts[0].get_size() == 16 and ax.figure.get_size_inches().tolist() == [3, 2]
    assert ax.collections[-1].get_facecolor().tolist() == [[0, 0, 1, 1]]
