"""The statistics' loops, which run once per replicate."""

import numpy as np

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.compute.jit import inner, kernel
from netkit.core.compute.kernel_rng import State, below
from netkit.randomization.neighbour_lists import Lists, has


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


N_PATH_COUNTS = 7


@inner
def _count_steps(first: Lists, second: Lists, ego: int, counts: Ints, sign: int) -> None:
    """Add `sign` to everyone's count for each way from `ego` by a step of each kind."""
    for entry in range(first.starts[ego], first.starts[ego + 1]):
        middle = first.items[entry]
        for onward in range(second.starts[middle], second.starts[middle + 1]):
            counts[second.items[onward]] += sign


@kernel
def path_counts(
    named: Lists, named_by: Lists, linked: Lists, egos: Ints, alters: Ints, directed: bool
) -> Floats:
    """Count what joins each pair besides its own tie; one ego's pairs should come together.

    The columns are the reverse tie; the two-paths →→, →←, ←→ and ←←; and the paths of two and of
    three ties in any direction.
    """
    found = np.zeros((len(egos), N_PATH_COUNTS))
    counts = np.zeros((5, len(linked.starts) - 1), np.int32)
    start = 0
    while start < len(egos):
        ego, stop = egos[start], start + 1
        while stop < len(egos) and egos[stop] == ego:
            stop += 1
        for sign in (1, -1):  # the second pass wipes the counts
            _count_steps(linked, linked, ego, counts[4], sign)
            if directed:
                _count_steps(named, named, ego, counts[0], sign)
                _count_steps(named, named_by, ego, counts[1], sign)
                _count_steps(named_by, named, ego, counts[2], sign)
                _count_steps(named_by, named_by, ego, counts[3], sign)
            for row in range(start, stop if sign > 0 else start):
                alter = alters[row]
                found[row, 0] = has(named_by, ego, alter)
                for kind in range(5):
                    found[row, 1 + kind] = counts[kind, alter]
                is_linked = has(linked, ego, alter)
                for entry in range(linked.starts[alter], linked.starts[alter + 1]):
                    if linked.items[entry] != ego:
                        found[row, 6] += counts[4, linked.items[entry]] - is_linked
        start = stop
    return found


@kernel
def place_differences(
    differences: Floats,
    mover_bounds: Ints,
    people: Ints,
    bounds: Ints,
    named: Lists,
    shares: Floats,
    own: Floats,
    shared: Floats,
    state: State,
    n_replicates: int,
) -> tuple[Floats, Floats]:
    """Hand each cell's rows of `differences` to random members, which gives a matrix D.

    Cell c is people[bounds[c]:bounds[c + 1]]. Return Σ D × own[:, :, k] for k = 0, 1 beside
    Σ D × the friends' mean of D; and Dᵀ shared.
    """
    n_movers, width = differences.shape
    sums = np.zeros((n_replicates, 3))
    products = np.zeros((n_replicates, width, shared.shape[1]))
    placed, holders = np.zeros((width, len(people))), np.empty(n_movers, np.int64)
    for replicate in range(n_replicates):
        for cell in range(len(bounds) - 1):
            place = bounds[cell]
            for mover in range(mover_bounds[cell], mover_bounds[cell + 1]):
                other = place + below(state, bounds[cell + 1] - place)
                person = people[other]
                people[other], people[place], holders[mover] = people[place], person, person
                place += 1
                for column in range(width):
                    placed[column, person] = differences[mover, column]
        for mover, person in enumerate(holders):
            for column in range(width):
                value = differences[mover, column]
                if value != 0:
                    friends = 0.0
                    for entry in range(named.starts[person], named.starts[person + 1]):
                        friends += placed[column, named.items[entry]]
                    sums[replicate, 0] += value * own[person, column, 0]
                    sums[replicate, 1] += value * own[person, column, 1]
                    sums[replicate, 2] += value * shares[person] * friends
                    for each in range(shared.shape[1]):
                        products[replicate, column, each] += value * shared[person, each]
        for person in holders:
            for column in range(width):
                placed[column, person] = 0
    return sums, products
