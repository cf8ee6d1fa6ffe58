"""The default model: terms for the attributes, and those for structure that lower the AIC."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import SIMPLER_MODEL, Note
from netkit.core.base.text import series
from netkit.core.compute.parallel import progress_bar
from netkit.core.data.network import Network
from netkit.core.stats.resampling import stream
from netkit.ergm import default_terms
from netkit.ergm.errors import FitError
from netkit.ergm.estimation.likelihood import log_likelihood_ratio
from netkit.ergm.fitting import fitted
from netkit.ergm.model.specification import Specification
from netkit.ergm.result import ErgmFit

_FLAT, _WEAK, _STRONG = (f"gwesp({decay}, fixed=TRUE)" for decay in (0, 0.25, 0.693))
# Two models can be too close for any affordable simulation to rank. The comparisons therefore have
# a seed of their own, so that the user's seed changes the last digits but never the formula.
_SEED_OF_CHOICE = 0
# A rough fit and a short path between two fits are enough to compare models.
_ROUGH_TOLERANCE, _ROUGH_SIZE, _PATH_POINTS, _PATH_SIZE = 1.2, 100, 3, 50
# A candidate may take this many times the work of the best fit so far, or else this much work for
# each tie, counting at least this many ties (about a second). Sound candidates took less on the
# networks tried; the others were close to degenerate, and would run long before they failed.
_MOST_TIMES_THE_WORK, _WORK_PER_TIE, _FEWEST_TIES = 2, 24_000, 500
# With a larger standard error, the interval of an odds ratio spans over eight powers of ten.
_LARGEST_ERROR = 5


def fit_default(network: Network, names: Any, constraints: Any, options: dict[str, Any]) -> ErgmFit:
    """Choose the terms by rough fits, and fit the best model in full."""
    attributes, notes = default_terms.usable_attributes(network, names)
    base = ["edges", "mutual"] if network.directed else ["edges"]
    base = _estimable(network, base + default_terms.similarity_terms(attributes), notes)
    with_closure = _estimable(network, base + _closure(_STRONG, network), [])
    activity = default_terms.helpful_activity_terms(network, attributes, with_closure)
    if activity:
        notes.append(
            f"Added {series(activity)} for improving the fit, so those p-values are too small."
        )
    with progress_bar(None, "Choosing a model", options["progress"]) as bar:
        search = _Search(network, base + activity, constraints, bar)
        search.run()
    fit = search.finished(options)
    return replace(fit, notes=(*notes, *search.notes(), *fit.notes), _is_chosen=True)


def _closure(gwesp: str, network: Network) -> list[str]:
    """In a directed network closure needs a brake on two-paths, or it has a dense mode."""
    return [gwesp, "twopath"] if network.directed else [gwesp]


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


class _Search:
    """Tries terms for structure beside the `given` ones; a candidate must beat the best so far."""

    def __init__(self, network: Network, given: list[str], constraints: Any, bar: Any) -> None:
        self._network, self._given, self._constraints, self._bar = network, given, constraints, bar
        self._leaders: list[tuple[list[str], ErgmFit]] = []  # each was the best in its turn
        self._aics: dict[str, float] = {}  # relative to the first candidate that could be fitted
        self._failures: dict[str, str] = {}
        self._could_fit_closure = False

    def run(self) -> None:
        """Go from no closure to weak and then strong closure, and last to low degrees."""
        network = self._network
        with suppress(DataError):  # the constraints may hold all of the given terms constant
            self._try([])
        # A smaller decay is further from degeneracy. So if the weak form fails, the strong one is
        # not worth its time, and the flat one, which counts one shared partner only, is left.
        has_weak = self._try(_closure(_WEAK, network), is_bounded=False)
        has_other = self._try(
            _closure(_STRONG if has_weak else _FLAT, network), is_bounded=has_weak
        )
        if network.directed:
            has_other |= self._try([_WEAK, "gwdsp(0.25, fixed=TRUE)"])
        self._could_fit_closure = has_weak or has_other
        if self._leaders:
            terms, fit = self._leaders[-1]
            if low := default_terms.helpful_degree_terms(network, fit._model, self._given + terms):
                self._try(terms + low)

    def finished(self, options: dict[str, Any]) -> ErgmFit:
        """Fit the best model in full. Only a failure with the choice's own seed rejects it."""
        while self._leaders:
            terms, rough = self._leaders[-1]
            for seed in dict.fromkeys([options["seed"], _SEED_OF_CHOICE]):
                seeded: dict[str, Any] = {**options, "seed": seed}
                try:
                    fit = fitted(rough._specification, near=rough, **seeded)
                    return replace(fit, seed=options["seed"])
                except FitError as error:
                    self._failures[_named(terms)] = _REASONS[error.cause]
            del self._leaders[-1], self._aics[_named(terms)]
        return fitted(self._specified([]), **options)

    def notes(self) -> list[Note]:
        """Say how each candidate fared."""
        chosen = _named(self._leaders[-1][0] if self._leaders else [])
        least = self._aics.get(chosen, 0)
        outcomes = self._failures | {
            name: "chosen" if name == chosen else f"AIC {aic - least:+.0f}"
            for name, aic in self._aics.items()
        }
        tried = "; ".join(f"{name} ({outcome})" for name, outcome in outcomes.items())
        picked = f"The default model's terms for structure were picked by AIC. Tried: {tried}."
        notes = [Note(picked, quotes_data=False)]
        if not self._could_fit_closure:
            simpler = "No model with closure could be fitted, so this one has no term for closure."
            notes.append(Note(simpler, SIMPLER_MODEL, quotes_data=False))
        return notes

    def _specified(self, terms: list[str]) -> Specification:
        formula = " + ".join(self._given + terms)
        return Specification.of(self._network, formula, None, self._constraints)

    def _try(self, terms: list[str], *, is_bounded: bool = True) -> bool:
        """Fit a candidate roughly, make it the leader if it is better, and say if it was sound."""
        self._bar.update()
        leader = self._leaders[-1] if self._leaders else None
        most_work = np.inf
        if leader and is_bounded:
            least = _WORK_PER_TIE * max(_FEWEST_TIES, self._network.n_ties)
            most_work = max(least, _MOST_TIMES_THE_WORK * leader[1]._estimate.work)
        try:
            fit = fitted(
                self._specified(terms), method="mle", effective_size=_ROUGH_SIZE,
                seed=_SEED_OF_CHOICE, tolerance=_ROUGH_TOLERANCE, most_work=most_work,
            )  # fmt: skip
            if fault := _fault(fit):
                self._failures[_named(terms)] = fault
                return False
            change = _change_in_aic(leader[1], fit) if leader else 0
        except FitError as error:
            self._failures[_named(terms)] = _REASONS[error.cause]
            return False
        self._aics[_named(terms)] = change + (self._aics[_named(leader[0])] if leader else 0)
        if leader is None or change < 0:
            self._leaders.append((terms, fit))
        return True


_REASONS = {
    "collinear": "terms that cannot be told apart",
    "infinite": "an infinite estimate",
    "degenerate": "degenerate or nearly so",
    "unconverged": "too slow to converge",
}


def _fault(fit: ErgmFit) -> str | None:
    """Name what makes a converged fit a poor default."""
    if fit.second_mode is not None:
        return "also allows far denser networks"
    # The errors of attributes' terms depend on their units, and so have no common limit.
    structural = np.array(fit._model.names)[~fit._model.dyadic]
    if (fit.bse[structural] > _LARGEST_ERROR).any():
        return "a term that the data barely determine"
    return None


def _change_in_aic(old: ErgmFit, new: ErgmFit) -> float:
    """Follow the likelihood from one fit to the other, in a model that has the terms of both."""
    added = tuple(each for each in new._model.statistics if each.name not in old._model.names)
    both = replace(old._model, statistics=old._model.statistics + added)
    origin, end = (
        pd.Series(fit._estimate.theta, fit._model.names).reindex(both.names, fill_value=0.0)
        for fit in (old, new)
    )
    gain, _ = log_likelihood_ratio(
        both, origin.to_numpy(), end.to_numpy(), stream(_SEED_OF_CHOICE, 3), n_points=_PATH_POINTS,
        effective_size=_PATH_SIZE, interval=min(old._estimate.interval, new._estimate.interval),
    )  # fmt: skip
    return 2 * (len(new._model.statistics) - len(old._model.statistics) - gain)


def _named(terms: list[str]) -> str:
    return " + ".join(terms).replace(", fixed=TRUE", "") or "none"
