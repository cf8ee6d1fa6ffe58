"""What a saved fit holds. Its model is built again from the formula and the network."""

from typing import Any

import numpy as np

from netkit.core.results.serialization import fields_form
from netkit.ergm.estimation.mle import Estimate, Iterate
from netkit.ergm.goodness import GoodnessOfFit
from netkit.ergm.mcmc.sampling import Sample
from netkit.ergm.model.constraints import Constraints
from netkit.ergm.model.specification import Specification
from netkit.ergm.outliers.result import OutlierResult
from netkit.ergm.outliers.unexpected_ties import UnexpectedTies
from netkit.ergm.outliers.verdict import Verdicts
from netkit.ergm.profile import LambdaProfile
from netkit.ergm.result import ErgmFit


def _fit(**fields: Any) -> ErgmFit:
    specification, params = fields["_specification"], fields["params"]
    if specification.parameter_names != params.index.tolist():
        raise ValueError("the formula gives other statistics than those that were fitted")
    # Only a parameter that was estimated has a variance.
    held, whole = params.where(np.isnan(np.diag(fields["covariance"]))), specification.model
    return ErgmFit(**fields, _model=whole.holding(held[whole.names].to_numpy()))


FORMS = (
    fields_form(
        "ergm.fit",
        ErgmFit,
        "params bse covariance method formula constraints second_mode _specification _estimate "
        "_is_chosen hubs=_picked_nodes",
        build=_fit,
    ),
    fields_form(
        "ergm.outliers",
        OutlierResult,
        "pvalue errors deletion_estimates null_distribution fit _table _maxima _observed _added "
        "_shifts _verdicts _without",
    ),
    fields_form("ergm.verdicts", Verdicts, "table ties"),
    fields_form("ergm.unexpected_ties", UnexpectedTies, "table spreads n_graphs"),
    fields_form("ergm.goodness", GoodnessOfFit, "pvalues _table"),
    fields_form("ergm.profile", LambdaProfile, "lam interval fit _table _curve"),
    fields_form(
        "ergm.specification",
        Specification,
        "network formula covariates constraints offset_coef lam lams hidden",
    ),
    fields_form("ergm.constraints", Constraints, "most_sent most_received fixed"),
    fields_form("ergm.estimate", Estimate, "theta information noise last iterations distance work"),
    fields_form("ergm.iterate", Iterate, "theta free given"),
    fields_form("ergm.sample", Sample, "draws interval"),
)
