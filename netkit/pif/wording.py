"""The summary of an estimate of influence."""

import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.text import series
from netkit.pif.estimates import InfluenceEstimates
from netkit.pif.timing.result import TimingResult
from netkit.pif.timing.wording import named

_PASSING_CHECKS = (0.1, 0.9)
_CHECKED = {"network": "the ties", "activity": "the earlier period", "outcome": "the later period"}


def headline(result: InfluenceEstimates, alpha: float) -> str:
    """Lead with what the times show, and add the counts if they have an answer of their own."""
    timing = result.timing
    if timing is None or result.settings["method"] == "unadjusted":
        return _counts_headline(result, alpha)
    if result.confounded:
        return timing.headline(alpha=alpha)
    counts = f"The counts in the two periods credit peers with {result.share:.1%} of the later one."
    people = _who(result, alpha) if timing.pvalue > alpha and len(result._flagged(alpha)) else ""
    return f"{timing.headline(alpha=alpha)} {counts} {people}".rstrip()


def _counts_headline(result: InfluenceEstimates, alpha: float) -> str:
    """Set the share credited to peers beside all that repeats them, and beside the placebo."""
    repeats = (
        f"Of the later activity, {result.unadjusted.share:.1%} repeats what a peer did earlier"
    )
    if result.settings["method"] == "unadjusted":
        return f"{repeats}. Nothing was adjusted for, so that overstates influence."
    placebo = "" if result.placebo_share is None else f" (placebo: {result.placebo_share:.1%})"
    credited = f"{result.share:.1%} is credited to their influence{placebo}"
    if result.confounded:
        return f"Influence cannot be told from shared taste or chance. {repeats}, and {credited}."
    people = _who(result, alpha) if len(result._flagged(alpha)) else ""
    return f"{repeats}, and {credited}. {people}".rstrip()


def reversal(result: InfluenceEstimates) -> str:
    """Compare the share with that of the swapped periods."""
    try:
        backward, forward = result.reversed_periods.share, result.share
    except DataError as reason:
        return f"The periods could not be reversed. {reason}"
    found = (
        f"With the periods reversed, {backward:.1%} of the activity is credited to peers, against "
        f"{forward:.1%} in the true order."
    )
    if backward >= forward / 2:
        return (
            f"{found} Shared taste would give that, as would influence that goes on all the time; "
            "influence from one period to the next would give far less."
        )
    if result.confounded:  # a fall from a share that is itself in doubt is no evidence
        return found
    return f"{found} Influence would give such a fall, and lasting shared taste would not."


def prediction(scores: pd.DataFrame) -> str:
    """Compare the model's prediction of the third period with the baseline's."""
    (own, baseline), (auc, baseline_auc) = scores["log_likelihood"], scores["auc"]
    return (
        f"On a later period that it had not seen, the model predicted "
        f"{'better' if own > baseline else 'no better'} than activity and popularity alone "
        f"(log likelihood per person {own:.1f} against {baseline:.1f}). It ranked items with an "
        f"AUC of {auc:.3f}, against {baseline_auc:.3f}."
    )


def summarize(result: InfluenceEstimates, timing: TimingResult | None, alpha: float) -> str:
    """Join what the times show, at the window of `timing`, with what the counts show."""
    if timing is None or result.settings["method"] == "unadjusted":
        return _counts_summary(result, alpha)
    if not result.confounded:
        counts = (
            f"The counts in the two periods are separate evidence: {_counts_summary(result, alpha)}"
        )
    else:
        meaning = (
            "That does not contradict the times, for influence that goes on all the time is in the "
            "earlier period too."
            if timing.pvalue <= alpha
            else "So influence from one period to the next is neither shown nor ruled out."
        )
        counts = (
            f"The counts in the two periods credit peers with {result.share:.1%} of the later "
            f"activity, which by itself could be shared taste or chance. {meaning}"
        )
    return f"{timing.summary(alpha=alpha)} {counts}"


def _counts_summary(result: InfluenceEstimates, alpha: float) -> str:
    """Lead with the doubt if shared taste could give the share, and else with the share."""
    found = f"{result.share:.1%} of the later activity is credited to peers"
    if result.settings["method"] == "unadjusted":
        return f"{found}. With no adjustment for shared taste, that overstates influence."
    if result.null_share is not None:
        found += f", against {result.null_share:.1%} for lookalikes who do not follow them"
    if result.confounded:
        sentences = [
            f"This cannot be told from shared taste or chance: {found}.",
            _placebo(result),
            "So nobody is ranked, though there may be influence that is weak or that acts within "
            "a period. A log with the time of each event can show the latter.",
        ]
    else:
        caveat = (
            "Without the placebo, a taste that only a few friends share passes for influence."
            if result.placebo_share is None
            else "Whatever else reaches a person before their followers would look the same."
        )
        sentences = [f"{found}.", _placebo(result), _who(result, alpha), caveat]
    return " ".join(filter(None, [*sentences, _failed_checks(result)]))


def _placebo(result: InfluenceEstimates) -> str:
    if result._placebo is None:
        return ""
    earlier, later = result._placebo.earlier.sum(), result._placebo.later.sum()
    # Thinning takes most from those who were influenced, and so about halves a real share.
    is_partial = not result.confounded and later - earlier < result.share / 4
    doubt = ", so most of the share may not be influence" if is_partial else ""
    return (
        "With each person's events thinned to the same number in both periods, peers get "
        f"{earlier:.1%} of the earlier, which is the placebo, and {later:.1%} of the later{doubt}."
    )


def _who(result: InfluenceEstimates, alpha: float) -> str:
    if result.null_share is None:
        return ""
    return named(result._flagged(alpha), int(result.influence.notna().sum()), alpha)


def _failed_checks(result: InfluenceEstimates) -> str:
    if result.n_factors is None:
        return ""
    means = result.predictive_checks.mean().dropna()
    failed = means[~means.between(*_PASSING_CHECKS)]
    if failed.empty:
        return ""
    models = series(f"{_CHECKED[name]} ({mean:.2f})" for name, mean in failed.items())
    return (
        f"The model fails its predictive check of {models}, where 0.5 is ideal, so the estimates "
        "may be biased."
    )
