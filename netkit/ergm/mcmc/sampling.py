"""Run a chain until it has given enough independent information."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from netkit.core.base.arrays import Floats
from netkit.ergm.model.model import Model

if TYPE_CHECKING:
    from netkit.ergm.mcmc.chain import Chain

_MOST_ROWS = 8192


def new_chain(model: Model, rng: np.random.Generator, *, most_ties: int = 0) -> "Chain":
    """Start a chain. This is where numba is first imported."""
    from netkit.ergm.mcmc.chain import Chain

    return Chain(model, rng, most_ties=most_ties)


def effective_sizes(draws: Floats) -> Floats:
    """Estimate each column's effective sample size (Geyer's initial monotone sequence)."""
    n = len(draws)
    centred = draws - draws.mean(axis=0)
    varies = centred.std(axis=0) > 1e-9 * (np.abs(draws).max(axis=0) + 1e-30)
    if n < 4 or not varies.any():
        return np.full(draws.shape[1], float(n))
    length = next_fast_len(2 * n, real=True)
    spectrum = rfft(centred[:, varies].T, length)
    covariances = irfft(spectrum.real**2 + spectrum.imag**2, length)[:, : n - n % 2]
    pairs = (covariances[:, 0::2] + covariances[:, 1::2]) / covariances[:, :1]
    times = 2 * np.minimum.accumulate(pairs.clip(0), axis=1).sum(axis=1) - 1
    sizes = np.full(draws.shape[1], float(n))
    sizes[varies] = n / times.clip(1)
    return sizes


@dataclass(frozen=True, eq=False)
class Sample:
    """Statistics drawn `interval` proposals or sweeps apart. A single row is an exact value."""

    draws: Floats
    interval: int = 1

    @cached_property
    def mean(self) -> Floats:
        """The mean of each statistic."""
        return self.draws.mean(axis=0)

    @cached_property
    def covariance(self) -> Floats:
        """The covariance of the statistics."""
        centred = self.draws - self.mean
        return centred.T @ centred / max(1, len(centred) - 1)

    @cached_property
    def effective_size(self) -> float:
        """The effective size of the slowest statistic."""
        return float(effective_sizes(self.draws).min())

    @property
    def steps_per_draw(self) -> int:
        """The proposals or sweeps that one independent draw takes."""
        return int(np.ceil(self.interval * len(self.draws) / self.effective_size))

    def variance_of_mean(self, weights: Floats) -> float:
        """Return the Monte Carlo variance of the mean of a weighted sum of the statistics."""
        series = self.draws @ weights
        return float(series.var() / effective_sizes(series[:, None])[0])


def sample_graphs(
    chain: "Chain", theta: Floats, effective_size: float, *, interval: int = 0, most_work: float
) -> Sample:
    """Draw from the model, starting afresh from the observed network."""
    chain.restart()
    interval = interval or first_interval(chain.model)
    return _extend(chain, partial(chain.run, theta), effective_size, interval, most_work)


def sample_given_observed(
    chain: "Chain", theta: Floats, effective_size: float, *, most_work: float
) -> Sample:
    """Draw the unobserved ties given the observed ones; with none, return the observed values."""
    chain.restart()
    if not len(chain.model.unobserved):
        return Sample(chain.current[None])

    def draw(n_draws: int, interval: int) -> Floats:
        return chain.redraw_unobserved(theta, n_draws * interval)[interval - 1 :: interval]

    return _extend(chain, draw, effective_size, 1, most_work)


def first_interval(model: Model) -> int:
    """Guess how many proposals apart draws are worth recording."""
    return 2 * len(model.ties) + model.n


def work_allowance(model: Model, effective_size: float) -> float:
    """Bound one run, at far more proposals per independent draw than a sound model needs."""
    return effective_size * (40_000 + 400 * len(model.ties) + 20 * len(model.unobserved))


def _extend(
    chain: "Chain",
    draw: Callable[[int, int], Floats],
    wanted: float,
    interval: int,
    most_work: float,
) -> Sample:
    started = chain.work
    draws = draw(min(max(128, int(2 * wanted)), _MOST_ROWS), interval)
    while True:
        # Burn-in grows with the run: a chain that needs a long run also needs a long start.
        sample = Sample(draws[max(16, len(draws) // 25) :], interval)
        spent = chain.work - started
        if sample.effective_size >= wanted or spent >= most_work:
            return sample
        growth = min(max(0.95 * wanted / sample.effective_size, 1.06), 4, 1.05 * most_work / spent)
        while growth * len(draws) > max(_MOST_ROWS, 4 * wanted):
            draws, interval = draws[1::2], 2 * interval
        draws = np.vstack([draws, draw(int((growth - 1) * len(draws)) + 16, interval)])
