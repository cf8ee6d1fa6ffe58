"""The actor-oriented model from which studies of power draw waves, for any kind of attribute."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netkit.core.actors.rules import pack
from netkit.core.actors.state import levels_of, ties_of
from netkit.core.actors.terms import (
    FIRST_BEHAVIOUR,
    FORWARD,
    MEAN_OF_SENT,
    RECEIVED,
    SENT,
    BehaviourTerm,
    PathTerm,
    StateTerm,
    Term,
)
from netkit.core.actors.turns import Simulator
from netkit.core.base.arrays import Floats, Ints, Mask


class TieRules(NamedTuple):
    """Turns per person and unit of time, then what a tie adds to the log odds of a choice.

    `closure` counts in full for one shared partner, and each further one adds half as much as the
    last. `activity` multiplies the rise in the squared number of people named.
    """

    rate: float = 6.0
    density: float = -1.8
    reciprocity: float = 2.1
    closure: float = 1.45
    activity: float = -0.2


@dataclass(frozen=True)
class Behaviour:
    """An attribute with levels from 0; an ordered one moves by one level at a time.

    `appeal` is each level's log odds, for all or by person. `selection` and `influence` multiply
    similarity, which is 1 for equals and 0 for other categories or across the whole scale.
    """

    appeal: Floats
    nominal: bool = False
    rate: float = 1.5
    selection: float = 0.0
    influence: float = 0.0
    never_decreases: bool = False

    def similarity(self, size: int) -> Floats:
        """Return level × level, padded to `size`; the last stands for an unknown value."""
        levels = np.arange(self.appeal.shape[-1])
        gaps = np.abs(levels[:, None] - levels)
        table = 1.0 * (gaps == 0) if self.nominal else 1 - gaps / max(1, levels[-1])
        return np.pad(table, (0, size - len(levels)), constant_values=table.mean())

    def moves(self, size: int) -> Mask:
        """Mark the levels that one turn can lead to from each; an unknown value has none."""
        levels = np.arange(self.appeal.shape[-1])
        steps = levels - levels[:, None]
        allowed = (self.nominal | (np.abs(steps) <= 1)) & (
            (steps >= 0) | (not self.never_decreases)
        )
        return np.pad(allowed, (0, size - len(levels)))


def evolve(
    ties: Mask,
    values: Ints,
    rules: TieRules,
    behaviours: Sequence[Behaviour],
    *,
    opportunity: Floats,
    directed: bool = True,
    max_nominations: int | None = None,
    duration: float = 1.0,
    rng: np.random.Generator,
) -> tuple[Mask, Ints]:
    """Return the ties and the behaviour × person values, where -1 is unknown, after some time.

    `opportunity` multiplies each tie's odds, and is 0 for a pair that cannot be tied. Selection is
    scaled to leave the mean of those odds as it was at the start.
    """
    n, size = len(ties), 1 + max((each.appeal.shape[-1] for each in behaviours), default=0)
    values = np.array(values, np.int64).reshape(-1, n) % size
    odds = opportunity * ~np.eye(n, dtype=bool)
    density = rules.density - np.log(_mean_liking(odds, values, behaviours, size))
    terms = [*_tie_terms(n, rules._replace(density=density), directed)]
    for number, each in enumerate(behaviours):
        terms += _behaviour_terms(number, each, size)
    moves = [each.moves(size) for each in behaviours]
    packed = pack(n, terms, moves, directed=directed, most=max_nominations, opportunity=odds)
    rates = [rules.rate, *(each.rate for each in behaviours)]
    # Each table already includes its strength, so every parameter is 1.
    simulator = Simulator(packed, np.ones(len(terms)), rates)
    actors = simulator.run(np.argwhere(ties), values, rng, duration)
    later, levels = np.zeros((n, n), bool), levels_of(actors)
    later[tuple(ties_of(actors).T)] = True
    return later, np.where(levels == size - 1, -1, levels)


def _mean_liking(odds: Floats, values: Ints, behaviours: Sequence[Behaviour], size: int) -> float:
    """Return the factor by which selection raises the mean odds of a tie."""
    selected = odds
    for own, each in zip(values, behaviours, strict=True):
        if each.selection:
            selected = selected * np.exp(each.selection * each.similarity(size))[own][:, own]
    return float(selected.sum() / odds.sum()) if selected is not odds else 1.0


def _tie_terms(n: int, rules: TieRules, directed: bool) -> Iterator[Term]:
    yield StateTerm(rules.density + rules.activity * (2 * np.arange(n)[:, None] + 1), ego=SENT)
    # A partner is someone whom the sender names, and who names the receiver or is named by them.
    walks = (*FORWARD, (SENT, RECEIVED)) if directed else FORWARD
    closure = 2 * rules.closure * (1 - 0.5 ** np.arange(2 * n))
    yield PathTerm(np.array([closure, closure + rules.reciprocity * directed]), walks)


def _behaviour_terms(number: int, behaviour: Behaviour, size: int) -> Iterator[Term]:
    state, similarity = FIRST_BEHAVIOUR + number, behaviour.similarity(size)
    if behaviour.selection:
        yield StateTerm(behaviour.selection * similarity, state, state)
    if behaviour.influence:
        yield BehaviourTerm(number, behaviour.influence * similarity, MEAN_OF_SENT)
    if behaviour.appeal.ndim == 1:
        yield BehaviourTerm(number, behaviour.appeal[:, None])
    else:
        for level, by_person in enumerate(behaviour.appeal.T):
            yield BehaviourTerm(number, np.eye(size)[:, [level]], weights=by_person)
