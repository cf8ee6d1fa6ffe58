"""Maximum likelihood: exact where ties are independent, and otherwise by Monte Carlo."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtri, logsumexp, softmax

from netkit.core.base.arrays import Floats
from netkit.ergm.errors import FitError
from netkit.ergm.estimation import checks
from netkit.ergm.estimation.logistic import DesignMatrix
from netkit.ergm.mcmc.sampling import (
    Sample,
    new_chain,
    sample_given_observed,
    sample_graphs,
    work_allowance,
)
from netkit.ergm.model.model import Model

# Converged: with 99% confidence, the last sample was drawn this many SEs from the estimate at most.
TOLERANCE = 0.5
MOST_ITERATIONS = 60
_MOST_SETBACKS = 14
# A cliff is a short step after which the simulated networks are utterly different.
_MOST_CLIFFS = 3


@dataclass(frozen=True, eq=False)
class Iterate:
    """Samples at `theta`: of whole graphs, and of the unobserved ties given the observed ones."""

    theta: Floats
    free: Sample
    given: Sample

    @property
    def score(self) -> Floats:
        """The gradient of the log likelihood."""
        return self.given.mean - self.free.mean

    @property
    def information(self) -> Floats:
        """The observed information."""
        return self.free.covariance - self.given.covariance

    @cached_property
    def score_covariance(self) -> Floats:
        """The Monte Carlo covariance of `score`, taking every statistic to be the slowest."""
        return np.sum([s.covariance / s.effective_size for s in (self.free, self.given)], axis=0)


@dataclass(frozen=True, eq=False)
class Estimate:
    """Parameters, their information and their Monte Carlo covariance (0 if exact)."""

    theta: Floats
    information: Floats
    noise: Floats
    last: Iterate | None = None
    iterations: int = 0
    distance: float = 0.0
    work: float = 0.0

    @cached_property
    def covariance(self) -> Floats:
        """The inverse of the information."""
        return inverse(self.information)

    @property
    def interval(self) -> int:
        """Proposals between draws that suited this model, or 0 if none were drawn."""
        return 0 if self.last is None else max(1, self.last.free.steps_per_draw // 2)


def inverse(matrix: Floats) -> Floats:
    """Invert a covariance matrix whose variables may be on very different scales."""
    sizes = np.sqrt(np.abs(matrix.diagonal()))
    scale = np.outer(*[np.where(sizes > 0, sizes, 1)] * 2)
    return np.linalg.pinv(matrix / scale, rcond=1e-14, hermitian=True) / scale


def pseudo_estimate(model: Model) -> Estimate:
    """Maximise the pseudo-likelihood, which is the likelihood if ties are independent."""
    design = DesignMatrix(model)
    checks.check_estimable(design)
    regression = design.fit(np.ones(len(model.statistics), bool))
    return Estimate(regression.theta, regression.information, np.zeros_like(regression.information))


def estimate(
    model: Model,
    rng: np.random.Generator,
    *,
    effective_size: int,
    start: Floats | None = None,
    interval: int = 0,
    tolerance: float = TOLERANCE,
    most_work: float = np.inf,
    on_iteration: Callable[[], object] = lambda: None,
) -> Estimate:
    """Maximise the likelihood, or raise FitError; `most_work` lowers the usual limit on work."""
    if model.is_independent:
        return pseudo_estimate(model)
    # With the number of ties fixed, only a regression with an intercept gives a sensible start.
    design = DesignMatrix(model.with_edge_count() if model.constraints.fixed else model)
    checks.check_estimable(design)
    independent, p = design.fit(design.model.dyadic), len(model.statistics)
    no_pseudo_estimate = None
    try:
        pseudo = design.fit(np.ones(len(independent.theta), bool)).theta
    except FitError as error:  # the likelihood may have a maximum even so
        pseudo, no_pseudo_estimate = independent.theta, error
    search = _Search(model, design, rng, effective_size, interval, tolerance, most_work)
    try:
        found = search.run(
            pseudo[:p] if start is None else start, independent.theta[:p], on_iteration
        )
    except FitError as error:
        raise no_pseudo_estimate or error from None
    assert found.last is not None
    checks.check_not_degenerate(
        design, independent, found.theta, found.last.free, found.last.given.mean
    )
    return found


class _Search:
    """Newton steps inside a trust region, on samples that grow as the estimate gets close."""

    def __init__(
        self,
        model: Model,
        design: DesignMatrix,
        rng: np.random.Generator,
        effective_size: int,
        interval: int,
        tolerance: float,
        most_work: float,
    ) -> None:
        self.model, self.chain, self.interval = model, new_chain(model, rng), interval
        self.p, self.tolerance = len(self.model.statistics), tolerance
        self.final_size = max(effective_size, 15 * self.p / tolerance**2)
        self.first_size = max(50, 14 * self.p)
        usual = work_allowance(self.model, 750 / tolerance**2 + 2 * self.final_size)
        self.most_work = min(usual, most_work)
        # Keeps a step finite along a statistic that did not vary in the sample.
        self.ridge = np.diag(
            1e-4 * design.gram.diagonal()[: self.p] / self.model.n_observed + 1e-12
        )
        self.setbacks = self.cliffs = 0

    def run(self, start: Floats, fallback: Floats, on_iteration: Callable[[], object]) -> Estimate:
        """Climb from `start`, or from `fallback` if `start` turns out to be far worse."""
        size, radius = float(self.first_size), 2.0
        theta, here = start, self._sample(start, size)
        if here is None or self._newton(here)[1] > 8:
            rival, here = here, self._sample(fallback, size)
            if here is None or (rival is not None and _gain(here, rival) > 0):
                here = rival
        for iteration in range(1, MOST_ITERATIONS + 1):
            if here is None:
                break
            on_iteration()
            step, distance = self._newton(here)
            refined = _importance_estimate(here) if distance < 1.5 else None
            if refined is not None:
                if (
                    size >= self.final_size
                    and (bound := self._bound(here, refined)) <= self.tolerance
                ):
                    work = self.chain.work
                    return replace(
                        refined, last=here, iterations=iteration, distance=bound, work=work
                    )
                step = refined.theta - here.theta
                # After a longer step the next sample may still be too far off to be the last.
                is_close = distance < 0.45 + np.sqrt(self.p / size)
                is_growing = is_close and size < self.final_size
                size = min(10 * size, self.final_size) if is_growing else 1.5 * size
            else:  # precision is wasted far from the estimate
                size = max(self.first_size, size / 3)
            theta = here.theta + step * min(1, radius / max(distance, 1e-12))
            while (there := self._sample(theta, size)) is None or _gain(here, there) < -1:
                self.setbacks += 1
                self.cliffs += radius < 1 and (there is None or _gain(here, there) < -10)
                if self._exhausted():
                    raise self._failure(here)
                theta, radius = here.theta + 0.4 * (theta - here.theta), 0.4 * min(radius, distance)
            here, radius = there, max(1.6 * radius, 0.3)
            if self._exhausted():
                break
        raise self._failure(here)

    def _sample(self, theta: Floats, size: float) -> Iterate | None:
        allowance = min(work_allowance(self.model, size), self.most_work / 2)
        try:
            free = sample_graphs(
                self.chain, theta, size, interval=self.interval, most_work=allowance
            )
            given = sample_given_observed(self.chain, theta, size, most_work=allowance)
        except FitError:
            return None
        if free.effective_size >= size:
            self.interval = max(1, free.steps_per_draw // 4)
        return Iterate(theta, free, given)

    def _newton(self, here: Iterate) -> tuple[Floats, float]:
        """Return the step and its length in SDs of the statistics."""
        total = here.free.covariance + self.ridge
        # Far from the estimate the observed information need not be positive.
        whiten = np.linalg.inv(np.linalg.cholesky(total * (1 + 1e-10 * np.eye(self.p))))
        hidden, axes = np.linalg.eigh(whiten @ here.given.covariance @ whiten.T)
        scaled = axes.T @ whiten @ here.score / np.clip(1 - hidden, 0.2, 1)
        return whiten.T @ axes @ scaled, float(np.linalg.norm(scaled))

    def _bound(self, here: Iterate, refined: Estimate) -> float:
        """Bound, with 99% confidence, the distance in SEs from the sample to the true maximum."""
        step = refined.theta - here.theta
        noise = np.linalg.eigvals(refined.information @ refined.noise).real.max()
        distance = np.sqrt(step @ refined.information @ step)
        return float(np.sqrt(distance**2 + noise * chdtri(self.p, 0.01)))

    def _exhausted(self) -> bool:
        is_stuck = self.setbacks > _MOST_SETBACKS or self.cliffs > _MOST_CLIFFS
        return is_stuck or self.chain.work > self.most_work

    def _failure(self, here: Iterate | None) -> FitError:
        if here is None or self.setbacks > 3:
            symptom = "its simulated networks jump between far too few ties and far too many"
            return checks.degenerate(self.model, symptom)
        return FitError(
            "The fit did not converge, because the simulated networks change too slowly, a sign "
            "that the model is close to degenerate; try a smaller decay or λ or fewer terms, or "
            "allow a longer search with a larger effective_size."
        )


def _gain(here: Iterate, there: Iterate) -> float:
    """Estimate the rise in log likelihood from the gradients at both ends."""
    return float((there.theta - here.theta) @ (here.score + there.score) / 2)


def _importance_estimate(here: Iterate) -> Estimate | None:
    """Maximise the likelihood that reweighting gives (Geyer & Thompson 1992), if it is reliable."""
    centre = here.free.mean
    parts = here.given.draws - centre, here.free.draws - centre
    shift = np.zeros(len(centre))
    for _ in range(20):
        moments = []
        for draws in parts:
            log_weights = draws @ shift
            if 2 * logsumexp(log_weights) - logsumexp(2 * log_weights) < np.log(0.1 * len(draws)):
                return None
            weights = softmax(log_weights)
            mean = weights @ draws
            moments.append((mean, ((draws - mean).T * weights) @ (draws - mean)))
        score, information = moments[0][0] - moments[1][0], moments[1][1] - moments[0][1]
        sizes = np.sqrt(moments[1][1].diagonal())
        if sizes.min() <= 1e-7 * np.abs(centre[np.argmin(sizes)]) or not sizes.all():
            return None
        if np.linalg.eigvalsh(information / np.outer(sizes, sizes))[0] < 1e-11:
            return None
        covariance = inverse(information)
        step = covariance @ score
        # At the edge of the sample the gain vanishes while the weights keep shifting.
        if np.abs(parts[1] @ step).max() < 1e-5:
            noise = covariance @ here.score_covariance @ covariance
            return Estimate(here.theta + shift, information, noise)
        shift += step
    return None
