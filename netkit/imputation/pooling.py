"""Combine an analysis over multiple imputations."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, check_count, check_level
from netkit.core.base.notes import PLANTED_INFLUENCE, Note, as_note
from netkit.core.base.text import count, format_number, series, stated_pvalue
from netkit.core.compute.parallel import parallel_map, progress_bar
from netkit.core.data.panel import Panel
from netkit.core.results.result import FigSize, Result
from netkit.core.stats.resampling import qvalues
from netkit.imputation.imputers import sources_of
from netkit.imputation.result import ImputationResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KEYS = ("attribute", "wave", "effect")
_SIZES = ["estimate", "low", "high"]
_OBSERVED_INFLUENCE = (
    "Influence is tested on observed answers alone, so pooling neither adds to it nor checks it."
)
# The imputer shrinks the role of similarity, and draws ties and values apart. So the draws add
# noise but little of the observed effect, and Rubin's rules then overstate the variance.
CAUTIOUS_HOMOPHILY = (
    "Pooled tests of homophily are cautious, because the imputed answers carry little of it. A "
    "p-value that rises after pooling is therefore no evidence against the observed one."
)
_PLANTS_INFLUENCE = Note(
    "Warning: imputed values borrow from friends and so plant influence, the more so the larger "
    "the panel; do not report these pooled tests of it.",
    PLANTED_INFLUENCE,
    quotes_data=False,
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PooledResult(Result):
    """The outcome of `pool`.

    Attributes
    ----------
    draws : DataFrame
        Each imputation's estimates, or its p-values, in a row.

    Examples
    --------
    >>> import netkit as nk
    >>> imputed = nk.impute(nk.datasets.load("demo_panel"), rng=0)
    >>> nk.imputation.pool(imputed, lambda panel: (panel.waves[0].n_ties, 20), m=3).draws.shape
    (3, 1)
    """

    draws: pd.DataFrame
    _table: pd.DataFrame

    @property
    def pvalue(self) -> float:
        """The pooled p-value, if there is just one."""
        if len(self._table) != 1:
            raise DataError(f"There are {len(self._table)} p-values; to_frame lists them.")
        return float(self._table["pvalue"].iloc[0])

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the pooled results.

        Returns
        -------
        DataFrame
            `estimate`, `se` and the 95% interval from `low` to `high`, or else the pooled score
            `z`; then `df`, `pvalue`, `qvalue`, and `missing_information`, the share of the
            variance that is due to imputation. Tests that come with a size add its pooled
            `estimate`, `low` and `high`.
        """
        return self._table.copy()

    def summary(self, *, alpha: float = 0.05) -> str:
        """Say which pooled results are significant at level `alpha`."""
        over = f"Over {count(len(self.draws), 'imputation')}"
        caveat = (
            "Pooling allows for not knowing the missing answers, but not for their being unlike "
            "the rest."
        )
        for note in self.notes:
            if as_note(note).kind == PLANTED_INFLUENCE:
                caveat += f" {note}"
        if len(self._table) == 1:
            found = format_number(self.pvalue) if self.pvalue else "below 1e-300"
            return f"{over}, the pooled p-value is {found}. {caveat}"
        table = self._shown()
        clear = table["qvalue"][table["qvalue"] <= check_level("alpha", alpha)].nsmallest(6)
        named = series(f"{_label(key)} ({stated_pvalue(q, 'q')})" for key, q in clear.items())
        number = (table["qvalue"] <= alpha).sum()
        return (
            f"{over}, {number} of {len(table)} results have q ≤ "
            f"{alpha:g}{': ' + named if number else ''}. {caveat}"
        )

    def plot(self, ax: "Axes | None" = None, *, figsize: FigSize = None) -> "Axes":
        """Draw each imputation's result beside the pooled one, and return the axes."""
        from netkit.drawing.style import drawing_on
        from netkit.imputation.plots import draw_pooled

        with drawing_on(ax, figsize) as axes:
            table = self._shown()
            draw_pooled(axes, table.set_axis([*map(_label, table.index)]), self.draws[table.index])
        return axes

    def _shown(self) -> pd.DataFrame:
        return self._table if "se" in self._table else self._table.dropna(subset="pvalue")

    def _tests(self) -> Iterator[Mapping[str, Any]]:
        return ({**row, "test": _label(key)} for key, row in self._shown().iterrows())

    def _cited(self) -> Iterator[str]:
        yield from ("rubin1987", *sources_of([self.settings["method"]]), "benjamini1995")

    def _title(self) -> str:
        return "Estimates pooled by Rubin's rules" if "se" in self._table else "Pooled tests"

    def _numbers(self) -> dict[str, Any]:
        return {}


def _label(key: Any) -> str:
    return " ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def pool(
    imputation: ImputationResult,
    analysis: Callable[[Panel], Any],
    *,
    m: int = 20,
    n_jobs: int = 1,
    progress: bool = False,
) -> PooledResult:
    """Run an analysis on `m` completed panels, and combine its estimates or its p-values.

    Estimates are combined by Rubin's rules. P-values are turned into normal scores, signed if the
    analysis gives a direction, and those are combined by the same rules.

    Parameters
    ----------
    imputation : ImputationResult
    analysis : callable
        Takes a Panel, and returns a netkit result; or a p-value; or a pair (estimate, standard
        error) of numbers or Series; or a DataFrame with the columns `estimate` and `se`, or
        `pvalue`. Give it a fixed seed to make the outcome repeatable.
    m : int
    n_jobs : int
    progress : bool

    Returns
    -------
    PooledResult

    Examples
    --------
    >>> import netkit as nk
    >>> imputed = nk.impute(nk.datasets.load("demo_panel"), rng=0)
    >>> def test(panel):
    ...     return nk.dependence_test(panel.waves[0], "music", t=2, rng=0)
    >>> nk.imputation.pool(imputed, test, m=5).pvalue < 0.05
    True
    """
    if not isinstance(imputation, ImputationResult) or not callable(analysis):
        raise DataError("pool takes the result of impute, and a function that analyses one Panel.")
    m = check_count("m", m, minimum=2)
    with progress_bar(m, "Analysing each imputation", progress) as bar:
        tables = parallel_map(
            _analysed, [(imputation, analysis, n) for n in range(m)], n_jobs=n_jobs, bar=bar
        )
    return pool_tables(imputation, tables)


def pool_tables(imputation: ImputationResult, tables: list[pd.DataFrame]) -> PooledResult:
    """Combine what `as_table` made of each imputation's analysis."""
    index = tables[0].index
    if not all(
        table.index.equals(index) and table.columns.equals(tables[0].columns) for table in tables
    ):
        raise DataError(
            "The analysis returned different rows for different imputations; fix its terms."
        )

    def stacked(column: str) -> Floats:
        return np.array([table[column].to_numpy(float) for table in tables])

    if "se" in tables[0]:
        draws = stacked("estimate")
        table = _with_intervals(draws, stacked("se"))
        table["pvalue"] = 2 * scipy.stats.t.sf((table["estimate"] / table["se"]).abs(), table["df"])
    else:
        draws = stacked("pvalue")
        table = pooled_pvalues(draws, np.sign(stacked("excess")) if "excess" in tables[0] else None)
    table["qvalue"] = qvalues(table["pvalue"])
    has_intervals = set(_SIZES) <= set(tables[0])
    if has_intervals:
        errors = (stacked("high") - stacked("low")) / (2 * scipy.stats.norm.isf(0.025))
        table[_SIZES] = _with_intervals(stacked("estimate"), errors)[_SIZES]
    elif "estimate" in tables[0] and "se" not in tables[0]:
        table["estimate"] = stacked("estimate").mean(axis=0)
    notes: list[str] = []
    if "effect" in index.names and "influence" in index.unique("effect"):
        notes.append(_OBSERVED_INFLUENCE if has_intervals else _PLANTS_INFLUENCE)
    if "effect" in index.names and "homophily" in index.unique("effect"):
        notes.append(CAUTIOUS_HOMOPHILY)
    if imputation.settings["method"] != "auto":
        notes.append(
            "Only the method 'auto' draws its parameters, so these results are too certain."
        )
    return PooledResult(
        draws=pd.DataFrame(draws, columns=index),
        seed=imputation.seed,
        settings={**imputation.settings, "m": len(tables)},
        notes=tuple(notes),
        _table=table.set_axis(index),
    )


def _with_intervals(estimates: Floats, errors: Floats) -> pd.DataFrame:
    table = rubins_rules(estimates, errors**2)
    reach = scipy.stats.t.isf(0.025, table["df"]) * table["se"]
    table.insert(2, "low", table["estimate"] - reach)
    table.insert(3, "high", table["estimate"] + reach)
    return table


def rubins_rules(estimates: Floats, variances: Floats) -> pd.DataFrame:
    """Combine the rows: the variance is that within them plus (1 + 1/m) times that between."""
    m = len(estimates)
    between = (1 + 1 / m) * estimates.var(axis=0, ddof=1)
    total = variances.mean(axis=0) + between
    share = between / np.where(total > 0, total, 1)
    columns = {"estimate": estimates.mean(axis=0), "se": np.sqrt(total)}
    return pd.DataFrame(
        {**columns, "df": (m - 1) / np.maximum(share, 1e-4) ** 2, "missing_information": share}
    )


def pooled_pvalues(pvalues: Floats, signs: Floats | None) -> pd.DataFrame:
    """Combine normal scores; `signs` makes the test two-sided."""
    if ((pvalues < 0) | (pvalues > 1)).any():
        raise DataError(
            "The analysis returned a number that is no p-value; return (estimate, standard error)."
        )
    pvalues = pvalues.clip(1e-300)
    scores = (
        scipy.stats.norm.isf(pvalues.clip(max=0.999))
        if signs is None
        else signs * scipy.stats.norm.isf(pvalues / 2)
    )
    table = rubins_rules(scores, np.ones(scores.shape))
    z = table.pop("estimate") / table.pop("se")
    pooled = (
        scipy.stats.t.sf(z, table["df"])
        if signs is None
        else 2 * scipy.stats.t.sf(z.abs(), table["df"])
    )
    table.insert(0, "z", z)
    return table.assign(pvalue=pooled)


def _analysed(
    imputation: ImputationResult, analysis: Callable[[Panel], Any], number: int
) -> pd.DataFrame:
    return as_table(analysis(imputation._draw(number)))


def as_table(outcome: Any) -> pd.DataFrame:
    """Take from an analysis what can be pooled."""
    if hasattr(outcome, "params") and hasattr(outcome, "bse"):
        outcome = outcome.params, outcome.bse
    elif isinstance(getattr(outcome, "pvalue", None), Real):
        outcome = outcome.pvalue
    elif isinstance(outcome, Result):
        outcome = outcome.to_frame()
    if isinstance(outcome, Real):
        return pd.DataFrame({"pvalue": [outcome]}, ["test"])
    if isinstance(outcome, tuple) and len(outcome) == 2:
        return pd.DataFrame({"estimate": pd.Series(outcome[0]), "se": pd.Series(outcome[1])})
    if isinstance(outcome, pd.DataFrame):
        keys = [key for key in _KEYS if key in outcome]
        table = outcome.set_index(keys) if keys else outcome
        if {"estimate", "se"} <= set(table):
            return table[["estimate", "se"]]
        if "pvalue" in table:
            return table.filter(["pvalue", "excess", *_SIZES])
    raise DataError(
        f"Cannot pool a {type(outcome).__name__}; return a p-value, a pair (estimate, standard "
        "error), or a table with those columns."
    )
