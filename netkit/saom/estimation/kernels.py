"""Count the statistics of a period's outcome, whether it was observed or simulated."""

from typing import NamedTuple

import numpy as np

from netkit.core.actors.behaviour_turn import worth
from netkit.core.actors.rules import Odds, Rules
from netkit.core.actors.state import Actors, link, set_state
from netkit.core.actors.terms import FIRST_BEHAVIOUR, RECEIVED, SENT
from netkit.core.actors.turns import take_turns
from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.jit import inner, kernel
from netkit.core.compute.kernel_rng import State
from netkit.saom.model.model import NOT_COMPARED, WAS_PRESENT, Observed


class Graph(NamedTuple):
    """Ties as in `Actors`, with room to count two-paths."""

    neighbours: Ints
    states: Ints
    paths: Ints


def new_graph(rules: Rules) -> Graph:
    """Make a graph without ties."""
    n, n_kinds = rules.codes.shape[1], 1 + rules.walks["kind"].max(initial=0)
    return Graph(np.empty((2, n, n), np.uint32), rules.codes.copy(), np.zeros((n_kinds, n), int))


@kernel
def add_ties(graph: Graph, ties: Ints) -> None:
    """Add the rows of sender and receiver."""
    for tie in range(len(ties)):
        link(graph, ties[tie, 0], ties[tie, 1])


@kernel
def simulate_periods(
    rules: Rules, odds: Odds, actors: Actors, rates: Floats, ties: Ints, levels: Ints,
    observed: Observed, earlier: Graph, later: Graph, n_turns: Ints, rng: State,
    statistics: Floats, scores: Floats,
) -> None:  # fmt: skip
    """Simulate a period for each of `n_turns`, and fill in a row of statistics and of scores."""
    n_rates = len(rates)
    for run in range(len(n_turns)):
        set_state(rules, odds, actors, ties, levels)
        take_turns(rules, odds, actors, rates, n_turns[run], rng, True)
        count_statistics(
            observed, actors.neighbours, actors.states, earlier, later, statistics[run]
        )
        for variable in range(n_rates):  # the score of the log of a Poisson process's rate
            scores[run, variable] = actors.n_turns[variable] - levels.shape[1] * rates[variable]
            actors.n_turns[variable] = 0
        _collect_scores(rules, actors, scores[run, n_rates:])


@inner
def _collect_scores(rules: Rules, actors: Actors, scores: Floats) -> None:
    """Read the effects' scores, and set their sums to 0 for the next run."""
    for number in range(len(scores)):
        scores[number], actors.scores[number] = actors.scores[number], 0
    for returned in range(2):
        for n_paths in range(actors.gain_scores.shape[1]):
            gained, actors.gain_scores[returned, n_paths] = actors.gain_scores[returned, n_paths], 0
            for place in range(len(rules.path_terms)):
                term = rules.path_terms[place]
                own = actors.path_scores[term.kind, returned, n_paths]
                scores[term.number] += own * rules.path_tables[place, returned, n_paths]
                scores[term.number] += gained * rules.path_gains[place, returned, n_paths]
            for kind in range(len(actors.path_scores)):
                actors.path_scores[kind, returned, n_paths] = 0


@kernel
def count_statistics(
    observed: Observed, neighbours: Ints, states: Ints, earlier: Graph, later: Graph, out: Floats
) -> None:
    """Add the statistics of the rates and the effects to `out`; `later` is working space.

    Effects on ties are counted on the later ties with the earlier behaviour, and effects on a
    behaviour the other way round. That order in time is what tells selection from influence.
    """
    rules, n, n_rates = observed.rules, states.shape[1], 1 + len(observed.earlier_levels)
    out[0] = keep_compared(observed.pairs, neighbours, states, later)
    for tie in range(len(observed.earlier_ties)):
        sender, receiver = observed.earlier_ties[tie, 0], observed.earlier_ties[tie, 1]
        out[0] += observed.pairs[sender, receiver] == WAS_PRESENT
    for ego in range(n):
        _count_ties(rules, later, ego, out[n_rates:])

    for behaviour in range(n_rates - 1):
        levels, is_compared = later.states[FIRST_BEHAVIOUR + behaviour], observed.is_compared
        for person in range(n):
            # Someone who is not compared has the level that stands for a gap, at both ends.
            was = levels[person] = observed.earlier_levels[behaviour, person]
            if is_compared[behaviour, person]:
                levels[person] = states[FIRST_BEHAVIOUR + behaviour, person]
                out[1 + behaviour] += abs(np.int64(levels[person]) - was)
    for place in range(len(rules.behaviour_terms)):
        term = rules.behaviour_terms[place]
        levels = later.states[FIRST_BEHAVIOUR + term.behaviour]
        for ego in range(n):
            out[n_rates + term.number] += worth(
                rules, place, earlier.neighbours, earlier.states, levels, ego, levels[ego]
            )


@kernel
def keep_compared(pairs: Ints, neighbours: Ints, states: Ints, kept: Graph) -> int:
    """Copy the ties in compared pairs, and return how many are new, less how many are not."""
    balance = 0
    for person in range(len(pairs)):
        kept.states[SENT, person] = kept.states[RECEIVED, person] = 0
    for sender in range(len(pairs)):
        for place in range(states[SENT, sender]):
            receiver = neighbours[SENT, sender, place]
            if pairs[sender, receiver] != NOT_COMPARED:
                link(kept, sender, receiver)
                balance += -1 if pairs[sender, receiver] == WAS_PRESENT else 1
    return balance


@inner
def _count_ties(rules: Rules, graph: Graph, ego: int, out: Floats) -> None:
    neighbours, states = graph.neighbours, graph.states
    _walk(rules, graph, ego, 1)
    for place in range(states[SENT, ego]):
        alter, returned = neighbours[SENT, ego, place], 0
        for back in range(states[RECEIVED, ego]):
            returned += neighbours[RECEIVED, ego, back] == alter
        for terms in (rules.sender_terms, rules.receiver_terms):
            for number in range(len(terms)):
                term = terms[number]
                row = term.start + states[term.ego, ego] * term.n_columns
                out[term.number] += rules.cells[row + states[term.alter, alter]]
        for number in range(len(rules.path_terms)):
            path = rules.path_terms[number]
            out[path.number] += rules.path_tables[number, returned, graph.paths[path.kind, alter]]
    _walk(rules, graph, ego, -1)


@inner
def _walk(rules: Rules, graph: Graph, ego: int, step: int) -> None:
    """Add `step` to the count at the end of each two-path from `ego`."""
    for number in range(len(rules.walks)):
        walk = rules.walks[number]
        for place in range(graph.states[walk.first, ego]):
            between = graph.neighbours[walk.first, ego, place]
            for further in range(graph.states[walk.second, between]):
                graph.paths[walk.kind, graph.neighbours[walk.second, between, further]] += step
