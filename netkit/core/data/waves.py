"""One attribute across the waves of a panel, or across the one network of other data."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.errors import unknown_name
from netkit.core.data.ids import id_text
from netkit.core.data.pair_states import PairStates


class Wave(NamedTuple):
    """A network's two halves. The code that `Network` is built on takes this in its place."""

    nodes: pd.DataFrame
    states: PairStates


def stacked(waves: Sequence[Wave], name: Hashable) -> pd.Series:
    """Join one attribute's waves, with non-members' values missing."""
    if name not in waves[0].nodes:
        raise unknown_name("attribute", name, waves[0].nodes.columns)
    parts = [wave.nodes[name] for wave in waves]
    for number, wave in enumerate(waves):
        absent = wave.states.nonmembers
        if absent.any() and not pd.isna(parts[number].array)[absent].all():
            parts[number] = parts[number].mask(absent)
    if len({p.dtype for p in parts}) == 1 and parts[0].dtype.name in (
        "category",
        "int64",
        "float64",
    ):
        return pd.concat(parts)
    observed = [part for part in parts if part.notna().any()] or parts
    if all(isinstance(part.dtype, pd.CategoricalDtype) for part in observed):
        levels = list(dict.fromkeys(level for part in observed for level in part.cat.categories))
        ordered = all(part.cat.ordered for part in observed)
        if ordered:
            longest = max((part.cat.categories for part in observed), key=len)
            levels = list(dict.fromkeys([*longest, *levels]))
        return pd.concat([part.astype(object) for part in parts]).astype(
            pd.CategoricalDtype(levels, ordered)
        )
    return pd.concat([part.astype(object) for part in parts]).infer_objects()


def label_codes(waves: Sequence[Wave], name: Hashable) -> Ints:
    """Number an attribute's values alike in every wave, as wave × person; -1 is missing."""
    codes, labels = pd.factorize(stacked(waves, name).astype(object))
    # 3 and "3" are one class, as waves read from different files may spell it either way.
    merged = pd.factorize(np.array([id_text(label) for label in labels], object))[0]
    return np.append(merged, -1)[codes].reshape(len(waves), -1)


def never_changes(values: Floats) -> bool:
    """Say whether nobody's known values differ, in an array of wave × person; NaN is unknown."""
    return not (np.fmax.reduce(values) > np.fmin.reduce(values)).any()
