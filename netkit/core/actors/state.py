"""The ties and levels during a simulation, and how one of them is changed."""

from typing import Any, NamedTuple

import numpy as np

from netkit.core.actors.rules import Odds, Rules
from netkit.core.actors.terms import ALIKE, FIRST_BEHAVIOUR, RECEIVED, SENT
from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.jit import inner, kernel

# A pass over all receivers takes this many rows at once, which is a third quicker than one by one.
ROWS_PER_PASS = 4
_LARGEST = float(np.finfo(np.float32).max)


class Actors(NamedTuple):
    """A simulation's state, and its working space."""

    neighbours: Ints  # SENT or RECEIVED × person × place; `states` says how many places are in use
    states: Ints
    # For each state term that depends on the receiver, a row for each state of the sender. Copying
    # the tables out by receiver lets a turn multiply whole rows.
    changes: Floats
    odds: Floats

    # What one turn works out, by receiver. The marks and `paths` are 0 between turns.
    weights: Floats
    rows: Ints  # each term's row for the actor, for others and for friends; row 0 fills up a pass
    is_named: Ints
    names_back: Ints
    paths: Ints
    is_near: Ints
    near: Ints  # those who name the actor, or are two steps away
    worths: Floats  # behaviour term × level
    level_weights: Floats

    # The score of a parameter is the sum over turns of the statistic's change, less the change that
    # was to be expected. For path terms these sums are kept by cell of the table.
    scores: Floats
    path_scores: Floats
    gain_scores: Floats
    n_turns: Ints  # for ties, and then for each behaviour


def new_actors(rules: Rules, odds: Odds) -> Actors:
    """Make room for a simulation, which `set_state` then starts."""
    n, width, terms = rules.codes.shape[1], rules.opportunity.shape[1], rules.receiver_terms
    height = (terms["friends_row"] + terms["n_rows"]).max(initial=1)
    # Single precision halves what a turn reads from memory, and errs far less than simulation does.
    changes, row_odds = np.zeros((height, width), np.float32), np.ones((height, width), np.float32)
    for _, _, alter, start, n_rows, n_columns, first, _ in terms.tolist():
        for rows, cells in ((changes, rules.cells), (row_odds, odds.cells)):
            table = cells[start : start + n_rows * n_columns].reshape(n_rows, n_columns)
            rows[first : first + n_rows, :n] = table[:, rules.codes[alter]].clip(
                -_LARGEST, _LARGEST
            )
    is_named, names_back, is_near, near = np.zeros((4, n + 1), np.uint32)
    n_levels = rules.moves.shape[1]
    return Actors(
        neighbours=np.empty((2, n, n), np.uint32),
        states=rules.codes.copy(),
        changes=changes,
        odds=row_odds,
        weights=np.zeros(width),
        rows=np.zeros((2, len(terms) + -len(terms) % ROWS_PER_PASS), np.uint32),
        is_named=is_named,
        names_back=names_back,
        paths=np.zeros((len(odds.paths), n), np.uint32),
        is_near=is_near,
        near=near,
        worths=np.zeros((len(rules.behaviour_terms), n_levels)),
        level_weights=np.zeros(n_levels),
        scores=np.zeros(len(odds.theta)),
        path_scores=np.zeros(odds.paths.shape),
        gain_scores=np.zeros(odds.gains.shape),
        n_turns=np.zeros(1 + len(rules.moves), np.int64),
    )


def ties_of(actors: Any) -> Ints:
    """List the ties as rows of sender and receiver; an undirected one appears both ways."""
    degrees = actors.states[SENT].astype(np.int64)
    senders, places = np.nonzero(np.arange(degrees.max(initial=0)) < degrees[:, None])
    return np.column_stack([senders, actors.neighbours[SENT, senders, places]])


def levels_of(actors: Actors) -> Ints:
    """Return the levels as behaviour × person."""
    return actors.states[FIRST_BEHAVIOUR:][: len(actors.n_turns) - 1].astype(np.int64)


@kernel
def set_state(rules: Rules, odds: Odds, actors: Actors, ties: Ints, levels: Ints) -> None:
    """Start from these ties and levels, in the forms of `ties_of` and `levels_of`."""
    n = actors.states.shape[1]
    for person in range(n):
        actors.states[SENT, person] = actors.states[RECEIVED, person] = 0
        for behaviour in range(len(levels)):
            actors.states[FIRST_BEHAVIOUR + behaviour, person] = levels[behaviour, person]
    for tie in range(len(ties)):
        link(actors, ties[tie, 0], ties[tie, 1])
    for state in range(FIRST_BEHAVIOUR + len(levels)):
        for person in range(n if state != ALIKE else 0):
            refresh(rules, odds, actors, state, person)


@inner
def link(actors: Any, sender: int, receiver: int) -> None:
    """Add a tie to the lists of both ends."""
    actors.neighbours[SENT, sender, actors.states[SENT, sender]] = receiver
    actors.neighbours[RECEIVED, receiver, actors.states[RECEIVED, receiver]] = sender
    actors.states[SENT, sender] += 1
    actors.states[RECEIVED, receiver] += 1


@inner
def _strike(actors: Actors, way: int, person: int, other: int) -> None:
    listed, last, place = actors.neighbours[way, person], actors.states[way, person] - 1, 0
    while listed[place] != other:
        place += 1
    listed[place], actors.states[way, person] = listed[last], last


@inner
def toggle(
    rules: Rules, odds: Odds, actors: Actors, sender: int, receiver: int, is_there: bool
) -> None:
    """Drop a tie that is there, or add one that is not."""
    if is_there:
        _strike(actors, SENT, sender, receiver)
        _strike(actors, RECEIVED, receiver, sender)
    else:
        link(actors, sender, receiver)
    refresh(rules, odds, actors, SENT, sender)
    refresh(rules, odds, actors, RECEIVED, receiver)


@inner
def refresh(rules: Rules, odds: Odds, actors: Actors, state: int, person: int) -> None:
    """Bring a person's entries in the rows by receiver up to date with one of their states."""
    for place in range(len(rules.receiver_terms)):
        term, column = rules.receiver_terms[place], actors.states[state, person]
        for row in range(term.n_rows if term.alter == state else 0):
            cell = term.start + row * term.n_columns + column
            actors.changes[term.first_row + row, person] = rules.cells[cell]
            actors.odds[term.first_row + row, person] = odds.cells[cell]
            if state == RECEIVED and column > 0:  # without the tie that a friend has from the actor
                actors.changes[term.friends_row + row, person] = rules.cells[cell - 1]
                actors.odds[term.friends_row + row, person] = odds.cells[cell - 1]
