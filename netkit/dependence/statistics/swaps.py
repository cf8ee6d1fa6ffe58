"""The loop that draws one conditional shuffle."""

import numpy as np

from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.jit import kernel
from netkit.core.compute.kernel_rng import State, below, uniform
from netkit.dependence.coding import Labels


@kernel
def swap_at_random(
    start: Labels,
    leanings: Floats,
    scores: Floats,
    by_stratum: Ints,
    firsts: Ints,
    sizes: Ints,
    n_swaps: int,
    state: State,
) -> Labels:
    """Propose swaps between two nodes of a stratum, and accept each by Metropolis's rule.

    The stratum of node i has `sizes[i]` nodes, which `by_stratum` lists from `firsts[i]` on.
    """
    labels = start.copy()
    for _ in range(n_swaps):
        i = below(state, len(labels))
        j = by_stratum[firsts[i] + below(state, sizes[i])]
        mine, theirs, gain = labels[i], labels[j], 0.0
        if mine == theirs:
            continue
        for k in range(scores.shape[1]):
            gain += (leanings[i, k] - leanings[j, k]) * (scores[theirs, k] - scores[mine, k])
        if gain >= 0 or uniform(state) < np.exp(gain):
            labels[i], labels[j] = theirs, mine
    return labels
