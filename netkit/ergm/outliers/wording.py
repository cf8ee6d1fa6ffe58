"""The findings of a search for outliers in plain sentences."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from netkit.core.base.text import capitalised, count, format_number, listing, stated_pvalue
from netkit.ergm import wording
from netkit.ergm.outliers.consequences import closure_terms, consequences
from netkit.ergm.outliers.node_counts import DEGREE
from netkit.ergm.outliers.unexpected_ties import UnexpectedTies
from netkit.ergm.outliers.verdict import SHARES, Verdicts, is_open
from netkit.ergm.result import ErgmFit

_MOST_IN_HEADLINE, _MOST_IN_SUMMARY = 2, 5


@dataclass(frozen=True)
class Findings:
    """What the sentences are made from.

    `ranked` is the table of nodes in falling order of `measure`, and `unusual` compares one node's
    statistics with their expected values. `without` is the fit without the flagged nodes, or the
    reason why there is none.
    """

    fit: ErgmFit
    alpha: float
    ranked: pd.DataFrame
    measure: str
    errors: pd.DataFrame
    unusual: Callable[[Any], pd.DataFrame]
    verdicts: Verdicts | None
    without: ErgmFit | str | None

    def headline(self) -> str:
        """Give the verdict, and the largest change that follows from it."""
        if (verdicts := self.verdicts) is None:
            return self._most_influential()
        if verdicts.flagged(self.alpha).empty:
            return " ".join([self._nobody(verdicts), *self._wide_degrees(verdicts)])
        found = self._unusual_nodes(verdicts, _MOST_IN_HEADLINE)
        return " ".join([*found, *self._consequences(verdicts)[:1]])

    def summary(self) -> str:
        """Give all the findings, and what they do not show."""
        if (verdicts := self.verdicts) is None:
            return " ".join([self._most_influential(), *self._runner_up()])
        if verdicts.flagged(self.alpha).empty:
            nearest = verdicts.pvalues.index[0]
            found = [
                self._nobody(verdicts),
                f"The nearest is node {_name(nearest)}, which {self._how(verdicts, nearest)}.",
            ]
            caveat = "A node with few ties can hardly stand out, however odd those ties are."
        else:
            found = [
                *self._unusual_nodes(verdicts, _MOST_IN_SUMMARY),
                *self._consequences(verdicts),
            ]
            caveat = (
                "An unusual node points to an error in the data or to something that the model "
                "lacks; it is not by itself a reason to drop the node."
            )
        more = [*self._doubt(verdicts), *self._wide_degrees(verdicts), self._influence()]
        if picked := self.fit._picked_nodes:
            more.append(
                f"The model has terms for {wording.nodes(picked)}, so it expects those ties."
            )
        return " ".join([*found, *more, caveat])

    def _most_influential(self) -> str:
        if self.ranked[self.measure].isna().all():
            return "The model cannot be refitted without any one node; the notes say why."
        top = self.ranked.index[0]
        how = wording.peculiarities(self.unusual(top))
        return f"Node {_name(top)} has the most influence on the fit, with {how}."

    def _runner_up(self) -> list[str]:
        top = self.ranked[self.measure].dropna().head(2)
        if len(top) < 2:
            return []
        noise = (self.errors.loc[top.index, self.measure] ** 2).sum() ** 0.5
        close = ", within Monte Carlo error" if top.iloc[0] - top.iloc[1] < 2 * noise else ""
        return [
            f"The {self.measure.upper()} of {_name(top.index[0])} is {format_number(top.iloc[0])}; "
            f"{_name(top.index[1])} is next with {format_number(top.iloc[1])}{close}.",
            "Some node always comes first; n_resamples=199 tests whether any is unusual.",
        ]

    def _influence(self) -> str:
        value, pvalue = self.ranked[[self.measure, "pvalue_max"]].iloc[0]
        return (
            f"Node {_name(self.ranked.index[0])} moves the estimates most ({self.measure.upper()} "
            f"= {format_number(value)}; {stated_pvalue(pvalue)} by the test of influence alone)."
        )

    def _nobody(self, verdicts: Verdicts) -> str:
        if verdicts.ties and 1 / (1 + verdicts.ties.n_graphs) / SHARES["ties"] > self.alpha:
            return f"With so few simulations no p-value can reach {self.alpha:g}."
        return "No single node is clearly more unusual than the model allows."

    def _unusual_nodes(self, verdicts: Verdicts, most: int) -> list[str]:
        flagged = verdicts.flagged(self.alpha)
        if len(flagged) == 1:
            return [f"Node {_name(flagged[0])} is unusual: it {self._how(verdicts, flagged[0])}."]
        each = [f"Node {_name(node)} {self._how(verdicts, node)}." for node in flagged[:most]]
        return [f"{capitalised(wording.nodes(flagged))} are unusual.", *each]

    def _how(self, verdicts: Verdicts, node: Any) -> str:
        """Go on from a node's name with what sets it apart, and its own overall p-value."""
        place = verdicts.table.index.get_loc(node)
        pvalue, test = verdicts.table[["pvalue", "test"]].iloc[place]
        n_unusual = len(verdicts.unusual_counts(node, self.alpha))
        if verdicts.ties is None or (test == "influence" and not n_unusual):
            how = wording.peculiarities(self.unusual(node))
            return f"has a large influence on the estimates ({stated_pvalue(pvalue)}), with {how}"
        rows = verdicts.ties.of_node(place).head(2 if n_unusual > 1 else 1)
        kinds = verdicts.ties.spreads["kind"]
        counts = (_counted(str(name), kinds[name], row) for name, row in rows.iterrows())
        return f"has {', and '.join(counts)} ({stated_pvalue(pvalue)})"

    def _consequences(self, verdicts: Verdicts) -> list[str]:
        if self.without is None:
            return []
        return consequences(self.fit, self.without, verdicts.flagged(self.alpha), self.alpha)

    def _doubt(self, verdicts: Verdicts) -> list[str]:
        pvalues = verdicts.pvalues[is_open(verdicts.table, self.alpha)]
        if pvalues.empty:
            return []
        sentences = [
            f"The verdict on node {_name(pvalues.index[0])} ({stated_pvalue(pvalues.iloc[0])}) "
            f"remains uncertain: another seed could put it on the other side of {self.alpha:g}."
        ]
        if len(pvalues) > 1:
            sentences.append(f"The same holds for {wording.nodes(pvalues.index[1:])}.")
        return sentences

    def _wide_degrees(self, verdicts: Verdicts) -> list[str]:
        if verdicts.ties is None or (pvalue := verdicts.ties.degree_pvalue) > self.alpha:
            return []
        evidence = stated_pvalue(pvalue)
        sentences = [f"Across the network, degrees vary more than the model allows ({evidence})."]
        if (self.fit.params[closure_terms(self.fit)] > 0).any():
            sentences.append(
                "Sociable nodes share partners by chance, so closure may be overstated."
            )
        return sentences


def wide_spreads(ties: UnexpectedTies, alpha: float) -> list[str]:
    """Note the counts in which all nodes differ more than the model allows."""
    pvalues = ties.spreads["pvalue"]
    if wide := pvalues.index[pvalues <= alpha].tolist():
        return [
            f"All the nodes vary more than the model allows in {listing(wide)}, so a node was "
            "called unusual for that only if it stood out from this wider spread."
        ]
    return []


def _name(node: Any) -> str:
    return listing([node])


def _counted(name: str, kind: str, row: pd.Series) -> str:
    if name.startswith("mean "):
        observed, expected = (wording.significant(row[part]) for part in ("observed", "expected"))
        what = f"a {name} of {observed} over its {count(int(row['out_of']), 'tie')}"
    else:
        what, expected = wording.counted(row["observed"], name), wording.amount(row["expected"])
        what += "" if kind == DEGREE else f" out of {row['out_of']:,.0f}"
    return f"{what}, where the model expects {expected}"
