"""Live views of results, and a workbench for data."""

import os
from typing import Any

import ipywidgets as widgets

from netkit.core.base.errors import DataError, check_flag
from netkit.core.data.containers import Data
from netkit.core.data.conversion import as_data
from netkit.core.results.result import Result
from netkit.registry import view_of
from netkit.widgets.explorer import Explorer
from netkit.widgets.workbench.window import Workbench

__all__ = ["Explorer", "explore"]


def explore(subject: object = None, *, live: bool = True, **settings: Any) -> widgets.VBox:
    """Make a Jupyter widget: a live view of a result, or a workbench for data.

    Parameters
    ----------
    subject : optional
        What a netkit analysis returned. Or a Network, Panel, Activity, graph, dataset name or
        path, which the workbench shows at once; it can also take other files.
    live : bool
        False gives a picture that Python redraws, for a front end that cannot show the live view.
    **settings
        Where the view's controls start, such as ``alpha=0.01``, or ``wave=2`` for a panel.

    Returns
    -------
    ipywidgets.VBox
        An `Explorer` for a result, and else a workbench. Its `controls` maps each control's name
        to its widget.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.dependence_test(nk.datasets.load("karate"), "club", rng=0)
    >>> list(nk.explore(result).controls)
    ['t', 'alpha', 'view']
    """
    live = check_flag("live", live)
    if isinstance(subject, Result):
        return Explorer(view_of(subject, settings), live=live)
    subject = as_data(subject)
    if subject is not None and not isinstance(subject, Data | str | os.PathLike):
        raise DataError(
            "explore takes data, or the result of an analysis such as dependence_test, not a "
            f"{type(subject).__name__}."
        )
    return Workbench(subject, live=live, settings=settings)
