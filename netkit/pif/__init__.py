"""Who influences their peers? Poisson influence factorization, and a test of the events' times."""

from netkit.pif.result import InfluenceResult
from netkit.pif.runner import estimate_influence
from netkit.pif.sensitivity import sensitivity
from netkit.pif.simulation import Simulation, simulate
from netkit.pif.timing.result import TimingResult
from netkit.pif.timing.runner import timing_test

__all__ = [
    "InfluenceResult",
    "Simulation",
    "TimingResult",
    "estimate_influence",
    "sensitivity",
    "simulate",
    "timing_test",
]
