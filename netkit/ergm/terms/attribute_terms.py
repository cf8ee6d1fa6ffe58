"""Terms that sum a value of the two nodes over ties: attributes, covariates and reciprocity."""

from dataclasses import replace
from typing import Any

import numpy as np

from netkit.core.base.errors import DataError, as_list, check_choice, check_flag
from netkit.core.data.ids import id_text
from netkit.ergm.terms import statistic as shapes
from netkit.ergm.terms.registry import number_between, term
from netkit.ergm.terms.statistic import Statistic, Words
from netkit.ergm.terms.variables import Variables, pick

_MOST_DIFFERENCES = 100
_SIGN_ACTIONS = {
    "identity": shapes.SIGNED, "abs": shapes.ABSOLUTE, "posonly": shapes.POSITIVE,
    "negonly": shapes.NEGATIVE,
}  # fmt: skip
# By shape: the ends of ties that are counted, and the node of a pair that is meant.
_ENDS = {
    shapes.BOTH_ENDS: ("tie ends", "in which one"),
    shapes.SENDER: ("ties sent", "whose sender"),
    shapes.RECEIVER: ("ties received", "whose receiver"),
}


@term()
def edges(data: Variables) -> list[Statistic]:
    return [shapes.edge_count(data.n)]


@term()
def nodecov(data: Variables, attr: Any) -> list[Statistic]:
    return _covariate(data, "nodecov", shapes.BOTH_ENDS, attr)


@term(directed=True, instead="nodecov")
def nodeocov(data: Variables, attr: Any) -> list[Statistic]:
    return _covariate(data, "nodeocov", shapes.SENDER, attr)


@term(directed=True, instead="nodecov")
def nodeicov(data: Variables, attr: Any) -> list[Statistic]:
    return _covariate(data, "nodeicov", shapes.RECEIVER, attr)


@term()
def nodefactor(data: Variables, attr: Any, levels: Any = ..., base: Any = ...) -> list[Statistic]:
    return _factor(data, "nodefactor", shapes.BOTH_ENDS, attr, _but_base(levels, base))


@term(directed=True, instead="nodefactor")
def nodeofactor(data: Variables, attr: Any, levels: Any = ..., base: Any = ...) -> list[Statistic]:
    return _factor(data, "nodeofactor", shapes.SENDER, attr, _but_base(levels, base))


@term(directed=True, instead="nodefactor")
def nodeifactor(data: Variables, attr: Any, levels: Any = ..., base: Any = ...) -> list[Statistic]:
    return _factor(data, "nodeifactor", shapes.RECEIVER, attr, _but_base(levels, base))


@term(directed=False, instead="sender or receiver")
def sociality(
    data: Variables, *, base: Any = ..., nodes: Any = ..., ids: Any = None
) -> list[Statistic]:
    return _by_node(data, "sociality", shapes.BOTH_ENDS, base, nodes, ids)


@term(directed=True, instead="sociality")
def sender(
    data: Variables, base: Any = ..., nodes: Any = ..., *, ids: Any = None
) -> list[Statistic]:
    return _by_node(data, "sender", shapes.SENDER, base, nodes, ids)


@term(directed=True, instead="sociality")
def receiver(
    data: Variables, base: Any = ..., nodes: Any = ..., *, ids: Any = None
) -> list[Statistic]:
    return _by_node(data, "receiver", shapes.RECEIVER, base, nodes, ids)


@term()
def nodematch(
    data: Variables, attr: Any, diff: Any = False, levels: Any = None, keep: Any = None
) -> list[Statistic]:
    return _matches(data, "nodematch", attr, diff, _or_keep(levels, keep))


@term()
def nodemix(
    data: Variables, attr: Any, base: Any = ..., *, levels: Any = None, levels2: Any = ...
) -> list[Statistic]:
    found = data.levels(attr, levels)
    places = list(enumerate(found.chosen))
    cells = [(a, b) for j, b in places for i, a in places if data.directed or i <= j]
    labels = [f"{found.chosen[a]}.{found.chosen[b]}" for a, b in cells]
    statistics = []
    for cell in pick(labels, _but_base(levels2, base), "pairing", found.name):
        a, b = cells[cell]
        link = "from {} to {}" if data.directed else "between {} and {}"
        between = link.format(f"{found.words} {found.chosen[a]}", found.chosen[b])
        words = Words(f"ties {between}", f"pairs {between}")
        table = 1.0 * (found.codes == a) + 2.0 * (found.codes == b)
        name = f"mix.{found.name}.{labels[cell]}"
        statistics.append(
            Statistic(name, words, shapes.MIX, table, is_category=True, compares=attr)
        )
    return statistics


@term()
def absdiff(data: Variables, attr: Any, pow: Any = 1) -> list[Statistic]:
    if number_between("absdiff's pow", pow, 0, 10) == 0:
        raise DataError("absdiff's pow must be above 0; nodematch tells equal values apart.")
    name, values = f"absdiff{'' if pow == 1 else pow}.{attr}", data.numbers(attr)
    unit = _unit(pow)
    words = Words(f"{unit}s of difference in {attr}", f"pairs one {unit} further apart in {attr}")
    return [
        Statistic(
            name, words, shapes.DIFFERENCE, values, shapes.ABSOLUTE, float(pow), compares=attr
        )
    ]


@term()
def absdiffcat(data: Variables, attr: Any, base: Any = 0, levels: Any = ...) -> list[Statistic]:
    values = data.numbers(attr)
    distinct = np.unique(values)[: _MOST_DIFFERENCES + 2]
    gaps = np.unique(np.abs(distinct[:, None] - distinct).round(9))[1:]
    if len(gaps) > _MOST_DIFFERENCES:
        raise DataError(f"{attr!r} differs in too many ways for absdiffcat; use absdiff.")
    labels = [f"{gap:.9g}" for gap in gaps]
    return [
        Statistic(
            f"absdiff.{attr}.{labels[k]}",
            Words(f"ties {labels[k]} apart in {attr}", f"pairs {labels[k]} apart in {attr}"),
            shapes.DIFFERENCE, values, shapes.EQUAL_TO, gaps[k], is_category=True, compares=attr,
        )
        for k in pick(labels, _but_base(levels, base), "difference", attr)
    ]  # fmt: skip


@term()
def diff(
    data: Variables, attr: Any, pow: Any = 1, dir: Any = "t-h", sign_action: Any = "identity"
) -> list[Statistic]:
    kind = _SIGN_ACTIONS[check_choice("sign.action", sign_action, _SIGN_ACTIONS)]
    dir = {"tail-head": "t-h", "head-tail": "h-t"}.get(str(dir), dir)
    is_forwards = check_choice("dir", dir, ("t-h", "h-t")) == "t-h"
    if number_between("diff's pow", pow, 0, 10) % 1 and kind in (shapes.SIGNED, shapes.NEGATIVE):
        raise DataError("A negative difference has only whole powers; change diff's pow.")
    if not data.directed and kind != shapes.ABSOLUTE:
        raise DataError("An undirected tie has no sender to subtract from; use absdiff.")
    how = {"identity": dir, "abs": "abs"}.get(sign_action, f"{sign_action}.{dir}")
    name = f"diff{'' if pow == 1 else pow}.{how}.{attr}"
    first, second = ("sender", "receiver") if is_forwards else ("receiver", "sender")
    gap = f"{attr}, {first} less {second}" + ("" if kind == shapes.SIGNED else f" ({sign_action})")
    words = Words(f"{_unit(pow)}s of {gap}", f"pairs one {_unit(pow)} higher in {gap},")
    values = data.numbers(attr) * (1 if is_forwards else -1)
    return [Statistic(name, words, shapes.DIFFERENCE, values, kind, float(pow), compares=attr)]


@term()
def edgecov(data: Variables, x: Any, attr: Any = None) -> list[Statistic]:
    name = x if attr is None else attr
    words = Words(f"units of {name}", f"pairs one unit higher in {name}")
    table, covariate = np.zeros(data.n), data.dyadic(x, attr)
    return [
        Statistic(
            f"edgecov.{name}", words, shapes.COVARIATE, table, covariate=covariate, compares=name
        )
    ]


@term(directed=True)
def mutual(
    data: Variables, same: Any = None, by: Any = None, diff: Any = False, keep: Any = None,
    levels: Any = None,
) -> list[Statistic]:  # fmt: skip
    if same is not None and by is not None:
        raise DataError("mutual takes same= or by=, not both; write two terms.")
    if by is not None:
        counted = _factor(data, "mutual.by", shapes.BOTH_ENDS, by, _or_keep(levels, keep))
    else:
        name = "mutual.same" if diff is True else "mutual"
        counted = _matches_or_all(data, name, same, diff, _or_keep(levels, keep))
    words = Words("mutual pairs", "whose tie would be returned")
    return _by_reciprocity(counted, shapes.MUTUAL, words)


@term(directed=True)
def asymmetric(
    data: Variables, attr: Any = None, diff: Any = False, keep: Any = None, levels: Any = None
) -> list[Statistic]:
    counted = _matches_or_all(data, "asymmetric", attr, diff, _or_keep(levels, keep))
    words = Words("one-way ties", "whose tie would go one way only")
    return _by_reciprocity(counted, shapes.ONE_WAY, words)


def _by_reciprocity(counted: list[Statistic], reciprocity: int, words: Words) -> list[Statistic]:
    def worded(among: str) -> Words:
        if among == "all pairs":
            return Words(words.counts, f"pairs {words.pairs}")
        return Words(f"{words.counts} among {among}", f"{among}, and {words.pairs},")

    return [replace(s, reciprocity=reciprocity, words=worded(s.words.pairs)) for s in counted]


def _matches_or_all(
    data: Variables, name: str, attr: Any, diff: Any, levels: Any
) -> list[Statistic]:
    if attr is not None:
        return _matches(data, name, attr, diff, levels)
    if diff is not False or levels is not None:
        raise DataError(f"diff, keep and levels need an attribute; give {name} one.")
    return [replace(shapes.edge_count(data.n), name=name)]


def _matches(data: Variables, name: str, attr: Any, diff: Any, levels: Any) -> list[Statistic]:
    found = data.levels(attr, levels)
    if check_flag("diff", diff):
        groups = [(f".{label}", [code]) for code, label in found.chosen.items()]
    else:
        groups = [("", list(found.chosen))]
    statistics = []
    for suffix, codes in groups:
        if len(codes) > found.codes.max() and not diff:
            within = f"the same {found.words}"
        else:
            within = f"{found.words} {' or '.join(found.chosen[code] for code in codes)}"
        words = Words(f"ties within {within}", f"pairs {'within' if diff else 'of'} {within}")
        table = np.where(np.isin(found.codes, codes), found.codes, -1.0)
        label = f"{name}.{found.name}{suffix}"
        statistics.append(
            Statistic(label, words, shapes.MATCH, table, is_category=diff, compares=attr)
        )
    return statistics


def _covariate(data: Variables, name: str, shape: int, attr: Any) -> list[Statistic]:
    ends, node = _ENDS[shape]
    words = Words(f"units of {attr} over {ends}", f"pairs {node} is one unit higher in {attr}")
    return [Statistic(f"{name}.{attr}", words, shape, data.numbers(attr))]


def _factor(data: Variables, name: str, shape: int, attr: Any, levels: Any) -> list[Statistic]:
    found, (ends, node) = data.levels(attr, levels), _ENDS[shape]
    return [
        Statistic(
            f"{name}.{found.name}.{label}",
            Words(f"{ends} with {found.words} {label}", f"pairs {node} has {found.words} {label}"),
            shape, 1.0 * (found.codes == code), is_category=True,
        )
        for code, label in found.chosen.items()
    ]  # fmt: skip


def _by_node(
    data: Variables, name: str, shape: int, base: Any, nodes: Any, ids: Any
) -> list[Statistic]:
    """Name the statistics by place, as statnet does, or by id if the nodes are given as `ids`."""
    if ids is not None and (base, nodes) != (..., ...):
        raise DataError(f"{name} is given both ids and places; give one of them.")
    wanted = _but_base(nodes, base) if ids is None else [id_text(each) for each in as_list(ids)]
    (ends, end), known = _ENDS[shape], data.ids
    ties = "ties with" if shape == shapes.BOTH_ENDS else f"{ends} by"
    statistics = []
    for place in pick(known, wanted, "node", "the network"):
        node, label = known[place], f"{name}.{known[place]}"
        statistics.append(
            Statistic(
                f"{name}{place + 1}" if ids is None else label,
                Words(f"{ties} node {node}", f"pairs {end} is node {node}"),
                shape, 1.0 * (np.arange(data.n) == place), is_category=True, node=node, label=label,
            )
        )  # fmt: skip
    return statistics


def _unit(power: float) -> str:
    return {0.0: "sign", 1.0: "unit", 2.0: "squared unit"}.get(power, f"power-{power:g} unit")


def _but_base(levels: Any, base: Any) -> Any:
    """Spell R's older `base` as levels: it lists places to leave out or, if negative, to keep.

    By default the first place is left out.
    """
    if levels is not ...:
        if base not in (..., 0):
            raise DataError("A term is given both base and the levels to keep; give one of them.")
        return levels
    places = [1] if base is ... else base if isinstance(base, list) else [base]
    if not all(place is None or type(place) is int for place in places):
        raise DataError(f"base takes the places of levels to leave out, from 1, not {base!r}.")
    levels = [-place for place in places if place]
    if levels and min(levels) < 0 < max(levels):
        raise DataError("base mixes places to leave out with negative ones to keep; give one kind.")
    return levels or None


def _or_keep(levels: Any, keep: Any) -> Any:
    if levels is not None and keep is not None:
        raise DataError("A term is given both keep and levels; give one of them.")
    return keep if levels is None else levels
