"""The options that all readers share."""

from dataclasses import dataclass, fields
from typing import Any

from netkit.core.errors import as_list, check_choice, check_flag, unknown_name


@dataclass(frozen=True)
class ReadOptions:
    """Checked options; `read_network` documents them."""

    directed: bool | None = None
    shape: str | None = None
    source: str | None = None
    target: str | None = None
    weight: str | None = None
    header: bool | None = None
    id_column: str | None = None
    categorical: tuple[str, ...] = ()
    encoding: str | None = None

    @classmethod
    def checked(cls, **given: Any) -> "ReadOptions":
        """Validate the options as a user gave them; None means the default."""
        known = [field.name for field in fields(cls)]
        for name in given.keys() - known:
            raise unknown_name("reading option", name, known)
        given = {name: value for name, value in given.items() if value is not None}
        for name in given.keys() & {"directed", "header"}:
            given[name] = check_flag(name, given[name])
        if "shape" in given:
            check_choice("shape", given["shape"], ("edges", "matrix"))
        given["categorical"] = tuple(map(str, as_list(given.get("categorical", ()))))
        return cls(**given)
