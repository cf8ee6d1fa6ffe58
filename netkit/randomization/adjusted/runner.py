"""The default tests: run them for every attribute, and word their numbers as rows."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from netkit.core.base.arrays import Ints
from netkit.core.data.panel import Panel
from netkit.core.data.states import states_of
from netkit.core.stats.resampling import critical_value, stream
from netkit.randomization.adjusted.influence import Influence, influence_test
from netkit.randomization.adjusted.measurement import explaining_reliability, robust_test
from netkit.randomization.adjusted.selection import Estimate, Evidence, SelectionModel
from netkit.randomization.adjusted.step_exposure import StepExposure
from netkit.randomization.autocorrelation import TieGain
from netkit.randomization.controls import Controls
from netkit.randomization.tables import Test, compare
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables

_LEAST_PAIRS, _PAIRS_PER_REPLICATE = 20_000, 25


@dataclass(frozen=True)
class _Selection:
    """One step's evidence beside the paper's gain; `spread` is its SD in the gain's units."""

    gain: float
    n_changes: int
    evidence: Evidence | None
    spread: float


class AdjustedTests:
    """What all the attributes share, prepared once."""

    def __init__(
        self,
        panel: Panel,
        variables: Variables,
        steps: Sequence[Transition],
        strata: Sequence[Ints],
        controls: Controls,
        *,
        match: bool,
        n_resamples: int,
        seed: int,
    ) -> None:
        self.variables, self.controls = variables, controls
        self.n_resamples, self.seed = n_resamples, seed
        least = max(_LEAST_PAIRS, _PAIRS_PER_REPLICATE * n_resamples)
        self.gains = [TieGain(variables, step, match) for step in steps]
        self.models = [
            SelectionModel(step, controls, least, stream(seed, step.wave, 5)) for step in steps
        ]
        # Imputed values borrow from friends and would plant influence, so that test uses none.
        self.imputed = [states_of(wave).imputed_values for wave in panel.waves]
        self._exposure_inputs = panel, steps, strata
        edges = (np.arange(n_resamples) + 0.5) / n_resamples
        self.normal_scores = scipy.stats.norm.ppf(edges)

    @cached_property
    def step_exposures(self) -> list[StepExposure]:
        """Each step's friends, which only the influence test needs."""
        panel, steps, strata = self._exposure_inputs
        return [
            StepExposure(step.as_answered(panel), cells, self.controls)
            for step, cells in zip(steps, strata, strict=True)
        ]

    def homophily(self, column: int) -> Test:
        """Test one attribute for homophily alone, over all steps."""
        return self._homophily(self._selections(column))

    def _selections(self, column: int) -> list[_Selection]:
        values, nominal = self.variables.values(column), self.variables.is_nominal(column)
        chosen, selections = self.controls.beside(self.variables.names[column], values), []
        for model, gain in zip(self.models, self.gains, strict=True):
            step = model.step
            evidence, spread = model.evidence(values[step.wave, step.nodes], nominal, chosen), 0.0
            if evidence is not None:
                spread = gain.spread(column, evidence.information * Estimate.of([evidence]).error)
            selections.append(
                _Selection(gain.observed[column], gain.n_changes[column], evidence, spread)
            )
        return selections

    def test(self, column: int) -> dict[tuple[int | None, str], Test]:
        """Test one attribute, by wave and effect; the wave None stands for all."""
        name, nominal = self.variables.names[column], self.variables.is_nominal(column)
        values = self.variables.values(column)
        chosen = self.controls.beside(name, values)
        # What a threshold hides still predicts change, so people began alike only if that agrees.
        starts = self.variables.uncut.get(name, values)
        answers = values.copy()
        for own, marks in zip(answers, self.imputed, strict=True):
            own[marks.get(name, [])] = np.nan
        selections, influences = self._selections(column), []
        for model, step_exposure in zip(self.models, self.step_exposures, strict=True):
            wave, nodes = model.step.wave, model.step.nodes
            # A stream per name, so that a result does not depend on what else is tested.
            rng = stream(self.seed, wave, 2, zlib.crc32(str(name).encode()))
            influences.append(
                influence_test(
                    step_exposure, answers[wave : wave + 2, nodes], starts[wave, nodes], chosen,
                    nominal=nominal, n_resamples=self.n_resamples, rng=rng,
                )
            )  # fmt: skip

        tests: dict[tuple[int | None, str], Test] = {}
        for label in (*range(1, len(selections) + 1), None):
            part = slice(None) if label is None else slice(label - 1, label)
            tests[label, "homophily"] = self._homophily(selections[part])
            tests[label, "influence"] = self._influence(influences[part])
        row = tests[None, "influence"].row
        if "estimate" in row:
            z, pvalue = robust_test(self.step_exposures, answers, chosen, nominal=nominal)
            row |= {"pvalue_robust": pvalue, "robust_agrees": z * row["estimate"] > 0}
            if row["estimate"] > 0:
                row["reliability"] = explaining_reliability(
                    self.step_exposures, answers, chosen, nominal=nominal
                )
        return tests

    def _homophily(self, steps: Sequence[_Selection]) -> Test:
        row = _observed(steps)
        if not (found := [step.evidence for step in steps if step.evidence is not None]):
            return Test(row, np.full(self.n_resamples, np.nan))
        estimate, spread = Estimate.of(found), np.linalg.norm([step.spread for step in steps])
        z, (low, high) = np.sign(estimate.value) * estimate.normal_score, estimate.interval
        row |= {"excess": z * spread, "pvalue": estimate.pvalue, "z": z, "least_pvalue": 0.0}
        row |= {"estimate": estimate.value, "low": low, "high": high}
        with np.errstate(over="ignore"):  # a unit may be far larger than any difference
            row["odds_ratio"] = np.exp(estimate.value)
        return Test(row, row["gain"] + spread * (self.normal_scores - z))

    def _influence(self, steps: Sequence[Influence]) -> Test:
        row = _observed(steps)
        if not (nulls := [step.null for step in steps if step.null is not None]):
            return Test(row, np.full(self.n_resamples, np.nan))
        null, information = np.sum(nulls, axis=0), sum(step.information for step in steps)
        row |= {name: each[0] for name, each in compare(np.zeros(1), null[:, None]).items()}
        estimate = row["excess"] / information
        ends = critical_value(-null, 0.025), -critical_value(null, 0.025)
        high, low = (_widened(end / information, estimate) for end in ends)
        row |= {"estimate": estimate, "low": low, "high": high}
        return Test(row, row["gain"] + null)


def _observed(steps: Sequence[_Selection | Influence]) -> dict[str, Any]:
    gains = [step.gain for step in steps if not np.isnan(step.gain)]
    return {
        "gain": sum(gains) if gains else np.nan,
        "changes": int(sum(step.n_changes for step in steps)),
    }


def _widened(end: float, estimate: float) -> float:
    """Move an interval's end outwards, as friends who sway each other vary more than replicates.

    A slope b passes b / 2 of everyone's change on to their friends within the step. Towards a slope
    of 0 that fades away, so the interval holds 0 exactly if p is above 0.05.
    """
    factor = 1 + np.clip(estimate, 0, 1) / 2
    if abs(end) < abs(estimate) and end * estimate >= 0:
        return end / (1 + (factor - 1) * (1 - end / estimate))
    return end if end * estimate < 0 else estimate + factor * (end - estimate)
