"""The controls as strata and as the terms of a flexible regression."""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.core.data.attributes import as_numbers, attribute_kind
from netkit.core.stats.strata import crossed

# A numeric control with at most this many values may be matched exactly, as a category is.
_MOST_MATCHED_VALUES = 8
# Controls are matched exactly while the strata keep this many nodes on average.
_NODES_PER_STRATUM = 10
# Terms beyond the straight lines are added while there are this many nodes for each.
_NODES_PER_TERM, _MOST_TERMS = 6, 80
# A curve has this many half-waves per root of the nodes: 7 for 120 nodes, and 19 for 1,000. A
# larger network can see a smaller misfit. The benchmark `other_controls` tries several shapes.
_WAVES_PER_ROOT, _MOST_WAVES = 0.6, 24
# Only the commonest categories of a control get slopes of their own on the other controls.
_MOST_INTERACTING = 4
# The fit is checked by comparing each node with this many of its like.
_N_NEAREST = 6


class Term(NamedTuple):
    """A column of the regression; `order` is 1 for a straight line and rises with its wiggles."""

    values: Floats
    order: float


def match_exactly(controls: pd.DataFrame, strata: Ints) -> Ints:
    """Cross the strata with those controls that have few values, as long as they stay large.

    Shuffling among nodes that agree on a control needs no model of that control. The categorical
    control with the most values is always matched, as its indicators would cost as much.
    """
    candidates = [
        (attribute_kind(values) != "categorical", pd.factorize(values)[0])
        for _, values in controls.items()
        if attribute_kind(values) == "categorical" or values.nunique() <= _MOST_MATCHED_VALUES
    ]
    candidates.sort(key=lambda each: (each[0], -each[1].max()))
    for place, (is_numeric, codes) in enumerate(candidates):
        finer = crossed(strata, codes)
        is_first_category = place == 0 and not is_numeric and not strata.any()
        if is_first_category or (finer.max() + 1) * _NODES_PER_STRATUM <= len(finer):
            strata = finer
    return strata


def control_terms(controls: pd.DataFrame, strata: Ints, detail: int) -> list[Term]:
    """List the terms, the plainest first: lines and indicators, then curves and interactions.

    `detail` multiplies the usual numbers of waves and of terms.
    """
    n_free = len(strata) - strata.max() - 1
    n_waves = detail * min(_MOST_WAVES, max(2, round(_WAVES_PER_ROOT * np.sqrt(len(strata)))))
    own = [_own_terms(values, n_waves) for _, values in controls.items()]
    is_matched = [
        crossed(strata, pd.factorize(values)[0]).max() == strata.max()
        for _, values in controls.items()
    ]
    single = [
        term for terms, skip in zip(own, is_matched, strict=True) if not skip for term in terms
    ]
    lines = [term for term in single if term.order == 1]
    # Each further term is listed by its factors, and is computed only if there is room for it.
    further: list[tuple[float, tuple[Term, ...]]]
    further = [(term.order, (term,)) for term in single if term.order > 1]
    for first, second in combinations(range(len(own)), 2):
        if not (is_matched[first] and is_matched[second]):
            factors = (_interacting(own[first]), _interacting(own[second]))
            further += [(a.order + b.order + 0.5, (a, b)) for a, b in product(*factors)]
    further = sorted((each for each in further if each[0] <= n_waves), key=lambda each: each[0])
    room = max(0, min(detail * _MOST_TERMS, detail * n_free // _NODES_PER_TERM - len(lines)))
    return lines + [
        Term(np.prod([term.values for term in factors], axis=0), order)
        for order, factors in further[:room]
    ]


def nearest_in_controls(controls: pd.DataFrame, strata: Ints) -> sparse.csr_array:
    """Mark for each node the few others of its stratum whose controls are most like its own."""
    n = len(strata)
    columns = [1e3 * strata]  # further apart than any two values of a standardised control
    for _, values in controls.items():
        lines = [term.values for term in _own_terms(values, 0)]
        is_category = attribute_kind(values) == "categorical"
        columns += lines[:_MOST_INTERACTING] if is_category else lines[-1:]  # a number's ranks
    places = np.column_stack(columns)
    places += np.random.default_rng(0).normal(0, 1e-6, places.shape)  # to choose among equals
    nearest = scipy.spatial.KDTree(places).query(places, min(n, 1 + _N_NEAREST))[1][:, 1:]
    rows, columns = np.repeat(np.arange(n), nearest.shape[1]), nearest.ravel()
    return sparse.csr_array((1.0 * (strata[rows] == strata[columns]), (rows, columns)), (n, n))


def _interacting(terms: list[Term]) -> list[Term]:
    return [term for place, term in enumerate(terms) if term.order > 1 or place < _MOST_INTERACTING]


def _own_terms(values: pd.Series, n_waves: int) -> list[Term]:
    """Code a category by indicators, and a number as it is, by its rank, and by waves in that."""
    if attribute_kind(values) == "categorical":
        codes = pd.factorize(values)[0]
        commonest = np.argsort(-np.bincount(codes), kind="stable")
        return [Term(_standard(1.0 * (codes == code)), 1) for code in commonest[:-1]]
    numbers = as_numbers(values)
    ranks, n_values = (scipy.stats.rankdata(numbers) - 0.5) / len(numbers), values.nunique()
    lines = [Term(_standard(each), 1) for each in (numbers, ranks)[: n_values - 1]]
    waves = range(2, min(n_waves, n_values - 2) + 1)
    return lines + [Term(_standard(np.cos(np.pi * order * ranks)), order) for order in waves]


def _standard(column: Floats) -> Floats:
    column = column / np.abs(column).max()  # so that squares neither overflow nor vanish
    return (column - column.mean()) / (column.std() or 1)
