"""etERGM's attribute model: P(xᵗ | xᵗ⁻¹, Aᵗ) ∝ exp(γ · φ) N(xᵗ | V₀, Σ₀); Eq. 10–13."""

from collections.abc import Iterator

import numpy as np
import scipy
from scipy import sparse
from scipy.special import log_softmax

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.compute.kernel_rng import new_state

NAMES = ("links", "sim", "dyads")
_BURN_IN = 10  # sweeps, as for the ties; it was not tuned


class NodeStep:
    """One attribute's transition, in units of σ. `prior` is person × grid, as log weights."""

    def __init__(self, previous: Floats, ties: Mask, grid: Floats, prior: Floats) -> None:
        self.previous, self.grid, self.prior = previous, grid, prior
        sent, k = sparse.csr_array(ties, dtype=float), len(ties)
        mutual = sent.multiply(sent.T)
        # What a similar pair adds to φ_links and to φ_dyads.
        self.links = sparse.csr_array(mutual * (k / max(1, mutual.sum() / 2)))
        self.dyads = sparse.csr_array((sent + sent.T) * (k / max(1, sent.sum())))

    def features(self, values: Floats) -> Floats:
        """Return person × grid × statistic: what each value would add, given the others'."""
        near = np.abs(values[:, None] - self.grid) < 1
        stays = np.abs(self.previous[:, None] - self.grid) < 1
        return np.stack([self.links @ near, stays, self.dyads @ near], axis=-1)

    def statistics(self, values: Floats) -> Floats:
        """Return φ."""

        def over_similar(pairs: sparse.csr_array) -> float:
            entries = pairs.tocoo()
            return entries.data @ (np.abs(values[entries.row] - values[entries.col]) < 1) / 2

        stayed = (np.abs(values - self.previous) < 1).sum()
        return np.array([over_similar(self.links), stayed, over_similar(self.dyads)])

    def sample(
        self, values: Floats, people: Ints, gamma: Floats, n_samples: int, rng: np.random.Generator
    ) -> Iterator[Floats]:
        """Redraw `people`'s values in place; after each sweep, yield their distributions so far."""
        from netkit.imputation.itergm.kernels import sweep_values

        pulls = sparse.csr_array(gamma[0] * self.links + gamma[2] * self.dyads)
        friends = pulls.indptr.astype(np.int64), pulls.indices.astype(np.int64), pulls.data
        base = self.prior[people] + gamma[1] * (np.abs(self.previous[people, None] - self.grid) < 1)
        state, chances = new_state(rng), np.zeros(base.shape)
        for sweep in range(-_BURN_IN, n_samples):
            if sweep == 0:
                chances[:] = 0
            sweep_values(values, people, self.grid, base, *friends, 1.0, state, chances)
            if sweep >= 0:
                yield chances / (sweep + 1)


def fit_nodes(steps: list[NodeStep], outcomes: list[Floats]) -> Floats:
    """Estimate γ by pseudo-likelihood, from the people who have a value."""
    parts = []
    for step, values in zip(steps, outcomes, strict=True):
        known = ~np.isnan(values)
        chosen = np.abs(values[known, None] - step.grid).argmin(axis=1)
        parts.append((step.features(values)[known], step.prior[known], chosen))
    features, prior, chosen = (np.concatenate(each) for each in zip(*parts, strict=True))
    people = np.arange(len(chosen))

    def loss(gamma: Floats) -> tuple[float, Floats]:
        log_chances = log_softmax(prior + features @ gamma, axis=1)
        expected = np.einsum("pg,pgs->s", np.exp(log_chances), features)
        ridge = 0.05  # keeps γ finite if nobody changed
        value = ridge * gamma @ gamma / 2 - log_chances[people, chosen].sum()
        return value, ridge * gamma + expected - features[people, chosen].sum(axis=0)

    return scipy.optimize.minimize(loss, np.zeros(len(NAMES)), jac=True, method="L-BFGS-B").x
