"""Attributes and covariates of pairs, centred and scaled as RSiena does it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.base.errors import DataError
from netkit.core.base.text import count, listing
from netkit.core.data.attributes import as_numbers, attribute_kind, why_uninformative
from netkit.core.data.ids import id_text
from netkit.core.data.panel import Panel
from netkit.core.data.waves import never_changes
from netkit.saom.model.parts import Part

# A behaviour moves one step at a turn, which does not describe a longer scale than this. RSiena's
# manual advises about ten.
MOST_STEPS = 20


@dataclass(frozen=True)
class Attribute:
    """An attribute as wave × person, with NaN for unknown.

    `labels` names the values 0, 1, … of a categorical one, or 1, 2, … of an ordinal one.
    """

    name: str
    values: Floats
    labels: dict[float, str]
    is_nominal: bool
    mean: float
    lowest: float
    span: float
    mean_similarity: float

    def centred(self, values: Any) -> Any:
        """Subtract the mean."""
        return values - self.mean

    def similarity(self, first: Any, second: Any) -> Any:
        """Give 1 for equals and 0 across the whole scale, less the mean of that over pairs."""
        return 1 - np.abs(first - second) / self.span - self.mean_similarity

    def label(self, value: float) -> str:
        """Write a value as the data have it."""
        return self.labels.get(value, f"{value:g}")

    @property
    def is_fixed(self) -> bool:
        """Whether nobody's value changes."""
        return never_changes(self.values)

    @cached_property
    def is_binary(self) -> bool:
        """Whether it has two values."""
        return len(np.unique(self.values[~np.isnan(self.values)])) == 2


@dataclass(frozen=True)
class Behaviour(Attribute):
    """An attribute whose change is modelled; `number` is its place among those.

    `direction` is 1 if it can only rise, -1 if it can only fall, and otherwise 0.
    """

    number: int
    direction: int

    @property
    def scale(self) -> Floats:
        """The value of each level."""
        return self.lowest + np.arange(self.span + 1)

    def moves(self) -> Mask:
        """Mark the levels that one turn can lead to from each."""
        steps = self.scale - self.scale[:, None]
        return (np.abs(steps) <= 1) & (steps * self.direction >= 0)

    def start_levels(self) -> Ints:
        """Fill each gap with the person's last value, else their next, else the commonest."""
        table = pd.DataFrame(self.values - self.lowest)
        commonest = table.mode(axis=1)[0].fillna(table.melt()["value"].mode()[0])
        filled = table.ffill().bfill().to_numpy()
        return np.where(np.isnan(filled), commonest.to_numpy()[:, None], filled).astype(np.int64)

    def ends(self, part: Part) -> Ints:
        """Give the earlier and later levels; one past the last stands for a gap at either end."""
        both = self.values[part.period : part.period + 2, part.people] - self.lowest
        return np.where(np.isnan(both).any(axis=0), self.span + 1, both).astype(np.int64)


@dataclass(frozen=True)
class PairCovariate:
    """A matrix for each period, with NaN for unknown."""

    name: str
    matrices: Sequence[sparse.csr_array]
    mean: float
    span: float

    @classmethod
    def of(cls, name: str, matrices: Sequence[Any], parts: Sequence[Part]) -> "PairCovariate":
        """Take the mean over the pairs in which a tie was possible."""
        uncentred = cls(name, matrices, 0.0, 0.0)
        values = np.concatenate([uncentred.centred(part)[part.possible] for part in parts])
        if len(np.unique(known := values[~np.isnan(values)])) < 2:
            raise DataError(f"The edge covariate {name!r} does not vary, so it explains nothing.")
        return cls(name, matrices, float(known.mean()), float(np.ptp(known)))

    def centred(self, part: Part) -> Floats:
        """Return the values among a part's people, less the mean."""
        return self.matrices[part.period][part.people][:, part.people].toarray() - self.mean


def covariate(panel: Panel, name: Hashable, groups: Ints) -> Attribute:
    """Code an attribute that explains change. If it changes itself, its last wave is unused."""
    values, labels, is_nominal = _coded(panel, name)
    if never_changes(values):  # so a gap can be filled from any other wave
        values = np.broadcast_to(np.fmax.reduce(values), values.shape)
        used, groups = values[:1], groups.max(axis=0, keepdims=True)
    else:
        used = values[:-1]
    if never_changes(used.reshape(-1, 1)):
        raise DataError(
            f"Attribute {name!r} does not vary before the last wave, so it cannot explain a change."
        )
    lowest, span = _range_of(used)
    similarity = 1 - _mean_difference(used, groups) / span
    mean = float(np.nanmean(used))
    return Attribute(str(name), values, labels, is_nominal, mean, lowest, span, similarity)


def behaviour(panel: Panel, name: Hashable, groups: Ints, number: int) -> Behaviour:
    """Code an attribute whose change is modelled, or say why it cannot be."""
    values, labels, is_nominal = _coded(panel, name)
    _require_ordinal(name, values, labels, is_nominal)
    steps = np.diff(values, axis=0)
    rises, falls = bool((steps > 0).any()), bool((steps < 0).any())
    if not rises and not falls:
        raise DataError(
            f"Nobody's {name!r} changes from one wave to the next, so it cannot be a behaviour; "
            f"use it as a covariate, as in sameX({str(name)!r})."
        )
    lowest, span = _range_of(values)
    mean = float(pd.DataFrame(values).mean(axis=1).mean())
    similarity = 1 - _mean_difference(values[:-1], groups) / span
    return Behaviour(
        str(name), values, labels, False, mean, lowest, span, similarity, number, rises - falls
    )


def _coded(panel: Panel, name: Hashable) -> tuple[Floats, dict[float, str], bool]:
    column = panel._stacked(name)
    if reason := why_uninformative(column):
        raise DataError(f"Attribute {name!r} {reason}, so the model cannot use it.")
    kind, labels = attribute_kind(column), {}
    if kind == "categorical":
        spelt = column.map(id_text, na_action="ignore") if column.dtype == object else column
        codes, levels = pd.factorize(spelt, sort=True)
        values, labels = np.where(codes < 0, np.nan, codes), dict(enumerate(levels))
    else:
        values = as_numbers(column)
        if kind == "ordinal":
            labels = dict(enumerate(column.cat.categories, 1))
    named = {float(code): id_text(label) for code, label in labels.items()}
    return values.reshape(panel.n_waves, -1), named, kind == "categorical"


def _require_ordinal(
    name: Hashable, values: Floats, labels: dict[float, str], is_nominal: bool
) -> None:
    seen = np.unique(values[~np.isnan(values)])
    start = f"A behaviour must be ordinal, with a few whole steps, but {name!r}"
    if is_nominal and len(seen) > 2:
        raise DataError(
            f"{start} has {len(seen)} categories in no order ({listing(labels.values(), most=3)}). "
            "Make it an ordered pandas Categorical, or model one category against the rest."
        )
    remedy = "Recode it into a few levels such as 1 to 5, or use homophily_influence_test."
    if (seen % 1).any():
        raise DataError(f"{start} has values such as {seen[seen % 1 != 0][0]:g}. {remedy}")
    if np.ptp(seen) > MOST_STEPS:
        steps = count(int(np.ptp(seen)), "step")
        raise DataError(f"{start} spans {steps}, and the limit is {MOST_STEPS}. {remedy}")
    if (gap := np.diff(seen).min(initial=np.inf)) > 1:
        raise DataError(f"{start} has no two values closer than {gap:g}. {remedy}")


def _range_of(values: Floats) -> tuple[float, float]:
    lowest = float(np.nanmin(values))
    return lowest, float(np.nanmax(values)) - lowest


def _mean_difference(values: Floats, groups: Ints) -> float:
    """Average the absolute difference over observed pairs in one wave and group."""
    total = n_pairs = 0.0
    for wave, codes in zip(values, groups, strict=False):
        for _, own in pd.Series(wave)[codes >= 0].dropna().groupby(pd.Series(codes)):
            # In order, each value is the larger in as many pairs as there are values before it.
            n = len(own)
            total += np.sort(own) @ (2 * np.arange(n) - n + 1)
            n_pairs += n * (n - 1) / 2
    return total / max(1, n_pairs)
