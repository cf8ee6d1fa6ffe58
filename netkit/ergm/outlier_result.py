"""The outcome of a search for influential nodes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from netkit.core.arrays import Floats
from netkit.core.errors import DataError, check_choice, check_level
from netkit.core.result import Result
from netkit.core.text import format_number, listing
from netkit.ergm.fit import ErgmFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MEASURES = ("mdmvp", "acmvp", "jn", "mdmle", "acmle", "dmd", "dac")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OutlierResult(Result):
    """The outcome of `find_outliers`.

    Attributes
    ----------
    pvalue : float or None
        For the most extreme node, allowing for its being the most extreme.
    errors : DataFrame
        By id, each measure's Monte Carlo error.
    deletion_estimates : mapping
        "mdmle" and "acmle", if computed: by id, the parameters estimated without that node.
    null_distribution : DataFrame or None
        The tested measure in each simulated network, a column per node.
    fit : ErgmFit
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges")
    >>> nk.find_outliers(fit, measures="mdmvp", n_resamples=99, rng=0).pvalue
    0.01
    """

    pvalue: float | None
    errors: pd.DataFrame
    deletion_estimates: Mapping[str, pd.DataFrame]
    null_distribution: pd.DataFrame | None
    fit: ErgmFit
    _table: pd.DataFrame
    _maxima: Floats | None

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the nodes.

        Returns
        -------
        DataFrame
            By id, a column per measure. With p-values: `pvalue`, for a node named in advance;
            its `qvalue`; and `pvalue_max`, which compares the node with the most extreme one
            of each simulated network, and is the one to report for a node found by looking.
        """
        return self._table.copy()

    def summary(self, *, alpha: float = 0.05) -> str:
        """Name the most influential node, and say whether any is extreme at level `alpha`."""
        values = self._table[self._lead].dropna()
        if values.empty:
            return "The model cannot be refitted without any one node; the notes say why."
        top = values.nlargest(2)
        found = f"Node {str(top.index[0])!r} has the most influence on the fit "
        found += f"({self._lead.upper()} {format_number(top.iloc[0])}"
        if len(top) > 1:
            noise = (self.errors.loc[top.index, self._lead] ** 2).sum() ** 0.5
            close = ", within Monte Carlo error" if top.iloc[0] - top.iloc[1] < 2 * noise else ""
            found += f"; {str(top.index[1])!r} is next with {format_number(top.iloc[1])}{close}"
        found += ")."
        if self.pvalue is None:
            return (
                f"{found} Some node always comes first; n_resamples tests whether one is extreme."
            )
        extreme = self._extreme(check_level("alpha", alpha))
        evidence = f"p = {format_number(self.pvalue)} for the most extreme node"
        if len(extreme):
            verb = "is" if len(extreme) == 1 else "are"
            return (
                f"{found} {listing(extreme)} {verb} more extreme than the model can account for "
                f"({evidence}). That points to something the model lacks; it is not by itself a "
                "reason to drop a node."
            )
        if 1 / (1 + self.settings["n_resamples"]) > alpha:
            return f"{found} With so few simulations no p-value can reach {alpha:g} ({evidence})."
        return (
            f"{found} There is no clear evidence that any node is more extreme than the model "
            f"itself produces ({evidence}), though in a small network the test has little power."
        )

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "network",
        measure: str | None = None,
        against: str | None = None,
        alpha: float = 0.05,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"network", "ranking", "scatter", "shifts", "null"}
            The network sized by influence; the top nodes; one measure against another or against
            degree; each parameter's shift ("mdmle" or "acmle"); or the null of the maximum.
        measure : str, optional
            By default the tested one, or else the first.
        against : str, optional
            For "scatter": another measure, or "degree" (the default).
        alpha : float
            Nodes whose `pvalue_max` is at most this are marked.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.ergm.outlier_plots import VIEWS, View

        draw, computed = VIEWS[check_choice("kind of plot", kind, VIEWS)], self.settings["measures"]
        if kind == "null" and self.pvalue is None:
            raise DataError("There is no null distribution; run find_outliers with n_resamples.")
        if kind == "shifts":
            if not self.deletion_estimates:
                raise DataError("Shifts need refits; run find_outliers with the measure 'mdmle'.")
            computed = list(self.deletion_estimates)
        measure = measure or (computed[0] if kind == "shifts" else self._lead)
        view = View(
            self,
            check_choice("computed measure", measure, computed),
            check_choice("computed measure", against or "degree", [*computed, "degree"]),
            check_level("alpha", alpha),
        )
        with drawing_on(ax) as axes:
            draw(view, axes)
        return axes

    @property
    def _lead(self) -> str:
        return self.settings["tested"] or self.settings["measures"][0]

    def _extreme(self, alpha: float) -> pd.Index:
        if self.pvalue is None:
            return self._table.index[:0]
        pvalues = self._table["pvalue_max"].sort_values(kind="stable")
        return pvalues.index[pvalues <= alpha]

    def _title(self) -> str:
        return f"Influential nodes in {self.fit.formula}"

    def _shown(self) -> pd.DataFrame:
        return self._table.sort_values(self._lead, ascending=False).head(10)

    def _numbers(self) -> dict[str, Any]:
        return {"pvalue": self.pvalue, "errors": self.errors}
