"""The options that all readers share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

from netkit.core.base.errors import DataError, as_list, check_choice, check_flag, unknown_name
from netkit.core.data.design import DESIGN_OPTIONS, Design
from netkit.core.data.ids import id_text
from netkit.io.raw.values import NUMBER

SHAPES = ("edges", "matrix", "nominations", "roster", "adjacency")
TWO_MODE = ("rows", "columns", "keep")

_PRESETS = {"rsiena": {"missing": 9, "structural_zero": 10, "structural_one": 11}}
_LISTS = ("categorical", "nominations", "part", "node_part", "id_column")
_CODES = ("missing", "structural_zero", "structural_one", "tie_values")


@dataclass(frozen=True)
class ReadOptions:
    """Checked options; `read_network` documents them.

    In `node_missing` the key None stands for every column, and in `nonrespondents` for every wave.
    An empty `weight` says that there is none, and the columns in `id_column` make an id together.
    """

    directed: bool | None = None
    shape: str | None = None
    source: str | None = None
    target: str | None = None
    weight: str | None = None
    header: bool | None = None
    nominations: tuple[str, ...] = ()
    part: tuple[str, ...] = ()
    node_part: tuple[str, ...] = ()
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    merge: bool = False
    two_mode: str | bool | None = None
    tie_values: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    structural_zero: tuple[str, ...] = ()
    structural_one: tuple[str, ...] = ()
    codes: str | None = None
    threshold: float | None = None
    nonrespondents: Mapping[str | None, tuple[str, ...]] = field(default_factory=dict)
    id_column: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    node_missing: Mapping[str | None, tuple[str, ...]] = field(default_factory=dict)
    encoding: str | None = None
    groups: Any = None
    max_nominations: int | None = None
    never_decreases: Any = None

    @classmethod
    def checked(cls, **given: Any) -> "ReadOptions":
        """Validate the options as a user gave them; None means the default."""
        known = [each.name for each in fields(cls)]
        for name in given.keys() - known:
            raise unknown_name("reading option", name, known)
        given = {name: value for name, value in given.items() if value is not None}
        for name in given.keys() & {"directed", "header", "merge"}:
            given[name] = check_flag(name, given[name])
        if "shape" in given:
            check_choice("shape", given["shape"], SHAPES)
        if given.get("two_mode", False) is not False:
            check_choice("two_mode", given["two_mode"], TWO_MODE)
        for name in given.keys() & {"source", "target", "weight"}:
            given[name] = "" if given[name] is False and name == "weight" else str(given[name])
        if not isinstance(where := given.get("where", {}), Mapping):
            raise DataError("where must map columns to values, as in where={'wave': 2}.")
        given["where"] = {str(column): _texts(values) for column, values in where.items()}
        for name in (*_LISTS, *_CODES):
            given[name] = _texts(given.get(name, ()))
        if "codes" in given:
            preset = _PRESETS[check_choice("codes", str(given["codes"]).lower(), _PRESETS)]
            given |= {name: given[name] + _texts(code) for name, code in preset.items()}
        for name in given.keys() & {"nonrespondents", "node_missing"}:
            keyed = given[name] if isinstance(given[name], Mapping) else {None: given[name]}
            given[name] = {None if k is None else str(k): _texts(v) for k, v in keyed.items()}
        options = cls(**given)
        options._check_values()
        return options

    @property
    def tie_words(self) -> set[str]:
        """The `tie_values` that are no numbers, in lower case."""
        return {code.casefold() for code in self.tie_values if not NUMBER.fullmatch(code)}

    def designed(self, data: Any, brought: Design) -> Any:
        """State the design: each option as given, or else as the source `brought` it."""
        given = {name: getattr(self, name) for name in DESIGN_OPTIONS}
        stated = {name: value for name, value in given.items() if value is not None}
        if not stated and brought == Design():
            return data
        return data.with_design(**(vars(brought) | stated))

    def _check_values(self) -> None:
        if self.threshold is not None and not (
            isinstance(self.threshold, Real) and self.threshold > 0
        ):
            raise DataError(f"threshold must be a number above 0, not {self.threshold!r}.")
        for code in (*self.structural_zero, *self.structural_one):
            if not NUMBER.fullmatch(code):
                raise DataError(f"A structural code must be a number, not {code!r}.")
        if self.tie_values and self.threshold is not None:
            raise DataError("tie_values and threshold both say what counts as a tie; keep one.")
        if len({bool(NUMBER.fullmatch(code)) for code in self.tie_values}) > 1:
            raise DataError("tie_values must be all numbers or all words.")
        listed = [code for name in _CODES for code in set(getattr(self, name))]
        if "0" in listed:
            raise DataError("0 always means that a tie is absent, so it cannot be a code.")
        if twice := [code for code in listed if listed.count(code) > 1]:
            raise DataError(f"The code {twice[0]} is given two meanings; keep one.")


def _texts(values: Any) -> tuple[str, ...]:
    listed = as_list(values)
    if any(type(value).__name__ in ("bool", "bool_") for value in listed):
        raise DataError("Reading options take names, ids or codes, not True and False.")
    return tuple(id_text(value).strip() for value in listed)
