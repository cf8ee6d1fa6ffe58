"""Intervals cover the truth, and agree with the tests."""

import re
from functools import partial

import dependence_worlds as worlds
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import noted, random_network

import netkit as nk
from netkit.dependence import effects
from netkit.dependence.intervals import Estimate
from netkit.dependence.ties_and_degree import Structure


def quick(net, attributes="x", **options):
    return nk.dependence_test(net, attributes, **{"n_resamples": 99, "t": 1, "rng": 0, **options})


def parts_of(draw, n_graphs, **options):
    options |= {"algorithm": "exact", "n_components": 2}
    return pd.concat(
        quick(draw(np.random.default_rng(s)), rng=s, **options).parts for s in range(n_graphs)
    )


def coverage(part, truth):
    return (part["low"].le(truth) & part["high"].ge(truth)).sum() / part["low"].count()


def test_villages_that_differ_do_not_pass_for_a_relation_with_degree():
    parts = parts_of(worlds.villages, 60)
    ties, degree = parts.loc["ties"], parts.loc["degree"]
    assert (degree["pvalue_adjusted"] <= 0.05).mean() <= 0.07
    assert coverage(degree, 0) >= 0.9 and coverage(ties, ties["effect"].mean()) >= 0.87


def test_the_strongest_of_many_categories_has_an_honest_interval():
    assert coverage(parts_of(worlds.many_labels, 30).loc["degree"], 0) >= 0.9


def test_a_dense_network_has_intervals_as_sharp_as_its_test():
    ties = parts_of(partial(worlds.herd, n=40, days=80, assort=0.45), 30, weighted=True).loc["ties"]
    passes = ties["pvalue"] <= 0.05
    assert passes.mean() > 0.6 and (passes == (ties["low"] > 0)).all()
    assert coverage(ties, ties["effect"].mean()) >= 0.85


def test_a_small_effect_is_measured_from_chance_and_not_rounded_to_zero():
    result = quick(worlds.herd(np.random.default_rng(1), assort=0.35), weighted=True)
    size, low = re.search(r"alike \(r = (\S+), 95% interval (\S+) to", result.summary()).groups()
    assert 0 < float(low) < float(size) < 1 / 49 * 2 and noted(result, "measured from what chance")


@given(st.integers(0, 999), st.sampled_from(["x", "group", "score", ["x", "group"]]), st.booleans())
def test_no_sentence_has_a_finding_beside_an_interval_with_zero(seed, attributes, directed):
    net = random_network(14, (0.15, 0.5, 0.85)[seed % 3], directed=directed, seed=seed)
    result = quick(net, attributes)
    for part in result.parts.dropna().itertuples():
        assert part.low <= part.effect <= part.high
        assert (part.pvalue <= 0.05) == (part.low * part.high > 0)
    for low, high in re.findall(r"interval (\S+) to (\S+)\)", result.summary(alpha=0.6)):
        assert float(low) * float(high) > 0


@given(st.floats(-0.99, 0.99), st.floats(0.001, 1), st.floats(0.001, 1), st.integers(1, 100))
def test_any_interval_agrees_with_any_pvalue(r, null_se, se, rank):
    low, high = Estimate(r, r, null_se, se, 1, "").interval(rank / 100, 99)
    if np.isnan(low):
        assert rank <= 5 and r <= 0
    else:
        assert -1 <= low <= r <= high <= 1 and (rank <= 5) == (low > 0 or high < 0)


def test_with_one_standard_error_the_interval_is_fishers():
    x, y = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 50).T
    found = stats.pearsonr(x, y)
    effect = Estimate(found.statistic, found.statistic, 47**-0.5, 47**-0.5, 1, "")
    assert effect.interval(0.001, 999) == pytest.approx(found.confidence_interval())


@given(st.integers(0, 999), st.sampled_from(["x", "group"]))
def test_the_jackknife_equals_leaving_each_node_out(seed, name):
    net = random_network(15, 0.6, seed=seed)
    structure = Structure(net, quick(net, name, n_resamples=1)._pairing, weighted=False)
    without = []
    for kept in ~np.eye(15, dtype=bool):
        ties, values = structure.ties[np.ix_(kept, kept)], structure.centred[kept]
        values = values - np.average(values, axis=0, weights=ties.sum(axis=0))
        without.append((ties * (values @ values.T)).sum() / (ties @ values**2).sum())
    values = structure.about_tie_ends(structure.centred)
    found = effects._standard_error(structure, values, 0, is_alike=False)
    assert found == pytest.approx(np.sqrt(15 * np.var(without)))
