"""RSiena's data objects: networks, behaviour, covariates and who was there in each wave."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import listing
from netkit.io.formats.r.arrays import axis_labels, plain_values, read_sparse
from netkit.io.raw.stated_ties import StatedTies

_STRUCTURAL_ZERO, _STRUCTURAL_ONE = 10, 11


class Variable(NamedTuple):
    """One of RSiena's variables, with the R attributes that say what it is."""

    values: Any
    settings: Mapping[str, Any]

    def says(self, key: str) -> Any:
        """Return one setting, or None."""
        return self.settings[key][0] if self.settings.get(key) is not None else None


CLASSES = dict.fromkeys(("sienaDependent", "sienaNet", "coCovar", "varCovar"), Variable)


def is_siena(thing: Any) -> bool:
    """Recognise what sienaDataCreate returns."""
    return isinstance(thing, dict) and {"depvars", "cCovars", "vCovars"} <= set(thing)


def read_siena(data: dict[str, Any], path: str) -> Iterator[tuple[str, Callable[[], StatedTies]]]:
    """Yield each wave of each dependent network, with the actors' attributes at the time."""
    for name, variable in _variables(data["depvars"]).items():
        if not _is_behaviour(variable):
            title = f"{path}${name}" if path else name
            values = variable.values
            for wave in range(len(values) if isinstance(values, list) else values.shape[2]):
                yield f"{title}[{wave + 1}]", partial(_wave, data, variable, wave)


def _variables(listed: Any) -> dict[str, Variable]:
    return {
        str(name): each if isinstance(each, Variable) else Variable(each, {})
        for name, each in dict(listed or {}).items()
    }


def _is_behaviour(variable: Variable) -> bool:
    return not isinstance(variable.values, list) and variable.values.shape[1] == 1


def _wave(data: dict[str, Any], network: Variable, wave: int) -> StatedTies:
    if isinstance(network.values, list):
        stated = read_sparse(network.values[wave])
    else:
        rows, columns, _ = axis_labels(network.values)
        matrix = plain_values(network.values)[:, :, wave]
        if network.says("type") == "bipartite" or matrix.shape[0] != matrix.shape[1]:
            stated = StatedTies.of_two_modes(matrix, rows, columns)
        else:
            stated = StatedTies.of_matrix(matrix, rows)
    actors = stated.ids if stated.second_mode is None else stated.ids[~stated.second_mode]
    values, unused = _attributes(data, len(actors), wave)
    is_barred, is_fixed = stated.values == _STRUCTURAL_ZERO, stated.values == _STRUCTURAL_ONE
    stated = replace(stated, values=np.where(is_fixed, 1, stated.values)).barring(is_barred)
    if is_barred.any() or is_fixed.any():
        codes = "As RSiena does, took the value 10 as an impossible tie and 11 as a present one."
        stated = stated.noting(Note(codes, "codes", quotes_data=False))
    if unused:
        stated = stated.noting(Note(f"RSiena variables not used: {listing(unused)}.", "columns"))
    attributes = pd.DataFrame(values, range(len(actors))).reindex(range(len(stated.ids)))
    stated = replace(stated, attributes=attributes.set_axis(stated.ids))
    return _among_members(stated, data.get("compositionChange"), wave)


def _attributes(data: dict[str, Any], n: int, wave: int) -> tuple[dict[str, Any], list[str]]:
    behaviour = {k: v for k, v in _variables(data["depvars"]).items() if _is_behaviour(v)}
    fixed = _variables(data["cCovars"])
    columns = {}
    unused = [name for key in ("dycCovars", "dyvCovars") for name in _variables(data.get(key))]
    for name, variable in (behaviour | fixed | _variables(data["vCovars"])).items():
        values = plain_values(variable.values)
        if len(values) != n:
            unused.append(name)
            continue
        if variable.says("centered") and name not in behaviour:  # stored less its mean
            values = np.round(values + (variable.says("mean") or 0), 10)
        by_wave = values.reshape(n, -1)
        place = 0 if name in fixed else wave
        # A changing covariate has no column for the last wave.
        columns[name] = by_wave[:, place] if place < by_wave.shape[1] else np.full(n, np.nan)
    return columns, unused


def _among_members(stated: StatedTies, changes: Any, wave: int) -> StatedTies:
    """Apply a composition change, which lists the intervals in which each actor is there."""
    listed = list(dict(changes or {}).values())
    if not listed or stated.second_mode is not None:
        return stated
    fitting = [intervals for intervals in listed if len(intervals) == len(stated.ids)]
    if len(fitting) != 1:
        raise DataError("The composition change does not fit the actors; save the data without it.")
    bounds = [np.reshape(intervals, (-1, 2)) for intervals in fitting[0]]
    is_there = np.array([((b[:, 0] <= wave + 1) & (wave + 1 <= b[:, 1])).any() for b in bounds])
    kept = is_there[stated.senders] & is_there[stated.receivers]
    if dropped := int((stated.values[~kept] > 0).sum()):
        sentence = f"Left out the ties ({dropped:,}) of actors who were not there at the time."
        stated = stated.noting(Note(sentence, "ties", quotes_data=False))
    return stated.rows(kept).without_members(~is_there)
