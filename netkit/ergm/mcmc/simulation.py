"""Whole graphs from a model, far enough apart to count as independent."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import check_count
from netkit.core.data.network import Network
from netkit.core.stats.resampling import Rng, resolve_seed, stream
from netkit.ergm.mcmc.sampling import new_chain, sample_graphs, work_allowance
from netkit.ergm.model.model import HUGE, Model
from netkit.ergm.model.specification import Specification

if TYPE_CHECKING:
    from netkit.ergm.mcmc.chain import Chain

# A simulation may be far denser than the network that it starts from.
_ROOM_FOR_TIES = 200_000


def spacing(model: Model, theta: Floats, rng: np.random.Generator) -> int:
    """Count the proposals that one independent draw takes, in a pilot run."""
    return _pilot(new_chain(model, rng, most_ties=_ROOM_FOR_TIES), theta)


def _pilot(chain: "Chain", theta: Floats) -> int:
    allowance = work_allowance(chain.model, 100)
    return sample_graphs(chain, theta, 100, most_work=allowance).steps_per_draw


def graphs(
    model: Model, theta: Floats, rng: np.random.Generator, n_graphs: int, steps: int, *,
    most_ties: int = _ROOM_FOR_TIES,
) -> Iterator["Chain"]:  # fmt: skip
    """Yield one chain again and again, each time holding a new graph."""
    return _spaced(new_chain(model, rng, most_ties=most_ties), theta, n_graphs, steps)


def _spaced(chain: "Chain", theta: Floats, n_graphs: int, steps: int) -> Iterator["Chain"]:
    chain.run(theta, 5, steps)
    for _ in range(n_graphs):
        chain.run(theta, 1, steps)
        yield chain


def networks(specification: Specification, theta: Floats, n_graphs: int, rng: Rng) -> list[Network]:
    """Draw networks on the specification's nodes, given a parameter for every statistic."""
    n_graphs, seed = check_count("n_graphs", n_graphs), resolve_seed(rng)
    chain = new_chain(specification.model, stream(seed, 0), most_ties=_ROOM_FOR_TIES)
    theta = np.clip(theta, -HUGE, HUGE)
    note = f"Simulated from {specification.formula} with seed {seed}."
    # The draws go on from the pilot: far from the data, a fresh chain would not have arrived yet.
    chains = _spaced(chain, theta, n_graphs, 2 * _pilot(chain, theta))
    return [specification.network_with(each.ties(), note) for each in chains]
