"""Logs with times and a known amount of influence, which goes on all the time."""

from copy import copy
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

import netkit as nk
from netkit.core.data.event_log import EventLog

START, END = -3.0, 2.0  # the log is kept from time 0, when cascades are well under way

# None of these options gives anyone influence.
WITHOUT_INFLUENCE = {
    "plain": {},
    "people join over time": {"growth": True},
    "items are released over time": {"lifetime": 0.2},
    "friends share seasons": {"local": True, "seasons": True},
    "seasons and releases": {"local": True, "seasons": True, "lifetime": 0.2},
    "narrow tastes, short-lived items": {"local": True, "lifetime": 0.05},
    "mutual ties, in months": {"mutual": True, "ticks": 24, "lifetime": 0.3, "growth": True},
    "six steps of time": {"ticks": 6, "lifetime": 0.3},
    "marks by month": {"ticks": 24, "marks": True, "lifetime": 0.3},
    "forty items, narrow tastes": {"n_items": 40, "local": True, "lifetime": 0.5, "ticks": 24},
    "five items": {"n_items": 5, "mutual": True},
    "nobody takes an item twice": {"once": True, "lifetime": 0.3},
    "the same, with narrow tastes": {"once": True, "lifetime": 0.3, "local": True},
    "albums and replays, in sittings": {"sittings": True, "local": True, "events": 12},
    "friends are online together": {"evenings": True, "local": True, "mutual": True},
    "sparse and skewed": {"n_people": 1500, "n_items": 1500, "events": 5, "spread": 1.5},
}


class World(NamedTuple):
    activity: nk.Activity
    share: float
    influence: np.ndarray


def timed(ties, people, items, times, *, directed=True, n_items=None):
    """Make an Activity as `read_activity` would, split at the median time, but without text."""
    log = EventLog(*map(np.asarray, (people, items, times)), np.ones(len(times), np.int64), False)
    shape, is_later = (ties.shape[0], n_items or log.items.max() + 1), times >= np.median(times)
    counts = log.counted(~is_later, shape), log.counted(is_later, shape)
    activity = nk.Activity(nk.Network(ties, directed=directed), *counts)
    activity._log = log
    return activity


def world(
    seed, *, prompts=0.0, delay=0.2, n_people=300, n_items=300, events=50, spread=0.7, mutual=False,
    local=False, lifetime=None, growth=False, seasons=False, evenings=False, sittings=False,
    once=False, ticks=None, marks=False, news=False,
):  # fmt: skip
    """Draw a log from time 0 to 2, with about `events` unprompted events a person.

    A fifth of the people are influential. An event `prompts` so many others on average, each
    after an exponential `delay`. People follow ten others, mostly of their taste and well known.

    spread     the standard deviation of the logs of people's activity and items' popularity
    local      tastes and ties follow a place on a ring, and not one of five broad kinds
    lifetime   items are released over time, and interest in them fades at this scale
    growth     people join over time, the best known first
    seasons    neighbours on the ring are busy at the same time of year
    evenings   neighbours on the ring are online in the same short spells, and at no other time
    sittings   an event brings the rest of its album of five items, and replays, within minutes
    once       nobody takes an item twice
    ticks      times are rounded down to so many steps
    marks      the log says only whether a person took an item in each of those steps
    news       neighbours on the ring hear of an item at the same time, which no test can tell
               from influence
    """
    rng, n = np.random.default_rng(seed), n_people
    place, shelf = rng.random(n), np.sort(rng.random(n_items))
    fame = np.minimum(rng.random(n) ** -0.75, 60)
    appeal = _closeness(place, place, local) * fame * ~np.eye(n, dtype=bool)
    ties = rng.random((n, n)) < (5 if mutual else 10) * appeal / appeal.sum(axis=1, keepdims=True)
    ties = sparse.csr_array(ties | ties.T if mutual else ties, dtype=float)

    taste = _closeness(place, shelf, local) * rng.lognormal(0, spread, n_items)
    energy = rng.lognormal(-(spread**2) / 2, spread, n)
    totals = rng.poisson(energy * events * (END - START) / END)
    counts = rng.multinomial(totals, taste / taste.sum(axis=1, keepdims=True))
    who, what = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), n_items)
    when, area = rng.uniform(START, END, len(who)), (20 * place).astype(int)
    if lifetime or news:
        released = rng.uniform(START, END, (20, n_items))[area[who] * news, what]
        when = released + rng.exponential(lifetime or 0.05, len(who))
    if evenings:
        spells = rng.uniform(START, END, (20, 150))
        when = spells[area[who], rng.integers(150, size=len(who))] + 0.002 * rng.random(len(who))
    kept = np.ones(len(who), bool)
    if seasons:
        kept &= rng.random(len(who)) < np.sin(np.pi * (when + 6 * place[who])) ** 2
    if growth:
        kept &= (
            when > (1.8 - 2.2 * pd.Series(fame).rank(pct=True) + rng.normal(0, 0.3, n)).values[who]
        )
    log = pd.DataFrame({"who": who, "what": what, "when": when, "prompted": False})[kept]
    if sittings:
        log = log.loc[log.index.repeat(rng.geometric(1 / 6, len(log)))]
        log["what"] = (log["what"] // 5 * 5 + rng.integers(5, size=len(log))) % n_items
        log["when"] += rng.exponential(0.0005, len(log))

    influence = (rng.permutation(n) < n / 5) * rng.uniform(0.5, 1.5, n)
    influence *= prompts * energy.sum() / ((influence * energy) @ ties.sum(axis=0))
    if prompts:  # among mutual hubs, cascades could otherwise go on for ever
        influence *= min(1, 0.7 / np.abs(np.linalg.eigvals(ties.toarray() * influence)).max())
    log = _with_cascades(log, ties, influence, delay, once, rng).query(f"0 <= when < {END}")
    if ticks:
        log = log.assign(when=np.floor(log["when"] / END * ticks))
    if marks:
        log = log.drop_duplicates(["who", "what", "when"])
    events = (log[column].to_numpy() for column in ("who", "what", "when"))
    activity = timed(ties, *events, directed=not mutual, n_items=n_items)
    return World(activity, log["prompted"].mean(), influence)


def _closeness(these, those, local):
    if local:
        apart = np.abs(these[:, None] - those)
        return np.exp(-np.minimum(apart, 1 - apart) / 0.02) + 0.003
    return np.where((5 * these).astype(int)[:, None] == (5 * those).astype(int), 1, 0.08)


def _with_cascades(log, ties, influence, delay, once, rng):
    followers = ties.tocsc()
    sizes = np.diff(followers.indptr)
    latest, log = log, log.iloc[:0]
    while len(latest):
        log = pd.concat([log.assign(is_new=False), latest.assign(is_new=True)], ignore_index=True)
        if once:
            log = log.sort_values("when").drop_duplicates(["who", "what"])
        latest = log[log["is_new"] & (log["when"] < END)]
        latest = latest.loc[latest.index.repeat(rng.poisson((influence * sizes)[latest["who"]]))]
        leaders = latest["who"].to_numpy()
        latest = latest.assign(
            who=followers.indices[followers.indptr[leaders] + rng.integers(sizes[leaders])],
            when=latest["when"] + rng.exponential(delay, len(latest)),
            prompted=True,
        )
    return log


def relabelled(activity, seed):
    """Give each active person the place in the network of another, so that nobody has influence."""
    order, active = np.arange(activity.network.n_nodes), np.unique(activity._log.people)
    order[active] = np.random.default_rng(seed).permutation(active)
    shuffled = copy(activity)
    ties = activity.network.adjacency[order][:, order]
    shuffled.network = nk.Network(ties, directed=activity.network.directed)
    return shuffled


def with_copies(activity, share, seed):
    """Add events in which a follower copies a peer, in their own next active time or the same one.

    Only a copy within two of the log's distinct times is kept, so the log's calendars stay real.
    """
    rng, log, followers = (
        np.random.default_rng(seed),
        activity._log,
        activity.network.adjacency.tocsc(),
    )
    times, ticks = np.unique(log.times, return_inverse=True)
    exposed = followers[:, log.people].tocoo()
    later = ticks[exposed.col] + rng.integers(2, size=exposed.nnz)
    is_active = np.isin(
        exposed.row * (len(times) + 1) + later, log.people * (len(times) + 1) + ticks
    )
    size = round(share / (1 - share) * len(ticks))
    copies = rng.choice(np.flatnonzero(is_active), size, replace=False)
    added = exposed.row[copies], log.items[exposed.col[copies]], times[later[copies]]
    columns = map(np.append, (log.people, log.items, log.times), added)
    copied = copy(activity)
    copied._log = EventLog(*columns, np.ones(len(ticks) + size, np.int64), log.are_dates)
    return copied
