"""Where to draw each node."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, shortest_path

from netkit.core.base.arrays import Floats, Ints
from netkit.core.data.containers import Data, networks_of
from netkit.drawing.force_layout import by_forces

MOST_DRAWN = 500
# Among many nodes, a larger component is placed by forces, which take far less time.
_LARGEST_BY_PATHS = 60

_CACHE: WeakKeyDictionary[Data, "Layout"] = WeakKeyDictionary()
_WHOLE_CACHE: WeakKeyDictionary[Data, "Layout"] = WeakKeyDictionary()


@dataclass(frozen=True)
class Layout:
    """The drawn nodes' positions in the network, and their points on the page."""

    nodes: Ints
    points: Floats


def layout_of(data: Data) -> Layout:
    """Lay out a network, or all of a panel's waves as one, the same way each time."""
    if data not in _CACHE:
        _CACHE[data] = lay_out(_all_ties(data))
    return _CACHE[data]


def whole_layout_of(data: Data) -> Layout:
    """Do as `layout_of`, but with every node however many, for a view that can be zoomed."""
    if (n := networks_of(data)[0].n_nodes) <= MOST_DRAWN:
        return layout_of(data)
    if data not in _WHOLE_CACHE:
        points = _placed(_undirected(_all_ties(data)), _LARGEST_BY_PATHS)
        _WHOLE_CACHE[data] = Layout(np.arange(n), points)
    return _WHOLE_CACHE[data]


def lay_out(adjacency: sparse.csr_array) -> Layout:
    """Lay out all the nodes or, beyond what the eye can follow, a connected sample."""
    ties = _undirected(adjacency)
    nodes = np.arange(ties.shape[0]) if ties.shape[0] <= MOST_DRAWN else _sample(ties)
    return Layout(nodes, _placed(ties[nodes][:, nodes], MOST_DRAWN))


def _all_ties(data: Data) -> sparse.csr_array:
    return sparse.csr_array(sum(net.adjacency for net in networks_of(data)))


def _undirected(adjacency: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array((adjacency + adjacency.T) != 0, dtype=float)


def _placed(ties: sparse.csr_array, largest_by_paths: int) -> Floats:
    part = connected_components(ties, directed=False)[1]
    members = np.split(np.argsort(part, kind="stable"), np.cumsum(np.bincount(part))[:-1])
    groups = sorted(members, key=len, reverse=True)
    shapes = [_component_points(ties, group, largest_by_paths) for group in groups]
    points = np.empty((ties.shape[0], 2))
    for group, placed in zip(groups, _packed(shapes), strict=True):
        points[group] = placed
    return points


def _sample(ties: sparse.csr_array) -> Ints:
    """Follow a few ties from each node, so that one hub's neighbours do not fill the page."""
    generator = np.random.default_rng(0)
    chosen: dict[int, None] = {}
    for start in np.argsort(-np.diff(ties.indptr), kind="stable"):
        queue = [] if start in chosen else [start]
        for node in queue:
            if len(chosen) == MOST_DRAWN:
                return np.sort(list(chosen))
            if node not in chosen:
                chosen[node] = None
                queue.extend(generator.permutation(ties[[node]].indices)[:3])
    return np.sort(list(chosen))


def _component_points(ties: sparse.csr_array, group: Ints, largest_by_paths: int) -> Floats:
    """Place one component so that a tie is about one unit long, with its long side level."""
    if (n := len(group)) <= 2:
        return np.column_stack([np.arange(n), np.zeros(n)])
    ties = ties[group][:, group]
    points = _by_paths(ties) if n <= largest_by_paths else by_forces(ties)
    senders, receivers = ties.nonzero()
    points /= np.linalg.norm(points[senders] - points[receivers], axis=1).mean()
    points = points @ np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2].T
    return points - points.min(axis=0)


def _by_paths(ties: sparse.csr_array) -> Floats:
    steps = shortest_path(ties, unweighted=True) ** 2
    means = steps.mean(axis=0)
    values, vectors = np.linalg.eigh(means + means[:, None] - steps - means.mean())
    start = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]) / 2)
    start += np.random.default_rng(0).normal(0, 0.1, start.shape)
    graph = nx.from_scipy_sparse_array(ties)
    placed = nx.kamada_kawai_layout(graph, pos=dict(enumerate(start)), weight=None)
    return np.array([placed[node] for node in range(len(start))])


def _packed(shapes: list[Floats]) -> list[Floats]:
    """Set components in rows, like words on a page."""
    gap = 0.7
    boxes = np.array([shape.max(axis=0) + gap for shape in shapes])
    page_width = max(boxes[:, 0].max(), np.sqrt(1.4 * boxes.prod(axis=1).sum()))
    placed, left, top, row_height = [], 0.0, 0.0, 0.0
    for shape, (width, height) in zip(shapes, boxes, strict=True):
        if left + width > page_width + 1e-9:
            left, top, row_height = 0.0, top - row_height, 0.0
        placed.append(shape + np.array([left, top - height]))
        left, row_height = left + width, max(row_height, height)
    return placed
