"""Imputation: accuracy, the size of pooled tests, speed and memory."""

from harness import cpu_seconds, header, in_fresh_process, row, run

import sys
from functools import partial
from pathlib import Path

import joblib
import numpy as np
import scipy

import netkit as nk
from netkit.imputation import evaluate, pool
from netkit.randomization.runner import homophily_alone
from netkit.robustness.screening import added_back, could_change, share_missing

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from panel_worlds import panel_world
from survey_worlds import SHAPES, answers, gappy

PANELS = ("s50", "knecht")


def _evaluate(name, **options):
    with joblib.parallel_config("loky"):
        return evaluate(nk.datasets.load(name), rng=0, n_jobs=-1, **options).to_frame()


def accuracy():
    header("Panel", "Hidden", "AUC", "MSE", "Calibration")
    for name in PANELS:
        for mechanism, rates in (("random", [0.2, 0.4, 0.6]), ("absent", 0.4)):
            table = _evaluate(name, methods="auto", mechanisms=mechanism, rates=rates, n_masks=30)
            for (_, rate, _), scores in table.iterrows():
                cells = (
                    f"{scores[m]:.3f} ± {scores[m + '_high'] - scores[m]:.3f}"
                    for m in ("auc", "mse", "calibration")
                )
                row(name, f"{rate:.0%} {mechanism}", *cells)


def all_methods():
    for name in PANELS:
        table = _evaluate(name, methods="all", mechanisms="all", n_masks=5)
        for_values = ["auto", "itergm", "average", "dynammo", "locf", "dyad-mean"]
        for_ties = table.index.unique("method").drop(["average", "dynammo"])
        for measure, methods in (("auc", for_ties), ("mse", for_values)):
            header(f"{name}, {measure.upper()}", *methods)
            for (mechanism, rate), scores in table[measure].groupby(
                ["mechanism", "rate"], sort=False
            ):
                row(
                    f"{mechanism} {rate:.0%}",
                    *(f"{value:.3f}" for value in scores.droplevel([0, 1])[methods]),
                )
        header(f"{name}, error at 40% random", *for_ties)
        for measure in ("outdegree", "reciprocity"):
            row(
                measure,
                *(f"{value:+.2f}" for value in table[measure].xs("random").xs(0.4)[for_ties]),
            )


def with_non_response(panel, rate, rng):
    waves = []
    for wave in panel.waves:
        silent = (rng.permutation(panel.n_nodes) < rate * panel.n_nodes)[:, None]
        ties = np.where(silent, np.nan, wave.adjacency.toarray())
        nodes = wave.nodes.mask(np.broadcast_to(silent, wave.nodes.shape))
        waves.append(nk.Network(ties, nodes=nodes, directed=True))
    return nk.Panel(waves)


def _shape(shape, seed, m=10):
    """Compare the drawn answers with the hidden ones, and see whether they vary enough."""
    panel, truth = gappy(seed, shape)
    hidden = np.isnan(answers(panel))
    draws = np.array([answers(draw) for draw in nk.impute(panel, rng=seed).draws(m)])
    both = np.array([truth, *draws])
    is_low = both <= SHAPES[shape](np.zeros(1))
    low = is_low[:, hidden].mean(axis=1)
    changes = (is_low[:, 1:] != is_low[:, :-1])[:, hidden[1:] | hidden[:-1]].mean(axis=1)
    covered = []
    # The target is the value without non-response, so only the variance between draws counts.
    for target, *estimates in (both[:, -1].mean(axis=1), is_low[:, -1].mean(axis=1)):
        reach = scipy.stats.t.isf(0.025, m - 1) * np.sqrt(1 + 1 / m) * np.std(estimates, ddof=1)
        covered.append(abs(np.mean(estimates) - target) <= reach + 1e-12)
    return low[0], low[1:].mean(), changes[0], changes[1:].mean(), *covered


def shapes(panels=100):
    header("Answers", "Low", "drawn", "Changes", "drawn", "Covers the mean", "the share low")
    for shape in SHAPES:
        tasks = (joblib.delayed(_shape)(shape, seed) for seed in range(panels))
        row(shape, *(f"{value:.2f}" for value in np.mean(joblib.Parallel(-1)(tasks), axis=0)))


def _observed_and_pooled(world, n, seed):
    """Return homophily's z, p and estimate, observed and then pooled, and the draws' variance."""
    panel = panel_world(world, seed, n=n, silent=0.3)
    test = partial(homophily_alone, attributes=["ordinal"], n_resamples=199, seed=seed)
    observed, pooled = test(panel), pool(nk.impute(panel, rng=seed), test, m=5).to_frame()
    columns = ["z", "pvalue", "estimate"]
    return *observed[columns].iloc[0], *pooled[[*columns, "missing_information"]].iloc[0]


def pooled_tests():
    header("World", "Panels", "Answers", "Mean z", "SD of z", "Rejected", "Estimate", "Missing")
    for world, n_panels in (("closure", 100), ("selection", 50)):
        tasks = (joblib.delayed(_observed_and_pooled)(world, 80, seed) for seed in range(n_panels))
        found = np.array(joblib.Parallel(-1)(tasks), float).T
        for label, (z, pvalue, estimate, *missing) in (
            ("observed", found[:3]),
            ("pooled", found[3:]),
        ):
            numbers = [z.mean(), z.std(), (pvalue <= 0.05).mean(), estimate.mean()]
            numbers += [each.mean() for each in missing]
            row(world, n_panels, label, *(f"{value:.2f}" for value in numbers))


def _screened(world, silent, seed):
    """Count the tests, those left out, the verdicts that change, and those among the left out."""
    panel = panel_world(world, seed, n=60, silent=silent)
    imputed, options = nk.impute(panel, rng=seed), {"m": 5, "stop_early": True, "rng": seed}
    whole = nk.retest(imputed, **options)
    table = whole.to_frame()
    shares = [share_missing(panel, name, added_back(panel, name, e, 3)) for name, e in table.index]
    left_out, changes = ~could_change(table["observed_pvalue"], shares, 0.05), whole._crosses(0.05)
    return len(table), left_out.sum(), changes.sum(), (changes & left_out).sum()


def screening():
    header("Non-response", "Tests", "Not repeated", "Verdicts that change", "Of those, missed")
    for silent in (0.02, 0.05, 0.15):
        runs = (_screened(w, silent, s) for w in ("closure", "selection", "sex") for s in range(10))
        row(f"{silent:.0%}", *np.sum(list(runs), axis=0))


def _dependence_pvalue(seed):
    """Real ties and real histories, paired at random."""
    rng, s50 = np.random.default_rng(seed), nk.datasets.load("s50")
    order = rng.permutation(50)
    panel = nk.Panel(
        nk.Network(
            w.adjacency, nodes=w.nodes[["alcohol"]].iloc[order].set_axis(w.ids), directed=True
        )
        for w in s50.waves[:2]
    )
    imputed = nk.impute(with_non_response(panel, 0.3, rng), rng=rng)
    test = partial(nk.dependence_test, attributes="alcohol", n_resamples=99, rng=rng)
    return pool(imputed, lambda draw: test(draw.waves[1]), m=8).pvalue


def pooled_size():
    header("Null panels, 30% non-response", "Dependence test rejects")
    pvalues = joblib.Parallel(-1)(joblib.delayed(_dependence_pvalue)(seed) for seed in range(200))
    row("unrelated", f"{np.mean(np.array(pvalues) <= 0.05):.3f}")


def _gappy(n_nodes, n_waves):
    panel = nk.imputation.simulate(n_nodes=n_nodes, n_waves=n_waves, density=5 / n_nodes, rng=0)
    return with_non_response(panel, 0.3, np.random.default_rng(0))


def speed():
    run_itergm = partial(nk.impute, _gappy(100, 4), method="itergm", rng=0)
    header("100 actors × 4 waves", "CPU seconds")
    row("itergm", f"{cpu_seconds(run_itergm, 3):.2f}")
    header("200 actors, seconds per wave", 2, 4, 8, 16)
    panels = [_gappy(200, n_waves) for n_waves in (2, 4, 8, 16)]
    for method in ("itergm", "auto"):
        row(
            method,
            *(
                f"{cpu_seconds(partial(nk.impute, p, method=method, rng=0)) / p.n_waves:.2f}"
                for p in panels
            ),
        )


def _large(method):
    return nk.impute(_gappy(1000, 4), method=method, rng=0).complete().n_nodes


def memory():
    header("1,000 actors × 4 waves", "CPU seconds", "Peak MB")
    for method in ("itergm", "auto"):
        _, seconds, peak = in_fresh_process(_large, method)
        row(method, f"{seconds:.0f}", f"{peak:.0f}")


if __name__ == "__main__":
    run(accuracy, all_methods, shapes, pooled_tests, screening, pooled_size, speed, memory)
