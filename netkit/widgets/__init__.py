"""Sliders for results, and a workbench for data."""

import os
from pkgutil import resolve_name

import ipywidgets as widgets

from netkit.core.data import Data
from netkit.core.errors import DataError
from netkit.core.result import Result
from netkit.registry import METHODS
from netkit.widgets.explorer import PlainExplorer
from netkit.widgets.workbench import Workbench

__all__ = ["explore"]


def explore(subject: object = None) -> widgets.VBox:
    """Make a Jupyter widget for a result (sliders) or for data (a workbench).

    Parameters
    ----------
    subject : optional
        What a netkit analysis returned. Or a Network, Panel, Activity, dataset name or path; the
        workbench can also upload files.

    Returns
    -------
    ipywidgets.VBox
        Its `controls` maps each control's name to its widget.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.dependence_test(nk.datasets.load("karate"), "club", rng=0)
    >>> list(nk.explore(result).controls)
    ['t', 'alpha', 'view']
    """
    if subject is None or isinstance(subject, Data | str | os.PathLike):
        return Workbench(subject, explore)
    if not isinstance(subject, Result):
        raise DataError(
            "explore takes data, or the result of an analysis such as dependence_test, not a "
            f"{type(subject).__name__}."
        )
    for method in METHODS.values():
        if explorer := method.explorers.get(type(subject).__name__):
            return resolve_name(explorer)(subject)
    return PlainExplorer(subject)
