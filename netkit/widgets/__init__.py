"""Sliders for results, and a workbench for data."""

import os
from typing import Any

import ipywidgets as widgets

from netkit.core.data import Data
from netkit.core.errors import DataError
from netkit.dependence import DependenceResult
from netkit.ergm import ErgmFit, OutlierResult
from netkit.imputation import ImputationResult
from netkit.pif import InfluenceResult
from netkit.randomization import HomophilyInfluenceResult
from netkit.widgets.dependence import DependenceExplorer
from netkit.widgets.ergm import ErgmExplorer
from netkit.widgets.imputation import ImputationExplorer
from netkit.widgets.pif import InfluenceExplorer
from netkit.widgets.randomization import RandomizationExplorer
from netkit.widgets.workbench import Workbench

__all__ = ["explore"]

_EXPLORERS: dict[type, Any] = {
    DependenceResult: DependenceExplorer,
    HomophilyInfluenceResult: RandomizationExplorer,
    ImputationResult: ImputationExplorer,
    InfluenceResult: InfluenceExplorer,
    ErgmFit: ErgmExplorer,
    OutlierResult: ErgmExplorer,
}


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
    if type(subject) not in _EXPLORERS:
        raise DataError(
            "explore takes data, or the result of an analysis such as dependence_test, not a "
            f"{type(subject).__name__}."
        )
    return _EXPLORERS[type(subject)](subject)
