"""Networks in two groups with a mean degree of about six, and at most one planted outlier."""

import numpy as np
import pandas as pd
from scipy.special import expit

import netkit as nk

HUB_TIES = {36: 18, 60: 26}
CLOSURE = "edges + nodematch('g') + gwesp(0.5, fixed=TRUE)"
FRIENDSHIP = "edges + mutual + nodematch('g') + gwesp(0.5, fixed=TRUE) + twopath"


def _network(ties, group, *, directed=False, **attributes):
    nodes = pd.DataFrame({"g": np.where(group, "b", "a"), **attributes})
    return nk.Network(ties, nodes=nodes, directed=directed)


def _drawn(formula, params, group, seed, *, directed=False):
    """Draw from an ERGM, and pick the node of median degree."""
    empty = _network(np.zeros((len(group),) * 2), group, directed=directed)
    ties = nk.ergm.simulate(empty, formula, params, rng=seed)[0].adjacency.toarray()
    return ties, int(np.argsort(ties.sum(axis=1), kind="stable")[len(group) // 2])


def _partners(node, group, n_own, n_other, rng):
    """Mark some nodes of the node's own group, and some of the other."""
    is_own, places = group == group[node], np.arange(len(group))
    own = rng.choice(places[is_own & (places != node)], n_own, replace=False)
    others = rng.choice(places[~is_own], n_other, replace=False)
    return np.isin(places, np.append(own, others))


def undirected(kind, seed, n=36):
    """Return a network with closure, and any node that was changed.

    "null" changes nothing. A "hub" has many ties, three in four within its group. The node of the
    wrong "colour" keeps its ties and has the other group's label. In "uneven" there is neither an
    outlier nor closure, but everyone's log odds of a tie differ, with an SD of 0.6.
    """
    rng, group, thinning = np.random.default_rng(seed), np.arange(n) % 2, np.log(36 / n)
    if kind == "uneven":
        sociality = rng.normal(0, 0.6, n)
        log_odds = np.add.outer(sociality, sociality) + 2.1 * np.equal.outer(group, group)
        return _network(
            np.triu(rng.random((n, n)) < expit(log_odds - 3.1 + thinning), 1), group
        ), None
    ties, node = _drawn(CLOSURE, [-3.6 + 0.6 * thinning, 1.7, 0.5], group, seed)
    if kind == "hub":
        n_other = HUB_TIES[n] // 4
        ties[node] = ties[:, node] = _partners(node, group, HUB_TIES[n] - n_other, n_other, rng)
    group[node] ^= kind == "colour"
    return _network(ties, group), None if kind == "null" else node


def directed(kind, seed, n=36):
    """Return a class with returned ties and closure, and any pupil that was changed.

    The "popular" pupil is named by 16 others, and the "eager" one names 16. "null" and "colour"
    are as above.
    """
    rng, group = np.random.default_rng(seed), np.arange(n) % 2
    ties, node = _drawn(FRIENDSHIP, [-3.1, 1.8, 1.2, 0.55, -0.08], group, seed, directed=True)
    if kind == "popular":
        ties[:, node] = _partners(node, group, 12, 4, rng)
    if kind == "eager":
        ties[node] = _partners(node, group, 12, 4, rng)
    group[node] ^= kind == "colour"
    return _network(ties, group, directed=True), None if kind == "null" else node


def other(kind, seed, n=50):
    """Return a network that no ERGM of the default's list made, and any planted node.

    In "ages" ties go by a skewed age, and in "wrong age" one of the youngest is recorded as old.
    "sparse" has a mean degree of two, and "gaps" lacks the answers of a fifth of a class.
    In "circles" ties form within unrecorded circles of ten.
    """
    rng, group = np.random.default_rng(seed), np.arange(n) % 2
    if kind == "gaps":
        ties = directed("null", seed)[0].adjacency.toarray().astype(float)
        ties[rng.permutation(36)[:7]] = np.nan
        np.fill_diagonal(ties, 0)
        return _network(ties, group[:36], directed=True), None
    age, circle = np.sort(20 + rng.gamma(2, 6, n)).round(1), np.arange(n) // 10
    log_odds = {
        "sparse": -3.9 + 1.2 * np.equal.outer(group, group),
        "circles": -3.5 + 3.5 * np.equal.outer(circle, circle),
    }.get(kind, -0.6 - 0.25 * np.abs(np.subtract.outer(age, age)))
    ties = np.triu(rng.random((n, n)) < expit(log_odds), 1)
    if kind == "wrong age":
        age[5] = np.quantile(age, 0.85).round(1)
    attributes = {"age": age} if "age" in kind else {}
    return _network(ties, group, **attributes), 5 if kind == "wrong age" else None
