"""How often the default model and `find_outliers` flag a planted node, and a false one."""

from harness import CHECKOUT, cpu_seconds, header, row, run

import sys
import time
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform

import netkit as nk

sys.path.insert(0, str(CHECKOUT / "tests"))
import outlier_worlds

# The verdict goes by the first measure alone, and this effective size is that of reports.
SEARCH = {"measures": "mdmvp", "n_resamples": 199, "effective_size": 500, "progress": False}


def _outcome(world, kind, seed):
    net, node = world(kind, seed)
    result = nk.find_outliers(nk.fit_ergm(net, rng=seed), rng=seed, **SEARCH)
    flagged, summary = result.flagged(), result.summary()
    return {
        "planted": np.nan if node is None else node in flagged,
        "false": any(each != node for each in flagged),
        "influence": np.nan if node is None else result.to_frame()["pvalue_max"][node] <= 0.05,
        "spread": "degrees vary more" in summary,
        "uncertain": "remains uncertain" in summary,
    }


def _study(name, world, kinds, n_networks):
    header(
        name, "Networks", "Planted node flagged", "Any other node", "Planted, by influence alone",
        "Degrees said to vary", "A verdict uncertain",
    )  # fmt: skip
    for kind in kinds:
        outcomes = pd.DataFrame([_outcome(world, kind, seed) for seed in range(n_networks)])
        rates = outcomes.astype(float).mean()
        row(kind, n_networks, *("" if np.isnan(rate) else f"{rate:.0%}" for rate in rates))


def small():
    _study("36 nodes", outlier_worlds.undirected, ["hub", "colour", "null", "uneven"], 100)


def large():
    world = partial(outlier_worlds.undirected, n=60)
    _study("60 nodes", world, ["hub", "colour", "null", "uneven"], 100)


def directed():
    _study("Directed", outlier_worlds.directed, ["popular", "eager", "colour"], 30)
    _study("Directed", outlier_worlds.directed, ["null"], 60)


def other():
    _study("Other", outlier_worlds.other, ["wrong age", "ages", "sparse", "circles", "gaps"], 30)


def size():
    """False alarms in networks drawn from the fitted model of a real one, and fitted again."""
    formulas = {
        "lazega": "edges + nodematch('office') + nodecov('practice') + gwesp(0.7, fixed=TRUE)",
        "november17": "edges + altkstar(lam=2) + alttriangle(lam=2)",
    }
    header("Model of", "Networks", "Any node flagged", "at α = 0.2", "Influence alone", "One node")
    for name, formula in formulas.items():
        truth, alarms = nk.fit_ergm(nk.datasets.load(name), formula, rng=0), []
        for seed, drawn in enumerate(truth.simulate(n_graphs=100, rng=0)):
            with suppress(nk.ergm.FitError):
                fit = nk.fit_ergm(drawn, formula, effective_size=200, rng=seed)
                result = nk.find_outliers(fit, rng=seed, **SEARCH | {"n_resamples": 99})
                table = result.to_frame()
                least, single = table["pvalue_overall"].min(), (table["pvalue"] <= 0.05).mean()
                alarms.append([least <= 0.05, least <= 0.2, result.pvalue <= 0.05, single])
        row(name, len(alarms), *(f"{rate:.0%}" for rate in np.mean(alarms, axis=0)))


def _last_wave(name):
    data = nk.datasets.load(name)
    return data.waves[-1] if isinstance(data, nk.Panel) else data


def seeds():
    """The default model and the flagged nodes of real networks, with five seeds."""
    header("Network", "Different formulas", "Flagged nodes (seeds)")
    for name in ("karate", "november17", "lazega", "sampson", "s50", "knecht"):
        fits = [nk.fit_ergm(_last_wave(name), rng=seed) for seed in range(5)]
        results = [nk.find_outliers(fit, rng=fit.seed, **SEARCH) for fit in fits]
        verdicts = pd.Series([", ".join(sorted(r.flagged())) or "none" for r in results])
        tally = "; ".join(f"{ids} ({n})" for ids, n in verdicts.value_counts().items())
        row(name, len({fit.formula for fit in fits}), tally)


def _two_tight_groups(*, has_label):
    """Tie the 440 closest pairs of 100 points in two clouds, with noise and unequal sociability."""
    rng, side = np.random.default_rng(0), np.arange(100) % 2
    points = rng.normal(size=(100, 2)) + np.outer(side, [4, 0])
    sociality = rng.normal(0, 0.5, 100)
    pull = np.add.outer(sociality, sociality) - 2.5 * squareform(pdist(points))
    pull += rng.logistic(size=(100, 100))
    ties = np.triu(pull >= np.sort(pull[np.triu_indices(100, 1)])[-440], 1)
    nodes = pd.DataFrame({"side": side}) if has_label else None
    return nk.Network(ties, nodes=nodes, directed=False)


def speed():
    """The default model, its goodness of fit and its outliers, in fits of the chosen formula."""
    nk.find_outliers(nk.fit_ergm(_last_wave("karate"), "edges + gwesp(0.7)", rng=0), rng=0)
    networks = {name: _last_wave(name) for name in ("karate", "lazega", "s50")}
    networks["two tight groups"] = _two_tight_groups(has_label=True)
    networks["the same, unlabelled"] = _two_tight_groups(has_label=False)
    header("Network", "Stated fit, seconds", "Default model", "Goodness", "Outliers", "All")
    for name, net in networks.items():
        start = time.process_time()
        fit = nk.fit_ergm(net, rng=0)
        seconds = [
            time.process_time() - start,
            cpu_seconds(partial(fit.goodness_of_fit, rng=0)),
            cpu_seconds(partial(nk.find_outliers, fit, n_resamples=199, rng=0, progress=False)),
        ]
        stated = np.mean(
            [cpu_seconds(partial(nk.fit_ergm, net, fit.formula, rng=s)) for s in range(3)]
        )
        row(name, f"{stated:.1f}", *(f"{each / stated:.1f}" for each in [*seconds, sum(seconds)]))


if __name__ == "__main__":
    run(small, large, directed, other, size, seeds, speed)
