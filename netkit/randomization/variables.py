"""The attributes to test, coded alike in every wave."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.base.errors import DataError, unknown_name
from netkit.core.data.attributes import as_numbers, attribute_kind, check_names, why_uninformative
from netkit.core.data.panel import Panel


@dataclass(frozen=True)
class Variables:
    """Binary attributes and memberships (flags), then the other attributes (scores).

    Each list has an entry per wave. `known` has a row per pattern of missing flags, and
    `pattern` gives each flag's row, so that hundreds of groups share one. `uncut` holds the
    values, wave × person, behind each attribute that was cut at a threshold.
    """

    flag_names: list[Any]
    flags: list[sparse.csr_array]
    known: list[Mask]
    pattern: Ints
    score_names: list[Any]
    scores: list[Floats]
    nominal: Mask
    order: list[Any]
    notes: list[str]
    uncut: dict[Any, Floats]

    @property
    def names(self) -> list[Any]:
        """The names, in the order of the statistics' columns."""
        return [*self.flag_names, *self.score_names]

    def is_nominal(self, column: int) -> bool:
        """Say whether a column's values are only labels."""
        return column >= len(self.flag_names) and bool(self.nominal[column - len(self.flag_names)])

    def values(self, column: int) -> Floats:
        """Return one column as wave × person; NaN is unknown."""
        if column >= len(self.flag_names):
            return np.array([each[:, column - len(self.flag_names)] for each in self.scores])
        waves = zip(self.known, self._holders, strict=True)
        return np.array([flag_values(known, self.pattern, held, column) for known, held in waves])

    def unit(self, name: Any) -> float:
        """Return a round difference to quote an effect for; 0 if values are only alike or not."""
        column = self.names.index(name)
        if column < len(self.flag_names) or self.is_nominal(column):
            return 0
        spread = np.nanstd(self.values(column))
        return 1 if 0.2 <= spread <= 5 else 10.0 ** np.round(np.log10(spread))

    @cached_property
    def _holders(self) -> list[sparse.csc_array]:
        return [flags.tocsc() for flags in self.flags]


def flag_values(known: Mask, pattern: Ints, holders: sparse.csc_array, flag: int) -> Floats:
    """Return one flag of one wave as 0, 1 or NaN for each person; see `Variables` for the rest."""
    values = np.where(known[pattern[flag]], 0.0, np.nan)
    values[holders.indices[holders.indptr[flag] : holders.indptr[flag + 1]]] = 1
    return values


def check_thresholds(thresholds: Any) -> dict[Any, float]:
    """Accept None, or a value to reach for each of some attributes."""
    try:
        return {} if thresholds is None else dict(thresholds)
    except (TypeError, ValueError):
        raise DataError("thresholds must give each attribute a value: {'alcohol': 3}.") from None


def code_variables(
    panel: Panel, attributes: Any, thresholds: Mapping[Any, float] | None
) -> Variables:
    """Code the named attributes and groups or, by default, all that can be tested."""
    columns, groups = panel.waves[0].nodes.columns, panel._groups()
    thresholds, notes = check_thresholds(thresholds), []
    if attributes is None:
        reasons = {name: why_untestable(panel._stacked(name), panel) for name in columns}
        notes += [
            f"{name!r} {reason}, and was not tested." for name, reason in reasons.items() if reason
        ]
        wanted = [*(name for name, reason in reasons.items() if not reason), *groups]
    else:
        wanted = list(dict.fromkeys(check_names(attributes)))
    if not wanted:
        raise DataError("There is no attribute to test; give the nodes one that varies.")
    for name in [*wanted, *thresholds]:
        if name not in columns and (name not in groups or name in thresholds):
            raise unknown_name("attribute", name, [*columns, *groups])

    binary, scored, uncut, nominal = {}, {}, {}, []
    for name in (name for name in wanted if name in columns):
        values = panel._stacked(name).rename(name)
        if name in thresholds:
            whole, values = values, _at_least(values, thresholds[name])
            uncut[name] = as_numbers(whole).reshape(panel.n_waves, -1)
            notes.append(f"{name!r} was tested as whether it is at least {thresholds[name]:g}.")
        if reason := why_untestable(values, panel):
            raise DataError(f"Attribute {name!r} {reason}, so it cannot be tested; choose another.")
        kind = attribute_kind(values)
        if not isinstance(values.dtype, pd.CategoricalDtype) and values.dropna().isin([0, 1]).all():
            binary[name] = values.astype("Float64").to_numpy(float, na_value=np.nan)
            continue
        if kind == "categorical":
            codes = pd.factorize(values.map(str, na_action="ignore"), sort=True)[0]
            scored[name] = np.where(codes < 0, np.nan, codes)
        else:
            scored[name] = as_numbers(values)
        nominal.append(kind == "categorical")

    dense, scores = (
        np.array([*part.values()]).T.reshape(panel.n_waves, panel.n_nodes, len(part))
        for part in (binary, scored)
    )
    chosen_groups = [name for name in wanted if name not in columns]
    masks = [~np.isnan(values) for values in binary.values()]
    masks.append(panel._waves_with_groups().repeat(panel.n_nodes))
    pattern = pd.factorize(np.array([mask.tobytes() for mask in masks], object))[0]
    patterns = np.array(masks)[np.unique(pattern, return_index=True)[1]]
    return Variables(
        flag_names=[*binary, *chosen_groups],
        flags=[
            sparse.hstack(
                [sparse.csr_array(own == 1), panel._group_matrix(wave, chosen_groups)], "csr"
            )
            for wave, own in enumerate(dense)
        ],
        known=[np.ascontiguousarray(part) for part in np.split(patterns, panel.n_waves, axis=1)],
        pattern=np.append(pattern[:-1], np.full(len(chosen_groups), pattern[-1])),
        score_names=list(scored),
        scores=list(scores),
        nominal=np.array(nominal, bool),
        order=wanted,
        notes=notes,
        uncut=uncut,
    )


def why_untestable(values: pd.Series, panel: Panel) -> str | None:
    names = attribute_kind(values) == "categorical" and values.nunique() >= max(3, panel.n_nodes)
    return "is a different label for every node" if names else why_uninformative(values)


def _at_least(values: pd.Series, threshold: Any) -> pd.Series:
    if attribute_kind(values) == "categorical" or not isinstance(threshold, Real):
        raise DataError(
            f"A threshold must be a number, for a numeric attribute; check {values.name!r}."
        )
    numbers = as_numbers(values)
    return pd.Series(np.where(np.isnan(numbers), np.nan, numbers >= threshold), name=values.name)
