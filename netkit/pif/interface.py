"""The estimate of influence as reports and the workbench ask for it."""

from typing import Any

from netkit.core.base.errors import DataError, Unsuited, check_choice, check_flag, check_level
from netkit.core.compute.parallel import check_jobs
from netkit.core.data.activity import Activity
from netkit.core.methods.interface import Call, Choice, check_view, spelt_out
from netkit.core.methods.template_parameters import attribute_names
from netkit.pif.capping import check_max_count
from netkit.pif.inputs import check_factors, checked_peers, known_factors
from netkit.pif.models import METHODS, VARIANTS
from netkit.pif.runner import estimate_influence


def check(
    activity: Activity, *, method: Any, n_factors: Any, variant: Any, placebo: Any, max_count: Any,
    adjust_for: Any, alpha: Any, n_jobs: Any, pif_view: Any,
) -> None:  # fmt: skip
    """Raise now what the template would raise later."""
    try:
        checked_peers(activity)
    except DataError as reason:
        raise Unsuited(str(reason)) from None
    check_choice("method", method, METHODS)
    check_factors(n_factors)
    check_choice("variant", variant, VARIANTS)
    check_flag("placebo", placebo)
    check_max_count(max_count)
    known_factors(activity, attribute_names(adjust_for, activity.network.nodes.columns), None)
    check_level("alpha", alpha)
    check_jobs(n_jobs)
    check_view("pif", pif_view)


def call(choice: Choice) -> Call:
    """Estimate with the defaults, or with the number of factors on show."""
    activity = choice.data
    assert isinstance(activity, Activity)
    options = {} if choice.refit is None else {"n_factors": choice.settings["n_factors"]}
    return Call(
        lambda: estimate_influence(activity, **options, rng=choice.seed),
        f"nk.estimate_influence(data, {spelt_out(options | {'rng': choice.seed})})",
        options | choice.view_parameters("pif", "n_factors"),
    )
