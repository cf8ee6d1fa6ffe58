"""Gibbs samplers for the two etERGM models. No statistic is recomputed for a flip."""

import numpy as np

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.compute.jit import kernel
from netkit.core.compute.kernel_rng import State, uniform


@kernel
def sweep_ties(
    ties: Mask,
    cells: Ints,
    linear: Floats,
    bonus: Floats,
    totals: Floats,
    directed: bool,
    state: State,
    chances: Floats,
) -> None:
    """Redraw each cell once, and add its conditional probability to `chances`.

    `linear` is its log odds from the four statistics that are sums. ψ_links is a ratio: `totals`
    holds its weighted numerator and its denominator, and `bonus` what a cell adds to the first.
    """
    for cell in range(len(cells)):
        i, j = cells[cell, 0], cells[cell, 1]
        odds, is_returned = linear[cell], ties[j, i] or not directed
        if is_returned:
            if ties[i, j]:
                totals[0], totals[1] = totals[0] - bonus[cell], totals[1] - 1
            odds += (totals[0] + bonus[cell]) / (totals[1] + 1) - totals[0] / max(totals[1], 1)
        chance = 1 / (1 + np.exp(-odds))
        chances[cell] += chance
        ties[i, j] = uniform(state) < chance
        if not directed:
            ties[j, i] = ties[i, j]
        if is_returned and ties[i, j]:
            totals[0], totals[1] = totals[0] + bonus[cell], totals[1] + 1


@kernel
def sweep_values(
    values: Floats,
    people: Ints,
    grid: Floats,
    base: Floats,
    starts: Ints,
    friends: Ints,
    pulls: Floats,
    sigma: float,
    state: State,
    chances: Floats,
) -> None:
    """Redraw each person's value from `grid`, and add its conditional distribution to `chances`.

    `base` has the log weights that ignore the network; a friend adds its pull to nearby values.
    """
    weights = np.empty(len(grid))
    for row in range(len(people)):
        person = people[row]
        for level in range(len(grid)):
            weights[level] = base[row, level]
            for entry in range(starts[person], starts[person + 1]):
                weights[level] += pulls[entry] * (abs(grid[level] - values[friends[entry]]) < sigma)
        largest, total = weights.max(), 0.0
        for level in range(len(grid)):
            weights[level] = np.exp(weights[level] - largest)
            total += weights[level]
        left = uniform(state) * total
        for level in range(len(grid)):
            chances[row, level] += weights[level] / total
            if left >= 0:
                values[person] = grid[level]
            left -= weights[level]
