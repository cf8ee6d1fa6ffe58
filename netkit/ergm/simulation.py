"""Whole graphs from a model, far enough apart to count as independent."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from netkit.core.arrays import Floats
from netkit.ergm.model import Model
from netkit.ergm.sampling import new_chain, sample_graphs, work_allowance

if TYPE_CHECKING:
    from netkit.ergm.chain import Chain

# A simulation may be far denser than the network that it starts from.
_ROOM_FOR_TIES = 200_000


def spacing(model: Model, theta: Floats, rng: np.random.Generator) -> int:
    """Count the proposals between graphs: twice what one independent draw takes in a pilot run."""
    chain = new_chain(model, rng, most_ties=_ROOM_FOR_TIES)
    return 2 * sample_graphs(chain, theta, 100, most_work=work_allowance(model, 100)).steps_per_draw


def graphs(
    model: Model, theta: Floats, rng: np.random.Generator, n_graphs: int, steps: int
) -> Iterator["Chain"]:
    """Yield one chain again and again, each time holding a new graph."""
    chain = new_chain(model, rng, most_ties=_ROOM_FOR_TIES)
    chain.run(theta, 5, steps)
    for _ in range(n_graphs):
        chain.run(theta, 1, steps)
        yield chain
