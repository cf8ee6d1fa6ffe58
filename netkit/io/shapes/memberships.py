"""Who belongs to which group: a list, or two-mode data in any format."""

from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.text import listing
from netkit.io.formats.detect import open_source
from netkit.io.options import ReadOptions
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.table import Table, from_frame
from netkit.io.shapes.common.layers import rows_by_wave, wave_column
from netkit.io.shapes.detect import OneWave, read_ties, read_waves


def read_memberships(
    source: Any, ids: pd.Index, wave: str | None, options: ReadOptions
) -> dict[str, pd.DataFrame]:
    """Return rows of id and group by the label of their wave, which is "" if there is none."""
    own = ReadOptions(two_mode="keep", encoding=options.encoding)
    contents = open_source(source, "memberships", own)
    titles = [t for t in contents.parts if t.casefold() in ("memberships", "groups")]
    if len(titles := titles or list(contents.parts)) != 1:
        raise DataError(
            contents.undecided(titles, "name the one with the memberships 'memberships'")
        )
    part, known = contents.get(titles[0]), set(ids)
    table = from_frame(part, contents.name) if isinstance(part, pd.DataFrame) else part
    if isinstance(table, Table):
        columns = table.columns()
        column = next((c for c in columns if c.name == wave), None) or wave_column(columns)
        if column is not None and len(columns) == 3:
            return _listed(table, column.place, own)
        wave = column.name if column else None
    try:
        waves = read_waves(part, contents.name, own, known, wave)[0] if wave else {}
    except OneWave:
        waves = {}
    waves = waves or {"": read_ties(part, contents.name, own, known)}
    return {label: _pairs(stated, ids, contents.name) for label, stated in waves.items()}


def _listed(table: Table, wave: int, options: ReadOptions) -> dict[str, pd.DataFrame]:
    person, group = (column for column in table.columns() if column.place != wave)
    if person.key.startswith("group"):
        person, group = group, person
    if (blank := (table.codes[1:] == 0).any(axis=1)).any():
        raise DataError(
            f"There is an empty cell in {table.place(int(np.argmax(blank)) + 1)}; fill it in."
        )
    rows = pd.DataFrame({"id": person.cells, "group": group.cells})
    waves = rows_by_wave(table.columns()[wave], options, table.name)
    return {label: rows.iloc[own] for label, own in waves.items()}


def _pairs(stated: StatedTies, ids: pd.Index, name: str) -> pd.DataFrame:
    is_group = stated.second_mode
    if is_group is None:
        raise DataError(f"{name} is not two-mode; give memberships as rows of person and group.")
    if np.isnan(stated.values).any() or (stated.values < 0).any():
        raise DataError(f"A membership in {name} is missing or negative; write 0 or 1 for each.")
    labels = stated.ids.to_numpy().copy()
    if (
        not stated.labelled
        and (~is_group).sum() == len(ids)
        and not ids.isin(labels[~is_group]).all()
    ):
        labels[~is_group] = ids
    elif stated.ids[is_group].isin(ids).all() and not stated.ids[~is_group].isin(ids).any():
        is_group = ~is_group
    ends = np.array([stated.senders, stated.receivers])[:, stated.values > 0]
    people, groups = np.where(is_group[ends[0]], ends[::-1], ends)
    if len(strangers := pd.Index(labels[people]).difference(ids)):
        raise DataError(
            f"{name} lists {listing(strangers)}, who are not in the network; add them to its "
            "node table."
        )
    return pd.DataFrame({"id": labels[people], "group": labels[groups]})
