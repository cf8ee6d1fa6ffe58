"""Fit the actor-oriented model to one real step, so that simulated steps look like it."""

from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.compute.memory import require_memory
from netkit.core.stats.resampling import stream
from netkit.randomization.simulation.actors import Behaviour, TieRules, evolve
from netkit.randomization.transition import Transition

# An attribute with more values is simulated on a scale of this many.
_MOST_LEVELS = 12
# The search for rules that match the data: its rounds, the trials in each, and the factor by which
# their spread shrinks. They affect only how close the match is, and a note reports a poor one.
_ROUNDS, _TRIALS, _SHRINKING = 12, 24, 0.9
# The trials' first spread and their limits: for the log of the rate, then the other rules.
_SPREAD = np.array([0.3, 0.4, 0.4, 0.3, 0.03])
_BOUNDS = np.array([[-5, -15, -3, -1, -0.5], [3.5, 5, 6, 4, 0]])
_MOMENTS = ("ties formed", "ties dropped", "mutual ties", "closed ties", "the spread of degrees")


class FittedActors:
    """People who change ties and values as much as they really did, for structural reasons alone.

    `earlier` and `later` are person × attribute. The fit has a seed of its own, so it is a property
    of the data.
    """

    def __init__(
        self, step: Transition, earlier: Floats, later: Floats, nominal: Mask, rising: Mask
    ) -> None:
        n = len(step.nodes)
        require_memory(
            30 * n**2, f"Simulating {n:,} actors", "take fewer people, or generator='choices'"
        )
        self.step, self.ties = step, step.earlier.toarray()
        self.opportunity = (step.groups[:, None] == step.groups) & ~step.excluded.toarray()
        self.scales = [_scale(*each) for each in zip(earlier.T, later.T, nominal, strict=True)]
        self.earlier, self.later = earlier, later
        self.levels = np.array(list(map(_levels, earlier.T, self.scales)))
        self.behaviours = [
            _fitted_behaviour(start, _levels(end, scale), len(scale), bool(is_nominal), bool(rises))
            for start, end, scale, is_nominal, rises in zip(
                self.levels, later.T, self.scales, nominal, rising, strict=True
            )
        ]
        self.rules, self.notes = self._fitted_rules(stream(0))

    def next_wave(
        self, planted: str, strength: float, changes: float, rng: np.random.Generator
    ) -> tuple[sparse.csr_array, Floats]:
        """Run one step, in which a fitting choice is 1 + `strength` times as likely."""
        size, popularity = np.log1p(strength), self.ties.sum(axis=0)
        behaviours = []
        for each in self.behaviours:
            if planted == "popularity":
                lift = size * (popularity / popularity.max(initial=1)) ** 2
                each = replace(each, appeal=each.appeal + np.outer(lift, range(len(each.appeal))))
            n_steps = 1 if each.nominal else each.appeal.shape[-1] - 1
            selection = size * (planted == "homophily")
            influence = size * n_steps * (planted == "influence")
            behaviours.append(replace(each, selection=selection, influence=influence))
        ties, levels = self._evolved(self.rules, behaviours, changes, rng)
        moved = [
            scale[end] - scale[start]
            for scale, start, end in zip(self.scales, self.levels, levels, strict=True)
        ]
        values = np.where(np.isnan(self.later), np.nan, self.earlier + np.transpose(moved))
        return sparse.csr_array(ties), values

    def _evolved(
        self,
        rules: TieRules,
        behaviours: list[Behaviour],
        duration: float,
        rng: np.random.Generator,
    ) -> tuple[Mask, Ints]:
        return evolve(
            self.ties, self.levels[: len(behaviours)], rules, behaviours,
            opportunity=self.opportunity, directed=self.step.directed,
            max_nominations=self.step.max_nominations, duration=duration, rng=rng,
        )  # fmt: skip

    def _moments(self, later: sparse.csr_array) -> Floats:
        later = later.astype(np.int32)
        kept, degrees = later.multiply(self.step.earlier).sum(), later.sum(axis=1)
        counts = [
            later.nnz - kept,
            self.step.earlier.nnz - kept,
            later.multiply(later.T).sum(),
            ((later @ later).multiply(later) > 0).sum(),
            degrees @ degrees,
        ]
        return np.log(np.array(counts) + 5.0)

    def _fitted_rules(self, rng: np.random.Generator) -> tuple[TieRules, list[str]]:
        """Match the moments by ensemble Kalman steps, each from trials around the last guess."""
        step, n = self.step, len(self.ties)
        wanted, n_changes = self._moments(step.later), step.added.nnz + step.dropped.nnz
        density = np.log((step.later.nnz + 1) / self.opportunity.sum())
        guess = np.array([np.log(1.5 * n_changes / n + 0.01), density / 2 - 0.5, 1, 0.7, -0.05])

        def rules(guess: Floats) -> TieRules:
            return TieRules(np.exp(guess[0]), *guess[1:])

        for number in range(_ROUNDS):
            shifts = rng.normal(size=(_TRIALS // 2, len(guess))) * _SPREAD * _SHRINKING**number
            shifts = np.vstack([shifts, -shifts])
            trials = [self._evolved(rules(guess + each), [], 1, rng)[0] for each in shifts]
            seen = np.array([self._moments(sparse.csr_array(trial)) for trial in trials])
            missed, centred = wanted - seen.mean(axis=0), seen - seen.mean(axis=0)
            gain = np.linalg.solve(centred.T @ centred + 0.005 * np.eye(len(wanted)), missed)
            move = (shifts.T @ centred @ gain).clip(-3 * _SPREAD, 3 * _SPREAD)
            guess = (guess + move).clip(*_BOUNDS)
        worst = int(np.abs(missed).argmax())
        note = (
            f"The simulated people match the real ones poorly in {_MOMENTS[worst]}, of which the "
            f"real ones have {np.exp(missed[worst]):.1f} times as much."
        )
        return rules(guess), [note] if abs(missed[worst]) > 0.25 else []


def _scale(earlier: Floats, later: Floats, nominal: bool) -> Floats:
    """List the values that an attribute takes, or evenly spaced ones if those are many."""
    seen = np.append(earlier, later)
    levels = np.unique(seen[~np.isnan(seen)]) if not np.isnan(seen).all() else np.zeros(1)
    if nominal or len(levels) <= _MOST_LEVELS:
        return levels
    return np.linspace(levels[0], levels[-1], _MOST_LEVELS)


def _levels(values: Floats, scale: Floats) -> Ints:
    return np.where(np.isnan(values), -1, np.searchsorted((scale[1:] + scale[:-1]) / 2, values))


def _fitted_behaviour(start: Ints, end: Ints, size: int, nominal: bool, rises: bool) -> Behaviour:
    """Make the later levels as common as they were, and as many people change."""
    known = (start >= 0) & (end >= 0)
    start, end = start[known], end[known]
    weights = np.bincount(end, minlength=size) + 0.5
    behaviour = Behaviour(np.log(weights), nominal, rate=0, never_decreases=rises)
    if not (n_changed := (start != end).sum()):
        return behaviour
    turn = behaviour.moves(size) * weights
    flow = turn / turn.sum(axis=1, keepdims=True) - np.eye(size)
    rates = np.geomspace(1e-4, 10, 120)
    changed = (1 - linalg.expm(rates[:, None, None] * flow).diagonal(0, 1, 2)) @ np.bincount(
        start, minlength=size
    )
    return replace(
        behaviour, rate=float(np.interp(n_changed, np.maximum.accumulate(changed), rates))
    )
