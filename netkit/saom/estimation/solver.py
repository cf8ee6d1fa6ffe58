"""Find the parameters at which the simulated statistics average their targets.

Each round simulates a sample, estimates the derivatives from it, and takes a damped Newton step.
Samples are small while the solution is far off, and grow as it comes near. The last one is drawn
at the estimate itself, so that it measures convergence and plays no part in the estimate.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netkit.core.base.arrays import Floats
from netkit.saom.estimation.failures import Watch
from netkit.saom.estimation.inference import Errors, newton_step
from netkit.saom.estimation.sampling import Moments, Sample, Sampler, inverse, sums_for
from netkit.saom.model.model import Model

# RSiena asks for 0.1 in each t-ratio, and 0.25 in the largest over linear combinations, which is
# called the distance here. We also ask that no estimate be this many standard errors from where one
# more step would take it, which RSiena's criteria do not ensure when statistics are correlated.
_MOST_T_RATIO, _MOST_DISTANCE, _MOST_CORRECTION = 0.1, 0.2, 0.1
# The Monte Carlo error that a standard error may keep, and the most simulations spent on that.
_ERROR_OF_ERRORS, _MOST_FOR_ERRORS = 0.05, 5000
# A fit that is only simulated from, and never reported, may stop at this distance.
_ROUGH_DISTANCE, _ROUGH_RUNS = 0.5, 300

# The rest affect only the time taken and whether a hard fit is found. They were tuned on the six
# reference fits and on simulated schools, classes and workplaces.
_MOST_ROUNDS, _USUAL_ROUNDS, _GROWTH = 50, 10, 1.25
_FEWEST_RUNS, _RUNS_PER_PARAMETER = 30, 3
_WANTED_NOISE = 0.3  # in the next sample, as a share of the present distance
_NEAR = 0.35  # samples within this distance share their covariances
_LONGEST_STEP = 0.5  # in the log odds of a typical choice, and in the log of a rate
_DAMPING = 0.25  # times the noise in the derivatives
_TOLERATED_SETBACK = 1.5


@dataclass
class Point:
    """Every parameter, and a sample drawn at those values."""

    theta: Floats
    sample: Sample
    moments: Moments


def starting_values(model: Model) -> Floats:
    """Guess the rates and the density from the changes; every other effect starts at 0."""
    # A turn may change nothing, or be undone, so there are about twice as many as changes.
    theta = np.where(model.is_rate, 2 * model.changes, 0.0)
    if "ties: density" in model.names:
        kept, formed, dropped = model.variables.turnover.sum(axis=0)
        absent = sum(part.compared.sum() for part in model.variables.parts) - kept - dropped
        # The parameter raises the odds of adding a tie and lowers those of dropping one.
        odds = formed / absent / (dropped / (kept + dropped))
        theta[model.names.index("ties: density")] = np.log(odds) / 2
    return np.where(np.isnan(model.held), theta, model.held)


def solve(sampler: Sampler, n_final: int) -> Point:
    """Return a solution that at least `n_final` runs confirm, or raise `FitError`."""
    search = _Search(sampler, starting_values(sampler.model))
    for point in search.points(n_final):
        # A small sample can pass by luck, so the criteria are checked again after each addition.
        if _has_converged(point.moments):
            search.enlarge(point, n_final - point.sample.n)
        if _has_converged(point.moments):
            search.enlarge(point, search.runs_for_errors(point.moments) - point.sample.n_pooled)
        if _has_converged(point.moments) and point.sample.n >= n_final:
            search.watch.check_solution(point.theta, point.moments)
            return point
    raise search.failure()


def approach(sampler: Sampler, theta: Floats) -> Floats:
    """Return parameters that are close enough to simulate from, searching from `theta`."""
    search = _Search(sampler, theta)
    for point in search.points(_ROUGH_RUNS):
        if point.moments.distance < _ROUGH_DISTANCE:
            return search.stepped(point, _LONGEST_STEP)
    raise search.failure()


def _has_converged(moments: Moments) -> bool:
    if moments.distance >= _MOST_DISTANCE or (np.abs(moments.t_ratios) >= _MOST_T_RATIO).any():
        return False
    errors = Errors.of(moments, np.ones(len(moments.deviations))).within
    return bool((np.abs(newton_step(moments)) <= _MOST_CORRECTION * errors).all())


class _Search:
    def __init__(self, sampler: Sampler, theta: Floats) -> None:
        self.sampler, self.model = sampler, sampler.model
        self.sums, self.n_free = sums_for(self.model, self.model.free), len(self.model.free)
        # Each part of the data is another sample from which to learn the derivatives.
        sizes = np.array([task.part.n for task in self.model.tasks])
        self.n_parts = sizes.sum() ** 2 / (sizes @ sizes)
        self.fewest = _FEWEST_RUNS + int(_RUNS_PER_PARAMETER * self.n_free * 2 / self.n_parts)
        sample = sampler.draw(theta, self.fewest)
        self.last = Point(theta, sample, sample.moments(self.sums))
        self.watch = Watch(self.model, theta, self.last.moments)
        # Steps are measured for each rate alone, and for all of a variable's effects together.
        table = self.model.table.iloc[self.model.free]
        owners = np.where(table["period"].notna(), table.index, table["variable"])
        self.together = owners[:, None] == owners

    def points(self, most_runs: int) -> Iterator[Point]:
        """Yield the start, and then each step that was no setback."""
        reach = _LONGEST_STEP
        yield self.last
        for number in range(_MOST_ROUNDS):
            last, distance = self.last, max(self.last.moments.distance, 1e-3)
            self.watch.check_progress(last.theta, last.moments, last.sample.n_pooled)
            theta = self.stepped(last, reach)
            # A slow search may be misled by events that are too rare to show in a small sample.
            least = self.fewest * _GROWTH ** max(0, number - _USUAL_ROUNDS)
            wanted = max(least, self.n_free / (_WANTED_NOISE * distance) ** 2)
            n_runs = max(self.fewest, int(min(most_runs, wanted)))
            sample = self.sampler.draw(theta, n_runs)
            if self._is_setback(sample):
                reach /= 2
                self.enlarge(last, n_runs - last.sample.n)
                continue
            sample = sample.borrowing(last.sample) if distance < _NEAR else sample
            self.last = Point(theta, sample, sample.moments(self.sums))
            reach = min(_LONGEST_STEP, 1.5 * reach)
            yield self.last

    def enlarge(self, point: Point, n_runs: int) -> None:
        """Add runs to a point's sample, if `n_runs` is above 0."""
        if n_runs > 0:
            more = self.sampler.draw(point.theta, max(n_runs, self.fewest))
            point.sample = point.sample.joined(more)
            point.moments = point.sample.moments(self.sums)

    def failure(self) -> Exception:
        """Explain why the rounds were not enough."""
        return self.watch.why_unconverged(self.last.theta, self.last.moments)

    def _is_setback(self, sample: Sample) -> bool:
        """Say whether a step made things clearly worse, as when the network fills up with ties."""
        if not np.isfinite(sample.covariances).all():
            return True
        deviations, before = sample.moments(self.sums).deviations, self.last.moments
        squared = float(deviations @ inverse(before.covariance) @ deviations)
        return squared > (_TOLERATED_SETBACK * before.distance + 1) ** 2

    def stepped(self, point: Point, reach: float) -> Floats:
        """Take a Levenberg–Marquardt step that is no longer than `reach` for any variable."""
        moments, free, theta = point.moments, self.model.free, point.theta.copy()
        weighted = moments.derivatives.T @ inverse(moments.covariance)
        curvature, slope = weighted @ moments.derivatives, weighted @ moments.deviations
        # Noise in the derivatives adds about this much to the curvature, in units of the
        # information. A direction with less is not yet known well enough for a full step.
        noise = self.n_free / (point.sample.n_pooled * self.n_parts)
        roots = np.full(self.n_free, np.sqrt(_DAMPING * noise))  # of each parameter's damping
        turns = self.model.turns(theta)[free]
        while True:
            step = -inverse(curvature + moments.information * np.outer(roots, roots)) @ slope
            # The information is the variance of a choice's worth, summed over the turns.
            squares = self.together @ (step * ((moments.information * self.together) @ step))
            if not (is_long := squares > reach**2 * turns).any():
                break
            roots[is_long] *= 1.25
        is_rate = self.model.is_rate[free]
        theta[free] = np.where(is_rate, theta[free] * np.exp(step * is_rate), theta[free] + step)
        return np.minimum(theta, self.watch.ceilings)

    def runs_for_errors(self, moments: Moments) -> int:
        """Work out how many runs make the effects' standard errors precise enough.

        Their noise comes mostly from the derivatives. It grows with the share of the information in
        the whole history of changes that the waves do not show.
        """
        covariance = Errors.of(moments, np.ones(self.n_free)).covariance
        products = (covariance @ moments.information @ covariance).diagonal()
        ratios = products / covariance.diagonal().clip(1e-300)
        worst = ratios[~self.model.is_rate[self.model.free]].max(initial=0)
        return int(min(_MOST_FOR_ERRORS, worst / self.n_parts / _ERROR_OF_ERRORS**2))
