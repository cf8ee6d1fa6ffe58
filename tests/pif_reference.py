"""The variational updates written plainly, with dense counts and sparse ties.

Each posterior is (shape, rate).
"""

import numpy as np
from scipy.special import digamma


def geometric(posterior):
    return np.exp(digamma(posterior[0])) / posterior[1]


def mean(posterior):
    return posterior[0] / posterior[1]


def factorization_step(x, people, items):
    own, item = geometric(people), geometric(items)
    ratio = x / (own @ item.T)
    people = 0.5 + own * (ratio @ item), 1 + mean(items).sum(axis=0)
    return people, (0.5 + item * (ratio.T @ own), 10 + mean(people).sum(axis=0))


def joint_step(a, x, people, items):
    own, item = geometric(people), geometric(items)
    ratio = x / (own @ item.T)
    tied = a.tocoo()
    tied.data = tied.data / (own[tied.row] * own[tied.col]).sum(axis=1)
    shape = 0.5 + own * (ratio @ item + tied @ own)
    means, rate = mean(people), np.empty(shape.shape)
    exposure, total = 1 + mean(items).sum(axis=0), means.sum(axis=0)
    for i in range(len(x)):
        total -= means[i]
        rate[i] = exposure + total
        means[i] = shape[i] / rate[i]
        total += means[i]
    return (shape, rate), (0.5 + item * (ratio.T @ own), 50 + means.sum(axis=0))


def outcome_step(a, x, y, c, w, gamma, alpha, beta):
    g, al, b = geometric(gamma), geometric(alpha), geometric(beta)
    ratio = y / (c @ g.T + al @ w.T + a @ (b[:, None] * x))
    return (
        (0.1 + g * (ratio.T @ c), 10 + c.sum(axis=0)),
        (0.1 + al * (ratio @ w), 10 + w.sum(axis=0)),
        (0.1 + b * ((a.T @ ratio) * x).sum(axis=1), 0.1 + a.sum(axis=0) * x.sum(axis=1)),
    )
