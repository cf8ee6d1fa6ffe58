"""Fit a model, and adapt its standard effects if they are what stands in the way."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.saom.errors import FitError
from netkit.saom.estimation.sampling import Sampler
from netkit.saom.estimation.solver import Point, approach, solve, starting_values
from netkit.saom.model.model import Model
from netkit.saom.model.specification import TIES
from netkit.saom.result import SaomFit
from netkit.saom.score_tests import score_test
from netkit.saom.standard import StandardModel
from netkit.saom.wording import notes_on

_MOST_FITS = 5
# An effect without a bound is held where its odds ratio is about 55, which makes the choice that it
# favours all but certain. If the score test leaves its sign in doubt, it is held at 0 instead.
_HELD_LOG_ODDS, _CLEAR_SIGN = 4.0, 0.05
_RUNS_FOR_A_SCORE_TEST = 2000
_WITHOUT_THE_LIMIT = (
    "The standard model does not use the limit on nominations. Nearly everyone is at it, and the "
    "model's people could not stay there and still change friends, one tie at a time."
)


def fit_adapting(
    model: Model, standard: StandardModel, sampler_of: Callable[[Model], Sampler], n_final: int
) -> SaomFit:
    """Fit the model. An effect that the user wrote is never changed: its error is raised."""
    settings = {"n_simulations": n_final, "fixed": dict(model.specification.fixed)}
    unbounded: dict[str, float] = {}
    errors: list[FitError] = []
    while len(errors) < _MOST_FITS:
        sampler = sampler_of(model)
        try:
            return _result(sampler, solve(sampler, n_final), standard, unbounded, settings)
        except FitError as error:
            errors.append(error)
        cause, at_fault = errors[-1].cause, errors[-1].parameters
        if _is_stuck_at_the_limit(model, at_fault) and TIES in standard.effects:
            panel = model.panel.with_design(max_nominations=None)
            model = Model(replace(model.specification, panel=panel))
            standard = replace(standard, notes=[*standard.notes, _WITHOUT_THE_LIMIT])
        elif optional := [name for name in at_fault if name in standard.optional(cause)]:
            # Of collinear effects the last goes, so that density and reciprocity stay.
            standard = standard.without(optional[-1 if cause == "collinear" else 0], cause)
            formulas = {**model.specification.formulas, **standard.formulas}
            model = Model(replace(model.specification, formulas=formulas), model.variables)
        elif cause == "infinite" and (needed := [n for n in at_fault if n in standard.parameters]):
            try:
                value, unbounded[needed[0]] = _tested_at_zero(model, needed[0], sampler_of)
            except FitError:
                break
            model = model.holding({needed[0]: value})
        else:
            break
    # A later error is about a model that the user has not seen, unless it lies in the data.
    raise errors[-1] if errors[-1].cause in ("rate", "turnover") else errors[0]


def _is_stuck_at_the_limit(model: Model, at_fault: Sequence[str]) -> bool:
    limit, of_ties = model.panel.design.max_nominations, at_fault[0].startswith(f"{TIES}: ")
    return of_ties and limit is not None and limit == model.variables.fixed_choice


def _tested_at_zero(
    model: Model, name: str, sampler_of: Callable[[Model], Sampler]
) -> tuple[float, float]:
    """Return a value to hold an effect at, and a p-value that needs no estimate of it."""
    reduced = model.holding({name: 0.0})
    sampler = sampler_of(reduced)
    theta = approach(sampler, starting_values(reduced))
    test = score_test(sampler, theta, [name], _RUNS_FOR_A_SCORE_TEST)
    contrast = next(effect.shape.contrast for effect in model.effects if effect.parameter == name)
    sign = np.sign(test.to_frame()["estimate"].iloc[0]) if test.pvalue <= _CLEAR_SIGN else 0
    return float(sign * _HELD_LOG_ODDS / contrast), test.pvalue


def _result(
    sampler: Sampler, point: Point, standard: StandardModel, unbounded: dict[str, float],
    settings: dict,
) -> SaomFit:  # fmt: skip
    model = sampler.model
    targets = np.zeros(len(model.names))
    for task, own in zip(model.tasks, sampler.targets, strict=True):
        targets[model.places[task.part.period]] += own
    return SaomFit(
        params=pd.Series(point.theta, model.table.index, name="estimate"),
        seed=sampler.seed,
        settings=settings,
        notes=(*standard.described(), *notes_on(model, unbounded)),
        _specification=model.specification,
        _model=model,
        _sample=point.sample,
        _targets=targets,
        _unbounded=unbounded,
    )
