"""A Markov chain of graphs, driven in slices short enough to interrupt."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.compute.kernel_rng import new_state
from netkit.core.compute.memory import require_memory
from netkit.ergm.errors import FitError
from netkit.ergm.mcmc import kernels, model_arrays
from netkit.ergm.mcmc.graph import HEAD, LENGTH, OCCUPANT, PARTNERS, TAIL, Graph, empty_graph
from netkit.ergm.model.model import HUGE, Model

_WORK_PER_SLICE = 2e6  # proposals in a sparse graph: about a tenth of a second
_NO_GRAPH = empty_graph(0, False, 0, with_paths=False)


class Overflow(FitError):
    """The simulated graph outgrew the room set aside for it."""


class Changes(NamedTuple):
    """By pair: its change statistics, what the offsets add to its log odds, and if it is tied."""

    rows: Floats
    offset: Floats
    tied: Mask


class Sweeps(NamedTuple):
    """The statistics before each Gibbs sweep, and their expected change during it.

    The drifts have mean 0 in a chain that has settled, and so serve as control variates.
    """

    levels: Floats
    drifts: Floats


class Chain:
    """A graph and its statistics, starting from the model's observed ties.

    `work` counts proposals, weighted by how many neighbours each had to look at.
    """

    def __init__(self, model: Model, rng: np.random.Generator, *, most_ties: int = 0) -> None:
        self.model, self.work, self._p = model, 0.0, len(model.statistics)
        expected = len(model.ties) * (model.n_pairs + 1) / (model.n_observed + 1)
        self._most_ties = min(model.n_pairs, max(most_ties, int(8 * expected) + 5000))
        self._tables, self._space = model_arrays.tables_of(model), model_arrays.space_of(model)
        self._mixtures: dict[bytes, kernels.Mixture] = {}
        self._held = np.clip([value for _, value in model.offsets], -HUGE, HUGE)
        self._states = np.append(new_state(rng), new_state(rng))
        self._change = np.empty(len(model.columns))
        self._with_paths = model_arrays.keeps_paths(model)
        # Far pairs are seldom tied, so a sweep need seldom look at them.
        density = expected / max(1, model.n_pairs)
        self._share = 1.0 if model.is_independent else min(1.0, 3 * density + 0.01)
        self.restart()

    @property
    def current(self) -> Floats:
        """The statistics now."""
        return self._current[: self._p].copy()

    @property
    def n_ties(self) -> int:
        """The number of ties now."""
        return int(self._graph.size[0])

    def restart(self, ties: Ints | None = None) -> None:
        """Go back to the observed ties, or to those given."""
        model = self.model
        self._graph = self._empty_graph()
        self._current = np.array([s.of_empty_graph(model.n, model.directed) for s in model.columns])
        self._visit(model.ties if ties is None else ties, flip=True)

    def ties(self) -> Ints:
        """List the ties now present."""
        pairs = self._rows_in_use()[:, [TAIL, HEAD]].astype(np.int64)
        return np.ascontiguousarray(pairs if self.model.directed else np.sort(pairs, axis=1))

    def isolated(self) -> Mask:
        """Mark the nodes without any tie."""
        return self._graph.lists[:, LENGTH].reshape(-1, self.model.n).sum(axis=0) == 0

    def shared_partners(self) -> Ints:
        """Count each present tie's shared partners."""
        return self._rows_in_use()[:, PARTNERS]

    def changes(self, pairs: Ints) -> Changes:
        """Look at pairs without changing them."""
        rows, tied = self._visit(pairs, flip=False)
        return Changes(rows[:, : self._p], rows[:, self._p :] @ self._held, tied)

    def run(self, theta: Floats, n_draws: int, interval: int) -> Floats:
        """Let every tie change, and return the statistics after each `interval` proposals."""
        if self.model.constraints.fixed:
            return self._swap(theta, self._all_blocks, n_draws, interval)
        if (key := theta.tobytes()) not in self._mixtures:
            self._mixtures = {
                key: model_arrays.mixture_of(self.model, np.append(theta, self._held))
            }
        arguments = (*self._arguments(theta), self._mixtures[key])
        return self._in_slices(
            lambda steps, rows: self._check(kernels.metropolis(*arguments, steps, rows)),
            n_draws,
            interval,
        )

    def redraw_unobserved(self, theta: Floats, n_sweeps: int) -> Floats:
        """Let only the unobserved ties change, and return the statistics after each pass."""
        model = self.model
        if model.constraints.fixed:
            blocks = model_arrays.swap_blocks(model, model.unobserved)
            return self._swap(theta, blocks, n_sweeps, max(1, len(model.unobserved)))
        return self._sweep(theta, self._unobserved, len(model.unobserved), -1, n_sweeps)[0][1:]

    def sweep_all(self, theta: Floats, n_sweeps: int, *, absent: int = -1) -> Sweeps:
        """Redraw every pair in turn, but keep the node `absent` without ties.

        Chains with one seed meet the same random numbers at each pair, whoever is absent.
        """
        runs = model_arrays.runs_of_all_pairs(self.model, self._space)
        levels, drifts = self._sweep(theta, runs, self.model.n_pairs, absent, n_sweeps)
        return Sweeps(levels[:-1], drifts)

    def each_node(self, theta: Floats, nodes: Ints, n_sweeps: int, *, hide: bool) -> Sweeps:
        """Sweep over the unobserved ties once per node (-1 for none), and put the graph back.

        The node's own ties are removed, and redrawn along with the others if `hide`. So the first
        level is that with the node isolated. Everything has a row per node.
        """
        if hide and self.model.constraints.fixed:
            levels = np.array([self._swap_own(theta, node, n_sweeps) for node in nodes])
            return Sweeps(levels, np.zeros_like(levels))
        n_pairs = len(self.model.unobserved) + hide * 2 * self.model.n_pairs // self.model.n
        step = max(1, int(_WORK_PER_SLICE / (self._sweep_cost(n_pairs) * n_sweeps)))
        parts, seed = [], self._states[0]
        for some in np.split(nodes, range(step, len(nodes), step)):
            self._states[0] = seed
            parts.append(self._gibbs(theta, self._unobserved, some, n_sweeps, hide, self._spare))
        levels, drifts = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        return Sweeps(levels[:, :-1], drifts)

    def _sweep(
        self, theta: Floats, runs: kernels.Runs, n_pairs: int, absent: int, n_sweeps: int
    ) -> tuple[Floats, Floats]:
        cost, nodes = self._sweep_cost(n_pairs), np.array([absent])
        step = max(1, int(_WORK_PER_SLICE / cost))
        parts = [
            self._gibbs(theta, runs, nodes, min(step, n_sweeps - first), False, _NO_GRAPH)
            for first in range(0, n_sweeps, step)
        ]
        self.work += cost * n_sweeps
        levels = np.vstack([*(part.levels[0, :-1] for part in parts), self.current])
        return levels, np.vstack([part.drifts[0] for part in parts])

    def _gibbs(
        self,
        theta: Floats,
        runs: kernels.Runs,
        nodes: Ints,
        n_sweeps: int,
        hide: bool,
        spare: Graph,
    ) -> Sweeps:
        levels = np.empty((len(nodes) + 1, n_sweeps + 1, self._p + len(self._held)))
        drifts = np.zeros((len(nodes), n_sweeps + 1, self._p))
        fits = kernels.gibbs(
            *self._arguments(theta), runs, self._share, nodes, hide, spare, levels, drifts
        )
        self._check(fits)
        return Sweeps(levels[:-1, :, : self._p], drifts[:, :-1])

    def _swap(
        self, theta: Floats, blocks: tuple[Ints, Ints], n_draws: int, interval: int
    ) -> Floats:
        keys = self.model.keys
        tied = np.flatnonzero(np.isin(keys(blocks[0]), keys(self.ties()), kind="table"))
        arguments = (*self._arguments(theta), *blocks, tied)
        return self._in_slices(
            lambda steps, rows: kernels.swap(*arguments, steps, rows), n_draws, interval
        )

    def _swap_own(self, theta: Floats, node: int, n_sweeps: int) -> Floats:
        if node < 0:
            return np.tile(self.current, (n_sweeps, 1))
        pairs = self.model.pairs_of(node)
        before = self.changes(pairs).tied
        levels = self._swap(
            theta, model_arrays.swap_blocks(self.model, pairs), n_sweeps, len(pairs)
        )
        after = self.changes(pairs).tied
        self._visit(pairs[after], flip=True)
        levels[0] = self.current
        self._visit(pairs[before], flip=True)
        return levels

    def _in_slices(
        self, advance: Callable[[int, Floats], object], n_draws: int, interval: int
    ) -> Floats:
        draws, done, owed = np.empty((n_draws, self._p)), 0, max(1, interval)
        interval = owed
        while done < n_draws:
            cost = self._cost()
            allowed = max(1, int(_WORK_PER_SLICE / cost))
            steps = min(owed, allowed)
            rows = draws[done : done + (allowed // interval if steps == interval else 1)]
            advance(steps, rows)
            self.work += cost * steps * len(rows)
            done, owed = (done + len(rows), interval) if steps == owed else (done, owed - steps)
        return draws

    def _visit(self, pairs: Ints, *, flip: bool) -> tuple[Floats, Mask]:
        rows, tied = np.empty((len(pairs), len(self._current))), np.empty(len(pairs), bool)
        pairs = np.ascontiguousarray(pairs, np.int64)
        self._check(
            kernels.changes(self._graph, self._tables, pairs, rows, tied, self._current, flip)
        )
        return rows, tied

    def _arguments(self, theta: Floats) -> tuple[Any, ...]:
        """Return what every sampler takes first."""
        theta = np.concatenate([theta, self._held])
        graph, tables, space = self._graph, self._tables, self._space
        return graph, tables, space, theta, self._states, self._current, self._change

    def _empty_graph(self) -> Graph:
        model = self.model
        return empty_graph(model.n, model.directed, self._most_ties, with_paths=self._with_paths)

    @cached_property
    def _spare(self) -> Graph:
        return self._empty_graph()

    @cached_property
    def _unobserved(self) -> kernels.Runs:
        return model_arrays.runs_of(self.model.unobserved, self._space)

    @cached_property
    def _all_blocks(self) -> tuple[Ints, Ints]:
        require_memory(
            100 * self.model.n_pairs, "Fixing numbers of ties", "use bd(maxout=) in its place"
        )
        return model_arrays.swap_blocks(self.model, self.model.possible_pairs())

    def _rows_in_use(self) -> Ints:
        table = self._graph.ties
        return table[table[: self.n_ties, OCCUPANT]]

    def _cost(self) -> float:
        degree = 2 * self.n_ties / self.model.n
        return 1 + degree / 10 + bool(self._tables.recounts) * degree**2 / 20

    def _sweep_cost(self, n_pairs: int) -> float:
        return self._cost() * max(1, n_pairs) * min(1, 0.03 + 2 * self._share)

    def _check(self, fits: bool) -> None:
        if not fits:
            raise Overflow(
                f"The simulated network grew past {self._most_ties:,} ties, so the model is "
                "degenerate at these parameters; use gwesp and gwdegree in place of triangle and "
                "kstar, or a smaller decay.",
                "degenerate",
            )
