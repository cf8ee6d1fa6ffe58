"""The outcome of a search for influential nodes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, check_choice, check_level
from netkit.core.data.ids import require_positions
from netkit.core.results.result import FigSize, Result
from netkit.ergm.errors import FitError
from netkit.ergm.outliers.other_fits import with_own_terms, without_nodes
from netkit.ergm.outliers.verdict import Verdicts
from netkit.ergm.outliers.wording import Findings
from netkit.ergm.result import ErgmFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MEASURES = ("mdmvp", "acmvp", "jn", "mdmle", "acmle", "dmd", "dac")
_MOST_SHOWN = 10


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OutlierResult(Result):
    """The outcome of `find_outliers`.

    Attributes
    ----------
    pvalue : float or None
        For the node of the most extreme influence, allowing for its being the most extreme. The
        verdict on the nodes also uses their counts of ties: see `flagged`.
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
    # A result that was saved before these were added has only the test of influence.
    _verdicts: Verdicts | None = None
    # The fit without the nodes that are flagged at the run's own level, or why there is none.
    _without: ErgmFit | str | None = None

    _HEADERS: ClassVar[Mapping[str, str]] = {
        **{name: name.upper() for name in MEASURES},
        "pvalue_ties": "p-value, for its ties",
        "pvalue_overall": "p-value, overall",
    }

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the nodes.

        Returns
        -------
        DataFrame
            By id, a column per measure. The test of influence adds `pvalue`, for a node named in
            advance; its `qvalue`; and `pvalue_max`, which compares the node with the most extreme
            one of each simulated network. `pvalue_ties` does the same for the node's counts of
            ties. `pvalue_overall` combines those two, and is the one to report for a node found
            by looking.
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
        return frame.rename_axis(columns=[ids[place]])  # in a list, since an id may be a tuple

    def flagged(self, alpha: float = 0.05) -> pd.Index:
        """Give the ids of the nodes that the summary calls unusual, the clearest first.

        Parameters
        ----------
        alpha : float
            If the model is right, the chance of flagging any node at all is at most this.

        Returns
        -------
        Index

        Examples
        --------
        >>> import netkit as nk
        >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges")
        >>> nk.find_outliers(fit, n_resamples=199, rng=0).flagged().tolist()
        ['33', '0']
        """
        return self._judged().flagged(check_level("alpha", alpha))

    def tie_counts(self) -> pd.DataFrame:
        """Compare each node's own counts of ties with those in networks simulated from the fit.

        Returns
        -------
        DataFrame
            By id and count: what was `observed` and `expected`; the possible pairs or the node's
            ties that it is `out_of`; a `score`, roughly a z-score; and a `pvalue` that allows for
            looking at every node and count.

        Examples
        --------
        >>> import netkit as nk
        >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges")
        >>> counts = nk.find_outliers(fit, n_resamples=199, rng=0).tie_counts()
        >>> counts.loc["33", ["observed", "expected"]].round().to_dict("index")
        {'ties': {'observed': 17.0, 'expected': 5.0}}
        """
        if (ties := self._judged("Testing the counts").ties) is None:
            raise DataError("This result was saved without the counts; run find_outliers again.")
        return ties.table.copy()

    def refit(self, how: str = "without", *, alpha: float = 0.05) -> ErgmFit:
        """Fit the model again, allowing for the flagged nodes, to set beside `fit` in `compare`.

        Parameters
        ----------
        how : {"without", "own terms"}
            "without" treats their ties as unobserved. "own terms" keeps their ties, and gives each
            node terms for the ways in which it is unusual; those terms have no p-values.
        alpha : float
            The level at which nodes are flagged.

        Returns
        -------
        ErgmFit

        Examples
        --------
        >>> import netkit as nk
        >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges")
        >>> nk.find_outliers(fit, n_resamples=199, rng=0).refit("own terms").params.index.tolist()
        ['edges', 'sociality.33', 'sociality.0']
        """
        check_choice("way to refit", how, ("without", "own terms"))
        if (ids := self.flagged(alpha)).empty:
            raise DataError(
                f"No node is flagged at the {alpha:g} level, so the fit stays as it is."
            )
        if how == "own terms":
            counts = {node: self._judged().unusual_counts(node, alpha) for node in ids}
            return with_own_terms(self.fit, counts)
        if isinstance(without := self._fit_without(ids), str):
            raise FitError(without)
        assert without is not None
        return without

    def headline(self, *, alpha: float = 0.05) -> str:
        """Name the unusual nodes at level `alpha`, and say what would change without them."""
        return self._findings(alpha).headline()

    def summary(self, *, alpha: float = 0.05) -> str:
        """Say how each unusual node is unusual, what depends on it, and what that does not show."""
        return self._findings(alpha).summary()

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
        kind : {"network", "counts", "ranking", "scatter", "unusual", "shifts", "null"}
            The network sized by influence; the least expected counts of ties; the most influential
            nodes; one measure against another or against degree; the first node's statistics
            against their expected values; each parameter's shift ("mdmle" or "acmle"); or the null
            of the largest influence.
        measure : str, optional
            By default the tested one, or else the first.
        against : str, optional
            For "scatter": another measure, or "degree" (the default).
        alpha : float
            The nodes that are flagged at this level are marked.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.ergm.outliers.plots import VIEWS, PlotInputs

        draw, computed = VIEWS[check_choice("kind of plot", kind, VIEWS)], self.settings["measures"]
        if kind == "null":
            self._judged("The null distribution")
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
            flagged=self._table.index[:0] if self.pvalue is None else self.flagged(alpha),
            alpha=check_level("alpha", alpha),
            counts=self.tie_counts() if kind == "counts" else None,
            shifts=None if estimates is None else self._in_errors(estimates),
            unusual=self.unusual(self._table[measure].fillna(-1).idxmax()),
            maxima=self._maxima,
            maxima_label=self._maxima_label,
        )
        with drawing_on(ax, figsize) as axes:
            draw(view, axes)
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the network, the least expected ties, the most influential nodes and their test."""
        from netkit.drawing.style import new_figure

        kinds = ("network", "unusual" if self._verdicts is None else "counts", "ranking")
        views: list[dict[str, Any]] = [{"kind": kind} for kind in kinds]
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
        if self._verdicts is not None:
            yield {"test": "any unusual node", "pvalue": self._verdicts.pvalues.iloc[0]}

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

    def _judged(self, what: str = "Flagging nodes") -> Verdicts:
        if self.pvalue is None:
            raise DataError(f"{what} needs simulations; run find_outliers with n_resamples=199.")
        return self._verdicts or Verdicts.by_influence(self._table["pvalue_max"])

    def _findings(self, alpha: float, *, may_refit: bool = True) -> Findings:
        """Gather what the sentences need; unless it `may_refit`, only from the fits at hand."""
        verdicts, without = None if self.pvalue is None else self._judged(), None
        if verdicts is not None:
            flagged = verdicts.flagged(check_level("alpha", alpha))
            if may_refit or flagged.equals(self.flagged(self._alpha)):
                without = self._fit_without(flagged)
        return Findings(
            fit=self.fit, alpha=alpha, ranked=self._ranked(), measure=self._lead,
            errors=self.errors, unusual=self.unusual, verdicts=verdicts, without=without,
        )  # fmt: skip

    @property
    def _alpha(self) -> float:
        return self.settings.get("alpha", 0.05)

    def _fit_without(self, ids: pd.Index) -> ErgmFit | str | None:
        """Return the fit without some nodes or why there is none, and None for no nodes."""
        if len(ids) and (key := tuple(ids)) not in self._fits_without:
            try:
                self._fits_without[key] = without_nodes(self.fit, ids)
            except DataError as error:
                self._fits_without[key] = str(error)
        return self._fits_without.get(tuple(ids))

    @cached_property
    def _fits_without(self) -> dict[tuple[Any, ...], ErgmFit | str]:
        if self._without is None:
            return {}
        return {tuple(self.flagged(self._alpha)): self._without}

    def _cited(self) -> Iterator[str]:
        yield "koskinen2018"
        if self._verdicts is not None:
            yield "westfall1993"
        yield from self.fit._cited()

    def _title(self) -> str:
        return f"Unusual and influential nodes in {self.fit.formula}"

    def _shown(self) -> pd.DataFrame:
        ranked = self._ranked()
        if self._verdicts is None:
            return ranked.head(_MOST_SHOWN)
        first = self.flagged(self._alpha).union(ranked.index, sort=False)
        return ranked.loc[first[:_MOST_SHOWN]]

    def _numbers(self) -> dict[str, Any]:
        numbers = {"pvalue": self.pvalue, "errors": self.errors}
        if self._verdicts is None or self._verdicts.ties is None:
            return numbers
        return numbers | {"pvalue_degree_spread": self._verdicts.ties.degree_pvalue}
