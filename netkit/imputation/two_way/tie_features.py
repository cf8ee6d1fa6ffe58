"""What the observed data say about a tie that was not observed."""

from typing import Any

import numpy as np
from scipy.special import logit

from netkit.core.base.arrays import Floats, Ints
from netkit.imputation.survey import Survey, known_mean

# These were chosen with s50 and knecht in view, and are judged by the AUC in
# `benchmarks/imputation.py accuracy`.
_FADING = 0.5  # the weight of a wave, per step away
_PRIOR_REPORTS = 0.2  # a pair's rate is drawn towards the usual one as if by this many reports
_PRIOR_TIES = 2  # and a person's activity and popularity as if by this many ties
_BLINDNESS = 2  # how quickly reports on a pair take over from what its surroundings suggest
# Added to a divisor or under a logarithm, so that people with hardly any ties are not extreme.
_LEAST_NORM, _LEAST_DEGREE, _LEAST_REACH, _LEAST_NAMING = 0.1, 0.5, 0.1, 0.2

# Each attribute adds a predictor for every pair; this bounds their memory, and was not tuned.
_MOST_ATTRIBUTES = 8


class TieFeatures:
    """Predictors for one wave, from every wave. Unobserved ties never count as absent."""

    def __init__(self, survey: Survey, wave: int) -> None:
        self.survey, self.wave = survey, wave
        self.tied = (survey.ties == 1).astype(np.float32)
        self.known = (~np.isnan(survey.ties) & survey.possible).astype(np.float32)
        self.density = survey.density(wave)
        self.weights = (_FADING ** np.abs(np.arange(survey.n_waves) - wave)).astype(np.float32)
        tied, known = (np.tensordot(self.weights, each, 1) for each in (self.tied, self.known))
        self.evidence = known + known.T
        self.dyads = (tied + tied.T + _PRIOR_REPORTS * self.density) / (
            self.evidence + _PRIOR_REPORTS
        )
        self.dyads *= survey.possible[wave] | survey.possible[wave].T
        # How often each person names each other one, over all waves.
        self.naming = (tied + _PRIOR_REPORTS * self.dyads) / (known + _PRIOR_REPORTS)
        self.ever = (tied + tied.T) > 0

        def log_rate(ties: Floats, chances: Floats, axis: int) -> Floats:
            expected = self.density * chances.sum(axis)
            return np.log((ties.sum(axis) + _PRIOR_TIES) / (expected + _PRIOR_TIES))

        self.activity, self.popularity = log_rate(tied, known, 1), log_rate(tied, known, 0)
        self.popularity_now = log_rate(self.tied[wave], self.known[wave], 0)

    def of(self, rows: Ints, attributes: Ints) -> Floats:
        """Return feature × row × receiver; `attributes` picks the variables to compare."""
        tied, known, wave, n_waves = self.tied, self.known, self.wave, self.survey.n_waves
        near = [w for w in (wave - 1, wave + 1) if 0 <= w < n_waves]
        far = [w for w in range(n_waves) if abs(w - wave) > 1]

        def reports(waves: list[int], *, back: bool) -> list[Any]:
            """How often the pair was reported as tied, and as not tied."""
            parts = [each.transpose(0, 2, 1) if back else each for each in (tied, known)]
            yes, asked = (sum((part[w][rows] for w in waves), np.float32(0)) for part in parts)
            return [yes, asked - yes]

        own_near, back_now = reports(near, back=False), reports([wave], back=True)
        dyads, evidence = self.dyads[rows], self.evidence[rows]
        ever = self.ever[rows]
        shared = dyads @ self.dyads
        norms = np.sqrt((self.dyads**2).sum(axis=1)) + _LEAST_NORM
        overlap = shared / np.outer(norms[rows], norms)
        walk = self.dyads / (self.dyads.sum(axis=1, keepdims=True) + _LEAST_DEGREE)
        two_steps = walk[rows] @ walk
        reach = np.log((two_steps + two_steps @ walk) * len(walk) + _LEAST_REACH)
        is_blind = 1 / (1 + _BLINDNESS * evidence)  # near 1 where nothing is known of the pair
        features: list[Any] = [
            1.0,
            *own_near,
            *reports(far, back=False),
            *back_now,
            *reports(near, back=True),
            *reports(far, back=True),
            back_now[0] * own_near[0],
            dyads,
            ever,
            is_blind,
            overlap,
            overlap * ever,
            reach,
            reach * is_blind,
            np.log1p(tied[wave][:, rows].T @ tied[wave]),
            np.log((walk[rows] @ self.naming) / self.density + _LEAST_NAMING),
            dyads * self.activity,
            self.activity[rows, None],
            self.popularity[rows, None],
            self.activity,
            self.popularity,
            self.popularity_now,
            logit(self.density),
            *(self._similarity(index, rows) for index in attributes),
        ]
        return np.array([np.broadcast_to(f, dyads.shape) for f in features], np.float32)

    def _similarity(self, index: int, rows: Ints) -> Any:
        """Compare people's time-weighted values; an unknown comparison is an average one."""
        variable = self.survey.variables[index]
        columns = variable.columns()
        weights = np.tensordot(self.weights, ~np.isnan(columns), 1)
        values = np.tensordot(self.weights, np.nan_to_num(columns), 1) / np.where(
            weights > 0, weights, np.nan
        )
        if variable.nominal:
            mean = known_mean(values, 0, 0)
            return np.nan_to_num(values[rows] @ values.T - mean @ mean)
        known = np.sort(values[~np.isnan(values)])
        typical = 2 * known @ (2 * np.arange(len(known)) - len(known) + 1) / max(1, len(known)) ** 2
        return (
            np.nan_to_num(1 - np.abs(values[rows] - values.T) / typical)
            if typical > 1e-12 * np.abs(known).max(initial=0)
            else np.float32(0)
        )


def compared_attributes(survey: Survey) -> Ints:
    """Pick the few variables that differ most between tied and other pairs."""
    if len(survey.variables) <= _MOST_ATTRIBUTES:
        return np.arange(len(survey.variables))
    features, everyone = TieFeatures(survey, survey.n_waves // 2), np.arange(survey.n)
    strength = []
    for index in range(len(survey.variables)):
        similarity = features._similarity(index, everyone)
        strength.append(abs((similarity * features.ever).sum()) / (np.std(similarity) + 1e-9))
    return np.sort(np.argsort(strength)[-_MOST_ATTRIBUTES:])
