"""Where the workbench's data come from, for reading them, for its Python and for its report."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from netkit import datasets
from netkit.core.data.containers import Data
from netkit.core.data.design import DESIGN_OPTIONS
from netkit.core.methods.interface import spelt_out
from netkit.io.formats.common.files import is_saved
from netkit.reports.data_source import is_dataset, open_data
from netkit.widgets.workbench.elements import near


def stamp_of(path: Path) -> tuple[int, int] | None:
    """Return what changes when a file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


@dataclass(frozen=True)
class LoadedData:
    """A dataset's name, or data in memory; only the design can still be stated."""

    subject: str | Data
    options: Mapping[str, Any]

    @property
    def _design(self) -> dict[str, Any]:
        return {name: self.options[name] for name in DESIGN_OPTIONS if name in self.options}

    def read(self) -> Data:
        """Return the data."""
        data = datasets.load(self.subject) if isinstance(self.subject, str) else self.subject
        return data.with_design(**self._design) if self._design else data

    def code(self, data: Data) -> str:
        """Write the Python that makes the variable ``data``."""
        first = "# data is what you gave to nk.explore"
        if isinstance(self.subject, str):
            first = f"data = nk.datasets.load({self.subject!r})"
        if not self._design:
            return first
        return f"{first}\ndata = data.with_design({spelt_out(self._design)})"

    def for_report(self, data: Data) -> dict[str, Any]:
        """Give the arguments of `report` that name the data."""
        if is_dataset(self.subject):
            return {"data": self.subject, "read_options": self._design}
        return {"data": data}


@dataclass(frozen=True)
class Files:
    """Files by role, and how to read them. Two are equal only if no file changed in between."""

    ties: tuple[Path, ...]
    others: Mapping[str, Path]
    options: Mapping[str, Any]
    stamps: tuple[object, ...] = field(init=False)

    def __post_init__(self) -> None:
        paths = (*self.ties, *self.others.values())
        object.__setattr__(self, "stamps", tuple(map(stamp_of, paths)))

    @property
    def _further(self) -> dict[str, Any]:
        return {role: near(path) for role, path in self.others.items()} | dict(self.options)

    def read(self) -> Data:
        """Return the data."""
        return open_data(list(self.ties), None, self._further)

    def code(self, data: Data) -> str:
        """Write the Python that makes the variable ``data``."""
        names, further = [near(path) for path in self.ties], spelt_out(self._further)
        with self.ties[0].open("rb") as file:
            if len(names) == 1 and is_saved(file.read(64)):
                loading = f"data = nk.load({names[0]!r})"
                return f"{loading}.with_design({further})" if further else loading
        arguments = repr(names if len(names) > 1 else names[0])
        if further:
            arguments += f", {further}"
        return f"data = nk.read_{type(data).__name__.lower()}({arguments})"

    def for_report(self, data: Data) -> dict[str, Any]:
        """Give the arguments of `report` that name the data."""
        further, ties = self._further, [Path(near(path)) for path in self.ties]
        ties_or_waves = ties if len(ties) > 1 else ties[0]
        return {"data": ties_or_waves, "nodes": further.pop("nodes", None), "read_options": further}
