import numpy as np
import pandas as pd
import pytest
from support import noted, random_network, tie_set

import netkit as nk


def test_waves_are_aligned_by_id_not_position():
    first = random_network(9, directed=True)
    second = first.subgraph(first.ids[:1:-1])
    second.nodes = second.nodes.drop(columns="score")
    panel = nk.Panel([first, second])
    later = panel.waves[1]
    assert list(later.ids) == list(first.ids) and tie_set(later) == tie_set(second)
    assert list(later.nonmembers) == ["n0", "n1"] and later.n_unobserved == 0
    assert later.nodes["x"].iloc[2:].equals(first.nodes["x"].iloc[2:])
    assert later.nodes["score"].isna().all() and noted(panel, "Wave 2: Took 2 nodes")


def test_waves_that_cannot_be_a_panel():
    net = random_network(5)
    with pytest.raises(nk.DataError, match="Wave 2 is directed"):
        nk.Panel([net, random_network(5, directed=True)])
    with pytest.raises(nk.DataError, match="shares no id"):
        nk.Panel([net, nk.Network(np.zeros((5, 5)))])
    with pytest.raises(nk.DataError, match="list of Networks"):
        nk.Panel(net)


def test_activity_frames_are_matched_by_label(tmp_path):
    before = pd.DataFrame({"jazz": [2], "folk": [1]}, index=["n2"])
    after = pd.DataFrame({"punk": [4], "jazz": [3]}, index=["n0"])
    nk.save(nk.Activity(random_network(3), before, after), tmp_path / "activity")
    activity = nk.load(tmp_path / "activity")
    assert list(activity.items) == ["jazz", "folk", "punk"]
    assert activity.before.toarray().tolist() == [[0, 0, 0], [0, 0, 0], [2, 1, 0]]
    assert activity.after.toarray().tolist() == [[3, 0, 4], [0, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    ("after", "message"),
    [
        (np.ones((3, 5)), "one column per item"),
        (np.ones((2, 2)), "one row per person"),
        (-np.ones((3, 2)), "whole numbers"),
        (np.full((3, 2), 0.5), "whole numbers"),
        (np.full((3, 2), np.nan), "whole numbers"),
    ],
)
def test_bad_counts(after, message):
    with pytest.raises(nk.DataError, match=message):
        nk.Activity(random_network(3), np.ones((3, 2)), after)
