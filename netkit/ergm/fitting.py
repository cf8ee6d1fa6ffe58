"""From a specification to a fit, with notes on all that was assumed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import count, listing
from netkit.core.compute.parallel import progress_bar
from netkit.core.data.containers import waves_of
from netkit.core.data.design_hints import separate_classes
from netkit.core.stats.resampling import stream
from netkit.ergm.errors import FitError
from netkit.ergm.estimation import checks, mle
from netkit.ergm.estimation.second_mode import second_mode
from netkit.ergm.model.constraints import FIXED
from netkit.ergm.model.model import Model
from netkit.ergm.model.specification import Specification
from netkit.ergm.result import ErgmFit
from netkit.ergm.terms.build import differences_from_r

# A fit near another one may take this many times its work, or else about ten seconds' worth.
_MOST_TIMES_THE_WORK, _WORK_ALWAYS_ALLOWED = 4, 1e8


def fitted(
    specification: Specification,
    *,
    method: str,
    effective_size: int,
    seed: int,
    start: Floats | None = None,
    near: ErgmFit | None = None,
    tolerance: float = mle.TOLERANCE,
    most_work: float = np.inf,
    progress: bool = False,
) -> ErgmFit:
    """Estimate a model, from a `start` for every statistic or from a fit `near` this one."""
    start, interval = (near._coefficients, near._estimate.interval) if near else (start, 0)
    whole, theta = specification.model, specification.stated_parameters()
    is_stated = ~np.isnan(theta)
    theta[~is_stated] = checks.infinite_parameters(whole.holding(theta))
    model, is_free = whole.holding(theta), np.isnan(theta)
    infinite = np.array(whole.names)[~is_free & ~is_stated].tolist()
    if not is_free.any():
        if infinite:
            raise FitError(
                f"Every estimate is infinite: {listing(infinite)}.", "infinite", infinite
            )
        raise DataError("Every term is an offset or is held by the constraints; add one to fit.")
    if method == "mple":
        if model.constraints.fixed:
            raise DataError("No single tie can change if their number is fixed; use method='mle'.")
        found = mle.pseudo_estimate(model)
    else:
        start = None if start is None else np.where(np.isinf(start), 0, start)[is_free]
        with progress_bar(None, "Fitting the model", progress) as bar:
            found = mle.estimate(
                model, stream(seed, 0), effective_size=effective_size, start=start,
                interval=interval, tolerance=tolerance, most_work=most_work,
                on_iteration=bar.update,
            )  # fmt: skip
    theta[is_free] = found.theta
    covariance = pd.DataFrame(found.covariance + found.noise, model.names, model.names)
    covariance = covariance.reindex(index=whole.names, columns=whole.names)
    dense = second_mode(model, found, stream(seed, 2))
    params = pd.Series(theta, whole.names, name="estimate")
    notes = [
        *differences_from_r(specification.formula, specification.covariates),
        *_notes_on_estimates(model, params[infinite], dense),
        *_notes_on_data(specification, method),
        *_notes_on_design(specification),
    ]
    return ErgmFit(
        params=params,
        bse=pd.Series(np.sqrt(np.diag(covariance)), whole.names, name="se"),
        covariance=covariance,
        method="exact" if model.is_independent else "mple" if method == "mple" else "mcmle",
        formula=specification.formula,
        constraints=model.constraints.text(model.directed),
        second_mode=dense,
        seed=seed,
        settings={"method": method, "effective_size": effective_size, "lam": specification.lam},
        notes=tuple(notes),
        _specification=specification,
        _model=model,
        _estimate=found,
    )


def refitted(fit: ErgmFit, lam: float) -> ErgmFit:
    """Fit again from these estimates, with `lam` in every term that has a λ."""
    return fitted(
        replace(fit._specification, lam=lam, lams={}),
        method="mle",
        near=fit,
        effective_size=fit.settings["effective_size"],
        seed=fit.seed,
    )


def work_for_refit(fit: ErgmFit) -> float:
    """Limit a fit that netkit adds to this one; a degenerate one could else run for minutes."""
    return max(_WORK_ALWAYS_ALLOWED, _MOST_TIMES_THE_WORK * fit._estimate.work)


def _notes_on_estimates(model: Model, infinite: pd.Series, dense: int | None) -> list[str]:
    notes: list[str] = []
    for value, sign, bound in ((-np.inf, "−∞", "small"), (np.inf, "+∞", "large")):
        if len(names := infinite.index[infinite == value]):
            notes.append(
                f"The estimate for {listing(names, most=10)} is {sign}, the count being as {bound} "
                "as it can be. Those pairs were fixed as observed, and the other terms fitted to "
                "the rest."
            )
    if curved := [s.name for s in model.columns if s.lam is not None and not s.has_free_decay]:
        notes.append(_plain(f"The decay or λ of {listing(curved)} was held fixed, not estimated."))
    if dense is not None:
        notes.append(
            _plain(
                f"The model has a second mode: started dense, the chain stayed near {dense:,} ties "
                f"({len(model.ties):,} observed). The fit describes only the mode around the data. "
                "State any limit on nominations, or try smaller decays."
            )
        )
    return notes


def _notes_on_data(specification: Specification, method: str) -> list[Note]:
    network, model, notes = specification.network, specification.model, []
    if network.weights is not None:
        notes.append("Tie weights were not used: the model is of whether a tie exists.")
    if len(network.nonmembers):
        notes.append(f"Left out {count(len(network.nonmembers), 'non-member')}.")
    if len(model.unobserved):
        how = "missing at random" if method == "mle" else "absent in the other ties' statistics"
        notes.append(f"Took {count(len(model.unobserved), 'unobserved tie')} as {how}.")
    return list(map(_plain, notes))


def _notes_on_design(specification: Specification) -> list[str]:
    network, constraints, notes = specification.network, specification.constraints, []
    if network.design.has_groups:
        notes.append("Only pairs within a group were modelled.")
    elif separate_classes(waves_of(network)):
        notes.append(
            "The model takes ties between the separate classes as possible; if they were not, "
            "state the classes with groups=."
        )
    if bounds := replace(constraints, fixed=None).text(network.directed):
        notes.append(f"Only networks within {bounds} were taken as possible.")
    if not specification.honours_limit:
        limit = count(network.design.max_nominations or 0, "nomination")
        why = "" if network.directed else ", which bounds no degree where ties are undirected"
        notes.append(f"The model does not honour the limit of {limit}{why}.")
    if constraints.fixed:
        notes.append(
            f"The model fixes {FIXED[constraints.fixed]}. Its log likelihood is relative to all "
            "such networks being equally likely."
        )
    statistics = specification.model.statistics
    held = [s.name for s in statistics if constraints.holds_constant(s) and not s.is_offset]
    constant = (
        [f"The constraints hold {listing(held)} constant, so it is set to 0."] if held else []
    )
    return [*map(_plain, notes), *constant]


def _plain(sentence: str) -> Note:
    return Note(sentence, quotes_data=False)
