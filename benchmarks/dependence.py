"""The dependence test: speed against SciPy, memory on large networks, size and power."""

import warnings
from functools import partial

from harness import cpu_seconds, header, in_fresh_process, row, run

import joblib
import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import multiscale_graphcorr

import netkit as nk
from netkit.dependence.simulation import MODELS


def speed():
    """Time per permutation: the extra time that extra permutations take, on the same data."""
    warnings.filterwarnings("ignore", "The number of replications is low")
    header("Nodes", "Attribute", "SciPy, ms", "netkit, ms", "Ratio", "Ratio with set-up")
    for n, theirs, ours in ((100, 300, 9999), (300, 60, 1999), (1000, 10, 999)):
        net = nk.dependence.simulate("three-block", n_nodes=n, rng=0)
        net.nodes["continuous"] = net.nodes["x"] + np.random.default_rng(0).normal(size=n)
        net.nodes["categorical"] = net.nodes["x"].astype("category")
        positions = nk.dependence.diffusion_distances(net, t=3).to_numpy()
        coded = {
            "continuous": net.nodes[["continuous"]].to_numpy(),
            "categorical": np.eye(3)[net.nodes["x"] - 1],
        }
        for name, values in coded.items():
            peer = partial(multiscale_graphcorr, positions, cdist(values, values), None)
            own = partial(nk.dependence_test, net, name, t=3, rng=0)
            # Among a million distances a few lie within 1e-10, and netkit merges their ranks.
            assert abs(peer(reps=1).statistic - own(n_resamples=1).statistic) < 1e-5
            peer_few, peer_many = (cpu_seconds(partial(peer, reps=r), 3) for r in (1, 1 + theirs))
            own_few, own_many = (cpu_seconds(partial(own, n_resamples=r), 3) for r in (1, 1 + ours))
            peer_each, own_each = (peer_many - peer_few) / theirs, (own_many - own_few) / ours
            whole = (peer_few + 998 * peer_each) / (own_few + 998 * own_each)
            times = f"{1e3 * peer_each:.3g}", f"{1e3 * own_each:.3g}"
            row(n, name, *times, f"{peer_each / own_each:.0f}×", f"{whole:.0f}×")


def _test_large(name):
    net = nk.datasets.load(name)
    if name == "pokec":
        # Noise smoothed over five steps of the walk, under as much fresh noise.
        rng, ties = np.random.default_rng(0), net.adjacency + net.adjacency.T
        smooth = rng.normal(size=net.n_nodes)
        for _ in range(5):
            smooth = ties @ smooth / ties.sum(axis=1)
        net.nodes["simulated"] = smooth / smooth.std() + rng.normal(size=net.n_nodes)
    return net.n_nodes, nk.dependence_test(net, net.nodes.columns[0], rng=0).pvalue


def memory():
    header("Dataset", "Nodes", "p", "CPU seconds", "Peak MB", "One n × n matrix, MB")
    for name in ("lastfm_asia", "pokec"):
        (n, pvalue), seconds, peak = in_fresh_process(_test_large, name)
        row(name, f"{n:,}", pvalue, f"{seconds:.0f}", f"{peak:.0f}", f"{8 * n**2 / 1e6:,.0f}")


def _rates(**options):
    with joblib.parallel_config("loky"):
        study = nk.dependence.power_study(rng=0, n_jobs=-1, **options)
    return [f"{rate:.3f}" for rate in study["rejection_rate"]]


def size():
    header("Null graphs", *MODELS)
    row("default test", *_rates(dependent=False, n_datasets=1000))


def size_closer():
    header("Null graphs, 99 shuffles", "Rejects")
    for model, algorithm, n_datasets in (
        ("three-block", "exact", 6000),
        ("additive", "low-rank", 2000),
    ):
        rates = _rates(
            models=model,
            algorithm=algorithm,
            dependent=False,
            n_datasets=n_datasets,
            n_resamples=99,
        )
        row(f"{model}, {algorithm}, {n_datasets:,} graphs", *rates)


def default_power():
    header("Default test", "three-block")
    row("1,000 graphs", *_rates(models="three-block", n_datasets=1000))


def power():
    header("Test", *MODELS)
    for metric in ("diffusion", "adjacency", "latent"):
        for statistic in ("mgc", "dcor", "dcor-unbiased", "hhg"):
            row(
                f"{statistic}, {metric}",
                *_rates(statistic=statistic, metric=metric, n_resamples=99),
            )
    row("fosdick-hoff", *_rates(statistic="fosdick-hoff", n_resamples=99))
    header("Test at t = 3", "three-block")
    for statistic in ("mgc", "dcor", "dcor-unbiased", "hhg"):
        row(statistic, *_rates(models="three-block", statistic=statistic, t=3, n_resamples=99))


if __name__ == "__main__":
    run(speed, memory, size, size_closer, default_power, power)
