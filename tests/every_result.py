"""One small result of every kind, from simulated data.

Run as a script, it adds any new kind to the archive of saved results that every later release
must open. What is in the archive is never written again.
"""

import tempfile
import zipfile
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
from survey_worlds import school

import netkit as nk

ARCHIVE = Path(__file__).parent / "io" / "format_2_results.zip"


def _network():
    graph = nx.watts_strogatz_graph(20, 4, 0.3, seed=1)
    net = nk.Network.from_networkx(nx.relabel_nodes(graph, "p{}".format))
    net.nodes["side"] = ["apart", *["left"] * 9, "apart", *["right"] * 9]
    net.nodes["age"] = np.arange(20) % 7
    return net


@cache
def results():
    net, panel = _network(), nk.datasets.load("demo_panel")
    panel = panel.subgraph(panel.ids[:24]).with_design(max_nominations=4)
    few = {"n_resamples": 19, "rng": 0}
    tests = [nk.dependence_test(net, name, t=[1, 2], **few) for name in ("side", "age")]
    # A term of each state: infinite, held by an offset, and with a covariate.
    exact = nk.fit_ergm(
        net,
        "edges + nodematch('side', diff=TRUE) + offset(absdiff('age')) + edgecov('near')",
        offset_coef=-0.1,
        edge_covariates={"near": np.add.outer(np.arange(20), np.arange(20)) % 3},
        rng=0,
    )
    plain = nk.fit_ergm(net, "edges + nodematch('side')", rng=0)
    profile = nk.ergm.profile_lambda(
        net, "edges + gwesp(0.2)", lams=[1, 1.2, 1.4], effective_size=100, rng=0
    )
    simulation = nk.pif.simulate(net, n_items=30, rng=0)
    log = nk.datasets.load("demo_log")
    imputed = nk.impute(panel, rng=0)
    actors = nk.fit_saom(
        school(0, n=24),
        "recip + X('near')",
        behavior={"y": ""},
        edge_covariates={"near": np.add.outer(np.arange(24), np.arange(24)) % 3},
        rng=0,
    )
    return {
        "description": panel.describe(),
        "dependence": tests[0],
        "two networks": nk.dependence_test(net, net, metric="adjacency", **few),
        "dependence comparison": nk.dependence.compare(tests),
        "homophily": nk.homophily_influence_test(panel, ["music", "sport"], **few),
        "power": nk.randomization.power_study(panel, "music", strengths=5, n_datasets=2, **few),
        "imputation": imputed,
        "itergm": nk.impute(panel, method="itergm", n_samples=3, max_iterations=1, rng=0),
        "pooled": nk.imputation.pool(imputed, lambda each: (each.waves[0].n_ties, 0.1), m=3),
        "evaluation": nk.imputation.evaluate(panel, methods="locf", rates=0.2, n_masks=2, rng=0),
        "retest": nk.retest(imputed, "music", m=2, **few),
        "influence": nk.estimate_influence(
            simulation.activity, n_factors=2, n_resamples=1, max_iterations=10, rng=0
        ),
        "simulation": simulation,
        "timing": nk.timing_test(log.subgraph(log.network.ids[:40]), rng=0),
        "exact fit": exact,
        "fit": profile.fit,
        "profile": profile,
        "goodness": plain.goodness_of_fit(n_graphs=19, rng=0),
        "outliers": nk.find_outliers(plain, measures=["mdmvp", "mdmle"], **few),
        "comparison": nk.compare(plain, exact),
        "actor-oriented fit": actors,
        "actor-oriented goodness": actors.goodness_of_fit(n_simulations=50),
        "score test": actors.score_test("cycle3", n_simulations=200),
    }


def numbers(result):
    is_simulation = isinstance(result, nk.pif.Simulation)
    table = result.influence.to_frame() if is_simulation else result.to_frame()
    return table.to_csv(float_format="%.8g", lineterminator="\n")


if __name__ == "__main__":
    with zipfile.ZipFile(ARCHIVE, "a", zipfile.ZIP_DEFLATED) as archive:
        for name, result in results().items():
            if f"{name}.netkit" not in archive.namelist():
                with tempfile.TemporaryDirectory() as folder:
                    nk.save(result, f"{folder}/result")
                    archive.write(f"{folder}/result", f"{name}.netkit")
                archive.writestr(f"{name}.csv", numbers(result))
