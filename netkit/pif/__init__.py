"""Who influences their peers? Poisson influence factorization (Sridhar, De Bacco & Blei)."""

from netkit.pif.result import InfluenceResult
from netkit.pif.runner import estimate_influence
from netkit.pif.sensitivity import sensitivity
from netkit.pif.simulation import Simulation, simulate

__all__ = ["InfluenceResult", "Simulation", "estimate_influence", "sensitivity", "simulate"]
