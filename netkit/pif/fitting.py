"""Fit the models, the refits and the placebo behind an estimate of influence."""

from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, check_choice, check_count, check_flag
from netkit.core.base.text import count, series
from netkit.core.compute.parallel import check_jobs, parallel_map, progress_bar
from netkit.core.data.activity import Activity
from netkit.core.stats.resampling import Rng, qvalues, resolve_seed, stream
from netkit.pif import models, reference
from netkit.pif.capping import capped, check_max_count
from netkit.pif.counts import Peers
from netkit.pif.inference import Poisson, Stopping
from netkit.pif.inputs import check_factors, checked_peers, design_factors, known_factors
from netkit.pif.placebo import Placebo, run_placebo
from netkit.pif.tie_notes import tie_notes

# Factors for two periods at once need room for what differs between them.
_FOR_FASHIONS = 8


def fit_influence(
    activity: Activity,
    *,
    method: str,
    n_factors: int | str,
    person_factors: Any,
    item_factors: Any,
    variant: str,
    placebo: bool,
    max_count: int | str | None,
    n_resamples: int,
    max_iterations: int,
    rng: Rng,
    n_jobs: int = 1,
    progress: bool = False,
) -> dict[str, Any]:
    """Return the fields of a result; `estimate_influence` documents the options."""
    checked_peers(activity)
    method, n_factors = check_choice("method", method, models.METHODS), check_factors(n_factors)
    robust = check_choice("variant", variant, models.VARIANTS) == "robust"
    placebo, max_count = check_flag("placebo", placebo), check_max_count(max_count)
    n_resamples = check_count("n_resamples", n_resamples, minimum=0)
    stopping = Stopping(check_count("max_iterations", max_iterations, minimum=2))
    seed, n_jobs = resolve_seed(rng), check_jobs(n_jobs)
    known = known_factors(activity, person_factors, item_factors)
    if method == "oracle" and not known[0].size + known[1].size:
        raise DataError(
            "The method 'oracle' needs known confounders; give person_factors or item_factors."
        )
    groups, design_notes = design_factors(activity.network, method)
    confounders = np.hstack([known[0], groups]), known[1]
    fitted, count_notes = capped(activity, max_count)
    peers, later = checked_peers(fitted), fitted.after

    with progress_bar(None, "Estimating influence", progress) as bar:
        scores, k = {}, 0
        if method not in ("unadjusted", "oracle"):
            if n_factors == "auto":
                scores = models.choose_factors(peers.earlier, seed, stopping, bar.update)
            k = max(scores, key=scores.__getitem__) if scores else int(n_factors)
        fits = models.first_stage(method, peers, k, seed, stopping, bar.update)
        adjustment = models.adjustment_of(method, k, confounders, fits, robust=robust)
        outcome = adjustment.outcome(later, peers, stream(seed, 3)).fit(stopping, bar.update)
        fits["outcome"], refits, periods = outcome, [], None
        if n_resamples and outcome.pairs:
            similar = reference.lookalikes(outcome)
            tasks = [
                (adjustment, later, peers, similar, stopping, seed, n) for n in range(n_resamples)
            ]
            refits = parallel_map(reference.refit, tasks, n_jobs=n_jobs, bar=bar)
        if placebo and outcome.pairs:

            def adjust(pooled: Peers, rough: Stopping) -> models.Adjustment:
                more = k + min(k, _FOR_FASHIONS)
                stage = models.first_stage(method, pooled, more, seed, rough, bar.update)
                return models.adjustment_of(method, k, confounders, stage, robust=robust)

            periods = run_placebo(adjust, later, peers, stopping, seed=seed, n_jobs=n_jobs, bar=bar)

    table = _tabulate(fitted, peers, outcome, refits, periods, robust=robust)
    null_shares = np.array([credited.sum() for credited, _ in refits]) / later.sum()
    return {
        "influence": table["influence"].copy(),
        "share": float(outcome.credited.sum() / later.sum()),
        "null_share": float(null_shares.mean()) if refits else None,
        "placebo_share": None if periods is None else float(periods.earlier.sum()),
        "n_factors": k or None,
        "elbo": {name: np.array(model.elbo) for name, model in fits.items()},
        "factor_scores": pd.Series(scores, dtype=float, name="held_out_log_likelihood").rename_axis(
            "n_factors"
        ),
        "seed": seed,
        "settings": {
            "method": method,
            "n_factors": n_factors,
            "variant": variant,
            "placebo": placebo,
            "max_count": max_count,
            "n_resamples": n_resamples,
            "max_iterations": stopping.max_iterations,
        },
        "notes": (
            *count_notes,
            *design_notes,
            *_notes(activity, peers, method, k if scores else 0, fits),
        ),
        "_table": table,
        "_activity": activity,
        "_fitted": fitted,
        "_adjustment": adjustment,
        "_outcome": outcome,
        "_known": known,
        "_placebo": periods,
        "_null_shares": null_shares,
    }


def _tabulate(
    activity: Activity,
    peers: Peers,
    outcome: Poisson,
    refits: list[tuple[Floats, Floats]],
    periods: Placebo | None,
    *,
    robust: bool,
) -> pd.DataFrame:
    assert outcome.influence is not None
    exposure = peers.exposure
    columns = {"influence": outcome.influence.mean[: len(exposure)], "credited": outcome.credited}
    if periods is not None:
        columns["placebo"] = models.influence_of(periods.earlier * activity.after.sum(), exposure)
    if refits:
        null_credit, null_evidence = np.moveaxis(np.array(refits), 1, 0)
        pvalues, usual = reference.compare_credit(outcome.credited, null_credit, exposure)
        if robust:
            pvalues = reference.compare(outcome.evidence(), null_evidence, exposure, extend=True)[0]
        if periods is not None:  # the larger is valid if either comparison is
            pvalues = np.maximum(pvalues, periods.pvalues(exposure > 0))
        columns |= {
            "reference": models.influence_of(usual, exposure),
            "pvalue": pvalues,
            "qvalue": qvalues(pvalues),
        }
    table = pd.DataFrame(columns, activity.network.ids)
    table.loc[exposure == 0] = np.nan
    return table.assign(followers=peers.ties.sum(axis=0), earlier_events=peers.earlier.sum(axis=1))


def _notes(
    activity: Activity, peers: Peers, method: str, chosen: int, fits: dict[str, Poisson]
) -> list[str]:
    notes = tie_notes(activity.network)
    if blind := int((peers.exposure == 0).sum()):
        notes.append(
            f"Influence is not estimable for {count(blind, 'person', 'people')} without a follower "
            "or without earlier activity."
        )
    if method == "unadjusted":
        notes.append("Nothing was adjusted for, so all shared taste counts as influence.")
    if chosen == models.CANDIDATES[-1]:
        notes.append(f"The most factors tried, {chosen}, did best; try a larger n_factors.")
    if unsettled := [name for name, fit in fits.items() if not fit.converged]:
        notes.append(
            f"The model for {series(unsettled)} was still improving when it stopped; raise "
            "max_iterations."
        )
    return notes
