"""A panel as dense arrays, which is all that an imputer sees."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Mask
from netkit.core.base.text import count
from netkit.core.compute.memory import require_memory
from netkit.core.data.attributes import as_numbers, attribute_kind
from netkit.core.data.groups import groups_for_tests
from netkit.core.data.panel import Panel
from netkit.core.data.states import is_member
from netkit.core.data.waves import never_changes

# Rating scales have at most 11 points. More categories than 30 leave too few people in each.
_MOST_LEVELS, _MOST_CATEGORIES = 12, 30
# With fewer people seen twice, an attribute that does change could look fixed by chance.
_FEWEST_SEEN_TWICE = 5


@dataclass(frozen=True)
class Variable:
    """One attribute, wave × person. `levels` lists its values if it has only a few.

    Categories are coded from 0 and ordered ones from 1; `labels` then holds their names.
    `settled` holds the values that the design itself gives, as it does for the groups' attribute.
    """

    name: Any
    values: Floats
    wanted: Mask
    nominal: bool
    levels: Floats | None
    labels: pd.Index | None
    never_decreases: bool = False
    settled: Floats | None = None

    @cached_property
    def is_fixed(self) -> bool:
        """Whether many people were seen twice and none of them changed."""
        n_seen_twice = int(((~np.isnan(self.values)).sum(axis=0) > 1).sum())
        return n_seen_twice >= _FEWEST_SEEN_TWICE and never_changes(self.values)

    def nearest(self, values: Floats) -> Floats:
        """Round to the closest value that the attribute can take."""
        if self.levels is None:
            is_count = not (np.nan_to_num(self.values) % 1).any()
            return (values.round() if is_count else values).clip(
                np.nanmin(self.values), np.nanmax(self.values)
            )
        closest = np.abs(np.nan_to_num(values)[..., None] - self.levels).argmin(axis=-1)
        return np.where(np.isnan(values), np.nan, self.levels[closest])

    def rounded(self, estimates: Floats) -> Floats:
        """Round the imputed cells, and only those."""
        return np.where(self.wanted, self.nearest(estimates), estimates)

    def columns(self) -> Floats:
        """Return the values with a last axis: one column, or an indicator per category."""
        if not self.nominal:
            return self.values[..., None]
        return np.where(
            np.isnan(self.values)[..., None], np.nan, self.values[..., None] == self.levels
        )

    def from_columns(self, columns: Floats) -> Floats:
        """Undo `columns` for estimates, taking the likeliest category; keep what was observed."""
        estimates = columns[..., 0]
        if self.nominal and self.levels is not None:
            estimates = self.levels[np.nan_to_num(columns).argmax(axis=-1)]
        return np.where(self.wanted, estimates, self.values)


@dataclass(frozen=True)
class Survey:
    """`ties` is wave × sender × receiver, NaN if unobserved, and 0 wherever not `possible`."""

    ties: Floats
    possible: Mask
    members: Mask
    directed: bool
    variables: tuple[Variable, ...]
    max_nominations: int | None = None

    @property
    def n_waves(self) -> int:
        """The number of waves."""
        return len(self.ties)

    @property
    def n(self) -> int:
        """The number of people."""
        return self.ties.shape[1]

    def density(self, wave: int) -> float:
        """Return the share of observed pairs that are tied, in all waves if this one has none."""
        for waves in (wave, slice(None)):
            observed = self.ties[waves][self.possible[waves]]
            if (observed := observed[~np.isnan(observed)]).size:
                return float((observed.sum() + 0.5) / (observed.size + 1))
        return 0.5

    def hiding(self, people: Mask, *, keep_all: bool = False) -> "Survey":
        """Make wave × person non-respondents; drop a variable left empty, unless `keep_all`."""
        hidden = people[:, :, None] | (people[:, None, :] & (not self.directed))
        variables = []
        for variable in self.variables:
            removed = people & ~np.isnan(variable.values)
            values = np.where(removed, np.nan, variable.values)
            if keep_all or not np.isnan(values).all():
                variables.append(
                    replace(
                        variable,
                        values=values,
                        wanted=variable.wanted | removed,
                        levels=_levels(values, variable.nominal),
                    )
                )
        ties = np.where(hidden & self.possible, np.float32(np.nan), self.ties)
        return replace(self, ties=ties, variables=tuple(variables))


def survey_of(panel: Panel) -> tuple[Survey, list[str]]:
    """Convert a panel, and note the attributes that cannot be imputed."""
    n, notes = panel.n_nodes, []
    require_memory(
        n**2 * (60 * panel.n_waves + 32 * panel.n_waves**2),
        f"Imputing {n:,} people in {count(panel.n_waves, 'wave')}",
        "impute one class or school at a time",
    )
    members = np.array([is_member(wave) for wave in panel.waves])
    possible = np.array([~wave.impossible.toarray() for wave in panel.waves]) & ~np.eye(
        n, dtype=bool
    )
    ties = np.array(
        [
            np.where(wave.unobserved.toarray(), np.nan, wave.adjacency.toarray())
            for wave in panel.waves
        ],
        np.float32,
    )
    design, groups = panel.design, groups_for_tests(panel)[0]
    if groups is not None and not design.has_groups:
        # Guessed ties between them would hide the classes from the tests.
        possible &= groups[:, :, None] == groups[:, None]
        ties[~possible] = 0
        notes.append(
            "No tie was imputed between the separate classes; with_design(groups=False) allows it."
        )
    if design.max_nominations and not panel.directed:
        notes.append("The limit on nominations does not apply to undirected ties.")
    variables = []
    for name in panel.waves[0].nodes:
        column, labels = panel._stacked(name), None
        nominal = attribute_kind(column) == "categorical"
        if column.isna().all() or (nominal and column.nunique() > min(_MOST_CATEGORIES, n / 2 + 1)):
            if column.isna().to_numpy()[members.ravel()].any():
                notes.append(f"{name!r} has no values or too many labels, and was not imputed.")
            continue
        if nominal:
            labels = pd.Index(sorted(column.dropna().unique(), key=str), dtype=object)
            codes = labels.get_indexer(column.astype(object))
            values = np.where(codes < 0, np.nan, codes).reshape(-1, n)
        else:
            values = as_numbers(column).reshape(-1, n).copy()
            labels = (
                column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else None
            )
        asked = ~np.isnan(values).all(axis=1)
        # In a wave that nobody answered at all, the question may still have been asked.
        asked |= ~(~np.isnan(ties) & possible).any(axis=(1, 2))
        notes += [
            f"Nobody has {name!r} in wave {w + 1}, so it stays missing there."
            for w in np.flatnonzero(~asked)
        ]
        wanted = np.isnan(values) & members & asked[:, None]
        settled = None
        if groups is not None and design.has_groups and name == design.groups:
            by_group = pd.Series(values.ravel()).groupby(groups.ravel()).transform("first")
            settled = by_group.to_numpy().reshape(values.shape)
            wanted &= ~np.isnan(settled)
        variables.append(
            Variable(
                name, values, wanted, nominal, _levels(values, nominal), labels,
                name in design.never_decreases, settled,
            )
        )  # fmt: skip
    most = design.max_nominations if panel.directed else None
    return Survey(ties, possible, members, panel.directed, tuple(variables), most), notes


def _levels(values: Floats, nominal: bool) -> Floats | None:
    levels = np.unique(values[~np.isnan(values)])
    return levels if nominal or len(levels) <= _MOST_LEVELS else None


def known_mean(values: Floats, axis: Any, otherwise: Any = np.nan) -> Floats:
    """Average what is not NaN, and give `otherwise` where that is nothing."""
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.where(counts > 0, np.nansum(values, axis=axis) / np.maximum(counts, 1), otherwise)


@dataclass(frozen=True)
class Filled:
    """Each tie's probability and each variable's estimates; what was observed is unchanged."""

    ties: Floats
    values: tuple[Floats, ...]
