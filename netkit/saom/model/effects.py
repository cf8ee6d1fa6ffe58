"""The effects, under RSiena's names. Each is one function, which returns its statistic's shape.

A function's parameters say what it is given. `behaviour` makes it an effect on a behaviour.
`attribute` (any kind), `number` (not categories) and `pairs` are named in the formula's brackets,
as is `decay`. `directed` is whether the ties are, and `groups` has each person's group by wave.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netkit.core.actors.terms import BACKWARD, MEAN_OF_SENT, RECEIVED, SENT
from netkit.core.base.arrays import Ints
from netkit.saom.model.shapes import Level, OthersDegree, OwnDegree, Pairs, Paths, Shape, Values
from netkit.saom.model.variables import Attribute, Behaviour, PairCovariate

SELECTION, INFLUENCE = "selection", "influence"
RSIENA_DECAY = 0.69  # about log 2, so that each further two-path counts half as much as the last


@dataclass(frozen=True)
class Kind:
    """An effect before it is given its variables. `directed` is None if it suits any ties."""

    build: Callable[..., Shape]
    directed: bool | None
    role: str | None


EFFECTS: dict[str, Kind] = {}


def effect(
    name: str, *, directed: bool | None = None, role: str | None = None
) -> Callable[[Callable[..., Shape]], Callable[..., Shape]]:
    """Register a function as the effect `name`."""

    def register(build: Callable[..., Shape]) -> Callable[..., Shape]:
        EFFECTS[name] = Kind(build, directed, role)
        return build

    return register


@effect("density")
def _density(directed: bool) -> Shape:
    return OwnDegree(np.ones_like, share=1 if directed else 1 / 2, meaning="for any tie")


@effect("recip", directed=True)
def _reciprocity() -> Shape:
    return Paths(lambda returned, paths: returned, meaning="if the other person names them")


@effect("transTrip", directed=True)
def _transitive_triplets() -> Shape:
    return Paths(
        lambda returned, paths: paths,
        helps_others=True,
        meaning="for each friend who names the other person, or is named by them",
    )


@effect("transRecTrip", directed=True)
def _transitive_reciprocated_triplets() -> Shape:
    return Paths(
        lambda returned, paths: returned * paths,
        helps_others=True,
        meaning="for each triangle that the tie makes around a mutual tie",
    )


@effect("transTies")
def _transitive_ties() -> Shape:
    return Paths(
        lambda returned, paths: paths > 0,
        helps_others=True,
        meaning="for each of one's ties that it makes a tie to a friend's friend",
    )


@effect("cycle3", directed=True)
def _three_cycles() -> Shape:
    return Paths(
        lambda returned, paths: paths,
        walks=BACKWARD,
        share=1 / 3,
        meaning="for each cycle of three people that the tie closes",
    )


@effect("gwespFF", directed=True)
@effect("gwesp", directed=False)
def _shared_partners(decay: float = RSIENA_DECAY) -> Shape:
    # As in RSiena, the chooser does not weigh what the tie does for their other ties.
    return Paths(
        lambda returned, paths: np.exp(decay) * (1 - (1 - np.exp(-decay)) ** paths),
        meaning="if the other person is a friend of one of their friends",
    )


@effect("inPop")
def _popularity() -> Shape:
    meaning = "for each further person who names the other"
    return OthersDegree(lambda degree: degree, RECEIVED, meaning=meaning)


@effect("inPopSqrt")
def _root_popularity() -> Shape:
    return OthersDegree(np.sqrt, RECEIVED, meaning="if three people name the other, against none")


@effect("outPop", directed=True)
def _others_activity() -> Shape:
    meaning = "for each further person whom the other names"
    return OthersDegree(lambda degree: degree, SENT, meaning=meaning)


@effect("outAct")
def _activity() -> Shape:
    meaning = "for each further friend that they have already"
    return OwnDegree(lambda degree: degree, contrast=2, meaning=meaning)


@effect("outActSqrt")
def _root_activity() -> Shape:
    meaning = "if they have three friends already, against none"
    return OwnDegree(np.sqrt, contrast=4**1.5 - 3**1.5 - 1, meaning=meaning)


@effect("egoX")
def _sender(number: Attribute) -> Shape:
    return Values(number, lambda ego, alter: number.centred(ego), **_higher(number, "their own"))


@effect("altX")
def _receiver(number: Attribute) -> Shape:
    words = _higher(number, "the other person's")
    return Values(number, lambda ego, alter: number.centred(alter), **words)


@effect("egoXaltX", role=SELECTION)
def _product(number: Attribute) -> Shape:
    step = _round_step(number.span)
    return Values(
        number,
        lambda ego, alter: number.centred(ego) * number.centred(alter),
        contrast=step**2,
        meaning=f"if both are {_points(step)} above the mean in {number.name!r}, or both below it",
    )


@effect("sameX", role=SELECTION)
def _same(attribute: Attribute) -> Shape:
    meaning = f"if the other person has the same {attribute.name!r}"
    return Values(attribute, lambda ego, alter: ego == alter, meaning=meaning)


@effect("simX", role=SELECTION)
def _similar(number: Attribute) -> Shape:
    if number.is_binary:
        meaning = f"if the other person has the same {number.name!r}"
        return Values(number, number.similarity, meaning=meaning)
    step = _round_step(number.span)
    meaning = f"if the other person is {_points(step)} closer in {number.name!r}"
    return Values(number, number.similarity, contrast=step / number.span, meaning=meaning)


@effect("X")
def _of_pairs(pairs: PairCovariate) -> Shape:
    step = _round_step(pairs.span)
    return Pairs(pairs, contrast=step, meaning=f"if the pair's {pairs.name!r} is {step:g} higher")


@effect("linear")
def _linear(behaviour: Behaviour) -> Shape:
    return Level(behaviour, lambda own, other: behaviour.centred(own), meaning="for anyone")


@effect("quad")
def _quadratic(behaviour: Behaviour) -> Shape:
    return Level(
        behaviour,
        lambda own, other: behaviour.centred(own) ** 2,
        contrast=2,
        meaning="for each point that they are higher already",
    )


def _times_others(behaviour: Behaviour) -> Callable[..., np.ndarray]:
    """Multiply the centred values, with a missing one at the mean."""
    return lambda own, other: behaviour.centred(own) * np.nan_to_num(behaviour.centred(other))


@effect("avAlt", role=INFLUENCE)
def _average_alter(behaviour: Behaviour) -> Shape:
    meaning = "if their friends' mean is one point higher"
    return Level(behaviour, _times_others(behaviour), MEAN_OF_SENT, meaning=meaning)


@effect("totAlt", role=INFLUENCE)
def _total_alter(behaviour: Behaviour) -> Shape:
    meaning = "if one of their friends is one point higher"
    return Level(behaviour, _times_others(behaviour), SENT, meaning=meaning)


@effect("avSim", role=INFLUENCE)
def _average_similarity(behaviour: Behaviour) -> Shape:
    # A step up brings a friend who is above one point closer, and takes any other one point
    # further. So a quarter more of one's friends above makes a difference of half a point.
    return Level(
        behaviour,
        behaviour.similarity,
        MEAN_OF_SENT,
        contrast=0.5 / behaviour.span,
        meaning="for each further quarter of their friends who are above them",
    )


@effect("effFrom")
def _from_attribute(behaviour: Behaviour, number: Attribute) -> Shape:
    words = _higher(number, "their")
    return Level(behaviour, lambda own, other: behaviour.centred(own), times=number, **words)


@effect("groupMean")
def _from_group(behaviour: Behaviour, groups: Ints) -> Shape:
    # Not in RSiena. Friends share a group, so its own trend would otherwise pass for influence.
    means = [
        pd.Series(values).groupby(codes).transform("mean")
        for values, codes in zip(behaviour.values, groups, strict=True)
    ]
    return Level(
        behaviour,
        lambda own, other: behaviour.centred(own),
        times=replace(behaviour, values=np.array(means)),
        meaning="if their group's mean was one point higher in the wave before",
    )


@effect("indeg", directed=True)
def _from_popularity(behaviour: Behaviour) -> Shape:
    meaning = "for each person who names them"
    return Level(behaviour, lambda own, other: behaviour.centred(own), RECEIVED, meaning=meaning)


@effect("outdeg")
def _from_activity(behaviour: Behaviour) -> Shape:
    meaning = "for each friend that they have"
    return Level(behaviour, lambda own, other: behaviour.centred(own), SENT, meaning=meaning)


def _higher(number: Attribute, whose: str) -> dict:
    """Word a difference in an attribute, and give its size."""
    if number.is_binary:
        low, high = number.label(number.lowest), number.label(number.lowest + number.span)
        meaning = f"if {whose} {number.name!r} is {high} rather than {low}"
        return {"meaning": meaning, "contrast": number.span}
    step = _round_step(number.span)
    return {"meaning": f"if {whose} {number.name!r} is {_points(step)} higher", "contrast": step}


def _round_step(span: float) -> float:
    """Pick a power of ten that fits into a range between 2 and 20 times, or 1 for a range of 1."""
    return 1.0 if span == 1 else float(10 ** (np.ceil(np.log10(span / 2) + 1e-9) - 1))


def _points(step: float) -> str:
    return "one point" if step == 1 else f"{step:g} points"
