import numpy as np
import pytest
from panel_worlds import panel_world
from support import noted, random_network

import netkit as nk
from netkit.randomization.runner import homophily_alone

QUICK = {"m": 2, "n_resamples": 39, "rng": 0}


def test_it_sets_the_observed_test_beside_the_pooled_one():
    panel = panel_world("selection", 0, n=30, silent=0.2)
    imputed = nk.impute(panel, rng=0)
    row = nk.retest(imputed, wave=2, **QUICK).to_frame().loc["ordinal", "dependence"]

    def test(panel):
        return nk.dependence_test(panel.waves[1], "ordinal", n_resamples=39, rng=0)

    assert row["observed_pvalue"] == test(panel).pvalue
    assert row["pooled_pvalue"] == nk.imputation.pool(imputed, test, m=2).pvalue
    assert row["added_back"].startswith(f"{len(panel.waves[1].nonrespondents)} people")
    with pytest.raises(nk.DataError, match="did you mean 'ordinal'"):
        nk.retest(imputed, "ordinl")


def test_a_test_that_lacks_nothing_is_not_pooled():
    net = random_network(20)
    net.nodes.loc[["n0", "n1"], "x"] = np.nan
    imputed = nk.impute(net, rng=0)
    retested = nk.retest(imputed, **QUICK)
    assert retested.to_frame().index.tolist() == [("x", "dependence")]
    assert noted(retested, "'group' and 'score'") and "in 1 test" in retested.headline()
    assert len(retested.plot().get_yticklabels()) == 1
    nothing = nk.retest(imputed, "score", **QUICK)
    assert nothing.tests().empty and "No test lacks" in nothing._repr_html_()


def test_only_a_verdict_that_could_change_is_pooled():
    ties = random_network(120, 0.05).adjacency
    net = nk.Network(ties, directed=False, nonrespondents=[0])
    degree = net.adjacency.sum(axis=0)
    # Being first has nothing to do with the ties, but the one who is first did not answer.
    net.nodes = net.nodes.assign(plain=degree, rare=np.where(np.arange(120) < 2, "first", "later"))
    retested = nk.retest(nk.impute(net, rng=0), m=2, close_to=0.05, n_resamples=399, rng=0)
    table = retested.to_frame().xs("dependence", level="effect")
    assert table["repeated"].to_dict() == {"plain": False, "rare": True}
    assert np.isnan(table.loc["plain", "pooled_pvalue"]) and len(retested.table()) == 1
    assert "the 1 test close enough" in retested.headline()


def test_homophily_alone_is_the_default_test():
    panel = panel_world("selection", 1, n=30, silent=0.1)
    whole = nk.homophily_influence_test(panel, "ordinal", n_resamples=39, rng=0).combined()
    alone = homophily_alone(panel, ["ordinal"], n_resamples=39, seed=0)
    columns = ["estimate", "low", "high", "pvalue", "excess"]
    assert alone.loc[0, columns].tolist() == whole.loc[0, columns].tolist()
