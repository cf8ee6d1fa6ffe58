"""The pairs that could form a tie or keep one, and where each stood in the earlier network.

In a large network they are sampled, by outcome and by nearness. An offset to the log odds then
makes a logistic regression on the sample estimate what one on all pairs would.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import logit

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.data.pair_states import pattern, without
from netkit.randomization import kernels
from netkit.randomization.neighbour_lists import as_lists
from netkit.randomization.transition import Transition

# Limits on the work and memory of one step, as `benchmarks/randomization.py` measures them.
_MOST_OF_A_KIND = 120_000
_PATHS_AT_ONCE = 5_000_000
# With k controls for each case, a case-control study keeps k / (k + 1) of the information.
_UNCHANGED_PER_CHANGE = 10
# From the second step on, this row of `structure` marks the pairs tied in the wave before the step.
FORMER_TIE = 1


@dataclass(frozen=True)
class Opportunities:
    """Each pair's ends and whether it was tied later; `structure` is feature × pair."""

    egos: Ints
    alters: Ints
    tied: Floats
    offset: Floats
    structure: Floats


def opportunities(step: Transition, least: int, rng: np.random.Generator) -> list[Opportunities]:
    """Return the untied pairs, then the tied ones; of each kind of pair, at least `least`."""
    n, around = len(step.nodes), _Surroundings(step)
    added, dropped, kept = (
        _keys(step, matrix)
        for matrix in (step.added, step.dropped, without(step.earlier, step.dropped))
    )
    wanted = max(least, min(_UNCHANGED_PER_CHANGE * (len(added) + len(dropped)), _MOST_OF_A_KIND))
    most = max(least, _MOST_OF_A_KIND)

    def thinned(keys: Ints, size: int) -> tuple[Ints, float]:
        share = min(1, size / max(1, len(keys)))
        return (keys if share == 1 else keys[rng.random(len(keys)) < share]), share

    (added, added_share), (dropped, dropped_share) = thinned(added, most), thinned(dropped, most)
    kept, kept_share = thinned(kept, wanted)
    taken = pattern(step.earlier + step.later + step.excluded)
    anywhere, far_share = _any_pairs(step, wanted, rng)
    anywhere = anywhere[~_marked(taken, anywhere)]
    # Few pairs are near, and yet they form most ties, so they are sampled apart.
    reversed_ties = step.earlier.T.tocsr()
    returnable, returnable_share = thinned(_keys(step, without(reversed_ties, taken)), wanted)
    near, near_share = anywhere[:0], 1.0
    if far_share < 1:
        near, near_share = around.near_pairs(pattern(taken + reversed_ties), wanted, rng)

    keys = np.concatenate([added, returnable, near, anywhere])
    source = np.repeat(range(4), [len(added), len(returnable), len(near), len(anywhere)])
    structure, is_near = around.features(keys)
    is_returnable = _marked(reversed_ties, keys)
    is_near &= far_share < 1
    shares = np.select([is_returnable, is_near], [returnable_share, near_share], far_share)
    used = (source < 3) | ~(is_returnable | is_near)
    forming = Opportunities(
        *np.divmod(keys[used], n),
        (source[used] == 0) * 1.0,
        np.log(added_share / shares[used]),
        structure[:, used],
    )
    keys = np.concatenate([kept, dropped])
    keeping = Opportunities(
        *np.divmod(keys, n),
        (np.arange(len(keys)) < len(kept)) * 1.0,
        np.full(len(keys), np.log(kept_share / dropped_share)),
        around.features(keys)[0],
    )
    if not step.directed:
        return [forming, keeping]
    n_tied = np.diff(step.earlier.indptr)
    n_untied = np.bincount(step.groups)[step.groups] - 1 - n_tied - np.diff(step.excluded.indptr)
    return [
        _with_activity(forming, np.diff(step.added.indptr), n_untied),
        _with_activity(keeping, n_tied - np.diff(step.dropped.indptr), n_tied),
    ]


def _with_activity(pairs: Opportunities, n_named: Ints, n_options: Ints) -> Opportunities:
    """Add how many of their other options the ego took, as people's answers swell and shrink."""
    usual = (n_named.sum() + 0.5) / (n_options.sum() + 1)
    prior = 1 / min(usual, 1 - usual)
    share = (n_named[pairs.egos] - pairs.tied + prior * usual) / (n_options[pairs.egos] - 1 + prior)
    return replace(pairs, structure=np.vstack([pairs.structure, logit(share)]))


def _keys(step: Transition, matrix: sparse.csr_array) -> Ints:
    """Number a matrix's pairs as ego × n + alter, an undirected one once."""
    egos, alters = step.pairs(matrix)[0].astype(np.int64).T
    return egos * len(step.nodes) + alters


def _marked(matrix: sparse.csr_array, keys: Ints) -> Mask:
    return matrix[np.divmod(keys, matrix.shape[0])] if len(keys) else np.zeros(0, bool)


def _any_pairs(step: Transition, size: int, rng: np.random.Generator) -> tuple[Ints, float]:
    """Draw about `size` of the pairs within groups, and return each one's chance too."""
    sizes, people = np.bincount(step.groups), np.argsort(step.groups, kind="stable")
    ends = np.cumsum(sizes**2)
    total, size = int(ends[-1]), size * (1 if step.directed else 2)
    cells = np.arange(total) if total <= size else np.sort(rng.choice(total, size, replace=False))
    group = np.searchsorted(ends, cells, side="right")
    places = np.divmod(cells - (ends - sizes**2)[group], sizes[group])
    egos, alters = (people[(sizes.cumsum() - sizes)[group] + place] for place in places)
    is_pair = egos != alters if step.directed else egos < alters
    return (egos * len(people) + alters)[is_pair], len(cells) / total


class _Surroundings:
    """The earlier network, with everyone who was in it."""

    def __init__(self, step: Transition) -> None:
        self.step, self.named = step, step.context
        self.named_by = self.named.T.tocsr() if step.directed else self.named
        self.linked = pattern(self.named + self.named_by) if step.directed else self.named
        self.lists = [as_lists(each) for each in (self.named, self.named_by, self.linked)]

    def near_pairs(
        self, taken: sparse.csr_array, size: int, rng: np.random.Generator
    ) -> tuple[Ints, float]:
        """Draw at most about `size` of the pairs with a shared partner, a few egos at a time."""
        step, n = self.step, len(self.step.nodes)
        out = self.linked[step.nodes]
        back = out.T.tocsr()
        n_paths = (out @ np.diff(back.indptr).astype(np.int64)).cumsum()
        share = min(1, size * (1 if step.directed else 2) / max(1, n_paths[-1]))
        found = []
        for egos in np.split(np.arange(n), np.flatnonzero(np.diff(n_paths // _PATHS_AT_ONCE)) + 1):
            reached = out[egos] @ back
            picks = rng.choice(reached.nnz, rng.binomial(reached.nnz, share), replace=False)
            ego = egos[np.searchsorted(reached.indptr, picks, side="right") - 1]
            alter = reached.indices[picks]
            is_pair = ego != alter if step.directed else ego < alter
            found.append((ego * n + alter)[is_pair & (step.groups[ego] == step.groups[alter])])
        keys = np.concatenate(found)
        return keys[~_marked(taken, keys)], share

    def features(self, keys: Ints) -> tuple[Floats, Mask]:
        """Describe each pair by its ties, paths and degrees; also mark those with a two-path."""
        step = self.step
        own, others = np.divmod(keys, len(step.nodes))
        egos, alters = step.nodes[own], step.nodes[others]
        counts, order = (
            np.empty((kernels.N_PATH_COUNTS, len(keys))),
            np.argsort(egos, kind="stable"),
        )
        for rows in np.array_split(order, 1 + self.linked.nnz // 50_000):
            counts[:, rows] = kernels.path_counts(
                *self.lists, egos[rows], alters[rows], step.directed
            ).T
        reverse, onward, common_out, common_in, backward, shared, longer = counts
        sent, received = (np.diff(each.indptr) for each in (self.named, self.named_by))
        columns: list[Floats | Mask] = [np.ones(len(keys))]
        if step.former is not None:
            columns.insert(FORMER_TIE, _marked(step.former, egos * len(sent) + alters))
        columns += [
            shared > 0,
            np.log1p(shared),
            (shared == 0) & (longer > 0),
            np.log1p(longer),
        ]
        out, into = np.log1p(sent), np.log1p(received)
        if step.directed:
            columns += [reverse, reverse * (shared > 0)]
            columns += [np.log1p(paths) for paths in (onward, common_out, common_in, backward)]
            columns += [out[egos], into[egos], out[alters], into[alters]]
        else:
            columns += [out[egos] + out[alters], np.abs(out[egos] - out[alters])]
        if step.max_nominations:
            columns.append(sent[egos] >= step.max_nominations)
        if step.is_grouped:
            columns.append(np.log(np.bincount(step.groups))[step.groups[own]])
        return np.array(columns, float), shared > 0
