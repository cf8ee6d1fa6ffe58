"""The loops over non-zero counts. Nothing here is people × items or people × people."""

import numpy as np

from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.jit import kernel

Rows = tuple[Ints, Ints, Floats]  # a CSR matrix: row starts, columns, values


@kernel
def exposures(cells: Rows, ties: Rows, earlier: Rows, n_items: int, first: int, last: int) -> Rows:
    """For each cell (i, k) of some rows, list the j whom i names and who had k, with their counts.

    Returns how many each cell has, and then all the j and all the counts.
    """
    offset = cells[0][first]
    sizes = np.zeros(cells[0][last] - offset + 1, np.int64)
    slot = np.full(n_items, -1, np.int64)
    sources, amounts = np.empty(0, np.int32), np.empty(0, np.float64)
    for filling in (False, True):
        for i in range(first, last):
            for cell in range(cells[0][i], cells[0][i + 1]):
                slot[cells[1][cell]] = cell - offset
            for tie in range(ties[0][i], ties[0][i + 1]):
                j = ties[1][tie]
                for entry in range(earlier[0][j], earlier[0][j + 1]):
                    at = slot[earlier[1][entry]]
                    if at >= 0 and filling:
                        sources[sizes[at]], amounts[sizes[at]] = j, earlier[2][entry]
                        sizes[at] += 1
                    elif at >= 0:
                        sizes[at + 1] += 1
            for cell in range(cells[0][i], cells[0][i + 1]):
                slot[cells[1][cell]] = -1
        if not filling:
            for at in range(1, len(sizes)):
                sizes[at] += sizes[at - 1]
            sources, amounts = np.empty(sizes[-1], np.int32), np.empty(sizes[-1], np.float64)
    for at in range(len(sizes) - 1, 0, -1):  # each now holds its own end
        sizes[at] -= sizes[at - 1]
    return sizes[:-1], sources, amounts


@kernel(fastmath={"reassoc", "contract"})
def allocate(
    cells: Rows, people: Floats, items: Floats, exposed: Rows, influence: Floats,
    for_people: Floats, for_items: Floats, for_peers: Floats, rates: Floats, first: int, last: int,
) -> None:  # fmt: skip
    """Share each count of some rows among all its sources, by one multinomial (Eq. 24–26).

    Writes each cell's total rate, and adds count / rate times each source's partner to its sum.
    """
    starts, columns, counts = cells
    has_peers = len(influence) > 0
    for i in range(first, last):
        own, own_sums = people[i], for_people[i]
        for cell in range(starts[i], starts[i + 1]):
            item, item_sums = items[np.uint32(columns[cell])], for_items[np.uint32(columns[cell])]
            rate = 0.0
            for q in range(len(own)):
                rate += own[q] * item[q]
            peers = range(exposed[0][cell], exposed[0][cell + 1]) if has_peers else range(0)
            for entry in peers:
                rate += influence[np.uint32(exposed[1][entry])] * exposed[2][entry]
            rates[cell] = rate
            share = counts[cell] / rate if rate > 0 else 0.0
            for q in range(len(own)):
                own_sums[q] += share * item[q]
            for q in range(len(own)):
                item_sums[q] += share * own[q]
            for entry in peers:
                for_peers[np.uint32(exposed[1][entry])] += share * exposed[2][entry]


@kernel
def try_influence(
    counts: Floats, exposed: Rows, influence: Floats, rates: Floats, trial: Floats,
    credited: Floats, gains: Floats, first: int, last: int,
) -> None:  # fmt: skip
    """Over some cells, give each of the first sources its `trial` influence, one at a time.

    Adds up the events that would fall to it and, unless `gains` is empty, count × log rate over
    what it is without that source.
    """
    for cell in range(first, last):
        for entry in range(exposed[0][cell], exposed[0][cell + 1]):
            j, amount = exposed[1][entry], exposed[2][entry]
            if j < len(trial):
                others = max(rates[cell] - influence[j] * amount, 1e-9 * rates[cell])
                own = trial[j] * amount
                credited[j] += counts[cell] * own / (own + others)
                if len(gains):
                    gains[j] += counts[cell] * np.log1p(own / others)


@kernel
def community_rates(shapes: Floats, rates: Floats, others: Floats) -> None:
    """Update one person at a time, since each one's rate holds everyone else's mean."""
    for q in range(shapes.shape[1]):
        total = 0.0
        for i in range(len(shapes)):
            total += shapes[i, q, 0] / rates[i, q]
        for i in range(len(shapes)):
            total -= shapes[i, q, 0] / rates[i, q]
            rates[i, q] = others[q] + total
            total += shapes[i, q, 1] / rates[i, q]
