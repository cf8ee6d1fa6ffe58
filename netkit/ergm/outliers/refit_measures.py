"""The influence measures that refit the model without a node."""

from dataclasses import dataclass, field

import numpy as np

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError
from netkit.core.stats.resampling import stream
from netkit.ergm.estimation.likelihood import log_likelihood_ratio
from netkit.ergm.estimation.mle import Estimate, estimate
from netkit.ergm.model.model import Model
from netkit.ergm.outliers.missing_node import Conditional


@dataclass
class Refits:
    """One node's measures as (value, Monte Carlo error); by kind, its estimates or why none."""

    values: dict[str, tuple[float, float]] = field(default_factory=dict)
    estimates: dict[str, Floats] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)


def squared_lengths(rows: Floats, metric: Floats) -> Floats:
    """Return vᵀ M v for each row v."""
    return ((rows @ metric) * rows).sum(axis=-1)


def distance(fit: Estimate, shift: Floats, metric: Floats, noise: Floats) -> tuple[float, float]:
    """Return shiftᵀ M shift and its error, from the noise in the shift and in M itself."""
    value, weighted = float(shift @ metric @ shift), metric @ noise
    variance = 4 * shift @ weighted @ metric @ shift + 2 * np.trace(weighted @ weighted)
    if fit.last is not None:
        variance += 2 * value**2 / fit.last.free.effective_size
    return value, float(np.sqrt(max(variance, 0)))


@dataclass(frozen=True)
class Deletion:
    """A fitted model from which to delete nodes."""

    model: Model
    fit: Estimate
    conditional: Conditional
    measures: tuple[str, ...]
    effective_size: int
    seed: int

    def of_node(self, node: int) -> Refits:
        """Refit with the node hidden ("md") or removed ("ac"), each on its own stream."""
        found = Refits()
        shift = self.conditional.of_data(np.array([node]), self.seed).hidden.values[0]
        start = self.fit.theta + self.fit.covariance @ shift  # one Newton step
        for number, kind in enumerate(("md", "ac")):
            if {f"{kind}mle", f"d{kind}"} & set(self.measures):
                try:
                    self._refit(kind, node, start, found, stream(self.seed, 4, number, node))
                except DataError as error:
                    found.failures[kind] = str(error)
        return found

    def _refit(
        self, kind: str, node: int, start: Floats, found: Refits, rng: np.random.Generator
    ) -> None:
        fit = self.fit
        model = self.model.hiding(node) if kind == "md" else self.model.without(node)
        refit = estimate(
            model, rng, effective_size=self.effective_size, start=start, interval=fit.interval
        )
        found.estimates[kind] = refit.theta
        shift, noise = refit.theta - fit.theta, refit.noise + fit.noise
        found.values[f"{kind}mle"] = distance(fit, shift, fit.information, noise)
        if f"d{kind}" in self.measures:
            order = (self.model, refit, fit) if kind == "md" else (model, fit, refit)
            found.values[f"d{kind}"] = self._divergence(*order, rng)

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
