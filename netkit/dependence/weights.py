"""Which ties count, and whether their weights do."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from netkit.core.base.errors import DataError, Unsuited, check_flag
from netkit.core.base.notes import WEIGHTS, Note, warning
from netkit.core.base.text import count
from netkit.core.data.network import Network

# With three pairs in four tied, whether a tie exists says much less than how strong it is.
_NEARLY_ALL = 0.75


def counted_ties(network: Network, *, weighted: bool) -> sparse.csr_array:
    """Return the ties as weights or as ones. A pair with a negative weight counts as not tied."""
    if network.n_ties == 0:
        raise DataError(
            "The network has no ties, so its nodes have no positions to compare; check that the "
            "ties were read."
        )
    weights = network.weights
    if weights is None and weighted:
        raise DataError("The network's ties have no weights; leave out weighted=True.")
    if weights is None:
        return network.adjacency
    if not (weights.data < 0).any():
        return weights if weighted else network.adjacency
    if not (weights.data > 0).any():
        raise Unsuited(
            "Every tie has a negative weight, and only positive ties count; to study these ties, "
            "make the network from their absolute values."
        )
    positive = sparse.csr_array(weights > 0).astype(float)
    return sparse.csr_array(positive * weights) if weighted else positive


def negative_tie_notes(network: Network) -> list[Note]:
    """Say how many ties `counted_ties` leaves out, if any."""
    if network.weights is None or not (negative := int((network.weights.data < 0).sum())):
        return []
    ties = count(negative if network.directed else negative // 2, "tie")
    sentence = (
        f"Only positive ties count, so the {ties} with a negative weight counted as absent. If "
        "strength matters and sign does not, make the network from the absolute values."
    )
    return [Note(sentence, WEIGHTS, quotes_data=False)]


def choose_weighted(networks: Sequence[Network], given: object) -> tuple[bool, list[Note]]:
    """Turn the option `weighted` into a yes or no, with a note on any doubt or choice."""
    if given is not None and not (isinstance(given, str) and given == "auto"):
        if isinstance(given, str):
            raise DataError(f"weighted must be True, False or 'auto', not {given!r}.")
        return check_flag("weighted", given), []
    share = max(map(_share_tied, networks))
    if share < _NEARLY_ALL:
        return False, []
    fact = "Every pair" if share == 1 else f"{min(share, 0.99):.0%} of the pairs"
    fact += f" that could be tied {'is' if share == 1 else 'are'} tied"
    if given is not None:
        used = f"{fact}, so the ties' weights were used; weighted=False ignores them."
        return True, [Note(used, WEIGHTS, quotes_data=False)]
    if any(map(_is_complete, networks)):  # without its weights there is nothing to test
        used = f"{fact}, so the ties' weights were used; say so with weighted=True."
        return True, [warning(used, WEIGHTS, quotes_data=False)]
    ignored = (
        f"{fact}, so most of what this network shows is in its weights, which were ignored. The "
        "test can then miss a strong relation; set weighted=True, or False to keep it this way."
    )
    return False, [warning(ignored, WEIGHTS, quotes_data=False)]


def _share_tied(network: Network) -> float:
    """Return the share of observed pairs within components that are tied; 0 if weights are equal.

    Pairs in different components are left out, as separate classes or herds can each be dense.
    """
    if network.weights is None or network.n_ties == 0 or np.ptp(network.weights.data) == 0:
        return 0.0
    ties = network.adjacency
    component = connected_components(ties, directed=False)[1]
    sizes = np.bincount(component)
    pairs = sizes @ (sizes - 1)
    if network.n_unobserved and ties.nnz + 2 * network.n_unobserved >= _NEARLY_ALL * pairs:
        rows, columns = network.unobserved.nonzero()
        pairs -= (component[rows] == component[columns]).sum()
    return float(ties.nnz / pairs)


def _is_complete(network: Network) -> bool:
    n = network.n_nodes - len(network.nonmembers)
    weights = network.weights
    return weights is not None and int((weights.data > 0).sum()) == n * (n - 1)
