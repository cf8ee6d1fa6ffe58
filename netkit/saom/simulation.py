"""Draw whole panels from a fitted model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.notes import Note
from netkit.core.data.network import Network
from netkit.core.data.pair_states import within_groups, without
from netkit.core.data.panel import Panel
from netkit.core.data.states import network_from_states, states_of
from netkit.saom.model.model import Model

_NOTE = Note(
    "Simulated from an actor-oriented model. The first wave, the covariates, and who was there and "
    "answered are as observed.",
    quotes_data=False,
)


def simulated_panel(model: Model, theta: Floats, rng: np.random.Generator) -> Panel:
    """Run on from the first wave, so that each simulated wave is the start of the next period."""
    first, *later = model.panel.waves
    waves = [network_from_states(states_of(first), first.nodes.copy(), first.name, ())]
    for period, (ties, levels) in enumerate(_histories(model, theta, rng)):
        waves.append(_as_observed(model, later[period], period + 1, ties, levels))
    return Panel(waves, memberships=model.panel.memberships, name=model.panel.name, notes=[_NOTE])


def _histories(
    model: Model, theta: Floats, rng: np.random.Generator
) -> Iterator[tuple[sparse.csr_array, Ints]]:
    """Yield everyone's ties and levels after each period, also those that nobody observed."""
    from netkit.core.actors.state import levels_of, ties_of
    from netkit.core.actors.turns import Simulator

    n, ties = model.panel.n_nodes, states_of(model.panel.waves[0]).adjacency()
    # Until a person joins, they keep the first value that they were seen to have.
    levels = np.array([each.start_levels()[0] for each in model.behaviours.values()], np.int64)
    levels = levels.reshape(-1, n)
    for period in range(model.n_periods):
        rates, effects = model.split(theta, period)
        drawn = [np.zeros((0, 2), int)]
        for task in (task for task in model.tasks if task.part.period == period):
            people = task.part.people
            start = np.argwhere(ties[people][:, people].toarray() * task.part.possible)
            actors = Simulator(task.rules, effects, rates).run(start, levels[:, people], rng)
            drawn.append(people[ties_of(actors)])
            levels[:, people] = levels_of(actors)
        ends = np.vstack(drawn).T
        ties = sparse.csr_array((np.ones(ends.shape[1], bool), tuple(ends)), (n, n))
        yield ties, levels


def _as_observed(
    model: Model, real: Network, wave: int, ties: sparse.csr_array, levels: Ints
) -> Network:
    """Give a simulated wave the gaps of the real one."""
    states, groups = states_of(real), model.variables.groups[wave]
    alone = np.where(groups < 0, -1 - np.arange(len(groups)), groups)  # so non-members have no ties
    seen = without(within_groups(ties, alone), states.unobserved() + states.impossible_pairs)
    nodes = real.nodes.copy()
    for behaviour, own in zip(model.behaviours.values(), levels, strict=True):
        name = model.variables.column(behaviour.name)
        values = pd.Series(behaviour.lowest + own, nodes.index)
        if behaviour.labels:  # take each label as the data have it, whatever its type
            column = model.panel._stacked(name).reset_index(drop=True)
            values = values.map(column.groupby(behaviour.values.ravel()).first())
            if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
                codes = (behaviour.lowest - 1 + own).astype(int)
                values = pd.Series(
                    pd.Categorical.from_codes(codes, dtype=column.dtype), nodes.index
                )
        nodes[name] = values.mask(np.isnan(behaviour.values[wave]))
    nothing = sparse.csr_array(seen.shape, dtype=bool)
    drawn = replace(states, values=seen.astype(float), imputed_pairs=nothing, imputed_values={})
    return network_from_states(drawn, nodes, real.name, ())
