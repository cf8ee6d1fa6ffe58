"""The dependence test: speed against SciPy, memory on large networks, size and power."""

import os
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

from harness import (
    CHECKOUT,
    FIRST_RELEASE,
    SECOND_RELEASE,
    cpu_seconds,
    header,
    in_fresh_process,
    row,
    run,
    source_at,
)

import joblib
import numpy as np
import pandas as pd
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


# Runs under any release. Prints the CPU seconds of the default test with each number of shuffles.
_TIMING = """
import sys, time, numpy as np, netkit as nk
n, kind, last_t, repeats, *numbers = sys.argv[1:]
def seconds(n, shuffles):
    net = nk.dependence.simulate("three-block", n_nodes=n, rng=0)
    x = net.nodes["x"]
    noisy = x + np.random.default_rng(0).normal(size=n)
    net.nodes["x"] = {"continuous": noisy, "three values": x, "categorical": x.astype(str)}[kind]
    start = time.process_time()
    nk.dependence_test(net, "x", t=range(1, int(last_t) + 1), n_resamples=shuffles, rng=0)
    return time.process_time() - start
seconds(210, 9)
print(*(min(seconds(int(n), int(each)) for _ in range(int(repeats))) for each in numbers))
"""


def _seconds_at(source, *arguments):
    command = [sys.executable, "-c", _TIMING, *map(str, arguments)]
    printed = subprocess.check_output(command, cwd=source, env=os.environ | {"PYTHONPATH": source})
    return [float(each) for each in printed.split()]


def default_time():
    """The whole default test. At 2,000 nodes the earlier one is extrapolated from 49 shuffles."""
    header("Nodes", "Attribute", "0.1.0, s", "Now, s", "Ratio")
    cases = [(n, "continuous") for n in (200, 201, 500, 1000, 2000, 2001)]
    with tempfile.TemporaryDirectory() as scratch:
        earlier = source_at(SECOND_RELEASE, scratch)
        for n, kind in [*cases, (1000, "three values"), (1000, "categorical")]:
            if n == 2000:
                few, more = _seconds_at(earlier, n, kind, 10, 1, 1, 49)
                before = few + (more - few) * 998 / 48
            else:
                (before,) = _seconds_at(earlier, n, kind, 10, 1, 999)
            (now,) = _seconds_at(CHECKOUT, n, kind, 10, 1, 999)
            row(f"{n:,}", kind, f"{before:.3g}", f"{now:.3g}", f"{before / now:.1f}×")


def shuffle_time():
    """One more shuffle of the default at 300 nodes and one t, beside the first release's."""
    header("Attribute", "First release, ms", "Now, ms", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        for kind in ("continuous", "categorical"):
            sources = source_at(FIRST_RELEASE, scratch), CHECKOUT
            times = (_seconds_at(source, 300, kind, 1, 3, 1, 4001) for source in sources)
            before, now = ((many - few) / 4 for few, many in times)
            row(kind, f"{before:.3g}", f"{now:.3g}", f"{before / now:.1f}×")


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


def _weak_three_blocks(rng):
    """Eq. 24 at 600 nodes, with three values in five replaced by noise."""
    net = nk.dependence.simulate("three-block", n_nodes=600, rng=rng)
    net.nodes["x"] = net.nodes["x"].where(rng.random(600) < 0.4, rng.integers(1, 4, 600))
    return net


def coarse_power():
    header("Graphs, 150 each, 99 shuffles", "Default", '`algorithm="exact"`')
    rates = (
        _world_rate(_weak_three_blocks, 150, n_resamples=99, algorithm=algorithm)
        for algorithm in ("auto", "exact")
    )
    row("a weak Eq. 24 at 600 nodes", *rates)


def controls():
    options = {"controls": ["sex", "age"], "n_resamples": 99}
    header("Nodes", "Attribute", "Size, 500 graphs", "Power, 100 graphs")
    for n in (120, 300):
        for shape in ("numeric", "binary"):
            draw = partial(worlds.adults, n=n, shape=shape)
            power = _world_rate(partial(draw, homophily=0.5), 100, **options)
            row(n, shape, _world_rate(draw, 500, **options), power)


def other_controls():
    options = {"t": [1, 3, 8], "n_resamples": 99}
    header("Null graphs, 200 each", "Rejects")
    for shape in list(worlds.SHAPES)[2:]:
        draw = partial(worlds.adults, shape=shape)
        row(shape, _world_rate(draw, 200, controls=["sex", "age"], **options))
    for waves in (1.5, 3, 6):
        draw = partial(worlds.places, waves=waves)
        rate = _world_rate(draw, 200, controls=["east", "north"], **options)
        row(f"a map with {waves} half-waves each way", rate)
    draw = partial(worlds.herd, seen=(0.6, 0.8))
    row("unequal sampling", _world_rate(draw, 200, controls="sightings", weighted=True, **options))


def intervals():
    """Coverage of the true effect: zero, or else the mean over the graphs."""
    header("Graphs, 300 each", "Ties: covered", "Degree: covered", "Degree passes")
    for label, draw, has_likeness, options in (
        ("8 villages", worlds.villages, True, {}),
        ("4 villages", partial(worlds.villages, n_villages=4), True, {}),
        ("20 villages, 400 nodes", partial(worlds.villages, n=400, n_villages=20), True, {}),
        ("20 unrelated categories", worlds.many_labels, False, {}),
        ("homophily at mean degree 2", worlds.homophily, True, {}),
        ("a weighted herd", partial(worlds.herd, assort=0.3), True, {"weighted": True}),
    ):
        nets = (draw(np.random.default_rng(seed)) for seed in range(300))
        parts = pd.concat(
            nk.dependence_test(net, "x", t=2, n_resamples=199, rng=seed, **options).parts
            for seed, net in enumerate(nets)
        )
        ties, degree = parts.loc["ties"], parts.loc["degree"]
        covered = (
            (part["low"].le(truth) & part["high"].ge(truth)).sum() / part["low"].count()
            for part, truth in ((ties, has_likeness * ties["effect"].mean()), (degree, 0))
        )
        passes = (degree["pvalue_adjusted"] <= 0.05).mean()
        row(label, *(f"{share:.2f}" for share in (*covered, passes)))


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
    run(
        default_time, shuffle_time, speed, memory, size, default_power, coarse_power, controls,
        other_controls, intervals, switch, power,
    )  # fmt: skip
