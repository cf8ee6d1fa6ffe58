"""Which nodes drive a fitted model, and whether any is more extreme than the model allows."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import (
    DataError,
    as_list,
    check_choice,
    check_count,
    check_flag,
    check_level,
)
from netkit.core.base.notes import Note
from netkit.core.base.text import listing
from netkit.core.compute.parallel import check_jobs
from netkit.core.stats.resampling import (
    Rng,
    early_looks,
    resolve_seed,
)
from netkit.ergm.estimation.mle import Estimate
from netkit.ergm.model.model import Model
from netkit.ergm.outliers.batch_means import Means, joined
from netkit.ergm.outliers.missing_node import Conditional
from netkit.ergm.outliers.null_networks import InfluenceTest, SimulatedTest, TiesTest, jackknife
from netkit.ergm.outliers.refit_measures import Deletion, Refits, distance
from netkit.ergm.outliers.removed_node import Removal
from netkit.ergm.outliers.result import MEASURES, OutlierResult
from netkit.ergm.outliers.schedule import Schedule, TaskStage
from netkit.ergm.outliers.verdict import Evidence, Verdicts, in_doubt, overall
from netkit.ergm.outliers.wording import wide_spreads
from netkit.ergm.result import ErgmFit

_TESTABLE = ("mdmvp", "acmvp", "jn")
_NODES_PER_BLOCK = 32
# Eight times the networks give about a third of the Monte Carlo error.
_MOST_DOUBLINGS = 3


def find_outliers(
    fit: ErgmFit,
    *,
    measures: str | Iterable[str] = _TESTABLE,
    n_resamples: int = 0,
    stop_early: bool = False,
    alpha: float = 0.05,
    maximum: str = "auto",
    effective_size: int = 1000,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool | None = None,
) -> OutlierResult:
    """Find the nodes that move a fitted model, and those whose ties it does not expect.

    To measure its influence, a node is deleted either by making its ties unobserved (missing data,
    "md") or by removing it (available case, "ac"). With `n_resamples`, each node's influence and
    its own counts of ties are tested, and the result's `flagged` gives the unusual nodes.

    Parameters
    ----------
    fit : ErgmFit
    measures : str or iterable of str
        Without refitting: "mdmvp" and "acmvp", Cook's distances in the statistics, and "jn", a
        jackknife distance. With a refit per node: "mdmle" and "acmle", Cook's distances in the
        parameters, and "dmd" and "dac", Kullback–Leibler divergences. "all" gives the seven.
    n_resamples : int
        Networks to simulate for p-values; 0 for none, and 199 is enough for a verdict. Influence
        is tested by the first of `measures` that needs no refit. With a few hundred networks a
        standardised `pvalue_max` varies much with the seed; use 1,999 or more to publish that one.
    stop_early : bool
        Simulate fewer networks if the p-value of the most extreme node is plainly large. That
        p-value stays valid; the others are coarser.
    alpha : float
        While a node's overall p-value is too near this level to tell, more networks are
        simulated: up to eight times as many, or fewer if the network is large.
    maximum : {"auto", "raw", "standardized"}
        How nodes are compared in the test of the most extreme one. "auto" standardises each
        node by its own simulated mean and SD if the model tells nodes apart by attributes.
    effective_size : int
        Independent draws behind each node's measure.
    rng : int or numpy.random.Generator, optional
    n_jobs : int
        Workers; the result does not depend on their number.
    progress : bool, optional
        By default a run of over ten seconds first says how long it will take, and shows a bar.

    Returns
    -------
    OutlierResult

    Notes
    -----
    The measures of influence and their test are those of [1]_. The second test counts each node's
    ties (sent, received and returned, if directed), and how many of them go to unlike nodes by
    each attribute that the model compares. It sets every count against the most extreme node of
    each simulated network, and combines the counts by the method of [2]_. Where all nodes differ
    in a count more than the model allows, a node must stand out from that wider spread.

    A node's overall p-value is the smaller of ``pvalue_ties / 0.8`` and ``pvalue_max / 0.2``, the
    latter from any further networks too. So if the model is right, the chance of flagging any node
    is at most α. The model is not refitted to the simulated networks.

    References
    ----------
    .. [1] Koskinen, Wang, Robins & Pattison (2018). Outliers and influential observations in
       exponential random graph models.
    .. [2] Westfall & Young (1993). Resampling-Based Multiple Testing. Wiley.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges + nodematch('club')")
    >>> nk.find_outliers(fit, rng=0).to_frame()["mdmvp"].nlargest(2).index.tolist()
    ['33', '0']
    >>> nk.find_outliers(fit, n_resamples=199, rng=0).flagged().tolist()
    ['33', '0']
    """
    if not isinstance(fit, ErgmFit):
        raise DataError(f"find_outliers needs the result of fit_ergm, not {type(fit).__name__}.")
    fit._require_likelihood("find_outliers")
    measures = check_measures(measures)
    n_resamples = check_count("n_resamples", n_resamples, minimum=0)
    maximum = check_choice("maximum", maximum, ("auto", "raw", "standardized"))
    effective_size = check_count("effective_size", effective_size, minimum=100)
    stop_early, alpha = check_flag("stop_early", stop_early), check_level("alpha", alpha)
    seed, n_jobs = resolve_seed(rng), check_jobs(n_jobs)
    tested = next((name for name in measures if name in _TESTABLE), None)
    if n_resamples and tested is None:
        tested, measures = "mdmvp", (*measures, "mdmvp")

    model, found = fit._model, fit._estimate
    if n_resamples and tested == "acmvp" and model.constraints.fixed:
        raise DataError("With fixed numbers of ties acmvp has no p-values; list mdmvp or jn first.")
    if maximum == "auto":
        maximum = "standardized" if _tells_nodes_apart(model) else "raw"

    conditional = Conditional.tuned(model, found, effective_size, seed)
    nodes = np.split(np.arange(model.n), range(_NODES_PER_BLOCK, model.n, _NODES_PER_BLOCK))
    stages = {
        "hiding": TaskStage("Hiding each node", conditional.of_data, [(n, seed) for n in nodes])
    }
    removal = None
    if "acmvp" in measures and not model.is_independent:
        removal = Removal(model, found, effective_size, seed)
        stages |= removal.stages
    if set(measures) - set(_TESTABLE):
        refit = Deletion(model, found, conditional, measures, effective_size, seed).of_node
        stages["refits"] = TaskStage("Refitting", refit, [(node,) for node in range(model.n)])
    if n_resamples:
        assert tested is not None
        ties = TiesTest(fit, n_resamples, seed)
        influence = InfluenceTest(fit, conditional, tested, maximum, n_resamples, seed)
        stages |= {test.name: test.stage for test in (ties, influence)}
    schedule = Schedule(stages, n_jobs, progress)

    ids = fit._specification.ids
    observed = conditional.observed(seed)
    hidden, isolated = map(joined, zip(*schedule.results("hiding"), strict=True))
    removed = hidden  # with independent ties, removing a node and hiding it come to the same
    if removal is not None:
        # At the estimate the whole model's means are the observed ones, so differences suffice.
        smaller = removal.means(schedule)
        removed = Means(isolated.values - smaller.values, isolated.noise + smaller.noise)
    refits = schedule.results("refits") if "refits" in stages else [Refits() for _ in ids]
    cells = _cells(found, measures, hidden, removed, isolated, refits)
    table, errors = (pd.DataFrame(cells[..., part].T, ids, measures) for part in range(2))

    result = OutlierResult(
        pvalue=None,
        errors=errors,
        deletion_estimates=_deletion_estimates(refits, ids, model.names),
        null_distribution=None,
        fit=fit,
        seed=seed,
        settings={
            "measures": measures,
            "tested": tested if n_resamples else None,
            "n_resamples": n_resamples,
            "stop_early": stop_early,
            "maximum": maximum,
            "effective_size": effective_size,
            "alpha": alpha,
        },
        notes=(*fit.notes, *_failure_notes(refits, ids)),
        _table=table,
        _maxima=None,
        _observed=observed,
        _added=-isolated.values,
        _shifts=hidden.values,
    )
    if not n_resamples:
        return result
    centre = observed + isolated.values - removed.values if tested == "acmvp" else 0.0
    return _with_tests(result, ties, influence, centre, schedule)


def _with_tests(
    result: OutlierResult, ties: TiesTest, influence: InfluenceTest, centre: Floats | float,
    schedule: Schedule,
) -> OutlierResult:  # fmt: skip
    """Add the p-values, and the fit without the nodes that they flag."""
    table, settings, notes = result._table, result.settings, list(result.notes)
    n_resamples, alpha = settings["n_resamples"], settings["alpha"]
    looks = [*(early_looks(n_resamples) if settings["stop_early"] else []), (n_resamples, 1.0)]
    pvalues, null, maxima = influence.first_look(schedule, table[result._lead], centre, looks)
    if len(null) < n_resamples:
        stopped = f"Stopped after {len(null)} simulations, the p-value being plainly large."
        notes.append(Note(stopped, quotes_data=False))
    evidence = _settled([ties, influence], schedule, table.index, alpha)
    verdicts = overall(evidence, table.index)
    simulated = (
        f"The verdicts rest on {evidence['ties'].n_graphs:,} simulated networks for the nodes' "
        f"ties and {evidence['influence'].n_graphs:,} for their influence."
    )
    result = replace(
        result,
        pvalue=float(pvalues["pvalue_max"].min()),
        null_distribution=pd.DataFrame(null, columns=table.index),
        notes=(*notes, Note(simulated, quotes_data=False), *wide_spreads(ties.outcome, alpha)),
        _table=pd.concat([table, pvalues], axis=1).assign(
            pvalue_ties=evidence["ties"].pvalues, pvalue_overall=verdicts["pvalue"]
        ),
        _maxima=maxima,
        _verdicts=Verdicts(verdicts, ties.outcome),
    )
    return replace(result, _without=result._fit_without(result.flagged(alpha)))


def check_measures(measures: str | Iterable[str]) -> tuple[str, ...]:
    """Return the measures' names without repeats."""
    measures = MEASURES if isinstance(measures, str) and measures == "all" else as_list(measures)
    chosen = tuple(dict.fromkeys(check_choice("measure", name, MEASURES) for name in measures))
    if not chosen:
        raise DataError(f"No measure was named; choose from {listing(MEASURES, most=7)}.")
    return chosen


def _cells(
    fit: Estimate, measures: tuple[str, ...], hidden: Means, removed: Means, isolated: Means,
    refits: list[Refits],
) -> Floats:  # fmt: skip
    """Return measure × node × (value, Monte Carlo error)."""
    cells = {"jn": [(value, 0.0) for value in jackknife(isolated.values)]}
    for name, means in (("mdmvp", hidden), ("acmvp", removed)):
        cells[name] = [distance(fit, v, fit.covariance, e) for v, e in zip(*means, strict=True)]
    for name in set(measures) - set(cells):
        cells[name] = [node.values.get(name, (np.nan, np.nan)) for node in refits]
    return np.array([cells[name] for name in measures])


def _settled(
    tests: list[SimulatedTest], schedule: Schedule, ids: pd.Index, alpha: float
) -> dict[str, Evidence]:
    """Double each test's networks, a few times at most, while it leaves a verdict open."""
    evidence = {test.name: test.evidence(schedule) for test in tests}
    # The test of the counts comes first, being quicker; what it settles needs no other.
    for test in tests:
        for _ in range(_MOST_DOUBLINGS):
            if test.name in in_doubt(evidence, ids, alpha) and test.doubled(schedule):
                evidence[test.name] = test.evidence(schedule)
    return evidence


def _tells_nodes_apart(model: Model) -> bool:
    differs = model.profiles.any() or model.groups.any()
    return bool(
        differs or len(model.unobserved) or len(model.impossible) or model.constraints.fixed
    )


def _deletion_estimates(
    nodes: list[Refits], ids: pd.Index, names: list[str]
) -> dict[str, pd.DataFrame]:
    kinds = [kind for kind in ("md", "ac") if any(kind in node.estimates for node in nodes)]
    missing = np.full(len(names), np.nan)
    return {
        f"{kind}mle": pd.DataFrame(
            [node.estimates.get(kind, missing) for node in nodes], ids, names
        )
        for kind in kinds
    }


def _failure_notes(nodes: list[Refits], ids: pd.Index) -> list[str]:
    failed: dict[tuple[str, str], list[object]] = {}
    for label, node in zip(ids, nodes, strict=True):
        for kind, reason in node.failures.items():
            failed.setdefault((kind, reason), []).append(label)
    verbs = {"md": "hidden", "ac": "removed"}
    return [
        f"With node {listing(labels)} {verbs[kind]}, the model cannot be fitted: a strong kind of "
        f"influence, shown as a missing value. {reason}"
        for (kind, reason), labels in failed.items()
    ]
