"""The mean statistics of the model without each node, less those of the whole model.

The model without a node is the whole model given that the node is isolated, so nodes that the
model cannot tell apart share one answer. Classes that are often isolated read it from one sample
of whole graphs. Each of the others has a chain, on the same random numbers as the whole model's.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from netkit.core.base.arrays import Floats, Ints
from netkit.core.stats.resampling import stream
from netkit.ergm.estimation.likelihood import moments_at
from netkit.ergm.estimation.mle import Estimate
from netkit.ergm.mcmc.sampling import effective_sizes, new_chain
from netkit.ergm.model.model import Model, row_codes
from netkit.ergm.outliers.batch_means import Means, best_gain, joined, means_of, spread
from netkit.ergm.outliers.schedule import Schedule, TaskStage

_BLOCKS, _LOOKS_PER_DRAW = 20, 6
_PILOT_DRAWS, _PILOT_CLASSES, _PILOT_BATCHES, _FEWEST_BATCHES = 4, 4, 24, 8
# Roughly what a class's own chain costs, in units of the shared sample that would do for a class
# with one isolate per graph.
_COST_OF_OWN_CHAIN = 0.7


class Removal:
    """Plans the simulations as `stages`, and puts their results together."""

    def __init__(self, model: Model, fit: Estimate, effective_size: int, seed: int) -> None:
        is_alone = np.isin(np.arange(model.n), model.impossible) | bool(model.constraints.fixed)
        self._classes = row_codes(
            [model.profiles, model.groups, is_alone * (1 + np.arange(model.n))]
        )
        examples = np.unique(self._classes, return_index=True)[1]
        self._is_shared = np.zeros(len(examples), bool)
        self.stages: dict[str, TaskStage] = {}
        own: Callable[[int], Means]
        if model.constraints.fixed:
            own = partial(simulated_afresh, model, fit, effective_size, seed)
        else:
            # The noise of this many independent draws, in the metric of the measures.
            target = len(fit.theta) / effective_size
            self._plan_shared_sample(model, fit, target, seed)
            if self._is_shared.all():
                return
            own = _Coupled.tuned(model, fit, examples[~self._is_shared], target, seed).of
        tasks = [(int(node),) for node in examples[~self._is_shared]]
        self.stages["own chains"] = TaskStage("Removing each node", own, tasks)

    def means(self, schedule: Schedule) -> Means:
        """Return a row per node."""
        parts = schedule.results("own chains") if "own chains" in self.stages else []
        if self._is_shared.any():
            sums = np.array(schedule.results("shared sample"))
            parts = [*parts, _given_isolated(sums[:, np.append(self._is_shared, True)])]
        values, noise = joined(parts)
        rows = np.argsort(np.argsort(self._is_shared, kind="stable"))[self._classes]
        return Means(values[rows], noise[rows])

    def _plan_shared_sample(self, model: Model, fit: Estimate, target: float, seed: int) -> None:
        sample = partial(_sums_when_isolated, model, fit, self._classes)
        sums = sample(stream(seed, 6), _PILOT_DRAWS, _BLOCKS)
        isolates = sums[:, :-1, 0].mean(axis=0)
        # A class seen in few blocks may only have been lucky.
        isolates[(sums[:, :-1, 0] > 0).mean(axis=0) < 0.5] = 1e-9
        ordered = np.append(np.sort(isolates), np.inf)
        least = ordered[np.argmin(1 / ordered + _COST_OF_OWN_CHAIN * np.arange(len(ordered)))]
        self._is_shared = isolates >= least
        if self._is_shared.any():
            noise = _given_isolated(sums[:, np.append(self._is_shared, True)]).noise
            per_isolate = (noise * fit.covariance).sum(axis=(1, 2)) * isolates[self._is_shared]
            n_draws = int(np.ceil(_PILOT_DRAWS * max(3, per_isolate.mean() / least / target)))
            self.stages["shared sample"] = TaskStage(
                "Simulating whole networks",
                lambda block: sample(stream(seed, 7, block), n_draws, 1)[0],
                [(block,) for block in range(_BLOCKS)],
            )


def _sums_when_isolated(
    model: Model,
    fit: Estimate,
    classes: Ints,
    rng: np.random.Generator,
    n_draws: int,
    n_blocks: int,
) -> Floats:
    """By block and class, average the number of isolates, and that times each statistic.

    A block is as long as `n_draws` independent draws. A last class has one isolate in every graph.
    """
    chain, steps = new_chain(model, rng), max(1, 2 * fit.interval // _LOOKS_PER_DRAW)
    chain.run(fit.theta, 4 * _LOOKS_PER_DRAW, steps)
    sums = np.zeros((n_blocks, classes.max() + 2, 1 + len(fit.theta)))
    for block in sums:
        for _ in range(n_draws * _LOOKS_PER_DRAW):
            statistics = np.append(1, chain.run(fit.theta, 1, steps))
            block += np.outer(np.append(np.bincount(classes, chain.isolated()), 1), statistics)
    return sums / (n_draws * _LOOKS_PER_DRAW)


def _given_isolated(sums: Floats) -> Means:
    """Return each class's weighted mean less the last one's, linearised for its error."""
    weights, totals = sums[..., :1], sums[..., 1:]
    means = totals.sum(axis=0) / weights.sum(axis=0)
    blocks = means + (totals - means * weights) / weights.mean(axis=0)
    return means_of((blocks[:, :-1] - blocks[:, -1:]).transpose(1, 0, 2))


@dataclass(frozen=True)
class _Coupled:
    """Gibbs sweeps of the whole model; the first of the batches is the burn-in."""

    model: Model
    theta: Floats
    seed: int
    levels: Floats
    drifts: Floats
    gain: Floats
    batch: int

    @classmethod
    def tuned(
        cls, model: Model, fit: Estimate, nodes: Ints, target: float, seed: int
    ) -> "_Coupled":
        """Find how long a chain remembers, and how many sweeps bring the noise down to `target`."""
        chain = new_chain(model, stream(seed, 3))
        run = list(chain.sweep_all(fit.theta, 200))
        whole = cls(model, fit.theta, seed, run[0], run[1], gain=np.empty(0), batch=0)

        def of_length(n_sweeps: int) -> "_Coupled":
            if n_sweeps > len(run[0]):
                more = chain.sweep_all(fit.theta, n_sweeps - len(run[0]))
                run[:] = map(np.vstack, zip(run, more, strict=True))
            return replace(whole, levels=run[0][:n_sweeps], drifts=run[1][:n_sweeps])

        while (size := effective_sizes(whole.levels).min()) < 30 and len(whole.levels) < 6400:
            whole = of_length(2 * len(whole.levels))
        whole = replace(whole, batch=int(np.ceil(2 * len(whole.levels) / size)))
        tried = np.unique(nodes[np.linspace(0, len(nodes) - 1, _PILOT_CLASSES).astype(int)])
        pilot = of_length(whole.batch * (1 + _PILOT_BATCHES // len(tried)))
        levels, drifts = map(np.array, zip(*map(pilot._differences, tried), strict=True))
        whole = replace(whole, gain=best_gain(levels, drifts))
        noise = spread(levels + drifts @ whole.gain, whole.batch, fit.covariance) / whole.batch
        return of_length(whole.batch * (1 + max(_FEWEST_BATCHES, int(np.ceil(noise / target)))))

    def of(self, node: int) -> Means:
        """Run the chain without one node."""
        levels, drifts = self._differences(node)
        return means_of((levels + drifts @ self.gain)[None], shortest_batch=self.batch)

    def _differences(self, node: int) -> tuple[Floats, Floats]:
        chain = new_chain(self.model, stream(self.seed, 3))
        levels, drifts = chain.sweep_all(self.theta, len(self.levels), absent=node)
        return (levels - self.levels)[self.batch :], (drifts - self.drifts)[self.batch :]


def simulated_afresh(
    model: Model, fit: Estimate, effective_size: int, seed: int, node: int
) -> Means:
    """Simulate the smaller model itself: fixed numbers of ties change when a node goes."""
    rng = stream(seed, 3, node)
    here = moments_at(model.without(node), fit.theta, rng, effective_size, fit.interval)
    levels = new_chain(model, rng).each_node(fit.theta, np.array([node, -1]), 1, hide=False).levels
    # An error in the estimate moves the expected statistics, but not the observed ones.
    noise = here.score_covariance + fit.information @ fit.noise @ fit.information
    return Means(levels[0] - levels[1] - here.score, noise[None])
