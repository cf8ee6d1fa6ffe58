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
