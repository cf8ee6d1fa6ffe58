"""Means of short chains, their Monte Carlo error, and control variates that reduce it.

A series is an array of run × sweep × statistic.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netkit.core.base.arrays import Floats

_MOST_BATCHES, _SHORT_BATCH = 20, 10


class Means(NamedTuple):
    """Rows of estimates, and each row's Monte Carlo covariance."""

    values: Floats
    noise: Floats


def joined(parts: Iterable[Means]) -> Means:
    """Stack the rows."""
    return Means(*map(np.concatenate, zip(*parts, strict=True)))


def means_of(series: Floats, *, shortest_batch: int = 1) -> Means:
    """Average each run, and judge the error from the means of batches."""
    deviations = _batch_deviations(series, max(shortest_batch, series.shape[1] // _MOST_BATCHES))
    count = deviations.shape[1]
    noise = deviations.transpose(0, 2, 1) @ deviations / (count * max(1, count - 1))
    return Means(series.mean(axis=1), noise)


def spread(series: Floats, length: int, metric: Floats) -> float:
    """Return the variance of a batch's mean in the metric, times the batch's length."""
    deviations = _batch_deviations(series, length)
    n_runs, n_batches, _ = deviations.shape
    return float(length * ((deviations @ metric) * deviations).sum() / (n_runs * (n_batches - 1)))


def best_gain(levels: Floats, drifts: Floats) -> Floats:
    """Find the G that makes levels + drifts @ G steadiest, shrunk towards the identity."""
    p = levels.shape[-1]
    length = min(_SHORT_BATCH, levels.shape[1] // 4)
    x, y = (_batch_deviations(each, length).reshape(-1, p) for each in (drifts, levels + drifts))
    gram = x.T @ x
    sizes = gram.diagonal() + 1e-9 * (y**2).sum(axis=0)
    ridge = np.diag(np.where(sizes > 0, sizes, 1) * p / len(x))
    return np.eye(p) - np.linalg.solve(gram + ridge, x.T @ y)


def _batch_deviations(series: Floats, length: int) -> Floats:
    n_runs, n_sweeps, p = series.shape
    means = series[:, : n_sweeps - n_sweeps % length].reshape(n_runs, -1, length, p).mean(axis=2)
    return means - means.mean(axis=1, keepdims=True)
