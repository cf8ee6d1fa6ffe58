"""A reasonable formula for a network about which nothing else is known."""

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from netkit.core.attributes import attribute_kind, select_attributes, why_uninformative
from netkit.core.describe import assortativity
from netkit.core.errors import as_list
from netkit.core.network import Network
from netkit.core.notes import SIMPLER_MODEL, Note
from netkit.core.text import listing
from netkit.ergm.errors import FitError
from netkit.ergm.fit import ErgmFit, fitted
from netkit.ergm.model import Specification

_TIES_PER_ATTRIBUTE, _MOST_ATTRIBUTES = 10, 6


def attribute_terms(network: Network, attributes: Any) -> tuple[list[str], list[str]]:
    """Give each complete, informative attribute a term for similarity; note the rest."""
    terms, strength, unusable = {}, {}, []
    nodes = network.nodes.drop(network.nonmembers)
    if attributes is not None:
        nodes = select_attributes(nodes, attributes) if as_list(attributes) else nodes[[]]
    for name, values in nodes.items():
        quote = next((mark for mark in "'\"`" if mark not in str(name)), None)
        if (
            values.hasnans
            or why_uninformative(values)
            or quote is None
            or not isinstance(name, str)
        ):
            unusable.append(name)
            continue
        is_nominal = attribute_kind(values) == "categorical" or values.nunique() == 2
        terms[name] = f"{'nodematch' if is_nominal else 'absdiff'}({quote}{name}{quote})"
        strength[name] = abs(assortativity(network, network.nodes[name]))
    room = min(_MOST_ATTRIBUTES, max(1, network.n_ties // _TIES_PER_ATTRIBUTE))
    kept = pd.Series(strength, dtype=float).fillna(0).nlargest(room).index
    notes = []
    if unusable:
        notes.append(f"Not in the model, being incomplete, constant or names: {listing(unusable)}.")
    if crowded_out := [name for name in terms if name not in kept]:
        notes.append(
            f"The model has the {room} most assortative attributes and not {listing(crowded_out)}; "
            "having been chosen from the data, their p-values are too small."
        )
    return [term for name, term in terms.items() if name in kept], notes


def fit_default(network: Network, names: Any, **options: Any) -> ErgmFit:
    """Fit the richest of a few standard models that works, and note each one that did not."""
    attributes, notes = attribute_terms(network, names)
    base = ["edges", "mutual"] if network.directed else ["edges"]
    closure = [[f"gwesp({math.log(2):.3f})"], ["gwesp(0.25)"], []]
    if network.directed:  # closure without a brake on two-paths is degenerate in most surveys
        closure = [["gwesp(0.25)", "gwdsp(0.25)"], []]
    while True:
        terms = [*base, *attributes, *closure[0]]
        formula = " + ".join(terms)
        try:
            fit = fitted(Specification.of(network, formula, None), start=None, **options)
            return replace(fit, notes=(*notes, *fit.notes), _is_chosen=True)
        except FitError as error:
            notes.append(
                Note(f"Could not fit {formula}, so a simpler model follows. {error}", SIMPLER_MODEL)
            )
            by_term = Specification.of(network, formula, None).statistics_by_term()
            blamed = [text for text, group in by_term if group[0].name in error.statistics]
            dropped = [text for text in blamed if text != "edges" and text not in closure[0]]
            if dropped and error.cause in ("collinear", "infinite"):
                base, attributes = (
                    [t for t in part if t != dropped[-1]] for part in (base, attributes)
                )
            elif len(closure) > 1:
                closure = closure[1:]
            elif len(terms) > 1:
                base, attributes = ["edges"], []
            else:
                raise
