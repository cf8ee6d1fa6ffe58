"""No rerun, other study, lock or kill costs the user anything."""

import json
import os
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from support import files_in, own_template, random_network, results_of

import netkit as nk

TABLE, NOTEBOOK = "tables/all_people.csv", "notebooks/all.ipynb"


def ties(path, *pairs):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text("\n".join(["from,to", "ann,bob", *pairs]))
    return path


def edit(path):
    content = path.read_bytes()
    is_results = path.name == "results.json"
    path.write_bytes(content.replace(b"{", b'{"mine": 1,', 1) if is_results else content + b" ")
    return path.read_bytes()


def test_a_default_folder_belongs_to_one_study(tell_all):
    def folder(*data, **options):
        return nk.report(*data, **options, **tell_all).folder.as_posix()

    assert folder(ties("north/ties.csv")) == "reports/ties"
    north = files_in(Path("reports/ties"))
    assert folder(ties("south/ties.csv")) == "reports/ties_2"
    assert folder(nk.read_network(ties("west/ties.csv", "bob,cem"))) == "reports/ties_3"
    assert folder(nk.read_network("south/ties.csv")) == "reports/ties_4"
    assert files_in(Path("reports/ties")) == north
    shutil.rmtree("reports/ties")
    Path("a.csv").write_text("id,age\nann,9\nbob,8")
    corrected = Path(ties("south/ties.csv", "ann,cem")).absolute()
    assert folder(corrected, nodes="a.csv") == "reports/ties_2"
    assert folder(corrected, nodes=shutil.copy("a.csv", "b.csv")) == "reports/ties"


@pytest.mark.parametrize("name", [TABLE, NOTEBOOK, "report.html", "results.json"])
def test_an_edited_file_is_kept_each_time(tell_all, name):
    out = nk.report("karate", **tell_all).folder
    assert nk.report("karate", **tell_all).notes == () and not (out / "kept").exists()
    mine = {}
    for number in (1, 2):
        mine[f"{number}/{name}"] = edit(out / name)
        (note,) = nk.report("karate", **tell_all).notes
        assert name in note and "were edited" in note and files_in(out / "kept") == mine


def test_an_edited_file_that_the_new_report_lacks_is_kept(tell_all):
    out = nk.report("karate", **tell_all).folder
    mine = edit(out / NOTEBOOK)
    nk.report("karate", templates=own_template(Path("other.ipynb")))
    assert files_in(out / "kept") == {f"1/{NOTEBOOK}": mine} and not (out / TABLE).exists()


@pytest.mark.parametrize("template", ["all.ipynb", "other.ipynb"])
@pytest.mark.parametrize("name", [TABLE, "report.html"])
def test_a_locked_file_leaves_the_old_report_whole(tell_all, lock, name, template):
    out = nk.report("karate", **tell_all).folder
    edit(out / NOTEBOOK)
    before = files_in(out)
    lock(out / name)
    with pytest.raises(nk.DataError, match=rf"{Path(name).name}.*close it"):
        nk.report(random_network(5), out=out, templates=own_template(Path(template)))
    assert files_in(out) == before and not (out / "kept").exists()


def test_a_batch_goes_on_past_locked_files(tell_all, lock):
    nk.reports.batch({"a": random_network(5), "b": random_network(5)}, out="all", **tell_all)
    before = files_in(Path("all/a"))
    lock(Path("all/a", TABLE))
    lock(Path("all/index.csv"))
    done = nk.reports.batch({"a": random_network(6), "b": random_network(7)}, out="all", **tell_all)
    assert "all_people.csv" in done.failures["a"] and "index.csv" in done.failures["index.html"]
    assert files_in(Path("all/a")) == before
    assert results_of(Path("all/b"))["analyses"]["all"]["results"]["data"]["n_nodes"] == 7


def test_a_batch_reuses_only_what_it_wrote(tell_all):
    def run():
        return nk.reports.batch(dict.fromkeys("abc", "karate"), out="all", **tell_all)

    run()
    table, index = edit(Path("all/a", TABLE)), edit(Path("all/index.csv"))
    nk.report(random_network(5), out="all/b", **tell_all)
    foreign = files_in(Path("all/b"))
    assert run().reused == ("c",)
    assert results_of(Path("all/b"))["name"] == "karate"
    assert files_in(Path("all/b/kept/1")) == foreign
    assert files_in(Path("all/a/kept")) == {f"1/{TABLE}": table}
    assert files_in(Path("all/kept")) == {"1/index.csv": index}
    Path("all/c", NOTEBOOK).unlink()
    assert run().reused == ("a", "b")


def test_nothing_that_the_first_release_wrote_is_lost(tell_all):
    with zipfile.ZipFile(Path(__file__).with_name("first_release.zip")) as archive:
        archive.extractall()
    assert json.loads(Path("batch/batch.json").read_text())["finished"].keys() == {"ties"}
    earlier = {name: files_in(Path(name)) for name in ("reports/ties", "batch/ties")}
    assert nk.report(ties("south/ties.csv"), **tell_all).folder.name == "ties_2"
    (note,) = nk.report("ties.csv", **tell_all).notes
    done = nk.reports.batch(["ties.csv"], out="batch", **tell_all)
    assert "may have been edited" in note and not done.failures and not done.reused
    assert {name: files_in(Path(name, "kept/1")) for name in earlier} == earlier
    assert nk.reports.batch(["ties.csv"], out="batch", **tell_all).reused == ("ties",)


def test_pseudonyms_are_not_written_beside_kept_real_ids(tell_all):
    out = nk.report("karate", **tell_all).folder
    edit(out / TABLE)
    before = files_in(out)
    with pytest.raises(nk.DataError, match=r"all_people\.csv may hold real ids"):
        nk.report("karate", pseudonyms=True, **tell_all)
    assert files_in(out) == before


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a file without a name be lent")
def test_a_killed_run_leaves_no_copy_of_the_data(tmp_path):
    (scratch := tmp_path / "tmp").mkdir()
    started = (
        "import os, sys, time, netkit as nk\n"
        "print('nodes', nk.load(data).n_nodes, file=sys.stderr, flush=True); time.sleep(60)"
    )
    slow = own_template(tmp_path / "slow.ipynb", started)
    program = "import sys, netkit as nk; nk.report(nk.Network([[0]]), templates=sys.argv[1])"
    with subprocess.Popen(
        [sys.executable, "-c", program, slow], cwd=tmp_path, stderr=subprocess.PIPE, text=True,
        env=os.environ | {"TMPDIR": str(scratch)},
    ) as run:  # fmt: skip
        assert any("nodes 1" in line for line in run.stderr)
        (temporary,) = scratch.glob("*/data.netkit")
        assert temporary.is_symlink()
        run.kill()
    assert not temporary.exists()
    for _ in range(300):
        if not temporary.parent.exists():
            break
        time.sleep(0.1)
    assert not temporary.parent.exists()
