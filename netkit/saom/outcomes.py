"""Measure simulated outcomes in ways that the fit did not aim at."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from netkit.core.actors.terms import FIRST_BEHAVIOUR
from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.parallel import parallel_map
from netkit.core.stats.resampling import stream
from netkit.saom.estimation.sampling import Piece, Sampler, batches_of
from netkit.saom.model.model import Task
from netkit.saom.model.variables import MOST_STEPS

if TYPE_CHECKING:
    from netkit.saom.estimation.kernels import Graph

# Turns a part's later ties and levels into counts, which add up over the parts. The graph has only
# the pairs that were compared; `Observed.is_compared` says which levels to use.
Measure = Callable[[Task, "Graph", Ints], Floats]

LARGEST_DEGREE, LONGEST_DISTANCE, N_LEVELS = 100, 6, MOST_STEPS + 1
TRIADS = (
    "003", "012", "102", "021D", "021U", "021C", "111D", "111U",
    "030T", "030C", "201", "120D", "120U", "120C", "210", "300",
)  # fmt: skip


def observed_counts(tasks: Sequence[Task], measure: Measure) -> Floats:
    """Measure the later wave of every period."""
    from netkit.saom.estimation.kernels import add_ties, new_graph

    counts = []
    for task in tasks:
        graph, later = new_graph(task.observed.rules), task.part.later
        add_ties(graph, later[task.part.compared[*later.T]])
        counts.append(measure(task, graph, task.later_levels))
    return np.sum(counts, axis=0)


def simulated_counts(sampler: Sampler, theta: Floats, n: int, measure: Measure) -> Floats:
    """Measure `n` simulations of every period from its observed start, with a row for each."""
    batches = list(batches_of(sampler.model, theta, n))
    calls = [
        ([piece for _, piece in batch], measure, key)
        for batch, key in zip(batches, sampler.new_keys(), strict=False)
    ]
    outcomes = parallel_map(_measured, calls, n_jobs=sampler.n_jobs, bar=sampler.bar)
    totals, done = np.zeros((n, outcomes[0][0].shape[1])), 0
    for rows in (rows for outcome in outcomes for rows in outcome):  # each task's runs in turn
        totals[done : done + len(rows)] += rows
        done = (done + len(rows)) % n
    return totals


def _measured(pieces: Sequence[Piece], measure: Measure, key: tuple[int, ...]) -> list[Floats]:
    from netkit.core.actors.turns import Simulator
    from netkit.saom.estimation.kernels import keep_compared, new_graph

    rng, measured = stream(*key), []
    for task, rates, effects, n_runs in pieces:
        simulator, graph = Simulator(task.rules, effects, rates), new_graph(task.observed.rules)
        rows = []
        for _ in range(n_runs):
            actors = simulator.run(task.part.start, task.levels, rng)
            keep_compared(task.observed.pairs, actors.neighbours, actors.states, graph)
            rows.append(measure(task, graph, actors.states[FIRST_BEHAVIOUR:][: len(task.levels)]))
        measured.append(np.array(rows, np.float32))
    return measured


def distributions(task: Task, graph: "Graph", levels: Ints) -> Floats:
    """Count out-degrees, in-degrees, triads, distances and each behaviour's levels, in a row."""
    from netkit.saom.outcome_kernels import count_distances, count_triads

    compared = task.part.compared
    degrees = [
        np.bincount(own[is_seen].clip(max=LARGEST_DEGREE), minlength=LARGEST_DEGREE + 1)
        for own, is_seen in zip(graph.states, (compared.any(1), compared.any(0)), strict=False)
    ]
    triads = np.bincount(_triad_of_code(), count_triads(graph), len(TRIADS))
    by_level = [
        np.bincount(own[is_compared], minlength=N_LEVELS)
        for own, is_compared in zip(levels, task.observed.is_compared, strict=True)
    ]
    return np.concatenate([*degrees, triads, count_distances(graph, LONGEST_DISTANCE), *by_level])


def moments_of_ties(behaviour: int, task: Task, graph: "Graph", levels: Ints) -> Floats:
    """Sum the products of 1, the sender's level and the receiver's level over the ties."""
    from netkit.core.actors.state import ties_of

    ties = ties_of(graph)
    ties = ties[task.observed.is_compared[behaviour][ties].all(axis=1)]
    columns = np.column_stack([np.ones(len(ties)), levels[behaviour][ties]])
    return (columns.T @ columns).ravel()


@cache
def _triad_of_code() -> Ints:
    """Give the place in `TRIADS` of each of the 64 codes that `count_triads` uses."""
    import networkx as nx

    arcs, places = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)], []
    for code in range(64):
        triad = nx.empty_graph(3, nx.DiGraph)
        triad.add_edges_from(arc for bit, arc in enumerate(arcs) if code >> bit & 1)
        places.append(TRIADS.index(nx.triad_type(triad)))
    return np.array(places)
