"""Nomination sheets: a row per respondent, with the people named and any attributes."""

from collections.abc import Sequence, Set
from dataclasses import replace
from functools import partial

import numpy as np

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count, listing
from netkit.io.raw.column import Column
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.values import MISSING
from netkit.io.remedies import Remedy, attach_remedies, remedies_of
from netkit.io.shapes.common.candidates import Fit, Reading, TieTable, Waves
from netkit.io.shapes.common.column_groups import by_stem, by_wave, chosen_columns, one_question
from netkit.io.shapes.surveys.nomination_columns import (
    CODE,
    FILLERS,
    Question,
    answers_in,
    questions_naming,
)
from netkit.io.shapes.surveys.respondents import Respondents, ids_in, respondent_columns

_SHAPE = "a nomination sheet"
_LONGEST_SURVEY = 100_000


def judge_nominations(ties: TieTable) -> list[Reading]:
    """Ask whether some columns draw on the ids of another, which has a row for each."""
    options = ties.options
    is_asked = options.shape == "nominations" or bool(options.nominations)
    if not ties.has_header and not (is_asked and options.header is not False):
        bare = Reading(_SHAPE, {"shape": "nominations"}, Fit.CERTAIN, _read_bare)
        return [bare] if is_asked else []
    chosen = chosen_columns(ties)
    groups = {"": chosen} if chosen else by_stem(column for column in ties.headed if column.name)
    siblings = chosen or [column for own in groups.values() if len(own) > 1 for column in own]
    if len(ties.table.codes) > _LONGEST_SURVEY and not (siblings or is_asked):
        return []
    # Qualtrics calls the question for the respondent's name Q1, and those for friends Q2, Q3, …
    numbered = [c for stem, own in groups.items() if len(stem) == 1 and own[2:] for c in own]
    spare = [c for c in ties.headed if c not in siblings or (c in numbered and c.codes.all())]
    judged = {
        ids: questions_naming(ids, groups, ties, is_asked=is_asked)
        for ids in respondent_columns(ties, spare)
    }
    if not judged and is_asked:
        raise DataError(f"{ties.name} needs a column of respondents; name it in id_column=.")
    ids = max(judged, key=lambda c: sum(q.n_found for q in judged[c].values()), default=None)
    if ids is None or not (judged[ids] or is_asked):
        return []
    rest = [column for column in siblings or ties.headed if column is not ids]
    unjudged = by_stem(rest) if siblings and rest else {"": rest}
    questions = judged[ids] or {stem: Question(own) for stem, own in unjudged.items()}
    fit, is_named = max((question.fit, question.is_named) for question in questions.values())
    places = {
        stem: [column.place for column in question.columns]
        for stem, question in questions.items()
        if question.is_named == is_named and (question.fit == fit or question.n_found)
    }
    read = partial(_read, id_place=ids.place, questions=places, is_sure=is_asked or is_named)
    choices = [column.option for column in questions[next(iter(places))].columns]
    return [Reading(_SHAPE, {"nominations": choices}, fit, read, is_named)]


def _read_bare(ties: TieTable) -> Waves:
    width = len(ties.columns)
    table = ties.table.under(["id", *(f"choice{i}" for i in range(1, width))])
    headed = replace(ties, table=table, has_header=True)
    return _read(headed, id_place=0, questions={"": list(range(1, width))}, is_sure=True)


def _read(
    ties: TieTable, *, id_place: int, questions: dict[str, list[int]], is_sure: bool
) -> Waves:
    found = {stem: [ties.headed[place] for place in places] for stem, places in questions.items()}
    columns = one_question(found, ties.name)
    if not columns:
        raise DataError(f"{ties.name} needs a column of respondents and columns of nominations.")
    try:
        people = Respondents.of(ties, id_place, [column.place for column in columns])
    except DataError as error:
        hint = "It was taken as a nomination sheet; for an edge list, set source= and target=."
        raise attach_remedies(type(error)(f"{error} {hint}"), remedies_of(error)) from None
    known = ids_in(ties.headed[id_place]) | ties.known_ids
    if clashes := sorted(known.intersection(ties.options.missing)):
        raise DataError(
            f"{listing(clashes)} is both an id and a code in missing=; keep one meaning."
        )
    note = Note(
        f"Read {ties.name} as a nomination sheet, in which {ties.headed[id_place]} names "
        f"{listing([column.option for column in columns], most=3)}.",
        "columns",
    )
    waves = by_wave({column: column.name or "" for column in columns}, ties)
    return {
        wave: _wave(own, people, known, ties, is_sure).noting(note) for wave, own in waves.items()
    }


def _wave(
    columns: Sequence[Column], people: Respondents, known: Set[str], ties: TieTable, is_sure: bool
) -> StatedTies:
    spelt = {word for column in columns for word in column.distinct}
    if (
        len(people.attributes) > 2
        and {"0", "1"} <= spelt <= {"0", "1", *MISSING}
        and "0" not in known
    ):
        raise DataError(
            f"The nominations in {ties.name} are all 0 or 1; if it is a roster, head its columns "
            "with the ids."
        )
    answers = [answers_in(column.cells, known) for column in columns]
    pairs = [
        (i, name)
        for i, row in enumerate(zip(*answers, strict=True))
        for cell in row
        for name in cell
    ]
    rows = np.array([row for row, _ in pairs], np.int64)
    named = np.array([name for _, name in pairs], object)
    is_code = np.isin(named, ties.options.missing)
    strangers = [name for name in dict.fromkeys(named[~is_code]) if name not in known]
    if strangers and known.isdisjoint(named):
        raise DataError(
            f"Nobody named in {ties.name}, such as {listing(strangers[:2])}, has a row there; set "
            "id_column= to the column that spells people as the nominations do."
        )
    notes = _unnamed_codes(strangers, known, ties.name, is_sure)
    if fillers := [word for word in FILLERS if word in spelt and word not in known]:
        notes.append(
            Note(f"Took {listing(fillers)} among the nominations as naming nobody.", "codes")
        )
    if any(len(cell) > 1 for column in answers for cell in column):
        notes.append(Note("Split the cells that hold several names.", "ids", quotes_data=False))
    declined = people.attributes.index[np.setdiff1d(rows[is_code], rows[~is_code])]
    if is_code.any():
        notes.append(
            Note(
                f"Left out {count(int(is_code.sum()), 'nomination')} coded as missing, and took "
                f"{count(len(declined), 'row')} with nothing else as non-response.",
                "codes",
                quotes_data=False,
            )
        )
    stated = people.naming(rows[~is_code], named[~is_code], np.ones((~is_code).sum()))
    return replace(stated, directed=True, nonrespondents=tuple(declined)).noting(*notes)


def _unnamed_codes(strangers: list[str], known: Set[str], name: str, is_sure: bool) -> list[Note]:
    """Doubt people such as 99 or -9; nobody is called 99999999."""
    largest = max((int(word) for word in known if word.isdecimal()), default=0)
    codes = [
        word
        for word in strangers
        if CODE.fullmatch(word) and (len(word) > 5 or not 0 <= int(word) <= 1.5 * largest)
    ]
    if not codes:
        return []
    doubt = f"{listing(codes)} among the nominations in {name} may be a code and not a person"
    remedy = f"missing=[{', '.join(codes)}]"
    remedies = [Remedy(f"Take {listing(codes)} for no answer", {"missing": codes})]
    if not is_sure or max(map(len, codes)) > 5:
        stop = DataError(f"{doubt}; set {remedy}, or give that person a row.")
        raise attach_remedies(stop, remedies)
    return [attach_remedies(warning(f"{doubt}; if so, set {remedy}.", "codes"), remedies)]
