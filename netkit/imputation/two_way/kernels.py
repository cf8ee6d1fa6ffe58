"""The sampler for normal scores that are known only to lie between bounds."""

import numpy as np

from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.jit import kernel
from netkit.core.compute.kernel_rng import State, uniform


@kernel
def sweep_scores(
    scores: Floats,
    precision: Floats,
    low: Floats,
    high: Floats,
    starts: Ints,
    cells: Ints,
    state: State,
) -> None:
    """Shift each set of cells together, keeping a normal distribution cut off at the bounds.

    Set s is cells[starts[s]:starts[s + 1]]. The shift is a slice sampler's (Damien & Walker 2001):
    uniform among those at which the density exceeds a random fraction of the present one.
    """
    for each in range(len(starts) - 1):
        curvature, slope, least, most = 0.0, 0.0, -np.inf, np.inf
        for entry in range(starts[each], starts[each + 1]):
            cell = cells[entry]
            for other in range(len(scores)):
                slope += precision[cell, other] * scores[other]
            for partner in range(starts[each], starts[each + 1]):
                curvature += precision[cell, cells[partner]]
            least, most = max(least, low[cell] - scores[cell]), min(most, high[cell] - scores[cell])
        centre = -slope / curvature
        reach = np.sqrt(centre**2 - 2 * np.log(1 - uniform(state)) / curvature)
        least, most = max(least, centre - reach), min(most, centre + reach)
        shift = least + uniform(state) * (most - least)
        for entry in range(starts[each], starts[each + 1]):
            scores[cells[entry]] += shift
