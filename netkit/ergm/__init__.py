"""Exponential random graph models, and the nodes that drive them (Koskinen et al.)."""

from netkit.ergm.errors import FitError
from netkit.ergm.goodness import GoodnessOfFit
from netkit.ergm.outliers.result import OutlierResult
from netkit.ergm.outliers.runner import find_outliers
from netkit.ergm.profile import LambdaProfile, profile_lambda
from netkit.ergm.result import ErgmFit
from netkit.ergm.runner import fit_ergm, refit, simulate, statistics

__all__ = [
    "ErgmFit",
    "FitError",
    "GoodnessOfFit",
    "LambdaProfile",
    "OutlierResult",
    "find_outliers",
    "fit_ergm",
    "profile_lambda",
    "refit",
    "simulate",
    "statistics",
]
