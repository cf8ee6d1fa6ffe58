"""The dependence test: speed against SciPy, memory on large networks, size and power."""

import sys
import warnings
from functools import partial
from pathlib import Path

from harness import cpu_seconds, header, in_fresh_process, row, run

import joblib
import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import multiscale_graphcorr

import netkit as nk
from netkit.dependence.simulation import MODELS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import dependence_worlds as worlds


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
            own = partial(nk.dependence_test, net, name, t=3, statistic="mgc", rng=0)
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
    return net.n_nodes, nk.dependence_test(net, net.nodes.columns[0], statistic="mgc", rng=0).pvalue


def memory():
    header("Dataset", "Nodes", "p", "CPU seconds", "Peak MB", "One n × n matrix, MB")
    for name in ("lastfm_asia", "pokec"):
        (n, pvalue), seconds, peak = in_fresh_process(_test_large, name)
        row(name, f"{n:,}", pvalue, f"{seconds:.0f}", f"{peak:.0f}", f"{8 * n**2 / 1e6:,.0f}")


def _rates(**options):
    with joblib.parallel_config("loky"):
        study = nk.dependence.power_study(rng=0, n_jobs=-1, **options)
    return [f"{rate:.3f}" for rate in study["rejection_rate"]]


def _paper(model, dependent=True):
    return lambda rng: nk.dependence.simulate(model, dependent=dependent, rng=rng)


def _rejects(draw, seed, options):
    rng = np.random.default_rng(seed)
    return nk.dependence_test(draw(rng), "x", rng=rng, **options).pvalue <= 0.05


def _world_rate(draw, n_graphs, **options):
    runs = (joblib.delayed(_rejects)(draw, seed, options) for seed in range(n_graphs))
    return f"{np.mean(joblib.Parallel(-1)(runs)):.3f}"


def size():
    header("Null graphs, 600 each, 59 shuffles", "Rejects")
    for label, draw, options in (
        ("sparse: mean degree 2", partial(worlds.homophily, odds=1), {}),
        ("clustered, with a skewed and often missing attribute", worlds.clustered, {}),
        ("classes that differ, given as `strata`", worlds.classes, {"strata": "room"}),
    ):
        row(label, _world_rate(draw, 600, n_resamples=59, **options))


def default_power():
    header("Graphs, 500 each, 199 shuffles", "Power of the default")
    for label, draw in (
        ("homophily at mean degree 2", worlds.homophily),
        ("popularity", worlds.popularity),
        ("Eq. 24", _paper("three-block")),
        ("Eq. 26", _paper("additive")),
    ):
        row(label, _world_rate(draw, 500, n_resamples=199))


def _verdicts_across_switch(seed):
    network = worlds.homophily(np.random.default_rng(seed), n=2000, degree=4, odds=1.2)
    graph = network.to_networkx()
    graph.add_node(2000, x=0)
    return [
        nk.dependence_test(each, "x", t=4, n_resamples=199, rng=seed).pvalue <= 0.05
        for each in (network, nk.Network.from_networkx(graph))
    ]


def switch():
    """Weak homophily at 2,000 nodes, and with one isolate more, which makes the test low-rank."""
    runs = (joblib.delayed(_verdicts_across_switch)(seed) for seed in range(20))
    exact, low_rank = np.transpose(joblib.Parallel(-1)(runs))
    header("Graphs", "Found at 2,000", "Found at 2,001", "Same verdict")
    row(20, exact.sum(), low_rank.sum(), (exact == low_rank).sum())


def added_time():
    header("Nodes", "Mean degree", "Attribute", "`mgc`, s", "Default, s", "Added")
    for n, degree, repeats in ((100, 8, 9), (100, 32, 9), (300, 8, 2), (3000, 8, 1)):
        net = worlds.homophily(np.random.default_rng(0), n, degree)
        net.nodes["continuous"] = net.nodes["x"] + np.random.default_rng(0).normal(size=n)
        for name, label in (("continuous", "continuous"), ("x", "binary")):
            test = partial(nk.dependence_test, net, name, rng=0)
            alone, whole = (
                cpu_seconds(partial(test, statistic=s), repeats) for s in ("mgc", "auto")
            )
            row(f"{n:,}", degree, label, f"{alone:.3g}", f"{whole:.3g}", f"{whole / alone - 1:.0%}")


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
    run(speed, added_time, memory, size, default_power, switch, power)
