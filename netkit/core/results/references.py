"""BibTeX for the methods, from `references.bib`."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from netkit.core.base.version import __version__
from netkit.core.display.tables import Verbatim


def bibtex(keys: Iterable[str]) -> str:
    """Return each entry once, and then netkit's own."""
    entries = _entries()
    return Verbatim("\n\n".join(entries[key] for key in dict.fromkeys([*keys, "netkit"])) + "\n")


@cache
def _entries() -> dict[str, str]:
    text = Path(__file__).with_suffix(".bib").read_text("utf-8")
    blocks = text.replace("VERSION", __version__).strip().split("\n\n")
    return {re.findall(r"@\w+\{(\w+),", block)[0]: block for block in blocks}
