"""Published datasets, downloaded on first use and checked against their checksums.

Files are kept in ``$NETKIT_DATA`` if that is set, and otherwise in the user's cache folder.
"""

from importlib import import_module
from typing import Any

import pandas as pd

from netkit.core.base.errors import check_choice
from netkit.core.base.notes import Note
from netkit.core.data.containers import networks_of
from netkit.datasets.entries import ENTRIES

__all__ = ["catalogue", "load"]


def load(name: str) -> Any:
    """Load a dataset by name.

    Parameters
    ----------
    name : str
        One of the names in `catalogue`.

    Returns
    -------
    Network, Panel or Activity
        Its first note gives the credit and the terms of use.

    Examples
    --------
    >>> import netkit as nk
    >>> net = nk.datasets.load("karate")
    >>> net.n_nodes, net.n_ties
    (34, 78)
    """
    entry = ENTRIES[check_choice("dataset", name, ENTRIES)]
    home = "simulated" if name.startswith("demo_") else "loaders"
    loader = getattr(import_module(f"netkit.datasets.{home}"), name)
    data = loader(entry.fetch()) if entry.files else loader()
    credit = f"{entry.description}. Credit: {entry.credit}. Terms: {entry.terms}."
    for part in {data, *networks_of(data)}:
        part.name, part.notes = name, (Note(credit, "credit", quotes_data=False), *part._notes)
    return data


def catalogue() -> pd.DataFrame:
    """List the datasets.

    Returns
    -------
    DataFrame
        By name: kind, description, credit, terms, and whether it loads without a download.

    Examples
    --------
    >>> import netkit as nk
    >>> nk.datasets.catalogue().loc["lastfm", "terms"]
    'Non-commercial use only'
    """
    fields = ("name", "kind", "description", "credit", "terms")
    rows = [
        {**{field: getattr(entry, field) for field in fields}, "local": entry.is_local()}
        for entry in ENTRIES.values()
    ]
    return pd.DataFrame(rows).set_index("name")
