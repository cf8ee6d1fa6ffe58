"""The ERGM and its outliers as reports and the workbench ask for them."""

from typing import Any

from netkit.core.activity import Activity
from netkit.core.data import Data, networks_of
from netkit.core.errors import check_count, check_level
from netkit.core.parallel import check_jobs
from netkit.core.parameters import names, pick_wave
from netkit.core.requests import Call, Choice, OtherKind, Unsuited
from netkit.ergm.model import Specification
from netkit.ergm.outliers import check_measures, find_outliers
from netkit.ergm.runner import fit_ergm

_LARGEST_UNASKED, _FEWEST_TIES = 200, 10


def check(
    data: Data, *, formula: Any, wave: Any, measures: Any, n_simulations: Any, alpha: Any,
    n_jobs: Any,
) -> None:  # fmt: skip
    """Raise now what the template would raise later."""
    if isinstance(data, Activity) and formula is None:
        raise OtherKind("For a network with a log of events, give the parameter 'formula'.")
    network = networks_of(data)[pick_wave(data, wave) - 1]
    if measures not in (None, "all"):
        check_measures(names(measures, network.nodes.columns))
    if n_simulations is not None:
        check_count("n_simulations", n_simulations, minimum=0)
    check_level("alpha", alpha)
    check_jobs(n_jobs)
    if formula is not None:
        Specification.of(network, formula, None).statistics_by_term()
    elif network.n_nodes > _LARGEST_UNASKED:
        raise Unsuited(
            f"Above {_LARGEST_UNASKED} nodes a model takes long to fit, so it is fitted only if "
            "the parameter 'formula' gives one."
        )
    elif network.n_ties < _FEWEST_TIES:
        raise Unsuited(f"Too few ties: a default model needs at least {_FEWEST_TIES}.")


def call(choice: Choice) -> Call:
    """Fit the formula, and find the nodes that drive the fit."""
    model, seed = choice.formula or "edges", choice.seed
    return Call(
        lambda: find_outliers(fit_ergm(choice.network, model, rng=seed), rng=seed),
        f"nk.find_outliers(nk.fit_ergm({choice.network_code}, {model!r}, rng={seed}), rng={seed})",
        {"formula": model, **choice.wave_parameter},
    )
