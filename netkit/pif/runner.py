"""Estimate each person's influence on those who name them."""

from typing import Any

from netkit.core.base.errors import Unsuited
from netkit.core.data.activity import Activity
from netkit.core.stats.resampling import Rng
from netkit.pif.fitting import fit_influence
from netkit.pif.inference import Stopping
from netkit.pif.result import InfluenceResult
from netkit.pif.timing.runner import timing_test


def estimate_influence(
    activity: Activity,
    *,
    method: str = "pif-joint",
    n_factors: int | str = "auto",
    person_factors: Any = None,
    item_factors: Any = None,
    variant: str = "robust",
    placebo: bool = True,
    max_count: int | str | None = "auto",
    n_resamples: int = 5,
    max_iterations: int = Stopping.max_iterations,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> InfluenceResult:
    """Estimate how much each person's earlier activity raises that of those who name them.

    Person i's later count of item k is Poisson, with a rate of what shared tastes explain plus
    Σⱼ aᵢⱼ xⱼₖ βⱼ, where aᵢⱼ says that i names j and x is the earlier period. The influence βⱼ is
    the number of later events that one event of j's brings about in one follower.

    If the log has times, the result also holds `timing_test`, as `timing`, and its summary joins
    the two. The counts show influence from one period to the next, and the times show influence
    that goes on all the time.

    Parameters
    ----------
    activity : Activity
    method : {"pif-joint", "pif-net", "network-only", "mspf", "unadjusted", "oracle"}
        What stands in for shared tastes: factors from the ties and the earlier period together,
        or apart; from the ties only; factors fitted with the outcome; nothing; or only the given
        `person_factors` and `item_factors`.
    n_factors : int or "auto"
        Too few leave shared taste to pass for influence. "auto" chooses by held-out likelihood.
    person_factors, item_factors : array or DataFrame, optional
        Known confounders, not negative, adjusted for besides the method's own. `person_factors`
        may also name node attributes. Small groups in which the ties lie absorb real influence
        too, so report the share with and without them.
    variant : {"robust", "original"}
        "robust" leaves the adjustment unshrunk, lets PIF adjust for habit and for what near
        non-followers did, and tests likelihood ratios. "original" has the authors' priors and
        terms, which can credit peers with a third of pure noise, and tests the credited events.
    placebo : bool
        Also credit peers with the earlier period's events, and judge the share and the p-values
        against that. It exposes shared tastes that the factors miss.
    max_count : int, "auto" or None
        Lower larger counts to this. "auto" lowers only a few that are far above all the rest.
    n_resamples : int
        Refits for the p-values, each with every follower replaced by a similar person who does
        not follow; 0 for none.
    max_iterations : int
        For each model.
    rng : int or numpy.random.Generator, optional
    n_jobs : int
        Workers for the refits; the result does not depend on their number.
    progress : bool

    Returns
    -------
    InfluenceResult

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.estimate_influence(nk.datasets.load("demo_activity"), n_factors=8, rng=0)
    >>> 0.1 < result.share < 0.4
    True
    """
    fields = fit_influence(
        activity,
        method=method,
        n_factors=n_factors,
        person_factors=person_factors,
        item_factors=item_factors,
        variant=variant,
        placebo=placebo,
        max_count=max_count,
        n_resamples=n_resamples,
        max_iterations=max_iterations,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
    )
    if activity._log is not None:
        try:
            timing = timing_test(activity, rng=fields["seed"], n_jobs=n_jobs, progress=progress)
            fields["timing"], notes = timing, timing.notes
        except Unsuited as reason:
            notes = (f"The timing test could not be run. {reason}",)
        fields["notes"] = tuple(dict.fromkeys([*fields["notes"], *notes]))
    return InfluenceResult(**fields)
