"""Several names in one cell, such as "Bo, Cy"."""

import re
from collections.abc import Iterable, Set

# Each with the share of the pieces that must be known ids. Commas and spaces occur in names too.
_SEPARATORS = {
    re.compile(r"\s*[;|\n]\s*"): 0.2,
    re.compile(r"\s*(?:,? and |[,;|\n/&])\s*"): 0.5,
    re.compile(r"[\s,;|]+"): 0.9,
}
# Outside a survey, "Serbia and Montenegro" is one node, even beside "Serbia".
_STRICT_SEPARATORS = {re.compile(r"\s*[;|\n]\s*"): 0.6, re.compile(r"\s*[,;|\n]\s*"): 0.75}
_MAY_SPLIT = re.compile(r"[\s,;|/&\[]")
_MOST_PIECES_OF_A_NAME = 4


def may_hold_lists(cells: Iterable[str]) -> bool:
    """Say quickly whether any cell has a separator."""
    return bool(_MAY_SPLIT.search("".join(cells)))


def name_lists(
    cells: Iterable[str], known: Set[str], *, strict: bool = False
) -> dict[str, list[str]]:
    """Split the cells that list several of the `known` ids; an id that is known stays whole."""
    unknown = {cell for cell in cells if cell not in known and _MAY_SPLIT.search(cell)}
    best, most = {}, 0
    for separator, least in (_STRICT_SEPARATORS if strict else _SEPARATORS).items():
        lists = {cell: _pieces(cell, separator, known) for cell in unknown}
        lists = {cell: pieces for cell, pieces in lists.items() if pieces != [cell]}
        found = [piece in known for pieces in lists.values() for piece in pieces]
        if sum(found) > most and sum(found) >= least * len(found):
            best, most = lists, sum(found)
    return best


def _pieces(cell: str, separator: re.Pattern[str], known: Set[str]) -> list[str]:
    if listed := re.fullmatch(r"\[(.*)\]", cell):  # as Python and JSON write a list
        cell = re.sub(r"""(^|(?<=,))\s*['"]|['"](?=,|$)""", "", listed[1])
    gaps = list(separator.finditer(cell))
    starts, ends = [0, *(gap.end() for gap in gaps)], [*(gap.start() for gap in gaps), len(cell)]
    pieces, first = [], 0
    while first < len(starts):
        longest = range(min(first + _MOST_PIECES_OF_A_NAME, len(ends)) - 1, first, -1)
        last = next((i for i in longest if cell[starts[first] : ends[i]] in known), first)
        pieces.append(cell[starts[first] : ends[last]])
        first = last + 1
    return [piece for piece in pieces if piece]
