"""The one list of methods, from which reports, batches and the workbench learn of each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from netkit.core.data.activity import Activity
from netkit.core.data.containers import Data, networks_of
from netkit.core.results.result import Result

if TYPE_CHECKING:
    from netkit.drawing.live.view import View


@dataclass(frozen=True)
class Method:
    """What netkit knows of a method before importing it.

    `package` has a module `interface`. Its `check(data, **parameters)` raises for what the template
    cannot do, and its `call(choice)` gives the workbench's `Call`. If it has
    `suggested_attributes(data)`, the workbench suggests those in place of the first attribute.

    A method that is `on_request` has no part in a report unless its template is named, or a
    parameter is set that only such templates have. `aliases` maps other names that users would try
    to the template's parameters; one holds where no other template of the report has that name.
    """

    package: str
    question: str | None = None  # None keeps it out of the workbench
    suits: Callable[[Data], bool] = lambda data: True
    needs: str = ""  # what to say of data that it does not suit
    controls: tuple[str, ...] = ()  # of the workbench: "attributes", "controls", "wave", "formula"
    needs_attribute: bool = False  # whether the workbench should suggest one
    attributes_label: str = "Attributes"  # what the workbench calls them
    no_controls_label: str = "(none)"  # what it calls the choice of no control
    views: Mapping[str, str] = field(default_factory=dict)  # by result class; else a plain one
    template: Path | None = None  # by default the shipped one of the same name
    on_request: bool = False
    aliases: Mapping[str, str] = field(default_factory=dict)

    @property
    def interface(self) -> Any:
        """The package's module `interface`."""
        return import_module(f"{self.package}.interface")


def _has_gaps(data: Data) -> bool:
    return not isinstance(data, Activity) and any(
        wave.n_unobserved or wave.nodes.drop(wave.nonmembers).isna().any(axis=None)
        for wave in networks_of(data)
    )


# In the order of a report.
METHODS = {
    "overview": Method(
        "netkit.overview", views={"Description": "netkit.overview.view:DescriptionView"}
    ),
    "dependence": Method(
        "netkit.dependence",
        "Is an attribute related to the network?",
        controls=("attributes", "controls", "wave"),
        needs_attribute=True,
        views={"DependenceResult": "netkit.dependence.view:DependenceView"},
    ),
    "randomization": Method(
        "netkit.randomization",
        "Homophily or influence?",
        suits=lambda data: len(networks_of(data)) > 1,
        needs="Homophily and influence are tested on two waves or more; give each wave's ties.",
        controls=("attributes",),
        needs_attribute=True,
        views={"HomophilyInfluenceResult": "netkit.randomization.view:RandomizationView"},
    ),
    "saom": Method(
        "netkit.saom",
        "How do ties and behaviour change?",
        suits=lambda data: len(networks_of(data)) > 1,
        needs="An actor-oriented model needs two waves or more; give each wave's ties.",
        controls=("attributes", "controls", "formula"),
        needs_attribute=True,
        attributes_label="Behaviours",
        no_controls_label="(the standard ones)",
        views={"SaomFit": "netkit.saom.view:SaomView"},
        on_request=True,
        aliases={"formula": "saom_formula", "n_simulations": "saom_simulations"},
    ),
    "pif": Method(
        "netkit.pif",
        "Who influences their peers?",
        suits=lambda data: isinstance(data, Activity),
        needs="Peer influence is estimated from a log of events; give one with --events.",
        views={
            "InfluenceResult": "netkit.pif.view:InfluenceView",
            "TimingResult": "netkit.pif.timing.view:TimingView",
        },
    ),
    "ergm": Method(
        "netkit.ergm",
        "Which nodes drive a fitted model?",
        controls=("attributes", "wave", "formula"),
        views=dict.fromkeys(["ErgmFit", "OutlierResult"], "netkit.ergm.view:ErgmView"),
    ),
    "imputation": Method(
        "netkit.imputation",
        "What would non-respondents have said?",
        suits=_has_gaps,
        needs="There is nothing to impute: that takes a survey with missing answers, and no log.",
        views={"ImputationResult": "netkit.imputation.view:ImputationView"},
    ),
}


def view_of(subject: Data | Result, settings: Mapping[str, Any]) -> "View":
    """Make the view of data or of a result, with these settings in place of its own."""
    from netkit.drawing.live.view import View
    from netkit.overview import describe

    result = subject if isinstance(subject, Result) else describe(subject)
    paths = {name: path for method in METHODS.values() for name, path in method.views.items()}
    path = paths.get(type(result).__name__)
    view = (resolve_name(path) if path else View)(result)
    view.choose(**settings)
    return view
