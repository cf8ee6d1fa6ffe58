"""The paper's models, as choices of factors, with the priors of the authors' program."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats
from netkit.core.stats.resampling import stream
from netkit.pif.counts import Counts, Peers, symmetric_pairs, thin
from netkit.pif.inference import Factor, Fixed, Gamma, Poisson, Prior, Stopping
from netkit.pif.matched_controls import circles

METHODS = ("pif-joint", "pif-net", "network-only", "mspf", "unadjusted", "oracle")
PIF = ("pif-joint", "pif-net")
WITH_COMMUNITIES = (*PIF, "network-only")
VARIANTS = ("robust", "original")
# Too few factors leave confounding, and too many only cost time, so the search starts at five.
CANDIDATES = (5, 8, 12, 18, 27, 40)
HELD_OUT = 0.2

_PEOPLE, _ITEMS, _JOINT_ITEMS = (0.5, 1.0), (0.5, 10.0), (0.5, 50.0)
_COEFFICIENTS, _INFLUENCE = (0.1, 10.0), (0.1, 0.1)
# The authors' prior shrinks the coefficients, and influence takes up the rest. The flat one has
# its rate in events, so the factors' units do not matter. Its shape acts as events added to each
# coefficient: at 0.5 false influence returns, and at 1 real influence is understated.
_FLAT = (0.75, 1e-6)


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
    """What the outcome model adjusts for: substitutes or confounders, and free factors.

    Two more terms stand in for tastes too local for any factor. With `circle`, what a person did
    earlier also predicts their followers and their followers' contacts alike, and only the excess
    among followers is influence. With `habit`, it predicts what they do later themselves.
    """

    people: Floats
    items: Floats
    n_free: int
    flat_prior: bool = False
    circle: bool = False
    habit: bool = False

    def outcome(self, later: sparse.csr_array, peers: Peers, rng: np.random.Generator) -> Poisson:
        """Set up Eq. 11."""
        (n, m), layers = later.shape, [peers.ties]
        if self.circle:
            layers.append(circles(peers.ties, rng))
        if self.habit:
            layers.append(sparse.eye_array(n, format="csr"))
        sources = Peers.layered(sparse.hstack(layers, "csr"), peers.earlier)
        counts, total = Counts(later, sources), max(1, later.sum())

        def coefficients(size: int, known: Floats) -> Gamma:
            sums = known.sum(axis=0)
            flat = _FLAT[0], _FLAT[1] * np.where(sums > 0, sums, 1)
            prior: Prior = flat if self.flat_prior else _COEFFICIENTS
            share = total / (size * (self.people.shape[1] + self.items.shape[1]))
            # Equal shapes of 1: under a sparse prior a random start stays where it began.
            return Gamma(prior, np.ones((size, known.shape[1])), (prior[1] + sums) / share)

        pairs: list[tuple[Factor, Factor]] = []
        if self.people.shape[1]:
            pairs.append((Fixed(self.people), coefficients(m, self.people)))
        if self.items.shape[1]:
            pairs.append((coefficients(n, self.items), Fixed(self.items)))
        if self.n_free:
            pairs.append(_free_pair(counts, self.n_free, rng))
        start, size = 0.3 * total / max(1, sources.exposure.sum()), n * len(layers)
        influence = Gamma(_INFLUENCE, np.ones(size), np.full(size, 1 / start))
        return Poisson(counts, pairs, influence=influence)


def influence_of(credited: Floats, exposure: Floats) -> Floats:
    """Return the posterior mean of the influence of people who are credited with so many events."""
    return (_INFLUENCE[0] + credited) / (_INFLUENCE[1] + exposure)


def credit_of(influence: Floats, exposure: Floats) -> Floats:
    """Undo `influence_of`."""
    return influence * (_INFLUENCE[1] + exposure) - _INFLUENCE[0]


def adjustment_of(
    method: str, k: int, known: tuple[Floats, Floats], fits: dict[str, Poisson], *, robust: bool
) -> Adjustment:
    """Join the known confounders and the first stage's substitutes.

    PIF gets one free factor, for who is active and what is popular now: substitutes from the
    earlier period know nothing of newcomers or of new items.
    """
    people, items = (
        np.hstack([known[side], *([fits[name].side(side)] if name in fits else [])])
        for side, name in enumerate(("people", "items"))
    )
    local = robust and method in PIF
    n_free = k if method == "mspf" else int(method in PIF)
    return Adjustment(people, items, n_free, flat_prior=robust, circle=local, habit=local)


def first_stage(
    method: str, peers: Peers, k: int, seed: int, stopping: Stopping, on_step: Callable[[], object]
) -> dict[str, Poisson]:
    """Fit the models that supply a method's substitutes for "people" and for "items"."""
    fits = {}
    if method in WITH_COMMUNITIES:
        earlier = peers.earlier if method == "pif-joint" else None
        fits["people"] = community(symmetric_pairs(peers.ties), k, stream(seed, 1), earlier=earlier)
    if method in PIF:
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
