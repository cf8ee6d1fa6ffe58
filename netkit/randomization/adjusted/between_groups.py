"""An effect that differs between groups, such as classes, treated as in a meta-analysis."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.data.groups import FEWEST_GROUPS


@dataclass(frozen=True)
class Estimate:
    """An estimate, and its t distribution."""

    value: float
    error: float
    df: float

    @property
    def pvalue(self) -> float:
        """Two-sided."""
        return float(2 * scipy.stats.t.sf(abs(self.value) / self.error, self.df))

    @property
    def interval(self) -> tuple[float, float]:
        """At 95%."""
        reach = scipy.stats.t.isf(0.025, self.df) * self.error
        return self.value - reach, self.value + reach


@dataclass(frozen=True)
class GroupScores:
    """Each group's part of a test, whose estimate is Σ `scores` / Σ `information`.

    `variances` are the scores' if the effect were the same in every group. They need only be right
    in proportion, as `with_error` scales them. `people` counts those who took part.
    """

    scores: Floats
    information: Floats
    variances: Floats
    people: Floats

    @classmethod
    def total(cls, steps: Iterable["GroupScores"]) -> "GroupScores":
        """Add up the steps."""
        stacked = np.array([list(vars(step).values()) for step in steps], float)
        scores, information, variances = stacked[:, :3].sum(axis=0)
        return cls(scores, information, variances, stacked[:, 3].max(axis=0))

    def with_error(self, error: float) -> "GroupScores":
        """Scale the variances to agree with the standard error of the whole estimate."""
        factor = (error * self.information.sum()) ** 2 / self.variances.sum()
        return replace(self, variances=factor * self.variances)

    def among(self, wanted: Mask) -> "GroupScores":
        """Count only the `wanted` groups as informative."""
        return replace(self, people=self.people * wanted)

    @property
    def informative(self) -> Ints:
        """The groups that say anything about the effect."""
        return np.flatnonzero(
            (self.information > 1e-9 * self.information.sum()) & (self.people > 0)
        )

    def clustered(self) -> Estimate | None:
        """Estimate the mean effect in groups like these; None if there are too few to tell.

        The variance is Bell and McCaffrey's (2002) for a weighted mean, with their degrees of
        freedom. Those are one less than the groups if all count alike, and fewer otherwise.
        """
        used = self.informative
        people = self.people[used]
        # A school beside many stray pairs is still one group, so groups are counted by size.
        if (
            len(used) < FEWEST_GROUPS
            or round(people.sum() ** 2 / (people @ people)) < FEWEST_GROUPS
        ):
            return None
        total = self.information[used].sum()
        weights = self.information[used] / total
        residuals = (self.scores[used] - weights * self.scores[used].sum()) / total
        odds = weights**2 / (1 - weights)
        df = 1 / (weights @ weights + odds.sum() ** 2 - odds @ odds)
        error = np.sqrt((residuals**2 / (1 - weights)).sum())
        value = self.scores.sum() / self.information.sum()
        return Estimate(value, max(error, 1e-12 * abs(value), 1e-300), df)

    def estimates(self) -> pd.DataFrame:
        """Tabulate each informative group's own estimate, by its number."""
        used = self.informative
        values, errors = self._values_and_errors()
        reach = scipy.stats.norm.isf(0.025) * errors
        columns = {
            "people": self.people[used].astype(int),
            "estimate": values,
            "low": values - reach,
            "high": values + reach,
            "weight": self.information[used] / self.information[used].sum(),
        }
        return pd.DataFrame(columns, used)

    def heterogeneity(self) -> dict[str, float]:
        """Return Cochran's test, DerSimonian and Laird's τ, and Higgins and Thompson's I²."""
        values, errors = self._values_and_errors()
        if (df := len(values) - 1) < 1:
            return {}
        weights = errors**-2
        q = float(weights @ (values - np.average(values, weights=weights)) ** 2)
        surplus = max(0, q - df)
        return {
            "tau": np.sqrt(surplus / (weights.sum() - weights @ weights / weights.sum())),
            "i_squared": surplus / max(q, df),
            "pvalue_heterogeneity": scipy.stats.chi2.sf(q, df),
        }

    def _values_and_errors(self) -> tuple[Floats, Floats]:
        used = self.informative
        information = self.information[used]
        return self.scores[used] / information, np.sqrt(self.variances[used]) / information


@dataclass(frozen=True)
class Membership:
    """The group of each person in a step, numbered alike in all steps."""

    codes: Ints
    n_groups: int

    def sums(self, by_person: ArrayLike) -> Floats:
        """Add up a number within each group."""
        return np.bincount(self.codes, np.asarray(by_person, float), self.n_groups).astype(float)

    def varies(self, values: Floats) -> Mask:
        """Mark the groups whose members differ in some row of wave × person."""
        highest, lowest = np.full((2, self.n_groups, len(values)), np.nan)
        np.fmax.at(highest, self.codes, values.T)
        np.fmin.at(lowest, self.codes, values.T)
        return (highest > lowest).any(axis=1)
