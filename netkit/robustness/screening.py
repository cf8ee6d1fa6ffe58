"""Which tests missing answers touch, and which of those they could overturn."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from netkit.core.base.arrays import Mask
from netkit.core.data.attributes import as_numbers, attribute_kind
from netkit.core.data.panel import Panel
from netkit.core.data.states import states_of
from netkit.core.stats.resampling import qvalues

# A share f of further data moves a normal score by about √f, and shuffling afresh by a little.
# `benchmarks/imputation.py screening` counts the changed verdicts that these would miss.
_SDS, _NOISE = 3, 0.25


def added_back(panel: Panel, name: Any, effect: str, wave: int) -> Mask:
    """Mark the people whom a test sees more of after imputation."""
    is_change, added = effect == "homophily", np.zeros(panel.n_nodes, bool)
    for network in panel.waves if is_change else [panel.waves[wave - 1]]:
        states, values = states_of(network), network.nodes[name]
        added |= states.nonrespondents | (np.diff(states.unobserved_pairs.indptr) > 0)
        if values.notna().any() and not (is_change and network is panel.waves[-1]):
            added |= values.isna().to_numpy() & ~states.nonmembers
    return added


def share_missing(panel: Panel, name: Any, added: Mask) -> float:
    """Return the share of the people added back or, if larger, their part of the attribute.

    A few non-respondents matter much if they are the ones with the rare values.
    """
    values = panel._stacked(name).reset_index(drop=True)
    known = values.notna().to_numpy()
    is_added = pd.Series(np.tile(added, panel.n_waves))[known]
    if attribute_kind(values) == "categorical":
        part = is_added.groupby(values[known].astype(str)).mean().max()
    else:
        numbers = as_numbers(values)[known]
        part = np.average(is_added, weights=(numbers - numbers.mean()) ** 2)
    fewest_members = min(panel.n_nodes - len(wave.nonmembers) for wave in panel.waves)
    return float(max(part, added.sum() / max(1, fewest_members)))


def could_change(pvalues: pd.Series, shares: list[float], alpha: float) -> Mask:
    """Mark the tests, by attribute and effect, that are untestable as observed or near a cut."""
    sides = np.where(pvalues.index.get_level_values("effect") == "homophily", 2, 1)
    n_found = (qvalues(pvalues) <= alpha).sum()
    strictest = alpha * max(1, n_found) / max(1, pvalues.count())
    scores, low, high = (-ndtri(p / sides) for p in (pvalues.to_numpy(), alpha, strictest))
    reach = _NOISE + _SDS * np.sqrt(shares)
    return ~((scores < low - reach) | (scores > high + reach))
