"""The size and direction of a relation with ties or with degree."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtri, stdtrit

from netkit.core.base.arrays import Floats
from netkit.core.base.text import listing
from netkit.dependence.coding import Labels
from netkit.dependence.intervals import LEVEL, Estimate
from netkit.dependence.smoothness import SHARE_SEEN
from netkit.dependence.ties_and_degree import Structure

_GIVES = {"degree": "have", "in-degree": "receive", "out-degree": "send"}
# Shuffles that show how assortativity varies by chance. They have a fixed seed, so that an effect
# depends on neither the test's seed nor its number of shuffles.
_N_REFERENCE = 128
# Assortativity is a little negative by chance, and it is customary to leave that in. Beyond this
# many SDs of the shuffles, as in a dense network, it could give likeness a negative sign.
_MOST_BIAS = 1.5
# A network with fewer communities than this is judged as if it had this many degrees of freedom.
_FEWEST_DF = 4


class Effect(NamedTuple):
    """A correlation, its approximate 95% interval or NaN, and what it says in words."""

    effect: float
    low: float
    high: float
    finding: str


class TieEffects:
    """The assortativity of each attribute's ranks or categories, with its standard errors."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        owners = [column.attribute for column in structure.columns]
        self._columns = {name: [owner == name for owner in owners] for name in owners}
        shuffles = structure.pairing.shuffle(0, 0, _N_REFERENCE)
        step = structure.batch_size
        null = np.vstack([self._of(shuffles[i : i + step]) for i in range(0, _N_REFERENCE, step)])
        has_model = structure.pairing.conditional is not None
        chances = null.mean(axis=0) if has_model else [_chance(structure)] * null.shape[1]
        observed = self._of(structure.pairing.labels[None])[0]
        each = zip(observed, chances, null.std(axis=0), strict=True)
        self._each = dict(zip(self._columns, each, strict=True))

    def _of(self, labellings: Labels) -> Floats:
        """Return the assortativity by labelling and attribute; 0 if tied nodes do not vary."""
        structure = self._structure
        values = structure.ranks_by_label.take(labellings.T, axis=0)
        flat = structure.about_tie_ends(
            structure.pairing.residuals(values.reshape(len(values), -1))
        )
        products, squares = (
            each.reshape(values.shape[1:]) @ np.transpose(list(self._columns.values()))
            for each in ((flat * (structure.ties @ flat)).sum(axis=0), structure.strength @ flat**2)
        )
        return products / np.where(squares > 1e-20 * len(flat) ** 2, squares, np.inf)

    def estimate(self, *, alike: bool) -> tuple[Estimate, bool]:
        """Pick the attribute that leans most the way that was found.

        Also say whether its effect had to be measured from chance, where that is not customary.
        """
        structure, direction = self._structure, 1 if alike else -1
        name = max(self._each, key=lambda name: direction * self._beyond_chance(name))
        (r, chance, null_sd), centre = self._each[name], self._beyond_chance(name)
        is_adjusted = structure.strata.any() or structure.pairing.controls is not None
        is_biased = not is_adjusted and (structure.weighted or -chance > _MOST_BIAS * null_sd)
        values = structure.about_tie_ends(structure.centred[:, self._columns[name]])
        se = _standard_error(structure, values, null_sd, is_alike=r - chance > null_sd)
        se /= max(1e-12, (1 - chance) * (1 - centre**2))
        which = f" in {listing([name])}" if len(self._each) > 1 else ""
        estimate = Estimate(
            effect=centre if is_adjusted or is_biased else float(r),
            centre=centre,
            null_se=null_sd / (1 - chance),
            se=se,
            direction=direction,
            finding=f"tied nodes are {'alike' if alike else 'unlike'}{which}",
            n_candidates=len(self._each),
            is_pooled=len(self._each) > 1,
        )
        return estimate, bool(is_biased)

    def _beyond_chance(self, name: Hashable) -> float:
        r, chance, _ = self._each[name]
        return float(max(-1, (r - chance) / (1 - chance)))


def _chance(structure: Structure) -> float:
    """Return the assortativity that centring gives by itself: about −1 / (a stratum's size − 1)."""
    ties, strata, shares = sparse.coo_array(structure.ties), structure.strata, structure.end_shares
    own = np.bincount(strata, shares**2)[strata] / 2 - shares
    both = own[ties.row] + own[ties.col]
    spread = ties.data @ (1 + both)
    return float(ties.data @ (both * (strata[ties.row] == strata[ties.col])) / (spread or 1))


def _standard_error(
    structure: Structure, values: Floats, null_sd: float, *, is_alike: bool
) -> float:
    """Return the standard error of an assortativity, by a jackknife over the nodes.

    `is_alike` says that the assortativity is above what chance usually gives.
    """
    ties, strength, strata = structure.ties, structure.strength, structure.strata
    squares, of_friends = (values**2).sum(axis=1), ties @ values
    products, spreads = (values * of_friends).sum(axis=1), strength * squares
    # Leaving a node out also moves the mean, which in a dense network offsets most of the change.
    ends_left = np.bincount(strata, strength)[strata] - 2 * strength
    shift = ((strength[:, None] * values + of_friends) ** 2).sum(axis=1)
    recentring = shift / np.where(ends_left > 1e-9 * strength.sum(), ends_left, np.inf)
    spread_left = spreads.sum() - spreads - ties @ squares - recentring
    if spreads.sum() <= 1e-20 * len(values) ** 2:  # all who have ties share one value
        return np.inf
    is_left = spread_left > 1e-9 * spreads.sum()  # or else no variation remains without that node
    without = (products.sum() - 2 * products - recentring) / np.where(is_left, spread_left, np.inf)
    changes = (without - without[strength > 0].mean()) * (strength > 0)
    # Each tie leaves with either of its ends, so the ties' own noise, which is what the shuffles
    # show, has been counted twice.
    by_node = max(changes @ changes - null_sd**2, changes @ changes / 2)
    if not is_alike:
        return float(np.sqrt(by_node))
    # Likeness may come from whole communities that differ, whose nodes' changes go together.
    halves = structure.pairing.residuals(changes[:, None] / 2)
    by_community, df = structure.smoothness.variance_of_sum(halves)
    widening = stdtrit(max(df, _FEWEST_DF), LEVEL / 2) / ndtri(LEVEL / 2)
    return float(np.sqrt(by_node + max(0, by_community * widening**2 - by_node) / SHARE_SEEN))


def degree_estimate(structure: Structure, which: int, n_degrees: int) -> Estimate:
    """Return the strongest rank correlation of one degree with an attribute or a category."""
    degree, values = structure.degrees[:, which], structure.centred
    scales = np.linalg.norm(degree) * np.linalg.norm(values, axis=0)
    correlations = degree @ values / np.where(scales > 0, scales, 1)
    # Of two categories, which mirror each other, the one with more ties is named.
    best = int(np.argmax(np.abs(correlations) + 1e-9 * correlations))
    r, column = float(correlations[best]), structure.columns[best]
    who = "a higher" if column.category is None else f"{column.category!r} as"
    does = f"{_GIVES[structure.degree_names[which]]} {'more' if r >= 0 else 'fewer'} ties"
    owners = [each.attribute for each in structure.columns]
    n_columns = len(owners) - sum(owners.count(name) == 2 for name in set(owners))
    null_se = np.sqrt(structure.inflations[which] / max(1, structure.n_free - 2))
    return Estimate(
        effect=r,
        centre=r,
        null_se=null_se,
        # Ranks vary a little more than Fisher says, the more so the stronger the relation.
        se=null_se * np.sqrt(1 + r**2 / 2),
        direction=1 if r >= 0 else -1,
        finding=f"nodes with {who} {listing([column.attribute])} {does}",
        n_candidates=n_columns * n_degrees,
        is_pooled=n_columns > 1,
    )
