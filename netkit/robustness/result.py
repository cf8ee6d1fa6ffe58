"""Tests on the observed answers beside the same tests pooled over imputations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from netkit.core.base.errors import check_level
from netkit.core.base.text import count, format_number, series
from netkit.core.results.result import FigSize, Result
from netkit.imputation.pooling import CAUTIOUS_HOMOPHILY

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KEYS = ["attribute", "effect"]
COLUMNS = [
    *(
        f"{kind}_{name}"
        for name in ("estimate", "pvalue", "qvalue")
        for kind in ("observed", "pooled")
    ),
    "missing_information",
    "added_back",
    "repeated",
]
_MOST_NAMED, _MOST_DRAWN = 2, 16


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Retest(Result):
    """The outcome of `retest`.

    Examples
    --------
    >>> import netkit as nk
    >>> imputed = nk.impute(nk.datasets.load("demo_panel"), rng=0)
    >>> nk.retest(imputed, "music", m=2, n_resamples=99, rng=0).settings["m"]
    2
    """

    _table: pd.DataFrame

    _HEADERS: ClassVar = {
        "effect": "Test",
        "observed_estimate": "Estimate, observed",
        "pooled_estimate": "Estimate, pooled",
        "observed_pvalue": "p-value, observed",
        "pooled_pvalue": "p-value, pooled",
    }

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the tests that lack an answer.

        Returns
        -------
        DataFrame
            By attribute and effect: the observed and pooled estimate, p-value and q-value; the
            `missing_information`; the people `added_back`; and whether the test was `repeated`.
            The estimate is the assortativity for dependence, and a log odds ratio for homophily.
        """
        return self._table.copy()

    def headline(self, *, alpha: float = 0.05) -> str:
        """Say how many verdicts at `alpha` change, and name those that change most."""
        if self._table.empty:
            return "No test lacks an answer that imputation could supply."
        n_repeated, tests = self._table["repeated"].sum(), count(len(self._table), "test")
        if not n_repeated:
            return f"Too little is missing to overturn any of {tests}."
        over = f"Pooled over {self.settings['m']} imputations"
        if n_repeated < len(self._table):
            tests = f"the {count(n_repeated, 'test')} close enough to be at risk"
        changed = self._ranked(alpha).head(self._crosses(alpha).sum())
        if changed.empty:
            return f"{over}, no verdict changes in {tests}."
        named = series(
            f"{effect} for {str(name)!r} ({_change(row, alpha)})"
            for (name, effect), row in changed.head(_MOST_NAMED).iterrows()
        )
        lead = ", most of all" if len(changed) > _MOST_NAMED else ":"
        return f"{over}, the verdict changes for {len(changed)} of {tests}{lead} {named}."

    def summary(self, *, alpha: float = 0.05) -> str:
        """Say which verdicts at `alpha` change, and what pooling assumes."""
        if not self._table["repeated"].any():
            return self.headline()
        changed = self._table[self._crosses(alpha)]
        weakened = changed[changed["pooled_pvalue"] > changed["observed_pvalue"]]
        is_homophily = weakened.index.get_level_values("effect") == "homophily"
        return (
            f"{self.headline(alpha=alpha)} A verdict changes if its p- or q-value crosses "
            f"{alpha:g}. Pooling allows for not knowing the missing answers, but not for their "
            f"being unlike the rest.{f' {CAUTIOUS_HOMOPHILY}' if is_homophily.any() else ''}"
        )

    def plot(
        self, ax: "Axes | None" = None, *, alpha: float = 0.05, figsize: FigSize = None
    ) -> "Axes":
        """Draw the observed and pooled p-values of the tests that change most; return the axes."""
        from netkit.drawing import style
        from netkit.drawing.labels import label_rows

        shown = self._ranked(alpha).head(_MOST_DRAWN)
        pvalues = shown[["observed_pvalue", "pooled_pvalue"]].astype(float).clip(1e-4).to_numpy().T
        with style.drawing_on(ax, figsize) as axes:
            rows = label_rows(axes, [f"{name}: {effect}" for name, effect in shown.index])
            axes.hlines(rows, *pvalues, color=style.GREY)
            axes.scatter(
                pvalues[0], rows, 40, "white", edgecolors=style.DARK, label="observed", zorder=3
            )
            axes.scatter(pvalues[1], rows, 18, style.BLUE, label="pooled", zorder=4)
            axes.axvline(alpha, color=style.DARK, ls="--", lw=1)
            axes.set(xscale="log", xlabel=f"p-value, down to 0.0001 (dashed: α = {alpha:g})")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.minorticks_off()
            axes.set_title("The tests that imputation moves most")
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
        return axes

    def _crosses(self, alpha: float) -> pd.Series:
        """Judge by p as well as q, since a test may also be reported in a smaller family."""
        found = self._table.filter(like="value") <= check_level("alpha", alpha)
        differs = found.filter(like="observed").to_numpy() != found.filter(like="pooled").to_numpy()
        return self._table["repeated"] & differs.any(axis=1)

    def _ranked(self, alpha: float) -> pd.DataFrame:
        """Put changed verdicts first, and then the p-values that move by the largest factor."""
        table = self._table
        ratio = table["pooled_pvalue"].clip(1e-3) / table["observed_pvalue"].clip(1e-3)
        keys = pd.DataFrame(
            {"crosses": self._crosses(alpha), "factor": ratio.where(ratio > 1, 1 / ratio)}
        )
        return table.loc[keys.sort_values(list(keys), ascending=False).index].loc[
            lambda rows: rows["repeated"]
        ]

    def _shown(self) -> pd.DataFrame:
        return self._ranked(0.05)[[*COLUMNS[:4], "added_back"]]

    def _tests(self) -> Iterator[Mapping[str, Any]]:
        for (name, effect), row in self._table.loc[lambda rows: rows["repeated"]].iterrows():
            test = f"{effect} in {name}, pooled"
            yield {"test": test, "estimate": row["pooled_estimate"], "pvalue": row["pooled_pvalue"]}

    def _cited(self) -> Iterator[str]:
        yield from ("rubin1987", "benjamini1995")
        effects = self._table.index.unique("effect")
        if "dependence" in effects:
            yield from ("lee2016", "newman2003")
        if "homophily" in effects:
            yield "lafond2010"

    def _title(self) -> str:
        return "Tests before and after imputation"

    def _numbers(self) -> dict[str, Any]:
        return {"m": self.settings["m"]}


def _change(row: pd.Series, alpha: float) -> str:
    """Quote the p-values or, if only the q-values cross `alpha`, those."""
    letter = "p" if (row["observed_pvalue"] <= alpha) != (row["pooled_pvalue"] <= alpha) else "q"
    before, after = (row[f"{kind}_{letter}value"] for kind in ("observed", "pooled"))
    start, end = (
        "untestable" if pd.isna(each) else format_number(each) for each in (before, after)
    )
    return f"{letter} from {start} to {end}"
