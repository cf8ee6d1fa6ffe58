"""What the rest of netkit may ask about a network's pair states, and how it may replace them.

Users see the states through `Network.unobserved`, `nonmembers` and the like, which list every pair
or id. Methods need the compact form, and get it only here.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Ints, Mask
from netkit.core.data.network import Network
from netkit.core.data.pair_states import PairStates


def is_member(network: Network) -> Mask:
    """Mark the nodes that were there at the time, in the order of the ids."""
    return ~network._pair_states.nonmembers


def member_positions(network: Network) -> Ints:
    """Return the places of the members among the ids."""
    return np.flatnonzero(is_member(network))


def is_nonrespondent(network: Network) -> Mask:
    """Mark the members whose own answers are missing."""
    return network._pair_states.nonrespondents


def states_of(network: Network) -> PairStates:
    """Return the state of every pair. Its arrays are shared, so change only a copy."""
    return network._pair_states


def with_states(network: Network, states: PairStates) -> Network:
    """Return a copy of a network that has other states for the same nodes."""
    return network._with_pair_states(states)


def network_from_states(
    states: PairStates, nodes: pd.DataFrame, name: str | None, notes: Iterable[str]
) -> Network:
    """Make a network without checking it; `nodes` is indexed by id, in the order of `states`."""
    return Network._from_pair_states(states, nodes, name, notes)
