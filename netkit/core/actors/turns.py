"""Let people take turns for one period."""

from typing import Any

import numpy as np

from netkit.core.actors.behaviour_turn import behaviour_turn
from netkit.core.actors.rules import Odds, Rules, odds_at
from netkit.core.actors.state import Actors, new_actors, set_state
from netkit.core.actors.tie_turn import tie_turn
from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.jit import kernel
from netkit.core.compute.kernel_rng import State, below, new_state, uniform
from netkit.core.stats.resampling import block_sizes

# A turn looks at every person and at every two-path. This many looks take about 0.1 s, after which
# Interrupt can act.
LOOKS_PER_CALL = 50_000_000
# What a turn costs however small the network is, in the same unit.
_LOOKS_BESIDES = 100


def looks_per_turn(n: int, n_ties: int) -> float:
    """Estimate the work of a turn. A two-path takes about five times as long as a person."""
    return _LOOKS_BESIDES + n + 5 * (n_ties / n) ** 2


class Simulator:
    """A model at given parameters; `rates` are turns per person, for ties and each behaviour."""

    def __init__(self, rules: Rules, theta: Floats, rates: Any) -> None:
        self.rules, self.odds = rules, odds_at(rules, theta)
        self.actors, self.rates = new_actors(rules, self.odds), np.array(rates, float)

    def run(
        self, ties: Ints, levels: Ints, rng: np.random.Generator, duration: float = 1.0
    ) -> Actors:
        """Simulate from a start. The next run overwrites the state that this one returns."""
        start = (np.ascontiguousarray(each, np.int64) for each in (ties, levels))
        set_state(self.rules, self.odds, self.actors, *start)
        n, state = self.rules.codes.shape[1], new_state(rng)
        n_turns = int(rng.poisson(n * duration * self.rates.sum()))
        for turns in block_sizes(n_turns, 1 + int(LOOKS_PER_CALL / looks_per_turn(n, len(ties)))):
            take_turns(self.rules, self.odds, self.actors, self.rates, turns, state, False)
        return self.actors


@kernel
def take_turns(
    rules: Rules, odds: Odds, actors: Actors, rates: Floats, n_turns: int, rng: State, scoring: bool
) -> None:
    """Give each turn to a random person and, by `rates`, to ties or a behaviour."""
    n, all_rates = actors.states.shape[1], 0.0
    for rate in rates:
        all_rates += rate
    for _ in range(n_turns):
        ego, left, variable = below(rng, n), uniform(rng) * all_rates, 0
        while variable < len(rates) - 1 and left >= rates[variable]:
            left, variable = left - rates[variable], variable + 1
        actors.n_turns[variable] += 1
        if variable == 0:
            tie_turn(rules, odds, actors, ego, uniform(rng), scoring)
        else:
            behaviour_turn(rules, odds, actors, ego, variable - 1, rng)
