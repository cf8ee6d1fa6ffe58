"""etERGM's link model: P(Aᵗ | Aᵗ⁻¹, xᵗ) ∝ exp(θ · ψ), with Eq. 6–10."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.compute.kernel_rng import new_state
from netkit.core.stats.logistic import fit_logistic, thinned

LINEAR = ("density", "stability", "reciprocity", "transitivity")
# None of these was tuned.
_BURN_IN = 10  # sweeps; ties depend on each other through one statistic only, so few are needed
_MOST_NON_TIES = 100_000  # in the pseudo-likelihood, to bound its memory
_THRESHOLDS = 100  # the cuts that are tried on the scores, one for each percentage point


class LinkStep:
    """One transition. `values` is attribute × person at the later wave, in units of σ."""

    def __init__(self, previous: Mask, values: Floats, possible: Mask, directed: bool) -> None:
        self.previous, self.values, self.possible, self.directed = (
            previous,
            values,
            possible,
            directed,
        )
        self.k = len(previous)
        earlier = sparse.csr_array(previous, dtype=np.float32)
        self.paths = (earlier @ earlier).toarray()
        self.n_previous, self.n_paths = max(1, previous.sum()), max(1, self.paths.sum(dtype=float))

    def cells(self, chosen: Mask) -> Ints:
        """List the possible ones among `chosen`, an undirected one once."""
        chosen = chosen & self.possible
        return np.argwhere(chosen if self.directed else np.triu(chosen))

    def linear_changes(self, cells: Ints) -> Floats:
        """Return what each cell's tie adds to the first four statistics."""
        k, total = self.k, np.zeros((len(cells), len(LINEAR)))
        for i, j in (cells.T,) if self.directed else (cells.T, cells.T[::-1]):
            total[:, 0] += 1 / (k - 1)
            total[:, 1] += (2 * self.previous[i, j] - 1) / (k - 1)
            total[:, 2] += k * self.previous[j, i] / self.n_previous
            total[:, 3] += k * self.paths[i, j] / self.n_paths
        return total

    def similar(self, cells: Ints) -> Floats:
        """Return cell × attribute: k if the two values lie within σ."""
        return (
            self.k * 1.0 * (np.abs(self.values[:, cells[:, 0]] - self.values[:, cells[:, 1]]) < 1).T
        )

    def mutual_totals(self, ties: Mask) -> tuple[Floats, int]:
        """Return ψ_links' numerator for each attribute, and its denominator."""
        mutual = np.argwhere(np.triu(ties & ties.T))
        return self.similar(mutual).sum(axis=0), len(mutual)

    def statistics(self, ties: Mask) -> Floats:
        """Return ψ: the four sums, then ψ_links for each attribute."""
        linear = self.linear_changes(self.cells(ties)).sum(axis=0)
        linear[1] += (self.possible & ~self.previous).sum() / (self.k - 1)
        similar, mutual = self.mutual_totals(ties)
        return np.append(linear, similar / max(1, mutual))

    def changes(self, ties: Mask, cells: Ints) -> Floats:
        """Return each cell's change statistics, given the other ties."""
        i, j = cells.T
        returned = ties[j, i] | (not self.directed)
        (similar, mutual), own = self.mutual_totals(ties), self.similar(cells)
        counted = (returned & ties[i, j])[:, None]
        similar, others = similar - counted * own, mutual - counted
        links = (similar + own) / (others + 1) - similar / np.maximum(others, 1)
        return np.hstack([self.linear_changes(cells), links * returned[:, None]])

    def sample(
        self, ties: Mask, cells: Ints, theta: Floats, n_samples: int, rng: np.random.Generator
    ) -> Iterator[Floats]:
        """Redraw `cells` of `ties` in place; yield their mean probabilities after each sweep."""
        from netkit.imputation.itergm.kernels import sweep_ties

        linear, bonus = self.linear_changes(cells) @ theta[:4], self.similar(cells) @ theta[4:]
        similar, mutual = self.mutual_totals(ties)
        totals, state, chances = (
            np.array([similar @ theta[4:], mutual]),
            new_state(rng),
            np.zeros(len(cells)),
        )
        for sweep in range(-_BURN_IN, n_samples):
            if sweep == 0:
                chances[:] = 0
            sweep_ties(ties, cells, linear, bonus, totals, self.directed, state, chances)
            if sweep >= 0:
                yield chances / (sweep + 1)

    def bestcut(self, ties: Mask, cells: Ints, scores: Floats, theta: Floats) -> Mask:
        """Fill `cells` by the threshold on their scores that the model finds most probable."""
        grades = np.where(ties, _THRESHOLDS + 1, -1).astype(np.int16)
        grades[tuple(cells.T)] = own = np.round(scores * _THRESHOLDS).astype(np.int16)
        if not self.directed:
            grades[tuple(cells.T[::-1])] = own

        def at_or_above(levels: Ints, weights: Floats | None) -> Floats:
            return np.bincount(levels, weights, _THRESHOLDS + 2)[::-1].cumsum()[::-1]

        both = np.minimum(grades, grades.T)
        mutual = np.argwhere(np.triu(both >= 0))
        levels = both[tuple(mutual.T)]
        links = at_or_above(levels, self.similar(mutual) @ theta[4:]) / at_or_above(
            levels, None
        ).clip(1)
        return grades >= np.argmax(at_or_above(own, self.linear_changes(cells) @ theta[:4]) + links)


def fit_links(steps: list[LinkStep], outcomes: list[Mask], rng: np.random.Generator) -> Floats:
    """Estimate θ by pseudo-likelihood, which only ψ_links keeps from being the likelihood."""
    parts = []
    for step, ties in zip(steps, outcomes, strict=True):
        cells = step.cells(step.possible)
        tied = ties[tuple(cells.T)]
        kept, weights = thinned(tied, _MOST_NON_TIES, rng)
        parts.append((step.changes(ties, cells[kept]), tied[kept], weights))
    rows, tied, weights = (np.concatenate(each) for each in zip(*parts, strict=True))
    # The faint ridge keeps θ finite if, say, every tie was returned.
    scale = np.abs(rows).max(axis=0, initial=0).clip(1e-12)
    return fit_logistic(rows / scale, tied, weights, penalty=np.full(len(scale), 0.01)).mode / scale
