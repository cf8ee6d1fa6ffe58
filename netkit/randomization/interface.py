"""The homophily and influence tests as reports and the workbench ask for them."""

from typing import Any

from netkit.core.base.errors import (
    DataError,
    Unsuited,
    check_choice,
    check_count,
    check_flag,
    check_level,
)
from netkit.core.compute.parallel import check_jobs
from netkit.core.data.panel import Panel
from netkit.core.data.two_mode import refuse_two_modes
from netkit.core.methods.interface import Call, Choice, check_view
from netkit.core.methods.template_parameters import attribute_names, named_numbers
from netkit.randomization.controls import code_controls
from netkit.randomization.runner import (
    check_noise,
    check_null,
    chosen_method,
    homophily_influence_test,
)
from netkit.randomization.variables import code_variables


def check(
    panel: Panel, *, attributes: Any, thresholds: Any, strata: Any, controls: Any, method: Any,
    influence_null: Any, symmetrize: Any, reliability: Any, noisy_ties: Any, n_resamples: Any,
    n_datasets: Any, alpha: Any, randomization_view: Any, n_jobs: Any,
) -> None:  # fmt: skip
    """Raise now what the template would raise later."""
    check_level("alpha", alpha)
    check_count("n_datasets", n_datasets, minimum=0)
    check_choice("influence_null", influence_null, ("exposure", "choice"))
    check_flag("symmetrize", symmetrize)
    check_count("n_resamples", n_resamples)
    check_jobs(n_jobs)
    check_view("randomization", randomization_view)
    tested, within, allowed_for = (
        attribute_names(each, panel.waves[0].nodes.columns)
        for each in (attributes, strata, None if controls == "none" else controls)
    )
    refuse_two_modes(panel.waves[0]._notes, "The test of homophily and influence")
    cuts = named_numbers("thresholds", thresholds)
    try:
        variables = code_variables(panel, tested, cuts)
    except DataError as reason:
        if attributes is None and thresholds is None:
            raise Unsuited(str(reason)) from None
        raise
    check_null(variables, influence_null, tuple(within or ()))
    method = chosen_method(method, allowed_for or (), influence_null, "swap")
    check_noise(variables, named_numbers("reliability", reliability), noisy_ties, method)
    if method == "adjusted":
        code_controls(panel, allowed_for or ())


def call(choice: Choice) -> Call:
    """Test each chosen attribute."""
    panel = choice.data
    assert isinstance(panel, Panel)
    view = choice.view_parameters("randomization")
    if settings := view.get("randomization_view"):
        settings["attribute"] = str(settings["attribute"])  # a report spells names as text
    return Call(
        lambda: homophily_influence_test(panel, choice.attributes, rng=choice.seed),
        f"nk.homophily_influence_test(data, {choice.attributes!r}, rng={choice.seed})",
        {"attributes": choice.attribute_names(), **view},
    )
