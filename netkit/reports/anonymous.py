"""Replace people's ids by pseudonyms, before anything is analysed or written."""

import hashlib
import hmac
import re
from collections.abc import Iterable
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.activity import Activity
from netkit.core.attributes import attribute_kind
from netkit.core.data import Data, networks_of
from netkit.core.ids import as_text
from netkit.core.network import Network
from netkit.core.text import count, listing
from netkit.reports.source import open_data

_QUOTES = re.compile(r"(?<!\w)['\"]")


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
    networks = networks_of(open_data(data, nodes, read_options))
    ids = as_text(networks[0].ids)
    # Keyed by the ties, so that a class list alone does not give the order away.
    secret = hashlib.sha256("\0".join(ids).encode())
    for network in networks:
        pairs = np.ravel_multi_index(network.adjacency.nonzero(), (len(ids),) * 2)
        secret.update(np.sort(pairs).astype("<i8").tobytes())
    key = secret.digest()
    ranks = pd.Series([hmac.digest(key, label.encode(), "sha256").hex() for label in ids]).rank()
    width = len(str(len(ids)))
    return pd.Series([f"P{int(rank):0{width}}" for rank in ranks], ids, name="pseudonym")


def pseudonymised(data: Data) -> Data:
    """Rename and reorder the nodes, and leave out the columns and notes that may name them."""
    key = pseudonyms(data)
    order = np.argsort(key.to_numpy())
    naming = [
        name
        for name in networks_of(data)[0].nodes
        if any(_names_people(net.nodes[name], key.index) for net in networks_of(data))
    ]
    remarks = ["Ids are pseudonyms. Attributes and ties can still identify people."]
    if naming:
        remarks.append(f"Left out attributes that may name people: {listing(naming, most=50)}.")

    def renamed(network: Network) -> Network:
        nodes = network.nodes.drop(columns=naming).set_axis(pd.Index(key, name="id")).iloc[order]
        ties = network._ties.take(order)
        return Network._from_ties(ties, nodes, network.name, _without_names(network._notes))

    hidden: Any = renamed(data) if isinstance(data, Network) else copy(data)
    if isinstance(data, Activity):
        hidden.network = renamed(data.network)
        for period in ("before", "after", "held_out"):
            if getattr(data, period) is not None:
                setattr(hidden, period, getattr(data, period)[order])
    elif not isinstance(data, Network):
        hidden.waves = tuple(map(renamed, data.waves))
        if data.memberships is not None:
            people = key[as_text(data.memberships["id"])].to_numpy()
            hidden.memberships = data.memberships.assign(id=people).sort_values(
                "id", ignore_index=True
            )
    hidden.notes = (*remarks, *_without_names(data._notes))
    return hidden


def _names_people(values: pd.Series, ids: pd.Index) -> bool:
    spelt = as_text(values.dropna())
    is_varied = spelt.nunique() > len(spelt) / 2
    if attribute_kind(values) == "numeric":
        return is_varied and bool(spelt.isin(ids).all())
    return is_varied or any(not label.isdigit() for label in spelt.intersection(ids))


def _without_names(notes: Iterable[str]) -> tuple[str, ...]:
    """Notes quote whatever they take from the data, so one without quotes names nobody."""
    kept = [note for note in notes if not _QUOTES.search(note)]
    if dropped := len(list(notes)) - len(kept):
        kept.append(f"Left out {count(dropped, 'note')} that may name people; see netkit inspect.")
    return tuple(kept)
