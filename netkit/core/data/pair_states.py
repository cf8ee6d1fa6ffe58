"""The state of every pair of nodes, stored without an n × n array."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Ints, Mask
from netkit.core.base.errors import DataError
from netkit.core.base.notes import INFERRED_DIRECTION, WEIGHTS, Note
from netkit.core.base.text import count
from netkit.core.compute.memory import require_memory
from netkit.core.data.design import Design


@dataclass(frozen=True)
class PairStates:
    """Present, unobserved and impossible ties; every other pair is absent.

    Whole nodes are flagged in two masks, so that a non-respondent costs one flag and
    not n entries. Likewise a code per node in `groups` makes all pairs across groups impossible.
    The two pair matrices hold only what the masks do not already imply. The `imputed` fields
    mark what was filled in: pairs, and nodes by attribute.
    """

    values: sparse.csr_array
    directed: bool
    unobserved_pairs: sparse.csr_array
    impossible_pairs: sparse.csr_array
    nonrespondents: Mask
    nonmembers: Mask
    imputed_pairs: sparse.csr_array
    imputed_values: Mapping[Any, Mask]
    design: Design = field(default_factory=Design)
    groups: Ints | None = None

    def adjacency(self) -> sparse.csr_array:
        """Return the observed ties as 0 and 1."""
        return pattern(self.values).astype(np.int64)

    def under(self, design: Design, groups: Ints | None) -> "PairStates":
        """Return the same answers under another design."""
        stated = replace(self, design=design, groups=groups)
        if groups is None:
            return stated
        # A matrix of several classes may be blank for a non-respondent's own class alone.
        unobserved, barred = (
            stated._within(self.unobserved_pairs),
            stated._within(self.impossible_pairs),
        )
        askable = stated._n_peers(~self.nonmembers) - 1 - np.diff(barred.indptr)
        nonrespondents = self.nonrespondents | (
            (np.diff(unobserved.indptr) == askable) & (askable > 0)
        )
        unobserved = _drop_nodes(self.unobserved_pairs, nonrespondents, both_ways=not self.directed)
        return replace(stated, nonrespondents=nonrespondents, unobserved_pairs=unobserved)

    def impossible(self) -> sparse.csr_array:
        """Spell out every impossible pair."""
        pairs = self.impossible_pairs + _pairs_from(self.nonmembers, None, both_ways=True)
        if self.groups is not None:
            n = len(self.groups)
            require_memory(
                16 * n**2, "Listing every pair across groups", "take one group with subgraph"
            )
            pairs = pairs + sparse.csr_array(self.groups[:, None] != self.groups)
        return pattern(pairs)

    def unobserved(self) -> sparse.csr_array:
        """Spell out every unobserved pair."""
        implied = _pairs_from(self.nonrespondents, self.groups, both_ways=not self.directed)
        pairs = _drop_nodes(implied, self.nonmembers, both_ways=True) + self._within(
            self.unobserved_pairs
        )
        return without(pattern(pairs), pattern(self.values) + self.impossible_pairs)

    def n_impossible(self) -> int:
        """Count impossible ties without spelling them out."""
        n, inside = len(self.nonmembers), ~self.nonmembers
        possible = int((self._n_peers(inside)[inside] - 1).sum())
        return self._as_ties(n * (n - 1) - possible + self._within(self.impossible_pairs).nnz)

    def n_unobserved(self) -> int:
        """Count unobserved ties without spelling them out."""
        inside = ~self.nonmembers
        implied = self._n_peers(inside) - 1
        if not self.directed:
            implied = implied + self._n_peers(inside & ~self.nonrespondents)
        known = pattern(self.values) + self._within(self.impossible_pairs)
        settled = (
            known.nnz - _drop_nodes(known, self.nonrespondents, both_ways=not self.directed).nnz
        )
        listed = self._within(self.unobserved_pairs).nnz
        return self._as_ties(int(implied[self.nonrespondents].sum()) - settled + listed)

    def _n_peers(self, counted: Mask) -> Ints:
        """For each node, count the marked nodes in its group."""
        codes = np.zeros(len(counted), np.int64) if self.groups is None else self.groups + 1
        return np.bincount(codes, counted).astype(np.int64)[codes]

    def _within(self, matrix: sparse.csr_array) -> sparse.csr_array:
        return matrix if self.groups is None else within_groups(matrix, self.groups)

    def take(self, positions: Ints) -> "PairStates":
        """Reorder or subset the nodes; position -1 adds a node that is not a member."""
        found = np.flatnonzero(positions >= 0)
        shape = (len(positions), len(self.nonrespondents))
        select = sparse.csr_array((np.ones(len(found), bool), (found, positions[found])), shape)

        def moved(matrix: sparse.csr_array) -> sparse.csr_array:
            return sparse.csr_array(select @ matrix @ select.T).sorted_indices()

        return replace(
            self,
            values=moved(self.values),
            unobserved_pairs=moved(self.unobserved_pairs),
            impossible_pairs=moved(self.impossible_pairs),
            imputed_pairs=moved(self.imputed_pairs),
            imputed_values={
                name: mask[positions] & (positions >= 0)
                for name, mask in self.imputed_values.items()
            },
            nonrespondents=self.nonrespondents[positions] & (positions >= 0),
            nonmembers=self.nonmembers[positions] | (positions < 0),
            groups=None if self.groups is None else np.append(self.groups, -1)[positions],
        )

    def _as_ties(self, ordered_pairs: int) -> int:
        return ordered_pairs if self.directed else ordered_pairs // 2


def pattern(matrix: Any) -> sparse.csr_array:
    """Mark the non-zero entries."""
    return sparse.csr_array(matrix != 0)


def without(matrix: sparse.csr_array, removed: sparse.csr_array) -> sparse.csr_array:
    """Unmark in one boolean matrix what another marks."""
    return sparse.csr_array(matrix > removed)


def within_groups(matrix: sparse.csr_array, groups: Ints) -> sparse.csr_array:
    """Keep the entries whose row and column are in one group."""
    entries = matrix.tocoo()
    return _select(entries, groups[entries.row] == groups[entries.col])


def square_matrix(matrix: Any, name: str) -> sparse.csr_array:
    """Copy a dense or sparse square matrix into floats, NaN included."""
    try:
        if not sparse.issparse(matrix):
            matrix = np.ma.filled(np.ma.asarray(matrix).astype(float), np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"{name} must be a square matrix of numbers; for an edge list, a file or a "
            "NetworkX graph use read_network."
        ) from error
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise DataError(
            f"{name} must be a square matrix, not of shape {matrix.shape}; "
            "for an edge list use read_network."
        )
    result = sparse.csr_array(matrix, dtype=float, copy=True)
    result.sum_duplicates()
    result.eliminate_zeros()
    if np.isinf(result.data).any():
        raise DataError(f"{name} holds an infinite value; use NaN for an unobserved tie.")
    return result


def build_ties(
    values: sparse.csr_array,
    *,
    directed: bool | None,
    unobserved: sparse.csr_array,
    impossible: sparse.csr_array,
    nonrespondents: Mask,
    nonmembers: Mask,
) -> tuple[PairStates, list[Note]]:
    """Bring raw matrices into the stored form, and say what that changed."""
    notes = []
    entries = values.tocoo()
    is_nan, is_loop = np.isnan(entries.data), entries.row == entries.col
    if loops := int((is_loop & ~is_nan).sum()):
        notes.append(Note(f"Left out {count(loops, 'self-tie')}.", "ties", quotes_data=False))
    if loops or is_nan.any():
        values = values.copy()
        values.data[is_nan | is_loop] = 0
        values.eliminate_zeros()
    unobserved, impossible = _off_diagonal(unobserved), _off_diagonal(impossible)
    _refuse_contradictions(values, unobserved, impossible, nonmembers)
    unobserved = unobserved + pattern(_select(entries, is_nan & ~is_loop))

    if not directed:
        unequal = pattern(values != values.T)
        if directed is None:
            lopsided = unequal + (unobserved != unobserved.T) + (impossible != impossible.T)
            directed = bool(lopsided.nnz)
            kind, why = ("directed", "not symmetric") if directed else ("undirected", "symmetric")
            notes.append(inferred_direction_note(kind, f"the matrix is {why}"))
        elif unequal.nnz:
            values = _either_direction(values)
            notes.append(
                Note(
                    f"Symmetrised {count(unequal.nnz // 2, 'pair')} whose two directions differ: "
                    "a tie in either direction counts, with the larger weight.",
                    "ties",
                    quotes_data=False,
                )
            )
    if not directed:
        impossible = without(impossible + impossible.T, pattern(values))
        if one_sided := without(unobserved, unobserved.T).nnz:
            notes.append(
                Note(
                    f"For {count(one_sided, 'pair')} only one direction was observed: a tie there "
                    "counts, and otherwise the pair is unobserved.",
                    "ties",
                    quotes_data=False,
                )
            )
        unobserved = without(unobserved + unobserved.T, pattern(values))

    if (values.data != 1).any():
        notes.append(
            Note(
                f"Ties carry weights from {values.data.min():g} to {values.data.max():g}. Any "
                "non-zero weight is a tie, and an analysis uses the weights only when asked to.",
                WEIGHTS,
                quotes_data=False,
            )
        )

    impossible = _drop_nodes(impossible, nonmembers, both_ways=True)
    unobserved = without(_drop_nodes(unobserved, nonmembers, both_ways=True), impossible)
    askable = (~nonmembers).sum() - 1 - np.diff(impossible.indptr)
    never_observed = (np.diff(unobserved.indptr) == askable) & (askable > 0)
    nonrespondents = (nonrespondents | never_observed) & ~nonmembers
    unobserved = _drop_nodes(unobserved, nonrespondents, both_ways=not directed)
    nothing = sparse.csr_array(values.shape, dtype=bool)
    return PairStates(
        values, bool(directed), unobserved, impossible, nonrespondents, nonmembers, nothing, {}
    ), notes


def inferred_direction_note(kind: str, reason: str) -> Note:
    """Say why a network was taken as directed or undirected, and how to overrule that."""
    return Note(
        f"Taken as {kind} because {reason}; set directed={kind != 'directed'} to overrule this.",
        INFERRED_DIRECTION,
        quotes_data=False,
    )


def _refuse_contradictions(
    values: sparse.csr_array, unobserved: sparse.csr_array, impossible: sparse.csr_array,
    nonmembers: Mask,
) -> None:  # fmt: skip
    if not (unobserved.nnz or impossible.nnz or nonmembers.any()):
        return
    present = pattern(values)
    clashes = {
        "marked as unobserved": present.multiply(unobserved),
        "marked as impossible": present.multiply(impossible),
        "has a non-member at one end": without(
            present, _drop_nodes(present, nonmembers, both_ways=True)
        ),
    }
    for reason, clash in clashes.items():
        rows, columns = clash.nonzero()
        if len(rows):
            raise DataError(
                f"The tie in row {rows[0] + 1}, column {columns[0] + 1} is present but {reason}; "
                "remove the tie or the mark."
            )


def _either_direction(values: sparse.csr_array) -> sparse.csr_array:
    # A plain maximum would let the zero of a missing direction beat a negative weight.
    mutual = pattern(values).multiply(pattern(values.T))
    one_way = values - values.multiply(mutual)
    return sparse.csr_array(values.maximum(values.T).multiply(mutual) + one_way + one_way.T)


def _select(entries: sparse.coo_array, keep: Mask) -> sparse.csr_array:
    places = (entries.row[keep], entries.col[keep])
    return sparse.csr_array((entries.data[keep], places), shape=entries.shape)


def _off_diagonal(matrix: sparse.csr_array) -> sparse.csr_array:
    entries = pattern(matrix).tocoo()
    return _select(entries, entries.row != entries.col)


def _drop_nodes(matrix: sparse.csr_array, nodes: Mask, *, both_ways: bool) -> sparse.csr_array:
    entries = matrix.tocoo()
    return _select(entries, ~(nodes[entries.row] | (both_ways & nodes[entries.col])))


def _pairs_from(nodes: Mask, groups: Ints | None, *, both_ways: bool) -> sparse.csr_array:
    n = len(nodes)
    codes = np.zeros(n, np.int64) if groups is None else groups + 1
    members = sparse.csr_array((np.ones(n, bool), (np.arange(n), codes)))
    pairs = pattern(members.multiply(nodes[:, None])) @ members.T
    return _off_diagonal(pairs + pairs.T if both_ways else pairs)
