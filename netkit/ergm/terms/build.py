"""Turn a term as written into statistics. Each term is one decorated function."""

import inspect
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial, reduce
from typing import Any

from netkit.core.base.errors import DataError, unknown_name
from netkit.core.base.notes import Note
from netkit.core.data.network import Network
from netkit.core.stats.formula import TermCall, parse_formula
from netkit.ergm.terms import attribute_terms, degree_terms, partner_terms  # noqa: F401  (importing them fills TERMS)
from netkit.ergm.terms.interactions import interactions
from netkit.ergm.terms.registry import TERMS
from netkit.ergm.terms.statistic import Statistic
from netkit.ergm.terms.variables import Variables, edge_attribute_key

_OTHER_NAMES = {
    "triangles": "triangle", "ttriad": "ttriple", "ctriad": "ctriple", "nodemain": "nodecov",
    **{f"d{name}": name for name in ("esp", "dsp", "nsp", "gwesp", "gwdsp", "gwnsp")},
}  # fmt: skip
_OTHER_ARGUMENTS = {"lambda": "lam", "attrname": "attr", "sign.action": "sign_action"}
_FACTORS = ("nodefactor", "nodeofactor", "nodeifactor")
_DECAY_IN_NAME = re.compile(r"(\.fixed)?\.[0-9].*")
# Where the search starts for a term without a decay. Larger ones are more often degenerate.
_FIRST_DECAY = 0.25


def build_term(call: TermCall, data: Variables, *, may_estimate: bool) -> list[Statistic]:
    """Return the term's statistics. Unless it `may_estimate` a decay, fixed=FALSE is ignored."""
    each_factor = (_build(part, data, may_estimate) for part in call.parts)
    statistics = reduce(partial(interactions, data=data), each_factor)
    if call.is_offset:
        return [
            replace(
                each,
                name=f"offset({each.name})",
                label=each.label and f"offset({each.label})",
                is_offset=True,
            )
            for each in statistics
        ]
    return statistics


def covariates_named(formula: str) -> list[tuple[Any, Any]]:
    """List the covariate of each edgecov term, with the edge attribute that it names or None."""
    parts = (part for call in parse_formula(formula) for part in call.parts)
    given = (_bound_arguments(p, p.name, None).arguments for p in parts if p.name == "edgecov")
    return [(arguments["x"], arguments.get("attr")) for arguments in given]


def differences_from_r(formula: str, covariates: Mapping[str, Any]) -> list[Note]:
    """Warn where the same text means something else in statnet."""
    parts = (part for call in parse_formula(formula) for part in call.parts)
    notes = [note for part in parts for note in _other_spelling(part)]
    for name, attribute in covariates_named(formula):
        given = covariates[name]
        if not isinstance(given, Network) or edge_attribute_key(name, attribute) in covariates:
            continue
        if attribute is None and given.weights is not None:
            text = (
                f"Warning: R would use 0 and 1 for the network in edgecov({name!r}), and here its "
                f"weights are used. Write edgecov({name!r}, 'weight') to say so, or pass the "
                "network's adjacency for 0 and 1."
            )
            notes.append(Note(text, "spelling"))
        elif attribute not in (None, "weight"):
            text = f"A Network has one set of weights; those of {name!r} stand for {attribute!r}."
            notes.append(Note(text, "spelling"))
    return list(dict.fromkeys(notes))


def _other_spelling(call: TermCall) -> list[Note]:
    name = _OTHER_NAMES.get(call.name, call.name)
    if name in _FACTORS and len(call.arguments) > 1:
        return [
            Note(
                f"Warning: in R the second argument of {call.text} names levels to drop, and here "
                "it names levels to keep. Write base= to drop them, or levels= to keep them.",
                "spelling",
            )
        ]
    given = _bound_arguments(call, name, None).arguments
    if name.startswith(("gw", "altkstar")) and "fixed" not in given:
        return [
            Note(
                f"Warning: R would estimate the decay or λ of {call.text}, and here it is fixed. "
                "Write fixed=TRUE to say so, or fixed=FALSE to estimate it.",
                "spelling",
                quotes_data=False,
            )
        ]
    return []


def _build(call: TermCall, data: Variables, may_estimate: bool) -> list[Statistic]:
    name = _OTHER_NAMES.get(call.name, call.name)
    if name not in TERMS:
        shuffled = [known for known in TERMS if sorted(known) == sorted(name)]
        raise unknown_name("model term", name, shuffled or TERMS)
    found = TERMS[name]
    if found.directed not in (None, data.directed):
        kind = "directed" if data.directed else "undirected"
        advice = f"use {found.instead}" if found.instead else "leave it out"
        raise DataError(f"{name} does not apply to {kind} networks such as this one; {advice}.")
    bound = _bound_arguments(call, name, data)
    statistics = found.build(*bound.args, **bound.kwargs)
    if may_estimate and bound.arguments.get("fixed") is False:
        # The name must not hold the decay, which changes during the search.
        stems = (_DECAY_IN_NAME.sub("", each.name).replace("deg", "degree") for each in statistics)
        return [
            replace(each, name=stem, has_free_decay=True)
            for each, stem in zip(statistics, stems, strict=True)
        ]
    return statistics


def _bound_arguments(call: TermCall, name: str, data: Variables | None) -> inspect.BoundArguments:
    signature = inspect.signature(TERMS[name].build)
    known, options = list(signature.parameters)[1:], {}
    for written, value in call.options.items():
        if written == "cutoff" and "decay" in known:
            continue  # R's limit on the counts that enter a weighted sum; here all of them do
        option = _OTHER_ARGUMENTS.get(written, written)
        if option not in known:  # as in R, the start of a name will do if it fits only one
            longer = [each for each in known if each.startswith(option)]
            if len(longer) != 1:
                raise unknown_name("argument", option, known, f" of {name}")
            option = longer[0]
        if option in options:
            raise DataError(f"{name} is given {option} twice in the formula; keep one.")
        options[option] = value
    if "decay" in known and not call.arguments and "decay" not in options:
        if options.setdefault("fixed", False) is not False:
            raise DataError(f"{name} needs a decay to hold fixed, as in {name}(0.5, fixed=TRUE).")
        options["decay"] = _FIRST_DECAY
    try:
        return signature.bind(data, *call.arguments, **options)
    except TypeError as error:
        raise DataError(f"Cannot use {call.text}: {error}.") from None
