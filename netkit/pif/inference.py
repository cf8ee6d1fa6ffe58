"""Coordinate-ascent variational inference for Poisson models with Gamma priors (§7.5)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import digamma, gammaln

from netkit.core.base.arrays import Floats
from netkit.pif.counts import Counts

Prior = tuple[float, float | Floats]  # shape, and one rate or a rate per factor

_FEWEST_STEPS = 20


@dataclass(frozen=True)
class Stopping:
    """Stop when a step raises the ELBO by less than `tolerance` per non-zero count."""

    max_iterations: int = 300
    tolerance: float = 2e-5


class Gamma:
    """Independent Gamma posteriors with one prior."""

    def __init__(self, prior: Prior, shape: Floats, rate: Floats) -> None:
        self.prior = prior
        self.set(shape, rate)

    @classmethod
    def scattered(
        cls, prior: Prior, size: tuple[int, int], mean: float, rng: np.random.Generator
    ) -> "Gamma":
        """Start at random, far enough apart for the factors to tell themselves apart quickly."""
        return cls(prior, 1 + rng.gamma(0.5, 4, size), np.full(size[1], 3 / mean))

    def set(self, shape: Floats, rate: Floats) -> None:
        """Take new parameters."""
        self.shape, self.rate, self._digamma = shape, rate, digamma(shape)
        self.mean, self.geometric = shape / rate, np.exp(self._digamma) / rate

    def update(self, counts: Floats, exposure: Floats) -> None:
        """Take the optimum, given the counts that fall to each variable and what multiplies it."""
        self.set(self.prior[0] + counts, self.prior[1] + exposure)

    def divergence(self) -> float:
        """Return the Kullback–Leibler divergence from the prior."""
        (a, b), shape = self.prior, self.shape
        terms = (
            (shape - a) * self._digamma - gammaln(shape) + gammaln(a) + a * np.log(self.rate / b)
        )
        return float((terms + b * self.mean - shape).sum())


class Fixed:
    """Known values, with the same methods as a posterior."""

    def __init__(self, values: Floats) -> None:
        self.mean = self.geometric = values

    def update(self, counts: Floats, exposure: Floats) -> None:
        """Stay as they are."""

    def divergence(self) -> float:
        """Cost nothing."""
        return 0.0


Factor = Gamma | Fixed


class Poisson:
    """Counts with rate Σ people · items over some pairs of factors, plus the peers' influence.

    With `community`, the first people factor also explains those ties, as in Eq. 7 and 9.
    """

    def __init__(
        self,
        counts: Counts,
        pairs: list[tuple[Factor, Factor]],
        *,
        influence: Gamma | None = None,
        community: Counts | None = None,
    ) -> None:
        self.counts, self.pairs, self.influence, self.community = (
            counts,
            pairs,
            influence,
            community,
        )
        self.exposure = None if influence is None or counts.peers is None else counts.peers.exposure
        self.elbo: list[float] = []
        self.converged, self.by_source = False, np.zeros(counts.shape[0])

    @property
    def credited(self) -> Floats:
        """The events that fall to each person's influence, which is the first layer of peers."""
        return self.by_source[: self.counts.shape[0]]

    def evidence(self) -> Floats:
        """Measure how much the fit needs each person's influence, roughly as a z-score."""
        assert self.influence is not None and self.exposure is not None
        rates = self.counts.allocate(self.side(0), self.side(1), self.influence.mean).rates
        exposure = self.exposure[: self.counts.shape[0]]
        return self.counts.evidence(rates, self.influence.mean, exposure)

    def side(self, which: int, moment: str = "mean") -> Floats:
        """Join the people's (0) or the items' (1) factors."""
        parts = [getattr(pair[which], moment) for pair in self.pairs]
        return np.hstack([np.zeros((self.counts.shape[which], 0)), *parts])

    def fit(self, stopping: Stopping, on_step: Callable[[], object] = lambda: None) -> "Poisson":
        """Climb the ELBO, which is recorded before each step."""
        n_counts = len(self.counts.values) + (
            0 if self.community is None else len(self.community.values)
        )
        while len(self.elbo) < stopping.max_iterations and not self.converged:
            self._step()
            on_step()
            if len(self.elbo) >= _FEWEST_STEPS:
                self.converged = self.elbo[-1] - self.elbo[-2] < stopping.tolerance * max(
                    1, n_counts
                )
        return self

    def _step(self) -> None:
        influence, pairs = self.influence, self.pairs
        weights = None if influence is None else influence.geometric
        shares = self.counts.allocate(self.side(0, "geometric"), self.side(1, "geometric"), weights)
        elbo: Any = self.counts.log_terms(shares.rates)
        for people, items in pairs:
            elbo -= (
                people.mean.sum(axis=0) @ items.mean.sum(axis=0)
                + people.divergence()
                + items.divergence()
            )
        if influence is not None and self.exposure is not None:
            elbo -= influence.mean @ self.exposure + influence.divergence()
            influence.update(shares.peers, self.exposure)
            self.by_source = shares.peers
        start = 0
        for people, items in pairs:
            columns = slice(start, start := start + people.mean.shape[1])
            if self.community is not None and isinstance(people, Gamma):
                elbo += self._update_community(
                    people, shares.people[:, columns], items.mean.sum(axis=0)
                )
            else:
                people.update(shares.people[:, columns], items.mean.sum(axis=0))
            items.update(shares.items[:, columns], people.mean.sum(axis=0))
        self.elbo.append(float(elbo))

    def _update_community(self, people: Gamma, counts: Floats, exposure: Floats) -> float:
        """Update the memberships, and return the ties' part of the ELBO before that."""
        from netkit.pif.kernels import community_rates

        assert self.community is not None
        shares = self.community.allocate(people.geometric, people.geometric)
        expected = ((people.mean.sum(axis=0) ** 2).sum() - (people.mean**2).sum()) / 2
        shape = people.prior[0] + counts + shares.people + shares.items
        rate = np.broadcast_to(people.rate, shape.shape).copy()
        community_rates(np.stack([people.shape, shape], axis=-1), rate, people.prior[1] + exposure)
        people.set(shape, rate)
        return self.community.log_terms(shares.rates) - float(expected)
