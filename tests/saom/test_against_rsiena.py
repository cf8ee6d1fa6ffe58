import numpy as np
import pytest
from saom_published import FITS
from support import dataset

import netkit as nk
from netkit.saom.estimation.sampling import observed_statistics
from netkit.saom.runner import specify

QUICK = ("s50 ties", "s50 alcohol", "s50 undirected")


@pytest.mark.parametrize("name", FITS)
def test_targets_equal_rsienas(name):
    published = FITS[name]
    arguments = published.panel(dataset), published.formula, published.behavior
    model = specify(*arguments, None, None, None)[0]
    targets = np.zeros(len(model.names))
    for task in model.tasks:
        targets[model.places[task.part.period]] += observed_statistics(task)
    assert model.names == published.table().index.tolist()
    np.testing.assert_allclose(targets, published.table()["target"], atol=0.00051, rtol=0)


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[] if name in QUICK else [pytest.mark.end_to_end]) for name in FITS],
)
def test_estimates_and_errors_are_close_to_rsienas(name):
    published = FITS[name]
    fit = nk.fit_saom(
        published.panel(dataset), published.formula, behavior=published.behavior, rng=0
    )
    ours, theirs = fit.to_frame(), published.table()
    np.testing.assert_allclose(ours["target"], theirs["target"], atol=0.00051, rtol=0)
    assert ((ours["estimate"] - theirs["estimate"]).abs() / theirs["se"]).max() < 0.25
    assert ((ours["se"] / theirs["se"] - 1).abs()[ours["effect"] != "rate"]).max() < 0.25
    assert ours["t_ratio"].abs().max() < 0.1 and fit.convergence < 0.25
