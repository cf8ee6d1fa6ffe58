"""ITERGM (Algorithm 1): alternate between fitting the two etERGM models and imputing from them."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Mask
from netkit.core.base.errors import DataError
from netkit.core.stats.resampling import stream
from netkit.imputation import baselines
from netkit.imputation.itergm import link_model, node_model
from netkit.imputation.itergm.link_model import LinkStep, fit_links
from netkit.imputation.itergm.node_model import NodeStep, fit_nodes
from netkit.imputation.survey import Filled, Survey, Variable, known_mean

_STARTERS = (
    baselines.reconstruction,
    baselines.preferential,
    baselines.dot_product,
    baselines.latent_factor,
    baselines.random,
)
TOLERANCE = 0.1  # Ouzienko and Obradovic stop once the weights move less than this
_GRID_POINTS = 41  # a measurement is sampled in fortieths of its range; this was not tuned


class ScaledAttribute:
    """One attribute in units of its σ, so that "similar" always means closer than 1."""

    def __init__(self, variable: Variable, sigma: float) -> None:
        self.variable = variable
        self.unit = 0.5 if variable.nominal else sigma * np.nanstd(variable.values) or 1
        levels = variable.levels
        if levels is None:
            levels = np.linspace(
                np.nanmin(variable.values), np.nanmax(variable.values), _GRID_POINTS
            )
        self.grid = levels / self.unit
        self.estimates = baselines.dynammo(variable)
        self.gamma: Floats = np.zeros(len(node_model.NAMES))

    @property
    def scaled(self) -> Floats:
        """The current values."""
        return self.variable.nearest(self.estimates) / self.unit

    def step(self, wave: int, source: int, ties: Mask) -> NodeStep:
        """Prepare one transition. V₀ is a person's mean over the waves on the source's side."""
        scaled = self.scaled
        if self.variable.nominal:
            counts = (self.variable.values[..., None] == self.variable.levels).sum(axis=(0, 1))
            prior = np.broadcast_to(np.log(counts), (len(ties), len(self.grid)))
        else:
            history = scaled[:wave] if source < wave else scaled[source:]
            centre = known_mean(history, 0, np.nanmean(scaled))
            variance = max(float(np.nanvar(scaled)), 1e-9)
            prior = -((self.grid - centre[:, None]) ** 2) / (2 * variance)
        return NodeStep(scaled[source], ties, self.grid, prior)


class Itergm:
    """A run of the algorithm. The first wave is imputed by the same models, backwards in time.

    Only the first `n_trained` waves are learnt from; any after them are forecast.
    """

    def __init__(
        self,
        survey: Survey,
        seed: int,
        *,
        sigma: float,
        n_samples: int,
        max_iterations: int,
        n_trained: int,
    ) -> None:
        if n_trained < 2:
            raise DataError("ITERGM learns from change, so it needs two waves; use method='auto'.")
        self.survey, self.seed, self.n_samples, self.n_trained = survey, seed, n_samples, n_trained
        self.attributes = [ScaledAttribute(variable, sigma) for variable in survey.variables]
        self.ties = np.array(
            [_first_guess(survey, w, stream(seed, 0, w)) for w in range(survey.n_waves)]
        )
        self.scores = survey.ties.copy()
        self.theta: Floats = np.array(np.inf)
        self.iterations, self.movement = 0, np.inf
        while self.iterations < max_iterations and self.movement >= TOLERANCE:
            self.iterations += 1
            self._update_attributes()
            self._update_ties()

    def _transitions(self) -> list[tuple[int, int]]:
        return [*((wave, wave - 1) for wave in range(1, self.survey.n_waves)), (0, 1)]

    def _link_step(self, wave: int, source: int, ties: Mask, values: list[Floats]) -> LinkStep:
        later = np.array([each[wave] for each in values]).reshape(len(values), self.survey.n)
        return LinkStep(ties[source], later, self.survey.possible[wave], self.survey.directed)

    def _update_attributes(self) -> None:
        # The same streams in every iteration, so that the weights can settle.
        for number, attribute in enumerate(self.attributes):
            waves, variable = range(1, self.n_trained), attribute.variable
            steps = [attribute.step(wave, wave - 1, self.ties[wave]) for wave in waves]
            attribute.gamma = fit_nodes(steps, [attribute.scaled[wave] for wave in waves])
            for wave, source in self._transitions():
                people = np.flatnonzero(variable.wanted[wave])
                step, rng = (
                    attribute.step(wave, source, self.ties[wave]),
                    stream(self.seed, 1, number, wave),
                )
                chances = _last(
                    step.sample(
                        attribute.scaled[wave], people, attribute.gamma, self.n_samples, rng
                    )
                )
                best = (
                    attribute.grid[chances.argmax(axis=1)]
                    if variable.nominal
                    else chances @ attribute.grid
                )
                attribute.estimates[wave, people] = best * attribute.unit

    def _update_ties(self) -> None:
        values, waves = (
            [attribute.scaled for attribute in self.attributes],
            range(1, self.n_trained),
        )
        steps = [self._link_step(wave, wave - 1, self.ties, values) for wave in waves]
        theta = fit_links(steps, [self.ties[wave] for wave in waves], stream(self.seed, 2))
        self.movement, self.theta = float(np.linalg.norm(theta - self.theta)), theta
        for wave, source in self._transitions():
            step = self._link_step(wave, source, self.ties, values)
            cells, rng = step.cells(np.isnan(self.survey.ties[wave])), stream(self.seed, 3, wave)
            scores = _last(step.sample(self.ties[wave].copy(), cells, theta, self.n_samples, rng))
            self.ties[wave] = step.bestcut(self.ties[wave], cells, scores, theta)
            self.scores[wave][tuple(cells.T)] = scores
            if not self.survey.directed:
                self.scores[wave][tuple(cells.T[::-1])] = scores

    @property
    def filled(self) -> Filled:
        """The score matrices, as probabilities, and the attributes' estimates."""
        return Filled(self.scores, tuple(attribute.estimates for attribute in self.attributes))

    def _names(self) -> pd.MultiIndex:
        variables = [variable.name for variable in self.survey.variables]
        names = [
            ("ties", name) for name in (*link_model.LINEAR, *(f"links.{v}" for v in variables))
        ]
        names += [(variable, name) for variable in variables for name in node_model.NAMES]
        return pd.MultiIndex.from_tuples(names, names=["model", "statistic"])

    def weights(self) -> pd.Series:
        """Return θ, then each attribute's γ."""
        weights = np.hstack([self.theta, *(attribute.gamma for attribute in self.attributes)])
        return pd.Series(weights, self._names(), name="weight")

    def t_ratios(self, truth: Survey | None) -> pd.DataFrame:
        """Compare sampled statistics with the true, or else the completed, ones (Eq. 14)."""
        ties = (
            self.ties
            if truth is None
            else np.where(np.isnan(truth.ties), self.ties, truth.ties == 1)
        )
        values = [attribute.scaled for attribute in self.attributes]
        targets = list(values)
        if truth is not None:
            known = [
                v.values / a.unit for v, a in zip(truth.variables, self.attributes, strict=True)
            ]
            targets = [
                np.where(np.isnan(true), own, true) for true, own in zip(known, values, strict=True)
            ]
        tables = {}
        for wave in range(1, self.n_trained):
            rng, drawn = stream(self.seed, 4, wave), self.ties[wave].copy()
            step = self._link_step(wave, wave - 1, self.ties, values)
            cells = step.cells(np.isnan(self.survey.ties[wave]))
            draws = [
                np.array(
                    [
                        step.statistics(drawn)
                        for _ in step.sample(drawn, cells, self.theta, self.n_samples, rng)
                    ]
                )
            ]
            reference = [self._link_step(wave, wave - 1, ties, targets).statistics(ties[wave])]
            for attribute, target in zip(self.attributes, targets, strict=True):
                node, own = attribute.step(wave, wave - 1, self.ties[wave]), attribute.scaled[wave]
                sweeps = node.sample(
                    own,
                    np.flatnonzero(attribute.variable.wanted[wave]),
                    attribute.gamma,
                    self.n_samples,
                    rng,
                )
                draws.append(np.array([node.statistics(own) for _ in sweeps]))
                reference.append(
                    NodeStep(target[wave - 1], ties[wave], node.grid, node.prior).statistics(
                        target[wave]
                    )
                )
            gaps = pd.DataFrame(np.hstack(draws) - np.hstack(reference), columns=self._names())
            spread = gaps.std().where(gaps.std() > 1e-9)
            tables[wave + 1] = pd.DataFrame(
                {"difference": gaps.mean(), "sd": spread, "t_ratio": gaps.mean() / spread}
            )
        return pd.concat(tables, names=["wave"])


def _last(items: Iterator[Any]) -> Any:
    return deque(items, maxlen=1)[0]


def _first_guess(survey: Survey, wave: int, rng: np.random.Generator) -> Mask:
    """Draw from the baseline whose density comes closest to the observed one."""
    ties, unknown = survey.ties[wave] == 1, np.isnan(survey.ties[wave])
    if not unknown.any():
        return ties
    guesses = [
        np.broadcast_to(starter(survey, wave, rng), unknown.shape)[unknown] for starter in _STARTERS
    ]
    drawn = [rng.random(len(guess)) < guess for guess in guesses]
    ties[unknown] = min(drawn, key=lambda each: abs(each.mean() - survey.density(wave)))
    return ties if survey.directed else np.triu(ties) | np.triu(ties).T
