"""Signs of a design that nobody stated: separate classes, or a limit on nominations."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from netkit.core.base.arrays import Ints
from netkit.core.base.notes import Note
from netkit.core.base.text import count
from netkit.core.data.waves import Wave, label_codes

_SMALLEST_CLASS, _LARGEST_CIRCLE = 5, 14
_LARGEST_SHARE = 0.85
# Fewer ties than this between the parts, had people mixed at random, could be absent by chance.
_LEAST_EXPECTED = 15


class Hint(Note):
    """A note that follows from the data as they are now, and so is never stored."""

    def __new__(cls, sentence: str) -> "Hint":
        return super().__new__(cls, sentence, "design")


class Classes(NamedTuple):
    """Each person's class, and the attribute that tells the classes apart, if one does.

    Small parts that nothing names, seen only once, may be circles that friendship itself made.
    """

    codes: Ints
    number: int
    attribute: Any
    may_be_circles: bool


def separate_classes(waves: Sequence[Wave]) -> Classes | None:
    """Find parts that no tie joins in any wave, where chance would have joined them."""
    if waves[0].states.design.groups is not None:
        return None
    first, *later = (wave.states.adjacency() for wave in waves)
    ties = sum(later, first)
    part = connected_components(ties, directed=False)[1]
    if np.bincount(part, np.diff(ties.indptr)).max() > 0.95 * ties.nnz:  # the usual case
        return None
    sizes, n_ends = np.bincount(part), np.bincount(part, np.diff((ties + ties.T).indptr))
    if not _are_apart(n_ends):
        return None
    # A class is more than a tree, as the fragments of a sparse network are.
    is_class = (sizes >= _SMALLEST_CLASS) & (n_ends >= 2.5 * sizes)
    attribute, level = _explaining_attribute(waves, part, n_ends)
    if attribute is None and not (
        _are_apart(n_ends[is_class]) and n_ends[is_class].sum() >= 0.75 * n_ends.sum()
    ):
        return None
    # A level that holds several classes, such as a school, is split into them.
    splits = is_class & (np.bincount(level, is_class)[level] > 1)
    labels = np.where(splits, -1 - np.arange(len(sizes)), level)
    codes = np.unique(labels, return_inverse=True)[1]
    number = int(((np.bincount(codes, splits) > 0) | (attribute is not None)).sum())
    own, attribute = codes[part], None if splits.any() else attribute
    is_small = np.median(np.bincount(own)[own]) <= _LARGEST_CIRCLE
    return Classes(own, number, attribute, bool(is_small and attribute is None and len(waves) == 1))


def _are_apart(n_ends: Any) -> bool:
    """Say whether parts with these numbers of tie ends are too large to miss each other."""
    shares = n_ends / max(1, n_ends.sum())
    expected = n_ends.sum() / 2 * (1 - shares @ shares)
    return bool(expected >= _LEAST_EXPECTED and shares.max() <= _LARGEST_SHARE)


def _explaining_attribute(waves: Sequence[Wave], part: Ints, n_ends: Any) -> tuple[Any, Ints]:
    """Find the finest attribute that no tie crosses, and return its level in each part."""
    best, finest = None, np.zeros(len(n_ends), np.int64)
    for name in waves[0].nodes:
        try:
            codes = label_codes(waves, name)
        except TypeError:  # cells that hold lists are no labels
            continue
        level, known = np.full(len(n_ends), -1), codes >= 0
        parts = np.broadcast_to(part, codes.shape)[known]
        level[parts] = codes[known]
        if (
            (level[parts] == codes[known]).all()
            and (level[n_ends > 0] >= 0).all()
            and (level.max() + 1) * _SMALLEST_CLASS <= len(part)
            and _are_apart(np.bincount(level + 1, n_ends))
            and level.max() + 1 > finest.max()
        ):
            best, finest = name, level + 1
    return best, finest


def class_hints(classes: Classes | None) -> list[Hint]:
    if classes is None:
        return []
    if classes.may_be_circles:
        return [
            Hint(
                f"No tie joins {classes.number:,} parts of the network, which are small enough to "
                "be circles of friends. If they are classes, state them with groups=; until then "
                "a difference between them counts as a relation."
            )
        ]
    which = "" if classes.attribute is None else f", which {str(classes.attribute)!r} tells apart"
    return [
        Hint(
            f"No tie joins {classes.number:,} separate classes of people{which}, so the tests "
            "treat them as groups. State the attribute with groups=, or use "
            "with_design(groups=False) if anyone could have named anyone."
        )
    ]


def limit_hints(waves: Sequence[Wave]) -> list[Hint]:
    """Say if answers pile up at the largest number of nominations."""
    if waves[0].states.design.max_nominations or not waves[0].states.directed:
        return []
    answered = [
        np.diff(wave.states.values.indptr)[~wave.states.nonrespondents & ~wave.states.nonmembers]
        for wave in waves
    ]
    tally = np.bincount(np.concatenate(answered), minlength=1)
    most = len(tally) - 1
    if not 2 <= most < len(waves[0].nodes) / 2 or tally[most] < max(
        8, 0.1 * tally.sum(), 0.6 * tally[most - 1]
    ):
        return []
    return [
        Hint(
            f"{tally[most] / tally.sum():.0%} of the answers name exactly "
            f"{count(most, 'person', 'people')} and none names more. If that was the limit, "
            f"state it with max_nominations={most}."
        )
    ]
