"""The dependence section: a test per attribute, with q-values across them."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from netkit.core.data import Data, networks_of
from netkit.core.errors import DataError, check_level
from netkit.core.panel import Panel
from netkit.core.parallel import check_jobs
from netkit.core.parameters import names, pick_wave, whole_numbers
from netkit.core.resampling import qvalues
from netkit.core.text import count, format_number, series
from netkit.dependence import DependenceResult, dependence_test
from netkit.dependence.pairing import testable_nodes
from netkit.dependence.plots import overview_kinds
from netkit.dependence.positions import walk_matrix
from netkit.dependence.settings import FEWEST_NODES, Settings
from netkit.dependence.shuffles import strata_of
from netkit.dependence.wording import findings
from netkit.drawing.style import new_figure
from netkit.reports.section import Section
from netkit.reports.templates import Unsuited

_MOST_FIGURES = 6


class Plan:
    """The steps of the dependence template."""

    def __init__(
        self,
        data: Data,
        *,
        attributes: Any,
        wave: Any,
        t: Any,
        strata: Any = None,
        alpha: Any,
        n_jobs: Any,
        **options: Any,
    ) -> None:
        wave = pick_wave(data, wave)
        self.network = networks_of(data)[wave - 1]
        self.when = f" in wave {wave}" if isinstance(data, Panel) else ""
        self.alpha, self.n_jobs = check_level("alpha", alpha), check_jobs(n_jobs)
        self.times = whole_numbers("t", t)
        columns = self.network.nodes.columns
        strata = None if strata is None else names(strata, columns)
        self.settings = Settings.checked(t=self.times, strata=strata, **options)
        strata_of(self.network, self.settings.strata)  # a misspelt name is no reason to skip
        self.left_out: list[str] = []
        self.results: dict[str, DependenceResult] = {}
        if attributes is None:
            self.groups = self._every_testable()
        else:
            self.groups = [names(group, columns, "+") for group in names(attributes, columns)]
            for group in self.groups or [[]]:
                testable_nodes(self.network, group, self.settings.strata)
        walk_matrix(self.network, weighted=self.settings.weighted)

    def _every_testable(self) -> list[list[Any]]:
        network, groups = self.network, []
        if network.n_nodes < FEWEST_NODES:
            raise Unsuited(
                f"Too few nodes: the test needs at least {FEWEST_NODES}, and the network has "
                f"{network.n_nodes}."
            )
        if network.n_ties == 0:
            raise Unsuited("The network has no ties, so its nodes have no positions to compare.")
        for name in network.nodes:
            try:
                testable_nodes(network, [name], self.settings.strata)
            except DataError as reason:
                self.left_out.append(str(reason))
            else:
                groups.append([name])
        if not groups:
            raise Unsuited(" ".join(self.left_out[:3]) or "The nodes have no attributes to test.")
        return groups

    def run(self, *, seed: int) -> None:
        """Test each attribute, or group of attributes."""
        options = {**asdict(self.settings), "t": self.times, "n_jobs": self.n_jobs}
        for group in self.groups:
            self.results[" + ".join(map(str, group))] = dependence_test(
                self.network, group, rng=seed, progress=True, **options
            )

    def verdicts(self, section: Section) -> None:
        """Report the findings and the table of tests."""
        table = self._table()
        for sentence in self._findings(table):
            section.finding(sentence)
        section.table(
            table,
            "tests",
            caption=(
                f"{next(iter(self.results.values()))._title()}{self.when}. Each p-value allows for "
                "every choice made within its test, such as that of t; the q-value also allows for "
                "the number of attributes tested. The statistic is that of position."
            ),
        )
        parts = pd.concat({n: r.parts for n, r in self.results.items()}, names=["attribute"])
        if self.settings.is_auto:
            caption = (
                "The questions within each test. The effect is the statistic for position, and a "
                "correlation of ranks or categories for ties and degree."
            )
            section.table(parts.drop(columns="finding"), "parts", caption=caption)
        section.notes([*self._shared_notes(), *(f"Not tested: {why}" for why in self.left_out)])
        for name, result in self.results.items():
            section.record(name, result, qvalue=table.loc[name, "qvalue"])

    def details(self, section: Section) -> None:
        """Draw the strongest results, and store every time's and node's numbers."""
        strongest = sorted(
            self.results, key=lambda name: (self.results[name].pvalue, -self._score(name))
        )
        promising = sum(result.pvalue <= self.alpha for result in self.results.values())
        n_drawn = min(max(promising, 1), _MOST_FIGURES)
        for name in strongest[:n_drawn]:
            result = self.results[name]
            section.heading(name)
            maps = [] if result.local_correlations is None else ["map", "pvalues"]
            kinds = overview_kinds(result) + maps
            figure, axes = new_figure(len(kinds) // 2, 2, height=3.2)
            for ax, kind in zip(axes, kinds, strict=True):
                result.plot(ax, kind=kind, alpha=self.alpha)
            alone = "Taken alone: " if len(self.results) > 1 else ""
            section.figure(figure, caption=alone + result.summary(alpha=self.alpha))
            section.notes(note for note in result.notes if note not in self._shared_notes())
        if rest := strongest[n_drawn:]:
            section.heading("The other attributes")
            section.text(f"Not drawn, as the evidence is weaker: {series(rest)}.")
            section.notes(
                f"{name}: {note}"
                for name in rest
                for note in self.results[name].notes
                if note not in self._shared_notes()
            )
        by_time = pd.concat({n: r.to_frame() for n, r in self.results.items()}, names=["attribute"])
        section.table(by_time, "times", rows=0)
        contributions = pd.DataFrame({n: r.contributions for n, r in self.results.items()})
        section.table(contributions, "contributions", rows=0)

    def methods(self, section: Section) -> None:
        """State the settings that a methods section needs."""
        times = [str(t) for t in self.settings.t if t is not None]
        tried = f" and t = {', '.join(times)}" if times else ""
        section.text(f"This run used {count(self.settings.n_resamples, 'shuffle')}{tried}.")

    def _score(self, name: str) -> float:
        return self.results[name].to_frame()["z"].max()

    def _table(self) -> pd.DataFrame:
        rows = {
            name: {"nodes": r.n_tested, "t": r.t, "statistic": r.statistic, "pvalue": r.pvalue}
            for name, r in self.results.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("attribute")
        methods = [result._method_name for result in self.results.values()]
        table.insert(2, "method", methods)
        return table.assign(qvalue=qvalues(table["pvalue"]))

    def _shared_notes(self) -> list[str]:
        first, *others = self.results.values()
        return [note for note in first.notes if all(note in other.notes for other in others)]

    def _findings(self, table: pd.DataFrame) -> list[str]:
        if len(table) == 1:
            summary = next(iter(self.results.values())).summary(alpha=self.alpha)
            return [f"{self.when.strip().capitalize()}: {summary}" if self.when else summary]

        def listed(rows: pd.DataFrame) -> str:
            ranked = rows["qvalue"].sort_values(kind="stable")
            return series(f"{name!r} (q = {format_number(q)})" for name, q in ranked.items())

        is_related = table["qvalue"] <= self.alpha
        strata = {result._pairing.strata.name for result in self.results.values()}
        within, sentences = f" within {min(strata)}" if len(strata) == 1 and all(strata) else "", []
        if is_related.any():
            verb = "is" if is_related.sum() == 1 else "are"
            sentences.append(
                f"Of {count(len(table), 'attribute')} tested, {is_related.sum()} {verb} related to "
                f"{'' if self.settings.is_auto else 'position in '}the network{within}{self.when}, "
                f"at a false discovery rate of {100 * self.alpha:g}%: {listed(table[is_related])}. "
                "This does not show which shapes the other, or whether something else shapes both."
            )
            if self.settings.is_auto:
                ranked = table[is_related]["qvalue"].sort_values(kind="stable")
                sentences += [
                    f"{name!r}: {findings(self.results[name], self.alpha)}."
                    for name in ranked.index[:_MOST_FIGURES]
                ]
        if not is_related.all():
            sentences.append(
                f"There is no clear evidence of a relation{within}{self.when} for "
                f"{listed(table[~is_related])}. A weak relation can go undetected."
            )
        return sentences
