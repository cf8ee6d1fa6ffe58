"""What the user asked to fit, and the effects that its formulas name."""

import inspect
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Ints
from netkit.core.base.errors import DataError, unknown_name
from netkit.core.compute.memory import require_memory
from netkit.core.data.groups import groups_for_tests
from netkit.core.data.panel import Panel
from netkit.core.stats.formula import TermCall, parse_formula, spelt
from netkit.saom.model import variables
from netkit.saom.model.effects import EFFECTS, RSIENA_DECAY
from netkit.saom.model.parts import Part, group_codes, parts_of
from netkit.saom.model.shapes import Shape
from netkit.saom.model.variables import Attribute, Behaviour, PairCovariate

TIES = "ties"
_EXAMPLE = "recip + gwespFF + sameX('sex')"
_FOR_UNDIRECTED = {"gwespFF": "gwesp", "transTrip": "gwesp", "outPop": "inPop", "indeg": "outdeg"}
_LARGEST_DECAY = 5  # beyond this every two-path counts alike, and RSiena's 69 means 0.69
# Measured for a pair in one period: 16, and 24 more for each of two continuous covariates.
_BYTES_PER_PAIR = 64
# Where this share of the answers name the same number, the survey probably asked for that many.
_FIXED_CHOICE = 0.9


@dataclass(frozen=True)
class Effect:
    """An effect on `variable`, which is "ties" or a behaviour's name."""

    variable: str
    name: str
    covariate: str | None
    label: str  # as in a formula
    shape: Shape
    role: str | None

    @property
    def parameter(self) -> str:
        """The name of its parameter."""
        return f"{self.variable}: {self.label}"


@dataclass(frozen=True)
class Specification:
    """A panel and the formulas for it, by variable; `fixed` holds parameters at given values."""

    panel: Panel
    formulas: Mapping[str, str]
    edge_covariates: Mapping[str, Sequence[sparse.csr_array]] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)


class Variables:
    """A panel as a model sees it: its parts, its behaviours, and the covariates on request."""

    def __init__(self, specification: Specification) -> None:
        self.panel, self._pairs = specification.panel, specification.edge_covariates
        groups, self.notes = groups_for_tests(self.panel)
        self.groups: Ints = group_codes(self.panel, groups)
        sizes = [np.bincount(wave[wave >= 0]) for wave in self.groups[:-1]]
        require_memory(
            _BYTES_PER_PAIR * sum(float(each @ each) for each in sizes),
            f"An actor-oriented model of {self.panel.n_nodes:,} people",
            "state the groups within which they could choose with with_design, or take a subgraph",
        )
        names = [name for name in specification.formulas if name != TIES]
        self.behaviours: dict[str, Behaviour] = {
            name: variables.behaviour(self.panel, self.column(name), self.groups, number)
            for number, name in enumerate(names)
        }

    @cached_property
    def parts(self) -> list[Part]:
        """Each group in each period."""
        return list(parts_of(self.panel, self.groups))

    @cached_property
    def n_groups(self) -> int:
        """The number of separate networks."""
        return len({part.group for part in self.parts})

    @cached_property
    def turnover(self) -> Ints:
        """The ties kept, formed and dropped, with a row for each period."""
        counts = np.zeros((self.panel.n_waves - 1, 3), int)
        for part in self.parts:
            counts[part.period] += part.turnover()
        return counts

    @cached_property
    def fixed_choice(self) -> int | None:
        """The number of ties that nearly everyone has in the later waves, if there is one."""
        sent = [
            np.bincount(part.later[:, 0], minlength=part.n)[part.compared.any(axis=1)]
            for part in self.parts
        ]
        tally = np.bincount(np.concatenate(sent), minlength=1)
        is_fixed = tally.argmax() > 0 and tally.max() >= _FIXED_CHOICE * tally.sum()
        return int(tally.argmax()) if is_fixed else None

    def column(self, name: Any) -> Hashable:
        """Find the attribute that a formula names, which has every name as text."""
        columns = self.panel.waves[0].nodes.columns
        for column in columns:
            if str(column) == str(name):
                return column
        raise unknown_name("attribute", name, columns)

    def attribute(self, name: Any) -> Attribute:
        """Return a behaviour, or else code a covariate."""
        return self.behaviours.get(str(name)) or variables.covariate(
            self.panel, self.column(name), self.groups
        )

    def effects(self, variable: str, formula: Any) -> list[Effect]:
        """Read the formula for ties or for a behaviour."""
        if isinstance(formula, str) and not formula.strip():
            return []
        return [self._effect(variable, call) for call in parse_formula(formula, _EXAMPLE)]

    def _effect(self, variable: str, call: TermCall) -> Effect:
        if call.factors or call.is_offset:
            remedy = "hold a parameter with fixed=" if call.is_offset else "make it an attribute"
            raise DataError(f"{call.text} is not possible in an actor-oriented model; {remedy}.")
        if call.name not in EFFECTS:
            suited = [name for name in EFFECTS if _is_for_ties(name) == (variable == TIES)]
            raise unknown_name("effect", call.name, suited, f" on {_quoted(variable)}")
        self._require_suited(variable, call.name)
        wanted = inspect.signature(EFFECTS[call.name].build).parameters
        known = {
            "directed": self.panel.directed,
            "groups": self.groups,
            "behaviour": self.behaviours.get(variable),
        }
        given: dict[str, Any] = {name: value for name, value in known.items() if name in wanted}
        covariate, label = None, call.name
        arguments, slots = [*call.arguments, *call.options.values()], wanted.keys() - given.keys()
        if len(arguments) > len(slots) or (slots - {"decay"} and not arguments):
            usage = f"{call.name}('age')" if slots - {"decay"} else call.name
            raise DataError(f"Cannot read {call.text}; write it as in {usage}.")
        if slots == {"decay"} and arguments:
            given["decay"] = decay = _checked_decay(call, arguments[0])
            label += "" if decay == RSIENA_DECAY else f"({decay:g})"
        elif arguments:
            (slot,), covariate = slots, str(arguments[0])
            given[slot] = self._covariate(slot, call, covariate, variable)
            label += f"({spelt(covariate)})"
        kind = EFFECTS[call.name]
        return Effect(variable, call.name, covariate, label, kind.build(**given), kind.role)

    def _require_suited(self, variable: str, name: str) -> None:
        if _is_for_ties(name) and variable != TIES:
            raise DataError(f"{name} is an effect on ties; put it in the formula, not in behavior.")
        if not _is_for_ties(name) and variable == TIES:
            raise DataError(
                f"{name} is an effect on a behaviour; write it as in behavior={{'smoking': "
                f"'{name}'}}."
            )
        if EFFECTS[name].directed is True and not self.panel.directed:
            remedy = f"use {_FOR_UNDIRECTED[name]}" if name in _FOR_UNDIRECTED else "leave it out"
            raise DataError(f"{name} needs directed ties, and these are undirected; {remedy}.")
        if EFFECTS[name].directed is False and self.panel.directed:
            raise DataError(f"{name} is for undirected ties, and these are directed; use {name}FF.")

    def _covariate(self, slot: str, call: TermCall, name: str, variable: str) -> Any:
        if slot == "pairs":
            if name not in self._pairs:
                raise unknown_name("edge covariate", name, self._pairs, " in edge_covariates")
            return PairCovariate.of(name, self._pairs[name], self.parts)
        if name == variable != TIES:
            raise DataError(f"{call.text} is the behaviour's effect on itself, which is quad.")
        attribute = self.attribute(name)
        if slot == "number" and attribute.is_nominal and not attribute.is_binary:
            raise DataError(
                f"{call.name} needs numbers or two categories, and {name!r} has "
                f"{len(attribute.labels)} categories. Use sameX for choosing one's own kind, or "
                "add an attribute that is 1 for one category and 0 for the rest."
            )
        return attribute


def _is_for_ties(name: str) -> bool:
    return "behaviour" not in inspect.signature(EFFECTS[name].build).parameters


def _quoted(variable: str) -> str:
    return variable if variable == TIES else repr(variable)


def _checked_decay(call: TermCall, decay: Any) -> float:
    if type(decay) not in (int, float) or not 0 <= decay <= _LARGEST_DECAY:
        raise DataError(
            f"The decay in {call.text} must be a number from 0 to {_LARGEST_DECAY}; where RSiena "
            f"has 69, write {RSIENA_DECAY}."
        )
    return float(decay)
