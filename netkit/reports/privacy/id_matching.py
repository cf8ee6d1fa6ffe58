"""Find people's ids in text and in attributes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from netkit.core.data.attributes import attribute_kind
from netkit.core.data.ids import as_text

# In a text's outline: a word (a capital starts a new one), a number, or a letter without case.
_TOKEN = re.compile(r"A+(?!a)|A?a+|9+|o")
# HTML entities and terminal colours hold letters and digits, but only separate words.
_MARKUP = re.compile(r"&#?\w{2,6};|\x1b\[[\d;]*m")
_GAP_IN_A_NAME = re.compile(r"[^,=\n]{1,2}|&#?\w+;")
_NUMBER = re.compile(r"\d{1,15}")


@dataclass(frozen=True)
class People:
    """The spellings by which ids are recognised, without regard to case or accents.

    Attributes
    ----------
    names : frozenset
        Ids, and parts of them such as a first name, that point to someone wherever they occur.
    distinctive : frozenset
        Those of `names` that a table of results is unlikely to hold by chance.
    openings : frozenset
        How the names of several words begin.
    letters, numbers : frozenset
        Ids of one letter, and small numbers: these mean a person only as an answer.
    """

    names: frozenset[str]
    distinctive: frozenset[str]
    openings: frozenset[str]
    letters: frozenset[str]
    numbers: frozenset[int]

    @classmethod
    def of(cls, ids: pd.Index) -> "People":
        """Prepare to find these ids."""
        labels = as_text(ids)
        words = [_words(label) for label in labels]
        whole = {" ".join(each): label for each, label in zip(words, labels, strict=True) if each}
        numbers = {int(key) for key in whole if _NUMBER.fullmatch(key)}
        counts_from_one = min(numbers, default=100) < 100
        small = {n for n in numbers if counts_from_one and n < max(1000, 10 * len(ids))}
        letters = {key for key in whole if len(key) == 1 and key.islower()}
        names = (whole.keys() - letters - set(map(str, small))) | _other_spellings(words)
        distinctive = {key for key in names if _is_distinctive(whole.get(key, key), len(ids))}
        openings = {" ".join(each[:end]) for each in words for end in range(1, len(each))}
        return cls(
            frozenset(names),
            frozenset(distinctive),
            frozenset(openings),
            frozenset(letters),
            frozenset(small),
        )

    @classmethod
    def of_all(cls, studies: Iterable["People"]) -> "People":
        """Pool several studies' names. Their letters and small numbers stay their own."""
        each, nothing = list(studies), frozenset[str]()
        return cls(
            nothing.union(*(people.names for people in each)),
            nothing.union(*(people.distinctive for people in each)),
            nothing.union(*(people.openings for people in each)),
            nothing,
            frozenset(),
        )

    def among(self, everyone: "People") -> "People":
        """Also find the names in `everyone`, which holds these people's."""
        return replace(everyone, letters=self.letters, numbers=self.numbers)

    def mentions(self, text: str) -> Iterator[tuple[int, int, str]]:
        """Yield the start, end and spelling of each name in a text, also of overlapping ones."""
        tokens = list(_tokens(text))
        for first, (start, end, key) in enumerate(tokens):
            for following in range(first + 1, first + 100):
                if key in self.names:
                    yield start, end, key
                if following == len(tokens):
                    break
                begins, ends, token = tokens[following]
                if begins == end:
                    end, key = ends, key + token
                elif key in self.openings and _GAP_IN_A_NAME.fullmatch(text, end, begins):
                    end, key = ends, f"{key} {token}"
                else:
                    break

    def has(self, label: str) -> bool:
        """Say whether a label is, as a whole, one of these people's ids."""
        key = " ".join(_words(label))
        is_small_number = _NUMBER.fullmatch(key) and int(key) in self.numbers
        return bool(key in self.names or key in self.letters or is_small_number)

    def named_in(self, text: object) -> bool:
        """Say whether a title, a note or a label holds a name."""
        return " ".join(_words(str(text))) in self.names or any(self.mentions(str(text)))

    def occur_in(self, values: pd.Series) -> bool:
        """Say whether the answers to a question name people."""
        if attribute_kind(values) == "numeric":
            numbers = pd.to_numeric(values.dropna()).to_numpy(float)
            whole = numbers[numbers == np.round(numbers)]
            spelt = as_text(pd.unique(values.dropna()))
            return any(" ".join(_words(number)) in self.names for number in spelt) or (
                len(whole) > len(numbers) / 2 and self._are_people(whole)
            )
        cells = as_text(values.dropna()).value_counts()
        levels = values.cat.categories if isinstance(values.dtype, pd.CategoricalDtype) else ()
        for text in {*cells.index, *as_text(levels)}:
            if self.named_in(text) or self.letters.intersection(_words(text)):
                return True
        found = [[int(n) for n in _NUMBER.findall(text)] * times for text, times in cells.items()]
        return self._are_people(np.array([number for each in found for number in each]))

    def _are_people(self, answers: np.ndarray) -> bool:
        """Tell small numbers that are ids from a scale, an age or a count."""
        ids, distinct = np.array(sorted(self.numbers)), np.unique(answers)
        named = np.intersect1d(distinct, ids)
        others = np.setdiff1d(distinct[distinct > 0], ids)  # a few are codes, slips or outsiders
        if len(named) == 0 or len(others) > max(2, len(named) / 4):
            return False
        low, high = named[0], named[-1]
        is_narrow = ((ids >= low) & (ids <= high)).sum() <= 2 * len(ids) / 3
        is_a_run = 2 * len(named) > high - low or high <= max(5, len(ids) / 10)
        repeats = 2 * len(named) <= np.isin(answers, ids).sum() or high <= 10
        return not (is_narrow and is_a_run and repeats)


def _other_spellings(ids: list[list[str]]) -> set[str]:
    """Spell ids without their spaces, and by each part that does not just label many of them."""
    parts = [set(re.findall(r"[^\d ]{3,}|\d{4,}", " ".join(words))) for words in ids]
    shared, spellings = Counter(part for own in parts for part in own), set()
    for words, own in zip(ids, parts, strict=True):
        joined = "".join(words)
        if not joined.isdecimal():
            # People share first names, but in an id with a number a shared word is a label.
            most = 1 if _NUMBER.search(joined) else max(3, len(ids) // 4)
            spellings |= {part for part in own if shared[part] <= most}
            spellings |= {joined} if len(words) > 1 else set()
    return spellings


def _is_distinctive(label: str, n_ids: int) -> bool:
    bare = re.sub(r"[\W_]", "", label)
    if bare.isdecimal():
        digits = len(bare.lstrip("0"))
        return digits >= 5 and 10**digits >= 1000 * n_ids
    return len(bare) >= (3 if bare.isascii() else 2)


def _words(text: str) -> list[str]:
    words: list[str] = []
    last = -1
    for start, end, token in _tokens(text):
        if start == last:
            words[-1] += token
        else:
            words.append(token)
        last = end
    return words


def _tokens(text: str) -> Iterator[tuple[int, int, str]]:
    outline = _MARKUP.sub(lambda markup: " " * len(markup[0]), text).translate(_OUTLINE)
    for match in _TOKEN.finditer(outline):
        yield match.start(), match.end(), _folded(text[match.start() : match.end()])


@lru_cache(maxsize=2**16)
def _folded(token: str) -> str:
    if token.isdecimal():
        return token.lstrip("0") or "0"  # a numeric column has lost its leading zeros
    # Upper case first, which also takes the Turkish ı to i.
    letters = unicodedata.normalize("NFKD", token.upper().casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


class _Outline(dict[int, str]):
    """Turns capitals into A, small letters a, digits 9, other letters o, and the rest a space."""

    def __missing__(self, code: int) -> str:
        category = unicodedata.category(chr(code))
        is_other = category[0] in "LM" or category == "So"
        self[code] = {"Lu": "A", "Ll": "a", "Nd": "9"}.get(category, "o" if is_other else " ")
        return self[code]


_OUTLINE = _Outline()
