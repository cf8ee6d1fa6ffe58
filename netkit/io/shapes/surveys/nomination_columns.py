"""Which of a survey's columns name people, judged by what they hold."""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

import numpy as np

from netkit.io.raw.column import Column
from netkit.io.raw.values import MISSING, NUMBER, Cells, without_float_suffix
from netkit.io.shapes.common import column_names
from netkit.io.shapes.common.candidates import Fit, TieTable
from netkit.io.shapes.common.column_groups import indices
from netkit.io.shapes.common.name_lists import name_lists
from netkit.io.shapes.common.repeated_ids import separating_columns
from netkit.io.shapes.surveys.respondents import are_telling, ids_in, is_nearly_unique

FILLERS = (*MISSING, "0", "-")
CODE = re.compile(r"-[0-9]{1,18}|([6-9])\1{1,17}[0-9]?|([1-5])\2{5,17}")

_SAMPLE_ROWS = 300

# The names in each row's cell.
Answers = list[list[str]]


@dataclass(frozen=True)
class Question:
    """Columns that name people, with how well they do and how many of those have a row."""

    columns: list[Column]
    fit: Fit = Fit.CERTAIN
    is_named: bool = True
    n_found: int = 0


def answers_in(cells: Cells, known: Set[str]) -> Answers:
    """List the names in each cell, codes included."""
    is_na = cells == "NA"
    cells = np.where(is_na, cells, without_float_suffix(np.where(is_na, "", cells))[0])
    lists = name_lists(cells, known)
    return [
        [n for n in lists.get(cell, [cell]) if n in known or n not in FILLERS] for cell in cells
    ]


def questions_naming(
    ids: Column, groups: Mapping[str, list[Column]], ties: TieTable, *, is_asked: bool
) -> dict[str, Question]:
    """Find the groups of columns that draw on `ids`."""
    own, ends, found = ids_in(ids), column_names.named_ends(ties.headed), {}
    known = own | ties.known_ids
    for stem, group in groups.items():
        columns = [column for column in group if column is not ids]
        # Beside "ego" and "alter", only "alter2" can make a sheet of an edge list.
        if columns and (is_asked or ends is None or (ends[1] in columns and len(columns) > 1)):
            answers = {column: _sampled(column, known, ties) for column in columns}
            question = _judge(stem, answers, ids, own, known, ties)
            if question and (is_asked or _may_be_respondents(ids, question, ties)):
                found[stem] = question
    return found


def _sampled(column: Column, known: Set[str], ties: TieTable) -> Answers:
    def is_code(name: str) -> bool:
        return name not in known and (name in ties.options.missing or bool(CODE.fullmatch(name)))

    answers = answers_in(column.top(_SAMPLE_ROWS), known)
    return [[name for name in cell if not is_code(name)] for cell in answers]


def _may_be_respondents(ids: Column, question: Question, ties: TieTable) -> bool:
    """Let ids repeat where the sheet is plain, so that the cause can be found or named."""
    is_plain = question.is_named or are_telling(ids) or column_names.is_id_name(ids)
    if not is_plain and question.columns[0].place < ids.place:
        return False  # small numbers after two ends are more often their weights
    # One column of names beside ids that repeat is an edge list, which can split its cells too.
    if ids.is_unique or (is_nearly_unique(ids) and (question.columns[1:] or len(ties.headed) > 3)):
        return True
    if len(question.columns) < 2 or question.fit < Fit.CERTAIN:
        return False
    others = [column for column in ties.headed if column not in question.columns]
    return (question.is_named and column_names.is_id_name(ids)) or bool(
        separating_columns(ids, others)
    )


def _judge(
    stem: str,
    answers: dict[Column, Answers],
    ids: Column,
    own: Set[str],
    known: Set[str],
    ties: TieTable,
) -> Question | None:
    is_chosen, is_telling = bool(ties.options.nominations), are_telling(ids)
    is_named = is_chosen or column_names.asks_for_people(stem)
    is_customary = (
        is_named and len(answers) > 1 and all(re.fullmatch(r"\D+\d+", c.key) for c in answers)
    )

    def draws_on_ids(cells: Answers) -> bool:
        named = [name for cell in cells for name in cell]
        share = sum(name in known for name in named) / max(1, len(named))
        if is_telling or is_named:
            return share >= (0.3 if is_telling else 0.5)
        return share >= 0.7 and len(set(named)) >= 0.25 * min(len(named), len(own))

    drawn = [column for column, cells in answers.items() if draws_on_ids(cells)]
    answered = [column for column, cells in answers.items() if any(cells)]
    # A last nomination may name only people without a row, but Q2 and Q3 may be about anything.
    is_one_question = (
        is_chosen or is_customary or (len(stem) > 1 and 2 * len(drawn) >= len(answered))
    )
    kept = [c for c in answers if is_one_question or c in drawn or c not in answered]
    senders = without_float_suffix(ids.top(_SAMPLE_ROWS))[0]
    rows = _by_row([answers[column] for column in kept]) or [[] for _ in senders]
    named = [name for row in rows for name in row]
    n_self = sum(sender in row for sender, row in zip(senders, rows, strict=True))
    n_found = sum(name in own for name in named) - 2 * n_self
    if is_chosen:
        return Question(kept, n_found=n_found)
    is_list = any(len(cell) > 1 for column in drawn for cell in answers[column])
    if not is_telling and (
        (len(named) > 2 and len(set(named)) == 1)  # ticks
        or (is_list and not is_named and all(map(_is_decimal, drawn)))
    ):
        return None
    # A name may come again in another wave, but hardly in one; a rating often does.
    is_one_wave = all(len("".join(indices(c.name or ""))) < 2 for c in kept[:9])
    n_repeats = sum(len(row) - len(set(row)) for row in rows) if is_one_wave else 0
    is_orderly = n_self <= 0.1 * len(named) and (is_telling or n_repeats <= 0.05 * len(named))
    if not (drawn and is_orderly and (len(kept) > 1 or is_list)):
        return Question(kept, Fit.LIKELY, n_found=max(0, n_found // 2)) if is_customary else None
    is_plain = is_telling or is_named or _is_unlike_edges(rows, len(kept), is_list=is_list)
    return Question(kept, Fit.CERTAIN if is_plain else Fit.LIKELY, is_named, max(1, n_found))


def _by_row(columns: Sequence[Answers]) -> Answers:
    return [[name for cell in row for name in cell] for row in zip(*columns, strict=True)]


def _is_unlike_edges(rows: Answers, n_columns: int, *, is_list: bool) -> bool:
    """Tell numbers that name people from a row's number beside two ends."""
    is_uneven = len(set(map(len, rows))) > 1
    return (
        (is_uneven or n_columns > 2)
        if len(rows) >= 8
        else (is_uneven and len(rows) > 3 and not is_list)
    )


def _is_decimal(column: Column) -> bool:
    return all(NUMBER.fullmatch(cell.replace(",", ".")) for cell in column.sample)
