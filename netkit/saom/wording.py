"""An actor-oriented model's findings and assumptions, in words."""

from collections.abc import Container, Iterator

import numpy as np
import pandas as pd

from netkit.core.base.notes import Note
from netkit.core.base.text import count, stated_pvalue
from netkit.core.data.containers import waves_of
from netkit.core.data.design_hints import limit_hints
from netkit.core.data.groups import FEWEST_GROUPS
from netkit.saom.estimation.failures import LOW_JACCARD, jaccard
from netkit.saom.model.effects import INFLUENCE, SELECTION
from netkit.saom.model.model import Model
from netkit.saom.model.specification import TIES, Effect

_MOST_OTHER_EFFECTS = 3
# Beyond this share of unobserved ties, RSiena's manual doubts its treatment of them.
_MUCH_MISSING = 0.2


def odds(value: float) -> str:
    """Write an odds ratio with two digits that tell it from 1."""
    if value >= 1000:
        return "over 1,000"
    return f"{value:.2g}" if value < 0.1 else f"{value:.{2 if value < 3 else int(value < 10)}f}"


def effect_in_words(effect: Effect, row: pd.Series, alpha: float) -> str:
    """Word a row of `SaomFit.odds_ratios`."""
    choice = "naming someone" if effect.variable == TIES else f"a step up in {effect.variable!r}"
    interval = f"{100 * (1 - alpha):g}% interval {odds(row.low)} to {odds(row.high)}"
    return (
        f"the odds of {choice} are {odds(row.odds_ratio)} times as high {row.meaning} "
        f"({interval}, {stated_pvalue(row.pvalue)})"
    )


def mechanisms(model: Model, table: pd.DataFrame, alpha: float, *, sizes: bool) -> Iterator[str]:
    """Yield a sentence on selection and one on influence, for each behaviour."""
    for name in model.behaviours:
        for role in (SELECTION, INFLUENCE):
            tested = table["pvalue"].dropna()
            effects = [each for each in model.effects_of(name, role) if each.parameter in tested]
            if not effects:
                continue
            effect = min(effects, key=lambda each: table.loc[each.parameter, "pvalue"])
            row = table.loc[effect.parameter]
            # With several effects for one mechanism, the clearest must allow for the others.
            is_clear = bool(row.pvalue <= alpha / len(effects) and row.odds_ratio != 1)
            verdict = _verdict(name, role, is_clear, row.odds_ratio > 1)
            if np.isnan(row.low):  # so the p-value is a score test's
                how = ", so regularly that the size of the effect has no bound" * is_clear
                yield f"{verdict}{how} (score test, {stated_pvalue(row.pvalue)})."
            elif sizes or is_clear:
                yield f"{verdict}: {effect_in_words(effect, row, alpha)}."
            else:
                yield f"{verdict} ({stated_pvalue(min(1, row.pvalue * len(effects)))})."


def _verdict(name: str, role: str, is_clear: bool, is_positive: bool) -> str:
    if role == SELECTION and is_clear:
        return f"People chose friends who were {'' if is_positive else 'un'}like them in {name!r}"
    if role == SELECTION:
        return f"There is no clear sign that people chose friends by {name!r}"
    if is_clear:
        return f"People's {name!r} moved {'towards' if is_positive else 'away from'} their friends'"
    return f"There is no clear sign that {name!r} followed friends"


def other_effects(model: Model, table: pd.DataFrame, alpha: float, most: int) -> str | None:
    """Word the clearest effects, for a model without selection or influence."""
    others = {effect.parameter: effect for effect in model.effects if effect.name != "quad"}
    clear = table[table.index.isin(list(others)) & (table["pvalue"] <= alpha)].dropna()
    clear = clear.sort_values("pvalue")
    if clear.empty:
        return None
    phrases = [effect_in_words(others[name], row, alpha) for name, row in clear[:most].iterrows()]
    rest = len(clear) - most
    more = f" The table has {count(rest, 'more clear effect')}." if rest > 0 else ""
    return f"Other things being equal, {'; '.join(phrases)}.{more}"


def headline(model: Model, table: pd.DataFrame, alpha: float) -> str:
    """Give the verdicts on selection and influence, or else the clearest effect."""
    found = " ".join(mechanisms(model, table, alpha, sizes=False))
    return found or other_effects(model, table, alpha, 1) or nothing_found(alpha)


def summary(model: Model, table: pd.DataFrame, alpha: float) -> str:
    """Give the findings with their sizes, and what else could produce them."""
    caveat = "The model allows only for its own effects, so a shared setting, such as a club,"
    if found := " ".join(mechanisms(model, table, alpha, sizes=len(model.behaviours) == 1)):
        return (
            f"{found} {caveat} can pass for selection or influence, and errors in the answers can "
            "pass for influence."
        )
    found = other_effects(model, table, alpha, _MOST_OTHER_EFFECTS) or nothing_found(alpha)
    return f"{found} {caveat} can pass for one of them."


def nothing_found(alpha: float) -> str:
    """Say that no effect is clear."""
    return f"No effect clearly changes the odds of a choice, at the {alpha:g} level."


def notes_on(model: Model, unbounded: Container[str]) -> Iterator[str]:
    """Say what the model assumed about the data."""
    yield from model.variables.notes
    yield from _on_groups(model)
    yield from _on_ties(model)
    for name, behaviour in model.behaviours.items():
        if behaviour.span == 1:
            low, high = map(behaviour.label, behaviour.scale)
            yield f"{name!r} has two values, so it has no quad. A step up is from {low} to {high}."
        if behaviour.direction:
            yield (
                f"{name!r} never {'falls' if behaviour.direction > 0 else 'rises'}, so it cannot "
                "in the model either. Its rates then fix the trend, and linear is left out."
            )
    if not model.may_add and not model.may_drop:
        yield _own("No tie changes, so only the behaviour is modelled; selection is not tested.")
    elif unchanged := [model.names[place] for place in np.flatnonzero(model.changes == 0)]:
        yield f"No change was observed in some periods, so these are 0: {', '.join(unchanged)}."
    for name, value in model.specification.fixed.items():
        why = "as fixed= asks"
        if name in unbounded:
            why = "because the data set no bound on it, and its p-value is from a score test"
        yield f"{name} is held at {value:g}, {why}. The other standard errors take it as known."


def _on_groups(model: Model) -> Iterator[str]:
    n_groups = model.variables.n_groups
    for name in model.behaviours if n_groups > 1 else ():
        if model.effects_of(name, INFLUENCE) and f"{name}: groupMean" not in model.names:
            yield (
                f"If the groups have their own trends in {name!r}, those can pass for influence. "
                "To allow for them, add groupMean to its effects."
            )
    shared = f"The {n_groups:,} groups are separate networks that share all parameters."
    if n_groups >= FEWEST_GROUPS:
        yield _own(
            f"{shared} Where they disagree by more than chance, the standard errors and p-values "
            "allow for that."
        )
    elif n_groups > 1:
        yield _own(f"{shared} With so few, the p-values are about these groups, not all such.")


def _on_ties(model: Model) -> Iterator[str]:
    panel = model.panel
    if not model.variables.fixed_choice:  # with which a limit would leave no estimate
        yield from map(str, limit_hints(waves_of(panel)))
    if panel.design.max_nominations and not panel.directed:
        yield _own("An undirected tie does not tell who named whom, so max_nominations is unused.")
    if model.may_add != model.may_drop:
        yield _own(
            f"No tie is ever {'dropped' if model.may_add else 'formed'}, so none is in the model "
            "either. The rates then fix the number of ties, and density is left out."
        )
    elif (lowest := np.nan_to_num(jaccard(model.variables.turnover), nan=1).min()) < LOW_JACCARD:
        yield _own(
            f"Turnover is high (a Jaccard index of {lowest:.2f}), so the waves say little about "
            "the order of changes. If ties are measured with much noise, influence can pass for "
            "selection."
        )
    if any(wave.weights is not None for wave in panel.waves):
        yield _own("Any weight counts as a tie; the model does not use the weights.")
    if any(wave.n_unobserved for wave in panel.waves):
        pairs = panel.n_nodes * (panel.n_nodes - 1) / (1 if panel.directed else 2)
        share = max(wave.n_unobserved / max(1, pairs - wave.n_impossible) for wave in panel.waves)
        doubt = " So many gaps may bias the estimates." if share > _MUCH_MISSING else ""
        yield _own(
            f"Up to {share:.0%} of a wave's pairs are unobserved. They start from their last known "
            f"state in the simulations, and are left out of the statistics.{doubt}"
        )


def _own(sentence: str) -> Note:
    return Note(sentence, quotes_data=False)
