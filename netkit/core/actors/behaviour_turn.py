"""One person's turn to move to another level of a behaviour, or to stay."""

import numpy as np

from netkit.core.actors.rules import Odds, Rules
from netkit.core.actors.state import Actors, refresh
from netkit.core.actors.terms import FIRST_BEHAVIOUR, MEAN_OF_SENT, ONESELF, RECEIVED, SENT
from netkit.core.base.arrays import Ints
from netkit.core.compute.jit import inner
from netkit.core.compute.kernel_rng import State, uniform


@inner
def behaviour_turn(
    rules: Rules, odds: Odds, actors: Actors, ego: int, behaviour: int, rng: State
) -> None:
    """Let `ego` choose a level, and add to the scores."""
    levels, terms = actors.states[FIRST_BEHAVIOUR + behaviour], rules.behaviour_terms
    allowed, weights = rules.moves[behaviour, levels[ego]], actors.level_weights
    best = -np.inf
    for level in range(len(allowed)):
        if allowed[level]:
            weights[level] = 0
            for place in range(len(terms)):
                if terms[place].behaviour == behaviour:
                    value = worth(
                        rules, place, actors.neighbours, actors.states, levels, ego, level
                    )
                    actors.worths[place, level] = value
                    weights[level] += odds.theta[terms[place].number] * value
            best = max(best, weights[level])
    if best == -np.inf:  # a level from which there is no move, such as "unknown"
        return
    total = 0.0
    for level in range(len(allowed)):
        weights[level] = np.exp(weights[level] - best) if allowed[level] else 0.0
        total += weights[level]
    left = uniform(rng) * total
    for level in range(len(allowed)):
        if allowed[level]:
            is_chosen = 0 <= left < weights[level]
            left -= weights[level]
            surprise = is_chosen - weights[level] / total
            for place in range(len(terms)):
                if terms[place].behaviour == behaviour:
                    actors.scores[terms[place].number] += surprise * actors.worths[place, level]
            if is_chosen and level != levels[ego]:
                levels[ego] = level
                refresh(rules, odds, actors, FIRST_BEHAVIOUR + behaviour, ego)


@inner
def worth(
    rules: Rules, place: int, neighbours: Ints, degrees: Ints, levels: Ints, ego: int, level: int
) -> float:
    """Give a term's statistic for `ego` at `level`. NaN in its table leaves someone out."""
    row, over = rules.behaviour_tables[place, level], rules.behaviour_terms[place].over
    if over == ONESELF:
        return rules.behaviour_weights[place, ego] * row[0]
    way, total, counted = RECEIVED if over == RECEIVED else SENT, 0.0, 0
    for number in range(degrees[way, ego]):
        value = row[levels[neighbours[way, ego, number]]]
        if not np.isnan(value):
            total, counted = total + value, counted + 1
    if over == MEAN_OF_SENT:
        total /= max(1, counted)
    return rules.behaviour_weights[place, ego] * total
