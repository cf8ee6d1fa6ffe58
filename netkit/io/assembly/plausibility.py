"""Doubt a network that is unlikely to be what its file meant."""

import re

import pandas as pd

from netkit.core.base.notes import Note, warning
from netkit.core.base.text import listing
from netkit.core.data.network import Network
from netkit.io.raw.values import is_date, lookalikes

_FEWEST_PAIRS_TO_DOUBT = 10


def plausibility_warnings(network: Network, ids: pd.Index) -> list[Note]:
    """Warn of what could be real but seldom is; `ids` are the network's, as plain text."""
    labels = ids.tolist()
    return [*_density(network), *_dates(ids), *lookalikes(labels, "ids", "ids"), *_joined(labels)]


def _density(network: Network) -> list[Note]:
    n_pairs = network.n_nodes * (network.n_nodes - 1) // (1 if network.directed else 2)
    if network.n_ties == 0:
        sentence = "The network has no ties; check the columns, codes and threshold."
    elif (
        network.n_ties >= max(_FEWEST_PAIRS_TO_DOUBT, n_pairs / 100)  # counting gaps is slow
        and network.n_ties + network.n_unobserved + network.n_impossible == n_pairs
    ):
        sentence = (
            "Every pair is tied; if only some values mean a tie, say which with weight=, "
            "tie_values= or threshold=."
        )
    else:
        return []
    return [warning(sentence, "ties", quotes_data=False)]


def _dates(ids: pd.Index) -> list[Note]:
    some = ids[:: 1 + len(ids) // 200]
    dates = [label for label in some if is_date(label)]
    sentence = f"Ids such as {listing(dates[:2])} are dates; check which columns hold the nodes."
    return [warning(sentence, "ids")] if len(dates) > len(some) / 5 else []


def _joined(ids: list[str]) -> list[Note]:
    spelt = "".join(ids)
    if "," not in spelt and ";" not in spelt:
        return []
    known = set(ids)
    joined = [
        label for label in ids
        if len(parts := re.split(r"\s*[,;]\s*", label)) > 1 and known.issuperset(parts)
    ]  # fmt: skip
    sentence = (
        f"{listing(joined)} may be several people each, but was read as one; split such cells."
    )
    return [warning(sentence, "ids")] if joined else []
