"""Which nodes drive a fitted model, and whether any is more extreme than the model allows."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from netkit.core.arrays import Floats
from netkit.core.errors import DataError, check_choice, check_count
from netkit.core.parallel import check_jobs, parallel_map, progress_bar
from netkit.core.resampling import (
    Rng,
    block_sizes,
    monte_carlo_pvalue,
    qvalues,
    resolve_seed,
    standardize_columns,
    stream,
)
from netkit.core.text import listing
from netkit.ergm import deletion, simulation
from netkit.ergm.deletion import Deletion, NodeMeasures
from netkit.ergm.fit import ErgmFit
from netkit.ergm.outlier_result import MEASURES, OutlierResult
from netkit.ergm.sampling import Sample, new_chain

_TESTABLE = ("mdmvp", "acmvp", "jn")
_BLOCK = 10


def find_outliers(
    fit: ErgmFit,
    *,
    measures: str | Iterable[str] = _TESTABLE,
    n_resamples: int = 0,
    maximum: str = "auto",
    effective_size: int = 1000,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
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
        that needs no refit.
    maximum : {"auto", "raw", "standardized"}
        How nodes are compared in the test of the most extreme one. "auto" standardises each
        node by its own simulated mean and SD if the model tells nodes apart by attributes.
    effective_size : int
        Independent draws behind each node's measure.
    rng : int or numpy.random.Generator, optional
    n_jobs : int
        Workers; the result does not depend on their number.
    progress : bool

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

    model, theta = fit._specification.model, fit._estimate.theta
    chain = new_chain(model, stream(seed, 0))
    observed = Sample(deletion.redrawn(chain, theta, model.unobserved, 4 * effective_size))
    deleting = Deletion(model, fit._estimate, observed, measures, effective_size, seed)
    with progress_bar(model.n, "Deleting each node", progress) as bar:
        nodes = parallel_map(
            deleting.of_node, [(i,) for i in range(model.n)], n_jobs=n_jobs, bar=bar
        )
    ids = fit._specification.network.ids[fit._specification.members]
    table, errors = _tabulate(nodes, measures, ids)

    null = maxima = None
    if maximum == "auto":
        maximum = "standardized" if _tells_nodes_apart(fit) else "raw"
    if n_resamples and tested is not None:
        if table[tested].isna().any():
            reason = next(text for node in nodes for text in node.failures.values())
            raise DataError(f"{tested} cannot be computed for every node. {reason}")
        null = _null_measures(deleting, nodes, tested, n_resamples, n_jobs, progress)
        scores = np.vstack([table[tested], null])
        scores = standardize_columns(scores) if maximum == "standardized" else scores
        maxima = scores.max(axis=1)
        table["pvalue"] = monte_carlo_pvalue(table[tested].to_numpy(), null)
        table["qvalue"] = qvalues(table["pvalue"])
        table["pvalue_max"] = monte_carlo_pvalue(scores[0], maxima[1:, None])
    return OutlierResult(
        pvalue=None if null is None else float(table["pvalue_max"].min()),
        errors=errors,
        deletion_estimates=_deletion_estimates(nodes, ids, model.names),
        null_distribution=None if null is None else pd.DataFrame(null, columns=ids),
        fit=fit,
        seed=seed,
        settings={
            "measures": measures,
            "tested": tested if n_resamples else None,
            "n_resamples": n_resamples,
            "maximum": maximum,
            "effective_size": effective_size,
        },
        notes=(*fit.notes, *_failure_notes(nodes, ids)),
        _table=table,
        _maxima=maxima,
        _observed=observed.mean,
        _added=observed.mean - np.array([node.without for node in nodes]),
        _shifts=np.array([node.shift for node in nodes]),
    )


def check_measures(measures: str | Iterable[str]) -> tuple[str, ...]:
    """Return the measures' names without repeats."""
    if isinstance(measures, str):
        measures = MEASURES if measures == "all" else [measures]
    chosen = tuple(dict.fromkeys(check_choice("measure", name, MEASURES) for name in measures))
    if not chosen:
        raise DataError(f"No measure was named; choose from {listing(MEASURES, most=7)}.")
    return chosen


def _tells_nodes_apart(fit: ErgmFit) -> bool:
    model = fit._specification.model
    has_covariates = any(each.is_dyadic and each.name != "edges" for each in model.statistics)
    return has_covariates or len(model.unobserved) + len(model.impossible) > 0


def _tabulate(
    nodes: list[NodeMeasures], measures: tuple[str, ...], ids: pd.Index
) -> tuple[pd.DataFrame, pd.DataFrame]:
    if "jn" in measures:
        distances = deletion.jackknife(np.array([node.without for node in nodes]))
        for node, distance in zip(nodes, distances, strict=True):
            node.values["jn"] = (distance, 0.0)
    cells = np.array([[node.values.get(m, (np.nan, np.nan)) for m in measures] for node in nodes])
    return pd.DataFrame(cells[..., 0], ids, measures), pd.DataFrame(cells[..., 1], ids, measures)


def _deletion_estimates(
    nodes: list[NodeMeasures], ids: pd.Index, names: list[str]
) -> dict[str, pd.DataFrame]:
    kinds = [kind for kind in ("md", "ac") if any(kind in node.refits for node in nodes)]
    missing = np.full(len(names), np.nan)
    return {
        f"{kind}mle": pd.DataFrame([node.refits.get(kind, missing) for node in nodes], ids, names)
        for kind in kinds
    }


def _failure_notes(nodes: list[NodeMeasures], ids: pd.Index) -> list[str]:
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


def _null_measures(
    deleting: Deletion,
    nodes: list[NodeMeasures],
    tested: str,
    n_resamples: int,
    n_jobs: int,
    progress: bool,
) -> Floats:
    steps = simulation.spacing(deleting.model, deleting.fit.theta, stream(deleting.seed, 4))
    expected = np.array([node.expected_without for node in nodes]) if tested == "acmvp" else None
    blocks = enumerate(block_sizes(n_resamples, _BLOCK))
    tasks = [(deleting, tested, expected, steps, block, size) for block, size in blocks]
    with progress_bar(len(tasks), "Simulating for p-values", progress) as bar:
        return np.vstack(parallel_map(_null_block, tasks, n_jobs=n_jobs, bar=bar))


def _null_block(
    deleting: Deletion, tested: str, expected: Floats | None, steps: int, block: int, size: int
) -> Floats:
    """Compute the measure for every node of simulated graphs, with the parameters held fixed."""
    model, theta, metric = deleting.model, deleting.fit.theta, deleting.fit.covariance
    # Fewer sweeps than for the data: the extra noise only widens the null distribution, slightly.
    sweeps, rows = deleting.effective_size // 5, []
    for chain in simulation.graphs(model, theta, stream(deleting.seed, 5, block), size, steps):
        if tested == "mdmvp":
            unknown = (deletion.pairs_unknown_without(model, node) for node in range(model.n))
            means = [
                deletion.redrawn(chain, theta, pairs, sweeps).mean(axis=0) for pairs in unknown
            ]
            centre = deletion.redrawn(chain, theta, model.unobserved, 4 * sweeps).mean(axis=0)
            rows.append(deletion.squared_lengths(np.array(means) - centre, metric))
            continue
        without = np.array(
            [deletion.statistics_without(chain, theta, i, sweeps) for i in range(model.n)]
        )
        if expected is None:
            rows.append(deletion.jackknife(without))
        else:
            rows.append(deletion.squared_lengths(without - expected, metric))
    return np.array(rows)
