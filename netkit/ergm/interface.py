"""The ERGM and its outliers as reports and the workbench ask for them."""

from typing import Any

from netkit.core.base.errors import Needless, Unsuited, check_count, check_flag, check_level
from netkit.core.compute.parallel import check_jobs
from netkit.core.data.activity import Activity
from netkit.core.data.attributes import select_attributes
from netkit.core.data.container import pick_wave
from netkit.core.data.containers import Data, networks_of
from netkit.core.methods.interface import Call, Choice, check_view, spelt_out
from netkit.core.methods.template_parameters import names, numbers
from netkit.ergm.model.constraints import constraints_for
from netkit.ergm.model.specification import Specification
from netkit.ergm.outliers.runner import check_measures, find_outliers
from netkit.ergm.runner import fit_ergm
from netkit.ergm.terms.registry import check_lambda

_LARGEST_UNASKED, _FEWEST_TIES = 200, 10
# The effective size is the template's, so that a report has the numbers that the workbench showed.
_SEARCH: dict[str, Any] = {
    "measures": ["mdmvp", "acmvp", "jn"], "n_resamples": 199, "effective_size": 500
}  # fmt: skip


def check(
    data: Data, *, formula: Any, model_attributes: Any, constraints: Any, offset_coef: Any,
    wave: Any, likelihood: Any, measures: Any, n_simulations: Any, stop_early: Any, alpha: Any,
    lam: Any, lams: Any, ergm_view: Any, n_jobs: Any,
) -> None:  # fmt: skip
    """Raise now what the template would raise later."""
    network = networks_of(data)[pick_wave(data, wave) - 1]
    if measures not in (None, "all"):
        check_measures(names(measures, network.nodes.columns))
    if n_simulations is not None:
        check_count("n_simulations", n_simulations, minimum=0)
    check_level("alpha", alpha)
    check_jobs(n_jobs)
    check_view("ergm", ergm_view)
    for each in [] if lams is None else numbers("lams", lams):
        check_lambda(each)
    if lam is not None:
        check_lambda(lam)
    check_flag("likelihood", likelihood or False)
    check_flag("stop_early", stop_early)
    if model_attributes is not None:
        select_attributes(network.nodes, names(model_attributes, network.nodes.columns))
    constraints = None if constraints == "auto" else constraints or "none"
    constraints_for(network, constraints)
    if formula is not None:
        Specification.of(network, formula, None, constraints, offset_coef).statistics_by_term()
    elif network.n_ties < _FEWEST_TIES:
        raise Unsuited(f"Too few ties: a default model needs at least {_FEWEST_TIES}.")
    elif isinstance(data, Activity):
        raise Needless("With a log of events, a model of the ties is fitted only by -t ergm.")
    elif network.n_nodes > _LARGEST_UNASKED:
        raise Needless(
            f"Above {_LARGEST_UNASKED} nodes a model takes long to fit; -t ergm or the parameter "
            "'formula' asks for one."
        )


def call(choice: Choice) -> Call:
    """Fit the formula or else the default model, and find the nodes that drive the fit."""
    model: dict[str, Any] = {}
    parameters: dict[str, Any] = {**choice.wave_parameter}
    if choice.formula:
        model["formula"] = parameters["formula"] = choice.formula
    elif choice.attributes:
        model["attributes"], parameters["model_attributes"] = (
            choice.attributes,
            choice.attribute_names(),
        )
    seed, search = {"rng": choice.seed}, _SEARCH
    setup = [f"fit = nk.fit_ergm({choice.network_code}, {spelt_out(model | seed)})"]
    if choice.refit is not None:
        parameters["lam"] = choice.settings["lam"]
        setup.append(f"fit = nk.ergm.refit(fit, lam={parameters['lam']})")
        search = {name: choice.refit.settings[name] for name in _SEARCH}
    parameters |= {"measures": list(search["measures"]), "n_simulations": search["n_resamples"]}
    return Call(
        lambda: find_outliers(
            fit_ergm(choice.network, **model, rng=choice.seed), **search, rng=choice.seed
        ),
        f"nk.find_outliers(fit, {spelt_out(search | seed)})",
        parameters | {"stop_early": False} | choice.view_parameters("ergm", "lam"),
        tuple(setup),
    )
