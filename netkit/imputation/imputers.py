"""Every method behind one interface: estimates, and random completions."""

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from netkit.core.base.arrays import Floats, Mask
from netkit.core.stats.resampling import stream
from netkit.imputation import baselines
from netkit.imputation.derived import Derivation, find_derivations, from_answers, made_consistent
from netkit.imputation.itergm.algorithm import Itergm
from netkit.imputation.limits import limited_chances, limited_ties, limited_values
from netkit.imputation.survey import Filled, Survey
from netkit.imputation.two_way.process import network_kernel
from netkit.imputation.two_way.tie_model import TieModel
from netkit.imputation.two_way.value_model import ValueModel

METHODS = ("auto", "itergm", *baselines.BASELINES)
_SOURCES = {
    "itergm": "ouzienko2013",
    "reconstruction": "stork1992",
    "preferential-attachment": "huisman2008",
    "dot-product": "marchette2008",
    "latent-factor": "hoff2009",
    "dynammo": "li2009",
}


@dataclass(frozen=True)
class ItergmOptions:
    """The settings that only ITERGM has; `impute` documents them."""

    sigma: float = 0.5
    n_samples: int = 100
    max_iterations: int = 4


class Imputer:
    """Runs a method on construction. `on_step` is called as each part finishes.

    With `only`, the default method leaves the other attributes unfilled, which saves their fits.
    """

    def __init__(
        self,
        survey: Survey,
        method: str,
        seed: int,
        *,
        options: ItergmOptions | None = None,
        forecast: bool = False,
        only: Container[Any] | None = None,
        on_step: Callable[[], object] = lambda: None,
    ) -> None:
        self.survey, self.method, self.seed = survey, method, seed
        self.itergm: Itergm | None = None
        if method == "auto":
            filled, self._value_models = self._two_way(only, on_step)
        elif method == "itergm":
            settings = vars(options or ItergmOptions())
            self.itergm = Itergm(survey, seed, n_trained=survey.n_waves - forecast, **settings)
            filled = self.itergm.filled
        else:
            for_ties, for_values = baselines.BASELINES[method]
            ties = baselines.tie_probabilities(for_ties, survey, stream(seed, 0))
            filled = Filled(ties, tuple(map(for_values, survey.variables)))
        values = limited_values(survey, from_answers(survey, self.derivations, list(filled.values)))
        self.filled = Filled(limited_chances(survey, filled.ties), tuple(values))

    @cached_property
    def derivations(self) -> list[Derivation]:
        """The attributes that follow from another."""
        return find_derivations(self.survey)

    def _two_way(
        self, only: Container[Any] | None, on_step: Callable[[], object]
    ) -> tuple[Filled, list[ValueModel | None]]:
        survey, values, models = self.survey, [], []
        has_gaps = np.isnan(survey.ties).any()
        ties = TieModel(survey, stream(self.seed, 0)).probabilities() if has_gaps else survey.ties
        on_step()
        kernel = network_kernel(ties)
        for variable in survey.variables:
            is_wanted = variable.wanted.any() and (only is None or variable.name in only)
            model = ValueModel(survey, variable, kernel, self.derivations) if is_wanted else None
            models.append(model)
            values.append(variable.values if model is None else model.estimate())
            on_step()
        return Filled(ties, tuple(values)), models

    @cached_property
    def _value_models(self) -> list[ValueModel | None]:
        """The models behind "auto", which a loaded result fits again when it first draws."""
        return self._two_way(None, lambda: None)[1]

    def best_values(self) -> list[Floats]:
        """Round the estimates to values that the attributes can take together."""
        pairs = zip(self.survey.variables, self.filled.values, strict=True)
        return self._possible([variable.rounded(values) for variable, values in pairs], None)

    def _possible(self, values: list[Floats], rng: np.random.Generator | None) -> list[Floats]:
        """Keep to the design and to the derivations. If they clash, the stated design wins."""
        survey = self.survey
        values = made_consistent(survey, self.derivations, limited_values(survey, values), rng)
        return limited_values(survey, values)

    def best_ties(self, threshold: float | None) -> Mask:
        """Cut the probabilities; by default so that each wave keeps its expected number of ties."""
        return limited_ties(self.survey, self._cut(threshold), self.filled.ties)

    def _cut(self, threshold: float | None) -> Mask:
        if threshold is None and self.itergm is not None:
            return self.itergm.ties
        survey = self.survey
        ties, unknown = survey.ties == 1, np.isnan(survey.ties)
        for wave, cells in enumerate(unknown if survey.directed else np.triu(unknown)):
            chances = self.filled.ties[wave][cells]
            if threshold is None:
                order = np.lexsort((stream(self.seed, 1, wave).random(len(chances)), -chances))
                ties[wave][cells] = np.argsort(order) < round(chances.sum(dtype=float))
            else:
                ties[wave][cells] = chances >= threshold
        return ties if survey.directed else ties | ties.transpose(0, 2, 1)

    @cached_property
    def _sequential(self) -> TieModel:
        return TieModel(self.survey, stream(self.seed, 2), sequential=True)

    def draw(self, number: int) -> tuple[Mask, list[Floats]]:
        """Return one random completion. Only "auto" draws its parameters too."""
        survey, rng = self.survey, stream(self.seed, 3, number)
        ties, values = self._free_draw(rng)
        if survey.max_nominations:  # a tie stays with odds in proportion to its chance
            waits = rng.standard_exponential(ties.shape, np.float32) + 1e-12
            ties = limited_ties(survey, ties, self.filled.ties / waits)
        return ties, self._possible(values, rng)

    def _free_draw(self, rng: np.random.Generator) -> tuple[Mask, list[Floats]]:
        survey = self.survey
        if self.method == "auto":
            ties = self._sequential.draw(rng) if np.isnan(survey.ties).any() else survey.ties
            models = zip(self._value_models, survey.variables, strict=True)
            return ties == 1, [
                each.values if model is None else model.draw(rng) for model, each in models
            ]
        drawn = rng.random(survey.ties.shape, np.float32) < self.filled.ties
        if not survey.directed:
            drawn = np.triu(drawn) | np.triu(drawn).transpose(0, 2, 1)
        pairs = zip(survey.variables, self.filled.values, strict=True)
        return drawn, [variable.rounded(values) for variable, values in pairs]


def sources_of(methods: Iterable[str]) -> Iterator[str]:
    """Yield the keys of the papers behind some methods; the plain ones and "auto" have none."""
    return (_SOURCES[method] for method in methods if method in _SOURCES)
