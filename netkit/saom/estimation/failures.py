"""Recognise a model that has no estimate, and say why."""

import numpy as np

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.base.text import series
from netkit.saom.errors import FitError
from netkit.saom.estimation.inference import Errors
from netkit.saom.estimation.sampling import Moments
from netkit.saom.model.model import Model
from netkit.saom.model.specification import TIES

# Below this Jaccard index, RSiena's manual expects trouble in estimation.
LOW_JACCARD = 0.2
# A rate may reach the larger of these: a number of turns, and a multiple of the observed changes.
# The reference fits have at most 15 turns and 9 times. Far beyond that, people have forgotten the
# earlier wave, so that more turns change nothing.
_MOST_TURNS, _MOST_TURNS_PER_CHANGE = 40, 15
# Either sign of trouble must show in this many rounds. A smaller sample than this is too noisy to
# show that an effect is vague. A search that ends this near to a ceiling is blamed on that rate.
_ROUNDS_OF_DOUBT, _RUNS_TO_JUDGE, _NEAR_THE_CEILING = 4, 300, 0.7
_MOST_NAMED = 3
# Waves are taken as unrelated if their common ties are within this many SDs of chance, provided
# that enough ties came and went to tell.
_CHANCE_SDS, _FEWEST_CHANGES = 2, 10
# Correlations this near to an exact dependence are one, up to rounding.
_COLLINEAR = 1e-8
# An estimate on its way to infinity soon has a small t-ratio, because its statistic ceases to vary.
# It is known by its standard error, times the typical change in its statistic at a turn, or by that
# of a rate's log. In the reference fits those are at most about 0.9.
_LARGEST_ERROR = 3.0


def jaccard(turnover: Ints) -> Floats:
    """Give each period's share of ties at either end that were there at both."""
    return np.where(turnover.any(axis=1), turnover[:, 0] / turnover.sum(axis=1).clip(1), np.nan)


def dependent(covariance: Floats) -> Mask:
    """Mark the columns that never vary, or else those in an exact linear dependence."""
    spread = np.sqrt(covariance.diagonal().clip(0))
    if (is_constant := spread <= 1e-9).any() or not len(spread):
        return is_constant
    values, vectors = np.linalg.eigh(covariance / np.outer(spread, spread))
    return (np.abs(vectors[:, values < _COLLINEAR]) > 1e-3).any(axis=1)


def require_distinct(names: list[str], moments: Moments) -> None:
    """Refuse effects that the data cannot tell apart."""
    for covariance in (moments.information, moments.covariance):
        at_fault = [names[place] for place in np.flatnonzero(dependent(covariance))]
        if at_fault and (covariance.diagonal() <= 1e-18).any():
            raise FitError(
                f"These data say nothing about {_named(at_fault)}, because no change that could "
                "have been observed alters the statistic; leave it out.",
                "collinear",
                at_fault,
            )
        if at_fault:
            raise FitError(
                f"The effects {_named(at_fault)} are collinear: in these data one follows from "
                "the others, so they cannot be told apart. Leave one out.",
                "collinear",
                at_fault,
            )


class Watch:
    """Follows the rounds of one search, and raises `FitError` once it is hopeless."""

    def __init__(self, model: Model, theta: Floats, first: Moments) -> None:
        self.model, self.table = model, model.table.iloc[model.free]
        self.names, self.is_rate = self.table.index.tolist(), model.is_rate[model.free]
        require_distinct(self.names, first)
        self._require_related_waves()
        ceilings = np.maximum(_MOST_TURNS, _MOST_TURNS_PER_CHANGE * model.changes)
        self.ceilings = np.where(model.is_rate & np.isnan(model.held), ceilings, np.inf)
        self._rounds_at_ceiling = np.zeros(len(self.names), int)
        self._vague_rounds = 0
        turns = model.turns(theta)[model.free]
        # Most turns cannot make a rare pattern of ties, so the average would understate its change.
        least = {e.parameter: e.shape.contrast for e in model.effects if e.variable == TIES}
        self._typical_changes = np.maximum(
            np.sqrt(first.information.diagonal() / turns), [least.get(n, 0) for n in self.names]
        )

    def _require_related_waves(self) -> None:
        """Refuse waves that share no more ties than unrelated networks would."""
        by_chance = np.zeros(self.model.n_periods)
        for part in self.model.variables.parts:
            kept, formed, dropped = part.turnover()
            by_chance[part.period] += (
                (kept + formed) * (kept + dropped) / max(1, part.compared.sum())
            )
        for period, (kept, formed, dropped) in enumerate(self.model.variables.turnover):
            # Ties are often mutual, and so kept in twos, which doubles the variance.
            is_chance = kept <= by_chance[period] + _CHANCE_SDS * np.sqrt(2 * by_chance[period])
            is_free = f"{TIES}: rate {period + 1}" in self.names
            is_judged = is_free and min(formed, dropped) >= _FEWEST_CHANGES
            if is_judged and is_chance and (error := self._turnover()):
                raise error

    def check_progress(self, theta: Floats, moments: Moments, n_runs: int) -> None:
        """Give up on a rate that keeps returning to its ceiling, or an effect that stays vague."""
        self._rounds_at_ceiling += (theta >= 0.9 * self.ceilings)[self.model.free]
        if self._rounds_at_ceiling.max(initial=0) >= _ROUNDS_OF_DOUBT:
            raise self._runaway(int(self._rounds_at_ceiling.argmax()))
        if n_runs >= _RUNS_TO_JUDGE:
            is_vague = self._vagueness(moments).max(initial=0) > _LARGEST_ERROR
            self._vague_rounds = self._vague_rounds + 1 if is_vague else 0
        if self._vague_rounds >= _ROUNDS_OF_DOUBT:
            raise self.why_unconverged(theta, moments)

    def check_solution(self, theta: Floats, moments: Moments) -> None:
        """Refuse a solution that only seems one because the statistics have ceased to respond."""
        if self._vagueness(moments).max(initial=0) > _LARGEST_ERROR:
            raise self.why_unconverged(theta, moments)

    def why_unconverged(self, theta: Floats, moments: Moments) -> FitError:
        """Name the likeliest cause."""
        vagueness, nearness = self._vagueness(moments), (theta / self.ceilings)[self.model.free]
        if nearness.max() > _NEAR_THE_CEILING:
            return self._runaway(int(nearness.argmax()))
        if vagueness.max() > _LARGEST_ERROR / 2:
            if self.is_rate[vagueness.argmax()]:
                return self._runaway(int(vagueness.argmax()))
            vagueness[self.is_rate] = 0
            n_named = min(_MOST_NAMED, (vagueness >= vagueness.max() / 2).sum())
            names = [self.names[place] for place in np.argsort(-vagueness)[:n_named]]
            return self._of_the_data(names) or _infinite(names)
        worst = [self.names[place] for place in np.argsort(-np.abs(moments.t_ratios))[:_MOST_NAMED]]
        return self._of_the_data(worst) or FitError(
            f"The fit did not converge: no parameters were found that reproduce {_named(worst)} "
            "together with the other statistics. Start from fewer effects, and try the others "
            "with score_test.",
            "unconverged",
            worst,
        )

    def _vagueness(self, moments: Moments) -> Floats:
        """Give each standard error in the log odds of a typical choice, or in a rate's log."""
        if (has_ceased := dependent(moments.information) | dependent(moments.covariance)).any():
            return np.where(has_ceased & ~self.is_rate, np.inf, 0)
        errors = Errors.of(moments, np.ones(len(self.names))).within
        return errors * self._typical_changes

    def _of_the_data(self, names: list[str]) -> FitError | None:
        """Explain a failure of the effects on ties by the ties themselves, if they are unusual."""
        if self.table.loc[names[0], "variable"] != TIES:
            return None
        return self._turnover() or self._fixed_choice(names)

    def _runaway(self, place: int) -> FitError:
        name, row = self.names[place], self.table.iloc[place]
        start = (
            f"The parameter {name!r} runs away: so much changed between waves {row.period:.0f} "
            f"and {row.period + 1:.0f} that no number of turns is clearly too many."
        )
        hold = f"hold the rate at a high value, as with fixed={{{name!r}: 20}}"
        if row.variable == TIES:
            own = FitError(f"{start} Take fewer effects, or {hold}.", "rate", [name])
            return self._of_the_data([name]) or own
        return FitError(
            f"{start} The earlier value of {row.variable!r} hardly predicts the later one, or a "
            f"few people jump far. Merge rare levels, leave out that period, or {hold}.",
            "rate",
            [name],
        )

    def _turnover(self) -> FitError | None:
        indices = np.nan_to_num(jaccard(self.model.variables.turnover), nan=1)
        period = int(indices.argmin())
        if indices[period] >= LOW_JACCARD or not self.model.may_drop:
            return None
        return FitError(
            f"There is too much turnover: only {indices[period]:.0%} of the ties in wave "
            f"{period + 1} or {period + 2} are in both (the Jaccard index), and the model needs "
            f"about {LOW_JACCARD:.0%} to see them as gradual change. Check that the ids match "
            "between waves, use waves that are closer in time, or fit an ERGM to each wave.",
            "turnover",
            [f"{TIES}: rate {period + 1}"],
        )

    def _fixed_choice(self, names: list[str]) -> FitError | None:
        if not (number := self.model.variables.fixed_choice):
            return None
        return FitError(
            f"The data set no bound on {_named(names)}, because nearly everyone has exactly "
            f"{number} ties, while the model's people add and drop one at a time. Leave "
            "out outAct and outActSqrt, and lift any limit with with_design(max_nominations=None).",
            "infinite",
            names,
        )


def _named(names: list[str]) -> str:
    return series(f'"{name}"' for name in names)


def _infinite(names: list[str]) -> FitError:
    return FitError(
        f"The data set no bound on {_named(names)}. That happens when a pattern always or never "
        "occurs, as when no tie joins two kinds of people; when effects are nearly collinear; or "
        "when there are too few changes for so many effects. Leave out an effect, or hold it at a "
        "large value with fixed= and get its p-value from the score_test of a model without it.",
        "infinite",
        names,
    )
