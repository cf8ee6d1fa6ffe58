"""What waves are called: their order in time, and their marks in column names."""

import re
from collections.abc import Sequence

from netkit.core.base.errors import DataError
from netkit.core.base.text import listing
from netkit.io.raw.column import header_key

# What `export` calls the column of waves if an attribute is called "wave".
PANEL_WAVE = "panel_wave"

_STAGES = {
    "baseline": 0, "pre": 0, "pretest": 0, "before": 0, "mid": 1, "midline": 1, "post": 2,
    "posttest": 2, "after": 2, "endline": 2, "followup": 3,
}  # fmt: skip
_SEASONS = {"winter": 1, "spring": 4, "summer": 7, "fall": 10, "autumn": 10}
_MONTHS = "january february march april may june july august september october november december"
_IN_YEAR = (
    _SEASONS
    | {name: n for n, month in enumerate(_MONTHS.split(), 1) for name in (month, month[:3])}
    | {"sept": 9}
)
_WORDS = "|".join(
    [*_STAGES, "follow[ _-]up", rf"(?:{'|'.join(_SEASONS)})(?:[ _]?(?:\d\d){{1,2}})?"]
)
_MARK = re.compile(
    r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))"
    rf"(?:(?i:(?:wave|time|round|w|t)[ _]?(?P<number>\d\d?)(?!\d))"
    rf"|(?P<word>(?i:{_WORDS})(?![a-z\d])|(?<!\d)(?:19|20)\d\d(?!\d)))"
)


def split_wave_mark(name: str) -> tuple[str, str]:
    """Cut "w1_mood" into "mood" and "1", and "mood_pre" into "mood" and "pre"; "" is no mark."""
    for match in _MARK.finditer(name):
        before, after = name[: match.start()], name[match.end() :].lstrip("_. -")
        rest = before + after if after else before.rstrip("_. -")
        if re.search(r"[^\W\d_]", rest):
            return rest, match["number"] or match["word"].casefold()
    return name, ""


def in_time_order(labels: list[str]) -> list[str]:
    """Sort labels by their numbers, seasons or stages; others keep their order."""
    if any(re.fullmatch(r"\d{1,2}[./-]\d{1,2}[./-]\d{2,4}", label) for label in labels):
        raise DataError(
            f"The waves {listing(labels, most=3)} are dates whose order is ambiguous; number "
            "them, or write them as 2024-03-31."
        )
    times = _times(labels)
    return labels if times is None else sorted(labels, key=times.__getitem__)


def has_time_order(labels: Sequence[str]) -> bool:
    """Say whether the labels alone tell the order; a winter may open a year or close it."""
    years = [digits(label) for label in labels]
    is_open = any(
        "winter" in label.casefold() and years.count(digits(label)) > 1 for label in labels
    )
    return len(labels) < 2 or (_times(labels) is not None and not is_open)


def _times(labels: Sequence[str]) -> dict[str, list[float]] | None:
    words = {label: "".join(re.findall(r"[^\W\d_]", label.casefold())) for label in labels}
    numbers = {label: [*map(float, re.findall(r"\d+(?:\.\d+)?", label))] for label in labels}
    if len(set(words.values())) == 1:  # the year first, as in "Q4 2020"
        return {label: sorted(own, key=lambda n: n < 1000) for label, own in numbers.items()}
    if all(word in _STAGES for word in words.values()):
        return {label: [_STAGES[words[label]], *numbers[label]] for label in labels}
    if all(words[label] in _IN_YEAR and len(numbers[label]) == 1 for label in labels):
        return {label: [*numbers[label], _IN_YEAR[words[label]]] for label in labels}
    return None


def digits(label: str) -> str:
    """Return a label's digits."""
    return "".join(re.findall(r"\d", label))


def match_waves(own: list[str], labels: list[str], source: str) -> list[int]:
    """Find the place among the ties' waves of each of another table's waves, given in order."""
    for spelling in (header_key, digits):
        keys = [spelling(label) for label in labels]
        if len(set(keys) - {""}) == len(keys) and all(spelling(label) in keys for label in own):
            return [keys.index(spelling(label)) for label in own]
    ordinals = [str(number + 1) for number in range(len(labels))]
    is_apart = not set(map(digits, own)) & set(map(digits, labels))
    if is_apart and set(own) <= set(ordinals):
        return [int(label) - 1 for label in own]
    # Words alone may mean something else in each table, so only numbered labels go by order.
    has_order = all(map(digits, own)) and has_time_order(own)
    if has_order and len(own) == len(labels) and (is_apart or labels == ordinals):
        return list(range(len(own)))
    stranger = next((label for label in own if label not in labels), own[0])
    raise DataError(
        f"There is a wave {stranger!r} in {source}, but the ties have {listing(labels)}; call the "
        "waves the same in both."
    )
