"""The outcome of a timing test."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from netkit.core.base.errors import check_choice, check_level
from netkit.core.results.result import FigSize
from netkit.pif.timing import wording
from netkit.pif.timing.estimates import TimingEstimates

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TimingResult(TimingEstimates):
    """The outcome of `timing_test`.

    Attributes
    ----------
    pvalue : float
        Against nobody having any influence. It allows for a window chosen from the data.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.timing_test(nk.datasets.load("demo_log"), window="1 week")
    >>> result.window.days, list(result.curve())
    (7, ['share', 'low', 'high', 'z'])
    """

    _HEADERS: ClassVar = {"credited": "Events credited", "score": "SDs from chance"}

    def headline(self, *, alpha: float = 0.05) -> str:
        """Say whether the times point to influence, how much, and whose."""
        return wording.headline(self, check_level("alpha", alpha))

    def summary(self, *, alpha: float = 0.05) -> str:
        """Give the finding, what was allowed for, and what else would look the same."""
        return wording.summarize(self, check_level("alpha", alpha))

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "delay",
        alpha: float = 0.05,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"delay", "ranking", "network"}
            The excess against the delay; the most credited people; or the network sized by credit.
        alpha : float
            People whose q-value is at most this are marked, if the overall p-value is too.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.pif.timing.plots import VIEWS

        draw, alpha = VIEWS[check_choice("kind of plot", kind, VIEWS)], check_level("alpha", alpha)
        with drawing_on(ax, figsize) as axes:
            draw(self, axes, alpha)
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the excess against the delay, and the most credited people."""
        from netkit.drawing.style import new_figure

        figure, axes = new_figure(1, 2, width=9.6, figsize=figsize)
        for ax, kind in zip(axes, ("delay", "ranking"), strict=True):
            self.plot(ax, kind=kind, alpha=alpha)
        return figure

    def _tests(self) -> Iterator[Mapping[str, Any]]:
        low, high = self.interval
        test = "excess share of events soon after a peer"
        yield {
            "test": test,
            "estimate": self.share,
            "low": low,
            "high": high,
            "pvalue": self.pvalue,
        }

    def _shown(self) -> pd.DataFrame:
        return self.to_frame().nlargest(10, "credited")

    def _cited(self) -> Iterator[str]:
        yield "anagnostopoulos2008"
        if self.settings["window"] == "auto":
            yield "hunter1976"
        yield "benjamini1995"

    def _title(self) -> str:
        return "Timing test of peer influence"

    def _numbers(self) -> dict[str, Any]:
        low, high = self.interval
        window = self._names()[self._chosen] if self._are_dates else self.window
        return {
            "pvalue": self.pvalue,
            "share": self.share,
            "low": low,
            "high": high,
            "window": window,
        }
