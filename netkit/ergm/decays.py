"""Estimate the decays of the terms that say fixed=FALSE (Hunter & Handcock 2006).

With its decays held, a model is an ordinary one. So the search fits it at some decays, takes a
step of Fisher scoring in them, and fits it again.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import listing
from netkit.core.stats.resampling import stream
from netkit.ergm.errors import FitError
from netkit.ergm.estimation.likelihood import moments_at
from netkit.ergm.estimation.mle import Iterate, inverse
from netkit.ergm.fitting import fitted, work_for_refit
from netkit.ergm.result import ErgmFit
from netkit.ergm.terms.registry import LARGEST_DECAY

# The change in a decay over which a statistic's slope is taken.
_NUDGE = 1e-4
# The search stops at a step of this many standard errors: three times the Monte Carlo error of a
# step at the default effective size.
_TOLERANCE = 0.15
# A longer step than this often lands on a degenerate model. The limit is halved whenever a step
# does so, or turns back.
_LONGEST_STEP, _MOST_STEPS, _MOST_FAILURES = 0.5, 20, 3
# The usual decays run from 0 to 2, and a larger standard error leaves all of them plausible.
_VAGUE_ERROR = 1


def moments_with_slopes(fit: ErgmFit, names: list[str], rng: np.random.Generator) -> Iterate:
    """Sample the fit's statistics, followed by the named ones' derivatives in their decays."""
    specification, model = fit._specification, fit._model
    places = [specification.model.names.index(name) for name in names]
    own, nudged = specification.model.statistics, specification.nudged(_NUDGE).model.statistics
    slopes = tuple(own[s].slope_towards(nudged[s], _NUDGE) for s in places)
    return moments_at(
        replace(model, statistics=model.statistics + slopes),
        np.append(fit._estimate.theta, np.zeros(len(slopes))),
        rng, fit.settings["effective_size"], fit._estimate.interval,
    )  # fmt: skip


def with_estimated_decays(fit: ErgmFit) -> ErgmFit:
    """Move the free decays to their maximum, and add them to the fit's parameters."""
    names = fit._specification.free_decays.index.tolist()
    if not names:
        return fit
    if fit.method == "mple":
        raise DataError("Estimating a decay needs method='mle'; or else write fixed=TRUE.")
    if held := [name for name in names if name not in fit._model.names]:
        raise DataError(f"{listing(held)} is held constant, so write its decay with fixed=TRUE.")
    p, n_failures = len(fit._model.statistics), 0
    longest, last_step = np.full(len(names), _LONGEST_STEP), np.zeros(len(names))
    most_work = work_for_refit(fit)
    for number in range(_MOST_STEPS):
        decays = fit._specification.free_decays.to_numpy()
        step, covariance = _scoring_step(fit, names, decays, stream(fit.seed, 4, number))
        if not (np.abs(step[p:]) > _TOLERANCE * np.sqrt(covariance.diagonal()[p:])).any():
            return _completed(fit, covariance)
        longest = np.where(step[p:] * last_step < 0, np.abs(last_step) / 2, longest)
        step /= max(1, np.max(np.abs(step[p:]) / longest))
        moved = (decays + step[p:]).clip(0, LARGEST_DECAY)
        start = fit.params.copy()
        start[fit._model.names] += step[:p]
        try:
            fit = fitted(
                fit._specification.with_decays(moved), method="mle", seed=fit.seed,
                effective_size=fit.settings["effective_size"], start=start.to_numpy(),
                most_work=most_work,
            )  # fmt: skip
            last_step = moved - decays
        except FitError:
            longest, n_failures = longest / 2, n_failures + 1
            if n_failures == _MOST_FAILURES:
                break
    reached = ", ".join(f"{decay:.2f}" for decay in fit._specification.free_decays)
    raise FitError(
        f"The decay of {listing(names)} did not settle, and the search stopped at {reached}. The "
        "model may be degenerate beyond that; write the decay with fixed=TRUE.",
        "unconverged",
        names,
    )


def _scoring_step(
    fit: ErgmFit, names: list[str], decays: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return the step in the parameters and then the decays, and the covariance of both.

    A decay that is at 0 and would fall further takes no step, and its variance is NaN.
    """
    here, p = moments_with_slopes(fit, names, rng), len(fit._model.statistics)
    # A decay changes the log likelihood by its term's parameter times the statistic's slope.
    chain_rule = np.append(np.ones(p), fit.params[names])
    score, information = here.score * chain_rule, here.information * np.outer(*[chain_rule] * 2)
    is_free = np.append(np.ones(p, bool), (decays > 0) | ((inverse(information) @ score)[p:] > 0))
    free = np.ix_(is_free, is_free)
    covariance = np.full_like(information, np.nan)
    covariance[free] = inverse(information[free])
    return np.nan_to_num(covariance) @ score, covariance


def _completed(fit: ErgmFit, covariance: Floats) -> ErgmFit:
    specification = fit._specification
    decays = specification.free_decays.rename(specification.decay_name)
    order, estimated = specification.parameter_names, [*fit._model.names, *decays.index]
    # The estimates stop within the tolerance of the maximum, which adds to their variance.
    table = pd.DataFrame(covariance * (1 + _TOLERANCE**2 / 3), estimated, estimated)
    table = table.reindex(index=order, columns=order)
    errors = pd.Series(np.sqrt(np.diag(table)), order, name="se")
    notes = []
    if len(at_zero := decays.index[errors[decays.index].isna()]):
        notes.append(
            f"The estimate of {listing(at_zero)} is 0, the least that a decay can be, so it has no "
            "standard error."
        )
    if len(vague := decays.index[errors[decays.index] > _VAGUE_ERROR]):
        notes.append(
            f"The data say little about {listing(vague)}, and the standard errors are then rough; "
            "a fixed decay is easier to defend."
        )
    return replace(
        fit,
        params=pd.concat([fit.params, decays])[order].rename("estimate"),
        bse=errors,
        covariance=table,
        notes=(*fit.notes, *(Note(note, quotes_data=False) for note in notes)),
    )
