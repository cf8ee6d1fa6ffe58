"""The outcome of an estimate of influence."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from netkit.core.base.errors import check_choice, check_level
from netkit.core.base.text import count
from netkit.core.results.result import FigSize
from netkit.pif import wording
from netkit.pif.estimates import InfluenceEstimates
from netkit.pif.timing.result import TimingResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class InfluenceResult(InfluenceEstimates):
    """The outcome of `estimate_influence`.

    Attributes
    ----------
    influence : Series
        By id, the later events per earlier event and follower; NaN if not estimable.
    share : float
        The share of the later period's events that is credited to peers.
    null_share : float or None
        The same with every follower replaced by a similar person who does not follow.
    placebo_share : float or None
        The share of the earlier period's events that is credited to peers: what lasting shared
        taste alone would give, with any influence that acts within that period.
    timing : TimingResult or None
        What `timing_test` gives; None if the log has no times, or too few.
    n_factors : int or None
    elbo : mapping
        Each fitted model's evidence lower bound, step by step.
    factor_scores : Series
        With ``n_factors="auto"``, each candidate's held-out log likelihood.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.estimate_influence(nk.datasets.load("demo_activity"), n_factors=8, rng=0)
    >>> result.unadjusted.share > result.share
    True
    """

    _HEADERS: ClassVar = {
        **TimingResult._HEADERS,
        "placebo": "Influence in the placebo",
        "reference": "Lookalikes' upper 5%",
        "share": "Share credited to peers",
    }

    def headline(self, *, alpha: float = 0.05) -> str:
        """Say whether there is influence, about how much, and whose."""
        return wording.headline(self, check_level("alpha", alpha))

    def summary(self, *, alpha: float = 0.05) -> str:
        """Say how much is credited to peers, who stands out at `alpha`, and what is assumed."""
        return wording.summarize(self, self.timing, check_level("alpha", alpha))

    def reversal_summary(self) -> str:
        """Say what `reversed_periods` shows."""
        return wording.reversal(self)

    def held_out_summary(self) -> str:
        """Say what `held_out` shows."""
        return wording.prediction(self.held_out())

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str | None = None,
        alpha: float = 0.05,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"ranking", "placebo", "adjustment", "factors", "network", "elbo", "checks", "delay"}
            The most credited people; their credit against the placebo's; adjusted against
            unadjusted estimates; the share against the number of factors (which refits); the
            network sized by credit; convergence; the predictive checks; or the delay curve of
            `timing`. By default the ranking, but if the result is `confounded`, the delay curve
            or else the placebo.
        alpha : float
            People whose q-value is at most this are marked.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.pif.plots import VIEWS

        if kind is None and self.confounded:
            kind = "delay" if self.timing else "placebo"
        kind = kind or "ranking"
        draw, alpha = VIEWS[check_choice("kind of plot", kind, VIEWS)], check_level("alpha", alpha)
        with drawing_on(ax, figsize) as axes:
            draw(self, axes, alpha)
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the default plot and the adjustment; with times, the delay curve and the ranking."""
        if timing := self._deciding_timing:
            return timing.plot_overview(alpha=alpha, figsize=figsize)
        kinds = ["delay", "ranking"] if self.timing else [None, "adjustment"]
        return self._side_by_side(kinds, alpha, figsize)

    def plot_checks(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the placebo, the factors and the predictive checks, as far as there are any."""
        kinds = ["placebo"] if self.confounded is False or self._deciding_timing else []
        if self.n_factors:
            kinds += ["factors", "checks"]
        return self._side_by_side([*kinds, "elbo"] if len(kinds) != 2 else kinds, alpha, figsize)

    def _side_by_side(
        self, kinds: Sequence[str | None], alpha: float, figsize: FigSize
    ) -> "Figure":
        from netkit.drawing.style import new_figure

        columns = min(2, len(kinds))
        figure, axes = new_figure(
            len(kinds) // columns, columns, width=4.8 * columns, figsize=figsize
        )
        for ax, kind in zip(axes, kinds, strict=True):
            self.plot(ax, kind=kind, alpha=alpha)
        return figure

    def _tests(self) -> Iterator[Mapping[str, Any]]:
        yield {"test": "share credited to peers", "estimate": self.share}
        if self.timing:
            yield from self.timing._tests()

    def _shown(self) -> pd.DataFrame:
        if timing := self._deciding_timing:
            return timing._shown()
        return self.shares() if self.confounded else self._table.nlargest(10, "credited")

    def _cited(self) -> Iterator[str]:
        yield "sridhar2022"
        if self.settings["method"] == "mspf":
            yield "chaney2015"
        if self.timing:
            yield from self.timing._cited()
        elif "qvalue" in self._table:
            yield "benjamini1995"

    def _title(self) -> str:
        factors = f" with {count(self.n_factors, 'factor')}" if self.n_factors else ""
        return f"Peer influence by {self.settings['method']!r}{factors}"

    def _numbers(self) -> dict[str, Any]:
        names = ("share", "null_share", "placebo_share", "confounded", "n_factors")
        timing = self.timing and self.timing._numbers()
        return {name: getattr(self, name) for name in names} | {"timing": timing}
