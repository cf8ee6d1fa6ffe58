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
