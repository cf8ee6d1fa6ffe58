"""Terms that sum a function of shared partners over ties or pairs."""

from dataclasses import replace
from typing import Any

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import check_choice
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

_TYPES = {
    "OTP": shapes.OTP,
    "ITP": shapes.ITP,
    "OSP": shapes.OSP,
    "ISP": shapes.ISP,
    "RTP": shapes.RTP,
}
_SUMMED_OVER = {"esp": "ties", "dsp": "pairs", "nsp": "untied pairs"}


@term()
def triangle(data: Variables) -> list[Statistic]:
    words = _one_more("triangle")
    if data.directed:
        return [replace(ttriple(data)[0], name="triangle", words=words, plus=ctriple(data)[0])]
    return [Statistic("triangle", words, shapes.TIE_PARTNERS, data.counts / 3)]


@term(directed=True, instead="triangle")
def ttriple(data: Variables) -> list[Statistic]:
    return [Statistic("ttriple", _one_more("transitive triple"), shapes.TIE_PARTNERS, data.counts)]


@term(directed=True, instead="triangle")
def ctriple(data: Variables) -> list[Statistic]:
    words = _one_more("three-cycle")
    return [Statistic("ctriple", words, shapes.TIE_PARTNERS, data.counts / 3, shapes.ITP)]


@term()
def twopath(data: Variables) -> list[Statistic]:
    return [Statistic("twopath", _one_more("two-path"), shapes.PAIR_PARTNERS, data.counts)]


@term()
def transitiveties(data: Variables) -> list[Statistic]:
    words = Words("ties with a shared partner", "pairs with a shared partner", at_least=True)
    return [Statistic("transitiveties", words, shapes.TIE_PARTNERS, 1.0 * (data.counts > 0))]


@term()
def cyclicalties(data: Variables) -> list[Statistic]:
    words = Words("ties in a three-cycle", "pairs whose tie would close a three-cycle", True)
    kind = shapes.ITP if data.directed else shapes.OTP
    return [Statistic("cyclicalties", words, shapes.TIE_PARTNERS, 1.0 * (data.counts > 0), kind)]


@term()
def esp(data: Variables, d: Any, type: Any = "OTP") -> list[Statistic]:
    return _exactly(data, "esp", d, type)


@term()
def dsp(data: Variables, d: Any, type: Any = "OTP") -> list[Statistic]:
    return _exactly(data, "dsp", d, type)


@term()
def nsp(data: Variables, d: Any, type: Any = "OTP") -> list[Statistic]:
    return _exactly(data, "nsp", d, type)


@term()
def gwesp(data: Variables, decay: Any, fixed: Any = True, type: Any = "OTP") -> list[Statistic]:
    return _weighted(data, "esp", decay, fixed, type)


@term()
def gwdsp(data: Variables, decay: Any, fixed: Any = True, type: Any = "OTP") -> list[Statistic]:
    return _weighted(data, "dsp", decay, fixed, type)


@term()
def gwnsp(data: Variables, decay: Any, fixed: Any = True, type: Any = "OTP") -> list[Statistic]:
    return _weighted(data, "nsp", decay, fixed, type)


@term(directed=False, instead="gwesp")
def alttriangle(data: Variables, lam: Any = 2, fixed: Any = True) -> list[Statistic]:
    lam = lambda_in_force(data, "alttriangle", lam, fixed)
    name, words = f"alttriangle.{lam:.5g}", _weighted_words("esp", "")
    return [Statistic(name, words, shapes.TIE_PARTNERS, geometric(data, lam), lam=lam)]


def _one_more(pattern: str) -> Words:
    return Words(f"{pattern}s", f"pairs whose tie would make one more {pattern}")


def _exactly(data: Variables, over: str, numbers: Any, type: Any) -> list[Statistic]:
    kind, suffix, aside = _partner_type(data, type)
    statistics = []
    for d in whole_numbers(numbers, 0):
        counts = f"{_SUMMED_OVER[over]} with {count(d, 'shared partner')}{aside}"
        words = Words(counts, f"pairs whose tie would add one to the {counts}")
        statistics.append(
            _summed(over, f"{over}{suffix}{d}", words, 1.0 * (data.counts == d), kind)
        )
    return statistics


def _weighted(data: Variables, over: str, decay: Any, fixed: Any, type: Any) -> list[Statistic]:
    kind, suffix, aside = _partner_type(data, type)
    lam, ending = decay_in_force(data, f"gw{over}", decay, fixed)
    name, words = f"gw{over}{suffix}{ending}", _weighted_words(over, aside)
    return [replace(_summed(over, name, words, geometric(data, lam), kind), lam=lam)]


def _weighted_words(over: str, aside: str) -> Words:
    if over == "esp":
        return Words(
            f"weighted shared partners{aside}", f"pairs with a shared partner{aside}", True
        )
    pair = _SUMMED_OVER[over].removesuffix("s")
    return Words(
        f"weighted indirect links{aside}",
        f"pairs whose tie would link one more {pair} indirectly{aside}",
    )


def _summed(over: str, name: str, words: Words, table: Floats, kind: int) -> Statistic:
    of_ties = Statistic(name, words, shapes.TIE_PARTNERS, table, kind)
    if over == "esp":
        return of_ties
    of_pairs = replace(of_ties, shape=shapes.PAIR_PARTNERS)
    return of_pairs if over == "dsp" else replace(of_pairs, plus=replace(of_ties, table=-table))


def _partner_type(data: Variables, type: Any) -> tuple[int, str, str]:
    """Return the kind, its part of a name and its mention in words; undirected, all are one."""
    kind = _TYPES[check_choice("type of shared partner", type, _TYPES)]
    if not data.directed:
        return shapes.OTP, "", ""
    return kind, f".{type}", "" if kind == shapes.OTP else f" ({type})"
