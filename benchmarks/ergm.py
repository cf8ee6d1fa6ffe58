"""The ERGM engine beside ergmx, in CPU time on one thread. Needs `pip install ergmx igraph`."""

from harness import cpu_seconds, header, row, run

import time
from functools import partial

import ergmx
import numpy as np
import pandas as pd
from scipy import sparse

import netkit as nk
from netkit.ergm.outliers.refit_measures import distance
from netkit.ergm.fitting import refitted
from netkit.ergm.outliers.removed_node import simulated_afresh
from netkit.ergm.mcmc.sampling import effective_sizes, new_chain
from netkit.ergm.model.specification import Specification

FORMULAS = {
    "lazega": "edges + nodecov('seniority') + nodecov('practice') + nodematch('practice') + "
    "nodematch('sex') + nodematch('office') + gwesp(0.7781, fixed=TRUE)",
    "faux.mesa.high": "edges + nodefactor('Sex') + nodematch('Grade') + nodematch('Race') + "
    "gwesp(0.5, fixed=TRUE)",
    "faux.magnolia.high": "edges + nodematch('Grade') + nodematch('Race') + nodematch('Sex') + "
    "gwesp(0.25, fixed=TRUE)",
    "glasgow": "edges + mutual + nodematch('sex') + gwesp(0.25, fixed=TRUE)",
    "faux.dixon.high": "edges + mutual + nodematch('grade') + nodematch('race') + "
    "gwesp(0.1, fixed=TRUE)",
}
SEEDS = {"lazega": 15, "faux.magnolia.high": 2, "glasgow": 2, "faux.dixon.high": 1}
TABLE_1 = [-6.51, 0.852, 0.41, 0.76, 0.703, 1.145, 0.898]
MAGNOLIA_ESTIMATES = [-9.79, 2.75, 0.92, 0.77, 1.81]
ANY_TERMS = """twopath; triangle; transitiveties; cyclicalties; esp(0:3); dsp(0:3); nsp(0:2);
    gwnsp(0.5, fixed=TRUE); nodemix('{a}'); nodemix('{x}', levels=1:3, levels2=TRUE);
    absdiffcat('{x}'); diff('{x}', sign.action='abs'); nodefactor('{x}', base=2);
    nodefactor('{x}', levels=-(1:2)); nodematch('{x}', diff=TRUE, keep=2:3)"""
UNDIRECTED_TERMS = "concurrent; sociality"
DIRECTED_TERMS = """istar(2:3); ostar(2:3); idegree(0:3); odegree(0:3); ctriple; asymmetric;
    asymmetric('{a}', diff=TRUE); mutual(same='{a}'); mutual(same='{a}', diff=TRUE);
    mutual(by='{a}'); sender; receiver; diff('{x}'); diff('{x}', pow=0);
    diff('{x}', pow=2, dir='h-t', sign.action='posonly'); diff('{x}', sign.action='negonly')"""
TYPED_TERMS = "esp(0:2, {}); dsp(0:2, {}); dgwesp(0.5, fixed=TRUE, {}); gwnsp(0.5, fixed=TRUE, {})"


def _network(name):
    if name.startswith("faux"):
        return nk.Network.from_networkx(ergmx.datasets.load(name).to_networkx())
    if name == "glasgow":  # the respondents of wave 1, who could name six
        wave = nk.datasets.load(name).waves[0]
        return wave.subgraph(wave.ids.difference(wave.nonmembers).difference(wave.nonrespondents))
    data = nk.datasets.load(name)
    return data.waves[-1] if isinstance(data, nk.Panel) else data


def _timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def _compile():
    nk.find_outliers(nk.fit_ergm(_network("karate"), "edges + gwesp(0.7)", rng=0), rng=0)


def terms():
    """Names and values of the statistics, beside ergmx's."""
    typed = [TYPED_TERMS.replace("{}", f"type='{t}'") for t in ("OTP", "ITP", "OSP", "ISP", "RTP")]
    cases = {
        "faux.mesa.high": f"{ANY_TERMS}; {UNDIRECTED_TERMS}".format(a="Race", x="Grade"),
        "faux.dixon.high": ";".join([ANY_TERMS, DIRECTED_TERMS, *typed]).format(
            a="race", x="grade"
        ),
    }
    header("Network", "Terms", "Statistics", "Terms that differ")
    for name, listed in cases.items():
        net, graph, n_statistics, differing = _network(name), ergmx.datasets.load(name), 0, []
        for term in map(str.strip, listed.split(";")):
            ours, theirs = nk.ergm.statistics(net, term), dict(ergmx.summary_stats(graph, term))
            n_statistics += len(ours)
            if list(theirs) != list(ours.index) or not np.allclose(ours, list(theirs.values())):
                differing.append(term)
        row(name, listed.count(";") + 1, n_statistics, "; ".join(differing) or "none")


def published():
    """The vignette's model for faux.mesa.high, and ergmx's estimates for the one with closure."""
    net = _network("faux.mesa.high")
    parts = (f"nodefactor('{a}') + nodematch('{a}', diff=T)" for a in ("Grade", "Race"))
    exact = nk.fit_ergm(net, " + ".join(["edges", *parts]))
    header("Quantity", "Reference", "netkit")
    row("edges", -8.0538, f"{exact.params['edges']:.4f}")
    hispanic = exact.to_frame().loc["nodefactor.Race.Hisp"]
    row("Hisp (SE)", "-1.6659 (0.2963)", "{estimate:.4f} ({se:.4f})".format(**hispanic))
    row("infinite", "Black, Other", ", ".join(exact.params.index[np.isinf(exact.params)]))
    row("AIC", 1836, f"{exact.aic:.0f}")
    found = nk.fit_ergm(net, FORMULAS["faux.mesa.high"], rng=0)
    gaps = (found.params - [-6.1884, -0.1293, 1.9761, 0.2699, 1.2178]) / found.bse
    row("with gwesp, largest gap in SEs", 0, f"{gaps.abs().max():.2f}")


def _effective_per_second(sample):
    draws, seconds = _timed(lambda: np.asarray(sample()))
    return effective_sizes(draws[len(draws) // 10 :]).min() / 0.9 / seconds, draws.mean(axis=0)


def sampler():
    """Effective samples of the slowest statistic per CPU second, by one estimator for both."""
    header("Network", "ergmx, per second", "netkit, per second", "Ratio", "Means differ by")
    cases = [
        ("lazega", TABLE_1, 15_000, 1024),
        ("faux.magnolia.high", MAGNOLIA_ESTIMATES, 3000, 20_000),
    ]
    for name, theta, n_draws, interval in cases:
        net, formula, theta = _network(name), FORMULAS[name], np.array(theta)
        chain = new_chain(Specification.of(net, formula, None).model, np.random.default_rng(0))
        chain.run(theta, 1, 1)
        options = {"seed": 0, "output": "stats", "interval": interval}
        peer = partial(ergmx.simulate, net.to_networkx(), formula, theta, n_draws, **options)
        theirs, their_mean = _effective_per_second(peer)
        ours, our_mean = _effective_per_second(partial(chain.run, theta, n_draws, interval))
        gap = f"{np.abs(our_mean / their_mean - 1).max():.1%}"
        row(name, f"{theirs:.0f}", f"{ours:.0f}", f"{ours / theirs:.1f}×", gap)


def fit():
    """Default settings, without the log likelihood; the two take turns."""
    _compile()
    header("Network", "Seeds", "ergmx, seconds", "netkit, seconds", "Ratio", "Largest gap, SEs")
    for name, n_seeds in SEEDS.items():
        net, formula, seconds, gaps = _network(name), FORMULAS[name], np.zeros(2), []
        for seed in range(n_seeds):
            ours, own = _timed(partial(nk.fit_ergm, net, formula, rng=seed))
            options = {"constraints": ours.constraints, "seed": seed, "eval_loglik": False}
            theirs, peer = _timed(partial(ergmx.ergm, net.to_networkx(), formula, **options))
            seconds += np.array([peer, own]) / n_seeds
            gaps.append(((ours.params - np.asarray(theirs.params)) / ours.bse).abs().max())
        ratio = f"{seconds[0] / seconds[1]:.1f}×"
        row(name, n_seeds, *(f"{each:.2f}" for each in seconds), ratio, f"{max(gaps):.2f}")


def after():
    """What follows a fit to lazega, in fits."""
    _compile()
    net, formula = _network("lazega"), FORMULAS["lazega"]
    fits, seconds = _timed(lambda: [nk.fit_ergm(net, formula, rng=seed) for seed in range(5)])
    header("After the fit", "CPU seconds", "Fits")
    outliers = partial(nk.find_outliers, fits[0], rng=0)
    steps = {
        "MDMVP, all nodes": partial(outliers, measures="mdmvp"),
        "MDMVP, ACMVP and JN": outliers,
        "warm refit at another λ": partial(refitted, fits[0], 2.5),
        "log likelihood": lambda: fits[0].log_likelihood,
        "p-values from 1,000 graphs": partial(outliers, measures="mdmvp", n_resamples=1000),
    }
    for name, step in steps.items():
        spent = cpu_seconds(step)
        row(name, f"{spent:.2f}", f"{5 * spent / seconds:.2g}")


def outliers():
    """The three default measures. ACMVP's error is set beside a fresh chain's, for three nodes."""
    _compile()
    header(
        "Network", "Fit, seconds", "Outliers, seconds", "Fits", "ACMVP's error",
        "afresh", "Seeds differ by, in stated errors",
    )  # fmt: skip
    for name in ("faux.mesa.high", "faux.magnolia.high"):
        found, per_fit = _timed(partial(nk.fit_ergm, _network(name), FORMULAS[name], rng=0))
        search = partial(nk.find_outliers, found, progress=False)
        (first, second), seconds = _timed(lambda s=search: [s(rng=0), s(rng=1)])
        gaps = (first.to_frame() - second.to_frame()) / np.hypot(first.errors, second.errors)
        model, estimate, errors = found._model, found._estimate, []
        nodes = np.argsort(first.to_frame()["acmvp"].to_numpy())[[-1, -10, model.n // 2]]
        for node in nodes:
            means = simulated_afresh(model, estimate, 1000, 0, node)
            shift = -first._added[node] - means.values[0]
            errors.append(distance(estimate, shift, estimate.covariance, means.noise[0])[1])
        row(
            name, f"{per_fit:.1f}", f"{seconds / 2:.1f}", f"{seconds / 2 / per_fit:.1f}",
            f"{first.errors['acmvp'].iloc[nodes].mean():.4f}", f"{np.mean(errors):.4f}",
            ", ".join(f"{m} {np.sqrt((gaps[m] ** 2).mean()):.1f}" for m in ("mdmvp", "acmvp")),
        )  # fmt: skip


def independent():
    """An exact fit to 60,000 nodes with two categorical attributes."""
    _compile()
    n, rng = 60_000, np.random.default_rng(0)
    ties = sparse.coo_array((np.ones(5 * n), rng.integers(n, size=(2, 5 * n))), shape=(n, n))
    nodes = pd.DataFrame({"grade": rng.integers(6, size=n), "race": rng.integers(5, size=n)})
    net = nk.Network(ties.tocsr() > 0, nodes=nodes, directed=False)
    formula = "edges + nodefactor('grade') + nodematch('grade', diff=TRUE) + nodematch('race')"
    header("Nodes", "Ties", "CPU seconds")
    row(f"{n:,}", f"{net.n_ties:,}", f"{cpu_seconds(lambda: nk.fit_ergm(net, formula)):.2f}")


def seeds():
    """How far pvalue_max moves with the seed, for the karate club's leaders under one fit."""
    formula = "edges + nodematch('club') + alttriangle(lam=1.5)"
    found = nk.fit_ergm(nk.datasets.load("karate"), formula, rng=0)
    names = ("n_resamples", "effective_size", "maximum")
    header(*names, "Member 0", "Member 33")
    for values in (
        (199, 300, "standardized"),
        (199, 3000, "standardized"),
        (1999, 300, "standardized"),
        (199, 300, "raw"),
    ):
        options = dict(zip(names, values, strict=True), measures="mdmvp", progress=False)
        tables = [nk.find_outliers(found, rng=seed, **options).to_frame() for seed in range(6)]
        pvalues = np.array([table.loc[["0", "33"], "pvalue_max"] for table in tables])
        row(*values, *(f"{each.min():.2f}–{each.max():.2f}" for each in pvalues.T))


if __name__ == "__main__":
    run(terms, published, sampler, fit, after, outliers, independent, seeds)
