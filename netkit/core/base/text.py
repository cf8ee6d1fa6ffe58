"""Wording shared by notes, errors and summaries."""

from collections.abc import Iterable


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Write "1 tie" or "1,200 ties"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def series(parts: Iterable[str]) -> str:
    """Write "a, b and c"."""
    *head, last = list(parts) or [""]
    return f"{', '.join(head)} and {last}" if head else last


def listing(values: Iterable[object], *, most: int = 5) -> str:
    """Quote the first few values and count the rest."""
    values = list(values)
    shown = [repr(str(value)) for value in values[:most]]
    if len(values) > most:
        shown.append(f"{len(values) - most:,} more")
    return series(shown)


def capitalised(sentence: str) -> str:
    """Raise the first letter, and leave users' names as they are."""
    return sentence[:1].upper() + sentence[1:]


def format_pvalue(value: float) -> str:
    """Write a p- or q-value for a table, as journals ask for it."""
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def stated_pvalue(value: float, letter: str = "p") -> str:
    """Write "p = 0.012" for a sentence; one too small for a float is not said to be zero."""
    return f"{letter} = {format_number(value)}" if value else f"{letter} < 1e-300"


def format_number(value: float) -> str:
    """Write three decimals, or two significant digits where those would show zero."""
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:.3f}" if abs(value) >= 0.001 or value == 0 else f"{value:.2g}"
