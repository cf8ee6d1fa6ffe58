"""Attributes that follow from another, as "drinks at all" does from drinks a week."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln

from netkit.core.base.arrays import Floats
from netkit.imputation.survey import Survey, Variable

# A pair counts if unrelated attributes would fit so well by chance less often than this. A survey
# of 30 attributes then has a false pair less than once in a hundred.
_LARGEST_CHANCE = 1e-5


@dataclass(frozen=True)
class Derivation:
    """One attribute as a function of a `source`: it is `outputs` at the sorted `inputs`."""

    source: Variable
    derived: Variable
    inputs: Floats
    outputs: Floats

    def __call__(self, values: Floats) -> Floats:
        """Apply the function. Between the inputs that were seen, it follows the nearest."""
        places = np.searchsorted((self.inputs[1:] + self.inputs[:-1]) / 2, values)
        found = self.outputs[places]
        if self.derived.levels is None and not self.source.nominal:
            found = self.derived.nearest(np.interp(values, self.inputs, self.outputs))
        is_unknown = np.isnan(values) | (self.source.nominal & (self.inputs[places] != values))
        return np.where(is_unknown, np.nan, found)


def find_derivations(survey: Survey) -> list[Derivation]:
    """Give each attribute at most one source, the most detailed that determines it."""
    by_detail = sorted(
        survey.variables, key=lambda each: -len(np.unique(each.values[~np.isnan(each.values)]))
    )
    sources: list[Variable] = []
    found = []
    for variable in by_detail:
        tried = (_derivation(source, variable) for source in sources)
        if derivation := next(filter(None, tried), None):
            found.append(derivation)
        else:
            sources.append(variable)
    return found


def related(derivations: list[Derivation], name: Any) -> set[Any]:
    """Name the attributes that are derived from one, or that it is derived from."""
    pairs = [{each.source.name, each.derived.name} for each in derivations]
    return set().union(*(pair for pair in pairs if name in pair))


def _derivation(source: Variable, derived: Variable) -> Derivation | None:
    if not (source.wanted.any() or derived.wanted.any()):
        return None
    both = ~np.isnan(source.values + derived.values)
    given, resulting = source.values[both], derived.values[both]
    inputs, first, codes = np.unique(given, return_index=True, return_inverse=True)
    outputs = resulting[first]
    if (outputs[codes] != resulting).any() or len(np.unique(outputs)) < 2:
        return None
    # Someone who gives the same answer in every wave is one piece of evidence.
    cases = np.unique(codes * both.shape[1] + np.nonzero(both)[1]) // both.shape[1]
    kinds = pd.factorize(outputs)[0]
    counts = np.bincount(kinds[cases])
    # Were the two unrelated, this is the chance that people who share an input share the output.
    log_chance = (np.bincount(cases) - 1) @ np.log(counts[kinds] / len(cases))
    if not source.nominal and (kinds[1:] >= kinds[:-1]).all():
        # Each output takes up one stretch of the inputs, which few of their arrangements would do.
        is_monotone = (np.diff(outputs) >= 0).all() or (np.diff(outputs) <= 0).all()
        orders = np.log(2) if is_monotone else gammaln(len(counts) + 1)
        log_chance = min(log_chance, orders + gammaln(counts + 1).sum() - gammaln(len(cases) + 1))
    if log_chance > np.log(_LARGEST_CHANCE):
        return None
    return Derivation(source, derived, inputs, outputs)


def made_consistent(
    survey: Survey,
    derivations: list[Derivation],
    values: list[Floats],
    rng: np.random.Generator | None = None,
) -> list[Floats]:
    """Make each source agree with what is known to follow from it, and the rest with the source.

    A source that does not agree becomes one of its observed values that does: with `rng` a random
    one, and otherwise the nearest.
    """
    filled = {each.name: own.copy() for each, own in zip(survey.variables, values, strict=True)}
    for source in survey.variables:
        if not (own := [each for each in derivations if each.source is source]):
            continue
        guesses, donors = filled[source.name], source.values[~np.isnan(source.values)]
        known = np.array([_certain(each.derived) for each in own])
        of_donors = np.array([each(donors) for each in own])
        conflicts = (np.abs(known - [each(guesses) for each in own]) > 0).any(axis=0)
        for wave, person in np.argwhere(conflicts & source.wanted & np.isnan(_certain(source))):
            misses = np.nansum(np.abs(of_donors - known[:, wave, person, None]), axis=0)
            fitting = donors[misses == misses.min()]
            nearest = fitting[np.abs(fitting - guesses[wave, person]).argmin()]
            # An attribute that never changes gets one value for all of a person's waves.
            waves = source.wanted[:, person] if source.is_fixed else wave
            guesses[waves, person] = nearest if rng is None else rng.choice(fitting)
        for each, certain in zip(own, known, strict=True):
            follows = np.where(np.isnan(certain), each(guesses), certain)
            is_set = each.derived.wanted & ~np.isnan(follows)
            filled[each.derived.name][is_set] = follows[is_set]
    return list(filled.values())


def from_answers(
    survey: Survey, derivations: list[Derivation], estimates: list[Floats]
) -> list[Floats]:
    """Replace the estimates that follow for certain from an observed source."""
    filled = {each.name: own for each, own in zip(survey.variables, estimates, strict=True)}
    for each in derivations:
        follows, name = each(each.source.values), each.derived.name
        filled[name] = np.where(each.derived.wanted & ~np.isnan(follows), follows, filled[name])
    return list(filled.values())


def _certain(variable: Variable) -> Floats:
    """Return the answers, and the missing values that other waves or the design settle."""
    values = variable.values if variable.settled is None else variable.settled
    if variable.is_fixed:
        return np.broadcast_to(np.fmax.reduce(values), values.shape)
    if variable.never_decreases:
        floor = np.fmax(np.fmax.accumulate(values), np.nanmin(values))
        ceiling = np.fmin(np.fmin.accumulate(values[::-1])[::-1], np.nanmax(values))
        return np.where(floor == ceiling, floor, values)
    return values
