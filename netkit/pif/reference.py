"""What the same estimate gives where there can be no influence.

Each follower is replaced by someone of similar tastes who does not follow, and the model is fitted
again. Unlike data simulated from the model, this keeps whatever the model gets wrong about the
real activity, which is what inflates estimates.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from netkit.core.arrays import Floats, Ints
from netkit.core.resampling import monte_carlo_pvalue, stream
from netkit.pif.counts import Peers
from netkit.pif.inference import Poisson, Stopping
from netkit.pif.models import Adjustment
from netkit.pif.stand_ins import stand_in_ties

_COMPARED, _LOOKALIKES = 100, 12


def lookalikes(outcome: Poisson) -> Ints:
    """List each person's nearest others, by the events that each factor gives them."""
    points = np.sqrt(outcome.side(0) * outcome.side(1).sum(axis=0))
    return KDTree(points).query(points, range(2, min(_LOOKALIKES + 2, len(points) + 1)), eps=0.5)[1]


def null_credit(
    adjustment: Adjustment,
    later: sparse.csr_array,
    peers: Peers,
    similar: Ints,
    stopping: Stopping,
    seed: int,
    number: int,
) -> Floats:
    """Return the events credited to each person by stand-in followers."""
    rng = stream(seed, 5, number)
    stand_ins = Peers(stand_in_ties(peers.ties, similar, rng), peers.earlier)
    credited = adjustment.outcome(later, stand_ins, rng).fit(stopping).credited
    return credited * np.sqrt(peers.exposure / stand_ins.exposure.clip(1))


def compare(credited: Floats, null: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Return p-values, and the credit that chance exceeds one time in twenty.

    A few refits are enough because each person is compared with all who have about as much
    exposure. Credit is put on one scale by dividing by the square root of exposure.
    """
    order = np.flatnonzero(exposure > 0)
    order = order[np.argsort(exposure[order], kind="stable")]
    scale = np.sqrt(np.maximum(exposure, 1))
    pvalues, usual = np.full((2, len(credited)), np.nan)
    for rank, person in enumerate(order):
        start = max(0, min(rank - _COMPARED // 2, len(order) - _COMPARED))
        alike = order[start : start + _COMPARED]
        pooled = (null[:, alike] / scale[alike]).ravel() * scale[person]
        # Below half an event there is nothing to compare, only the prior's rounding.
        pvalues[person] = (
            monte_carlo_pvalue(credited[person], pooled) if credited[person] > 0.5 else 1
        )
        usual[person] = np.quantile(pooled, 0.95)
    return pvalues, usual
