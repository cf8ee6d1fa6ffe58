"""What would settle a reader's stop or warning, as data from which a menu can be made."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note

Doubt = TypeVar("Doubt", DataError, Note)

_MOST_WORDS = 10


class Remedy(NamedTuple):
    """Reading options to add to those given, and what they mean in words."""

    label: str
    options: Mapping[str, Any]


def attach_remedies(doubt: Doubt, remedies: Iterable[Remedy]) -> Doubt:
    """Attach the candidates to a stop or a warning, the likeliest first."""
    vars(doubt)["_remedies"] = tuple(remedies)
    return doubt


def remedies_of(doubt: DataError | Note) -> tuple[Remedy, ...]:
    """Return the candidates that a stop or a warning carries, if any."""
    return vars(doubt).get("_remedies", ())


def text_remedies(cells: Iterable[str]) -> list[Remedy]:
    """Offer each word that stands among the ties as a tie, and then as no answer."""
    words = [str(word) for word in dict.fromkeys(cells)][:_MOST_WORDS]
    return [
        *(Remedy(f"Only {word!r} is a tie", {"tie_values": [word]}) for word in words),
        *(Remedy(f"Take {word!r} for no answer", {"missing": [word]}) for word in words),
    ]
