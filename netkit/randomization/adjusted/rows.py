"""From the default tests' evidence, over one step or all, to a row of the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from netkit.core.base.arrays import Mask
from netkit.core.stats.resampling import critical_value
from netkit.randomization.adjusted.between_groups import Estimate, GroupScores
from netkit.randomization.adjusted.influence import Influence
from netkit.randomization.adjusted.measurement import StepScores, combine_scores
from netkit.randomization.adjusted.selection import Evidence, estimate_of
from netkit.randomization.tables import Test, compare


@dataclass(frozen=True)
class Selection:
    """One step's evidence beside La Fond and Neville's gain; `spread` is its SD in those units."""

    gain: float
    n_changes: int
    evidence: Evidence | None = None
    groups: GroupScores | None = None
    spread: float = 0


class Rows:
    """Makes one attribute's rows; `varies` marks the groups in which it does, if there are any."""

    def __init__(self, n_resamples: int, varies: Mask) -> None:
        self.varies = varies
        self.normal_scores = scipy.stats.norm.ppf((np.arange(n_resamples) + 0.5) / n_resamples)

    def homophily(self, steps: Sequence[Selection]) -> Test:
        """Pool the steps' logistic regressions."""
        row = _observed(steps)
        if not (found := [step.evidence for step in steps if step.evidence is not None]):
            return self._untested(row)
        estimate, spread = estimate_of(found), np.linalg.norm([step.spread for step in steps])
        groups = GroupScores.total(step.groups for step in steps if step.groups is not None)
        with np.errstate(over="ignore"):  # a unit may be far larger than any difference
            row["odds_ratio"] = np.exp(estimate.value)
        row["excess"] = _normal_score(estimate.value, estimate.pvalue) * spread
        return self._with_groups(self._from_t(row, estimate), groups.with_error(estimate.error))

    def influence(self, steps: Sequence[Influence]) -> Test:
        """Add up the steps' permutations."""
        row = _observed(steps)
        if not (nulls := [step.null for step in steps if step.null is not None]):
            return self._untested(row)
        null, information = np.sum(nulls, axis=0), sum(step.information for step in steps)
        row |= {name: each[0] for name, each in compare(np.zeros(1), null[:, None]).items()}
        estimate = row["excess"] / information
        ends = critical_value(-null, 0.025), -critical_value(null, 0.025)
        unevenness = sum(step.unevenness * step.information for step in steps) / information
        widening = _widening(estimate, unevenness)
        high, low = (_widened(end / information, estimate, widening) for end in ends)
        row |= {"estimate": estimate, "low": low, "high": high}
        test = Test(row, row["gain"] + null)
        if not null.std():  # a single replicate
            return test
        groups = GroupScores.total(step.groups for step in steps if step.groups is not None)
        error = null.std() / information * widening
        return self._with_groups(test, groups.with_error(error))

    def corrected_influence(
        self, steps: Sequence[Influence], scores: Sequence[StepScores | None]
    ) -> Test:
        """Add up the steps' scores, which are corrected for a known reliability."""
        row = _observed(steps)
        usable = [
            each
            for each, step in zip(scores, steps, strict=True)
            if each is not None and step.null is not None
        ]
        if (found := combine_scores(usable)) is None:
            return self._untested(row)
        estimate, groups = found
        row["excess"] = groups.scores.sum()
        return self._with_groups(self._from_t(row, estimate), groups.with_error(estimate.error))

    def _untested(self, row: dict[str, Any]) -> Test:
        return Test(row, np.full(len(self.normal_scores), np.nan))

    def _from_t(self, row: dict[str, Any], estimate: Estimate) -> Test:
        low, high = estimate.interval
        sizes = {"estimate": estimate.value, "low": low, "high": high}
        return self._with_pvalue(row | sizes | {"least_pvalue": 0.0}, estimate.pvalue)

    def _with_pvalue(self, row: dict[str, Any], pvalue: float) -> Test:
        """Stand in for replicates with the normal quantiles against which the gain has `pvalue`."""
        z = _normal_score(row["estimate"], pvalue)
        spread = row["excess"] / z if z else 0.0
        null = row["gain"] + spread * (self.normal_scores - z)
        return Test(row | {"pvalue": pvalue, "z": z}, null)

    def _with_groups(self, test: Test, groups: GroupScores) -> Test:
        """Add each group's estimate and, if there are enough, test the mean in groups like them."""
        if len(self.varies) < 2:
            return test
        groups = groups.among(self.varies)
        row = test.row | groups.heterogeneity()
        row |= {"groups": len(groups.informative), "pvalue_these_groups": row["pvalue"]}
        test = Test(row, test.null)
        if (clustered := groups.clustered()) is not None:
            # By chance, groups can agree better than sampling allows. A claim about all such groups
            # should never be surer than the one about those that were seen.
            low, high = clustered.interval
            row |= {
                "low": min(low, row["low"]),
                "high": max(high, row["high"]),
                "generalises": True,
            }
            if clustered.pvalue > row["pvalue"]:
                test = self._with_pvalue(row, clustered.pvalue)
        return test._replace(by_group=groups.estimates())


def _normal_score(sign: float, pvalue: float) -> float:
    """Return the z that has a two-sided p-value."""
    return float(np.sign(sign) * scipy.stats.norm.isf(max(pvalue, 1e-300) / 2))


def _observed(steps: Sequence[Selection | Influence]) -> dict[str, Any]:
    gains = [step.gain for step in steps if not np.isnan(step.gain)]
    return {
        "gain": sum(gains) if gains else np.nan,
        "changes": int(sum(step.n_changes for step in steps)),
    }


def _widening(slope: float, unevenness: float) -> float:
    """Return how much more an estimate varies than the replicates, when friends sway each other.

    A slope b passes b / 2 of everyone's change on to their friends within the step. And where
    the exposed change more often, as when few adopt, their changes also vary more.
    """
    return float((1 + np.clip(slope, 0, 1) / 2) * np.sqrt(max(1, unevenness)))


def _widened(end: float, estimate: float, factor: float) -> float:
    """Move an interval's end outwards by a factor, which fades away towards a slope of 0.

    So the interval holds 0 exactly if p is above 0.05.
    """
    if abs(end) < abs(estimate) and end * estimate >= 0:
        return end / (1 + (factor - 1) * (1 - end / estimate))
    return end if end * estimate < 0 else estimate + factor * (end - estimate)
