"""The homophily and influence tests on actor-oriented panels with a known truth."""

from harness import header, row, run

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import netkit as nk

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from panel_worlds import LEVELS, panel_world

PANELS, KINDS = 500, list(LEVELS)
# The tests whose null is true in each world, and the column that is judged.
NULLS = {
    "closure": {"homophily": "pvalue", "influence": "pvalue"},
    "influence": {"homophily": "pvalue"},
    "selection": {"influence": "pvalue"},
    "sex": {"homophily": "pvalue", "influence": "pvalue"},
    "classes": {"homophily": "pvalue", "influence": "pvalue"},
    "trait": {"influence": "pvalue_robust"},
}


def _one(world, seed, kinds, shape, options):
    panel = panel_world(world, seed, kinds=kinds, **shape)
    return nk.homophily_influence_test(panel, kinds, rng=seed, **options).combined()


def study(world, kinds=("ordinal",), *, panels=PANELS, options=None, **shape):
    """Stack the tests of many panels."""
    tasks = (delayed(_one)(world, seed, kinds, shape, options or {}) for seed in range(panels))
    return pd.concat(Parallel(n_jobs=-1)(tasks), ignore_index=True)


def rate(table, effect, column="pvalue", kind="ordinal"):
    """The share of the tests that could be run which reject."""
    pvalues = table.query("effect == @effect and attribute == @kind")[column].dropna()
    return f"{(pvalues <= 0.05).mean():.3f}"


def false_alarms(sizes=(30, 100, 300)):
    header("People", "Ties", "World", "Test", *KINDS)
    for n in sizes:
        for world, tests in NULLS.items():
            for ties in ("directed", "undirected"):
                table = study(world, KINDS, n=n, directed=ties == "directed")
                for effect, column in tests.items():
                    label = effect if column == "pvalue" else column
                    row(n, ties, world, label, *(rate(table, effect, column, k) for k in KINDS))


def beside_the_paper():
    """One ordinal attribute, directed ties, 80 people (100 in four classes)."""
    header("World", "Homophily", "Paper's", "Influence", "pvalue_robust", "Plain exposure")
    for world in (*NULLS, "stars", "shock"):
        n = 100 if world == "classes" else 80
        ours = study(world, n=n)
        theirs = study(world, n=n, options={"method": "randomization", "n_resamples": 199})
        row(
            world, rate(ours, "homophily"), rate(theirs, "homophily"), rate(ours, "influence"),
            rate(ours, "influence", "pvalue_robust"), rate(theirs, "influence"),
        )  # fmt: skip


def coverage():
    """Cover the mean estimate in 60 panels of 600 people, and that at the panels' own size."""
    header("Effect", "At 600 people", "Covered", "At 80 people", "Covered")
    for world, effect in (("selection", "homophily"), ("influence", "influence")):
        large, small = (
            table[table["effect"] == effect]
            for table in (study(world, n=600, panels=60), study(world))
        )
        cells = []
        for value in (large["estimate"].mean(), small["estimate"].mean()):
            cells += [
                f"{value:.3f}",
                f"{np.mean((small['low'] <= value) & (value <= small['high'])):.3f}",
            ]
        row(effect, *cells)


if __name__ == "__main__":
    run(false_alarms, beside_the_paper, coverage)
