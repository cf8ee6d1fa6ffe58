"""Group a survey's columns into questions, and those into waves."""

import re
from collections.abc import Iterable, Mapping, Sequence

from netkit.core.base.errors import DataError
from netkit.core.base.text import listing
from netkit.io.raw.column import Column, header_key, lookup
from netkit.io.remedies import Remedy, attach_remedies
from netkit.io.shapes.common.candidates import TieTable
from netkit.io.shapes.common.wave_names import in_time_order, split_wave_mark

_RANK = re.compile(
    r"\d+(st|nd|rd|th)?|(?<![a-z])(best|first|second|third|fourth|fifth|sixth)(?![a-z])"
    r"|(?<=[\W_\d])[a-j]$",
    re.I,
)
# Boys and girls may be asked for separately, as in Add Health's mf1aid and ff1aid.
_SEX = re.compile(r"(fe)?male|boys?|girls?|^[mf](?=f|nom)")


def stem_of(name: str) -> str:
    """Return what the columns of one question have in common, such as "friend"."""
    plain = _RANK.sub("", re.sub(r"(?<=[a-z])[A-J]$", "", split_wave_mark(name)[0]))
    return header_key(_SEX.sub("", plain.casefold())) or header_key(re.sub(r"\d", "", plain))


def indices(name: str) -> list[str]:
    """Return the numbers in a name, and a last letter that counts as in "friend1b"."""
    return re.findall(r"\d+|(?<=[\W_\d])[a-j]$", name)


def by_stem(columns: Iterable[Column]) -> dict[str, list[Column]]:
    """Group columns by their stem."""
    groups: dict[str, list[Column]] = {}
    for column in columns:
        groups.setdefault(stem_of(column.name or ""), []).append(column)
    for stem, own in list(groups.items()):  # beside friend1 and friend2, this is another question
        best = [column for column in own if "best" in column.key]
        if best and sum(column.key[-1:].isdigit() for column in own if column not in best) > 1:
            groups[stem], groups[f"best{stem}"] = [c for c in own if c not in best], best
    return groups


def chosen_columns(ties: TieTable) -> list[Column]:
    """Find the columns that `nominations` names: one by one, by their stem, or by a pattern."""
    found = {c.place: c for wanted in ties.options.nominations for c in _matching(wanted, ties)}
    return [found[place] for place in sorted(found)]


def _matching(wanted: str, ties: TieTable) -> list[Column]:
    columns, stem = ties.headed, re.escape(wanted)

    def fitting(pattern: str) -> list[Column]:
        return [c for c in columns if re.fullmatch(pattern, c.name or "", re.I | re.S)]

    gap = "+" if wanted[-1:].isdigit() else "*"  # Q1 is the stem of Q1_2, but not of Q12
    numbered = fitting(rf"{stem}[\W_]{gap}\d+")
    keyed = [c for c in columns if re.fullmatch(rf"{re.escape(header_key(wanted))}\d+", c.key)]
    unmarked = {column: split_wave_mark(column.name or "")[0] for column in columns}
    searches = (
        fitting(_as_pattern(wanted)) if "{wave}" in wanted else [],
        numbered if len(numbered) > 1 and not wanted.isdigit() else [],
        [column] if (column := lookup(columns, wanted)) else [],
        numbered if wanted[-1:].isdigit() else keyed,
        by_stem(columns).get(header_key(wanted), []),
        [c for c, name in unmarked.items() if re.match(rf"{stem}([\W_]|(?<!\d)\d)", name, re.I)],
        fitting(rf"{stem}([\W_].*|(?<!\d)\d.*)"),
    )
    return next(filter(None, searches), None) or [columns[ties.table.column(wanted)]]


def _as_pattern(wanted: str) -> str:
    before, _, after = (re.escape(part) for part in wanted.partition("{wave}"))
    rank = re.escape("{rank}")
    # Beside a rank, as in friend12, the wave is a single character.
    wave = r"[^\W_]" if before.endswith(rank) or after.startswith(rank) else r"[^\W_]+"
    return f"{before}(?P<wave>{wave}){after}".replace(rank, ".+?")


def one_question(questions: Mapping[str, Sequence[Column]], name: str) -> list[Column]:
    """Return the columns of the only question, or ask which to read."""
    if len(questions) > 1:
        choices = [stem if len(own) > 1 else own[0].option for stem, own in questions.items()]
        stop = DataError(
            f"{name} names people under several questions, {listing(choices, most=12)}; choose "
            f"one, as in nominations={choices[0]!r}, or list several there to merge them."
        )
        remedies = [Remedy(f"The question {each!r}", {"nominations": [each]}) for each in choices]
        remedies.append(Remedy("All of them, as one network", {"nominations": choices}))
        raise attach_remedies(stop, remedies)
    return list(next(iter(questions.values())))


def by_wave(labels: Mapping[Column, str], ties: TieTable) -> dict[str, list[Column]]:
    """Share one question's columns among its waves; `labels` are the names that may mark them."""
    options, columns = ties.options, list(labels)
    listed = {header_key(wanted) for wanted in options.nominations}
    if options.merge or all(c.key in listed or str(c.number) in listed for c in columns):
        return {"": columns}
    patterns = [_as_pattern(wanted) for wanted in options.nominations if "{wave}" in wanted]
    waves: dict[str, list[Column]] = {}
    for column, label in labels.items():
        found = (re.fullmatch(pattern, column.name or "", re.I | re.S) for pattern in patterns)
        mark = next((match["wave"] for match in found if match), split_wave_mark(label)[1])
        waves.setdefault(mark, []).append(column)
    if len(waves) > 1 and "" not in waves:
        return {wave: waves[wave] for wave in in_time_order(list(waves))}
    if not patterns and (len(waves) > 1 or _are_doubly_numbered(list(labels.values()))):
        first = columns[0].name or ""
        guesses = _patterns(first)
        spelt = " or ".join(map(repr, guesses)) or "a pattern with {wave} and {rank}"
        stop = DataError(
            f"Columns of {ties.name} such as {first!r} may belong to several waves or questions. "
            f"For a panel, set nominations={spelt}; for one network, list its columns "
            "in nominations=, or set merge=True."
        )
        remedies = [Remedy(f"Waves, as in {each}", {"nominations": [each]}) for each in guesses]
        raise attach_remedies(stop, [*remedies, Remedy("One network", {"merge": True})])
    return {"": columns}


def _patterns(name: str) -> list[str]:
    """Offer the two ways to read the last two numbers in a name."""
    numbers = list(re.finditer(r"\d+|[a-j]$" if indices(name)[1:] else r"\d", name))[-2:]
    if len(numbers) < 2:
        return []
    first, second = numbers
    before, between, after = (
        name[: first.start()],
        name[first.end() : second.start()],
        name[second.end() :],
    )
    orders = (("{wave}", "{rank}"), ("{rank}", "{wave}"))
    return [before + one + between + other + after for one, other in orders]


def _are_doubly_numbered(labels: list[str]) -> bool:
    """Recognise friend1_1 … friend2_3, and friend11 … friend23, in which two numbers vary."""
    numbers = [indices(label) for label in labels]
    if all(len(own) == 1 and len(own[0]) > 1 for own in numbers):
        values = sorted({int(own[0]) for own in numbers})
        is_run = values == list(range(values[0], values[0] + len(values)))
        numbers = [[own[0][0], own[0][1:]] for own in numbers]
        if is_run or len({a for a, _ in numbers}) * len({b for _, b in numbers}) > 1.5 * len(
            values
        ):
            return False
    if len({len(own) for own in numbers}) > 1:
        return max(map(len, numbers)) > 1
    return sum(len(set(place)) > 1 for place in zip(*numbers, strict=True)) > 1
