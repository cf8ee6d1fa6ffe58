"""Each pair's probability of a tie, given the rest of the network."""

import numpy as np
import pandas as pd
from scipy.special import expit

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.errors import DataError
from netkit.core.compute.memory import require_memory
from netkit.ergm.mcmc.sampling import new_chain
from netkit.ergm.model.constraints import FIXED
from netkit.ergm.model.model import Model

# With unobserved ties: the draws to average over, and the sweeps before the first and between two.
_COMPLETIONS, _BURN_IN, _SWEEPS = 200, 20, 3


def tie_probabilities(
    model: Model, theta: Floats, ids: pd.Index, rng: np.random.Generator
) -> pd.DataFrame:
    """Tabulate every possible pair."""
    if model.constraints.fixed:
        raise DataError(
            f"The model fixes {FIXED[model.constraints.fixed]}, so the other ties determine each "
            "one; use simulate for probabilities, or fit without that constraint."
        )
    n_bytes = 8 * model.n_pairs * (12 + len(model.columns))
    require_memory(n_bytes, "Predicting every pair", "use simulate, or fit a part of the network")
    pairs, chain = model.possible_pairs(), new_chain(model, rng)
    pairs = pairs[np.argsort(model.keys(pairs))]
    is_drawn = len(model.unobserved) and not model.is_independent
    total, n_draws = np.zeros(len(pairs)), _COMPLETIONS if is_drawn else 1
    for number in range(n_draws):
        if is_drawn:
            chain.redraw_unobserved(theta, _SWEEPS if number else _BURN_IN)
        rows, offset, tied = chain.changes(pairs)
        total += expit(rows @ theta + offset) * (tied | _has_room(model, chain.ties(), pairs))
    keys = model.keys(pairs)
    observed = np.isin(keys, model.keys(model.ties)).astype(float)
    observed[np.isin(keys, model.keys(model.unobserved))] = np.nan
    ends = {"source": ids[pairs[:, 0]], "target": ids[pairs[:, 1]]}
    return pd.DataFrame({**ends, "probability": total / n_draws, "observed": observed})


def _has_room(model: Model, ties: Ints, pairs: Ints) -> np.ndarray:
    """Say for which pairs one more tie would stay within the bounds on degrees."""
    (sent, received), (most_sent, most_received) = (
        model.degrees(ties),
        model.constraints.bounds(model.n),
    )
    return (sent[pairs[:, 0]] < most_sent) & (received[pairs[:, 1]] < most_received)
