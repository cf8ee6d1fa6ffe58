"""Simulated activity with known influence, on any network (§7.4 and §7.6)."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.cluster.vq import kmeans
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import eigsh
from scipy.spatial.distance import cdist

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.errors import DataError, check_choice, check_count
from netkit.core.data.activity import Activity
from netkit.core.data.attributes import select_attributes
from netkit.core.data.conversion import require_network
from netkit.core.data.network import Network
from netkit.core.stats.resampling import Rng, resolve_seed
from netkit.pif.counts import Peers, draw_counts, draw_prompted, from_events, symmetric_pairs

_REGIONS, _CATEGORIES, _SCALE, _LOYALTY = 3, 5, 0.1, 50
_SHARING_PEOPLE = 0.3


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated activity, and the truth behind it.

    Attributes
    ----------
    activity : Activity
        With three periods.
    influence : Series
        By id.
    share : float
        Of the later period's events that peers caused.
    person_factors, item_factors : ndarray
        The confounders, as the method "oracle" takes them.

    Examples
    --------
    >>> import netkit as nk
    >>> nk.pif.simulate(nk.datasets.load("karate"), n_items=50, influence=0, rng=0).share
    0.0
    """

    activity: Activity
    influence: pd.Series
    share: float
    person_factors: Floats
    item_factors: Floats


def simulate(
    network: Network,
    *,
    n_people: int | None = None,
    n_items: int = 3000,
    regions: str | None = None,
    confounding: str = "both",
    strength: float = 50,
    influence: float | pd.Series | None = None,
    private_taste: float = 0,
    rng: Rng = None,
) -> Simulation:
    """Simulate activity that follows people's regions, their random tastes, and their peers.

    Parameters
    ----------
    network : Network
    n_people : int, optional
        Take a snowball sample of this size.
    n_items : int
    regions : str, optional
        A categorical attribute; by default three spectral clusters.
    confounding : {"both", "homophily", "item"}
        Whether activity follows regions, which ties follow too, or random categories, or both.
    strength : float
        How strongly items belong to one region or category: the paper uses 10, 50 and 100.
    influence : float or Series, optional
        Everyone's influence; by default Gamma(0.005, rate 0.1), so that few have any.
    private_taste : float
        Breaks the method's assumption: 30% of people, in tied pairs, share a liking for a random
        third of the items, this many times as strong as their other tastes on average.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    Simulation

    Examples
    --------
    >>> import netkit as nk
    >>> nk.pif.simulate(nk.datasets.load("karate"), n_items=50, rng=0).activity.n_items
    50
    """
    network, seed = require_network(network, "simulate"), resolve_seed(rng)
    generator, m = np.random.default_rng(seed), check_count("n_items", n_items)
    check_choice("confounding", confounding, ("both", "homophily", "item"))
    if not isinstance(strength, Real) or not 1 <= strength < np.inf:
        raise DataError(f"strength must be a number from 1 up, not {strength!r}.")
    if n_people is not None:
        network = network.subgraph(
            network.ids[_snowball(network, check_count("n_people", n_people), generator)]
        )
    ties, n = network.adjacency, network.n_nodes
    if regions is None:
        home = _spectral_clusters(ties, generator)
    else:
        home = pd.factorize(
            select_attributes(network.nodes, regions)[regions], use_na_sentinel=False
        )[0]

    def tastes(own: Ints, n_kinds: int, loyalty: float) -> Floats:
        shape = n_kinds * loyalty / (loyalty + n_kinds - 1)
        return generator.gamma(
            np.where(own[:, None] == np.arange(n_kinds), shape, shape / loyalty), _SCALE
        )

    n_regions = home.max() + 1
    by_region = (
        tastes(home, n_regions, _LOYALTY),
        tastes(generator.integers(n_regions, size=m), n_regions, strength),
    )
    by_kind = [
        tastes(generator.integers(_CATEGORIES, size=size), _CATEGORIES, loyalty)
        for size, loyalty in ((n, _LOYALTY), (m, strength))
    ]
    used = {"both": [by_region, by_kind], "homophily": [by_region], "item": [by_kind]}[confounding]
    people, items = (np.hstack([pair[side] for pair in used]) for side in (0, 1))
    beta = (
        generator.gamma(0.005, 10, n)
        if influence is None
        else pd.Series(influence, network.ids).to_numpy(float)
    )
    if not (np.isfinite(beta) & (beta >= 0)).all():
        raise DataError("influence must be a number from 0 up, or a Series of them with every id.")
    if not isinstance(private_taste, Real) or not 0 <= private_taste < np.inf:
        raise DataError(f"private_taste must be a number from 0 up, not {private_taste!r}.")
    usual_rate = people.mean(axis=0) @ items.mean(axis=0)
    likings = _private_likings(ties, m, m // 3 * (private_taste > 0), generator) * (
        private_taste * usual_rate
    )

    def unprompted() -> sparse.csr_array:
        private = likings.copy()
        private.data = generator.poisson(likings.data)
        return sparse.csr_array(draw_counts(people, items, generator) + private)

    before = unprompted()
    caused = draw_prompted(Peers(ties, before), beta, generator)
    after = unprompted() + caused
    held_out = unprompted() + draw_prompted(Peers(ties, after), beta, generator)
    activity = Activity(
        network,
        before,
        after,
        held_out=held_out,
        notes=[f"The activity is simulated, with seed {seed}."],
    )
    return Simulation(
        activity,
        pd.Series(beta, network.ids, name="influence"),
        float(caused.sum() / max(1, after.sum())),
        by_region[0],
        by_kind[1],
    )


def _private_likings(
    ties: sparse.csr_array, n_items: int, each: int, rng: np.random.Generator
) -> sparse.csr_array:
    """Pair some people off along ties, and mark the same random items for both."""
    n, rows, columns = ties.shape[0], [np.zeros(0, int)], [np.zeros(0, int)]
    paired: set[int] = set()
    for pair in rng.permutation(np.transpose(symmetric_pairs(ties).nonzero())) if each else ():
        if len(paired) < _SHARING_PEOPLE * n and paired.isdisjoint(pair):
            paired.update(pair)
            rows.append(np.repeat(pair, each))
            columns.append(np.tile(rng.choice(n_items, each, replace=False), 2))
    return from_events(np.concatenate(rows), np.concatenate(columns), (n, n_items))


def _snowball(network: Network, size: int, rng: np.random.Generator) -> Ints:
    taken: dict[int, None] = {}
    for start in rng.permutation(network.n_nodes):
        if len(taken) < size and start not in taken:
            taken |= dict.fromkeys(
                breadth_first_order(network.adjacency, start, False, False).tolist()
            )
    return np.sort(list(taken)[:size])


def _spectral_clusters(ties: sparse.csr_array, rng: np.random.Generator) -> Ints:
    both = sparse.csr_array((ties + ties.T) > 0, dtype=float)
    if both.nnz == 0 or both.shape[0] <= 2 * _REGIONS:
        raise DataError(
            "The network is too small or empty to find regions in; name them with regions=."
        )
    # Adding the mean degree keeps a few dangling nodes from becoming a cluster.
    scale = sparse.diags_array((both.sum(axis=1) + both.sum(axis=1).mean()) ** -0.5)
    vectors = eigsh(scale @ both @ scale, _REGIONS, which="LA", v0=rng.normal(size=both.shape[0]))[
        1
    ]
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-12
    return cdist(vectors, kmeans(vectors, _REGIONS, 5, rng=rng)[0]).argmin(axis=1)
