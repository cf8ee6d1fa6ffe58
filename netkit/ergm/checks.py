"""Recognise models that have no estimate, and say why."""

from dataclasses import replace

import numpy as np

from netkit.core.arrays import Floats
from netkit.core.errors import DataError
from netkit.core.text import listing, series
from netkit.ergm.errors import FitError
from netkit.ergm.logistic import Design, Regression, infinite_estimate
from netkit.ergm.model import Model
from netkit.ergm.sampling import Sample, new_chain


def check_estimable(design: Design) -> None:
    """Refuse an empty network, collinear terms and statistics at their least possible value."""
    model = design.model
    if not 0 < len(model.ties) < model.n_observed:
        state = "has no ties" if len(model.ties) == 0 else "has every possible tie"
        raise DataError(f"The network {state}, so there is nothing for a model to explain.")
    for statistic, value in zip(model.statistics, design.observed, strict=True):
        # Unobserved ties could still make the count positive; the fit itself finds that out.
        if not statistic.is_dyadic and abs(value) < 1e-9 and not len(model.unobserved):
            raise infinite_estimate([statistic.name], "the network has none of what it counts")
    if _collinear(design.gram, model) and (names := _collinear(_wider_gram(design), model)):
        message = (
            f"{listing(names)} are collinear, so their effects cannot be told apart; drop one."
        )
        if len(names) == 1:
            message = (
                f"No tie can change {listing(names)}; drop the term, or merge rare categories."
            )
        raise FitError(message, "collinear", names)


def _wider_gram(design: Design) -> Floats:
    """Add change statistics from other graphs: in one graph they can agree by coincidence."""
    model, rng, gram = design.model, np.random.default_rng(0), design.gram.copy()
    if model.is_independent:
        return gram
    pairs = next(model.pairs(observed_only=True))
    for kept in (0.3, 0.7, 1.0):
        added = pairs[rng.integers(len(pairs), size=len(model.ties) // 2 + 1)]
        ties = np.vstack([model.ties[rng.random(len(model.ties)) < kept], added])
        rows = new_chain(replace(model, ties=np.unique(ties, axis=0)), rng).changes(pairs)[0]
        gram += rows.T @ rows
    return gram


def _collinear(gram: Floats, model: Model) -> list[str]:
    sizes = np.sqrt(gram.diagonal())
    if not sizes.all():
        return [model.names[int(np.argmin(sizes))]]
    values, vectors = np.linalg.eigh(gram / np.outer(sizes, sizes))
    if values[0] > 1e-13 * values[-1]:
        return []
    return [model.names[s] for s in np.flatnonzero(np.abs(vectors[:, 0]) > 1e-4)]


def check_not_degenerate(
    design: Design, independent: Regression, theta: Floats, sample: Sample, observed: Floats
) -> None:
    """Refuse an estimate that matches the network only on average, or only for a while."""
    model = design.model
    spread = np.sqrt(sample.covariance.diagonal())
    if ((np.abs(sample.draws - observed) <= spread / 2).mean(axis=0) < 0.04).any():
        raise degenerate(model, "it gives networks far sparser and far denser than this one")
    if len(model.impossible) or len(model.unobserved):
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
    remedies = {"triangle": "gwesp(0.5)", "ttriple": "gwesp(0.5)", "kstar": "gwdegree(0.5)"}
    stems = {name: name.rstrip("0123456789") for name in dependent}
    swaps = {name: remedies[stem] for name, stem in stems.items() if stem in remedies}
    if swaps:
        advice = f"use {series(dict.fromkeys(swaps.values()))} in place of {series(swaps)}"
    else:
        advice = "try a smaller decay or λ, or add terms for degrees and attributes"
    return FitError(
        f"The model is degenerate: {symptom}; {advice}.", "degenerate", swaps or dependent
    )
