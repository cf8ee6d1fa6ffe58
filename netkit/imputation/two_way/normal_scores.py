"""Draws that follow the observed distribution, whatever its shape: a Gaussian copula.

Behind each answer lies a normal score. Equal answers share a range of scores, so if half the
answers are 0, a 0 means a score below the median. A draw gives each observed cell a score in its
range, draws the missing scores from the process, and reads them back as answers that occurred.
"""

import numpy as np
import scipy
from scipy.special import ndtri

from netkit.core.base.arrays import Floats, Ints
from netkit.core.compute.kernel_rng import new_state
from netkit.imputation.two_way.process import (
    DRIFT,
    NOISE,
    OTHERS,
    OWN_DRIFTING,
    OWN_LASTING,
    SHARED_DRIFTING,
    SHARED_LASTING,
    Process,
    inverse_of,
)

# A wave with fewer answers than this shows too little of its own distribution, and borrows that of
# all waves. This is a rule of thumb, and was not tuned.
_FEWEST_ANSWERS = 20
# After this many sweeps of the sampler, drawn answers change between waves as often as true ones
# in `benchmarks/imputation.py shapes`.
_SWEEPS = 30
# Correlations of scores, crowded near 1, at which that of the answers is found by simulation.
_CORRELATIONS, _SIMULATED_PAIRS = 1 - np.linspace(1, 0, 21) ** 2, 20_000
# The parts of the variance, in the order in which ever closer cells come to share them.
_NESTING = [OTHERS, SHARED_LASTING, SHARED_DRIFTING, OWN_LASTING, OWN_DRIFTING, NOISE]
_LEAST_SHARE = 1e-5  # which keeps a covariance invertible


class NormalScores:
    """The copula for one attribute, whose `values` are in the order of the process's cells."""

    def __init__(self, process: Process, values: Floats) -> None:
        self.process, self.answers = process, values[process.seen]
        waves, self.people = np.divmod(process.seen, process.n)
        # For each wave, the observed cells that give its distribution.
        self.references = [
            own
            if len(own := np.flatnonzero(waves == wave)) >= _FEWEST_ANSWERS
            else np.arange(len(waves))
            for wave in range(len(values) // process.n)
        ]
        self.bounds = self._bounds()
        self.means = means = _mean_between(*self.bounds)
        self.log_shares = process.fit((means / (means.std() or 1))[:, None])
        richest = max(self.references, key=lambda cells: means[cells].var())
        self.coarsened = _coarsened_correlations(self.answers[richest])

    def draw(self, rng: np.random.Generator) -> Floats:
        """Draw the shares of the variance, all the scores, and then the unseen answers."""
        from netkit.imputation.two_way.kernels import sweep_scores

        process = self.process
        log_shares = self._of_scores(self.log_shares.draw(rng))
        root, scores = process.root(log_shares), self.means.copy()
        precision, moves, state = inverse_of(root), self._moves(), new_state(rng)
        for _ in range(_SWEEPS):
            sweep_scores(scores, precision, *self.bounds, *moves, state)
        drawn = process.draw(scores[:, None], log_shares, root, rng)[:, 0]
        weights = rng.standard_exponential(process.n)[self.people]
        for wave, cells in enumerate(self.references):
            levels, cuts = self._drawn_distribution(cells, weights, rng)
            own = process.unseen // process.n == wave
            drawn[own] = levels[np.searchsorted(cuts[1:-1], drawn[own])]
        return drawn

    def _drawn_distribution(
        self, cells: Ints, weights: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Draw a wave's levels and cuts by a Bayesian bootstrap, with a weight for each person.

        A further answer is as likely to lie beyond the highest as between any two. So where just
        one person gave the highest or lowest, a more extreme answer from another wave is added.
        """
        answers, weights, means = self.answers[cells], weights[cells], self.means[cells]
        # The process already draws where the distribution lies, so the bootstrap's shift is undone.
        shift = (np.average(means, weights=weights) - means.mean()) / (means.var() or 1)
        for side in (1, -1):
            edge = (side * answers).max()
            beyond = self.answers[side * self.answers > edge]
            if len(beyond) and (side * answers == edge).sum() == 1:
                answers = np.append(answers, rng.choice(beyond))
                weights = np.append(weights, rng.standard_exponential())
        levels, cuts = _levels_and_cuts(answers, weights)
        return levels, cuts + shift

    def _bounds(self) -> Floats:
        """Return the least and the greatest score that each observed answer allows."""
        bounds = np.empty((2, len(self.answers)))
        for wave, cells in enumerate(self.references):
            levels, cuts = _levels_and_cuts(self.answers[cells], np.ones(len(cells)))
            own = self.process.seen // self.process.n == wave
            places = np.searchsorted(levels, self.answers[own])
            bounds[:, own] = cuts[places], cuts[places + 1]
        return bounds

    def _moves(self) -> tuple[Ints, Ints]:
        """List each cell, then each person's cells, which must move together to move far."""
        n_cells, sizes = len(self.people), np.unique(self.people, return_counts=True)[1]
        starts = np.concatenate([np.arange(n_cells + 1), n_cells + sizes.cumsum()])
        return starts, np.concatenate([np.arange(n_cells), np.argsort(self.people, kind="stable")])

    def _of_scores(self, log_shares: Floats) -> Floats:
        """Turn the shares fitted to the answers into those of the scores behind them.

        Coarse answers correlate less than their scores do, as a yes or no does in a tetrachoric
        correlation. Left so, the draws would change from wave to wave more than people do.
        """

        def raised(correlations: Floats) -> Floats:
            return np.interp(correlations, self.coarsened, _CORRELATIONS)

        def lost_in_a_step(parts: Floats) -> Floats:
            return parts[NOISE] + (1 - DRIFT) * (parts[OWN_DRIFTING] + parts[SHARED_DRIFTING])

        fitted, shares = scipy.special.softmax(log_shares), np.empty(len(log_shares))
        shares[_NESTING] = np.diff(raised(fitted[_NESTING].cumsum()), prepend=0)
        shares = shares.clip(_LEAST_SHARE)
        # The nesting ignores that drifting parts are only partly shared. This makes the
        # correlation from one wave to the next exact all the same.
        passing = [OWN_DRIFTING, SHARED_DRIFTING, NOISE]
        shares[passing] *= (1 - raised(1 - lost_in_a_step(fitted))) / lost_in_a_step(shares)
        return np.log((shares / shares.sum()).clip(_LEAST_SHARE))


def _levels_and_cuts(answers: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return the distinct answers, and the scores between which each lies."""
    levels, codes = np.unique(answers, return_inverse=True)
    below = np.append(0, np.bincount(codes, weights).cumsum())
    return levels, ndtri(below / below[-1])


def _mean_between(low: Floats, high: Floats) -> Floats:
    """Return the mean of a standard normal variable, given that it lies between two bounds."""
    normal = scipy.stats.norm
    chances = np.maximum(normal.cdf(high) - normal.cdf(low), 1e-300)
    return ((normal.pdf(low) - normal.pdf(high)) / chances).clip(low, high)


def _coarsened_correlations(answers: Floats) -> Floats:
    """Return what is left of each of `_CORRELATIONS` once scores are known only by their range."""
    levels, cuts = _levels_and_cuts(answers, np.ones(len(answers)))
    if len(levels) < 2:
        return _CORRELATIONS
    means = _mean_between(cuts[:-1], cuts[1:])
    # This is numerical integration and not part of a draw, so its seed is fixed.
    first, second = np.random.default_rng(0).normal(size=(2, _SIMULATED_PAIRS))
    mixed = _CORRELATIONS[:, None] * first + np.sqrt(1 - _CORRELATIONS[:, None] ** 2) * second
    coarse = means[np.searchsorted(cuts[1:-1], mixed)]
    losses = ((coarse - coarse[-1]) ** 2).mean(axis=1)
    return np.maximum.accumulate(1 - losses / losses[0])
