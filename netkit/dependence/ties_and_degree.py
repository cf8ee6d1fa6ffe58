"""The two plain questions that position can miss: are tied nodes alike, and does degree matter?"""

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats
from netkit.core.data.network import Network
from netkit.dependence.coding import Labels
from netkit.dependence.pairing import Pairing
from netkit.dependence.positions import walk_matrix
from netkit.dependence.scores import degrees_of, normal_scores, ranks, score_columns
from netkit.dependence.statistics.protocol import batch_size_for


class Structure:
    """The tested nodes' ties, degree ranks and attribute columns, centred within the strata.

    Called on labellings, it returns for each the covariance of the columns between the two ends of
    a tie, and then the squared covariance of the columns with each degree.
    """

    def __init__(self, network: Network, pairing: Pairing, *, weighted: bool) -> None:
        nodes, strata = pairing.positions.nodes, pairing.strata
        self.ties = sparse.triu(walk_matrix(network, weighted=weighted)[nodes][:, nodes], 1, "csr")
        degrees = degrees_of(network, weighted)  # which count the ties with untested nodes too
        self.degree_names, self.strata = list(degrees), strata.codes
        strength = self.ties.sum(axis=0) + self.ties.sum(axis=1)
        totals = np.bincount(self.strata, strength)[self.strata]
        self.end_shares = strength / np.where(totals > 0, totals, 1)  # of the ties in a stratum
        self._over_ends = sparse.csc_array(
            (self.end_shares, self.strata, np.arange(len(nodes) + 1))
        )
        self.degrees = pairing.residuals(
            np.column_stack([ranks(d[nodes]) for d in degrees.values()])
        )
        values, self.controls = pairing.tested_values, pairing.controls
        self.columns, ranked = score_columns(values, ranks)
        self.centred = pairing.residuals(ranked)  # for the effects; the test is on normal scores
        self._by_label = np.empty((pairing.labels.max() + 1, len(self.columns)))
        self._by_label[pairing.labels] = score_columns(values, normal_scores)[1]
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
        if self.controls is not None:
            flat = self.controls.residuals(flat)
            # The controls explain more of some shuffles than of others, so each is scaled anew.
            sizes = (flat**2).mean(axis=0).reshape(shape).sum(axis=1) ** 0.5
            flat = flat / np.repeat(np.where(sizes > 0, sizes, 1), shape[1])
        covariances = (self.degrees.T @ flat).reshape(-1, *shape)
        flat = self.about_tie_ends(flat)
        likeness = np.einsum("ij,ij->j", flat, self.ties @ flat).reshape(shape).sum(axis=1)
        # The columns have variance 1, so what is this small is rounding error, and no signal.
        scores = np.column_stack([likeness / self._scale, *(covariances**2).sum(axis=2)])
        return np.where(np.abs(scores) > 1e-9, scores, 0)
