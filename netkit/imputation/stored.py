"""What a saved imputation holds. Its survey is read from the panel again."""

from typing import Any

from netkit.core.base.notes import PLANTED_INFLUENCE, Note
from netkit.core.results.serialization import Form, fields_form, without_running
from netkit.imputation.evaluation import Evaluation
from netkit.imputation.imputers import Imputer
from netkit.imputation.itergm.algorithm import Itergm, ScaledAttribute
from netkit.imputation.pooling import PooledResult
from netkit.imputation.result import ImputationResult
from netkit.imputation.survey import Filled, Survey, survey_of

_RUN = fields_form(
    "", Itergm, "n_samples n_trained ties scores theta iterations movement", build=dict
)
_ATTRIBUTE = fields_form("", ScaledAttribute, "unit grid estimates gamma", build=dict)


def _parts(result: ImputationResult) -> dict[str, Any]:
    imputer, run = result._imputer, result._imputer.itergm
    return {
        "seed": result.seed,
        "settings": result.settings,
        "notes": result.notes,
        "panel": result._panel,
        "ties": imputer.filled.ties,
        "values": imputer.filled.values,
        "itergm": run and [_RUN.parts(run), [*map(_ATTRIBUTE.parts, run.attributes)]],
    }


def _imputation(parts: dict[str, Any]) -> ImputationResult:
    survey, seed = survey_of(parts["panel"])[0], parts["seed"]
    if parts["ties"].shape != survey.ties.shape or len(parts["values"]) != len(survey.variables):
        raise ValueError("the imputed values do not fit the panel")
    imputer = without_running(
        Imputer,
        survey=survey,
        method=parts["settings"]["method"],
        seed=seed,
        itergm=parts["itergm"] and _itergm(survey, seed, *parts["itergm"]),
        filled=Filled(parts["ties"], parts["values"]),
    )
    return ImputationResult(
        seed=seed,
        settings=parts["settings"],
        notes=parts["notes"],
        _panel=parts["panel"],
        _imputer=imputer,
    )


def _itergm(survey: Survey, seed: int, run: Any, attributes: Any) -> Itergm:
    restored = [
        without_running(ScaledAttribute, variable=variable, **_ATTRIBUTE.build(parts))
        for variable, parts in zip(survey.variables, attributes, strict=True)
    ]
    return without_running(Itergm, survey=survey, seed=seed, attributes=restored, **_RUN.build(run))


def _pooled(*, notes: tuple[str, ...], **parts: Any) -> PooledResult:
    """Give its kind to the warning that files of netkit 0.1.0 hold as a plain string."""
    start = "Warning: imputed values borrow from friends"
    known = (
        Note(n, PLANTED_INFLUENCE, quotes_data=False) if n.startswith(start) else n for n in notes
    )
    return PooledResult(notes=tuple(known), **parts)


FORMS = (
    Form("imputation.result", ImputationResult, _parts, _imputation),
    fields_form("imputation.pooled", PooledResult, "draws _table", build=_pooled),
    fields_form("imputation.evaluation", Evaluation, "runs"),
)
