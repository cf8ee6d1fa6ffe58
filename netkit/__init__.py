"""Statistical tests and reports for networks whose nodes have attributes or behaviour."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from netkit.core.base.version import __version__

if TYPE_CHECKING:
    from netkit import datasets, dependence, ergm, imputation, pif, randomization, reports
    from netkit.comparison import compare
    from netkit.core.base.errors import DataError
    from netkit.core.base.notes import Note
    from netkit.core.data.activity import Activity
    from netkit.core.data.network import Network
    from netkit.core.data.panel import Panel
    from netkit.dependence import dependence_test
    from netkit.ergm import find_outliers, fit_ergm
    from netkit.imputation import impute
    from netkit.io.activity import read_activity
    from netkit.io.network import read_network
    from netkit.io.panel import read_panel
    from netkit.overview import describe
    from netkit.pif import estimate_influence
    from netkit.randomization import homophily_influence_test
    from netkit.reports import report
    from netkit.robustness import retest
    from netkit.saving import load, save
    from netkit.widgets import explore

__all__ = [
    "Activity",
    "DataError",
    "Network",
    "Note",
    "Panel",
    "__version__",
    "compare",
    "datasets",
    "dependence",
    "dependence_test",
    "describe",
    "ergm",
    "estimate_influence",
    "explore",
    "export",
    "find_outliers",
    "fit_ergm",
    "homophily_influence_test",
    "imputation",
    "impute",
    "load",
    "pif",
    "randomization",
    "read_activity",
    "read_network",
    "read_panel",
    "report",
    "reports",
    "retest",
    "save",
]

# Names load on first use, which keeps `import netkit` and `netkit --help` quick.
_HOMES = {
    "Activity": "core.data.activity",
    "DataError": "core.base.errors",
    "Network": "core.data.network",
    "Note": "core.base.notes",
    "Panel": "core.data.panel",
    "compare": "comparison",
    "dependence_test": "dependence",
    "describe": "overview",
    "estimate_influence": "pif",
    "explore": "widgets",
    "export": "io.storage.export",
    "load": "saving",
    "save": "saving",
    "find_outliers": "ergm",
    "fit_ergm": "ergm",
    "homophily_influence_test": "randomization",
    "impute": "imputation",
    "read_activity": "io.activity",
    "read_network": "io.network",
    "read_panel": "io.panel",
    "report": "reports",
    "retest": "robustness",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"netkit.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"netkit.{name}")
    raise AttributeError(f"module 'netkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
