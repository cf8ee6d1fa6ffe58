"""With pseudonyms, text is blanked or spared by who wrote it, whichever words it has."""

import json
import re
import shutil

import nbformat
import numpy as np
import pandas as pd
import pytest
from every_result import ARCHIVE
from support import own_template, random_network, results_of

import netkit as nk
from netkit.drawing.live.scene import unpack
from netkit.reports import authorship
from netkit.reports.section import MIME_TYPE
from netkit.reports.shipped import copy_template

# Each is a name, and also a word of netkit's sentences, citations, code or markup.
NAMES = [
    "Ledger", "Hunter", "Sampson", "May", "Max", "Low", "Line", "Strong", "Chance", "Grey", "Near",
    "Table", "Clear",
]  # fmt: skip
OPENING = "import netkit as nk\nsection = nk.reports.Section(data)\nnet = section.network()"


@pytest.fixture
def pupils():
    net = random_network(len(NAMES), 0.4)
    return nk.Network(net.adjacency, nodes=net.nodes[["x"]].set_axis(NAMES))


def report(data, folder, *templates, **parameters):
    options = {"pseudonyms": True, "progress": False, "parameters": parameters}
    written = nk.report(data, out=folder / "out", templates=templates, **options)
    assert not written.failures
    return written


def blanks_in(folder):
    texts = (path.read_text("utf-8") for path in folder.rglob("*.*") if path.suffix != ".netkit")
    return {blank for text in texts for blank in re.findall(r"\bhidden\d+\b", text)}


def test_built_in_templates_and_their_copies_keep_their_words(pupils, tmp_path):
    copy = copy_template("overview", tmp_path / "mine.ipynb")
    notebook = nbformat.read(copy, as_version=4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("colour = None", 'colour = "x"')
    nbformat.write(notebook, copy)
    quick = {"formula": "edges", "n_simulations": 19, "n_resamples": 19, "lams": []}
    written = report(pupils, tmp_path, "dependence", "ergm", copy, **quick)
    page = written.html.read_text("utf-8")
    assert "Hunter" in page and "Where the red line leaves the grey" in page
    assert not blanks_in(written.folder)


def test_a_name_that_a_template_prints_is_blanked_beside_netkits_sentence(pupils, tmp_path):
    (names := tmp_path / "names.txt").write_text(" ".join(NAMES), "utf-8")
    mine = own_template(
        tmp_path / "mine.ipynb",
        f"{OPENING}\nnames = open({str(names)!r}).read()\nprint(names.lower())",
        "result = nk.dependence_test(net, 'x', n_resamples=max(9, 19), rng=0)\nresult",
        "section.finding(f'{names}: {result.summary()}')\nsection.record('x', result)",
        "section.live(result)",
    )
    written = report(pupils, tmp_path, mine)
    listed, _, summary = written.findings[0].partition(": ")
    assert re.fullmatch(rf"(hidden\d+ ?){{{len(NAMES)}}}", listed)
    stored = results_of(written.folder)["analyses"]["mine"]
    assert summary == stored["results"]["x"]["summary"] and "hidden" not in json.dumps(
        stored["results"]
    )
    assert re.search("|".join(NAMES), summary, re.IGNORECASE) and "low" in stored["tests"][0]
    notebook = (written.folder / "notebooks/mine.ipynb").read_text("utf-8")
    assert not re.search("ledger|hunter|sampson", notebook + written.findings[0], re.IGNORECASE)
    assert "max(9, 19)" in notebook and "<strong>" in notebook and '"line"' in notebook
    assert authorship.MIME_TYPE not in notebook


def test_netkits_sentence_about_the_real_data_is_searched(pupils, tmp_path):
    nk.save(pupils, real := tmp_path / "real.netkit")
    mine = own_template(
        tmp_path / "mine.ipynb",
        f"{OPENING}\nreal = nk.load({str(real)!r})",
        "result = nk.find_outliers(nk.fit_ergm(real, 'edges'), n_resamples=19, rng=0)",
        "section.finding(result.summary())\nsection.record('outliers', result)",
    )
    written = report(pupils, tmp_path, mine)
    assert "hidden" in written.findings[0]
    stored = json.dumps(results_of(written.folder)["analyses"])
    assert not re.search(rf"\b({'|'.join(NAMES)})\b", stored)


def test_a_copy_whose_second_parameters_cell_opens_the_real_data_is_searched(pupils, tmp_path):
    nk.save(pupils, real := tmp_path / "real.netkit")
    notebook = nbformat.read(copy := copy_template("overview", tmp_path / "mine.ipynb"), 4)
    first = next(n for n, cell in enumerate(notebook.cells) if cell.cell_type == "code")
    again = nbformat.v4.new_code_cell(f"data = {str(real)!r}", metadata={"tags": ["parameters"]})
    notebook.cells.insert(first + 1, again)
    nbformat.write(notebook, copy)
    written = report(pupils, tmp_path, copy)
    assert "Sampson" not in (written.folder / "notebooks/mine.ipynb").read_text("utf-8")
    assert "live view was left out" in " ".join(written.notes)


def test_a_name_given_as_a_parameter_is_blanked_in_a_built_in_template(pupils, tmp_path):
    written = nk.report(
        pupils, out=tmp_path, templates="dependence", pseudonyms=True, progress=False,
        parameters={"n_resamples": 19, "dependence_view": {"C:\\near\\Ledger": 1}},
    )  # fmt: skip
    assert re.search(r"no setting 'C:.+hidden\d.+hidden\d'", written.failures["dependence"])
    assert "Ledger" not in written.html.read_text("utf-8")


def test_a_notebook_saved_again_does_not_stop_the_next_report(pupils, tmp_path, tell_all):
    notebook = report(pupils, tmp_path, tell_all["templates"]).folder / "notebooks/all.ipynb"
    assert "<strong>" in notebook.read_text("utf-8")
    notebook.write_bytes(notebook.read_bytes() + b"\n")
    assert "Moved files" in report(pupils, tmp_path, tell_all["templates"]).notes[-1]
    notebook.write_bytes(notebook.read_bytes() + b"\nSampson\n")
    with pytest.raises(nk.DataError, match="may hold real ids"):
        report(pupils, tmp_path, tell_all["templates"])


def test_the_mark_of_each_result_lists_every_id_that_it_shows(tmp_path):
    shutil.unpack_archive(ARCHIVE, tmp_path)
    for path in tmp_path.glob("*.netkit"):
        name, result = path.stem, nk.load(path)
        texts = " ".join(authorship.texts_in(result))
        shown = repr(result) + (result.to_frame().to_csv() if hasattr(result, "to_frame") else "")
        assert set(re.findall(r"\bp\d+\b", shown)) <= set(re.findall(r"\w+", texts)), name


@pytest.mark.parametrize("first_id", [20231000, 1])
def test_a_live_view_of_the_real_data_is_left_out(tmp_path, first_id):
    ids = first_id + np.arange(30)
    friends = np.append(np.roll(ids, 3)[1:], np.nan)  # the gap makes them floats
    people = pd.DataFrame({"best_friend": friends, "mood": np.resize([0.5, 1.5, 2.5], 30)}, ids)
    nk.save(real := nk.Network(random_network(30).adjacency, nodes=people), tmp_path / "real")
    mine = own_template(
        tmp_path / "mine.ipynb",
        f"{OPENING}\nreal = nk.load({str(tmp_path / 'real')!r})",
        "section.live(net)",
        "section.live(real)",
        "net.nodes['pal'] = real['best_friend'].to_numpy()\nsection.live(net)",
        "section.table(real.nodes, 'people')",
    )
    written = report(real, tmp_path, mine)
    notebook = nbformat.read(written.folder / "notebooks/mine.ipynb", as_version=4)
    sent = (out.data.get(MIME_TYPE, {}) for c in notebook.cells for out in c.outputs)
    (scene,) = (unpack(payload["live"]) for payload in sent if "live" in payload)
    assert scene["ids"][0] == "P01" and "mood" in str(scene) and "pal" not in str(scene)
    page = written.html.read_text("utf-8")
    assert page.count("data-scene=") == 1 and "live view was left out" in " ".join(written.notes)
    assert not re.search(r"20,?231,?0\d\d", page + json.dumps(notebook))
