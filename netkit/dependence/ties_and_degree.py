"""The two plain questions that position can miss: are tied nodes alike, and does degree matter?"""

from functools import cached_property

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats
from netkit.core.data.network import Network
from netkit.dependence.coding import Labels
from netkit.dependence.pairing import Pairing
from netkit.dependence.positions import walk_matrix
from netkit.dependence.scores import degrees_of, normal_scores, ranks, score_columns
from netkit.dependence.smoothness import Smoothness
from netkit.dependence.statistics.protocol import batch_size_for

# With this share of the pairs tied, a dense matrix multiplies faster, and is not much larger.
_DENSE = 0.15


class Structure:
    """The tested nodes' ties, degree ranks and attribute columns, beyond the strata and controls.

    Called on labellings, it returns for each the covariance of the columns between the two ends of
    a tie, and then the squared covariance of the columns with each degree.
    """

    def __init__(self, network: Network, pairing: Pairing, *, weighted: bool) -> None:
        nodes, self.pairing, self.weighted = pairing.positions.nodes, pairing, weighted
        ties = walk_matrix(network, weighted=weighted)[nodes][:, nodes]
        ties = ties / (ties.data.max(initial=0) or 1)
        self.ties = ties.toarray() if ties.nnz > _DENSE * len(nodes) ** 2 else ties
        degrees = degrees_of(network, weighted)  # which count the ties with untested nodes too
        self.degree_names, self.strata = list(degrees), pairing.strata.codes
        self.strength = ties.sum(axis=0)
        totals = np.bincount(self.strata, self.strength)[self.strata]
        self.end_shares = self.strength / np.where(totals > 0, totals, 1)  # of a stratum's ties
        self._over_ends = sparse.csc_array(
            (self.end_shares, self.strata, np.arange(len(nodes) + 1))
        )
        self.degrees = pairing.residuals(
            np.column_stack([ranks(d[nodes]) for d in degrees.values()])
        )
        n_terms = 0 if pairing.controls is None else pairing.controls.basis.shape[1]
        self.n_free = len(nodes) - len(pairing.strata.members) - n_terms
        # The test is on normal scores, and the effects are on ranks.
        values, holders = pairing.tested_values, np.unique(pairing.labels, return_index=True)[1]
        self.columns, ranked = score_columns(values, ranks)
        self.centred, self.ranks_by_label = pairing.residuals(ranked), ranked[holders]
        self._scores_by_label = score_columns(values, normal_scores)[1][holders]
        self.batch_size = batch_size_for((ties.nnz / 2 + 25 * len(nodes)) * len(self.columns))

    @cached_property
    def smoothness(self) -> Smoothness:
        """The measure of how alike values are among nodes that are near each other."""
        return Smoothness(self.ties, self.pairing.residuals)

    @cached_property
    def inflations(self) -> Floats:
        """For each degree, how much more its covariance with the data varies than with shuffles."""
        return np.array(
            [
                self.smoothness.inflation(self.centred, degree, self.n_free)
                for degree in self.degrees.T
            ]
        )

    def about_tie_ends(self, values: Floats) -> Floats:
        """Centre on each stratum's mean over the ends of ties.

        About the plain mean, a value that goes with having many ties would pass for likeness.
        """
        return values - (self._over_ends @ values).take(self.strata, axis=0)

    def __call__(self, labellings: Labels) -> Floats:
        values = self._scores_by_label.take(labellings.T, axis=0)
        flat, shape = values.reshape(len(values), -1), values.shape[1:]
        if self.pairing.conditional is not None:
            flat = self.pairing.residuals(flat)
            # The controls explain more of some shuffles than of others, so each is scaled anew.
            sizes = (flat**2).mean(axis=0).reshape(shape).sum(axis=1) ** 0.5
            flat = flat / np.repeat(np.where(sizes > 0, sizes, 1), shape[1])
        covariances = (self.degrees.T @ flat).reshape(-1, *shape)
        flat = self.about_tie_ends(flat)
        likeness = np.einsum("ij,ij->j", flat, self.ties @ flat).reshape(shape).sum(axis=1) / 2
        # The columns have variance 1, so what is this small is rounding error, and no signal.
        scores = np.column_stack([likeness, *(covariances**2).sum(axis=2)])
        return np.where(np.abs(scores) > 1e-9, scores, 0)
