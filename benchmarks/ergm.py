"""The ERGM engine beside ergmx, on one thread. Needs `pip install ergmx igraph`."""

from harness import cpu_seconds, header, row, run

import time
from functools import partial

import ergmx
import numpy as np
import pandas as pd

import netkit as nk
from netkit.ergm.model import Specification
from netkit.ergm.sampling import effective_sizes, new_chain

LAZEGA = (
    "edges + nodecov('seniority') + nodecov('practice') + nodematch('practice') + "
    "nodematch('sex') + nodematch('office') + gwesp(0.7781, fixed=TRUE)"
)
TABLE_1 = [-6.51, 0.852, 0.41, 0.76, 0.703, 1.145, 0.898]
MAGNOLIA = (
    "edges + nodematch('Grade') + nodematch('Race') + nodematch('Sex') + gwesp(0.25, fixed=TRUE)"
)
MAGNOLIA_ESTIMATES = [-9.79, 2.75, 0.92, 0.77, 1.81]


def _magnolia():
    return nk.Network.from_networkx(ergmx.datasets.load("faux.magnolia.high").to_networkx())


def _effective_per_second(sample):
    start = time.process_time()
    draws = np.asarray(sample())
    seconds = time.process_time() - start
    return effective_sizes(draws[len(draws) // 10 :]).min() / 0.9 / seconds, draws.mean(axis=0)


def sampler():
    """Effective samples of the slowest statistic per CPU second, by one estimator for both."""
    header("Network", "ergmx, per second", "netkit, per second", "Ratio", "Means differ by")
    cases = [
        ("lazega", nk.datasets.load("lazega"), LAZEGA, TABLE_1, 30_000, 1024),
        ("faux.magnolia.high", _magnolia(), MAGNOLIA, MAGNOLIA_ESTIMATES, 10_000, 20_000),
    ]
    for name, net, formula, theta, n_draws, interval in cases:
        graph, theta = net.to_networkx(), np.array(theta)
        chain = new_chain(Specification.of(net, formula, None).model, np.random.default_rng(0))
        chain.run(theta, 1, 1)
        options = {"seed": 0, "output": "stats", "interval": interval}
        peer = partial(ergmx.simulate, graph, formula, theta, n_draws, **options)
        theirs, their_mean = _effective_per_second(peer)
        ours, our_mean = _effective_per_second(partial(chain.run, theta, n_draws, interval))
        gap = f"{np.abs(our_mean / their_mean - 1).max():.1%}"
        row(name, f"{theirs:.3g}", f"{ours:.3g}", f"{ours / theirs:.1f}×", gap)


def fit():
    """Thirty seeds each, with default settings and without the log likelihood."""
    net = nk.datasets.load("lazega")
    graph, first = net.to_networkx(), nk.fit_ergm(net, LAZEGA, rng=0)
    fitters = {
        "ergmx": lambda seed: ergmx.ergm(graph, LAZEGA, seed=seed, eval_loglik=False).params,
        "netkit": lambda seed: nk.fit_ergm(net, LAZEGA, rng=seed).params,
    }
    header("Lazega fit", "CPU seconds", "SD over seeds, in SEs: mean", "largest")
    for name, fitter in fitters.items():
        start = time.process_time()
        estimates = np.array([pd.Series(fitter(seed)).to_numpy() for seed in range(30)])
        seconds = (time.process_time() - start) / 30
        spread = estimates.std(axis=0, ddof=1) / first.bse
        row(name, f"{seconds:.2f}", f"{spread.mean():.3f}", f"{spread.max():.3f}")
    header("After the fit", "CPU seconds", "Fits")
    steps = {
        "MDMVP, all nodes": lambda: nk.find_outliers(first, measures="mdmvp", rng=0),
        "warm refit at another λ": lambda: first._at_lambda(2.5),
        "log likelihood": lambda: first.log_likelihood,
        "p-values from 1,000 graphs": lambda: nk.find_outliers(
            first, measures="mdmvp", n_resamples=1000, rng=0
        ),
    }
    for name, step in steps.items():
        spent = cpu_seconds(step)
        row(name, f"{spent:.2f}", f"{spent / seconds:.2g}")


if __name__ == "__main__":
    run(sampler, fit)
