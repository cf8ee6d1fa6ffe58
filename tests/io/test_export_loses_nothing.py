import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import files_in, random_network

import netkit as nk

NAMES = ["study.csv", "study_nodes.csv"]


def test_a_file_in_the_way_is_kept_unless_it_is_the_named_one(tmp_path, write, capsys):
    write("study_nodes.csv", "my class list")
    write("study.csv", "named, so replaced")
    net = random_network(6)
    assert [path.name for path in nk.export(net, tmp_path / "study.csv")] == NAMES
    exported = files_in(tmp_path)
    assert exported.keys() == {*NAMES, "kept/1/study_nodes.csv"}
    assert exported["kept/1/study_nodes.csv"] == b"my class list"
    assert "Moved the earlier 'study_nodes.csv'" in capsys.readouterr().err
    nk.export(net, tmp_path / "study.csv")  # the same again, so nothing is in the way
    assert files_in(tmp_path) == exported and not capsys.readouterr().err
    nk.export(random_network(7), tmp_path / "study.csv", overwrite=True)
    assert files_in(tmp_path).keys() == exported.keys()


def test_exporting_again_works_in_a_copy_of_the_folder(tmp_path):
    nk.export(random_network(6), tmp_path / "first" / "study.csv")
    copy = shutil.copytree(tmp_path / "first", tmp_path / "copy", copy_function=shutil.copyfile)
    (copy / "kept").write_text("a file of the user's, by chance of that name")
    for size in (7, 8):
        assert len(pd.read_csv(nk.export(random_network(size), copy / "study.csv")[1])) == size
    assert [len(pd.read_csv(path)) for path in sorted(copy.glob("kept_/*/*.csv"))] == [6, 7]


def test_a_locked_table_leaves_the_earlier_export_whole(tmp_path, lock):
    lock(nk.export(random_network(6), tmp_path / "study.csv")[1])
    before = files_in(tmp_path)
    with pytest.raises(nk.DataError, match=r"study_nodes\.csv.*close it"):
        nk.export(random_network(9), tmp_path / "study.csv", overwrite=True)
    assert files_in(tmp_path) == before


@pytest.mark.parametrize("names", [["wave"], ["Wave"], ["id"], ["source", "imputed"]])
def test_attributes_named_like_netkits_columns_come_back(tmp_path, names):
    waves = [random_network(6, 0.5, seed=seed) for seed in (0, 1)]
    for wave in waves:
        wave.nodes = wave.nodes.assign(**dict.fromkeys(names, np.arange(6) + 2001))
    ties, nodes = nk.export(nk.Panel(waves), tmp_path / "study.csv")
    again = nk.read_panel(ties, nodes=nodes)
    for wave in again.waves:
        assert list(wave.nodes) == list(waves[0].nodes)
        assert (wave.nodes.loc[waves[0].ids, names] == waves[0].nodes[names]).all(axis=None)


def test_a_mark_of_imputation_replaces_no_attribute(tmp_path):
    net = random_network(6)
    net.nodes["x_imputed"] = "by hand"
    net._pair_states = replace(net._pair_states, imputed_values={"x": np.arange(6) == 0})
    table = pd.read_csv(nk.export(net, tmp_path / "study.csv")[1])
    assert (table["x_imputed"] == "by hand").all() and table["x_imputed_"].sum() == 1
