"""Semi-synthetic waves: a real earlier wave and real amounts of change, with a known cause."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.errors import DataError, check_choice, check_count
from netkit.core.data.conversion import require_panel
from netkit.core.data.groups import groups_for_tests
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.data.states import states_of, with_states
from netkit.core.stats.resampling import Rng, resolve_seed
from netkit.randomization.transition import Transition
from netkit.randomization.variables import code_variables

PLANTED = ("random", "homophily", "influence", "popularity")


def simulate(
    panel: Panel,
    attributes: str | Iterable[str] | None = None,
    *,
    planted: str = "random",
    strength: float = 100,
    changes: float = 1,
    generator: str = "choices",
    choosers: str = "attributes",
    thresholds: Mapping[str, float] | None = None,
    wave: int = 1,
    rng: Rng = None,
) -> Panel:
    """Keep one wave of a panel, and invent the next with as much change as the real one.

    By default a choice has weight 1 + strength × overlap, and a deletion the inverse.

    Parameters
    ----------
    panel : Panel
    attributes, thresholds
        As for `homophily_influence_test`.
    planted : {"random", "homophily", "influence", "popularity"}
        With "homophily" a tie's overlap is the number of values that its ends share. With
        "influence" a change's overlap is with the friends' values. With "popularity" well-named
        people's values rise, which is neither effect but can pass for influence.
    strength : float
        γ; 0 is no effect.
    changes : float
        Multiplies the numbers of changes.
    generator : {"choices", "actors"}
        "choices" redraws the targets of the real changes, so ties are neither returned nor closed.
        "actors" runs an actor-oriented model fitted to the step's reciprocity, closure, degrees
        and amounts of change. There 1 + strength multiplies the odds of a tie to an equal over the
        least similar person, or of a move towards all one's friends; `changes` multiplies the time.
    choosers : {"attributes", "people"}
        For "choices" only. "attributes" keeps each attribute's changes and redraws who makes them;
        the overlap is the share of friends on the side moved to. "people" is La Fond and Neville's
        generator for many binary attributes: everyone keeps their numbers of changes and redraws
        which attributes they concern; the overlap is the number of friends who have one.
    wave : int
        The earlier wave, from 1.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    Panel
        Two waves of the people who answered in both real ones. Categories become codes.

    Examples
    --------
    >>> import netkit as nk
    >>> panel = nk.datasets.load("demo_panel")
    >>> nk.randomization.simulate(panel, "sport", planted="influence", rng=0).n_waves
    2
    """
    source = Generator(
        panel, attributes, thresholds=thresholds, wave=wave, choosers=choosers, generator=generator
    )
    return source.draw(planted, strength, changes, resolve_seed(rng))


class Generator:
    """The part of `simulate` that many draws share. Both waves get the columns in `carried`."""

    def __init__(
        self,
        panel: Panel,
        attributes: str | Iterable[str] | None,
        *,
        thresholds: Mapping[str, float] | None,
        wave: int,
        choosers: str,
        generator: str,
    ) -> None:
        panel = require_panel(panel, "simulate", n_waves=2)
        if check_count("wave", wave) >= panel.n_waves:
            raise DataError(f"wave must have another after it, so at most {panel.n_waves - 1}.")
        variables = code_variables(panel, attributes, thresholds)
        self.by_people = check_choice("choosers", choosers, ("attributes", "people")) == "people"
        if self.by_people and variables.score_names:
            raise DataError("choosers='people' needs attributes coded 0 and 1; set thresholds.")
        by_actors = check_choice("generator", generator, ("choices", "actors")) == "actors"
        if by_actors and self.by_people:
            raise DataError("choosers='people' belongs to generator='choices'; choose that too.")
        self.design = panel.design
        groups = groups_for_tests(panel)[0] if by_actors or self.design.has_groups else None
        self.step = step = Transition.of(panel, wave - 1, symmetrize=False, groups=groups)
        self.ids, self.names, self.order = panel.ids[step.nodes], variables.names, variables.order
        self.n_flags = len(variables.flag_names)
        self.nominal = np.append(np.zeros(self.n_flags, bool), variables.nominal)

        def values(wave: int) -> Floats:
            known = variables.known[wave][variables.pattern].T
            flags = np.where(known, variables.flags[wave].toarray(), np.nan)
            return np.hstack([flags, variables.scores[wave]])[step.nodes]

        self.earlier, self.later = values(wave - 1), values(wave)
        self.carried, self.actors = pd.DataFrame(index=self.ids), None
        if by_actors:
            from netkit.randomization.simulation.calibration import FittedActors

            if not step.earlier.nnz + step.later.nnz:
                raise DataError("There are no ties among the people who answered in both waves.")
            rising = np.array([name in self.design.never_decreases for name in self.names])
            self.actors = FittedActors(step, self.earlier, self.later, self.nominal, rising)

    @property
    def notes(self) -> list[str]:
        """Where the simulated steps are unlike the real one."""
        return [] if self.actors is None else self.actors.notes

    def draw(self, planted: str, strength: float, changes: float, seed: int) -> Panel:
        """Draw one panel."""
        planted = check_choice("planted effect", planted, PLANTED)
        for name, value in (("strength", strength), ("changes", changes)):
            if not isinstance(value, Real) or not 0 <= float(value) < np.inf:
                raise DataError(f"{name} must be a number from 0 up, not {value!r}.")
        rng = np.random.default_rng(seed)
        if self.actors is not None:
            ties, values = self.actors.next_wave(planted, strength, changes, rng)
        else:
            ties = self._ties(strength * (planted == "homophily"), changes, rng)
            move = self._people_choose if self.by_people else self._attributes_choose
            values = move(planted, strength, changes, rng)
        note = f"The second wave is simulated ({planted}, strength {strength:g}, seed {seed})."
        waves = [self._wave(self.step.earlier, self.earlier), self._wave(ties, values)]
        return Panel(waves, name="simulated", notes=[note, *self.notes])

    def _wave(self, ties: sparse.csr_array, values: Floats) -> Network:
        nodes = pd.DataFrame(values, self.ids, self.names)
        for name in np.array(self.names, object)[self.nominal]:
            nodes[name] = nodes[name].astype("category")
        step = self.step
        nodes = pd.concat([nodes[self.order], self.carried], axis=1)
        wave = Network(ties, nodes=nodes, directed=step.directed, unobserved=step.excluded)
        groups = step.groups if self.design.has_groups else None
        return with_states(wave, states_of(wave).under(self.design, groups))

    def _overlaps(self, person: int, spread: Floats) -> Floats:
        own, flags = self.earlier[person], self.n_flags
        shared = np.nansum(self.earlier[:, np.flatnonzero(own[:flags] == 1)], axis=1)
        return shared + (np.abs(self.earlier[:, flags:] - own[flags:]) <= spread).sum(axis=1)

    def _ties(self, strength: float, changes: float, rng: np.random.Generator) -> sparse.csr_array:
        step, n = self.step, len(self.ids)
        scores = pd.DataFrame(self.earlier[:, self.n_flags :])
        spread = np.where(
            self.nominal[self.n_flags :], 0, scores.std() / 4
        )  # close counts as equal
        wanted = []
        for matrix in (step.added, step.dropped):
            pairs = step.pairs(matrix)[0]
            end = 0 if step.directed else rng.integers(2, size=len(pairs))
            wanted.append(
                _scaled(np.bincount(pairs[np.arange(len(pairs)), end], minlength=n), changes, rng)
            )
        if step.max_nominations:
            kept = np.maximum(0, np.diff(step.earlier.indptr) - wanted[1])
            wanted[0] = np.minimum(wanted[0], step.max_nominations - kept)
        toggled: list[list[int]] = [[] for _ in range(n)]
        for person in rng.permutation(np.flatnonzero(wanted[0] + wanted[1])):
            is_friend, is_open = np.zeros(n, bool), step.groups == step.groups[person]
            is_friend[_row(step.earlier, person)] = True
            is_open[[person, *toggled[person], *_row(step.excluded, person)]] = False
            weights = 1 + strength * (self._overlaps(person, spread) if strength else np.zeros(n))
            for other in (
                *_pick(weights * (is_open & ~is_friend), wanted[0][person], rng),
                *_pick((is_open & is_friend) / weights, wanted[1][person], rng),
            ):
                toggled[person].append(other)
                if not step.directed:
                    toggled[other].append(person)
        targets = np.array([other for row in toggled for other in row], int)
        places = (np.repeat(np.arange(n), [len(row) for row in toggled]), targets)
        return step.earlier != sparse.csr_array((np.ones(len(targets), bool), places), (n, n))

    def _attributes_choose(
        self, planted: str, strength: float, changes: float, rng: np.random.Generator
    ) -> Floats:
        from netkit.randomization.exposure import starting_groups

        named, popularity = self.step.earlier.astype(float), self.step.earlier.sum(axis=0)
        values = np.where(np.isnan(self.later), np.nan, self.earlier)
        for column, nominal in enumerate(self.nominal.tolist()):
            earlier, later = self.earlier[:, column], self.later[:, column]
            known = np.flatnonzero(~np.isnan(earlier + later))
            groups = np.full(len(earlier), -1)
            groups[known] = starting_groups(earlier[known], nominal) if len(known) else []
            friends, is_free = np.maximum(1, named @ ~np.isnan(earlier)), groups >= 0
            movers = known[earlier[known] != later[known]]
            for model in rng.permutation(
                np.repeat(movers, _scaled(np.ones(len(movers)), changes, rng))
            ):
                start, end = earlier[model], later[model]
                weights = np.ones(len(earlier))
                if planted == "influence":
                    is_there = earlier == end if nominal else (earlier - start) * (end - start) > 0
                    weights += strength * (named @ is_there) / friends
                elif planted == "popularity":
                    weights += strength * (popularity / popularity.max(initial=1)) ** 2
                    weights = weights if end > start else 1 / weights
                for person in _pick(weights * (is_free & (groups == groups[model])), 1, rng):
                    values[person, column], is_free[person] = earlier[person] + (end - start), False
        return values

    def _people_choose(
        self, planted: str, strength: float, changes: float, rng: np.random.Generator
    ) -> Floats:
        if planted == "popularity":
            raise DataError("Popularity decides who changes, so it needs choosers='attributes'.")
        values = np.where(np.isnan(self.later), np.nan, self.earlier)
        weights = 1 + strength * (planted == "influence") * (
            self.step.earlier @ np.nan_to_num(self.earlier)
        )
        for start in (0, 1):
            wanted = _scaled(
                ((self.earlier == start) & (self.later == 1 - start)).sum(axis=1), changes, rng
            )
            for person in np.flatnonzero(wanted):
                is_open = (self.earlier[person] == start) & ~np.isnan(self.later[person])
                odds = 1 / weights[person] if start else weights[person]
                values[person, _pick(odds * is_open, wanted[person], rng)] = 1 - start
        return values


def _row(matrix: sparse.csr_array, row: int) -> Ints:
    return matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]


def _scaled(counts: np.ndarray, factor: float, rng: np.random.Generator) -> Ints:
    return np.floor(counts * factor + rng.random(len(counts))).astype(int)


def _pick(weights: Floats, number: Any, rng: np.random.Generator) -> Ints:
    """Draw without replacement, and stop early if the options run out."""
    options = np.flatnonzero(weights)
    return options[np.argsort(rng.exponential(size=len(options)) / weights[options])[:number]]
