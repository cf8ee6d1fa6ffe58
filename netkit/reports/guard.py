"""The last look at a report with pseudonyms: blank any real id that got into it all the same."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from netkit.core.ids import id_text
from netkit.reports.mentions import People
from netkit.reports.shipped import shipped_folder

_ENCODED = re.compile(r"([A-Za-z0-9+/]{200,})")  # a picture spells every short name by chance
_BINARY_TYPES = ("image/png", "image/jpeg", "image/gif", "application/pdf")


class Guard:
    """Replaces distinctive ids by hidden1, hidden2, …, except those in the `allowed` texts."""

    def __init__(self, people: People, allowed: Iterable[str] = ()) -> None:
        self._people = people
        self._allowed = {key for text in allowed for _, _, key in people.mentions(text)}
        self.found: dict[str, str] = {}

    def finds(self, text: str) -> bool:
        """Say whether a text holds an id, without counting it as found."""
        return any(map(self._spans, _ENCODED.split(text)[::2]))

    def cleaned(self, value: Any) -> Any:
        """Blank the ids in JSON's types, keys included."""
        if isinstance(value, str):
            pieces = _ENCODED.split(value)
            pieces[::2] = map(self._blanked, pieces[::2])
            return "".join(pieces)
        if isinstance(value, list | tuple):
            return [self.cleaned(item) for item in value]
        if isinstance(value, dict):
            return {
                self.cleaned(key): item if key in _BINARY_TYPES else self.cleaned(item)
                for key, item in value.items()
            }
        if isinstance(value, int | float) and self.finds(spelt := id_text(value)):
            return self._blanked(spelt)
        return value

    def clean_notebook(self, notebook: Any) -> None:
        """Blank the ids in all that a notebook says, and leave its structure alone."""
        for part in (notebook, *notebook.cells):
            for key in part.metadata.keys() - {"kernelspec", "language_info"}:
                part.metadata[key] = self.cleaned(part.metadata[key])
        for cell in notebook.cells:
            cell.source = self.cleaned(cell.source)
            for output in cell.get("outputs", ()):
                for key in output.keys() & {"text", "ename", "evalue", "traceback"}:
                    output[key] = self.cleaned(output[key])
                for kind in output.get("data", {}).keys() - set(_BINARY_TYPES):
                    output.data[kind] = self.cleaned(output.data[kind])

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
        return [
            (start, end, key)
            for start, end, key in self._people.mentions(text)
            if key in self._people.distinctive
            and key not in self._allowed
            and not _is_part_of_a_number(text, start, end)
            and text[start:end] not in _own_words()
        ]


def _is_part_of_a_number(text: str, start: int, end: int) -> bool:
    """Recognise the decimals of a fraction, and a stretch of a checksum."""
    before, found, after = text[max(0, start - 64) : start], text[start:end], text[end : end + 64]
    word = re.split(r"\W", before)[-1] + found + re.split(r"\W", after)[0]
    is_fraction = found.isdecimal() and re.search(r"\d\.\Z", before)
    return bool(is_fraction or (word != found and re.fullmatch(r"[\da-f]{8,}", word)))


@cache
def _own_words() -> frozenset[str]:
    """Collect the words that netkit writes itself; blanking "may" would only betray a May."""
    package = Path(__file__).parents[1]
    files = [file for kind in ("py", "html", "toml") for file in package.rglob(f"*.{kind}")]
    files += shipped_folder("templates").glob("*.ipynb")
    text = " ".join(re.sub(r'(?s)""".*?"""|#[^\n]*|\\n', " ", f.read_text("utf-8")) for f in files)
    return frozenset(re.findall(r"[^\W_]+", text))
