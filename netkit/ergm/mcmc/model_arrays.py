"""A model laid out as the arrays that the kernels take."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.ergm.mcmc import kernels
from netkit.ergm.mcmc.change_statistics import Tables
from netkit.ergm.mcmc.graph import empty_graph
from netkit.ergm.model.model import Model
from netkit.ergm.terms import statistic as shapes

_MOST_READY_VALUES = 300_000  # beyond a processor's cache, looking up is no quicker than computing
_MOST_NODES_WITH_PATHS = 3000
_SPARSE, _MOST_TRIES = 0.015, 5


@lru_cache(maxsize=4)
def tables_of(model: Model) -> Tables:
    """Tabulate the statistics, those of the offsets last."""
    statistics, n = model.columns, model.n
    by_node, parts, by_count = np.zeros((n + 1, len(statistics))), [], []
    columns, weights, used = [np.empty(0, np.int64)], [np.empty(0)], 0
    for s, statistic in enumerate(statistics):
        if statistic.covariate is not None:
            matrix = statistic.covariate.sorted_indices()
            by_node[:, s] = matrix.indptr.astype(float) + used
            columns.append(matrix.indices)
            weights.append(matrix.data)
            used += matrix.nnz
        elif statistic.is_by_node:
            by_node[:n, s] = statistic.table
        for part in [] if statistic.is_dyadic else statistic.parts:
            parts.append((s, part.reciprocity or part.shape, part.kind))
            by_count.append(np.resize(part.table, 2 * n))
    tables = Tables(
        shapes=np.array([statistic.shape for statistic in statistics]),
        kinds=np.array([statistic.kind for statistic in statistics]),
        powers=np.array([statistic.power for statistic in statistics], float),
        by_node=by_node,
        columns=np.concatenate(columns),
        weights=np.concatenate(weights),
        profiles=model.profiles,
        by_profile=np.empty((0, 0, 0)),
        parts=np.array(parts, np.int64).reshape(-1, 3),
        by_count=np.array(by_count, float).reshape(-1, 2 * n),
        recounts=_needs_recounts(model) or None,
    )
    examples = np.unique(model.profiles, return_index=True)[1]
    k, p = len(examples), len(statistics)
    if k * k * p > _MOST_READY_VALUES:
        return tables
    pairs = np.column_stack([np.repeat(examples, k), np.tile(examples, k)])
    rows, plain = np.empty((k * k, p)), tables._replace(parts=tables.parts[:0])
    graph = empty_graph(n, model.directed, 1, with_paths=False)
    kernels.changes(graph, plain, pairs, rows, np.empty(k * k, bool), np.empty(p), False)
    return tables._replace(by_profile=rows.reshape(k, k, p))


def keeps_paths(model: Model) -> bool:
    """Say whether the graph should keep an n × n table of two-paths."""
    is_needed = (shapes.PAIR_PARTNERS, shapes.OTP) in _partner_parts(model)
    return is_needed and model.n <= _MOST_NODES_WITH_PATHS


def _needs_recounts(model: Model) -> bool:
    kept = {shapes.TIE_PARTNERS, *([shapes.PAIR_PARTNERS] if keeps_paths(model) else [])}
    return any(shape not in kept or kind != shapes.OTP for shape, kind in _partner_parts(model))


def _partner_parts(model: Model) -> set[tuple[int, int]]:
    parts = (part for statistic in model.columns for part in statistic.parts)
    return {(part.shape, part.kind) for part in parts if part.shape >= shapes.TIE_PARTNERS}


def space_of(model: Model) -> kernels.Space:
    """State the bounds, the groups and the impossible pairs."""
    peers = np.argsort(model.groups, kind="stable")
    first = np.searchsorted(model.groups[peers], model.groups)
    impossible = np.sort(model.keys(model.impossible))
    most_sent, most_received = model.constraints.bounds(model.n)
    stop = first + model.n_peers + 1
    return kernels.Space(most_sent, most_received, peers, first, stop, impossible)


def mixture_of(model: Model, theta: Floats) -> kernels.Mixture:
    """Choose the proposals that suit the statistics; `theta` includes the offsets' parameters."""
    closes = any(each.shape == shapes.TIE_PARTNERS for each in model.columns)
    returns = any(each.reciprocity for each in model.columns)
    triangle, reverse = 0.3 * closes, 0.13 * returns
    rest = 1 - triangle - reverse
    return kernels.Mixture(0.4 * rest, triangle, reverse, 0.6 * rest, *_appeal(model, theta))


def _appeal(model: Model, theta: Floats) -> tuple[Floats, float]:
    """In a sparse network, favour the pairs whose attributes make a tie likely."""
    by_profile = tables_of(model).by_profile
    if len(by_profile) < 2 or len(model.ties) > _SPARSE * model.n_pairs:
        return np.empty((0, 0)), 1.0
    sizes = sparse.csr_array((np.ones(model.n), (model.groups, model.profiles)))
    # The chance of each two profiles, when a node is drawn and then one from its group.
    shares = (sizes.T @ (sizes / sizes.sum(axis=1)[:, None])).toarray() / model.n
    odds = np.exp((by_profile @ (theta * [each.is_dyadic for each in model.columns])).clip(-30, 0))
    appeal = (odds / min(odds.max(), _MOST_TRIES * (shares * odds).sum())).clip(0.03, 1)
    return appeal, float((shares * appeal).sum())


def runs_of_all_pairs(model: Model, space: kernels.Space) -> kernels.Runs:
    """Arrange every pair within a group for a Gibbs sweep."""
    nodes = space.peers
    first = space.first[nodes] if model.directed else np.arange(model.n) + 1
    return _runs([nodes, first, space.stop[nodes], np.zeros_like(nodes)], nodes)


def runs_of(pairs: Ints, space: kernels.Space) -> kernels.Runs:
    """Arrange listed pairs for a Gibbs sweep, each with the end that has more of them."""
    n = len(space.peers)
    counts = np.bincount(pairs.ravel(), minlength=n)
    backwards = counts[pairs[:, 1]] > counts[pairs[:, 0]]
    focus, others = np.where(backwards, pairs.T[::-1], pairs.T)
    keys = 2 * focus + backwards
    distinct, lengths = np.unique(keys, return_counts=True)
    stop = n + lengths.cumsum()
    others = np.append(space.peers, others[np.argsort(keys, kind="stable")])
    return _runs([distinct // 2, stop - lengths, stop, distinct % 2], others)


def _runs(columns: list[Ints], others: Ints) -> kernels.Runs:
    return kernels.Runs(np.vstack([np.zeros((2, 4), np.int64), np.column_stack(columns)]), others)


def swap_blocks(model: Model, pairs: Ints) -> tuple[Ints, Ints]:
    """Sort pairs into blocks whose number of ties is fixed, and give each its block's range."""
    ends = {"odegrees": pairs[:, 0], "idegrees": pairs[:, 1]}
    keys = ends.get(str(model.constraints.fixed), np.zeros(len(pairs)))
    order = np.argsort(keys, kind="stable")
    ranges = [np.searchsorted(keys[order], keys[order], side) for side in ("left", "right")]
    return pairs[order], np.column_stack(ranges)
