"""Ridge logistic regression, with the uncertainty of its coefficients."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from netkit.core.base.arrays import Floats


class Cases(NamedTuple):
    """Rows of predictors, each with its share of successes, its weight and its added log odds."""

    rows: Floats
    outcomes: Floats
    weights: Floats
    offset: Floats | float


@dataclass(frozen=True)
class Coefficients:
    """A posterior mode, and the precision of the normal distribution that fits around it.

    `next_step` is the Newton step that was no longer worth taking.
    """

    mode: Floats
    precision: Floats
    log_posterior: float = np.nan
    next_step: Floats = field(default_factory=lambda: np.empty(0))

    def draw(self, rng: np.random.Generator) -> Floats:
        """Draw plausible coefficients."""
        root = np.linalg.cholesky(self.precision)
        return self.mode + np.linalg.solve(root.T, rng.normal(size=len(self.mode)))


def fit_logistic(
    rows: Floats,
    outcomes: Floats,
    weights: Floats,
    *,
    penalty: Floats,
    prior: Floats | None = None,
    start: Floats | None = None,
    offset: Floats | float = 0.0,
    tolerance: float = 1e-7,
) -> Coefficients:
    """Maximise the weighted likelihood less ½ Σ penalty × (coefficient − prior)².

    `offset` is added to the log odds. The search stops within about `tolerance` of the maximum.
    """
    cases = [Cases(rows, outcomes, weights, offset)]
    return fit_logistic_in_batches(
        lambda: cases, penalty=penalty, prior=prior, start=start, tolerance=tolerance
    )


def fit_logistic_in_batches(
    batches: Callable[[], Iterable[Cases]],
    *,
    penalty: Floats,
    prior: Floats | None = None,
    start: Floats | None = None,
    tolerance: float = 1e-7,
) -> Coefficients:
    """Do as `fit_logistic` does, on cases that `batches` yields anew for each pass."""
    prior = np.zeros(len(penalty)) if prior is None else prior

    def at(beta: Floats) -> tuple[float, Floats, Floats]:
        value = -float(penalty @ (beta - prior) ** 2) / 2
        score, precision = -penalty * (beta - prior), np.diag(penalty)
        for cases in batches():
            likelihood, odds = logistic_likelihood(cases, beta)
            chance = expit(odds)
            scaled = cases.rows.T * np.sqrt(cases.weights * chance * (1 - chance))
            value, precision = value + likelihood, precision + scaled @ scaled.T
            score = score + (cases.weights * (cases.outcomes - chance)) @ cases.rows
        return value, score, precision

    beta = prior if start is None else start
    best, score, precision = at(beta)
    for _ in range(100):
        step = np.linalg.solve(precision, score)
        if score @ step < tolerance:
            break
        while (tried := at(beta + step))[0] < best - 1e-9 * abs(best):
            step /= 2
        beta, (best, score, precision) = beta + step, tried
    # What the last step would have gained is known without taking it.
    return Coefficients(beta, precision, float(best + score @ step / 2), step)


def logistic_likelihood(cases: Cases, beta: Floats) -> tuple[float, Floats]:
    """Return the weighted log likelihood, and each case's log odds."""
    odds = cases.rows @ beta + cases.offset
    softplus = np.maximum(odds, 0) + np.log1p(np.exp(-np.abs(odds)))
    return float(cases.weights @ (cases.outcomes * odds - softplus)), odds


def thinned(outcomes: Floats, most: int, rng: np.random.Generator) -> tuple[np.ndarray, Floats]:
    """Keep every tie and at most about `most` non-ties, weighted to stand for the rest."""
    share = min(1.0, most / max(1, (outcomes == 0).sum()))
    kept = np.flatnonzero((outcomes == 1) | (rng.random(len(outcomes)) < share))
    return kept, np.where(outcomes[kept] == 1, 1, 1 / share)
