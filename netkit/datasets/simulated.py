"""Datasets that are simulated from a fixed seed, with known effects."""

import numpy as np
import pandas as pd

from netkit.core.network import Network
from netkit.core.panel import Panel

_PUPILS, _FRIENDS, _WAVES = 120, 4, 3


def demo_panel() -> Panel:
    rng, n = np.random.default_rng(0), _PUPILS
    music, smoking, sport = rng.random(n) < 0.4, rng.random(n) < 0.4, rng.integers(1, 5, n)
    ties, waves = np.zeros((n, n), bool), []
    for wave in range(_WAVES):
        # Each pupil replaces a third of their friends, and prefers those of the same taste.
        ties &= rng.random((n, n)) > 1 / 3
        for pupil in range(n):
            appeal = (1 + 4 * (music == music[pupil])) * ~ties[pupil] * (np.arange(n) != pupil)
            wanted = _FRIENDS - ties[pupil].sum()
            ties[pupil, rng.choice(n, wanted, replace=False, p=appeal / appeal.sum())] = True
        if wave:
            music = music ^ (rng.random(n) < 0.1)
            sport = np.where(rng.random(n) < 0.3, rng.integers(1, 5, n), sport)
        silent = rng.random(n) < 0.06
        nodes = pd.DataFrame(
            {"music": music, "smoking": smoking, "sport": sport},
            [f"p{number:03}" for number in range(1, n + 1)],
            dtype=float,
        )
        nodes[silent] = np.nan
        answers = np.where(silent[:, None], np.nan, ties)
        waves.append(Network(answers, nodes=nodes, directed=True))
        # Half of the pupils then do as most of their friends do.
        share = ties @ smoking.astype(float) / _FRIENDS
        smoking = np.where((rng.random(n) < 0.5) & (share != 0.5), share > 0.5, smoking)
    note = (
        "Planted: friends are chosen by 'music', 'smoking' follows friends, and 'sport' does "
        "neither. About 6% of pupils give no answer in each wave."
    )
    return Panel(waves, notes=[note])
