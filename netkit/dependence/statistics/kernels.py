"""The loops over all pairs of nodes, most of which run once per permutation."""

import numpy as np
from numpy.typing import NDArray

from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.jit import kernel
from netkit.dependence.coding import Labels
from netkit.dependence.distances import TIE_TOLERANCE

Ranks = NDArray[np.uint16]
# Up to each rank: the sum over n for x and for y, then one over the SD for x and for y.
Moments = tuple[Floats, Floats, Floats, Floats]

_ROUNDING = 1e-12


def dense_ranks(distances: Floats) -> Ranks:
    """Rank each row of unit distances from 0; near-ties share a rank, and no rank is skipped."""
    return _ranks_in_order(distances, np.argsort(distances, axis=1))


@kernel
def _ranks_in_order(distances: Floats, order: Ints) -> Ranks:
    ranks = np.zeros(distances.shape, np.uint16)
    for i in range(len(order)):
        rank = 0
        for place in range(1, len(order)):
            step = distances[i, order[i, place]] - distances[i, order[i, place - 1]]
            rank += step > TIE_TOLERANCE
            ranks[i, order[i, place]] = rank
    return ranks


@kernel
def moments_by_rank(centred: Floats, ranks: Ranks, counts: Ints, n_ranks: int) -> Floats:
    """Sum over pairs of nodes, by rank: the distance, its square, and its product with its mirror.

    The mirror of the distance from i to j is that from j to i, and their product counts at the
    larger of their ranks. `counts` says how many nodes share each point.
    """
    sums = np.zeros((3, n_ranks))
    for i in range(len(counts)):
        value, pairs = centred[i, i], counts[i] * (counts[i] - 1)
        sums[0, 0] += pairs * value
        sums[1, 0] += pairs * value * value
        sums[2, 0] += pairs * value * value
        for j in range(i):
            value, mirror, pairs = centred[i, j], centred[j, i], counts[i] * counts[j]
            rank, mirror_rank = ranks[i, j], ranks[j, i]
            sums[0, rank] += pairs * value
            sums[0, mirror_rank] += pairs * mirror
            sums[1, rank] += pairs * value * value
            sums[1, mirror_rank] += pairs * mirror * mirror
            sums[2, max(rank, mirror_rank)] += 2 * pairs * value * mirror
    return sums


@kernel
def to_correlations(sums: Floats, moments: Moments) -> None:
    """Turn cumulated products into local correlations, in place."""
    x_sums, y_sums, x_scales, y_scales = moments
    for k in range(sums.shape[0]):
        for m in range(sums.shape[1]):
            sums[k, m] = min(1.0, (sums[k, m] - x_sums[k] * y_sums[m]) * x_scales[k] * y_scales[m])


@kernel
def _smallest_region(height: int, width: int) -> float:
    return np.ceil(0.02 * max(height, width)) * min(height, width)


@kernel
def smoothed_maximum(local: Floats, threshold: float) -> tuple[float, int, int]:
    """Return MGC and its cell, by flooding each region of significant local correlations."""
    height, width = local.shape
    cells = local.ravel()
    floor = max(threshold, cells[-1]) + _ROUNDING
    unseen = cells > floor
    queue = np.empty(cells.size, np.int32)
    largest, chosen = 0, cells.size - 1
    for seed in range(cells.size):
        if not unseen[seed]:
            continue
        unseen[seed] = False
        queue[0], size, done, peak = seed, 1, 0, cells[seed]
        while done < size:
            cell = np.int64(queue[done])
            done += 1
            peak = max(peak, cells[cell])
            left = cell - 1 if cell % width > 0 else -1
            right = cell + 1 if cell % width < width - 1 else -1
            for neighbour in (left, right, cell - width, cell + width):
                if 0 <= neighbour < cells.size and unseen[neighbour]:
                    unseen[neighbour] = False
                    queue[size] = neighbour
                    size += 1
        if size > largest and size >= _smallest_region(height, width):
            largest, chosen = size, -1
            for place in range(size):
                if cells[queue[place]] >= peak - _ROUNDING:
                    chosen = max(chosen, int(queue[place]))
    return cells[chosen], chosen // width, chosen % width


@kernel
def _mgc_of_products(sums: Floats, moments: Moments, threshold: float) -> float:
    """Finish MGC from the products summed by pair of ranks, which are overwritten."""
    x_sums, y_sums, x_scales, y_scales = moments
    height, width = sums.shape
    above, running, significant = np.zeros(width), np.empty(width), 0
    for k in range(height):
        row, total = sums[k], 0.0
        for m in range(width):
            total += row[m]
            running[m] = total
        x_sum, x_scale = x_sums[k], x_scales[k]
        for m in range(width):
            cumulated = above[m] + running[m]
            above[m] = row[m] = cumulated
            significant += (cumulated - x_sum * y_sums[m]) * x_scale * y_scales[m] > threshold
    # Most permutations end here: too few cells are significant to make a region.
    if significant < _smallest_region(height, width):
        return min(1.0, (above[-1] - x_sums[-1] * y_sums[-1]) * x_scales[-1] * y_scales[-1])
    to_correlations(sums, moments)
    return smoothed_maximum(sums, threshold)[0]


@kernel
def sum_products(
    x: Floats, x_ranks: Ranks, y: Floats, y_ranks: Ranks, labels: Labels, sums: Floats
) -> None:
    """Write the products of centred distances into `sums`, by pair of ranks."""
    n, width, cells = len(x), np.uint64(sums.shape[1]), sums.ravel()
    cells[:] = 0
    for i in range(n):
        x_row, x_rank, y_row, y_rank = x[i], x_ranks[i], y[labels[i]], y_ranks[labels[i]]
        for j in range(n):
            cells[x_rank[j] * width + y_rank[labels[j]]] += x_row[j] * y_row[labels[j]]


@kernel
def products_by_node(
    x: Floats,
    x_ranks: Ranks,
    y: Floats,
    y_ranks: Ranks,
    labels: Labels,
    scale: tuple[int, int],
    means: tuple[float, float],
) -> Floats:
    """Share the covariance at one scale among the nodes, half of each pair's to either end."""
    totals = np.zeros(len(x))
    for i in range(len(x)):
        y_row, y_rank, own = y[labels[i]], y_ranks[labels[i]], 0.0
        for j in range(len(x)):
            near_x = x[i, j] * (x_ranks[i, j] <= scale[0])
            near_y = y_row[labels[j]] * ((y_rank[labels[j]] <= scale[1]) & (i != j))
            half = (near_x - means[0]) * (near_y - means[1]) / 2
            own += half
            totals[j] += half
        totals[i] += own
    return totals


@kernel
def mgc(
    x: Floats,
    x_ranks: Ranks,
    y: Floats,
    y_ranks: Ranks,
    labellings: Labels,
    moments: Moments,
    threshold: float,
) -> Floats:
    """Return MGC for each row of `labellings`, which indexes `y`."""
    sums = np.empty((len(moments[0]), len(moments[1])))
    statistics = np.empty(len(labellings))
    for replicate in range(len(labellings)):
        sum_products(x, x_ranks, y, y_ranks, labellings[replicate], sums)
        statistics[replicate] = _mgc_of_products(sums, moments, threshold)
    return statistics


@kernel
def nominal_mgc(
    x: Floats, x_ranks: Ranks, labels: Labels, means: Floats, moments: Moments, threshold: float
) -> Floats:
    """Return MGC for each column of `labels`, where y is only "same" or "different".

    With no table to look up, the inner loop runs across permutations in vector instructions.
    """
    n, n_replicates = labels.shape
    same, different = np.zeros((2, len(moments[0]), n_replicates))
    for i in range(n):
        for j in range(n):
            value, k = x[i, j], x_ranks[i, j]
            for replicate in range(n_replicates):
                differs = np.float64(labels[i, replicate] != labels[j, replicate])
                product = value * (differs - means[j, replicate])
                same[k, replicate] += product * (1 - differs)
                different[k, replicate] += product * differs
    sums = np.empty((len(same), 2))
    statistics = np.empty(n_replicates)
    for replicate in range(n_replicates):
        for k in range(len(same)):
            sums[k, 0], sums[k, 1] = same[k, replicate], different[k, replicate]
        statistics[replicate] = _mgc_of_products(sums, moments, threshold)
    return statistics


@kernel(fastmath={"reassoc"})
def pair_products(x: Floats, y: Floats, labellings: Labels) -> Floats:
    """Sum x[i, j] · y[label of i, label of j] over ordered pairs of symmetric matrices."""
    totals = np.zeros(len(labellings))
    for replicate in range(len(labellings)):
        labels, total = labellings[replicate], 0.0
        for i in range(len(x)):
            x_row, y_row = x[i], y[labels[i]]
            for j in range(i):
                total += x_row[j] * y_row[labels[j]]
        totals[replicate] = 2 * total
    return totals


@kernel
def hhg_by_node(
    x_order: Ranks, x_ranks: Ranks, y_ranks: Ranks, y_within: Ints, labellings: Labels
) -> Floats:
    """Return each node's sum of HHG's χ² tables, for each labelling.

    `x_order` lists the other nodes by distance, and `y_within[point, rank]` counts the nodes up
    to that rank. A Fenwick tree counts those that are within reach on both sides.
    """
    n, width = len(x_ranks), y_within.shape[1]
    totals = np.zeros(labellings.shape)
    tree = np.zeros(width + 1, np.int64)
    for replicate in range(len(labellings)):
        labels = labellings[replicate]
        for i in range(n):
            others, y_rank, within = x_order[i], y_ranks[labels[i]], y_within[labels[i]]
            tree[:] = 0
            entered, total = 0, 0.0
            for j in others:
                while entered < n - 1 and x_ranks[i, others[entered]] <= x_ranks[i, j]:
                    slot = np.int64(y_rank[labels[others[entered]]]) + 1
                    while slot <= width:
                        tree[slot] += 1
                        slot += slot & -slot
                    entered += 1
                near_both, slot = -1, np.int64(y_rank[labels[j]]) + 1
                while slot > 0:
                    near_both += tree[slot]
                    slot -= slot & -slot
                near_x, near_y, rest = entered - 1.0, within[y_rank[labels[j]]] - 2.0, n - 2.0
                margins = near_x * (rest - near_x) * near_y * (rest - near_y)
                if margins > 0:
                    total += rest * (near_both * rest - near_x * near_y) ** 2 / margins
            totals[replicate, i] = total
    return totals
