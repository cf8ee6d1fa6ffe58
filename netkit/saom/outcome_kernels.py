"""Count a graph's triads and distances."""

import numpy as np

from netkit.core.actors.terms import RECEIVED, SENT
from netkit.core.base.arrays import Ints
from netkit.core.compute.jit import inner, kernel
from netkit.saom.estimation.kernels import Graph


@kernel
def count_triads(graph: Graph) -> Ints:
    """Count the triples (a, b, c) by a code whose bits are a→b, b→a, a→c, c→a, b→c and c→b.

    Only triples with a tie are visited, each from its first tied pair (Batagelj and Mrvar 2001).
    """
    n = graph.states.shape[1]
    counts, links = np.zeros(64, np.int64), np.zeros((2, n), np.int64)
    around_a, around_b = np.empty(n, np.int64), np.empty(n, np.int64)
    for a in range(n):
        n_around_a = _mark(graph, a, links[0], around_a)
        for b in around_a[:n_around_a]:
            if b < a:
                continue
            n_around_b, pair, n_apart = _mark(graph, b, links[1], around_b), links[0, b], n - 2
            for c in around_a[:n_around_a]:
                n_apart -= c != b
                counts[pair + 4 * links[0, c] + 16 * links[1, c]] += c > b
            for c in around_b[:n_around_b]:
                if c != a and links[0, c] == 0:
                    n_apart -= 1
                    counts[pair + 16 * links[1, c]] += c > a
                links[1, c] = 0
            counts[pair] += n_apart
        for b in around_a[:n_around_a]:
            links[0, b] = 0
    counts[0] = n * (n - 1) * (n - 2) // 6 - counts.sum()
    return counts


@inner
def _mark(graph: Graph, person: int, links: Ints, listed: Ints) -> int:
    """List those tied to `person` once each, and add 1 for a tie sent and 2 for one received."""
    n_listed = 0
    for way in (SENT, RECEIVED):
        for place in range(graph.states[way, person]):
            other = graph.neighbours[way, person, place]
            if links[other] == 0:
                listed[n_listed] = other
                n_listed += 1
            links[other] += 1 if way == SENT else 2
    return n_listed


@kernel
def count_distances(graph: Graph, longest: int) -> Ints:
    """Count the ordered pairs at each distance from 1; the last count includes all further ones."""
    n = graph.states.shape[1]
    counts, queue, reached_from = np.zeros(longest, np.int64), np.empty(n, np.int64), np.full(n, -1)
    for source in range(n):
        queue[0], reached_from[source], first, end = source, source, 0, 1
        for distance in range(longest - 1):
            last = end
            for person in queue[first:last]:
                for place in range(graph.states[SENT, person]):
                    other = graph.neighbours[SENT, person, place]
                    if reached_from[other] != source:
                        queue[end], reached_from[other] = other, source
                        end += 1
            counts[distance] += end - last
            first = last
        counts[-1] += n - end
    return counts
