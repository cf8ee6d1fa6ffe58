"""How each of netkit's classes is named and taken apart in a saved result.

The names in a file are a promise to users, so they are written out in each package's `stored.py`
and never taken from the code. After renaming a field, keep its old name as in ``"old=_new"``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from netkit.core.results.result import Result


@dataclass(frozen=True)
class Form:
    """A class, its name in files, and the way to its named parts and back."""

    name: str
    kind: type
    parts: Callable[[Any], dict[str, Any]]
    build: Callable[[dict[str, Any]], Any]


def fields_form(
    name: str, kind: type, fields: str, *, build: Callable[..., Any] | None = None
) -> Form:
    """Store the listed attributes, and any result's seed, settings and notes.

    An attribute is stored under its name without a leading underscore. Loading passes them by
    their own names to `build`, by default the class.
    """
    listed = fields.split()
    if issubclass(kind, Result):
        listed += ["seed", "settings", "notes"]
    attributes = {each.split("=")[0].lstrip("_"): each.split("=")[-1] for each in listed}
    return Form(
        name,
        kind,
        lambda value: {key: getattr(value, attribute) for key, attribute in attributes.items()},
        lambda parts: (build or kind)(**{attributes[key]: part for key, part in parts.items()}),
    )


def without_running(kind: type, **attributes: Any) -> Any:
    """Make an instance of a class whose constructor would do the whole analysis again."""
    instance: Any = object.__new__(kind)
    vars(instance).update(attributes)
    return instance
