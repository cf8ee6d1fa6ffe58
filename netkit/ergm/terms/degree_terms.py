"""Terms that sum a function of degree over nodes."""

from typing import Any

from scipy.special import comb

from netkit.core.base.text import count
from netkit.ergm.terms import statistic as shapes
from netkit.ergm.terms.registry import (
    decay_in_force,
    geometric,
    lambda_in_force,
    term,
    whole_numbers,
)
from netkit.ergm.terms.statistic import Statistic, Words
from netkit.ergm.terms.variables import Variables

# By shape: the letter in statnet's names, the ties meant, and the node of a pair that has them.
_SIDES = {
    shapes.DEGREE: ("", "tie", "in which one"),
    shapes.OUT_DEGREE: ("o", "outgoing tie", "whose sender"),
    shapes.IN_DEGREE: ("i", "incoming tie", "whose receiver"),
}


@term()
def isolates(data: Variables) -> list[Statistic]:
    words = Words("isolates", "pairs in which one has other ties, and is no isolate,")
    return [Statistic("isolates", words, shapes.DEGREE, 1.0 * (data.counts == 0))]


@term(directed=False, instead="idegree or odegree")
def concurrent(data: Variables) -> list[Statistic]:
    words = Words("nodes with two ties or more", "pairs in which one would gain a second tie")
    return [Statistic("concurrent", words, shapes.DEGREE, 1.0 * (data.counts >= 2))]


@term(directed=False, instead="idegree or odegree")
def degree(data: Variables, d: Any) -> list[Statistic]:
    return _exactly(data, shapes.DEGREE, d)


@term(directed=True, instead="degree")
def idegree(data: Variables, d: Any) -> list[Statistic]:
    return _exactly(data, shapes.IN_DEGREE, d)


@term(directed=True, instead="degree")
def odegree(data: Variables, d: Any) -> list[Statistic]:
    return _exactly(data, shapes.OUT_DEGREE, d)


@term(directed=False, instead="istar or ostar")
def kstar(data: Variables, k: Any) -> list[Statistic]:
    return _stars(data, shapes.DEGREE, k)


@term(directed=True, instead="kstar")
def istar(data: Variables, k: Any) -> list[Statistic]:
    return _stars(data, shapes.IN_DEGREE, k)


@term(directed=True, instead="kstar")
def ostar(data: Variables, k: Any) -> list[Statistic]:
    return _stars(data, shapes.OUT_DEGREE, k)


@term(directed=False, instead="gwidegree or gwodegree")
def altkstar(data: Variables, lam: Any = 2, fixed: Any = True) -> list[Statistic]:
    lam = lambda_in_force(data, "altkstar", lam, fixed)
    words = Words("weighted stars", "pairs in which one has other ties", at_least=True)
    table = lam * (data.counts - geometric(data, lam))
    return [Statistic(f"altkstar.{lam:.5g}", words, shapes.DEGREE, table, lam=lam)]


@term(directed=False, instead="gwidegree or gwodegree")
def gwdegree(data: Variables, decay: Any, fixed: Any = True) -> list[Statistic]:
    return _weighted(data, shapes.DEGREE, decay, fixed)


@term(directed=True, instead="gwdegree")
def gwidegree(data: Variables, decay: Any, fixed: Any = True) -> list[Statistic]:
    return _weighted(data, shapes.IN_DEGREE, decay, fixed)


@term(directed=True, instead="gwdegree")
def gwodegree(data: Variables, decay: Any, fixed: Any = True) -> list[Statistic]:
    return _weighted(data, shapes.OUT_DEGREE, decay, fixed)


def _exactly(data: Variables, shape: int, degrees: Any) -> list[Statistic]:
    letter, tie, node = _SIDES[shape]

    def words(d: int) -> Words:
        pairs = f"would reach {count(d, tie)}" if d else f"has other {tie}s"
        return Words(f"nodes with {count(d, tie)}", f"pairs {node} {pairs}")

    return [
        Statistic(f"{letter}degree{d}", words(d), shape, 1.0 * (data.counts == d))
        for d in whole_numbers(degrees, 0)
    ]


def _stars(data: Variables, shape: int, sizes: Any) -> list[Statistic]:
    letter, tie, _ = _SIDES[shape]
    stars = {k: f"of {count(k, tie)}" for k in whole_numbers(sizes, 1)}
    return [
        Statistic(
            f"{letter or 'k'}star{k}",
            Words(f"stars {star}", f"pairs whose tie would make one more star {star}"),
            shape, comb(data.counts, k),
        )
        for k, star in stars.items()
    ]  # fmt: skip


def _weighted(data: Variables, shape: int, decay: Any, fixed: Any) -> list[Statistic]:
    letter, tie, node = _SIDES[shape]
    lam, suffix = decay_in_force(data, f"gw{letter}degree", decay, fixed)
    words = Words(f"{tie}s weighted by degree", f"pairs {node} has no other {tie}, against many,")
    return [Statistic(f"gw{letter}deg{suffix}", words, shape, geometric(data, lam), lam=lam)]
