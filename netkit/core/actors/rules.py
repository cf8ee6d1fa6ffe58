"""A model's terms as the flat arrays that kernels can read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from netkit.core.actors.terms import (
    FIRST_BEHAVIOUR,
    FORWARD,
    RECEIVED,
    BehaviourTerm,
    PathTerm,
    StateTerm,
    Term,
)
from netkit.core.base.arrays import Floats, Ints, Mask

# Rows with an entry for each person are padded to a multiple of this, which processors add at once.
BLOCK = 8

# In each record, `number` is the term's place among the parameters. A state term's table begins at
# `start` in `Rules.cells`. Its rows by receiver begin at `first_row` in `Actors.changes`, and at
# `friends_row` for receivers whom the sender names already; these differ only for popularity.
_STATE_FIELDS = (
    "number", "ego", "alter", "start", "n_rows", "n_columns", "first_row", "friends_row"
)  # fmt: skip
_PATH_FIELDS = ("number", "kind")
_WALK_FIELDS = ("kind", "first", "second")
_BEHAVIOUR_FIELDS = ("number", "behaviour", "over")


class Rules(NamedTuple):
    """All that a simulation needs, besides the parameters and the start."""

    directed: bool
    most: int  # nobody adds a tie beyond this many
    may_drop: bool
    opportunity: Floats  # multiplies a tie's odds; a row for each sender, or one for all
    codes: Ints  # the table of states, in which only the fixed rows are filled in
    sender_terms: Any  # the state terms whose tables have one column
    receiver_terms: Any
    cells: Floats
    walks: Any  # a kind of path is the two-paths that one count covers; kind 0 is forward
    path_terms: Any
    path_tables: Floats  # term × returned × two-paths
    path_gains: Floats  # what another of the sender's ties gains by one more two-path
    helps_others: bool
    moves: Mask  # behaviour × from level × to level
    behaviour_terms: Any
    behaviour_tables: Floats
    behaviour_weights: Floats


class Odds(NamedTuple):
    """The tables of `Rules` at given parameters. A choice's odds are a product of their cells."""

    theta: Floats
    cells: Floats
    paths: Floats  # kind × returned × two-paths
    gains: Floats


def pack(
    n: int,
    terms: Sequence[Term],
    moves: Sequence[Mask],
    *,
    directed: bool,
    most: int | None = None,
    may_drop: bool = True,
    opportunity: Floats | Mask | None = None,
) -> Rules:
    """Lay out a model of `n` people; `moves` marks each behaviour's possible steps."""

    def numbered(shape: type) -> list[tuple[int, Any]]:
        return [(number, term) for number, term in enumerate(terms) if isinstance(term, shape)]

    opportunity = np.ones((1, n)) if opportunity is None else opportunity
    return Rules(
        directed=bool(directed),
        most=n if most is None else most,
        may_drop=bool(may_drop),
        opportunity=_stacked([opportunity], (len(opportunity), n + -n % BLOCK))[0],
        **_state_part(n, numbered(StateTerm), len(moves)),
        **_path_part(n, numbered(PathTerm)),
        **_behaviour_part(n, numbered(BehaviourTerm), moves),
    )


def odds_at(rules: Rules, theta: Floats) -> Odds:
    """Weigh the tables by the parameters, so that a turn for ties needs no exponential."""
    theta, paths, by_cell = np.array(theta, float), rules.path_terms, rules.cells.copy()
    for number, _, _, start, n_rows, n_columns, *_ in (
        rules.sender_terms.tolist() + rules.receiver_terms.tolist()
    ):
        by_cell[start : start + n_rows * n_columns] *= theta[number]
    own = theta[paths["number"], None, None]
    by_kind = np.zeros((1 + rules.walks["kind"].max(initial=0), *rules.path_tables.shape[1:]))
    np.add.at(by_kind, paths["kind"], own * rules.path_tables)
    with np.errstate(over="ignore"):  # for counts far beyond any that a simulation reaches
        gains = np.exp((own * rules.path_gains).sum(axis=0))
        return Odds(theta, np.exp(by_cell), np.exp(by_kind), gains)


def _state_part(n: int, terms: list[tuple[int, StateTerm]], n_behaviours: int) -> dict[str, Any]:
    codes = [np.zeros(n, int)] * (FIRST_BEHAVIOUR + n_behaviours)

    def row_of(state: int | Ints) -> int:
        if isinstance(state, int):
            return state
        codes.append(state)
        return len(codes) - 1

    senders, receivers, start, row = [], [], 0, 1  # row 0 changes nothing; see `Actors.rows`
    for number, term in terms:
        n_rows, n_columns = term.table.shape
        ego, alter = row_of(term.ego), row_of(term.alter)
        record = (number, ego, alter, start, n_rows, n_columns)
        start += term.table.size
        if n_columns == 1:
            senders.append((*record, 0, 0))
        else:
            friends_row = row + n_rows * (alter == RECEIVED)
            receivers.append((*record, row, friends_row))
            row = friends_row + n_rows
    return {
        "codes": np.array(codes, np.uint32),
        "sender_terms": _records(senders, _STATE_FIELDS),
        "receiver_terms": _records(receivers, _STATE_FIELDS),
        "cells": np.concatenate([np.zeros(0), *(term.table.ravel() for _, term in terms)]),
    }


def _path_part(n: int, terms: list[tuple[int, PathTerm]]) -> dict[str, Any]:
    kinds = list(dict.fromkeys([FORWARD, *(term.walks for _, term in terms)]))
    walks = [
        (number, *walk)
        for number, kind in enumerate(kinds)
        if any(term.walks == kind and np.ptp(term.table, axis=1).any() for _, term in terms)
        for walk in kind
    ]
    # A term that reads no count, as reciprocity does, can be looked up under any kind.
    counted = {walk[0] for walk in walks}
    records = [
        (number, kinds.index(term.walks) if kinds.index(term.walks) in counted else 0)
        for number, term in terms
    ]
    shape = (2, n * max(map(len, kinds)))
    tables = _stacked([term.table[:, : shape[1]] for _, term in terms], shape)
    helps = np.array([term.helps_others for _, term in terms], bool)
    return {
        "walks": _records(walks, _WALK_FIELDS),
        "path_terms": _records(records, _PATH_FIELDS),
        "path_tables": tables,
        "path_gains": np.diff(tables, append=tables[..., -1:]) * helps[:, None, None],
        "helps_others": bool(helps.any()),
    }


def _behaviour_part(
    n: int, terms: list[tuple[int, BehaviourTerm]], moves: Sequence[Mask]
) -> dict[str, Any]:
    size = max([1, *map(len, moves), *(max(term.table.shape) for _, term in terms)])
    records = [(number, term.behaviour, term.over) for number, term in terms]
    return {
        "moves": _stacked(moves, (size, size)) > 0,
        "behaviour_terms": _records(records, _BEHAVIOUR_FIELDS),
        "behaviour_tables": _stacked([term.table for _, term in terms], (size, size)),
        "behaviour_weights": _stacked([np.broadcast_to(t.weights, n) for _, t in terms], (n,)),
    }


def _records(rows: Sequence[tuple[int, ...]], fields: tuple[str, ...]) -> Any:
    # Indexing by an unsigned number spares a kernel the check for a negative one.
    return np.array(rows, [(field, np.uint32) for field in fields])


def _stacked(tables: Sequence[Any], shape: tuple[int, ...]) -> Floats:
    """Stack tables that may be smaller than `shape`, with zeros in the rest."""
    stack = np.zeros((len(tables), *shape))
    for layer, table in zip(stack, tables, strict=True):
        layer[tuple(map(slice, np.shape(table)))] = table
    return stack
