"""The influence measures for one node, under the two kinds of case deletion."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from netkit.core.arrays import Floats, Ints
from netkit.core.errors import DataError
from netkit.core.resampling import stream
from netkit.ergm.estimation import Estimate, estimate, inverse
from netkit.ergm.likelihood import log_likelihood_ratio, moments_at
from netkit.ergm.model import Model
from netkit.ergm.sampling import Sample, new_chain

if TYPE_CHECKING:
    from netkit.ergm.chain import Chain

_BURN_IN_SWEEPS = 20
_BATCHES = 20


@dataclass
class NodeMeasures:
    """One node's measures as (value, Monte Carlo error), and what lies behind them."""

    values: dict[str, tuple[float, float]] = field(default_factory=dict)
    refits: dict[str, Floats] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    without: Floats | None = None
    shift: Floats | None = None
    expected_without: Floats | None = None


def redrawn(chain: "Chain", theta: Floats, pairs: Ints, n_sweeps: int) -> Floats:
    """Draw the statistics with `pairs` unknown, then put the graph back. One row is exact."""
    if not len(pairs):
        return chain.current[None].copy()
    rows, tied = chain.changes(pairs)
    if chain.model.is_independent:
        return (chain.current + (expit(rows @ theta) - tied) @ rows)[None]
    draws = chain.sweep(theta, pairs, _BURN_IN_SWEEPS + n_sweeps)[_BURN_IN_SWEEPS:]
    chain.assign(pairs, tied)
    return draws


def pairs_unknown_without(model: Model, node: int) -> Ints:
    """List what is unobserved once a node's ties are hidden too."""
    return model.hiding(node).unobserved if len(model.unobserved) else model.pairs_of(node)


def statistics_without(chain: "Chain", theta: Floats, node: int, n_sweeps: int) -> Floats:
    """Return the statistics of the graph without a node, averaged over unobserved ties."""
    model, pairs = chain.model, chain.model.pairs_of(node)
    tied = chain.changes(pairs)[1]
    chain.assign(pairs[tied], np.zeros(tied.sum(), bool))
    unknown = model.unobserved[(model.unobserved != node).all(axis=1)]
    values = redrawn(chain, theta, unknown, n_sweeps).mean(axis=0)
    chain.assign(pairs[tied], tied[tied])
    return values - [statistic.of_isolate for statistic in model.statistics]


def jackknife(without: Floats) -> Floats:
    """Return JN: each row's squared Mahalanobis distance from the mean row."""
    centred = without - without.mean(axis=0)
    centred[:, centred.std(axis=0) <= 1e-10 * np.abs(without).max(axis=0)] = 0
    return squared_lengths(centred, inverse(centred.T @ centred / (len(centred) - 1)))


def squared_lengths(rows: Floats, metric: Floats) -> Floats:
    """Return vᵀ M v for each row v."""
    return ((rows @ metric) * rows).sum(axis=-1)


@dataclass(frozen=True)
class Deletion:
    """A fitted model from which to delete nodes; `observed` is the statistics given the data."""

    model: Model
    fit: Estimate
    observed: Sample
    measures: tuple[str, ...]
    effective_size: int
    seed: int

    def of_node(self, node: int) -> NodeMeasures:
        """Compute the measures that do not need the other nodes'. Each has its own stream."""
        found, wanted = NodeMeasures(), set(self.measures)
        chain = new_chain(self.model, stream(self.seed, 1, node))
        found.without = statistics_without(chain, self.fit.theta, node, self.effective_size)
        for kind, steps in (("md", self._missing_data), ("ac", self._available_case)):
            if kind == "md" or wanted & {f"{kind}mvp", f"{kind}mle", f"d{kind}"}:
                try:
                    steps(node, found)
                except DataError as error:
                    found.failures[kind] = str(error)
        return found

    def _missing_data(self, node: int, found: NodeMeasures) -> None:
        rng = stream(self.seed, 2, node)
        pairs = pairs_unknown_without(self.model, node)
        draws = redrawn(new_chain(self.model, rng), self.fit.theta, pairs, self.effective_size)
        found.shift = shift = draws.mean(axis=0) - self.observed.mean
        noise = _covariance_of_mean(draws) + _covariance_of_mean(self.observed.draws)
        found.values["mdmvp"] = self._distance(shift, self.fit.covariance, noise)
        if {"mdmle", "dmd"} & set(self.measures):
            refit = self._refit("md", self.model.hiding(node), shift, found, rng)
            if "dmd" in self.measures:
                found.values["dmd"] = self._divergence(self.model, refit, self.fit, rng)

    def _available_case(self, node: int, found: NodeMeasures) -> None:
        rng, smaller = stream(self.seed, 3, node), self.model.without(node)
        here = moments_at(smaller, self.fit.theta, rng, self.effective_size, self.fit.interval)
        found.expected_without = here.free.mean
        noise = _covariance_of_mean(here.free.draws) + _covariance_of_mean(here.given.draws)
        # An error in the estimate moves the expected statistics, but not the observed ones.
        noise += self.fit.information @ self.fit.noise @ self.fit.information
        found.values["acmvp"] = self._distance(here.score, self.fit.covariance, noise)
        if {"acmle", "dac"} & set(self.measures):
            refit = self._refit("ac", smaller, here.score, found, rng)
            if "dac" in self.measures:
                found.values["dac"] = self._divergence(smaller, self.fit, refit, rng)

    def _refit(
        self, kind: str, model: Model, score: Floats, found: NodeMeasures, rng: np.random.Generator
    ) -> Estimate:
        one_step = self.fit.theta + self.fit.covariance @ score
        refit = estimate(
            model,
            rng,
            effective_size=self.effective_size,
            start=one_step,
            interval=self.fit.interval,
        )
        found.refits[kind] = refit.theta
        found.values[f"{kind}mle"] = self._distance(
            refit.theta - self.fit.theta, self.fit.information, refit.noise + self.fit.noise
        )
        return refit

    def _distance(self, shift: Floats, metric: Floats, noise: Floats) -> tuple[float, float]:
        """Return shiftᵀ M shift and its error, from the noise in the shift and in M itself."""
        value, weighted = float(shift @ metric @ shift), metric @ noise
        variance = 4 * shift @ weighted @ metric @ shift + 2 * np.trace(weighted @ weighted)
        if self.fit.last is not None:
            variance += 2 * value**2 / self.fit.last.free.effective_size
        return value, float(np.sqrt(max(variance, 0)))

    def _divergence(
        self, model: Model, worse: Estimate, best: Estimate, rng: np.random.Generator
    ) -> tuple[float, float]:
        """Return the log likelihood that `model` loses when `worse` replaces its own estimate."""
        loss, error = log_likelihood_ratio(
            model, worse.theta, best.theta, rng, n_points=3,
            effective_size=self.effective_size / 3, interval=self.fit.interval,
        )  # fmt: skip
        slope = self.fit.information @ (worse.theta - best.theta)
        return max(loss, 0.0), float(np.sqrt(error**2 + slope @ worse.noise @ slope))


def _covariance_of_mean(draws: Floats) -> Floats:
    """Estimate it from the means of batches."""
    if len(draws) < _BATCHES:
        return np.zeros((draws.shape[1],) * 2)
    means = draws[: len(draws) - len(draws) % _BATCHES].reshape(_BATCHES, -1, draws.shape[1])
    return Sample(means.mean(axis=1)).covariance / _BATCHES
