"""Notes: sentences that also say what they are about, and whether they repeat the data."""

from collections.abc import Iterable, Mapping
from typing import Self

from netkit.core.base.text import listing

# The kinds on which behaviour depends.
INFERRED_DIRECTION, WEIGHTS, SIMPLER_MODEL = "inferred direction", "weights", "simpler model"
PSEUDONYMS, LEFT_OUT, TWO_MODE = "pseudonyms", "attributes left out", "two-mode"
PLANTED_INFLUENCE = "planted influence"


class Note(str):
    """A sentence on what was assumed or changed. It is a string, and equals its sentence.

    Parameters
    ----------
    sentence : str
    kind : str
        What it is about, such as "ids", "ties" or "weights".
    quotes_data : bool
        Whether it may repeat an id, a cell or a column's name. A report with pseudonyms leaves
        out such notes, and a plain string counts as one.
    is_warning : bool
        Whether it doubts that the data were read as meant. Warnings are shown before all else.

    Attributes
    ----------
    sentence, kind : str
    quotes_data, is_warning : bool

    Examples
    --------
    >>> import netkit as nk
    >>> nk.Network([[0, 1], [1, 0]]).notes[0].kind
    'inferred direction'
    >>> nk.Note("Collected on paper.", quotes_data=False)
    'Collected on paper.'
    """

    kind: str
    quotes_data: bool
    is_warning: bool

    def __new__(
        cls,
        sentence: str,
        kind: str = "other",
        *,
        quotes_data: bool = True,
        is_warning: bool = False,
    ) -> Self:
        note = super().__new__(cls, sentence)
        note.kind, note.quotes_data, note.is_warning = kind, quotes_data, is_warning
        return note

    @property
    def sentence(self) -> str:
        """The note as a plain string."""
        return str(self)


def warning(sentence: str, kind: str, *, quotes_data: bool = True) -> Note:
    """Make a note that doubts how the data were read."""
    return Note(sentence, kind, quotes_data=quotes_data, is_warning=True)


def as_note(note: str) -> Note:
    """Take a plain string as a note of which nothing is known."""
    return note if isinstance(note, Note) else Note(note)


def prefixed(prefix: str, note: str) -> Note:
    """Put netkit's own words, such as "Wave 2: ", before a note."""
    note = as_note(note)
    return Note(prefix + note, note.kind, quotes_data=note.quotes_data, is_warning=note.is_warning)


def gathered_notes(
    notes_by_name: Mapping[str, Iterable[str]], *, preposition: str = "For", quoting: bool = False
) -> list[str]:
    """Give each note once, after the names of those that have it, as in "For 'a' and 'b': ".

    A note that all have stands alone. With `quoting`, the notes may quote those names, and one
    that quotes its only holder stands alone too.
    """
    holders: dict[str, list[str]] = {}
    for name, notes in notes_by_name.items():
        for note in notes:
            holders.setdefault(note, []).append(name)
    gathered = []
    for note, names in holders.items():
        names_its_holder = quoting and len(names) == 1 and repr(names[0]) in note
        is_clear = names_its_holder or len(names) == len(notes_by_name)
        gathered.append(note if is_clear else prefixed(f"{preposition} {listing(names)}: ", note))
    return gathered


def warnings_in(notes: Iterable[str]) -> list[Note]:
    """Pick the notes that are warnings."""
    return [note for note in map(as_note, notes) if note.is_warning]


def routine_in(notes: Iterable[str]) -> list[Note]:
    """Pick the notes that are not warnings."""
    return [note for note in map(as_note, notes) if not note.is_warning]


def has_kind(notes: Iterable[str], kind: str) -> bool:
    """Say whether any of the notes is of this kind."""
    return any(as_note(note).kind == kind for note in notes)
