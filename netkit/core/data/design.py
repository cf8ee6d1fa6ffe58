"""How a survey was run: who could be named, how many, and what cannot be undone."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from netkit.core.base.text import count, listing

DESIGN_OPTIONS = ("groups", "max_nominations", "never_decreases")


class Keep(Enum):
    """The default of `with_design`'s options, for which None means "no longer stated"."""

    AS_IT_IS = "as it is"

    def __repr__(self) -> str:
        return "<as it is>"


KEEP: Any = Keep.AS_IT_IS


@dataclass(frozen=True)
class Design:
    """What `with_design` stated.

    Attributes
    ----------
    groups : attribute name, False or None
        False says that anyone could name anyone; None says nothing.
    max_nominations : int or None
    never_decreases : tuple of attribute names
    """

    groups: Any = None
    max_nominations: int | None = None
    never_decreases: tuple[Hashable, ...] = ()

    @property
    def has_groups(self) -> bool:
        """Whether people could name only within their group."""
        return self.groups is not None and self.groups is not False

    def _lines(self) -> list[str]:
        parts = []
        if self.groups is not None:
            within = f"ties only within {str(self.groups)!r}"
            parts.append(within if self.has_groups else "no separate groups")
        if self.max_nominations:
            parts.append(f"at most {count(self.max_nominations, 'nomination')}")
        if self.never_decreases:
            parts.append(f"no decrease in {listing(self.never_decreases, most=12)}")
        return [f"Design: {'; '.join(parts)}"] if parts else []

    def _in_text(self) -> "Design":
        groups = str(self.groups) if self.has_groups else self.groups
        return replace(self, groups=groups, never_decreases=tuple(map(str, self.never_decreases)))
