"""Take other libraries' graphs wherever netkit's containers are expected."""

import os
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError
from netkit.core.data.foreign import is_graph
from netkit.core.data.network import Network, as_network
from netkit.core.data.panel import Panel


def as_data(given: Any) -> Any:
    """Make a graph a Network, and a list of graphs or Networks a Panel, and leave the rest."""
    is_list = isinstance(given, list | tuple) and len(given) > 0
    if is_list and all(isinstance(each, Network) or is_graph(each) for each in given):
        return Panel(given)
    return as_network(given)


def require_network(data: object, caller: str) -> Network:
    """Return `data` as a Network if it is one or a graph, and otherwise say how to get one."""
    if isinstance(data := as_data(data), Network):
        return data
    remedies = {"Panel": "pick a wave, as in panel.waves[0]", "Activity": "use activity.network"}
    remedy = remedies.get(type(data).__name__, "make one with read_network")
    raise wrong_data(data, caller, "a Network", remedy)


def require_panel(data: object, caller: str, *, n_waves: int = 1) -> Panel:
    """Return `data` as a Panel of at least `n_waves`, if it is one or a list of graphs."""
    if not isinstance(data := as_data(data), Panel):
        raise wrong_data(data, caller, "a Panel", "use read_panel, or list a network for each wave")
    if data.n_waves < n_waves:
        raise DataError(
            f"{caller} needs at least {n_waves} waves, and this panel has {data.n_waves}."
        )
    return data


def wrong_data(given: Any, caller: str, needed: str, remedy: str) -> DataError:
    """Build the error for data of the wrong kind; `remedy` says how to get the right one."""
    if isinstance(given, str | os.PathLike):
        what, remedy = "a name", f"{remedy}, or open a dataset with datasets.load"
    elif isinstance(given, np.ndarray | pd.DataFrame) or sparse.issparse(given):
        what = f"a table ({type(given).__name__})"
    else:
        what = type(given).__name__
    return DataError(f"{caller} needs {needed} but was given {what}; {remedy}.")
