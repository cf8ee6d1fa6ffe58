"""A result as a tree of JSON, whose arrays and data sets are other members of the archive."""

import hashlib
import io
import zipfile
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.notes import Note
from netkit.core.data.containers import Data
from netkit.core.results.serialization import Form
from netkit.io.storage import archive, exact_json


def _is_numeric(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biuf"


class TreeWriter:
    """Turns values into JSON, and gathers in `members` what goes beside it."""

    def __init__(self, form_of: Callable[[type], Form | None]) -> None:
        self._form_of = form_of
        self.members: dict[str, bytes] = {}

    def dump(self, value: Any) -> Any:
        """Convert a value to a list, or to a dict whose one key says what it holds."""
        if form := self._form_of(type(value)):
            parts = {key: self.dump(part) for key, part in form.parts(value).items()}
            return {"object": [form.name, parts]}
        if isinstance(value, Note):
            return {"note": archive.dump_note(value)}
        if isinstance(value, Data):
            return {"data": self._member(archive.to_bytes(value), "netkit")}
        if isinstance(value, np.ndarray) and _is_numeric(value.dtype):
            return {"array": self._member(archive.array_bytes(np.asarray(value)), "npy")}
        if sparse.issparse(value):
            matrix = value if value.format == "csr" else value.tocsr()
            pieces = [matrix.data, matrix.indices, matrix.indptr]
            return {"sparse": self.dump([matrix.shape, *pieces])}
        if isinstance(value, pd.DataFrame):
            return {"frame": [*map(self._index, value.axes), self._cells(value)]}
        if isinstance(value, pd.Series):
            return {
                "series": [self._index(value.index), self._column(value), self.dump(value.name)]
            }
        if isinstance(value, pd.Index):
            return {"index": self._index(value)}
        if isinstance(value, Mapping):
            return {"dict": [self.dump(list(item)) for item in value.items()]}
        if isinstance(value, list):
            return [self.dump(item) for item in value]
        if isinstance(value, tuple | range):
            return {"tuple": self.dump(list(value))}
        return {"value": exact_json.dump_value(value)}

    def _member(self, content: bytes, suffix: str) -> str:
        """Name a member by its content, so that what several parts share is stored once."""
        name = f"{hashlib.sha256(content).hexdigest()[:24]}.{suffix}"
        self.members[name] = content
        return name

    def _column(self, values: pd.Series | pd.Index) -> Any:
        if _is_numeric(values.dtype):
            return self.dump(values.to_numpy())
        return {"column": exact_json.dump_column(values)}

    def _cells(self, frame: pd.DataFrame) -> Any:
        if len(dtypes := set(frame.dtypes)) == 1 and _is_numeric(*dtypes):
            return self.dump(np.ascontiguousarray(frame.to_numpy()))
        return [self._column(values) for _, values in frame.items()]

    def _index(self, index: pd.Index) -> dict[str, Any]:
        names = {"names": self.dump(list(index.names))}
        if isinstance(index, pd.RangeIndex):
            return {**names, "range": [index.start, index.stop, index.step]}
        if isinstance(index, pd.MultiIndex):
            return {
                **names,
                "levels": self.dump([*index.levels]),
                "codes": self.dump([*index.codes]),
            }
        return {**names, "labels": self._column(index)}


class TreeReader:
    """Undoes `TreeWriter`. It makes no object but of a class that `form_named` knows."""

    def __init__(
        self, members: zipfile.ZipFile, name: str, form_named: Callable[[str], Form]
    ) -> None:
        self._archive, self._name, self._form_named = members, name, form_named
        self._opened: dict[str, Data] = {}
        self._readers: dict[str, Callable[[Any], Any]] = {
            "object": self._object,
            "note": archive.load_note,
            "data": self._data,
            "array": lambda member: np.load(io.BytesIO(members.read(member)), allow_pickle=False),
            "sparse": lambda stored: archive.checked_matrix(*self.load(stored)),
            "frame": self._frame,
            "series": self._series,
            "index": self._index,
            "column": exact_json.load_column,
            "dict": lambda stored: dict(self.load(stored)),
            "tuple": lambda stored: tuple(self.load(stored)),
            "value": exact_json.load_value,
        }

    def load(self, stored: Any) -> Any:
        """Undo `TreeWriter.dump`."""
        if isinstance(stored, list):
            return [self.load(item) for item in stored]
        ((tag, content),) = stored.items()
        return self._readers[tag](content)

    def _object(self, stored: Any) -> Any:
        name, parts = stored
        return self._form_named(name).build({key: self.load(part) for key, part in parts.items()})

    def _data(self, member: str) -> Data:
        if member not in self._opened:
            self._opened[member] = archive.from_bytes(self._archive.read(member), self._name)
        return self._opened[member]

    def _series(self, stored: Any) -> pd.Series:
        values = pd.Series(self.load(stored[1])).set_axis(self._index(stored[0]))
        values.name = self.load(stored[2])
        return values

    def _frame(self, stored: Any) -> pd.DataFrame:
        index, columns, cells = self._index(stored[0]), self._index(stored[1]), self.load(stored[2])
        if isinstance(cells, list):
            cells = pd.DataFrame(dict(enumerate(cells)), range(len(index)))
        return pd.DataFrame(cells).set_axis(index).set_axis(columns, axis=1)

    def _index(self, stored: dict[str, Any]) -> pd.Index:
        names = self.load(stored["names"])
        if "range" in stored:
            return pd.RangeIndex(*stored["range"], name=names[0])
        if "levels" in stored:
            return pd.MultiIndex(
                self.load(stored["levels"]), self.load(stored["codes"]), names=names
            )
        labels = self.load(stored["labels"])
        return pd.Index(labels, dtype=labels.dtype, name=names[0], tupleize_cols=False)
