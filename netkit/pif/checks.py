"""Posterior predictive checks (§7.3), and prediction of a third period."""

from functools import partial

import numpy as np
import pandas as pd
import scipy
from scipy import sparse
from scipy.special import gammaln

from netkit.core.base.arrays import Floats
from netkit.core.stats.resampling import stream
from netkit.pif import models
from netkit.pif.counts import (
    Counts,
    Peers,
    draw_counts,
    draw_prompted,
    from_events,
    symmetric_pairs,
    thin,
)
from netkit.pif.inference import Poisson, Stopping
from netkit.pif.models import Adjustment

_REPLICATES, _OUTCOME_REPLICATES = 30, 10  # each of the latter must find its exposures
_SAMPLED_CELLS = 200_000
_FLOOR = 1e-10
_PSEUDO_COUNTS = (0.1, 0.3, 1.0, 3.0)


def predictive_checks(
    method: str,
    k: int,
    adjustment: Adjustment,
    later: sparse.csr_array,
    peers: Peers,
    stopping: Stopping,
    seed: int,
) -> pd.DataFrame:
    """Return, per person, how often replicated data are likelier than held-out data.

    Each model that the method fits is fitted again to most of its events; a model that the method
    does not use has NaN.
    """
    checks = dict.fromkeys(("network", "activity"), np.full(later.shape[0], np.nan))
    check = partial(_check, to_scale=adjustment.flat_prior)
    if method in models.WITH_COMMUNITIES:
        rng = stream(seed, 6, 0)
        kept, held = thin(symmetric_pairs(peers.ties), models.HELD_OUT, rng)
        earlier = thin(peers.earlier, models.HELD_OUT, rng)[0] if method == "pif-joint" else None
        model = models.community(kept, k, rng, earlier=earlier).fit(stopping)
        checks["network"] = check(model, held, _REPLICATES, rng)
    if method in models.PIF:
        rng = stream(seed, 6, 1)
        kept, held = thin(peers.earlier, models.HELD_OUT, rng)
        model = models.factorization(kept, k, rng).fit(stopping)
        checks["activity"] = check(model, held, _REPLICATES, rng)
    rng = stream(seed, 6, 2)
    kept, held = thin(later, models.HELD_OUT, rng)
    model = adjustment.outcome(kept, peers, rng).fit(stopping)
    checks["outcome"] = check(model, held, _OUTCOME_REPLICATES, rng)
    return pd.DataFrame(checks)


def _check(
    model: Poisson,
    held: sparse.csr_array,
    n_replicates: int,
    rng: np.random.Generator,
    *,
    to_scale: bool,
) -> Floats:
    is_network, peers = model.community is not None, model.counts.peers
    scale = models.HELD_OUT / (1 - models.HELD_OUT)
    people, items = model.side(0), model.side(0 if is_network else 1)
    if to_scale:  # a prior adds events of its own, and no estimate depends on the total
        expected = people.sum(axis=0) @ items.sum(axis=0) + model.by_source.sum()
        scale = held.sum() / ((expected - (people**2).sum()) / 2 if is_network else expected)
    people = scale * people
    influence = None if model.influence is None else scale * model.influence.mean

    def fit_by_person(matrix: sparse.csr_array) -> Floats:
        """Return the log likelihood, less the expected total, which all datasets share."""
        matrix = sparse.csr_array(matrix + matrix.T) if is_network else matrix
        counts = Counts(matrix, peers)
        rates = counts.allocate(people, items, influence).rates
        terms = counts.values * np.log(rates) - gammaln(counts.values + 1)
        return sparse.csr_array((terms, matrix.indices, matrix.indptr), matrix.shape).sum(axis=1)

    observed, wins = fit_by_person(held), np.zeros(len(people))
    for _ in range(n_replicates):
        drawn = draw_counts(people, items, rng)
        if is_network:
            drawn = sparse.csr_array(sparse.triu(drawn, 1))
        elif peers is not None and influence is not None:
            drawn = drawn + draw_prompted(peers, influence, rng)
        wins += (1 + np.sign(fit_by_person(drawn) - observed)) / 2
    return wins / n_replicates


def held_out_scores(
    model: Poisson,
    later: sparse.csr_array,
    held_out: sparse.csr_array,
    seed: int,
) -> pd.DataFrame:
    """Score the model, with the later period as what peers did, beside activity × popularity.

    Both are scaled to the third period's total, since periods differ in length.
    """
    assert model.counts.peers is not None and model.exposure is not None
    peers, rng, (n, m) = Peers.layered(model.counts.peers.ties, later), stream(seed, 7), later.shape
    sampled = from_events(
        rng.integers(n, size=_SAMPLED_CELLS), rng.integers(m, size=_SAMPLED_CELLS), (n, m)
    )
    cells = [
        Counts(matrix, peers)
        for matrix in (held_out, sparse.csr_array((sampled > 0) > (held_out > 0)))
    ]

    def score(people: Floats, items: Floats, influence: Floats) -> tuple[float, float]:
        expected = people.sum(axis=0) @ items.sum(axis=0) + influence @ peers.exposure
        scale = held_out.sum() / max(expected, _FLOOR)
        hits, misses = (
            scale * each.allocate(people, items, influence).rates + _FLOOR for each in cells
        )
        ranks = scipy.stats.rankdata(np.append(hits, misses))[: len(hits)]
        auc = (ranks.mean() - (len(hits) + 1) / 2) / len(misses) if len(misses) else np.nan
        return (cells[0].log_terms(hits) - held_out.sum()) / n, auc

    # Someone whose influence was not estimable is given the average, not the prior's mean of 1.
    credited, exposure = model.by_source.reshape(-1, n), model.exposure.reshape(-1, n)
    average = credited.sum(axis=1, keepdims=True) / exposure.sum(axis=1, keepdims=True).clip(1)
    influence = ((credited + 0.1) / (exposure + 0.1 / average.clip(_FLOOR))).ravel()
    activity, popularity = later.sum(axis=1)[:, None], later.sum(axis=0)[:, None]
    baseline = max(
        score(activity + a, popularity + b, 0 * influence)
        for a in _PSEUDO_COUNTS
        for b in _PSEUDO_COUNTS
    )
    rows = {"model": score(model.side(0), model.side(1), influence), "popularity": baseline}
    return pd.DataFrame.from_dict(
        rows, orient="index", columns=["log_likelihood", "auc"]
    ).rename_axis("predictor")
