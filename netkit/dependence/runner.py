"""The dependence test: position over a range of diffusion times, ties and degree."""

import warnings
from collections.abc import Hashable, Iterable
from dataclasses import asdict, replace
from functools import partial

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataWarning, Unsuited
from netkit.core.base.notes import warnings_in
from netkit.core.base.text import listing
from netkit.core.compute.parallel import check_jobs, progress_bar
from netkit.core.data.attribute_arguments import with_values
from netkit.core.data.conversion import as_data, require_network
from netkit.core.data.network import Network
from netkit.core.methods.report_cache import reusable
from netkit.core.stats.resampling import (
    Rng,
    early_looks,
    monte_carlo_pvalue,
    resolve_seed,
    standardize_columns,
)
from netkit.dependence.combined_pvalue import Part, tabulate
from netkit.dependence.effects import Effect
from netkit.dependence.pairing import Pairing, pair_with_attributes, pair_with_network
from netkit.dependence.position_question import Draw, PositionQuestion
from netkit.dependence.result import DependenceResult
from netkit.dependence.settings import Settings
from netkit.dependence.shuffles import Shuffles, blocks_of
from netkit.dependence.ties_and_degree import Structure
from netkit.dependence.ties_and_degree_parts import ties_and_degree_parts
from netkit.dependence.weights import choose_weighted
from netkit.dependence.wording import STOPPED


def dependence_test(
    network: Network,
    attributes: Hashable | Iterable[Hashable] | Network,
    *,
    t: int | Iterable[int] = range(1, 11),
    statistic: str = "auto",
    strata: Hashable | Iterable[Hashable] | None = None,
    controls: Hashable | Iterable[Hashable] | None = None,
    metric: str | None = None,
    standardize: bool = True,
    weighted: bool | str | None = None,
    n_components: int | str | None = None,
    algorithm: str = "auto",
    n_resamples: int = 999,
    stop_early: bool = False,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> DependenceResult:
    """Test whether attributes are related to a network.

    The default asks three things. Position: do distances between nodes, at some diffusion time t,
    go with distances between their attributes (MGC [1]_)? Ties: are tied nodes alike, or unlike?
    Degree: do the attributes go with the number of ties received, or sent? All are asked again of
    the same shuffles of the attributes, so the one p-value allows for every choice made.

    Parameters
    ----------
    network : Network, or a NetworkX or igraph graph
    attributes : str, list of str, array, Series, DataFrame or Network
        Columns of ``network.nodes``, tested jointly; their values, by id or, in an array, in the
        order of the nodes; or a second network, matched by id.
        Nodes with a missing value are left out of the test but not out of the walk.
    t : int or iterable of int
        Diffusion times. Small ones see neighbourhoods and large ones see communities.
    statistic : {"auto", "mgc", "dcor", "dcor-unbiased", "hhg", "fosdick-hoff"}
        A named statistic tests position alone, as the paper does. Against a second network, so
        does "auto".
    strata : str or list of str, optional
        Shuffle only among nodes that agree on these attributes, such as a class, so that
        differences between them do not count. The design's groups always are strata; with
        "auto", so are classes that no tie joins, and the summary then also gives the test that
        ignores them.
    controls : str or list of str, optional
        Attributes to allow for, such as sex and age, or their values; "degree" may be one. The
        test and its effects are then about what the controls do not explain. Nodes that lack a
        control are left out of the test.
    metric : {"diffusion", "adjacency", "latent"}, optional
        How position is measured: "diffusion", except that Fosdick–Hoff uses "latent".
        Only "diffusion" uses `t`.
    standardize : bool
        Give jointly tested attributes equal variance. Set False if they share a unit.
    weighted : bool or "auto", optional
        Whether to use the ties' weights. "auto" uses them if nearly every pair is tied, as
        reports do. If this is left out, such a network gives a warning, and its weights are used
        only if every pair is tied. A pair with a negative weight always counts as not tied.
    n_components : int or "elbow", optional
        Dimensions of position. By default all, 50 above 2,000 nodes, or 3 latent factors.
    algorithm : {"auto", "exact", "low-rank"}
        Above 200 nodes the default test reports the exact MGC but shuffles a quicker form of it.
        Above 2,000 "auto" truncates the spectrum and uses a low-rank dCor, whose memory is
        linear in the nodes. The result's `method` and notes say what was used.
    n_resamples : int
        Shuffles. The smallest possible p-value is 1 / (n_resamples + 1).
    stop_early : bool
        Stop after 64 shuffles if the p-value is then above 0.3, or after 192 if it is above 0.1,
        where that saves three quarters of them. A large p-value is then rougher, but still valid.
    rng : int or numpy.random.Generator, optional
    n_jobs : int
        Workers; the result does not depend on their number.
    progress : bool
        Show a progress bar.

    Returns
    -------
    DependenceResult

    Warns
    -----
    DataWarning
        If `strata` cuts a measurement into bands, or a dense network's weights were left undecided.

    Notes
    -----
    Without controls, the p-value is exact if the attributes are exchangeable within the strata.
    Controls with few values are matched exactly, as strata are. The others enter a regression with
    curves and interactions, and every statistic is taken from its residuals. The shuffles then
    follow a fitted model of the attributes given the controls [2]_, so the p-value is approximate.

    The question of degree allows for neighbours being alike both in attributes and in degree [3]_.
    The interval for ties comes from a jackknife over the nodes. An interval excludes zero when its
    own question has p ≤ 0.05, and is NaN where no interval would agree with the test.

    References
    ----------
    .. [1] Lee, Shen, Priebe & Vogelstein (2016). Testing independence between networks and nodal
       attributes via multiscale metrics. Draft.
    .. [2] Berrett, Wang, Barber & Samworth (2020). The conditional permutation test for
       independence while controlling for confounders. JRSS B 82, 175–197.
    .. [3] Clifford, Richardson & Hémon (1989). Assessing the significance of the correlation
       between two spatial processes. Biometrics 45, 123–134.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.dependence_test(nk.datasets.load("karate"), "club", rng=0)
    >>> result.pvalue
    0.001
    >>> wave = nk.datasets.load("demo_panel").waves[-1]
    >>> nk.dependence_test(wave, "music", controls="sport", t=3, rng=0).method
    'partial-mgc'
    """
    network = require_network(network, "dependence_test")
    attributes = as_data(attributes)
    network, attributes = with_values(network, attributes)
    network, strata = with_values(network, strata, "strata")
    network, controls = with_values(network, controls, "control")
    networks = [network, attributes] if isinstance(attributes, Network) else [network]
    weighted, weight_notes = choose_weighted(networks, weighted)
    settings = Settings.checked(
        t=t,
        statistic=statistic,
        strata=strata,
        controls=controls,
        metric=metric,
        standardize=standardize,
        weighted=weighted,
        n_components=n_components,
        algorithm=algorithm,
        n_resamples=n_resamples,
        stop_early=stop_early,
    )
    seed, n_jobs = resolve_seed(rng), check_jobs(n_jobs)
    result = _both_tests(network, attributes, settings, seed, n_jobs, progress)
    if weight_notes:
        result = replace(result, notes=(*weight_notes, *result.notes))
    for doubt in warnings_in(result.notes):
        warnings.warn(doubt.sentence, DataWarning, stacklevel=2)
    return result


@reusable
def _both_tests(
    network: Network,
    attributes: Hashable | Iterable[Hashable] | Network,
    settings: Settings,
    seed: int,
    n_jobs: int,
    progress: bool,
) -> DependenceResult:
    """Run the test, and if it kept to groups that nobody stated, run it across them as well."""
    result = _test(network, attributes, settings, seed, n_jobs, progress)
    inferred = result._pairing.strata.inferred
    if inferred == "none":
        return result
    if inferred == "ignored":
        return replace(result, pvalue_across_groups=result.pvalue)
    across = _test(network.with_design(groups=False), attributes, settings, seed, n_jobs, progress)
    return replace(result, pvalue_across_groups=across.pvalue, _parts_across=across.parts)


def _test(
    network: Network,
    attributes: Hashable | Iterable[Hashable] | Network,
    settings: Settings,
    seed: int,
    n_jobs: int,
    progress: bool,
) -> DependenceResult:
    """Shuffle until the p-value is plainly large, if that is allowed, or else to the end."""
    pairing, position = _prepare(network, attributes, settings)
    asks_more = settings.is_auto and not isinstance(attributes, Network)
    structure = Structure(network, pairing, weighted=settings.weighted) if asks_more else None
    looks = early_looks(settings.n_resamples) if settings.stop_early else []
    n_steps = len(blocks_of(settings.n_resamples)) * (len(settings.t) + asks_more)
    label = f"Testing {listing(pairing.values, most=3) or 'two networks'}"
    with progress_bar(n_steps, label, progress) as bar:
        shuffles = Shuffles(partial(pairing.shuffle, seed), pairing.labels, n_jobs, bar)
        for n_shuffles, limit in [*looks, (settings.n_resamples, np.inf)]:
            draw = partial(shuffles.draws, n_shuffles=n_shuffles)
            result = _result(network, pairing, settings, seed, position, structure, draw)
            if result.pvalue > limit:
                return replace(result, notes=(*result.notes, STOPPED))
    return result


def _prepare(
    network: Network, attributes: Hashable | Iterable[Hashable] | Network, settings: Settings
) -> tuple[Pairing, PositionQuestion]:
    """Line up the two sides, and choose the statistic of position."""
    if isinstance(attributes, Network):
        pairing = pair_with_network(network, attributes, settings)
    else:
        pairing = pair_with_attributes(network, attributes, settings)
    position = PositionQuestion(pairing, settings)
    return replace(pairing, notes=(*pairing.notes, *position.notes)), position


def _result(
    network: Network,
    pairing: Pairing,
    settings: Settings,
    seed: int,
    position: PositionQuestion,
    structure: Structure | None,
    draw: Draw,
) -> DependenceResult:
    """Ask every question of the shuffles that `draw` gives."""
    draws = position.draws(draw)
    others, other_notes = (
        ({}, []) if structure is None else ties_and_degree_parts(network, structure, draw)
    )
    scores = standardize_columns(draws)
    if not others and not scores.any() and np.abs(draws).max() < 1e-12:
        raise Unsuited(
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
    if position.is_coarse:
        table = table.assign(statistic=list(position.statistics.values()), coarse=draws[0])
    best = _best_time(draws)
    statistic = float(table["statistic"].iloc[best])
    best_breakdown = position.breakdown(settings.t[best])
    # Where a statistic has no partial form, what the controls explain is its mean over shuffles.
    is_plain = settings.controls and position.method != "partial-mgc"
    explained = draws[1:, best].mean() if is_plain else 0
    effect = Effect(statistic - explained, np.nan, np.nan, "nodes in similar positions are alike")
    parts = tabulate({"position": Part(scores.max(axis=1), effect), **others})
    contributions = pd.Series(np.nan, network.ids, name="contribution")
    contributions.iloc[pairing.positions.nodes] = best_breakdown.contributions
    return DependenceResult(
        statistic=statistic,
        pvalue=float(parts["pvalue_adjusted"].min()),
        parts=parts,
        t=settings.t[best],
        method=position.method,
        attributes=tuple(pairing.values),
        n_tested=len(pairing.positions.nodes),
        contributions=contributions,
        optimal_scale=best_breakdown.optimal_scale,
        local_correlations=best_breakdown.local_correlations,
        null_distribution=pd.DataFrame(draws[1:], columns=table.index),
        seed=seed,
        settings=asdict(settings),
        notes=(*pairing.notes, *other_notes),
        _table=table,
        _slices=position.slices,
        _pairing=pairing,
        _network=network,
    )


def _best_time(draws: Floats) -> int:
    """Pick the earliest of the times whose scores are highest but for rounding."""
    scores = standardize_columns(draws)[0]
    best = 0
    for column, score in enumerate(scores):
        if score > scores[best] + 1e-10:
            best = column
    return best
