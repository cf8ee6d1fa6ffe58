"""Recognise waves: in a column of a long table, or in the column names of a wide one."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.errors import DataError
from netkit.core.notes import Note
from netkit.core.text import listing
from netkit.io.formats.table import Table, header_key
from netkit.io.formats.values import MISSING

# What `export` calls the column of waves if an attribute is called "wave".
PANEL_WAVE = "panel_wave"

_WAVE_NAMES = (header_key(PANEL_WAVE), "wave", "time", "period", "round", "year")
_SUFFIXED = re.compile(r"(.*?[^\W\d_])(?:[_. -](?:wave|w|t)?[_ ]?)?(\d+)", re.IGNORECASE)


def wave_column(table: Table, name: str | None, *, guess: bool = True) -> int | None:
    """Find the column that numbers the waves; without `guess`, "time" and the like do not count."""
    keys = table.header_keys()
    if name is not None:
        return table.column(name)
    return next(
        (keys.index(key) for key in _WAVE_NAMES[: None if guess else 2] if key in keys), None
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
    return sorted(labels, key=_time_key)


def _time_key(label: str) -> list[float]:
    numbers = [float(n) for n in re.findall(r"\d+(?:\.\d+)?", label)]
    return sorted(numbers, key=lambda number: number < 1000)  # the year first, as in "Q4 2020"


def _digits(label: str) -> str:
    return "".join(re.findall(r"\d", label))


def match_waves(own: list[str], labels: list[str], source: str) -> list[int]:
    """Find the place among the ties' waves of each of another table's waves, given in order."""
    for spelling in (header_key, _digits):
        keys = [spelling(label) for label in labels]
        if len(set(keys) - {""}) == len(keys) and all(spelling(label) in keys for label in own):
            return [keys.index(spelling(label)) for label in own]
    ordinals = [str(number + 1) for number in range(len(labels))]
    is_apart = not set(map(_digits, own)) & set(map(_digits, labels))
    if is_apart and set(own) <= set(ordinals):
        return [int(label) - 1 for label in own]
    # Words such as "post" come in the order of the rows, which says nothing about time.
    has_order = all(map(_digits, own)) and len({re.sub(r"[\d.]+", "", label) for label in own}) == 1
    if has_order and len(own) == len(labels) and (is_apart or labels == ordinals):
        return list(range(len(own)))
    stranger = next((label for label in own if label not in labels), own[0])
    raise DataError(
        f"There is a wave {stranger!r} in {source}, but the ties have {listing(labels)}; call the "
        "waves the same in both."
    )


def unstack_wide(
    attributes: pd.DataFrame, labels: list[str]
) -> tuple[list[pd.DataFrame], list[Note]]:
    """Share columns such as alcohol_1 and alcohol_2 among the waves; the rest belong to all."""
    numbers = [_digits(label) for label in labels]
    ordinals = [str(wave + 1) for wave in range(len(labels))]
    # Where the waves are 2 and 3, a column ending in 1 is not the first wave's.
    readings = (
        [numbers] if set(numbers) & set(ordinals) and "0" not in numbers else [numbers, ordinals]
    )
    stems: dict[str, dict[str, object]] = {}
    for column in attributes.columns:
        if match := _SUFFIXED.fullmatch(str(column)):
            stems.setdefault(match[1], {})[match[2]] = column
    varying: dict[object, tuple[str, int]] = {}
    for stem, columns in stems.items():
        from_zero = [str(wave) for wave in range(len(labels))]
        is_from_zero = numbers == ordinals and set(columns) == set(from_zero)
        for keys in [from_zero] if is_from_zero else readings:
            if len(columns) > 1 and stem not in attributes and set(columns) <= set(keys):
                varying |= {column: (stem, keys.index(key)) for key, column in columns.items()}
                break
    waves = []
    for wave in range(len(labels)):
        own = [column for column in attributes if varying.get(column, (None, wave))[1] == wave]
        waves.append(attributes[own].rename(columns={c: stem for c, (stem, _) in varying.items()}))
    stems_used = dict.fromkeys(stem for stem, _ in varying.values())
    notes = (
        [Note(f"Took the numbered columns of {listing(stems_used)} as waves.", "waves")]
        if varying
        else []
    )
    return waves, notes
