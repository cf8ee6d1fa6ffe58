"""ERGM statistics counted from their definitions, and exact results by listing every graph."""

import itertools
import math

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import comb, logsumexp, softmax

import netkit as nk


def attributes(n):
    return pd.DataFrame({"x": np.sqrt(np.arange(n)), "g": np.resize(list("aabbc"), n)})


def covariate(n, directed):
    values = np.sin(np.arange(n * n)).reshape(n, n).round(1).clip(0)
    return values if directed else values + values.T


def counts(graphs, directed):
    """Map each term to its statistics, for a stack of adjacency matrices."""
    n = graphs.shape[-1]
    x, g = attributes(n).to_numpy().T
    x = x.astype(float)
    share = 1 if directed else 0.5
    sent, received, paths = graphs.sum(axis=2), graphs.sum(axis=1), graphs @ graphs
    paths = paths * (1 - np.eye(n, dtype=int))

    def over_ties(values):
        return share * (graphs * values).sum(axis=(1, 2))

    def weight(count, decay):
        return math.exp(decay) * (1 - (1 - math.exp(-decay)) ** count)

    def stars(k):
        return comb(sent, k).sum(axis=1)

    def both(values):
        return over_ties(np.add.outer(1.0 * values, values))

    terms = {
        "edges": [over_ties(1)],
        "isolates": [(sent + received == 0).sum(axis=1)],
        "gwesp(0.4)": [over_ties(weight(paths, 0.4))],
        "gwesp(0)": [over_ties(paths > 0)],
        "gwdsp(0.7, fixed=TRUE)": [share * weight(paths, 0.7).sum(axis=(1, 2))],
        "nodecov('x')": [both(x)],
        "nodefactor('g')": [both(g == "b"), both(g == "c")],
        "nodematch('g')": [over_ties(g[:, None] == g)],
        "nodematch('g', diff=TRUE, levels=1:2)": [
            over_ties(np.outer(g == v, g == v)) for v in "ab"
        ],
        "absdiff('x')": [over_ties(abs(x[:, None] - x))],
        "absdiff('x', pow=2)": [over_ties((x[:, None] - x) ** 2)],
        "edgecov('w')": [over_ties(covariate(n, directed))],
    }
    if directed:
        return terms | {
            "mutual": [over_ties(graphs.transpose(0, 2, 1)) / 2],
            "ttriple": [np.einsum("gij,gjk,gik->g", graphs, graphs, graphs)],
            "gwidegree(0.3)": [weight(received, 0.3).sum(axis=1)],
            "gwodegree(0.3)": [weight(sent, 0.3).sum(axis=1)],
            "nodeocov('x')": [sent @ x],
            "nodeicov('x')": [received @ x],
            "nodeofactor('g', levels='a')": [sent @ (g == "a")],
            "nodeifactor('g', levels=-c(1, 2))": [received @ (g == "c")],
        }
    return terms | {
        "triangle": [np.einsum("gij,gjk,gki->g", graphs, graphs, graphs) / 6],
        "kstar(2:3)": [stars(2), stars(3)],
        "degree(c(1, 3))": [(sent == 1).sum(axis=1), (sent == 3).sum(axis=1)],
        "altkstar(lambda=3)": [sum((-1) ** k * stars(k) / 3 ** (k - 2) for k in range(2, n))],
        "alttriangle(lam=2)": [over_ties(2 * (1 - 0.5**paths))],
        "gwdegree(0.5)": [weight(sent, 0.5).sum(axis=1)],
    }


def statistics(graphs, directed, terms=None):
    found = counts(graphs, directed)
    return np.column_stack([column for term in terms or found for column in found[term]])


def network(matrix, directed, **options):
    return nk.Network(matrix, nodes=attributes(len(matrix)), directed=directed, **options)


def every_graph(n, directed):
    pairs = list((itertools.permutations if directed else itertools.combinations)(range(n), 2))
    graphs = np.zeros((2 ** len(pairs), n, n), int)
    for bit, (i, j) in enumerate(pairs):
        graphs[:, i, j] = np.arange(len(graphs)) >> bit & 1
    return graphs if directed else graphs + graphs.transpose(0, 2, 1)


class Exact:
    """A model on every graph of a few nodes. In a matrix, NaN is an unobserved tie."""

    def __init__(self, n, directed, terms):
        self.graphs = every_graph(n, directed)
        self.z = statistics(self.graphs, directed, terms)

    def consistent(self, matrix):
        return self.z[((self.graphs == matrix) | np.isnan(matrix)).all(axis=(1, 2))]

    def moments(self, theta, z=None):
        z = self.z if z is None else z
        chances = softmax(z @ theta)
        return chances @ z, np.atleast_2d(np.cov(z.T, aweights=chances, ddof=0))

    def log_likelihood(self, theta, matrix):
        return logsumexp(self.consistent(matrix) @ theta) - logsumexp(self.z @ theta)

    def fit(self, matrix):
        """Return the estimate and the observed information."""
        given = self.consistent(matrix)

        def loss(theta):
            gradient = softmax(self.z @ theta) @ self.z - softmax(given @ theta) @ given
            return logsumexp(self.z @ theta) - logsumexp(given @ theta), gradient

        theta = minimize(loss, np.zeros(self.z.shape[1]), jac=True, tol=1e-10).x
        return theta, self.moments(theta)[1] - self.moments(theta, given)[1]
