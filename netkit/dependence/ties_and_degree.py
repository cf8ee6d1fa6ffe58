"""The two plain questions that position can miss: are tied nodes alike, and does degree matter?"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from scipy import sparse
from scipy.special import ndtri

from netkit.core.base.arrays import Floats
from netkit.core.data.attributes import as_numbers, attribute_kind
from netkit.core.data.network import Network
from netkit.core.data.states import is_nonrespondent
from netkit.dependence.coding import Labels
from netkit.dependence.pairing import Pairing
from netkit.dependence.positions import walk_matrix
from netkit.dependence.statistics.protocol import batch_size_for
from netkit.dependence.weights import counted_ties

MOST_CATEGORIES = 64


@dataclass(frozen=True)
class Column:
    """An attribute's ranks, or with a `category` its indicator."""

    attribute: Hashable
    category: str | None


class Structure:
    """The tested nodes' ties, degree ranks and attribute columns, centred within the strata.

    Called on labellings, it returns for each the covariance of the columns between the two ends of
    a tie, and then the squared covariance of the columns with each degree.
    """

    def __init__(self, network: Network, pairing: Pairing, *, weighted: bool) -> None:
        nodes, strata = pairing.positions.nodes, pairing.strata
        self.ties = sparse.triu(walk_matrix(network, weighted=weighted)[nodes][:, nodes], 1, "csr")
        degrees = _degrees(network, weighted)  # which count the ties with untested nodes too
        self.degree_names, self.strata = list(degrees), strata.codes
        strength = self.ties.sum(axis=0) + self.ties.sum(axis=1)
        totals = np.bincount(self.strata, strength)[self.strata]
        self.end_shares = strength / np.where(totals > 0, totals, 1)  # of the ties in a stratum
        self._over_ends = sparse.csc_array(
            (self.end_shares, self.strata, np.arange(len(nodes) + 1))
        )
        self.degrees = strata.centred(np.column_stack([_ranks(d[nodes]) for d in degrees.values()]))
        self.columns, ranks = _columns(pairing.values, _ranks)
        self.centred = strata.centred(ranks)  # for the effects; the test is on normal scores
        self._by_label = np.empty((pairing.labels.max() + 1, len(self.columns)))
        self._by_label[pairing.labels] = _columns(pairing.values, _normal_scores)[1]
        self._scale = self.ties.data.max(initial=0) or 1
        self.batch_size = batch_size_for((self.ties.nnz + 25 * len(nodes)) * len(self.columns))

    def about_tie_ends(self, values: Floats) -> Floats:
        """Centre on each stratum's mean over the ends of ties.

        About the plain mean, a value that goes with having many ties would pass for likeness.
        """
        return values - (self._over_ends @ values).take(self.strata, axis=0)

    def __call__(self, labellings: Labels) -> Floats:
        values = self._by_label.take(labellings.T, axis=0)
        flat, shape = values.reshape(len(values), -1), values.shape[1:]
        covariances = (self.degrees.T @ flat).reshape(-1, *shape)
        flat = self.about_tie_ends(flat)
        likeness = np.einsum("ij,ij->j", flat, self.ties @ flat).reshape(shape).sum(axis=1)
        # The columns have variance 1, so what is this small is rounding error, and no signal.
        scores = np.column_stack([likeness / self._scale, *(covariances**2).sum(axis=2)])
        return np.where(np.abs(scores) > 1e-9, scores, 0)


def _ranks(values: Floats) -> Floats:
    """Rank the known values, so that no outlier decides."""
    ranks, known = np.full(len(values), np.nan), ~np.isnan(values)
    ranks[known] = scipy.stats.rankdata(values[known])
    return ranks


def _normal_scores(values: Floats) -> Floats:
    """Rank, without the twentieth of the information that plain ranks lose on a bell curve."""
    return ndtri(scipy.stats.rankdata(values) / (len(values) + 1))


def _columns(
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


def _degrees(network: Network, weighted: bool) -> dict[str, Floats]:
    ties = counted_ties(network, weighted=weighted)
    # Sums of weights that differ by rounding error must share a rank.
    received, sent = (ties.sum(axis=axis).astype(np.float32).astype(float) for axis in (0, 1))
    sent[is_nonrespondent(network)] = np.nan  # not answering is not naming nobody
    return {"in-degree": received, "out-degree": sent} if network.directed else {"degree": sent}
