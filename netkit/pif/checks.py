"""Posterior predictive checks (§7.3), and prediction of a third period."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import gammaln
from scipy.stats import rankdata

from netkit.core.arrays import Floats
from netkit.core.resampling import stream
from netkit.pif import models
from netkit.pif.counts import Counts, Peers, draw_counts, from_events, symmetric_pairs, thin
from netkit.pif.inference import Poisson, Stopping

_SAMPLED_CELLS = 200_000
_FLOOR = 1e-10
_PSEUDO_COUNTS = (0.1, 0.3, 1.0, 3.0)


def predictive_checks(
    peers: Peers, k: int, stopping: Stopping, seed: int, n_replicates: int
) -> pd.DataFrame:
    """Return, per person, how often replicated data are likelier than held-out data."""
    checks, scale = {}, models.HELD_OUT / (1 - models.HELD_OUT)
    for number, (name, data) in enumerate(
        (("network", symmetric_pairs(peers.ties)), ("activity", peers.earlier))
    ):
        rng, is_network = stream(seed, 6, number), name == "network"
        kept, held = thin(data, models.HELD_OUT, rng)
        model = (models.community if is_network else models.factorization)(kept, k, rng).fit(
            stopping
        )
        people, items = scale * model.side(0), model.side(0 if is_network else 1)
        observed, wins = _fit_by_person(held, people, items, is_network), np.zeros(len(people))
        for _ in range(n_replicates):
            drawn = draw_counts(people, items, rng)
            drawn = sparse.csr_array(sparse.triu(drawn, 1)) if is_network else drawn
            wins += (1 + np.sign(_fit_by_person(drawn, people, items, is_network) - observed)) / 2
        checks[name] = wins / n_replicates
    return pd.DataFrame(checks)


def _fit_by_person(
    matrix: sparse.csr_array, people: Floats, items: Floats, is_network: bool
) -> Floats:
    """Return the log likelihood, less the expected total, which all datasets share."""
    matrix = sparse.csr_array(matrix + matrix.T) if is_network else matrix
    counts = Counts(matrix)
    terms = counts.values * np.log(counts.allocate(people, items).rates) - gammaln(
        counts.values + 1
    )
    return sparse.csr_array((terms, matrix.indices, matrix.indptr), matrix.shape).sum(axis=1)


def held_out_scores(
    model: Poisson,
    ties: sparse.csr_array,
    later: sparse.csr_array,
    held_out: sparse.csr_array,
    seed: int,
) -> pd.DataFrame:
    """Score the model, with the later period as what peers did, beside activity × popularity.

    Both are scaled to the third period's total, since periods differ in length.
    """
    peers, rng, (n, m) = Peers(ties, later), stream(seed, 7), later.shape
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
        ranks = rankdata(np.append(hits, misses))[: len(hits)]
        auc = (ranks.mean() - (len(hits) + 1) / 2) / len(misses) if len(misses) else np.nan
        return (cells[0].log_terms(hits) - held_out.sum()) / n, auc

    assert model.influence is not None and model.exposure is not None
    # Someone whose influence was not estimable is given the average, not the prior's mean of 1.
    average = model.credited.sum() / model.exposure.sum()
    influence = (model.credited + 0.1) / (model.exposure + 0.1 / max(average, _FLOOR))
    activity, popularity = later.sum(axis=1)[:, None], later.sum(axis=0)[:, None]
    baseline = max(
        score(activity + a, popularity + b, np.zeros(n))
        for a in _PSEUDO_COUNTS
        for b in _PSEUDO_COUNTS
    )
    rows = {"model": score(model.side(0), model.side(1), influence), "popularity": baseline}
    return pd.DataFrame.from_dict(
        rows, orient="index", columns=["log_likelihood", "auc"]
    ).rename_axis("predictor")
