"""One function per dataset, named after it, that decodes the files in its folder."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.data.activity import Activity
from netkit.core.data.event_log import EventLog
from netkit.core.data.ids import as_text
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.data.states import states_of
from netkit.io.formats.common.files import read_bytes
from netkit.io.formats.r.objects import r_objects
from netkit.io.network import read_network

# RSiena's codes in a tie matrix.
_UNOBSERVED, _IMPOSSIBLE = 9, 10


def karate() -> Network:
    import networkx as nx

    return read_network(nx.karate_club_graph(), categorical="club")


def brain(folder: Path) -> Network:
    net = _from_r(folder / "SubBrain.RData", "SubBrain", ids="id")
    # A Morton code: bit 3b + a holds bit b of axis a.
    code = net.nodes["spatial_id"].astype(np.int64).to_numpy()
    axes = {
        name: sum((code >> (3 * bit + axis) & 1) << bit for bit in range(10))
        for axis, name in enumerate("xyz")
    }
    net.nodes = pd.DataFrame(axes, index=net.ids)
    return net


def lazega(folder: Path) -> Network:
    ties = _r_objects(folder / "elist.lazega.rda")["elist.lazega"]
    raw = _r_objects(folder / "v.attr.lazega.rda")["v.attr.lazega"]
    partners = pd.DataFrame(
        {
            "id": raw["Name"],
            "seniority": raw["Seniority"].astype(float) / 36,
            "practice": raw["Practice"].astype(int) - 1,
            **{
                name: raw[column].astype(int).astype("category")
                for name, column in {
                    "sex": "Gender",
                    "office": "Office",
                    "school": "School",
                }.items()
            },
            "years": raw["Years"].astype(int),
            "age": raw["Age"].astype(int),
        }
    )
    net = read_network(ties, nodes=partners.reset_index(drop=True), directed=False)
    net.notes += (
        "seniority is the order of joining over 36, so the smallest joined first; "
        "practice is 1 for corporate law and 0 for litigation.",
    )
    return net


def november17(folder: Path) -> Network:
    return _from_r(folder / "covert_1.rda", "covert_1$3")


def florentine(folder: Path) -> Network:
    net = _from_r(folder / "florentine.RData", "flomarriage")
    net.nodes = net.nodes[["wealth", "priorates"]]
    return net


def sampson(folder: Path) -> Network:
    net = _from_r(folder / "sampson.RData", "samplike")
    net.nodes = net.nodes[["group"]].map(str).astype("category")
    return net


def s50(folder: Path) -> Panel:
    files = {"alcohol": "alcohol", "smoking": "smoke", "sport": "sport"}
    scores = {name: np.loadtxt(folder / f"s50-{file}.dat", int) for name, file in files.items()}
    return Panel(
        _coded_wave(
            np.loadtxt(folder / f"s50-network{wave + 1}.dat"),
            {name: values[:, wave] for name, values in scores.items()},
        )
        for wave in range(3)
    )


def knecht(folder: Path) -> Panel:
    def answers(name: str) -> np.ndarray:
        values = np.loadtxt(folder / f"klas12b-{name}.dat")
        return np.where(values == 0, np.nan, values)

    delinquency, alcohol = answers("delinquency"), answers("alcohol")
    sex, age, ethnicity, religion = answers("demographics").T
    fixed = {
        "sex": _codes(sex),
        "age": age,
        "ethnicity": _codes(ethnicity),
        "religion": _codes(religion),
    }
    waves = [
        _coded_wave(
            np.loadtxt(folder / f"klas12b-net-{wave + 1}.dat"),
            {
                "delinquency": delinquency[:, wave],
                "alcohol": alcohol[:, wave - 1] if wave else np.nan,
                **fixed,
            },
        )
        for wave in range(4)
    ]
    note = "An attribute coded 0 in the source is unobserved; alcohol was not asked in wave 1."
    return Panel(waves, notes=[note])


def glasgow(folder: Path) -> Panel:
    objects: dict[str, Any] = {}
    for part in ("friendship", "lifestyle", "substances", "demographic", "selections"):
        objects |= _r_objects(folder / f"Glasgow-{part}.RData")
    ids = [str(label) for label in objects["age"].coords["dim_0"].values]
    waves = []
    for wave in range(3):
        ties = objects[f"friendship.{wave + 1}"].values
        music = objects[f"music{wave + 1}"]
        gave_no_answer = (np.isnan(ties) | (ties == _IMPOSSIBLE)).all(axis=1)
        tastes = np.where(gave_no_answer[:, None], np.nan, music.values)
        attributes = {
            **{name: objects[name].values[:, wave] for name in ("alcohol", "tobacco", "cannabis")},
            **dict(zip(map(str, music.coords["dim_1"].values), tastes.T, strict=True)),
            "sex": _codes(objects["sex.F"].values),
            "age": objects["age"].values,
            "selection129": objects["selection129"].values,
        }
        waves.append(_coded_wave(np.where(ties == 2, 1, ties), attributes, ids))
    notes = [
        "Best friends and friends are both ties. The source's music tastes are 0 for pupils who "
        "were absent or gave no answer; here they are unobserved.",
        "selection129 marks the pupils who were in the school at all three waves.",
        "Pupils could name up to six friends, which the design states as max_nominations=6.",
    ]
    return Panel(waves, notes=notes).with_design(max_nominations=6)


def lastfm(folder: Path) -> Activity:
    net = read_network(folder / "user_friends.dat", directed=False)
    tags = pd.read_csv(folder / "user_taggedartists.dat", sep="\t")
    misdated = tags["year"] < 2005
    events = tags[~misdated].drop_duplicates(["userID", "artistID", "year", "month"])
    people = net.ids.get_indexer(as_text(events["userID"]))
    artists, items = pd.factorize(events["artistID"], sort=True)
    months = (12 * (events["year"] - 1970) + events["month"] - 1).to_numpy().astype("datetime64[M]")
    seconds = months.astype("datetime64[s]").astype(float)
    log = EventLog(people, artists, seconds, np.ones(len(events), np.int64), are_dates=True)
    period = np.searchsorted(np.array(["2008-03", "2010-04"], "datetime64[M]"), months, "right")
    before, after, held_out = (
        log.counted(period == p, (net.n_nodes, len(items))) for p in range(3)
    )
    notes = [
        "An event is a month in which a person tagged an artist. The later period starts in "
        "March 2008 and the held-out one in April 2010.",
        f"Left out {misdated.sum()} tags dated before 2005, which are errors.",
    ]
    activity = Activity(net, before, after, held_out=held_out, items=as_text(items), notes=notes)
    activity._log = log
    return activity


def lastfm_asia(folder: Path) -> Network:
    users = pd.read_csv(folder / "target.csv").rename(columns={"target": "country"})
    return read_network(folder / "edges.csv", nodes=users, directed=False, categorical="country")


def pokec(folder: Path) -> Network:
    with np.load(folder / "pokec_links.npz", allow_pickle=False) as file:
        ids, ends = np.unique(file["edge_list"].ravel(), return_inverse=True)
    ties = sparse.csr_array((np.ones(len(ends) // 2), (ends[0::2], ends[1::2])), (len(ids),) * 2)
    return Network(ties, nodes=pd.DataFrame(index=as_text(ids)), directed=True)


def _codes(values: np.ndarray) -> pd.Categorical:
    return pd.Categorical(values, categories=np.unique(values[~np.isnan(values)]).astype(int))


def _coded_wave(
    ties: np.ndarray, attributes: dict[str, Any], ids: list[str] | None = None
) -> Network:
    nodes = pd.DataFrame(attributes, index=ids or as_text(range(1, len(ties) + 1)))
    is_impossible = ties == _IMPOSSIBLE
    return Network(
        np.select([is_impossible, ties == _UNOBSERVED], [0, np.nan], ties),
        nodes=nodes,
        directed=True,
        nonmembers=nodes.index[is_impossible.all(axis=1)],
    )


def _r_objects(path: Path) -> dict[str, Any]:
    return r_objects(read_bytes(path), path.name)


def _from_r(path: Path, part: str, *, ids: str | None = None) -> Network:
    """Read a graph without the reader's notes, which concern a file that the user never sees."""
    net = read_network(path, part=part)
    nodes = net.nodes if ids is None else net.nodes.set_index(ids).rename(index=str)
    return Network(states_of(net).values, nodes=nodes, directed=net.directed)
