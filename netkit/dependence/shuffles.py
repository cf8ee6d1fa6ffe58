"""Who may trade attributes with whom, and the shuffles that follow."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from tqdm import tqdm

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.base.errors import DataError
from netkit.core.base.notes import warning
from netkit.core.base.text import count, listing, series
from netkit.core.compute.parallel import parallel_map
from netkit.core.data.groups import groups_for_tests
from netkit.core.data.network import Network
from netkit.core.stats.resampling import block_sizes, monte_carlo_pvalue, stream
from netkit.core.stats.strata import crossed, is_measurement, strata_codes
from netkit.dependence.coding import Labels
from netkit.dependence.statistics.protocol import Batched
from netkit.dependence.weights import counted_ties

_BLOCK = 64  # divides the numbers of shuffles at which a test may stop
_MOST_NODES_KEPT = 5000

# Gives the labellings of a block, from its number and its size.
Shuffle = Callable[[int, int], Labels]
# Whether the ties fall into groups that nobody stated, and if so whether the shuffles keep to them.
Inferred = Literal["none", "used", "ignored"]


@dataclass(frozen=True)
class Strata:
    """A code for each tested node, from 0 up, and what to call the classes that they mark."""

    codes: Ints
    name: str
    inferred: Inferred = "none"

    @classmethod
    def of(cls, found: "FoundStrata", nodes: Ints) -> "Strata":
        """Number these nodes' strata as they appear, so that their labels change no random draw."""
        return cls(pd.factorize(found.codes[nodes])[0], found.name, found.inferred)

    @cached_property
    def members(self) -> list[Ints]:
        """The nodes of each stratum."""
        return np.split(
            np.argsort(self.codes, kind="stable"), np.bincount(self.codes).cumsum()[:-1]
        )

    def centred(self, values: Floats) -> Floats:
        """Take each stratum's mean from its rows; a NaN counts as that mean."""
        n, missing = len(self.codes), np.isnan(values)
        member = sparse.csc_array((np.ones(n), self.codes, np.arange(n + 1)))
        if missing.any():
            means = member @ np.where(missing, 0, values) / (member @ ~missing).clip(1)
            values = np.where(missing, means[self.codes], values)
        centred = values - (member @ values / np.bincount(self.codes)[:, None])[self.codes]
        # What is left of a column that is constant within strata is rounding error.
        return centred * (np.abs(centred).max(axis=0) > 1e-10 * np.abs(values).max(axis=0))

    def shuffle(self, labels: Labels, seed: int, block: int, size: int) -> Labels:
        """Return one block of labellings, which depend on the labels only as a set per stratum."""
        rng, labellings = stream(seed, block), np.empty((size, len(labels)), labels.dtype)
        for nodes in self.members:
            labellings[:, nodes] = rng.permuted(np.tile(np.sort(labels[nodes]), (size, 1)), axis=1)
        return labellings


def blocks_of(n_resamples: int) -> list[tuple[int, int]]:
    """Number the blocks of shuffles, and give their sizes."""
    return list(enumerate(block_sizes(n_resamples, _BLOCK)))


def null_block(statistic: Batched, shuffle: Shuffle, block: int, size: int) -> Floats:
    """Evaluate a statistic on one block of shuffles."""
    labellings = shuffle(block, size)
    starts = range(0, size, statistic.batch_size)
    return np.concatenate([statistic(labellings[i : i + statistic.batch_size]) for i in starts])


class Shuffles:
    """Evaluates statistics on the same shuffles, and keeps the blocks that it has done."""

    def __init__(self, shuffle: Shuffle, labels: Labels, n_jobs: int, bar: tqdm) -> None:
        self._labels, self._shuffle = labels, shuffle
        if n_jobs == 1 and len(labels) <= _MOST_NODES_KEPT:  # every statistic takes the same ones
            self._shuffle = lru_cache(32)(self._shuffle)
        self._n_jobs, self._bar = n_jobs, bar
        self._done: dict[Hashable, list[Floats]] = {}

    def draws(self, key: Hashable, statistic: Batched, n_shuffles: int) -> Floats:
        """Return the data's value and then each shuffle's; `key` names the statistic."""
        done = self._done.setdefault(key, [])
        tasks = [(statistic, self._shuffle, *block) for block in blocks_of(n_shuffles)[len(done) :]]
        done += parallel_map(null_block, tasks, n_jobs=self._n_jobs, bar=self._bar)
        return np.concatenate([statistic(self._labels[None]), *done])


def pvalues_by_block(
    statistic: Batched, shuffle: Shuffle, labels: Labels, n_resamples: int
) -> Floats:
    """Return the p-values of many statistics, with one block of their shuffles kept at a time."""
    observed, as_large = statistic(labels[None])[0], 0
    for block, size in blocks_of(n_resamples):
        null = null_block(statistic, shuffle, block, size)
        as_large += np.rint(monte_carlo_pvalue(observed, null) * (1 + size)) - 1
    return np.asarray(1 + as_large) / (1 + n_resamples)


def strata_of(network: Network, names: tuple[Hashable, ...]) -> tuple[Ints, list[str]]:
    """Number the combinations of the named attributes, of which "degree" may be one."""
    ties = counted_ties(network, weighted=False) if network.n_ties else network.adjacency
    codes, notes = strata_codes(network.nodes, names, ties.sum(axis=0) + ties.sum(axis=1))
    for name in names:
        if name in network.nodes and is_measurement(network.nodes[name]):
            doubt = (
                f"{listing([name])} is a measurement, and nodes in one band of it still differ. An "
                "attribute that only follows it can therefore seem related to the network; give "
                "it as controls= in place of strata=."
            )
            notes.append(warning(doubt, "strata"))
        elif name not in network.nodes:
            notes.append(
                "Degree still varies within a band; controls='degree' allows for it fully."
            )
    return codes, notes


class FoundStrata(NamedTuple):
    """Every node's stratum, and what became of any groups that netkit inferred."""

    codes: Ints
    name: str
    notes: list[str]
    inferred: Inferred


def find_strata(
    network: Network,
    tested: Mask,
    values: pd.DataFrame | None,
    given: tuple[Hashable, ...],
    *,
    detect: bool,
    controls: pd.DataFrame | None = None,
) -> FoundStrata:
    """Cross the given strata with the groups.

    `values` are the attributes under test, or None for a second network. With `detect`, classes
    that nobody stated count as groups. So do those that one of the `controls` names.
    """

    def can_move(codes: Ints) -> bool:
        own = codes[tested]
        distinct = (
            [np.arange(len(own))]
            if values is None
            else [pd.factorize(v[tested])[0] for _, v in values.items()]
        )
        return any(crossed(own, each).max() + 1 > len(np.unique(own)) for each in distinct)

    codes, notes = strata_of(network, given)
    names: list[Hashable] = list(given)
    (groups, found), unnamed = groups_for_tests(network), []
    inferred: Inferred = "none"
    if groups is None:
        notes += found
    elif network.design.has_groups:
        codes, names = crossed(codes, groups), [*names, network.design.groups]
    elif controls is not None and any(
        _are_same(pd.factorize(each[tested])[0], groups[tested]) for _, each in controls.items()
    ):
        codes = crossed(codes, groups)
    elif can_move(codes) and not _lie_within(codes, groups):
        if not detect:
            reason = "a named statistic heeds only stated groups"
        elif not can_move(crossed(codes, groups)):
            reason = "the attribute does not vary within them"
        else:
            reason, codes, unnamed = "", crossed(codes, groups), ["its separate parts"]
        crossing = (
            f"No tie joins some parts of this network, and the shuffles crossed them, as {reason}. "
            "If they are classes, a difference between classes counts as a relation here; give "
            "them as strata."
        )
        notes += [crossing] if reason else found
        inferred = "ignored" if reason else "used"
    name = series([*(listing([name]) for name in dict.fromkeys(names)), *unnamed])
    if name and not can_move(codes):
        subject = "Position" if values is None else listing(values)
        raise DataError(
            f"{subject} does not vary within {name}, so shuffling there changes nothing; test "
            "another attribute, or use fewer strata."
        )
    if name:
        sizes = np.bincount(codes[tested])
        n_alone = int((sizes == 1).sum())
        alone = f"; alone in theirs: {count(n_alone, 'node')}" if n_alone else ""
        notes.append(
            f"Shuffled within {count(int((sizes > 0).sum()), 'stratum', 'strata')}, so differences "
            f"between them do not count{alone}."
        )
    return FoundStrata(codes, name, notes, inferred)


def _are_same(first: Ints, second: Ints) -> bool:
    return len(np.unique(first)) == len(np.unique(second)) == crossed(first, second).max() + 1


def _lie_within(codes: Ints, groups: Ints) -> bool:
    return bool(crossed(codes, groups).max() == codes.max())
