"""What all the waves together say about people and pairs, which one wave measures poorly.

If nobody chooses by an attribute, the ties develop without regard to it. Any other tie, even a
later one, can then be a control without biasing the test. Only the tie that is to be predicted must
stay out of every column.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.core.data.pair_states import pattern
from netkit.core.data.panel import Panel
from netkit.core.data.states import states_of
from netkit.randomization.adjusted.opportunities import Opportunities
from netkit.randomization.transition import Transition

# Comparing two people's partners copies both lists; this many entries take about 100 MB.
_PARTNERS_AT_ONCE = 5_000_000


class AllWaves:
    """Adds columns from all of a panel's waves to the pairs of one step."""

    def __init__(self, panel: Panel, *, directed: bool) -> None:
        self.panel, self.directed = panel, directed
        states = [states_of(wave) for wave in panel.waves]
        there = np.array([~each.nonmembers for each in states])
        answered = there & ~np.array([each.nonrespondents for each in states])
        self.n_sending = answered.sum(axis=0)
        self.n_receiving = there.sum(axis=0) if directed else self.n_sending

    @cached_property
    def waves(self) -> list[sparse.csr_array]:
        """The ties as 0 and 1. Most panels of two waves never need them."""
        ties = (pattern(wave.adjacency) for wave in self.panel.waves)
        return [(each if self.directed else pattern(each + each.T)).astype(float) for each in ties]

    @cached_property
    def summed(self) -> sparse.csr_array:
        """The number of waves in which each pair was tied."""
        return sparse.csr_array(sum(self.waves))

    def with_degrees(self, step: Transition, pairs: Opportunities) -> Opportunities:
        """Add how active the sender was, and how popular the receiver, in the other waves too.

        If similarity mattered in the past, people with unusual values have fewer ties than their
        activity and popularity would give them. Once it stops mattering they catch up, mostly with
        people unlike them. That passes for heterophily if degrees come from the earlier wave alone.

        The step's later wave is left out whole, and activity includes the pair. Where everyone
        names a fixed number of friends, a count without the pair would give its tie away.
        """
        if self.panel.n_waves == 2:
            return pairs
        egos, alters = step.nodes[pairs.egos], step.nodes[pairs.alters]
        others = sparse.csr_array(self.summed - self.waves[step.wave + 1])
        received, own = others.sum(axis=0), others[egos, alters]

        def popularity(people: Ints) -> Floats:
            # The pair's own tie in a still later wave would take up part of any real homophily.
            return np.log1p((received[people] - own) / (self.n_receiving[people] - 1))

        if self.directed:
            activity = np.log1p(others.sum(axis=1)[egos] / (self.n_sending[egos] - 1))
            columns = [activity, popularity(alters)]
        else:
            columns = [popularity(egos) + popularity(alters)]
        return replace(pairs, structure=np.vstack([pairs.structure, *columns]))

    def with_closeness(self, step: Transition, pairs: Opportunities) -> Opportunities:
        """Add other signs that two people are close: their ties in other waves, and their partners.

        Where ties are measured with noise, past influence makes similarity such a sign too. It then
        predicts the next tie, which passes for homophily.
        """
        egos, alters = step.nodes[pairs.egos], step.nodes[pairs.alters]
        overlap = self._overlap(egos, alters)
        columns = [overlap, np.sqrt(overlap)]
        if self.panel.n_waves > 2:
            others = sparse.csr_array(self.summed - sum(self.waves[step.wave : step.wave + 2]))
            columns.append(others[egos, alters])
            columns += [others[alters, egos]] if self.directed else []
        return replace(pairs, structure=np.vstack([pairs.structure, *columns]))

    @cached_property
    def _linked(self) -> sparse.csr_array:
        return sparse.csr_array(sum(each.maximum(each.T) for each in self.waves))

    def _overlap(self, egos: Ints, alters: Ints) -> Floats:
        """Return the cosine between two people's counts of waves with each third person."""
        linked = self._linked
        n_partners = np.diff(linked.indptr).astype(np.int64)
        batch = (n_partners[egos] + n_partners[alters]).cumsum() // _PARTNERS_AT_ONCE
        shared = np.concatenate([
            linked[egos[rows]].multiply(linked[alters[rows]]).sum(axis=1)
            for rows in np.split(np.arange(len(egos)), np.flatnonzero(np.diff(batch)) + 1)
        ])  # fmt: skip
        squares, own = linked.power(2).sum(axis=1), linked[egos, alters] ** 2
        # The 1 keeps a single shared partner from making two near-isolates look inseparable.
        return shared / np.sqrt((squares[egos] - own + 1) * (squares[alters] - own + 1))
