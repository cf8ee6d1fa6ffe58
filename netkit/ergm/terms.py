"""The model terms. To add one, write one decorated function here."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import comb

from netkit.core.errors import DataError, check_count, check_flag, unknown_name
from netkit.ergm import statistic as shapes
from netkit.ergm.formula import Call
from netkit.ergm.statistic import Statistic
from netkit.ergm.variables import Variables

Builder = Callable[..., list[Statistic]]


@dataclass(frozen=True)
class Term:
    """How to build a term, the kind of network it needs, and what to use on the other kind."""

    build: Builder
    directed: bool | None
    instead: str


TERMS: dict[str, Term] = {}


def term(*, directed: bool | None = None, instead: str = "") -> Callable[[Builder], Builder]:
    """Register a function as the term of its name."""

    def register(build: Builder) -> Builder:
        TERMS[build.__name__] = Term(build, directed, instead)
        return build

    return register


def build_term(call: Call, data: Variables) -> list[Statistic]:
    """Turn a term as written into its statistics."""
    name = {"triangles": "triangle", "ttriad": "ttriple"}.get(call.name, call.name)
    if name not in TERMS:
        raise unknown_name("model term", name, TERMS)
    found = TERMS[name]
    if found.directed not in (None, data.directed):
        kind = "directed" if data.directed else "undirected"
        advice = f"use {found.instead}" if found.instead else "leave it out"
        raise DataError(f"{name} does not apply to {kind} networks such as this one; {advice}.")
    options = {{"lambda": "lam", "attrname": "attr"}.get(k, k): v for k, v in call.options.items()}
    signature = inspect.signature(found.build)
    for option in options.keys() - list(signature.parameters)[1:]:
        raise unknown_name("argument", option, list(signature.parameters)[1:], f" of {name}")
    try:
        signature.bind(data, *call.arguments, **options)
    except TypeError as error:
        raise DataError(f"Cannot use {call.text}: {error}.") from None
    return found.build(data, *call.arguments, **options)


@term()
def edges(data: Variables) -> list[Statistic]:
    return [Statistic("edges", shapes.BOTH_ENDS, np.full(data.n, 0.5))]


@term(directed=True)
def mutual(data: Variables) -> list[Statistic]:
    return [Statistic("mutual", shapes.MUTUAL, data.counts)]


@term()
def isolates(data: Variables) -> list[Statistic]:
    return [Statistic("isolates", shapes.DEGREE, 1.0 * (data.counts == 0))]


@term(directed=False, instead="gwidegree or gwodegree")
def degree(data: Variables, d: Any) -> list[Statistic]:
    return [Statistic(f"degree{k}", shapes.DEGREE, 1.0 * (data.counts == k)) for k in _each(d, 0)]


@term(directed=False, instead="gwidegree or gwodegree")
def kstar(data: Variables, k: Any) -> list[Statistic]:
    return [
        Statistic(f"kstar{size}", shapes.DEGREE, comb(data.counts, size)) for size in _each(k, 1)
    ]


@term(directed=False, instead="ttriple")
def triangle(data: Variables) -> list[Statistic]:
    return [Statistic("triangle", shapes.TIE_PARTNERS, data.counts / 3)]


@term(directed=True, instead="triangle")
def ttriple(data: Variables) -> list[Statistic]:
    return [Statistic("ttriple", shapes.TIE_PARTNERS, data.counts)]


@term(directed=False, instead="gwidegree or gwodegree")
def altkstar(data: Variables, lam: Any = 2, fixed: Any = True) -> list[Statistic]:
    lam = _lam(data, "altkstar", lam, fixed)
    table = lam * (data.counts - _geometric(data, lam))
    return [Statistic(f"altkstar.{lam:.5g}", shapes.DEGREE, table, lam=lam)]


@term(directed=False, instead="gwesp")
def alttriangle(data: Variables, lam: Any = 2, fixed: Any = True) -> list[Statistic]:
    lam = _lam(data, "alttriangle", lam, fixed)
    return [
        Statistic(f"alttriangle.{lam:.5g}", shapes.TIE_PARTNERS, _geometric(data, lam), lam=lam)
    ]


@term()
def gwesp(data: Variables, decay: Any, fixed: Any = True, type: Any = "OTP") -> list[Statistic]:
    return _weighted(data, "gwesp", shapes.TIE_PARTNERS, decay, fixed, _two_paths(data, type))


@term()
def gwdsp(data: Variables, decay: Any, fixed: Any = True, type: Any = "OTP") -> list[Statistic]:
    return _weighted(data, "gwdsp", shapes.PAIR_PARTNERS, decay, fixed, _two_paths(data, type))


@term(directed=False, instead="gwidegree or gwodegree")
def gwdegree(data: Variables, decay: Any, fixed: Any = True) -> list[Statistic]:
    return _weighted(data, "gwdegree", shapes.DEGREE, decay, fixed)


@term(directed=True, instead="gwdegree")
def gwidegree(data: Variables, decay: Any, fixed: Any = True) -> list[Statistic]:
    return _weighted(data, "gwidegree", shapes.IN_DEGREE, decay, fixed)


@term(directed=True, instead="gwdegree")
def gwodegree(data: Variables, decay: Any, fixed: Any = True) -> list[Statistic]:
    return _weighted(data, "gwodegree", shapes.OUT_DEGREE, decay, fixed)


@term()
def nodecov(data: Variables, attr: Any) -> list[Statistic]:
    return [Statistic(f"nodecov.{attr}", shapes.BOTH_ENDS, data.numbers(attr))]


@term(directed=True, instead="nodecov")
def nodeocov(data: Variables, attr: Any) -> list[Statistic]:
    return [Statistic(f"nodeocov.{attr}", shapes.SENDER, data.numbers(attr))]


@term(directed=True, instead="nodecov")
def nodeicov(data: Variables, attr: Any) -> list[Statistic]:
    return [Statistic(f"nodeicov.{attr}", shapes.RECEIVER, data.numbers(attr))]


@term()
def nodefactor(data: Variables, attr: Any, levels: Any = -1) -> list[Statistic]:
    return _factor(data, "nodefactor", shapes.BOTH_ENDS, attr, levels)


@term(directed=True, instead="nodefactor")
def nodeofactor(data: Variables, attr: Any, levels: Any = -1) -> list[Statistic]:
    return _factor(data, "nodeofactor", shapes.SENDER, attr, levels)


@term(directed=True, instead="nodefactor")
def nodeifactor(data: Variables, attr: Any, levels: Any = -1) -> list[Statistic]:
    return _factor(data, "nodeifactor", shapes.RECEIVER, attr, levels)


@term()
def nodematch(data: Variables, attr: Any, diff: Any = False, levels: Any = None) -> list[Statistic]:
    codes, chosen = data.levels(attr, levels)
    if check_flag("diff", diff):
        groups = {f"nodematch.{attr}.{label}": [code] for code, label in chosen.items()}
    else:
        groups = {f"nodematch.{attr}": list(chosen)}
    return [
        Statistic(name, shapes.MATCH, np.where(np.isin(codes, group), codes, -1.0))
        for name, group in groups.items()
    ]


@term()
def absdiff(data: Variables, attr: Any, pow: Any = 1) -> list[Statistic]:
    if not isinstance(pow, int | float) or not 0 < pow <= 10:
        raise DataError(f"absdiff's pow must be a number above 0 and up to 10, not {pow!r}.")
    name = f"absdiff{'' if pow == 1 else pow}.{attr}"
    return [Statistic(name, shapes.DISTANCE, data.numbers(attr), power=float(pow))]


@term()
def edgecov(data: Variables, x: Any) -> list[Statistic]:
    return [Statistic(f"edgecov.{x}", shapes.COVARIATE, np.zeros(data.n), covariate=data.dyadic(x))]


def _each(value: Any, minimum: int) -> list[int]:
    values = value if isinstance(value, list) and value else [value]
    return [check_count("A degree or star size", each, minimum=minimum) for each in values]


def _geometric(data: Variables, lam: float) -> np.ndarray:
    return lam * (1 - (1 - 1 / lam) ** data.counts)


def _lam(data: Variables, name: str, lam: Any, fixed: Any) -> float:
    if not check_flag("fixed", fixed):
        raise DataError(f"{name} is fitted at a fixed λ; estimate λ with nk.ergm.profile_lambda.")
    if isinstance(lam, bool) or not isinstance(lam, int | float) or not 1 <= lam <= 1e4:
        raise DataError(f"{name}'s lam must be a number from 1 to 10,000, not {lam!r}.")
    return float(lam) if data.lam is None else data.lam


def _weighted(
    data: Variables, name: str, shape: int, decay: Any, fixed: Any, suffix: str = ""
) -> list[Statistic]:
    if isinstance(decay, bool) or not isinstance(decay, int | float) or not 0 <= decay <= 9:
        raise DataError(f"{name}'s decay must be a number from 0 to 9, not {decay!r}.")
    lam = _lam(data, name, math.exp(decay), fixed)
    label = f"{name.removesuffix('ree')}{suffix}.fixed.{math.log(lam):.5g}"
    return [Statistic(label, shape, _geometric(data, lam), lam=lam)]


def _two_paths(data: Variables, kind: Any) -> str:
    if kind != "OTP":
        raise DataError(f"Shared partners are outgoing two-paths (type='OTP') only, not {kind!r}.")
    return ".OTP" if data.directed else ""


def _factor(data: Variables, name: str, shape: int, attr: Any, levels: Any) -> list[Statistic]:
    codes, chosen = data.levels(attr, levels)
    return [
        Statistic(f"{name}.{attr}.{label}", shape, 1.0 * (codes == code))
        for code, label in chosen.items()
    ]
