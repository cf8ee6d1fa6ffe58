"""The outcome of `compare`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netkit.comparison.regression import Fits, as_fits
from netkit.core.base.errors import check_level
from netkit.core.base.text import count, format_number, listing
from netkit.core.display.reprs import html_card
from netkit.core.display.tables import ReadableTable
from netkit.core.results.result import FigSize, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STARS = (0.05, 0.01, 0.001)
_AS_GOOD = 2  # the customary difference in AIC within which the data prefer neither model


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Comparison(Result):
    """The outcome of `compare`.

    Attributes
    ----------
    results : mapping
        Each result by its name.
    criteria : DataFrame or None
        By model: `log_likelihood`, its Monte Carlo error `log_likelihood_error`, `aic` and `bic`.
        None unless the results are ERGM fits whose likelihoods can be compared.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges")
    >>> nk.compare(fit).table().iloc[0].tolist()
    ['edges', '-1.823 (0.122)***']
    """

    results: Mapping[str, Any]
    criteria: pd.DataFrame | None

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the results side by side.

        Returns
        -------
        DataFrame
            By term or test, and under each result's name: the `estimate`, its 95% interval from
            `low` to `high`, the `pvalue` and, for fitted models, the standard error `se`. An
            actor-oriented model's rates have no interval or p-value.
        """
        tables = {name: result.tests().set_index("test") for name, result in self.results.items()}
        if self._fits is None:
            return pd.concat(tables, axis=1, sort=False).rename_axis("test")
        for name, fit in self.results.items():
            estimates = pd.DataFrame({"estimate": fit.params, "se": fit.bse})
            tables[name] = estimates.join(tables[name].drop(columns="estimate"))
        return pd.concat(tables, axis=1).reindex(self._fits.terms()).rename_axis("term")

    def table(self) -> pd.DataFrame:
        """Return the table of a paper: a regression table for fitted models."""
        frame = self._labelled()
        if self._fits:
            cells = pd.DataFrame({n: frame[n].apply(_term, axis=1) for n in self.results})
            footing = pd.DataFrame(self._fits.footing() | self._criteria_rows(), cells.columns)
            table = pd.concat([cells, footing.T])
            return ReadableTable(table.rename_axis("Term").reset_index(allow_duplicates=True))
        columns = {}
        for name in self.results:
            columns[f"{name}: estimate"] = frame[name].apply(_estimate, axis=1)
            columns[f"{name}: p-value"] = frame[name]["pvalue"]
        table = pd.DataFrame(columns).dropna(axis=1, how="all")
        return ReadableTable(table.rename_axis("Test").reset_index())

    def summary(self, *, alpha: float = 0.05) -> str:
        """Say which model AIC prefers, and where the verdicts at level `alpha` differ."""
        pvalues = self._labelled().xs("pvalue", axis=1, level=1)
        shared = pvalues[pvalues.count(axis=1) > 1]
        passes = (shared <= check_level("alpha", alpha)).sum(axis=1)
        differing = shared.index[(passes > 0) & (passes < shared.count(axis=1))]
        sentences = [] if self.criteria is None or len(self.results) < 2 else [self._preference()]
        if len(differing):
            sentences.append(
                f"The verdict at the {alpha:g} level differs for {listing(differing)}, which does "
                "not show that the effects themselves differ."
            )
        elif len(shared):
            tests = count(len(shared), "shared term" if self._fits else "shared test")
            sentences.append(f"The verdicts at the {alpha:g} level agree on {tests}.")
        caveat = "The p-values do not allow for a choice among these results."
        return " ".join([*sentences, caveat])

    def headline(self, *, alpha: float = 0.05) -> str:
        """Give the summary at level `alpha`."""
        return self.summary(alpha=alpha)

    def plot(self, ax: "Axes | None" = None, *, figsize: FigSize = None) -> "Axes":
        """Draw the estimates with their 95% intervals, or p-values where there is no estimate."""
        from netkit.comparison.plots import draw_comparison
        from netkit.drawing.style import drawing_on

        frame = self._labelled()
        if self._fits:  # a rate is on another scale, and is no test
            tested = {row["test"] for fit in self.results.values() for row in fit._tests()}
            frame = frame[self._fits.terms().isin(tested)]
        with drawing_on(ax, figsize) as axes:
            draw_comparison(axes, frame, "Log odds per unit" if self._fits else "Estimate")
        return axes

    @property
    def _fits(self) -> Fits | None:
        return as_fits(self.results)

    def _labelled(self) -> pd.DataFrame:
        """Return the frame as readers see it, with the terms for single nodes named by id."""
        return self.to_frame().rename(index=self._fits.labels() if self._fits else {})

    def _preference(self) -> str:
        assert self.criteria is not None
        ranked = self.criteria.sort_values("aic", kind="stable")
        best, gaps = ranked.index[0], ranked["aic"] - ranked["aic"].iloc[0]
        errors = 2 * np.hypot(
            ranked["log_likelihood_error"], ranked["log_likelihood_error"].iloc[0]
        )
        if len(close := gaps.index[gaps <= _AS_GOOD + 2 * errors]) > 1:
            return f"By AIC, {listing(close)} fit about equally well."
        return f"AIC prefers {best!r}, by {gaps.iloc[1]:,.1f} over {gaps.index[1]!r}."

    def _criteria_rows(self) -> dict[str, list[str]]:
        """Return the last rows of a regression table, if the fits have likelihoods."""
        rows = {}
        if self.criteria is not None:
            error = self.criteria["log_likelihood_error"]
            for column, header in (
                ("log_likelihood", "Log likelihood"),
                ("aic", "AIC"),
                ("bic", "BIC"),
            ):
                errors = error if column == "log_likelihood" else 2 * error
                rows[header] = [
                    f"{value:,.1f} ± {noise:.1f}" if noise >= 0.05 else f"{value:,.1f}"
                    for value, noise in zip(self.criteria[column], errors, strict=True)
                ]
        return rows

    def _table_note(self) -> str:
        if self._fits is None:
            has_intervals = self.to_frame().xs("low", axis=1, level=1).notna().any(axis=None)
            return "In parentheses, 95% intervals." if has_intervals else ""
        stars = ", ".join(
            f"{'*' * n} p < {level:g}".replace(" ", "\N{NO-BREAK SPACE}")
            for n, level in enumerate(_STARS, 1)
        )
        note = f"{self._fits.unit()}, with standard errors in parentheses; {stars}."
        if self.criteria is not None and (self.criteria["log_likelihood_error"] >= 0.025).any():
            note += " After ± stands the Monte Carlo error."
        return " ".join([note, *self._fits.remarks()])

    def _tests(self) -> Iterator[Mapping[str, Any]]:
        for name, result in self.results.items():
            yield from ({**row, "test": f"{name}: {row['test']}"} for row in result._tests())

    def _cited(self) -> Iterator[str]:
        for result in self.results.values():
            yield from result._cited()

    def _title(self) -> str:
        return f"Comparison of {count(len(self.results), 'model' if self._fits else 'result')}"

    def _numbers(self) -> dict[str, Any]:
        return {"criteria": self.criteria}

    def __repr__(self) -> str:
        table = self.table().to_string(index=False)
        return "\n".join(filter(None, [super().__repr__(), table, self._table_note()]))

    def _repr_html_(self) -> str:
        lines = filter(None, [self.summary(), self._table_note()])
        return html_card(self._title(), lines, self.notes, self.table())


def _term(row: pd.Series) -> str:
    if pd.isna(row["estimate"]):
        return ""
    stars = "*" * sum(row["pvalue"] < level for level in _STARS)
    if pd.isna(row["se"]):  # held fixed, or infinite
        return f"{format_number(row['estimate'])}{stars}"
    return f"{format_number(row['estimate'])} ({format_number(row['se'])}){stars}"


def _estimate(row: pd.Series) -> str | None:
    if pd.isna(row["estimate"]):
        return None
    estimate, low, high = (format_number(row[name]) for name in ("estimate", "low", "high"))
    return estimate if pd.isna(row["low"]) else f"{estimate} ({low} to {high})"
