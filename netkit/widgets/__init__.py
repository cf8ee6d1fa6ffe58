"""Sliders for results."""

from typing import Any

from netkit.core.errors import DataError
from netkit.dependence import DependenceResult
from netkit.ergm import ErgmFit, OutlierResult
from netkit.imputation import ImputationResult
from netkit.pif import InfluenceResult
from netkit.randomization import HomophilyInfluenceResult
from netkit.widgets.dependence import DependenceExplorer
from netkit.widgets.ergm import ErgmExplorer
from netkit.widgets.explorer import Explorer
from netkit.widgets.imputation import ImputationExplorer
from netkit.widgets.pif import InfluenceExplorer
from netkit.widgets.randomization import RandomizationExplorer

__all__ = ["explore"]

_EXPLORERS: dict[type, Any] = {
    DependenceResult: DependenceExplorer,
    HomophilyInfluenceResult: RandomizationExplorer,
    ImputationResult: ImputationExplorer,
    InfluenceResult: InfluenceExplorer,
    ErgmFit: ErgmExplorer,
    OutlierResult: ErgmExplorer,
}


def explore(result: object) -> Explorer:
    """Make a Jupyter widget whose sliders redraw a result.

    Parameters
    ----------
    result
        What a netkit analysis returned.

    Returns
    -------
    ipywidgets.VBox
        Its `controls` maps each control's name to its widget.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.dependence_test(nk.datasets.load("karate"), "club", rng=0)
    >>> list(nk.explore(result).controls)
    ['t', 'alpha']
    """
    if type(result) not in _EXPLORERS:
        raise DataError(
            f"explore takes the result of an analysis such as dependence_test, not a "
            f"{type(result).__name__}."
        )
    return _EXPLORERS[type(result)](result)
