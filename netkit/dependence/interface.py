"""The dependence test as reports and the workbench ask for it."""

from typing import Any

from netkit.core.base.errors import check_level
from netkit.core.compute.parallel import check_jobs
from netkit.core.data.container import pick_wave
from netkit.core.data.containers import Data, networks_of
from netkit.core.methods.interface import Call, Choice, check_view, spelt_out
from netkit.core.methods.template_parameters import attribute_names, name_sets, names, numbers
from netkit.dependence.pairing import testable, testable_nodes
from netkit.dependence.positions import walk_matrix
from netkit.dependence.runner import dependence_test
from netkit.dependence.settings import Settings
from netkit.dependence.weights import choose_weighted


def check(
    data: Data, *, attributes: Any, wave: Any, t: Any, strata: Any, alpha: Any, n_jobs: Any,
    controls: Any, weighted: Any, dependence_view: Any, **options: Any,
) -> None:  # fmt: skip
    """Raise now what the template would raise later."""
    network = networks_of(data)[pick_wave(data, wave) - 1]
    check_level("alpha", alpha)
    check_jobs(n_jobs)
    check_view("dependence", dependence_view)
    columns = network.nodes.columns
    strata = None if strata is None else names(strata, columns)
    # These two words are for the panel's template, which shares the parameter.
    controls = [
        name for name in attribute_names(controls, columns) or [] if name not in ("auto", "none")
    ]
    weighted, _ = choose_weighted([network], weighted)
    settings = Settings.checked(
        t=numbers("t", t), strata=strata, controls=controls, weighted=weighted, **options
    )
    if attributes is None:
        testable(network, strata=strata, controls=controls)
    else:
        for together in name_sets(attributes, columns) or [[]]:
            others = tuple(name for name in controls if name not in together)
            testable_nodes(network, together, settings.strata, others)
    walk_matrix(network, weighted=settings.weighted)


def call(choice: Choice) -> Call:
    """Test the chosen attributes jointly, over every t: the one on show is only a view."""
    # Without stopping early, the report has the number that the workbench showed.
    parameters = {"attributes": [choice.attribute_names()], "stop_early": False}
    options: dict[str, Any] = {}
    if choice.controls:
        options["controls"] = list(choice.controls)
        parameters["controls"] = [str(name) for name in choice.controls]
    if choose_weighted([choice.network], "auto")[0]:
        options["weighted"] = "auto"
    options["rng"] = choice.seed
    return Call(
        lambda: dependence_test(choice.network, choice.attributes, **options),
        f"nk.dependence_test({choice.network_code}, {choice.attributes!r}, {spelt_out(options)})",
        parameters | choice.wave_parameter | choice.view_parameters("dependence"),
    )
