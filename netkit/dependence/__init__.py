"""Is an attribute related to the network? Ties, degree, and MGC on diffusion maps (Lee et al.)."""

from netkit.dependence.comparison import DependenceComparison, compare
from netkit.dependence.diffusion import diffusion_distances, diffusion_map
from netkit.dependence.pairing import testable
from netkit.dependence.result import DependenceResult
from netkit.dependence.runner import dependence_test
from netkit.dependence.simulation import power_study, simulate

__all__ = [
    "DependenceComparison",
    "DependenceResult",
    "compare",
    "dependence_test",
    "diffusion_distances",
    "diffusion_map",
    "power_study",
    "simulate",
    "testable",
]
