"""What a fit's conclusions would be without some nodes, in plain sentences."""

import numpy as np
import pandas as pd
from scipy.special import expit

from netkit.core.base.text import format_number
from netkit.ergm import wording
from netkit.ergm.result import ErgmFit
from netkit.ergm.terms.statistic import TIE_PARTNERS

# An estimate that moves by fewer standard errors is said to change little.
_NOTABLE_SHIFT = 0.5
_MOST_CHANGES = 3


def closure_terms(fit: ErgmFit) -> list[str]:
    """Name the statistics that count the shared partners of ties."""
    return [each.name for each in fit._model.statistics if each.shape == TIE_PARTNERS]


def consequences(fit: ErgmFit, without: ErgmFit | str, ids: pd.Index, alpha: float) -> list[str]:
    """Say what changes most, and then what else does or does not; `without` may be an error."""
    lead = f"Without {wording.nodes(ids, most=3)}"
    if isinstance(without, str):
        return [f"{lead} the model could not be fitted, so its estimates may rest on those ties."]
    before, after = (each.odds_ratios(alpha=alpha) for each in (fit, without))
    if before.empty and fit.method == "exact":
        old, new = (format_number(expit(each.params["edges"])) for each in (fit, without))
        return [f"{lead}, the chance of a tie is {new}, and not {old}."]
    shifts = ((without.params - fit.params) / fit.bse)[before.index].abs().dropna()
    shifts = shifts.sort_values(ascending=False, kind="stable")
    was_clear, is_clear = (each["pvalue"][shifts.index] <= alpha for each in (before, after))
    # An effect that is unclear either way is of no interest, however far it moves.
    is_notable = (was_clear != is_clear) | (was_clear & (shifts >= _NOTABLE_SHIFT))
    if not is_notable.any():
        return [f"{lead}, the conclusions stay the same, and no clear effect changes much."]

    def change(name: str) -> str:
        return _change(before.loc[name], after.loc[name], name in closure_terms(fit), alpha)

    first, *others = shifts.index[is_notable]
    sentences = [f"{lead}, the odds ratio for {change(first)}."]
    sentences += [f"That for {change(name)}." for name in others[: _MOST_CHANGES - 1]]
    steady = shifts.index[was_clear & ~is_notable]
    if len(others) >= _MOST_CHANGES:
        sentences.append("Other odds ratios change too.")
    elif len(steady) == 1:
        old, new = (wording.ratio(each.loc[steady[0], "odds_ratio"]) for each in (before, after))
        meaning = before.loc[steady[0], "meaning"].rstrip(",")
        sentences.append(f"That for {meaning} changes little, from {old} to {new}.")
    elif len(steady):
        sentences.append("The other clear effects change little.")
    return sentences


def _change(before: pd.Series, after: pd.Series, is_closure: bool, alpha: float) -> str:
    meaning = before["meaning"].rstrip(",")
    old, new = wording.ratio(before["odds_ratio"]), wording.ratio(after["odds_ratio"])
    if old == new:
        old, new = (f"{each['odds_ratio']:.4g}" for each in (before, after))
    way = "rises" if after["odds_ratio"] > before["odds_ratio"] else "falls"
    text = f"{f'closure ({meaning})' if is_closure else meaning} {way} from {old} to {new}"
    if np.isnan(after["low"]):
        return text
    low, high = wording.ratio(after["low"]), wording.ratio(after["high"])
    text += f" ({100 * (1 - alpha):g}% interval {low} to {high})"
    was_clear, is_clear = before["pvalue"] <= alpha, after["pvalue"] <= alpha
    if was_clear == is_clear:
        return text
    return f"{text} and {'becomes clear' if is_clear else 'is no longer clear'}"
