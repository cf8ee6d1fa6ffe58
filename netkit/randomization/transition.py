"""What was observed at both ends of one step between waves."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from netkit.core.arrays import Ints
from netkit.core.panel import Panel
from netkit.core.ties import pattern, without


@dataclass(frozen=True)
class Transition:
    """Ties among the `nodes` who were there and answered in both waves.

    `excluded` marks their pairs that were unobserved or impossible in either wave.
    """

    wave: int
    nodes: Ints
    directed: bool
    earlier: sparse.csr_array
    later: sparse.csr_array
    excluded: sparse.csr_array

    @classmethod
    def of(cls, panel: Panel, wave: int, *, symmetrize: bool) -> "Transition":
        """Take the step from `wave`, counted from 0, to the next."""
        ends = [panel.waves[wave]._ties, panel.waves[wave + 1]._ties]
        nodes = np.flatnonzero(~np.any([end.silent | end.outside for end in ends], axis=0))
        ends = [end.take(nodes) for end in ends]
        first, second = (end.unobserved_pairs + end.impossible_pairs for end in ends)
        matrices = [pattern(ends[0].values), pattern(ends[1].values), first + second]
        if symmetrize:
            matrices = [sparse.csr_array(matrix + matrix.T) for matrix in matrices]
        earlier, later, excluded = matrices
        directed = panel.directed and not symmetrize
        return cls(
            wave, nodes, directed, without(earlier, excluded), without(later, excluded), excluded
        )

    @property
    def added(self) -> sparse.csr_array:
        """The ties that formed."""
        return without(self.later, self.earlier)

    @property
    def dropped(self) -> sparse.csr_array:
        """The ties that ended."""
        return without(self.earlier, self.later)

    def pairs(self, matrix: sparse.csr_array) -> Ints:
        """List a matrix's pairs, an undirected one once, as a batch of one list."""
        listed = matrix if self.directed else sparse.triu(matrix)
        return np.column_stack(listed.nonzero()).astype(np.int32)[None]
