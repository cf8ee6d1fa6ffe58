"""Simulate a model many times, and keep the means and covariances of what comes out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np
from tqdm import tqdm

from netkit.core.actors.terms import FIRST_BEHAVIOUR
from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.parallel import parallel_map
from netkit.core.stats.resampling import block_sizes, stream
from netkit.saom.model.model import Model, Task

# A task, its rates, the effects' parameters, and a number of runs.
Piece = tuple[Task, Floats, Floats, int]


@dataclass(frozen=True)
class Moments:
    """The statistics' mean `deviations` from their targets, and how they vary and respond.

    `derivatives` has a row for each statistic and a column for each parameter, with rates on a log
    scale. `information` is the covariance of the scores. `by_group` splits the deviations.
    """

    deviations: Floats
    covariance: Floats
    derivatives: Floats
    information: Floats
    by_group: Floats

    @property
    def t_ratios(self) -> Floats:
        """The deviations in SDs."""
        return self.deviations / np.sqrt(self.covariance.diagonal().clip(1e-300))

    @cached_property
    def distance(self) -> float:
        """The largest t-ratio of any linear combination: the overall convergence ratio."""
        return abs(float(self.deviations @ inverse(self.covariance) @ self.deviations)) ** 0.5


@dataclass(frozen=True)
class Sample:
    """What `n` simulations gave. A period's columns are its deviations, and then its scores.

    `means` is group × period × column. `covariances` are by period, summed over the groups, and
    rest on `n_pooled` simulations, some of which may have had slightly other parameters.
    """

    n: int
    means: Floats
    n_pooled: int
    covariances: Floats

    def joined(self, other: "Sample") -> "Sample":
        """Add simulations at the same parameters."""
        n = self.n + other.n
        means = (self.n * self.means + other.n * other.means) / n
        return replace(self.borrowing(other), n=n, means=means)

    def borrowing(self, other: "Sample") -> "Sample":
        """Pool the covariances with those of a sample at nearly the same parameters."""
        n = self.n_pooled + other.n_pooled
        covariances = (self.n_pooled * self.covariances + other.n_pooled * other.covariances) / n
        return replace(self, n_pooled=n, covariances=covariances)

    def moments(self, sums: Floats) -> Moments:
        """Sum over periods; `sums` marks, as period × result × statistic, what goes into each."""
        size = sums.shape[2]
        own, scores = slice(size), slice(size, None)

        def summed(rows: slice, columns: slice) -> Floats:
            return (sums @ self.covariances[:, rows, columns] @ sums.swapaxes(1, 2)).sum(axis=0)

        deviations = np.zeros(sums.shape[1])
        for mean, covariance, into in zip(
            self.means.sum(axis=0), self.covariances, sums, strict=True
        ):
            # Scores average 0, so what their mean predicts of the statistics is simulation noise.
            slopes = covariance[own, scores] @ inverse(covariance[scores, scores])
            deviations += into @ (mean[own] - slopes @ mean[scores])
        return Moments(
            deviations,
            summed(own, own),
            summed(own, scores),  # Schweinberger and Snijders (2007)
            summed(scores, scores),
            np.einsum("prs,gps->gr", sums, self.means[..., own]),
        )


def sums_for(model: Model, parameters: Ints) -> Floats:
    """Mark the statistics of each period that add up to those of the given parameters."""
    return 1.0 * (model.places[:, None, :] == parameters[:, None])


def inverse(covariance: Floats) -> Floats:
    """Invert a covariance matrix whatever its units, leaving out directions that never vary."""
    spread = np.sqrt(covariance.diagonal().clip(0))
    scale = np.divide(1, spread, out=np.zeros(len(spread)), where=spread > 0)
    scales = np.outer(scale, scale)
    return np.linalg.pinv(covariance * scales, 1e-10, hermitian=True) * scales


class Sampler:
    """Draws samples, each from streams that depend only on the seed and on how many came before."""

    def __init__(self, model: Model, seed: int, key: int, n_jobs: int, bar: tqdm) -> None:
        self.model, self.seed, self.key, self.n_jobs, self.bar = model, seed, key, n_jobs, bar
        self.targets = np.array([observed_statistics(task) for task in model.tasks])
        self.n_samples = 0
        self._groups = np.unique([task.part.group for task in model.tasks], return_inverse=True)[1]

    def new_keys(self) -> Iterator[tuple[int, ...]]:
        """Give the keys of the streams for the batches of one more sample."""
        self.n_samples += 1
        return ((self.seed, self.key, self.n_samples, number) for number in count())

    def draw(self, theta: Floats, n: int) -> Sample:
        """Simulate every part `n` times."""
        batches = list(batches_of(self.model, theta, n))
        calls = [
            ([piece for _, piece in batch], self.targets[[number for number, _ in batch]], key)
            for batch, key in zip(batches, self.new_keys(), strict=False)
        ]
        outcomes = parallel_map(_sums_of, calls, n_jobs=self.n_jobs, bar=self.bar)
        width = 2 * self.targets.shape[1]
        totals = np.zeros((len(self.targets), width))
        products = np.zeros((self.model.n_periods, width, width))
        for batch, outcome in zip(batches, outcomes, strict=True):
            for (number, (task, *_)), (total, product) in zip(batch, outcome, strict=True):
                totals[number] += total
                products[task.part.period] += product
        means = np.zeros((self._groups.max() + 1, self.model.n_periods, width))
        for task, group, total in zip(self.model.tasks, self._groups, totals, strict=True):
            means[group, task.part.period] = total / n
            products[task.part.period] -= np.outer(total, total) / n
        return Sample(n, means, n, products / (n - 1))


def batches_of(model: Model, theta: Floats, n: int) -> Iterator[list[tuple[int, Piece]]]:
    """Cut `n` runs of every task into batches of about 0.1 s, with each task's number."""
    from netkit.core.actors.turns import LOOKS_PER_CALL, looks_per_turn

    batch: list[tuple[int, Piece]] = []
    filled = 0.0
    for number, task in enumerate(model.tasks):
        rates, effects = model.split(theta, task.part.period)
        size = task.part.n
        share = size * (1 + rates.sum()) * looks_per_turn(size, len(task.part.start))
        share /= LOOKS_PER_CALL
        for n_runs in block_sizes(n, int(np.ceil(1 / share))):
            batch.append((number, (task, rates, effects, n_runs)))
            if (filled := filled + share * n_runs) >= 1:
                yield batch
                batch, filled = [], 0.0
    if batch:
        yield batch


def observed_statistics(task: Task) -> Floats:
    """Count the targets of one part."""
    from netkit.saom.estimation.kernels import add_ties, count_statistics, new_graph

    rules, n_behaviours = task.observed.rules, len(task.levels)
    seen, earlier, later = (new_graph(rules) for _ in range(3))
    add_ties(seen, task.part.later)
    add_ties(earlier, task.part.earlier)
    seen.states[FIRST_BEHAVIOUR:][:n_behaviours] = task.later_levels
    terms = (rules.sender_terms, rules.receiver_terms, rules.path_terms, rules.behaviour_terms)
    targets = np.zeros(1 + n_behaviours + sum(map(len, terms)))
    count_statistics(task.observed, seen.neighbours, seen.states, earlier, later, targets)
    return targets


def simulated_statistics(piece: Piece, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return the statistics and the scores, with a row for each run."""
    from netkit.core.actors.turns import Simulator
    from netkit.core.compute.kernel_rng import new_state
    from netkit.saom.estimation.kernels import add_ties, new_graph, simulate_periods

    task, rates, effects, n_runs = piece
    simulator = Simulator(task.rules, effects, rates)
    earlier, later = new_graph(task.observed.rules), new_graph(task.observed.rules)
    add_ties(earlier, task.part.earlier)
    statistics, scores = np.zeros((2, n_runs, len(rates) + len(effects)))
    simulate_periods(
        task.rules, simulator.odds, simulator.actors, simulator.rates, task.part.start,
        task.levels, task.observed, earlier, later, rng.poisson(task.part.n * rates.sum(), n_runs),
        new_state(rng), statistics, scores,
    )  # fmt: skip
    return statistics, scores


def _sums_of(
    pieces: Sequence[Piece], targets: Floats, key: tuple[int, ...]
) -> list[tuple[Floats, Floats]]:
    """Give each piece's sums of deviations and scores, and the sums of their products."""
    rng, sums = stream(*key), []
    for piece, target in zip(pieces, targets, strict=True):
        statistics, scores = simulated_statistics(piece, rng)
        # Sums in another order differ by rounding, which must not pass for variation.
        deviations = np.where(np.isclose(statistics, target, 1e-10, 1e-10), 0, statistics - target)
        columns = np.hstack([deviations, scores])
        sums.append((columns.sum(axis=0), np.einsum("ri,rj->ij", columns, columns)))
    return sums
