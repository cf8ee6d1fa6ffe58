"""A Markov chain of graphs, driven in slices short enough to interrupt."""

import numpy as np

from netkit.core.arrays import Floats, Ints, Mask
from netkit.core.draws import new_state
from netkit.ergm import kernels
from netkit.ergm import statistic as shapes
from netkit.ergm.errors import FitError
from netkit.ergm.graph import HEAD, OCCUPANT, PARTNERS, TAIL, empty_graph
from netkit.ergm.model import Model

_WORK_PER_SLICE = 2e6  # proposals in a sparse graph: about a tenth of a second
_NOT_FORCED = np.empty(0, np.int64)


class Overflow(FitError):
    """The simulated graph outgrew the room set aside for it."""


class Chain:
    """A graph and its statistics, starting from the model's observed ties.

    `work` counts proposals, weighted by how many neighbours each had to look at.
    """

    def __init__(self, model: Model, rng: np.random.Generator, *, most_ties: int = 0) -> None:
        self.model, self.work = model, 0.0
        expected = len(model.ties) * (model.n_pairs + 1) / (model.n_observed + 1)
        self._most_ties = min(model.n_pairs, max(most_ties, int(8 * expected) + 5000))
        self._tables, self._mixture = _tables(model), _mixture(model)
        self._state, self._change = new_state(rng), np.empty(len(model.statistics))
        self._walks_twice = shapes.PAIR_PARTNERS in self._tables.shapes
        self.restart()

    def restart(self) -> None:
        """Go back to the observed ties."""
        model = self.model
        self._graph = empty_graph(model.n, model.directed, self._most_ties)
        self.current = np.array([model.n * each.of_isolate for each in model.statistics])
        self.assign(model.ties, np.ones(len(model.ties), bool))

    def ties(self) -> Ints:
        """List the ties now present."""
        pairs = self._rows_in_use()[:, [TAIL, HEAD]].astype(np.int64)
        return np.ascontiguousarray(pairs if self.model.directed else np.sort(pairs, axis=1))

    def shared_partners(self) -> Ints:
        """Count each present tie's shared partners."""
        return self._rows_in_use()[:, PARTNERS]

    def changes(self, pairs: Ints) -> tuple[Floats, Mask]:
        """Return the pairs' change statistics, and which of them are tied."""
        rows, tied = np.empty((len(pairs), len(self.current))), np.empty(len(pairs), bool)
        kernels.changes(self._graph, self._tables, pairs, rows, tied)
        return rows, tied

    def assign(self, pairs: Ints, tied: Mask) -> None:
        """Set the given pairs."""
        if len(pairs):
            self._gibbs(
                self._change, pairs, tied.astype(np.int64), np.empty((1, len(self.current)))
            )

    def run(self, theta: Floats, n_draws: int, interval: int) -> Floats:
        """Let every tie change, and return the statistics after each `interval` proposals."""
        draws, done, owed = np.empty((n_draws, len(theta))), 0, interval
        while done < n_draws:
            cost = self._cost()
            allowed = max(1, int(_WORK_PER_SLICE / cost))
            steps = min(owed, allowed)
            rows = draws[done : done + (allowed // interval if steps == interval else 1)]
            fits = kernels.metropolis(
                self._graph, self._tables, theta, self._mixture, self._state, self.current,
                self._change, steps, rows,
            )  # fmt: skip
            self.work += cost * steps * len(rows)
            self._check(fits)
            done, owed = (done + len(rows), interval) if steps == owed else (done, owed - steps)
        return draws

    def sweep(self, theta: Floats, pairs: Ints, n_sweeps: int) -> Floats:
        """Let only `pairs` change, and return the statistics after each pass over them."""
        draws = np.empty((n_sweeps, len(theta)))
        cost = self._cost() * max(1, len(pairs))
        step = max(1, int(_WORK_PER_SLICE / cost))
        for first in range(0, n_sweeps, step):
            self._gibbs(theta, pairs, _NOT_FORCED, draws[first : first + step])
        self.work += cost * n_sweeps
        return draws

    def _gibbs(self, theta: Floats, pairs: Ints, forced: Ints, draws: Floats) -> None:
        fits = kernels.gibbs(
            self._graph, self._tables, theta, pairs, forced, self._state, self.current,
            self._change, draws,
        )  # fmt: skip
        self._check(fits)

    def _rows_in_use(self) -> Ints:
        table = self._graph.ties
        return table[table[: self._graph.size[0], OCCUPANT]]

    def _cost(self) -> float:
        degree = 2 * int(self._graph.size[0]) / self.model.n
        return 1 + degree / 10 + self._walks_twice * degree**2 / 20

    def _check(self, fits: bool) -> None:
        if not fits:
            raise Overflow(
                f"The simulated network grew past {self._most_ties:,} ties, so the model is "
                "degenerate at these parameters; use gwesp and gwdegree in place of triangle and "
                "kstar, or a smaller decay.",
                "degenerate",
            )


def _tables(model: Model) -> kernels.Tables:
    values = np.zeros((2 * model.n, len(model.statistics)))
    columns, weights, used = [np.empty(0, np.int64)], [np.empty(0)], 0
    for s, statistic in enumerate(model.statistics):
        table = statistic.table[: len(values)]
        if statistic.covariate is not None:
            matrix = statistic.covariate.sorted_indices()
            table = matrix.indptr.astype(float) + used
            columns.append(matrix.indices)
            weights.append(matrix.data)
            used += matrix.nnz
        values[: len(table), s] = table
    return kernels.Tables(
        np.array([statistic.shape for statistic in model.statistics]),
        values,
        np.array([statistic.power for statistic in model.statistics]),
        np.concatenate(columns),
        np.concatenate(weights),
        np.sort(model.keys(model.impossible)),
    )


def _mixture(model: Model) -> kernels.Mixture:
    present = {statistic.shape for statistic in model.statistics}
    triangle = 0.18 if shapes.TIE_PARTNERS in present else 0.0
    reverse = 0.15 if shapes.MUTUAL in present else 0.0
    rest = 1 - triangle - reverse
    return kernels.Mixture(drop=0.4 * rest, triangle=triangle, reverse=reverse, pair=0.6 * rest)
