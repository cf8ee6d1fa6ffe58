"""Attributes as points in space."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.errors import DataError
from netkit.core.base.text import count
from netkit.core.compute.memory import require_memory
from netkit.core.data.attributes import as_numbers, attribute_kind, why_uninformative

Labels = NDArray[np.uint32]

# Single digits with so few values are often codes for groups.
_MOST_CODES = 6


@dataclass(frozen=True)
class Points:
    """Distinct points, and the one that each node has. A permutation shuffles `labels` only."""

    coordinates: Floats
    labels: Labels

    @classmethod
    def one_each(cls, coordinates: Floats) -> "Points":
        """Give every node a point of its own."""
        return cls(coordinates, np.arange(len(coordinates), dtype=np.uint32))

    @property
    def counts(self) -> Ints:
        """How many nodes have each point."""
        return np.bincount(self.labels, minlength=len(self.coordinates))


def check_testable(attributes: pd.DataFrame) -> None:
    """Refuse a column that cannot be related to anything."""
    for name, values in attributes.items():
        if reason := why_uninformative(values):
            raise DataError(
                f"Attribute {name!r} {reason} among the nodes to be tested, so it cannot be "
                "related to position; choose another."
            )


def code_attributes(attributes: pd.DataFrame, *, standardize: bool) -> tuple[Points, list[str]]:
    """Code complete columns: numbers as they are, and categories as corners of a simplex."""
    columns, notes = [], []
    is_nominal = [attribute_kind(values) == "categorical" for _, values in attributes.items()]
    for nominal, (name, values) in zip(is_nominal, attributes.items(), strict=True):
        column = _category_codes(values) if nominal else as_numbers(values)
        columns.append(column)
        levels = np.unique(column)
        looks_coded = 2 < len(levels) <= _MOST_CODES and np.isin(levels, range(10)).all()
        if attribute_kind(values) == "numeric" and looks_coded:
            notes.append(
                f"The {len(levels)} values of {name!r} were taken as quantities; if they are only "
                "labels, make the attribute categorical."
            )
    rows, labels, counts = np.unique(
        np.column_stack(columns), axis=0, return_inverse=True, return_counts=True
    )
    blocks = []
    for nominal, column in zip(is_nominal, rows.T, strict=True):
        block = _one_hot(column) if nominal else column[:, None]
        if standardize:
            block = block / np.abs(block).max()  # so that squares neither overflow nor vanish
            centred = block - np.average(block, axis=0, weights=counts)
            block = block / np.sqrt(np.average((centred**2).sum(axis=1), weights=counts))
        blocks.append(block)
    if standardize and len(blocks) > 1:
        notes.append(
            f"Scaled {count(len(blocks), 'attribute')} to equal variance; if they share a unit, "
            "set standardize=False."
        )
    coordinates = np.hstack(blocks)
    coordinates = coordinates - coordinates[0]  # distances stay, and large offsets go
    coordinates /= np.abs(coordinates).max()
    return Points(coordinates, labels.ravel().astype(np.uint32)), notes


def _category_codes(values: pd.Series) -> Floats:
    """Number the categories by size, so that renaming them changes no random draw."""
    codes, _ = pd.factorize(values.astype(str), sort=True)
    return np.argsort(np.argsort(np.bincount(codes), kind="stable"))[codes].astype(float)


def _one_hot(codes: Floats) -> Floats:
    width = int(codes.max()) + 1
    require_memory(
        32 * len(codes) * width, f"Coding {width:,} categories", "merge the rare categories"
    )
    return sparse.eye_array(width, format="csr")[codes.astype(int)].toarray()
