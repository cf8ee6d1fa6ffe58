"""Actor-oriented models: speed beside RSiena, large panels, and false alarms and power."""

from harness import cpu_seconds, header, in_fresh_process, row, run

import sys
from functools import partial
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import rsiena

import netkit as nk

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from panel_worlds import panel_world
from saom_published import FITS
from survey_worlds import as_panel, classes, school

FIRST_SEED = 1000  # the constants were tuned on lower seeds
SELECTION, INFLUENCE = "ties: simX('y')", "y: avSim"


def _compile():
    nk.fit_saom(school(0, n=30), "recip", rng=0)


def agreement():
    header("Fit", "Largest gap in targets", "In estimates, in SEs", "Ratios of effects' SEs")
    for name, published in FITS.items():
        fit = nk.fit_saom(published.panel(), published.formula, behavior=published.behavior, rng=0)
        ours, theirs = fit.to_frame(), published.table()
        gaps = (ours[theirs.columns] - theirs).abs()
        ratios = (ours["se"] / theirs["se"])[ours["effect"] != "rate"]
        row(
            name,
            f"{gaps['target'].max():.4f}",
            f"{(gaps['estimate'] / theirs['se']).max():.2f}",
            f"{ratios.min():.2f} to {ratios.max():.2f}",
        )


def speed():
    """RSiena gets one run, converged or not, so the ratio is the least that a user would see."""
    has_peer = rsiena.is_installed()
    _compile()
    header("Fit", "netkit, mean of 3 seeds", "RSiena, one run", "Had it converged?", "Ratio")
    for name in ("s50 alcohol", "glasgow"):
        published = FITS[name]
        panel, formula, behavior = published.panel(), published.formula, published.behavior
        fit = partial(nk.fit_saom, panel, formula, behavior=behavior)
        ours = np.mean([cpu_seconds(partial(fit, rng=seed)) for seed in range(3)])
        if not has_peer:
            row(name, f"{ours:.1f} s", "skipped: R with RSiena is not installed", "", "")
            continue
        theirs = rsiena.fit(panel, formula, behavior, most_runs=1).iloc[0]
        converged, ratio = "yes" if theirs.converged else "no", f"{theirs.seconds / ours:.0f}×"
        row(name, f"{ours:.1f} s", f"{theirs.seconds:.0f} s", converged, ratio)


def _timed_fit(draw):
    panel = draw()
    _compile()
    return cpu_seconds(lambda: nk.fit_saom(panel, behavior="y", rng=0))


def scale():
    header("Standard model", "CPU seconds", "Against 100 people", "Peak MB")
    effects, first = {"selection": 1.0, "influence": 4.0}, None
    for name, draw in {
        "A school of 100, 3 waves": partial(school, 0, n=100, **effects),
        "100 classes of 25, 2 waves": partial(classes, 0, n_classes=100, size=25, **effects),
        "A school of 1,000, 3 waves": partial(school, 0, n=1000, **effects),
    }.items():
        seconds, _, megabytes = in_fresh_process(_timed_fit, draw)
        first = first or seconds
        row(name, f"{seconds:.0f}", f"{seconds / first:.1f}×", f"{megabytes:.0f}")


def _with_errors(seed):
    """Selection alone, where a quarter of the answers are a point too high or too low."""
    panel = school(seed, selection=1.5)
    y, rng = panel["y"].to_numpy().T, np.random.default_rng(seed)
    y = (y + rng.choice([-1, 0, 1], y.shape, p=[0.125, 0.75, 0.125])).clip(0, 4)
    ties = [wave.adjacency for wave in panel.waves]
    return as_panel(ties, y, sex=panel.waves[0]["sex"].to_numpy())


def _stable_trait(seed):
    """Friends are chosen by a trait that never changes, and is measured with noise."""
    waves = panel_world("trait", seed, n=60).waves
    return as_panel(
        [wave.adjacency for wave in waves], [wave["ordinal"].to_numpy() for wave in waves]
    )


def _pvalues(draw, seed):
    panel = draw(seed)
    pooled = nk.homophily_influence_test(panel, "y", rng=seed).combined().set_index("effect")
    found = pooled["pvalue"].to_dict()
    try:
        return found | nk.fit_saom(panel, behavior="y", rng=seed).to_frame()["pvalue"].to_dict()
    except nk.saom.FitError:
        return found


def _rejections(worlds, n_panels):
    header(f"{n_panels} panels", "simX", "Homophily test", "avSim", "Influence test", "Failed fits")
    for name, draw in worlds.items():
        seeds = range(FIRST_SEED, FIRST_SEED + n_panels)
        table = pd.DataFrame(joblib.Parallel(-1)(joblib.delayed(_pvalues)(draw, s) for s in seeds))
        rates = (table[[SELECTION, "homophily", INFLUENCE, "influence"]] <= 0.05).mean()
        row(name, *(f"{rate:.2f}" for rate in rates), table[SELECTION].isna().sum())


def schools():
    worlds = {
        "Selection alone": partial(school, selection=1.5),
        "Influence alone": partial(school, influence=4.0),
    }
    _rejections(worlds, 100)


def hard_panels():
    worlds = {
        "Neither, in a class of 25": partial(school, n=25),
        "Neither on average, in 12 classes that differ": partial(classes, trends=0.4),
        "Selection alone, with errors in the answers": _with_errors,
        "Selection alone, by a stable trait with noise": _stable_trait,
    }
    _rejections(worlds, 60)


if __name__ == "__main__":
    run(agreement, speed, scale, schools, hard_panels)
