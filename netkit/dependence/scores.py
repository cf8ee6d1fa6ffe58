"""Attributes and degrees as columns of ranks, normal scores or indicators."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from scipy.special import ndtri

from netkit.core.base.arrays import Floats
from netkit.core.data.attributes import as_numbers, attribute_kind
from netkit.core.data.network import Network
from netkit.core.data.states import is_nonrespondent
from netkit.dependence.weights import counted_ties

MOST_CATEGORIES = 64


@dataclass(frozen=True)
class Column:
    """An attribute's ranks, or with a `category` its indicator."""

    attribute: Hashable
    category: str | None


def ranks(values: Floats) -> Floats:
    """Rank the known values, so that no outlier decides."""
    ranked, known = np.full(len(values), np.nan), ~np.isnan(values)
    ranked[known] = scipy.stats.rankdata(values[known])
    return ranked


def normal_scores(values: Floats) -> Floats:
    """Rank, without the twentieth of the information that plain ranks lose on a bell curve."""
    return ndtri(scipy.stats.rankdata(values) / (len(values) + 1))


def score_columns(
    attributes: pd.DataFrame, score: Callable[[Floats], Floats]
) -> tuple[list[Column], Floats]:
    """Give each attribute a variance of 1; categories beyond the commonest are left at zero."""
    columns, blocks = [], []
    for name, values in attributes.items():
        if attribute_kind(values) == "categorical":
            levels, codes, sizes = np.unique(
                values.to_numpy(str), return_inverse=True, return_counts=True
            )
            kept = np.argsort(-sizes, kind="stable")[:MOST_CATEGORIES]
            columns += [Column(name, str(level)) for level in levels[kept]]
            block = (codes[:, None] == kept).astype(float)
        else:
            columns.append(Column(name, None))
            block = score(as_numbers(values))[:, None]
        blocks.append(block / np.sqrt(block.var(axis=0).sum()))
    return columns, np.hstack(blocks)


def degrees_of(network: Network, weighted: bool) -> dict[str, Floats]:
    """Count or sum every node's ties, by the name of each kind of degree."""
    ties = counted_ties(network, weighted=weighted)
    # Sums of weights that differ by rounding error must share a rank.
    received, sent = (ties.sum(axis=axis).astype(np.float32).astype(float) for axis in (0, 1))
    sent[is_nonrespondent(network)] = np.nan  # not answering is not naming nobody
    return {"in-degree": received, "out-degree": sent} if network.directed else {"degree": sent}
