"""What is counted of each node's ties: its degrees, and what kind of ties they are.

Every count is a number out of some number of chances: ties out of possible pairs, or ties across
groups out of all the node's ties. Unobserved pairs are left out, also in simulated networks.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from netkit.core.base.arrays import Floats, Ints
from netkit.core.stats.formula import spelt
from netkit.ergm.model.model import Model
from netkit.ergm.model.specification import Specification
from netkit.ergm.terms import statistic as shapes
from netkit.ergm.terms.statistic import Statistic
from netkit.ergm.terms.variables import Variables

DEGREE, RETURNED, UNLIKE, COVARIATE = "degree", "returned", "unlike", "covariate"
SENDER, RECEIVER = 0, 1


@dataclass(frozen=True)
class Count:
    """One count, which a tie adds to at the given `ends`.

    `value` says what each tie adds, from 0 to 1, if that depends on its two nodes. If it is an
    amount, `scale` has the amounts at 0 and at 1. `term` is the model's term for that value.
    """

    name: str
    kind: str
    ends: tuple[int, ...] = (SENDER, RECEIVER)
    value: Callable[[Ints, Ints], Floats] | None = None
    scale: tuple[float, float] | None = None
    term: str | None = None


def counts_for(specification: Specification) -> list[Count]:
    """List the degrees, and a count for each attribute or covariate by which the model compares."""
    model = specification.model
    if model.directed:
        counts = [
            Count("outgoing ties", DEGREE, (SENDER,)),
            Count("incoming ties", DEGREE, (RECEIVER,)),
            Count("returned ties", RETURNED, (SENDER,)),
        ]
        if model.constraints.fixed in ("odegrees", "idegrees"):
            del counts[SENDER if model.constraints.fixed == "odegrees" else RECEIVER]
    else:
        counts = [Count("ties", DEGREE)]
    data = Variables(specification.network, specification.covariates)
    for text, statistics in specification.statistics_by_term():
        if statistics[0].compares is not None:
            counts.append(_of_attribute(statistics[0], text, data))
    return list({count.name: count for count in counts}.values())


def _of_attribute(statistic: Statistic, text: str, data: Variables) -> Count:
    name = statistic.compares
    if statistic.covariate is not None:
        least, most = min(statistic.covariate.min(), 0), max(statistic.covariate.max(), 0)
        value = partial(_scaled, statistic, data.directed, least, most)
        term = None if statistic.is_offset else text
        return Count(f"mean {name}", COVARIATE, value=value, scale=(least, most), term=term)
    if statistic.shape == shapes.DIFFERENCE:
        values = data.numbers(name)
        return Count(
            f"mean difference in {name}", UNLIKE, value=partial(_gaps, values),
            scale=(0, float(np.ptp(values))), term=f"absdiff({spelt(name)})",
        )  # fmt: skip
    levels = data.levels(name, None)
    value, term = partial(_differ, levels.codes), f"nodematch({spelt(name)})"
    return Count(f"ties to another {levels.words}", UNLIKE, value=value, term=term)


def _scaled(
    statistic: Statistic, directed: bool, least: float, most: float, i: Ints, j: Ints
) -> Floats:
    return (statistic.of_pairs(i, j, directed) - least) / (most - least or 1)


def _gaps(values: Floats, i: Ints, j: Ints) -> Floats:
    return np.abs(values[i] - values[j]) / (np.ptp(values) or 1)


def _differ(codes: Ints, i: Ints, j: Ints) -> Floats:
    return 1.0 * (codes[i] != codes[j])


def tallies(model: Model, counts: list[Count], graphs: Sequence[Ints]) -> Floats:
    """Count in lists of ties, and return graph × count × (number, chances) × node."""
    n, ties = model.n, np.vstack(graphs)
    graph = np.repeat(np.arange(len(graphs)), [len(each) for each in graphs])
    unobserved = model.keys(model.unobserved)
    is_seen = ~np.isin(model.keys(ties), unobserved)
    ties, graph = ties[is_seen], graph[is_seen]
    closed = model.degrees(np.vstack([model.unobserved, model.impossible]))

    def by_node(count: Count, values: Floats | None) -> Floats:
        sums = (np.bincount(graph * n + ties[:, e], values, len(graphs) * n) for e in count.ends)
        return np.reshape(sum(sums), (len(graphs), n))

    table = np.empty((len(graphs), len(counts), 2, n), np.float32)
    for place, count in enumerate(counts):
        if count.kind == DEGREE:
            number = by_node(count, None)
            chances: Floats = 1.0 * (model.n_peers - closed[count.ends[0]])
        elif count.kind == RETURNED:
            back, first_key = model.keys(ties[:, ::-1]), graph * n * n
            is_returned = np.isin(first_key + back, first_key + model.keys(ties))
            number = by_node(count, 1.0 * is_returned)
            chances = by_node(count, 1.0 * ~np.isin(back, unobserved))
        else:
            assert count.value is not None
            number, chances = by_node(count, count.value(*ties.T)), by_node(count, None)
        table[:, place, 0], table[:, place, 1] = number, chances
    return table
