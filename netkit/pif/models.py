"""The paper's models, as choices of factors, with the priors of the authors' program."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from netkit.core.arrays import Floats
from netkit.core.resampling import stream
from netkit.pif.counts import Counts, Peers, symmetric_pairs, thin
from netkit.pif.inference import Factor, Fixed, Gamma, Poisson, Stopping

METHODS = ("pif-joint", "pif-net", "network-only", "mspf", "unadjusted", "oracle")
# Too few factors leave confounding, and too many only cost time, so the search starts at five.
CANDIDATES = (5, 8, 12, 18, 27, 40)
HELD_OUT = 0.2

_PEOPLE, _ITEMS, _JOINT_ITEMS = (0.5, 1.0), (0.5, 10.0), (0.5, 50.0)
_COEFFICIENTS, _INFLUENCE = (0.1, 10.0), (0.1, 0.1)


def _free_pair(counts: Counts, k: int, rng: np.random.Generator) -> tuple[Factor, Factor]:
    n, m = counts.shape
    mean = np.sqrt(max(1, counts.values.sum()) / (n * m * k))
    return Gamma.scattered(_PEOPLE, (n, k), mean, rng), Gamma.scattered(_ITEMS, (m, k), mean, rng)


def factorization(earlier: sparse.csr_array, k: int, rng: np.random.Generator) -> Poisson:
    """Poisson matrix factorization (Eq. 10)."""
    counts = Counts(earlier)
    return Poisson(counts, [_free_pair(counts, k, rng)])


def community(
    pairs: sparse.csr_array,
    k: int,
    rng: np.random.Generator,
    *,
    earlier: sparse.csr_array | None = None,
) -> Poisson:
    """The community model (Eq. 7) or, given the earlier counts too, the joint model (Eq. 9)."""
    n = pairs.shape[0]
    counts = Counts(sparse.csr_array((n, 0)) if earlier is None else earlier)
    mean = np.sqrt(2 * max(1, pairs.nnz) / k) / n
    item_mean = max(1, counts.values.sum()) / (n * max(1, counts.shape[1]) * k * mean)
    people = Gamma.scattered(_PEOPLE, (n, k), mean, rng)
    items = Gamma.scattered(_JOINT_ITEMS, (counts.shape[1], k), item_mean, rng)
    return Poisson(counts, [(people, items)], community=Counts(pairs))


@dataclass(frozen=True)
class Adjustment:
    """What the outcome model adjusts for: substitutes or confounders, and free factors."""

    people: Floats
    items: Floats
    n_free: int

    def outcome(
        self, later: sparse.csr_array, peers: Peers | None, rng: np.random.Generator
    ) -> Poisson:
        """Set up Eq. 11; without `peers` it is the model of no influence."""
        counts, (n, m) = Counts(later, peers), later.shape

        def flat(size: int, known: Floats) -> Gamma:
            # Equal shapes of 1: under so sparse a prior a random start stays where it began.
            rate = _COEFFICIENTS[1] + known.sum(axis=0)
            share = max(1, later.sum()) / (size * (self.people.shape[1] + self.items.shape[1]))
            return Gamma(_COEFFICIENTS, np.ones((size, known.shape[1])), rate / share)

        pairs: list[tuple[Factor, Factor]] = []
        if self.people.shape[1]:
            pairs.append((Fixed(self.people), flat(m, self.people)))
        if self.items.shape[1]:
            pairs.append((flat(n, self.items), Fixed(self.items)))
        if self.n_free:
            pairs.append(_free_pair(counts, self.n_free, rng))
        influence = None
        if peers is not None:
            start = 0.3 * max(1, later.sum()) / max(1, peers.exposure.sum())
            influence = Gamma(_INFLUENCE, np.ones(n), np.full(n, 1 / start))
        return Poisson(counts, pairs, influence=influence)


def n_free_factors(method: str, k: int) -> int:
    """Count the factors that are fitted with the outcome.

    PIF gets one, for who is active and what is popular now: substitutes from the earlier period
    know nothing of newcomers or of new items.
    """
    return {"mspf": k, "pif-joint": 1, "pif-net": 1}.get(method, 0)


def first_stage(
    method: str, peers: Peers, k: int, seed: int, stopping: Stopping, on_step: Callable[[], object]
) -> dict[str, Poisson]:
    """Fit the models that supply a method's substitutes for "people" and for "items"."""
    fits = {}
    if method in ("pif-joint", "pif-net", "network-only"):
        earlier = peers.earlier if method == "pif-joint" else None
        fits["people"] = community(symmetric_pairs(peers.ties), k, stream(seed, 1), earlier=earlier)
    if method in ("pif-joint", "pif-net"):
        fits["items"] = factorization(peers.earlier, k, stream(seed, 2))
    return {name: model.fit(stopping, on_step) for name, model in fits.items()}


def choose_factors(
    earlier: sparse.csr_array, seed: int, stopping: Stopping, on_step: Callable[[], object]
) -> dict[int, float]:
    """Score numbers of factors by held-out log likelihood, until two in a row are no better."""
    kept, held = thin(earlier, HELD_OUT, stream(seed, 0))
    unseen, scores, scale = Counts(held), {}, HELD_OUT / (1 - HELD_OUT)
    for k in CANDIDATES:
        model = factorization(kept, k, stream(seed, 0, k)).fit(stopping, on_step)
        people, items = scale * model.side(0), model.side(1)
        scores[k] = unseen.log_terms(unseen.allocate(people, items).rates) - float(
            people.sum(axis=0) @ items.sum(axis=0)
        )
        if max(scores, key=scores.__getitem__) not in list(scores)[-2:] or k >= min(earlier.shape):
            break
    return scores
