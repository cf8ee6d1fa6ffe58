"""Estimate each person's influence on those who name them."""

from typing import Any

import numpy as np
import pandas as pd

from netkit.core.activity import Activity
from netkit.core.errors import DataError, check_choice, check_count
from netkit.core.parallel import check_jobs, parallel_map, progress_bar
from netkit.core.resampling import Rng, qvalues, resolve_seed, stream
from netkit.core.text import count, series
from netkit.pif import models, reference
from netkit.pif.counts import Peers
from netkit.pif.inference import Stopping
from netkit.pif.inputs import check_factors, checked_peers, known_factors
from netkit.pif.result import InfluenceResult


def estimate_influence(
    activity: Activity,
    *,
    method: str = "pif-joint",
    n_factors: int | str = "auto",
    person_factors: Any = None,
    item_factors: Any = None,
    n_resamples: int = 5,
    max_iterations: int = Stopping.max_iterations,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> InfluenceResult:
    """Estimate how much each person's earlier activity raises that of those who name them.

    Person i's later count of item k is Poisson, with a rate of what shared tastes explain plus
    Σⱼ aᵢⱼ xⱼₖ βⱼ, where aᵢⱼ says that i names j and x is the earlier period. The influence βⱼ is
    the number of later events that one event of j's brings about in one follower.

    Parameters
    ----------
    activity : Activity
    method : {"pif-joint", "pif-net", "network-only", "mspf", "unadjusted", "oracle"}
        What stands in for shared tastes: factors from the ties and the earlier period together,
        or apart; from the ties only; factors fitted with the outcome; nothing; or only the given
        `person_factors` and `item_factors`.
    n_factors : int or "auto"
        Too few leave shared taste to pass for influence. "auto" chooses by held-out likelihood.
    person_factors, item_factors : array or DataFrame, optional
        Known confounders, not negative, adjusted for besides the method's own. `person_factors`
        may also name node attributes.
    n_resamples : int
        Refits for the p-values, each with every follower replaced by a similar person who does
        not follow; 0 for none.
    max_iterations : int
        For each model.
    rng : int or numpy.random.Generator, optional
    n_jobs : int
        Workers for those refits; the result does not depend on their number.
    progress : bool

    Returns
    -------
    InfluenceResult

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.estimate_influence(nk.datasets.load("demo_activity"), n_factors=8, rng=0)
    >>> 0.1 < result.share < 0.4
    True
    """
    peers, method = checked_peers(activity), check_choice("method", method, models.METHODS)
    n_factors = check_factors(n_factors)
    n_resamples = check_count("n_resamples", n_resamples, minimum=0)
    stopping = Stopping(check_count("max_iterations", max_iterations, minimum=2))
    seed, n_jobs = resolve_seed(rng), check_jobs(n_jobs)
    known = known_factors(activity, person_factors, item_factors)
    if method == "oracle" and not known[0].size + known[1].size:
        raise DataError(
            "The method 'oracle' needs known confounders; give person_factors or item_factors."
        )

    with progress_bar(None, "Estimating influence", progress) as bar:
        scores, k = {}, 0
        if method not in ("unadjusted", "oracle"):
            if n_factors == "auto":
                scores = models.choose_factors(activity.before, seed, stopping, bar.update)
            k = max(scores, key=scores.__getitem__) if scores else int(n_factors)
        fits = models.first_stage(method, peers, k, seed, stopping, bar.update)
        substitutes = [
            np.hstack([given, *([fits[name].side(side)] if name in fits else [])])
            for side, (name, given) in enumerate(zip(("people", "items"), known, strict=True))
        ]
        adjustment = models.Adjustment(
            substitutes[0], substitutes[1], models.n_free_factors(method, k)
        )
        outcome = adjustment.outcome(activity.after, peers, stream(seed, 3)).fit(
            stopping, bar.update
        )
        fits["outcome"], draws = outcome, []
        if n_resamples and outcome.pairs:
            similar = reference.lookalikes(outcome)
            tasks = [
                (adjustment, activity.after, peers, similar, stopping, seed, n)
                for n in range(n_resamples)
            ]
            draws = parallel_map(reference.null_credit, tasks, n_jobs=n_jobs, bar=bar)

    assert outcome.influence is not None
    columns = {"influence": outcome.influence.mean, "credited": outcome.credited}
    if draws:
        pvalues, usual = reference.compare(outcome.credited, np.array(draws), peers.exposure)
        columns |= {
            "reference": (usual + 0.1) / (peers.exposure + 0.1),
            "pvalue": pvalues,
            "qvalue": qvalues(pvalues),
        }
    table = pd.DataFrame(columns, activity.network.ids)
    table.loc[peers.exposure == 0] = np.nan
    return InfluenceResult(
        influence=table["influence"].copy(),
        share=float(outcome.credited.sum() / activity.after.sum()),
        null_share=float(np.mean(draws, axis=0).sum() / activity.after.sum()) if draws else None,
        n_factors=k or None,
        elbo={name: np.array(model.elbo) for name, model in fits.items()},
        factor_scores=pd.Series(scores, dtype=float, name="held_out_log_likelihood").rename_axis(
            "n_factors"
        ),
        seed=seed,
        settings={
            "method": method,
            "n_factors": n_factors,
            "n_resamples": n_resamples,
            "max_iterations": stopping.max_iterations,
        },
        notes=tuple(
            _notes(
                activity,
                peers,
                method,
                k if scores else 0,
                [name for name, fit in fits.items() if not fit.converged],
            )
        ),
        _table=table.assign(
            followers=peers.ties.sum(axis=0), earlier_events=peers.earlier.sum(axis=1)
        ),
        _activity=activity,
        _outcome=outcome,
        _known=known,
    )


def _notes(
    activity: Activity, peers: Peers, method: str, chosen: int, unsettled: list[str]
) -> list[str]:
    network, notes = activity.network, []
    if network.directed:
        notes.append(
            "Influence runs against the ties: a person is influenced by those whom they name."
        )
    if blind := int((peers.exposure == 0).sum()):
        notes.append(
            f"Influence is not estimable for {count(blind, 'person', 'people')} without a follower "
            "or without earlier activity."
        )
    if network.weights is not None:
        notes.append("Tie weights were not used.")
    if network.n_unobserved:
        notes.append(f"Took {count(network.n_unobserved, 'unobserved tie')} as absent.")
    if method == "unadjusted":
        notes.append("Nothing was adjusted for, so all shared taste counts as influence.")
    if chosen == models.CANDIDATES[-1]:
        notes.append(f"The most factors tried, {chosen}, did best; try a larger n_factors.")
    if unsettled:
        notes.append(
            f"The model for {series(unsettled)} was still improving when it stopped; raise "
            "max_iterations."
        )
    return notes
