"""The size and direction of a relation with ties or with degree."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from netkit.core.base.arrays import Floats
from netkit.core.base.text import listing
from netkit.dependence.ties_and_degree import Structure

_REACH = -ndtri(0.025)
_GIVES = {"degree": "have", "in-degree": "receive", "out-degree": "send"}


class Effect(NamedTuple):
    """A correlation, its approximate 95% interval, and what it says in words."""

    effect: float
    low: float
    high: float
    finding: str


def _effect(r: float, se: float, finding: str) -> Effect:
    """Take the interval on Fisher's scale, on which `se` is, so that it stays within ±1."""
    centre = np.arctanh(np.clip(r, -1 + 1e-12, 1 - 1e-12))
    return Effect(r, np.tanh(centre - _REACH * se), np.tanh(centre + _REACH * se), finding)


def tie_effect(structure: Structure, *, alike: bool) -> Effect:
    """Return the assortativity of the attribute that leans most the way that was found."""
    ties, owners = structure.ties.tocoo(), [column.attribute for column in structure.columns]
    columns, chance = structure.about_tie_ends(structure.centred), _chance(structure)
    each = {
        name: _assortativity(ties, columns[:, [owner == name for owner in owners]], chance)
        for name in dict.fromkeys(owners)
    }
    name = max(each, key=lambda name: each[name][0] * (1 if alike else -1))
    which = f" in {listing([name])}" if len(each) > 1 else ""
    return _effect(*each[name], f"tied nodes are {'alike' if alike else 'unlike'}{which}")


def _chance(structure: Structure) -> float:
    """Return the assortativity that centring within strata gives by itself; small ones give much.

    Without strata it is left in, as is usual.
    """
    ties, strata, shares = structure.ties.tocoo(), structure.strata, structure.end_shares
    if not strata.any():
        return 0.0
    own = np.bincount(strata, shares**2)[strata] / 2 - shares
    both = own[ties.row] + own[ties.col]
    return float(
        ties.data @ (both * (strata[ties.row] == strata[ties.col])) / (ties.data @ (1 + both))
    )


def _assortativity(ties: sparse.coo_array, columns: Floats, chance: float) -> tuple[float, float]:
    n, ends = len(columns), np.append(ties.row, ties.col)
    squares = (columns**2).sum(axis=1)
    products = ties.data * sum(column[ties.row] * column[ties.col] for column in columns.T)
    spreads = ties.data * (squares[ties.row] + squares[ties.col]) / 2
    if spreads.sum() <= 1e-20 * n**2:  # all who have ties share one value
        return 0.0, np.inf
    r = products.sum() / spreads.sum()
    # Ties that share a node vary together, so their residuals are also summed by node.
    residuals = (products - r * spreads) / spreads.sum()
    by_tie, by_node = residuals @ residuals, np.bincount(ends, np.tile(residuals, 2), n)
    se = np.sqrt(max(by_tie, by_node @ by_node - by_tie))
    r, se = max(-1, (r - chance) / (1 - chance)), se / (1 - chance)
    # At ±1 no residual is left to go by.
    return float(r), se / (1 - r**2) if abs(r) < 1 - 1e-9 else np.inf


def degree_effect(structure: Structure, which: int) -> Effect:
    """Return the strongest rank correlation of one degree with an attribute or a category."""
    degree, values = structure.degrees[:, which], structure.centred
    scales = np.linalg.norm(degree) * np.linalg.norm(values, axis=0)
    correlations = degree @ values / np.where(scales > 0, scales, 1)
    # Of two categories, which mirror each other, the one with more ties is named.
    best = int(np.argmax(np.abs(correlations) + 1e-9 * correlations))
    r, column = float(correlations[best]), structure.columns[best]
    who = "a higher" if column.category is None else f"{column.category!r} as"
    does = f"{_GIVES[structure.degree_names[which]]} {'more' if r >= 0 else 'fewer'} ties"
    # Ranks vary a little more than Fisher's formula says, the more so the stronger the relation.
    se = np.sqrt((1 + r**2 / 2) / max(1, len(degree) - 2 - (structure.strata.max() + 1)))
    return _effect(r, se, f"nodes with {who} {listing([column.attribute])} {does}")
