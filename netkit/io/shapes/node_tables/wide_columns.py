"""Attributes with a column for each wave, such as alcohol_1, w1_alcohol or alcohol_pre."""

import re
from collections.abc import Collection

import pandas as pd

from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count, listing
from netkit.io.raw.column import header_key
from netkit.io.shapes.common.wave_names import (
    digits,
    has_time_order,
    in_time_order,
    split_wave_mark,
)

_SUFFIXED = re.compile(r"(.*?(?:[^\W\d_]|\)))(?:[_. -](?:wave|w|t)?[_ ]?)?(\d+)", re.IGNORECASE)


def stem_and_wave(name: str, labels: Collection[str] = ()) -> tuple[str, str]:
    """Cut a column's name into the attribute and its wave, which may be one of the `labels`."""
    for label in (re.escape(label) for label in labels if not digits(label)):
        if match := re.fullmatch(rf"(.+?)[_. -]({label})|({label})[_. -](.+)", name, re.I):
            return match[1] or match[4], (match[2] or match[3]).casefold()
    stem, mark = split_wave_mark(name)
    if not mark and (match := _SUFFIXED.fullmatch(name)):
        return match[1], match[2]
    return stem, mark


def unstack_wide(
    attributes: pd.DataFrame, labels: list[str], unnamed: Collection[str] = ()
) -> tuple[list[pd.DataFrame], list[Note]]:
    """Share such columns among the waves; the rest belong to all.

    The stems in `unnamed` were made up for a block of numbers, which may as well hold several
    attributes: only a column for every wave makes it one.
    """
    stems: dict[str, dict[str, object]] = {}
    for column in attributes.columns:
        stem, mark = stem_and_wave(str(column), labels)
        if mark and stem not in attributes:
            stems.setdefault(stem, {})[mark] = column
    varying: dict[object, tuple[str, int]] = {}
    notes = []
    for stem, columns in stems.items():
        if len(columns) < 2:
            continue
        places = _places(list(columns), labels)
        if places and (stem not in unnamed or len(columns) == len(labels)):
            varying |= {column: (stem, places[mark]) for mark, column in columns.items()}
        elif stem in unnamed or all(split_wave_mark(str(c))[1] for c in columns.values()):
            notes.append(
                warning(
                    f"{listing(columns.values())} do not match the {count(len(labels), 'wave')}, "
                    "so each was read as a fixed attribute; if they are waves, head them as in "
                    "mood_w1, mood_w2.",
                    "waves",
                )
            )
    waves = []
    for wave in range(len(labels)):
        own = [column for column in attributes if varying.get(column, (None, wave))[1] == wave]
        waves.append(attributes[own].rename(columns={c: stem for c, (stem, _) in varying.items()}))
    if used := dict.fromkeys(stem for stem, _ in varying.values()):
        notes.append(Note(f"Took the numbered columns of {listing(used)} as waves.", "waves"))
    return waves, notes


def _places(marks: list[str], labels: list[str]) -> dict[str, int]:
    """Find each mark's wave, or return nothing."""
    numbers = [digits(label) for label in labels]
    ordinals = [str(wave + 1) for wave in range(len(labels))]
    from_zero = [str(wave) for wave in range(len(labels))]
    if numbers == ordinals and set(marks) == set(from_zero):
        readings = [from_zero]
    elif set(numbers) & set(ordinals) and "0" not in numbers:
        readings = [numbers]  # where the waves are 2 and 3, a column ending in 1 is not the first's
    else:
        readings = [numbers, ordinals]
    keys = [header_key(label) for label in labels]
    readings += [keys, [re.sub(r"\d", "", key) for key in keys]]
    if len(marks) == len(labels) and has_time_order(marks) and not any(map(str.isdecimal, marks)):
        readings.append([header_key(mark) for mark in in_time_order(marks)])
    for spelt in readings:
        if all(spelt.count(header_key(mark)) == 1 for mark in marks):
            return {mark: spelt.index(header_key(mark)) for mark in marks}
    return {}
