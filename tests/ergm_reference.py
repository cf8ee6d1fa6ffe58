"""ERGM statistics counted from their definitions, and exact results by listing every graph."""

import itertools
import math

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import comb, logsumexp, softmax

import netkit as nk


def attributes(n):
    places = np.arange(n)
    return pd.DataFrame(
        {"x": np.sqrt(places), "g": np.resize(list("aabbc"), n), "rank": places % 3}
    )


def covariate(n, directed):
    values = np.sin(np.arange(n * n)).reshape(n, n).round(1).clip(0)
    return values if directed else values + values.T


def counts(graphs, directed):
    """Map each term to a function that gives its statistics, for a stack of adjacency matrices."""
    n = graphs.shape[-1]
    x, g, rank = (column.to_numpy() for _, column in attributes(n).items())
    share, pairs = 1 if directed else 0.5, 1 - np.eye(n, dtype=int)
    sent, received, back = graphs.sum(axis=2), graphs.sum(axis=1), graphs.transpose(0, 2, 1)
    mutual, gap, same = graphs * back, x[:, None] - x, g[:, None] == g
    legs = {
        "OTP": (graphs, graphs), "ITP": (back, back), "OSP": (graphs, back), "ISP": (back, graphs),
        "RTP": (mutual, mutual),
    }  # fmt: skip

    def partners(kind="OTP"):
        return np.matmul(*legs[kind]) * pairs

    def over_pairs(values):
        return share * (pairs * values).sum(axis=(1, 2))

    def over_ties(values):
        return over_pairs(graphs * values)

    def weight(count, decay):
        return math.exp(decay) * (1 - (1 - math.exp(-decay)) ** count)

    def stars(k, degrees=sent):
        return comb(degrees, k).sum(axis=1)

    def both(values):
        return over_ties(np.add.outer(1.0 * values, values))

    def mixing(a, b):
        cell = np.outer(g == a, g == b)
        return over_ties(cell if directed else cell | cell.T)

    def cycles():
        return np.einsum("gij,gjk,gki->g", graphs, graphs, graphs) / 3

    def transitive():
        return np.einsum("gij,gjk,gik->g", graphs, graphs, graphs)

    terms = {
        "edges": lambda: [over_ties(1)],
        "isolates": lambda: [(sent + received == 0).sum(axis=1)],
        "gwesp(0.4)": lambda: [over_ties(weight(partners(), 0.4))],
        "gwesp(0)": lambda: [over_ties(partners() > 0)],
        "gwdsp(0.7, fixed=TRUE)": lambda: [over_pairs(weight(partners(), 0.7))],
        "gwnsp(0.3, fix=T)": lambda: [over_pairs((1 - graphs) * weight(partners(), 0.3))],
        "esp(0:1)": lambda: [over_ties(partners() == d) for d in (0, 1)],
        "dsp(c(0, 2))": lambda: [over_pairs(partners() == d) for d in (0, 2)],
        "nsp(0)": lambda: [over_pairs((1 - graphs) * (partners() == 0))],
        "twopath": lambda: [over_pairs(partners())],
        "transitiveties": lambda: [over_ties(partners() > 0)],
        "cyclicalties": lambda: [over_ties(partners("ITP") > 0)],
        "nodecov('x')": lambda: [both(x)],
        "nodefactor('g')": lambda: [both(g == "b"), both(g == "c")],
        "nodematch('g')": lambda: [over_ties(same)],
        "nodematch('g', diff=TRUE, levels=1:2)": lambda: [mixing(v, v) for v in "ab"],
        "nodematch(c('g', 'rank'))": lambda: [over_ties(same & (rank[:, None] == rank))],
        "nodemix('g', levels=1:2)": lambda: [
            mixing(*cell) for cell in (["ba", "ab", "bb"] if directed else ["ab", "bb"])
        ],
        "absdiff('x')": lambda: [over_ties(abs(gap))],
        "absdiff('x', pow=2)": lambda: [over_ties(gap**2)],
        "absdiffcat('rank')": lambda: [over_ties(abs(rank[:, None] - rank) == d) for d in (1, 2)],
        "diff('x', sign.action='abs')": lambda: [over_ties(abs(gap))],
        "edgecov('w')": lambda: [over_ties(covariate(n, directed))],
        "nodematch('g'):absdiff('x')": lambda: [over_ties(same * abs(gap))],
    }
    if not directed:
        return terms | {
            "triangle": lambda: [cycles() / 2],
            "kstar(2:3)": lambda: [stars(2), stars(3)],
            "degree(c(1, 3))": lambda: [(sent == d).sum(axis=1) for d in (1, 3)],
            "concurrent": lambda: [(sent >= 2).sum(axis=1)],
            "sociality(nodes=2:3)": lambda: [sent[:, 1], sent[:, 2]],
            "altkstar(lambda=3)": lambda: [
                sum((-1) ** k * stars(k) / 3 ** (k - 2) for k in range(2, n))
            ],
            "alttriangle(lam=2)": lambda: [over_ties(2 * (1 - 0.5 ** partners()))],
            "gwdegree(0.5)": lambda: [weight(sent, 0.5).sum(axis=1)],
        }
    for kind in ("ITP", "OSP", "ISP", "RTP"):
        terms[f"gwesp(0.4, type='{kind}')"] = lambda k=kind: [over_ties(weight(partners(k), 0.4))]
        terms[f"dsp(1, type='{kind}')"] = lambda k=kind: [over_pairs(partners(k) == 1)]
    return terms | {
        "mutual": lambda: [over_pairs(mutual) / 2],
        "mutual(same='g')": lambda: [over_pairs(mutual * same) / 2],
        "mutual(by='g', keep=2)": lambda: [mutual.sum(axis=2) @ (g == "b")],
        "asymmetric": lambda: [over_ties(1 - back)],
        "asymmetric('g')": lambda: [over_ties((1 - back) * same)],
        "ttriple": lambda: [transitive()],
        "ctriple": lambda: [cycles()],
        "triangle": lambda: [transitive() + cycles()],
        "istar(2)": lambda: [stars(2, received)],
        "ostar(3)": lambda: [stars(3)],
        "idegree(0:1)": lambda: [(received == d).sum(axis=1) for d in (0, 1)],
        "odegree(2)": lambda: [(sent == 2).sum(axis=1)],
        "gwidegree(0.3)": lambda: [weight(received, 0.3).sum(axis=1)],
        "gwodegree(0.3)": lambda: [weight(sent, 0.3).sum(axis=1)],
        "nodeocov('x')": lambda: [sent @ x],
        "nodeicov('x')": lambda: [received @ x],
        "nodeofactor('g', levels='a')": lambda: [sent @ (g == "a")],
        "nodeifactor('g', levels=-c(1, 2))": lambda: [received @ (g == "c")],
        "sender(nodes=2)": lambda: [sent[:, 1]],
        "receiver(nodes=3)": lambda: [received[:, 2]],
        "diff('x')": lambda: [over_ties(gap)],
        "diff('x', 2, 'h-t', 'posonly')": lambda: [over_ties((-gap).clip(0) ** 2)],
        "diff('x', 0, sign.action='negonly')": lambda: [over_ties(-1 * (gap < 0))],
    }


def statistics(graphs, directed, terms=None):
    found = counts(graphs, directed)
    return np.column_stack([column for term in terms or found for column in found[term]()])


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

    def __init__(self, n, directed, terms, allowed=None):
        self.graphs = every_graph(n, directed)
        if allowed is not None:
            self.graphs = self.graphs[allowed(self.graphs)]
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
