"""Interactions: for each pair, the product of what its tie adds to two statistics."""

import numpy as np
from scipy import sparse

from netkit.core.base.errors import DataError
from netkit.core.compute.memory import require_memory
from netkit.ergm.terms.statistic import COVARIATE, Statistic, Words
from netkit.ergm.terms.variables import Variables

_BYTES_PER_PAIR = 64  # the two ends, the two factors and their product, with room for copies


def interactions(
    first: list[Statistic], second: list[Statistic], data: Variables
) -> list[Statistic]:
    """Multiply each statistic of one term by each of another, in statnet's order."""
    for statistic in (*first, *second):
        if not statistic.is_dyadic:
            raise DataError(
                f"{statistic.name!r} depends on other ties, so it cannot be part of an "
                "interaction; only edges, edgecov and the terms for attributes can."
            )
    remedy = "make an attribute of the combinations, and use nodemix"
    require_memory(_BYTES_PER_PAIR * data.n**2, "An interaction", remedy)
    i, j = np.nonzero(~np.eye(data.n, dtype=bool))
    products = []
    for b in second:
        of_second = b.of_pairs(i, j, data.directed)
        for a in first:
            values = a.of_pairs(i, j, data.directed) * of_second
            counts = values != 0
            matrix = sparse.csr_array((values[counts], (i[counts], j[counts])), (data.n, data.n))
            products.append(_product(a, b, matrix))
    return products


def _product(a: Statistic, b: Statistic, matrix: sparse.csr_array) -> Statistic:
    words = Words(
        f"{a.words.counts} × {b.words.counts}",
        f"{a.words.pairs} that are also {b.words.pairs}, beyond the separate effects,",
    )
    node = a.node or b.node
    return Statistic(
        f"{a.name}:{b.name}", words, COVARIATE, np.zeros(matrix.shape[0]), covariate=matrix,
        is_category=a.is_category or b.is_category, node=node,
        label=f"{a.label or a.name}:{b.label or b.name}" if node else None,
    )  # fmt: skip
