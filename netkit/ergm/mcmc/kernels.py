"""The samplers: Metropolis for whole graphs, Gibbs for chosen pairs, swaps for fixed numbers."""

from typing import NamedTuple

import numpy as np

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.compute.jit import inner, kernel
from netkit.core.compute.kernel_rng import State, below, uniform
from netkit.ergm.mcmc.change_statistics import Tables, fill_change, find
from netkit.ergm.mcmc.graph import (
    HEAD,
    LENGTH,
    NEIGHBOUR,
    OCCUPANT,
    START,
    TAIL,
    Graph,
    Surroundings,
    copy_graph,
    has_tie,
    span,
    survey,
    toggle,
)

# Columns of Runs.table.
FOCUS, FIRST, STOP, BACKWARDS = range(4)
_TIED = 1 << 40


class Space(NamedTuple):
    """Which ties may be added.

    Node i's group is `peers[first[i]:stop[i]]`, and `impossible` holds pairs' sorted keys.
    """

    most_sent: int
    most_received: int
    peers: Ints
    first: Ints
    stop: Ints
    impossible: Ints


class Mixture(NamedTuple):
    """The chance of each proposal: drop a tie, close or open a triangle, return a tie, any pair.

    Unless `appeal` is empty, a pair is picked in proportion to its entry for the two nodes'
    profiles, which is at most 1 and on average `mean_appeal`.
    """

    drop: float
    triangle: float
    reverse: float
    pair: float
    appeal: Floats
    mean_appeal: float


class Runs(NamedTuple):
    """Pairs, as runs from a FOCUS to `others[FIRST:STOP]`, or from them to it if BACKWARDS.

    `others` starts with Space.peers, and the first two rows are kept for one node's own pairs.
    """

    table: Ints
    others: Ints


@inner
def _is_barred(graph: Graph, space: Space, i: int, j: int) -> bool:
    """Say whether the pair, if it is not tied, must stay so."""
    if graph.lists[np.uint32(i), LENGTH] >= space.most_sent:
        return True
    if graph.lists[np.uint32(j + graph.inward), LENGTH] >= space.most_received:
        return True
    key = i * graph.n + j if graph.inward or i < j else j * graph.n + i
    return find(space.impossible, 0, len(space.impossible), key) >= 0


@inner
def _log_odds(theta: Floats, change: Floats) -> float:
    total = 0.0
    for s in range(len(theta)):
        total += theta[s] * change[s]
    return total


@inner
def _add(total: Floats, weight: float, change: Floats) -> None:
    for s in range(len(total)):
        total[s] += weight * change[s]


@inner
def _copy(target: Floats, source: Floats) -> None:
    for s in range(len(target)):
        target[s] = source[s]


@inner
def _apply(
    graph: Graph, i: int, j: int, around: Surroundings, change: Floats, current: Floats
) -> bool:
    """Toggle a tie and update the statistics; False if the graph is full."""
    if around.tie < 0 and graph.size[0] == len(graph.ties):
        return False
    toggle(graph, i, j, around)
    _add(current, 1.0 if around.tie < 0 else -1.0, change)
    return True


@inner
def _appeal(tables: Tables, mixture: Mixture, i: int, j: int) -> float:
    if not len(mixture.appeal):
        return 1.0
    a, b = tables.profiles[np.uint32(i)], tables.profiles[np.uint32(j)]
    return mixture.appeal[np.uint32(a), np.uint32(b)]


@inner
def _propose(
    graph: Graph, tables: Tables, space: Space, mixture: Mixture, state: State
) -> tuple[int, int]:
    """Pick a pair to toggle; (i, i) proposes nothing."""
    kind = uniform(state)
    while kind < mixture.pair:
        i = below(state, graph.n)
        first, stop = space.first[np.uint32(i)], space.stop[np.uint32(i)]
        j = space.peers[np.uint32(first + below(state, stop - first))]
        if not len(mixture.appeal) or uniform(state) < _appeal(tables, mixture, i, j):
            return i, j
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
    graph: Graph, tables: Tables, space: Space, theta: Floats, state: State, current: Floats,
    change: Floats, mixture: Mixture, interval: int, draws: Floats,
) -> bool:  # fmt: skip
    """Fill `draws` with the statistics after every `interval` proposals; False on overflow."""
    from_node = mixture.pair * (1 if graph.inward else 2) / (graph.n * mixture.mean_appeal)
    for row in range(len(draws)):
        for _ in range(interval):
            i, j = _propose(graph, tables, space, mixture, state)
            if i == j or (_is_barred(graph, space, i, j) and not has_tie(graph, i, j)):
                continue
            around = survey(graph, i, j)
            fill_change(graph, tables, i, j, around, change)
            # Every kind of proposal that could have picked this pair counts, in both directions.
            others = graph.size[0] - (around.tie >= 0)
            n_peers = space.stop[np.uint32(i)] - space.first[np.uint32(i)]
            any_pair = from_node * _appeal(tables, mixture, i, j) / n_peers
            by_ties = mixture.triangle * around.reach + mixture.reverse * around.returned
            to_add = any_pair + by_ties / max(others, 1)
            to_drop = any_pair + (by_ties + mixture.drop) / (others + 1)
            odds = np.exp(np.float32(_log_odds(theta, change)))  # twice as quick, to 7 digits
            stay, move = (to_add, odds * to_drop) if around.tie < 0 else (odds * to_drop, to_add)
            if uniform(state) * stay < move and not _apply(graph, i, j, around, change, current):
                return False
        _copy(draws[row], current)
    return True


@inner
def _count_near(graph: Graph, via: int, step: int) -> None:
    """Add `step` for each neighbour of `via`, whichever way its tie points."""
    for side in range(2 if graph.inward else 1):
        for entry in span(graph, via + side * graph.inward):
            graph.near[np.uint32(graph.entries[np.uint32(entry), NEIGHBOUR])] += step


@inner
def _find_near(graph: Graph, runs: Runs, run: int) -> None:
    """For each pair of a run, count two-paths and the tie back, and add _TIED if it is tied."""
    for place in range(runs.table[run, FIRST], runs.table[run, STOP]):
        graph.near[np.uint32(runs.others[np.uint32(place)])] = 0
    for side in range(2 if graph.inward else 1):
        is_own_way = graph.inward == 0 or side == runs.table[run, BACKWARDS]
        for entry in span(graph, runs.table[run, FOCUS] + side * graph.inward):
            neighbour = int(graph.entries[entry, NEIGHBOUR])
            graph.near[neighbour] += _TIED if is_own_way else 1
            _count_near(graph, neighbour, 1)


@inner
def _redraw_run(
    graph: Graph, tables: Tables, space: Space, theta: Floats, state: State, current: Floats,
    change: Floats, runs: Runs, run: int, skipped: int, share: float, drift: Floats,
) -> bool:  # fmt: skip
    """Redraw a run's pairs, and add the expected change to `drift`; a `share` of 0 empties them.

    A pair that is neither tied nor near is looked at only with probability `share`, and its moves
    are slowed to match if its chance is larger. Each pair takes one random number in any case, so
    two chains with one seed stay alike wherever their graphs are.
    """
    focus = runs.table[run, FOCUS]
    _find_near(graph, runs, run)
    for place in range(runs.table[run, FIRST], runs.table[run, STOP]):
        other, draw = runs.others[np.uint32(place)], uniform(state)
        near = graph.near[np.uint32(other)]
        if near == 0 and draw >= share:
            continue
        i, j = (other, focus) if runs.table[run, BACKWARDS] else (focus, other)
        tied = near >= _TIED
        if other in (focus, skipped) or focus == skipped:
            continue
        if not tied and (share == 0 or _is_barred(graph, space, i, j)):
            continue
        around = survey(graph, i, j)
        fill_change(graph, tables, i, j, around, change)
        if share:
            chance = 1 / (1 + np.exp(-_log_odds(theta, change)))
            looks = 1.0 if near % _TIED else share
            leaves = (1 - chance) * (looks / chance if chance > looks else 1.0)
            joins = min(chance, looks)
            _add(drift, -leaves if tied else joins / looks, change)
            if draw < 1 - leaves if tied else draw >= joins:
                continue
        if not _apply(graph, i, j, around, change, current):
            return False
        graph.near[other] += -_TIED if tied else _TIED
        _count_near(graph, other, -1 if tied else 1)
    return True


@kernel(_nrt=False)
def gibbs(
    graph: Graph, tables: Tables, space: Space, theta: Floats, states: State, current: Floats,
    change: Floats, runs: Runs, share: float, nodes: Ints, hide: bool, spare: Graph,
    levels: Floats, drifts: Floats,
) -> bool:  # fmt: skip
    """For each of `nodes` (-1 is none): remove its ties, then sweep over the runs' pairs.

    Its own pairs are redrawn too if `hide`, and otherwise stay empty. `levels[place, t]` gets the
    statistics before sweep t, and after the last; `drifts[place, t]` gains their expected change
    during it. All nodes meet the same random numbers in the runs. With a `spare` graph, each
    starts from the same graph, which is put back; the last row of `levels` then keeps its values.
    """
    seed = states[0]
    if spare.n:
        copy_graph(spare, graph)
        _copy(levels[len(nodes), 0], current)
    for place in range(len(nodes)):
        node, states[0] = nodes[place], seed
        n_own = 0 if node < 0 else 2 if graph.inward else 1
        for run in range(2 - n_own, 2):
            runs.table[run, FOCUS], runs.table[run, BACKWARDS] = node, 1 - run
            runs.table[run, FIRST], runs.table[run, STOP] = space.first[node], space.stop[node]
        for sweep in range(-1, drifts.shape[1] - 1):
            first = 2 - n_own if hide or sweep < 0 else 2
            for run in range(first, 2 if sweep < 0 else len(runs.table)):
                is_own = run < 2
                if not _redraw_run(
                    graph, tables, space, theta, states[int(is_own) :], current, change, runs, run,
                    -1 if is_own else node, 0.0 if sweep < 0 else share, drifts[place, sweep],
                ):  # fmt: skip
                    return False
            _copy(levels[place, sweep + 1], current)
        if spare.n:
            copy_graph(graph, spare)
            _copy(current, levels[len(nodes), 0])
    return True


@kernel(_nrt=False)
def swap(
    graph: Graph, tables: Tables, space: Space, theta: Floats, state: State, current: Floats,
    change: Floats, pairs: Ints, blocks: Ints, tied: Ints, interval: int, draws: Floats,
) -> None:  # fmt: skip
    """Propose to move a tie to another of `pairs` in its block, `interval` times per draw.

    `blocks` has each pair's range of rows, and `tied` the rows that are tied.
    """
    for row in range(len(draws)):
        for _ in range(interval if len(tied) else 0):
            slot = below(state, len(tied))
            old = tied[slot]
            new = blocks[old, 0] + below(state, blocks[old, 1] - blocks[old, 0])
            if has_tie(graph, pairs[new, 0], pairs[new, 1]):
                continue
            gain = 0.0
            for step in range(3):  # drop the old tie, try the new one, or else put the old back
                pair = new if step == 1 else old
                i, j = pairs[pair, 0], pairs[pair, 1]
                around = survey(graph, i, j)
                fill_change(graph, tables, i, j, around, change)
                gain = _log_odds(theta, change) - gain
                if step == 1 and (_is_barred(graph, space, i, j) or uniform(state) >= np.exp(gain)):
                    continue
                _apply(graph, i, j, around, change, current)
                if step == 1:
                    tied[slot] = new
                    break
        _copy(draws[row], current)


@kernel(_nrt=False)
def changes(
    graph: Graph, tables: Tables, pairs: Ints, rows: Floats, tied: Mask, current: Floats, flip: bool
) -> bool:
    """Fill in each pair's change statistics and whether it is tied, and toggle it if `flip`."""
    for pair in range(len(pairs)):
        i, j = pairs[pair, 0], pairs[pair, 1]
        around = survey(graph, i, j)
        fill_change(graph, tables, i, j, around, rows[pair])
        tied[pair] = around.tie >= 0
        if flip and not _apply(graph, i, j, around, rows[pair], current):
            return False
    return True
