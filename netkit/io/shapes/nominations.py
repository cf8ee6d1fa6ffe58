"""Nomination sheets: a row per respondent, with the people named and any attributes."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.errors import DataError
from netkit.core.notes import Note
from netkit.core.text import count, listing
from netkit.io.formats.stated_ties import StatedTies
from netkit.io.formats.table import Cells, Table, header_key
from netkit.io.formats.values import MISSING, without_float_suffix
from netkit.io.options import ReadOptions
from netkit.io.shapes.edges import named_ends, refuse_waves
from netkit.io.shapes.nodes import ID_NAMES, NodeTable

_NUMBERED = re.compile(r"(.*\D)\d+")
_CUSTOMARY = re.compile(r"friend|alter|nomin|^nom$|choice|advis|advice|contact|partner")
_RESPONDENT_NAMES = ("respondent", "respondentid", "ego", "egoid", "student", "studentid", "pupil")


def holds_nominations(table: Table) -> bool:
    """Say whether the header has numbered columns with a customary name, such as friend1."""
    return named_ends(table) is None and bool(_customary(table))


def refuse_if_nominations(table: Table) -> None:
    """Raise for a table about to be read as an edge list, if it may be a nomination sheet."""
    if len(table.codes) < 3 or len(set(table.codes[1:1000, 0])) < len(table.codes[1:1000]):
        return
    for stem, columns in _numbered(table).items():
        named = table.codes[1:, columns]
        if (
            1 in columns
            or np.isin(named[named > 0], table.codes[1:, 0]).sum() > 0.8 * (named > 0).sum()
        ):
            raise DataError(
                f"{table.name} could be a nomination sheet or an edge list; set "
                f"nominations={stem!r} or shape='edges'."
            )


def read_nominations(table: Table, options: ReadOptions, known_ids: set[str]) -> StatedTies:
    """Read a nomination sheet; columns that hold no nominations are attributes."""
    if options.header is False:
        table = table.under(["id", *(f"choice{i}" for i in range(1, table.codes.shape[1]))])
    refuse_waves(table)
    columns = _nomination_columns(table, options)
    others = [i for i in range(table.codes.shape[1]) if i not in columns]
    if not others or not columns:
        raise DataError(f"{table.name} needs a column of respondents and columns of nominations.")
    people = replace(table, codes=table.codes[:, others], notes=(), has_header=True)
    own = [name for name in options.categorical if header_key(name) in people.header_keys()]
    settings = replace(
        options,
        id_column=_respondent_column(people, options, has_node_table=bool(known_ids)),
        categorical=tuple(own),
    )
    try:
        attributes, notes = NodeTable(people, None).attributes(pd.Index([]), settings)
    except DataError as error:
        hint = "It was taken as a nomination sheet; for an edge list, set source= and target=."
        raise DataError(f"{error} {hint}") from None
    notes.append(
        Note(
            f"Read {table.name} as a nomination sheet, in which {settings.id_column!r} names "
            f"{listing(table.header[columns], most=3)}.",
            "columns",
        )
    )
    respondents = attributes.index
    cells = np.column_stack([_nominees(table.cells[1:, i]) for i in columns])
    if (
        len(respondents) > 2
        and "1" in cells
        and np.isin(cells, ("0", "1", *MISSING)).all()
        and "0" in cells
    ):
        raise DataError(
            f"The nominations in {table.name} are all 0 or 1; if it is a matrix, head its columns "
            "with the ids."
        )
    known = known_ids | set(respondents)
    if clashes := sorted(known.intersection(options.missing)):
        raise DataError(
            f"{listing(clashes)} is both an id and a code in missing=; keep one meaning."
        )
    is_code = np.isin(cells, options.missing)
    fillers = [word for word in (*MISSING, "0", "-") if word not in known and (cells == word).any()]
    if words := [word for word in fillers if word]:
        notes.append(
            Note(f"Took {listing(words)} among the nominations as naming nobody.", "codes")
        )
    is_named = ~is_code & ~np.isin(cells, fillers)
    named = pd.Index(pd.unique(cells[is_named]), dtype=object)
    strangers = named[~named.isin(respondents)]
    if len(named) and not named.isin(known).any():
        raise DataError(
            f"Nobody named in {table.name}, such as {listing(named[:2])}, has a row there; set "
            "id_column= to the column that spells people as the nominations do."
        )
    ids = respondents.append(strangers)
    declined = respondents[is_code.any(axis=1) & ~is_named.any(axis=1)]
    if len(strangers):
        notes.append(
            Note(
                f"Took {count(len(strangers), 'person', 'people')} named without a row of their "
                f"own as non-respondents: {listing(strangers)}. If one is a code, list it in "
                "missing=.",
                "members",
            )
        )
    if is_code.any():
        notes.append(
            Note(
                f"Left out {count(int(is_code.sum()), 'nomination')} coded as missing, and took "
                f"{count(len(declined), 'row')} with nothing else as non-response.",
                "codes",
                quotes_data=False,
            )
        )
    senders = np.nonzero(is_named)[0]
    return StatedTies(
        ids, senders, ids.get_indexer(cells[is_named]), np.ones(len(senders)), True,
        notes=tuple(notes), directed=True, attributes=attributes.reindex(ids),
        nonrespondents=(*declined, *strangers), lists_respondents=True,
    )  # fmt: skip


def _nominees(cells: Cells) -> Cells:
    return np.where(
        cells == "NA", cells, without_float_suffix(np.where(cells == "NA", "", cells))[0]
    )


def _numbered(table: Table) -> dict[str, list[int]]:
    stems: dict[str, list[int]] = {}
    for i, key in enumerate(table.header_keys()):
        if match := _NUMBERED.fullmatch(key):
            stems.setdefault(match[1], []).append(i)
    # An edge list may begin "alter1, alter2"; a sheet has its respondents first, or under a name.
    has_ids = any(key in ("id", *_RESPONDENT_NAMES) for key in table.header_keys())
    return {stem: at for stem, at in stems.items() if len(at) > 1 and (at[0] > 0 or has_ids)}


def _customary(table: Table) -> dict[str, list[int]]:
    return {stem: columns for stem, columns in _numbered(table).items() if _CUSTOMARY.search(stem)}


def _nomination_columns(table: Table, options: ReadOptions) -> list[int]:
    stems = _numbered(table)
    if options.nominations:
        groups = [
            stems.get(header_key(name)) or [table.column(name)] for name in options.nominations
        ]
        return sorted({column for group in groups for column in group})
    found = _customary(table) or stems
    if len(found) > 1:
        raise DataError(
            f"{table.name} has numbered columns for {listing(found)}; choose one with nominations=."
        )
    columns = next(iter(found.values()), list(range(1, table.codes.shape[1])))
    if found and all(re.search(r"\d\D+\d", name) for name in table.header[columns]):
        raise DataError(
            f"Columns of {table.name} such as {table.header[columns[0]]!r} may belong to several "
            "waves or questions; list the ones to read in nominations=."
        )
    return columns


def _respondent_column(people: Table, options: ReadOptions, has_node_table: bool) -> str:
    keys = people.header_keys()
    for chosen in (options.source, options.id_column):
        if chosen is not None and (header_key(chosen) in keys or not has_node_table):
            return chosen
    named = [keys.index(name) for name in ("id", *_RESPONDENT_NAMES, *ID_NAMES) if name in keys]
    return str(people.header[named[0] if named else int(keys[0] == "" and len(keys) > 1)])
