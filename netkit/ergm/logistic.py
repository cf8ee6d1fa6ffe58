"""Logistic regression on change statistics: the likelihood if ties are independent."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from netkit.core.arrays import Floats, Mask
from netkit.core.text import listing
from netkit.ergm.errors import FitError
from netkit.ergm.model import Model
from netkit.ergm.sampling import new_chain

_MOST_CACHED_CELLS = 12_000_000
_MOST_STEPS = 60


@dataclass(frozen=True)
class Regression:
    """The log likelihood, its gradient and the information at `theta`."""

    theta: Floats
    log_likelihood: float
    score: Floats
    information: Floats


class Design:
    """The observed pairs' change statistics, recomputed in chunks if they are too many to keep."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._chain = new_chain(model, np.random.default_rng(0))
        self.observed = self._chain.current.copy()
        self._kept: list[tuple[Floats, Mask]] | None = None
        if model.n_observed * len(model.statistics) <= _MOST_CACHED_CELLS:
            self._kept = list(self._chunks())
        p = len(model.statistics)
        self.gram, self.totals, self.largest = np.zeros((p, p)), np.zeros(p), np.zeros(p)
        for rows, _ in self._chunks():
            self.gram += rows.T @ rows
            self.totals += rows.sum(axis=0)
            self.largest = np.maximum(self.largest, np.abs(rows).max(axis=0, initial=0))

    def _chunks(self) -> Iterator[tuple[Floats, Mask]]:
        if self._kept is not None:
            return iter(self._kept)
        return map(self._chain.changes, self.model.pairs(observed_only=True))

    def at(self, theta: Floats) -> Regression:
        """Evaluate the regression."""
        value, score, information = 0.0, np.zeros(len(theta)), np.zeros((len(theta),) * 2)
        for rows, tied in self._chunks():
            log_odds = rows @ theta
            chance = expit(log_odds)
            value += log_odds[tied].sum() - np.logaddexp(0, log_odds).sum()
            score += (tied - chance) @ rows
            information += (rows.T * (chance * (1 - chance))) @ rows
        return Regression(theta, value, score, information)

    def fit(self, columns: Mask) -> Regression:
        """Maximise over some statistics by Newton's method, with the others' parameters at 0."""
        theta, scale = np.zeros(len(columns)), np.where(self.largest > 0, self.largest, 1)[columns]
        if "edges" in self.model.names:
            density = (len(self.model.ties) + 0.5) / (self.model.n_observed + 1)
            theta[self.model.names.index("edges")] = np.log(density / (1 - density))
        here = self.at(theta)
        if not columns.any():
            return here
        for _ in range(_MOST_STEPS):
            information = here.information[np.ix_(columns, columns)] / np.outer(scale, scale)
            scaled_step = np.linalg.lstsq(information, here.score[columns] / scale, rcond=1e-15)[0]
            step = np.zeros(len(columns))
            step[columns] = scaled_step / scale
            if here.score @ step < 1e-7:
                # Towards an infinite estimate the gain vanishes, but the log odds keep moving.
                moved = max(np.abs(rows @ step).max(initial=0) for rows, _ in self._chunks())
                if moved < 0.1:
                    return self.at(here.theta + step)
                break
            while (there := self.at(here.theta + step)).log_likelihood < here.log_likelihood - 1e-9:
                step /= 2
            here = there
        running = np.abs(scaled_step) > 0.1 * np.abs(scaled_step).max()
        names = np.array(self.model.names)[columns][running].tolist()
        raise infinite_estimate(names, "the network is as extreme in this as it can be")


def infinite_estimate(names: list[str], reason: str) -> FitError:
    """Build the error for statistics at the edge of what is possible."""
    return FitError(
        f"The estimate for {listing(names)} is infinite, because {reason}; drop the term, or "
        "merge rare categories.",
        "infinite",
        names,
    )


def independent_moments(model: Model, theta: Floats) -> tuple[Floats, Floats]:
    """Return the exact means with all ties drawn, and with only the unobserved ones drawn."""
    chain = new_chain(model, np.random.default_rng(0))

    def expected(pairs: np.ndarray) -> Floats:
        rows = chain.changes(pairs)[0]
        return expit(rows @ theta) @ rows

    overall = np.sum([expected(pairs) for pairs in model.pairs(observed_only=False)], axis=0)
    return overall, chain.current + expected(model.unobserved)
