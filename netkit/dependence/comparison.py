"""Several dependence tests side by side, with q-values across them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from netkit.core.base.errors import DataError, as_list, check_choice, check_level
from netkit.core.base.notes import gathered_notes
from netkit.core.base.text import count, format_number, listing, series
from netkit.core.results.result import FigSize, Result
from netkit.core.stats.resampling import qvalues
from netkit.dependence.result import DependenceResult
from netkit.dependence.wording import (
    NO_CAUSE,
    WHICH_ANSWER,
    allowing,
    doubt,
    leading_part,
    main_finding,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED = 2


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DependenceComparison(Result):
    """The outcome of `compare`.

    Attributes
    ----------
    results : mapping
        Each test by its attribute's name; those tested jointly are joined by " + ".

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.dependence_test(nk.datasets.load("karate"), "club", rng=0)
    >>> list(nk.dependence.compare([result]).results)
    ['club']
    """

    results: Mapping[str, DependenceResult]

    _HEADERS: ClassVar = {
        "ties": "Likeness of tied nodes (r)",
        "degree": "Relation with degree (r)",
        "position": "Relation with position",
        "qvalue_across_groups": "q-value, across the parts",
    }

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the tests.

        Returns
        -------
        DataFrame
            By attribute: the `nodes` tested; the `t`, `method` and `statistic` of position; the
            `pvalue` of the whole test; and the `qvalue`, which allows for the other attributes.
            If netkit inferred groups, `pvalue_across_groups` and `qvalue_across_groups` are those
            of the tests that ignore them.
        """
        rows = {
            name: (r.n_tested, r.t, r._method_name, r.statistic, r.pvalue)
            for name, r in self.results.items()
        }
        columns = ["nodes", "t", "method", "statistic", "pvalue"]
        table = pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("attribute")
        table = table.assign(qvalue=qvalues(table["pvalue"]))
        if all(result._parts_across is None for result in self.results.values()):
            return table
        across = [result.pvalue_across_groups for result in self.results.values()]
        return table.assign(pvalue_across_groups=across, qvalue_across_groups=qvalues(across))

    @property
    def parts(self) -> pd.DataFrame:
        """Every result's `parts`, by attribute and question."""
        parts = pd.concat({n: r.parts for n, r in self.results.items()}, names=["attribute"])
        return parts.drop(columns="finding")

    def related(self, *, alpha: float = 0.05) -> list[str]:
        """Name the attributes whose q-value is at most `alpha`, the clearest first."""
        ranked = self._shown()
        return list(ranked.index[ranked["qvalue"] <= check_level("alpha", alpha)])

    def headline(self, *, alpha: float = 0.05) -> str:
        """Count the related attributes, and give the clearest with their sizes."""
        if len(self.results) == 1:
            return next(iter(self.results.values())).headline(alpha=alpha)
        related, tested = self.related(alpha=alpha), count(len(self.results), "attribute")
        strata = {result._pairing.strata.name for result in self.results.values()}
        place = "the network" if self.settings["statistic"] == "auto" else "network position"
        place += f" within {min(strata)}" if len(strata) == 1 and all(strata) else ""
        between = self._between_groups(alpha)
        place += allowing(*self.results.values())
        if not related:
            least = format_number(self.to_frame()["qvalue"].min())
            verdict = f"None of the {tested} is clearly related to {place}"
            return f"{verdict} (smallest q = {least}).{between}"
        named = series(
            f"{name!r} ({main_finding(self.results[name], alpha)})"
            for name in related[:_MOST_NAMED]
        )
        doubtful = listing(name for name in related if doubt(self.results[name]))
        if doubtful:
            doubtful = f" For {doubtful}, the controls alone could give this result."
        verb = "is" if len(related) == 1 else "are"
        lead = ", most clearly" if len(related) > _MOST_NAMED else ":"
        verdict = f"Of {tested}, {len(related)} {verb} related to {place}{lead} {named}."
        return f"{verdict}{doubtful}{between}"

    def _between_groups(self, alpha: float) -> str:
        """Name what is related only if differences between inferred groups count."""
        table = self.to_frame()
        if "qvalue_across_groups" not in table:
            return ""
        only = table[(table["qvalue_across_groups"] <= alpha) & (table["qvalue"] > alpha)]
        if only.empty:
            return ""
        names = only.sort_values("pvalue_across_groups", kind="stable").index
        return (
            f" If differences between the network's separate parts count too, {listing(names)} "
            f"{'is' if len(names) == 1 else 'are'} related to it."
        )

    def summary(self, *, alpha: float = 0.05) -> str:
        """Say what is related at the false discovery rate `alpha`, and what that does not show."""
        if len(self.results) == 1:
            return next(iter(self.results.values())).summary(alpha=alpha)
        caveat = NO_CAUSE if self.related(alpha=alpha) else "A weak relation can go undetected."
        rate = f"The verdicts hold the false discovery rate at {100 * alpha:g}%."
        if self._between_groups(alpha):
            rate, caveat = f"{WHICH_ANSWER} {rate}", NO_CAUSE
        return f"{self.headline(alpha=alpha)} {rate} {caveat}"

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str | None = None,
        alpha: float = 0.05,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw each attribute's effect, the clearest at the top.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"ties", "degree", "position"}, optional
            By default the first of these that was tested.
        alpha : float
            An effect is filled if it and its attribute pass at this level.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.dependence.plots import draw_effects
        from netkit.drawing.style import drawing_on

        kind = check_choice("kind of plot", kind or self._questions[0], self._questions)
        effects = self.parts.xs(kind, level="part").reindex(self._shown().index)
        is_found = effects.index.isin(self.related(alpha=alpha))
        with drawing_on(ax, figsize) as axes:
            draw_effects(axes, effects, is_found & (effects["pvalue_adjusted"] <= alpha))
            axes.set_title(self._HEADERS[kind])
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the effects of each question side by side."""
        from netkit.dependence.plots import MOST_EFFECTS
        from netkit.drawing.style import new_figure

        height = 0.9 + 0.22 * min(len(self.results), MOST_EFFECTS)
        figure, axes = new_figure(1, len(self._questions), height=height, figsize=figsize)
        for ax, kind in zip(axes, self._questions, strict=True):
            self.plot(ax, kind=kind, alpha=alpha).tick_params(labelleft=ax is axes[0])
        return figure

    @property
    def _questions(self) -> list[str]:
        return [name for name in self._HEADERS if name in self.parts.index.unique("part")]

    def _shown(self) -> pd.DataFrame:
        effects = self.parts["effect"].unstack()[self._questions]
        shown = ["nodes", "pvalue", "qvalue", "qvalue_across_groups"]
        table = effects.join(self.to_frame().filter(shown))
        # Many attributes reach the smallest possible p-value, and then the larger effect leads.
        order = sorted(
            self.results,
            key=lambda name: (
                self.results[name].pvalue,
                -abs(leading_part(self.results[name].parts, 0.05)["effect"]),
            ),
        )
        return table.loc[order]

    def _tests(self) -> Iterator[Mapping[str, Any]]:
        return (row for result in self.results.values() for row in result._tests())

    def _cited(self) -> Iterator[str]:
        for result in self.results.values():
            yield from result._cited()
        yield "benjamini1995"

    def _title(self) -> str:
        return f"Dependence tests of {count(len(self.results), 'attribute')}"

    def _numbers(self) -> dict[str, Any]:
        return {"parts": self.parts}


def compare(results: Iterable[DependenceResult]) -> DependenceComparison:
    """Set the tests of several attributes side by side, and allow for their number.

    Parameters
    ----------
    results : iterable of DependenceResult

    Returns
    -------
    DependenceComparison

    Examples
    --------
    >>> import netkit as nk
    >>> net = nk.datasets.load("demo_panel").waves[-1]
    >>> tests = [nk.dependence_test(net, name, t=2, rng=0) for name in ["music", "sport"]]
    >>> nk.dependence.compare(tests).related()
    ['music']
    """
    results = as_list(results)
    if not results or not all(isinstance(result, DependenceResult) for result in results):
        raise DataError("compare takes a list of results of dependence_test, with one at least.")
    names = [result._name for result in results]
    if repeated := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        raise DataError(f"{listing(repeated)} is among the results twice; keep one test of each.")
    return DependenceComparison(
        results=dict(zip(names, results, strict=True)),
        seed=results[0].seed,
        settings=results[0].settings,
        notes=tuple(gathered_notes({each._name: each.notes for each in results}, quoting=True)),
    )
