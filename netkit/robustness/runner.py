"""Run the default tests on the observed answers, and again on the imputations."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.arrays import Mask
from netkit.core.attributes import select_attributes
from netkit.core.describe import assortativity
from netkit.core.errors import DataError, as_list, check_count
from netkit.core.panel import Panel
from netkit.core.parameters import pick_wave
from netkit.core.requests import Unsuited
from netkit.core.resampling import Rng, qvalues, resolve_seed
from netkit.core.text import count, listing
from netkit.dependence import dependence_test, testable
from netkit.imputation import ImputationResult, pool
from netkit.randomization import homophily_influence_test
from netkit.robustness.result import COLUMNS, KEYS, Retest


def retest(
    imputation: ImputationResult,
    attributes: Hashable | Iterable[Hashable] | None = None,
    *,
    wave: int | None = None,
    m: int = 10,
    n_resamples: int = 999,
    stop_early: bool = False,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> Retest:
    """Ask whether the tests of dependence and homophily keep their verdicts after imputation.

    A test that lacks no tie and no value of its attribute is not repeated. Influence is left out,
    because imputed values borrow from friends.

    Parameters
    ----------
    imputation : ImputationResult
    attributes : str or list of str, optional
        By default all that can be tested.
    wave : int, optional
        The wave of the dependence tests, from 1; by default the last.
    m : int
        The number of imputations.
    n_resamples, stop_early, n_jobs, progress
        As for `dependence_test`.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    Retest

    Examples
    --------
    >>> import netkit as nk
    >>> imputed = nk.impute(nk.datasets.load("demo_panel"), rng=0)
    >>> nk.retest(imputed, "music", m=2, n_resamples=99, rng=0).to_frame().index.tolist()
    [('music', 'dependence'), ('music', 'homophily')]
    """
    if not isinstance(imputation, ImputationResult):
        raise DataError("retest takes the result of impute.")
    panel, seed = imputation._panel, resolve_seed(rng)
    wave, m = pick_wave(panel, wave), check_count("m", m, minimum=2)
    names, notes = _testable(panel, wave, attributes)
    shared: dict[str, Any] = {"n_resamples": n_resamples, "rng": seed}
    analyses: dict[str, Callable[..., pd.DataFrame]] = {
        "dependence": partial(_dependence, wave=wave, stop_early=stop_early, **shared)
    }
    if panel.n_waves > 1:
        analyses["homophily"] = partial(
            _homophily, attributes=None if attributes is None else names, **shared
        )

    tables = []
    for effect, analysis in analyses.items():
        added = {name: _added_back(panel, name, effect, wave) for name in names}
        if whole := [name for name in names if not added[name].any()]:
            notes.append(f"Nothing is missing for the test of {effect} in {listing(whole)}.")
        if affected := [name for name in names if name not in whole]:
            own = partial(analysis, names=affected)
            pooled = pool(imputation, own, m=m, n_jobs=n_jobs, progress=progress)
            table = _side_by_side(own(panel).set_index(KEYS), pooled.to_frame())
            people = [_some_of(panel.ids[added[name]]) for name, _ in table.index]
            tables.append(table.assign(added_back=people))
            notes += pooled.notes
    table = pd.concat(tables) if tables else pd.DataFrame(columns=[*KEYS, *COLUMNS]).set_index(KEYS)
    for kind in ("observed", "pooled"):
        table[f"{kind}_qvalue"] = qvalues(table[f"{kind}_pvalue"])
    return Retest(
        seed=seed,
        settings={"wave": wave, "m": m, "n_resamples": n_resamples, "stop_early": stop_early},
        notes=tuple(dict.fromkeys(notes)),
        _table=table[COLUMNS],
    )


def _testable(panel: Panel, wave: int, attributes: Any) -> tuple[list[Any], list[str]]:
    """Return the attributes to retest, and a note on any that were asked for in vain."""
    network, wanted = panel.waves[wave - 1], None if attributes is None else as_list(attributes)
    if wanted is not None and panel.memberships is None:  # else a name may be a group's
        select_attributes(network.nodes, wanted)
    try:
        names = [name for name in testable(network)[0] if wanted is None or name in wanted]
    except Unsuited:
        names = []
    rest = [name for name in wanted or () if name not in names]
    return names, [f"Not testable in wave {wave}, and so left out: {listing(rest)}."] * bool(rest)


def _dependence(panel: Panel, *, names: list[Any], wave: int, **options: Any) -> pd.DataFrame:
    network = panel.waves[wave - 1]
    rows = [
        (
            name,
            "dependence",
            assortativity(network, network.nodes[name]),
            dependence_test(network, [name], **options).pvalue,
        )
        for name in names
    ]
    return pd.DataFrame(rows, columns=[*KEYS, "estimate", "pvalue"])


def _homophily(panel: Panel, *, names: list[Any], attributes: Any, **options: Any) -> pd.DataFrame:
    tests = homophily_influence_test(panel, attributes, **options).combined().set_index(KEYS)
    return tests.reindex(
        pd.MultiIndex.from_product([names, ["homophily"]], names=KEYS)
    ).reset_index()


def _side_by_side(observed: pd.DataFrame, pooled: pd.DataFrame) -> pd.DataFrame:
    columns = {
        f"{kind}_{column}": source[column]
        for column in ("estimate", "pvalue")
        for kind, source in (("observed", observed), ("pooled", pooled))
    }
    table = pd.DataFrame(columns).assign(missing_information=pooled["missing_information"].round(3))
    return table.dropna(how="all", subset=["observed_pvalue", "pooled_pvalue"])


def _added_back(panel: Panel, name: Any, effect: str, wave: int) -> Mask:
    """Mark the people whom a test sees more of after imputation."""
    is_change, added = effect == "homophily", np.zeros(panel.n_nodes, bool)
    for network in panel.waves if is_change else [panel.waves[wave - 1]]:
        states, values = network._pair_states, network.nodes[name]
        added |= states.nonrespondents | (np.diff(states.unobserved_pairs.indptr) > 0)
        if values.notna().any() and not (is_change and network is panel.waves[-1]):
            added |= values.isna().to_numpy() & ~states.nonmembers
    return added


def _some_of(people: pd.Index) -> str:
    return f"{count(len(people), 'person', 'people')}: {listing(people, most=3)}"
