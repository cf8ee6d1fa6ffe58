"""The homophily and influence tests on actor-oriented panels with a known truth."""

from harness import header, row, run

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import netkit as nk

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import survey_worlds as surveys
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


def survey_study(world, panels=PANELS, **options):
    """Return the homophily and the influence tests of many panels of one of `survey_worlds`."""

    def one(seed):
        result = nk.homophily_influence_test(world(seed), "y", n_resamples=199, rng=seed, **options)
        return result.combined().assign(noisy=result.settings["noisy_ties"])

    table = pd.concat(Parallel(n_jobs=-1)(delayed(one)(seed) for seed in range(panels)))
    return [table[table["effect"] == effect] for effect in ("homophily", "influence")]


def rejected(table, column="pvalue"):
    return f"{(table[column] <= 0.05).mean():.3f}"


def classes():
    header("Classes", "Mean effects", "Vary", "Test", "pvalue", "These groups", "Groups differ")
    effects = {"selection": 1.0, "influence": 4.0}
    for number, means, spread, panels in [
        (7, {}, 1, PANELS),
        (8, {}, 1, PANELS),
        (12, {}, 1, PANELS),
        (30, {}, 1, PANELS),
        (12, {}, 0, PANELS),
        (12, effects, 0, 200),
        (30, effects, 1, 200),
    ]:
        world = partial(surveys.classes, n_classes=number, spread=spread, **means)
        for table in survey_study(world, panels):
            columns = ("pvalue", "pvalue_these_groups", "pvalue_heterogeneity")
            labels = number, "real" if means else "zero", bool(spread), table["effect"].iloc[0]
            row(*labels, *(rejected(table, column) for column in columns))


def noisy_ties(panels=200):
    header("World", "People", "Waves", "Selection", "Default", "Found noisy", "False", "True")
    for world, n, n_waves, selection in [
        (surveys.sensors, 100, 3, 0),
        (surveys.sensors, 400, 3, 0),
        (surveys.sensors, 400, 2, 0),
        (surveys.forgetful, 400, 3, 0),
        (surveys.sensors, 100, 3, 0.6),
        (surveys.forgetful, 100, 3, 1.2),
    ]:
        made = partial(world, n=n, n_waves=n_waves, selection=selection)
        default, *forced = (
            survey_study(made, panels, noisy_ties=choice)[0] for choice in ("auto", False, True)
        )
        found = f"{default['noisy'].mean():.2f}"
        row(world.__name__, n, n_waves, selection, rejected(default), found, *map(rejected, forced))


def other_surveys():
    header("World", "Homophily", "Influence", "Mean slope", "Covers that mean")
    for name, world, options in [
        ("office", surveys.office, {}),
        ("clubs", surveys.clubs, {}),
        ("clubs, stated", partial(surveys.clubs, stated=True), {"strata": "club"}),
        ("adoption", surveys.adoption, {}),
        ("adoption, slope 0.3", partial(surveys.adoption, slope=0.3), {}),
        ("measured", surveys.measured, {}),
        ("measured, corrected", surveys.measured, {"reliability": 0.7}),
        ("influence, exact", partial(surveys.measured, influence=0.3, reliability=1), {}),
        ("influence, measured", partial(surveys.measured, influence=0.3), {}),
        ("influence, corrected", partial(surveys.measured, influence=0.3), {"reliability": 0.7}),
    ]:
        homophily, influence = survey_study(world, **options)
        mean = influence["estimate"].mean()
        covers = ((influence["low"] <= mean) & (mean <= influence["high"])).mean()
        row(name, rejected(homophily), rejected(influence), f"{mean:.2f}", f"{covers:.2f}")


if __name__ == "__main__":
    run(false_alarms, beside_the_paper, coverage, classes, noisy_ties, other_surveys)
