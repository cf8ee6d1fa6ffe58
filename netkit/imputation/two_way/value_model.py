"""The default model for one attribute: its expected values, and draws in its observed shape."""

from functools import cached_property

import numpy as np
from scipy.optimize import linear_sum_assignment

from netkit.core.base.arrays import Floats
from netkit.imputation.derived import Derivation, related
from netkit.imputation.survey import Survey, Variable, known_mean
from netkit.imputation.two_way.normal_scores import NormalScores
from netkit.imputation.two_way.process import Process


class ValueModel:
    """A Gaussian process on the values themselves, or on each category's indicator.

    That gives the best guesses. Its draws would be bell-shaped, so those of ordered values come
    from a second process, on their normal scores.
    """

    def __init__(
        self, survey: Survey, variable: Variable, kernel: Floats, derivations: list[Derivation]
    ) -> None:
        self.variable = variable
        columns = variable.columns().reshape(variable.values.size, -1)
        if variable.is_fixed:  # one value per person, however often it was recorded
            columns = known_mean(variable.columns(), 0)
        others = _other_attributes(survey, variable, derivations)
        self.process = Process(kernel, others, ~np.isnan(columns[:, 0]))
        self.columns, observed = columns, columns[self.process.seen]
        self.centre, self.spread = observed.mean(axis=0), np.sqrt(observed.var(axis=0).mean())
        self.observed = (observed - self.centre) / (self.spread or 1)
        self.log_shares = self.process.fit(self.observed)

    def estimate(self) -> Floats:
        """Return the expected values, or the likeliest categories."""
        expected = self.process.expected(self.observed, self.log_shares.mode)
        filled = self._filled(self.centre + self.spread * expected)
        return filled.clip(np.nanmin(self.variable.values), np.nanmax(self.variable.values))

    def draw(self, rng: np.random.Generator) -> Floats:
        """Draw the parameters, then all the missing values together."""
        if not len(self.process.unseen):  # other waves settle every gap of a fixed attribute
            return self._filled(self.columns[:0])
        if self.columns.shape[1] > 2:
            shares = self.log_shares.draw(rng)
            drawn = self.process.draw(self.observed, shares, self.process.root(shares), rng)
            return self._filled(_as_indicators(self.centre + self.spread * drawn))
        drawn = self._normal_scores.draw(rng)[:, None]
        # Two categories are as good as ordered.
        return self._filled(drawn == self.variable.levels if self.variable.nominal else drawn)

    @cached_property
    def _normal_scores(self) -> NormalScores:
        values = self.variable.values
        return NormalScores(
            self.process, np.fmax.reduce(values) if self.variable.is_fixed else values.ravel()
        )

    def _filled(self, unseen: Floats) -> Floats:
        columns = self.columns.copy()
        columns[self.process.unseen] = unseen
        shape = (*self.variable.values.shape, columns.shape[1])
        return self.variable.from_columns(
            np.broadcast_to(columns, shape) if self.variable.is_fixed else columns.reshape(shape)
        )


def _as_indicators(drawn: Floats) -> Floats:
    """Give each row one category, so that each category is as common as its column says.

    Taking each row's largest column instead would all but leave out the rare categories.
    """
    totals = drawn.sum(axis=0).clip(0)
    if not totals.any():  # possible with only a row or two
        return np.eye(drawn.shape[1])[drawn.argmax(axis=1)]
    remainders, counts = np.modf(totals / totals.sum() * len(drawn))
    counts[np.argsort(-remainders)[: len(drawn) - int(counts.sum())]] += 1
    places = np.repeat(np.arange(len(counts)), counts.astype(int))
    chosen = places[linear_sum_assignment(drawn[:, places], maximize=True)[1]]
    return np.eye(drawn.shape[1])[chosen]


def _other_attributes(survey: Survey, variable: Variable, derivations: list[Derivation]) -> Floats:
    """Return each person's standardised means on the other attributes, 0 if unknown."""
    # A recoding of the attribute would seem to explain it, but is missing in the same cells.
    itself = {variable.name, *related(derivations, variable.name)}
    means = [known_mean(each.columns(), 0) for each in survey.variables if each.name not in itself]
    if not means:
        return np.zeros((survey.n, 1))
    centred = np.hstack(means) - known_mean(np.hstack(means), 0)
    spread = np.sqrt(known_mean(centred**2, 0))
    return np.nan_to_num(centred / np.where(spread > 0, spread, 1)) / np.sqrt(centred.shape[1])
