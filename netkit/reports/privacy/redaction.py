"""Blank the real ids in text that a report with pseudonyms is about to write."""

import re
from collections.abc import Iterable
from copy import copy
from typing import Any

import pandas as pd

from netkit.core.data.ids import id_text
from netkit.reports.privacy.id_matching import People

_ENCODED = re.compile(r"([A-Za-z0-9+/]{200,})")  # a picture spells every short name by chance
_WITH_THOUSANDS = re.compile(r"(?<![\d.])\d{1,3}(?:,\d{3})+(?!\d)")  # as tables show a number


class Redactor:
    """Replaces distinctive ids by hidden1, hidden2, …, except those in the `allowed` texts.

    `limited_to` and `sparing` give redactors that search less. All of them add to the same `found`.
    """

    def __init__(self, people: People, allowed: Iterable[str] = ()) -> None:
        self._people, self._allowed = people, frozenset(allowed)
        self._sought = people.distinctive - self._ids_in(self._allowed)
        self._spared: tuple[re.Pattern[str], ...] = ()
        self.found: dict[str, str] = {}

    def limited_to(self, inputs: Iterable[str]) -> "Redactor":
        """Return a redactor for what netkit wrote from pseudonymised data and these `inputs`.

        Any other name in such text is a word of netkit's: blanking its "may" would garble the
        sentence, and betray that someone is called May. Ids with digits are no words, and are
        still sought.
        """
        limited, given = copy(self), self._ids_in(inputs)
        limited._sought = frozenset(
            key for key in self._sought if key in given or re.search(r"\d", key)
        )
        return limited

    def sparing(self, patterns: Iterable[re.Pattern[str]]) -> "Redactor":
        """Return a redactor that leaves alone whatever these patterns match."""
        lenient = copy(self)
        lenient._spared = (*self._spared, *patterns)
        return lenient

    def finds(self, text: str) -> bool:
        """Say whether a text holds an id, without counting it as found."""
        return any(map(self._spans, _ENCODED.split(text)[::2]))

    def names_people(self, name: str, values: pd.Series) -> bool:
        """Say whether a column holds ids, even small numbers, and is not one that may stay."""
        return name not in self._allowed and self._people.occur_in(values)

    def is_real_id(self, label: str) -> bool:
        """Say whether a node's label is a real id, even one too plain to be sought in text."""
        return label not in self._allowed and self._people.has(label)

    def cleaned(self, value: Any) -> Any:
        """Blank the ids in JSON's types, keys included."""
        if isinstance(value, str):
            pieces = _ENCODED.split(value)
            pieces[::2] = map(self._blanked, pieces[::2])
            return "".join(pieces)
        if isinstance(value, list | tuple):
            return [self.cleaned(item) for item in value]
        if isinstance(value, dict):
            return {self.cleaned(key): self.cleaned(item) for key, item in value.items()}
        if isinstance(value, int | float) and self.finds(spelt := id_text(value)):
            return self._blanked(spelt)
        return value

    def _ids_in(self, texts: Iterable[str]) -> set[str]:
        return {key for text in texts for _, _, key in self._people.mentions(text)}

    def _blanked(self, text: str) -> str:
        pieces, done = [], 0
        for start, end, key in sorted(self._spans(text), key=lambda span: (span[0], -span[1])):
            if start >= done:
                # Not the pseudonym: whoever knows the original text would learn whose that is.
                blank = self.found.setdefault(key, f"hidden{len(self.found) + 1}")
                pieces += [text[done:start], blank]
            done = max(done, end)
        return "".join([*pieces, text[done:]])

    def _spans(self, text: str) -> list[tuple[int, int, str]]:
        numbers = (
            (*match.span(), match[0].replace(",", "")) for match in _WITH_THOUSANDS.finditer(text)
        )
        spans = [
            (start, end, key)
            for start, end, key in (*self._people.mentions(text), *numbers)
            if key in self._sought and not _is_part_of_a_number(text, start, end)
        ]
        if not spans:
            return []
        spared = [match.span() for pattern in self._spared for match in pattern.finditer(text)]
        return [
            (start, end, key)
            for start, end, key in spans
            if not any(low <= start and end <= high for low, high in spared)
        ]


def _is_part_of_a_number(text: str, start: int, end: int) -> bool:
    """Recognise the decimals of a fraction, and a stretch of a checksum."""
    before, found, after = text[max(0, start - 64) : start], text[start:end], text[end : end + 64]
    word = re.split(r"\W", before)[-1] + found + re.split(r"\W", after)[0]
    is_fraction = found.isdecimal() and re.search(r"\d\.\Z", before)
    return bool(is_fraction or (word != found and re.fullmatch(r"[\da-f]{8,}", word)))
