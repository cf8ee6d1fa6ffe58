"""The terms for attributes and hubs from which the default model is made."""

from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import as_list
from netkit.core.base.text import listing
from netkit.core.data.attributes import attribute_kind, select_attributes, why_uninformative
from netkit.core.data.describe import assortativity
from netkit.core.data.network import Network
from netkit.core.data.states import member_positions
from netkit.ergm.errors import FitError
from netkit.ergm.estimation.checks import infinite_parameters
from netkit.ergm.estimation.logistic import DesignMatrix
from netkit.ergm.model.specification import Specification

_TIES_PER_ATTRIBUTE, _MOST_ATTRIBUTES, _MOST_LEVELS = 10, 6, 6
_MOST_ACTIVITY_TERMS, _MOST_HUBS = 3, 5


def usable_attributes(network: Network, names: Any) -> tuple[pd.DataFrame, list[str]]:
    """Keep a few complete, informative attributes, and note the rest."""
    nodes = network.nodes.drop(network.nonmembers)
    if names is not None:
        nodes = select_attributes(nodes, names) if as_list(names) else nodes[[]]
    strength = {
        name: abs(assortativity(network, network.nodes[name]))
        for name, values in nodes.items()
        if _quoted(name) and not values.hasnans and not why_uninformative(values)
    }
    room = min(_MOST_ATTRIBUTES, max(1, network.n_ties // _TIES_PER_ATTRIBUTE))
    kept = pd.Series(strength, dtype=float).fillna(0).nlargest(room).index
    notes = []
    if unusable := [name for name in nodes if name not in strength]:
        notes.append(f"Not in the model, being incomplete, constant or names: {listing(unusable)}.")
    if crowded_out := [name for name in strength if name not in kept]:
        notes.append(
            f"The model has the {room} most assortative attributes and not {listing(crowded_out)}; "
            "having been chosen from the data, their p-values are too small."
        )
    return nodes[[name for name in strength if name in kept]], notes


def similarity_terms(attributes: pd.DataFrame) -> list[str]:
    """Give each attribute a term for being alike."""
    return [
        f"{'nodematch' if _is_nominal(values) else 'absdiff'}({_quoted(name)})"
        for name, values in attributes.items()
    ]


def helpful_activity_terms(
    network: Network, attributes: pd.DataFrame, given: list[str]
) -> list[str]:
    """Pick the attributes' terms for having more ties that lower the pseudo-likelihood's BIC."""
    tried = [
        f"node{side}{'factor' if _is_nominal(values) else 'cov'}({_quoted(name)})"
        for name, values in attributes.items()
        if not _is_nominal(values) or values.nunique() <= _MOST_LEVELS
        for side in (("o", "i") if network.directed else ("",))
    ]
    specification = Specification.of(network, " + ".join([*given, *tried]), None)
    owners = np.array([text for text, group in specification.statistics_by_term() for _ in group])
    held = infinite_parameters(specification.model)
    # A term with an empty category would fix pairs, which is no part of the comparison.
    tried = [text for text in tried if np.isnan(held[owners == text]).all()]
    held[~np.isnan(held) & ~np.isin(owners, given)] = 0
    design, owners = DesignMatrix(specification.model.holding(held)), owners[np.isnan(held)]

    def bic(terms: list[str]) -> float:
        columns = np.isin(owners, [*given, *terms])
        try:
            log_likelihood = design.fit(columns).log_likelihood
        except FitError:
            return np.inf
        return float(columns.sum() * np.log(design.model.n_observed) - 2 * log_likelihood)

    chosen: list[str] = []
    best, alone = bic([]), {text: bic([text]) for text in tried}
    for text in sorted((text for text in tried if alone[text] < best), key=alone.__getitem__):
        if len(chosen) < _MOST_ACTIVITY_TERMS and (value := bic([*chosen, text])) < best:
            chosen, best = [*chosen, text], value
    return chosen


def hub_terms(network: Network) -> tuple[list[str], pd.Index]:
    """Give a term each to the few nodes two Poisson SDs above the mean degree, and name them."""
    members = member_positions(network)
    sides = {"sender": 1, "receiver": 0} if network.directed else {"sociality": 1}
    terms, hubs = [], []
    for name, axis in sides.items():
        degrees = network.adjacency.sum(axis=axis)[members]
        top = np.argsort(-degrees, kind="stable")[:_MOST_HUBS]
        if len(top := top[degrees[top] > degrees.mean() + 2 * np.sqrt(degrees.mean())]):
            terms.append(f"{name}(nodes=c({', '.join(map(str, top + 1))}))")
            hubs += top.tolist()
    return terms, network.ids[members[hubs]].unique()


def _is_nominal(values: pd.Series) -> bool:
    return attribute_kind(values) == "categorical" or values.nunique() == 2


def _quoted(name: object) -> str | None:
    marks = [mark for mark in "'\"`" if isinstance(name, str) and mark not in name]
    return f"{marks[0]}{name}{marks[0]}" if marks else None
