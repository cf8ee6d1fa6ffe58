"""Read a panel from one source per wave, or from one long table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.errors import DataError
from netkit.core.notes import Note
from netkit.core.panel import Panel
from netkit.core.text import count, listing
from netkit.io.assembly.codes import check_coded_columns
from netkit.io.assembly.direction import settle_ties
from netkit.io.assembly.join import assemble, with_everyone
from netkit.io.formats.sources import Contents, open_source, read_table
from netkit.io.formats.stated_ties import StatedTies
from netkit.io.formats.table import Source, Table
from netkit.io.network import for_node_table
from netkit.io.options import ReadOptions
from netkit.io.shapes.nodes import NodeTable
from netkit.io.shapes.sheets import node_table_of, own_node_tables, tie_titles
from netkit.io.shapes.ties import laid_out, name_of, read_ties
from netkit.io.shapes.waves import match_waves, split_waves, unstack_wide, wave_column


def read_panel(
    ties: Any,
    *,
    nodes: Source | Sequence[Source] | None = None,
    memberships: Source | None = None,
    wave: str | None = None,
    **options: Any,
) -> Panel:
    """Read several waves of a network, aligned by id.

    Someone without ties in a wave's edge list is an isolate then. Someone whom a wave's matrix
    lacks, or who has neither ties nor a row for that wave in a long node table, is a non-member.

    Parameters
    ----------
    ties : list of sources, or one source
        One per wave in order of time, each as for `read_network`; or one table with a column of
        waves; or one file with a sheet, relation or R object per wave.
    nodes : path or DataFrame, or a list of them, optional
        Wide (``alcohol_1``, ``alcohol_2``), long (with a column of waves), or one per wave.
    memberships : path or DataFrame, optional
        Rows of person, group and wave, for many binary attributes.
    wave : str, optional
        The name of the column of waves, if it is not "wave".
    **options
        As for `read_network`. `part` may list the waves, and `nonrespondents` may map each
        wave's number, from 1, to its ids.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import pandas as pd, netkit as nk
    >>> ties = pd.DataFrame({"from": ["a", "a", "b"], "to": ["b", "c", "c"], "wave": [1, 2, 2]})
    >>> people = pd.DataFrame({"id": ["a", "b", "c"], "mood_1": [1, 2, 3], "mood_2": [3, 2, 3]})
    >>> nk.read_panel(ties, nodes=people, directed=True).waves[1].nodes["mood"].tolist()
    [3, 2, 3]
    """
    settings = ReadOptions.checked(**options)
    given = list(ties) if isinstance(ties, list | tuple) else [ties]
    opened = [open_source(source, "ties", settings) for source in given]
    tables, notes = _tie_tables(opened, wave, settings)
    labels = list(tables)
    numbers = [str(number + 1) for number in range(len(labels))]
    for unknown in settings.nonrespondents.keys() - {None, *numbers}:
        raise DataError(
            f"nonrespondents has a wave {unknown!r}; number them from 1 to {len(labels)}."
        )
    if nodes is None:
        node_tables = [table for each in opened for table in own_node_tables(each, settings)]
    else:
        sources = nodes if isinstance(nodes, list | tuple) else [nodes]
        node_tables = [node_table_of(source, settings) for source in sources]
    known = {label for table in node_tables for label in table.possible_ids()}
    stated_waves = [read_ties(table, settings, known) for table in tables.values()]
    stated_waves, directed = settle_ties(stated_waves, settings)
    node_tables = [
        table.with_header(by_position=not stated_waves[0].labelled) for table in node_tables
    ]
    rest = for_node_table(settings, stated_waves, has_node_table=bool(node_tables))
    if len({stated.labelled for stated in stated_waves}) > 1 or (
        not stated_waves[0].labelled and len({len(stated.ids) for stated in stated_waves}) > 1
    ):
        raise DataError("Matrices without labels cannot be aligned with other waves; add labels.")
    everyone = stated_waves[0].ids.append([stated.ids for stated in stated_waves[1:]]).unique()

    by_wave, is_roster = _attributes(
        node_tables, labels, everyone if stated_waves[0].labelled else None, wave, rest, notes
    )
    if stated_waves[0].labelled:
        listed = pd.Index([], dtype=object).append([frame.index for frame in by_wave]).unique()
        everyone = with_everyone(
            pd.DataFrame(index=listed), everyone, notes if by_wave else []
        ).index
    by_wave = by_wave or [pd.DataFrame(index=everyone)] * len(stated_waves)
    if everyone.empty:
        raise DataError("There are no ties in any wave, so the panel is empty.")
    waves = [
        assemble(
            *_on_everyone(stated, attributes, everyone, is_roster),
            settings,
            directed=directed,
            wave=number,
        )
        for stated, attributes, number in zip(stated_waves, by_wave, numbers, strict=True)
    ]
    groups = None if memberships is None else _memberships(memberships, labels, wave, settings)
    name = name_of(given[0])
    panel = Panel(waves, memberships=groups, name=name, notes=notes)
    check_coded_columns(panel.waves[0].nodes, settings)
    return settings.designed(panel, stated_waves[0].design)


def _tie_tables(
    opened: list[Contents], wave: str | None, options: ReadOptions
) -> tuple[Mapping[str, Table | StatedTies], list[Note]]:
    tables, notes = [], []
    for contents in opened:
        titles, remarks = tie_titles(contents, options, as_waves=len(opened) == 1)
        tables += [laid_out(contents.get(title), contents.name, options) for title in titles]
        notes += remarks
    if not tables:
        raise DataError("No ties were given; list one file or DataFrame per wave.")
    if len(opened) == 1 and len(set(titles)) > 1 and not titles[0].lower().startswith("sheet"):
        return dict(zip(titles, tables, strict=True)), notes
    if len(tables) > 1:
        return {str(number): table for number, table in enumerate(tables, 1)}, notes
    if isinstance(tables[0], StatedTies):
        raise DataError(f"{opened[0].name} holds one network; give one file per wave.")
    column = wave_column(tables[0], wave)
    if column is None:
        raise DataError(
            f"There is no column of waves in {tables[0].name}; name it with wave=, or give one "
            "file per wave."
        )
    parts = split_waves(tables[0], column)
    if not parts:
        raise DataError(f"There are no ties in {tables[0].name}, so the panel is empty.")
    is_plain = list(parts) == [str(number + 1) for number in range(len(parts))]
    return parts, notes if is_plain else [
        *notes,
        Note(f"The waves, in order, are {listing(parts, most=12)}.", "waves"),
    ]


def _attributes(
    tables: list[NodeTable],
    labels: list[str],
    tie_ids: pd.Index | None,
    wave: str | None,
    options: ReadOptions,
    notes: list[Note],
) -> tuple[list[pd.DataFrame], bool]:
    """Return each wave's attributes, and whether their rows say who was there in that wave."""

    def read(table: NodeTable, **extra: Any) -> pd.DataFrame:
        frame, remarks = table.attributes(tie_ids, options, **extra)
        notes.extend(remarks)
        return frame

    if len(tables) == len(labels) > 1 or not tables:
        return [read(table) for table in tables], bool(tables)
    if len(tables) > 1:
        raise DataError(
            f"There are {len(labels)} waves but {len(tables)} node tables; give one or one each."
        )
    table = tables[0].table
    column = wave_column(table, wave if wave in list(table.cells[0]) else None, guess=False)
    if column is None and (guess := wave_column(table, None)) is not None:
        # "year" may be a school year, unless it holds exactly the waves of the ties.
        ids = table.codes[1:, tables[0].likely_columns()[0]]
        is_repeated = len(set(ids)) < len(ids)
        column = guess if is_repeated and set(table.cells[1:, guess]) == set(labels) else None
    if column is None:
        frames, remarks = unstack_wide(read(tables[0], wide=True), labels)
        notes.extend(remarks)
        return frames, False
    long = read(tables[0], wave_column=column)
    places = _wave_numbers(table, column, labels)
    return [long[places == number] for number in range(len(labels))], True


def _wave_numbers(table: Table, column: int, labels: list[str]) -> np.ndarray:
    cells = pd.Series(table.cells[1:, column])
    own = list(split_waves(table, column))
    return cells.map(dict(zip(own, match_waves(own, labels, table.name), strict=True))).to_numpy()


def _on_everyone(
    stated: StatedTies, attributes: pd.DataFrame, everyone: pd.Index, is_roster: bool
) -> tuple[StatedTies, pd.DataFrame]:
    """Extend a wave to the people of all waves."""
    if not stated.labelled:
        return stated, attributes
    present = everyone.isin(stated.ids)
    unheard = everyone[:0]
    if stated.lists_respondents:  # neither a row nor a mention: on the roster, or else not there
        has_table = is_roster or attributes.shape[1] > 0
        unheard = everyone[~present & everyone.isin(attributes.index) & has_table]
        present |= everyone.isin(unheard)
    elif not stated.has_roster:
        present |= everyone.isin(attributes.index) | (not is_roster or attributes.index.empty)
    if len(absent := everyone[~present]):
        stated = stated.noting(
            Note(
                f"Took {count(len(absent), 'node')} as not there at the time: {listing(absent)}.",
                "members",
            )
        )
    if len(unheard):
        stated = stated.noting(
            Note(
                f"Took {count(len(unheard), 'node')} without a row as non-respondents: "
                f"{listing(unheard)}.",
                "members",
            )
        )
    stated = replace(
        stated,
        nonmembers=(*stated.nonmembers, *absent),
        nonrespondents=(*stated.nonrespondents, *unheard),
    )
    return stated.moved(everyone, everyone.get_indexer(stated.ids)), attributes.reindex(everyone)


def _memberships(
    source: Source, labels: list[str], wave: str | None, options: ReadOptions
) -> pd.DataFrame:
    table = read_table(source, "memberships", options, ("memberships", "groups"))
    column = wave_column(table, wave if wave in list(table.cells[0]) else None)
    if column is None or table.cells.shape[1] != 3:
        raise DataError(f"There must be three columns in {table.name}: person, group and wave.")
    person, group = (i for i in range(3) if i != column)
    if table.header_keys()[person].startswith("group"):
        person, group = group, person
    cells, waves = table.cells[1:], _wave_numbers(table, column, labels) + 1
    if (blank := (cells == "").any(axis=1)).any():
        raise DataError(
            f"There is an empty cell in {table.place(int(np.argmax(blank)) + 1)}; fill it in."
        )
    return pd.DataFrame({"id": cells[:, person], "group": cells[:, group], "wave": waves})
