"""What would non-respondents have said? ITERGM (Ouzienko & Obradovic), and a two-way model."""

from netkit.imputation.evaluation import Evaluation, evaluate
from netkit.imputation.pooling import PooledResult, pool
from netkit.imputation.result import ImputationResult
from netkit.imputation.runner import forecast, impute
from netkit.imputation.simulation import simulate

__all__ = [
    "Evaluation",
    "ImputationResult",
    "PooledResult",
    "evaluate",
    "forecast",
    "impute",
    "pool",
    "simulate",
]
