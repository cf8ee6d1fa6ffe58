"""A graph that kernels can change one tie at a time, in memory proportional to its ties."""

from typing import NamedTuple

import numpy as np

from netkit.core.base.arrays import Ints
from netkit.core.compute.jit import inner

# Columns of Graph.lists, Graph.entries and Graph.ties.
START, LENGTH, ROOM = range(3)
NEIGHBOUR, TIE = range(2)
TAIL, HEAD, PARTNERS, PLACE, OCCUPANT = range(5)


class Graph(NamedTuple):
    """Neighbour lists in one pool, and a table of ties.

    List v holds v's out-neighbours and list v + `inward` its in-neighbours; `inward` is 0 in
    an undirected graph. The first `size[0]` entries of the OCCUPANT column are the ties in use,
    and PLACE says where each one is in it. `size[1]` and the last four arrays are scratch.
    `paths` counts each pair's two-paths, unless it is empty.
    """

    n: int
    inward: int
    size: Ints
    lists: Ints
    entries: Ints
    ties: Ints
    paths: Ints
    near: Ints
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


def empty_graph(n: int, directed: bool, most_ties: int, *, with_paths: bool) -> Graph:
    """Make room for up to `most_ties` ties."""
    lists = np.zeros((2 * n if directed else n, 3), np.int32)
    ties = np.zeros((most_ties, 5), np.int32)
    ties[:, PLACE] = ties[:, OCCUPANT] = np.arange(most_ties)
    entries = np.empty((4 * most_ties + 16 * len(lists), 2), np.int32)
    paths = np.zeros((n, n) if with_paths else (0, 0), np.int16)
    scratch = [np.zeros(length, np.int64) for length in (n, n, n, 2 * n)]
    size = np.zeros(2, np.int64)
    return Graph(n, n if directed else 0, size, lists, entries, ties, paths, *scratch)


@inner
def _copy_rows(target: Ints, source: Ints, n_rows: int) -> None:
    for cell in range(n_rows * source.shape[1]):
        target.flat[cell] = source.flat[cell]


@inner
def copy_graph(target: Graph, source: Graph) -> None:
    """Give `target`, which has the same room, the ties of `source`."""
    target.size[0] = source.size[0]
    _copy_rows(target.lists, source.lists, len(source.lists))
    _copy_rows(target.entries, source.entries, source.lists[-1, START] + source.lists[-1, ROOM])
    _copy_rows(target.ties, source.ties, len(source.ties))
    _copy_rows(target.paths, source.paths, len(source.paths))


@inner
def span(graph: Graph, which: int) -> range:
    """Return where one list's entries are."""
    start = graph.lists[np.uint32(which), START]
    return range(start, start + graph.lists[np.uint32(which), LENGTH])


@inner
def has_tie(graph: Graph, i: int, j: int) -> bool:
    """Say whether there is a tie from i to j."""
    found = False
    for entry in span(graph, i):
        found |= graph.entries[np.uint32(entry), NEIGHBOUR] == j
    return found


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
def _count_paths(graph: Graph, i: int, j: int, step: int) -> None:
    """Add `step` to the two-paths i → j → k and k → i → j."""
    for side in range(2):
        end, middle = (j, i + graph.inward) if side else (i, j)
        for entry in span(graph, middle):
            k = int(graph.entries[np.uint32(entry), NEIGHBOUR])
            if side == 0 or graph.inward == 0:
                graph.paths[np.uint32(end), np.uint32(k)] += step
            if side == 1 or graph.inward == 0:
                graph.paths[np.uint32(k), np.uint32(end)] += step


@inner
def toggle(graph: Graph, i: int, j: int, around: Surroundings) -> None:
    """Add or remove the tie that was just surveyed. There must be room for one more."""
    ties, lists, back = graph.ties, graph.lists, j + graph.inward
    for place in range(around.n_affected):
        ties[graph.affected[place], PARTNERS] += 1 if around.tie < 0 else -1
    if len(graph.paths):  # the diagonal is never read, so it may count anything
        _count_paths(graph, i, j, 1 if around.tie < 0 else -1)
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
