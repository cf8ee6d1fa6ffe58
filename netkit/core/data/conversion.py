"""Take other libraries' graphs wherever netkit's containers are expected."""

import os
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError


def comes_from(thing: Any, package: str) -> bool:
    """Recognise another library's object without importing the library."""
    return any(kind.__module__.split(".")[0] == package for kind in type(thing).__mro__)


def is_graph(given: Any) -> bool:
    """Recognise a NetworkX or igraph graph."""
    is_theirs = comes_from(given, "networkx") or comes_from(given, "igraph")
    return is_theirs and hasattr(given, "is_directed")


def as_data(given: Any) -> Any:
    """Make a graph a Network, and a list of graphs or Networks a Panel, and leave the rest."""
    # The containers call this too, so they are imported late.
    from netkit.core.data.network import Network
    from netkit.core.data.panel import Panel

    if is_graph(given):
        from netkit.core.data.networkx_conversion import networkx_from_igraph

        graph = networkx_from_igraph(given) if comes_from(given, "igraph") else given
        return Network.from_networkx(graph)
    is_list = isinstance(given, list | tuple) and len(given) > 0
    if is_list and all(isinstance(each, Network) or is_graph(each) for each in given):
        return Panel(given)
    return given


def wrong_data(given: Any, caller: str, needed: str, remedy: str) -> DataError:
    """Build the error for data of the wrong kind; `remedy` says how to get the right one."""
    if isinstance(given, str | os.PathLike):
        what, remedy = "a name", f"{remedy}, or open a dataset with datasets.load"
    elif isinstance(given, np.ndarray | pd.DataFrame) or sparse.issparse(given):
        what = f"a table ({type(given).__name__})"
    else:
        what = type(given).__name__
    return DataError(f"{caller} needs {needed} but was given {what}; {remedy}.")
