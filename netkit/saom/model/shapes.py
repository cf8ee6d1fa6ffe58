"""The shapes that an effect's statistic can have.

Each turns into two of the simulator's terms. The first says what a choice adds to the chooser's
statistic. The second counts the statistic on a period's outcome, where a missing value adds 0.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netkit.core.actors.terms import (
    ALIKE,
    FIRST_BEHAVIOUR,
    FORWARD,
    ONESELF,
    RECEIVED,
    SENT,
    BehaviourTerm,
    PathTerm,
    StateTerm,
    Term,
    Walks,
)
from netkit.core.base.arrays import Floats, Ints
from netkit.saom.model.parts import Part
from netkit.saom.model.variables import Attribute, Behaviour, PairCovariate


@dataclass(frozen=True)
class Shape(ABC):
    """`meaning` finishes "the odds are multiplied by this …", for a change of `contrast`."""

    meaning: str = field(kw_only=True)
    contrast: float = field(default=1.0, kw_only=True)

    @abstractmethod
    def terms(self, part: Part) -> tuple[Term, Term]:
        """Return the term that is simulated, and the term that is counted."""


@dataclass(frozen=True)
class OwnDegree(Shape):
    """Each tie is worth `worth(the number that its sender sends)`; the count takes a `share`."""

    worth: Callable[[Floats], Floats]
    share: float = 1.0

    def terms(self, part: Part) -> tuple[Term, Term]:
        degrees = np.arange(part.n + 1.0)[:, None]
        worth = self.worth(degrees)
        change = np.diff(degrees * worth, axis=0)
        return StateTerm(change, ego=SENT), StateTerm(self.share * worth, ego=SENT)


@dataclass(frozen=True)
class OthersDegree(Shape):
    """Each tie is worth `worth(its receiver's degree)`, in the ties SENT or RECEIVED."""

    worth: Callable[[Floats], Floats]
    way: int

    def terms(self, part: Part) -> tuple[Term, Term]:
        degrees = np.arange(part.n + 1.0)[None]
        with_this_tie = self.worth(degrees + (self.way == RECEIVED))
        counted = self.worth(degrees)
        return StateTerm(with_this_tie, alter=self.way), StateTerm(counted, alter=self.way)


@dataclass(frozen=True)
class Paths(Shape):
    """Each tie is worth `worth(1 if it is returned, the two-paths beside it)`; see `PathTerm`."""

    worth: Callable[[Any, Any], Any]
    walks: Walks = FORWARD
    helps_others: bool = False
    share: float = 1.0

    def terms(self, part: Part) -> tuple[Term, Term]:
        returned, paths = np.indices((2, part.n), float)
        table = 1.0 * self.worth(returned, paths)
        counted = PathTerm(self.share * table, self.walks)
        return PathTerm(table, self.walks, self.helps_others), counted


@dataclass(frozen=True)
class Values(Shape):
    """Each tie is worth `worth(its sender's value, its receiver's value)`."""

    attribute: Attribute
    worth: Callable[[Any, Any], Any]

    def terms(self, part: Part) -> tuple[Term, Term]:
        attribute = self.attribute
        earlier = attribute.values[part.period, part.people]
        seen, codes = np.unique(earlier, return_inverse=True)
        counted = self._term(seen, codes)
        if isinstance(attribute, Behaviour):
            return self._term(attribute.scale, FIRST_BEHAVIOUR + attribute.number), counted
        if attribute.is_nominal and not attribute.is_binary:  # categories have no mean
            return counted, counted
        return self._term(np.where(np.isnan(seen), attribute.mean, seen), codes), counted

    def _term(self, values: Floats, state: int | Ints) -> StateTerm:
        table = np.nan_to_num(1.0 * self.worth(values[:, None], values[None]))
        ego, alter = (state if size > 1 else ALIKE for size in table.shape)
        return StateTerm(table, ego, alter)


@dataclass(frozen=True)
class Pairs(Shape):
    """Each tie is worth its pair's value."""

    covariate: PairCovariate

    def terms(self, part: Part) -> tuple[Term, Term]:
        everyone = np.arange(part.n)
        term = StateTerm(np.nan_to_num(self.covariate.centred(part)), everyone, everyone)
        return term, term


@dataclass(frozen=True)
class Level(Shape):
    """A level is worth `worth(that value, another's value)`, for those in `over`.

    See `BehaviourTerm`. Another's missing value is NaN to `worth`, and if the result is NaN too,
    that person is left out. `times` multiplies the worth by the actor's own centred value.
    """

    behaviour: Behaviour
    worth: Callable[[Any, Any], Any]
    over: int = ONESELF
    times: Attribute | None = None

    def terms(self, part: Part) -> tuple[Term, Term]:
        values = np.append(self.behaviour.scale, np.nan)
        table = self.worth(values[:, None], values[None]) + np.zeros((len(values),) * 2)
        table[-1] = 0
        weights: Floats | float = 1.0
        if self.times is not None:
            weights = np.nan_to_num(self.times.centred(self.times.values[part.period, part.people]))
        term = BehaviourTerm(self.behaviour.number, table, self.over, weights)
        return term, term
