"""What a saved fit holds. Its model is built again from the formulas and the panel."""

from typing import Any

from netkit.core.results.serialization import fields_form
from netkit.saom.estimation.sampling import Sample
from netkit.saom.goodness import GoodnessOfFit
from netkit.saom.model.model import Model
from netkit.saom.model.specification import Specification
from netkit.saom.result import SaomFit
from netkit.saom.score_tests import ScoreTest


def _fit(**fields: Any) -> SaomFit:
    model = Model(fields["_specification"])
    if model.names != fields["params"].index.tolist():
        raise ValueError("the formulas give other parameters than those that were fitted")
    return SaomFit(**fields, _model=model)


FORMS = (
    fields_form(
        "saom.fit", SaomFit, "params _specification _sample _targets _unbounded", build=_fit
    ),
    fields_form("saom.specification", Specification, "panel formulas edge_covariates fixed"),
    fields_form("saom.sample", Sample, "n means n_pooled covariances"),
    fields_form("saom.goodness", GoodnessOfFit, "pvalues _table"),
    fields_form("saom.score_test", ScoreTest, "statistic df pvalue _table _is_of_periods"),
)
