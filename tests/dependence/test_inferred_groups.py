"""Both answers for a network that falls into parts which nobody stated."""

import dependence_worlds as worlds
import numpy as np
import pytest

import netkit as nk


def quick(net, attributes="x", **options):
    return nk.dependence_test(net, attributes, **{"n_resamples": 99, "t": 2, "rng": 0, **options})


@pytest.fixture
def two_modules():
    return worlds.modules(np.random.default_rng(0), matching=0.9, signed=False, cut=0.1)


def test_a_label_that_matches_the_modules_is_not_called_unrelated(two_modules, tmp_path):
    result = quick(two_modules, weighted=True)
    whole = quick(two_modules.with_design(groups=False), weighted=True)
    assert result.pvalue > 0.05 and result.pvalue_across_groups == whole.pvalue == 0.01
    nk.save(result, tmp_path / "test.netkit")
    for text in (result.headline(), result.summary(), nk.load(tmp_path / "test.netkit").summary()):
        assert text.startswith("'x' is related to the network as a whole (p = 0.010): tied nodes")
        assert f"within them (p = {result.pvalue:.3f})" in text


def test_the_summary_has_both_answers_when_they_agree():
    rng = np.random.default_rng(0)
    alike = quick(worlds.classes(rng, 4, 20, across=0, odds=8))
    assert "within its separate parts (p = 0.010" in alike.summary()
    assert "count too, the test finds a clear relation (p = 0.010)" in alike.summary()
    unrelated = quick(worlds.modules(rng, signed=False, cut=0.1), weighted=True)
    assert f"no clear relation (p = {unrelated.pvalue_across_groups:.3f})" in unrelated.summary()


def test_only_inferred_groups_get_a_second_pvalue(karate):
    net = worlds.classes(np.random.default_rng(0), 4, 20, across=0)
    stated = quick(net.with_design(groups="room")), quick(net, strata="room")
    for result in (*stated, quick(net.with_design(groups=False)), quick(karate, "club")):
        assert np.isnan(result.pvalue_across_groups) and "parts" not in result.summary()
    for ignoring in (quick(net, "room"), quick(net, statistic="dcor")):
        assert ignoring.pvalue_across_groups == ignoring.pvalue


def test_a_comparison_names_what_differs_between_the_parts(two_modules):
    two_modules.nodes["noise"] = np.random.default_rng(0).normal(size=60)
    comparison = nk.dependence.compare(
        quick(two_modules, name, weighted=True) for name in ("x", "noise")
    )
    assert "count too, 'x' is related to it." in comparison.headline()
    assert comparison.to_frame().loc["x", "qvalue_across_groups"] == pytest.approx(0.02)
    assert "q-value, across the parts" in comparison.table()
