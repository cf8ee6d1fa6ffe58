"""What the same estimate gives where there can be no influence.

Each follower is replaced by someone of similar tastes who does not follow, and the model is fitted
again. Unlike data simulated from the model, this keeps whatever the model gets wrong about the
real activity, which is what inflates estimates.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.errors import Unsuited
from netkit.core.stats.resampling import monte_carlo_pvalue, stream
from netkit.pif.counts import Peers
from netkit.pif.far_tail import beyond_all
from netkit.pif.inference import Poisson, Stopping
from netkit.pif.matched_controls import matched_control_ties
from netkit.pif.models import Adjustment

_COMPARED, _LOOKALIKES = 100, 12
# With controls for less than this part of the ties, many people have none, and look influential.
_FEWEST_CONTROLS = 0.1


def lookalikes(outcome: Poisson) -> Ints:
    """List each person's nearest others, by the events that each factor gives them."""
    points = np.sqrt(outcome.side(0) * outcome.side(1).sum(axis=0))
    return KDTree(points).query(points, range(2, min(_LOOKALIKES + 2, len(points) + 1)), eps=0.5)[1]


def refit(
    adjustment: Adjustment,
    later: sparse.csr_array,
    peers: Peers,
    similar: Ints,
    stopping: Stopping,
    seed: int,
    number: int,
) -> tuple[Floats, Floats]:
    """Return the events that matched non-followers credit to each person, and the evidence."""
    rng = stream(seed, 5, number)
    controls = Peers(matched_control_ties(peers.ties, similar, rng), peers.earlier)
    if controls.ties.nnz < _FEWEST_CONTROLS * peers.ties.nnz:
        raise Unsuited(
            "Nearly everyone follows everyone else, so there are too few non-followers with whom "
            "to compare the followers. With n_resamples=0 there is an estimate, but no p-value."
        )
    model = adjustment.outcome(later, controls, rng).fit(stopping)
    return model.credited * np.sqrt(peers.exposure / controls.exposure.clip(1)), model.evidence()


def compare_credit(credited: Floats, null: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Return p-values, and the credit that chance exceeds one time in twenty.

    Credit is put on one scale by dividing by the square root of exposure.
    """
    scale = np.sqrt(np.maximum(exposure, 1))
    pvalues, usual = compare(credited / scale, null / scale, exposure)
    # Below half an event there is nothing to compare, only the prior's rounding.
    return np.where((credited <= 0.5) & (exposure > 0), 1, pvalues), usual * scale


def compare(
    scores: Floats, null: Floats, exposure: Floats, *, extend: bool = False
) -> tuple[Floats, Floats]:
    """Return p-values, and the score that chance exceeds one time in twenty.

    A few refits are enough because each person is compared with all who have about as much
    exposure. With `extend`, a p-value goes on falling beyond the largest of their scores.
    """
    order = np.flatnonzero(exposure > 0)
    order = order[np.argsort(exposure[order], kind="stable")]
    pvalues, usual = np.full((2, len(scores)), np.nan)
    for rank, person in enumerate(order):
        start = max(0, min(rank - _COMPARED // 2, len(order) - _COMPARED))
        pooled = null[:, order[start : start + _COMPARED]].ravel()
        pvalues[person] = monte_carlo_pvalue(scores[person], pooled)
        if extend:
            pvalues[person] *= beyond_all(scores[person], pooled)
        usual[person] = np.quantile(pooled, 0.95)
    return pvalues, usual
