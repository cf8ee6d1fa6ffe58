"""The outcome of an imputation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from netkit.core.base.errors import DataError, check_choice, check_count, check_level
from netkit.core.base.text import count
from netkit.core.results.result import FigSize
from netkit.imputation.estimates import ImputationEstimates
from netkit.imputation.imputers import sources_of
from netkit.io.storage.export import node_table, tie_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NOTHING = "Nothing was missing, so nothing was imputed."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ImputationResult(ImputationEstimates):
    """The outcome of `impute`. Its tuples have an entry per wave, like ``panel.waves``.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.impute(nk.datasets.load("demo_panel"), method="dyad-mean")
    >>> result.tie_probabilities[0].shape, len(result.draws(3))
    ((120, 120), 3)
    """

    _HEADERS: ClassVar = {
        "nonrespondents": "Non-respondents",
        "expected_ties": "Ties expected among them",
    }

    def headline(self, *, alpha: float = 0.05) -> str:
        """Say how much was filled in."""
        total = self.to_frame().sum()
        if not total["unobserved_pairs"] + total["imputed_values"]:
            return _NOTHING
        values = count(int(total["imputed_values"]), "attribute value")
        if not total["unobserved_pairs"]:
            return f"Imputed {values}; no tie was missing."
        return (
            f"Imputed {values} and {count(int(total['unobserved_pairs']), 'unobserved pair')}, of "
            f"which about {total['expected_ties']:,.0f} are expected to be ties beside the "
            f"{total['observed_ties']:,.0f} observed."
        )

    def summary(self) -> str:
        """Say how much was filled in, and what the estimates assume."""
        assumption = (
            " These are estimates, which assume that those who did not answer are like those who "
            "did in all that was not observed."
        )
        found = self.headline()
        return found if found == _NOTHING else found + assumption

    def completed_tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return `complete` as a table of ties, each with its probability, and one of people."""
        completed = self.complete()
        ties = tie_table(completed)
        ends = (self._panel.ids.get_indexer(ties[end]) for end in ("source", "target"))
        chances = self._imputer.filled.ties[ties["wave"] - 1, *ends].astype(float)
        return ties.assign(probability=chances), node_table(completed)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "network",
        wave: int | None = None,
        threshold: float | None = None,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"network", "probabilities", "missing"}
            The completed network with imputed ties dashed; the matrix of tie probabilities; or who
            is missing when.
        wave : int, optional
            From 1; by default the wave with the most unobserved ties.
        threshold : float, optional
            As for `complete`.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.imputation.plots import VIEWS

        draw = VIEWS[check_choice("kind of plot", kind, VIEWS)]
        wave = int(self.to_frame()["unobserved_pairs"].idxmax()) if wave is None else wave
        if check_count("wave", wave) > self._panel.n_waves:
            raise DataError(f"There is no wave {wave}: the panel has {self._panel.n_waves}.")
        threshold = None if threshold is None else check_level("threshold", threshold)
        with drawing_on(ax, figsize) as axes:
            draw(self, axes, wave - 1, threshold)
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw who is missing when, and under it the wave with the most unobserved ties."""
        from netkit.drawing.style import new_figure, styled

        top = 1.2 + 0.3 * self._panel.n_waves
        has_ties = self.to_frame()["unobserved_pairs"].any()
        figure, (ax,) = new_figure(height=top + 3.8 * has_ties, figsize=figsize)
        if has_ties:
            ax.remove()
            with styled():
                upper, lower = figure.subfigures(2, height_ratios=[top, 3.8])
                ax, (left, right) = upper.subplots(), lower.subplots(1, 2)
            self.plot(left)
            self.plot(right, kind="probabilities")
        self.plot(ax, kind="missing")
        return figure

    def _cited(self) -> Iterator[str]:
        return sources_of([self._imputer.method])

    def _title(self) -> str:
        return f"Imputation by {self._imputer.method!r}"

    def _numbers(self) -> dict[str, Any]:
        return {}
