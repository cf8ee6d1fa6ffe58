"""Look for a dense mode that a chain started at the observed network would never find."""

from contextlib import suppress

import numpy as np

from netkit.core.base.arrays import Ints
from netkit.ergm.errors import FitError
from netkit.ergm.estimation.mle import Estimate
from netkit.ergm.mcmc.sampling import new_chain
from netkit.ergm.model.model import Model, pairs_within

# A dense start must melt within some proposals for each of its ties, and then as much work as the
# independent draws of a usual fit take.
_PROPOSALS_PER_TIE, _PATIENCE, _USUAL_DRAWS = 30, 500, 8
_AFFORDABLE_TIES = 4000


def second_mode(model: Model, found: Estimate, rng: np.random.Generator) -> int | None:
    """Start from cliques; return the number of ties if it stays far above the usual one."""
    if found.last is None or model.constraints.fixed:
        return None
    chain, steps = new_chain(model, rng), found.last.free.steps_per_draw
    usual = []
    for _ in range(_USUAL_DRAWS):
        chain.run(found.theta, 1, steps)
        usual.append(chain.n_ties)
    mean = sum(usual) / len(usual)
    ordinary = mean + 4 * max(float(np.std(usual)), np.sqrt(mean))
    most_work = chain.work * _PATIENCE / _USUAL_DRAWS
    with suppress(FitError):  # it outgrew all room
        chain.restart(_cliques(model, mean))
        for n_ties in [chain.n_ties] * _PROPOSALS_PER_TIE:
            if chain.n_ties > ordinary:
                chain.run(found.theta, 1, n_ties)
        most_work += chain.work
        while chain.n_ties > ordinary and chain.work < most_work:
            chain.run(found.theta, 1, steps)
    return chain.n_ties if chain.n_ties > ordinary else None


def _cliques(model: Model, usual_ties: float) -> Ints:
    """Tie like nodes in cliques, as large as groups, bounds and the cost allow."""
    degree = max(6 * usual_ties, _AFFORDABLE_TIES) / model.n * (1 if model.directed else 2)
    size = 1 + min(int(degree) + 2, *model.constraints.bounds(model.n))
    order = np.lexsort((model.profiles, model.groups))
    groups = model.groups[order]
    clique = groups * model.n + (np.arange(model.n) - np.searchsorted(groups, groups)) // size
    pairs = order[np.vstack(list(pairs_within(clique, model.directed)))]
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    return model.without_impossible(pairs if model.directed else np.sort(pairs, axis=1))
