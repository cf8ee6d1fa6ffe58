"""The default model, picked from a short list by how well it reproduces the network."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from netkit.core.base.notes import SIMPLER_MODEL, Note
from netkit.core.base.text import format_number, listing, series
from netkit.core.compute.parallel import progress_bar
from netkit.core.data.network import Network
from netkit.ergm import default_terms
from netkit.ergm.errors import FitError
from netkit.ergm.fitting import fitted
from netkit.ergm.model.constraints import constraints_for
from netkit.ergm.model.specification import Specification
from netkit.ergm.result import ErgmFit

_STRONG, _WEAK = "gwesp(0.693, fixed=TRUE)", "gwesp(0.25, fixed=TRUE)"
# A rough fit and a small sample are enough to compare models.
_ROUGH_TOLERANCE, _ROUGH_SIZE, _GRAPHS, _GOOD_ENOUGH = 1.2, 100, 99, 0.1


class Candidate(NamedTuple):
    """Terms for structure. Those `for_degrees` are tried only while degrees fit poorly."""

    terms: list[str]
    for_degrees: bool = False
    hubs: tuple[Any, ...] = ()


class Trial(NamedTuple):
    """A candidate's rough fit, and the p-values of its goodness."""

    candidate: Candidate
    fit: ErgmFit
    pvalues: pd.Series


def fit_default(network: Network, names: Any, constraints: Any, options: dict[str, Any]) -> ErgmFit:
    """Try the listed models, and fit in full the first that does well, or else the best."""
    attributes, notes = default_terms.usable_attributes(network, names)
    base = ["edges", "mutual"] if network.directed else ["edges"]
    base += default_terms.similarity_terms(attributes)
    base = _estimable(network, base, notes)
    listed = _candidates(network, constraints_for(network, constraints).most_sent is not None)
    activity = default_terms.helpful_activity_terms(network, attributes, base + listed[0].terms)

    def specified(candidate: Candidate) -> Specification:
        formula = " + ".join(base + activity + candidate.terms)
        return Specification.of(network, formula, None, constraints)

    def finished(candidate: Candidate, near: ErgmFit | None) -> ErgmFit:
        fit = fitted(specified(candidate), near=near, **options)
        chosen = _notes_on_choice(outcomes, activity, candidate)
        return replace(
            fit, notes=(*notes, *chosen, *fit.notes), _is_chosen=True, _hubs=candidate.hubs
        )

    trials, outcomes = _tried(listed, specified, options["seed"] + 1, options["progress"])
    for trial in trials:
        try:
            return finished(trial.candidate, trial.fit)
        except FitError as error:
            outcomes[_named(trial.candidate)] = error.cause
    return finished(Candidate([]), None)


def _candidates(network: Network, is_bounded: bool) -> list[Candidate]:
    if network.directed:
        # Closure needs a brake on two-paths. Only `twopath` or a bound also rules out a dense mode.
        first = mild = [_STRONG, "twopath"]
        degrees = ["gwidegree(0.25, fixed=TRUE)", "gwodegree(0.25, fixed=TRUE)"]
        other = [_STRONG if is_bounded else _WEAK, "gwdsp(0.25, fixed=TRUE)"]
    else:
        first, mild, other, degrees = [_STRONG], [_WEAK], [_WEAK], ["gwdegree(0.25, fixed=TRUE)"]
    listed = [Candidate(first), Candidate(mild + degrees, for_degrees=True), Candidate(other)]
    terms, hubs = default_terms.hub_terms(network)
    return [*listed, Candidate(mild + terms, True, tuple(hubs))] if terms else listed


def _estimable(network: Network, terms: list[str], notes: list[str]) -> list[str]:
    """Drop the terms that have no estimate even by pseudo-likelihood, and note why."""
    while True:
        specification = Specification.of(network, " + ".join(terms), None, "none")
        try:
            fitted(specification, method="mple", effective_size=_ROUGH_SIZE, seed=0)
        except FitError as error:
            blamed = [
                text
                for text, group in specification.statistics_by_term()
                if text != "edges" and group[0].name in error.statistics
            ]
            if len(terms) == 1:
                raise
            dropped = (blamed or terms)[-1]
            notes.append(Note(f"Left {dropped} out of the model. {error}", SIMPLER_MODEL))
            terms = [text for text in terms if text != dropped]
        else:
            return terms


def _tried(
    listed: list[Candidate], specified: Callable[[Candidate], Specification], seed: int,
    progress: bool,
) -> tuple[list[Trial], dict[str, str]]:  # fmt: skip
    """Fit models roughly until one does well; return them best first, and how each fared."""
    trials: list[Trial] = []
    outcomes = {}
    with progress_bar(len(listed), "Choosing a model", progress) as bar:
        for candidate in listed:
            bar.update()
            if trials and trials[0].fit.second_mode is None:
                pvalues = trials[0].pvalues
                if pvalues.min() > _GOOD_ENOUGH:
                    break
                if candidate.for_degrees and pvalues.filter(like="degree").min() > _GOOD_ENOUGH:
                    continue
            try:
                fit = fitted(
                    specified(candidate), method="mle", effective_size=_ROUGH_SIZE, seed=seed,
                    tolerance=_ROUGH_TOLERANCE,
                )  # fmt: skip
                pvalues = fit.goodness_of_fit(n_graphs=_GRAPHS, rng=seed).pvalues
            except FitError as error:
                outcomes[_named(candidate)] = error.cause
                continue
            outcome = f"smallest p = {format_number(pvalues.min())}"
            outcomes[_named(candidate)] = outcome if fit.second_mode is None else "a second mode"
            trials = sorted([*trials, Trial(candidate, fit, pvalues)], key=_merit, reverse=True)
    return trials, outcomes


def _merit(trial: Trial) -> tuple[bool, bool, float]:
    """Hubs' own terms hide them from the search for outliers, so they must earn their place."""
    is_earned = not trial.candidate.hubs or trial.pvalues.min() > _GOOD_ENOUGH
    return (
        trial.fit.second_mode is None,
        is_earned,
        trial.pvalues.min() + trial.pvalues.prod() / 100,
    )


def _named(candidate: Candidate) -> str:
    return " + ".join(candidate.terms).replace(", fixed=TRUE", "")


def _notes_on_choice(outcomes: dict[str, str], activity: list[str], chosen: Candidate) -> list[str]:
    tried = "; ".join(f"{terms} ({outcome})" for terms, outcome in outcomes.items())
    picked = f"The default model was picked by goodness of fit. Tried: {tried}."
    notes: list[str] = [Note(picked, quotes_data=False)]
    if not chosen.terms:
        simpler = "None of those could be fitted, so the model has no term for closure."
        notes.append(Note(simpler, SIMPLER_MODEL, quotes_data=False))
    if activity:
        notes.append(
            f"Added {series(activity)} for improving the fit, so those p-values are too small."
        )
    if chosen.hubs:
        notes.append(
            f"The hubs {listing(chosen.hubs, most=10)} have terms of their own, without which the "
            "model fits worse. They were picked for their ties, so these terms have no p-values."
        )
    return notes
