"""Test a panel for homophily and for influence."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.arrays import Ints
from netkit.core.attributes import attribute_kind, select_attributes
from netkit.core.errors import DataError, check_choice, check_count, check_flag
from netkit.core.panel import Panel, require_panel
from netkit.core.parallel import check_jobs, parallel_map, progress_bar
from netkit.core.resampling import Rng, resolve_seed
from netkit.core.text import count, listing, series
from netkit.randomization.result import HomophilyInfluenceResult, tabulate
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables, code_variables

_MOST_STRATA = 8


def homophily_influence_test(
    panel: Panel,
    attributes: str | Iterable[str] | None = None,
    *,
    influence_null: str = "exposure",
    strata: str | Iterable[str] = (),
    thresholds: Mapping[str, float] | None = None,
    agreement: str = "both",
    symmetrize: bool = False,
    sampler: str = "swap",
    n_resamples: int = 999,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> HomophilyInfluenceResult:
    """Test whether people choose similar friends, and whether they become like their friends.

    For each attribute and each step between waves, the homophily test asks whether the ties that
    changed raised the attribute's autocorrelation more than changes with random targets would.
    The influence test asks whether the values that changed followed the earlier friends' values.
    Both are two-sided, and use the people and pairs observed in both waves.

    Parameters
    ----------
    panel : Panel
    attributes : str or iterable of str, optional
        Columns of the node tables, or groups in the panel's memberships; by default all.
    influence_null : {"exposure", "choice"}
        "exposure" permutes later values among people with the same earlier value. "choice" is
        La Fond and Neville's null, which swaps adoptions between attributes and so needs many
        binary ones.
    strata : str or iterable of str
        For "exposure": permute only among people who also share these attributes, or "degree".
    thresholds : mapping, optional
        Test an ordered attribute as whether it reaches a value, as in ``{"alcohol": 3}``.
    agreement : {"both", "match"}
        For 0/1 attributes: count pairs that both have it, or also pairs that both lack it.
    symmetrize : bool
        Count a tie in either direction as one undirected tie.
    sampler : {"swap", "greedy"}
        How choice-based replicates are drawn. "swap" gives an exact test. "greedy" is La Fond and
        Neville's procedure, whose replicates can be off-centre when friends begin alike.
    n_resamples : int
        The smallest possible p-value is 2 / (n_resamples + 1).
    rng : int or numpy.random.Generator, optional
    n_jobs : int
        Workers; the result does not depend on their number.
    progress : bool

    Returns
    -------
    HomophilyInfluenceResult

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.homophily_influence_test(nk.datasets.load("demo_panel"), rng=0)
    >>> result.classify()["verdict"].to_dict()
    {'music': 'homophily', 'smoking': 'influence', 'sport': 'neither'}
    """
    from netkit.randomization import nulls

    panel = require_panel(panel, "homophily_influence_test", n_waves=2)
    settings: dict[str, Any] = {
        "influence_null": check_choice("influence_null", influence_null, ("exposure", "choice")),
        "strata": (strata,) if isinstance(strata, str) else tuple(strata),
        "thresholds": dict(thresholds or {}),
        "agreement": check_choice("agreement", agreement, ("both", "match")),
        "symmetrize": check_flag("symmetrize", symmetrize),
        "sampler": check_choice("sampler", sampler, ("swap", "greedy")),
        "n_resamples": check_count("n_resamples", n_resamples),
    }
    seed, n_jobs = resolve_seed(rng), check_jobs(n_jobs)
    variables = code_variables(panel, attributes, thresholds)
    check_null(variables, influence_null, settings["strata"])
    steps = [Transition.of(panel, wave, symmetrize=symmetrize) for wave in range(panel.n_waves - 1)]
    if not any(step.earlier.nnz + step.later.nnz for step in steps):
        raise DataError("There are no ties among the people who answered in two waves in a row.")

    n_blocks = -(-n_resamples // nulls.BLOCK)
    n_tasks = n_blocks + (n_blocks if influence_null == "choice" else len(variables.names))
    gains = {}
    with progress_bar(len(steps) * n_tasks, "Randomizing", progress) as bar:
        run = partial(parallel_map, n_jobs=n_jobs, bar=bar)
        shared: dict[str, Any] = {"n_resamples": n_resamples, "seed": seed, "run": run}
        choosing = {**shared, "match": agreement == "match", "sampler": sampler}
        for step in steps:
            homophily = nulls.homophily_gains(variables, step, **choosing)
            if influence_null == "choice":
                influence = nulls.choice_gains(variables, step, **choosing)
            else:
                groups = _strata(panel, step, settings["strata"])
                influence = nulls.exposure_gains(variables, step, strata=groups, **shared)
            gains[step.wave + 1, "homophily"], gains[step.wave + 1, "influence"] = (
                homophily,
                influence,
            )

    table, null = tabulate(variables, gains)
    notes = [
        *variables.notes,
        *_coverage_notes(panel, steps, variables, settings),
        *_change_notes(table),
    ]
    return HomophilyInfluenceResult(
        null_distribution=null,
        seed=seed,
        settings=settings,
        notes=tuple(notes),
        _table=table,
        _variables=variables,
        _steps=steps,
    )


def check_null(variables: Variables, influence_null: str, strata: tuple[str, ...]) -> None:
    """Refuse options that the choice-based null cannot honour."""
    if influence_null == "choice" and variables.score_names:
        raise DataError(
            f"The choice-based null needs attributes coded 0 and 1, unlike "
            f"{listing(variables.score_names)}; set thresholds, or use influence_null='exposure'."
        )
    if influence_null == "choice" and strata:
        raise DataError("strata belong to the exposure test; leave out influence_null='choice'.")


def _strata(panel: Panel, step: Transition, names: tuple[str, ...]) -> Ints:
    """Number each combination of the earlier wave's values; a missing value is a level too."""
    nodes, codes = panel.waves[step.wave].nodes, np.zeros(len(step.nodes), np.int64)
    for name in names:
        if name == "degree" and name not in nodes:
            values = pd.Series(step.earlier.sum(axis=0) + step.earlier.sum(axis=1))
        else:
            values = select_attributes(nodes, name)[name].iloc[step.nodes]
        if attribute_kind(values) == "numeric" and (
            name == "degree" or values.nunique() > _MOST_STRATA
        ):
            values = pd.qcut(values.astype(float), 3, labels=False, duplicates="drop")
        codes = pd.factorize(codes * (len(codes) + 1) + pd.factorize(values)[0] + 1)[0]
    return codes


def _coverage_notes(
    panel: Panel, steps: list[Transition], variables: Variables, settings: dict[str, Any]
) -> list[str]:
    from netkit.randomization.exposure import is_continuous

    notes = [
        f"From wave {step.wave + 1} to {step.wave + 2}, the tests use the {len(step.nodes):,} of "
        f"{count(panel.n_nodes, 'node')} that were there and answered both times."
        for step in steps
        if len(step.nodes) < panel.n_nodes
    ]
    if settings["symmetrize"] and panel.directed:
        notes.append("Ties were symmetrised: a tie in either direction counts.")
    if any(wave.weights is not None for wave in panel.waves):
        notes.append("Tie weights were not used.")
    banded = [
        name
        for column, name in enumerate(variables.score_names)
        if not variables.nominal[column]
        and any(is_continuous(s[:, column]) for s in variables.scores[:-1])
    ]
    if banded:
        notes.append(
            f"Few people share a value of {listing(banded)}, so changes were permuted within bands "
            "of the earlier value, after regressing on it; that test is approximate."
        )
    return notes


def _change_notes(table: pd.DataFrame) -> list[str]:
    notes = []
    reasons = {
        "Nothing was observed in both waves to test": table["pvalue"].isna(),
        "Too little changed to test": table["pvalue"].notna() & (table["least_pvalue"] > 0.05),
    }
    for reason, rows in reasons.items():
        for effect, found in table[rows].groupby("effect"):
            waves = found.groupby("attribute", sort=False)["wave"].agg(list)
            for shared, names in waves.groupby(waves.map(tuple), sort=False):
                every = len(shared) == table["wave"].nunique()
                when = "" if every else f" from wave {series(map(str, shared))} to the next"
                notes.append(f"{reason} {effect}{when} for {listing(names.index, most=8)}.")
    for effect, rows in table.dropna(subset="moved").groupby("effect"):
        moved, kept = rows["moved"].mean(), rows["fallbacks"].mean()
        verdict = " The replicates are so like the data that this test is uninformative."
        stayed = f", and {kept:.0%} stayed for lack of a valid one" if kept else ""
        notes.append(
            f"In the {effect} test's replicates, {moved:.0%} of the changes moved to another "
            f"target{stayed}.{verdict if moved < 0.25 else ''}"
        )
    return notes
