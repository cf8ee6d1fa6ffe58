"""The model that is fitted where no formula is given."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netkit.core.base.errors import DataError
from netkit.core.base.text import listing, series
from netkit.core.stats.formula import quoted, spelt
from netkit.saom.model.specification import TIES, Variables
from netkit.saom.model.variables import Attribute

_DIRECTED = ("recip", "gwespFF", "transRecTrip", "inPopSqrt", "outAct")
_UNDIRECTED = ("gwesp", "inPopSqrt")  # here popularity and activity are one thing
# Each attribute costs power, and one class of 25 cannot carry many more parameters than this gives.
_MOST_ATTRIBUTES = 3
# An attribute can pass for influence only if friends are alike in it. This is the z-score of that
# likeness, from which on the attribute also gets an effect on each behaviour.
_CLEAR_LIKENESS = 2
_IDEAS = {
    "recip": "reciprocity",
    **dict.fromkeys(["gwespFF", "gwesp", "transRecTrip"], "closure"),
    "inPopSqrt": "popularity",
    "outAct": "activity",
    **dict.fromkeys(["sameX", "simX", "egoX", "altX"], "choice by attributes"),
    "avSim": "influence",
    "groupMean": "differences between groups",
    "effFrom": "differences by attributes",
}
_REASONS = {
    "collinear": "these data cannot tell it from the other effects",
    "infinite": "the data set no bound on it",
    "unconverged": "the fit did not converge with it",
}


@dataclass(frozen=True)
class StandardModel:
    """Effects by variable, as in a formula. `needed` names those of selection and influence."""

    effects: Mapping[str, Sequence[str]]
    needed: Sequence[str]
    notes: Sequence[str]

    @property
    def formulas(self) -> dict[str, str]:
        """The formula for each variable."""
        return {variable: " + ".join(effects) for variable, effects in self.effects.items()}

    @property
    def parameters(self) -> list[str]:
        """The names of all the effects' parameters."""
        return [f"{variable}: {one}" for variable, own in self.effects.items() for one in own]

    def optional(self, cause: str) -> list[str]:
        """List the parameters that may be dropped, after a `FitError` of this cause."""
        # Without sameness in a fixed attribute, choice by that attribute could pass for selection.
        kept = () if cause == "collinear" else (f"{TIES}: sameX", f"{TIES}: simX")
        return [n for n in self.parameters if n not in self.needed and not n.startswith(kept)]

    def without(self, parameter: str, cause: str) -> "StandardModel":
        """Drop one of the optional effects, after a `FitError` of this cause."""
        effects = {
            variable: [effect for effect in own if f"{variable}: {effect}" != parameter]
            for variable, own in self.effects.items()
        }
        note = f"The standard model leaves out {parameter}, because {_REASONS[cause]}."
        return replace(self, effects=effects, notes=[*self.notes, note])

    def described(self) -> list[str]:
        """Say which effects were chosen, and why any were left out."""
        chosen = []
        for name, effects in self.effects.items():
            ideas = series(dict.fromkeys(_IDEAS[effect.partition("(")[0]] for effect in effects))
            if effects:
                whose = name if name == TIES else repr(name)
                chosen.append(f"The standard model for {whose} has {ideas}: {self.formulas[name]}.")
        return [*chosen, *self.notes]


def standard_model(
    variables: Variables, wanted: Iterable[str], attributes: Sequence[Hashable] | None
) -> StandardModel:
    """Choose the effects for the `wanted` variables; `attributes` replaces the fixed ones."""
    likeness, notes = _background(variables, attributes)
    effects: dict[str, list[str]] = {}
    needed = []
    for variable in wanted:
        if variable != TIES:
            effects[variable] = ["avSim"] + [
                f"effFrom({spelt(each.name)})"
                for each, z in likeness
                if (each.is_binary or not each.is_nominal)
                and (attributes is not None or z >= _CLEAR_LIKENESS)
            ]
            effects[variable] += ["groupMean"] * (variables.n_groups > 1)
            needed.append(f"{variable}: avSim")
        elif variables.turnover[:, 1:].any():
            effects[TIES] = [*(_DIRECTED if variables.panel.directed else _UNDIRECTED)]
            if (number := variables.fixed_choice) and "outAct" in effects[TIES]:
                effects[TIES].remove("outAct")
                notes.append(
                    f"Nearly everyone names exactly {number}, so the standard model has no effect "
                    "of activity. Its people will vary more than that in how many they name."
                )
            effects[TIES] += [
                f"{'sameX' if each.is_nominal or each.is_binary else 'simX'}({spelt(each.name)})"
                for each, _ in likeness
            ]
            for name in map(spelt, variables.behaviours):
                ends = ["egoX", "altX"] if variables.panel.directed else ["altX"]
                effects[TIES] += [f"{effect}({name})" for effect in (*ends, "simX")]
                needed.append(f"{TIES}: simX({name})")
        else:
            effects[TIES] = []
    return StandardModel(effects, needed, notes)


def _background(
    variables: Variables, names: Sequence[Hashable] | None
) -> tuple[list[tuple[Attribute, float]], list[str]]:
    """Pick the attributes to allow for, each with how alike friends are in it."""
    if names is not None:
        named = [variables.attribute(name) for name in dict.fromkeys(names)]
        return [(each, 0.0) for each in named if each.name not in variables.behaviours], []
    found = []
    for name in variables.panel.waves[0].nodes:
        try:
            attribute = variables.attribute(name)
        except (DataError, TypeError):  # it is constant, or a name for each person, or holds lists
            continue
        # What was asked only once, and later, may be an outcome.
        was_asked = variables.panel[name].notna().any().to_numpy()
        if attribute.is_fixed and (was_asked[0] or was_asked.sum() > 1) and quoted(attribute.name):
            found.append((attribute, _likeness(variables, attribute)))
    found = sorted((each for each in found if np.isfinite(each[1])), key=lambda each: -each[1])
    if left := [attribute.name for attribute, _ in found[_MOST_ATTRIBUTES:]]:
        return found[:_MOST_ATTRIBUTES], [
            f"The standard model has the {_MOST_ATTRIBUTES} fixed attributes in which friends were "
            f"most alike in the first wave, and leaves out {listing(left)}. Name others with "
            "attributes=."
        ]
    return found, []


def _likeness(variables: Variables, attribute: Attribute) -> float:
    """Give a rough z-score of how much more alike friends are than others in the first wave.

    The model takes that wave as given, so a choice made from it does not bias the p-values. The
    score is NaN if the attribute differs only between groups.
    """
    excess = variance = 0.0
    for part in (part for part in variables.parts if part.period == 0):
        values = attribute.values[0, part.people]
        gaps = np.abs(values[:, None] - values)
        gaps = np.sign(gaps) if attribute.is_nominal else gaps / attribute.span
        of_all, of_ties = (
            each[~np.isnan(each)] for each in (gaps[part.possible], gaps[*part.earlier.T])
        )
        if len(of_all):
            excess += (of_all.mean() - of_ties).sum()
            variance += 2 * max(1, len(of_ties)) * of_all.var()  # most ties are mutual
    return excess / np.sqrt(variance) if variance > 1e-12 else np.nan
