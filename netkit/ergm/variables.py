"""The attributes and covariates that a term may ask for."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.arrays import Floats, Ints
from netkit.core.attributes import as_numbers, attribute_kind, select_attributes
from netkit.core.errors import DataError, unknown_name
from netkit.core.ids import id_text, require_positions
from netkit.core.network import Network, by_label
from netkit.core.text import count, listing
from netkit.core.ties import square_matrix
from netkit.ergm.statistic import counts_up_to


class Variables:
    """A network's data, for its members only. `lam`, if set, replaces every term's own λ."""

    def __init__(self, network: Network, covariates: Mapping[str, Any], lam: float | None) -> None:
        self.network, self.covariates, self.lam = network, covariates, lam
        self.members = np.flatnonzero(~network._pair_states.nonmembers)
        self.n, self.directed = len(self.members), network.directed
        self.counts = counts_up_to(self.n)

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

    def levels(self, name: Any, wanted: Any) -> tuple[Ints, dict[int, str]]:
        """Code an attribute by sorted value, and pick levels by label or, as in R, by place."""
        values = self._complete(name)
        codes, levels = pd.factorize(
            values.map(id_text) if values.dtype == object else values, sort=True
        )
        labels = [id_text(level) for level in levels]
        if wanted is None or wanted is True:
            return codes, dict(enumerate(labels))
        picked: list[int] = []
        dropped: list[int] = []
        for level in wanted if isinstance(wanted, list) else [wanted]:
            if isinstance(level, str) and level in labels:
                picked.append(labels.index(level))
            elif type(level) is int and 1 <= abs(level) <= len(labels):
                (picked if level > 0 else dropped).append(abs(level) - 1)
            else:
                raise unknown_name("level", level, labels, f" of {name!r}")
        kept = [code for code in picked or range(len(labels)) if code not in dropped]
        if not kept:
            raise DataError(f"No level of {name!r} is left to model; it needs at least two values.")
        return codes, {code: labels[code] for code in kept}

    def dyadic(self, name: Any) -> sparse.csr_array:
        """Return a covariate of pairs; a Network or a DataFrame is matched by id."""
        if not isinstance(name, str) or name not in self.covariates:
            raise unknown_name("edge covariate", name, self.covariates, " in edge_covariates")
        given, ids, label = self.covariates[name], self.network.ids, f"Edge covariate {name!r}"
        if isinstance(given, Network):
            ties = given._pair_states.take(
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
