"""The actor-oriented model as reports and the workbench ask for it."""

from collections.abc import Mapping
from typing import Any

from netkit.core.base.errors import DataError, check_count, check_flag, check_level
from netkit.core.compute.parallel import check_jobs
from netkit.core.data.containers import Data
from netkit.core.data.groups import groups_for_tests
from netkit.core.data.panel import Panel
from netkit.core.methods.interface import Call, Choice, check_view, spelt_out
from netkit.core.methods.template_parameters import attribute_names, named_numbers
from netkit.saom.model import variables
from netkit.saom.model.parts import group_codes
from netkit.saom.runner import FEWEST_SIMULATIONS, fit_saom, specify


def check(
    panel: Panel, *, behavior: Any, saom_formula: Any, behavior_formula: Any, controls: Any,
    fixed: Any, saom_simulations: Any, similarity: Any, alpha: Any, saom_view: Any, n_jobs: Any,
) -> None:  # fmt: skip
    """Raise now what the template would raise later, short of a fit that fails."""
    check_count("saom_simulations", saom_simulations, minimum=FEWEST_SIMULATIONS)
    check_flag("similarity", similarity)
    check_level("alpha", alpha)
    check_jobs(n_jobs)
    check_view("saom", saom_view)
    formulas = behaviour_formulas(panel, behavior, behavior_formula)
    if behavior_formula is not None and not formulas:
        raise DataError("behavior_formula needs a behaviour; name one with the parameter behavior.")
    allowed_for = None
    if controls != "auto":
        columns = panel.waves[0].nodes.columns
        allowed_for = [] if controls in (None, "none") else attribute_names(controls, columns)
        _require_standard_effects([saom_formula, *formulas.values()])
    specify(panel, saom_formula, formulas, allowed_for, None, named_numbers("fixed", fixed))


def _require_standard_effects(formulas: list[Any]) -> None:
    if None not in formulas:
        raise DataError(
            "The actor-oriented model adds controls only to its standard effects. With your own "
            "formula, write them in it, as in sameX('sex')."
        )


def behaviour_formulas(panel: Panel, behavior: Any, formula: Any) -> dict[str, Any]:
    """Read the template's parameters as the `behavior` option of `fit_saom`.

    "auto" takes an attribute only if no other could be meant, since each further behaviour makes
    the fit slower and more likely to fail.
    """
    if isinstance(behavior, Mapping):
        return {name: formula if own is None else own for name, own in behavior.items()}
    if behavior == "auto":
        possible = possible_behaviours(panel)
        return dict.fromkeys(map(str, possible) if len(possible) == 1 else (), formula)
    names = None if behavior == "none" else attribute_names(behavior, panel.waves[0].nodes.columns)
    return dict.fromkeys(names or (), formula)


def possible_behaviours(panel: Panel) -> list[Any]:
    """List the attributes that change between waves, on a scale of a few whole steps.

    One that moves only one way is more often an age or a school year than a behaviour, so it is
    listed only if the design says that it never decreases.
    """
    groups, found = group_codes(panel, groups_for_tests(panel)[0]), []
    for name in panel.waves[0].nodes:
        try:
            is_one_way = variables.behaviour(panel, name, groups, 0).direction != 0
        except (DataError, TypeError):  # it never changes, or is no such scale, or holds lists
            continue
        is_groups = panel.design.has_groups and name == panel.design.groups
        if not is_groups and (not is_one_way or name in panel.design.never_decreases):
            found.append(name)
    return found


def suggested_attributes(data: Data) -> list[Any]:
    """Give the workbench a behaviour to start with, if there is one."""
    assert isinstance(data, Panel)
    return possible_behaviours(data)[:1]


def call(choice: Choice) -> Call:
    """Fit the formula or else the standard model, with the chosen attributes as behaviours."""
    panel = choice.data
    assert isinstance(panel, Panel)
    model: dict[str, Any] = {}
    # With nothing chosen, the report must not pick a behaviour that the workbench did not show.
    parameters: dict[str, Any] = {"behavior": None}
    if choice.formula:
        model["formula"] = parameters["saom_formula"] = choice.formula
    if choice.attributes:
        model["behavior"] = parameters["behavior"] = choice.attribute_names()
    if choice.controls:
        _require_standard_effects([choice.formula or None, *(None for _ in choice.attributes)])
        model["attributes"] = parameters["controls"] = [str(name) for name in choice.controls]
    return Call(
        lambda: fit_saom(panel, **model, rng=choice.seed),
        f"nk.fit_saom(data, {spelt_out(model | {'rng': choice.seed})})",
        parameters | choice.view_parameters("saom"),
    )
