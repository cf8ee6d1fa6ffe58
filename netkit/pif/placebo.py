"""The earlier period as a placebo outcome.

A taste that friends share, however local, makes what one of them did earlier predict the other in
both periods alike. Influence shows in the later period only. So one model is fitted to each
period's counts, with the same peers' earlier counts as the cause, and the credits are compared.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from tqdm import tqdm

from netkit.core.base.arrays import Floats, Mask
from netkit.core.compute.parallel import parallel_map
from netkit.core.stats.resampling import stream
from netkit.pif.counts import Peers, thin
from netkit.pif.far_tail import beyond_all
from netkit.pif.inference import Stopping
from netkit.pif.models import Adjustment


@dataclass(frozen=True)
class Placebo:
    """The share of each period's events that is credited to each person, and about how many."""

    earlier: Floats
    later: Floats
    n_events: int

    def pvalues(self, estimable: Mask) -> Floats:
        """Say how often the earlier period leads by as much as the later one does for a person.

        Without influence either period is as likely to lead, so the leads of all the others,
        mirrored, are the null distribution.
        """
        earlier, later = (self.n_events * each[estimable] for each in (self.earlier, self.later))
        leads = (later - earlier) / np.sqrt(later + earlier + 1)
        as_large = np.searchsorted(np.sort(leads), -leads, side="right") - (leads <= 0)
        pvalues = np.full(len(estimable), np.nan)
        pvalues[estimable] = (1 + as_large) / len(leads) * beyond_all(leads, -leads)
        return pvalues


def run_placebo(
    adjust: Callable[[Peers, Stopping], Adjustment],
    later: sparse.csr_array,
    peers: Peers,
    stopping: Stopping,
    *,
    seed: int,
    n_jobs: int,
    bar: tqdm,
) -> Placebo:
    """Fit both periods, treating them alike; `adjust` learns substitutes from ties and counts."""
    # Chance credit depends on how many events each follower has, so a person's busier period is
    # thinned to their quieter one. Otherwise those who joined late would count in one period only.
    totals = [counts.sum(axis=1) for counts in (peers.earlier, later)]
    fewer = np.minimum(*totals)
    periods = []
    for number, counts in enumerate((peers.earlier, later)):
        kept = np.repeat(fewer / totals[number].clip(1), np.diff(counts.indptr))
        periods.append(thin(counts, kept, stream(seed, 8, number))[1])
    # Substitutes from the earlier period alone would fit its noise, and leave it less to credit.
    # They need not be polished, as whatever they miss they miss in both periods.
    rough = replace(stopping, tolerance=10 * stopping.tolerance)
    adjustment = adjust(Peers(peers.ties, periods[0] + periods[1]), rough)
    # Habit would explain the earlier counts by themselves, and a circle would only cost power.
    adjustment = replace(adjustment, habit=False, circle=False)
    tasks = [(adjustment, counts, peers, stopping, seed) for counts in periods]
    earlier_shares, later_shares = parallel_map(_shares, tasks, n_jobs=n_jobs, bar=bar)
    return Placebo(earlier_shares, later_shares, int(fewer.sum()))


def _shares(
    adjustment: Adjustment, counts: sparse.csr_array, peers: Peers, stopping: Stopping, seed: int
) -> Floats:
    model = adjustment.outcome(counts, peers, stream(seed, 9)).fit(stopping)
    return model.credited / max(1, counts.sum())
