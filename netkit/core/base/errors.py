"""The error for bad input, and the argument checks that raise it."""

import math
import os
import threading
from collections.abc import Iterable, Sized
from difflib import get_close_matches
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from netkit.core.base.text import listing


class DataError(ValueError):
    """Input that netkit cannot use. The message names the cause and the remedy.

    Examples
    --------
    >>> import netkit as nk
    >>> try:
    ...     nk.datasets.load("karat")
    ... except nk.DataError as error:
    ...     print(error)
    There is no dataset 'karat'; did you mean 'karate'?
    """


class DataWarning(UserWarning):
    """A doubt about the data, or about an option for them. The same sentence is among the notes.

    Examples
    --------
    >>> import warnings, netkit as nk
    >>> with warnings.catch_warnings(action="error", category=nk.DataWarning):  # stop at a doubt
    ...     result = nk.dependence_test(nk.datasets.load("karate"), "club", t=3, rng=0)
    """


class UnknownName(DataError, KeyError):
    """A name that is not among the known ones. Code that expects a KeyError catches it too."""

    def __str__(self) -> str:
        return str(self.args[0])  # a KeyError would put the sentence in quotes


class WaveOutOfRange(DataError, IndexError):
    """A place past the last wave."""


class Unsuited(DataError):
    """The data do not allow an analysis. Unless it was asked for, a report goes on without it."""


class OtherKind(Unsuited):
    """The analysis is for another kind of data, which needs no remark in the report."""


class Needless(Unsuited):
    """The analysis would add little, so it runs only if it was asked for."""


def explain(error: Exception) -> str:
    """Word a failure for the user; a DataError's message stands alone."""
    if isinstance(error, MemoryError):
        return out_of_memory(str(error))
    if isinstance(error, OSError) and error.strerror:
        place = "" if error.filename is None else f": '{error.filename}'"
        return f"{error.strerror}{place}."
    return str(error) if isinstance(error, DataError) else f"{type(error).__name__}: {error}"


def out_of_memory(detail: str) -> str:
    """Word a MemoryError, whose own message is often empty."""
    sentence = "There was not enough memory; allow more, or analyse a part of the data."
    return f"{sentence} {detail}".rstrip()


def unknown_name(kind: str, name: object, known: Iterable[object], where: str = "") -> DataError:
    """Build the error for a name that is not among the known ones."""
    names = {str(option).casefold(): str(option) for option in known}
    close = get_close_matches(str(name).casefold(), names, n=1, cutoff=0.7)
    if close:
        remedy = f"did you mean {names[close[0]]!r}?"
    elif names:
        remedy = f"choose from {listing(names.values(), most=20)}."
    else:
        remedy = "there are none to choose from."
    return UnknownName(f"There is no {kind} {name!r}{where}; {remedy}")


def check_choice(kind: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`."""
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise unknown_name(kind, value, choices)
    return value


def check_count(name: str, value: Any, *, minimum: int = 1) -> int:
    """Return `value` as an int if it is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise DataError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def check_level(name: str, value: Any) -> float:
    """Return `value` as a float if it lies strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise DataError(f"{name} must be a number between 0 and 1, not {value!r}.")
    return float(value)


def check_seconds(name: str, value: Any) -> float | None:
    """Return `value` as a float if it is a length of time, or None for no limit."""
    if value is None or value == math.inf:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise DataError(f"{name} must be a number of seconds above 0, not {value!r}.")
    return min(float(value), threading.TIMEOUT_MAX)


def check_flag(name: str, value: Any) -> bool:
    """Return `value` as a bool; text such as "no" would otherwise count as true."""
    if isinstance(value, Sized) or value not in (True, False):
        raise DataError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_path(path: Any) -> Path:
    """Return a file's name as a Path, with ~ spelt out."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"A file's name was expected, not {type(path).__name__}.")
    return Path(path).expanduser()


def as_list(value: Any) -> list[Any]:
    """Accept one item where a list of them is expected."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
