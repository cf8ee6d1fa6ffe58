"""Event logs with a known amount of influence, of kinds that the paper's simulator lacks."""

from typing import NamedTuple

import numpy as np

import netkit as nk

BROAD_TASTE = ("plain", "heavy", "bursty", "repeat", "trend")
LOCAL_TASTE = ("selection", "groups60", "continuous")


class World(NamedTuple):
    activity: nk.Activity
    share: float
    is_influencer: np.ndarray


def world(kind, seed, *, n_people=400, n_items=400, events=40, influence=0.0, directed=False):
    """Draw two periods of `events` a person, in which a tenth of the people have `influence`.

    plain        four groups, each with its own items and most of its members' ties
    heavy        a few people and items make most events, and active people have more ties
    bursty       events come in bursts, which do not recur
    repeat       people return to lasting favourites
    trend        each group has new fashions in the later period
    selection    as repeat, and people befriend those who used the same items
    groups60     sixty groups, nearly cliques
    continuous   ties and tastes both follow a position in the plane
    """
    rng = np.random.default_rng(seed)
    affinity, taste, group = _tastes(kind, n_people, n_items, rng)
    taste = taste * rng.gamma(2, 0.5, n_items)
    if kind == "heavy":
        energy = rng.lognormal(0, 1.2, n_people)
        taste *= np.outer(energy, rng.lognormal(0, 1.2, n_items))
        affinity *= np.sqrt(np.outer(energy, energy))
    taste *= events * n_people / taste.sum()

    def lumpy():
        return taste * rng.gamma(0.05, 20, taste.shape)

    earlier_rate = lumpy() if kind in ("bursty", "repeat", "selection") else taste
    later_rate = lumpy() if kind == "bursty" else earlier_rate
    if kind == "trend":
        fashion = rng.lognormal(0, 1.5, (4, n_items))
        later_rate = taste * fashion[group] / fashion.mean()
    before = rng.poisson(earlier_rate)
    if kind == "selection":
        used = np.sign(before).astype(float)
        affinity *= (0.2 + used @ used.T) ** 2
    ties = _ties(affinity, directed, rng)
    is_influencer = (rng.random(n_people) < 0.1) & (influence > 0)
    prompted = influence * (ties * is_influencer) @ before
    after = rng.poisson(later_rate + prompted)
    return World(
        nk.Activity(nk.Network(ties, directed=directed), before, after),
        prompted.sum() / (prompted.sum() + later_rate.sum()),
        is_influencer,
    )


def _tastes(kind, n_people, n_items, rng):
    """Return the pairs' relative chances of a tie, the people's relative rates, and the groups."""
    if kind == "continuous":
        homes, shelves = rng.random((n_people, 2)), rng.random((n_items, 2))
        apart, away = (((homes[:, None] - to) ** 2).sum(axis=2) for to in (homes, shelves))
        return np.exp(-apart / 0.005), np.exp(-away / 0.02), None
    n_groups = 60 if kind == "groups60" else 4
    group, genre = rng.integers(n_groups, size=n_people), rng.integers(n_groups, size=n_items)
    return (
        np.where(group[:, None] == group, 10.0 * n_groups, 1),
        np.where(group[:, None] == genre, 3.0 * n_groups, 1),
        group,
    )


def _ties(affinity, directed, rng, mean_degree=8):
    np.fill_diagonal(affinity, 0)
    ties = rng.random(affinity.shape) < affinity * mean_degree * len(affinity) / affinity.sum()
    return (ties if directed else np.triu(ties) | np.triu(ties).T).astype(float)
