"""People who could have been someone's followers, and are not."""

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Ints
from netkit.pif.counts import from_events

_TRIES, _NEIGHBOURS = 8, 12


def matched_control_ties(
    ties: sparse.csr_array, similar: Ints, rng: np.random.Generator
) -> sparse.csr_array:
    """Move each tie to a lookalike of its sender who lacks it; drop it if none is found."""
    (senders, receivers), n = ties.nonzero(), ties.shape[0]
    taken = np.append(senders.astype(np.int64) * n + receivers, np.arange(n) * (n + 1))
    n_real = len(taken)
    for attempt in range(_TRIES):
        chosen = senders
        for _ in range(1 + attempt // 2):  # in a close group, look further afield
            chosen = similar[chosen, rng.integers(similar.shape[1], size=len(chosen))]
        keys = pd.Index(chosen.astype(np.int64) * n + receivers)
        is_new = ~keys.isin(taken) & ~keys.duplicated()
        taken, senders, receivers = (
            np.append(taken, keys[is_new]),
            senders[~is_new],
            receivers[~is_new],
        )
    return from_events(taken[n_real:] // n, taken[n_real:] % n, ties.shape)


def circles(ties: sparse.csr_array, rng: np.random.Generator) -> sparse.csr_array:
    """Mark each person's followers, and about as many of their contacts who do not follow.

    Someone with no such contacts gets no circle, since it could not be told from their followers.
    """
    n = ties.shape[0]
    contacts = sparse.csr_array(ties + ties.T)
    picks = rng.integers(np.diff(contacts.indptr).clip(1)[:, None], size=(n, _NEIGHBOURS))
    # An isolate's picks are arbitrary, and no walk along ties reaches them.
    nearby = matched_control_ties(
        ties, contacts.indices.take(contacts.indptr[:-1, None] + picks, mode="clip"), rng
    )
    circle = sparse.csr_array(nearby + ties * (nearby.sum(axis=0) > 0))
    circle.eliminate_zeros()
    return circle
