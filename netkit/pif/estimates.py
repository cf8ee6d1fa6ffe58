"""The numbers that an estimate of influence gives, and its refits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, as_list
from netkit.core.data.activity import Activity
from netkit.core.results.result import Result
from netkit.pif import checks
from netkit.pif.counts import Peers
from netkit.pif.fitting import fit_influence
from netkit.pif.inference import Poisson, Stopping
from netkit.pif.models import Adjustment, credit_of
from netkit.pif.placebo import Placebo
from netkit.pif.timing.result import TimingResult

# With no influence at all, the share exceeds its references by up to about this much.
_SMALLEST_EXCESS = 0.02


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class InfluenceEstimates(Result):
    """The part of `InfluenceResult` that its plots and wording read."""

    influence: pd.Series
    share: float
    null_share: float | None
    placebo_share: float | None
    n_factors: int | None
    elbo: Mapping[str, Floats]
    factor_scores: pd.Series
    _table: pd.DataFrame
    _activity: Activity
    _fitted: Activity  # with its counts capped
    _adjustment: Adjustment
    _outcome: Poisson
    _placebo: Placebo | None
    _null_shares: Floats
    _known: tuple[Floats, Floats]
    timing: TimingResult | None = None
    _refits: dict[tuple[int, bool], Self] = field(default_factory=dict)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the people.

        Returns
        -------
        DataFrame
            By id: `influence`; the later events `credited` to them; their influence in the
            `placebo`; with refits, the `reference` that lookalikes' estimates exceed one time in
            twenty, and a `pvalue` and `qvalue` against both; and their `followers` and
            `earlier_events`. Rank people by `credited`: for someone with few followers or events,
            `influence` is mostly its prior.
        """
        return self._table.copy()

    @property
    def confounded(self) -> bool | None:
        """Whether shared taste and chance could give the share; None without the placebo.

        They could if the placebo, or any refit with lookalikes, gives half as much as the real
        fit, or comes within two percentage points of it. This is about the counts in the two
        periods. Influence that goes on all the time also makes it true; `timing` can show that.
        """
        if self._placebo is None:
            return None
        # The placebo is set against its own twin, which has the same terms and as many events.
        pairs = [
            (self._placebo.later.sum(), self._placebo.earlier.sum()),
            (self.share, self._null_shares.max(initial=0)),
        ]
        return any(real - mock < max(mock, _SMALLEST_EXCESS) for real, mock in pairs)

    @cached_property
    def unadjusted(self) -> Self:
        """The estimate that takes all shared behaviour for influence."""
        return self._again(
            self._activity, method="unadjusted", person_factors=None, item_factors=None
        )

    @cached_property
    def reversed_periods(self) -> Self:
        """The estimate with the periods swapped, as if the later one had caused the earlier.

        Shared taste gives about the same share both ways. Influence gives far less this way,
        though some where ties are mutual, since a follower's copy predicts its original.
        """
        data = self._activity
        swapped = Activity(data.network, data.after, data.before, items=data.items)
        return self._again(swapped, n_resamples=0, placebo=False)

    def _again(self, activity: Activity, **changes: Any) -> Self:
        options = {
            **self.settings,
            "n_factors": self.n_factors or "auto",
            "person_factors": self._known[0],
            "item_factors": self._known[1],
            **changes,
        }
        timing = self.timing if activity is self._activity else None
        return type(self)(**fit_influence(activity, rng=self.seed, **options), timing=timing)

    def _with_factors(self, k: int, *, tested: bool) -> Self:
        if self.n_factors is None:
            raise DataError(f"The method {self.settings['method']!r} has no factors to vary.")
        if k != self.n_factors and (k, tested) not in self._refits:
            shortcuts = {} if tested else {"n_resamples": 0, "placebo": False}
            self._refits[k, tested] = self._again(self._activity, n_factors=k, **shortcuts)
        return self._refits.get((k, tested), self)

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
        fits = [self._with_factors(number, tested=False) for number in numbers]
        rows = [(fit.share, fit._table["credited"].corr(self._table["credited"])) for fit in fits]
        return pd.DataFrame(rows, pd.Index(numbers, name="n_factors"), ["share", "correlation"])

    @cached_property
    def predictive_checks(self) -> pd.DataFrame:
        """By id, how often replicated data are likelier than held-out data.

        The columns are the models of the `network`, of the earlier `activity` and of the later
        `outcome`, with NaN for one that the method does not use. A mean should be near 0.5.
        """
        if self.n_factors is None:
            raise DataError(f"The method {self.settings['method']!r} has no factor model to check.")
        data, stopping = self._fitted, Stopping(self.settings["max_iterations"])
        peers = Peers(data.network.adjacency, data.before)
        table = checks.predictive_checks(
            self.settings["method"], self.n_factors, self._adjustment, data.after, peers, stopping,
            self.seed,
        )  # fmt: skip
        return table.set_axis(self.influence.index)

    def held_out(self) -> pd.DataFrame:
        """Predict the third period, beside a baseline of each person's activity × popularity.

        Returns
        -------
        DataFrame
            For "model" and "popularity": the `log_likelihood` per person, and the `auc`. The
            baseline gets whichever smoothing suits the third period best.
        """
        return self._held_out.copy()

    @cached_property
    def _held_out(self) -> pd.DataFrame:
        activity = self._fitted
        if activity.held_out is None or activity.held_out.nnz == 0:
            raise DataError("There is no third period; give read_activity two splits.")
        return checks.held_out_scores(self._outcome, activity.after, activity.held_out, self.seed)

    @property
    def _deciding_timing(self) -> TimingResult | None:
        """The timing test, if only it can rank people."""
        return self.timing if self.confounded else None

    def _in_events(self, column: str) -> pd.Series:
        """Turn a column on the scale of `influence` into the events that it would be credited."""
        exposure = self._table["followers"] * self._table["earlier_events"]
        return credit_of(self._table[column], exposure)

    def _flagged(self, alpha: float) -> pd.Index:
        table = self._table.sort_values("credited", ascending=False)
        if self.confounded or "pvalue" not in table:
            return table.index[:0]
        return table.index[table["qvalue"] <= alpha]

    def shares(self) -> pd.DataFrame:
        """Tabulate the share of events credited to peers by the fit and by each reference."""
        shares = {
            "later period": self.share,
            "later period, lookalikes": self.null_share,
            "later period, by the placebo's model": None
            if self._placebo is None
            else self._placebo.later.sum(),
            "earlier period (placebo)": self.placebo_share,
        }
        return pd.Series(shares, dtype=float, name="share").dropna().rename_axis("fit").to_frame()
