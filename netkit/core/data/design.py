"""How a survey was run: who could be named, how many, and what cannot be undone."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.errors import DataError, as_list, check_count, unknown_name
from netkit.core.base.notes import Note
from netkit.core.base.text import count, listing
from netkit.core.data.attributes import as_numbers, attribute_kind
from netkit.core.data.ids import id_text

if TYPE_CHECKING:
    from netkit.core.data.network import Network

DESIGN_OPTIONS = ("groups", "max_nominations", "never_decreases")


class Keep(Enum):
    """The default of `with_design`'s options, for which None means "no longer stated"."""

    AS_IT_IS = "as it is"

    def __repr__(self) -> str:
        return "<as it is>"


KEEP: Any = Keep.AS_IT_IS


@dataclass(frozen=True)
class Design:
    """What `with_design` stated.

    Attributes
    ----------
    groups : attribute name, False or None
        False says that anyone could name anyone; None says nothing.
    max_nominations : int or None
    never_decreases : tuple of attribute names
    """

    groups: Any = None
    max_nominations: int | None = None
    never_decreases: tuple[Hashable, ...] = ()

    @property
    def has_groups(self) -> bool:
        """Whether people could name only within their group."""
        return self.groups is not None and self.groups is not False

    def _lines(self) -> list[str]:
        parts = []
        if self.groups is not None:
            within = f"ties only within {str(self.groups)!r}"
            parts.append(within if self.has_groups else "no separate groups")
        if self.max_nominations:
            parts.append(f"at most {count(self.max_nominations, 'nomination')}")
        if self.never_decreases:
            parts.append(f"no decrease in {listing(self.never_decreases, most=12)}")
        return [f"Design: {'; '.join(parts)}"] if parts else []

    def _in_text(self) -> "Design":
        groups = str(self.groups) if self.has_groups else self.groups
        return replace(self, groups=groups, never_decreases=tuple(map(str, self.never_decreases)))


def apply_design(
    waves: Sequence["Network"], groups: Any, max_nominations: Any, never_decreases: Any
) -> tuple[list["Network"], list[str]]:
    """Return copies of aligned waves under a design that they obey, and notes on it."""
    changes: dict[str, Any] = {}
    notes: list[str] = []
    codes = [wave._pair_states.groups for wave in waves]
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
        wave._with_pair_states(wave._pair_states.under(replace(wave.design, **changes), own))
        for wave, own in zip(waves, codes, strict=True)
    ]
    check_obeyed(stated)
    return stated, notes


def shared_design(waves: Sequence["Network"]) -> tuple[list["Network"], list[str]]:
    """Keep the parts of the design that every wave states alike."""
    differing = [
        option
        for option in DESIGN_OPTIONS
        if len({getattr(wave.design, option) for wave in waves}) > 1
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


def check_obeyed(waves: Sequence["Network"]) -> None:
    """Refuse data that the stated design could not have produced."""
    for number, wave in enumerate(waves, 1):
        when = f" in wave {number}" if len(waves) > 1 else ""
        _check_groups(wave, when)
        _check_nominations(wave, when)
    for name in waves[0].design.never_decreases:
        if name in waves[0].nodes:
            _check_never_decreases(waves, name)


def _check_groups(wave: "Network", when: str) -> None:
    if (groups := wave._pair_states.groups) is None:
        return
    senders, receivers = wave._pair_states.values.nonzero()
    if len(across := np.flatnonzero(groups[senders] != groups[receivers])):
        ends = wave.ids[[senders[across[0]], receivers[across[0]]]]
        name = str(wave.design.groups)
        raise DataError(
            f"groups={name!r} says that nobody could name outside their group, but there "
            f"{'is' if len(across) <= 2 - wave.directed else 'are'} "
            f"{count(len(across) // (2 - wave.directed), 'tie')} across groups{when}, such as "
            f"between {listing(ends)}. If such ties were possible, leave groups out and give "
            f"{name!r} to a test as controls or strata."
        )


def _check_nominations(wave: "Network", when: str) -> None:
    most, named = wave.design.max_nominations, np.diff(wave._pair_states.values.indptr)
    # An undirected tie does not tell who named whom.
    if most and wave.directed and named.max() > most:
        raise DataError(
            f"max_nominations is {most}, but {listing(wave.ids[named > most])} named up to "
            f"{named.max()}{when}; raise it, or correct the ties."
        )


def _check_never_decreases(waves: Sequence["Network"], name: Hashable) -> None:
    values = _levels(waves, name)
    falls = values[1:] < np.fmax.accumulate(values)[:-1]
    if falls.any():
        step = int(falls.any(axis=1).argmax())
        raise DataError(
            f"{str(name)!r} is said never to decrease, but in wave {step + 2} it is lower than "
            f"before for {listing(waves[0].ids[falls[step]])}; correct those answers, or leave "
            "it out of never_decreases."
        )


def _levels(waves: Sequence["Network"], name: Hashable) -> Floats:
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


def stacked(waves: Sequence["Network"], name: Hashable) -> pd.Series:
    """Join one attribute's waves, with non-members' values missing."""
    if name not in waves[0].nodes:
        raise unknown_name("attribute", name, waves[0].nodes.columns)
    parts = [wave.nodes[name] for wave in waves]
    for number, wave in enumerate(waves):
        absent = wave._pair_states.nonmembers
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


def label_codes(waves: Sequence["Network"], name: Hashable) -> Ints:
    """Number an attribute's values alike in every wave, as wave × person; -1 is missing."""
    codes, labels = pd.factorize(stacked(waves, name).astype(object))
    # 3 and "3" are one class, as waves read from different files may spell it either way.
    merged = pd.factorize(np.array([id_text(label) for label in labels], object))[0]
    return np.append(merged, -1)[codes].reshape(len(waves), -1)


def _group_codes(waves: Sequence["Network"], name: Any) -> tuple[list[Any], list[str]]:
    if name is True or not isinstance(name, Hashable):
        raise DataError(
            "groups must be the name of one attribute, such as 'class'; to cross several, join "
            "them in a new column."
        )
    stated = label_codes(waves, name)
    codes = pd.DataFrame(np.where(stated < 0, np.nan, stated)).ffill().bfill()
    codes = codes.fillna(-1).to_numpy(np.int64)
    members = np.array([~wave._pair_states.nonmembers for wave in waves])
    if (lost := ((codes < 0) & members).any(axis=0)).any():
        raise DataError(
            f"Everyone needs a group, but {str(name)!r} is missing for "
            f"{listing(waves[0].ids[lost])}; fill it in."
        )
    borrowed = int(((stated < 0) & members).any(axis=0).sum())
    note = (
        f"Where their group was missing in a wave, {count(borrowed, 'person', 'people')} kept "
        "that of the wave before, or else took that of the next."
    )
    return list(codes), [Note(note, "design", quotes_data=False)] if borrowed else []
