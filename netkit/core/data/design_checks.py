"""Put data under a stated design, and refuse those that it could not have produced."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, as_list, check_count
from netkit.core.base.notes import Note
from netkit.core.base.text import count, listing
from netkit.core.data.attributes import as_numbers, attribute_kind
from netkit.core.data.design import DESIGN_OPTIONS, KEEP
from netkit.core.data.waves import Wave, label_codes, stacked


def apply_design(
    waves: Sequence[Wave], groups: Any, max_nominations: Any, never_decreases: Any
) -> tuple[list[Wave], list[str]]:
    """Return aligned waves under a design that they obey, and notes on it."""
    changes: dict[str, Any] = {}
    notes: list[str] = []
    codes = [wave.states.groups for wave in waves]
    if groups is not KEEP:
        changes["groups"], codes = groups, [None] * len(waves)
        if groups is not None and groups is not False:
            codes, notes = _group_codes(waves, groups)
    if max_nominations is not KEEP:
        changes["max_nominations"] = (
            None if max_nominations is None else check_count("max_nominations", max_nominations)
        )
    if never_decreases is not KEEP:
        names = () if never_decreases is None else as_list(never_decreases)
        changes["never_decreases"] = tuple(dict.fromkeys(names))
        for name in names:
            _levels(waves, name)
    stated = [
        Wave(wave.nodes, wave.states.under(replace(wave.states.design, **changes), own))
        for wave, own in zip(waves, codes, strict=True)
    ]
    check_obeyed(stated)
    return stated, notes


def shared_design(waves: Sequence[Wave]) -> tuple[list[Wave], list[str]]:
    """Keep the parts of the design that every wave states alike."""
    differing = [
        option
        for option in DESIGN_OPTIONS
        if len({getattr(wave.states.design, option) for wave in waves}) > 1
    ]
    if not differing:
        check_obeyed(waves)
        return list(waves), []
    cleared = (None if option in differing else KEEP for option in DESIGN_OPTIONS)
    note = (
        f"The waves do not all state the same {' or '.join(differing)}, so the panel states none; "
        "use with_design on the panel."
    )
    return apply_design(waves, *cleared)[0], [Note(note, "design", quotes_data=False)]


def check_obeyed(waves: Sequence[Wave]) -> None:
    """Refuse data that the stated design could not have produced."""
    for number, wave in enumerate(waves, 1):
        when = f" in wave {number}" if len(waves) > 1 else ""
        _check_groups(wave, when)
        _check_nominations(wave, when)
    for name in waves[0].states.design.never_decreases:
        if name in waves[0].nodes:
            _check_never_decreases(waves, name)


def _check_groups(wave: Wave, when: str) -> None:
    if (groups := wave.states.groups) is None:
        return
    senders, receivers = wave.states.values.nonzero()
    if len(across := np.flatnonzero(groups[senders] != groups[receivers])):
        ends = wave.nodes.index[[senders[across[0]], receivers[across[0]]]]
        name = str(wave.states.design.groups)
        n_ties = len(across) if wave.states.directed else len(across) // 2
        raise DataError(
            f"groups={name!r} says that nobody could name outside their group, but there "
            f"{'is' if n_ties == 1 else 'are'} {count(n_ties, 'tie')} across groups{when}, such as "
            f"between {listing(ends)}. If such ties were possible, leave groups out and give "
            f"{name!r} to a test as controls or strata."
        )


def _check_nominations(wave: Wave, when: str) -> None:
    most, named = wave.states.design.max_nominations, np.diff(wave.states.values.indptr)
    # An undirected tie does not tell who named whom.
    if most and wave.states.directed and named.max() > most:
        beyond = wave.nodes.index[named > most]
        raise DataError(
            f"max_nominations is {most}, but {listing(beyond)} named up to "
            f"{named.max()}{when}; raise it, or correct the ties."
        )


def _check_never_decreases(waves: Sequence[Wave], name: Hashable) -> None:
    values = _levels(waves, name)
    falls = values[1:] < np.fmax.accumulate(values)[:-1]
    if falls.any():
        step = int(falls.any(axis=1).argmax())
        fallen = waves[0].nodes.index[falls[step]]
        raise DataError(
            f"{str(name)!r} is said never to decrease, but in wave {step + 2} it is lower than "
            f"before for {listing(fallen)}; correct those answers, or leave "
            "it out of never_decreases."
        )


def _levels(waves: Sequence[Wave], name: Hashable) -> Floats:
    """Return an ordered attribute as wave × person numbers."""
    values = stacked(waves, name)
    if attribute_kind(values) != "categorical":
        return as_numbers(values).reshape(len(waves), -1)
    if not values.dropna().isin([0, 1]).all():
        raise DataError(
            f"never_decreases needs values that have an order, and those of {str(name)!r} are "
            "labels; code them as numbers, such as 0 and 1."
        )
    return values.astype(object).to_numpy(na_value=np.nan).astype(float).reshape(len(waves), -1)


def _group_codes(waves: Sequence[Wave], name: Any) -> tuple[list[Any], list[str]]:
    if name is True or not isinstance(name, Hashable):
        raise DataError(
            "groups must be the name of one attribute, such as 'class'; to cross several, join "
            "them in a new column."
        )
    stated = label_codes(waves, name)
    codes = pd.DataFrame(np.where(stated < 0, np.nan, stated)).ffill().bfill()
    codes = codes.fillna(-1).to_numpy(np.int64)
    members = np.array([~wave.states.nonmembers for wave in waves])
    if (lost := ((codes < 0) & members).any(axis=0)).any():
        raise DataError(
            f"Everyone needs a group, but {str(name)!r} is missing for "
            f"{listing(waves[0].nodes.index[lost])}; fill it in."
        )
    borrowed = int(((stated < 0) & members).any(axis=0).sum())
    note = (
        f"Where their group was missing in a wave, {count(borrowed, 'person', 'people')} kept "
        "that of the wave before, or else took that of the next."
    )
    return list(codes), [Note(note, "design", quotes_data=False)] if borrowed else []
