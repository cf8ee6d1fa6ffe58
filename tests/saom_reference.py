"""Each effect of an actor-oriented model, counted directly from its definition.

A count takes the matrix of ties and gives each person's statistic. It shares no code with netkit.
"""

import itertools
import re
from typing import NamedTuple

import numpy as np
from scipy import linalg


class Variable(NamedTuple):
    """Centred values, and the centred similarity of each pair; NaN where a value is missing."""

    centred: np.ndarray
    similar: np.ndarray


def coding(waves, *, is_behaviour):
    """Return a function that turns one wave's values into a Variable."""
    used = waves if is_behaviour else waves[:-1]
    mean = np.nanmean(np.nanmean(used, axis=1)) if is_behaviour else np.nanmean(used)
    span = np.nanmax(used) - np.nanmin(used)
    pairs = [1 - abs(a - b) / span for w in waves[:-1] for a, b in itertools.combinations(w, 2)]
    usual = np.nanmean(pairs)
    return lambda v: Variable(v - mean, 1 - np.abs(v[:, None] - v) / span - usual)


def _weighted(paths, decay=0.69):
    return np.exp(decay) * (1 - (1 - np.exp(-decay)) ** paths)


# What the tie in each cell is worth to its sender.
ON_TIES = {
    "density": lambda x: 1,
    "recip": lambda x: x.T,
    "transTrip": lambda x: x @ x,
    "transRecTrip": lambda x: x.T * (x @ x),
    "transTies": lambda x: x @ x > 0,
    "cycle3": lambda x: (x @ x).T,
    "gwespFF": lambda x: _weighted(x @ x),
    "gwesp": lambda x: _weighted(x @ x),
    "inPop": lambda x: x.sum(axis=0),
    "inPopSqrt": lambda x: x.sum(axis=0) ** 0.5,
    "outPop": lambda x: x.sum(axis=1),
    "outAct": lambda x: x.sum(axis=1)[:, None],
    "outActSqrt": lambda x: x.sum(axis=1)[:, None] ** 0.5,
    "egoX": lambda x, v: v.centred[:, None],
    "altX": lambda x, v: v.centred,
    "egoXaltX": lambda x, v: np.outer(v.centred, v.centred),
    "sameX": lambda x, v: v.centred[:, None] == v.centred,
    "simX": lambda x, v: v.similar,
    "X": lambda x, pairs: pairs,
}


def _mean(total, number):
    return total / np.maximum(number, 1)


ON_A_BEHAVIOUR = {
    "linear": lambda x, z: z.centred,
    "quad": lambda x, z: z.centred**2,
    "avAlt": lambda x, z: z.centred * _mean(x @ np.nan_to_num(z.centred), x.sum(axis=1)),
    "totAlt": lambda x, z: z.centred * (x @ np.nan_to_num(z.centred)),
    "avSim": lambda x, z: _mean(np.nansum(x * z.similar, axis=1), x @ ~np.isnan(z.centred)),
    "effFrom": lambda x, z, v: z.centred * v.centred,
    "groupMean": lambda x, z, earlier: z.centred * earlier,
    "indeg": lambda x, z: z.centred * x.sum(axis=0),
    "outdeg": lambda x, z: z.centred * x.sum(axis=1),
}


def parts(parameter):
    """Split "ties: simX('y')" into the variable, the effect and a list of any covariate."""
    variable, effect, covariate = re.fullmatch(r"(\w+): (\w+)(?:\('(\w+)'\))?", parameter).groups()
    return variable, effect, [covariate] if covariate else []


def by_person(parameter, x, values):
    """Count each person's statistic; `values` has the Variables and centred matrices by name."""
    variable, effect, covariates = parts(parameter)
    given = [values[name] for name in (["earlier mean"] if effect == "groupMean" else covariates)]
    if variable == "ties":
        return np.nansum(x * ON_TIES[effect](x, *given), axis=1)
    return np.nan_to_num(ON_A_BEHAVIOUR[effect](x, values[variable], *given))


def share(parameter, directed):
    """Give the part of the sum over people that is the target."""
    effect = parts(parameter)[1]
    return 1 / 3 if effect == "cycle3" else 1 / 2 if effect == "density" and not directed else 1


def toggled(x, ego, alter, directed):
    y = x.copy()
    if ego != alter:
        y[ego, alter] = 1 - x[ego, alter]
        if not directed:
            y[alter, ego] = y[ego, alter]
    return y


def tie_changes(parameters, x, values, ego, directed):
    """Give what each choice adds to each of ego's statistics; choosing oneself is doing nothing."""
    changes = np.zeros((len(x), len(parameters)))
    for place, parameter in enumerate(parameters):
        if "gwesp" in parameter:  # the tie's own worth alone
            changes[:, place] = (1 - 2 * x[ego]) * _weighted(x @ x)[ego]
        elif parameter.startswith("ties"):
            before = by_person(parameter, x, values)[ego]
            for alter in range(len(x)):
                after = by_person(parameter, toggled(x, ego, alter, directed), values)[ego]
                changes[alter, place] = after - before
    changes[ego] = 0
    return changes


class ThreePeople:
    """The whole Markov chain of three people with ties and the behaviour "y"."""

    def __init__(self, parameters, code, levels, others, *, directed, most=2):
        pairs = list((itertools.permutations if directed else itertools.combinations)(range(3), 2))
        self.states = []
        for present in itertools.product([0, 1], repeat=len(pairs)):
            x = np.zeros((3, 3))
            x[tuple(np.transpose(pairs))] = present
            x = x if directed else x + x.T
            if x.sum(axis=1).max() <= most:
                self.states += [
                    (x, np.array(z, float)) for z in itertools.product(levels, repeat=3)
                ]
        self.places = {self.key(*state): place for place, state in enumerate(self.states)}
        self.turns = []  # the state, the variable, the states that it can lead to, and their worth
        for place, (x, z) in enumerate(self.states):
            for ego in range(3):
                ends = [self.key(toggled(x, ego, alter, directed), z) for alter in range(3)]
                changes = tie_changes(parameters, x, {"y": code(z), **others}, ego, directed)
                self._add(place, 0, ends, changes)
                moved = [z + step * (np.arange(3) == ego) for step in (-1, 0, 1)]
                worths = [
                    [
                        by_person(name, x, {"y": code(new), **others})[ego] if name[0] == "y" else 0
                        for name in parameters
                    ]
                    for new in moved
                ]
                self._add(place, 1, [self.key(x, new) for new in moved], np.array(worths))

    @staticmethod
    def key(x, z):
        return (*np.ravel(x), *z)

    def _add(self, place, variable, ends, worths):
        allowed = [end in self.places for end in ends]
        places = [self.places[end] for end in ends if end in self.places]
        self.turns.append((place, variable, places, worths[allowed]))

    def distribution(self, x, z, rates, theta):
        """Give each state's probability after one period."""
        flow = np.zeros((len(self.states),) * 2)
        for place, variable, ends, worths in self.turns:
            weights = np.exp(worths @ theta)
            flow[place, ends] += rates[variable] * weights / weights.sum()
            flow[place, place] -= rates[variable]
        return linalg.expm(flow)[self.places[self.key(x, z)]]
