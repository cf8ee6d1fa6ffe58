from dataclasses import replace

import numpy as np
import pytest
from panel_worlds import panel_world
from support import dataset, noted

import netkit as nk
from netkit.imputation import pool
from netkit.imputation.imputers import METHODS


def limited_school():
    """Four classes, at most three nominations, a habit that is never given up, and gaps."""
    full, rng = panel_world("classes", 0, n=40, kinds=["ordinal"]), np.random.default_rng(0)
    waves, ever = [], 0
    for number, wave in enumerate(full.waves):
        ties, ever = wave.adjacency.toarray(), np.maximum(ever, wave.nodes["ordinal"])
        silent = (np.arange(40) + number) % 3 == 0
        ties = np.where(
            silent[:, None] | (rng.random((40, 40)) < 0.05),
            np.nan,
            ties * (ties.cumsum(axis=1) <= 3),
        )
        nodes = wave.nodes.assign(ordinal=ever, room=np.arange(40) // 10 + 0.0)
        waves.append(nk.Network(ties, nodes=nodes.mask(np.tile(silent, (3, 1)).T), directed=True))
    return nk.Panel(waves)


@pytest.mark.parametrize("method", METHODS)
def test_every_completion_obeys_the_design(method):
    design = {"groups": "room", "max_nominations": 3, "never_decreases": "ordinal"}
    panel = limited_school().with_design(**design)
    result = nk.impute(panel, method=method, n_samples=10, rng=0)
    for completed in (result.complete(), result.complete(threshold=0.01), *result.draws(3)):
        # Stating the design again checks it against the filled ties and values.
        assert completed.with_design(**design).design == completed.design == panel.design
        for before, after in zip(panel.waves, completed.waves, strict=True):
            assert (before.adjacency > after.adjacency).nnz == 0 == after.n_unobserved
            assert after.nodes["room"].tolist() == [*np.arange(40) // 10]
    assert max(each.sum(axis=1).max() for each in result.tie_probabilities) <= 3 + 1e-5
    expected = np.array([each["ordinal"] for each in result.attributes])
    assert (np.diff(expected, axis=0) >= 0).all()


def test_classes_that_nobody_stated_stay_separate():
    result = nk.impute(limited_school(), rng=0)
    assert noted(result, "separate classes")
    assert all(noted(draw, "4 separate classes") for draw in result.draws(3))


def test_nobody_in_glasgow_is_given_more_than_six_friends():
    panel = dataset("glasgow")
    for wave in panel.waves:
        wave.nodes = wave.nodes[["sex"]]
    named = [w.adjacency.sum(axis=1) for d in nk.impute(panel, rng=0).draws(3) for w in d.waves]
    assert np.max(named) == 6


def test_imputing_plants_no_influence_and_pool_warns_where_it_would(tmp_path):
    panel = panel_world("selection", 0, n=100, silent=0.3)
    imputed = nk.impute(panel, rng=0)

    def tests(data, **options):
        return nk.homophily_influence_test(data, "ordinal", rng=0, **options).combined()

    pooled, crude = pool(imputed, tests, m=3), nk.impute(panel, method="random", rng=0).complete()
    table, unaffected = pooled.to_frame().droplevel("attribute"), tests(crude).iloc[1]
    for column in ("estimate", "pvalue"):
        assert table.loc["influence", column] == pytest.approx(unaffected[column])
    assert table.loc["homophily", "low"] < table.loc["homophily", "estimate"]
    assert noted(pooled, "observed answers alone") and "Warning" not in pooled.summary()
    plain = pool(imputed, lambda data: tests(data, method="randomization", n_resamples=39), m=2)
    assert "plant influence" in plain.summary()
    # The warning is known by its kind, also in a file that holds only its sentence.
    reworded = replace(plain, notes=(nk.Note("Other words.", plain.notes[0].kind),))
    assert reworded.summary().endswith("Other words.")
    nk.save(replace(plain, notes=tuple(map(str, plain.notes))), tmp_path / "earlier")
    assert nk.load(tmp_path / "earlier").summary() == plain.summary()
