"""The outcome of an estimate of influence."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from netkit.core.activity import Activity
from netkit.core.arrays import Floats
from netkit.core.errors import DataError, as_list, check_choice, check_level
from netkit.core.result import Result
from netkit.core.text import count, listing
from netkit.pif import checks
from netkit.pif.counts import Peers
from netkit.pif.inference import Poisson, Stopping

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHECK_REPLICATES = 30


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class InfluenceResult(Result):
    """The outcome of `estimate_influence`.

    Attributes
    ----------
    influence : Series
        By id, the later events per earlier event and follower; NaN if not estimable.
    share : float
        The share of the later period's events that is credited to peers.
    null_share : float or None
        The same with every follower replaced by a similar person who does not follow.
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

    influence: pd.Series
    share: float
    null_share: float | None
    n_factors: int | None
    elbo: Mapping[str, Floats]
    factor_scores: pd.Series
    _table: pd.DataFrame
    _activity: Activity
    _outcome: Poisson
    _known: tuple[Floats, Floats]
    _refits: dict[tuple[int, int], "InfluenceResult"] = field(default_factory=dict)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the people.

        Returns
        -------
        DataFrame
            By id: `influence`; the later events `credited` to them; with refits, the
            `reference` that their estimate would exceed one time in twenty without influence, and
            its `pvalue` and `qvalue`; and their `followers` and `earlier_events`.
        """
        return self._table.copy()

    @cached_property
    def unadjusted(self) -> "InfluenceResult":
        """The estimate that takes all shared behaviour for influence."""
        from netkit.pif.runner import estimate_influence

        return estimate_influence(self._activity, method="unadjusted", rng=self.seed)

    def _with_factors(self, k: int, n_resamples: int) -> "InfluenceResult":
        from netkit.pif.runner import estimate_influence

        if self.n_factors is None:
            raise DataError(f"The method {self.settings['method']!r} has no factors to vary.")
        if k != self.n_factors and (k, n_resamples) not in self._refits:
            options = {
                **self.settings,
                "n_factors": k,
                "n_resamples": n_resamples,
                "rng": self.seed,
            }
            known: dict[str, Any] = dict(
                zip(("person_factors", "item_factors"), self._known, strict=True)
            )
            self._refits[k, n_resamples] = estimate_influence(self._activity, **options, **known)
        return self._refits.get((k, n_resamples), self)

    def by_factors(self, n_factors: Iterable[int] | None = None) -> pd.DataFrame:
        """Refit with other numbers of factors; a share that still falls signals confounding.

        Parameters
        ----------
        n_factors : iterable of int, optional
            By default a quarter, half, once and twice the number used.

        Returns
        -------
        DataFrame
            By number of factors: the `share`, and the `correlation` of the credited events with
            this result's.
        """
        k = self.n_factors or 1
        numbers = sorted(
            {max(1, k // 4), max(1, k // 2), k, 2 * k}
            if n_factors is None
            else set(as_list(n_factors))
        )
        fits = [self._with_factors(number, 0) for number in numbers]
        rows = [(fit.share, fit._table["credited"].corr(self._table["credited"])) for fit in fits]
        return pd.DataFrame(rows, pd.Index(numbers, name="n_factors"), ["share", "correlation"])

    @cached_property
    def predictive_checks(self) -> pd.DataFrame:
        """By id, for the factor models of the `network` and of the earlier `activity`: how often
        replicated data are likelier than held-out data. A column's mean should be near 0.5."""
        if self.n_factors is None:
            raise DataError(f"The method {self.settings['method']!r} has no factor model to check.")
        peers = Peers(self._activity.network.adjacency, self._activity.before)
        stopping = Stopping(self.settings["max_iterations"])
        table = checks.predictive_checks(
            peers, self.n_factors, stopping, self.seed, _CHECK_REPLICATES
        )
        return table.set_axis(self.influence.index)

    def held_out(self) -> pd.DataFrame:
        """Predict the third period, beside a baseline of each person's activity × popularity.

        Returns
        -------
        DataFrame
            For "model" and "popularity": the `log_likelihood` per person, and the `auc`. The
            baseline gets whichever smoothing suits the third period best.
        """
        activity = self._activity
        if activity.held_out is None or activity.held_out.nnz == 0:
            raise DataError("There is no third period; give read_activity two splits.")
        return checks.held_out_scores(
            self._outcome, activity.network.adjacency, activity.after, activity.held_out, self.seed
        )

    def _flagged(self, alpha: float) -> pd.Index:
        table = self._table.sort_values("credited", ascending=False)
        return table.index[table["pvalue"] <= alpha] if "pvalue" in table else table.index[:0]

    def summary(self, *, alpha: float = 0.05) -> str:
        """Say how much is credited to peers, who stands out at `alpha`, and what is assumed."""
        found = f"{self.share:.1%} of the later activity is credited to peers"
        if self.settings["method"] == "unadjusted":
            return f"{found}. With no adjustment for shared taste, that overstates influence."
        if self.null_share is None:
            found += "."
        else:
            flagged, tested = (
                self._flagged(check_level("alpha", alpha)),
                int(self.influence.notna().sum()),
            )
            found += (
                f", against {self.null_share:.1%} for lookalikes who do not follow them. Of "
                f"{count(tested, 'person', 'people')} whose influence can be estimated, "
                f"{len(flagged):,} "
                f"stand out at p ≤ {alpha:g}, where chance would give about {alpha * tested:,.0f}"
                f"{'; the most credited are ' + listing(flagged[:3]) if len(flagged) else ''}."
            )
        return f"{found} A taste that only two friends share cannot be told from influence."

    def plot(
        self, ax: "Axes | None" = None, *, kind: str = "ranking", alpha: float = 0.05
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"ranking", "adjustment", "factors", "network", "elbo", "checks"}
            The most credited people; adjusted against unadjusted estimates; the share against the
            number of factors (which refits); the network sized by influence; convergence; or the
            predictive checks.
        alpha : float
            People whose p-value is at most this are marked.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.pif.plots import VIEWS

        draw, alpha = VIEWS[check_choice("kind of plot", kind, VIEWS)], check_level("alpha", alpha)
        with drawing_on(ax) as axes:
            draw(self, axes, alpha)
        return axes

    def _shown(self) -> pd.DataFrame:
        return self._table.nlargest(10, "credited")

    def _title(self) -> str:
        factors = f" with {count(self.n_factors, 'factor')}" if self.n_factors else ""
        return f"Peer influence by {self.settings['method']!r}{factors}"

    def _numbers(self) -> dict[str, Any]:
        return {"share": self.share, "null_share": self.null_share, "n_factors": self.n_factors}
