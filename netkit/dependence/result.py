"""The outcome of a dependence test."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from netkit.core.base.errors import DataError, check_choice, check_level
from netkit.core.base.text import series
from netkit.core.results.result import FigSize
from netkit.dependence.estimates import DependenceEstimates
from netkit.dependence.positions import METRICS
from netkit.dependence.wording import headline, summarize

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SOURCES = {
    **dict.fromkeys(["mgc", "partial-mgc"], "shen2019"),
    **dict.fromkeys(["dcor", "dcor-unbiased", "low-rank-dcor"], "szekely2007"),
    "hhg": "heller2012",
    "fosdick-hoff": "fosdick2015",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DependenceResult(DependenceEstimates):
    """The outcome of `dependence_test`.

    Attributes
    ----------
    statistic : float
        The statistic of position at `t`.
    pvalue : float
        For the whole test, allowing for the choice of `t` and for all the `parts`.
    pvalue_across_groups : float
        If no tie joins some parts of the network, netkit may take them for classes, and `pvalue`
        is then for the test within them. This is for the test that ignores those parts, in which
        a difference between them counts. It is NaN unless netkit inferred groups.
    parts : DataFrame
        By question (position, ties, degree): the `effect`, which is `statistic`, assortativity,
        or the rank correlation with degree; its approximate 95% interval from `low` to `high`; the
        `pvalue` of that question alone; `pvalue_adjusted`, which allows for the others; and the
        `finding` in words, which holds only if the p-value is small. With controls, the effects
        are those beyond them. Where no interval is valid, `low` and `high` are NaN.
    t : int or None
        The time at which the statistic stands out most; None for a metric without time.
    method : str
        The statistic of position that was used, or "low-rank-dcor", or with controls "partial-mgc".
    attributes : tuple
        What was tested; empty if that was a second network.
    n_tested : int
        The number of nodes in the test.
    contributions : Series
        By id, each node's part of `statistic`; they sum to it. NaN for a node not tested.
    optimal_scale : (int, int) or None
        MGC's numbers of nearest distances, in the network and in the attributes.
    local_correlations : ndarray or None
        MGC's map at `t`: entry [k − 1, l − 1] is the correlation at scale (k, l).
    null_distribution : DataFrame
        The statistic for each shuffle and time. If `to_frame` has the column `coarse`, as the
        default test does from 201 to 2,000 nodes, compare it with that and not with `statistic`.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.dependence_test(nk.datasets.load("karate"), "club", t=3, rng=0)
    >>> bool(abs(result.contributions.sum() - result.statistic) < 1e-12)
    True
    """

    _HEADERS: ClassVar = {"part": "Question"}

    def headline(self, *, alpha: float = 0.05) -> str:
        """Give the verdict at level `alpha`, with the size of the part that carries it."""
        return headline(self, check_level("alpha", alpha))

    def summary(self, *, alpha: float = 0.05) -> str:
        """Say in plain sentences what was found at level `alpha`, and what it does not show."""
        return summarize(self, check_level("alpha", alpha))

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str | None = None,
        t: int | None = None,
        alpha: float = 0.05,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : str, optional
            "parts" is the evidence for each question, and "attribute" the network coloured by the
            (first) attribute. The others show position: "null", the statistic among its shuffles;
            "times", its score at each time; "network", each node's contribution; "distances";
            "map", MGC's local correlations; and "pvalues", theirs, which repeats the shuffles.
            By default "parts" if there are several, and else "null".
        t : int, optional
            One of the times tested; by default the result's `t`.
        alpha : float
            The level at which the critical value is drawn.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.dependence.plots import VIEWS
        from netkit.drawing.style import drawing_on

        kind = kind or ("parts" if len(self.parts) > 1 else "null")
        view = VIEWS[check_choice("kind of plot", kind, VIEWS)]
        t = self.t if t is None else t
        if not isinstance(t, Hashable) or t not in self._slices:
            raise DataError(f"t = {t} was not tested; choose from {list(self._slices)}.")
        if kind in ("map", "pvalues") and self.local_correlations is None:
            raise DataError(f"Only MGC has a local map, and this test used {self._method_name}.")
        if kind == "attribute" and not self.attributes:
            raise DataError("This test is against a second network, so it has no attribute.")
        alpha = check_level("alpha", alpha)
        with drawing_on(ax, figsize) as axes:
            view(self, axes, t, alpha)
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the attribute and the evidence, and then position if that passes at `alpha`."""
        from netkit.dependence.plots import overview_kinds
        from netkit.drawing.style import new_figure

        kinds = overview_kinds(self)[:2]
        if self.parts.loc["position", "pvalue_adjusted"] <= alpha:
            kinds += ["network", "null" if self.local_correlations is None else "map"]
        figure, axes = new_figure(len(kinds) // 2, 2, height=3.2, figsize=figsize)
        for ax, kind in zip(axes, kinds, strict=True):
            self.plot(ax, kind=kind, alpha=alpha)
        return figure

    def _tests(self) -> Iterator[Mapping[str, Any]]:
        yield {"test": self._name, "estimate": self.statistic, "pvalue": self.pvalue}

    def _tests_recorded_as(self, name: str) -> pd.DataFrame:
        return self.tests().assign(test=name)

    def _cited(self) -> Iterator[str]:
        if self.settings["metric"] == "diffusion":
            yield from ("lee2016", "coifman2006")
        yield _SOURCES[self.method]
        if "ties" in self.parts.index:
            yield "newman2003"
        if self._pairing.conditional is not None:
            yield "berrett2020"

    def _title(self) -> str:
        position = f"{self._method_name} on {METRICS[self.settings['metric']]}"
        return f"Dependence test: {series([*self.parts.index[1:], position])}"

    def _shown(self) -> pd.DataFrame:
        return self.parts.drop(columns="finding") if len(self.parts) > 1 else self.to_frame()

    def _numbers(self) -> dict[str, Any]:
        names = ("attributes", "statistic", "pvalue", "t", "method", "n_tested", "optimal_scale")
        return {name: getattr(self, name) for name in (*names, "pvalue_across_groups", "parts")}
