"""Panels that are hard as real studies are: many classes, noisy ties and skewed answers.

Each has the tested attribute "y". The benchmarks use them too.
"""

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

import netkit as nk
from netkit.randomization.simulation.actors import Behaviour, TieRules, evolve

LEVELS = 5


def as_panel(ties, values, *, directed=True, **columns):
    return nk.Panel(
        nk.Network(tied, nodes=pd.DataFrame({"y": y, **columns}), directed=directed)
        for tied, y in zip(ties, values, strict=True)
    )


def _history(rng, n, n_waves, *, past, present, rules=None, opportunity=None, trend=0.0):
    """Run the actor-oriented model; `past` and `present` are its selection and influence."""
    appeal = np.tile(-0.1 * (np.arange(LEVELS) - 2) ** 2 + trend * np.arange(LEVELS), (n, 1))
    ties, values = np.zeros((n, n), bool), rng.integers(LEVELS, size=(1, n))
    history = []
    for (selection, influence), duration in [(past, 6), *[(present, 1)] * (n_waves - 1)]:
        behaviour = Behaviour(appeal, rate=1.5, selection=selection, influence=influence)
        ties, values = evolve(
            ties, values, rules or TieRules(), [behaviour], duration=duration, rng=rng,
            opportunity=np.ones((n, n)) if opportunity is None else opportunity,
        )  # fmt: skip
        history.append((ties.copy(), values[0].copy()))
    return map(np.array, zip(*history, strict=True))


def school(seed, *, n=60, n_waves=3, selection=0.0, influence=0.0):
    """Pupils who prefer their own sex, and begin alike through past selection and influence."""
    rng, sex = np.random.default_rng([seed, 9]), np.arange(n) % 2
    opportunity = np.where(sex[:, None] == sex, 1.2, 0.6)
    effects = {"past": (1.0, 4.0), "present": (selection, influence)}
    rules = TieRules(density=-1.7, closure=1.0, activity=-0.15)
    ties, values = _history(rng, n, n_waves, **effects, rules=rules, opportunity=opportunity)
    return as_panel(ties, values, sex=sex)


def classes(seed, *, n_classes=12, size=22, selection=0.0, influence=0.0, spread=1.0, trends=0.0):
    """Two waves, in which each class's effects differ from the means by `spread` usual SDs.

    Each class also drifts up or down of its own accord, with an SD of `trends` in log odds a step.
    """
    rng, rooms = np.random.default_rng([seed, 1]), []
    for trend in np.random.default_rng([seed, 10]).normal(0, trends, n_classes):
        effects = np.array([selection, influence]) + spread * rng.normal(size=2) * (1, 2)
        rules = TieRules(density=-1.3 + 0.2 * rng.normal())
        history = _history(rng, size, 2, past=effects, present=effects, rules=rules, trend=trend)
        rooms.append([*history])
    ties = [block_diag(*(room[0][wave] for room in rooms)) for wave in range(2)]
    room = [f"class {number // size + 1}" for number in range(n_classes * size)]
    panel = as_panel(ties, np.hstack([room[1] for room in rooms]), room=room)
    return panel.with_design(groups="room")


def forgetful(seed, *, n=400, n_waves=3, selection=0.0, forgotten=0.25):
    """Lasting friendships with influence, of which every answer leaves some out."""
    rng, effects = np.random.default_rng([seed, 2]), (selection, 4.0)
    ties, values = _history(rng, n, n_waves, past=effects, present=effects, rules=TieRules(rate=3))
    return as_panel(ties & (rng.random(ties.shape) > forgotten), values)


def sensors(seed, *, n=400, n_waves=3, selection=0.0):
    """Neighbours on a map have long swayed each other, and are seen together by chance."""
    rng = np.random.default_rng([seed, 3])
    homes = rng.random((n, 2)) @ [1, 1j]
    nearness = np.exp(-(np.abs(homes[:, None] - homes) ** 2) * n / 2) - np.eye(n)
    y, history = rng.normal(size=n), []
    for quarter in range(4 * (15 + n_waves)):
        unlike = np.abs(y[:, None] - y) - 1
        chances = 1 - np.exp(-2.5 * nearness * np.exp(-selection * unlike))
        if quarter % 4 == 3:
            met = np.triu(rng.random((n, n)) < chances)
            history.append((met | met.T, y))
        usual = chances @ y / (chances.sum(axis=1) + 1e-9)
        y = 0.895 * y + 0.1 * usual + 0.3 * rng.normal(size=n)
    return as_panel(*zip(*history[-n_waves:], strict=True), directed=False)


def office(seed, *, n=35, selection=0.0):
    """A dense network of unequally active and popular people, who used to choose their like."""
    rng = np.random.default_rng([seed, 4])
    opportunity = np.exp(0.6 * rng.normal(size=(n, 1)) + 0.5 * rng.normal(size=n))
    rules = TieRules(rate=20, density=-0.3, reciprocity=1, closure=0.2, activity=-0.03)
    history = _history(
        rng, n, 3, past=(1.5, 4), present=(selection, 4), rules=rules, opportunity=opportunity
    )
    return as_panel(*history)


def clubs(seed, *, n=100, stated=False):
    """Clubs bring their members together, and hold their values near a norm. No effect acts."""
    rng = np.random.default_rng([seed, 5])
    club = rng.permutation(n) % 10
    opportunity = np.exp((club[:, None] == club) - 0.2)
    ties = next(_history(rng, n, 3, past=(0, 0), present=(0, 0), opportunity=opportunity))
    values = 0.6 * rng.normal(size=10)[club] + _persistent(rng, 3, n)
    return as_panel(ties, values, **({"club": pd.Categorical(club)} if stated else {}))


def _persistent(rng, n_waves, n, correlation=0.8):
    waves = np.arange(n_waves)
    root = np.linalg.cholesky(correlation ** np.abs(waves[:, None] - waves))
    return root @ rng.normal(size=(n_waves, n))


def _fixed_ties(rng, n):
    ties = next(_history(rng, n, 1, past=(0, 0), present=None))[0]
    return ties, ties / np.maximum(ties.sum(axis=1, keepdims=True), 1)


def adoption(seed, *, n=150, n_waves=5, slope=0.0):
    """On fixed ties, the chance to adopt for good is 0.05 + `slope` × the share of friends."""
    rng = np.random.default_rng([seed, 6])
    ties, averaging = _fixed_ties(rng, n)
    values = [rng.random(n) < 0.15]
    for _ in range(n_waves - 1):
        values.append(values[-1] | (rng.random(n) < 0.05 + slope * averaging @ values[-1]))
    return as_panel([ties] * n_waves, np.array(values, int))


def measured(seed, *, n=200, n_waves=2, influence=0.0, reliability=0.7):
    """Friends are alike in a true value, which moves by `influence` and is seen with error."""
    rng = np.random.default_rng([seed, 7])
    ties, averaging = _fixed_ties(rng, n)
    first = np.linalg.solve(np.eye(n) - 0.8 * averaging, rng.normal(size=n))
    true = [first / first.std()]
    for _ in range(n_waves - 1):
        pull = influence * (averaging @ true[-1] - true[-1])
        true.append(0.9 * true[-1] + pull + 0.4 * rng.normal(size=n))
    errors = np.sqrt(1 / reliability - 1) * np.std(true, axis=1, keepdims=True)
    return as_panel([ties] * n_waves, true + errors * rng.normal(size=(n_waves, n)))


SHAPES = {
    "normal": lambda z: z,
    "lognormal": lambda z: np.exp(1.2 * z),
    "half zeros": lambda z: np.ceil(4 * np.expm1(z.clip(0))),
    "rare": lambda z: 1.0 * (z > 1.4),
    "two peaks": lambda z: 1.0 + np.digitize(z, [-0.25, -0.1, 0.1, 0.25]),
}


def gappy(seed, shape, *, n=70, silent=0.25):
    """Return a panel with random non-response, and wave × person of all the true answers."""
    rng = np.random.default_rng([seed, 8])
    ties = next(_history(rng, n, 3, past=(0, 0), present=(0, 0)))
    own = _persistent(rng, 3, n)
    scores = own + own @ ties[0].T / np.maximum(ties[0].sum(axis=1), 1)
    values, quiet = SHAPES[shape](scores / scores.std()), rng.random((3, n)) < silent
    waves = (
        nk.Network(
            tied & ~absent[:, None],
            nodes=pd.DataFrame({"y": np.where(absent, np.nan, y)}),
            directed=True,
            nonrespondents=np.flatnonzero(absent),
        )
        for tied, y, absent in zip(ties, values, quiet, strict=True)
    )
    return nk.Panel(waves), values


def answers(panel, name="y"):
    return np.array([wave.nodes[name].to_numpy(float) for wave in panel.waves])
