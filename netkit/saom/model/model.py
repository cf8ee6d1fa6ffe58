"""A model's parameters, and its parts laid out for the kernels."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from netkit.core.actors.rules import Rules, pack
from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.base.errors import DataError, unknown_name
from netkit.saom.model.effects import SELECTION
from netkit.saom.model.parts import Part
from netkit.saom.model.specification import TIES, Effect, Specification, Variables

NOT_COMPARED, WAS_ABSENT, WAS_PRESENT = range(3)


class Observed(NamedTuple):
    """What the statistics of a part's outcome are counted with."""

    rules: Rules
    pairs: Ints  # NOT_COMPARED, or the earlier state of the pair
    earlier_ties: Ints
    earlier_levels: Ints  # behaviour × person
    is_compared: Mask  # likewise; whether the level was observed at both ends


@dataclass(frozen=True)
class Task:
    """One part, ready to simulate. Its statistics are those of the rates, then of the effects."""

    part: Part
    rules: Rules
    levels: Ints
    observed: Observed
    later_levels: Ints


class Model:
    """The parameters of a specification: for each variable its rates, and then its effects.

    The effects in `tested` come last, and are held at 0.
    """

    def __init__(
        self,
        specification: Specification,
        variables: Variables | None = None,
        tested: Sequence[Effect] = (),
    ) -> None:
        self.specification, self.panel = specification, specification.panel
        self.variables = variables or Variables(specification)
        self.behaviours = self.variables.behaviours
        self.n_periods = self.panel.n_waves - 1
        _, formed, dropped = self.variables.turnover.sum(axis=0)
        self.may_add, self.may_drop = bool(formed), bool(dropped)
        self.dependent = [TIES, *self.behaviours]
        own = [effect for variable in self.dependent for effect in self._effects_on(variable)]
        self.effects = [*own, *tested]
        self.table = self._parameters(own, tested)
        self.names: list[str] = self.table.index.tolist()
        self.is_rate: Mask = self.table["period"].notna().to_numpy()
        # Where each of a period's statistics stands among the parameters.
        self.places: Ints = np.array(
            [
                self.table.index.get_indexer(
                    [f"{variable}: rate {period}" for variable in self.dependent]
                    + [effect.parameter for effect in self.effects]
                )
                for period in range(1, self.n_periods + 1)
            ]
        )
        self.changes = self._changes()
        self.held = self._held(tested)
        self.free: Ints = np.flatnonzero(np.isnan(self.held))

    def _effects_on(self, variable: str) -> list[Effect]:
        """List the effects that are always there, and then the formula's."""
        listed = self.variables.effects(variable, self.specification.formulas[variable])
        labels = [effect.label for effect in listed]
        if twice := [label for label in labels if labels.count(label) > 1]:
            raise DataError(f"{twice[0]} is in the formula twice; keep one.")
        # Where change goes one way, its sum is the number of changes, which the rates fit already.
        if variable == TIES:
            always = {"density": self.may_add and self.may_drop}
            if listed and not self.may_add and not self.may_drop:
                raise DataError(
                    "No tie changes from one wave to the next, so no effect on ties can be "
                    "estimated; leave out the formula to model a behaviour alone."
                )
        else:
            behaviour = self.behaviours[variable]
            always = {"linear": not behaviour.direction, "quad": behaviour.span > 1}
        basic = " + ".join(name for name, is_possible in always.items() if is_possible)
        others = [effect for effect in listed if effect.name not in always]
        return [*self.variables.effects(variable, basic), *others]

    def _parameters(self, own: list[Effect], tested: Sequence[Effect]) -> pd.DataFrame:
        def rows(effects: Sequence[Effect]) -> Iterator[tuple]:
            return ((e.parameter, e.variable, e.name, e.covariate, None) for e in effects)

        listed: list[tuple] = []
        for variable in self.dependent:
            periods = range(1, self.n_periods + 1)
            listed += [(f"{variable}: rate {k}", variable, "rate", None, k) for k in periods]
            listed += rows([effect for effect in own if effect.variable == variable])
        columns = ["parameter", "variable", "effect", "covariate", "period"]
        table = pd.DataFrame([*listed, *rows(tested)], columns=columns).set_index("parameter")
        return table.astype({"period": float})

    def _changes(self) -> Floats:
        """Give each rate the observed changes per person compared, and the effects NaN."""
        changes, people = np.zeros((2, len(self.names)))
        for part in self.variables.parts:
            rates = self.places[part.period, : len(self.dependent)]
            changes[rates[0]] += part.turnover()[1:].sum() / (1 if self.panel.directed else 2)
            people[rates[0]] += part.compared.sum() / max(1, part.n - 1)
            for rate, behaviour in zip(rates[1:], self.behaviours.values(), strict=True):
                earlier, later = behaviour.ends(part)
                changes[rate] += np.abs(later - earlier).sum()
                people[rate] += (earlier <= behaviour.span).sum()
        return np.where(self.is_rate, changes / np.maximum(people, 1), np.nan)

    def _held(self, tested: Sequence[Effect]) -> Floats:
        """Give the parameters that are not estimated their values, and the others NaN."""
        held = pd.Series(np.where(self.changes == 0, 0.0, np.nan), self.names)
        held[[effect.parameter for effect in tested]] = 0.0
        for name, value in self.specification.fixed.items():
            if name not in self.names:
                raise unknown_name("parameter", name, self.names, " to hold fixed")
            if self.is_rate[self.names.index(name)] and value < 0:
                raise DataError(f"A rate cannot be negative, so {name!r} cannot be {value:g}.")
            held[name] = value
        return held.to_numpy(float, copy=True)

    @cached_property
    def tasks(self) -> list[Task]:
        """The parts, ready to simulate."""
        starts = [behaviour.start_levels() for behaviour in self.behaviours.values()]
        return [self._task(part, starts) for part in self.variables.parts]

    def _task(self, part: Part, starts: list[Ints]) -> Task:
        pairs_of_terms = [effect.shape.terms(part) for effect in self.effects]
        simulated, counted = ([each[side] for each in pairs_of_terms] for side in (0, 1))
        behaviours, n, directed = self.behaviours.values(), part.n, self.panel.directed
        moves = [behaviour.moves() for behaviour in behaviours]
        limit = self.panel.design.max_nominations if directed else None
        rules = pack(
            n, simulated, moves, directed=directed, most=limit if self.may_add else 0,
            may_drop=self.may_drop,
            opportunity=None if part.possible.sum() == n * (n - 1) else part.possible,
        )  # fmt: skip
        pairs = np.where(part.compared, WAS_ABSENT, NOT_COMPARED).astype(np.uint8)
        pairs[*part.earlier.T] *= WAS_PRESENT
        ends = np.array([behaviour.ends(part) for behaviour in behaviours], np.int64)
        earlier, later = ends.reshape(-1, 2, n).swapaxes(0, 1).copy()
        is_compared = earlier <= np.reshape([each.span for each in behaviours], (-1, 1))
        counting = pack(n, counted, moves, directed=directed)
        levels = np.array([start[part.period, part.people] for start in starts], np.int64)
        observed = Observed(counting, pairs, part.earlier, earlier, is_compared)
        return Task(part, rules, levels.reshape(-1, n), observed, later)

    def holding(self, values: Mapping[str, float]) -> "Model":
        """Return the model with more of its parameters held."""
        fixed = {**self.specification.fixed, **values}
        return Model(replace(self.specification, fixed=fixed), self.variables)

    def effects_of(self, behaviour: str, role: str) -> list[Effect]:
        """List the effects of selection on a behaviour, or of influence on it."""
        return [
            effect
            for effect in self.effects
            if effect.role == role
            and behaviour == (effect.covariate if role == SELECTION else effect.variable)
        ]

    def turns(self, theta: Floats) -> Floats:
        """Give each parameter the expected number of turns at which it acts."""
        people = np.zeros(len(self.names))
        for part in self.variables.parts:
            people[self.places[part.period, : len(self.dependent)]] += part.n
        of_rates = pd.Series(people * theta, self.table["variable"])
        return np.where(self.is_rate, of_rates, of_rates.groupby(level=0).transform("sum"))

    def split(self, theta: Floats, period: int) -> tuple[Floats, Floats]:
        """Return a period's rates, and the effects' parameters."""
        rates, effects = np.split(theta[self.places[period]], [len(self.dependent)])
        return rates, effects
