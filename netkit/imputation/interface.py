"""Imputation as reports and the workbench ask for it."""

from typing import Any

import numpy as np

from netkit.core.base.errors import (
    DataError,
    Needless,
    OtherKind,
    Unsuited,
    check_choice,
    check_count,
    check_flag,
    check_level,
)
from netkit.core.base.text import count
from netkit.core.compute.parallel import check_jobs
from netkit.core.data.container import pick_wave
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.methods.interface import Call, Choice, check_view, spelt_out
from netkit.imputation.imputers import METHODS
from netkit.imputation.runner import as_panel, check_learnable, impute
from netkit.imputation.survey import Survey, survey_of

# Time grows with the cube of the people, so a report imputes larger panels only on request.
_LARGEST_UNASKED = 500
# What must be missing for a report to impute unasked: a share of the ties or of one attribute's
# values, and in either case a few answers.
_TIE_SHARE, _VALUE_SHARE, _FEWEST_ANSWERS = 0.01, 0.05, 3


def check(
    data: Network | Panel, *, imputer: Any, attributes: Any, wave: Any, n_imputations: Any,
    n_masks: Any, pool_all: Any, n_resamples: Any, stop_early: Any, alpha: Any,
    imputation_view: Any, n_jobs: Any,
) -> None:  # fmt: skip
    """Raise now what the template would raise later."""
    panel = as_panel(data, "impute")
    pick_wave(data, wave)
    if panel.n_nodes > _LARGEST_UNASKED and imputer is None:
        kind = Unsuited if any(each.n_unobserved for each in panel.waves) else OtherKind
        raise kind(
            f"Above {_LARGEST_UNASKED} nodes, answers are imputed only if the parameter "
            "'imputer' names a method."
        )
    check_choice("imputer", imputer or "auto", METHODS)
    check_count("n_imputations", n_imputations, minimum=2)
    check_count("n_masks", n_masks, minimum=2)
    check_count("n_resamples", n_resamples)
    check_flag("pool_all", pool_all)
    check_flag("stop_early", stop_early)
    check_level("alpha", alpha)
    check_jobs(n_jobs)
    check_view("imputation", imputation_view)
    survey = survey_of(panel)[0]
    n_ties = sum(each.n_unobserved for each in panel.waves)
    n_values = sum(int(each.wanted.sum()) for each in survey.variables)
    if not n_ties + n_values:
        raise OtherKind("Nothing is missing, so there is nothing to impute.")
    try:
        check_learnable(survey)
    except DataError as reason:
        raise Unsuited(str(reason)) from None
    if not _lacks_much(survey):
        raise Needless(
            f"Little is missing ({count(n_values, 'value')}, {count(n_ties, 'possible tie')}); "
            "-t imputation imputes it all the same."
        )


def _lacks_much(survey: Survey) -> bool:
    gaps = [(np.isnan(survey.ties).sum(), _TIE_SHARE * survey.possible.sum())]
    for variable in survey.variables:
        missing, known = variable.wanted.sum(), (~np.isnan(variable.values)).sum()
        # A person who lacks a fixed attribute lacks it in every wave, and that is one gap.
        if variable.wanted.any(axis=0).sum() >= _FEWEST_ANSWERS:
            gaps.append((missing, _VALUE_SHARE * (missing + known)))
    return any(missing >= max(enough, _FEWEST_ANSWERS) for missing, enough in gaps)


def call(choice: Choice) -> Call:
    """Impute with the defaults, or with the method on show."""
    data = choice.data
    assert isinstance(data, Network | Panel)
    options = {} if choice.refit is None else {"method": choice.settings["method"]}
    return Call(
        lambda: impute(data, **options, rng=choice.seed),
        f"nk.impute(data, {spelt_out(options | {'rng': choice.seed})})",
        {"imputer": options.get("method", "auto")} | choice.view_parameters("imputation", "method"),
    )
