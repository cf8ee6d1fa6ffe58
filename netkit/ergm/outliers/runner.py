"""Which nodes drive a fitted model, and whether any is more extreme than the model allows."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, as_list, check_choice, check_count, check_flag
from netkit.core.base.notes import Note
from netkit.core.base.text import listing
from netkit.core.compute.parallel import check_jobs
from netkit.core.stats.resampling import (
    Rng,
    block_sizes,
    early_looks,
    monte_carlo_pvalue,
    qvalues,
    resolve_seed,
    standardize_columns,
    stream,
)
from netkit.ergm.estimation.mle import Estimate, inverse
from netkit.ergm.mcmc import simulation
from netkit.ergm.model.model import Model
from netkit.ergm.outliers.batch_means import Means, joined
from netkit.ergm.outliers.missing_node import Conditional
from netkit.ergm.outliers.refit_measures import Deletion, Refits, distance, squared_lengths
from netkit.ergm.outliers.removed_node import Removal
from netkit.ergm.outliers.result import MEASURES, OutlierResult
from netkit.ergm.outliers.schedule import Schedule, TaskStage
from netkit.ergm.result import ErgmFit

_TESTABLE = ("mdmvp", "acmvp", "jn")
_GRAPHS_PER_BLOCK, _NODES_PER_BLOCK = 16, 32


def find_outliers(
    fit: ErgmFit,
    *,
    measures: str | Iterable[str] = _TESTABLE,
    n_resamples: int = 0,
    stop_early: bool = False,
    maximum: str = "auto",
    effective_size: int = 1000,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool | None = None,
) -> OutlierResult:
    """Measure how much a fitted model would change without each node.

    A node is deleted either by making its ties unobserved (missing data, "md") or by removing
    it (available case, "ac").

    Parameters
    ----------
    fit : ErgmFit
    measures : str or iterable of str
        Without refitting: "mdmvp" and "acmvp", Cook's distances in the statistics, and "jn", a
        jackknife distance. With a refit per node: "mdmle" and "acmle", Cook's distances in the
        parameters, and "dmd" and "dac", Kullback–Leibler divergences. "all" gives the seven.
    n_resamples : int
        Networks to simulate for p-values; 0 for none. They are for the first of `measures`
        that needs no refit. With a few hundred, a standardised `pvalue_max` varies much with
        the seed; use 1,999 or more for one that you publish.
    stop_early : bool
        Simulate fewer networks if the p-value of the most extreme node is plainly large. That
        p-value stays valid; the others are coarser.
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

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges + nodematch('club')")
    >>> nk.find_outliers(fit, rng=0).to_frame()["mdmvp"].nlargest(2).index.tolist()
    ['33', '0']
    """
    if not isinstance(fit, ErgmFit):
        raise DataError(f"find_outliers needs the result of fit_ergm, not {type(fit).__name__}.")
    fit._require_likelihood("find_outliers")
    measures = check_measures(measures)
    n_resamples = check_count("n_resamples", n_resamples, minimum=0)
    maximum = check_choice("maximum", maximum, ("auto", "raw", "standardized"))
    effective_size = check_count("effective_size", effective_size, minimum=100)
    seed, n_jobs = resolve_seed(rng), check_jobs(n_jobs)
    tested = next((name for name in measures if name in _TESTABLE), None)
    if n_resamples and tested is None:
        tested, measures = "mdmvp", (*measures, "mdmvp")

    model, found = fit._model, fit._estimate
    if n_resamples and tested == "acmvp" and model.constraints.fixed:
        raise DataError("With fixed numbers of ties acmvp has no p-values; list mdmvp or jn first.")
    if maximum == "auto":
        maximum = "standardized" if _tells_nodes_apart(model) else "raw"
    looks = early_looks(n_resamples) if check_flag("stop_early", stop_early) else []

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
        blocks = list(enumerate(block_sizes(n_resamples, _GRAPHS_PER_BLOCK)))
        simulate = partial(_null_block, conditional, tested, fit._spacing, seed)
        stages["null"] = TaskStage("Simulating for p-values", simulate, blocks)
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

    null = maxima = None
    notes = [*fit.notes, *_failure_notes(refits, ids)]
    centre = observed + isolated.values - removed.values if tested == "acmvp" else 0
    for n_drawn, limit in [*looks, (n_resamples, 1.0)] if n_resamples else []:
        drawn = np.vstack(schedule.results("null", -(-n_drawn // _GRAPHS_PER_BLOCK))) - centre
        if tested == "jn":
            null = np.array([_jackknife(graph) for graph in drawn])
        else:
            null = squared_lengths(drawn, found.covariance)
        pvalues, maxima = _tested(table[tested], null, maximum)
        table[pvalues.columns] = pvalues
        if pvalues["pvalue_max"].min() > limit:
            stopped = f"Stopped after {len(null)} simulations, the p-value being plainly large."
            notes.append(Note(stopped, quotes_data=False))
            break
    return OutlierResult(
        pvalue=None if null is None else float(table["pvalue_max"].min()),
        errors=errors,
        deletion_estimates=_deletion_estimates(refits, ids, model.names),
        null_distribution=None if null is None else pd.DataFrame(null, columns=ids),
        fit=fit,
        seed=seed,
        settings={
            "measures": measures,
            "tested": tested if n_resamples else None,
            "n_resamples": n_resamples,
            "stop_early": stop_early,
            "maximum": maximum,
            "effective_size": effective_size,
        },
        notes=tuple(notes),
        _table=table,
        _maxima=maxima,
        _observed=observed,
        _added=-isolated.values,
        _shifts=hidden.values,
    )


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
    cells = {"jn": [(value, 0.0) for value in _jackknife(isolated.values)]}
    for name, means in (("mdmvp", hidden), ("acmvp", removed)):
        cells[name] = [distance(fit, v, fit.covariance, e) for v, e in zip(*means, strict=True)]
    for name in set(measures) - set(cells):
        cells[name] = [node.values.get(name, (np.nan, np.nan)) for node in refits]
    return np.array([cells[name] for name in measures])


def _tested(values: pd.Series, null: Floats, maximum: str) -> tuple[pd.DataFrame, Floats]:
    """Return the nodes' p-values, and the largest score in the data and in each simulation."""
    scores = np.vstack([values, null])
    scores = standardize_columns(scores) if maximum == "standardized" else scores
    maxima, own = scores.max(axis=1), monte_carlo_pvalue(values.to_numpy(), null)
    as_most_extreme = monte_carlo_pvalue(scores[0], maxima[1:, None])
    columns = {"pvalue": own, "qvalue": qvalues(own), "pvalue_max": as_most_extreme}
    return pd.DataFrame(columns, values.index), maxima


def _tells_nodes_apart(model: Model) -> bool:
    differs = model.profiles.any() or model.groups.any()
    return bool(
        differs or len(model.unobserved) or len(model.impossible) or model.constraints.fixed
    )


def _jackknife(without: Floats) -> Floats:
    """Return JN: each row's squared Mahalanobis distance from the mean row."""
    centred = without - without.mean(axis=0)
    centred[:, centred.std(axis=0) <= 1e-10 * np.abs(without).max(axis=0)] = 0
    return squared_lengths(centred, inverse(centred.T @ centred / (len(centred) - 1)))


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


def _null_block(
    conditional: Conditional, tested: str | None, steps: int, seed: int, block: int, size: int
) -> Floats:
    """Return, by simulated graph and node, the vector whose length is the tested measure."""
    model, theta, rows = conditional.model, conditional.fit.theta, []
    # Each node's run copies the graph, so it gets no more room than the fit had.
    for chain in simulation.graphs(model, theta, stream(seed, 5, block), size, steps, most_ties=0):
        rows.append(conditional.of_simulation(chain, hide=tested == "mdmvp"))
        if tested == "acmvp":
            rows[-1] += conditional.level(chain, 4 * conditional.null_sweeps)
    return np.array(rows)
