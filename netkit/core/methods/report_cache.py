"""Compute once what several of a report's templates ask for.

It is off except in the kernel that the built-in templates share, as they never change their data.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from netkit.core.data.containers import Data, networks_of
from netkit.core.data.states import states_of

P = ParamSpec("P")
T = TypeVar("T")

_CHANGE_NO_RESULT = ("n_jobs", "progress")

_kept: dict[Any, Any] | None = None
_opened: set[int] = set()


class _OtherData(Exception):
    """Data made on the way, such as an imputation, whose results would only fill the memory."""


def start_reusing() -> None:
    """Keep what `reusable` functions return, from now until the process ends."""
    global _kept
    _kept = {}


def reusable(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a function that opens data, or whose result depends on such data and a seed alone."""
    signature = inspect.signature(function)

    @wraps(function)
    def once(*arguments: P.args, **options: P.kwargs) -> T:
        if _kept is None:
            return function(*arguments, **options)
        given = signature.bind(*arguments, **options)
        given.apply_defaults()
        try:
            key = (
                function,
                *(
                    _key(value)
                    for name, value in given.arguments.items()
                    if name not in _CHANGE_NO_RESULT
                ),
            )
        except _OtherData:
            return function(*arguments, **options)
        if key not in _kept:
            _kept[key] = found = function(*arguments, **options)
            if isinstance(found, Data):
                _opened.update(_identity(found))
        return _kept[key]

    return once


def _identity(data: Data) -> tuple[int, ...]:
    # A copy of a panel has new waves, but the same pair states.
    return tuple(id(states_of(network)) for network in networks_of(data))


def _key(value: Any) -> Any:
    if isinstance(value, Data):
        if not _opened.issuperset(_identity(value)):
            raise _OtherData
        return _identity(value)
    if isinstance(value, list | tuple | range):  # one item is taken as a list of it
        return _key(value[0]) if len(value) == 1 else tuple(map(_key, value))
    if isinstance(value, Mapping):
        return "mapping", _key(list(value.items()))
    if hasattr(value, "shape"):  # the repr of a long array leaves values out
        raise _OtherData
    return repr(value)
