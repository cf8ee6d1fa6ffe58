"""The table of model terms, and the checks of arguments that many of them share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, check_count, check_flag
from netkit.ergm.terms.statistic import Statistic
from netkit.ergm.terms.variables import Variables

Builder = Callable[..., list[Statistic]]


@dataclass(frozen=True)
class Term:
    """How to build a term, the kind of network it needs, and what to use on the other kind."""

    build: Builder
    directed: bool | None
    instead: str


TERMS: dict[str, Term] = {}
# Beyond this a weighted count no longer differs from the plain one.
LARGEST_DECAY = 9


def term(*, directed: bool | None = None, instead: str = "") -> Callable[[Builder], Builder]:
    """Register a function as the term of its name."""

    def register(build: Builder) -> Builder:
        TERMS[build.__name__] = Term(build, directed, instead)
        return build

    return register


def whole_numbers(value: Any, minimum: int) -> list[int]:
    """Take one or more degrees, star sizes or numbers of partners."""
    values = value if isinstance(value, list) and value else [value]
    return [check_count("A degree, size or count", each, minimum=minimum) for each in values]


def number_between(role: str, value: Any, low: float, high: float) -> float:
    """Return `value` if it is a number in the closed range."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise DataError(f"{role} must be a number from {low:g} to {high:,g}, not {value!r}.")
    return value


def check_lambda(lam: Any, name: str = "λ") -> float:
    """Return a λ that a term can take."""
    return float(number_between(name, lam, 1, 1e4))


def lambda_in_force(data: Variables, name: str, lam: Any, fixed: Any) -> float:
    """Check a term's λ, and return it or the one that replaces it."""
    check_flag("fixed", fixed)
    own = check_lambda(lam, f"{name}'s lam")
    return own if data.lam is None else data.lam


def decay_in_force(data: Variables, name: str, decay: Any, fixed: Any) -> tuple[float, str]:
    """Check a term's decay, and return λ and the end of the statistic's name."""
    decay = number_between(f"{name}'s decay", decay, 0, LARGEST_DECAY)
    lam = lambda_in_force(data, name, math.exp(decay), fixed)
    return lam, f".fixed.{math.log(lam):.5g}"


def geometric(data: Variables, lam: float) -> Floats:
    """Weigh each count: 0, then 1, and each further step 1 − 1/λ times the last."""
    return lam * (1 - (1 - 1 / lam) ** data.counts)
