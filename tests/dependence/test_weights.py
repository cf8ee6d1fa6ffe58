"""Weights in dense networks, and negative ties."""

import dependence_worlds as worlds
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import noted, random_network

import netkit as nk


def quick(net, attributes="x", **options):
    return nk.dependence_test(net, attributes, **{"n_resamples": 99, "t": 2, "rng": 0, **options})


def test_a_plain_call_warns_that_it_ignores_the_weights_of_a_dense_network():
    net = worlds.herd(np.random.default_rng(0), days=25, assort=1)
    with pytest.warns(nk.DataWarning, match="of the pairs .* set weighted=True") as caught:
        plain = quick(net)
    assert [each.filename for each in caught] == [__file__] and "WARNING" in repr(plain)
    assert plain.pvalue == quick(net, weighted=False).pvalue
    chosen = quick(net, weighted="auto")
    assert chosen.settings["weighted"] is True and noted(chosen, "weights were used")
    assert chosen.parts.equals(quick(net, weighted=True).parts)


def test_weights_are_used_where_every_pair_is_tied():
    net = worlds.herd(np.random.default_rng(0), assort=1)
    with pytest.warns(nk.DataWarning, match="Every pair .* weights were used"):
        assert quick(net).pvalue == 0.01
    with pytest.raises(nk.DataError, match="set weighted=True"):
        quick(net, weighted=False)


def test_a_sparse_network_keeps_its_weights_for_those_who_ask(karate):
    assert quick(karate, "club", weighted="auto").parts.equals(quick(karate, "club").parts)
    with pytest.raises(nk.DataError, match="True, False or 'auto'"):
        quick(karate, "club", weighted="yes")


def test_separate_dense_parts_and_unobserved_pairs_do_not_hide_density():
    apart = worlds.modules(np.random.default_rng(0), signed=False)
    assert quick(apart, weighted="auto").settings["weighted"]
    herd = worlds.herd(np.random.default_rng(0), n=20)
    unseen = np.triu(np.random.default_rng(0).random((20, 20)) < 0.5, 1)
    gappy = nk.Network(
        np.where(unseen | unseen.T, np.nan, herd.weights.toarray()), nodes=herd.nodes
    )
    assert quick(gappy, weighted="auto").settings["weighted"]


@settings(max_examples=12)
@given(st.integers(0, 999), st.booleans(), st.booleans())
def test_a_negative_tie_counts_as_absent(seed, weighted, directed):
    base = random_network(16, 0.6, directed=directed, seed=seed)
    weights = np.random.default_rng(seed).normal(0.3, 1, (16, 16))
    weights = base.adjacency.toarray() * (weights if directed else weights + weights.T)
    signed, positive = (
        quick(nk.Network(each, nodes=base.nodes, directed=directed), weighted=weighted)
        for each in (weights, weights.clip(0))
    )
    pd.testing.assert_frame_equal(signed.parts, positive.parts)
    assert noted(signed, f"the {(weights < 0).sum() // (2 - directed)} ties with a negative weight")


@pytest.mark.parametrize("cut", [0, 0.2])
@pytest.mark.parametrize("weighted", [True, False])
def test_the_modules_of_a_signed_matrix_are_found(cut, weighted):
    net = worlds.modules(np.random.default_rng(0), matching=0.8, cut=cut)
    result = quick(net, weighted=weighted)
    assert result.pvalue == 0.01 and result.parts.loc["ties", "effect"] > 0.4


def test_diffusion_maps_and_wholly_negative_networks_follow_the_same_rule():
    net = worlds.modules(np.random.default_rng(0), n=12)
    with pytest.warns(nk.DataWarning, match="Only positive ties count"):
        signed = nk.dependence.diffusion_distances(net, weighted=True)
    positive = nk.Network(net.weights.toarray().clip(0))
    np.testing.assert_allclose(signed, nk.dependence.diffusion_distances(positive, weighted=True))
    with pytest.raises(nk.DataError, match="absolute values"):
        quick(nk.Network(-positive.weights, nodes=net.nodes), weighted=False)


def test_the_note_on_bands_says_how_many_were_made():
    tree = nk.Network.from_networkx(nx.balanced_tree(3, 3))
    tree.nodes["x"] = np.arange(40) % 2
    assert noted(quick(tree, strata="degree"), "made only one band")
    tree.nodes["height"] = np.append(np.zeros(20), np.linspace(1, 2, 20))
    with pytest.warns(nk.DataWarning, match="'height' is a measurement.* controls="):
        assert noted(quick(tree, strata="height"), "two bands, of 27 and 13 nodes")
