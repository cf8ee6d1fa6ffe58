"""The numbers that a timing test gives."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import special

from netkit.core.base.arrays import Floats
from netkit.core.data.activity import Activity
from netkit.core.results.result import Result
from netkit.core.stats.resampling import qvalues
from netkit.pif.timing.windows import window_name

_Z95 = float(special.ndtri(0.975))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TimingEstimates(Result):
    """The part of `TimingResult` that its plots and wording read."""

    pvalue: float
    _activity: Activity
    _windows: Floats
    _chosen: int  # the position of the window that the share and the people refer to
    _scores: Floats
    _shares: Floats
    _share_errors: Floats
    _exposed_shares: Floats  # of the events that came within each window, by chance or not
    _people: Floats  # windows × (credited, score, p-value) × people
    _n_searched: int  # how many windows the choice was made from
    _once_only: bool

    @property
    def window(self) -> float | pd.Timedelta:
        """The longest delay that counts as soon after: a Timedelta if the log has dates."""
        return self._lengths()[self._chosen]

    @property
    def share(self) -> float:
        """The share of all events that came within the window after a peer's, beyond chance."""
        return float(self._shares[self._chosen])

    @property
    def interval(self) -> tuple[float, float]:
        """A 95% interval for `share`, which allows for sampling error alone."""
        low, high = self.curve().iloc[self._chosen][["low", "high"]]
        return float(low), float(high)

    def curve(self) -> pd.DataFrame:
        """Tabulate the excess against the delay. It levels off where influence has faded.

        Returns
        -------
        DataFrame
            By `window`: the excess `share` of events within that delay, its 95% interval from
            `low` to `high`, and the test's `z`, which takes no account of the other windows.
        """
        margin = _Z95 * self._share_errors
        columns = {
            "share": self._shares,
            "low": self._shares - margin,
            "high": self._shares + margin,
        }
        return pd.DataFrame(columns | {"z": self._scores}, pd.Index(self._lengths(), name="window"))

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the people.

        Returns
        -------
        DataFrame
            By id: their followers' events that are `credited` to them, which chance can make
            negative; the `score`, which is that evidence in standard deviations; its `pvalue` and
            `qvalue`; and their `followers` and `events`. Someone whose followers' times can show
            nothing has no score.
        """
        credited, scores, pvalues = self._people[self._chosen]
        # One person's luck can decide the window only if the others show little. So the weaker the
        # overall evidence, the more of Bonferroni's correction for the windows is applied.
        pvalues = np.minimum(self._n_searched * pvalues, np.maximum(pvalues, self.pvalue))
        network, log = self._activity.network, self._activity._log
        assert log is not None
        columns = {
            "credited": credited,
            "score": scores,
            "pvalue": pvalues,
            "qvalue": qvalues(pvalues),
            "followers": network.adjacency.sum(axis=0).astype(int),
            "events": np.bincount(log.people, log.counts, network.n_nodes).astype(int),
        }
        return pd.DataFrame(columns, network.ids, copy=True)

    @property
    def _are_dates(self) -> bool:
        return bool(self._activity._log and self._activity._log.are_dates)

    def _lengths(self) -> list[float | pd.Timedelta]:
        return [pd.Timedelta(seconds=w) if self._are_dates else w for w in self._windows.tolist()]

    def _names(self) -> list[str]:
        return [window_name(window, are_dates=self._are_dates) for window in self._windows]

    def _at(self, position: int) -> Self:
        """Show the share and the people at another window. The overall test stays as it is."""
        if position == self._chosen:
            return self
        return replace(self, _chosen=position, _n_searched=len(self._windows))

    def _flagged(self, alpha: float) -> pd.Index:
        """List those with clear influence, from the most credited."""
        table = self.to_frame().sort_values("credited", ascending=False, kind="stable")
        return table.index[(table["qvalue"] <= alpha) & (self.pvalue <= alpha)]
