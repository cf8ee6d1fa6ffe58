"""Recognise waves: in a column of a long table, or in the column names of a wide one."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.errors import DataError
from netkit.core.text import listing
from netkit.io.table import Table
from netkit.io.values import MISSING

_WAVE_NAMES = ("wave", "time", "period", "round", "year")
_SUFFIXED = re.compile(r"(.*?[^\W\d_])(?:[_. -](?:wave|w|t)?[_ ]?)?(\d+)", re.IGNORECASE)


def wave_column(table: Table, name: str | None, *, guess: bool = True) -> int | None:
    """Find the column that numbers the waves; without `guess`, only one called "wave" counts."""
    keys = table.header_keys()
    if name is not None:
        return table.column(name)
    return next(
        (keys.index(key) for key in _WAVE_NAMES[: None if guess else 1] if key in keys), None
    )


def split_waves(table: Table, column: int) -> dict[str, Table]:
    """Cut a long table into one per wave, in order of time and without the wave column."""
    labels = table.words[table.codes[:, column]]
    if (is_gap := pd.Series(labels[1:]).isin(MISSING).to_numpy()).any():
        raise DataError(f"There is no wave in {table.place(int(np.argmax(is_gap)) + 1)}; add one.")
    parts = {}
    for label in in_time_order(list(pd.unique(labels[1:]))):
        rows = np.append(0, 1 + np.flatnonzero(labels[1:] == label))
        codes = np.delete(table.codes[rows], column, axis=1)
        parts[label] = replace(table, codes=codes, lines=table.lines[rows], has_header=True)
    return parts


def in_time_order(labels: list[str]) -> list[str]:
    """Sort labels by their numbers, so that 10 follows 9; words alone keep their order."""
    if any(re.fullmatch(r"\d{1,2}[./-]\d{1,2}[./-]\d{2,4}", label) for label in labels):
        raise DataError(
            f"The waves {listing(labels, most=3)} are dates whose order is ambiguous; number "
            "them, or write them as 2024-03-31."
        )
    if len({re.sub(r"[\d.]+", "", label) for label in labels}) > 1:
        return labels
    return sorted(labels, key=lambda label: [float(n) for n in re.findall(r"\d+(?:\.\d+)?", label)])


def match_wave(label: str, labels: list[str], source: str) -> int:
    """Find a wave by its label or, failing that, by its number from 1."""
    if label in labels:
        return labels.index(label)
    if label.isdecimal() and 1 <= int(label) <= len(labels) and not set(labels) & {"0", "1"}:
        return int(label) - 1
    raise DataError(f"There is a wave {label!r} in {source}, but the ties have {listing(labels)}.")


def unstack_wide(
    attributes: pd.DataFrame, labels: list[str]
) -> tuple[list[pd.DataFrame], list[str]]:
    """Share columns such as alcohol_1 and alcohol_2 among the waves; the rest belong to all."""
    numbers = ["".join(re.findall(r"\d", label)) for label in labels]
    stems: dict[str, dict[str, object]] = {}
    for column in attributes.columns:
        if match := _SUFFIXED.fullmatch(str(column)):
            stems.setdefault(match[1], {})[match[2]] = column
    varying: dict[object, tuple[str, int]] = {}
    for stem, columns in stems.items():
        for keys in (numbers, [str(wave + 1) for wave in range(len(labels))]):
            if len(columns) > 1 and stem not in attributes and set(columns) <= set(keys):
                varying |= {column: (stem, keys.index(key)) for key, column in columns.items()}
                break
    waves = []
    for wave in range(len(labels)):
        own = [column for column in attributes if varying.get(column, (None, wave))[1] == wave]
        waves.append(attributes[own].rename(columns={c: stem for c, (stem, _) in varying.items()}))
    stems_used = dict.fromkeys(stem for stem, _ in varying.values())
    notes = [f"Took the numbered columns of {listing(stems_used)} as waves."] if varying else []
    return waves, notes
