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

_YEAR_GROUP, _MOST_NAMED, _SILENT_PER_WAVE = 80, 6, 3
# The effects on ties are near those of real schools. Selection and influence are stronger than is
# usual, so that a school that is small enough to fit quickly still shows both.
_SCHOOL_EFFECTS = {
    "ties": {
        "density": -2.2, "recip": 2.0, "gwespFF": 1.2, "outAct": -0.1, "sameX('sex')": 0.7,
        "simX('drinking')": 2.0,
    },
    "drinking": {"linear": 0.1, "quad": 0.0, "avSim": 5.0},
}  # fmt: skip
_SCHOOL_RATES = {"ties": 5.0, "drinking": 2.0}
# The pupils begin with random friends, and get these turns to settle before the first wave.
_SETTLING_RATES = {"ties": 15.0, "drinking": 0.5}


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


def demo_school() -> Panel:
    from netkit.saom.model.model import Model
    from netkit.saom.model.specification import Specification
    from netkit.saom.simulation import simulated_panel

    rng = np.random.default_rng(0)
    formulas = {variable: " + ".join(effects) for variable, effects in _SCHOOL_EFFECTS.items()}
    model = Model(Specification(_random_school(rng), formulas))
    planted = {
        f"{variable}: {effect}": value
        for variable, effects in _SCHOOL_EFFECTS.items()
        for effect, value in effects.items()
    }
    for period, rates in enumerate([_SETTLING_RATES, *[_SCHOOL_RATES] * (_WAVES - 1)], 1):
        planted |= {f"{variable}: rate {period}": rate for variable, rate in rates.items()}
    drawn = simulated_panel(model, np.array([planted[name] for name in model.names]), rng)
    on_ties, on_drinking = (
        ", ".join(f"{name} {value:g}" for name, value in {"rate": rate, **effects}.items())
        for rate, effects in zip(_SCHOOL_RATES.values(), _SCHOOL_EFFECTS.values(), strict=True)
    )
    note = (
        "Planted: pupils return friendships, befriend their friends' friends, and choose friends "
        "of their own sex who drink as they do; their drinking also follows their friends'. The "
        f"parameters for ties are {on_ties}; those for drinking are {on_drinking}. In each wave, "
        f"{_SILENT_PER_WAVE} pupils give no answer."
    )
    return Panel(drawn.waves[1:], notes=[note])


def _random_school(rng: np.random.Generator) -> Panel:
    """Make the start of a simulation, and later waves that only say who will not answer."""
    n, waves = _YEAR_GROUP, []
    ids = [f"p{number:02}" for number in range(1, n + 1)]
    sex = pd.Categorical(rng.permutation(np.resize(["girl", "boy"], n)))
    for wave in range(1 + _WAVES):
        # Each pupil names two others, who are a random number of places further down the list.
        steps = rng.integers(1, n, (n, 2))
        ties = np.zeros((n, n))
        np.put_along_axis(ties, (np.arange(n)[:, None] + steps) % n, 1, axis=1)
        drinking = rng.integers(1, 6, n).astype(float)
        silent = rng.choice(n, _SILENT_PER_WAVE if wave else 0, replace=False)
        ties[silent] = drinking[silent] = np.nan
        nodes = pd.DataFrame({"drinking": drinking, "sex": sex}, ids)
        waves.append(Network(ties, nodes=nodes, directed=True))
    return Panel(waves).with_design(max_nominations=_MOST_NAMED)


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
