"""Change statistics: what one tie adds to each statistic, given all the others."""

from typing import NamedTuple

import numpy as np

from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.jit import inner
from netkit.ergm.mcmc.graph import (
    LENGTH,
    NEIGHBOUR,
    PARTNERS,
    Graph,
    Surroundings,
    has_tie,
    mark,
    span,
)
from netkit.ergm.terms import statistic as shapes

# Columns of Tables.parts.
COLUMN, SHAPE, KIND = range(3)


class Tables(NamedTuple):
    """The model's statistics as arrays.

    Statistic s has `shapes[s]`, `kinds[s]`, `powers[s]` and column s of `by_node`; for a
    COVARIATE that column holds where each node's entries start in `columns` and `weights`.
    `by_profile`, unless empty, has those sums' values ready for each two of the `profiles`.
    What depends on other ties is in `parts`, with a row of `by_count` each. `recounts` is
    None unless a part needs shared partners that the graph does not keep: numba then compiles
    nothing for them.
    """

    shapes: Ints
    kinds: Ints
    powers: Floats
    by_node: Floats
    columns: Ints
    weights: Floats
    profiles: Ints
    by_profile: Floats
    parts: Ints
    by_count: Floats
    recounts: bool | None


@inner
def find(keys: Ints, low: int, high: int, key: int) -> int:
    """Return the place of `key` among sorted keys, or -1."""
    while low < high:
        middle = (low + high) // 2
        if keys[middle] == key:
            return middle
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return -1


@inner
def _difference(gap: float, kind: int, power: float) -> float:
    if kind == shapes.EQUAL_TO:
        return 1.0 * (abs(abs(gap) - power) < 1e-9)
    if kind == shapes.ABSOLUTE:
        gap = abs(gap)
    elif (kind == shapes.POSITIVE and gap < 0) or (kind == shapes.NEGATIVE and gap > 0):
        return 0.0
    if power == 1:
        return gap
    return gap**power if power else np.sign(gap)


@inner
def _pair_value(tables: Tables, s: int, i: int, j: int, directed: bool) -> float:
    shape, of_i, of_j = tables.shapes[s], tables.by_node[i, s], tables.by_node[j, s]
    if shape == shapes.BOTH_ENDS:
        return of_i + of_j
    if shape == shapes.MATCH:
        return 1.0 * ((of_i == of_j) & (of_i >= 0))
    if shape == shapes.DIFFERENCE:
        return _difference(of_i - of_j, tables.kinds[s], tables.powers[s])
    if shape == shapes.SENDER:
        return of_i
    if shape == shapes.RECEIVER:
        return of_j
    if shape == shapes.MIX:
        a, b = int(of_i), int(of_j)
        return 1.0 * ((a & b >> 1) | (0 if directed else b & a >> 1))
    if shape == shapes.COVARIATE:
        entry = find(tables.columns, int(of_i), int(tables.by_node[i + 1, s]), j)
        return tables.weights[entry] if entry >= 0 else 0.0
    return 0.0


@inner
def _marked_partners(graph: Graph, a: int, b: int, side: int, base: int, mutual: bool) -> int:
    """Count the nodes in one of b's lists that are marked as in one of a's."""
    found = 0
    for entry in span(graph, b + side):
        k = graph.entries[entry, NEIGHBOUR]
        if graph.marks[k] >= base:
            found += not mutual or (has_tie(graph, k, a) and has_tie(graph, k, b))
    return found


@inner
def _partner_change(
    recounts: bool | None, graph: Graph, table: Floats, kind: int, of_ties: bool, i: int, j: int,
    around: Surroundings,
) -> float:  # fmt: skip
    """Count afresh the partners of each pair (a, b) to which the tie is a leg through some k."""
    if recounts is None:
        return 0.0
    mutual, total = kind == shapes.RTP, 0.0
    first_in = kind in (shapes.ITP, shapes.ISP)
    second_in = kind in (shapes.OTP, shapes.ISP)
    if of_ties:
        base = mark(graph, i + first_in * graph.inward)
        total = table[_marked_partners(graph, i, j, second_in * graph.inward, base, mutual)]
    for leg in range(4 * around.returned if mutual else 2):
        own_in, other_in = (second_in, first_in) if leg % 2 else (first_in, second_in)
        a, k = (j, i) if own_in or leg >= 2 else (i, j)
        base, other = mark(graph, a + own_in * graph.inward), other_in * graph.inward
        for entry in span(graph, k + graph.inward - other):
            b = int(graph.entries[entry, NEIGHBOUR])
            tail, head = (b, a) if leg % 2 else (a, b)
            if b == a or (mutual and not has_tie(graph, k, b)):
                continue
            if not of_ties or has_tie(graph, tail, head):
                without = _marked_partners(graph, a, b, other, base, mutual) - (around.tie >= 0)
                total += table[without + 1] - table[without]
    return total


@inner
def _two_path_change(graph: Graph, table: Floats, i: int, j: int, tied: int) -> float:
    """Do the same for all pairs' two-paths, from the counts that the graph keeps."""
    total = 0.0
    for entry in span(graph, j):
        k = np.uint32(graph.entries[np.uint32(entry), NEIGHBOUR])
        if k != i:
            without = np.uint32(graph.paths[np.uint32(i), k] - tied)
            total += table[without + 1] - table[without]
    for entry in span(graph, i + graph.inward):
        k = np.uint32(graph.entries[np.uint32(entry), NEIGHBOUR])
        if k != j:
            without = np.uint32(graph.paths[k, np.uint32(j)] - tied)
            total += table[without + 1] - table[without]
    return total


@inner
def fill_change(
    graph: Graph, tables: Tables, i: int, j: int, around: Surroundings, change: Floats
) -> None:
    """Write each statistic's value with the tie from i to j, less its value without."""
    if len(tables.by_profile):
        a, b = np.uint32(tables.profiles[np.uint32(i)]), np.uint32(tables.profiles[np.uint32(j)])
        for s in range(len(change)):
            change[s] = tables.by_profile[a, b, s]
    else:
        for s in range(len(change)):
            change[s] = _pair_value(tables, s, i, j, graph.inward > 0)
    lists, tied = graph.lists, int(around.tie >= 0)
    for part in range(len(tables.parts)):
        column, shape = np.uint32(tables.parts[part, COLUMN]), tables.parts[part, SHAPE]
        table, kind = tables.by_count[part], tables.parts[part, KIND]
        if shape == shapes.TIE_PARTNERS and kind == shapes.OTP:
            value = table[np.uint32(around.partners)]
            for place in range(around.n_affected):
                without = np.uint32(graph.ties[np.uint32(graph.affected[place]), PARTNERS] - tied)
                value += table[without + 1] - table[without]
        elif shape >= shapes.MUTUAL:
            factor = around.returned if shape == shapes.MUTUAL else 1 - 2 * around.returned
            value = (factor - 1) * change[column]
        elif shape < shapes.TIE_PARTNERS:
            value = 0.0
            both_ways = graph.inward > 0 and shape == shapes.DEGREE
            if shape != shapes.IN_DEGREE:
                sent = lists[i, LENGTH] - tied + both_ways * lists[i + graph.inward, LENGTH]
                value += table[sent + 1] - table[sent]
            if shape != shapes.OUT_DEGREE:
                received = lists[j + graph.inward, LENGTH] - tied + both_ways * lists[j, LENGTH]
                value += table[received + 1] - table[received]
        elif shape == shapes.PAIR_PARTNERS and kind == shapes.OTP and len(graph.paths):
            value = _two_path_change(graph, table, i, j, tied)
        else:
            of_ties = shape == shapes.TIE_PARTNERS
            value = _partner_change(tables.recounts, graph, table, kind, of_ties, i, j, around)
        change[column] += value
