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
from netkit.core.base.text import count, listing
from netkit.core.compute.parallel import check_jobs, progress_bar
from netkit.core.data.attribute_arguments import with_values
from netkit.core.data.attributes import attribute_kind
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
from netkit.dependence.combined_pvalue import Part, either_way, tabulate
from netkit.dependence.effects import TieEffects, degree_estimate
from netkit.dependence.intervals import Effect, Estimate
from netkit.dependence.pairing import Pairing, pair_with_attributes, pair_with_network
from netkit.dependence.position_question import Draw, PositionQuestion
from netkit.dependence.result import DependenceResult
from netkit.dependence.scores import MOST_CATEGORIES
from netkit.dependence.settings import Settings
from netkit.dependence.shuffles import Shuffles, blocks_of
from netkit.dependence.ties_and_degree import Structure
from netkit.dependence.weights import choose_weighted
from netkit.dependence.wording import STOPPED


@reusable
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
    go with distances between their attributes (MGC)? Ties: are tied nodes alike, or unlike?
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

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.dependence_test(nk.datasets.load("karate"), "club", rng=0)
    >>> result.pvalue
    0.001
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
    result = _test(network, attributes, settings, seed, n_jobs, progress)
    inferred = result._pairing.strata.inferred
    if inferred == "used":
        whole = network.with_design(groups=False)
        across = _test(whole, attributes, settings, seed, n_jobs, progress)
        result = replace(result, pvalue_across_groups=across.pvalue, _parts_across=across.parts)
    elif inferred == "ignored":
        result = replace(result, pvalue_across_groups=result.pvalue)
    result = replace(result, notes=(*weight_notes, *result.notes))
    for doubt in warnings_in(result.notes):
        warnings.warn(doubt.sentence, DataWarning, stacklevel=3)  # past `reusable`, at the caller
    return result


def _test(
    network: Network,
    attributes: Hashable | Iterable[Hashable] | Network,
    settings: Settings,
    seed: int,
    n_jobs: int,
    progress: bool,
) -> DependenceResult:
    """Shuffle until the p-value is plainly large, if that is allowed, or else to the end."""
    if isinstance(attributes, Network):
        pairing = pair_with_network(network, attributes, settings)
    else:
        pairing = pair_with_attributes(network, attributes, settings)
    position = PositionQuestion(pairing, settings)
    pairing = replace(pairing, notes=(*pairing.notes, *position.notes))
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
        ({}, []) if structure is None else _ties_and_degree(network, pairing, structure, draw)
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


def _ties_and_degree(
    network: Network, pairing: Pairing, structure: Structure, draw: Draw
) -> tuple[dict[str, Part], list[str]]:
    """Ask the two questions; one whose answer no shuffle can change is left out, with a note."""
    draws = draw("ties and degree", structure)
    varies, parts, notes = standardize_columns(draws).any(axis=0), {}, []
    if varies[0]:
        likeness = standardize_columns(draws)[:, 0]
        estimate, is_from_chance = TieEffects(structure).estimate(alike=likeness[0] >= 0)
        parts["ties"] = _part(either_way(likeness), estimate)
        if is_from_chance:
            notes.append(
                "The likeness of tied nodes is measured from what chance gives in this network, "
                "which is below zero, so it is a little higher than the usual assortativity."
            )
    else:
        notes.append("Ties were not tested, as no shuffle changes how alike the tied nodes are.")
    if varies[1:].any():
        # Shuffling also breaks the likeness of neighbours, which makes a covariance with degree
        # larger by chance. So the data's is scaled down to the shuffles' standard.
        draws[0, 1:] /= structure.inflations
        degrees = np.where(varies, standardize_columns(draws), -np.inf)[:, 1:]
        estimate = degree_estimate(structure, int(degrees[0].argmax()), int(varies[1:].sum()))
        parts["degree"] = _part(degrees.max(axis=1), estimate)
    else:
        notes.append("Degree was not tested, as it does not vary among the nodes shuffled.")
    notes += [
        f"Ties and degree use only the {MOST_CATEGORIES} commonest categories of {listing([name])}."
        for name, values in pairing.values.items()
        if attribute_kind(values) == "categorical" and values.nunique() > MOST_CATEGORIES
    ]
    if most := network.design.max_nominations:
        notes.append(
            f"The limit of {count(most, 'nomination')} leaves the p-value valid, but it can hide "
            "a relation with the number of ties sent."
        )
    return parts, notes


def _part(scores: Floats, estimate: Estimate) -> Part:
    pvalue = monte_carlo_pvalue(scores[0], scores[1:])
    return Part(scores, estimate.with_interval(pvalue, len(scores) - 1))


def _best_time(draws: Floats) -> int:
    """Pick the earliest of the times whose scores are highest but for rounding."""
    scores = standardize_columns(draws)[0]
    best = 0
    for column, score in enumerate(scores):
        if score > scores[best] + 1e-10:
            best = column
    return best
