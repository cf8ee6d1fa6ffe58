"""The two tests of the nodes, each on its own networks simulated from the fit."""

from abc import ABC, abstractmethod
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.stats.resampling import (
    block_sizes,
    monte_carlo_pvalue,
    qvalues,
    standardize_columns,
    stream,
)
from netkit.ergm.estimation.mle import inverse
from netkit.ergm.mcmc import simulation
from netkit.ergm.model.model import Model
from netkit.ergm.outliers.missing_node import Conditional
from netkit.ergm.outliers.node_counts import Count, counts_for, tallies
from netkit.ergm.outliers.refit_measures import squared_lengths
from netkit.ergm.outliers.schedule import Schedule, TaskStage
from netkit.ergm.outliers.unexpected_ties import UnexpectedTies, unexpected_ties
from netkit.ergm.outliers.verdict import Evidence
from netkit.ergm.result import ErgmFit

# Counting is much quicker than measuring influence, so its test starts with this many times as
# many networks, up to the second number.
_TIMES_AS_MANY, _ENOUGH_TO_START = 5, 999
# Further networks are simulated only while the tallies take at most this many numbers (200 MB).
_MOST_CELLS = 50_000_000
# Measuring influence redraws every pair of every network. Further networks are simulated only up
# to this many pairs in all, which take about ten seconds.
_MOST_PAIRS = 1_200_000


class SimulatedTest(ABC):
    """A test whose simulated networks can be doubled."""

    name: ClassVar[str]
    _GRAPHS_PER_BLOCK: ClassVar[int]
    stage: TaskStage
    _most_graphs: int

    @abstractmethod
    def evidence(self, schedule: Schedule) -> Evidence:
        """Test every node on all the networks so far."""

    def doubled(self, schedule: Schedule) -> bool:
        """Ask for as many networks again, unless that would cost too much."""
        done = schedule.results(self.name)
        if 2 * (n_graphs := sum(map(len, done))) > self._most_graphs:
            return False
        schedule.extend(self.name, self._blocks(n_graphs + 1, first=len(done)))
        return True

    def _blocks(self, n_graphs: int, first: int = 0) -> list[tuple[int, int]]:
        return list(enumerate(block_sizes(n_graphs, self._GRAPHS_PER_BLOCK), first))


class TiesTest(SimulatedTest):
    """Whose ties does the model not expect? `outcome` is that of the latest `evidence`."""

    name, _GRAPHS_PER_BLOCK = "ties", 100
    outcome: UnexpectedTies

    def __init__(self, fit: ErgmFit, n_resamples: int, seed: int) -> None:
        model, self._ids = fit._model, fit._specification.ids
        self._counts = counts_for(fit._specification)
        self._observed = tallies(model, self._counts, [model.ties])
        self._most_graphs = _MOST_CELLS // self._observed.size
        n_graphs = max(n_resamples, min(_TIMES_AS_MANY * (n_resamples + 1) - 1, _ENOUGH_TO_START))
        simulate = partial(_tallied, model, fit._estimate.theta, self._counts, fit._spacing, seed)
        self.stage = TaskStage("Simulating each node's ties", simulate, self._blocks(n_graphs))

    def evidence(self, schedule: Schedule) -> Evidence:
        drawn = np.concatenate([self._observed, *schedule.results(self.name)])
        self.outcome = unexpected_ties(self._counts, drawn, self._ids)
        return Evidence(self.outcome.pvalues, self.outcome.n_graphs)


class InfluenceTest(SimulatedTest):
    """Who moves the estimates more than the model allows? This is Koskinen et al.'s test."""

    name, _GRAPHS_PER_BLOCK = "influence", 16

    def __init__(
        self, fit: ErgmFit, conditional: Conditional, measure: str, maximum: str, n_resamples: int,
        seed: int,
    ) -> None:  # fmt: skip
        self._metric, self._measure, self._maximum = fit._estimate.covariance, measure, maximum
        self._most_graphs = _MOST_PAIRS // fit._model.n_pairs
        simulate = partial(_measured, conditional, measure, fit._spacing, seed)
        self.stage = TaskStage("Simulating for p-values", simulate, self._blocks(n_resamples))

    def first_look(
        self, schedule: Schedule, values: pd.Series, centre: Floats | float,
        looks: list[tuple[int, float]],
    ) -> tuple[pd.DataFrame, Floats, Floats]:  # fmt: skip
        """Test the data's `values` at each look, until the p-value is above that look's limit.

        Return the p-values, the simulated measures, and the largest score of the data and of each
        simulation. `centre` is what the simulated vectors are measured from.
        """
        self._values, self._centre = values, centre
        for n_drawn, limit in looks:
            n_blocks = -(-n_drawn // self._GRAPHS_PER_BLOCK)
            pvalues, null, maxima = self._tested(schedule.results(self.name, n_blocks))
            if pvalues["pvalue_max"].min() > limit:
                schedule.stop(self.name)
                break
        return pvalues, null, maxima

    def evidence(self, schedule: Schedule) -> Evidence:
        pvalues, null, _ = self._tested(schedule.results(self.name))
        return Evidence(pvalues["pvalue_max"].to_numpy(), len(null))

    def _tested(self, blocks: list[Floats]) -> tuple[pd.DataFrame, Floats, Floats]:
        drawn, values = np.vstack(blocks) - self._centre, self._values
        if self._measure == "jn":
            null = np.array([jackknife(graph) for graph in drawn])
        else:
            null = squared_lengths(drawn, self._metric)
        scores = np.vstack([values, null])
        scores = standardize_columns(scores) if self._maximum == "standardized" else scores
        maxima, own = scores.max(axis=1), monte_carlo_pvalue(values.to_numpy(), null)
        as_most_extreme = monte_carlo_pvalue(scores[0], maxima[1:, None])
        columns = {"pvalue": own, "qvalue": qvalues(own), "pvalue_max": as_most_extreme}
        return pd.DataFrame(columns, values.index), null, maxima


def jackknife(without: Floats) -> Floats:
    """Return JN: each row's squared Mahalanobis distance from the mean row."""
    centred = without - without.mean(axis=0)
    centred[:, centred.std(axis=0) <= 1e-10 * np.abs(without).max(axis=0)] = 0
    return squared_lengths(centred, inverse(centred.T @ centred / (len(centred) - 1)))


def _tallied(
    model: Model, theta: Floats, counts: list[Count], steps: int, seed: int, block: int, size: int
) -> Floats:
    chains = simulation.graphs(model, theta, stream(seed, 8, block), size, steps)
    return tallies(model, counts, [chain.ties() for chain in chains])


def _measured(
    conditional: Conditional, measure: str, steps: int, seed: int, block: int, size: int
) -> Floats:
    """Return, by simulated graph and node, the vector whose length is the tested measure."""
    model, theta, rows = conditional.model, conditional.fit.theta, []
    # Each node's run copies the graph, so it gets no more room than the fit had.
    for chain in simulation.graphs(model, theta, stream(seed, 5, block), size, steps, most_ties=0):
        rows.append(conditional.of_simulation(chain, hide=measure == "mdmvp"))
        if measure == "acmvp":
            rows[-1] += conditional.level(chain, 4 * conditional.null_sweeps)
    return np.array(rows)
