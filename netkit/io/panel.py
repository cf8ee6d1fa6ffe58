"""Read a panel from one source per wave, or from one long table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note
from netkit.core.base.text import count, listing
from netkit.core.data.panel import Panel
from netkit.io.assembly.codes import check_coded_columns
from netkit.io.assembly.direction import settle_ties
from netkit.io.assembly.join import assemble, under_known_ids, with_everyone
from netkit.io.formats.detect import Contents, open_source
from netkit.io.network import for_node_table
from netkit.io.options import ReadOptions
from netkit.io.raw.column import lookup
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.table import Source
from netkit.io.shapes.choose_parts import (
    node_table_of,
    own_node_tables,
    own_node_values,
    tie_titles,
    wave_labels,
)
from netkit.io.shapes.common.candidates import Waves
from netkit.io.shapes.common.wave_names import match_waves
from netkit.io.shapes.detect import name_of, read_ties, read_waves
from netkit.io.shapes.memberships import read_memberships
from netkit.io.shapes.node_tables.by_wave import attributes_by_wave
from netkit.io.shapes.node_tables.missing_headers import Members
from netkit.io.shapes.node_tables.wide_columns import unstack_wide


def read_panel(
    ties: Any,
    *,
    nodes: Source | Sequence[Source] | None = None,
    memberships: Any = None,
    wave: str | int | None = None,
    **options: Any,
) -> Panel:
    """Read several waves of a network, aligned by id.

    Someone without ties in a wave's edge list is an isolate then. Someone whom a wave's matrix
    lacks, or who has neither ties nor a row for that wave in a long node table, is a non-member.

    Parameters
    ----------
    ties : list of sources, or one source
        One per wave in order of time, each as for `read_network`; or one table or graph whose
        ties say their wave; or a survey sheet with the waves side by side; or one file with a
        sheet, relation or R object per wave, or with time marks.
    nodes : path or DataFrame, or a list of them, optional
        Wide (``alcohol_1``, ``w1_alcohol``, ``alcohol_pre``), long (with a column of waves), one
        per wave, or one per attribute.
    memberships : path or DataFrame, or a list of them, optional
        Many binary attributes: rows of person, group and wave, or two-mode data for all waves or
        for each.
    wave : str or int, optional
        The column of waves in the ties or the node table, if it is not "wave".
    **options
        As for `read_network`. `part` or `where` may list the waves in order, `nominations` may be
        a pattern such as "friend{wave}_{rank}", and `nonrespondents` may map each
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
    settings, wave = ReadOptions.checked(**options), None if wave is None else str(wave)
    opened = [open_source(source, "ties", settings) for source in _listed(ties)]
    if not opened:
        raise DataError("No ties were given; list one file or DataFrame per wave.")
    if nodes is None:
        node_tables = [table for each in opened for table in own_node_tables(each, settings)]
    else:
        node_tables = [node_table_of(source, settings) for source in _listed(nodes)]
    known = {label for table in node_tables for label in table.possible_ids(settings)}
    is_for_nodes = wave is not None and any(lookup(table.columns, wave) for table in node_tables)
    by_label, notes = _stated_waves(opened, wave, settings, known, may_lack_wave=is_for_nodes)
    labels = list(by_label)
    numbers = [str(number + 1) for number in range(len(labels))]
    for unknown in settings.nonrespondents.keys() - {None, *numbers}:
        raise DataError(
            f"nonrespondents has a wave {unknown!r}; number them from 1 to {len(labels)}."
        )
    stated_waves, directed = settle_ties(list(by_label.values()), settings, opened[0].name)
    stated_waves = [under_known_ids(stated, known) for stated in stated_waves]
    node_tables = node_tables or own_node_values(opened[0], stated_waves[0])
    rest = for_node_table(settings, stated_waves, has_node_table=bool(node_tables))
    if len({stated.labelled for stated in stated_waves}) > 1 or (
        not stated_waves[0].labelled and len({len(stated.ids) for stated in stated_waves}) > 1
    ):
        raise DataError("Matrices without labels cannot be aligned with other waves; add labels.")
    members = Members.of(stated_waves)
    everyone = members.ids
    by_wave, is_roster = attributes_by_wave(node_tables, labels, members, wave, rest, notes)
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
    ids = waves[0].ids
    groups = (
        None
        if memberships is None
        else _memberships(memberships, ids, labels, wave, settings, notes)
    )
    panel = Panel(waves, memberships=groups, name=name_of(_listed(ties)[0]), notes=notes)
    check_coded_columns(panel.waves[0].nodes, settings)
    return settings.designed(panel, stated_waves[0].design)


def _listed(sources: Any) -> list[Any]:
    return list(sources) if isinstance(sources, list | tuple) else [sources]


def _stated_waves(
    opened: list[Contents],
    wave: str | None,
    options: ReadOptions,
    known: set[str],
    *,
    may_lack_wave: bool,
) -> tuple[Waves, list[Note]]:
    parts, notes = [], []
    for contents in opened:
        titles, remarks = tie_titles(contents, options, as_waves=len(opened) == 1)
        parts += [(contents.get(title), contents.name) for title in titles]
        notes += remarks
    if len(parts) == 1:
        waves, remarks = read_waves(*parts[0], options, known, wave, may_lack_wave=may_lack_wave)
        return _with_own_wave(waves, remarks), notes + remarks
    is_titled = (
        len(opened) == 1
        and len(set(titles)) == len(parts)
        and not titles[0].lower().startswith("sheet")
    )
    labels = wave_labels(titles) if is_titled else [str(number + 1) for number in range(len(parts))]
    return {
        label: read_ties(*part, options, known) for label, part in zip(labels, parts, strict=True)
    }, notes


def _with_own_wave(waves: Waves, notes: list[Note]) -> Waves:
    """Share wide attributes among the waves, where one sheet or graph holds them for all."""
    first, *others = (stated.attributes for stated in waves.values())
    if first is None or not all(
        each is not None and each.dropna(how="all").equals(first.dropna(how="all"))
        for each in others
    ):
        return waves
    frames, remarks = unstack_wide(first, list(waves))
    notes += remarks
    columns = dict.fromkeys(column for frame in frames for column in frame)
    return (
        {
            label: replace(stated, attributes=frame.reindex(stated.ids).reindex(columns=columns))
            for (label, stated), frame in zip(waves.items(), frames, strict=True)
        }
        if remarks
        else waves
    )


def _on_everyone(
    stated: StatedTies, attributes: pd.DataFrame, everyone: pd.Index, is_roster: bool
) -> tuple[StatedTies, pd.DataFrame]:
    """Extend a wave to the people of all waves."""
    if not stated.labelled:
        return stated, attributes
    present = everyone.isin(stated.ids)
    if stated.respondents is not None:  # neither a row nor a mention: on the roster, or not there
        present |= everyone.isin(attributes.index) & (is_roster or attributes.shape[1] > 0)
    elif not stated.has_roster:
        present |= everyone.isin(attributes.index) | (not is_roster or attributes.index.empty)
    if len(absent := everyone[~present]):
        stated = stated.noting(
            Note(
                f"Took {count(len(absent), 'node')} as not there at the time: {listing(absent)}.",
                "members",
            )
        )
    stated = replace(stated, nonmembers=(*stated.nonmembers, *absent))
    return stated.moved(everyone, everyone.get_indexer(stated.ids)), attributes.reindex(everyone)


def _memberships(
    sources: Any,
    ids: pd.Index,
    labels: list[str],
    wave: str | None,
    options: ReadOptions,
    notes: list[Note],
) -> pd.DataFrame:
    found = [read_memberships(source, ids, wave, options) for source in _listed(sources)]
    if len(found) == 1 and "" not in found[0]:
        places = match_waves(list(found[0]), labels, "the memberships")
        frames = dict(zip(places, found[0].values(), strict=True))
    elif len(found) in (1, len(labels)) and all("" in each for each in found):
        frames = {place: found[place % len(found)][""] for place in range(len(labels))}
        if len(found) == 1:
            sentence = "The memberships have no waves, so they were taken to hold in all."
            notes.append(Note(sentence, "waves", quotes_data=False))
    else:
        raise DataError("Give the memberships as one table, or as one without waves for each wave.")
    rows = [frame.assign(wave=place + 1) for place, frame in frames.items()]
    return pd.concat(rows or [pd.DataFrame(columns=["id", "group", "wave"])]).sort_index(
        kind="stable"
    )
