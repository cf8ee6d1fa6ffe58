"""A graph that kernels can change one tie at a time, in memory proportional to its ties."""

from typing import NamedTuple

import numpy as np

from netkit.core.arrays import Ints
from netkit.core.jit import inner

# Columns of Graph.lists, Graph.entries and Graph.ties.
START, LENGTH, ROOM = range(3)
NEIGHBOUR, TIE = range(2)
TAIL, HEAD, PARTNERS, PLACE, OCCUPANT = range(5)


class Graph(NamedTuple):
    """Neighbour lists in one pool, and a table of ties.

    List v holds v's out-neighbours and list v + `inward` its in-neighbours; `inward` is 0 in
    an undirected graph. The first `size[0]` entries of the OCCUPANT column are the ties in use,
    and PLACE says where each one is in it. `size[1]` and the last three arrays are scratch.
    """

    n: int
    inward: int
    size: Ints
    lists: Ints
    entries: Ints
    ties: Ints
    marks: Ints
    shared: Ints
    affected: Ints


class Surroundings(NamedTuple):
    """What a pair's neighbours mean for it; `tie` is -1 if it is not tied.

    `Graph.affected` starts with the `n_affected` ties for which the pair makes a shared partner.
    `reach` is the chance that a two-step walk proposes the pair, times the number of ties.
    """

    tie: int
    returned: bool
    partners: int
    n_affected: int
    reach: float


def empty_graph(n: int, directed: bool, most_ties: int) -> Graph:
    """Make room for up to `most_ties` ties."""
    lists = np.zeros((2 * n if directed else n, 3), np.int32)
    ties = np.zeros((most_ties, 5), np.int32)
    ties[:, PLACE] = ties[:, OCCUPANT] = np.arange(most_ties)
    entries = np.empty((4 * most_ties + 16 * len(lists), 2), np.int32)
    scratch = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(2 * n, np.int64)
    return Graph(n, n if directed else 0, np.zeros(2, np.int64), lists, entries, ties, *scratch)


@inner
def span(graph: Graph, which: int) -> range:
    """Return where one list's entries are."""
    start = graph.lists[np.uint32(which), START]
    return range(start, start + graph.lists[np.uint32(which), LENGTH])


@inner
def mark(graph: Graph, which: int) -> int:
    """Mark each neighbour in a list with its tie's number plus a base, which is returned.

    The base rises past all earlier marks, so they never need erasing.
    """
    graph.size[1] += len(graph.ties)
    base = graph.size[1]
    for entry in span(graph, which):
        at = np.uint32(entry)
        graph.marks[np.uint32(graph.entries[at, NEIGHBOUR])] = base + graph.entries[at, TIE]
    return base


@inner
def survey(graph: Graph, i: int, j: int) -> Surroundings:
    """Look around the pair from i to j."""
    entries, marks, affected = graph.entries, graph.marks, graph.affected
    base = mark(graph, i)
    tie = max(marks[j] - base, -1)
    # Entries are written first and kept only on a hit: a branch here is mispredicted too often.
    found, returned = 0, False
    for entry in span(graph, j + graph.inward):
        at, slot = np.uint32(entry), np.uint32(found)
        k = np.uint32(entries[at, NEIGHBOUR])
        graph.shared[slot], affected[2 * slot] = k, marks[k] - base
        affected[2 * slot + 1] = entries[at, TIE]
        found += marks[k] >= base
    partners, reach = found, 0.0
    for place in range(partners):
        reach += 1 / (graph.lists[np.uint32(graph.shared[place]), LENGTH] - (graph.inward == 0))
    if graph.inward == 0:
        return Surroundings(tie, returned, partners, 2 * partners, reach)
    found = 0
    for entry in span(graph, j):  # i → j → k backs the tie i → k
        head = entries[np.uint32(entry), NEIGHBOUR]
        returned |= head == i
        affected[np.uint32(found)] = marks[np.uint32(head)] - base
        found += marks[np.uint32(head)] >= base
    base = mark(graph, i + graph.inward)
    for entry in span(graph, j + graph.inward):  # k → i → j backs the tie k → j
        affected[np.uint32(found)] = entries[np.uint32(entry), TIE]
        found += marks[np.uint32(entries[np.uint32(entry), NEIGHBOUR])] >= base
    return Surroundings(tie, returned, partners, found, reach)


@inner
def _append(graph: Graph, which: int, neighbour: int, tie: int) -> None:
    entry = graph.lists[which, START] + graph.lists[which, LENGTH]
    graph.entries[entry, NEIGHBOUR], graph.entries[entry, TIE] = neighbour, tie
    graph.lists[which, LENGTH] += 1


@inner
def _remove(graph: Graph, which: int, tie: int) -> None:
    entries, entry = graph.entries, graph.lists[which, START]
    graph.lists[which, LENGTH] -= 1
    last = entry + graph.lists[which, LENGTH]
    while entries[entry, TIE] != tie:
        entry += 1
    entries[entry, NEIGHBOUR], entries[entry, TIE] = entries[last, NEIGHBOUR], entries[last, TIE]


@inner
def repack(graph: Graph) -> None:
    """Give each list twice the room that its LENGTH needs, and fill it from the table of ties."""
    start = 0
    for which in range(len(graph.lists)):
        room = 2 * graph.lists[which, LENGTH] + 16
        graph.lists[which, START], graph.lists[which, LENGTH], graph.lists[which, ROOM] = (
            start,
            0,
            room,
        )
        start += room
    for place in range(graph.size[0]):
        tie = graph.ties[place, OCCUPANT]
        tail, head = graph.ties[tie, TAIL], graph.ties[tie, HEAD]
        _append(graph, tail, head, tie)
        _append(graph, head + graph.inward, tail, tie)


@inner
def toggle(graph: Graph, i: int, j: int, around: Surroundings) -> None:
    """Add or remove the tie that was just surveyed. There must be room for one more."""
    ties, lists, back = graph.ties, graph.lists, j + graph.inward
    for place in range(around.n_affected):
        ties[graph.affected[place], PARTNERS] += 1 if around.tie < 0 else -1
    if around.tie < 0:
        if lists[i, LENGTH] == lists[i, ROOM] or lists[back, LENGTH] == lists[back, ROOM]:
            repack(graph)
        tie = ties[graph.size[0], OCCUPANT]
        ties[tie, TAIL], ties[tie, HEAD], ties[tie, PARTNERS] = i, j, around.partners
        _append(graph, i, j, tie)
        _append(graph, back, i, tie)
        graph.size[0] += 1
    else:
        _remove(graph, i, around.tie)
        _remove(graph, back, around.tie)
        graph.size[0] -= 1
        place, last = ties[around.tie, PLACE], graph.size[0]
        moved = ties[last, OCCUPANT]
        ties[place, OCCUPANT], ties[moved, PLACE] = moved, place
        ties[last, OCCUPANT], ties[around.tie, PLACE] = around.tie, last
