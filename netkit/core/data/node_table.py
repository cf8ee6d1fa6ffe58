"""Keep each person's attributes with that person, whatever pandas would align them by."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from pandas.api.types import is_list_like, is_scalar

from netkit.core.base.errors import DataError, unknown_name
from netkit.core.base.text import count, listing
from netkit.core.data.ids import as_text, checked_ids, positions_of

_REMEDY = "index it by id and say so with rename_axis('id')"


class _Nodes(pd.DataFrame):
    """A DataFrame that matches a new column by id. What is derived from it is a plain one."""

    def __getitem__(self, key: Any) -> Any:
        try:
            return super().__getitem__(key)
        except KeyError:
            for name in key if isinstance(key, list) else [key]:
                if is_scalar(name) and name not in self.columns:
                    raise unknown_name("attribute", name, self.columns) from None
            raise

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(key, _matched(value, self.index))

    def insert(self, loc: int, column: Any, value: Any, *others: Any, **options: Any) -> None:
        super().insert(loc, column, _matched(value, self.index), *others, **options)

    def assign(self, **columns: Any) -> pd.DataFrame:
        return super().assign(**{k: _matched(value, self.index) for k, value in columns.items()})

    def __deepcopy__(self, memo: Any = None) -> pd.DataFrame:
        return node_table(self)


def node_table(nodes: pd.DataFrame) -> pd.DataFrame:
    """Copy a table that is indexed by a network's ids, in their order."""
    if nodes.columns.has_duplicates:
        repeated = listing(nodes.columns[nodes.columns.duplicated()])
        raise DataError(f"Attribute names must be unique, but these repeat: {repeated}.")
    return _Nodes(nodes.copy()).__finalize__(nodes)


def in_order_of(ids: pd.Index, nodes: Any, earlier: pd.DataFrame) -> pd.DataFrame:
    """Match a table's rows to `ids`; `earlier` is the table that it replaces."""
    if not isinstance(nodes, pd.DataFrame):
        raise DataError(
            f"nodes must be a DataFrame indexed by id, not {type(nodes).__name__}; to add one "
            "attribute, set net.nodes['name']."
        )
    if nodes.index.name is not None and nodes.index.equals(ids):
        return nodes.set_axis(ids)
    if nodes.index.name is None and nodes.columns.is_unique and _is_integer(nodes.index):
        nodes = _without_row_numbers(nodes, ids, earlier)
    positions = positions_of(ids, checked_ids(nodes.index))
    if len(nodes) != len(ids) or (positions < 0).any():
        lacking = f", and lacks {listing(ids[positions < 0])}" if (positions < 0).any() else ""
        raise DataError(
            f"The node table must have one row for each id of the network{lacking}. To keep "
            "everyone, merge with how='left'; to drop nodes, use subgraph."
        )
    return nodes.iloc[positions].set_axis(ids)


def values_by_id(values: Any, ids: pd.Index, role: str) -> pd.Series:
    """Match a Series or dict to `ids` by label, or else an array by position; `role` names it."""
    if isinstance(values, Mapping):
        values = pd.Series(list(values.values()), pd.Index(values, name="id", tupleize_cols=False))
    if isinstance(values, pd.Series):
        return (
            _matched(values, ids).reindex(ids).rename(role if values.name is None else values.name)
        )
    if not is_list_like(values, allow_sets=False) or getattr(values, "ndim", 1) != 1:
        raise DataError(
            f"{role} must be an attribute's name, a Series by id, or an array with one value each."
        )
    column = pd.Series(values, name=role)
    if len(column) != len(ids):
        raise DataError(
            f"{role} has {count(len(column), 'value')} but the network has "
            f"{count(len(ids), 'node')}; give one each, in the ids' order, or a Series by id."
        )
    return column.set_axis(ids)


def _without_row_numbers(nodes: pd.DataFrame, ids: pd.Index, earlier: pd.DataFrame) -> pd.DataFrame:
    """Find the ids of a table whose index, as after a merge, may only number its rows."""
    known, labels = set(as_text(ids)), as_text(nodes.index)
    if "id" in nodes and known.intersection(as_text(nodes["id"])):
        return nodes.set_index("id")
    is_unsure = _numbers_other_rows(nodes.index.sort_values(), ids) and not labels.equals(
        as_text(ids)
    )
    if is_unsure or _is_renumbered(nodes, earlier):
        raise DataError(
            f"The node table's index only numbers its rows; give it a column 'id', or {_REMEDY}."
        )
    for name in nodes.columns.difference(earlier.columns, sort=False):
        if set(spelt := as_text(nodes[name])) == known and not spelt.equals(labels):
            raise DataError(
                f"Both the node table's index and its column {name!r} could be the ids; {_REMEDY}."
            )
    return nodes


def _is_renumbered(nodes: pd.DataFrame, earlier: pd.DataFrame) -> bool:
    """Say whether rows 0, 1, 2, … may be the earlier ones in another order."""
    if not nodes.index.equals(pd.RangeIndex(len(earlier))):
        return False
    shared = nodes.columns.intersection(earlier.columns)
    pairs = ((list(as_text(nodes[name])), list(as_text(earlier[name]))) for name in shared)
    # After a change in place there is nothing left to compare with.
    return nodes is earlier or any(new != old and sorted(new) == sorted(old) for new, old in pairs)


def _matched(values: Any, ids: pd.Index) -> Any:
    """Relabel a Series or table with `ids`; pandas would leave NaN where it finds no match."""
    if not isinstance(values, pd.Series | pd.DataFrame) or values.empty or values.index.equals(ids):
        return values
    labels = values.index
    positions = positions_of(labels, ids)
    is_found = positions >= 0
    if not is_found.any():
        raise DataError(
            f"The new values are labelled {listing(labels, most=2)}, but the ids are "
            f"{listing(ids, most=2)}; index them by id, or pass .to_numpy() to match by position."
        )
    if labels.name is None and _is_integer(labels) and _may_be_rows(labels, ids):
        raise DataError(
            f"The index of the new values may only number their rows; {_REMEDY}, or pass "
            ".to_numpy() to match by position."
        )
    if (matched := ids[positions[is_found]]).has_duplicates:
        repeated = listing(matched[matched.duplicated()].unique())
        raise DataError(f"The new values repeat {repeated}; give each id one.")
    return values.loc[is_found].set_axis(matched)


def _may_be_rows(labels: pd.Index, ids: pd.Index) -> bool:
    if _is_integer(ids):
        return _numbers_other_rows(labels, ids)
    # Beside ids that are text, numbers could also be the rows of a filtered or sorted table.
    is_whole = set(as_text(labels)) == set(as_text(ids))
    return not is_whole or _numbers_other_rows(labels.sort_values(), ids)


def _is_integer(index: pd.Index) -> bool:
    return index.inferred_type == "integer"


def _numbers_other_rows(index: pd.Index, ids: pd.Index) -> bool:
    """Say whether an index is 0, 1, 2, … while the ids in those places are others."""
    counts = index.equals(pd.RangeIndex(len(index)))
    return counts and not as_text(index[: len(ids)]).equals(as_text(ids[: len(index)]))
