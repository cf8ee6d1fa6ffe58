"""Homophily or influence? Randomization tests for panels (La Fond & Neville)."""

from netkit.randomization.power import PowerStudy, power_study
from netkit.randomization.result import HomophilyInfluenceResult
from netkit.randomization.runner import homophily_influence_test
from netkit.randomization.simulation.semi_synthetic import simulate

__all__ = [
    "HomophilyInfluenceResult",
    "PowerStudy",
    "homophily_influence_test",
    "power_study",
    "simulate",
]
