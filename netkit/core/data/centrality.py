"""How central each node is, by the usual measures on the observed ties."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import ArpackNoConvergence, eigs

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.base.errors import as_list, check_choice
from netkit.core.base.text import series
from netkit.core.data.pair_states import PairStates

MEASURES = (
    "degree", "indegree", "outdegree", "betweenness", "closeness", "eigenvector", "pagerank",
    "clustering",
)  # fmt: skip

# These search the whole network from every node; the times are rough, for one node or tie visited.
_SECONDS_PER_VISIT = {"betweenness": 5e-7, "closeness": 3e-8}
_LONG_SECONDS = 5
# With directed ties these rest on being named, which is known of a non-respondent too.
_OF_TIES_RECEIVED = ("indegree", "closeness", "eigenvector", "pagerank")
_NODES_PER_BLOCK, _LARGEST_DENSE = 64, 200


def quick_measures(states: PairStates, seconds: float = _LONG_SECONDS) -> list[str]:
    """Name the measures that suit a network and should take at most these `seconds` each."""
    return [name for name in _suited(states) if _seconds_for(name, states) <= seconds]


def chosen_measures(waves: Iterable[PairStates], measures: Any) -> list[str]:
    """Check the names given; without any, take those that are quick, and say what is left out."""
    if measures is not None:
        names = [check_choice("centrality", name, MEASURES) for name in as_list(measures)]
        return list(dict.fromkeys(names))
    largest = max(waves, key=lambda states: states.values.nnz)
    quick = quick_measures(largest)
    if slow := [name for name in _suited(largest) if name not in quick]:
        print(
            f"Left out {series(slow)}, which would be slow on a network this large; ask by name, "
            f"as in centrality({slow}).",
            file=sys.stderr,
        )
    return quick


def centrality_table(states: PairStates, ids: pd.Index, measures: list[str]) -> pd.DataFrame:
    """Tabulate by id. A non-member has no values, and a non-respondent none that need answers."""
    inside = ~states.nonmembers
    ties = sparse.csr_array(states.adjacency()[inside][:, inside], dtype=float)
    table = pd.DataFrame(np.nan, ids, measures)
    for name in measures if inside.any() else ():
        values = np.full(len(ids), np.nan)
        is_slow = _seconds_for(name, states) > _LONG_SECONDS
        values[inside] = _measure(name, ties, states.directed, is_slow)
        if not (states.directed and name in _OF_TIES_RECEIVED):
            values[states.nonrespondents] = np.nan
        is_count = name.endswith("degree") and not np.isnan(values).any()
        table[name] = values.astype(np.int64) if is_count else values
    return table


def in_largest_component(ties: sparse.csr_array, *, strong: bool) -> Mask:
    """Mark the largest component; of equally large ones, that of the earliest node."""
    parts = connected_components(ties, connection="strong" if strong else "weak")[1]
    return parts == parts[np.bincount(parts)[parts].argmax()]


def _suited(states: PairStates) -> list[str]:
    return [name for name in MEASURES if states.directed or name not in ("indegree", "outdegree")]


def _seconds_for(name: str, states: PairStates) -> float:
    n_nodes = states.values.shape[0]
    visits = n_nodes * (n_nodes + states.values.nnz)
    return visits * _SECONDS_PER_VISIT.get(name, 0)


def _measure(name: str, ties: sparse.csr_array, directed: bool, is_slow: bool) -> Floats:
    blocks = _blocks(ties.shape[0], f"Computing {name}", is_slow)
    measures: dict[str, Callable[[], Floats]] = {
        "degree": lambda: ties.sum(axis=1) + directed * ties.sum(axis=0),
        "indegree": lambda: ties.sum(axis=0),
        "outdegree": lambda: ties.sum(axis=1),
        "betweenness": lambda: _betweenness(ties, blocks),
        "closeness": lambda: _closeness(ties, blocks),
        "eigenvector": lambda: _eigenvector(ties),
        "pagerank": lambda: _pagerank(ties),
        "clustering": lambda: _clustering(ties, blocks),
    }
    return measures[name]()


def _blocks(n: int, label: str, show: bool) -> Iterator[Ints]:
    """Yield the nodes a few at a time, which bounds the memory and lets a bar move."""
    from netkit.core.compute.parallel import progress_bar

    with progress_bar(n, label, show) as bar:
        for block in np.split(np.arange(n), range(_NODES_PER_BLOCK, n, _NODES_PER_BLOCK)):
            yield block
            bar.update(len(block))


def _betweenness(ties: sparse.csr_array, blocks: Iterable[Ints]) -> Floats:
    import networkx as nx

    graph, n = nx.from_scipy_sparse_array(ties, create_using=nx.DiGraph), ties.shape[0]
    total = np.zeros(n)
    for block in blocks:
        shares = nx.betweenness_centrality_subset(graph, block.tolist(), graph, normalized=False)
        total += [shares[node] for node in range(n)]
    return total / max(1, (n - 1) * (n - 2))


def _closeness(ties: sparse.csr_array, blocks: Iterable[Ints]) -> Floats:
    """Use the paths that lead to a node, scaled by the share of others that have one."""
    n, inward = ties.shape[0], sparse.csr_matrix(ties.T.astype(bool))
    values = np.zeros(n)
    for block in blocks:
        steps = dijkstra(inward, indices=block, unweighted=True)
        others = np.isfinite(steps).sum(axis=1) - 1
        total = steps.sum(axis=1, where=np.isfinite(steps))
        values[block] = others**2 / np.maximum(1, total * (n - 1))
    return values


def _eigenvector(ties: sparse.csr_array) -> Floats:
    """Take the largest component in which all reach all, since only there is it unique."""
    values, inside = np.full(ties.shape[0], np.nan), in_largest_component(ties, strong=True)
    inward, n = ties[inside][:, inside].T, int(inside.sum())
    if n < 2:
        return values
    try:
        roots, vectors = (
            np.linalg.eig(inward.toarray())
            if n <= _LARGEST_DENSE
            else eigs(inward, k=1, which="LR", v0=np.linspace(1, 2, n), maxiter=300, tol=1e-12)
        )
    except ArpackNoConvergence:
        print("Eigenvector centrality did not converge, so it is missing.", file=sys.stderr)
        return values
    values[inside] = np.abs(vectors[:, roots.real.argmax()])
    return values


def _pagerank(ties: sparse.csr_array) -> Floats:
    import networkx as nx

    graph, n = nx.from_scipy_sparse_array(ties, create_using=nx.DiGraph), ties.shape[0]
    ranks = nx.pagerank(graph, tol=1e-10 / n, max_iter=1000)
    return np.array([ranks[node] for node in range(n)])


def _clustering(ties: sparse.csr_array, blocks: Iterable[Ints]) -> Floats:
    """Divide the triangles through a node, in any directions, by those that its ties allow."""
    either = sparse.csr_array(ties + ties.T)
    closed = np.concatenate([(either[b] @ either).multiply(either[b]).sum(axis=1) for b in blocks])
    possible = either.sum(axis=1) ** 2 - either.power(2).sum(axis=1)
    return closed / np.maximum(1, 2 * possible)
