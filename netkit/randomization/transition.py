"""What was observed at both ends of one step between waves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Ints
from netkit.core.data.pair_states import pattern, within_groups, without
from netkit.core.data.panel import Panel
from netkit.core.data.states import states_of
from netkit.core.stats.strata import crossed, indicators


@dataclass(frozen=True)
class Transition:
    """Ties among the `nodes` who were there and answered in both waves.

    `excluded` marks their pairs that were unobserved or impossible in either wave. Only people
    who were in one group both times share a code in `groups`, and only their pairs count.
    `context` holds all the earlier ties, also of those who did not answer again, and `former`
    those of the wave before.
    """

    wave: int
    nodes: Ints
    directed: bool
    earlier: sparse.csr_array
    later: sparse.csr_array
    excluded: sparse.csr_array
    groups: Ints
    context: sparse.csr_array
    former: sparse.csr_array | None
    max_nominations: int | None

    @classmethod
    def of(
        cls, panel: Panel, wave: int, *, symmetrize: bool, groups: Ints | None = None
    ) -> "Transition":
        """Take the step from `wave`, counted from 0, to the next; `groups` is wave × person."""
        ends = [states_of(panel.waves[wave]), states_of(panel.waves[wave + 1])]
        nodes = np.flatnonzero(
            ~np.any([end.nonrespondents | end.nonmembers for end in ends], axis=0)
        )

        def whole(number: int) -> sparse.csr_array:
            ties = pattern(panel.waves[number].adjacency)
            return sparse.csr_array(ties + ties.T) if symmetrize else ties

        if len(nodes) < panel.n_nodes:
            ends = [end.take(nodes) for end in ends]
        first, second = (end.unobserved_pairs + end.impossible_pairs for end in ends)
        matrices = [pattern(ends[0].values), pattern(ends[1].values), first + second]
        codes: Ints = np.zeros(len(nodes), np.int64)
        if groups is not None:
            codes = crossed(groups[wave, nodes], groups[wave + 1, nodes])
            matrices = [within_groups(matrix, codes) for matrix in matrices]
        if symmetrize:
            matrices = [sparse.csr_array(matrix + matrix.T) for matrix in matrices]
        earlier, later, excluded = matrices
        directed = panel.directed and not symmetrize
        return cls(
            wave, nodes, directed, without(earlier, excluded), without(later, excluded), excluded,
            codes, whole(wave), whole(wave - 1) if wave else None,
            panel.design.max_nominations if directed else None,
        )  # fmt: skip

    def as_answered(self, panel: Panel) -> "Transition":
        """Leave out the earlier ties that were imputed."""
        imputed = panel.waves[self.wave].imputed_ties
        if not imputed.nnz:
            return self
        imputed = imputed[self.nodes][:, self.nodes]
        guessed = imputed if self.directed else sparse.csr_array(imputed + imputed.T)
        return replace(self, earlier=without(self.earlier, guessed))

    @cached_property
    def members(self) -> sparse.csr_array:
        """Person × group, 1 for their own."""
        return indicators(self.groups)

    @property
    def is_grouped(self) -> bool:
        """Whether some pairs lie across groups."""
        return bool(self.groups.any())

    @cached_property
    def added(self) -> sparse.csr_array:
        """The ties that formed."""
        return without(self.later, self.earlier)

    @cached_property
    def dropped(self) -> sparse.csr_array:
        """The ties that ended."""
        return without(self.earlier, self.later)

    def pairs(self, matrix: sparse.csr_array) -> Ints:
        """List a matrix's pairs, an undirected one once, as a batch of one list."""
        listed = matrix if self.directed else sparse.triu(matrix)
        return np.column_stack(listed.nonzero()).astype(np.int32)[None]
