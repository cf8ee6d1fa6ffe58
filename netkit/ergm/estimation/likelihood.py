"""Expected statistics and differences in log likelihood, by path sampling where not exact."""

from dataclasses import replace

import numpy as np
from scipy.special import bdtr, logit

from netkit.core.base.arrays import Floats
from netkit.ergm.estimation.logistic import DesignMatrix
from netkit.ergm.estimation.mle import Iterate
from netkit.ergm.mcmc.sampling import (
    new_chain,
    sample_given_observed,
    sample_graphs,
    work_allowance,
)
from netkit.ergm.model.constraints import Constraints
from netkit.ergm.model.model import Model


def moments_at(
    model: Model, theta: Floats, rng: np.random.Generator, effective_size: float, interval: int
) -> Iterate:
    """Sample at `theta`."""
    chain, allowance = new_chain(model, rng), work_allowance(model, effective_size)
    return Iterate(
        theta,
        sample_graphs(chain, theta, effective_size, interval=interval, most_work=allowance),
        sample_given_observed(chain, theta, effective_size, most_work=allowance),
    )


def log_likelihood_ratio(
    model: Model,
    origin: Floats,
    end: Floats,
    rng: np.random.Generator,
    *,
    n_points: int,
    effective_size: float,
    interval: int,
) -> tuple[float, float]:
    """Return ℓ(end) − ℓ(origin) and its Monte Carlo error.

    The score is integrated along the straight path, by Gauss–Legendre quadrature.
    """
    if model.is_independent:
        design = DesignMatrix(model)
        return design.log_likelihood(end) - design.log_likelihood(origin), 0.0
    path, total, variance = end - origin, 0.0, 0.0
    for point, weight in zip(*np.polynomial.legendre.leggauss(n_points), strict=True):
        here = moments_at(model, origin + path * (point + 1) / 2, rng, effective_size, interval)
        total += weight / 2 * float(path @ here.score)
        variance += (weight / 2) ** 2 * sum(
            s.variance_of_mean(path) for s in (here.free, here.given)
        )
    return float(total), float(np.sqrt(variance))


def log_likelihood(
    model: Model, theta: Floats, rng: np.random.Generator, effective_size: float, interval: int
) -> tuple[float, float]:
    """Return ℓ(theta) and its error, along a path from a model whose likelihood is known.

    If numbers of ties are fixed, it is relative to all such networks being equally likely.
    """
    if model.is_independent:
        return DesignMatrix(model).log_likelihood(theta), 0.0
    # The path switches off finite offsets too, so they become ordinary statistics.
    finite = [pair for pair in model.offsets if np.isfinite(pair[1])]
    infinite = tuple(pair for pair in model.offsets if np.isinf(pair[1]))
    wide = replace(model, statistics=(*model.statistics, *(s for s, _ in finite)), offsets=infinite)
    theta = np.append(theta, [value for _, value in finite])
    if model.constraints.fixed:
        origin, known = np.zeros(len(theta)), 0.0
    elif model.constraints:
        wide, theta = wide.with_edge_count(), np.append(theta, 0)
        log_odds, known = _sparse_reference(model)
        origin = np.append(np.zeros(len(theta) - 1), log_odds)
    else:
        is_held = np.arange(len(theta)) >= len(model.statistics)
        dyadic_offsets = tuple(pair for pair in model.offsets if pair[0].is_dyadic)
        reference = DesignMatrix(replace(model, offsets=dyadic_offsets)).fit(model.dyadic)
        origin = np.append(reference.theta, (theta * wide.dyadic)[is_held])
        known = reference.log_likelihood
    gain, error = log_likelihood_ratio(
        wide, origin, theta, rng, n_points=12, effective_size=effective_size / 2, interval=interval
    )
    return float(known + gain), error


def _sparse_reference(model: Model) -> tuple[float, float]:
    """Return log odds at which independent ties hardly ever pass the bounds, and ℓ there."""
    infinite = tuple(pair for pair in model.offsets if np.isinf(pair[1]))
    plain = replace(model, statistics=(), offsets=infinite, constraints=Constraints())
    plain = plain.with_edge_count()
    offset = new_chain(plain, np.random.default_rng(0)).changes(model.ties).offset
    sides = 2 if model.directed else 1
    bounds = np.array(model.constraints.bounds(model.n))[:sides, None]

    def log_chance_within(chance: float, open_pairs: np.ndarray, ties: np.ndarray) -> float:
        room = bounds - np.array(model.degrees(ties))[:sides]
        trials = np.broadcast_to(open_pairs, room.shape)
        return float(np.log(bdtr(np.minimum(room, trials), trials, chance)).sum())

    unobserved = np.array(model.degrees(model.unobserved))[:sides]
    chance = len(model.ties) / model.n_observed
    while True:
        free = log_chance_within(chance, model.n_peers, model.ties[offset > 0])
        given = log_chance_within(chance, unobserved, model.ties)
        if (
            min(free, given) > -0.02
        ):  # so small that taking the nodes as independent is exact enough
            unbounded = DesignMatrix(plain).log_likelihood(np.array([logit(chance)]))
            return float(logit(chance)), unbounded + given - free
        chance *= 0.8
