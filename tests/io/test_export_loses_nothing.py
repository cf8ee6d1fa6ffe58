from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import files_in, random_network

import netkit as nk


def test_only_the_named_file_is_replaced_unasked(tmp_path, write):
    write("study_nodes.csv", "my class list")
    net = random_network(6)
    with pytest.raises(nk.DataError, match=r"study_nodes\.csv.*overwrite=True"):
        nk.export(net, tmp_path / "study.csv")
    assert files_in(tmp_path) == {"study_nodes.csv": b"my class list"}
    nk.export(net, tmp_path / "study.csv", overwrite=True)
    exported = files_in(tmp_path)
    write("study.csv", "named, so replaced")
    nk.export(net, tmp_path / "study.csv")
    assert files_in(tmp_path) == exported


def test_an_earlier_export_is_replaced_until_it_is_edited(tmp_path):
    nk.export(random_network(6), tmp_path / "study.csv")
    _, nodes = nk.export(random_network(7), tmp_path / "study.csv")
    assert len(pd.read_csv(nodes)) == 7
    nodes.write_bytes(nodes.read_bytes() + b"n7,1,a,1\n")
    with pytest.raises(nk.DataError, match="overwrite=True"):
        nk.export(random_network(9), tmp_path / "study.csv")
    assert len(pd.read_csv(nodes)) == 8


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
