"""Recognise models that have no estimate, and say why."""

from dataclasses import replace

import numpy as np

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import Unsuited
from netkit.core.base.text import listing, series
from netkit.ergm.errors import FitError
from netkit.ergm.estimation.logistic import DesignMatrix, Regression, collinear, infinite_estimate
from netkit.ergm.mcmc.sampling import Sample, new_chain
from netkit.ergm.model.constraints import Constraints
from netkit.ergm.model.model import HUGE, Model
from netkit.ergm.terms.statistic import PAIR_PARTNERS, TIE_PARTNERS, Statistic

_PAIRS_TRIED = 200_000


def infinite_parameters(model: Model) -> Floats:
    """Return by statistic −∞ or +∞ if it is dyadic and at a bound, and otherwise NaN.

    Such a parameter fixes the pairs that the statistic counts, and leaves the rest to be fitted.
    """
    _check_has_ties(model)
    values = np.full(len(model.statistics), np.nan)
    if model.dyadic.any():
        dyadic = tuple(each for each in model.statistics if each.is_dyadic)
        offsets = tuple(pair for pair in model.offsets if pair[0].is_dyadic)
        design = DesignMatrix(
            replace(model, statistics=dyadic, offsets=offsets, constraints=Constraints())
        )
        is_empty = np.array([each.is_category for each in dyadic]) & (design.observed == 0)
        at_least = ~design.can_fall & (design.can_rise | is_empty)
        at_most = ~design.can_rise & design.can_fall
        values[model.dyadic] = np.select([at_least, at_most], [-np.inf, np.inf], np.nan)
    return values


def _check_has_ties(model: Model) -> None:
    # With fixed numbers, the list of ties includes those of a hidden node.
    most = model.n_observed + (len(model.unobserved) if model.constraints.fixed else 0)
    if not 0 < len(model.ties) < most:
        state = "has no ties" if len(model.ties) == 0 else "has every possible tie"
        raise Unsuited(f"The network {state}, so there is nothing for a model to explain.")


def check_estimable(design: DesignMatrix) -> None:
    """Refuse an empty network, statistics at a bound, and collinear terms."""
    model = design.model
    _check_has_ties(model)
    for s, (statistic, value) in enumerate(zip(model.statistics, design.observed, strict=True)):
        if statistic.is_dyadic:
            if statistic.is_category and not (design.can_fall[s] and design.can_rise[s]):
                raise infinite_estimate([statistic.name], "no pair is left on which it can vary")
        # Unobserved ties could still move the count; the fit itself finds that out.
        elif abs(value) < 1e-9 and not len(model.unobserved):
            raise infinite_estimate([statistic.name], "the network has none of what it counts")
        elif _is_largest(statistic, value, model):
            raise infinite_estimate([statistic.name], "the network has all of it that it can have")
    if collinear(design.gram, model.names) and (
        names := collinear(_wider_gram(design), model.names)
    ):
        message = (
            f"{listing(names)} are collinear, so their effects cannot be told apart; drop one."
        )
        if len(names) == 1:
            message = (
                f"No tie can change {listing(names)}; drop the term, or merge rare categories."
            )
        raise FitError(message, "collinear", names)


def _is_largest(statistic: Statistic, value: float, model: Model) -> bool:
    if statistic.is_by_node or statistic.shape == TIE_PARTNERS or len(model.unobserved):
        return False
    units = model.n * (model.n - 1) / (2 - model.directed)
    units = units if statistic.shape == PAIR_PARTNERS else model.n
    return bool(value > units * statistic.table.max() - 1e-9)


def _wider_gram(design: DesignMatrix) -> Floats:
    """Add change statistics from other graphs: in one graph they can agree by coincidence."""
    model, rng, gram = design.model, np.random.default_rng(0), design.gram.copy()
    if model.is_independent:
        return gram
    nodes = rng.permutation(model.n)[: max(1, _PAIRS_TRIED // model.n)]
    pairs = np.vstack([model.pairs_of(node) for node in nodes])
    chain = new_chain(model, rng)
    pairs = pairs[np.abs(chain.changes(pairs).offset) < np.sqrt(HUGE)]
    pairs = pairs[~np.isin(model.keys(pairs), model.keys(model.unobserved))]
    for kept in (0.3, 0.7, 1.0) if len(pairs) else ():
        added = pairs[rng.integers(len(pairs), size=len(model.ties) // 2 + 1)]
        ties = np.vstack([model.ties[rng.random(len(model.ties)) < kept], added])
        chain.restart(np.unique(ties, axis=0))
        rows = chain.changes(pairs).rows
        gram += rows.T @ rows
    return gram


def check_not_degenerate(
    design: DesignMatrix, independent: Regression, theta: Floats, sample: Sample, observed: Floats
) -> None:
    """Refuse an estimate that matches the network only on average, or only for a while."""
    model = design.model
    spread = np.sqrt(sample.covariance.diagonal())
    if ((np.abs(sample.draws - observed) <= spread / 2).mean(axis=0) < 0.04).any():
        raise degenerate(model, "it gives networks far sparser and far denser than this one")
    is_plain = model.n_observed * (2 - model.directed) == model.n * (model.n - 1)
    if model.constraints or model.offsets or not is_plain:
        return
    complete = [
        total if statistic.is_dyadic else statistic.of_complete_graph(model.n, model.directed)
        for statistic, total in zip(model.statistics, design.totals, strict=True)
    ]
    # The fit makes the observed network at least as likely as independent ties do. If the complete
    # graph's probability would then exceed 1, the chain has simply not found it yet.
    if theta @ (complete - observed) + independent.log_likelihood > 0:
        raise degenerate(model, "nearly all its probability lies on the complete network")


def degenerate(model: Model, symptom: str) -> FitError:
    """Build the error for a degenerate model, with the usual remedy for its terms."""
    dependent = [each.name for each in model.statistics if not each.is_dyadic]
    remedies = {
        "triangle": "gwesp(0.5)", "ttriple": "gwesp(0.5)", "kstar": "gwdegree(0.5)",
        "istar": "gwidegree(0.5)", "ostar": "gwodegree(0.5)",
    }  # fmt: skip
    stems = {name: name.rstrip("0123456789") for name in dependent}
    swaps = {name: remedies[stem] for name, stem in stems.items() if stem in remedies}
    if swaps:
        advice = f"use {series(dict.fromkeys(swaps.values()))} in place of {series(swaps)}"
    else:
        advice = "try a smaller decay or λ, or add terms for degrees and attributes"
    return FitError(
        f"The model is degenerate: {symptom}; {advice}.", "degenerate", swaps or dependent
    )
