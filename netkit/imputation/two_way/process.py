"""A Gaussian process for an attribute: persistent in time, and smooth over the network."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve, lapack, solve_triangular

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.stats.logistic import Coefficients

# The constants down to `_FAINT_DEGREE` were chosen with s50 and knecht in view, and are judged by
# the squared error in `benchmarks/imputation.py accuracy`.

# The priors' medians for the variance that is: one's own and lasting, one's own and drifting,
# shared with friends and lasting, shared and drifting, explained by other attributes, and noise.
_SHARES = np.array([0.15, 0.25, 0.1, 0.04, 0.03, 0.15])
OWN_LASTING, OWN_DRIFTING, SHARED_LASTING, SHARED_DRIFTING, OTHERS, NOISE = range(6)
_PRIOR_SD = 0.9  # of the logarithm of each share
DRIFT = 0.6  # the correlation of the drifting parts from one wave to the next
_MEAN_VARIANCE, _WAVE_VARIANCE = 0.5, 0.1  # the priors on the overall mean and on each wave's
_PASSED_ON = 0.9  # the share of a value that reaches the next friend in a chain
_FAINT_DEGREE = 0.3  # added to each degree, so that one faint tie does not bind an isolate

# A fit's time grows with the cube of its cells, and this many take a fraction of a second.
_MOST_FITTED_CELLS = 600
# Fisher scoring takes damped steps, until they move no share by more than 5%.
_MOST_STEPS, _DAMPING, _SETTLED, _LEAST_LOG_SHARE = 25, 0.8, 0.05, -12


def network_kernel(probabilities: Floats) -> Floats:
    """Turn ties into a correlation matrix, high for those who are few steps apart."""
    ties = probabilities.mean(axis=0, dtype=float) ** 2  # many faint ties are not one strong tie
    ties = ties + ties.T
    scale = (ties.sum(axis=1) + _FAINT_DEGREE) ** -0.5
    kernel = np.linalg.inv(np.eye(len(ties)) - _PASSED_ON * scale[:, None] * ties * scale)
    kernel = kernel @ kernel
    sizes = np.sqrt(kernel.diagonal())
    return kernel / np.outer(sizes, sizes)


class Process:
    """The covariance of an attribute's cells, which are numbered wave × people + person.

    `others` has each person's other attributes in a row, and `known` marks the observed cells.
    Values are standardised, in a row for each observed cell; their columns share one covariance.
    """

    def __init__(self, kernel: Floats, others: Floats, known: Mask) -> None:
        self.kernel, self.others, self.n = kernel, others, len(kernel)
        self.seen, self.unseen = np.flatnonzero(known), np.flatnonzero(~known)

    def _parts(self, first: Ints, second: Ints) -> Iterator[Any]:
        """Yield each part of the covariance between two lists of cells, in `_SHARES`' order."""
        (first_wave, who), (second_wave, whom) = np.divmod(first, self.n), np.divmod(second, self.n)
        same = who[:, None] == whom
        drift = DRIFT ** np.abs(first_wave[:, None] - second_wave)
        yield same
        yield same * drift
        yield (friends := self.kernel[np.ix_(who, whom)])
        yield friends * drift
        yield self.others[who] @ self.others[whom].T
        yield first[:, None] == second

    def _covariance(self, first: Ints, second: Ints, log_shares: Floats) -> Floats:
        total = _MEAN_VARIANCE + _WAVE_VARIANCE * (first[:, None] // self.n == second // self.n)
        for share, part in zip(np.exp(log_shares), self._parts(first, second), strict=True):
            total += share * part
        return total

    def fit(self, observed: Floats) -> Coefficients:
        """Find the log shares' posterior mode, on one region of the network if it is large."""
        nearness = self.kernel[np.argmax(self.kernel.sum(axis=1))][self.seen % self.n]
        used = np.argsort(-nearness, kind="stable")[:_MOST_FITTED_CELLS]
        cells, values = self.seen[used], observed[used]
        parts, prior = np.array(list(self._parts(cells, cells)), float), np.log(_SHARES)
        base = self._covariance(cells, cells, np.full(len(prior), -np.inf))
        # Three parts are nearly all zeros, and one has the rank of the other attributes.
        factors = [sparse.csr_array(parts[0]), sparse.csr_array(parts[1]), parts[2], parts[3]]
        others = self.others[cells % self.n]
        # Indicators sum to one, so one of them adds nothing.
        mode, repeats = prior.copy(), max(1, values.shape[1] - 1)
        for _ in range(_MOST_STEPS):
            shares = np.exp(mode)
            inverse = inverse_of(np.linalg.cholesky(base + np.tensordot(shares, parts, 1)))
            weights = inverse @ values
            products = [
                *(part @ inverse for part in factors),
                others @ (others.T @ inverse),
                inverse,
            ]
            fit = np.einsum("kic,ic->k", parts @ weights, weights) / values.shape[1]
            traces = np.array([np.trace(product) for product in products])
            score = repeats * shares * (fit - traces) / 2 - (mode - prior) / _PRIOR_SD**2
            information = np.outer(shares, shares) * _traces_of_pairs(products)
            precision = repeats * information / 2 + np.eye(len(mode)) / _PRIOR_SD**2
            step = np.linalg.solve(precision, score).clip(-1, 1)
            mode = np.maximum(mode + _DAMPING * step, _LEAST_LOG_SHARE)
            if np.abs(step).max() < _SETTLED:
                break
        return Coefficients(mode, precision)

    def expected(self, observed: Floats, log_shares: Floats) -> Floats:
        """Return the unseen cells' means."""
        factor = cho_factor(self._covariance(self.seen, self.seen, log_shares), overwrite_a=True)
        return self._covariance(self.unseen, self.seen, log_shares) @ cho_solve(factor, observed)

    def root(self, log_shares: Floats) -> Floats:
        """Return the lower Cholesky factor of the seen cells' covariance."""
        return np.linalg.cholesky(self._covariance(self.seen, self.seen, log_shares))

    def draw(
        self, observed: Floats, log_shares: Floats, root: Floats, rng: np.random.Generator
    ) -> Floats:
        """Draw all the unseen cells together; `root` is that of the same shares."""
        between = self._covariance(self.seen, self.unseen, log_shares)
        cross = solve_triangular(root, between, lower=True)
        left = np.linalg.cholesky(
            self._covariance(self.unseen, self.unseen, log_shares) - cross.T @ cross
        )
        noise = left @ rng.normal(size=(len(self.unseen), observed.shape[1]))
        return cross.T @ solve_triangular(root, observed, lower=True) + noise


def inverse_of(root: Floats) -> Floats:
    """Invert a covariance, given its lower Cholesky factor."""
    lower = np.tril(lapack.dpotri(root, lower=True)[0])
    return lower + np.tril(lower, -1).T


def _traces_of_pairs(matrices: list[Floats]) -> Floats:
    """Return tr(AB) for each pair, without forming the products."""
    traces = np.empty((len(matrices),) * 2)
    for row, first in enumerate(matrices):
        turned = first.T.ravel()
        traces[row, row:] = traces[row:, row] = [turned @ other.ravel() for other in matrices[row:]]
    return traces
