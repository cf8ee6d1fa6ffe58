"""Expected statistics and differences in log likelihood, by path sampling where not exact."""

import numpy as np

from netkit.core.arrays import Floats
from netkit.ergm.estimation import Iterate
from netkit.ergm.logistic import Design, independent_moments
from netkit.ergm.model import Model
from netkit.ergm.sampling import (
    Sample,
    new_chain,
    sample_given_observed,
    sample_graphs,
    work_allowance,
)


def moments_at(
    model: Model, theta: Floats, rng: np.random.Generator, effective_size: float, interval: int
) -> Iterate:
    """Sample at `theta`; with independent ties, return the exact means as single draws."""
    if model.is_independent:
        return Iterate(theta, *(Sample(mean[None]) for mean in independent_moments(model, theta)))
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
        design = Design(model)
        return float(design.at(end).log_likelihood - design.at(origin).log_likelihood), 0.0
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
    """Return ℓ(theta) and its error, along a path from the best model with independent ties."""
    reference = Design(model).fit(model.dyadic)
    gain, error = log_likelihood_ratio(
        model, reference.theta, theta, rng, n_points=12, effective_size=effective_size / 2,
        interval=interval,
    )  # fmt: skip
    return float(reference.log_likelihood + gain), error
