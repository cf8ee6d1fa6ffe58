"""The default tests: prepare what all attributes share, and run both tests for each."""

import zlib
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from netkit.core.base.arrays import Floats, Ints
from netkit.core.data.panel import Panel
from netkit.core.data.states import states_of
from netkit.core.stats.resampling import stream
from netkit.randomization.adjusted.all_waves import AllWaves
from netkit.randomization.adjusted.between_groups import Membership
from netkit.randomization.adjusted.influence import influence_test
from netkit.randomization.adjusted.measurement import (
    corrected_scores,
    explaining_reliabilities,
    robust_test,
)
from netkit.randomization.adjusted.opportunities import opportunities
from netkit.randomization.adjusted.rows import Rows, Selection
from netkit.randomization.adjusted.selection import SelectionModel, estimate_of, look_noisy
from netkit.randomization.adjusted.step_exposure import StepExposure
from netkit.randomization.autocorrelation import TieGain
from netkit.randomization.controls import Controls
from netkit.randomization.tables import Test
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables

# The least number of pairs of each kind to sample. It takes in all pairs of up to about 150 people,
# and keeps the default's time near that of the permutations (`benchmarks/randomization.py speed`).
_LEAST_PAIRS, _PAIRS_PER_REPLICATE = 20_000, 25
# A change counts as irreversible, without being stated so, if nobody undid it in this many chances.
# One that is undone in 15% of steps would pass in under 4% of studies.
_CHANCES_TO_UNDO = 20


class AdjustedTests:
    """What all the attributes share, prepared once. `groups` is wave × person, if there are any."""

    def __init__(
        self,
        panel: Panel,
        variables: Variables,
        steps: Sequence[Transition],
        strata: Sequence[Ints],
        controls: Controls,
        groups: Ints | None,
        *,
        match: bool,
        n_resamples: int,
        seed: int,
        noisy_ties: bool | str = "auto",
        reliability: Mapping[Any, float] | None = None,
    ) -> None:
        self.variables, self.controls, self.reliability = variables, controls, reliability or {}
        self.n_resamples, self.seed = n_resamples, seed
        self.gains = [TieGain(variables, step, match) for step in steps]
        codes = np.zeros((panel.n_waves, panel.n_nodes), np.int64) if groups is None else groups
        self.memberships = [
            Membership(codes[step.wave, step.nodes], int(codes.max()) + 1) for step in steps
        ]
        all_waves = AllWaves(panel, directed=steps[0].directed)
        self.models = [self._model(step, all_waves) for step in steps]
        self.noisy_ties = look_noisy(self.models) if noisy_ties == "auto" else bool(noisy_ties)
        for model in self.models if self.noisy_ties else ():
            model.add_columns(all_waves.with_closeness)
        # Imputed values borrow from friends and would plant influence, so that test uses none.
        self.imputed = [states_of(wave).imputed_values for wave in panel.waves]
        self.never_decreases = panel.design.never_decreases
        self._exposure_inputs = panel, steps, strata

    def _model(self, step: Transition, all_waves: AllWaves) -> SelectionModel:
        least = max(_LEAST_PAIRS, _PAIRS_PER_REPLICATE * self.n_resamples)
        has_changed = step.added.nnz + step.dropped.nnz
        kinds = opportunities(step, least, stream(self.seed, step.wave, 5)) if has_changed else []
        kinds = [all_waves.with_degrees(step, pairs) for pairs in kinds]
        return SelectionModel(step, kinds, self.controls)

    @cached_property
    def step_exposures(self) -> list[StepExposure]:
        """Each step's friends, which only the influence test needs."""
        panel, steps, strata = self._exposure_inputs
        return [
            StepExposure(step.as_answered(panel), cells, self.controls, membership)
            for step, cells, membership in zip(steps, strata, self.memberships, strict=True)
        ]

    def homophily(self, column: int) -> Test:
        """Test one attribute for homophily alone, over all steps."""
        return self._rows(column).homophily(self._selections(column))

    def test(self, column: int) -> dict[tuple[int | None, str], Test]:
        """Test one attribute, by wave and effect; the wave None stands for all."""
        rows, selections = self._rows(column), self._selections(column)
        labels = [*range(1, len(selections) + 1), None]
        parts = [slice(None) if label is None else slice(label - 1, label) for label in labels]
        tests = {}
        for label, part, influence in zip(
            labels, parts, self._influences(column, rows, parts), strict=True
        ):
            tests[label, "homophily"] = rows.homophily(selections[part])
            tests[label, "influence"] = influence
        return tests

    def _rows(self, column: int) -> Rows:
        values = self.variables.values(column)
        varies = [
            membership.varies(values[model.step.wave : model.step.wave + 2, model.step.nodes])
            for model, membership in zip(self.models, self.memberships, strict=True)
        ]
        return Rows(self.n_resamples, np.any(varies, axis=0))

    def _selections(self, column: int) -> list[Selection]:
        values, nominal = self.variables.values(column), self.variables.is_nominal(column)
        chosen, selections = self.controls.beside(self.variables.names[column], values), []
        for model, gain, membership in zip(self.models, self.gains, self.memberships, strict=True):
            observed = gain.observed[column], gain.n_changes[column]
            earlier = values[model.step.wave, model.step.nodes]
            if (found := model.evidence(earlier, nominal, chosen, membership)) is None:
                selections.append(Selection(*observed))
                continue
            spread = gain.spread(column, found[0].information * estimate_of(found[:1]).error)
            selections.append(Selection(*observed, *found, spread))
        return selections

    def _influences(self, column: int, rows: Rows, parts: Sequence[slice]) -> list[Test]:
        """Test each of the `parts` of the steps, of which the last is all of them."""
        name, nominal = self.variables.names[column], self.variables.is_nominal(column)
        values, exposures = self.variables.values(column), self.step_exposures
        chosen = self.controls.beside(name, values)
        # What a threshold hides still predicts change, so people began alike only if that agrees.
        starts = self.variables.uncut.get(name, values)
        answers = values.copy()
        for own, marks in zip(answers, self.imputed, strict=True):
            own[marks.get(name, [])] = np.nan
        final = np.nan if nominal else _final_value(answers, name in self.never_decreases)
        twos, influences = [], []
        for exposure in exposures:
            wave, nodes = exposure.step.wave, exposure.step.nodes
            twos.append(two := answers[wave : wave + 2, nodes])
            # Those who cannot change again would dilute the slope. They still count as friends.
            two[1, two[0] == final] = np.nan
            # A stream per name, so that a result does not depend on what else is tested.
            rng = stream(self.seed, wave, 2, zlib.crc32(str(name).encode()))
            influences.append(
                influence_test(
                    exposure, two, starts[wave, nodes], chosen,
                    nominal=nominal, n_resamples=self.n_resamples, rng=rng,
                )
            )  # fmt: skip

        if name in self.reliability:
            scores = [
                corrected_scores(exposure, two, chosen, self.reliability[name], nominal=nominal)
                for exposure, two in zip(exposures, twos, strict=True)
            ]
            tests = [rows.corrected_influence(influences[part], scores[part]) for part in parts]
        else:
            tests = [rows.influence(influences[part]) for part in parts]
        if "estimate" not in (overall := tests[-1].row):
            return tests
        sign, pvalue = robust_test(exposures, answers, chosen, rows.varies, nominal=nominal)
        overall["pvalue_robust"], overall["robust_agrees"] = pvalue, sign * overall["estimate"] > 0
        overall["at_risk_only"] = bool((answers[:-1] == final).any())
        explaining = explaining_reliabilities(exposures, twos, chosen, nominal=nominal)
        for test, reliability in zip(tests, explaining, strict=True):
            if test.row.get("estimate", 0) > 0:
                test.row["reliability"] = reliability
        return tests


def _final_value(values: Floats, never_decreases: bool) -> float:
    """Return the top of a scale on which nobody moves down, such as having adopted; else NaN."""
    top = np.fmax.reduce(values, axis=None)
    n_chances = ((values[:-1] == top) & ~np.isnan(values[1:])).sum()
    never_fell = not (values[1:] < np.fmax.accumulate(values)[:-1]).any()
    has_risen = (values[1:] > values[:-1]).any()
    is_final = never_decreases or (never_fell and n_chances >= _CHANCES_TO_UNDO)
    return float(top) if is_final and has_risen else np.nan
