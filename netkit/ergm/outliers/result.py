"""The outcome of a search for influential nodes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, check_choice, check_level
from netkit.core.base.text import format_number, listing
from netkit.core.data.ids import require_positions
from netkit.core.results.result import FigSize, Result
from netkit.ergm import wording
from netkit.ergm.result import ErgmFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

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
    # The network's statistics; by node, what its ties add, and what redrawing them would change.
    _observed: Floats
    _added: Floats
    _shifts: Floats

    _HEADERS: ClassVar[Mapping[str, str]] = {name: name.upper() for name in MEASURES}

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

    def unusual(self, node: Any = None) -> pd.DataFrame:
        """Compare a node's ties with those that the model expects, given the rest of the network.

        Parameters
        ----------
        node : id, optional
            By default the most influential one.

        Returns
        -------
        DataFrame
            By statistic: what it `counts`; what the node's ties add to it, `observed` and
            `expected`; the whole network's value with the node's ties as expected
            (`network_expected`, the paper's Table 4); and observed less expected in `sds` of the
            whole network's statistic.

        Examples
        --------
        >>> import netkit as nk
        >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges")
        >>> nk.find_outliers(fit).unusual("33")[["observed", "expected"]].round(1).to_numpy()
        array([[17. ,  4.6]])
        """
        ids, model = self._table.index, self.fit._model
        node = self._ranked().index[0] if node is None else node
        (place,) = require_positions([node], ids, "unusual")
        added, shift = self._added[place], self._shifts[place]
        table = {
            "counts": [each.words.counts for each in model.statistics],
            "observed": added,
            "expected": added + shift,
            "network_expected": self._observed + shift,
            "sds": -shift / np.sqrt(self.fit._estimate.information.diagonal()),
        }
        frame = pd.DataFrame(table, pd.Index(model.names, name="statistic"))
        return frame.rename_axis(columns=ids[place])

    def headline(self, *, alpha: float = 0.05) -> str:
        """Name the most influential node, and say whether any is extreme at level `alpha`."""
        if self._table[self._lead].isna().all():
            return "The model cannot be refitted without any one node; the notes say why."
        top, hubs = self._ranked().index[0], self.fit._picked_nodes
        lead = f"Given terms for the hubs {listing(hubs, most=3)}, node" if hubs else "Node"
        found = (
            f"{lead} {str(top)!r} has the most influence on the fit, with "
            f"{wording.peculiarities(self.unusual(top))}."
        )
        return found if self.pvalue is None else f"{found} {self._verdict(alpha)}"

    def summary(self, *, alpha: float = 0.05) -> str:
        """Give the headline, the two largest values, and what they do not show."""
        top = self._ranked()[self._lead].dropna().head(2)
        sentences = [self.headline(alpha=alpha)]
        if top.empty:
            return sentences[0]
        if len(top) > 1:
            noise = (self.errors.loc[top.index, self._lead] ** 2).sum() ** 0.5
            close = ", within Monte Carlo error" if top.iloc[0] - top.iloc[1] < 2 * noise else ""
            sentences.append(
                f"The {self._lead.upper()} of {str(top.index[0])!r} is {format_number(top.iloc[0])}"
                f"; {str(top.index[1])!r} is next with {format_number(top.iloc[1])}{close}."
            )
        if self.pvalue is None:
            caveat = "Some node always comes first; n_resamples tests whether one is extreme."
        elif len(self._extreme(alpha)):
            caveat = (
                "An extreme node points to something the model lacks; it is not by itself a "
                "reason to drop the node."
            )
        else:
            caveat = "In a small network the test has little power."
        return " ".join([*sentences, caveat])

    def _verdict(self, alpha: float) -> str:
        assert self.pvalue is not None
        extreme, top = self._extreme(check_level("alpha", alpha)), self._ranked().index[0]
        evidence = f"p = {format_number(self.pvalue)}"
        if len(extreme):
            who = "It" if extreme.tolist() == [top] else listing(extreme, most=3)
            who = who if top in extreme else f"Among nodes of their own kind, though, {who}"
            verb, least = ("is", "") if len(extreme) == 1 else ("are", "smallest ")
            return f"{who} {verb} more extreme than the model can account for ({least}{evidence})."
        if 1 / (1 + self.settings["n_resamples"]) > alpha:
            return f"With so few simulations no p-value can reach {alpha:g} ({evidence})."
        return f"No node is clearly more extreme than the model itself produces ({evidence})."

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "network",
        measure: str | None = None,
        against: str | None = None,
        alpha: float = 0.05,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"network", "ranking", "scatter", "unusual", "shifts", "null"}
            The network sized by influence; the top nodes; one measure against another or against
            degree; the first node's statistics against their expected values; each parameter's
            shift ("mdmle" or "acmle"); or the null of the maximum.
        measure : str, optional
            By default the tested one, or else the first.
        against : str, optional
            For "scatter": another measure, or "degree" (the default).
        alpha : float
            Nodes whose `pvalue_max` is at most this are marked.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.ergm.outliers.plots import VIEWS, PlotInputs

        draw, computed = VIEWS[check_choice("kind of plot", kind, VIEWS)], self.settings["measures"]
        if kind == "null" and self.pvalue is None:
            raise DataError("There is no null distribution; run find_outliers with n_resamples.")
        if kind == "shifts":
            if not self.deletion_estimates:
                raise DataError("Shifts need refits; run find_outliers with the measure 'mdmle'.")
            computed = list(self.deletion_estimates)
        measure = measure or (computed[0] if kind == "shifts" else self._lead)
        measure = check_choice("computed measure", measure, computed)
        estimates = self.deletion_estimates.get(measure)
        view = PlotInputs(
            network=self.fit._specification.network,
            table=self._table,
            errors=self.errors,
            measure=measure,
            against=check_choice("computed measure", against or "degree", [*computed, "degree"]),
            extreme=self._extreme(check_level("alpha", alpha)),
            alpha=alpha,
            shifts=None if estimates is None else self._in_errors(estimates),
            unusual=self.unusual(self._table[measure].fillna(-1).idxmax()),
            maxima=self._maxima,
            maxima_label=self._maxima_label,
        )
        with drawing_on(ax, figsize) as axes:
            draw(view, axes)
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the network, the ranking, what is unusual about its first node, and the test."""
        from netkit.drawing.style import new_figure

        views: list[dict[str, Any]] = [{"kind": kind} for kind in ("network", "ranking", "unusual")]
        views += [{"kind": "null"}] if self.pvalue is not None else []
        views += [{"kind": "shifts", "measure": name} for name in self.deletion_estimates]
        views += [{"kind": "scatter"}] if len(views) % 2 else []
        figure, axes = new_figure(len(views) // 2, 2, height=3.2, figsize=figsize)
        for ax, view in zip(axes, views, strict=True):
            self.plot(ax, alpha=alpha, **view)
        return figure

    def _tests(self) -> Iterable[Mapping[str, Any]]:
        if self.pvalue is not None:
            yield {"test": "the most extreme node", "pvalue": self.pvalue}

    def _in_errors(self, estimates: pd.DataFrame) -> pd.DataFrame:
        shifts = (estimates - self.fit.params) / self.fit.bse
        return shifts[estimates.columns].rename(columns=self.fit._labels)

    def _ranked(self) -> pd.DataFrame:
        return self._table.sort_values(self._lead, ascending=False, kind="stable")

    @property
    def _lead(self) -> str:
        return self.settings["tested"] or self.settings["measures"][0]

    @property
    def _maxima_label(self) -> str:
        scaled = ", standardised by node" if self.settings["maximum"] == "standardized" else ""
        return f"Largest {self._lead.upper()}{scaled}"

    def _extreme(self, alpha: float) -> pd.Index:
        if self.pvalue is None:
            return self._table.index[:0]
        pvalues = self._table["pvalue_max"].sort_values(kind="stable")
        return pvalues.index[pvalues <= alpha]

    def _cited(self) -> Iterator[str]:
        yield from ("koskinen2018", *self.fit._cited())

    def _title(self) -> str:
        return f"Influential nodes in {self.fit.formula}"

    def _shown(self) -> pd.DataFrame:
        return self._ranked().head(10)

    def _numbers(self) -> dict[str, Any]:
        return {"pvalue": self.pvalue, "errors": self.errors}
