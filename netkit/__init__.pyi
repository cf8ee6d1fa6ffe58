# The public names. lazy_loader reads this list, as do type checkers and editors.

from . import datasets, dependence, ergm, imputation, pif, randomization, reports, saom
from .comparison import compare
from .core.base.errors import DataError, DataWarning
from .core.base.notes import Note
from .core.base.version import __version__
from .core.data.activity import Activity
from .core.data.network import Network
from .core.data.panel import Panel
from .dependence import dependence_test
from .ergm import find_outliers, fit_ergm
from .imputation import impute
from .io.activity import read_activity
from .io.network import read_network
from .io.panel import read_panel
from .io.storage.export import export
from .overview import describe
from .pif import estimate_influence, timing_test
from .randomization import homophily_influence_test
from .reports import report
from .robustness import retest
from .saom import fit_saom
from .saving import load, save
from .widgets import explore

__all__ = [
    "Activity",
    "DataError",
    "DataWarning",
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
    "fit_saom",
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
    "saom",
    "save",
    "timing_test",
]
