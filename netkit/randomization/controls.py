"""What else could explain a tie or a change: other attributes, and covariates of pairs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError
from netkit.core.base.text import listing
from netkit.core.data.attributes import check_names
from netkit.core.data.foreign import is_graph
from netkit.core.data.network import Network
from netkit.core.data.pair_covariates import pair_matrix
from netkit.core.data.panel import Panel
from netkit.core.data.waves import never_changes
from netkit.randomization.variables import code_variables, why_untestable

# A control's rarer categories share the reference level, so that it takes few degrees of freedom.
# With fewer people than this for each control, a note says that p-values run small. Both are rules
# of thumb.
_MOST_DUMMIES, _PEOPLE_PER_CONTROL = 5, 5


@dataclass(frozen=True)
class Control:
    """An attribute as wave × person; NaN is unknown."""

    name: Any
    values: Floats
    nominal: bool


@dataclass(frozen=True)
class Controls:
    """Attributes, and matrices of pairs in the panel's order with NaN for unknown."""

    attributes: list[Control]
    pairs: dict[str, sparse.csr_array]
    notes: list[str]

    @property
    def names(self) -> tuple[Any, ...]:
        """The attributes' names, then the matrices'."""
        return (*(control.name for control in self.attributes), *self.pairs)

    def beside(self, name: Any, values: Floats) -> tuple[int, ...]:
        """Pick the attributes that can control a test: all but itself, under any name."""
        return tuple(
            number
            for number, control in enumerate(self.attributes)
            if control.name != name and not _is_recoding(values, control.values)
        )


def code_controls(panel: Panel, controls: Any) -> Controls:
    """Read the `controls` option."""
    names = []
    pairs: dict[str, sparse.csr_array] = {}
    columns = panel.waves[0].nodes.columns
    for number, item in enumerate(control_items(controls), 1):
        if isinstance(item, Mapping):
            pairs |= {
                str(key): pair_matrix(each, panel.ids, f"the control {str(key)!r}")
                for key, each in item.items()
            }
        elif _is_matrix(item):
            name = getattr(item, "name", None) if isinstance(item, Network) else None
            name = name if name and name not in pairs else f"covariate {number}"
            pairs[name] = pair_matrix(item, panel.ids, f"the control {str(name)!r}")
        elif isinstance(item, str) and item == "auto" and item not in columns:
            names += [name for name in columns if _is_background(panel, name)]
        else:
            names.append(item)
    attributes = []
    for name in dict.fromkeys(check_names(names)):
        if name in columns and (reason := why_untestable(panel._stacked(name), panel)):
            raise DataError(f"Attribute {name!r} {reason}, so it cannot be a control.")
        coded = code_variables(panel, [name], None)
        values = coded.values(0)
        if never_changes(values):  # so a gap can be filled from any other wave
            values = np.broadcast_to(np.fmax.reduce(values), values.shape)
        attributes.append(Control(name, values, coded.is_nominal(0)))
    notes = []
    if attributes:
        named = listing((control.name for control in attributes), most=20)
        notes.append(f"The tests allow for {named}; no attribute is its own control.")
    if len(attributes) > max(2, panel.n_nodes / _PEOPLE_PER_CONTROL):
        notes.append(
            f"With {len(attributes)} controls for {panel.n_nodes} people, the tests are weak and "
            "their p-values somewhat too small; name the few that matter with controls=."
        )
    if pairs:
        notes.append(f"The homophily test allows for {listing(pairs)}; the influence test cannot.")
    return Controls(attributes, pairs, notes)


def person_columns(values: Floats, nominal: bool) -> Floats:
    """Code an attribute for a regression: standardised, or its commonest categories as 0 and 1.

    A missing value is average, and is marked in a column of its own.
    """
    known = ~np.isnan(values)
    gaps = [~known] if known.any() and not known.all() else []
    levels, counts = np.unique(values[known], return_counts=True)
    if len(levels) < 2:
        columns = []
    elif nominal or len(levels) == 2:
        commonest = levels[np.argsort(-counts, kind="stable")]
        columns = [values == level for level in commonest[1 : 1 + _MOST_DUMMIES]]
    else:
        columns = [np.nan_to_num((values - np.nanmean(values)) / np.nanstd(values))]
    return np.array([*columns, *gaps], float).reshape(len(columns) + len(gaps), len(values)).T


def control_items(controls: Any) -> list[Any]:
    """Accept one control where a list of them is expected."""
    if controls is None:
        return []
    is_list = isinstance(controls, list | tuple | set | pd.Index) or (
        isinstance(controls, np.ndarray) and controls.ndim == 1
    )
    return list(controls) if is_list else [controls]


def _is_matrix(item: Any) -> bool:
    is_table = isinstance(item, pd.DataFrame | np.ndarray | list) or sparse.issparse(item)
    return is_table or isinstance(item, Network) or is_graph(item)


def _is_background(panel: Panel, name: Any) -> bool:
    """Say whether an attribute never changes, and was not measured only after the fact."""
    stacked = panel._stacked(name)
    labels = stacked.map(str, na_action="ignore") if stacked.dtype == object else stacked
    codes = pd.factorize(labels)[0].reshape(panel.n_waves, -1)
    was_asked = (codes >= 0).any(axis=1)
    return (
        never_changes(np.where(codes < 0, np.nan, codes))
        and (was_asked[0] or was_asked.sum() > 1)
        and not why_untestable(stacked, panel)
    )


def _is_recoding(first: Floats, second: Floats) -> bool:
    """Say whether two attributes are one under two codings, as sex and "is a girl" are."""
    known = ~np.isnan(first + second)
    first, second = first[known], second[known]
    n_pairings = len(pd.unique(first + 1j * second))
    if not n_pairings == len(pd.unique(first)) == len(pd.unique(second)) > 1:
        return False
    # Any two measurements pair up one to one, so those must also lie on a line.
    return n_pairings <= len(first) / 4 or abs(np.corrcoef(first, second)[0, 1]) > 1 - 1e-9
