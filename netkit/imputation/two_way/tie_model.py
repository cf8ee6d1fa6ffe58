"""The default model for ties: a logistic regression that looks both ways in time."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import expit, logit

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.stats.logistic import fit_logistic, thinned
from netkit.imputation.survey import Survey
from netkit.imputation.two_way.tie_features import TieFeatures, compared_attributes

# These were chosen with s50 and knecht in view, and are judged by the AUC and the calibration in
# `benchmarks/imputation.py accuracy`.
_PENALTY, _INTERCEPT_PENALTY = 15.0, 0.1  # of the ridge, on standardised predictors
_LEAST_SCALE = 0.5  # so that standardising does not blow up a predictor that is nearly always 0
_SLOPE_PENALTY = 10  # draws the calibration slope towards 1
_FOLDS = 8  # an eighth of the people is hidden at a time, to make training rows
_CHECKS = 5  # the folds in which the calibration slope is cross-validated
_ENOUGH_TIES, _MOST_ROUNDS = 1500, 4  # with fewer ties, people are hidden again in other patterns
_SHIFTED_PATTERNS = 0.5  # the share of the patterns of non-response that move to other waves
_LEAST_HIDDEN = 0.2  # of a row with gaps, so that scattered gaps yield enough training pairs
_SILENT_END_POWER = 4  # how much more an undirected pair's less observed end counts

# These bound the memory in `benchmarks/imputation.py memory`.
_MOST_NON_TIES = 6000  # per fold and wave
_ROWS_AT_ONCE = 200


class TieModel:
    """Trained on respondents' answers, hidden in the patterns of real non-response.

    A `sequential` model also learns to fill a wave whose earlier waves are already filled.
    """

    def __init__(
        self, survey: Survey, rng: np.random.Generator, *, sequential: bool = False
    ) -> None:
        self.survey, self.attributes = survey, compared_attributes(survey)
        n_rounds = int(
            np.clip(_ENOUGH_TIES // max(1, int(np.nansum(survey.ties))), 1, _MOST_ROUNDS)
        )
        parts = [
            part
            for _ in range(n_rounds)
            for fold in np.array_split(rng.permutation(survey.n), min(_FOLDS, survey.n))
            for part in self._training_rows(self._hidden_like_donors(fold, rng, sequential), rng)
        ]
        rows, outcomes, weights, cells = (np.concatenate(each) for each in zip(*parts, strict=True))
        # A cell that was hidden in several rounds still counts once.
        _, cell, repeats = np.unique(cells, return_inverse=True, return_counts=True)
        self.centre, spread = np.zeros(rows.shape[1]), np.zeros(rows.shape[1])
        if len(rows):
            self.centre[1:] = np.average(rows, axis=0, weights=weights)[1:]
            spread = rows.std(axis=0)
        self.scale = np.maximum(spread, _LEAST_SCALE)
        penalty, prior = np.full(rows.shape[1], _PENALTY), np.zeros(rows.shape[1])
        penalty[0], prior[0] = _INTERCEPT_PENALTY, self.scale[0] * logit(survey.density(0))
        rows, weights = (rows - self.centre) / self.scale, weights / repeats[cell]
        fit = partial(fit_logistic, penalty=penalty, prior=prior)
        found = fit(rows, outcomes, weights)
        # One person's answers are not independent, so the fit is too sure of itself. Scale it by
        # how well it predicts people whom it has not seen.
        held_out, group = (
            np.zeros(len(rows)),
            rng.permutation(survey.n)[cells // survey.n % survey.n] % _CHECKS,
        )
        for unseen in group == np.arange(_CHECKS)[:, None]:
            held_out[unseen] = (
                rows[unseen]
                @ fit(rows[~unseen], outcomes[~unseen], weights[~unseen], start=found.mode).mode
            )
        slope = _recalibration(held_out, outcomes, weights)[1]
        mode = min(slope, 1) * found.mode
        mode[0] += (
            _recalibration(rows @ mode, outcomes, weights, slope_penalty=1e9)[0] * self.scale[0]
        )
        self.coefficients = replace(found, mode=mode)

    def _hidden_like_donors(
        self, trainees: Ints, rng: np.random.Generator, sequential: bool
    ) -> Mask:
        survey = self.survey
        shares = np.isnan(survey.ties).sum(axis=2) / np.maximum(survey.possible.sum(axis=2), 1)
        if not survey.directed and (shares == 1).any():  # others' gaps then just mirror those rows
            answered = (shares < 1)[:, None, :] & survey.possible
            own = (np.isnan(survey.ties) & answered).sum(axis=2) / np.maximum(
                answered.sum(axis=2), 1
            )
            shares = np.where(shares == 1, 1, own)
        need = shares.sum(axis=0) + 1e-12
        patterns = shares[:, rng.choice(survey.n, len(trainees), p=need / need.sum())]
        for column in range(len(trainees)):
            if (
                not np.isfinite(survey.ties[patterns[:, column] > 0, trainees[column]]).any()
                or rng.random() < _SHIFTED_PATTERNS
            ):
                patterns[:, column] = np.roll(patterns[:, column], rng.integers(survey.n_waves))
            if sequential and patterns[:, column].any():
                patterns[: rng.choice(np.flatnonzero(patterns[:, column])), column] = 0
        hidden = np.zeros(survey.ties.shape, bool)
        chances = np.where(patterns > 0, np.maximum(patterns, _LEAST_HIDDEN), 0)[:, :, None]
        hidden[:, trainees] = rng.random((survey.n_waves, len(trainees), survey.n)) < chances
        return hidden & survey.possible

    def _training_rows(
        self, hidden: Mask, rng: np.random.Generator
    ) -> list[tuple[Floats, Floats, Floats, Ints]]:
        survey, parts = self.survey, []
        both = hidden if survey.directed else hidden | hidden.transpose(0, 2, 1)
        masked = survey.hiding(
            (hidden == survey.possible).all(axis=2) & hidden.any(axis=2), keep_all=True
        )
        masked = replace(masked, ties=np.where(both, np.float32(np.nan), survey.ties))
        for wave in range(survey.n_waves):
            scored = hidden[wave] & ~np.isnan(survey.ties[wave])
            rows = np.flatnonzero(scored.any(axis=1))
            outcomes = survey.ties[wave][scored]
            kept, weights = thinned(outcomes, _MOST_NON_TIES, rng)
            features = TieFeatures(masked, wave).of(rows, self.attributes)[:, scored[rows]]
            cells = np.flatnonzero(scored)[kept] + wave * scored.size
            parts.append((features[:, kept].T, outcomes[kept], weights, cells))
        return parts

    def wave_probabilities(self, survey: Survey, wave: int, beta: Floats) -> Floats:
        """Predict one wave's unobserved ties from `survey`, which may be partly filled in."""
        chances, unknown = survey.ties[wave].copy(), np.isnan(survey.ties[wave])
        rows = np.flatnonzero(unknown.any(axis=1))
        features, slopes = TieFeatures(survey, wave), beta / self.scale
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[first : first + _ROWS_AT_ONCE]
            odds = (
                np.tensordot(slopes.astype(np.float32), features.of(some, self.attributes), 1)
                - slopes @ self.centre
            )
            chances[some] = np.where(unknown[some], expit(odds), chances[some])
        if survey.directed:
            return chances
        # Training rows were the silent end's, so that end's prediction counts for more.
        weight = unknown.mean(axis=1, keepdims=True) ** _SILENT_END_POWER + 1e-9
        return np.where(
            unknown, (weight * chances + (weight * chances).T) / (weight + weight.T), chances
        )

    def probabilities(self) -> Floats:
        """Predict every wave."""
        waves = range(self.survey.n_waves)
        return np.array(
            [self.wave_probabilities(self.survey, w, self.coefficients.mode) for w in waves],
            np.float32,
        )

    def draw(self, rng: np.random.Generator) -> Floats:
        """Draw coefficients, then ties wave by wave, so that they persist and are returned."""
        beta, survey = (
            self.coefficients.draw(rng),
            replace(self.survey, ties=self.survey.ties.copy()),
        )
        rank = rng.permutation(survey.n)
        first_half = rank[:, None] < rank
        for wave, ties in enumerate(survey.ties):
            for half in (first_half, first_half.T) if survey.directed else (first_half,):
                if (cells := np.isnan(ties) & half).any():
                    chances = self.wave_probabilities(survey, wave, beta)
                    ties[cells] = rng.random(cells.sum()) < chances[cells]
            if not survey.directed:
                ties[:] = np.fmax(ties, ties.T)
        return survey.ties


def _recalibration(
    odds: Floats, outcomes: Floats, weights: Floats, slope_penalty: float = _SLOPE_PENALTY
) -> Floats:
    """Regress the outcomes on predicted log odds; return the intercept and the slope."""
    rows = np.column_stack([np.ones(len(odds)), odds])
    penalty = np.array([_INTERCEPT_PENALTY, slope_penalty])
    return fit_logistic(rows, outcomes, weights, penalty=penalty, prior=np.array([0.0, 1.0])).mode
