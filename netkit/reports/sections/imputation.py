"""The non-response section: who is missing, how well they can be guessed, and what it changes."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.activity import Activity
from netkit.core.data import Data
from netkit.core.describe import assortativity
from netkit.core.errors import DataError, check_choice, check_count, check_level
from netkit.core.network import Network
from netkit.core.panel import Panel
from netkit.core.parallel import check_jobs
from netkit.core.parameters import attribute_names, pick_wave
from netkit.core.resampling import qvalues
from netkit.core.text import count, format_number, listing, series
from netkit.dependence import dependence_test
from netkit.dependence.pairing import testable_nodes
from netkit.drawing.style import new_figure
from netkit.imputation import evaluate, impute, pool
from netkit.imputation.imputers import METHODS
from netkit.imputation.runner import as_panel, check_learnable
from netkit.imputation.survey import survey_of
from netkit.io.writing.export import node_table, tie_table
from netkit.randomization import homophily_influence_test
from netkit.reports.section import Section
from netkit.reports.templates import OtherKind, Unsuited

_LARGEST_UNASKED = 500
_RESAMPLES = 399


class Plan:
    """The steps of the imputation template."""

    def __init__(
        self,
        data: Data,
        *,
        imputer: Any,
        attributes: Any,
        wave: Any,
        n_imputations: Any,
        n_masks: Any,
        alpha: Any,
        n_jobs: Any,
    ) -> None:
        if isinstance(data, Activity):
            raise OtherKind("Imputation is for surveys, not for logs of activity.")
        self.panel, self.wave = as_panel(data, "impute"), pick_wave(data, wave)
        if self.panel.n_nodes > _LARGEST_UNASKED and imputer is None:
            kind = Unsuited if any(each.n_unobserved for each in self.panel.waves) else OtherKind
            raise kind(
                f"Above {_LARGEST_UNASKED} nodes, answers are imputed only if the parameter "
                "'imputer' names a method."
            )
        self.method = check_choice("imputer", imputer or "auto", METHODS)
        self.m, self.n_masks = (
            check_count("n_imputations", n_imputations, minimum=2),
            check_count("n_masks", n_masks, minimum=2),
        )
        self.alpha, self.n_jobs = check_level("alpha", alpha), check_jobs(n_jobs)
        survey = survey_of(self.panel)[0]
        if not np.isnan(survey.ties).any() and not any(
            each.wanted.any() for each in survey.variables
        ):
            raise OtherKind("Nothing is missing, so there is nothing to impute.")
        try:
            check_learnable(survey)
        except DataError as reason:
            raise Unsuited(str(reason)) from None
        self.attributes = attribute_names(attributes, self.panel.waves[0].nodes.columns)

    def fill_in(self, section: Section, *, seed: int) -> None:
        """Impute, show who is missing, and store the completed tables."""
        self.seed = seed
        result = self.result = impute(self.panel, method=self.method, rng=seed, progress=True)
        section.finding(result.summary())
        section.table(result.to_frame(), "missing")
        section.notes(result.notes)
        figure, (ax,) = new_figure(height=1.4 + 0.3 * self.panel.n_waves)
        result.plot(ax, kind="missing")
        section.figure(figure, caption="Non-members' ties are impossible, and are never filled in.")
        if result.to_frame()["unobserved_pairs"].any():
            figure, axes = new_figure(1, 2, height=4)
            result.plot(axes[0])
            result.plot(axes[1], kind="probabilities")
            section.figure(figure, caption="The wave with the most unobserved ties.")
        completed = result.complete()
        ties = tie_table(completed)
        chances = np.array([each.to_numpy() for each in result.tie_probabilities])
        senders, receivers = (self.panel.ids.get_indexer(ties[end]) for end in ("source", "target"))
        section.table(
            ties.assign(probability=chances[ties["wave"] - 1, senders, receivers]),
            "completed_ties",
            rows=0,
        )
        section.table(node_table(completed), "completed_nodes", rows=0)
        section.text(
            "The completed data are in the report's folder, as "
            "tables/imputation_completed_ties.csv "
            "and tables/imputation_completed_nodes.csv, with every imputed cell marked."
        )
        section.record("imputation", result)

    def accuracy(self, section: Section) -> None:
        """Hide some more answers, to see how well they are recovered."""
        methods = dict.fromkeys([self.method, "dyad-mean", "reconstruction"])
        scores = evaluate(
            self.panel,
            methods=methods,
            rates=0.1,
            n_masks=self.n_masks,
            rng=self.seed,
            n_jobs=self.n_jobs,
            progress=True,
        )
        section.finding(scores.summary())
        table = scores.to_frame().droplevel(["mechanism", "rate"])
        caption = (
            f"Means over {self.n_masks} trials. An AUC of 0.5 is guessing and 1 is perfect; a "
            "calibration of 1 is ideal."
        )
        section.table(
            table[["auc", "auc_low", "auc_high", "mse", "calibration"]], "accuracy", caption=caption
        )
        section.record("accuracy", scores)

    def side_by_side(self, section: Section) -> None:
        """Repeat the tests on the imputations, and compare with the observed data alone."""
        last = self.panel.waves[self.wave - 1]
        wanted = last.nodes.columns if self.attributes is None else self.attributes
        testable = [name for name in wanted if name in last.nodes and _can_test(last, name)]
        if not testable:
            section.text("No attribute can be tested.")
            return
        options = {"attributes": testable, "wave": self.wave, "seed": self.seed}
        parts = [partial(part, **options) for part in _parts(self.panel)]
        observed = pd.concat(part(self.panel) for part in parts).set_index(["attribute", "effect"])
        pooled = [
            pool(self.result, part, m=self.m, n_jobs=self.n_jobs, progress=True) for part in parts
        ]
        together = pd.concat([each.to_frame() for each in pooled])
        table = pd.DataFrame(
            {
                f"{kind}_{column}": source[column]
                for column in ("estimate", "pvalue")
                for kind, source in (("observed", observed), ("pooled", together))
            }
        ).dropna(how="all", subset=["observed_pvalue", "pooled_pvalue"])
        for kind in ("observed", "pooled"):
            table[f"{kind}_qvalue"] = qvalues(table[f"{kind}_pvalue"])
        table["missing_information"] = together["missing_information"].round(3)
        table["added_back"] = [self._added_back(*test) for test in table.index]
        section.finding(f"Pooled over {self.m} imputations, {_changes(table, self.alpha)}")
        caption = (
            f"Tests with default settings and {_RESAMPLES} replicates, on the observed data and "
            f"pooled. Dependence is tested in wave {self.wave}, and its estimate is the "
            "assortativity. Those added back had an answer missing."
        )
        if self.panel.n_waves > 1:
            caption += (
                " Homophily is tested over all waves, and its estimate is a log odds ratio. "
                "Influence is left out, because imputed values borrow from friends."
            )
        section.table(
            table.sort_values("pooled_pvalue", kind="stable"), "pooled", caption=caption, rows=24,
            columns=[*table.columns[:4], "added_back"],
        )  # fmt: skip
        section.notes(note for each in pooled for note in each.notes)
        section.record("pooled", {"table": table, "m": self.m})

    def _added_back(self, name: Any, effect: str) -> str:
        """Name the people whom a test sees more of after imputation."""
        waves, is_change = self.panel.waves, effect != "dependence"
        added = np.zeros(self.panel.n_nodes, bool)
        for number in range(len(waves)) if is_change else [self.wave - 1]:
            wave = waves[number]
            added |= wave._pair_states.nonrespondents
            if wave.nodes[name].notna().any() and not (is_change and wave is waves[-1]):
                added |= wave.nodes[name].isna().to_numpy() & ~wave._pair_states.nonmembers
        people = self.panel.ids[added]
        if len(people) == 0:
            return "nobody"
        return f"{count(len(people), 'person', 'people')}: {listing(people, most=4)}"


def _changes(table: pd.DataFrame, alpha: float) -> str:
    """Name the tests that pooling takes across `alpha`.

    By p as well as q: the report's other sections adjust within smaller families of tests.
    """
    is_found = table.filter(like="value") <= alpha
    differs = (is_found["observed_pvalue"] != is_found["pooled_pvalue"]) | (
        is_found["observed_qvalue"] != is_found["pooled_qvalue"]
    )
    if not differs.any():
        return f"all {count(len(table), 'test')} keep their observed-only verdict."
    named = series(
        f"{effect} for {name!r} (p from {format_number(row['observed_pvalue'])} to "
        f"{format_number(row['pooled_pvalue'])})"
        for (name, effect), row in table[differs].head(6).iterrows()
    )
    return (
        f"the p- or q-value crosses {alpha:g} for {differs.sum()} of {count(len(table), 'test')}, "
        f"so treat {'it' if differs.sum() == 1 else 'them'} with care: {named}."
    )


def _can_test(network: Network, name: Any) -> bool:
    try:
        testable_nodes(network, [name])
    except DataError:
        return False
    return True


def _dependence(panel: Panel, *, attributes: list[Any], wave: int, seed: int) -> pd.DataFrame:
    network = panel.waves[wave - 1]
    pvalues = [
        dependence_test(network, [name], n_resamples=_RESAMPLES, rng=seed).pvalue
        for name in attributes
    ]
    table = pd.DataFrame({"attribute": attributes, "effect": "dependence", "pvalue": pvalues})
    return table.assign(estimate=[assortativity(network, network.nodes[n]) for n in attributes])


def _homophily(panel: Panel, *, attributes: list[Any], wave: int, seed: int) -> pd.DataFrame:
    tests = homophily_influence_test(panel, attributes, n_resamples=_RESAMPLES, rng=seed).combined()
    return tests[tests["effect"] == "homophily"]


def _parts(panel: Panel) -> list[Any]:
    return [_dependence, _homophily] if panel.n_waves > 1 else [_dependence]
