"""Random numbers inside kernels: SplitMix64, whose state is one integer from a seeded stream."""

import numpy as np
from numpy.typing import NDArray

from netkit.core.compute.jit import inner

State = NDArray[np.uint64]


def new_state(generator: np.random.Generator) -> State:
    """Seed a kernel's generator."""
    return generator.integers(2**64, size=1, dtype=np.uint64)


@inner
def uniform(state: State) -> float:
    """Draw from [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inner
def below(state: State, limit: int) -> int:
    """Draw from 0, …, limit − 1."""
    return int(uniform(state) * limit)
