"""A batch's datasets, listed in a table."""

from pathlib import Path
from typing import Any

from netkit.core.base.errors import DataError, unknown_name
from netkit.datasets.entries import ENTRIES
from netkit.io.formats.detect import read_table
from netkit.io.options import ReadOptions
from netkit.io.shapes.detect import name_of

_FILES = ("data", "nodes", "events", "memberships")


def read_listing(path: str) -> dict[str, dict[str, Any]]:
    """Read a row per dataset. Paths start from the table's folder, and | separates waves."""
    table = read_table(path, "list of datasets", ReadOptions(), ("datasets",))
    keys, folder = table.header_keys(), Path(path).expanduser().parent
    table.column("data")
    for key in set(keys) - {"name", *_FILES}:
        raise unknown_name("column", key, ["name", *_FILES], " in a list of datasets")
    datasets = {}
    for number, cells in enumerate(table.cells[1:], 1):
        row = {key: cell for key, cell in zip(keys, cells, strict=True) if cell}
        if "data" not in row:
            raise DataError(f"There is no file or dataset in {table.place(number)}; add one.")
        name = row.pop("name", None) or str(name_of(row["data"].split("|")[0]))
        if name in datasets:
            raise DataError(f"{table.place(number)} is also called {name!r}; add a column 'name'.")
        source = {}
        for key, cell in row.items():
            files = [str(folder / Path(part.strip()).expanduser()) for part in cell.split("|")]
            source[key] = cell if cell in ENTRIES else files[0] if len(files) == 1 else files
        datasets[name] = source
    return datasets
