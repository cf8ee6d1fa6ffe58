import numpy as np
import pytest
from panel_worlds import panel_world
from support import noted, random_network

import netkit as nk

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
