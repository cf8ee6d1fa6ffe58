"""Parse model formulas in statnet's spelling. Nothing in them is ever evaluated as code."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from netkit.core.base.errors import DataError
from netkit.core.data.ids import id_text

_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)L?
      | (?P<name>[^\W\d][\w.]*)
      | (?P<text>"[^"]*"|'[^']*'|`[^`]*`)
      | (?P<mark>\S)
    )""",
    re.VERBOSE,
)
_WORDS = {"TRUE": True, "True": True, "T": True, "FALSE": False, "False": False, "F": False}
_NOTHING = ("NULL", "None")
_LONGEST_RANGE, _DEEPEST, _MOST_INTERACTIONS = 1000, 5, 100


@dataclass(frozen=True)
class TermCall:
    """One term as written: `text` is its part of the formula. An interaction has `factors`."""

    name: str
    arguments: tuple[Any, ...]
    options: dict[str, Any]
    text: str
    is_offset: bool = False
    factors: tuple["TermCall", ...] = ()

    @property
    def parts(self) -> tuple["TermCall", ...]:
        """The factors of an interaction, or else the term itself."""
        return self.factors or (self,)


def parse_formula(formula: object, example: str = "edges + gwesp(0.5)") -> list[TermCall]:
    """Split "edges + gwesp(0.5, fixed=TRUE)" into its terms; errors quote the `example`."""
    if not isinstance(formula, str):
        raise DataError(f"The formula must be text, such as {example!r}.")
    return _Parser(formula, example.split()[0]).terms()


def quoted(name: object) -> str | None:
    """Spell a name or id for a formula, or return None if no kind of quotation mark can hold it."""
    marks = [mark for mark in "'\"`" if isinstance(name, str) and mark not in name]
    return f"{marks[0]}{name}{marks[0]}" if marks else None


def spelt(name: object) -> str:
    """Spell the same, or a list of names, and refuse what cannot be spelt."""
    if isinstance(name, list):
        return f"c({', '.join(map(spelt, name))})"
    if (text := quoted(str(name))) is None:
        raise DataError(f"{name!r} has every kind of quotation mark, so no formula can name it.")
    return text


def _interactions(first: list[TermCall], second: list[TermCall]) -> list[TermCall]:
    if any(call.is_offset for call in (*first, *second)):
        raise DataError("An offset cannot be part of an interaction; write offset(a:b).")
    if len(first) * len(second) > _MOST_INTERACTIONS:
        raise DataError("The formula multiplies out to too many interactions; write fewer.")
    return [
        TermCall(":", (), {}, f"{a.text}:{b.text}", factors=(*a.parts, *b.parts))
        for b in second
        for a in first
    ]


class _Parser:
    def __init__(self, formula: str, usual_term: str) -> None:
        self.formula, self.tokens, self.place = formula, list(_TOKEN.finditer(formula)), 0
        self.usual_term = usual_term

    def terms(self) -> list[TermCall]:
        if self._peek(1) == "~":  # R names the network before the tilde
            self.place += 1
        self._take("~")
        calls = self._sum(0)
        if self.place < len(self.tokens):
            self._fail("+ and another term")
        return calls

    def _sum(self, depth: int) -> list[TermCall]:
        """Read terms joined by +, * and :, each of which binds more tightly than the last."""
        calls = self._product(depth)
        while self._take("+"):
            calls += self._product(depth)
        return calls

    def _product(self, depth: int) -> list[TermCall]:
        calls = self._interaction(depth)
        while self._take("*"):
            others = self._interaction(depth)
            calls = [*calls, *others, *_interactions(calls, others)]
        return calls

    def _interaction(self, depth: int) -> list[TermCall]:
        calls = self._bracketed(depth)
        while self._take(":"):
            calls = _interactions(calls, self._bracketed(depth))
        return calls

    def _bracketed(self, depth: int) -> list[TermCall]:
        """Read one term, or terms in brackets, which may be those of offset(…)."""
        is_offset = self._peek(1) == "(" and self._take("offset")
        if not self._take("("):
            return [self._term()]
        if depth > _DEEPEST:
            self._fail("fewer brackets")
        calls = self._sum(depth + 1)
        if not self._take(")"):
            self._fail(")")
        if is_offset:
            return [replace(call, text=f"offset({call.text})", is_offset=True) for call in calls]
        return calls

    def _term(self) -> TermCall:
        first = self.place
        name = self._expect("name", f"a term such as {self.usual_term}")
        arguments, options = [], {}
        if self._take("("):
            while not self._take(")"):
                if self._peek(1) == "=":
                    key = self._expect("name", "an argument's name")
                    if key in options:
                        raise DataError(f"{name} is given {key} twice in the formula; keep one.")
                    self.place += 1
                    options[key] = self._value(0)
                else:
                    arguments.append(self._value(0))
                self._end_of_item(")")
        text = self.formula[self.tokens[first].start() : self.tokens[self.place - 1].end()]
        return TermCall(name, tuple(arguments), options, text.strip())

    def _value(self, depth: int) -> Any:
        if depth > _DEEPEST:
            self._fail("a simpler value")
        if self._take("~"):
            return self._expect("name", "an attribute's name")
        if self._kind() == "text":
            return self._expect("text", "")[1:-1]
        if self._take("["):
            return self._items("]", depth)
        if self._take("("):
            return self._items(")", depth)
        if self._peek(0) == "-" and self._peek(1) in ("c", "("):
            self.place += 1
            return [-self._as_number(item) for item in self._as_list(self._value(depth + 1))]
        if self._kind() != "name":
            return self._number_or_range()
        name = self._expect("name", "")
        if not self._take("("):
            return None if name in _NOTHING else _WORDS.get(name, name)
        items = self._items(")", depth)
        if name == "c":
            return items
        if name == "I":  # values, which R would otherwise take as places
            return [item if isinstance(item, str) else id_text(item) for item in items]
        if name in ("log", "exp") and len(items) == 1:
            try:
                return getattr(math, name)(self._as_number(items[0]))
            except (ValueError, OverflowError):
                raise DataError(
                    f"{name}({items[0]}) in the formula is not a finite number."
                ) from None
        raise DataError(f"A formula may call only c(…), I(…), log(x) and exp(x), not {name}(…).")

    def _items(self, closer: str, depth: int) -> list[Any]:
        items: list[Any] = []
        while not self._take(closer):
            items += self._as_list(self._value(depth + 1))
            self._end_of_item(closer)
        return items

    def _number_or_range(self) -> Any:
        start = self._number()
        if not self._take(":"):
            return start
        end = self._number()
        if not (
            isinstance(start, int) and isinstance(end, int) and 0 <= end - start < _LONGEST_RANGE
        ):
            raise DataError(
                f"{start}:{end} in the formula must be a short, rising range such as 1:3."
            )
        return list(range(start, end + 1))

    def _number(self) -> int | float:
        sign = -1 if self._take("-") else 1
        number = sign * float(self._expect("number", "a number, a name in quotes or TRUE"))
        if not abs(number) < 1e9:
            raise DataError(f"The number {number:g} in the formula is too large.")
        return int(number) if number.is_integer() else number

    def _as_number(self, value: Any) -> int | float:
        if not isinstance(value, int | float):
            raise DataError(f"The formula has {value!r} where a number belongs.")
        return value

    def _as_list(self, value: Any) -> list[Any]:
        return value if isinstance(value, list) else [value]

    def _end_of_item(self, closer: str) -> None:
        if not self._take(",") and self._peek(0) != closer:
            self._fail(f"a comma or {closer}")

    def _peek(self, ahead: int) -> str:
        there = self.place + ahead
        return self.tokens[there][0].strip() if there < len(self.tokens) else ""

    def _kind(self) -> str | None:
        return self.tokens[self.place].lastgroup if self.place < len(self.tokens) else None

    def _take(self, mark: str) -> bool:
        found = self._peek(0) == mark
        self.place += found
        return found

    def _expect(self, kind: str, wanted: str) -> str:
        if self._kind() != kind:
            self._fail(wanted)
        self.place += 1
        return self.tokens[self.place - 1][kind]

    def _fail(self, wanted: str) -> NoReturn:
        found = repr(self._peek(0)) if self._peek(0) else "its end"
        raise DataError(
            f"Cannot read the formula {self.formula!r}: expected {wanted}, found {found}."
        )
