"""Nobody ends up with someone else's attributes."""

import copy

import numpy as np
import pandas as pd
import pytest

import netkit as nk


def with_ids(ids):
    nodes = pd.DataFrame({"own": [f"of {i}" for i in ids]}, index=ids)
    return nk.Network(np.zeros((len(ids), len(ids))), nodes=nodes, directed=False)


IDS = [[0, 1, 2, 3], [2, 0, 3, 1], ["2", "0", "3", "1"], [1, 2, 3, 4], list("1234"), list("dcba")]


def test_a_merge_keeps_the_karate_club_with_its_own_attributes(karate):
    before = karate.nodes.copy()
    people = pd.DataFrame({"id": karate.ids[::-1]}).assign(tag=lambda t: t["id"].map(str))
    karate.nodes = people.merge(karate.nodes, on="id")
    assert karate.nodes["tag"].tolist() == list(map(str, karate.ids))
    pd.testing.assert_frame_equal(before, karate.nodes.drop(columns="tag"))
    karate.nodes = before.merge(people, on="id", how="outer")
    assert karate.nodes["tag"].tolist() == list(map(str, karate.ids))


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize(
    "change",
    [
        lambda nodes, people: nodes.merge(people, on="id"),
        lambda nodes, people: nodes.merge(people, on="id").sort_values("new"),
        lambda nodes, people: nodes.join(people.set_index("id")).iloc[::-1],
        lambda nodes, people: nodes.assign(new=people.set_index("id")["new"]),
    ],
)
def test_a_table_is_matched_by_id(ids, change):
    net = with_ids(ids)
    net.nodes = change(net.nodes, pd.DataFrame({"id": ids, "new": net.nodes["own"].array})[::-1])
    assert net.nodes["new"].tolist() == net.nodes["own"].tolist() == [f"of {i}" for i in ids]
    assert list(net.nodes) == ["own", "new"] and net.nodes.index.equals(net.ids)


@pytest.mark.parametrize("ids", IDS[1:])
def test_row_numbers_are_not_taken_for_ids(ids):
    net = with_ids(ids)
    with pytest.raises(nk.DataError, match="only numbers its rows"):
        net.nodes = net.nodes.merge(pd.DataFrame({"own": net.nodes["own"].array}), on="own")
    with pytest.raises(nk.DataError, match="only numbers its rows"):
        net.nodes = net.nodes.reset_index(drop=True).iloc[::-1]
    with pytest.raises(nk.DataError, match="to match by position"):
        net.nodes["new"] = pd.Series([5, 6, 7, 8])
    assert list(net.nodes) == ["own"]


@pytest.mark.filterwarnings("ignore:The inplace keyword")
@pytest.mark.parametrize("ids", [IDS[0], list("0123")])
def test_reordered_rows_are_noticed_where_the_ids_count_from_zero(ids):
    net = with_ids(ids)
    with pytest.raises(nk.DataError, match="only numbers its rows"):
        net.nodes = net.nodes.sort_values("own", ascending=False, ignore_index=True)
    net.nodes = pd.DataFrame({"new": [5, 6, 7, 8]})
    assert net.nodes.loc[ids[3], "new"] == 8
    net.nodes.sort_values("new", ascending=False, ignore_index=True, inplace=True)
    with pytest.raises(nk.DataError, match="only numbers its rows"):
        repr(net)


def test_ids_in_a_column_of_another_name_are_not_overruled_by_the_index():
    net, people = with_ids(IDS[0]), pd.DataFrame({"pupil": [3, 1, 0, 2]})
    with pytest.raises(nk.DataError, match="column 'pupil' could be the ids"):
        net.nodes = net.nodes.merge(people, left_index=True, right_on="pupil")
    with pytest.raises(nk.DataError, match="lacks '2'"):
        net.nodes = net.nodes.merge(pd.DataFrame({"id": [3, 1, 0]}), on="id")


@pytest.mark.parametrize(
    "add",
    [
        lambda net, values: net.nodes.__setitem__("new", values),
        lambda net, values: net.nodes.__setitem__(["new"], values.to_frame()),
        lambda net, values: net.nodes.loc.__setitem__((slice(None), "new"), values),
        lambda net, values: net.nodes.insert(0, "new", values),
        lambda net, values: net.nodes.assign(new=values),
        lambda net, values: setattr(net, "nodes", values),
    ],
)
def test_values_that_match_no_id_are_refused(add):
    with pytest.raises(nk.DataError, match="by id"):
        add(copy.deepcopy(with_ids(list("abc"))), pd.Series([1, 2, 3], list("xyz")))


def test_a_series_is_matched_by_how_its_ids_are_spelt():
    net = with_ids(list("1234"))
    net.nodes["all"] = pd.Series({4: 40, 3: 30, 2: 20, 1: 10})
    net.nodes["some"] = pd.Series({3: 30, 9: 90}).rename_axis("id")
    net.nodes["later"] = np.nan
    assert net.nodes["all"].tolist() == [10, 20, 30, 40]
    assert net.nodes["some"].dropna().to_dict() == {"3": 30}
    with pytest.raises(nk.DataError, match="may only number"):
        net.nodes["filtered"] = pd.Series([7, 8, 9, 10])[lambda s: s > 7]
