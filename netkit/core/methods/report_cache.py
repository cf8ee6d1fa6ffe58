"""Compute once what several of a report's templates ask for.

The cache is off except in the kernel that the built-in templates share. Data are known by their
content, so a result is never returned for data that have changed since.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.data.containers import Data, networks_of
from netkit.core.data.states import states_of

P = ParamSpec("P")
T = TypeVar("T")

_CHANGE_NO_RESULT = ("n_jobs", "progress")


class _NotKept(Exception):
    """An argument whose results are not worth keeping, or cannot be told apart by its repr."""


@dataclass
class ReportCache:
    """The data that were opened, and the results of the analyses of those data.

    Results for data made on the way, such as an imputation, would only fill the memory.
    """

    results: dict[Any, Any] = field(default_factory=dict)
    _opened: dict[Any, tuple[Data, str]] = field(default_factory=dict)
    _contents: set[str] = field(default_factory=set)

    def call(self, function: Callable[..., T], given: inspect.BoundArguments) -> T:
        """Return what `function` gave for these arguments before, or else call it."""
        relevant = (
            value for name, value in given.arguments.items() if name not in _CHANGE_NO_RESULT
        )
        try:
            key = (function, *map(self._key, relevant))
        except _NotKept:
            return function(*given.args, **given.kwargs)
        if key in self.results:
            return self.results[key]
        data, content = self._opened.get(key, (None, ""))
        if data is not None and content_of(data) == content:  # no template has changed them
            return data  # type: ignore[return-value]
        found = function(*given.args, **given.kwargs)
        if isinstance(found, Data):
            contents = {part: content_of(part) for part in {found, *networks_of(found)}}
            self._opened[key] = found, contents[found]
            self._contents.update(contents.values())
        else:
            self.results[key] = found
        return found

    def _key(self, value: Any) -> Any:
        if isinstance(value, Data):
            if (content := content_of(value)) not in self._contents:
                raise _NotKept
            return content
        if isinstance(value, list | tuple | range):  # one item is taken as a list of it
            return self._key(value[0]) if len(value) == 1 else tuple(map(self._key, value))
        if isinstance(value, Mapping):
            return "mapping", self._key(list(value.items()))
        if hasattr(value, "shape"):  # the repr of a long array leaves values out
            raise _NotKept
        return repr(value)


active: ReportCache | None = None


def start_reusing() -> None:
    """Keep what `reusable` functions return, from now until the process ends."""
    global active
    active = ReportCache()


def reusable(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a function that opens data, or whose result depends on such data and a seed alone."""
    signature = inspect.signature(function)

    @wraps(function)
    def once(*arguments: P.args, **options: P.kwargs) -> T:
        if active is None:
            return function(*arguments, **options)
        given = signature.bind(*arguments, **options)
        given.apply_defaults()
        return active.call(function, given)

    return once


def content_of(data: Data) -> str:
    """Hash all that an analysis can read of the data."""
    extras = ("memberships", "items", "before", "after", "held_out")
    parts = [type(data).__name__, data.name, data._notes]
    parts += [getattr(data, name, None) for name in extras]
    if log := getattr(data, "_log", None):
        parts.append(vars(log))
    for network in networks_of(data):
        states = states_of(network)
        parts += [network.nodes, *(getattr(states, each.name) for each in fields(states))]
    digest = hashlib.sha256()
    for piece in _pieces(parts):
        digest.update(len(piece).to_bytes(8) + piece)
    return digest.hexdigest()


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for item in value:
            yield from _pieces(item)
    elif isinstance(value, pd.DataFrame):
        yield from _pieces([value.index, *value.items()])
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif sparse.issparse(value):
        yield from _pieces([value.shape, value.data, value.indices, value.indptr])
    elif isinstance(value, pd.Series | pd.Index):
        dtype = value.dtype
        levels = [*dtype.categories, dtype.ordered] if dtype == "category" else None
        yield repr([str(dtype), levels, value.tolist()]).encode()
    elif isinstance(value, np.ndarray):
        yield value.dtype.str.encode() + value.tobytes()
    else:
        yield repr(value).encode()
