"""Run the default tests on the observed answers, and again on the imputations."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError, Unsuited, as_list, check_count, check_level
from netkit.core.base.text import count, listing
from netkit.core.compute.parallel import parallel_map, progress_bar
from netkit.core.data.attributes import select_attributes
from netkit.core.data.container import pick_wave
from netkit.core.data.describe import assortativity
from netkit.core.data.panel import Panel
from netkit.core.stats.resampling import Rng, qvalues, resolve_seed
from netkit.dependence import dependence_test, testable
from netkit.imputation import ImputationResult
from netkit.imputation.pooling import as_table, pool_tables
from netkit.randomization import homophily_influence_test
from netkit.randomization.runner import homophily_alone
from netkit.robustness.result import COLUMNS, KEYS, Retest
from netkit.robustness.screening import added_back, could_change, share_missing


def retest(
    imputation: ImputationResult,
    attributes: Hashable | Iterable[Hashable] | None = None,
    *,
    wave: int | None = None,
    m: int = 10,
    close_to: float | None = None,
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
    close_to : float, optional
        A level such as 0.05. Only the tests whose verdict at it could change are repeated: those
        whose normal score is within 0.25 + 3√f of the cut for the p- or q-value, where f is the
        share of the people, or of the attribute's variance, with an answer missing.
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
    close_to = None if close_to is None else check_level("close_to", close_to)
    effects = ["dependence", "homophily"][: panel.n_waves]
    added = {(name, e): added_back(panel, name, e, wave) for e in effects for name in names}
    for effect in effects:
        if whole := [name for name in names if not added[name, effect].any()]:
            notes.append(f"Nothing is missing for the test of {effect} in {listing(whole)}.")
    tests = _Tests(wave, n_resamples, stop_early, seed)
    lacking = [key for key, people in added.items() if people.any()]
    observed = tests.on_observed(panel, lacking, None if attributes is None else names)
    repeated = lacking
    if close_to is not None:
        shares = [share_missing(panel, key[0], added[key]) for key in lacking]
        repeated = list(observed.index[could_change(observed["pvalue"], shares, close_to)])

    with progress_bar(m, "Testing each imputation", progress) as bar:
        tasks = [(imputation, number, repeated) for number in range(m if repeated else 0)]
        by_draw = parallel_map(tests.on_imputation, tasks, n_jobs=n_jobs, bar=bar)
    results = [pool_tables(imputation, list(tables)) for tables in zip(*by_draw, strict=True)]
    notes += [note for result in results for note in result.notes]
    pooled = pd.concat([result.to_frame() for result in results] or [observed[:0]])
    table = pd.DataFrame(
        {
            **observed.add_prefix("observed_"),
            **pooled.reindex(observed.index, columns=list(observed)).add_prefix("pooled_"),
            "missing_information": pooled.get("missing_information", np.nan),
            "added_back": [_some_of(panel.ids[added[key]]) for key in lacking],
        },
        observed.index,
    ).dropna(how="all", subset=["observed_pvalue", "pooled_pvalue"])
    table["observed_qvalue"] = qvalues(table["observed_pvalue"])
    is_repeated = table.index.isin(repeated)
    # The family stays the same: a test that was not repeated keeps its observed p-value in it.
    family = qvalues(table["pooled_pvalue"].where(is_repeated, table["observed_pvalue"]))
    table["pooled_qvalue"] = np.where(is_repeated, family, np.nan)
    return Retest(
        seed=seed,
        settings={
            "wave": wave,
            "m": m,
            "close_to": close_to,
            "n_resamples": n_resamples,
            "stop_early": stop_early,
        },
        notes=tuple(dict.fromkeys(notes)),
        _table=table.assign(repeated=is_repeated)[COLUMNS],
    )


@dataclass(frozen=True)
class _Tests:
    """Runs the tests named by pairs of attribute and effect."""

    wave: int
    n_resamples: int
    stop_early: bool
    seed: int

    def on_observed(self, panel: Panel, keys: list[Any], attributes: Any) -> pd.DataFrame:
        tables = [self._dependence(panel, _names(keys, "dependence"))]
        if _names(keys, "homophily"):  # the call that a report has made already
            result = homophily_influence_test(
                panel, attributes, n_resamples=self.n_resamples, rng=self.seed
            )
            tables.append(result.combined())
        found = pd.concat(
            table.set_index(KEYS)[["estimate", "pvalue"]].astype(float) for table in tables
        )
        return found.reindex(pd.MultiIndex.from_tuples(keys, names=KEYS))

    def on_imputation(
        self, imputation: ImputationResult, number: int, keys: list[Any]
    ) -> list[pd.DataFrame]:
        panel, tables = imputation._draw(number), []
        if names := _names(keys, "dependence"):
            tables.append(self._dependence(panel, names))
        if names := _names(keys, "homophily"):
            tables.append(
                homophily_alone(panel, names, n_resamples=self.n_resamples, seed=self.seed)
            )
        return list(map(as_table, tables))

    def _dependence(self, panel: Panel, names: list[Any]) -> pd.DataFrame:
        network, rows = panel.waves[self.wave - 1], []
        for name in names:
            result = dependence_test(
                network,
                [name],
                weighted=False,  # imputed ties have no weights
                n_resamples=self.n_resamples,
                stop_early=self.stop_early,
                rng=self.seed,
            )
            rows.append(
                (name, "dependence", assortativity(network, network.nodes[name]), result.pvalue)
            )
        return pd.DataFrame(rows, columns=[*KEYS, "estimate", "pvalue"])


def _names(keys: list[Any], effect: str) -> list[Any]:
    return [name for name, each in keys if each == effect]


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
    notes = [f"Not testable in wave {wave}, and so left out: {listing(rest)}."] if rest else []
    return names, notes


def _some_of(people: pd.Index) -> str:
    return f"{count(len(people), 'person', 'people')}: {listing(people, most=3)}"
