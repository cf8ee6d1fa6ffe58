"""The options that all readers share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

from netkit.core.design import DESIGN_OPTIONS, Design
from netkit.core.errors import DataError, as_list, check_choice, check_flag, unknown_name
from netkit.core.ids import id_text
from netkit.io.formats.values import NUMBER

SHAPES = ("edges", "matrix", "nominations")

_PRESETS = {"rsiena": {"missing": 9, "structural_zero": 10, "structural_one": 11}}
_CODES = ("missing", "structural_zero", "structural_one")


@dataclass(frozen=True)
class ReadOptions:
    """Checked options; `read_network` documents them.

    In `node_missing` the key None stands for every column, and in `nonrespondents` for every wave.
    """

    directed: bool | None = None
    shape: str | None = None
    source: str | None = None
    target: str | None = None
    weight: str | None = None
    header: bool | None = None
    nominations: tuple[str, ...] = ()
    part: tuple[str, ...] = ()
    node_part: str | None = None
    missing: tuple[str, ...] = ()
    structural_zero: tuple[str, ...] = ()
    structural_one: tuple[str, ...] = ()
    codes: str | None = None
    threshold: float | None = None
    nonrespondents: Mapping[str | None, tuple[str, ...]] = field(default_factory=dict)
    id_column: str | None = None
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
        for name in given.keys() & {"directed", "header"}:
            given[name] = check_flag(name, given[name])
        if "shape" in given:
            check_choice("shape", given["shape"], SHAPES)
        for name in ("categorical", "nominations", "part", *_CODES):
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
