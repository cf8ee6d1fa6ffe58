"""Does similarity predict which ties form and last, beyond the structure and the controls?

Forming and keeping each get a logistic regression, with and without similarity. The likelihood
ratios give the evidence, which is then discounted because one person's ties change together.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from netkit.core.base.arrays import Floats
from netkit.core.stats.logistic import Coefficients, fit_logistic
from netkit.randomization.adjusted.between_groups import Estimate, GroupScores, Membership
from netkit.randomization.adjusted.opportunities import FORMER_TIE, Opportunities
from netkit.randomization.autocorrelation import similarity_sums
from netkit.randomization.controls import Controls, person_columns
from netkit.randomization.transition import Transition

# Normal priors with SDs of 2 and, for similarity, 3 keep the fits finite in a small class. The
# intercept's is all but flat. These and the next three were set on the classes of 30 in
# `benchmarks/panels.py false_alarms`.
_PENALTY, _OWN_PENALTY, _INTERCEPT_PENALTY = 1 / 2**2, 1 / 3**2, 1e-3
# With few people, residuals understate the variance and estimate it poorly. So the variance is
# raised by this number over the number of people, and several people make one degree of freedom.
_SMALL_SAMPLE_PEOPLE, _PEOPLE_PER_DF = 6, 3
# An undirected tie hides whether one person or both named it. Those that both named last longer
# and join more similar people, which would pass for homophily if keeping counted in full.
_UNDIRECTED_KEEPING = 1 / 3
# A fit stops this near to the best log likelihood, so a smaller likelihood ratio is not accurate.
_TOLERANCE, _LEAST_ACCURATE_RATIO = 1e-4, 0.1
# Ties count as noisy if those that lapsed come back more often than other pairs form one, by this
# many standard errors. That score and the false homophily both grow with the root of the network's
# size. It was set so that the networks of 400 in `benchmarks/panels.py noisy_ties` pass it and
# those of 100 do not, as there the further controls cost more power than they prevent errors.
_NOISY_SCORE = 8


@dataclass(frozen=True)
class Evidence:
    """What one step says of the log odds ratio, which is `score` / `information`.

    `variance` is the score's if pairs were independent. The residuals' variance is `expected`
    then, and was seen to be `by_pair` and `by_person` with those as clusters. `people` is the
    number of equally informative people that the step is worth.
    """

    score: float
    information: float
    variance: float
    expected: float
    by_pair: float
    by_person: float
    people: float


def estimate_of(steps: Sequence[Evidence]) -> Estimate:
    """Estimate the log odds ratio per unit of similarity, weighting steps by their information."""
    total = Evidence(*np.sum([list(vars(step).values()) for step in steps], axis=0))
    seen = max(total.by_pair, total.by_person) * (1 + _SMALL_SAMPLE_PEOPLE / total.people)
    dispersion = max(1, seen / total.expected)
    return Estimate(
        total.score / total.information,
        np.sqrt(dispersion * total.variance) / total.information,
        max(1, total.people / _PEOPLE_PER_DF),
    )


class SelectionModel:
    """One step's pairs, with the columns that every tested attribute shares."""

    def __init__(
        self, step: Transition, kinds: Sequence[Opportunities], controls: Controls
    ) -> None:
        """Take the pairs that could form a tie and those that could keep one, or neither."""
        weights = (1, 1 if step.directed else _UNDIRECTED_KEEPING)
        self.step, self.controls = step, controls
        choices = [
            _Choice(step, pairs, controls, weight)
            if 0 < pairs.tied.sum() < len(pairs.tied)
            else None
            for pairs, weight in zip(kinds, weights, strict=False)
        ]
        self.forming = choices[0] if choices else None
        self.choices = [choice for choice in choices if choice is not None]

    def add_columns(self, extend: Callable[[Transition, Opportunities], Opportunities]) -> None:
        """Describe the pairs further, and fit again."""
        step = self.step
        self.choices = [
            _Choice(step, extend(step, choice.pairs), self.controls, choice.weight)
            for choice in self.choices
        ]

    def evidence(
        self, values: Floats, nominal: bool, chosen: tuple[int, ...], membership: Membership
    ) -> tuple[Evidence, GroupScores] | None:
        """Test the earlier `values` beside the `chosen` controls; None if nothing can be learnt."""
        n, variance = len(values), 0.0
        spread, load = sparse.csr_array((n, n)), np.zeros(n)
        scores, information = np.zeros((2, membership.n_groups))
        for choice in self.choices:
            if (found := choice.test(values, nominal, chosen)) is None:
                continue
            estimate, precision, residuals, variances = found
            weight, ends = choice.weight, (choice.pairs.egos, choice.pairs.alters)
            # A group's estimate is one Newton step from the common one, on its own pairs.
            surplus, shares = (
                membership.sums(np.bincount(ends[0], each, n))
                for each in (residuals, variances / variances.sum())
            )
            scores += weight * (surplus + shares * (precision * estimate - surplus.sum()))
            information += weight * precision * shares
            variance += weight**2 * precision
            spread += sparse.csr_array((weight * residuals, ends), (n, n))
            load += sum(np.bincount(end, weight**2 * variances, n) for end in ends)
        if not load.any():
            return None
        both_ways = spread + spread.T
        by_pair, totals = both_ways.data @ both_ways.data / 2, both_ways.sum(axis=1)
        evidence = Evidence(
            scores.sum(), information.sum(), variance, load.sum() / 2, by_pair,
            totals @ totals - by_pair, load.sum() ** 2 / (load @ load),
        )  # fmt: skip
        return evidence, GroupScores(scores, information, information, membership.sums(load > 0))


def look_noisy(models: Sequence[SelectionModel]) -> bool:
    """Say whether ties that lapsed come back so clearly that they were probably just missed."""
    score = information = 0.0
    for model in models:
        if model.step.former is not None and model.forming is not None:
            fit = model.forming.shared_fit
            precision = 1 / np.linalg.inv(fit.precision)[FORMER_TIE, FORMER_TIE]
            score, information = score + precision * fit.mode[FORMER_TIE], information + precision
    return bool(score > _NOISY_SCORE * np.sqrt(information))


class _Choice:
    """Forming ties, or keeping them. Columns are held as the rows of a matrix."""

    def __init__(
        self, step: Transition, pairs: Opportunities, controls: Controls, weight: float
    ) -> None:
        self.step, self.pairs, self.weight = step, pairs, weight
        ends = step.nodes[pairs.egos], step.nodes[pairs.alters]
        parts, owners = [pairs.structure], [-1] * len(pairs.structure)
        for number, control in enumerate(controls.attributes):
            values = control.values[step.wave, step.nodes]
            parts.append(self._attribute_columns(values, control.nominal)[0])
            owners += [number] * len(parts[-1])
        for matrix in controls.pairs.values():
            covariate = matrix[ends] if step.directed else matrix[ends] + matrix[ends[::-1]]
            parts.append(person_columns(covariate, False).T)
            owners += [-1] * len(parts[-1])
        self.columns, self.owners = np.vstack(parts), np.array(owners)
        self.columns[1:] -= self.columns[1:].mean(axis=1, keepdims=True)
        start = np.zeros(len(owners))
        start[0] = logit(pairs.tied.mean()) - pairs.offset.mean()
        self.shared_fit = self._fit(self.columns, np.ones(len(pairs.tied)), start)

    def test(
        self, values: Floats, nominal: bool, chosen: tuple[int, ...]
    ) -> tuple[float, float, Floats, Floats] | None:
        """Return the estimate, its information, and each pair's residual and its variance."""
        pairs = self.pairs
        own, scale = self._attribute_columns(values, nominal)
        known = 1.0 * ~np.isnan(values[pairs.egos] + values[pairs.alters])
        if not 0 < known @ pairs.tied < known.sum():
            return None
        used = np.isin(self.owners, [-1, *chosen])
        columns = np.vstack([self.columns if used.all() else self.columns[used], own])
        columns[-len(own) :] -= (own @ known / known.sum())[:, None]
        others, similarity = columns[:-1], columns[-1]
        start = np.append(self.shared_fit.mode[used], np.zeros(len(own) - 1))
        null = self._fit(others, known, start)

        # Only what the other columns do not explain is tested, or their priors would leak into it.
        weights = self._chances(null.mode @ others, known)[1]
        whole = weights @ similarity**2
        gram = null.precision - np.diag(_penalties(len(others)))
        similarity -= np.linalg.lstsq(gram, others @ (weights * similarity), 1e-11)[0] @ others
        if weights @ similarity**2 <= 1e-6 * whole + 1e-12:
            return None

        full = self._fit(columns, known, np.append(null.mode, 0), last=_OWN_PENALTY)
        mode = full.mode + full.next_step  # which costs nothing, and makes the start matter less
        chances, weights = self._chances(mode @ columns, known)
        estimate, ratio = mode[-1], 2 * (full.log_posterior - null.log_posterior)
        variances = weights * similarity**2
        # The information that reproduces the likelihood ratio; Wald's misleads if events are few.
        information = (
            ratio / estimate**2 if ratio > _LEAST_ACCURATE_RATIO else variances.sum() + _OWN_PENALTY
        )
        residuals = known * (pairs.tied - chances) * similarity
        return estimate / scale, information * scale**2, residuals * scale, variances * scale**2

    def _attribute_columns(self, values: Floats, nominal: bool) -> tuple[Floats, float]:
        """Return the ends' own values and then their similarity, and the latter's unit."""
        step, pairs, known = self.step, self.pairs, ~np.isnan(values)
        levels = np.unique(values[known])
        if nominal or len(levels) < 2:
            scale = 1.0
        else:
            scale = float(np.ptp(levels) if len(levels) == 2 else values[known].std())
        own = person_columns(values, nominal).T
        egos, alters = own[:, pairs.egos], own[:, pairs.alters]
        columns = [egos, alters] if step.directed else [egos + alters]
        if step.is_grouped:  # a close-knit class may also be a uniform one
            groups, n_groups = step.groups[known], step.groups.max() + 1
            sums = similarity_sums(values[known] / scale, groups, nominal)
            sizes = np.bincount(groups, minlength=n_groups)
            typical = np.bincount(groups, sums, n_groups) / np.maximum(1, sizes * (sizes - 1))
            columns.append(typical[step.groups[pairs.egos]])
        gaps = np.abs(values[pairs.egos] - values[pairs.alters])
        similarity = -(np.sign(gaps) if nominal else gaps / scale)
        return np.vstack([*columns, np.nan_to_num(similarity)]), scale

    def _chances(self, odds: Floats, known: Floats) -> tuple[Floats, Floats]:
        chances = expit(odds + self.pairs.offset)
        return chances, known * chances * (1 - chances)

    def _fit(
        self, columns: Floats, known: Floats, start: Floats, last: float = _PENALTY
    ) -> Coefficients:
        return fit_logistic(
            columns.T, self.pairs.tied, known, penalty=_penalties(len(columns), last), start=start,
            offset=self.pairs.offset, tolerance=_TOLERANCE,
        )  # fmt: skip


def _penalties(size: int, last: float = _PENALTY) -> Floats:
    return np.array([_INTERCEPT_PENALTY, *[_PENALTY] * (size - 2), last])
