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
    log_posterior: float = np.nan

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
    prior = np.zeros(rows.shape[1]) if prior is None else prior

    def objective(beta: Floats) -> tuple[float, Floats]:
        odds = rows @ beta + offset
        softplus = np.maximum(odds, 0) + np.log1p(np.exp(-np.abs(odds)))
        return weights @ (outcomes * odds - softplus) - penalty @ (beta - prior) ** 2 / 2, odds

    beta = prior if start is None else start
    best, odds = objective(beta)
    for _ in range(100):
        chance = expit(odds)
        scaled = rows.T * np.sqrt(weights * chance * (1 - chance))
        precision = scaled @ scaled.T + np.diag(penalty)
        score = (weights * (outcomes - chance)) @ rows - penalty * (beta - prior)
        step = np.linalg.solve(precision, score)
        if score @ step < tolerance:
            break
        while (tried := objective(beta + step))[0] < best - 1e-9 * abs(best):
            step /= 2
        beta, (best, odds) = beta + step, tried
    # What the last step would have gained is known without taking it.
    return Coefficients(beta, precision, float(best + score @ step / 2))


def thinned(outcomes: Floats, most: int, rng: np.random.Generator) -> tuple[np.ndarray, Floats]:
    """Keep every tie and at most about `most` non-ties, weighted to stand for the rest."""
    share = min(1.0, most / max(1, (outcomes == 0).sum()))
    kept = np.flatnonzero((outcomes == 1) | (rng.random(len(outcomes)) < share))
    return kept, np.where(outcomes[kept] == 1, 1, 1 / share)
