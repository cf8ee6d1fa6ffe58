"""Decays that are estimated, and each pair's probability of a tie."""

import ergm_reference as reference
import networkx as nx
import numpy as np
import pytest
from scipy.special import expit
from support import dataset, noted

import netkit as nk

LAZEGA = (
    "edges + nodecov('seniority') + nodecov('practice') + nodematch('practice') + "
    "nodematch('sex') + nodematch('office') + gwesp(0.4, fixed=FALSE)"
)
KITE = nx.to_numpy_array(nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (1, 3), (4, 5)]))


@pytest.fixture(scope="module")
def curved():
    return nk.fit_ergm(dataset("lazega"), LAZEGA, rng=0)


def test_the_decay_is_hunter_and_handcocks(curved):
    assert curved.params.index[-2:].tolist() == ["gwesp", "gwesp.decay"]
    assert curved.params["gwesp.decay"] == pytest.approx(0.7781, abs=0.06)
    assert not noted(curved, "held fixed")
    # At a known decay the error of gwesp is 0.148 (Koskinen et al., Table 1).
    assert curved.bse["gwesp"] > 0.25


def test_the_decays_error_matches_the_profile_likelihood(curved):
    profile = nk.ergm.profile_lambda(dataset("lazega"), LAZEGA, lams=[1.7, 2.2, 2.7], rng=0)
    fall = -profile.to_frame()["log_likelihood"].iloc[[0, 2]]
    errors = abs(np.log(fall.index / profile.lam)) / np.sqrt(2 * fall)
    assert 0.7 < curved.bse["gwesp.decay"] / errors.mean() < 1.4


def test_a_fit_with_an_estimated_decay_does_all_that_others_do(curved, tmp_path):
    net = dataset("lazega")
    nk.save(curved, tmp_path / "fit.netkit")
    loaded = nk.load(tmp_path / "fit.netkit")
    assert loaded.to_frame().equals(curved.to_frame()) and loaded.summary() == curved.summary()
    assert loaded.predict().equals(curved.predict())
    assert "gwesp.decay" not in curved.odds_ratios().index and curved.plot_overview().axes
    own, stated = curved.simulate(rng=1), nk.ergm.simulate(net, LAZEGA, curved.params, rng=1)
    assert (own[0].adjacency != stated[0].adjacency).nnz == 0
    assert nk.find_outliers(curved, measures="mdmvp", rng=0).to_frame()["mdmvp"].idxmax() == "V15"
    assert nk.ergm.refit(curved, lam=2).params.index[-1] == "gwesp.fixed.0.69315"


def test_a_decay_at_zero_has_no_error():
    fit = nk.fit_ergm(dataset("florentine"), "edges + gwesp(cutoff=30)", rng=0)
    assert fit.params["gwesp.decay"] == 0 and np.isnan(fit.bse["gwesp.decay"])
    assert noted(fit, "the least that a decay can be")
    assert fit.aic == pytest.approx(2 * 3 - 2 * fit.log_likelihood)
    with pytest.raises(nk.DataError, match="needs method='mle'"):
        nk.fit_ergm(dataset("florentine"), "edges + gwesp", method="mple")


@pytest.mark.parametrize("hide", [False, True])
def test_predictions_agree_with_exact_enumeration(hide):
    matrix, terms = KITE.copy(), ["edges", "gwesp(0.4)"]
    if hide:
        matrix[0, 3] = matrix[3, 0] = np.nan
    fit = nk.fit_ergm(reference.network(matrix, False), "+".join(terms), rng=0)
    exact, predicted = reference.Exact(6, False, terms), fit.predict()
    assert len(predicted) == 15 and predicted["observed"].isna().sum() == hide
    for row in predicted.itertuples():
        tied, untied = matrix.copy(), matrix.copy()
        tied[row.source, row.target] = tied[row.target, row.source] = 1
        untied[row.source, row.target] = untied[row.target, row.source] = 0
        gain = np.subtract(*(exact.log_likelihood(fit.params, each) for each in (tied, untied)))
        assert row.probability == pytest.approx(expit(gain), abs=0.03 if hide else 1e-9)


def test_a_pair_beyond_a_bound_has_no_chance():
    ties = np.array([[0, 1, 1, 0], [1, 0, 0, 0], [0, 0, 0, 1], [1, 0, 0, 0]])
    net = nk.Network(ties, directed=True)
    table = nk.fit_ergm(net, "edges", constraints="bd(maxout=2)", rng=0).predict()
    assert table.query("probability == 0")[["source", "target"]].to_numpy().tolist() == [[0, 3]]
    with pytest.raises(nk.DataError, match="the other ties determine each one"):
        nk.fit_ergm(net, "mutual", constraints="edges", rng=0).predict()
