"""Datasets that are simulated from a fixed seed, with known effects."""

import numpy as np
import pandas as pd

from netkit.core.data.activity import Activity
from netkit.core.data.event_log import EventLog
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.pif import simulate

_PUPILS, _FRIENDS, _WAVES = 120, 4, 3
_FOLLOWERS = 400
_LISTENERS, _SONGS, _TRENDSETTERS, _DAYS = 200, 240, 8, 730


def demo_panel() -> Panel:
    rng, n = np.random.default_rng(0), _PUPILS
    music, smoking, sport = rng.random(n) < 0.4, rng.random(n) < 0.4, rng.integers(1, 5, n)
    ties, waves = np.zeros((n, n), bool), []
    for wave in range(_WAVES):
        # Each pupil replaces a third of their friends, and prefers those of the same taste.
        ties &= rng.random((n, n)) > 1 / 3
        for pupil in range(n):
            appeal = (1 + 4 * (music == music[pupil])) * ~ties[pupil] * (np.arange(n) != pupil)
            wanted = _FRIENDS - ties[pupil].sum()
            ties[pupil, rng.choice(n, wanted, replace=False, p=appeal / appeal.sum())] = True
        if wave:
            music = music ^ (rng.random(n) < 0.1)
            sport = np.where(rng.random(n) < 0.3, rng.integers(1, 5, n), sport)
        silent = rng.random(n) < 0.06
        nodes = pd.DataFrame(
            {"music": music, "smoking": smoking, "sport": sport},
            [f"p{number:03}" for number in range(1, n + 1)],
            dtype=float,
        )
        nodes[silent] = np.nan
        answers = np.where(silent[:, None], np.nan, ties)
        waves.append(Network(answers, nodes=nodes, directed=True))
        # Half of the pupils then do as most of their friends do.
        share = ties @ smoking.astype(float) / _FRIENDS
        smoking = np.where((rng.random(n) < 0.5) & (share != 0.5), share > 0.5, smoking)
    note = (
        "Planted: friends are chosen by 'music', 'smoking' follows friends, and 'sport' does "
        "neither. About 6% of pupils give no answer in each wave."
    )
    return Panel(waves, notes=[note])


def demo_activity() -> Activity:
    rng = np.random.default_rng(0)
    town = np.arange(_FOLLOWERS) % 3
    ties = rng.random((_FOLLOWERS,) * 2) < np.where(town[:, None] == town, 0.05, 0.003)
    np.fill_diagonal(ties, False)
    ids = [f"u{number:03}" for number in range(1, _FOLLOWERS + 1)]
    network = Network(
        ties, nodes=pd.DataFrame({"town": pd.Categorical(town + 1)}, ids), directed=True
    )
    influence = pd.Series(np.where(np.arange(_FOLLOWERS) < 10, 1.5, 0), ids)
    activity = simulate(network, n_items=600, regions="town", influence=influence, rng=rng).activity
    activity.notes = (
        "Planted: people like what their town likes, and only u001 to u010 influence their "
        "followers.",
    )
    return activity


def demo_log() -> Activity:
    rng, n = np.random.default_rng(0), _LISTENERS
    scene, genre = np.arange(n) % 8, np.arange(_SONGS) % 8
    # The first 24 people are the most followed, but only the first eight have any influence.
    fame = np.where(np.arange(n) < 3 * _TRENDSETTERS, 3, 1)
    ties = rng.random((n, n)) < np.where(scene[:, None] == scene, 0.15, 0.008) * fame
    np.fill_diagonal(ties, False)
    who, what = np.nonzero(rng.random((n, _SONGS)) < np.where(scene[:, None] == genre, 0.6, 0.12))
    day = rng.uniform(-120, _DAYS, _SONGS)[what] + rng.exponential(120, len(who))
    plays = [(who, what, day)]
    while len(who):  # a prompted play can prompt others in turn
        chance = 0.3 * ties[:, who].T * (who < _TRENDSETTERS)[:, None]
        sources, who = np.nonzero(rng.random(chance.shape) < chance)
        what, day = what[sources], day[sources] + rng.exponential(2, len(who))
        plays.append((who, what, day))
    who, what, day = map(np.concatenate, zip(*plays, strict=True))
    kept = np.flatnonzero((day >= 0) & (day < _DAYS))
    share, kept = (kept >= len(plays[0][0])).mean(), kept[np.argsort(day[kept])]
    seconds = pd.Timestamp("2022-01-01").timestamp() + np.floor(86_400 * day[kept])
    log = EventLog(who[kept], what[kept], seconds, np.ones(len(kept), np.int64), are_dates=True)
    ids = [f"u{number:03}" for number in range(1, n + 1)]
    is_later = day[kept] >= _DAYS / 2
    activity = Activity(
        Network(ties, nodes=pd.DataFrame({"scene": pd.Categorical(scene + 1)}, ids), directed=True),
        *(log.counted(rows, (n, _SONGS)) for rows in (~is_later, is_later)),
        items=[f"song{number:03}" for number in range(1, _SONGS + 1)],
        notes=[
            "Planted: people like their scene's songs, and songs rise and fall. Only u001 to u008 "
            f"influence their followers, who copy them after two days on average; that is "
            f"{share:.0%} of the events. The later period starts at 2023-01-01."
        ],
    )
    activity._log = log
    return activity
