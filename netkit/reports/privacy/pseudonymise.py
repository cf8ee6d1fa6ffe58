"""Replace people's ids by pseudonyms, and remove whatever else names them, before any analysis."""

import hashlib
import hmac
import re
from collections.abc import Hashable, Iterable
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError, as_list, check_flag, unknown_name
from netkit.core.base.notes import LEFT_OUT, PSEUDONYMS, Note, as_note, warning, warnings_in
from netkit.core.base.text import count, listing
from netkit.core.data.activity import Activity
from netkit.core.data.attributes import attribute_kind, unused_name
from netkit.core.data.containers import Data, networks_of
from netkit.core.data.ids import as_text
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.data.states import network_from_states, states_of
from netkit.reports.data_source import open_data
from netkit.reports.privacy.id_matching import People
from netkit.reports.privacy.redaction import Redactor


@dataclass(frozen=True)
class AttributeChoices:
    """The attributes that stay and go whatever they seem to hold."""

    keep: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()

    @classmethod
    def checked(cls, pseudonyms: Any, keep: Any, drop: Any) -> "AttributeChoices":
        """Read the arguments of `report` and `batch`."""
        keep, drop = (() if n is None else tuple(map(str, as_list(n))) for n in (keep, drop))
        if (keep or drop) and not check_flag("pseudonyms", pseudonyms):
            raise DataError("Attributes are kept or dropped only with pseudonyms; ask for those.")
        if both := sorted(set(keep) & set(drop)):
            raise DataError(f"{listing(both)} is both to keep and to drop; choose one.")
        return cls(keep, drop)

    def check_names(self, attributes: Iterable[Hashable]) -> None:
        """Refuse a misspelt name, which would leave in what was meant to go."""
        known = list(map(str, attributes))
        for name in (*self.keep, *self.drop):
            if name not in known:
                raise unknown_name("attribute", name, known, " to keep or drop")


def pseudonyms(
    data: Any, *, nodes: Any = None, read_options: dict[str, Any] | None = None
) -> pd.Series:
    """Return the key to a report written with ``pseudonyms=True``; it is stored nowhere.

    Parameters
    ----------
    data, nodes, read_options
        As given to `report`. The pseudonyms change if the ids or the ties do.

    Returns
    -------
    pandas.Series
        Pseudonyms by id.

    Examples
    --------
    >>> import netkit as nk
    >>> sorted(nk.reports.pseudonyms("karate"))[:2]
    ['P01', 'P02']
    """
    return _key(open_data(data, nodes, read_options))


def people_of(data: Data) -> People:
    """Prepare to find the data's ids."""
    return People.of(networks_of(data)[0].ids)


def redactor_for(data: Data, people: People, choices: AttributeChoices) -> Redactor:
    """Make the redactor for a report on `data`. It lets through pseudonyms, and what is kept."""
    kept = [
        net.nodes[name] for net in networks_of(data) for name in choices.keep if name in net.nodes
    ]
    return Redactor(
        people, {*_key(data), *choices.keep, *(text for values in kept for text in as_text(values))}
    )


def safe_inputs(inputs: list[dict[str, str]] | None, people: People) -> list[dict[str, str]] | None:
    """Withhold the name of any input file that is named after someone."""
    return inputs and [
        {**entry, "file": _safe_name(entry["file"], people) or "(name withheld)"}
        for entry in inputs
    ]


def pseudonymised(
    data: Data, choices: AttributeChoices | None = None, people: People | None = None
) -> Data:
    """Rename and reorder the nodes, and leave out or relabel whatever may name `people`."""
    choices, people = choices or AttributeChoices(), people or people_of(data)
    key = _key(data)
    order = np.argsort(key.to_numpy())
    dropped, remarks = _sort_attributes(data, choices, people)
    networks = [_renamed(net, key.iloc[order], order, dropped, people) for net in networks_of(data)]
    hidden: Any = networks[0] if isinstance(data, Network) else copy(data)
    if isinstance(data, Activity):
        items = _relabelled(data, data.items, "item", people, remarks)
        columns = np.argsort(items) if items is not data.items else np.arange(len(items))
        hidden = data._reindexed(networks[0], order, columns)
        hidden.items = items[columns]
    elif isinstance(data, Panel):
        hidden.waves = tuple(networks)
        if (rows := data.memberships) is not None:
            codes, groups = pd.factorize(rows["group"])
            groups = _relabelled(data, groups, "group", people, remarks)
            rows = rows.assign(id=key[as_text(rows["id"])].to_numpy(), group=groups[codes])
            hidden.memberships = rows.sort_values(["id", "wave", "group"], ignore_index=True)
    hidden.name = _safe_name(data.name, people)
    hidden.notes = (*remarks, *_safe_notes(data._notes, people))
    return hidden


def _key(data: Data) -> pd.Series:
    ids = as_text(networks_of(data)[0].ids)
    # Pseudonyms that look like the real ids would be taken for them.
    stem = "P"
    while any(re.fullmatch(rf"{stem}\d+", label, re.IGNORECASE) for label in ids):
        stem += "X"
    return pd.Series(_scrambled(data, ids, stem), ids, name="pseudonym")


def _scrambled(data: Data, labels: pd.Index, stem: str) -> list[str]:
    """Number labels in an order keyed by the ties, which a class list alone does not give away."""
    networks = networks_of(data)
    secret = hashlib.sha256("\0".join(as_text(networks[0].ids)).encode())
    for network in networks:
        pairs = np.ravel_multi_index(network.adjacency.nonzero(), (network.n_nodes,) * 2)
        secret.update(np.sort(pairs).astype("<i8").tobytes())
    key = secret.digest()
    ranks = pd.Series([hmac.digest(key, label.encode(), "sha256").hex() for label in labels]).rank()
    return [f"{stem}{int(rank):0{len(str(len(labels)))}}" for rank in ranks]


def _sort_attributes(
    data: Data, choices: AttributeChoices, people: People
) -> tuple[list[Any], list[Note]]:
    """Return the attributes that must go, and what to say of that."""
    networks, design = networks_of(data), data.design
    ids, names = as_text(networks[0].ids), list(networks[0].nodes)
    secret = {name for name in names if people.named_in(name) or str(name) in ids}
    naming = [
        name
        for name in names
        if name in secret or any(_names_people(net.nodes[name], people) for net in networks)
    ]
    kept = [name for name in naming if str(name) in choices.keep]
    asked = [name for name in names if str(name) in choices.drop]
    found = [name for name in naming if name not in kept + asked]
    groups = [name for name in found + asked if design.has_groups and name == design.groups]

    def listed(some: list[Any]) -> str:
        shown = [name for name in some if name not in secret]
        n_secret = len(some) - len(shown)
        rest = f"{n_secret:,} with an id in the name" if n_secret else ""
        return ", and ".join(filter(None, [listing(shown, most=50), rest]))

    remarks = [_remark("Ids are pseudonyms. Attributes and ties can still identify people.")]
    if left_out := [name for name in found if name not in groups]:
        remedy = "To keep one, name it in keep_attributes (--keep-attribute)."
        remarks.append(
            _remark(
                f"Left out attributes that may name people: {listed(left_out)}. {remedy}", LEFT_OUT
            )
        )
    if left_out := [name for name in asked if name not in groups]:
        remarks.append(_remark(f"Left out attributes as asked: {listed(left_out)}.", LEFT_OUT))
    if groups:
        remarks.append(
            _remark("The survey's groups are numbered, as their labels may name people.")
        )
    if kept:
        remarks.append(
            _remark(f"Kept as asked, though they may name people: {listing(kept, most=50)}.")
        )
    return found + asked, remarks


def _names_people(values: pd.Series, people: People) -> bool:
    """Besides ids, text that differs for most people is a name, an address or a free answer."""
    if attribute_kind(values) != "numeric":
        spelt = as_text(values.dropna())
        if spelt.nunique() > len(spelt) / 2:
            return True
    if isinstance(values.dtype, pd.CategoricalDtype):  # a saved copy holds even unused labels
        unused = values.cat.categories.difference(values.dropna().unique(), sort=False)
        if any(map(people.named_in, as_text(unused))):
            return True
    return people.occur_in(values)


def _renamed(
    network: Network, key: pd.Series, order: np.ndarray, dropped: list[Any], people: People
) -> Network:
    nodes = network.nodes.drop(columns=dropped).iloc[order].set_axis(pd.Index(key, name="id"))
    ties, groups = states_of(network).take(order), network.design.groups
    if ties.groups is not None and groups not in nodes:
        if people.named_in(groups) or str(groups) in key.index:
            groups = unused_name("group", nodes)
        labels = pd.Series(ties.groups + 1, nodes.index).map("G{}".format)
        nodes[groups] = labels.where(ties.groups >= 0).astype("category")
    rising = tuple(name for name in network.design.never_decreases if name in nodes)
    ties = replace(
        ties,
        design=replace(ties.design, groups=groups, never_decreases=rising),
        imputed_values={n: mask for n, mask in ties.imputed_values.items() if n in nodes},
    )
    name, notes = _safe_name(network.name, people), _safe_notes(network._notes, people)
    return network_from_states(ties, nodes, name, notes)


def _relabelled(
    data: Data, labels: pd.Index, kind: str, people: People, remarks: list[Note]
) -> pd.Index:
    """Number the items or groups that may name people; return `labels` itself if none does."""
    spelt = as_text(labels)
    if not people.occur_in(pd.Series(spelt)):
        return labels
    is_secret = np.array([people.named_in(label) for label in spelt])
    is_secret |= people.occur_in(pd.Series(spelt[~is_secret]))  # small numbers tell only together
    remarks.append(_remark(f"Numbered {count(int(is_secret.sum()), kind)} that may name people."))
    numbered = _scrambled(data, spelt, f"hidden {kind} ")
    return pd.Index(np.where(is_secret, numbered, spelt), name=labels.name)


def _safe_name(name: str | None, people: People) -> str | None:
    return None if name is None or people.named_in(name) else name


def _safe_notes(notes: Iterable[str], people: People) -> list[Note]:
    """Keep the notes that do not quote the data. Even those name files, which can name people."""
    every = list(map(as_note, notes))
    kept = [note for note in every if not note.quotes_data and not people.named_in(note)]
    if left_out := len(every) - len(kept):
        remark = f"Left out {count(left_out, 'note')} that may name people; see netkit inspect."
        kept.append(_remark(remark))
    if len(warnings_in(every)) > len(warnings_in(kept)):
        doubt = "The reader had a doubt that may name people; netkit inspect shows it."
        kept.append(warning(doubt, "other", quotes_data=False))
    return kept


def _remark(sentence: str, kind: str = PSEUDONYMS) -> Note:
    return Note(sentence, kind, quotes_data=False)
