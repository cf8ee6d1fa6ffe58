"""Panels with a known truth, from the actor-oriented model. The benchmark uses them too."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import netkit as nk
from netkit.randomization.simulation.actors import Behaviour, TieRules, evolve

LEVELS = {"ordinal": 5, "binary": 2, "categorical": 3}
# Across its whole range a scale of five moves four times as far as the others do in one step.
SELECTION = {"ordinal": 1.5, "binary": 0.6, "categorical": 0.6}
INFLUENCE = {"ordinal": 4.0, "binary": 1.5, "categorical": 1.5}


@dataclass(frozen=True)
class World:
    """Friends close triangles in all of them. `alike` lets both effects act before wave 1."""

    selection: bool = False
    influence: bool = False
    alike: bool = False
    same_sex: float = 0
    sex_trend: float = 0
    class_trend: float = 0
    trait: bool = False
    stars: bool = False
    shock: float = 0


WORLDS = {
    "closure": World(alike=True),
    "influence": World(influence=True, alike=True),
    "selection": World(selection=True, alike=True),
    "sex": World(same_sex=0.8, sex_trend=0.3),
    "classes": World(class_trend=0.7),
    "trait": World(trait=True),
    "stars": World(stars=True),
    "shock": World(shock=1.0, alike=True),
}


def panel_world(name, seed, *, n=80, kinds=("ordinal",), directed=True, n_waves=3, silent=0.0):
    """Simulate a world with one attribute of each kind, named after it, and with `sex`.

    Classes are not stated. Undirected ties are those that either person named.
    """
    world, rng = WORLDS[name], np.random.default_rng([seed, n, list(WORLDS).index(name)])
    sex, room = rng.permutation(n) % 2, np.arange(n) * (4 if world.class_trend else 1) // n
    traits = rng.normal(size=(len(kinds), n))
    drift = world.sex_trend * (2 * sex - 1) + world.class_trend * (room / 1.5 - 1)
    log_odds = world.same_sex * ((sex[:, None] == sex) - 0.8)
    if world.trait:
        gaps = np.abs(traits[:, :, None] - traits[:, None]).sum(axis=0) - 1.13 * len(kinds)
        log_odds = log_odds - 0.625 * gaps - 0.3
    if world.stars:  # unseen charm draws nominations and raises values; some name far more people
        charm = rng.normal(size=n)
        log_odds = log_odds + 0.5 * charm + 0.5 * rng.normal(size=(n, 1))
        drift = drift + 0.5 * charm
        silent = silent or 0.1
    opportunity = np.exp(log_odds) * (room[:, None] == room)

    def run(ties, values, selection, influence, duration, push=0):
        behaviours = [
            replace(
                _behaviour(kind, drift + push),
                selection=selection * SELECTION[kind],
                influence=influence * INFLUENCE[kind],
            )
            for kind in kinds
        ]
        return evolve(
            ties, values, TieRules(), behaviours, opportunity=opportunity, duration=duration,
            max_nominations=5 if world.stars else None, rng=rng,
        )  # fmt: skip

    values = np.array([rng.integers(LEVELS[kind], size=n) for kind in kinds])
    ties, values = run(np.zeros((n, n), bool), values, world.alike, world.alike, 6)
    waves = []
    for wave in range(n_waves):
        if wave:
            # Something happens to everyone, and touches those who named them too.
            events = world.shock * rng.normal(size=n)
            push = (events + ties @ events) / np.sqrt(1 + ties.sum(axis=1))
            ties, values = run(ties, values, world.selection, world.influence, 1, push)
        answers = _measured(traits, kinds, rng) if world.trait else values
        waves.append(_wave(ties, answers, kinds, sex, directed, rng.random(n) < silent))
    panel = nk.Panel(waves)
    return panel.with_design(max_nominations=5) if world.stars and directed else panel


def _behaviour(kind, drift):
    centred = np.arange(LEVELS[kind]) - (LEVELS[kind] - 1) / 2
    appeal = drift[:, None] * centred - 0.1 * centred**2
    return Behaviour(appeal, nominal=kind == "categorical", rate=1.5 if kind == "ordinal" else 0.8)


def _measured(traits, kinds, rng):
    cuts = {"ordinal": [-1.5, -0.5, 0.5, 1.5], "binary": [0], "categorical": [-0.5, 0.5]}
    noisy = traits + 0.6 * rng.normal(size=traits.shape)
    return np.array([np.digitize(row, cuts[kind]) for row, kind in zip(noisy, kinds, strict=True)])


def _wave(ties, values, kinds, sex, directed, silent):
    columns = dict(zip(kinds, np.where(silent, np.nan, values), strict=True))
    if "categorical" in columns:
        columns["categorical"] = pd.Categorical(columns["categorical"])
    ties = ties if directed else ties | ties.T
    return nk.Network(
        ties & ~(silent[:, None] | (silent & (not directed))),
        nodes=pd.DataFrame({**columns, "sex": sex}),
        directed=directed,
        nonrespondents=np.flatnonzero(silent),
    )
