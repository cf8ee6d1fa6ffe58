"""Stochastic actor-oriented models of ties and behaviour (Snijders and colleagues)."""

from netkit.saom.errors import FitError
from netkit.saom.goodness import GoodnessOfFit
from netkit.saom.result import SaomFit
from netkit.saom.runner import fit_saom
from netkit.saom.score_tests import ScoreTest

__all__ = ["FitError", "GoodnessOfFit", "SaomFit", "ScoreTest", "fit_saom"]
