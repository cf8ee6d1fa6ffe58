import functools
import hashlib
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from published_files import download_missing, find
from support import dataset, noted

import netkit as nk
from netkit.core.data.containers import networks_of
from netkit.datasets import entries


@pytest.mark.parametrize(
    ("name", "n_nodes", "n_ties", "directed"),
    [
        ("karate", 34, [78], False),
        ("brain", 95, [337], False),
        ("lazega", 36, [115], False),
        ("november17", 18, [46], False),
        ("florentine", 16, [20], False),
        ("sampson", 18, [88], True),
        ("s50", 50, [113, 116, 122], True),
        ("knecht", 26, [91, 117, 133, 119], True),
        ("glasgow", 160, [586, 516, 497], True),
        ("lastfm", 1892, [25_434 // 2], False),
        ("lastfm_asia", 7624, [27_806], False),
        ("pokec", 78_982, [1_273_994], True),
    ],
)
def test_published_sizes(name, n_nodes, n_ties, directed):
    data = dataset(name)
    networks = networks_of(data)
    assert [net.n_ties for net in networks] == n_ties
    assert {(net.n_nodes, net.directed) for net in networks} == {(n_nodes, directed)}
    assert type(data).__name__ == nk.datasets.catalogue().loc[name, "kind"]
    assert noted(data, "Credit:") and noted(data, "Terms:")


def test_the_simulated_school_is_the_survey_that_its_note_describes():
    """Lesson 8 checks that a fit recovers the planted effects."""
    school = dataset("demo_school")
    assert [len(wave.nonrespondents) for wave in school.waves] == [3, 3, 3]
    assert max(wave.adjacency.sum(axis=1).max() for wave in school.waves) == 6
    assert school.design.max_nominations == 6 and school.n_nodes == 80
    assert all(set(wave.nodes["drinking"].dropna()) == {1, 2, 3, 4, 5} for wave in school.waves)
    assert noted(school, "simX('drinking') 2") and noted(school, "avSim 5")


def test_codings():
    assert dataset("brain").nodes.iloc[0].tolist() == [50, 180, 54]
    assert dataset("lastfm_asia").nodes["country"].cat.categories.size == 18
    knecht = dataset("knecht").waves
    assert [list(wave.nonrespondents) for wave in knecht] == [[], ["2"], ["16", "19"], []]
    assert [list(wave.nonmembers) for wave in knecht] == [[], [], ["21"], ["21"]]
    assert knecht[0].nodes["alcohol"].isna().all() and knecht[1].nodes["delinquency"].min() == 1
    for wave in dataset("glasgow").waves:
        assert wave.nodes.loc[wave.nonmembers.union(wave.nonrespondents), "rock"].isna().all()
        assert wave.nodes["selection129"].sum() == 129


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A dataset of one file, on a loopback server."""
    (tmp_path / "server" / "set").mkdir(parents=True)
    (tmp_path / "server" / "set" / "a.txt").write_bytes(b"data")
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path / "server")
    server = ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    monkeypatch.setattr(entries, "_HOST", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("NETKIT_DATA", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    checksum = hashlib.sha256(b"data").hexdigest()
    yield entries.Entry("toy", "Network", "", "", "", "set", {"a.txt": checksum}), server
    server.shutdown()
    server.server_close()


def test_a_file_is_downloaded_once_and_checked_each_time(served, tmp_path):
    entry, _ = served
    assert (entry.fetch() / "a.txt").read_bytes() == b"data"
    (tmp_path / "server" / "set" / "a.txt").unlink()
    (entry.fetch() / "a.txt").write_bytes(b"edited")
    with pytest.raises(nk.DataError, match="checksum differs"):
        entry.fetch()


def test_a_wrong_download_is_not_kept(served, tmp_path):
    (tmp_path / "server" / "set" / "a.txt").write_bytes(b"other")
    with pytest.raises(nk.DataError, match="did not match its checksum"):
        served[0].fetch()
    assert not served[0].is_local()


def test_offline_the_error_says_which_file_to_put_where(served, tmp_path):
    entry, server = served
    server.shutdown()
    server.server_close()
    with pytest.raises(nk.DataError, match=r"/set/a\.txt") as error:
        entry.fetch()
    assert str(tmp_path / "cache" / "toy" / "a.txt") in str(error.value)


def test_the_files_for_the_tests_are_downloaded_where_they_are_looked_for(served):
    assert find("toy/a.txt") is None
    download_missing([served[0]])
    assert find("toy/a.txt").read_bytes() == b"data"
