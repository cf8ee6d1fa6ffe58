"""The multiscale network test: one permutation test over a range of diffusion times."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import asdict

import numpy as np
import pandas as pd

from netkit.core.arrays import Floats
from netkit.core.errors import DataError
from netkit.core.memory import require_memory
from netkit.core.network import Network, require_network
from netkit.core.parallel import check_jobs, parallel_map, progress_bar
from netkit.core.resampling import (
    Rng,
    block_sizes,
    monte_carlo_pvalue,
    resolve_seed,
    standardize_columns,
    stream,
)
from netkit.core.text import listing
from netkit.dependence.coding import Labels, Points
from netkit.dependence.pairing import Pairing, pair_with_attributes, pair_with_network
from netkit.dependence.result import DependenceResult, TimeSlice
from netkit.dependence.settings import LARGEST_EXACT, STATISTICS, Settings
from netkit.dependence.statistic import Breakdown, Statistic

_BLOCK = 64


def dependence_test(
    network: Network,
    attributes: Hashable | Iterable[Hashable] | Network,
    *,
    t: int | Iterable[int] = range(1, 11),
    statistic: str = "mgc",
    metric: str | None = None,
    standardize: bool = True,
    weighted: bool = False,
    n_components: int | str | None = None,
    algorithm: str = "auto",
    n_resamples: int = 999,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> DependenceResult:
    """Test whether attributes are related to the nodes' positions in a network.

    At each diffusion time t, the statistic compares distances between nodes in the network with
    distances between their attributes. The attributes are then shuffled among the nodes, in the
    same ways for every t. Each t's statistic is standardised over the shuffles and the largest is
    tested, so the one p-value allows for the choice of t.

    Parameters
    ----------
    network : Network
    attributes : str, list of str, or Network
        Columns of ``network.nodes``, tested jointly; or a second network, matched by id.
        Nodes with a missing value are left out of the test but not out of the walk.
    t : int or iterable of int
        Diffusion times. Small ones see neighbourhoods and large ones see communities.
    statistic : {"mgc", "dcor", "dcor-unbiased", "hhg", "fosdick-hoff"}
    metric : {"diffusion", "adjacency", "latent"}, optional
        How position is measured: "diffusion", except that Fosdick–Hoff uses "latent".
        Only "diffusion" uses `t`.
    standardize : bool
        Give jointly tested attributes equal variance. Set False if they share a unit.
    weighted : bool
        Use the ties' weights.
    n_components : int or "elbow", optional
        Dimensions of position. By default all, 50 above 2,000 nodes, or 3 latent factors.
    algorithm : {"auto", "exact", "low-rank"}
        Above 2,000 nodes "auto" truncates the spectrum and uses a low-rank dCor, whose memory
        is linear in the nodes. The result's `method` says what was used.
    n_resamples : int
        Shuffles. The smallest possible p-value is 1 / (n_resamples + 1).
    rng : int or numpy.random.Generator, optional
    n_jobs : int
        Workers; the result does not depend on their number.
    progress : bool
        Show a progress bar.

    Returns
    -------
    DependenceResult

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.dependence_test(nk.datasets.load("karate"), "club", rng=0)
    >>> result.pvalue
    0.001
    """
    network = require_network(network, "dependence_test")
    settings = Settings.checked(
        t=t,
        statistic=statistic,
        metric=metric,
        standardize=standardize,
        weighted=weighted,
        n_components=n_components,
        algorithm=algorithm,
        n_resamples=n_resamples,
    )
    seed, n_jobs = resolve_seed(rng), check_jobs(n_jobs)
    if isinstance(attributes, Network):
        pairing = pair_with_network(network, attributes, settings)
    else:
        pairing = pair_with_attributes(network, attributes, settings)
    method, method_notes = _choose_method(settings, len(pairing.positions.nodes))
    draws, slices, best_breakdown = _permute(pairing, method, settings, seed, n_jobs, progress)

    scores = standardize_columns(draws)
    if not scores.any() and np.abs(draws).max() < 1e-12:
        raise DataError(
            "The nodes to be tested are all equally far apart in the network, so position cannot "
            "be related to anything."
        )
    null_maxima = scores[1:].max(axis=1)
    table = pd.DataFrame(
        {
            "statistic": draws[0],
            "z": scores[0],
            "pvalue_unadjusted": monte_carlo_pvalue(draws[0], draws[1:]),
            "pvalue_adjusted": monte_carlo_pvalue(scores[0], null_maxima[:, None]),
        },
        index=pd.Index(settings.t, name="t"),
    )
    best = _best_time(draws)
    contributions = pd.Series(np.nan, network.ids, name="contribution")
    contributions.iloc[pairing.positions.nodes] = best_breakdown.contributions
    return DependenceResult(
        statistic=float(draws[0, best]),
        pvalue=float(table["pvalue_adjusted"].iloc[best]),
        t=settings.t[best],
        method=method,
        attributes=pairing.attributes,
        n_tested=len(pairing.positions.nodes),
        contributions=contributions,
        optimal_scale=best_breakdown.optimal_scale,
        local_correlations=best_breakdown.local_correlations,
        null_distribution=pd.DataFrame(draws[1:], columns=table.index),
        seed=seed,
        settings=asdict(settings),
        notes=(*pairing.notes, *method_notes),
        _table=table,
        _slices=dict(zip(settings.t, slices, strict=True)),
        _positions=pairing.positions,
        _network=network,
    )


def _choose_method(settings: Settings, n: int) -> tuple[str, list[str]]:
    if settings.statistic == "fosdick-hoff":
        return settings.statistic, []
    if not settings.approximates(n):
        require_memory(110 * n**2, f"An exact test of {n:,} nodes", "use algorithm='low-rank'")
        return settings.statistic, []
    why = f"there are over {LARGEST_EXACT:,} nodes" if settings.algorithm == "auto" else "asked"
    note = (
        f"A low-rank dCor was used in place of {STATISTICS[settings.statistic]}, as {why}. Its "
        "p-value is as valid, but it sees large-scale patterns and can miss purely local ones."
    )
    return "low-rank-dcor", [note]


def _prepare(method: str, positions: Floats, other: Points) -> Statistic:
    # Imported here, so that numba loads only when a test runs.
    from netkit.dependence import lowrank, mgc, pairwise

    if method in ("dcor", "dcor-unbiased"):
        return pairwise.Dcor(positions, other, unbiased=method == "dcor-unbiased")
    kinds: dict[str, Callable[[Floats, Points], Statistic]] = {
        "mgc": mgc.Mgc,
        "hhg": pairwise.Hhg,
        "fosdick-hoff": lowrank.FosdickHoff,
        "low-rank-dcor": lowrank.LowRankDcor,
    }
    return kinds[method](positions, other)


def _permute(
    pairing: Pairing, method: str, settings: Settings, seed: int, n_jobs: int, progress: bool
) -> tuple[Floats, list[TimeSlice], Breakdown]:
    """Return the statistics (observed row first, a column per t), and their breakdowns."""
    blocks = list(enumerate(block_sizes(settings.n_resamples, _BLOCK)))
    draws = np.empty((1 + settings.n_resamples, len(settings.t)))
    slices = []
    label = f"Testing {listing(pairing.attributes, most=3) or 'two networks'}"
    with progress_bar(len(blocks) * len(settings.t), label, progress) as bar:
        for column, t in enumerate(settings.t):
            other = pairing.other_at(t)
            statistic = _prepare(method, pairing.positions.coordinates(t), other)
            pool = np.sort(other.labels)
            tasks = [(statistic, pool, seed, block, size) for block, size in blocks]
            null = parallel_map(_null_block, tasks, n_jobs=n_jobs, bar=bar)
            draws[:, column] = np.concatenate([statistic(other.labels[None]), *null])
            breakdown = statistic.breakdown(other.labels)
            slices.append(TimeSlice.of(breakdown))
            if _best_time(draws[:, : column + 1]) == column:
                best = breakdown
            del statistic, tasks  # one time's matrices at a time
    return draws, slices, best


def _best_time(draws: Floats) -> int:
    """Pick the earliest of the times whose scores are highest but for rounding."""
    scores = standardize_columns(draws)[0]
    best = 0
    for column, score in enumerate(scores):
        if score > scores[best] + 1e-10:
            best = column
    return best


def _null_block(statistic: Statistic, pool: Labels, seed: int, block: int, size: int) -> Floats:
    labellings = stream(seed, block).permuted(np.tile(pool, (size, 1)), axis=1)
    starts = range(0, size, statistic.batch_size)
    return np.concatenate([statistic(labellings[i : i + statistic.batch_size]) for i in starts])
