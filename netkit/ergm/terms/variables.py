"""The attributes and covariates that a term may ask for."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.errors import DataError, as_list, unknown_name
from netkit.core.base.text import count, listing, series
from netkit.core.data.attributes import as_numbers, attribute_kind, select_attributes
from netkit.core.data.ids import id_text, require_positions
from netkit.core.data.matrix_input import by_label
from netkit.core.data.network import Network
from netkit.core.data.pair_states import square_matrix
from netkit.core.data.states import member_positions, states_of

_WHOLE = re.compile(r"-?[0-9]+")


class Levels(NamedTuple):
    """An attribute's name in statistics and in words, each node's code, and the labels picked."""

    name: str
    words: str
    codes: Ints
    chosen: dict[int, str]


def pick(labels: list[str], wanted: Any, kind: str, owner: str) -> list[int]:
    """Pick by label or, as in R, by place from 1; a negative place leaves one out."""
    picked: list[int] = []
    dropped: list[int] = []
    for each in [] if wanted is None or wanted is True else as_list(wanted):
        if isinstance(each, str) and each in labels:
            picked.append(labels.index(each))
        elif type(each) is int and 1 <= abs(each) <= len(labels):
            (picked if each > 0 else dropped).append(abs(each) - 1)
        elif type(each) is int and str(each) in labels:
            raise DataError(
                f"{each} is a place among the {count(len(labels), kind)} of {owner!r}, as in R; "
                f"for the value write I({each})."
            )
        else:
            raise unknown_name(kind, each, labels, f" of {owner!r}")
    kept = [place for place in picked or range(len(labels)) if place not in dropped]
    if not kept:
        raise DataError(f"No {kind} of {owner!r} is left to model; it needs at least two values.")
    return kept


def edge_attribute_key(name: Any, attribute: Any) -> str:
    """Name the covariate that was made from one edge attribute of a NetworkX or igraph graph."""
    return f"{name}${attribute}"


class Variables:
    """A network's data, for its members only. `lam`, if set, replaces a term's own λ."""

    def __init__(self, network: Network, covariates: Mapping[str, Any]) -> None:
        self.network, self.covariates = network, covariates
        self.lam: float | None = None
        self.members = member_positions(network)
        self.n, self.directed = len(self.members), network.directed
        self.counts = np.arange(2.0 * self.n)  # every degree or number of shared partners

    @property
    def ids(self) -> list[str]:
        """The members' ids."""
        return [id_text(each) for each in self.network.ids[self.members]]

    def numbers(self, name: Any) -> Floats:
        """Return a numeric or ordinal attribute."""
        values = self._complete(name)
        if pd.api.types.infer_dtype(values) == "boolean":
            return values.to_numpy(float)
        if attribute_kind(values) == "categorical":
            raise DataError(
                f"Attribute {name!r} is categorical; use nodefactor or nodematch for it."
            )
        return as_numbers(values)

    def levels(self, attr: Any, wanted: Any) -> Levels:
        """Code an attribute, or the combinations of several, by sorted value, and pick levels."""
        names = attr if isinstance(attr, list) and attr else [attr]
        each_codes, each_labels = zip(*(self._coded(name) for name in names), strict=True)
        combinations, codes = np.unique(np.column_stack(each_codes), axis=0, return_inverse=True)
        labels = [
            ".".join(own[code] for own, code in zip(each_labels, row, strict=True))
            for row in combinations
        ]
        name, words = ".".join(map(str, names)), series(map(str, names))
        chosen = {code: labels[code] for code in pick(labels, wanted, "level", name)}
        return Levels(name, words, codes.ravel(), chosen)

    def _coded(self, name: Any) -> tuple[Ints, list[str]]:
        values = self._complete(name)
        codes, levels = pd.factorize(
            values.map(id_text) if values.dtype == object else values, sort=True
        )
        labels = [id_text(level) for level in levels]
        if attribute_kind(values) == "categorical" and all(map(_WHOLE.fullmatch, labels)):
            order = np.argsort([float(label) for label in labels], kind="stable")
            return np.argsort(order)[codes], [labels[code] for code in order]
        return codes, labels

    def dyadic(self, name: Any, attribute: Any = None) -> sparse.csr_array:
        """Return a covariate of pairs; a Network or a DataFrame is matched by id."""
        if not isinstance(name, str) or name not in self.covariates:
            raise unknown_name("edge covariate", name, self.covariates, " in edge_covariates")
        given, ids, label = self.covariates[name], self.network.ids, f"Edge covariate {name!r}"
        if isinstance(given, Network):
            if attribute is not None and edge_attribute_key(name, attribute) in self.covariates:
                given = self.covariates[edge_attribute_key(name, attribute)]
            elif attribute is not None and given.weights is None:
                raise DataError(
                    f"{label} has no weights to take for {attribute!r}; read it with "
                    f"weight={attribute!r}, or write edgecov({name!r}) for 0 and 1."
                )
            ties = states_of(given).take(
                require_positions(ids[self.members], given.ids, "The model")
            )
            matrix, has_gaps = ties.values, ties.n_unobserved() > 0
        else:
            is_frame = isinstance(given, pd.DataFrame)
            matrix = square_matrix(by_label(given, ids, label) if is_frame else given, label)
            if matrix.shape[0] != len(ids):
                raise DataError(f"{label} must be {len(ids)} × {len(ids)}, not {matrix.shape}.")
            matrix = matrix[self.members][:, self.members]
            matrix = sparse.csr_array(sparse.triu(matrix, 1) + sparse.tril(matrix, -1))
            has_gaps = bool(np.isnan(matrix.data).any())
        if has_gaps:
            raise DataError(f"{label} has missing values; fill them in, or drop the term.")
        if not self.directed and abs(matrix - matrix.T).max() > 1e-9 * abs(matrix).max():
            raise DataError(
                f"{label} is not symmetric, but the network is undirected; symmetrise it."
            )
        return matrix

    def _complete(self, name: Any) -> pd.Series:
        name = name if name in list(self.network.nodes.columns) else str(name)
        values = select_attributes(self.network.nodes, name)[name].iloc[self.members]
        if len(missing := values.index[values.isna()]):
            raise DataError(
                f"Attribute {name!r} is missing for {count(len(missing), 'node')} "
                f"({listing(missing)}); fill it in with nk.impute, leave those nodes out with "
                "subgraph, or drop the term."
            )
        return values
