"""How far values that are alike among neighbours shrink the sample that a network really offers.

If friends share their attributes, and also their degrees, then eight villages of fifteen people
say much less about the relation of the two than 120 strangers would. This is the problem of
correlation between two spatial processes (Clifford, Richardson & Hémon 1989), with the steps of a
random walk in place of distance.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats

# Smoothness is measured after these numbers of steps, from a node's friends to its community.
_STEPS = (1, 2, 4, 8)
# Columns of noise that show how smooth unrelated values seem by chance.
_N_NOISE = 64
# Values count as smooth from this many SDs above that noise.
_CLEARLY_SMOOTH = 2
# Ties show communities imperfectly, so the steps reveal only about this share of the variance that
# communities add. In simulated networks of 4 to 40 villages it was from 0.2 to 0.8.
SHARE_SEEN = 0.5


class Smoothness:
    """Compares values by node with noise, by how much of them survives averaging over neighbours.

    `ties` is symmetric, and `residuals` centres columns as the values will have been centred.
    """

    def __init__(
        self, ties: sparse.csr_array | Floats, residuals: Callable[[Floats], Floats]
    ) -> None:
        self._ties, root = ties, np.sqrt(ties.sum(axis=1))[:, None]
        self._inverse_root = np.divide(1, root, out=np.zeros_like(root), where=root > 0)
        self._constant = root / (np.linalg.norm(root) or 1)
        noise = residuals(np.random.default_rng(0).normal(size=(len(root), _N_NOISE)))
        shares = self._surviving(noise) / (noise**2).sum(axis=0)
        self._usual, self._covariance = shares.mean(axis=1), np.cov(shares)

    def _surviving(self, values: Floats) -> Floats:
        """Return each column's sum of squares after each number of steps of a lazy walk."""
        values, sums = values - self._constant @ (self._constant.T @ values), []
        for step in range(1, _STEPS[-1] + 1):
            walked = self._inverse_root * (self._ties @ (self._inverse_root * values))
            values = (values + walked) / 2
            if step in _STEPS:
                sums.append((values**2).sum(axis=0))
        return np.array(sums)

    def _shares(self, values: Floats) -> Floats:
        return self._surviving(values).sum(axis=1) / ((values**2).sum() or 1)

    def inflation(self, values: Floats, degree: Floats, n_free: int) -> float:
        """Return by what factor smoothness raises the variance of a correlation with `degree`.

        The factor is 1 + Σ ρ₁(i, j) ρ₂(i, j) / n over pairs of nodes, for the two autocorrelations.
        As far as the steps show them, that sum is twice the product of the variables' standardised
        excesses of smoothness.
        """
        if not degree.any():
            return 1.0
        # Values that merely follow the degree inherit its smoothness, and that is the relation
        # under test. So what is left of them must be smooth in its own right.
        left = values - np.outer(degree, degree @ values) / (degree @ degree)
        of_degree, of_values, of_left = (
            self._shares(each) - self._usual for each in (degree[:, None], values, left)
        )
        direction = np.linalg.pinv(self._covariance, 1e-6, True) @ of_degree
        if direction @ of_left <= _CLEARLY_SMOOTH * np.sqrt(abs(direction @ of_degree)):
            return 1.0
        return float(max(1, 1 + 2 * (direction @ of_values) / n_free / SHARE_SEEN))

    def variance_of_sum(self, values: Floats) -> tuple[float, float]:
        """Estimate the variance of a column's sum from its smooth part, with degrees of freedom.

        This does what summing by cluster does, where the clusters are not known.
        """
        usual, variance = self._usual[-1], self._covariance[-1, -1]
        if usual <= 0 or variance <= 0:
            return 0.0, np.inf
        return float(self._surviving(values)[-1, 0] / usual), float(2 * usual**2 / variance)
