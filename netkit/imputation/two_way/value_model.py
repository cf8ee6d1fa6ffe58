"""The default model for attributes: Gaussian, persistent in time and smooth over the network."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve, lapack, solve_triangular

from netkit.core.base.arrays import Floats, Ints
from netkit.core.data.waves import never_changes
from netkit.core.stats.logistic import Coefficients
from netkit.imputation.survey import Survey, Variable, known_mean

# The priors' medians for the variance that is: one's own and lasting, one's own and drifting,
# shared with friends and lasting, shared and drifting, explained by other attributes, and noise.
_SHARES = np.array([0.15, 0.25, 0.1, 0.04, 0.03, 0.15])
_PRIOR_SD = 0.9
_DRIFT = 0.6  # the correlation of the drifting parts from one wave to the next
_MOST_FITTED_CELLS = 600


def network_kernel(probabilities: Floats) -> Floats:
    """Turn ties into a correlation matrix, high for those who are few steps apart."""
    ties = probabilities.mean(axis=0, dtype=float) ** 2  # many faint ties are not one strong tie
    ties = ties + ties.T
    scale = (ties.sum(axis=1) + 0.3) ** -0.5
    kernel = np.linalg.inv(np.eye(len(ties)) - 0.9 * scale[:, None] * ties * scale)
    kernel = kernel @ kernel
    sizes = np.sqrt(kernel.diagonal())
    return kernel / np.outer(sizes, sizes)


# With fewer people seen twice, an attribute that does change could look fixed by chance.
_FEWEST_SEEN_TWICE = 5


class ValueModel:
    """One attribute's Gaussian process. A category is modelled through its indicators."""

    def __init__(self, survey: Survey, variable: Variable, kernel: Floats) -> None:
        self.variable, self.kernel, self.n = variable, kernel, survey.n
        self.others = _other_attributes(survey, variable)
        columns = variable.columns().reshape(variable.values.size, -1)
        self.is_fixed = _is_fixed(variable.values)
        if self.is_fixed:  # one value per person, however often it was recorded
            columns = known_mean(variable.columns(), 0)
        self.seen = np.flatnonzero(~np.isnan(columns[:, 0]))
        self.unseen = np.flatnonzero(np.isnan(columns[:, 0]))
        self.columns, observed = columns, columns[self.seen]
        self.centre, self.spread = observed.mean(axis=0), np.sqrt(observed.var(axis=0).mean())
        self.observed = (observed - self.centre) / (self.spread or 1)
        self.log_shares = self._fit()

    def _parts(self, first: Ints, second: Ints) -> Iterator[Any]:
        """Yield each part of the covariance between two lists of cells, in `_SHARES`' order."""
        (first_wave, who), (second_wave, whom) = np.divmod(first, self.n), np.divmod(second, self.n)
        same = who[:, None] == whom
        drift = _DRIFT ** np.abs(first_wave[:, None] - second_wave)
        yield same
        yield same * drift
        yield (friends := self.kernel[np.ix_(who, whom)])
        yield friends * drift
        yield self.others[who] @ self.others[whom].T
        yield first[:, None] == second

    def _covariance(self, first: Ints, second: Ints, log_shares: Floats) -> Floats:
        total = 0.5 + 0.1 * (first[:, None] // self.n == second // self.n)  # the waves' means
        for share, part in zip(np.exp(log_shares), self._parts(first, second), strict=True):
            total += share * part
        return total

    def _fit(self) -> Coefficients:
        """Find the shares' posterior mode by Fisher scoring, on one region if there are many."""
        nearness = self.kernel[np.argmax(self.kernel.sum(axis=1))][self.seen % self.n]
        used = np.argsort(-nearness, kind="stable")[:_MOST_FITTED_CELLS]
        cells, values = self.seen[used], self.observed[used]
        parts, prior = np.array(list(self._parts(cells, cells)), float), np.log(_SHARES)
        base = self._covariance(cells, cells, np.full(len(prior), -np.inf))
        # Three parts are nearly all zeros, and one has the rank of the other attributes.
        factors = [sparse.csr_array(parts[0]), sparse.csr_array(parts[1]), parts[2], parts[3]]
        others = self.others[cells % self.n]
        # Indicators sum to one, so one of them adds nothing.
        mode, repeats = prior.copy(), max(1, values.shape[1] - 1)
        for _ in range(25):
            shares = np.exp(mode)
            inverse = _inverse(base + np.tensordot(shares, parts, 1))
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
            mode = np.maximum(mode + 0.8 * step, -12)
            if np.abs(step).max() < 0.05:
                break
        return Coefficients(mode, precision)

    def estimate(self) -> Floats:
        """Return the expected values, or the likeliest categories."""
        mode = self.log_shares.mode
        factor = cho_factor(self._covariance(self.seen, self.seen, mode), overwrite_a=True)
        filled = self._filled(
            self._covariance(self.unseen, self.seen, mode) @ cho_solve(factor, self.observed)
        )
        return filled.clip(np.nanmin(self.variable.values), np.nanmax(self.variable.values))

    def draw(self, rng: np.random.Generator) -> Floats:
        """Draw the shares, then all the missing values together."""
        shares = self.log_shares.draw(rng)
        root = np.linalg.cholesky(self._covariance(self.seen, self.seen, shares))
        cross = solve_triangular(root, self._covariance(self.seen, self.unseen, shares), lower=True)
        left = np.linalg.cholesky(
            self._covariance(self.unseen, self.unseen, shares) - cross.T @ cross
        )
        noise = left @ rng.normal(size=(len(self.unseen), self.observed.shape[1]))
        drawn = self._filled(cross.T @ solve_triangular(root, self.observed, lower=True) + noise)
        return self.variable.rounded(drawn)

    def _filled(self, standardised: Floats) -> Floats:
        columns = self.columns.copy()
        columns[self.unseen] = self.centre + self.spread * standardised
        shape = (*self.variable.values.shape, columns.shape[1])
        return self.variable.from_columns(
            np.broadcast_to(columns, shape) if self.is_fixed else columns.reshape(shape)
        )


def _inverse(covariance: Floats) -> Floats:
    lower = np.tril(lapack.dpotri(np.linalg.cholesky(covariance), lower=True)[0])
    return lower + np.tril(lower, -1).T


def _traces_of_pairs(matrices: list[Floats]) -> Floats:
    """Return tr(AB) for each pair, without forming the products."""
    traces = np.empty((len(matrices),) * 2)
    for row, first in enumerate(matrices):
        turned = first.T.ravel()
        traces[row, row:] = traces[row:, row] = [turned @ other.ravel() for other in matrices[row:]]
    return traces


def _is_fixed(values: Floats) -> bool:
    """Say whether many people were seen twice and none of them changed."""
    n_seen_twice = int(((~np.isnan(values)).sum(axis=0) > 1).sum())
    return n_seen_twice >= _FEWEST_SEEN_TWICE and never_changes(values)


def _other_attributes(survey: Survey, variable: Variable) -> Floats:
    """Return each person's standardised means on the other attributes, 0 if unknown."""
    means = [known_mean(other.columns(), 0) for other in survey.variables if other is not variable]
    if not means:
        return np.zeros((survey.n, 1))
    centred = np.hstack(means) - known_mean(np.hstack(means), 0)
    spread = np.sqrt(known_mean(centred**2, 0))
    return np.nan_to_num(centred / np.where(spread > 0, spread, 1)) / np.sqrt(centred.shape[1])
