"""The statistics' loops, which run once per replicate."""

import numpy as np

from netkit.core.arrays import Floats, Ints, Mask
from netkit.core.draws import State, below
from netkit.core.jit import kernel
from netkit.randomization.lists import Lists


@kernel
def flag_sums(pairs: Ints, flags: Lists, known: Mask, pattern: Ints, match: bool) -> Floats:
    """For each list of pairs and each flag: how many pairs are known, and how many agree."""
    sums = np.zeros((len(pairs), 3, len(pattern)))
    starts, items = flags.starts, flags.items
    counted, holder = np.empty(len(known)), np.full(len(pattern), -1, np.int64)
    for batch in range(len(pairs)):
        agree, last = sums[batch, 1], -1
        counted[:] = 0
        for row in range(pairs.shape[1]):
            u, v = pairs[batch, row, 0], pairs[batch, row, 1]
            if u < 0:
                break
            for each in range(len(known)):
                counted[each] += known[each, u] & known[each, v]
            if u != last:  # a chooser's picks come together
                for entry in range(starts[u], starts[u + 1]):
                    holder[items[entry]] = u
                last = u
            for entry in range(starts[v], starts[v + 1]):
                held = np.uint32(items[entry])
                agree[held] += (holder[held] == u) * (1 + match)
            if match:  # equal = known − (u has it) − (v has it) + 2 × (both have it)
                for end, other in ((u, v), (v, u)):
                    for entry in range(starts[end], starts[end + 1]):
                        agree[items[entry]] -= known[pattern[items[entry]], other]
        for flag in range(len(pattern)):
            sums[batch, 0, flag] = counted[pattern[flag]]
            agree[flag] += match * counted[pattern[flag]]
            sums[batch, 2, flag] = agree[flag]
    return sums


@kernel
def score_sums(pairs: Ints, scores: Floats, nominal: Mask) -> Floats:
    """For each list of pairs and each score: the known pairs, their similarity and its square."""
    sums = np.zeros((len(pairs), 3, len(nominal)))
    for batch in range(len(pairs)):
        for row in range(pairs.shape[1]):
            u, v = pairs[batch, row, 0], pairs[batch, row, 1]
            if u < 0:
                break
            for column in range(len(nominal)):
                gap = abs(scores[u, column] - scores[v, column])
                if not np.isnan(gap):
                    similarity = 1.0 * (gap == 0) if nominal[column] else -gap
                    sums[batch, 0, column] += 1
                    sums[batch, 1, column] += similarity
                    sums[batch, 2, column] += similarity**2
    return sums


@kernel
def place_changes(
    payoffs: Floats,
    bounds: Ints,
    usual: Ints,
    movers: Lists,
    weights: Floats,
    people: Ints,
    state: State,
    n_replicates: int,
) -> Floats:
    """Hand each stratum's unusual later values to random members, and sum what that adds.

    Stratum s is people[bounds[s]:bounds[s + 1]]. A mover adds its weight times the payoff in its
    column, less that in the stratum's `usual` column (-1: none). Only movers cost time.
    """
    totals = np.zeros(n_replicates)
    for replicate in range(n_replicates):
        total = 0.0
        for stratum in range(len(usual)):
            place = bounds[stratum]
            for mover in range(movers.starts[stratum], movers.starts[stratum + 1]):
                other = place + below(state, bounds[stratum + 1] - place)
                person = people[other]
                people[other], people[place] = people[place], person
                place += 1
                total += weights[mover] * payoffs[person, movers.items[mover]]
                if usual[stratum] >= 0:
                    total -= payoffs[person, usual[stratum]]
        totals[replicate] = total
    return totals
