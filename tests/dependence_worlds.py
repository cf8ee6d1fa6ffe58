"""Networks like those of surveys. Each takes a Generator, and has the attribute `x`."""

import networkx as nx
import numpy as np
import pandas as pd

import netkit as nk


def _undirected(chances, rng, **attributes):
    upper = np.triu(rng.random(chances.shape) < chances, 1)
    return nk.Network(upper | upper.T, nodes=pd.DataFrame(attributes), directed=False)


def homophily(rng, n=100, degree=2, odds=2.0):
    """Equals are `odds` times as likely to be tied. Degree 2 leaves many small components."""
    x = rng.integers(2, size=n)
    weights = np.where(x[:, None] == x, odds, 1.0)
    return _undirected(degree * weights / weights.sum(axis=1).mean(), rng, x=x)


def popularity(rng, n=100, pull=0.25):
    """Everyone names four others, and leans to those with a high x."""
    x = rng.normal(size=n)
    liking = np.where(np.eye(n), -np.inf, rng.gumbel(pull * x, size=(n, n)))
    named = liking >= np.partition(liking, -4, axis=1)[:, [-4]]
    return nk.Network(named, nodes=pd.DataFrame({"x": x}), directed=True)


def classes(rng, n_classes=8, size=20, across=0.004, odds=1.0):
    """x differs between the classes in `room`; within one, like ties with like by `odds`."""
    room = np.arange(n_classes * size) // size
    own = rng.normal(size=len(room))
    within = 0.5 * np.where(own[:, None] * own > 0, odds, 1) / (1 + odds)
    x = own + rng.normal(0, 0.5, n_classes)[room]
    return _undirected(np.where(room[:, None] == room, within, across), rng, x=x, room=room)


def clustered(rng, n=100):
    """Hubs and triangles, with a skewed x that has nothing to do with them and is often missing."""
    graph = nx.powerlaw_cluster_graph(n, 3, 0.8, seed=int(rng.integers(2**31)))
    x = np.where(rng.random(n) < 0.15, np.nan, rng.lognormal(0, 1.5, n))
    return nk.Network(nx.to_numpy_array(graph), nodes=pd.DataFrame({"x": x}), directed=False)


def _with_mean_degree(affinity, degree, rng, **attributes):
    affinity = affinity * (1 - np.eye(len(affinity)))
    return _undirected(degree * affinity / affinity.sum(axis=1).mean(), rng, **attributes)


def _gaps(values):
    return np.abs(values[:, None] - values)


def herd(rng, n=50, days=150, assort=0.0, seen=(0.8, 0.8)):
    """Association indices of animals that form eight parties a day; nearly all pairs meet.

    Parties lean to one sex, `x`, by `assort`. `seen` is the chance of sighting a female and a
    male, and `sightings` counts the days on which each animal was seen.
    """
    male, boldness = rng.random(n) < 0.5, rng.normal(1, 0.3, n)
    visible = (np.take(seen, male * 1) + rng.normal(0, 0.1, n)).clip(0.1, 1)
    sighted = rng.random((days, n)) < visible
    appeal, to_males = rng.normal(size=(2, days, 1, 8))
    liking = boldness[:, None] * appeal + assort * (male[:, None] - 0.5) * to_males
    party = rng.gumbel(liking).argmax(axis=2)
    both, either = sighted[:, :, None] & sighted[:, None], sighted[:, :, None] | sighted[:, None]
    together = (both & (party[:, :, None] == party[:, None])).sum(axis=0)
    nodes = pd.DataFrame({"x": np.where(male, "male", "female"), "sightings": sighted.sum(axis=0)})
    return nk.Network(together / either.sum(axis=0) * (1 - np.eye(n)), nodes=nodes)


def modules(rng, n=60, matching=0.0, signed=True, cut=0.0):
    """Correlations among series from two opposed modules, without those weaker than `cut`.

    The label `x` is the module's for the share `matching` of the nodes, and else random.
    """
    module = rng.integers(2, size=n)
    common = np.where(module, 0.6, -0.6)[:, None] * rng.normal(size=150)
    correlations = np.triu(np.corrcoef(rng.normal(common)), 1)
    correlations *= (np.abs(correlations) if signed else correlations) > cut
    x = np.where(rng.random(n) < matching, module, rng.integers(2, size=n))
    return nk.Network(correlations + correlations.T, nodes=pd.DataFrame({"x": x.astype(str)}))


# How `x` follows from age in SDs, from what age and sex predict, and from noise.
SHAPES = {
    "numeric": lambda age, usual, noise: usual + noise,
    "binary": lambda age, usual, noise: usual + noise > 0.25,
    "U-shaped in age": lambda age, usual, noise: 2 * np.cos(2.5 * age) + noise,
    "a jump at 65": lambda age, usual, noise: 2 * (age > 0.9) + noise,
    "more varied with age": lambda age, usual, noise: usual + noise * np.exp(0.8 * age),
    "nearly determined": lambda age, usual, noise: usual + 0.15 * noise,
    "mostly zero": lambda age, usual, noise: (usual + noise - 0.7).clip(0),
    "a rating from 1 to 5": lambda age, usual, noise: (3 + usual + noise).round().clip(1, 5),
    "a rare category": lambda age, usual, noise: usual + noise > 2.4,
    "a dozen categories": lambda age, usual, noise: (2 * (usual + noise)).round().astype(str),
}


def adults(rng, n=120, shape="numeric", homophily=0.0):
    """People befriend their own `sex` and `age`, and x depends on both, as smoking does.

    Given those two, x has nothing to do with the ties unless `homophily` is above 0.
    """
    age, is_male, noise = rng.uniform(18, 80, n), rng.random(n) < 0.5, rng.normal(size=n)
    standard = (age - 49) / 18
    usual = 0.5 * is_male - standard
    apart = _gaps(age) / 5 + _gaps(1.0 * is_male) + homophily * _gaps(usual + noise)
    x, sex = SHAPES[shape](standard, usual, noise), np.where(is_male, "male", "female")
    return _with_mean_degree(np.exp(-apart), 8, rng, x=x, age=age, sex=sex)


def places(rng, n=200, waves=1.5):
    """Neighbours on a map are tied, and x rises and falls over the map; nothing else joins them."""
    east, north = rng.random((2, n))
    x = rng.normal(1.5 * np.sin(waves * np.pi * east) * np.cos(waves * np.pi * north) + east)
    nearness = np.exp(-20 * np.hypot(_gaps(east), _gaps(north)))
    return _with_mean_degree(nearness, 8, rng, x=x, east=east, north=north)


def villages(rng, n=120, n_villages=8):
    """Villages differ in x and, independently, in their numbers of ties. A few ties join them."""
    village = np.arange(n) % n_villages
    level, sociable = rng.normal(size=n_villages), rng.lognormal(0, 0.2, n_villages)[village]
    affinity = np.outer(sociable, sociable) * np.where(_gaps(village), 1, 30)
    return _with_mean_degree(affinity, 7, rng, x=rng.normal(level[village]))


def many_labels(rng, n=80):
    """Degrees are unequal, and x has 20 categories of unequal size that have no bearing on them."""
    shares, sociable = np.arange(1, 21) ** -0.5, rng.lognormal(0, 0.5, n)
    x = rng.choice(20, n, p=shares / shares.sum()).astype(str)
    return _with_mean_degree(np.outer(sociable, sociable), 6, rng, x=x)
