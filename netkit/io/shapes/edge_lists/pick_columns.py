"""Which two columns of a list are the ends of its ties."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from netkit.io.raw.column import Column
from netkit.io.shapes.common import column_names
from netkit.io.shapes.common.column_groups import stem_of
from netkit.io.shapes.common.name_lists import may_hold_lists, name_lists

_MOST_COLUMNS, _SAMPLE_ROWS = 40, 2000
_MOST_LOOPS, _ONE_SET = 0.2, 0.8
_NO_ENDS = (
    column_names.TIME
    | column_names.WAVE
    | column_names.MEASURE
    | column_names.RELATION
    | column_names.KIND
)
_NO_PEOPLE = column_names.MEASURE | column_names.AFFILIATION | column_names.SETTING
_ROW_NUMBER = re.compile(r"row\w*|no|nr|index|(edge|tie|pair|dyad)\w*")


@dataclass(frozen=True, eq=False)
class Ends:
    """Two columns, and the evidence that they draw on one set of ids."""

    source: Column
    target: Column

    @cached_property
    def n_shared(self) -> int:
        """How many ids are in both, also inside lists of names or spelt as "1.0"."""
        if shared := int((self.source.holds & self.target.holds).sum()):
            return shared
        cells = self.target.sample
        if not (may_hold_lists(cells) or any(cell.endswith(".0") for cell in cells[:1])):
            return 0
        known = set(self.source.distinct)
        lists = name_lists(cells, known)
        return len(
            known & {n.removesuffix(".0") for cell in cells for n in lists.get(cell, [cell])}
        )

    @cached_property
    def overlap(self) -> float:
        """The shared ids as a share of all."""
        return self.n_shared / max(1, self._n_ids)

    @cached_property
    def _n_ids(self) -> int:
        return int(self.source.holds.sum() + self.target.holds.sum()) - self.n_shared

    @property
    def score(self) -> float:
        """Many shared ids count for more than a few shared grades."""
        return self.n_shared * self.overlap

    @cached_property
    def loop_share(self) -> float:
        """The share of rows that would be self-ties."""
        first, second = self.source.codes[:_SAMPLE_ROWS], self.target.codes[:_SAMPLE_ROWS]
        return float((first == second).mean()) if len(first) else 0.0

    @property
    def is_numeric(self) -> bool:
        """Whether the shared ids could be shared by chance."""
        return self.source.is_numeric and self.target.is_numeric

    @property
    def is_mixed(self) -> bool:
        """Whether words would be tied to numbers."""
        has_both = bool(self.source.sample and self.target.sample)
        return has_both and self.source.is_numeric != self.target.is_numeric and not self.n_shared

    @cached_property
    def name_rank(self) -> int:
        """2 for names such as actor1 and actor2, 1 for boss and report, and otherwise 0."""
        both = (self.source, self.target)
        if not all(
            column_names.is_called(c, column_names.PERSON)
            and not column_names.is_called(c, _NO_PEOPLE)
            for c in both
        ):
            return 0
        return 1 + (len({stem_of(column.name or "") for column in both}) == 1)

    def describes(self, other: "Ends") -> bool:
        """Say whether these columns only give a property of each of the other's ends."""
        pairs = ((other.source, self.source), (other.target, self.target))
        is_apart = not {self.source, self.target} & {other.source, other.target}
        is_coarser = self._n_ids < other._n_ids or (
            self._n_ids == other._n_ids and self.source.place > other.source.place
        )
        return is_apart and is_coarser and _is_function(pairs)


def _is_function(pairs: Sequence[tuple[Column, Column]]) -> bool:
    ids, values = (
        np.concatenate([c.codes[:_SAMPLE_ROWS] for c in side]) for side in zip(*pairs, strict=True)
    )
    return len(set(zip(ids.tolist(), values.tolist(), strict=True))) == len(set(ids.tolist()))


def other_people(ends: Ends, columns: Sequence[Column]) -> list[Column]:
    """List the further columns that hold the ends' ids, and not by chance."""
    both = (ends.source, ends.target)

    def may_name_people(column: Column) -> bool:
        is_sibling = stem_of(column.name or "") == stem_of(ends.target.name or "")
        is_named = bool(column.name) and (is_sibling or column_names.asks_for_people(column.key))
        return bool(column.sample) and (
            not column.is_numeric or (is_named and not column.is_yes_no)
        )

    def draws_on_ends(column: Column) -> bool:
        n_shared = (column.holds & (ends.source.holds | ends.target.holds)).sum()
        is_copy = any(Ends(end, column).loop_share >= 0.5 for end in both)
        return n_shared > max(1, column.holds.sum() / 2) and not is_copy

    return [c for c in columns if c not in both and may_name_people(c) and draws_on_ends(c)]


def likely_ends(columns: Sequence[Column], known_ids: set[str]) -> list[Ends]:
    """Return the pair that is the ends, or the several that could be."""
    return [_sender_first(ends) for ends in _likely_pairs(columns, known_ids)]


def _sender_first(ends: Ends) -> Ends:
    """Under "friend" and "pupil", the second names the first."""
    is_named = [
        column_names.is_called(column, column_names.NAMED) for column in (ends.source, ends.target)
    ]
    return Ends(ends.target, ends.source) if ends.name_rank and is_named == [True, False] else ends


def _likely_pairs(columns: Sequence[Column], known_ids: set[str]) -> list[Ends]:
    able = _able(columns)[:_MOST_COLUMNS]
    if len(able) < 3:
        return [Ends(*able)] if len(able) == 2 else []
    listed = [c for c in able if sum(word in known_ids for word in c.sample) > len(c.sample) / 2]
    first, *others = (Ends(*pair) for pair in combinations(listed if listed[1:] else able, 2))
    if first.n_shared and not first.is_numeric and first.loop_share <= _MOST_LOOPS:
        others = [pair for pair in others if not pair.is_numeric]  # words are not shared by chance
    rivals = [
        pair
        for pair in others
        if (pair.n_shared or pair.name_rank == 2 or _follows_clock(pair, first))
        and pair.loop_share <= _MOST_LOOPS
    ]
    rivals = sorted(rivals, key=lambda pair: -pair.score)[:10]
    serious = [pair for pair in (first, *rivals) if not pair.is_mixed]
    rivals = [rival for rival in rivals if not any(map(rival.describes, serious))]
    if rivals and (first.describes(rivals[0]) or first.loop_share > 0.5):
        return _best_of(rivals)
    best = _best_of([rival for rival in rivals if _challenges(rival, first)])
    return best if best and _outweighs(best[0], first) else [first, *best]


def _able(columns: Sequence[Column]) -> list[Column]:
    """Leave out dates, and then row numbers, answers and measures while two columns remain."""
    able = [column for column in columns if not column.holds_dates]
    unlikely = (
        lambda c: not c.sample or (c.name == "" and c.place == 0),
        lambda c: (c.sampled_numbers != c.sampled_numbers.round()).any(),
        lambda c: column_names.is_just(c, _NO_ENDS),
        lambda c: c.is_yes_no and (c.place > 1 or not c.is_numeric),
        lambda c: c.numbers_rows and _ROW_NUMBER.fullmatch(c.key),
    )
    for is_unlikely in unlikely:
        kept = [column for column in able if not is_unlikely(column)]
        able = kept if len(kept) > 1 else able
    return able


def _challenges(rival: Ends, first: Ends) -> bool:
    """Say whether a pair is enough to doubt the first two columns, which are the custom."""
    if _follows_clock(rival, first):
        return True
    if rival.name_rank > first.name_rank:
        return rival.name_rank == 2 or rival.score >= first.score / 2 or first.source.numbers_rows
    if rival.name_rank < first.name_rank and (first.n_shared or rival.is_numeric):
        return False
    if not rival.is_numeric:
        return rival.score > 2 * first.score
    if not first.is_numeric:
        return first.is_mixed
    # Numbers are shared by chance, so the rival's two columns must hold nearly the same ones.
    # Where each report has one boss, the first two need share nothing, and it takes still more.
    keys = [c for c in (first.source, first.target) if c.is_unique]
    if rival.source in keys or rival.target in keys or rival.score < 3:
        return False
    is_counted = first.source.numbers_rows and rival.source is first.target
    is_cleaner = first.loop_share > 0 == rival.loop_share and rival.score > max(5, first.score)
    is_better = rival.score > 2 * first.score or (rival.source is first.target and is_cleaner)
    least = _ONE_SET if keys and not is_counted else 0.5
    return rival.overlap >= least and (is_better or (is_counted and bool(first.source.name)))


def _follows_clock(rival: Ends, first: Ends) -> bool:
    """Recognise a list of contacts: a time, and then two ids."""
    if not (rival.source is first.target and rival.is_numeric and first.source.is_clock):
        return False
    # Small numbers after two ids may be weights, which overlap with them less than ids do.
    is_apart = first.overlap < 0.2 and not rival.target.is_yes_no
    if rival.n_shared:
        return is_apart and rival.overlap > 2 * first.overlap
    return is_apart and not first.n_shared and rival.target.sampled_numbers.min() > 10


def _outweighs(rival: Ends, first: Ends) -> bool:
    if rival.name_rank != first.name_rank:
        return rival.name_rank > first.name_rank or rival.source in (first.source, first.target)
    if not rival.is_numeric or first.is_mixed:
        return True
    if _follows_clock(rival, first):
        return rival.score >= 3
    is_label = bool(first.source.name) and (first.source.numbers_rows or first.source.is_yes_no)
    is_next = rival.source is first.target and (is_label or not first.n_shared)
    return is_next and rival.overlap >= _ONE_SET and rival.score > 2 * first.score


def _best_of(pairs: list[Ends]) -> list[Ends]:
    pairs = [pair for pair in pairs if pair.name_rank == 2] or pairs
    close = [pair for pair in pairs if 2 * pair.score >= pairs[0].score]
    close = [pair for pair in close if pair.name_rank == max(each.name_rank for each in close)]
    # Among three columns of people, custom takes the first two.
    places = sorted({column.place for pair in close for column in (pair.source, pair.target)})
    leading = [pair for pair in close if [pair.source.place, pair.target.place] == places[:2]]
    return leading if leading and len(places) == 3 and not leading[0].is_numeric else close
