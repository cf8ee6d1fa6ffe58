"""The five questions as the workbench offers them: each one a call that can also be printed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from netkit.core.activity import Activity
from netkit.core.attributes import attribute_kind
from netkit.core.data import Data, networks_of
from netkit.core.errors import DataError
from netkit.core.network import Network
from netkit.core.panel import Panel
from netkit.dependence import dependence_test
from netkit.ergm import find_outliers, fit_ergm
from netkit.imputation import impute
from netkit.pif import estimate_influence
from netkit.randomization import homophily_influence_test

QUESTIONS = {
    "dependence": "Is an attribute related to the network?",
    "randomization": "Homophily or influence?",
    "pif": "Who influences their peers?",
    "ergm": "Which nodes drive a fitted model?",
    "imputation": "What would non-respondents have said?",
}
TAKES_ATTRIBUTES = ("dependence", "randomization", "ergm")


@dataclass(frozen=True)
class Call:
    """An analysis, the Python that repeats it, and the parameters of its report."""

    run: Callable[[], Any]
    code: str
    parameters: dict[str, Any] = field(default_factory=dict)


def questions_for(data: Data) -> list[str]:
    """List the questions that data of this kind allow."""
    has_gaps = any(
        n.n_unobserved or n.nodes.drop(n.nonmembers).isna().any(axis=None)
        for n in networks_of(data)
    )
    allowed = {
        "randomization": len(networks_of(data)) > 1,
        "pif": isinstance(data, Activity),
        "imputation": has_gaps and not isinstance(data, Activity),
    }
    return [name for name in QUESTIONS if allowed.get(name, True)]


def call_for(
    question: str, data: Data, attributes: list[Any], wave: int, formula: str, seed: int
) -> Call:
    """Build the call; `wave` counts from 1, and an empty `formula` is made from the attributes."""
    network = networks_of(data)[wave - 1]
    spelt = {Network: "data", Activity: "data.network"}.get(type(data), f"data.waves[{wave - 1}]")
    at = {"wave": wave} if isinstance(data, Panel) else {}
    names = [str(name) for name in attributes]
    if question == "pif":
        assert isinstance(data, Activity)
        return Call(
            lambda: estimate_influence(data, rng=seed), f"nk.estimate_influence(data, rng={seed})"
        )
    if question == "imputation":
        panel, text = (
            (data, "data") if isinstance(data, Panel) else (Panel([network]), "nk.Panel([data])")
        )
        return Call(
            lambda: impute(panel, rng=seed), f"nk.impute({text}, rng={seed})", {"imputer": "auto"}
        )
    if question == "ergm":
        model = formula.strip() or _default_formula(network, attributes)
        return Call(
            lambda: find_outliers(fit_ergm(network, model, rng=seed), rng=seed),
            f"nk.find_outliers(nk.fit_ergm({spelt}, {model!r}, rng={seed}), rng={seed})",
            {"formula": model, **at},
        )
    if not attributes:
        raise DataError("Choose at least one attribute; if none is listed, add a node table.")
    if question == "randomization":
        assert isinstance(data, Panel)
        return Call(
            lambda: homophily_influence_test(data, attributes, rng=seed),
            f"nk.homophily_influence_test(data, {attributes!r}, rng={seed})",
            {"attributes": names},
        )
    return Call(
        lambda: dependence_test(network, attributes, rng=seed),
        f"nk.dependence_test({spelt}, {attributes!r}, rng={seed})",
        {"attributes": [names], **at},
    )


def _default_formula(network: Network, attributes: list[Any]) -> str:
    terms = ["edges", *(["mutual"] if network.directed else [])]
    for name in attributes:
        term = "absdiff" if attribute_kind(network.nodes[name]) == "numeric" else "nodematch"
        terms.append(f"{term}({str(name)!r})")
    return " + ".join([*terms, *([] if network.directed else ["alttriangle(lam=2)"])])
