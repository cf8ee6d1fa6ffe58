"""Ridge logistic regression, with the uncertainty of its coefficients."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from netkit.core.arrays import Floats


@dataclass(frozen=True)
class Coefficients:
    """A posterior mode, and the precision of the normal distribution that fits around it."""

    mode: Floats
    precision: Floats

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
) -> Coefficients:
    """Maximise the weighted likelihood less ½ Σ penalty × (coefficient − prior)²."""
    prior = np.zeros(rows.shape[1]) if prior is None else prior

    def objective(beta: Floats) -> Floats:
        odds = rows @ beta
        return (
            weights @ (outcomes * odds - np.logaddexp(0, odds)) - penalty @ (beta - prior) ** 2 / 2
        )

    beta = prior if start is None else start
    best = objective(beta)
    for _ in range(100):
        chance = expit(rows @ beta)
        precision = (rows.T * (weights * chance * (1 - chance))) @ rows + np.diag(penalty)
        score = (weights * (outcomes - chance)) @ rows - penalty * (beta - prior)
        step = np.linalg.solve(precision, score)
        if score @ step < 1e-7:
            break
        while (value := objective(beta + step)) < best - 1e-9 * abs(best):
            step /= 2
        beta, best = beta + step, value
    return Coefficients(beta, precision)


def thinned(outcomes: Floats, most: int, rng: np.random.Generator) -> tuple[np.ndarray, Floats]:
    """Keep every tie and at most about `most` non-ties, weighted to stand for the rest."""
    share = min(1.0, most / max(1, (outcomes == 0).sum()))
    kept = np.flatnonzero((outcomes == 1) | (rng.random(len(outcomes)) < share))
    return kept, np.where(outcomes[kept] == 1, 1, 1 / share)
