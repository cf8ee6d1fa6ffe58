"""Change statistics, and the two samplers built on them."""

from typing import NamedTuple

import numpy as np

from netkit.core.arrays import Floats, Ints, Mask
from netkit.core.draws import State, below, uniform
from netkit.core.jit import inner, kernel
from netkit.ergm import statistic as shapes
from netkit.ergm.graph import (
    HEAD,
    LENGTH,
    NEIGHBOUR,
    OCCUPANT,
    PARTNERS,
    START,
    TAIL,
    Graph,
    Surroundings,
    mark,
    span,
    survey,
    toggle,
)


class Tables(NamedTuple):
    """The model's statistics as arrays, a column of `values` each.

    For a COVARIATE, `values` holds where each node's entries start in `columns` and `weights`.
    `impossible` is the sorted keys of the pairs that may never be tied.
    """

    shapes: Ints
    values: Floats
    powers: Floats
    columns: Ints
    weights: Floats
    impossible: Ints


class Mixture(NamedTuple):
    """The chance of each proposal: drop a tie, close or open a triangle, return a tie, any pair."""

    drop: float
    triangle: float
    reverse: float
    pair: float


@inner
def _find(keys: Ints, low: int, high: int, key: int) -> int:
    while low < high:
        middle = (low + high) // 2
        if keys[middle] == key:
            return middle
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return -1


@inner
def _is_impossible(graph: Graph, tables: Tables, i: int, j: int) -> bool:
    key = i * graph.n + j if graph.inward or i < j else j * graph.n + i
    return _find(tables.impossible, 0, len(tables.impossible), key) >= 0


@inner
def _two_path_change(
    graph: Graph, values: Floats, column: int, i: int, j: int, tied: int, backwards: int
) -> float:
    """Sum the change over the pairs i → j → k or, with the lists reversed, k → j → i."""
    forwards, total = graph.inward - backwards, 0.0
    base = mark(graph, i + backwards)
    for entry in span(graph, j + backwards):
        k = graph.entries[entry, NEIGHBOUR]
        if k != i:
            paths = -tied
            for other in span(graph, k + forwards):
                paths += graph.marks[graph.entries[other, NEIGHBOUR]] >= base
            total += values[paths + 1, column] - values[paths, column]
    return total


@inner
def _change(
    graph: Graph, tables: Tables, i: int, j: int, around: Surroundings, change: Floats
) -> None:
    """Write each statistic's value with the tie from i to j, less its value without."""
    values, lists, tied = tables.values, graph.lists, int(around.tie >= 0)
    of_i, of_j = values[i], values[j]
    sent, received = lists[i, LENGTH] - tied, lists[j + graph.inward, LENGTH] - tied
    for s in range(len(change)):
        shape = tables.shapes[s]
        if shape == shapes.BOTH_ENDS:
            value = of_i[s] + of_j[s]
        elif shape == shapes.MATCH:
            value = 1.0 * ((of_i[s] == of_j[s]) & (of_i[s] >= 0))
        elif shape == shapes.TIE_PARTNERS:
            value = values[around.partners, s]
            for place in range(around.n_affected):
                partners = np.uint32(graph.ties[np.uint32(graph.affected[place]), PARTNERS] - tied)
                value += values[partners + 1, s] - values[partners, s]
        elif shape == shapes.DEGREE:
            first, second = sent, received
            if graph.inward:
                first, second = sent + lists[i + graph.inward, LENGTH], received + lists[j, LENGTH]
            value = values[first + 1, s] - values[first, s]
            value += values[second + 1, s] - values[second, s]
        elif shape == shapes.OUT_DEGREE:
            value = values[sent + 1, s] - values[sent, s]
        elif shape == shapes.IN_DEGREE:
            value = values[received + 1, s] - values[received, s]
        elif shape == shapes.MUTUAL:
            value = 1.0 * around.returned
        elif shape == shapes.SENDER:
            value = of_i[s]
        elif shape == shapes.RECEIVER:
            value = of_j[s]
        elif shape == shapes.DISTANCE:
            value = abs(of_i[s] - of_j[s])
            if tables.powers[s] != 1:
                value **= tables.powers[s]
        elif shape == shapes.COVARIATE:
            entry = _find(tables.columns, int(of_i[s]), int(values[i + 1, s]), j)
            value = tables.weights[entry] if entry >= 0 else 0.0
        else:
            value = _two_path_change(graph, values, s, i, j, tied, 0)
            value += _two_path_change(graph, values, s, j, i, tied, graph.inward)
        change[s] = value


@inner
def _log_odds(theta: Floats, change: Floats) -> float:
    total = 0.0
    for s in range(len(theta)):
        total += theta[s] * change[s]
    return total


@inner
def _apply(
    graph: Graph, i: int, j: int, around: Surroundings, change: Floats, current: Floats
) -> bool:
    """Toggle a tie and update the statistics; False if the graph is full."""
    if around.tie < 0 and graph.size[0] == len(graph.ties):
        return False
    toggle(graph, i, j, around)
    for s in range(len(current)):
        current[s] += change[s] if around.tie < 0 else -change[s]
    return True


@inner
def _propose(graph: Graph, mixture: Mixture, state: State) -> tuple[int, int]:
    """Pick a pair to toggle; (i, i) proposes nothing."""
    kind = uniform(state)
    if kind < mixture.pair:
        i, j = below(state, graph.n), below(state, graph.n - 1)
        return i, j + (j >= i)
    if graph.size[0] == 0:
        return 0, 0
    end = below(state, 2 * graph.size[0])
    tie = graph.ties[end // 2, OCCUPANT]
    i, j = int(graph.ties[tie, TAIL]), int(graph.ties[tie, HEAD])
    kind -= mixture.pair
    if kind < mixture.drop:
        return i, j
    if kind >= mixture.drop + mixture.triangle:
        return j, i
    if graph.inward == 0 and end % 2:
        i, j = j, i
    start, choices = graph.lists[j, START], graph.lists[j, LENGTH] - (graph.inward == 0)
    if choices == 0:
        return 0, 0
    k = int(graph.entries[start + below(state, choices), NEIGHBOUR])
    if k == i and graph.inward == 0:  # the last neighbour stands in for the way back
        k = int(graph.entries[start + choices, NEIGHBOUR])
    return i, k


@kernel(_nrt=False)
def metropolis(
    graph: Graph,
    tables: Tables,
    theta: Floats,
    mixture: Mixture,
    state: State,
    current: Floats,
    change: Floats,
    interval: int,
    draws: Floats,
) -> bool:
    """Fill `draws` with the statistics after every `interval` proposals; False on overflow."""
    any_pair = mixture.pair * (1 if graph.inward else 2) / (graph.n * (graph.n - 1.0))
    for row in range(len(draws)):
        for _ in range(interval):
            i, j = _propose(graph, mixture, state)
            if i == j or (len(tables.impossible) and _is_impossible(graph, tables, i, j)):
                continue
            around = survey(graph, i, j)
            _change(graph, tables, i, j, around, change)
            # Every kind of proposal that could have picked this pair counts, in both directions.
            others = graph.size[0] - (around.tie >= 0)
            by_ties = mixture.triangle * around.reach + mixture.reverse * around.returned
            to_add = any_pair + by_ties / max(others, 1)
            to_drop = any_pair + (by_ties + mixture.drop) / (others + 1)
            odds = np.exp(np.float32(_log_odds(theta, change)))  # twice as quick, to 7 digits
            stay, move = (to_add, odds * to_drop) if around.tie < 0 else (odds * to_drop, to_add)
            if uniform(state) * stay < move and not _apply(graph, i, j, around, change, current):
                return False
        for s in range(len(current)):
            draws[row, s] = current[s]
    return True


@kernel(_nrt=False)
def gibbs(
    graph: Graph,
    tables: Tables,
    theta: Floats,
    pairs: Ints,
    forced: Ints,
    state: State,
    current: Floats,
    change: Floats,
    draws: Floats,
) -> bool:
    """Redraw `pairs` given all else, once per row of `draws`; False on overflow.

    If `forced` is not empty, it gives each pair's new state in place of a draw.
    """
    for row in range(len(draws)):
        for pair in range(len(pairs)):
            i, j = pairs[pair, 0], pairs[pair, 1]
            around = survey(graph, i, j)
            if len(forced) and forced[pair] == (around.tie >= 0):
                continue
            _change(graph, tables, i, j, around, change)
            if not len(forced):
                tied = uniform(state) * (1 + np.exp(-_log_odds(theta, change))) < 1
                if tied == (around.tie >= 0):
                    continue
            if not _apply(graph, i, j, around, change, current):
                return False
        for s in range(len(current)):
            draws[row, s] = current[s]
    return True


@kernel(_nrt=False)
def changes(graph: Graph, tables: Tables, pairs: Ints, rows: Floats, tied: Mask) -> None:
    """Fill in each pair's change statistics, and whether it is tied."""
    for pair in range(len(pairs)):
        i, j = pairs[pair, 0], pairs[pair, 1]
        around = survey(graph, i, j)
        _change(graph, tables, i, j, around, rows[pair])
        tied[pair] = around.tie >= 0
