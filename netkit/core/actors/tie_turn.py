"""One person's turn to add a tie, drop one, or do nothing.

Most receivers differ only by their own states, so their odds come from multiplying whole rows. The
few who are near the actor then get the factors for reciprocity and two-paths.
"""

from typing import Any

import numpy as np

from netkit.core.actors.rules import BLOCK, Odds, Rules
from netkit.core.actors.state import ROWS_PER_PASS, Actors, toggle
from netkit.core.actors.terms import RECEIVED, SENT
from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.jit import inner, summing

# A tie whose odds are below this is dropped for certain; the floor keeps their inverse finite.
_LEAST_ODDS = 1e-100


@inner
def tie_turn(
    rules: Rules, odds: Odds, actors: Actors, ego: int, chance: float, scoring: bool
) -> None:
    """Let `ego` choose, by the uniform draw `chance`."""
    weights = actors.weights
    n_near = _find_near(rules, actors, ego)
    _weigh_states(rules, odds, actors, ego)
    _weigh_paths(rules, odds, actors, ego, n_near)
    for place in range(actors.states[SENT, ego]):
        friend = actors.neighbours[SENT, ego, place]
        weights[friend] = rules.may_drop / max(weights[friend], _LEAST_ODDS)
    weights[ego] = 1.0  # which stands for doing nothing
    total = _sum(weights)
    alter = _pick(weights, chance * total, ego)
    is_there = actors.is_named[alter] > 0
    if scoring:
        _score(rules, actors, ego, alter, total, n_near)
    _clear_marks(actors, ego, n_near)
    if alter != ego:
        for _ in range(1 if rules.directed else 2):
            toggle(rules, odds, actors, ego, alter, is_there)
            ego, alter = alter, ego


@inner
def _find_near(rules: Rules, actors: Actors, ego: int) -> int:
    """Mark whom `ego` names and is named by, count the two-paths, and list those who are near."""
    neighbours, states = actors.neighbours, actors.states
    for place in range(states[SENT, ego]):
        actors.is_named[neighbours[SENT, ego, place]] = 1
    n_near = np.uint64(0)
    for place in range(states[RECEIVED, ego]):
        other = neighbours[RECEIVED, ego, place]
        actors.names_back[other] = actors.is_near[other] = 1
        actors.near[n_near] = other
        n_near += np.uint64(1)
    for number in range(len(rules.walks)):
        walk = rules.walks[number]
        paths, second = actors.paths[walk.kind], walk.second
        for place in range(states[walk.first, ego]):
            between = neighbours[walk.first, ego, place]
            onward = neighbours[second, between]
            for further in range(states[second, between]):
                other = onward[further]
                paths[other] += 1
                # Someone who is listed already is overwritten, which is quicker than a branch.
                actors.near[n_near] = other
                n_near += np.uint64(actors.is_near[other] == 0)
                actors.is_near[other] = 1
    return int(np.int64(n_near))


@inner
def _clear_marks(actors: Actors, ego: int, n_near: int) -> None:
    for place in range(actors.states[SENT, ego]):
        actors.is_named[actors.neighbours[SENT, ego, place]] = 0
    for place in range(n_near):
        other = actors.near[place]
        actors.is_near[other] = actors.names_back[other] = 0
        for kind in range(len(actors.paths)):
            actors.paths[kind, other] = 0


@inner
def _cells_of_sender(term: Any, actors: Actors, ego: int) -> tuple[Any, Any]:
    """Find a sender term's cells for a new tie, and for one that `ego` would be without."""
    state = actors.states[term.ego, ego]
    cell = np.uint64(term.start + state)
    return cell, cell - np.uint64((term.ego == SENT) & (state > 0))


@inner
def _weigh_states(rules: Rules, odds: Odds, actors: Actors, ego: int) -> None:
    """Set each receiver's weight to the odds of having that tie, by the state terms."""
    weights, rows, n_friends = actors.weights, actors.rows, actors.states[SENT, ego]
    adding, keeping = 1.0 * (n_friends < rules.most), 1.0
    for number in range(len(rules.sender_terms)):
        for_new, for_friend = _cells_of_sender(rules.sender_terms[number], actors, ego)
        adding, keeping = adding * odds.cells[for_new], keeping * odds.cells[for_friend]
    for number in range(len(rules.receiver_terms)):
        term = rules.receiver_terms[number]
        rows[0, number] = term.first_row + actors.states[term.ego, ego]
        rows[1, number] = term.friends_row + actors.states[term.ego, ego]

    opportunity = rules.opportunity[min(ego, len(rules.opportunity) - 1)]
    for other in range(len(weights)):
        weights[other] = adding * opportunity[other]
    for first in range(0, rows.shape[1] if adding > 0 else 0, ROWS_PER_PASS):
        a, b, c, d = _four(actors.odds, rows[0], first)
        for other in range(len(weights)):
            weights[other] *= a[other] * b[other] * c[other] * d[other]
    for place in range(n_friends):
        friend = actors.neighbours[SENT, ego, place]
        product = keeping * opportunity[friend]
        for first in range(0, rows.shape[1], ROWS_PER_PASS):
            a, b, c, d = _four(actors.odds, rows[1], first)
            product *= a[friend] * b[friend] * c[friend] * d[friend]
        weights[friend] = product


@inner
def _four(table: Floats, rows: Ints, first: int) -> tuple[Floats, Floats, Floats, Floats]:
    return (
        table[rows[first]],
        table[rows[first + 1]],
        table[rows[first + 2]],
        table[rows[first + 3]],
    )


@inner
def _weigh_paths(rules: Rules, odds: Odds, actors: Actors, ego: int, n_near: int) -> None:
    weights, neighbours = actors.weights, actors.neighbours
    for kind in range(len(actors.paths)):
        table, paths = odds.paths[kind], actors.paths[kind]
        for place in range(n_near):
            other = actors.near[place]
            weights[other] *= table[actors.names_back[other], paths[other]]
    # A tie to someone who names a friend is one more two-path beside the tie to that friend. If it
    # is there already, the count of two-paths includes it.
    for place in range(actors.states[SENT, ego] if rules.helps_others else 0):
        friend = neighbours[SENT, ego, place]
        gains, n_paths = odds.gains[actors.names_back[friend]], actors.paths[0, friend]
        for further in range(actors.states[RECEIVED, friend]):
            other = neighbours[RECEIVED, friend, further]
            weights[other] *= gains[n_paths - actors.is_named[other]]


@inner
def _score(rules: Rules, actors: Actors, ego: int, alter: int, total: float, n_near: int) -> None:
    """Add to each score the chosen change in its statistic, less the expected change."""
    weights, neighbours = actors.weights, actors.neighbours
    # Make `scale` times each weight (1 if chosen, less its probability), negated for dropping.
    scale, n_friends = -1 / total, actors.states[SENT, ego]
    weights[alter] -= total
    weights[ego] = 0
    for place in range(n_friends):
        weights[neighbours[SENT, ego, place]] *= -1

    for kind in range(len(actors.paths)):
        sums, paths = actors.path_scores[kind], actors.paths[kind]
        for place in range(n_near):
            other = actors.near[place]
            sums[actors.names_back[other], paths[other]] += scale * weights[other]
    for place in range(n_friends if rules.helps_others else 0):
        friend = neighbours[SENT, ego, place]
        adding = dropping = 0.0
        for further in range(actors.states[RECEIVED, friend]):
            other = neighbours[RECEIVED, friend, further]
            adding += weights[other] * (actors.is_named[other] == 0)
            dropping += weights[other] * actors.is_named[other]
        sums, n_paths = actors.gain_scores[actors.names_back[friend]], actors.paths[0, friend]
        sums[n_paths] += scale * adding
        sums[max(1, n_paths) - 1] += scale * dropping

    _score_states(rules, actors, ego, scale)


@inner
def _score_states(rules: Rules, actors: Actors, ego: int, scale: float) -> None:
    weights, terms, n_friends = actors.weights, rules.receiver_terms, actors.states[SENT, ego]
    of_friends = of_others = 0.0
    for place in range(n_friends):
        friend = actors.neighbours[SENT, ego, place]
        surprise, weights[friend] = scale * weights[friend], 0
        of_friends += surprise
        for number in range(len(terms)):
            change = actors.changes[actors.rows[1, number], friend]
            actors.scores[terms[number].number] += surprise * change
    if n_friends < rules.most:
        of_others = scale * _sum(weights)
        for first in range(0, len(terms), ROWS_PER_PASS):
            sums = _dots(weights, _four(actors.changes, actors.rows[0], first))
            for number in range(first, min(len(terms), first + ROWS_PER_PASS)):
                actors.scores[terms[number].number] += scale * sums[number - first]
    for number in range(len(rules.sender_terms)):
        term = rules.sender_terms[number]
        for_new, for_friend = _cells_of_sender(term, actors, ego)
        actors.scores[term.number] += of_others * rules.cells[for_new]
        actors.scores[term.number] += of_friends * rules.cells[for_friend]


@inner
def _pick(weights: Floats, left: float, otherwise: int) -> int:
    """Find where the running total of the weights passes `left`, skipping whole blocks first."""
    first = np.uint64(0)
    while first + BLOCK < len(weights):
        block = _sum_of_block(weights, first)
        if block > left:
            break
        left, first = left - block, first + np.uint64(BLOCK)
    for place in range(first, np.uint64(len(weights))):
        left -= weights[place]
        if left < 0:
            return int(np.int64(place))
    return otherwise  # after an error of rounding, or if the weights overflowed


@summing
def _sum_of_block(weights: Floats, first: Any) -> float:
    total = 0.0
    for place in range(BLOCK):
        total += weights[first + np.uint64(place)]
    return total


@summing
def _sum(weights: Floats) -> float:
    total = 0.0
    for place in range(len(weights)):
        total += weights[place]
    return total


@summing
def _dots(weights: Floats, rows: tuple[Floats, ...]) -> tuple[float, float, float, float]:
    a = b = c = d = 0.0
    for place in range(len(weights)):
        a += weights[place] * rows[0][place]
        b += weights[place] * rows[1][place]
        c += weights[place] * rows[2][place]
        d += weights[place] * rows[3][place]
    return a, b, c, d
